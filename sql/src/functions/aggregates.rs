//! Aggregate functions, built from DataFusion's own and a finishing expression.

use std::sync::Arc;

use datafusion::functions_aggregate as native;
use datafusion::functions_window::nth_value;
use datafusion::logical_expr::expr::{AggregateFunction, NullTreatment, WindowFunction};
use datafusion::logical_expr::{AggregateUDF, Case, Expr};

use super::moving_frames::over_moving_frame;
use super::{
    Call, Context, Motion, Typed, Value, bitmaps, histogram, pairs, percentiles, sketches,
};
use crate::error::{bail, unsupported};
use crate::{Result, SqlType};

/// Turns a function into a call over the window that the resolver has in hand.
pub(crate) type Over<'a> = &'a dyn Fn(WindowFunction) -> Expr;

/// A call of an aggregate function, over groups or over a window.
pub(crate) struct AggregateCall<'a> {
    pub call: Call<'a>,
    pub distinct: bool,
    pub ignore_nulls: bool,
    pub filter: Option<Expr>,
    pub over: Option<Over<'a>>,
    /// Over a sliding frame, sums are taken from a list, which adds in the order that Spark does.
    pub motion: Motion,
}

type Builder = fn(&mut AggregateCall<'_>) -> Result<Typed>;

/// A name that starts with `_` is not for users.
const TABLE: &[(&str, Builder)] = &[
    ("count", count),
    ("approx_count_distinct", |a| {
        a.call.signature("any, double?")?;
        a.call.args.truncate(1);
        a.distinct = true;
        count(a)
    }),
    ("count_if", |a| {
        a.call.signature("boolean")?;
        a.call.args = vec![a.context().call("when", [a.call.args.remove(0), Typed::integer(1)])?];
        count(a)
    }),
    ("regr_count", |a| {
        a.call.signature("double, double")?;
        count(a)
    }),
    ("sum", sum),
    ("try_sum", |a| {
        if !a.call.type_of(0).is_integral() {
            return sum(a);
        }
        a.call.cast(0, &SqlType::decimal(20, 0))?;
        a.context().cast(sum(a)?, &SqlType::Long, true)
    }),
    ("avg mean try_avg", average),
    ("min", |a| extreme(a, "orderable", true)),
    ("max", |a| extreme(a, "orderable", false)),
    ("bool_and every", |a| extreme(a, "boolean", true)),
    ("bool_or any some", |a| extreme(a, "boolean", false)),
    ("min_by max_by", value_at_extreme),
    ("first first_value any_value", |a| end(a, true)),
    ("last last_value", |a| end(a, false)),
    ("stddev stddev_samp std", |a| a.context().call("sqrt", [variance(a, true)?])),
    ("stddev_pop", |a| a.context().call("sqrt", [variance(a, false)?])),
    ("variance var_samp", |a| variance(a, true)),
    ("var_pop", |a| variance(a, false)),
    ("corr covar_pop covar_samp regr_intercept regr_r2 regr_slope", pairs::aggregate),
    ("regr_sxx regr_sxy regr_syy", pairs::aggregate),
    ("regr_avgx regr_avgy", |a| {
        a.call.signature("numeric, numeric")?;
        let context = a.context();
        let [y, x] = a.call.exactly()?;
        let (value, other) = if a.call.name == "regr_avgx" { (x, y) } else { (y, x) };
        a.call.args = vec![context.call("when", [context.call("isnotnull", [other])?, value])?];
        average(a)
    }),
    ("bit_and", |a| bits(a, native::bit_and_or_xor::bit_and_udaf())),
    ("bit_or", |a| bits(a, native::bit_and_or_xor::bit_or_udaf())),
    ("bit_xor", |a| bits(a, native::bit_and_or_xor::bit_xor_udaf())),
    ("collect_list array_agg collect_set", |a| {
        a.call.signature("any")?;
        a.distinct |= a.call.name == "collect_set";
        a.collected_or_empty()
    }),
    ("skewness kurtosis product", |a| from_list(a, "double", &format!("_{}", a.call.name))),
    ("mode", |a| from_list(a, "any", "_mode")),
    ("median percentile percentile_cont percentile_disc", percentiles::exact),
    ("_percentile_cont_desc _percentile_disc_desc", percentiles::exact),
    ("percentile_approx approx_percentile", percentiles::approximate),
    ("histogram_numeric", histogram::aggregate),
    ("count_min_sketch", sketches::count_min),
    ("hll_sketch_agg hll_union_agg", sketches::hyper_log_log),
    ("bitmap_construct_agg bitmap_or_agg", bitmaps::aggregate),
];

fn all_names() -> impl Iterator<Item = &'static str> {
    TABLE.iter().flat_map(|(names, _)| names.split(' '))
}

