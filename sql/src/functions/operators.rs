//! Comparison, logic and bit operations.

use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, AsArray};
use datafusion::arrow::datatypes::{Float32Type, Float64Type};
use datafusion::logical_expr::{Expr, Operator, binary_expr};

use super::coerce::comparison_type;
use super::{Body, Call, Context, Function, Typed, Value, rewrite, row, ruled, strict, with_body};
use crate::{Result, SqlType};

pub(super) const TABLE: &[Function] = &[
    rewrite("= == != <> < <= > >= <=> equal_null", compare),
    with_body("_order", "any, any -> int", Body::Strict(row!(|r| r.get(0).cmp(r.get(1)) as i32))),
    with_body("_normal", "any -> 0", Body::Arrays(normal_floats)),
    strict("_normal_within", "any", row!(|r| normal_within(r.get(0)))),
    with_body("_upward _downward", "any", Body::Arrays(|args| Ok(args[0].clone()))),
    rewrite("in", is_in),
    rewrite("and", |call| logic(call, Expr::and)),
    rewrite("or", |call| logic(call, Expr::or)),
    rewrite("not !", |mut call| {
        call.signature("boolean")?;
        let [value] = call.exactly()?;
        Ok(Typed { expr: !value.expr, ..value })
    }),
    rewrite("isnull", |call| call.exactly().map(|[value]| test(value.expr.is_null(), false))),
    rewrite("isnotnull", |call| {
        call.exactly().map(|[value]| test(value.expr.is_not_null(), false))
    }),
    ruled("&", bitwise, Body::Strict(row!(|r| r.int(0) & r.int(1)))),
    ruled("|", bitwise, Body::Strict(row!(|r| r.int(0) | r.int(1)))),
    ruled("^", bitwise, Body::Strict(row!(|r| r.int(0) ^ r.int(1)))),
    strict("~", "integral", row!(|r| !r.int(0))),
    ruled(
        "bit_count",
        |call| match call.type_of(0) {
            SqlType::Boolean => call.signature("boolean -> int"),
            _ => call.signature("integral -> int"),
        },
        Body::Strict(row!(|r| r.int(0).count_ones() + u32::from(r.get(0).is_true()))),
    ),
    strict("bit_get getbit", "integral, int -> tinyint", |r| match r.int(1) {
        place if (0..r.type_of(0).bits().unwrap_or(64).into()).contains(&place) => {
            Ok((r.int(0) >> place & 1).into())
        }
        place => crate::error::bail!("a {} has no bit {place}", r.type_of(0)),
    }),
    ruled("shiftleft shiftright shiftrightunsigned", shift_type, Body::Strict(shift)),
];

fn test(expr: Expr, nullable: bool) -> Typed {
    Typed::new(expr, SqlType::Boolean, nullable)
}

impl Context {
    /// The form in which Arrow orders, groups and joins a value as Spark does. Arrow goes by the
    /// bits of a float, which differ between the two zeros and among NaNs.
    pub fn normalised(&self, value: Typed) -> Result<Typed> {
        if !value.data_type.has_floats() {
            return Ok(value);
        }
        let name = value.name.clone();
        let function = if value.data_type.is_nested() { "_normal_within" } else { "_normal" };
        Ok(self.call(function, [value])?.named(name))
    }
}

fn normal_within(value: &Value) -> Value {
    match value {
        Value::Float(x) => Value::Float(if x.is_nan() { f64::NAN } else { x + 0.0 }),
        Value::List(parts) => parts.iter().map(normal_within).collect(),
        other => other.clone(),
    }
}

fn normal_floats(args: &[ArrayRef]) -> Result<ArrayRef> {
    Ok(match args[0].as_primitive_opt::<Float64Type>() {
        Some(doubles) => Arc::new(
            doubles.unary::<_, Float64Type>(|x| if x.is_nan() { f64::NAN } else { x + 0.0 }),
        ),
        None => Arc::new(
            args[0]
                .as_primitive::<Float32Type>()
                .unary::<_, Float32Type>(|x| if x.is_nan() { f32::NAN } else { x + 0.0 }),
        ),
    })
}

