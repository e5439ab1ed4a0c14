//! Aggregate and window functions as users write them.
//!
//! The resolver builds many of them from one of DataFusion's and a finishing function: `mode(x)` is
//! `_mode(array_agg(x))`. Such a pair is put together again here.

use datafusion::logical_expr::{WindowFrame, WindowFrameBound, WindowFrameUnits};

use super::term::{Parts, Term, listed};

const LIST: &str = "collect_list";
const SET: &str = "collect_set";
/// These read no frame, whichever one the window has.
const FRAMELESS: &str = "row_number rank dense_rank percent_rank cume_dist ntile lag lead";
/// These finish a list of values, and take the user's further arguments as they are.
const OF_LIST: &str = "_mode _sum _product _skewness _kurtosis _count_min_sketch _hll_sketch_agg \
    _hll_union_agg _bitmap_construct_agg _bitmap_or_agg";

/// What follows `OVER`.
pub struct Window<'a> {
    /// The keys of `PARTITION BY`.
    pub partition_by: Vec<Term>,
    /// The keys of `ORDER BY`, as [`Term::sorted`] gives them.
    pub order_by: Vec<String>,
    /// The rows that an aggregate reads.
    pub frame: &'a WindowFrame,
}

impl Term {
    /// A call of one of DataFusion's aggregate or window functions, or of our forms of them.
    pub fn aggregate(
        function: &str,
        args: Vec<Self>,
        is_distinct: bool,
        skips_nulls: bool,
        filter: Option<Self>,
        window: Option<Window<'_>>,
    ) -> Self {
        let moving = function.trim_start_matches("Slides_").trim_start_matches("Shrinks_");
        let plain = moving.trim_start_matches("skip_nulls_");
        let name = match plain {
            "array_agg" => LIST,
            "var" | "var_sample" => "var_samp",
            "first_value" => "first",
            "last_value" => "last",
            other => other,
        };
        let mut clauses = String::new();
        if (skips_nulls || plain != moving) && name != LIST {
            clauses += " IGNORE NULLS";
        }
        clauses.extend(filter.map(|test| format!(" FILTER (WHERE {test})")));
        clauses.extend(window.map(|window| format!(" OVER ({})", window.written(name))));
        if let ("count", false, [only]) = (name, is_distinct, &args[..]) {
            if only.as_constant() == Some("1") {
                return with_clauses(name, vec![Self::words("*")], false, clauses);
            } else if let Some([test, _]) = only.args_of("CASE")
                && only.to_string() == format!("CASE WHEN {test} THEN 1 END")
            {
                return with_clauses("count_if", vec![test.clone()], false, clauses);
            }
        }
        with_clauses(name, args, is_distinct, clauses)
    }
}

fn with_clauses(name: &str, args: Vec<Term>, is_distinct: bool, clauses: String) -> Term {
    let distinct = if is_distinct { "DISTINCT " } else { "" };
    let text = format!("{name}({distinct}{}){clauses}", listed(&args));
    Term::new(Parts { text, head: name.into(), args, is_distinct, clauses, ..Parts::default() })
}

impl Window<'_> {
    fn written(&self, function: &str) -> String {
        let mut parts = Vec::new();
        if !self.partition_by.is_empty() {
            parts.push(format!("PARTITION BY {}", listed(&self.partition_by)));
        }
        if !self.order_by.is_empty() {
            parts.push(format!("ORDER BY {}", listed(&self.order_by)));
        }
        let WindowFrame { units, start_bound, end_bound, .. } = self.frame;
        let has_usual_end = match self.order_by.is_empty() {
            true => end_bound.is_unbounded(),
            false => {
                *units == WindowFrameUnits::Range && *end_bound == WindowFrameBound::CurrentRow
            }
        };
        let is_usual = start_bound.is_unbounded() && has_usual_end;
        if !is_usual && !FRAMELESS.split(' ').any(|name| name == function) {
            parts.push(format!("{units} BETWEEN {} AND {}", bound(start_bound), bound(end_bound)));
        }
        parts.join(" ")
    }
}

