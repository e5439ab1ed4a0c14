//! `histogram_numeric`: the streaming histogram of Ben-Haim and Tom-Tov.

use super::java_random::JavaRandom;
use super::{AggregateCall, Body, Function, Row, Typed, Value, convert_value, row, with_body};
use crate::text::decimal_to_float;
use crate::{Result, SqlType, StructField};

/// Spark's seed for choosing among bins that are equally close.
const SEED: i64 = 31183;

pub(super) const TABLE: &[Function] =
    &[with_body("_histogram", "", Body::Strict(row!(|r| histogram(r))))];

pub(super) fn aggregate(a: &mut AggregateCall<'_>) -> Result<Typed> {
    let given = a.call.type_of(0);
    let is_time = given.is_datetime() || given.is_interval();
    let centre = a.call.signature(if is_time { "any, int" } else { "numeric, int" })?;
    if a.call.constant(1)?.int() < 2 {
        return a.call.mismatch("at least 2 bins");
    }
    let bin = vec![StructField::new("x", centre), StructField::new("y", SqlType::Double)];
    let args = vec![a.collected()?, a.call.args[1].clone()];
    a.context().kernel("_histogram", args, Vec::new(), SqlType::array(SqlType::Struct(bin)))
}

struct Bin {
    centre: f64,
    height: f64,
}

fn histogram(row: &Row<'_>) -> Option<Value> {
    let element = row.type_of(0).part(0);
    let mut random = JavaRandom::new(SEED);
    let mut bins: Vec<Bin> = Vec::new();
    for value in row.list(0) {
        let centre = match value {
            Value::Float(number) => *number,
            exact => decimal_to_float(exact.digits(), element.scale()),
        };
        let place = bins.partition_point(|bin| bin.centre < centre);
        match bins.get_mut(place) {
            Some(bin) if bin.centre == centre => bin.height += 1.0,
            _ => bins.insert(place, Bin { centre, height: 1.0 }),
        }
        if bins.len() > row.int(1) as usize {
            merge_closest(&mut bins, &mut random);
        }
    }
    let typed = |centre: f64| match element.is_numeric() {
        true => convert_value(&centre.into(), &SqlType::Double, &element, row.zone(), false),
        false => (centre as i64).into(),
    };
    let pairs = bins.iter().map(|bin| Value::pair(typed(bin.centre), bin.height));
    (!bins.is_empty()).then(|| pairs.collect())
}

fn merge_closest(bins: &mut Vec<Bin>, random: &mut JavaRandom) {
    let gap = |left: usize| bins[left + 1].centre - bins[left].centre;
    let mut closest = 0;
    let mut ties = 1.0;
    for left in 1..bins.len() - 1 {
        if gap(left) < gap(closest) {
            closest = left;
            ties = 1.0;
        } else if gap(left) == gap(closest) {
            ties += 1.0;
            if random.fraction() <= 1.0 / ties {
                closest = left;
            }
        }
    }
    let right = bins.remove(closest + 1);
    let left = &mut bins[closest];
    let height = left.height + right.height;
    left.centre = left.centre * (left.height / height) + right.centre / height * right.height;
    left.height = height;
}
