//! Map functions.

use std::collections::BTreeMap;

use super::{Body, Call, Function, Row, Value, common_type, row, ruled, to_text};
use crate::error::bail;
use crate::{Result, SqlType, StructField};

pub(super) const TABLE: &[Function] = &[
    ruled(
        "map",
        map_type,
        Body::Lenient(|r| {
            checked(r, r.values.chunks(2).map(|entry| Value::pair(entry[0], entry[1])).collect())
        }),
    ),
    ruled(
        "map_from_arrays",
        |call| {
            call.signature("array, array")
                .map(|keys| SqlType::map(keys.part(0), call.type_of(1).part(0)))
        },
        Body::Strict(|r| {
            if r.list(0).len() != r.list(1).len() {
                bail!(
                    "map_from_arrays has {} keys for {} values",
                    r.list(0).len(),
                    r.list(1).len()
                );
            }
            checked(
                r,
                r.list(0)
                    .iter()
                    .zip(r.list(1))
                    .map(|(key, value)| Value::pair(key, value))
                    .collect(),
            )
        }),
    ),
    ruled(
        "map_from_entries",
        |call| match call.signature("array -> 0?")?.part(0) {
            SqlType::Struct(entry) if entry.len() == 2 => {
                Ok(SqlType::map(entry[0].data_type.clone(), entry[1].data_type.clone()))
            }
            _ => call.mismatch("an array of structs with two fields"),
        },
        Body::Strict(|r| {
            if r.list(0).contains(&Value::Null) {
                Ok(Value::Null)
            } else {
                checked(r, r.list(0).to_vec())
            }
        }),
    ),
    ruled(
        "map_concat",
        |call| match call.args.len() {
            0 => Ok(SqlType::map(SqlType::String, SqlType::String)),
            count => call.signature("map*").and_then(|_| call.unify(0..count)),
        },
        Body::Strict(|r| checked(r, r.values.iter().flat_map(|map| map.list()).cloned().collect())),
    ),
    ruled(
        "map_keys",
        |call| Ok(SqlType::array(call.signature("map")?.part(0))),
        Body::Strict(row!(|r| column(r.get(0), 0))),
    ),
    ruled(
        "map_values",
        |call| Ok(SqlType::array(call.signature("map")?.part(1))),
        Body::Strict(row!(|r| column(r.get(0), 1))),
    ),
    ruled(
        "map_entries",
        |call| {
            let map = call.signature("map")?;
            let key = StructField { nullable: false, ..StructField::new("key", map.part(0)) };
            Ok(SqlType::array_of(
                SqlType::Struct(vec![key, StructField::new("value", map.part(1))]),
                false,
            ))
        },
        Body::Strict(row!(|r| r.get(0))),
    ),
    ruled(
        "map_contains_key",
        |call| with_key(call).map(|_| SqlType::Boolean),
        Body::Strict(row!(|r| lookup(r.get(0), r.get(1)).is_some())),
    ),
    ruled("_lookup", with_key, Body::Strict(row!(|r| lookup(r.get(0), r.get(1))))),
];

/// A map from its entries.
pub(super) fn checked(row: &Row<'_>, entries: Vec<Value>) -> Result<Value> {
    let mut places = BTreeMap::new();
    let mut kept: Vec<&Value> = Vec::new();
    for entry in &entries {
        let key = entry.at(0);
        if key.is_null() {
            bail!("a map's key cannot be null");
        }
        match *places.entry(key).or_insert(kept.len()) {
            place if place == kept.len() => kept.push(entry),
            place if row.modes().last_key_wins => kept[place] = entry,
            _ => bail!(
                "a map cannot have the key {} twice, unless spark.sql.mapKeyDedupPolicy is LAST_WIN",
                to_text(key, &row.output().part(0), row.zone(), "null")
            ),
        }
    }
    let has_repeats = kept.len() < entries.len();
    Ok(if has_repeats { kept.into_iter().collect() } else { entries.into() })
}

pub(super) fn lookup<'a>(map: &'a Value, key: &Value) -> Option<&'a Value> {
    map.list().iter().find(|entry| entry.at(0) == key).map(|entry| entry.at(1))
}

/// The member at `index` of each entry or struct in a list.
pub(super) fn column(list: &Value, index: usize) -> Value {
    list.list().iter().map(|entry| entry.at(index)).collect()
}

fn map_type(call: &mut Call<'_>) -> Result<SqlType> {
    let count = call.args.len();
    if count % 2 == 1 {
        return call.mismatch("keys and values in pairs");
    }
    call.nullable = Some(false);
    let key = call.unify((0..count).step_by(2))?;
    let value = call.unify((1..count).step_by(2))?;
    let value_contains_null = call.args.iter().skip(1).step_by(2).any(|arg| arg.nullable);
    Ok(SqlType::Map { key: Box::new(key), value: Box::new(value), value_contains_null })
}

fn with_key(call: &mut Call<'_>) -> Result<SqlType> {
    let map = call.signature("map, any -> 0?")?;
    let Some(key) = common_type([&map.part(0), &call.type_of(1)]) else {
        return call.mismatch("a map and a value of its key type");
    };
    call.cast(1, &key)?;
    call.cast(0, &SqlType::map(key, map.part(1)))?;
    Ok(map.part(1))
}