fn compare(mut call: Call<'_>) -> Result<Typed> {
    let operator = match call.name {
        "=" | "==" => Operator::Eq,
        "!=" | "<>" => Operator::NotEq,
        "<" => Operator::Lt,
        "<=" => Operator::LtEq,
        ">" => Operator::Gt,
        ">=" => Operator::GtEq,
        _ => Operator::IsNotDistinctFrom,
    };
    call.arity(2..=2)?;
    super::arithmetic::narrow_literals(&mut call)?;
    let a = call.type_of(0);
    let b = call.type_of(1);
    let is_equality =
        matches!(operator, Operator::Eq | Operator::NotEq | Operator::IsNotDistinctFrom);
    let number = [&a, &b]
        .into_iter()
        .find(|side| side.is_numeric())
        .filter(|_| is_equality && [&a, &b].contains(&&SqlType::Boolean));
    let Some(mut common) = number.cloned().or_else(|| comparison_type(&a, &b)) else {
        return call.mismatch("two values that can be compared");
    };
    if common == SqlType::Null {
        common = SqlType::Boolean;
    }
    let context = call.context;
    let nullable = call.any_nullable() || a != b && [&a, &b].contains(&&SqlType::String);
    let [a, b] = call.exactly()?.map(|side| context.normalised(context.convert(side, &common)?));
    let mut a = a?;
    let mut b = b?;
    if common.is_nested() && !is_equality {
        a = context.call("_order", [a, b])?;
        b = Typed::integer(0);
    }
    Ok(test(
        binary_expr(a.expr, operator, b.expr),
        nullable && operator != Operator::IsNotDistinctFrom,
    ))
}

fn is_in(mut call: Call<'_>) -> Result<Typed> {
    call.arity(1..)?;
    let context = call.context;
    let nullable = call.any_nullable();
    if call.args.len() == 1 {
        return Typed::constant(false, SqlType::Boolean);
    }
    let common = call.unify(0..call.args.len())?;
    if common.is_nested() || common == SqlType::Null {
        let value = call.args.remove(0);
        return context.call("array_contains", [context.call("array", call.args)?, value]);
    }
    let mut exprs = call
        .args
        .into_iter()
        .map(|arg| Ok(context.normalised(arg)?.expr))
        .collect::<Result<Vec<_>>>()?;
    Ok(test(exprs.remove(0).in_list(exprs, false), nullable))
}

fn logic(mut call: Call<'_>, combine: fn(Expr, Expr) -> Expr) -> Result<Typed> {
    call.signature("boolean, boolean")?;
    let nullable = call.any_nullable();
    let [a, mut b] = call.exactly()?;
    // Each such guard repeats the left side, so a chain of them would double it each time.
    if b.can_fail() && !a.can_fail() {
        let is_open = if call.name == "and" {
            a.expr.clone().is_not_false()
        } else {
            a.expr.clone().is_not_true()
        };
        b = call.context.call("when", [test(is_open, false), b])?;
    }
    Ok(test(combine(a.expr, b.expr), nullable))
}

fn bitwise(call: &mut Call<'_>) -> Result<SqlType> {
    call.arity(2..=2)?;
    if call.args.iter().any(|arg| arg.data_type.is_integral()) {
        call.unify(0..2)?;
    }
    call.signature("integral, integral")
}

fn shift_type(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature(if call.type_of(0) == SqlType::Long { "bigint, int" } else { "int, int" })
}

fn shift(row: &super::Row<'_>) -> Result<Value> {
    let bits = row.output().bits().unwrap_or(64);
    let value = row.int(0);
    let places = row.int(1) as u32 % bits;
    Ok(Value::Int(match row.name() {
        "shiftleft" => value << places,
        "shiftright" => value >> places,
        _ => ((value as u64 & u64::MAX >> (64 - bits)) >> places) as i64,
    }))
}
