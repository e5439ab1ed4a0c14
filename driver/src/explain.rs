//! What `explain()` prints.

use std::cell::RefCell;

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode, TreeNodeRecursion};
use datafusion::logical_expr::LogicalPlan;
use embr_engine::plan::Step;
use embr_engine::{CacheMark, explain};
use embr_sql::Frame;

use crate::Result;
use crate::application::Application;
use crate::caches::Caches;

/// The plan that an action on the frame would run now, after the logical ones if `extended`.
pub(crate) async fn explain(
    application: &Application,
    frame: &Frame,
    extended: bool,
) -> Result<String> {
    let plan = with_caches(frame.plan().clone(), &application.caches)?;
    let optimized = application.planner.optimize(plan)?;
    let physical = application.planner.physical(&optimized, application.tuning().await?).await?;
    let mut text = String::new();
    if extended {
        text = format!(
            "== Analyzed Logical Plan ==\n{}\n== Optimized Logical Plan ==\n{}\n",
            explain::logical(frame.plan()),
            explain::logical(&optimized)
        );
    }
    Ok(format!("{text}== Physical Plan ==\n{}", explain::physical(&*physical)))
}

/// The plan, reading the caches that are filled, and with a mark above each of the others.
fn with_caches(plan: LogicalPlan, caches: &Caches) -> Result<LogicalPlan> {
    // A cache is found by its plan, so it is looked for on the way down, before any mark is added.
    let marks = RefCell::new(Vec::<Option<CacheMark>>::new());
    let look = |node: LogicalPlan| {
        let found = caches.mark_of(&node);
        let is_filled = found.as_ref().is_some_and(|(_, is_filled)| *is_filled);
        marks.borrow_mut().push(found.filter(|_| !is_filled).map(|(mark, _)| mark));
        let next = if is_filled { TreeNodeRecursion::Jump } else { TreeNodeRecursion::Continue };
        Ok(Transformed::new(node, false, next))
    };
    let mark = |node: LogicalPlan| {
        Ok(match marks.borrow_mut().pop().flatten() {
            Some(mark) => Transformed::yes(Step::MarkCache(mark).node(node, Vec::new())),
            None => Transformed::no(node),
        })
    };
    caches.substitute(plan.transform_down_up(look, mark).data()?, None)
}
