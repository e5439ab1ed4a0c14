//! JSON in the shapes of Spark's REST API and of its master's `/json/`.

use std::collections::BTreeMap;

use embr_proto::{ApplicationRecord, Page, State, WorkerInfo};
use serde_json::{Value, json};

use crate::pages::with_states;
use crate::query::Query;
use crate::summary::{Job, Stage, TaskSummary, elapsed};
use crate::{Application, Cluster, format, plain};

/// The release whose behaviour embr follows.
const SPARK_VERSION: &str = "3.5.0";

fn answer(json: &Value) -> Page {
    crate::page(200, "application/json", format!("{json:#}\n"))
}

fn time(ms: u64) -> Option<String> {
    (ms > 0).then(|| format::time(ms, "%FT%T%.3fGMT"))
}

/// Spark leaves out a field that has no value.
fn without_nulls(mut json: Value) -> Value {
    json.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    json
}

/// `path` follows `/api/v1/`. An application's own port shows `only` that one.
pub(crate) async fn respond(
    cluster: &dyn Cluster,
    only: Option<&str>,
    path: &str,
    query: &Query,
) -> Page {
    let is_visible = |id: &str| only.is_none_or(|only| only == id);
    let is_wanted = |status: &str| {
        query.all("status").next().is_none()
            || query.all("status").any(|wanted| wanted.eq_ignore_ascii_case(status))
    };
    let found = match &path.trim_end_matches('/').split('/').collect::<Vec<_>>()[..] {
        ["version"] => Some(json!({ "spark": SPARK_VERSION, "embr": embr_proto::VERSION })),
        ["applications"] => {
            let is_listed = |record: &&ApplicationRecord| {
                is_visible(&record.id)
                    && is_wanted(if record.ended_ms > 0 { "completed" } else { "running" })
            };
            Some(
                cluster
                    .applications()
                    .iter()
                    .filter(is_listed)
                    .take(query.get("limit").unwrap_or(usize::MAX))
                    .map(application)
                    .collect(),
            )
        }
        ["applications", id, rest @ ..] if is_visible(id) => {
            let mut found = cluster
                .application(id)
                .await
                .and_then(|application| part(&application, rest, query));
            if let (Some(Value::Array(items)), ["jobs" | "stages"]) = (&mut found, rest) {
                items.retain(|item| is_wanted(item["status"].as_str().unwrap_or_default()));
            }
            found
        }
        _ => None,
    };
    found.map_or_else(|| plain(404, "There is no such resource."), |json| answer(&json))
}

fn part(application: &Application, path: &[&str], query: &Query) -> Option<Value> {
    let stage_of = |id: &str| application.stages().find(|stage| id.parse() == Ok(stage.record.id));
    let detailed = |found: Stage<'_>| {
        let mut json = stage(found);
        json["tasks"] =
            found.tasks().map(|one| (one.record.id.to_string(), task(application, one))).collect();
        json
    };
    let workers = application.record.workers.iter();
    Some(match path {
        [] => self::application(&application.record),
        ["jobs"] => application.jobs().map(job).collect(),
        ["jobs", id] => job(application.job(id.parse().ok()?)?),
        ["stages"] => application.stages().map(stage).collect(),
        ["stages", id] => json!([detailed(stage_of(id)?)]),
        ["stages", id, "0"] => detailed(stage_of(id)?),
        ["stages", id, "0", "taskList"] => {
            let tasks = stage_of(id)?
                .tasks()
                .skip(query.get("offset").unwrap_or(0))
                .take(query.get("length").unwrap_or(20));
            tasks.map(|one| task(application, one)).collect()
        }
        ["executors"] => workers
            .filter(|worker| worker.left_ms == 0)
            .map(|worker| executor(application, worker))
            .collect(),
        ["allexecutors"] => workers.map(|worker| executor(application, worker)).collect(),
        ["environment"] => {
            json!({ "sparkProperties": Vec::from_iter(BTreeMap::from_iter(&application.record.settings)) })
        }
        _ => return None,
    })
}

