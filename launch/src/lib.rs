//! Starts a cluster for one application on YARN or Slurm, and ends it with that application.
//!
//! Three kinds of process take part, and each is the `embr` program:
//!
//! 1. The driver describes the cluster in a [`Plan`], and starts a [`Launcher`] with it.
//! 2. The launcher ([`launch`]) stages the program, the plan and a new key, and submits a job to
//!    the cluster manager. It is a process of its own, so that it outlives a driver that is killed,
//!    and can end the job and delete the files.
//! 3. The job runs the master, whose [`supervise`] starts the workers and replaces those that are
//!    lost. The launcher renews a lease on it, so the job also ends if the launcher is killed.
//!
//! All that differs between YARN and Slurm is behind the trait `Manager`.

mod error;
mod failures;
mod handle;
mod launcher;
mod manager;
mod messages;
mod plan;
mod slurm;
mod staging;
mod supervisor;
mod yarn;

pub use error::{Error, Result};
pub use handle::Launcher;
pub use launcher::launch;
pub use plan::{Plan, Size, SlurmPlan, WorkerSize};
pub use staging::KEY_FILE;
pub use supervisor::{Node, RunningMaster, supervise};
