//! Lambdas, the arguments of functions such as `transform`.

use datafusion::logical_expr::utils::find_window_exprs;
use itertools::Itertools;

use super::Resolver;
use super::aggregate::has_aggregates;
use super::outer::outer_columns_in;
use super::pending::Pending;
use super::rows::{column_for, columns_in};
use super::scope::{LAMBDA_PARAMETER, Scope};
use crate::ast::Expr;
use crate::error::bail;
use crate::functions::{self, Lambda, Typed};
use crate::{Attribute, Result, StructField};

impl Resolver<'_> {
    pub(super) fn lambda(
        &mut self,
        function: &str,
        index: usize,
        lambda: &Expr,
        args: &[Typed],
        scope: &Scope<'_>,
    ) -> Result<Lambda> {
        let (Expr::Lambda { params, body }, Some((types, least))) =
            (lambda, functions::lambda_parameters(function, index, args))
        else {
            bail!("{function} does not take {} there", super::describe(lambda)?);
        };
        if !(least..=types.len()).contains(&params.len()) {
            bail!(
                "this lambda of {function} must have {} parameter(s), not {}",
                (least..=types.len()).join(" or "),
                params.len()
            );
        }
        let parameters: Vec<_> = params
            .iter()
            .zip(types)
            .map(|(name, data_type)| Attribute::fresh(StructField::new(name, data_type)))
            .collect();
        let visible = [&parameters, scope.parameters].concat();
        let body = self.expr(body, &Scope { parameters: &visible, ..*scope })?;
        let used = body
            .expr
            .column_refs()
            .into_iter()
            .filter_map(|column| crate::ColumnId::from_internal_name(column.name()))
            .sorted();
        let outside = || {
            scope
                .parameters
                .iter()
                .chain(scope.all_columns())
                .chain(self.pending.iter().map(|(column, _)| column))
        };
        let captured =
            used.filter_map(|id| outside().find(|column| column.id == id)).cloned().collect();
        let name = format!(
            "lambdafunction({}, {})",
            body.name,
            params.iter().map(|_| LAMBDA_PARAMETER).join(", ")
        );
        Ok(Lambda { parameters, captured, body: body.named(name) })
    }

    /// A lambda can read only columns of its row. So inside one, an aggregate, a window function or a
    /// value of an enclosing query becomes such a column.
    pub(super) fn capturable(&mut self, value: Typed, scope: &Scope<'_>) -> Result<Typed> {
        let is_foreign = || {
            has_aggregates(&value.expr)
                || !find_window_exprs([&value.expr]).is_empty()
                || !outer_columns_in(&value.expr).is_empty()
        };
        if scope.parameters.is_empty() || !is_foreign() {
            return Ok(value);
        }
        let read = columns_in(&value.expr);
        if scope.parameters.iter().any(|parameter| read.contains(&parameter.to_expr())) {
            bail!(
                "an aggregate or window function cannot read a lambda's parameter, as {} does",
                value.name
            );
        }
        Ok(self.defer(column_for(&value), Pending::Computed(value.expr)))
    }
}
