//! The flags of `spark-submit` that embr has no use for, so that a command line need not be edited.

use anyhow::{Result, bail};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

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
    (
        &["executor-memory", "executor-cores", "total-executor-cores", "num-executors", "queue"],
        "applications share the workers as those were started",
    ),
    (&["py-files"], "there is no Python"),
    (&["deploy-mode", "supervise"], "the script runs here"),
    (&["verbose"], "EMBR_LOG sets how much is logged"),
];
/// Without these a script would lack files, or act as another user.
const REFUSED: [&str; 4] = ["archives", "proxy-user", "principal", "keytab"];
const WITHOUT_VALUE: [&str; 2] = ["supervise", "verbose"];

fn names() -> impl Iterator<Item = &'static str> {
    PASSED_OVER.iter().flat_map(|(names, _)| names.iter().copied()).chain(REFUSED)
}

/// The names of those that were given.
pub struct SparkFlags(Vec<&'static str>);

impl SparkFlags {
    /// Says in one line each which flags have no effect, or refuses one that would have.
    pub fn report(&self) -> Result<()> {
        if let Some(name) = self.0.iter().find(|name| REFUSED.contains(name)) {
            bail!("--{name} is not supported");
        }
        for (names, reason) in PASSED_OVER {
            for name in names.iter().filter(|name| self.0.contains(name)) {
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
        Ok(Self(names().filter(|name| matches.contains_id(name)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
