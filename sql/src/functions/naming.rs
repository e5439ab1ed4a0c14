//! Literals, and the names that Spark makes up for columns without an alias.

use bigdecimal::BigDecimal;

use super::{Typed, Value, to_text};
use crate::ast::Literal;
use crate::error::bail;
use crate::text::{self, Zone};
use crate::{Result, SqlType};

/// Functions that Spark shows in capitals.
const CAPITALS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh cot csc degrees e exp expm1 floor \
    hypot log10 log1p log2 pi power radians regexp regexp_like sec signum sin sinh \
    spark_partition_id sqrt tan tanh";

/// The comparator that Spark shows for `array_sort` without one.
const NULLS_LAST: &str = "lambdafunction((IF(((? IS NULL) AND (? IS NULL)), 0, (IF((? IS NULL), 1, \
    (IF((? IS NULL), -1, (IF((? < ?), -1, (IF((? > ?), 1, 0)))))))))), ?, ?)";

pub(crate) fn call_name(function: &str, args: &[&str]) -> String {
    match (function, args) {
        ("!=" | "<>", [a, b]) => format!("(NOT ({a} = {b}))"),
        ("==", [a, b]) => format!("({a} = {b})"),
        ("and" | "or", [a, b]) => format!("({a} {} {b})", function.to_uppercase()),
        ("not" | "!", [a]) => format!("(NOT {a})"),
        ("negative", [a]) => format!("(- {a})"),
        ("positive", [a]) => format!("(+ {a})"),
        ("~", [a]) => format!("~{a}"),
        ("isnull", [a]) => format!("({a} IS NULL)"),
        ("isnotnull", [a]) => format!("({a} IS NOT NULL)"),
        ("in", [a, rest @ ..]) => format!("({a} IN ({}))", rest.join(", ")),
        ("like", [a, b, ..]) => format!("{a} LIKE {b}"),
        ("rlike", [a, b]) => format!("RLIKE({a}, {b})"),
        ("if", _) => format!("(IF({}))", args.join(", ")),
        ("floor" | "ceil", [a, b]) => format!("{function}({a}, {b})"),
        ("log", [a]) => format!("LOG(E(), {a})"),
        ("trim", [removed, text]) => format!("TRIM(BOTH {removed} FROM {text})"),
        ("ltrim", [removed, text]) => format!("TRIM(LEADING {removed} FROM {text})"),
        ("rtrim", [removed, text]) => format!("TRIM(TRAILING {removed} FROM {text})"),
        ("rank" | "dense_rank" | "percent_rank", _) => format!("{}()", function.to_uppercase()),
        ("ilike", [a, b, _]) => format!("ilike({a}, {b})"),
        ("mask", [_, _, _, _]) => format!("mask({}, NULL)", args.join(", ")),
        ("assert_true", [a]) => format!("assert_true({a}, '{a}' is not true!)"),
        ("convert_timezone", [a, b]) => format!("convert_timezone(current_timezone(), {a}, {b})"),
        ("aggregate" | "reduce", [_, _, _]) => format!(
            "{function}({}, lambdafunction(namedlambdavariable(), namedlambdavariable()))",
            args.join(", ")
        ),
        ("schema_of_json" | "schema_of_csv", [text, _]) => format!("{function}({text})"),
        ("array_sort", [array]) => {
            format!("array_sort({array}, {})", NULLS_LAST.replace('?', "namedlambdavariable()"))
        }
        ("curdate", []) => "current_date()".into(),
        ("current_schema", []) => "current_database()".into(),
        ("user", []) => "current_user()".into(),
        ("to_varchar", _) => call_name("to_char", args),
        ("dateadd", _) => call_name("date_add", args),
        ("from_json" | "from_csv" | "to_json" | "to_csv", [value, ..]) => {
            format!("{function}({value})")
        }
        ("log", _) => format!("LOG({})", args.join(", ")),
        ("extract" | "datepart", [field, source]) => format!("{function}({field} FROM {source})"),
        (_, [a, b]) if function == "div" || !function.starts_with(char::is_alphabetic) => {
            format!("({a} {function} {b})")
        }
        _ if CAPITALS.split_whitespace().any(|name| name == function) => {
            format!("{}({})", function.to_uppercase(), args.join(", "))
        }
        _ => format!("{function}({})", args.join(", ")),
    }
}

pub(super) fn constant_name(value: &Value, data_type: &SqlType) -> String {
    let text = || to_text(value, data_type, Zone::UTC, "NULL");
    match data_type {
        _ if value.is_null() => "NULL".into(),
        SqlType::Binary => format!("X'{}'", super::digests::hex(value.bytes())),
        SqlType::Decimal { .. } => to_text(value, data_type, Zone::UTC, "null"),
        _ if data_type.is_datetime() => typed_literal_name(value, data_type, Zone::UTC),
        _ => text(),
    }
}

pub(crate) fn typed_literal_name(value: &Value, data_type: &SqlType, zone: Zone) -> String {
    format!("{} '{}'", data_type.to_sql(), to_text(value, data_type, zone, "NULL"))
}

pub(crate) fn literal(literal: &Literal) -> Result<Typed> {
    let (value, data_type): (Value, _) = match literal {
        Literal::Null => (Value::Null, SqlType::Null),
        &Literal::Boolean(flag) => (flag.into(), SqlType::Boolean),
        &Literal::Byte(number) => (i32::from(number).into(), SqlType::Byte),
        &Literal::Short(number) => (i32::from(number).into(), SqlType::Short),
        &Literal::Integer(number) => (number.into(), SqlType::Integer),
        &Literal::Long(number) => (number.into(), SqlType::Long),
        &Literal::Float(number) => (f64::from(number).into(), SqlType::Float),
        &Literal::Double(number) => (number.into(), SqlType::Double),
        Literal::Decimal(digits) => decimal(digits)?,
        Literal::String(text) => (text.as_str().into(), SqlType::String),
        Literal::Binary(bytes) => (bytes.clone().into(), SqlType::Binary),
        &Literal::Date(days) => (days.into(), SqlType::Date),
        &Literal::Timestamp(micros) => (micros.into(), SqlType::Timestamp),
        Literal::Interval(amount, data_type) => ((*amount).into(), data_type.clone()),
    };
    Typed::constant(value, data_type)
}

fn decimal(written: &str) -> Result<(Value, SqlType)> {
    let number =
        written.parse::<BigDecimal>().ok().filter(|number| number.fractional_digit_count() <= 38);
    let scale = number.as_ref().map_or(0, |number| number.fractional_digit_count().max(0)) as i32;
    match number
        .and_then(|number| text::to_digits(&number, scale))
        .filter(|&digits| text::fits(digits, 38))
    {
        Some(digits) => {
            Ok((digits.into(), SqlType::decimal(precision_of(digits).max(scale), scale)))
        }
        None => bail!(
            "the number {written} has more than 38 digits; write it as a double, with D after it"
        ),
    }
}

pub(super) fn precision_of(digits: i128) -> i32 {
    digits.unsigned_abs().checked_ilog10().unwrap_or(0) as i32 + 1
}
