//! The options of one read or write, on top of the session's `spark.cassandra.*` settings.

use std::collections::BTreeMap;

use datafusion::common::{plan_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::settings::{self, Setting, Settings};
use scylla::statement::Consistency;
use serde::{Deserialize, Serialize};

use super::Login;
use crate::{Options, from_sql};

const PREFIX: &str = "spark.cassandra.";

/// The settings that only tune Spark's connector, without their prefix.
const TUNING: &str = "concurrent.reads connection.compression connection.connectionsPerExecutorMax \
    connection.keepAliveMS connection.localConnectionsPerExecutor \
    connection.quietPeriodBeforeCloseMS connection.reconnectionDelayMS.max \
    connection.reconnectionDelayMS.min connection.remoteConnectionsPerExecutor \
    connection.resolveContactPoints connection.ssl.enabledAlgorithms connection.ssl.keyStore.password \
    connection.ssl.keyStore.type connection.ssl.protocol connection.ssl.trustStore.password \
    connection.ssl.trustStore.type connection.timeoutBeforeCloseMS input.metrics input.readsPerSec \
    input.throughputMBPerSec output.batch.grouping.buffer.size output.batch.grouping.key \
    output.batch.size.bytes output.batch.size.rows output.metrics output.throughputMBPerSec \
    sql.inClauseToFullScanConversionThreshold sql.inClauseToJoinConversionThreshold";

/// A read or write, as the user has asked for it. It holds a password, and so has no `Debug`.
pub struct Request {
    /// How to connect.
    pub login: Login,
    /// Whether an overwrite may empty the table.
    pub may_truncate: bool,
    pub(super) table: String,
    pub(super) pushes_filters: bool,
    pub(super) split_count: Option<usize>,
    pub(super) settings: Settings,
}

impl Request {
    /// Takes the options of both directions, since a view serves both. A relative file starts at
    /// `folder`.
    pub fn parse(
        given: &BTreeMap<String, String>,
        session: &Settings,
        folder: &str,
    ) -> Result<Self> {
        let mut others = given.clone();
        let is_setting =
            |name: &String, _: &mut String| squashed(name).starts_with(&squashed(PREFIX));
        let own: Vec<_> = others.extract_if(.., is_setting).collect();
        let mut options = Options::new("cassandra", &others);
        let (Some(keyspace), Some(table)) = (options.text("keyspace"), options.text("table"))
        else {
            return plan_err!("the source cassandra needs the options keyspace and table");
        };
        let cluster = options.text("cluster").unwrap_or("default".into());
        let scopes =
            ["".into(), "default/".into(), format!("{cluster}/"), format!("{cluster}:{keyspace}/")];
        let mut settings = Settings::new();
        for scope in scopes {
            for (key, value) in session {
                if let Some(key) = key.strip_prefix(&scope).filter(|key| key.starts_with(PREFIX)) {
                    put(&mut settings, key, value)?;
                }
            }
        }
        own.iter().try_for_each(|(key, value)| put(&mut settings, key, value))?;
        let short_names =
            [("ttl", settings::CASSANDRA_TTL), ("writetime", settings::CASSANDRA_WRITE_TIME)];
        for (name, setting) in short_names {
            if let Some(number) = options.parsed::<i64>(name, "a whole number")? {
                settings.insert(setting.key.into(), number.to_string());
            }
        }
        settings.extend(
            settings::TIME_ZONE.given(session).map(|zone| (settings::TIME_ZONE.key.into(), zone)),
        );
        let may_truncate = options.flag("confirm.truncate")?.unwrap_or(false);
        let pushes_filters = options.flag("pushdown")?.unwrap_or(true);
        let split_count =
            options.parsed::<std::num::NonZeroU16>("splitCount", "from 1 to 65535")?;
        // Scripts give a path because Spark's functions ask for one.
        options.pass_over("path directJoinSetting directJoinSizeRatio");
        options.finish()?;
        Ok(Self {
            login: Login::parse(keyspace, &settings, folder)?,
            may_truncate,
            table,
            pushes_filters,
            split_count: split_count.map(|count| count.get().into()),
            settings,
        })
    }
}

/// A name without what its spellings differ in, as `localDC` and `local_dc` do.
fn squashed(name: &str) -> String {
    name.to_lowercase().replace(['.', '_'], "")
}

/// Keeps a value under the declared key of its setting.
fn put(all: &mut Settings, key: &str, value: &str) -> Result<()> {
    let name = squashed(key);
    if let Some(setting) = settings::all().find(|setting| squashed(setting.key) == name) {
        all.insert(setting.key.into(), settings::checked(setting.key, value).map_err(from_sql)?);
    } else if !TUNING.split_whitespace().any(|known| squashed(&format!("{PREFIX}{known}")) == name)
    {
        return plan_err!("the setting {key} is not supported");
    }
    Ok(())
}

/// The value of a setting that is a whole number, from `least` to the largest that CQL takes.
pub(super) fn number(setting: &Setting, least: i32, settings: &Settings) -> Result<i32> {
    setting
        .number(settings)
        .filter(|number| *number >= least)
        .ok_or_else(|| plan_datafusion_err!("{} must be from {least} to {}", setting.key, i32::MAX))
}

/// A consistency level, by its name.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Level(String);

impl Level {
    pub fn of(setting: &Setting, settings: &Settings) -> Self {
        Self(setting.text(settings).unwrap_or_default().to_uppercase())
    }

    pub fn consistency(&self) -> Result<Consistency> {
        Ok(match self.0.as_str() {
            "ANY" => Consistency::Any,
            "ONE" => Consistency::One,
            "TWO" => Consistency::Two,
            "THREE" => Consistency::Three,
            "QUORUM" => Consistency::Quorum,
            "ALL" => Consistency::All,
            "LOCAL_ONE" => Consistency::LocalOne,
            "LOCAL_QUORUM" => Consistency::LocalQuorum,
            "EACH_QUORUM" => Consistency::EachQuorum,
            "SERIAL" => Consistency::Serial,
            "LOCAL_SERIAL" => Consistency::LocalSerial,
            other => return plan_err!("there is no consistency level {other}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(options: &[(&str, &str)], session: &[(&str, &str)]) -> Result<Request> {
        let map = |pairs: &[(&str, &str)]| -> Settings {
            pairs.iter().map(|&(key, value)| (key.into(), value.into())).collect()
        };
        let options = [&[("keyspace", "dev"), ("table", "emp")], options].concat();
        Request::parse(&map(&options), &map(session), "/")
    }

    #[test]
    fn the_narrowest_scope_of_a_setting_wins() -> Result<()> {
        let session = [
            ("spark.cassandra.connection.localDC", "everywhere"),
            ("east/spark.cassandra.connection.localDC", "cluster"),
            ("east:dev/spark.cassandra.connection.localDC", "keyspace"),
        ];
        let center = |options: &[(&str, &str)]| {
            parse(options, &session)
                .map(|request| settings::CASSANDRA_LOCAL_DC.given(&request.settings))
        };
        assert_eq!(center(&[])?.unwrap(), "everywhere");
        assert_eq!(center(&[("cluster", "east"), ("keyspace", "other")])?.unwrap(), "cluster");
        assert_eq!(center(&[("cluster", "east")])?.unwrap(), "keyspace");
        let option = ("spark_cassandra_connection_local_dc", "option");
        assert_eq!(center(&[("cluster", "east"), option])?.unwrap(), "option");
        Ok(())
    }
}