fn application(record: &ApplicationRecord) -> Value {
    let is_over = record.ended_ms > 0;
    let updated = record.started_ms.max(record.ended_ms);
    let attempt = json!({
        "startTime": time(record.started_ms), "endTime": time(record.ended_ms).unwrap_or("1969-12-31T23:59:59.999GMT".into()),
        "lastUpdated": time(updated), "duration": elapsed(record.started_ms, record.ended_ms),
        "sparkUser": record.user, "completed": is_over, "appSparkVersion": SPARK_VERSION,
        "startTimeEpoch": record.started_ms, "endTimeEpoch": if is_over { record.ended_ms as i64 } else { -1 },
        "lastUpdatedEpoch": updated,
    });
    json!({ "id": record.id, "name": record.name, "attempts": [attempt] })
}

fn description(job: Job<'_>) -> Option<&String> {
    Some(&job.label().description).filter(|text| !text.is_empty())
}

fn job(job: Job<'_>) -> Value {
    let record = job.0;
    let totals = job.totals();
    let status = match record.state() {
        State::Pending | State::Running => "RUNNING",
        State::Succeeded => "SUCCEEDED",
        State::Failed | State::Cancelled => "FAILED",
        State::Lost => "UNKNOWN",
    };
    without_nulls(json!({
        "jobId": record.number, "name": job.call_site(), "description": description(job),
        "submissionTime": time(record.started_ms), "completionTime": time(record.ended_ms),
        "stageIds": record.stages.iter().map(|stage| stage.id).collect::<Value>(), "jobTags": [], "status": status,
        "numTasks": job.planned_tasks(), "numActiveTasks": totals.running, "numCompletedTasks": totals.succeeded,
        "numSkippedTasks": 0, "numFailedTasks": totals.failed, "numKilledTasks": totals.stopped,
        "numCompletedIndices": totals.succeeded, "numActiveStages": job.stages_in(State::Running),
        "numCompletedStages": job.stages_in(State::Succeeded), "numSkippedStages": 0,
        "numFailedStages": job.stages_in(State::Failed), "killedTasksSummary": {},
    }))
}

fn stage(stage: Stage<'_>) -> Value {
    let totals = stage.totals();
    let (start, end) = stage.span().unwrap_or_default();
    let status = match stage.state() {
        State::Pending => "PENDING",
        State::Running => "ACTIVE",
        State::Succeeded => "COMPLETE",
        _ if start == 0 => "SKIPPED",
        _ => "FAILED",
    };
    let reason =
        stage.job.0.failure.as_ref().filter(|_| status == "FAILED").map(ToString::to_string);
    without_nulls(json!({
        "status": status, "stageId": stage.record.id, "attemptId": 0, "numTasks": stage.planned_tasks(),
        "numActiveTasks": totals.running, "numCompleteTasks": totals.succeeded, "numFailedTasks": totals.failed,
        "numKilledTasks": totals.stopped, "numCompletedIndices": totals.succeeded,
        "submissionTime": time(start), "firstTaskLaunchedTime": time(start), "completionTime": time(end),
        "failureReason": reason, "executorRunTime": totals.elapsed_ms,
        "inputBytes": totals.input.bytes, "inputRecords": totals.input.rows,
        "shuffleReadBytes": totals.shuffle_read.bytes, "shuffleReadRecords": totals.shuffle_read.rows,
        "shuffleWriteBytes": totals.written.bytes, "shuffleWriteRecords": totals.written.rows,
        "diskBytesSpilled": totals.spilled_bytes, "name": stage.job.call_site(),
        "description": description(stage.job), "details": stage.headline(), "schedulingPool": "default",
    }))
}

