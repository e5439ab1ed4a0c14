//! Array functions.

use std::collections::BTreeSet;

use datafusion::logical_expr::Expr;

use super::kernel::Modes;
use super::{Body, Call, Function, Row, Value, common_type, row, ruled, strict, with_body};
use crate::error::bail;
use crate::{Result, SqlType, StructField};

/// An array is built in memory, at 32 bytes an element.
const MOST_ELEMENTS: i64 = 100_000_000;

pub(super) const TABLE: &[Function] = &[
    ruled(
        "array",
        |call| {
            call.nullable = Some(false);
            Ok(SqlType::array_of(call.unify(0..call.args.len())?, call.any_nullable()))
        },
        Body::Lenient(row!(|r| r.values.iter().copied().collect::<Value>())),
    ),
    ruled(
        "size cardinality",
        |call| {
            call.nullable =
                Some(call.any_nullable() && Modes::of(call.context).size_of_null_is_null);
            call.signature(if call.type_of(0).has_map() && call.type_of(0).parts().len() == 2 {
                "map -> int"
            } else {
                "array -> int"
            })
        },
        Body::Lenient(row!(|r| match r.get(0) {
            Value::Null => (!r.modes().size_of_null_is_null).then_some(-1),
            sized => Some(sized.list().len() as i64),
        })),
    ),
    strict("array_size", "array -> int", row!(|r| r.list(0).len())),
    ruled(
        "get",
        |call| element_type(call, "array, int"),
        Body::Strict(row!(|r| r.get(0).at(r.int(1) as usize))),
    ),
    ruled(
        "_nth",
        |call| element_type(call, "array, int"),
        Body::Strict(|r| {
            Ok(position("element_at", r.int(1), r.list(0).len())?
                .map(|index| r.get(0).at(index))
                .into())
        }),
    ),
    super::rewrite("element_at try_element_at", |call| {
        let is_map = matches!(call.type_of(0), SqlType::Map { .. });
        call.forward(if is_map { "_lookup" } else { "_nth" })
    }),
    ruled(
        "array_contains",
        |call| with_element(call, 1).map(|_| SqlType::Boolean),
        Body::Strict(row!(|r| {
            Some(r.list(0).contains(r.get(1)))
                .filter(|&found| found || !r.list(0).contains(&Value::Null))
        })),
    ),
    ruled(
        "array_position",
        |call| with_element(call, 1).map(|_| SqlType::Long),
        Body::Strict(row!(|r| {
            r.list(0).iter().position(|element| element == r.get(1)).map_or(0, |index| index + 1)
        })),
    ),
    ruled(
        "array_remove",
        |call| with_element(call, 1),
        Body::Strict(row!(|r| r.list(0).iter().filter(|e| *e != r.get(1)).collect::<Value>())),
    ),
    ruled(
        "array_append",
        |call| with_element(call, 1),
        Body::Lenient(row!(|r| inserted(r, r.list(0).len(), r.get(1)))),
    ),
    ruled(
        "array_prepend",
        |call| with_element(call, 1),
        Body::Lenient(row!(|r| inserted(r, 0, r.get(1)))),
    ),
    ruled("array_insert", |call| with_element(call, 2), Body::Lenient(insert)),
    strict("array_compact", "array", row!(|r| present(r.list(0)).collect::<Value>())),
    strict("array_distinct", "array", row!(|r| distinct(r.list(0)))),
    ruled(
        "array_union",
        two_arrays,
        Body::Strict(row!(|r| distinct(r.list(0).iter().chain(r.list(1))))),
    ),
    ruled(
        "array_intersect array_except",
        two_arrays,
        Body::Strict(row!(|r| {
            let other: BTreeSet<_> = r.list(1).iter().collect();
            distinct(
                r.list(0)
                    .iter()
                    .filter(|element| other.contains(element) == (r.name() == "array_intersect")),
            )
        })),
    ),
    ruled(
        "arrays_overlap",
        |call| two_arrays(call).map(|_| SqlType::Boolean),
        Body::Strict(row!(|r| {
            let is_unknown = (0..2).all(|i| !r.list(i).is_empty())
                && (0..2).any(|i| r.list(i).contains(&Value::Null));
            Some(present(r.list(0)).any(|element| r.list(1).contains(element)))
                .filter(|&found| found || !is_unknown)
        })),
    ),
    ruled(
        "array_max",
        |call| element_type(call, "array"),
        Body::Strict(row!(|r| r.list(0).iter().max())),
    ),
    ruled(
        "array_min",
        |call| element_type(call, "array"),
        Body::Strict(row!(|r| present(r.list(0)).min())),
    ),
    strict(
        "sort_array",
        "array, boolean=true",
        row!(|r| {
            let mut sorted = r.list(0).to_vec();
            sorted.sort_by(|a, b| if r.get(1).is_true() { a.cmp(b) } else { b.cmp(a) });
            sorted
        }),
    ),
    strict(
        "array_join",
        "strings, string, string? -> string",
        row!(|r| {
            let elements =
                r.list(0).iter().map(|element| if element.is_null() { r.get(2) } else { element });
            elements
                .filter(|element| !element.is_null())
                .map(Value::text)
                .collect::<Vec<_>>()
                .join(r.text(1))
        }),
    ),
    strict("slice", "array, int, int", |r| {
        match (position(r.name(), r.int(1), r.list(0).len())?, r.int(2)) {
            (_, ..0) => bail!("the length of a slice cannot be negative"),
            (start, length) => Ok(r
                .list(0)
                .iter()
                .skip(start.unwrap_or(usize::MAX))
                .take(length as usize)
                .collect()),
        }
    }),
    ruled(
        "flatten",
        |call| match element_type(call, "array")? {
            inner @ SqlType::Array { .. } => Ok(inner),
            _ => call.mismatch("an array of arrays"),
        },
        Body::Strict(row!(|r| (!r.list(0).contains(&Value::Null)).then(|| r
            .list(0)
            .iter()
            .flat_map(Value::list)
            .collect::<Value>()))),
    ),
    ruled(
        "array_repeat",
        |call| call.signature("any, int").map(SqlType::array),
        Body::Lenient(|r| {
            Ok((!r.get(1).is_null()).then_some(vec![r.get(0).clone(); bounded(r.int(1))?]).into())
        }),
    ),
    ruled(
        "arrays_zip",
        zipped_type,
        Body::Strict(row!(|r| {
            let length = r.values.iter().map(|array| array.list().len()).max().unwrap_or(0);
            (0..length)
                .map(|index| r.values.iter().map(|array| array.at(index)).collect::<Value>())
                .collect::<Value>()
        })),
    ),
    with_body(
        "_shuffle",
        "array, double",
        Body::Strict(row!(|r| {
            use rand::prelude::*;
            let mut shuffled = r.list(0).to_vec();
            shuffled.shuffle(&mut StdRng::seed_from_u64(r.float(1).to_bits()));
            shuffled
        })),
    ),
    ruled(
        "_numbered",
        |call| {
            let element = element_type(call, "array")?;
            Ok(SqlType::array(SqlType::Struct(vec![
                StructField::new("pos", SqlType::Integer),
                StructField::new("col", element),
            ])))
        },
        Body::Strict(row!(|r| r
            .list(0)
            .iter()
            .enumerate()
            .map(|(index, element)| Value::pair(index, element))
            .collect::<Value>())),
    ),
];

