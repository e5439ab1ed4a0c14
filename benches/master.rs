//! Prints the seconds that a master takes over one job, when its workers finish each task at once.
//!
//! `bench_master URL WORKERS TASKS`

use std::time::Instant;

use ballista_core::BALLISTA_PROTOCOL_VERSION;
use ballista_core::serde::protobuf::scheduler_grpc_client::SchedulerGrpcClient;
use ballista_core::serde::protobuf::*;
use ballista_core::serde::scheduler as specification;
use embr_driver::Session;
use embr_proto::net::{self, Address, Key, MasterUrl};
use embr_proto::{VERSION, WorkerInfo};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const CORES: u32 = 8;

async fn pretend_to_work(
    master: Address,
    number: u32,
    joined: tokio::sync::mpsc::Sender<()>,
) -> Result<()> {
    let channel = net::connect_master(&master, &Key::read(&Key::default_path()), None).await?;
    let id = format!("worker-{number}");
    let host = "127.0.0.1".to_owned();
    let info = WorkerInfo {
        id: id.clone(),
        host: host.clone(),
        cores: CORES,
        embr_version: VERSION.into(),
        ..Default::default()
    };
    let mut commands = net::master_client(channel.clone()).join_worker(info).await?.into_inner();
    drop(joined);
    let metadata = Some(ExecutorRegistration {
        id: id.clone(),
        host: Some(host),
        specification: Some(
            specification::ExecutorSpecification::default().with_vcores(CORES).into(),
        ),
        os_info: Some(specification::ExecutorOperatingSystemSpecification::default().into()),
        ballista_protocol_version: BALLISTA_PROTOCOL_VERSION,
        ..Default::default()
    });
    let finished = |TaskDefinition { task_id, job_id, stage_id, stage_attempt_num, .. }| {
        let status = Some(task_status::Status::Successful(SuccessfulTask {
            executor_id: id.clone(),
            ..Default::default()
        }));
        TaskStatus { task_id, job_id, stage_id, stage_attempt_num, status, ..Default::default() }
    };
    let mut scheduler = SchedulerGrpcClient::new(channel);
    let mut task_status = Vec::new();
    while !task_status.is_empty() || commands.message().await?.is_some() {
        let poll =
            PollWorkParams { metadata: metadata.clone(), num_free_vcores: CORES, task_status };
        task_status =
            scheduler.poll_work(poll).await?.into_inner().tasks.into_iter().map(finished).collect();
    }
    Ok(())
}

#[tokio::main]
async fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [url, workers, tasks] = &arguments[..] else {
        return Err("usage: bench_master URL WORKERS TASKS".into());
    };
    let MasterUrl::Cluster(address) = url.parse()? else {
        return Err("the URL must be a cluster's".into());
    };
    let (joined, mut all_joined) = tokio::sync::mpsc::channel(1);
    for number in 0..workers.parse()? {
        tokio::spawn(pretend_to_work(address.clone(), number, joined.clone()));
    }
    drop(joined);
    all_joined.recv().await;
    let session = Session::builder().master(url).connect().await?;
    let tasks = tasks.parse()?;
    let rows = session.parallelize(0..tasks, tasks)?;
    let started = Instant::now();
    rows.collect::<i64>().await?;
    println!("{}", started.elapsed().as_secs_f64());
    Ok(())
}
