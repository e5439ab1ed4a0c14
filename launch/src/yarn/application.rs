//! Submits an application to YARN, and follows it.

use async_trait::async_trait;
use embr_hadoop::{Identity, Server, is_secured, without_stack};
use embr_proto::net::{Address, Key};

use super::messages::report::State as YarnState;
use super::messages::{
    AboutApplication, ApplicationId, FinalStatus, NewApplication, Report, ReportResponse, Resource,
    Submission, SubmitRequest,
};
use super::resource_manager::{self, FOR_CLIENTS};
use super::{launch_context, worker_resource};
use crate::error::{Context, refuse};
use crate::manager::{Job, State};
use crate::staging::Staging;
use crate::{Plan, Result};

/// A master keeps no rows in memory.
const MASTER_RESOURCE: Resource = Resource { megabytes: 896, cores: 1 };

pub(super) struct Application {
    id: ApplicationId,
    manager: Server,
}

impl Application {
    pub async fn submit(plan: &Plan, staging: &Staging, key: &Key) -> Result<Self> {
        check_protection(plan)?;
        let identity = match is_secured(&plan.hadoop) {
            true => Identity::Ticket(plan.login.clone()),
            false => Identity::User(plan.user.clone()),
        };
        let mut manager = resource_manager::find(&FOR_CLIENTS, &plan.hadoop, identity)?;
        let NewApplication { id, largest } = manager.call("getNewApplication", &()).await?;
        check_fits(worker_resource(plan), largest)?;
        staging.fill(plan, key).await?;
        let token = match is_secured(&plan.hadoop) {
            true => staging.token_for(&resource_manager::principal(&plan.hadoop)?, plan).await?,
            false => None,
        };
        let arguments = ["launch", "master", "."].map(String::from);
        let submission = Submission {
            id,
            name: plan.name.clone(),
            queue: plan.queue.clone(),
            launch: launch_context(staging, &arguments, token).await?,
            // A second master would have another address, and none of the first one's state.
            most_attempts: 1,
            resource: MASTER_RESOURCE,
            r#type: "embr".into(),
        };
        let request = SubmitRequest { submission };
        let submitted = manager.call::<()>("submitApplication", &request).await;
        let mut application = Self { id, manager };
        if submitted.is_err() {
            // It may be only the reply that was lost.
            application.kill().await.ok();
        }
        submitted.context("YARN has not taken the application")?;
        Ok(application)
    }
}

#[async_trait]
impl Job for Application {
    fn name(&self) -> String {
        format!("YARN's application_{}_{:04}", self.id.cluster_timestamp, self.id.number)
    }

    async fn state(&mut self) -> Result<State> {
        let request = AboutApplication { id: self.id };
        match self.manager.call("getApplicationReport", &request).await {
            Ok(ReportResponse { report }) => Ok(state_of(&report)),
            Err(error) if error.is("ApplicationNotFoundException") => {
                Ok(State::Ended("is no longer known to the ResourceManager".into()))
            }
            Err(error) => Err(error.into()),
        }
    }

    async fn kill(&mut self) -> Result<()> {
        Ok(self.manager.call("forceKillApplication", &AboutApplication { id: self.id }).await?)
    }
}

/// The master signs in with a token, and cannot sign or encrypt its calls with that.
fn check_protection(plan: &Plan) -> Result<()> {
    match plan.hadoop.get("hadoop.rpc.protection") {
        Some(offered) if !offered.to_lowercase().contains("authentication") => {
            refuse!("a YARN with hadoop.rpc.protection={offered} is not supported")
        }
        _ => Ok(()),
    }
}

/// YARN itself would say so only to the master, after the wait in the queue.
fn check_fits(worker: Resource, largest: Resource) -> Result<()> {
    if worker.megabytes > largest.megabytes {
        refuse!(
            "spark.executor.memory and its overhead come to {} MB, and YARN's largest container has {} MB",
            worker.megabytes,
            largest.megabytes
        );
    } else if worker.cores > largest.cores {
        refuse!(
            "spark.executor.cores is {}, and YARN's largest container has {} cores",
            worker.cores,
            largest.cores
        );
    }
    Ok(())
}

fn state_of(report: &Report) -> State {
    let diagnostics = without_stack(&report.diagnostics);
    match report.state() {
        YarnState::New | YarnState::NewSaving | YarnState::Submitted | YarnState::Accepted => {
            let said = if diagnostics.is_empty() { "" } else { ". YARN says: " };
            State::Queued(format!("it is in the queue {}{said}{diagnostics}", report.queue))
        }
        YarnState::Running => match u16::try_from(report.port) {
            Ok(port @ 1..) => State::Running(Address { host: report.host.clone(), port }),
            _ => State::Changing,
        },
        YarnState::Finished | YarnState::Failed | YarnState::Killed => {
            State::Ended(match report.final_status() {
                FinalStatus::Succeeded => "has ended".into(),
                FinalStatus::Killed => format!("was killed: {diagnostics}"),
                FinalStatus::Failed | FinalStatus::Undefined => {
                    format!("has failed: {diagnostics}")
                }
            })
        }
    }
}
