//! Plans as people read them: for `explain()`, and for the stages on the pages.
//!
//! A description follows a plan from its leaves, and keeps for each column the [`Term`] that a user
//! would write for it. An operator that only serves others, such as a projection of helper columns,
//! gets no line: its expressions appear where they are used. So no internal name can show, since
//! no text is ever taken from the plan's own display.
//!
//! [`Term`]: embr_sql::explain::Term

mod calls;
mod joins;
mod logical;
mod own;
mod physical;
mod projections;
mod rows;
mod tree;

use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::ExecutionPlan;

pub use embr_sql::explain::Names;
pub use physical::Stages;

/// The names of a plan's columns, which only the driver knows, as it sends them to the master.
pub fn encode_names(plan: &dyn ExecutionPlan) -> String {
    serde_json::to_string(&names_in(plan)).unwrap_or_default()
}

/// The inverse of [`encode_names`]. Without names, a plan shows how each column is computed.
pub fn decode_names(encoded: &str) -> Names {
    serde_json::from_str(encoded).unwrap_or_default()
}

fn names_in(plan: &dyn ExecutionPlan) -> Names {
    let mut names = Names::default();
    let mut pending = vec![plan];
    while let Some(node) = pending.pop() {
        node.schema().fields().iter().for_each(|field| names.add(field.name()));
        pending.extend(node.children().into_iter().map(|input| &**input));
    }
    names
}

/// A physical plan as a tree of lines, each above its inputs.
pub fn physical(plan: &dyn ExecutionPlan) -> String {
    Stages::new(&names_in(plan), |operator| operator).rows_of(plan).top.to_string()
}

/// A logical plan in the same form.
pub fn logical(plan: &LogicalPlan) -> String {
    let mut names = Names::default();
    let mut pending = vec![plan];
    while let Some(node) = pending.pop() {
        node.schema().fields().iter().for_each(|field| names.add(field.name()));
        pending.extend(node.inputs());
    }
    logical::describe(plan, &names).top.to_string()
}

#[cfg(test)]
mod tests;
