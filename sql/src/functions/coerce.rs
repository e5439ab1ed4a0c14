//! Which types Spark converts between without being asked.

use crate::{SqlType, StructField};

/// The type that a word of a signature names.
pub(super) fn named_type(word: &str) -> SqlType {
    match word {
        "boolean" => SqlType::Boolean,
        "tinyint" => SqlType::Byte,
        "smallint" => SqlType::Short,
        "int" => SqlType::Integer,
        "bigint" => SqlType::Long,
        "float" => SqlType::Float,
        "double" => SqlType::Double,
        "string" => SqlType::String,
        "binary" => SqlType::Binary,
        "date" => SqlType::Date,
        "timestamp" => SqlType::Timestamp,
        "timestamp_ntz" => SqlType::TimestampNtz,
        "months" => SqlType::MONTHS,
        "duration" => SqlType::DURATION,
        "interval" => SqlType::CalendarInterval,
        "seconds" => SqlType::decimal(18, 6),
        "strings" => SqlType::array_of(SqlType::String, false),
        _ => SqlType::Null,
    }
}

/// What an argument of type `from` becomes for a parameter that wants `word`.
pub(super) fn implicit(from: &SqlType, word: &str) -> Option<SqlType> {
    use SqlType::{Array, Binary, Map, Null, String};
    let same = Some(from.clone());
    let is_null = *from == Null;
    match word {
        "any" => same,
        "array" | "map" | "struct" if is_null => {
            Some(if word == "map" { SqlType::map(Null, Null) } else { SqlType::array(Null) })
        }
        "array" => same.filter(|from| matches!(from, Array { .. })),
        "map" => same.filter(|from| matches!(from, Map { .. })),
        "struct" => same.filter(|from| matches!(from, SqlType::Struct(_))),
        "orderable" => same.filter(SqlType::is_orderable),
        "hashable" => same.filter(|from| !from.has_map()),
        "decimal" => match from {
            SqlType::Float => Some(SqlType::decimal(14, 7)),
            SqlType::Double => Some(SqlType::decimal(30, 15)),
            String | Null => Some(SqlType::decimal(38, 18)),
            _ => from.digits().map(|(precision, scale)| SqlType::decimal(precision, scale)),
        },
        "numeric" => same.filter(SqlType::is_numeric).or_else(|| implicit(from, "double")),
        "integral" => {
            same.filter(SqlType::is_integral).or_else(|| is_null.then_some(SqlType::Integer))
        }
        "string or binary" => {
            same.filter(|from| *from == Binary).or_else(|| implicit(from, "string"))
        }
        "any timestamp" => {
            same.filter(SqlType::is_timestamp).or_else(|| implicit(from, "timestamp"))
        }
        "strings" => matches!(from, Array { element, .. } if !element.is_nested())
            .then(|| SqlType::array(String)),
        _ => Some(named_type(word)).filter(|to| {
            let from_text =
                *from == String && (to.is_numeric() || to.is_datetime() || *to == Binary);
            let within_kind = [SqlType::is_numeric, SqlType::is_datetime]
                .iter()
                .any(|kind| kind(from) && kind(to));
            is_null
                || from_text
                || within_kind
                || from.to_arrow() == to.to_arrow()
                || (*to == String && !from.is_nested())
        }),
    }
}

/// The type that holds all of `types`, as for `CASE`, `UNION` or an array. Strings win over numbers.
pub(crate) fn common_type<'a>(types: impl IntoIterator<Item = &'a SqlType>) -> Option<SqlType> {
    let (strings, others): (Vec<_>, Vec<_>) =
        types.into_iter().partition(|data_type| **data_type == SqlType::String);
    strings.into_iter().chain(others).try_fold(SqlType::Null, |so_far, next| wider(&so_far, next))
}

pub(super) fn wider(a: &SqlType, b: &SqlType) -> Option<SqlType> {
    use SqlType::*;
    Some(match (a, b) {
        _ if a == b => a.clone(),
        (Null, other) | (other, Null) => other.clone(),
        _ if a.is_numeric() && b.is_numeric() => wider_number(a, b),
        (Date, other) | (other, Date) if other.is_timestamp() => other.clone(),
        _ if a.is_timestamp() && b.is_timestamp() => Timestamp,
        (Interval(a1, a2), Interval(b1, b2)) if a.is_months() == b.is_months() => {
            Interval(*a1.min(b1), *a2.max(b2))
        }
        (String, other) | (other, String)
            if !other.is_nested() && !matches!(other, Boolean | Binary) =>
        {
            String
        }
        (Array { element: a, contains_null: x }, Array { element: b, contains_null: y }) => {
            SqlType::array_of(wider(a, b)?, *x || *y)
        }
        (Map { .. }, Map { .. }) => {
            SqlType::map(wider(&a.part(0), &b.part(0))?, wider(&a.part(1), &b.part(1))?)
        }
        (Struct(a), Struct(b)) if a.len() == b.len() => {
            let member = |(a, b): (&StructField, &StructField)| {
                Some(StructField {
                    name: a.name.clone(),
                    data_type: wider(&a.data_type, &b.data_type)?,
                    nullable: a.nullable || b.nullable,
                })
            };
            Struct(a.iter().zip(b).map(member).collect::<Option<_>>()?)
        }
        _ => return None,
    })
}

fn wider_number(a: &SqlType, b: &SqlType) -> SqlType {
    match (a.digits(), b.digits()) {
        _ if a.is_integral() && b.is_integral() => if a.bits() > b.bits() { a } else { b }.clone(),
        (Some((p1, s1)), Some((p2, s2))) => {
            SqlType::decimal((p1 - s1).max(p2 - s2) + s1.max(s2), s1.max(s2))
        }
        _ if [a, b].iter().all(|side| side.is_integral() || **side == SqlType::Float) => {
            SqlType::Float
        }
        _ => SqlType::Double,
    }
}

/// The type in which two values are compared. Here a string gives way to the other side.
pub(super) fn comparison_type(a: &SqlType, b: &SqlType) -> Option<SqlType> {
    match (a, b) {
        (SqlType::String, other) | (other, SqlType::String) if other.is_decimal() => {
            Some(SqlType::Double)
        }
        (SqlType::String, other) | (other, SqlType::String)
            if !other.is_nested() && other.is_orderable() && *other != SqlType::Null =>
        {
            Some(other.clone())
        }
        _ => wider(a, b).filter(SqlType::is_orderable),
    }
}
