//! Statistics of a collected list. They finish the aggregates that DataFusion lacks.

use itertools::Itertools;

use super::{Body, Function, Value, row, ruled, strict};

pub(super) const TABLE: &[Function] = &[
    ruled(
        "_mode",
        |call| Ok(call.type_of(0).part(0)),
        Body::Strict(row!(|r| {
            r.list(0)
                .iter()
                .sorted()
                .dedup_with_count()
                .min_by_key(|(count, _)| std::cmp::Reverse(*count))
                .map(|(_, value)| value)
        })),
    ),
    ruled(
        "_min_by _max_by",
        |call| Ok(call.type_of(0).part(0).part(1)),
        // Of the pairs whose keys tie, the last one wins.
        Body::Strict(row!(|r| {
            let pairs = r.list(0).iter();
            let by_key = |a: &&Value, b: &&Value| a.at(0).cmp(b.at(0));
            let found = if r.name() == "_min_by" {
                pairs.rev().min_by(by_key)
            } else {
                pairs.max_by(by_key)
            };
            found.map(|pair| pair.at(1))
        })),
    ),
    strict(
        "_float_order",
        "double -> bigint",
        row!(|r| flip_negatives(
            (if r.float(0).is_nan() { f64::NAN } else { r.float(0) }).to_bits() as i64
        )),
    ),
    strict("_ordered_float", "", row!(|r| f64::from_bits(flip_negatives(r.int(0)) as u64))),
    strict("_sum", "array -> double", row!(|r| (!r.list(0).is_empty()).then(|| total(r.list(0))))),
    strict(
        "_variance",
        "array, int -> double",
        row!(|r| {
            let values = r.list(0);
            let count = r.list(0).len() as i64;
            let mean = total(values) / count as f64;
            (count > r.int(1)).then(|| {
                values.iter().map(|value| (value.float() - mean).powi(2)).sum::<f64>()
                    / (count - r.int(1)) as f64
            })
        }),
    ),
    // Turns a uniform draw into a Poisson one.
    strict(
        "_poisson",
        "double, double -> int",
        row!(|r| {
            let mut chances = (1..).scan(-r.float(1), |log, k: i32| {
                Some(std::mem::replace(log, *log + (r.float(1) / f64::from(k)).ln()).exp())
            });
            let mut left = r.float(0);
            chances.by_ref().take(1 << 20).position(|chance| {
                left -= chance;
                left <= 1e-12
            })
        }),
    ),
    strict(
        "_uuid",
        "double, double -> string",
        row!(|r| {
            let hash = |index| {
                u128::from((r.float(index) * 2_f64.powi(53)) as u64)
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15_F39C_C060_5CED_C835)
            };
            uuid::Builder::from_random_bytes((hash(0) ^ hash(1).rotate_left(64)).to_le_bytes())
                .into_uuid()
                .to_string()
        }),
    ),
    strict(
        "_product",
        "array -> double",
        row!(|r| r.list(0).iter().map(Value::float).product::<f64>()),
    ),
    strict("_skewness", "array -> double", row!(|r| standard_moment(r.list(0), 3))),
    strict(
        "_kurtosis",
        "array -> double",
        row!(|r| standard_moment(r.list(0), 4).map(|moment| moment - 3.0)),
    ),
];

/// Makes the bits of doubles order as the doubles do. It is its own inverse.
fn flip_negatives(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

fn total(values: &[Value]) -> f64 {
    values.iter().fold(0.0, |total, value| total + value.float())
}

fn standard_moment(values: &[Value], order: i32) -> Option<f64> {
    let count = values.len() as f64;
    let mean = total(values) / count;
    let moment =
        |order| values.iter().map(|value| (value.float() - mean).powi(order)).sum::<f64>() / count;
    let is_level = mean.is_finite() && values.iter().all_equal();
    (!values.is_empty() && !is_level)
        .then(|| moment(order) / moment(2).powf(f64::from(order) / 2.0))
}
