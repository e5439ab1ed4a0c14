//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::{Args, Parser, Subcommand};
use embr_driver::internal::{self as settings, Settings};
use serde::{Deserialize, Serialize};

use crate::spark_flags::SparkFlags;

/// A small Spark for R.
#[derive(Parser)]
#[command(name = "embr", version)]
pub enum Command {
    /// Run a cluster's master
    Master(MasterArguments),
    /// Run a worker, which may start before its master
    Worker(WorkerArguments),
    /// Run an R script, and exit with its status
    Submit(SubmitArguments),
    /// Start R with SparkR attached and a session open
    Shell(SessionArguments),
    /// Run Spark SQL statements from -e, the standard input or a prompt
    Sql {
        #[command(flatten)]
        session: SessionArguments,
        /// The statements to run, separated by semicolons
        #[arg(short, long, value_name = "QUERY", allow_hyphen_values = true)]
        execute: Option<String>,
    },
    /// Stream the lines of files through a program on the workers
    Pipe(PipeArguments),
    /// Offer R packages' functions and scripts over HTTP, as OpenCPU does
    Serve(ServeArguments),
    /// List a cluster's workers and applications
    Status(ClusterArguments),
    /// Compare R and its packages on this machine and on a cluster's workers
    Doctor {
        /// The cluster's master [default: check only this machine]
        #[arg(long, value_name = "URL", env = "EMBR_MASTER")]
        master: Option<String>,
    },
    /// Install embr's R packages, for use from plain R or RStudio
    InstallR {
        /// Also install the alias packages SparkR and sparklyr, so that library() of either gives embr
        #[arg(long)]
        aliases: bool,
        /// The R library to install into [default: the first that is writable]
        #[arg(long, value_name = "DIR")]
        lib: Option<PathBuf>,
    },
    /// Print the completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Serve the R package over the standard streams
    #[command(hide = true)]
    RBackend,
    /// Be one of the processes of a cluster on YARN or Slurm
    #[command(hide = true, subcommand)]
    Launch(LaunchRole),
}

#[derive(Subcommand)]
pub enum LaunchRole {
    /// Start and end the cluster that the standard input describes
    Cluster,
    /// Be its master, with the staged files in a folder
    Master { folder: PathBuf },
    /// Be one of its workers
    Worker {
        folder: PathBuf,
        master: String,
        cores: usize,
        engine_megabytes: usize,
        r_megabytes: usize,
    },
}

#[derive(Args, Serialize, Deserialize)]
pub struct MasterArguments {
    /// The address to listen on [default: 127.0.0.1]
    #[arg(long)]
    pub host: Option<String>,
    /// The port for workers and drivers, or 0 for any [default: 7077]
    #[arg(long)]
    pub port: Option<u16>,
    /// The port of the web UI, or 0 for any [default: 8080]
    #[arg(long, value_name = "PORT")]
    pub webui_port: Option<u16>,
    /// Where uploaded data is kept [default: the temporary folder]
    #[arg(long, value_name = "DIR")]
    pub work_dir: Option<PathBuf>,
    /// Where the event logs of applications are kept [default: history in EMBR_HOME, or ~/.embr]
    #[arg(long, value_name = "DIR")]
    pub history_dir: Option<PathBuf>,
    /// Ask for the web UI's token on loopback too
    #[arg(long, num_args = 0, default_missing_value = "true")]
    pub require_token: Option<bool>,
    /// A certificate chain as PEM, with which the web UI serves HTTPS
    #[arg(long, value_name = "FILE")]
    pub tls_cert: Option<PathBuf>,
    /// Its private key as PEM [default: in the same file]
    #[arg(long, value_name = "FILE")]
    pub tls_key: Option<PathBuf>,
}

#[derive(Args, Serialize, Deserialize)]
pub struct WorkerArguments {
    /// The master, as spark://HOST:PORT
    #[arg(value_name = "URL")]
    pub master: String,
    /// The address at which the master and other workers reach this one [default: 127.0.0.1]
    #[arg(long)]
    pub host: Option<String>,
    /// The port to listen on [default: any]
    #[arg(long)]
    pub port: Option<u16>,
    /// The address that the others use instead, as in a container or behind NAT [default: --host and --port]
    #[arg(long, value_name = "HOST[:PORT]")]
    pub advertise: Option<String>,
    /// How many tasks and R processes run at once [default: all cores]
    #[arg(long, value_name = "N")]
    pub cores: Option<usize>,
    /// Memory for sorts, joins and caches, such as 8g [default: half of the machine's]
    #[arg(long, value_name = "SIZE")]
    pub memory: Option<String>,
    /// Where shuffle files, spills and caches are kept [default: the temporary folder]
    #[arg(long, value_name = "DIR")]
    pub work_dir: Option<PathBuf>,
    /// How long running jobs get after SIGTERM; a second signal stops at once [default: 20]
    #[arg(long, value_name = "SECONDS")]
    pub drain_seconds: Option<u64>,
}

