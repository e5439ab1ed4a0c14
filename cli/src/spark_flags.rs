//! The flags of `spark-submit` that are Spark's alone, so that a command line need not be edited.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use embr_driver::internal::{self as settings, Setting, Settings};
use embr_proto::net::MasterUrl;

/// Flags that size a cluster on YARN or Slurm, and the settings that they stand for.
const SIZING: [(&str, &Setting); 4] = [
    ("num-executors", &settings::WORKERS),
    ("executor-cores", &settings::WORKER_CORES),
    ("executor-memory", &settings::WORKER_MEMORY),
    ("queue", &settings::YARN_QUEUE),
];

/// Flags that stand for settings with any master.
const KERBEROS: [(&str, &Setting); 2] =
    [("keytab", &settings::KEYTAB), ("principal", &settings::PRINCIPAL)];

/// Flags that change no result, and why they do nothing.
const PASSED_OVER: [(&[&str], &str); 5] = [
    (
        &[
            "class",
            "jars",
            "packages",
            "exclude-packages",
            "repositories",
            "driver-class-path",
            "driver-java-options",
            "driver-library-path",
            "driver-memory",
            "driver-cores",
        ],
        "there is no JVM",
    ),
    (&["total-executor-cores"], "an application uses all the workers of its cluster"),
    (&["py-files"], "there is no Python"),
    (&["deploy-mode", "supervise"], "the script runs here"),
    (&["verbose"], "EMBR_LOG sets how much is logged"),
];
/// Without these a script would lack files, or act as another user.
const REFUSED: [&str; 2] = ["archives", "proxy-user"];
const WITHOUT_VALUE: [&str; 2] = ["supervise", "verbose"];

fn names() -> impl Iterator<Item = &'static str> {
    let passed_over = PASSED_OVER.iter().flat_map(|(names, _)| names.iter().copied());
    passed_over.chain(REFUSED).chain(SIZING.into_iter().chain(KERBEROS).map(|(name, _)| name))
}

/// Those that were given, with the last value of each.
pub struct SparkFlags(BTreeMap<&'static str, String>);

impl SparkFlags {
    /// Adds the settings that flags stand for. Says in one line each which flags have no effect, or
    /// refuses one that would have.
    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        if let Some(name) = self.0.keys().find(|name| REFUSED.contains(name)) {
            bail!("--{name} is not supported");
        }
        for (name, setting) in KERBEROS {
            settings.extend(self.0.get(name).map(|value| (setting.key.into(), value.clone())));
        }
        let is_managed = matches!(settings::master(settings)?, MasterUrl::Managed(_));
        for (name, setting) in SIZING {
            let Some(value) = self.0.get(name) else { continue };
            settings.insert(setting.key.into(), value.clone());
            if !is_managed {
                eprintln!("embr: --{name} has no effect, unless the master is yarn or slurm");
            }
        }
        for (names, reason) in PASSED_OVER {
            for name in names.iter().filter(|name| self.0.contains_key(*name)) {
                eprintln!("embr: --{name} has no effect, since {reason}");
            }
        }
        Ok(())
    }
}

impl Args for SparkFlags {
    fn augment_args(command: Command) -> Command {
        command.args(names().map(|name| {
            let flag = Arg::new(name).long(name).hide(true).action(ArgAction::Append);
            match WITHOUT_VALUE.contains(&name) {
                true => flag.num_args(0).default_missing_value("true"),
                false => flag.allow_hyphen_values(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SparkFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |name| Some((name, matches.get_many::<String>(name)?.next_back()?.clone()));
        Ok(Self(names().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
