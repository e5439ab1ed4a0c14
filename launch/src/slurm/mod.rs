//! Slurm, through its commands.
//!
//! The master is the script of a batch job, or a step of the allocation that the driver runs in.
//! Each worker is a step of its own, so that it can be replaced alone. The staged files lie in a
//! folder that all nodes share.

mod allocation;
mod commands;
mod job;
mod steps;

use async_trait::async_trait;
use embr_proto::net::Key;

pub use allocation::Allocation;

use crate::error::{Context, refuse};
use crate::manager::{Job, Manager};
use crate::messages::Event;
use crate::staging::Staging;
use crate::supervisor::Supervision;
use crate::{Plan, Result};

/// The master writes its URL into this staged file, and its log into the other.
const ADDRESS_FILE: &str = "address";
const LOG_FILE: &str = "master.log";

pub(crate) struct Slurm;

#[async_trait]
impl Manager for Slurm {
    async fn submit(&self, mut plan: Plan, staging: &Staging, key: &Key) -> Result<Box<dyn Job>> {
        let folder = staging.local_path()?;
        plan.slurm.allocation = Allocation::of_this_process().await?;
        if let Some(allocation) = &plan.slurm.allocation {
            allocation.places_for(&plan)?;
            if !plan.slurm.flags.is_empty() {
                let text = "The settings embr.slurm.* have no effect inside an allocation";
                Event::Notice(text.into()).send();
            }
        }
        staging.fill(&plan, key).await?;
        // Over NFS, a file that was looked for before it was there can stay unseen for a minute.
        for name in [ADDRESS_FILE, LOG_FILE] {
            std::fs::write(folder.join(name), "").context(format!("cannot stage {name}"))?;
        }
        Ok(match &plan.slurm.allocation {
            Some(allocation) => Box::new(job::Step::start(allocation, folder)?),
            None => Box::new(job::Batch::submit(&plan, folder).await?),
        })
    }

    async fn node_name(&self) -> Result<String> {
        let node = std::env::var("SLURMD_NODENAME").context("Slurm has not named the node")?;
        let facts = commands::output("scontrol", &["show", "node", &node]).await?;
        match facts.split_whitespace().find_map(|fact| fact.strip_prefix("NodeAddr=")) {
            Some(address) => Ok(address.into()),
            None => refuse!("Slurm knows no address of the node {node}"),
        }
    }

    async fn supervise(&self, supervision: Supervision<'_>) -> Result<()> {
        steps::supervise(supervision).await
    }
}