fn task(application: &Application, task: TaskSummary<'_>) -> Value {
    let record = task.record;
    let [input, read, written] =
        [record.input, record.shuffle_read, record.written].map(Option::unwrap_or_default);
    let status = match task.state {
        State::Pending | State::Running => "RUNNING",
        State::Succeeded => "SUCCESS",
        State::Failed => "FAILED",
        State::Cancelled | State::Lost => "KILLED",
    };
    let host = application
        .record
        .workers
        .iter()
        .find(|worker| worker.id == record.worker_id)
        .map(|worker| &worker.host);
    json!({
        "taskId": record.id, "index": record.id, "attempt": 0, "launchTime": time(record.started_ms),
        "duration": task.elapsed(), "executorId": record.worker_id, "host": host, "status": status, "speculative": false,
        "taskMetrics": {
            "executorRunTime": task.elapsed(), "diskBytesSpilled": record.spilled_bytes,
            "inputMetrics": { "bytesRead": input.bytes, "recordsRead": input.rows },
            "shuffleReadMetrics": { "recordsRead": read.rows },
            "shuffleWriteMetrics": { "bytesWritten": written.bytes, "recordsWritten": written.rows },
        },
    })
}

fn executor(application: &Application, worker: &WorkerInfo) -> Value {
    let work = application.work_of(worker);
    let (blocks, cached) = application.cached_on(worker);
    without_nulls(json!({
        "id": worker.id, "hostPort": worker.address(), "isActive": worker.left_ms == 0,
        "rddBlocks": blocks, "memoryUsed": cached, "totalCores": worker.cores, "maxTasks": worker.cores,
        "activeTasks": work.running, "failedTasks": work.failed, "completedTasks": work.succeeded,
        "totalTasks": work.running + work.failed + work.succeeded + work.stopped, "totalDuration": work.elapsed_ms,
        "totalGCTime": 0, "totalInputBytes": work.input.bytes, "totalShuffleRead": work.shuffle_read.bytes,
        "totalShuffleWrite": work.written.bytes, "isExcluded": false, "maxMemory": worker.memory,
        "addTime": time(worker.joined_ms), "removeTime": time(worker.left_ms), "executorLogs": {},
    }))
}

/// Memory is in mebibytes here. A core counts as used while R is at work on it.
pub(crate) async fn master(cluster: &dyn Cluster) -> Page {
    let master = cluster.master();
    let applications = cluster.applications();
    let mut workers = Vec::new();
    for (worker, state) in with_states(cluster, &master.workers).await {
        let used = state.map_or(0, |state| state.busy_processes.min(worker.cores));
        workers.push(json!({
            "id": worker.id, "host": worker.host, "port": worker.port, "cores": worker.cores, "coresused": used,
            "coresfree": worker.cores - used, "memory": worker.memory >> 20,
            "state": if worker.left_ms == 0 { "ALIVE" } else { "DEAD" },
        }));
    }
    let alive = || workers.iter().filter(|worker| worker["state"] == "ALIVE");
    let sum = |field: &str| alive().filter_map(|worker| worker[field].as_u64()).sum::<u64>();
    let describe = |record: &ApplicationRecord| {
        let state = match record.state() {
            State::Pending | State::Running => "RUNNING",
            State::Succeeded => "FINISHED",
            State::Cancelled => "KILLED",
            State::Failed | State::Lost => "UNKNOWN",
        };
        json!({
            "id": record.id, "starttime": record.started_ms, "name": record.name, "user": record.user,
            "submitdate": format::time(record.started_ms, "%a %b %d %T UTC %Y"), "state": state,
            "duration": elapsed(record.started_ms, record.ended_ms),
        })
    };
    let listed = |is_over| {
        applications
            .iter()
            .filter(|record| (record.ended_ms > 0) == is_over)
            .map(describe)
            .collect::<Value>()
    };
    answer(&json!({
        "url": master.url, "workers": workers, "aliveworkers": alive().count(), "cores": sum("cores"),
        "coresused": sum("coresused"), "memory": sum("memory"), "activeapps": listed(false),
        "completedapps": listed(true), "activedrivers": [], "completeddrivers": [], "status": "ALIVE",
    }))
}
