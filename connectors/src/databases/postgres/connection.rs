//! A connection to PostgreSQL.

use std::io::Write;

use bytes::Bytes;
use datafusion::arrow::array::RecordBatch;
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};
use futures::{SinkExt, TryStreamExt};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use tokio::runtime::Handle;
use tokio_postgres::config::SslMode;
use tokio_postgres::types::Type;
use tokio_postgres::{Client, Config, SimpleQueryMessage};

use crate::jdbc::{Address, CONNECT_TIMEOUT, Database, Described, Row, cells, decimal, failed};

struct Connection(Client, Handle);

pub(super) fn open(address: &Address, runtime: &Handle) -> Result<Box<dyn Database>> {
    let mut config = Config::new();
    config
        .host(address.host.as_deref().unwrap_or_default())
        .port(address.port.unwrap_or(5432))
        .dbname(&address.database);
    config.password(address.password.as_deref().unwrap_or_default()).application_name("embr");
    config.ssl_mode(if address.uses_tls { SslMode::Require } else { SslMode::Disable });
    if let Some(options) = address.own.get("options") {
        config.options(options);
    }
    if let Some(user) = &address.user {
        config.user(user);
    }
    let mut roots = rustls::RootCertStore::empty();
    roots.add_parsable_certificates(match &address.root_certificate {
        Some(path) => CertificateDer::pem_file_iter(path).map_err(failed)?.flatten().collect(),
        None if address.uses_tls => rustls_native_certs::load_native_certs().certs,
        None => Vec::new(),
    });
    #[allow(deprecated, reason = "ring builds without cmake, and the other clients use it too")]
    let provider = rustls::crypto::ring::default_provider();
    let tls = rustls::ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .map_err(failed)?
        .with_root_certificates(roots)
        .with_no_client_auth();
    let connecting = async {
        tokio::time::timeout(
            CONNECT_TIMEOUT,
            config.connect(tokio_postgres_rustls::MakeRustlsConnect::new(tls)),
        )
        .await
    };
    let (client, connection) = runtime.block_on(connecting).map_err(failed)?.map_err(failed)?;
    runtime.spawn(connection);
    let mut database = Connection(client, runtime.clone());
    database.execute("SET DateStyle = ISO; SET TIME ZONE 'UTC'; SET extra_float_digits = 3; SET bytea_output = hex")?;
    // A task may wait long for its next rows. Servers before version 14 lack the setting.
    database.execute("SET idle_session_timeout = 0").ok();
    Ok(Box::new(database))
}

fn with_era(text: &[u8], data_type: &SqlType) -> Option<String> {
    let is_time = matches!(data_type, SqlType::Date | SqlType::Timestamp | SqlType::TimestampNtz);
    if is_time { super::values::to_era(std::str::from_utf8(text).ok()?) } else { None }
}

impl Database for Connection {
    fn execute(&mut self, sql: &str) -> Result<()> {
        self.1.block_on(self.0.batch_execute(sql)).map_err(failed)
    }

    fn update(&mut self, sql: &str) -> Result<u64> {
        let replies = self.1.block_on(self.0.simple_query(sql)).map_err(failed)?;
        let changed = |reply: &SimpleQueryMessage| match reply {
            SimpleQueryMessage::CommandComplete(rows) => *rows,
            _ => 0,
        };
        Ok(replies.iter().map(changed).sum())
    }

    fn describe(&mut self, sql: &str) -> Result<Vec<Described>> {
        let describe = |column: &tokio_postgres::Column| {
            let sizes = i64::from(column.type_modifier() - 4).max(0);
            let data_type = match *column.type_() {
                Type::BOOL => SqlType::Boolean,
                Type::INT2 => SqlType::Short,
                Type::INT4 => SqlType::Integer,
                Type::INT8 | Type::OID => SqlType::Long,
                Type::FLOAT4 => SqlType::Float,
                Type::FLOAT8 => SqlType::Double,
                Type::NUMERIC => decimal(sizes >> 16, sizes & 0xFFFF),
                Type::BYTEA => SqlType::Binary,
                Type::DATE => SqlType::Date,
                Type::TIMESTAMP | Type::TIMESTAMPTZ => SqlType::Timestamp,
                _ => SqlType::String,
            };
            let comparable =
                [Type::INT2, Type::INT4, Type::INT8, Type::DATE, Type::TEXT, Type::VARCHAR];
            Described {
                field: StructField::new(column.name(), data_type),
                is_comparable: comparable.contains(column.type_()),
            }
        };
        Ok(self
            .1
            .block_on(self.0.prepare(sql))
            .map_err(failed)?
            .columns()
            .iter()
            .map(describe)
            .collect())
    }

    fn query(&mut self, sql: &str, each: &mut dyn FnMut(Row<'_>) -> Result<()>) -> Result<()> {
        let mut messages =
            std::pin::pin!(self.1.block_on(self.0.simple_query_raw(sql)).map_err(failed)?);
        while let Some(message) = self.1.block_on(messages.try_next()).map_err(failed)? {
            if let SimpleQueryMessage::Row(row) = message {
                each(
                    &(0..row.len())
                        .map(|index| row.get(index).map(str::as_bytes))
                        .collect::<Vec<_>>(),
                )?;
            }
        }
        Ok(())
    }

    fn insert(
        &mut self,
        table: &str,
        attempt: &str,
        types: &[SqlType],
        rows: &RecordBatch,
    ) -> Result<()> {
        let mut text = Vec::new();
        for row in 0..rows.num_rows() {
            text.extend_from_slice(attempt.as_bytes());
            for (cell, data_type) in cells(rows, row).zip(types) {
                text.push(b'\t');
                match cell {
                    None => text.extend_from_slice(b"\\N"),
                    Some(bytes) if *data_type == SqlType::Binary => {
                        text.extend_from_slice(b"\\\\x");
                        bytes.iter().try_for_each(|byte| write!(text, "{byte:02x}"))?;
                    }
                    Some(bytes) if let Some(time) = with_era(bytes, data_type) => {
                        text.extend_from_slice(time.as_bytes())
                    }
                    Some(bytes) => bytes.iter().for_each(|&byte| {
                        match b"\\\t\n\r".iter().position(|special| *special == byte) {
                            Some(place) => text.extend([b'\\', b"\\tnr"[place]]),
                            None => text.push(byte),
                        }
                    }),
                }
            }
            text.push(b'\n');
        }
        let copy = async {
            let mut sink =
                std::pin::pin!(self.0.copy_in(&format!("COPY {table} FROM STDIN")).await?);
            sink.send(Bytes::from(text)).await?;
            sink.finish().await
        };
        self.1.block_on(copy).map(drop).map_err(failed)
    }
}
