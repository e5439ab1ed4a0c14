//! What must hold for the plan that a task really runs.
//!
//! Each operator gets its input in the order that it requires, and whole where it requires that: a
//! limit, the totals of an aggregate without keys, the shared side of a join. The driver plans so,
//! and the master leaves plans as they are. Should either fail to, the job ends here, and does not
//! go on to give wrong rows.

use datafusion::common::internal_err;
use datafusion::common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion::error::Result;
use datafusion::physical_expr::{Distribution, OrderingRequirements};
use datafusion::physical_plan::ExecutionPlanProperties;
use datafusion::physical_plan::sorts::sort_preserving_merge::SortPreservingMergeExec;

use crate::operators::Plan;

/// Fails if an operator of this stage would not get the input that it requires.
pub fn check_stage(stage: &Plan) -> Result<()> {
    stage.apply(|plan| check_inputs(plan).map(|()| TreeNodeRecursion::Continue)).map(drop)
}

fn check_inputs(plan: &Plan) -> Result<()> {
    let distributions = plan.input_distribution_requirements();
    let orders = plan.required_input_ordering();
    for (index, (input, order)) in plan.children().into_iter().zip(orders).enumerate() {
        let distribution = distributions.child_distribution(index);
        let must_be_whole = matches!(distribution, Some(Distribution::SinglePartition));
        if must_be_whole && input.output_partitioning().partition_count() > 1 {
            return internal_err!("{} would see only a part of its input", plan.name());
        }
        // A merge reads the stage before, and a shuffle's reader does not know its order.
        if let Some(order @ OrderingRequirements::Hard(_)) = order
            && !plan.is::<SortPreservingMergeExec>()
            && !input.equivalence_properties().ordering_satisfy_requirement(order.into_single())?
        {
            return internal_err!("{} would get its input out of order", plan.name());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use datafusion::common::{JoinType, NullEquality};
    use datafusion::physical_plan::joins::SortMergeJoinExec;
    use datafusion::physical_plan::limit::GlobalLimitExec;

    use super::*;
    use crate::operators::{AnyOperator, Sort, SortKey, labels};
    use crate::plan::columns::column;

    fn limit(partitions: usize) -> Plan {
        Arc::new(GlobalLimitExec::new(labels(0..partitions).unwrap(), 0, Some(1)))
    }

    fn merge_join(side: &Plan) -> Plan {
        let key = column(&side.schema(), 0);
        let join = SortMergeJoinExec::try_new(
            side.clone(),
            side.clone(),
            vec![(key.clone(), key)],
            None,
            JoinType::Inner,
            vec![Default::default()],
            NullEquality::NullEqualsNothing,
        );
        Arc::new(join.unwrap())
    }

    #[test]
    fn a_limit_needs_one_partition() {
        check_stage(&limit(1)).unwrap();
        let message = check_stage(&limit(2)).unwrap_err().to_string();
        assert!(message.contains("GlobalLimitExec would see only a part"), "{message}");
    }

    #[test]
    fn a_merge_join_needs_sorted_sides() {
        let side = labels([0]).unwrap();
        let sort = Sort { keys: vec![SortKey::ascending(0)], fetch: None, has_ties: true };
        check_stage(&merge_join(&AnyOperator::Sort(sort).over(side.clone()).unwrap())).unwrap();
        let message = check_stage(&merge_join(&side)).unwrap_err().to_string();
        assert!(message.contains("out of order"), "{message}");
    }
}