pub(crate) fn aggregate_names() -> impl Iterator<Item = &'static str> {
    all_names().filter(|name| !name.starts_with('_'))
}

pub(crate) fn is_aggregate(name: &str) -> bool {
    all_names().any(|known| known == name)
}

pub(crate) fn call_aggregate(mut aggregate: AggregateCall<'_>) -> Result<Typed> {
    let name = aggregate.call.name;
    let Some((_, build)) =
        TABLE.iter().find(|(names, _)| names.split(' ').any(|known| known == name))
    else {
        bail!("{name} is not an aggregate function");
    };
    if aggregate.ignore_nulls
        && !["first", "first_value", "last", "last_value", "any_value"].contains(&name)
    {
        bail!("{name} does not take IGNORE NULLS");
    }
    let given: Vec<_> = aggregate.call.args.iter().map(|arg| arg.name.clone()).collect();
    let distinct = if aggregate.distinct { "DISTINCT " } else { "" };
    let built = build(&mut aggregate)?;
    Ok(built.named(aggregate_name(name, distinct, &given)))
}

fn aggregate_name(function: &str, distinct: &str, args: &[String]) -> String {
    let ordered = function.trim_start_matches('_').trim_end_matches("_desc");
    let shown = match (function, args) {
        (_, [value, fraction]) if ["percentile_cont", "percentile_disc"].contains(&ordered) => {
            let direction = if ordered == function { "" } else { " DESC" };
            return format!(
                "{ordered}({distinct}{fraction}) WITHIN GROUP (ORDER BY {value}{direction})"
            );
        }
        ("first" | "last" | "first_value" | "last_value" | "any_value", [value, ..]) => {
            value.clone()
        }
        ("approx_count_distinct", [value, ..]) => value.clone(),
        ("percentile", [value, fraction]) => format!("{value}, {fraction}, 1"),
        ("percentile_approx" | "approx_percentile", [value, fraction]) => {
            format!("{value}, {fraction}, 10000")
        }
        ("hll_sketch_agg", [value]) => format!("{value}, 12"),
        ("hll_union_agg", [value]) => format!("{value}, false"),
        _ => args.join(", "),
    };
    let function = if function == "array_agg" { "collect_list" } else { function };
    format!("{function}({distinct}{shown})")
}

impl<'a> AggregateCall<'a> {
    pub(super) fn context(&self) -> &'a Context {
        self.call.context
    }

    pub(super) fn native(
        &self,
        udaf: Arc<AggregateUDF>,
        args: Vec<Typed>,
        output: SqlType,
    ) -> Typed {
        self.apply(udaf, args, output, false)
    }

    fn apply(
        &self,
        udaf: Arc<AggregateUDF>,
        args: Vec<Typed>,
        output: SqlType,
        skip_nulls: bool,
    ) -> Typed {
        let args: Vec<_> = args.into_iter().map(|arg| arg.expr).collect();
        let nulls = skip_nulls.then_some(NullTreatment::IgnoreNulls);
        let expr = match self.over {
            None => {
                let filter = self.filter.clone().map(Box::new);
                Expr::AggregateFunction(AggregateFunction::new_udf(
                    udaf,
                    args,
                    self.distinct,
                    filter,
                    Vec::new(),
                    nulls,
                ))
            }
            Some(over) => {
                // A window's filter would be lost on the way to the workers, but nulls are left out too.
                let filtered = |arg| match self.filter.clone() {
                    Some(test) => {
                        Expr::Case(Case::new(None, vec![(Box::new(test), Box::new(arg))], None))
                    }
                    None => arg,
                };
                let args = args.into_iter().map(filtered).collect();
                let can_subtract = !output.is_floating() && !udaf.name().starts_with("bit_");
                if self.motion != Motion::Grows && !can_subtract && !self.distinct {
                    let window = WindowFunction::new(over_moving_frame(udaf, self.motion), args);
                    return Typed::new(over(window), output, true);
                }
                let mut window = WindowFunction::new(udaf, args);
                window.params.distinct = self.distinct;
                window.params.null_treatment = nulls;
                over(window)
            }
        };
        Typed::new(expr, output, true)
    }

    /// The first argument's values that are not null, or null if there are none.
    pub(super) fn collected(&mut self) -> Result<Typed> {
        let value = self.call.args[0].clone();
        let is_distinct = std::mem::take(&mut self.distinct);
        let list = SqlType::array(value.data_type.clone());
        let all = self.apply(native::array_agg::array_agg_udaf(), vec![value], list, true);
        if is_distinct { self.context().call("array_distinct", [all]) } else { Ok(all) }
    }

    /// As [`Self::collected`], but an empty list if there are none.
    pub(super) fn collected_or_empty(&mut self) -> Result<Typed> {
        let list = SqlType::array_of(self.call.type_of(0), false);
        let empty = Typed::constant(Value::List(Vec::new()), list.clone())?;
        let all = self.context().call("coalesce", [self.collected()?, empty])?;
        Ok(Typed { data_type: list, ..all })
    }

    /// The pairs of two arguments in which neither is null, or null if there are none.
    pub(super) fn collected_pairs(&mut self, first: Typed, second: Typed) -> Result<Typed> {
        self.call.args = vec![complete_row(self.context(), &[first, second])?];
        self.collected()
    }
}

