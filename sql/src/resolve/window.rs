//! Window functions.

use std::sync::Arc;

use datafusion::functions_window as native;
use datafusion::logical_expr::expr::WindowFunction;
use datafusion::logical_expr::utils::find_window_exprs;
use datafusion::logical_expr::{self as df, LogicalPlan, SortExpr, WindowUDF, cast, lit};
use itertools::Itertools;

use super::Resolver;
use super::aggregate::{compares, name_all, substitute};
use super::describe::{sort_name, window_name};
use super::expr::{parsed, sort_parts};
use super::rows::append;
use super::scope::{Scope, same_name};
use crate::ast::{Call, Expr, FrameBound, WindowFrame, WindowSpec};
use crate::error::bail;
use crate::functions::{self, Motion, Typed, call_name};
use crate::{Result, SqlType};

/// The functions that exist only over a window.
pub(super) const NAMES: &str =
    "cume_dist dense_rank lag lead nth_value ntile percent_rank rank row_number";

/// A resolved window.
pub(super) struct Over {
    partition_by: Vec<df::Expr>,
    order_by: Vec<SortExpr>,
    frame: df::WindowFrame,
}

impl Over {
    pub fn apply(&self, mut function: WindowFunction) -> df::Expr {
        function.params.partition_by = self.partition_by.clone();
        function.params.order_by = self.order_by.clone();
        function.params.window_frame = self.frame.clone();
        function.into()
    }

    pub fn motion(&self) -> Motion {
        match (self.frame.start_bound.is_unbounded(), self.frame.end_bound.is_unbounded()) {
            (true, _) => Motion::Grows,
            (false, false) => Motion::Slides,
            (false, true) => Motion::Shrinks,
        }
    }
}

/// Computes the window functions in `exprs` above `plan`, and leaves columns in their place.
pub(super) fn compute(
    mut plan: Arc<LogicalPlan>,
    exprs: &mut [df::Expr],
) -> Result<Arc<LogicalPlan>> {
    let keys = |expr: &df::Expr| match expr {
        df::Expr::WindowFunction(function) => {
            Some((function.params.partition_by.clone(), function.params.order_by.clone()))
        }
        _ => None,
    };
    loop {
        let mut ready = Vec::new();
        exprs.iter().for_each(|expr| innermost(expr, &mut ready));
        let Some(Some(first)) = ready.first().map(keys) else { return Ok(plan) };
        // One node sorts once, so it takes the functions that share their keys.
        ready.retain(|function| keys(function).as_ref() == Some(&first));
        let (mut named, replacements) = name_all(ready);
        let order = first.1.iter().flat_map(|key| match &key.expr {
            df::Expr::ScalarFunction(direction) => direction.args.clone(),
            _ => Vec::new(),
        });
        // Ballista cannot serialise a shuffle by one of our functions, so it gets columns.
        let partition = first.0.iter().filter(|key| key.try_as_col().is_none()).cloned();
        let (computed, columns) =
            name_all(partition.chain(order.filter(compares)).unique().collect());
        named.iter_mut().try_for_each(|function| substitute(function, &columns))?;
        plan = append(plan, computed)?;
        plan = Arc::new(LogicalPlan::Window(df::Window::try_new(named, plan)?));
        exprs.iter_mut().try_for_each(|expr| substitute(expr, &replacements))?;
    }
}

fn innermost(expr: &df::Expr, found: &mut Vec<df::Expr>) {
    for outer in find_window_exprs([expr]) {
        let df::Expr::WindowFunction(function) = &outer else { continue };
        let params = &function.params;
        let inner = find_window_exprs(
            params
                .args
                .iter()
                .chain(&params.partition_by)
                .chain(params.order_by.iter().map(|key| &key.expr)),
        );
        inner.iter().for_each(|function| innermost(function, found));
        if inner.is_empty() && !found.contains(&outer) {
            found.push(outer);
        }
    }
}

