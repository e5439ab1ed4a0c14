//! What is lost on the way between Ballista's processes.

use ballista_core::error::BallistaError;
use ballista_core::execution_plans::UnresolvedShuffleExec;
use ballista_core::serde::protobuf::failed_task::FailedReason;
use ballista_core::serde::protobuf::{ExecutionError, FailedTask};
use datafusion::error::Result;
use datafusion::physical_plan::Partitioning;
use datafusion::physical_plan::projection::ProjectionExec;
use embr_engine::codec::{decode_plan, encode_plan};
use embr_engine::plan::Planner;
use embr_proto::Failure;
use embr_proto::failure::Kind;
use embr_sql::{SqlSession, Statement};

use super::*;

fn round_trip(plan: Plan) -> Result<Plan> {
    decode_plan(&encode_plan(plan)?, &session::state(config()).task_ctx())
}

/// The guard is in `sql/src/resolve/window.rs`, which computes a window's keys before its shuffle.
#[tokio::test]
async fn a_shuffle_by_a_function_of_ours_cannot_be_read_back() {
    let query = SqlSession::default().sql("SELECT soundex(k) FROM VALUES ('a'), ('b') t(k)");
    let Ok(Statement::Query(frame)) = query else { panic!("this is no query") };
    let planner = Planner::default();
    let logical = planner.optimize(frame.plan().clone()).unwrap();
    let plan = planner.physical(&logical, Tuning::default()).await.unwrap();
    round_trip(plan.clone()).unwrap();

    let projection = plan.downcast_ref::<ProjectionExec>().unwrap();
    let by_function = Partitioning::Hash(vec![projection.expr()[0].expr.clone()], 2);
    let shuffle = UnresolvedShuffleExec::new(1, projection.input().schema(), by_function);
    let message = round_trip(Arc::new(shuffle)).unwrap_err().to_string();
    assert!(message.contains("soundex"), "{message}");
}

/// The guard is `worker/src/tasks.rs`, which reports a `Failure` through embr's own channel.
#[test]
fn an_error_arrives_as_text_alone() {
    let failure = Failure { key: "group 7".into(), ..Failure::new(Kind::RError, "no rows") };
    let error = BallistaError::DataFusionError(Box::new(embr_engine::failure(failure)));
    let reported = FailedTask::from(error);
    assert!(reported.error.contains("no rows"), "{reported:?}");

    let rest = FailedTask { error: String::new(), ..reported };
    let without_details = Some(FailedReason::ExecutionError(ExecutionError {}));
    assert_eq!(rest, FailedTask { failed_reason: without_details, ..Default::default() });
}
