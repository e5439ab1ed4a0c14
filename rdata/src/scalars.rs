//! R's atomic vectors as Arrow arrays. A conversion is lossless or refused.

use std::sync::Arc;

use arrow::array::{
    ArrayRef, BooleanBuilder, NullArray, PrimitiveArray, PrimitiveBuilder, StringBuilder,
};
use arrow::datatypes::*;

use crate::error::type_name;
use crate::{Data, Error, Result, Value};

/// Consecutive rows of a column.
#[derive(Clone, Copy)]
pub(crate) enum Run<'v, 'a> {
    Nulls(usize),
    Vector(&'v Value<'a>),
}

/// What a numeric vector means, going by its class.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    Number,
    /// bit64's integers, stored in the bits of doubles.
    Integer64,
    Factor,
    Date,
    Time,
}

impl Meaning {
    pub(crate) fn of(value: &Value<'_>) -> Self {
        let classes = [
            ("factor", Self::Factor),
            ("Date", Self::Date),
            ("POSIXct", Self::Time),
            ("integer64", Self::Integer64),
        ];
        classes.into_iter().find(|(class, _)| value.inherits(class)).map_or(Self::Number, |c| c.1)
    }
}

pub(crate) fn build(runs: &[Run<'_, '_>], target: &DataType) -> Result<ArrayRef> {
    use Meaning::{Date, Number, Time};
    let micros = |seconds: f64| whole((seconds * 1e6).round());
    match target {
        DataType::Null => nulls(runs),
        DataType::Boolean => booleans(runs),
        DataType::Utf8 => strings(runs),
        DataType::Int8 => numbers::<Int8Type>(runs, target, Number, whole),
        DataType::Int16 => numbers::<Int16Type>(runs, target, Number, whole),
        DataType::Int32 => numbers::<Int32Type>(runs, target, Number, whole),
        DataType::Int64 => numbers::<Int64Type>(runs, target, Number, whole),
        DataType::Float32 => numbers::<Float32Type>(runs, target, Number, |x| {
            Some(x as f32).filter(|narrow| narrow.is_finite() == x.is_finite())
        }),
        DataType::Float64 => numbers::<Float64Type>(runs, target, Number, Some),
        &DataType::Decimal128(precision, scale) => {
            numbers::<Decimal128Type>(runs, target, Number, |x| decimal(x, precision, scale))
        }
        DataType::Date32 => numbers::<Date32Type>(runs, target, Date, |days| whole(days.floor())),
        DataType::Timestamp(TimeUnit::Microsecond, _) => {
            numbers::<TimestampMicrosecondType>(runs, target, Time, micros)
        }
        other => Err(Error::Unfit(format!("R values cannot become {}", type_name(other)))),
    }
}

fn rows(runs: &[Run<'_, '_>]) -> usize {
    let length = |run: &Run<'_, '_>| match run {
        Run::Nulls(count) => *count,
        Run::Vector(vector) => vector.length(),
    };
    runs.iter().map(length).sum()
}

/// How many nulls a run stands for. A vector of the wrong type may still be nothing but `NA`.
fn only_nulls(run: &Run<'_, '_>, target: &DataType) -> Result<usize> {
    match run {
        Run::Nulls(count) => Ok(*count),
        Run::Vector(vector) if vector.is_all_missing() => Ok(vector.length()),
        Run::Vector(vector) => Err(Error::mismatch(&vector.class_name(), target)),
    }
}

fn nulls(runs: &[Run<'_, '_>]) -> Result<ArrayRef> {
    let count = runs.iter().map(|run| only_nulls(run, &DataType::Null)).sum::<Result<usize>>()?;
    Ok(Arc::new(NullArray::new(count)))
}

fn booleans(runs: &[Run<'_, '_>]) -> Result<ArrayRef> {
    let mut builder = BooleanBuilder::with_capacity(rows(runs));
    for run in runs {
        match run {
            Run::Vector(Value { data: Data::Logical(flags), .. }) => {
                flags.iter().for_each(|flag| builder.append_option(flag.map(|flag| flag != 0)));
            }
            other => builder.append_nulls(only_nulls(other, &DataType::Boolean)?),
        }
    }
    Ok(Arc::new(builder.finish()))
}

