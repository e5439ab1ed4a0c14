//! Keeps the sort below a window recognisable on the workers.
//!
//! DataFusion does not sort by a key that it knows to be constant, or equal to another. A shuffle
//! loses that knowledge, and the window then refuses its input.

use std::sync::Arc;

use datafusion::physical_expr::{LexOrdering, PhysicalSortExpr};
use datafusion::physical_plan::ExecutionPlanProperties;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::windows::{BoundedWindowAggExec, WindowAggExec};

use crate::operators::Plan;

/// The order that a window's input already has, but with every partition key spelled out. `None` if
/// `plan` is no window, or none of its keys can have been left out.
pub(super) fn full_order(plan: &Plan) -> Option<LexOrdering> {
    let whole = plan.downcast_ref::<WindowAggExec>().map(WindowAggExec::window_expr);
    let bounded =
        plan.downcast_ref::<BoundedWindowAggExec>().map(BoundedWindowAggExec::window_expr);
    let (keys, input) = (whole.or(bounded)?.first()?.partition_by(), plan.children()[0]);
    let known = input.equivalence_properties();
    let is_plain = |key| {
        known.is_expr_constant(key).is_none()
            && known.eq_group().get_equivalence_class(key).is_none()
    };
    if keys.iter().all(is_plain) {
        return None;
    }
    let present = input.output_ordering().map_or(&[][..], |order| &order[..]);
    let as_key = |sorted: &PhysicalSortExpr| {
        let key = keys.iter().find(|key| known.eq_group().exprs_equal(key, &sorted.expr))?;
        Some(PhysicalSortExpr::new(key.clone(), sorted.options))
    };
    let present = present.iter().filter(|sorted| known.is_expr_constant(&sorted.expr).is_none());
    let leading = present.clone().map_while(as_key);
    let others = keys.iter().cloned().map(PhysicalSortExpr::new_default);
    // Of the keys that this repeats, the first counts.
    LexOrdering::new(leading.chain(others).chain(present.cloned()))
}

pub(super) fn sorted(input: &Plan, order: LexOrdering) -> Plan {
    let sort = input.downcast_ref::<SortExec>().filter(|sort| sort.fetch().is_none());
    let unsorted = sort.map_or(input, SortExec::input).clone();
    Arc::new(SortExec::new(order, unsorted).with_preserve_partitioning(true))
}
