//! Bitmaps for counting distinct integers. Each bucket of 32,768 numbers has one.

use super::{AggregateCall, Function, Typed, row, strict};
use crate::Result;
use crate::error::bail;

const BYTES: usize = 4096;
const BITS: i64 = 8 * BYTES as i64;

pub(super) const TABLE: &[Function] = &[
    strict(
        "bitmap_bucket_number",
        "bigint",
        row!(|r| if r.int(0) > 0 { 1 + (r.int(0) - 1) / BITS } else { r.int(0) / BITS }),
    ),
    strict(
        "bitmap_bit_position",
        "bigint",
        row!(|r| if r.int(0) > 0 { (r.int(0) - 1) % BITS } else { -(r.int(0) % BITS) }),
    ),
    strict(
        "bitmap_count",
        "binary -> bigint",
        row!(|r| r.get(0).bytes().iter().map(|byte| i64::from(byte.count_ones())).sum::<i64>()),
    ),
    strict("_bitmap_construct_agg", "array -> binary", |r| {
        let mut bitmap = vec![0_u8; BYTES];
        for position in r.list(0).iter().map(|position| position.int()) {
            if !(0..BITS).contains(&position) {
                bail!("a bitmap has no position {position}; use bitmap_bit_position");
            }
            bitmap[position as usize / 8] |= 1 << (position % 8);
        }
        Ok(bitmap.into())
    }),
    strict("_bitmap_or_agg", "array -> binary", |r| {
        let mut bitmap = vec![0_u8; BYTES];
        for other in r.list(0) {
            bitmap.iter_mut().zip(other.bytes()).for_each(|(byte, other)| *byte |= other);
        }
        Ok(bitmap.into())
    }),
];

pub(super) fn aggregate(a: &mut AggregateCall<'_>) -> Result<Typed> {
    a.call.signature(if a.call.name == "bitmap_or_agg" { "binary" } else { "bigint" })?;
    let values = a.collected_or_empty()?;
    a.context().call(&format!("_{}", a.call.name), [values])
}
