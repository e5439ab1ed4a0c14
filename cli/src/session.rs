//! The session of a command that runs jobs itself.

use anyhow::Result;
use embr_driver::Session;

use crate::arguments::SessionArguments;

/// Does the work in a new session, which has cleaned up when this returns.
pub async fn with_session(
    arguments: &SessionArguments,
    name: &str,
    work: impl AsyncFnOnce(&Session) -> Result<()>,
) -> Result<()> {
    let builder = arguments
        .settings()?
        .into_iter()
        .fold(Session::builder().name(name), |builder, (key, value)| builder.setting(key, value));
    let session = builder.connect().await?;
    let outcome = work(&session).await;
    session.stop().await?;
    outcome
}
