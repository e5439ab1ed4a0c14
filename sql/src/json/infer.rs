//! The type that holds every JSON value seen.

use super::tree::{Json, is_whole};
use crate::functions::common_type;
use crate::{SqlType, StructField};

/// Widens `known`, which starts as the null type, to hold `json` too.
pub fn widen(known: &mut SqlType, json: &Json<'_>) {
    widen_by(known, json, &|_| None);
}

/// As [`widen`], where `special` may give a string, number or boolean a type of its choice.
pub(crate) fn widen_by(
    known: &mut SqlType,
    json: &Json<'_>,
    special: &dyn Fn(&Json<'_>) -> Option<SqlType>,
) {
    let found = match json {
        Json::Null => return,
        Json::Text(text) if text.is_empty() => return,
        Json::Bool(_) => SqlType::Boolean,
        Json::Number(text) if text.parse::<i64>().is_ok() => SqlType::Long,
        Json::Number(text) if is_whole(text) && text.len() <= 38 => {
            SqlType::decimal(text.trim_start_matches('-').len() as i32, 0)
        }
        Json::Number(_) => SqlType::Double,
        Json::Text(_) => SqlType::String,
        Json::Array(elements) => {
            if let Some(element) = element_of(known) {
                elements.iter().for_each(|json| widen_by(element, json, special));
            }
            return;
        }
        Json::Object(members) => {
            if let Some(fields) = fields_of(known) {
                members
                    .iter()
                    .for_each(|(name, json)| widen_by(member(fields, name), json, special));
            }
            return;
        }
    };
    merge(known, special(json).unwrap_or(found));
}

/// Widens `known` to hold the values of `other` too.
pub fn merge(known: &mut SqlType, other: SqlType) {
    match other {
        _ if *known == other => {}
        SqlType::Null => {}
        SqlType::Array { element, .. } => {
            element_of(known).into_iter().for_each(|known| merge(known, (*element).clone()));
        }
        SqlType::Struct(others) => {
            if let Some(fields) = fields_of(known) {
                others.into_iter().for_each(|f| merge(member(fields, &f.name), f.data_type));
            }
        }
        _ => *known = common_type([&*known, &other]).unwrap_or(SqlType::String),
    }
}

/// Makes `known` an array if it is nothing yet, and a string if it is anything else.
fn element_of(known: &mut SqlType) -> Option<&mut SqlType> {
    match known {
        SqlType::Null => *known = SqlType::array(SqlType::Null),
        SqlType::Array { .. } => {}
        _ => *known = SqlType::String,
    }
    if let SqlType::Array { element, .. } = known { Some(element) } else { None }
}

fn fields_of(known: &mut SqlType) -> Option<&mut Vec<StructField>> {
    match known {
        SqlType::Null => *known = SqlType::Struct(Vec::new()),
        SqlType::Struct(_) => {}
        _ => *known = SqlType::String,
    }
    if let SqlType::Struct(fields) = known { Some(fields) } else { None }
}

/// Fields stay sorted by name.
fn member<'a>(fields: &'a mut Vec<StructField>, name: &str) -> &'a mut SqlType {
    let place = fields.binary_search_by(|field| field.name.as_str().cmp(name));
    let place = place.unwrap_or_else(|place| {
        fields.insert(place, StructField::new(name, SqlType::Null));
        place
    });
    &mut fields[place].data_type
}

/// The final type: what held only nulls is a string, and a struct without fields is left out.
pub fn settled(found: &SqlType) -> Option<SqlType> {
    match found {
        SqlType::Null => Some(SqlType::String),
        SqlType::Array { element, .. } => settled(element).map(SqlType::array),
        SqlType::Struct(fields) => {
            let field = |f: &StructField| Some(StructField::new(&f.name, settled(&f.data_type)?));
            let fields: Vec<_> = fields.iter().filter_map(field).collect();
            (!fields.is_empty()).then_some(SqlType::Struct(fields))
        }
        other => Some(other.clone()),
    }
}
