//! Cuts the ring of tokens into the ranges that tasks read.

use datafusion::error::Result;
use embr_sql::settings::CASSANDRA_SPLIT_SIZE;

use super::Table;
use super::request::number;

/// Every range is a task, and part of the plan.
const MOST_RANGES: usize = 20_000;
const RING_SIZE: f64 = 18_446_744_073_709_551_616.0;

/// The first and last token of each range: one for each slot, or more if the table is large. There
/// are none unless the tokens are the 64-bit hashes of the usual partitioner.
pub(super) async fn ranges(table: &Table, slots: usize) -> Result<Vec<[i64; 2]>> {
    let cql = "SELECT partitioner FROM system.local WHERE key = 'local'";
    let partitioners: Vec<(String,)> = table.connection.rows(cql, ()).await?;
    if !partitioners.iter().any(|(name,)| name.ends_with(".Murmur3Partitioner")) {
        return Ok(Vec::new());
    }
    let megabytes = number(&CASSANDRA_SPLIT_SIZE, 1, &table.request.settings)?;
    let for_size =
        (estimated_bytes(table).await / (f64::from(megabytes) * 1_048_576.0)).ceil() as usize;
    Ok(cut(table.request.split_count.unwrap_or(for_size.min(MOST_RANGES).max(slots))))
}

/// A node estimates only its own ranges, and only now and then. Without any estimate, this is 0.
async fn estimated_bytes(table: &Table) -> f64 {
    let cql = "SELECT range_start, range_end, partitions_count, mean_partition_size \
               FROM system.size_estimates WHERE keyspace_name = ? AND table_name = ?";
    let names = (&table.request.login.keyspace, &table.request.table);
    extrapolated(&table.connection.rows(cql, names).await.unwrap_or_default())
}

fn extrapolated(estimates: &[(String, String, i64, i64)]) -> f64 {
    let mut bytes = 0.0;
    let mut share = 0.0;
    for (start, end, partitions, mean_size) in estimates {
        let (Ok(start), Ok(end)) = (start.parse::<i64>(), end.parse::<i64>()) else { continue };
        bytes += *partitions as f64 * *mean_size as f64;
        // A range that ends where it starts is the whole ring.
        share += if start == end { 1.0 } else { end.wrapping_sub(start) as u64 as f64 / RING_SIZE };
    }
    if share > 0.0 { bytes / share } else { 0.0 }
}

/// No key has the least token, and Cassandra takes it for the ring's end, so no range has it.
fn cut(count: usize) -> Vec<[i64; 2]> {
    let count = count.max(1) as i128;
    let end = |part: i128| (i128::from(i64::MIN) + i128::from(u64::MAX) * part / count) as i64;
    (0..count).map(|part| [end(part) + 1, end(part + 1)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ranges_have_each_token_once() {
        for count in [1, 2, 7, MOST_RANGES] {
            let ranges = cut(count);
            assert_eq!(ranges.len(), count);
            assert_eq!(ranges[0][0], i64::MIN + 1);
            assert_eq!(ranges[count - 1][1], i64::MAX);
            assert!(ranges.windows(2).all(|pair| pair[0][1] + 1 == pair[1][0]));
        }
    }

    #[test]
    fn the_estimate_of_a_quarter_of_the_ring_counts_four_times() {
        let over_the_end = ((3_i64 << 61).to_string(), (-3_i64 << 61).to_string(), 10, 100);
        assert_eq!(extrapolated(&[over_the_end]), 4000.0);
        assert_eq!(extrapolated(&[]), 0.0);
    }
}
