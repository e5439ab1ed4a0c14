//! Aggregates of two numbers: covariance, correlation and regression.

use datafusion::functions_aggregate::{covariance, regr, variance};

use super::{AggregateCall, Function, Typed, Value, row, strict};
use crate::{Result, SqlType};

pub(super) const TABLE: &[Function] = &[strict(
    "_of_pairs",
    "array, string -> double?",
    row!(|r| Moments::of(r.list(0)).and_then(|moments| moments.statistic(r.text(1)))),
)];

pub(super) fn aggregate(a: &mut AggregateCall<'_>) -> Result<Typed> {
    a.call.signature("double, double")?;
    if a.distinct {
        return of_distinct(a);
    }
    let context = a.context();
    let of = |udaf| a.native(udaf, a.call.args.clone(), SqlType::Double);
    Ok(match a.call.name {
        "corr" => {
            // DataFusion's own loses digits when the values are large and close together.
            let [x, y] = a.call.exactly()?;
            let spread = |value: &Typed, other: &Typed| -> Result<Typed> {
                let values = vec![where_paired(a, value, other)?];
                Ok(a.native(variance::var_pop_udaf(), values, SqlType::Double))
            };
            let spreads = context.call("*", [spread(&x, &y)?, spread(&y, &x)?])?;
            context
                .call("/", [of(covariance::covar_pop_udaf()), context.call("sqrt", [spreads])?])?
        }
        "covar_pop" => of(covariance::covar_pop_udaf()),
        "covar_samp" => of(covariance::covar_samp_udaf()),
        "regr_intercept" => of(regr::regr_intercept_udaf()),
        "regr_r2" => {
            // A level line fits perfectly, where DataFusion gives null.
            let has_line = context.call("isnotnull", [of(regr::regr_slope_udaf())])?;
            let one = context.call("when", [has_line, Typed::integer(1)])?;
            context.call("coalesce", [of(regr::regr_r2_udaf()), one])?
        }
        "regr_slope" => of(regr::regr_slope_udaf()),
        "regr_sxx" => of(regr::regr_sxx_udaf()),
        "regr_sxy" => of(regr::regr_sxy_udaf()),
        _ => of(regr::regr_syy_udaf()),
    })
}

fn where_paired(a: &AggregateCall<'_>, value: &Typed, other: &Typed) -> Result<Typed> {
    let is_paired = a.context().call("isnotnull", [other.clone()])?;
    a.context().call("when", [is_paired, value.clone()])
}

/// DataFusion passes over `DISTINCT` in these, so they are computed from a list.
fn of_distinct(a: &mut AggregateCall<'_>) -> Result<Typed> {
    let [y, x] = a.call.exactly()?;
    // Of a sum of squares, Spark takes the distinct values of the one side that it reads.
    let pairs = match a.call.name {
        "regr_sxx" => a.collected_pairs(where_paired(a, &x, &y)?, x)?,
        "regr_syy" => a.collected_pairs(where_paired(a, &y, &x)?, y)?,
        _ => a.collected_pairs(y, x)?,
    };
    a.context().call("_of_pairs", [pairs, Typed::string(a.call.name)])
}

/// The means of pairs `(y, x)`, and the sums of the products of their deviations.
#[derive(Default)]
struct Moments {
    count: f64,
    mean_x: f64,
    mean_y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Moments {
    /// Welford's method.
    fn of(pairs: &[Value]) -> Option<Self> {
        let mut moments = Self::default();
        for pair in pairs {
            let y = pair.at(0).float();
            let x = pair.at(1).float();
            let dx = x - moments.mean_x;
            let dy = y - moments.mean_y;
            moments.count += 1.0;
            moments.mean_x += dx / moments.count;
            moments.mean_y += dy / moments.count;
            moments.xx += dx * (x - moments.mean_x);
            moments.xy += dy * (x - moments.mean_x);
            moments.yy += dy * (y - moments.mean_y);
        }
        (!pairs.is_empty()).then_some(moments)
    }

    fn statistic(&self, name: &str) -> Option<f64> {
        let ratio = |above: f64, below: f64| (below != 0.0).then_some(above / below);
        let slope = ratio(self.xy, self.xx);
        let correlation = ratio(self.xy, (self.xx * self.yy).sqrt());
        match name {
            "corr" => correlation,
            "covar_pop" => ratio(self.xy, self.count),
            "covar_samp" => ratio(self.xy, self.count - 1.0),
            "regr_intercept" => slope.map(|slope| self.mean_y - slope * self.mean_x),
            "regr_r2" => slope.map(|_| correlation.map_or(1.0, |r| r * r)),
            "regr_slope" => slope,
            "regr_sxx" => Some(self.xx),
            "regr_sxy" => Some(self.xy),
            _ => Some(self.yy),
        }
    }
}
