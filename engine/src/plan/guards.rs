//! Keeps two of DataFusion's logical rules from the steps in which they change a result.

use std::sync::Arc;

use datafusion::common::NullEquality;
use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode, TreeNodeRecursion};
use datafusion::error::Result;
use datafusion::logical_expr::{BinaryExpr, Expr, LogicalPlan, binary_expr};
use datafusion::optimizer::extract_equijoin_predicate::ExtractEquijoinPredicate;
use datafusion::optimizer::push_down_filter::PushDownFilter;
use datafusion::optimizer::{ApplyOrder, Optimizer, OptimizerConfig, OptimizerRule};

type Rule = Arc<dyn OptimizerRule + Send + Sync>;
type Guard = fn(&Rule, LogicalPlan, &dyn OptimizerConfig) -> Result<Transformed<LogicalPlan>>;

/// DataFusion's logical rules. [`finish`] must follow them.
pub(super) fn logical_rules() -> Vec<Rule> {
    let guarded = |rule: Rule| -> Rule {
        let guard: Guard = match rule.name() {
            name if name == PushDownFilter::new().name() => unless_over_totals,
            name if name == ExtractEquijoinPredicate::new().name() => unless_nulls_match,
            _ => return rule,
        };
        Arc::new(Guarded { rule, guard })
    };
    Optimizer::new().rules.into_iter().map(guarded).collect()
}

/// Gives joins on `<=>` their keys, now that nothing will move them.
pub(super) fn finish(plan: LogicalPlan, config: &dyn OptimizerConfig) -> Result<LogicalPlan> {
    let rule = ExtractEquijoinPredicate::new();
    plan.transform_up_with_subqueries(|node| rule.rewrite(node, config)).data()
}

/// A condition that has become constant would go below an aggregate without keys. But no rows still
/// give one row of totals, which a false condition must remove.
fn unless_over_totals(
    rule: &Rule,
    plan: LogicalPlan,
    config: &dyn OptimizerConfig,
) -> Result<Transformed<LogicalPlan>> {
    let mut below = &plan;
    while let LogicalPlan::Filter(filter) = below {
        below = &filter.input;
    }
    match below {
        LogicalPlan::Aggregate(totals) if totals.group_expr.is_empty() => Ok(Transformed::no(plan)),
        _ => constants_last(plan)?.transform_data(|plan| rule.rewrite(plan, config)),
    }
}

/// The same rule merges comparisons of one column, and is right only if all have the constant last.
/// It takes `1 = a AND a = 1` for false, and `a >= 1 AND 1 < a` for `a >= 1`.
fn constants_last(plan: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
    let mirror = |test: Expr| {
        if let Expr::BinaryExpr(BinaryExpr { left, op, right }) = &test
            && let (Expr::Literal(..), Expr::Column(_)) = (&**left, &**right)
            && let Some(mirrored) = op.swap()
        {
            return Ok(Transformed::yes(binary_expr(*right.clone(), mirrored, *left.clone())));
        }
        Ok(Transformed::no(test))
    };
    // The rule joins a filter with those right below it.
    let mirrored = plan.transform_down(|node| match node {
        LogicalPlan::Filter(_) => node.map_expressions(|condition| condition.transform_up(mirror)),
        _ => Ok(Transformed::new(node, false, TreeNodeRecursion::Jump)),
    })?;
    Ok(Transformed::new_transformed(mirrored.data, mirrored.transformed))
}

/// Whether nulls match is one flag for all keys of a join. Later rules add keys to joins and move
/// keys between them, and pay no heed to it.
fn unless_nulls_match(
    rule: &Rule,
    plan: LogicalPlan,
    config: &dyn OptimizerConfig,
) -> Result<Transformed<LogicalPlan>> {
    if !matches!(plan, LogicalPlan::Join(_)) {
        return Ok(Transformed::no(plan));
    }
    let rewritten = rule.rewrite(plan.clone(), config)?;
    Ok(match &rewritten.data {
        LogicalPlan::Join(join) if join.null_equality == NullEquality::NullEqualsNull => {
            Transformed::no(plan)
        }
        _ => rewritten,
    })
}

#[derive(Debug)]
struct Guarded {
    rule: Rule,
    guard: Guard,
}

impl OptimizerRule for Guarded {
    fn name(&self) -> &str {
        self.rule.name()
    }

    fn apply_order(&self) -> Option<ApplyOrder> {
        self.rule.apply_order()
    }

    fn rewrite(
        &self,
        plan: LogicalPlan,
        config: &dyn OptimizerConfig,
    ) -> Result<Transformed<LogicalPlan>> {
        (self.guard)(&self.rule, plan, config)
    }
}
