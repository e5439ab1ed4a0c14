//! Count-min and HyperLogLog sketches, as bytes that Spark reads too.

use datasketches::hash::value::raw_bytes;
use datasketches::hll::{HllSketch, HllType, HllUnion};

use super::java_random::JavaRandom;
use super::{AggregateCall, Function, Row, Typed, Value, murmur3, strict};
use crate::error::bail;
use crate::{Result, SqlError, SqlType};

/// The logarithm of the number of buckets, unless another is asked for.
const DEFAULT_LOG_SIZE: u8 = 12;
/// A count-min sketch of this many counters takes 800 MB.
const MOST_COUNTERS: f64 = 1e8;

pub(super) const TABLE: &[Function] = &[
    strict("_count_min_sketch", "array, int, int, int -> binary", |r| Ok(counters(r).into())),
    strict("_hll_sketch_agg", "array, int -> binary", sketch_of),
    strict("_hll_union_agg", "array, boolean -> binary", |r| union(r.list(0), r.get(1).is_true())),
    strict("hll_union", "binary, binary, boolean=false -> binary", |r| {
        union([r.get(0), r.get(1)], r.get(2).is_true())
    }),
    strict("hll_sketch_estimate", "binary -> bigint", |r| {
        Ok((read(r.get(0))?.estimate().round() as i64).into())
    }),
];

fn expect_items(a: &AggregateCall<'_>) -> Result<()> {
    match a.call.type_of(0) {
        SqlType::String | SqlType::Binary => Ok(()),
        other if other.is_integral() => Ok(()),
        _ => a.call.mismatch("integers, strings or bytes to count"),
    }
}

pub(super) fn count_min(a: &mut AggregateCall<'_>) -> Result<Typed> {
    a.call.signature("any, double, double, int")?;
    expect_items(a)?;
    let error = a.call.constant(1)?.float();
    let confidence = a.call.constant(2)?.float();
    let seed = Typed::integer(a.call.constant(3)?.int() as i32);
    let width = (2.0 / error).ceil();
    let depth = (-(-confidence).ln_1p() / std::f64::consts::LN_2).ceil();
    if !(width >= 1.0 && depth >= 1.0 && width * depth <= MOST_COUNTERS) {
        return a.call.mismatch("an error well above 0, and a confidence between 0 and 1");
    }
    let items = a.collected_or_empty()?;
    let args = [items, Typed::integer(depth as i32), Typed::integer(width as i32), seed];
    a.context().call("_count_min_sketch", args)
}

/// Version 1 of Spark's format: the total, the depth, the width, each row's factor, the counters.
fn counters(row: &Row<'_>) -> Vec<u8> {
    const PRIME: i64 = i32::MAX as i64;
    let depth = row.int(1) as usize;
    let width = row.int(2) as usize;
    let mut random = JavaRandom::new(row.int(3));
    let draws = std::iter::repeat_with(|| random.bits(31) as i64);
    let factors: Vec<_> = draws.filter(|factor| *factor < PRIME).take(depth).collect();
    let mut table = vec![0_i64; depth * width];
    for item in row.list(0) {
        let first = murmur3(item.bytes(), 0);
        let second = murmur3(item.bytes(), first);
        for (index, factor) in factors.iter().enumerate() {
            let hash = match item {
                Value::Int(number) => {
                    let product = factor.wrapping_mul(*number);
                    (product.wrapping_add(product >> 32) & PRIME) as i32
                }
                _ => first.wrapping_add(second.wrapping_mul(index as u32)) as i32,
            };
            table[index * width + hash.unsigned_abs() as usize % width] += 1;
        }
    }
    let mut bytes = 1_i32.to_be_bytes().to_vec();
    bytes.extend((row.list(0).len() as i64).to_be_bytes());
    bytes.extend((depth as i32).to_be_bytes());
    bytes.extend((width as i32).to_be_bytes());
    bytes.extend(factors.iter().chain(&table).flat_map(|number| number.to_be_bytes()));
    bytes
}

pub(super) fn hyper_log_log(a: &mut AggregateCall<'_>) -> Result<Typed> {
    if a.call.name == "hll_union_agg" {
        a.call.signature("binary, boolean=false")?;
    } else {
        a.call.signature(&format!("any, int={DEFAULT_LOG_SIZE}"))?;
        expect_items(a)?;
    }
    a.call.constant(1)?;
    let args = [a.collected_or_empty()?, a.call.args[1].clone()];
    a.context().call(&format!("_{}", a.call.name), args)
}

fn empty_sketch(log_size: i64) -> Result<HllSketch> {
    let sketch = log_size.try_into().ok().and_then(|size| HllSketch::new(size, HllType::Hll8).ok());
    sketch.ok_or_else(|| {
        SqlError::Analysis(format!("a sketch's lgConfigK must be from 4 to 21, not {log_size}"))
    })
}

fn sketch_of(row: &Row<'_>) -> Result<Value> {
    let mut sketch = empty_sketch(row.int(1))?;
    for item in row.list(0) {
        match item {
            Value::Int(number) => sketch.update(raw_bytes::from_slice(&number.to_le_bytes())),
            // Java's library does not count these.
            _ if item.bytes().is_empty() => {}
            _ => sketch.update(raw_bytes::from_slice(item.bytes())),
        }
    }
    Ok(sketch.serialize().into())
}

fn read(bytes: &Value) -> Result<HllSketch> {
    HllSketch::deserialize(bytes.bytes()).map_err(|_| {
        SqlError::Analysis("these bytes are not a sketch, such as hll_sketch_agg makes".into())
    })
}

fn union<'a>(all: impl IntoIterator<Item = &'a Value>, allows_any_sizes: bool) -> Result<Value> {
    let sketches = all.into_iter().map(read).collect::<Result<Vec<_>>>()?;
    let sizes = || sketches.iter().map(HllSketch::lg_config_k);
    let size = sizes().min().unwrap_or(DEFAULT_LOG_SIZE);
    if let Some(other) = sizes().find(|other| *other != size && !allows_any_sizes) {
        bail!("sketches with an lgConfigK of {size} and {other} need allowDifferentLgConfigK");
    }
    let mut union = HllUnion::new(size).map_err(|error| SqlError::Analysis(error.to_string()))?;
    sketches.iter().for_each(|sketch| union.update(sketch));
    Ok(union.serialize(HllType::Hll8).into())
}
