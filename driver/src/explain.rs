//! A frame's plans as text.

use datafusion::physical_plan::displayable;
use embr_sql::Frame;

use crate::Result;
use crate::application::Application;

pub(crate) async fn explain(
    application: &Application,
    frame: &Frame,
    extended: bool,
) -> Result<String> {
    let optimized =
        application.planner.optimize(application.caches.substitute(frame.plan().clone(), None)?)?;
    let physical = application.planner.physical(&optimized, application.tuning().await?).await?;
    let mut text = String::new();
    if extended {
        text = format!(
            "== Analyzed Logical Plan ==\n{}\n\n== Optimized Logical Plan ==\n{}\n\n",
            frame.plan().display_indent(),
            optimized.display_indent()
        );
    }
    Ok(format!("{text}== Physical Plan ==\n{}", displayable(physical.as_ref()).indent(false)))
}
