//! Hadoop's YARN, through its own RPC.
//!
//! The launcher is YARN's client, in `application`. embr's master is the ApplicationMaster, in
//! `containers`. Both reach the ResourceManager through `resource_manager`.

mod application;
mod containers;
mod resource_manager;

#[allow(missing_docs, reason = "the .proto file documents what needs it")]
mod messages {
    include!(concat!(env!("OUT_DIR"), "/yarn.rs"));
}

use async_trait::async_trait;
use embr_hadoop::{Token, credentials};
use embr_proto::net::Key;

use crate::error::Context;
use crate::manager::{Job, Manager};
use crate::staging::{PROGRAM_FILE, Staging};
use crate::supervisor::Supervision;
use crate::{Plan, Result};
use messages::local_resource::{Type, Visibility};
use messages::{LaunchContext, LocalResource, NamedFile, Resource, Url};

pub(crate) struct Yarn;

#[async_trait]
impl Manager for Yarn {
    async fn submit(&self, plan: Plan, staging: &Staging, key: &Key) -> Result<Box<dyn Job>> {
        Ok(Box::new(application::Application::submit(&plan, staging, key).await?))
    }

    async fn node_name(&self) -> Result<String> {
        std::env::var("NM_HOST").context("YARN has not named the node in NM_HOST")
    }

    async fn supervise(&self, supervision: Supervision<'_>) -> Result<()> {
        containers::supervise(supervision).await
    }
}

fn worker_resource(plan: &Plan) -> Resource {
    Resource { megabytes: plan.size.total_megabytes() as i64, cores: plan.size.cores as i32 }
}

/// How a container runs `embr`. A shell reads the arguments, so none of them may be a user's text.
/// The node fetches the staged files with `hdfs_token`.
async fn launch_context(
    staging: &Staging,
    arguments: &[String],
    hdfs_token: Option<Token>,
) -> Result<LaunchContext> {
    let files = staging.files().await?.into_iter().map(|file| {
        let url = Url {
            scheme: staging.system.scheme().into(),
            host: staging.system.host_str().map(String::from),
            port: staging.system.port().map_or(-1, i32::from),
            path: format!("{}/{}", staging.path, file.name),
        };
        let resource = LocalResource {
            url,
            size: file.size,
            timestamp: file.modified_ms,
            r#type: Type::File.into(),
            // Only its owner can read such a copy, and the node deletes it with the application.
            visibility: Visibility::Application.into(),
        };
        NamedFile { name: file.name.into(), resource }
    });
    // A node adds the end of the file `stderr` to what it says about a container that has failed.
    let command = format!(
        "exec ./{PROGRAM_FILE} {} 1><LOG_DIR>/stdout 2><LOG_DIR>/stderr",
        arguments.join(" ")
    );
    let tokens = hdfs_token.map(|token| credentials::encode(&[token]));
    Ok(LaunchContext { files: files.collect(), tokens, command: vec![command] })
}
