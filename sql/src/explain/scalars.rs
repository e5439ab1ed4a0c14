//! Terms for DataFusion's physical expressions.

use std::sync::Arc;

use datafusion::logical_expr::Operator;
use datafusion::physical_expr::expressions::{
    BinaryExpr, CaseExpr, CastExpr, Column, InListExpr, IsNotNullExpr, IsNullExpr, LikeExpr,
    Literal, NegativeExpr, NotExpr, TryCastExpr,
};
use datafusion::physical_expr::{PhysicalExpr, ScalarFunctionExpr};

use super::aggregates::correlation;
use super::constants::abridged;
use super::helpers::{self, cast};
use super::term::{Binding, Term, listed};
use crate::SqlType;
use crate::functions::Kernel;

type Expr = Arc<dyn PhysicalExpr>;

/// A plan does not keep what a lambda's parameters were called.
const PARAMETERS: &str = "x y z a b c d e f g h i j";

impl Term {
    /// An expression over an input whose columns are `columns`. Casts that only widen a number
    /// are left out, since the resolver adds most of them.
    #[recursive::recursive]
    pub fn of(expr: &Expr, columns: &[Self]) -> Self {
        let of = |part: &Expr| Self::of(part, columns);
        if let Some(column) = expr.downcast_ref::<Column>() {
            columns.get(column.index()).cloned().unwrap_or_else(|| Self::words("a column"))
        } else if let Some(literal) = expr.downcast_ref::<Literal>() {
            Self::constant(literal.value())
        } else if let Some(binary) = expr.downcast_ref::<BinaryExpr>() {
            operation(&of(binary.left()), *binary.op(), &of(binary.right()))
        } else if let Some(call) = expr.downcast_ref::<ScalarFunctionExpr>() {
            function(call, call.args().iter().map(of).collect())
        } else if let Some(case) = expr.downcast_ref::<CaseExpr>() {
            choice(case, columns)
        } else if let Some(cast) = expr.downcast_ref::<CastExpr>() {
            of(cast.expr())
        } else if let Some(cast) = expr.downcast_ref::<TryCastExpr>() {
            of(cast.expr())
        } else if let Some(not) = expr.downcast_ref::<NotExpr>() {
            Self::prefix("NOT ", &of(not.arg()))
        } else if let Some(negative) = expr.downcast_ref::<NegativeExpr>() {
            Self::prefix("-", &of(negative.arg()))
        } else if let Some(test) = expr.downcast_ref::<IsNullExpr>() {
            of(test.arg()).postfix("IS NULL")
        } else if let Some(test) = expr.downcast_ref::<IsNotNullExpr>() {
            of(test.arg()).postfix("IS NOT NULL")
        } else if let Some(test) = expr.downcast_ref::<InListExpr>() {
            let not = if test.negated() { "NOT " } else { "" };
            let items = abridged(test.list().iter().map(of).collect());
            of(test.expr()).postfix(&format!("{not}IN ({})", listed(items)))
        } else if let Some(test) = expr.downcast_ref::<LikeExpr>() {
            let not = if test.negated() { "NOT " } else { "" };
            let like = if test.case_insensitive() { "ILIKE" } else { "LIKE" };
            Self::infix(&of(test.expr()), &format!("{not}{like}"), &of(test.pattern()))
        } else {
            Self::call("expression", expr.children().into_iter().map(of).collect())
        }
    }

    /// Like [`Self::of`], for a whole column. A cast is shown here, since it may be all there is.
    pub fn of_column(expr: &Expr, columns: &[Self]) -> Self {
        let term = Self::of(expr, columns);
        let to = expr.downcast_ref::<CastExpr>().map(|cast| SqlType::from_arrow(cast.cast_type()));
        match to {
            Some(Ok(to)) if term.as_name().is_some() => cast("CAST", &term, &to),
            _ => term,
        }
    }
}

fn operation(left: &Term, operator: Operator, right: &Term) -> Term {
    let symbol = match operator {
        Operator::IsNotDistinctFrom => "<=>".into(),
        other => other.to_string(),
    };
    if let Some([a, b]) = left.args_of(helpers::ORDER) {
        return Term::infix(a, &symbol, b);
    }
    // The resolver negates an integer by subtracting it, and has neutral operands in other places.
    match (left.as_constant(), operator, right.as_constant()) {
        (Some("0"), Operator::Minus, _) => Term::prefix("-", right),
        (Some("0"), Operator::Plus, _) | (Some("true"), Operator::And, _) => right.clone(),
        (_, Operator::Multiply, Some("1")) => left.clone(),
        (_, Operator::Divide, _) if let Some(call) = correlation(left, right) => call,
        _ => Term::infix(left, &symbol, right),
    }
}

fn choice(case: &CaseExpr, columns: &[Term]) -> Term {
    let of = |part: &Expr| Term::of(part, columns);
    let mut text = String::from("CASE");
    text.extend(case.expr().map(|subject| format!(" {}", of(subject))));
    let mut parts = Vec::new();
    for (test, result) in case.when_then_expr() {
        let branch = [of(test), of(result)];
        text += &format!(" WHEN {} THEN {}", branch[0], branch[1]);
        parts.extend(branch);
    }
    let otherwise = case.else_expr().map(of).filter(|value| value.to_string() != "NULL");
    if let ([test, result], None) = (&parts[..], &otherwise)
        && test.is_guard()
    {
        return result.clone();
    }
    text.extend(otherwise.map(|value| format!(" ELSE {value}")));
    Term::composed("CASE", text + " END", Binding::Whole, parts)
}

fn function(call: &ScalarFunctionExpr, mut args: Vec<Term>) -> Term {
    let Some(kernel) = call.fun().inner().downcast_ref::<Kernel>() else {
        return Term::call(call.name(), args);
    };
    let mut lambdas = Vec::new();
    let mut own = args.len();
    for (body, parameters, captured) in kernel.lambdas() {
        own = captured.iter().copied().fold(own, usize::min);
        let captured = captured.iter().filter_map(|&index| args.get(index).cloned());
        lambdas.push(lambda(body, parameters, captured.collect()));
    }
    args.truncate(own);
    args.extend(lambdas);
    let (inputs, output) = kernel.types();
    helpers::written(call.name(), args, inputs, output)
}

fn lambda(body: &Expr, parameters: usize, captured: Vec<Term>) -> Term {
    let free = PARAMETERS.split(' ').map(Term::name).filter(|name| !captured.contains(name));
    let parameters: Vec<_> = free.take(parameters).collect();
    let head = match &parameters[..] {
        [only] => only.to_string(),
        several => format!("({})", listed(several)),
    };
    Term::words(&format!("{head} -> {}", Term::of(body, &[parameters, captured].concat())))
}