fn bound(bound: &WindowFrameBound) -> String {
    let (distance, side) = match bound {
        WindowFrameBound::CurrentRow => return "CURRENT ROW".into(),
        WindowFrameBound::Preceding(distance) => (distance, "PRECEDING"),
        WindowFrameBound::Following(distance) => (distance, "FOLLOWING"),
    };
    match distance.is_null() {
        true => format!("UNBOUNDED {side}"),
        false => format!("{} {side}", Term::constant(distance)),
    }
}

/// The aggregate that the user wrote, if `function` finishes the one in its first argument.
pub(super) fn finished(function: &str, args: &[Term]) -> Option<Term> {
    let (inner, rest) = args.split_first()?;
    let renamed = |name: &str, args: Vec<Term>| {
        let is_distinct = inner.0.is_distinct || inner.args_of(SET).is_some();
        with_clauses(name, args, is_distinct, inner.0.clauses.clone())
    };
    match (function, rest) {
        ("sqrt", []) => {
            let of_sample = inner.args_of("var_samp").map(|args| ("stddev", args));
            let (name, args) = of_sample.or(inner.args_of("var_pop").map(|a| ("stddev_pop", a)))?;
            return Some(renamed(name, args.to_vec()));
        }
        ("_exact+", [zero]) if zero.as_constant() == Some("0") => {
            return inner.args_of("sum").map(|_| inner.clone());
        }
        _ => {}
    }
    let [value] = inner.args_of(LIST).or_else(|| inner.args_of(SET))? else { return None };
    let all = || [std::slice::from_ref(value), rest].concat();
    Some(match (function, rest, members(value)) {
        ("_coalesce", [empty], _) if empty.as_constant() == Some("array()") => inner.clone(),
        ("array_distinct", [], _) => with_clauses(SET, all(), false, inner.0.clauses.clone()),
        ("_variance", [of_sample], _) => {
            let name = if of_sample.as_constant() == Some("1") { "var_samp" } else { "var_pop" };
            renamed(name, vec![value.clone()])
        }
        ("_min_by" | "_max_by", [], [key, value]) => {
            renamed(&function[1..], vec![value.clone(), key.clone()])
        }
        ("_of_pairs", [name], pair @ [_, _]) => renamed(name.as_constant()?, pair.to_vec()),
        ("_histogram", ..) => renamed("histogram_numeric", all()),
        ("_interpolated_percentile", [fraction, _], [value, frequency]) => {
            renamed("percentile", vec![value.clone(), fraction.clone(), frequency.clone()])
        }
        ("_interpolated_percentile" | "_discrete_percentile", [fraction, descends], _) => {
            let is_discrete = function == "_discrete_percentile";
            let direction = if descends.as_constant() == Some("true") { " DESC" } else { "" };
            if !is_discrete && direction.is_empty() {
                return Some(renamed("percentile", vec![value.clone(), fraction.clone()]));
            }
            let name = if is_discrete { "percentile_disc" } else { "percentile_cont" };
            let clauses = format!(" WITHIN GROUP (ORDER BY {value}{direction}){}", inner.0.clauses);
            with_clauses(name, vec![fraction.clone()], false, clauses)
        }
        _ if OF_LIST.split(' ').any(|name| name == function) => renamed(&function[1..], all()),
        _ => return None,
    })
}

/// `corr(x, y)`, if the quotient is the one that the resolver makes of it.
pub(super) fn correlation(dividend: &Term, divisor: &Term) -> Option<Term> {
    let pair = dividend.args_of("covar_pop")?;
    let spreads = divisor.args_of("sqrt")?.first()?.args_of("*")?;
    // Each spread leaves out the rows in which the other value is null.
    let is_spread_of = |(spread, value): (&Term, &Term)| {
        let branch = spread.args_of("var_pop").and_then(|args| args.first()?.args_of("CASE"));
        branch.and_then(<[Term]>::last) == Some(value)
    };
    let clauses = dividend.0.clauses.clone();
    spreads
        .iter()
        .zip(pair)
        .all(is_spread_of)
        .then(|| with_clauses("corr", pair.to_vec(), false, clauses))
}

/// An aggregate of several values collects them as structs, where none of them is null.
fn members(value: &Term) -> &[Term] {
    let row = value.args_of("CASE").and_then(|branch| branch.get(1)).unwrap_or(value);
    row.args_of("struct").unwrap_or_default()
}
