//! Partitions by range.

use datafusion::logical_expr::LogicalPlanBuilder;
use embr_engine::plan::Step;
use embr_sql::ast::{Expr, WindowSpec};
use embr_sql::{Frame, SqlType};

use crate::Result;
use crate::application::Application;

/// Cuts the rows, in the order of `keys`, into equal parts. Rows that tie stay together.
pub(crate) async fn repartition_by_range(
    application: &Application,
    frame: &Frame,
    keys: Vec<Expr>,
    partitions: Option<usize>,
) -> Result<Frame> {
    let partitions = match partitions {
        Some(partitions) => partitions,
        None => application.tuning().await?.shuffle_partitions,
    };
    let call = |name: &str, args: Vec<Expr>| Expr::call(name, args);
    let over = |function, order_by| Expr::Window {
        function: Box::new(function),
        spec: WindowSpec { order_by, ..WindowSpec::default() },
    };
    let long = Expr::long;
    let before = call("-", vec![over(call("rank", Vec::new()), keys), long(1)]);
    let total = over(call("count", vec![long(1)]), Vec::new());
    let part = call("div", vec![call("*", vec![before, long(partitions as i64)]), total]);
    let part = Expr::Cast { expr: Box::new(part), to: SqlType::Long, is_try: false };
    let numbered = application.append(frame, vec![part])?;
    let (kept, part) = numbered.columns().split_at(frame.columns().len());
    let assigned = Step::Assign(partitions).over(&numbered, vec![part[0].to_expr()])?;
    let plan = LogicalPlanBuilder::from(assigned.plan().clone());
    Ok(Frame::new(
        plan.project(kept.iter().map(|column| column.to_expr()))?.build()?,
        kept.to_vec(),
    ))
}
