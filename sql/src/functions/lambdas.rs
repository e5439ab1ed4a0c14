//! Functions that take lambdas.

use std::cmp::Ordering;

use super::maps::{checked, lookup};
use super::{Body, Call, Function, Row, Typed, Value, common_type, ruled};
use crate::{Result, SqlType};

pub(super) const TABLE: &[Function] = &[
    ruled(
        "transform",
        |call| with_lambda(call, "array").map(SqlType::array),
        Body::Strict(|r| each_element(r).map(Value::List)),
    ),
    ruled(
        "filter",
        |call| with_test(call, "array"),
        Body::Strict(|r| Ok(kept(r, each_element(r)?))),
    ),
    ruled(
        "exists forall",
        |call| with_test(call, "array -> 0?").map(|_| SqlType::Boolean),
        Body::Strict(|r| {
            let tests = each_element(r)?;
            let decisive = r.name() == "exists";
            let is_decided = tests.contains(&Value::Bool(decisive));
            Ok((is_decided || !tests.contains(&Value::Null))
                .then_some(is_decided == decisive)
                .into())
        }),
    ),
    ruled("aggregate reduce", fold_type, Body::Lenient(fold)),
    ruled(
        "zip_with",
        |call| with_lambda(call, "array, array").map(SqlType::array),
        Body::Strict(|r| {
            let pairs = (0..r.list(0).len().max(r.list(1).len()))
                .map(|index| [r.get(0).at(index), r.get(1).at(index)]);
            r.apply(0, &pairs.collect::<Vec<_>>()).map(Value::List)
        }),
    ),
    ruled(
        "array_sort",
        |call| match call.lambdas.len() {
            0 => call.signature("array"),
            _ if with_lambda(call, "array")? == SqlType::Integer => Ok(call.type_of(0)),
            _ => call.mismatch("a lambda that gives an int"),
        },
        Body::Strict(|r| merge_sort(r.list(0), r).map(Value::List)),
    ),
    ruled(
        "map_filter",
        |call| with_test(call, "map"),
        Body::Strict(|r| Ok(kept(r, each_entry(r)?))),
    ),
    ruled(
        "transform_keys",
        |call| Ok(SqlType::map(with_lambda(call, "map")?, call.type_of(0).part(1))),
        Body::Strict(|r| {
            checked(
                r,
                each_entry(r)?
                    .into_iter()
                    .zip(r.list(0))
                    .map(|(key, entry)| Value::pair(key, entry.at(1)))
                    .collect(),
            )
        }),
    ),
    ruled(
        "transform_values",
        |call| with_lambda(call, "map").map(|value| SqlType::map(call.type_of(0).part(0), value)),
        Body::Strict(|r| {
            Ok(each_entry(r)?
                .into_iter()
                .zip(r.list(0))
                .map(|(value, entry)| Value::pair(entry.at(0), value))
                .collect())
        }),
    ),
    ruled(
        "map_zip_with",
        zipped_map_type,
        Body::Strict(|r| {
            let only_second =
                r.list(1).iter().filter(|entry| lookup(r.get(0), entry.at(0)).is_none());
            let value = |map, key| lookup(r.get(map), key).unwrap_or(&super::value::NULL);
            let calls: Vec<_> = r
                .list(0)
                .iter()
                .chain(only_second)
                .map(|entry| [entry.at(0), value(0, entry.at(0)), value(1, entry.at(0))])
                .collect();
            Ok(calls
                .iter()
                .zip(r.apply(0, &calls)?)
                .map(|(call, value)| Value::pair(call[0], value))
                .collect())
        }),
    ),
];

/// The types that the lambda at `index` gets, given the other arguments, and how many it must take.
pub(crate) fn lambda_parameters(
    function: &str,
    index: usize,
    args: &[Typed],
) -> Option<(Vec<SqlType>, usize)> {
    let type_of = |index: usize| args.get(index).map_or(SqlType::Null, |arg| arg.data_type.clone());
    let first = type_of(0);
    let second = type_of(1);
    let types = match (function, index) {
        ("transform" | "filter", 0) => return Some((vec![first.part(0), SqlType::Integer], 1)),
        ("exists" | "forall", 0) => vec![first.part(0)],
        ("aggregate" | "reduce", 0) => vec![second, first.part(0)],
        ("aggregate" | "reduce", 1) => vec![second],
        ("zip_with", 0) => vec![first.part(0), second.part(0)],
        ("array_sort", 0) => vec![first.part(0), first.part(0)],
        ("map_filter" | "transform_keys" | "transform_values", 0) => {
            vec![first.part(0), first.part(1)]
        }
        ("map_zip_with", 0) => {
            vec![common_type([&first.part(0), &second.part(0)])?, first.part(1), second.part(1)]
        }
        _ => return None,
    };
    Some((types.clone(), types.len()))
}

