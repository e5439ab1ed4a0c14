//! The lines of a described plan, and their two forms: text, and records for the pages.

use std::fmt;

use embr_proto::PlanLine;
use embr_proto::plan_line::Kind;

/// What the pages keep of a line. The master holds the plans of a thousand jobs.
const LONGEST_DETAIL: usize = 1000;

/// A line, above the lines of its inputs.
#[derive(Debug, Default)]
pub(super) struct Node {
    pub name: String,
    pub detail: String,
    pub kind: Kind,
    pub inputs: Vec<Node>,
    /// The place of its operator in the stage's outline, which has the metrics.
    pub operator: Option<u32>,
    /// The number of the stage whose rows it reads.
    pub stage: Option<u32>,
}

impl Node {
    pub fn new(kind: Kind, name: impl Into<String>, detail: impl Into<String>) -> Self {
        let on_one_line = |text: String| text.replace(char::is_control, " ");
        let name = on_one_line(name.into());
        let detail = on_one_line(detail.into());
        Self { name, detail, kind, ..Self::default() }
    }

    /// Each line before its inputs.
    pub fn into_lines(self) -> Vec<PlanLine> {
        let mut lines = Vec::new();
        let mut pending = vec![(self, 0)];
        while let Some((node, depth)) = pending.pop() {
            let Self { name, mut detail, kind, inputs, operator, stage } = node;
            if detail.len() > LONGEST_DETAIL {
                detail.truncate(detail.floor_char_boundary(LONGEST_DETAIL));
                detail.push('…');
            }
            lines.push(PlanLine { depth, name, detail, kind: kind.into(), operator, stage });
            pending.extend(inputs.into_iter().rev().map(|input| (input, depth + 1)));
        }
        lines
    }

    /// The lines below this one that read other stages.
    pub fn into_readers(self) -> Vec<Self> {
        let mut readers = Vec::new();
        let mut pending = vec![self];
        while let Some(node) = pending.pop() {
            match node.stage {
                Some(_) => readers.push(node),
                None => pending.extend(node.inputs),
            }
        }
        readers
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Each line, with what stands before it and before the lines of its inputs.
        let mut pending = vec![(self, String::new(), String::new())];
        while let Some((node, lead, margin)) = pending.pop() {
            let colon = if node.detail.is_empty() { "" } else { ": " };
            writeln!(f, "{lead}{}{colon}{}", node.name, node.detail)?;
            for (from_last, input) in node.inputs.iter().rev().enumerate() {
                let [branch, below] = if from_last == 0 { ["+- ", "   "] } else { [":- ", ":  "] };
                pending.push((input, format!("{margin}{branch}"), format!("{margin}{below}")));
            }
        }
        Ok(())
    }
}