impl Resolver<'_> {
    pub(super) fn window(
        &mut self,
        function: &Expr,
        spec: &WindowSpec,
        scope: &Scope<'_>,
    ) -> Result<Typed> {
        let spec = self.named(spec)?;
        let call = match parsed(function)?.into_owned() {
            Expr::Call(call) => Call { name: call.name.to_lowercase(), ..call },
            Expr::Alias { expr, names } => {
                return self.expr(
                    &Expr::Alias { expr: Box::new(Expr::Window { function: expr, spec }), names },
                    scope,
                );
            }
            other => bail!("{} is not a window function or an aggregate", super::describe(&other)?),
        };
        let is_aggregate = functions::is_aggregate(&call.name);
        if !is_aggregate && !NAMES.split(' ').any(|name| name == call.name) {
            bail!("{} is not a window function or an aggregate", call.name);
        } else if !is_aggregate && spec.order_by.is_empty() {
            bail!("{} needs a window with an order; add ORDER BY or orderBy()", call.name);
        }
        let partition = self.arguments(&spec.partition_by, scope)?;
        let mut order = Vec::new();
        for (expr, ascending, nulls_first) in spec.order_by.iter().map(sort_parts) {
            order.push((self.expr(expr, scope)?, ascending, nulls_first));
        }
        let frame = spec.frame.clone().unwrap_or(WindowFrame {
            rows: order.is_empty()
                || !(is_aggregate || call.name == "nth_value" || call.name == "cume_dist"),
            start: FrameBound::UnboundedPreceding,
            end: if order.is_empty() {
                FrameBound::UnboundedFollowing
            } else {
                FrameBound::CurrentRow
            },
        });
        let partition_names: Vec<_> = partition.iter().map(|key| key.name.clone()).collect();
        let order_names: Vec<_> = order
            .iter()
            .map(|(key, ascending, nulls_first)| sort_name(&key.name, *ascending, *nulls_first))
            .collect();
        let over = Over {
            frame: self.window_frame(&frame, order.iter_mut().map(|(key, ..)| key).collect())?,
            partition_by: partition
                .into_iter()
                .map(|key| Ok(self.key(key, "partition")?.expr))
                .collect::<Result<_>>()?,
            order_by: order
                .into_iter()
                .map(|(key, up, first)| self.order_key(key, up, first))
                .collect::<Result<_>>()?,
        };
        let value = if is_aggregate {
            self.aggregate_call(&call, scope, Some(&over))?
        } else {
            self.ranking(&call, scope, &over)?
        };
        let frame = shown_frame(&call)?.unwrap_or(frame);
        let name = window_name(&value.name, &partition_names, &order_names, Some(&frame))?;
        Ok(value.named(name))
    }

    /// DataFusion runs a window backwards over rows that are sorted the other way, and does not
    /// serialise that it has. So a key looks different for each direction.
    fn order_key(&self, key: Typed, ascending: bool, nulls_first: bool) -> Result<SortExpr> {
        let key = self.key(key, "sort")?;
        Ok(SortExpr::new(
            self.context.call(if ascending { "_upward" } else { "_downward" }, [key])?.expr,
            ascending,
            nulls_first,
        ))
    }

    fn named(&self, spec: &WindowSpec) -> Result<WindowSpec> {
        let mut spec = spec;
        for _ in 0..=self.named_windows.len() {
            let Some(name) = &spec.name else { return Ok(spec.clone()) };
            match self.named_windows.iter().find(|(known, _)| same_name(known, name)) {
                Some((_, defined)) => spec = defined,
                None => bail!("the window `{name}` is not defined"),
            }
        }
        bail!("a window is defined by itself")
    }

    fn ranking(&mut self, call: &Call, scope: &Scope<'_>, over: &Over) -> Result<Typed> {
        let name = call.name.as_str();
        let context = self.context;
        let mut typing = functions::Call {
            name,
            args: self.arguments(&call.args, scope)?,
            lambdas: Vec::new(),
            context,
            nullable: None,
        };
        let native = |udwf: Arc<WindowUDF>, args: Vec<df::Expr>| {
            over.apply(WindowFunction::new(
                if call.ignore_nulls { functions::skip_nulls(udwf) } else { udwf },
                args,
            ))
        };
        let whole =
            |expr| Typed::new(cast(expr, SqlType::Integer.to_arrow()), SqlType::Integer, false);
        let output = typing.signature(match name {
            "ntile" => "int -> int",
            "lag" | "lead" => "any, int=1, any?",
            "nth_value" => "any, int",
            // Spark takes arguments here, and ranks by the window's order all the same.
            "rank" | "dense_rank" | "percent_rank" => "any* -> double",
            _ => "-> double",
        })?;
        let positive = |index| match typing.constant(index)?.int() {
            count @ 1.. => Ok(lit(count)),
            _ => typing.mismatch("a positive number"),
        };
        let value = match name {
            "row_number" => whole(native(native::row_number::row_number_udwf(), Vec::new())),
            "rank" => whole(native(native::rank::rank_udwf(), Vec::new())),
            "dense_rank" => whole(native(native::rank::dense_rank_udwf(), Vec::new())),
            "ntile" => whole(native(native::ntile::ntile_udwf(), vec![positive(0)?])),
            "percent_rank" => {
                Typed::new(native(native::rank::percent_rank_udwf(), Vec::new()), output, false)
            }
            "cume_dist" => {
                Typed::new(native(native::cume_dist::cume_dist_udwf(), Vec::new()), output, false)
            }
            "nth_value" => Typed::new(
                native(
                    native::nth_value::nth_value_udwf(),
                    vec![typing.args[0].expr.clone(), positive(1)?],
                ),
                output,
                true,
            ),
            _ => {
                let back = typing.constant(1)?.int() * if name == "lag" { 1 } else { -1 };
                let udwf = if back >= 0 {
                    native::lead_lag::lag_udwf
                } else {
                    native::lead_lag::lead_udwf
                };
                let shifted = |value: &Typed| {
                    Typed::new(
                        native(udwf(), vec![value.expr.clone(), lit(back.abs())]),
                        value.data_type.clone(),
                        true,
                    )
                };
                let value =
                    if back == 0 { typing.args[0].clone() } else { shifted(&typing.args[0]) };
                match typing.args.get(2).filter(|default| default.data_type != SqlType::Null) {
                    // The default is for a row that does not exist, and not for one that holds a null.
                    Some(default) => {
                        let probe = if call.ignore_nulls {
                            value.clone()
                        } else {
                            shifted(&Typed::integer(1))
                        };
                        context.call(
                            "if",
                            [
                                context.call("isnull", [probe])?,
                                context.convert(default.clone(), &output)?,
                                value,
                            ],
                        )?
                    }
                    None => value,
                }
            }
        };
        let mut names: Vec<_> = typing.args.iter().map(|arg| arg.name.as_str()).collect();
        names.extend((name.starts_with('l') && names.len() == 2).then_some("NULL"));
        let suffix = if name == "nth_value" && call.ignore_nulls { " ignore nulls" } else { "" };
        Ok(value.named(call_name(name, &names) + suffix))
    }
}

/// Spark names `lag` and `lead` with a frame of just the row that they read.
fn shown_frame(call: &Call) -> Result<Option<WindowFrame>> {
    let sign = match call.name.as_str() {
        "lag" => -1,
        "lead" => 1,
        _ => return Ok(None),
    };
    let offset = call.args.get(1).map(super::describe).transpose()?;
    let offset = offset.and_then(|text| text.parse::<i64>().ok()).unwrap_or(1);
    let bound = FrameBound::Following(Box::new(Expr::long(sign * offset)));
    Ok(Some(WindowFrame { rows: true, start: bound.clone(), end: bound }))
}
