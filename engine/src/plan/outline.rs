//! A stage's plan as lines of text.

use datafusion::physical_plan::{ExecutionPlan, displayable};
use embr_proto::OperatorRecord;

/// An expression can be of any size.
const LONGEST_LINE: usize = 400;

/// The operators from the root, each before its inputs.
pub fn outline(stage: &dyn ExecutionPlan) -> Vec<OperatorRecord> {
    let mut lines = Vec::new();
    let mut pending = vec![(stage, 0)];
    while let Some((node, depth)) = pending.pop() {
        let text = displayable(node)
            .one_line()
            .to_string()
            .trim_end()
            .chars()
            .take(LONGEST_LINE)
            .collect();
        lines.push(OperatorRecord { depth, text, ..OperatorRecord::default() });
        pending.extend(node.children().into_iter().rev().map(|child| (&**child, depth + 1)));
    }
    lines
}