/// The values as one struct, or null if any of them is.
fn complete_row(context: &Context, values: &[Typed]) -> Result<Typed> {
    let mut complete = Typed::constant(true, SqlType::Boolean)?;
    for value in values {
        complete = context.call("and", [complete, context.call("isnotnull", [value.clone()])?])?;
    }
    let members =
        values.iter().enumerate().map(|(index, value)| (index.to_string(), value.clone()));
    let members = context.normalised(context.make_struct(members.collect())?)?;
    context.call("when", [complete, members])
}

fn count(a: &mut AggregateCall<'_>) -> Result<Typed> {
    a.call.arity(1..)?;
    let value = match &a.call.args[..] {
        [only] => a.context().normalised(only.clone())?,
        several => complete_row(a.context(), several)?,
    };
    Ok(Typed {
        nullable: false,
        ..a.native(native::count::count_udaf(), vec![value], SqlType::Long)
    })
}

fn sum(a: &mut AggregateCall<'_>) -> Result<Typed> {
    time_as_seconds(a)?;
    if a.call.type_of(0).is_interval() {
        return sum_of_intervals(a);
    }
    let input = a.call.signature("numeric")?;
    let output = match input {
        SqlType::Decimal { precision, scale } => {
            SqlType::decimal(i32::from(precision) + 10, scale.into())
        }
        _ => {
            a.call.cast(0, if input.is_integral() { &SqlType::Long } else { &SqlType::Double })?;
            a.call.type_of(0)
        }
    };
    if a.motion == Motion::Slides && output.is_floating() {
        return from_list(a, "double", "_sum");
    }
    let total = a.native(native::sum::sum_udaf(), a.call.args.clone(), output.clone());
    if !output.is_decimal() {
        return Ok(total);
    }
    let total = if output.digits().is_some_and(|(precision, _)| precision == 38) {
        unless_wrapped(a, total)?
    } else {
        total
    };
    // Adding nothing turns a total that has outgrown its type into null.
    a.context().kernel("_exact+", vec![total, Typed::integer(0)], Vec::new(), output)
}

/// Adds them as decimals, which cannot wrap around.
fn sum_of_intervals(a: &mut AggregateCall<'_>) -> Result<Typed> {
    let output = a.call.signature("any")?;
    let context = a.context();
    a.call.args = vec![context.call("_amount", a.call.args.clone())?];
    a.call.cast(0, &SqlType::decimal(20, 0))?;
    let is_try = Typed::constant(a.call.name.starts_with("try_"), SqlType::Boolean)?;
    context.kernel("_from_amount", vec![sum(a)?, is_try], Vec::new(), output)
}

/// A total of 128 bits wraps around in silence. A rough total of the high halves tells when.
fn unless_wrapped(a: &AggregateCall<'_>, total: Typed) -> Result<Typed> {
    let context = a.context();
    let halves = context.call("_high_half", a.call.args.clone())?;
    let rough = a.native(native::sum::sum_udaf(), vec![halves], SqlType::Double);
    let limit = Typed::constant(1.5e38 / 2_f64.powi(64), SqlType::Double)?;
    context.call("when", [context.call("<", [context.call("abs", [rough])?, limit])?, total])
}

/// Spark adds up timestamps as seconds.
fn time_as_seconds(a: &mut AggregateCall<'_>) -> Result<()> {
    if a.call.type_of(0) == SqlType::Timestamp { a.call.cast(0, &SqlType::Double) } else { Ok(()) }
}

