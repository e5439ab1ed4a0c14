//! Finds joins that pair all rows without saying `CROSS`, for sessions that forbid them.
//!
//! A later join or filter can still give such a join its condition. So tables and tests are noted as
//! links between columns, and the two sides of each join must be linked in the end.

use std::collections::HashSet;

use datafusion::logical_expr::Expr;
use datafusion::logical_expr::utils::split_conjunction;

use super::rows::columns_in;
use crate::Result;
use crate::error::bail;
use crate::settings::CROSS_JOINS;

#[derive(Default)]
pub(super) struct Products {
    /// Disjoint sets of columns that are linked.
    groups: Vec<HashSet<Expr>>,
    /// The columns of each join.
    joins: Vec<Vec<Expr>>,
}

impl Products {
    pub fn link(&mut self, columns: Vec<Expr>) {
        let touched = |group: &mut HashSet<Expr>| columns.iter().any(|own| group.contains(own));
        let mut merged: HashSet<_> = self.groups.extract_if(.., touched).flatten().collect();
        merged.extend(columns);
        self.groups.push(merged);
    }

    pub fn link_by(&mut self, condition: &Expr) {
        for test in split_conjunction(condition) {
            self.link(columns_in(test));
        }
    }

    pub fn require_link(&mut self, columns: Vec<Expr>) {
        self.joins.push(columns);
    }

    pub fn check(&self) -> Result<()> {
        let is_linked = |columns: &Vec<Expr>| {
            self.groups.iter().any(|group| columns.iter().all(|column| group.contains(column)))
        };
        if !self.joins.iter().all(is_linked) {
            bail!(
                "a join without a condition on both sides is an implicit cartesian product, and {} is false; add a condition, or use CROSS JOIN or crossJoin()",
                CROSS_JOINS.key
            );
        }
        Ok(())
    }
}