fn strings(runs: &[Run<'_, '_>]) -> Result<ArrayRef> {
    let mut builder = StringBuilder::with_capacity(rows(runs), 0);
    let append = |builder: &mut StringBuilder, text: Option<crate::Text<'_>>| {
        let text = text.map(crate::Text::to_str).transpose()?;
        check_size(builder.values_slice().len() + text.as_ref().map_or(0, |text| text.len()))?;
        builder.append_option(text);
        Ok::<_, Error>(())
    };
    for run in runs {
        match run {
            Run::Vector(Value { data: Data::Strings(texts), .. }) => {
                texts.iter().try_for_each(|text| append(&mut builder, *text))?;
            }
            Run::Vector(factor @ Value { data: Data::Integer(codes), .. })
                if Meaning::of(factor) == Meaning::Factor =>
            {
                let levels = factor.attribute("levels").map_or(&[][..], Value::strings);
                for code in codes.iter() {
                    let level = code.map(|code| {
                        let found = levels.get((code as usize).wrapping_sub(1));
                        found.ok_or(Error::Malformed("a factor lacks a level"))
                    });
                    append(&mut builder, level.transpose()?.copied().flatten())?;
                }
            }
            other => builder.append_nulls(only_nulls(other, &DataType::Utf8)?),
        }
    }
    Ok(Arc::new(builder.finish()))
}

/// Arrow's offsets have 32 bits, and its builders panic past them.
pub(crate) fn check_size(size: usize) -> Result<i32> {
    i32::try_from(size).map_err(|_| {
        Error::Unfit("one call returned over 2 GiB in it; use more partitions or groups".into())
    })
}

fn numbers<T: ArrowPrimitiveType>(
    runs: &[Run<'_, '_>],
    target: &DataType,
    meaning: Meaning,
    convert: impl Fn(f64) -> Option<T::Native>,
) -> Result<ArrayRef> {
    let mut builder = PrimitiveBuilder::<T>::with_capacity(rows(runs));
    let misfit = |vector: &Value<'_>, number: &dyn std::fmt::Display| {
        Error::mismatch(&format!("{} with the value {number}", vector.class_name()), target)
    };
    for run in runs {
        let Run::Vector(vector) = run else {
            builder.append_nulls(only_nulls(run, target)?);
            continue;
        };
        // Like Spark, this reads NaN as null.
        let mut append = |x: Option<f64>| {
            let present = x.filter(|x| !x.is_nan());
            let converted = present.map(|x| convert(x).ok_or_else(|| misfit(vector, &x)));
            converted.transpose().map(|value| builder.append_option(value))
        };
        match (&vector.data, Meaning::of(vector)) {
            (Data::Integer(values), found) if found == meaning => {
                values.iter().try_for_each(|n| append(n.map(f64::from)))?;
            }
            (Data::Double(values), found) if found == meaning => {
                values.iter().try_for_each(|x| append(Some(x)))?;
            }
            (Data::Double(values), Meaning::Integer64) if meaning == Meaning::Number => {
                for n in integer64s(*values) {
                    if let Some(n) = n.filter(|&n| n as f64 as i128 != i128::from(n)) {
                        let exact = integer64_as::<T>(n).ok_or_else(|| misfit(vector, &n))?;
                        builder.append_value(exact);
                    } else {
                        let converted =
                            n.map(|n| convert(n as f64).ok_or_else(|| misfit(vector, &n)));
                        builder.append_option(converted.transpose()?);
                    }
                }
            }
            _ => builder.append_nulls(only_nulls(run, target)?),
        }
    }
    let array: PrimitiveArray<T> = builder.finish();
    Ok(Arc::new(array.with_data_type(target.clone())))
}

fn integer64s(values: crate::Numbers<'_, 8>) -> impl Iterator<Item = Option<i64>> {
    values.0.iter().map(|bytes| Some(i64::from_ne_bytes(*bytes)).filter(|&n| n != i64::MIN))
}

/// An integer too long for a double, which only a bigint can take.
fn integer64_as<T: ArrowPrimitiveType>(n: i64) -> Option<T::Native> {
    (&n as &dyn std::any::Any).downcast_ref().copied()
}

fn whole<N: TryFrom<i64>>(x: f64) -> Option<N> {
    const LIMIT: f64 = -(i64::MIN as f64);
    let n = x as i64;
    (n as f64 == x && x < LIMIT).then(|| N::try_from(n).ok())?
}

/// Rounds half up from the shortest digits that print as `x`, so that 1.005 becomes 1.01.
fn decimal(x: f64, precision: u8, scale: i8) -> Option<i128> {
    let text = format!("{:e}", x.abs());
    let (mantissa, exponent) = text.split_once('e')?;
    let digits = mantissa.replace('.', "");
    let shift = exponent.parse::<i32>().ok()? + 1 - digits.len() as i32 + i32::from(scale);
    let digits: i128 = digits.parse().ok()?;
    let magnitude = match 10_i128.checked_pow(shift.unsigned_abs()) {
        _ if digits == 0 => 0,
        Some(factor) if shift >= 0 => digits.checked_mul(factor)?,
        Some(divisor) => (digits + divisor / 2) / divisor,
        None if shift < 0 => 0,
        None => return None,
    };
    let signed = if x < 0.0 { -magnitude } else { magnitude };
    (magnitude < 10_i128.checked_pow(precision.into())?).then_some(signed)
}