fn average(a: &mut AggregateCall<'_>) -> Result<Typed> {
    time_as_seconds(a)?;
    match a.call.type_of(0) {
        SqlType::Decimal { precision, scale } => {
            let output = SqlType::decimal(i32::from(precision) + 4, i32::from(scale) + 4);
            a.context().kernel("_exact/", vec![sum(a)?, count(a)?], Vec::new(), output)
        }
        SqlType::Interval(..) => a.context().call("/", [sum(a)?, count(a)?]),
        _ if a.motion == Motion::Slides => {
            a.context().call("/", [from_list(a, "double", "_sum")?, count(a)?])
        }
        _ => {
            a.call.signature("double")?;
            Ok(a.native(native::average::avg_udaf(), a.call.args.clone(), SqlType::Double))
        }
    }
}

fn variance(a: &mut AggregateCall<'_>, of_sample: bool) -> Result<Typed> {
    let is_finite = a.call.type_of(0).digits().is_some();
    a.call.signature("double")?;
    if a.motion == Motion::Slides || a.distinct {
        return a.context().call("_variance", [a.collected()?, Typed::integer(of_sample.into())]);
    }
    let udaf = if of_sample {
        native::variance::var_samp_udaf()
    } else {
        native::variance::var_pop_udaf()
    };
    let spread = a.native(udaf, a.call.args.clone(), SqlType::Double);
    if of_sample || is_finite {
        return Ok(spread);
    }
    // DataFusion gives 0 for any single value. This adds 0, or NaN if a value is not finite.
    let [value] = a.call.exactly()?;
    let zeros = a.context().call("-", [value.clone(), value])?;
    let zero = a.native(native::sum::sum_udaf(), vec![zeros], SqlType::Double);
    a.context().call("+", [spread, zero])
}

fn extreme(a: &mut AggregateCall<'_>, signature: &str, is_least: bool) -> Result<Typed> {
    let output = a.call.signature(signature)?;
    // DataFusion's grouped versions pass over NaN and start from finite bounds.
    if output.is_floating() {
        let boxed = a.context().call("_float_order", [a.call.args[0].clone()])?;
        let found = a.native(
            if is_least { native::min_max::min_udaf() } else { native::min_max::max_udaf() },
            vec![boxed],
            SqlType::Long,
        );
        return a.context().kernel("_ordered_float", vec![found], Vec::new(), output);
    }
    if output.is_nested() {
        return a
            .context()
            .call(if is_least { "array_min" } else { "array_max" }, [a.collected()?]);
    }
    let udaf = if is_least { native::min_max::min_udaf() } else { native::min_max::max_udaf() };
    Ok(a.native(udaf, a.call.args.clone(), output))
}

fn value_at_extreme(a: &mut AggregateCall<'_>) -> Result<Typed> {
    a.call.signature("any, orderable")?;
    let context = a.context();
    let [value, key] = a.call.exactly()?;
    let pair = context.make_struct(vec![("key".into(), key.clone()), ("value".into(), value)])?;
    a.call.args = vec![context.call("when", [context.call("isnotnull", [key])?, pair])?];
    context.call(&format!("_{}", a.call.name), [a.collected()?])
}

fn end(a: &mut AggregateCall<'_>, is_first: bool) -> Result<Typed> {
    let output = a.call.signature("any, boolean=false")?;
    let skip_nulls = a.ignore_nulls || a.call.constant(1)?.is_true();
    let value = a.call.args[0].clone();
    let Some(over) = a.over else {
        let udaf = if is_first {
            native::first_last::first_value_udaf()
        } else {
            native::first_last::last_value_udaf()
        };
        return Ok(a.apply(udaf, vec![value], output, skip_nulls));
    };
    if a.filter.is_some() {
        return unsupported(format!("FILTER on {} over a window", a.call.name));
    }
    let udwf = if is_first { nth_value::first_value_udwf() } else { nth_value::last_value_udwf() };
    let udwf = if skip_nulls { super::skip_nulls(udwf) } else { udwf };
    Ok(Typed::new(over(WindowFunction::new(udwf, vec![value.expr])), output, true))
}

fn bits(a: &mut AggregateCall<'_>, udaf: Arc<AggregateUDF>) -> Result<Typed> {
    let output = a.call.signature("integral")?;
    Ok(a.native(udaf, a.call.args.clone(), output))
}

/// Collects the first argument, and calls `finish` on the list and the other arguments.
fn from_list(a: &mut AggregateCall<'_>, signature: &str, finish: &str) -> Result<Typed> {
    a.call.signature(signature)?;
    let args: Vec<_> =
        std::iter::once(a.collected()?).chain(a.call.args[1..].iter().cloned()).collect();
    Ok(Typed { nullable: true, ..a.context().call(finish, args)? })
}