#[derive(Args)]
pub struct ClusterArguments {
    /// The cluster's master
    #[arg(long, value_name = "URL", env = "EMBR_MASTER", default_value = "spark://127.0.0.1:7077")]
    pub master: String,
}

#[derive(Args)]
pub struct SessionArguments {
    /// local, local[N], local[*], spark://HOST:PORT, embr://HOST:PORT, yarn or slurm [default: local[*]]
    #[arg(long, value_name = "URL", env = "EMBR_MASTER")]
    master: Option<String>,
    /// The application's name
    #[arg(long)]
    name: Option<String>,
    /// A setting; may be given several times
    #[arg(short, long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    conf: Vec<(String, String)>,
    /// A file with a setting on each line, as in spark-defaults.conf; --conf wins over it
    #[arg(long, value_name = "FILE")]
    properties_file: Option<PathBuf>,
    /// Files to put in the working folder of R functions and piped commands
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    files: Vec<PathBuf>,
}

#[derive(Args)]
pub struct SubmitArguments {
    #[command(flatten)]
    pub session: SessionArguments,
    #[command(flatten)]
    pub spark_flags: SparkFlags,
    /// The R script, and then its arguments
    #[arg(value_name = "SCRIPT.R [ARGS]", required = true, trailing_var_arg = true)]
    pub script_and_arguments: Vec<OsString>,
}

#[derive(Args)]
pub struct PipeArguments {
    #[command(flatten)]
    pub session: SessionArguments,
    /// A file, folder or glob
    #[arg(long, value_name = "PATH")]
    pub input: PathBuf,
    /// A new folder for the lines [default: print them, in the order of the input]
    #[arg(long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// About how many times the command is started [default: once for each slot]
    #[arg(long, value_name = "N")]
    pub partitions: Option<std::num::NonZeroUsize>,
    /// With `wrapper.R FILE FUNCTION`, call the function in the workers' warm R processes
    #[arg(long)]
    pub warm: bool,
    /// The program, and then its arguments
    #[arg(value_name = "COMMAND [ARGS]", required = true, trailing_var_arg = true)]
    pub command: Vec<String>,
}

#[derive(Args)]
pub struct ServeArguments {
    #[command(flatten)]
    pub session: SessionArguments,
    /// The packages whose exports and scripts may be run
    #[arg(long, value_name = "PKG", required = true, num_args = 1.., value_delimiter = ',')]
    pub allow: Vec<String>,
    /// The address to listen on
    #[arg(long, default_value = settings::LOOPBACK)]
    pub host: String,
    /// The port, or 0 for any
    #[arg(long, default_value_t = 5656)]
    pub port: u16,
    /// Ask for the token on loopback too
    #[arg(long)]
    pub require_token: bool,
    /// A certificate chain as PEM, with which to serve HTTPS
    #[arg(long, value_name = "FILE")]
    pub tls_cert: Option<PathBuf>,
    /// Its private key as PEM [default: in the same file]
    #[arg(long, value_name = "FILE")]
    pub tls_key: Option<PathBuf>,
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) =
        text.split_once('=').filter(|(key, _)| !key.is_empty()).ok_or("write it as KEY=VALUE")?;
    Ok((key.into(), value.into()))
}

/// A key, and after spaces, `=` or `:` its value.
fn property(line: &str) -> Option<(String, String)> {
    let line = Some(line.trim()).filter(|line| !line.starts_with(['#', '!']))?;
    let (key, rest) = line.split_at(line.find([' ', '\t', '=', ':'])?);
    let rest = rest.trim_start();
    Some((key.into(), rest.strip_prefix(['=', ':']).unwrap_or(rest).trim_start().into()))
}

impl SessionArguments {
    /// The arguments as settings, checked before anything starts.
    pub fn settings(&self) -> Result<Settings> {
        let mut all = Settings::new();
        if let Some(path) = &self.properties_file {
            let unreadable = |error| anyhow!("cannot read {}: {error}", path.display());
            all.extend(
                std::fs::read_to_string(path).map_err(unreadable)?.lines().filter_map(property),
            );
        }
        all.extend(self.conf.iter().cloned());
        all.extend(self.master.clone().map(|url| (settings::MASTER.key.into(), url)));
        all.extend(self.name.clone().map(|name| (settings::APP_NAME.key.into(), name)));
        if !self.files.is_empty() {
            let absolute = |path: &PathBuf| {
                anyhow::ensure!(path.is_file(), "--files: {} is not a file", path.display());
                Ok(std::path::absolute(path)?.to_string_lossy().into_owned())
            };
            let paths = self.files.iter().map(absolute).collect::<Result<Vec<_>>>()?;
            all.insert(settings::FILES.key.into(), paths.join(","));
        }
        settings::master(&all)?;
        Ok(all)
    }
}
