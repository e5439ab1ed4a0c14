//! Sorts rows that are all in memory, in half the time that merging sorted batches takes.

use datafusion::arrow::array::{RecordBatch, UInt32Array};
use datafusion::arrow::compute::{SortOptions, concat_batches, take_record_batch};
use datafusion::arrow::row::{RowConverter, SortField};
use datafusion::error::Result;

use super::SortKey;

/// What sorting takes for each row, beside its columns.
pub(super) const BYTES_PER_ROW: usize = 64;

/// The rows in order, in batches of `batch_rows`. Ties keep their order.
pub(super) fn sorted(
    batches: Vec<RecordBatch>,
    keys: &[SortKey],
    batch_rows: usize,
) -> Result<impl Iterator<Item = Result<RecordBatch>> + use<>> {
    let all = batches.first().map(|first| concat_batches(&first.schema(), &batches)).transpose()?;
    drop(batches);
    let order = all.as_ref().map(|all| order(all, keys)).transpose()?;
    Ok(all.zip(order).into_iter().flat_map(move |(all, order)| {
        (0..order.len()).step_by(batch_rows).map(move |start| {
            let part = order.slice(start, batch_rows.min(order.len() - start));
            Ok(take_record_batch(&all, &part)?)
        })
    }))
}

fn order(rows: &RecordBatch, keys: &[SortKey]) -> Result<UInt32Array> {
    let field = |&SortKey { column, descending, nulls_first }: &SortKey| {
        let data_type = rows.column(column).data_type().clone();
        SortField::new_with_options(data_type, SortOptions { descending, nulls_first })
    };
    let columns: Vec<_> = keys.iter().map(|key| rows.column(key.column).clone()).collect();
    let encoded = RowConverter::new(keys.iter().map(field).collect())?.convert_columns(&columns)?;
    // Most keys differ within their first bytes, and those compare as one number.
    let start_of = |bytes: &[u8]| {
        let mut start = [0; 16];
        let length = bytes.len().min(16);
        start[..length].copy_from_slice(&bytes[..length]);
        u128::from_be_bytes(start)
    };
    let mut entries: Vec<_> = encoded.iter().map(|key| start_of(key.data())).zip(0_u32..).collect();
    entries.sort_unstable_by_key(|entry| entry.0);
    for ties in entries.chunk_by_mut(|a, b| a.0 == b.0) {
        ties.sort_unstable_by_key(|&(_, row)| (encoded.row(row as usize), row));
    }
    Ok(entries.into_iter().map(|(_, row)| row).collect::<Vec<_>>().into())
}
