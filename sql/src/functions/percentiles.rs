//! Percentiles. All are exact, and computed from the collected values.

use itertools::Itertools;

use super::{AggregateCall, Body, Call, Function, Row, Typed, Value, with_body};
use crate::error::bail;
use crate::{Result, SqlType};

/// They take the values or pairs of a value and its frequency, the fractions, and whether to descend.
pub(super) const TABLE: &[Function] =
    &[with_body("_interpolated_percentile _discrete_percentile", "", Body::Strict(percentiles))];

pub(super) fn exact(a: &mut AggregateCall<'_>) -> Result<Typed> {
    let name = a.call.name;
    if name == "median" {
        a.call.arity(1..=1)?;
        a.call.args.push(Typed::constant(0.5, SqlType::Double)?);
    }
    a.call.signature(if name == "percentile" { "any, any, integral?" } else { "any, any" })?;
    let element = match a.call.type_of(0) {
        months if months.is_months() => SqlType::MONTHS,
        SqlType::Interval(..) => SqlType::DURATION,
        _ => a.call.expect(0, "double").map(|()| SqlType::Double)?,
    };
    let fractions = fractions(&mut a.call)?;
    let values = match a.call.args.get(2).cloned() {
        Some(frequency) => a.collected_pairs(a.call.args[0].clone(), frequency)?,
        None => a.collected()?,
    };
    let is_discrete = name.contains("percentile_disc");
    let function = if is_discrete { "_discrete_percentile" } else { "_interpolated_percentile" };
    finish(a, function, [values, fractions], element)
}

pub(super) fn approximate(a: &mut AggregateCall<'_>) -> Result<Typed> {
    let element = match a.call.type_of(0) {
        time if time.is_datetime() || time.is_interval() => {
            a.call.signature("any, any, integral?")?
        }
        _ => a.call.signature("numeric, any, integral?")?,
    };
    if a.call.args.len() == 3 && a.call.constant(2)?.int() < 1 {
        return a.call.mismatch("an accuracy above 0");
    }
    let fractions = fractions(&mut a.call)?;
    let values = a.collected()?;
    finish(a, "_discrete_percentile", [values, fractions], element)
}

/// The second argument, which is one constant fraction or an array of them.
fn fractions(call: &mut Call<'_>) -> Result<Typed> {
    let is_many = call.type_of(1).is_nested();
    call.cast(1, &if is_many { SqlType::array(SqlType::Double) } else { SqlType::Double })?;
    let wanted = call.constant(1)?;
    let all = if is_many { wanted.list() } else { std::slice::from_ref(&wanted) };
    if !all.iter().all(|fraction| (0.0..=1.0).contains(&fraction.float())) {
        bail!("a percentile must be from 0 to 1, not {}", call.args[1].name);
    }
    Ok(call.args[1].clone())
}

fn finish(
    a: &AggregateCall<'_>,
    function: &str,
    [values, fractions]: [Typed; 2],
    element: SqlType,
) -> Result<Typed> {
    let is_many = fractions.data_type.is_nested();
    let output = if is_many { SqlType::array_of(element, false) } else { element };
    let descends = Typed::constant(a.call.name.ends_with("_desc"), SqlType::Boolean)?;
    a.context().kernel(function, vec![values, fractions, descends], Vec::new(), output)
}

/// Sorted values, each with the number of values up to and including its own copies.
struct Ranked<'a>(Vec<(&'a Value, i64)>);

impl<'a> Ranked<'a> {
    fn new(items: &'a [Value], descends: bool) -> Result<Self> {
        let counted = items.iter().map(|item| match item {
            Value::List(_) => (item.at(0), item.at(1).int()),
            value => (value, 1),
        });
        let mut ranked = Vec::new();
        let mut total = 0_i64;
        let sorted = counted.sorted_by(|a, b| if descends { b.0.cmp(a.0) } else { a.0.cmp(b.0) });
        for (value, frequency) in sorted {
            match total.checked_add(frequency) {
                _ if frequency < 0 => bail!("the frequency of a percentile cannot be {frequency}"),
                None => bail!("the frequencies of a percentile overflow a bigint"),
                Some(sum) => total = sum,
            }
            ranked.push((value, total));
        }
        Ok(Self(ranked))
    }

    fn count(&self) -> i64 {
        self.0.last().map_or(0, |(_, total)| *total)
    }

    /// The value of a rank, which counts from 1.
    fn at(&self, rank: f64) -> &'a Value {
        let rank = (rank as i64).clamp(1, self.count());
        self.0[self.0.partition_point(|(_, total)| *total < rank)].0
    }

    fn discrete(&self, fraction: f64) -> Value {
        self.at((fraction * self.count() as f64).ceil()).clone()
    }

    fn interpolated(&self, fraction: f64) -> Value {
        let place = fraction * (self.count() - 1) as f64;
        let between = |low, high| (place.ceil() - place) * low + (place - place.floor()) * high;
        match (self.at(place.floor() + 1.0), self.at(place.ceil() + 1.0)) {
            (low, high) if low == high => low.clone(),
            (Value::Int(low), high) => (between(*low as f64, high.int() as f64) as i64).into(),
            (low, high) => between(low.float(), high.float()).into(),
        }
    }
}

fn percentiles(row: &Row<'_>) -> Result<Value> {
    let ranked = Ranked::new(row.list(0), row.get(2).is_true())?;
    let percentile = |fraction: &Value| match row.name() {
        "_discrete_percentile" => ranked.discrete(fraction.float()),
        _ => ranked.interpolated(fraction.float()),
    };
    Ok(match row.get(1) {
        _ if ranked.count() == 0 => Value::Null,
        Value::List(fractions) if fractions.is_empty() => Value::Null,
        Value::List(fractions) => fractions.iter().map(percentile).collect(),
        fraction => percentile(fraction),
    })
}