fn present(values: &[Value]) -> impl Iterator<Item = &Value> {
    values.iter().filter(|value| !value.is_null())
}

fn distinct<'a>(values: impl IntoIterator<Item = &'a Value>) -> Value {
    let mut seen = BTreeSet::new();
    values.into_iter().filter(|value| seen.insert(*value)).collect()
}

pub(super) fn bounded(length: i64) -> Result<usize> {
    if length > MOST_ELEMENTS {
        bail!("an array of {length} elements is over the limit of {MOST_ELEMENTS}");
    }
    Ok(length.max(0) as usize)
}

/// The index of a position that counts from 1, or from the end if it is negative.
pub(super) fn position(function: &str, place: i64, length: usize) -> Result<Option<usize>> {
    if place == 0 {
        bail!("in {function}, positions count from 1, or back from -1, so 0 is not one");
    }
    Ok(usize::try_from(if place > 0 { place - 1 } else { length as i64 + place })
        .ok()
        .filter(|&index| index < length))
}

fn element_type(call: &mut Call<'_>, signature: &str) -> Result<SqlType> {
    call.nullable = Some(true);
    Ok(call.signature(signature)?.part(0))
}

/// Gives an array and the argument at `index` a common element type.
fn with_element(call: &mut Call<'_>, index: usize) -> Result<SqlType> {
    let element = element_type(call, if index == 1 { "array, any" } else { "array, int, any" })?;
    let other = call.type_of(index);
    let is_text = |side: &SqlType| *side == SqlType::String;
    let mixes_text =
        is_text(&element) != is_text(&other) && ![&element, &other].contains(&&SqlType::Null);
    let Some(common) = common_type([&element, &other]).filter(|_| !mixes_text) else {
        return call.mismatch("an array and a value of its element type");
    };
    call.cast(index, &common)?;
    call.cast(0, &SqlType::array(common))?;
    Ok(call.type_of(0))
}

fn two_arrays(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature("array, array")?;
    call.unify(0..2)
}

fn inserted(row: &Row<'_>, index: usize, value: &Value) -> Option<Value> {
    let (before, after) = row.list(0).split_at(index);
    (!row.get(0).is_null()).then(|| before.iter().chain([value]).chain(after).collect())
}

/// A position beyond either end is reached by adding nulls.
fn insert(row: &Row<'_>) -> Result<Value> {
    if row.get(0).is_null() || row.get(1).is_null() {
        return Ok(Value::Null);
    }
    let mut array = row.list(0).to_vec();
    let place = row.int(1);
    position(row.name(), place, 0)?;
    if place < 0 {
        array.reverse();
    }
    let index = bounded(place.abs() - i64::from(place > 0 || !row.modes().inserts_before_last))?;
    array.resize(array.len().max(index), Value::Null);
    array.insert(index, row.get(2).clone());
    if place < 0 {
        array.reverse();
    }
    Ok(array.into())
}

fn zipped_type(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature("array*")?;
    let field = |(index, arg): (usize, &super::Typed)| {
        let name = match &arg.expr {
            Expr::Column(_) => arg.name.clone(),
            Expr::ScalarFunction(function) if function.name().starts_with("_member") => {
                arg.name.rsplit('.').next().unwrap_or_default().into()
            }
            _ => index.to_string(),
        };
        StructField::new(name, arg.data_type.part(0))
    };
    Ok(SqlType::array_of(SqlType::Struct(call.args.iter().enumerate().map(field).collect()), false))
}