/// Checks the other arguments, and gives the type of the last lambda's body.
fn with_lambda(call: &mut Call<'_>, signature: &str) -> Result<SqlType> {
    call.signature(signature)?;
    call.lambdas.last().map_or_else(
        || call.mismatch("a lambda, such as x -> x + 1"),
        |lambda| Ok(lambda.body.data_type.clone()),
    )
}

fn with_test(call: &mut Call<'_>, signature: &str) -> Result<SqlType> {
    if matches!(with_lambda(call, signature)?, SqlType::Boolean | SqlType::Null) {
        Ok(call.type_of(0))
    } else {
        call.mismatch("a lambda that gives a boolean")
    }
}

fn fold_type(call: &mut Call<'_>) -> Result<SqlType> {
    let output = with_lambda(call, "array, any")?;
    if !has_same_shape(&call.lambdas[0].body.data_type, &call.type_of(1)) {
        return call.mismatch(&format!(
            "a first value of the type that its lambda gives, {}",
            call.lambdas[0].body.data_type
        ));
    }
    if call.lambdas.len() > 1 {
        return Ok(output);
    }
    // The names are those of the first value, and the nulls may be the lambda's.
    Ok(common_type([&call.type_of(1), &output]).unwrap_or(output))
}

/// Whether two types differ at most in the names and the nullability of their parts.
fn has_same_shape(a: &SqlType, b: &SqlType) -> bool {
    if !a.is_nested() {
        return a.to_arrow() == b.to_arrow();
    }
    std::mem::discriminant(a) == std::mem::discriminant(b)
        && a.parts().len() == b.parts().len()
        && a.parts().into_iter().zip(b.parts()).all(|(a, b)| has_same_shape(a, b))
}

fn zipped_map_type(call: &mut Call<'_>) -> Result<SqlType> {
    let value = with_lambda(call, "map, map")?;
    let key = call.lambdas[0].parameters[0].data_type.clone();
    (0..2).try_for_each(|index| {
        call.cast(index, &SqlType::map(key.clone(), call.type_of(index).part(1)))
    })?;
    Ok(SqlType::map(key, value))
}

fn each_element(row: &Row<'_>) -> Result<Vec<Value>> {
    let indices: Vec<_> = (0..row.list(0).len()).map(Value::from).collect();
    row.apply(0, &row.list(0).iter().zip(&indices).map(Into::into).collect::<Vec<[_; 2]>>())
}

fn each_entry(row: &Row<'_>) -> Result<Vec<Value>> {
    row.apply(0, &row.list(0).iter().map(|entry| [entry.at(0), entry.at(1)]).collect::<Vec<_>>())
}

fn kept(row: &Row<'_>, tests: Vec<Value>) -> Value {
    row.list(0)
        .iter()
        .zip(tests)
        .filter(|(_, test)| test.is_true())
        .map(|(element, _)| element)
        .collect()
}

fn fold(row: &Row<'_>) -> Result<Value> {
    if row.get(0).is_null() {
        return Ok(Value::Null);
    }
    let step =
        |so_far: Value, element| row.apply(0, &[[&so_far, element]]).map(|mut next| next.remove(0));
    let folded = row.list(0).iter().try_fold(row.get(1).clone(), step)?;
    Ok(if row.has_lambda(1) { row.apply(1, &[[&folded]])?.remove(0) } else { folded })
}

/// The standard sort panics on an inconsistent order, which a user's lambda may well be.
fn merge_sort(values: &[Value], row: &Row<'_>) -> Result<Vec<Value>> {
    if values.len() < 2 {
        return Ok(values.to_vec());
    }
    let (left, right) = values.split_at(values.len() / 2);
    let [mut left, mut right] =
        [merge_sort(left, row)?, merge_sort(right, row)?].map(|half| half.into_iter().peekable());
    let mut merged = Vec::with_capacity(values.len());
    while let (Some(a), Some(b)) = (left.peek(), right.peek()) {
        let order = if row.has_lambda(0) {
            row.apply(0, &[[a, b]])?[0].int().cmp(&0)
        } else {
            (a.is_null(), a).cmp(&(b.is_null(), b))
        };
        merged.extend(if order == Ordering::Greater { right.next() } else { left.next() });
    }
    Ok(merged.into_iter().chain(left).chain(right).collect())
}
