//! The tables of a Hive metastore, as Hive and Spark describe them there.

use std::collections::BTreeMap;

use embr_engine::sources::{NULL_PARTITION, source_name};
use embr_engine::storage::Location;
use embr_sql::{Column, Remarks, SqlSession, SqlType, StructField, TableKey, View};
use serde_json::Value as Json;

use super::table::Partition;
use super::thrift::{Client, Tree};
use super::{Database, Store, Table};
use crate::error::unsupported;
use crate::{Error, Result};

type Properties = BTreeMap<String, String>;

pub(super) struct Hive(pub Client);

impl Store for Hive {
    fn databases(&mut self) -> Result<Vec<String>> {
        Ok(self.0.call("get_all_databases", &[])?.texts())
    }

    fn database(&mut self, name: &str) -> Result<Database> {
        let found = self.0.call("get_database", &[name])?;
        let comment = Some(found.field(2).text().into());
        let location = found.field(3).text().into();
        Ok(Database { remarks: Remarks { comment, properties: found.field(4).map() }, location })
    }

    fn tables(&mut self, database: &str) -> Result<Vec<String>> {
        Ok(self.0.call("get_all_tables", &[database])?.texts())
    }

    fn table(&mut self, (database, name): &TableKey, to_read: bool) -> Result<Option<Table>> {
        // The pattern is the name itself, unless that holds a wildcard.
        if !self.0.call("get_tables", &[database, name])?.texts().contains(name) {
            return Ok(None);
        }
        let found = self.0.call("get_table", &[database, name])?;
        let (storage, properties, kind) =
            (found.field(7), found.field(9).map(), found.field(12).text());
        let mut table = Table { is_managed: kind == "MANAGED_TABLE", ..Table::default() };
        table.remarks = remarks(properties.clone());
        if kind == "VIRTUAL_VIEW" {
            let written_in = properties.get("view.catalogAndNamespace.part.1").unwrap_or(database);
            let text = found.field(11).text().into();
            table.view = Some(View { text, database: written_in.clone(), ..View::default() });
        }
        if !to_read || table.view.is_some() {
            return Ok(Some(table));
        } else if properties
            .get("transactional")
            .is_some_and(|value| value.eq_ignore_ascii_case("true"))
        {
            return unsupported(format!("the transactional Hive table {name}"));
        }
        table.partition_by =
            found.field(8).list().iter().map(|column| column.field(1).text().into()).collect();
        (table.format, table.options) = layout(storage, &properties)?;
        let path = table.options.remove("path").unwrap_or(storage.field(2).text().into());
        table.location = Some(Location::parse(&path, "/", None)?);
        table.columns = match spark_schema(&properties)? {
            Some(columns) => columns,
            None => [storage.field(1), found.field(8)]
                .into_iter()
                .flat_map(Tree::list)
                .map(column)
                .collect::<Result<_>>()?,
        };
        if !table.partition_by.is_empty() {
            let partition = |partition: &Tree| {
                if partition.field(6).field(7).field(2).text() != storage.field(7).field(2).text() {
                    return unsupported(format!(
                        "the Hive table {name}, whose partitions differ in format,"
                    ));
                }
                let values = partition
                    .field(1)
                    .texts()
                    .into_iter()
                    .map(|value| Some(value).filter(|value| value != NULL_PARTITION));
                let location = Location::parse(partition.field(6).field(2).text(), "/", None)?;
                Ok(Partition { values: values.collect(), location })
            };
            let partitions = self.0.call("get_partitions", &[database, name])?;
            table.placed = partitions.list().iter().map(partition).collect::<Result<_>>()?;
            table.places_all = true;
        }
        Ok(Some(table))
    }
}

fn column(found: &Tree) -> Result<Column> {
    let mut column = SqlSession::parse_column(found.field(1).text(), found.field(2).text())?;
    column.notes.comment = Some(found.field(3).text().to_owned()).filter(|text| !text.is_empty());
    Ok(column)
}

/// A table's properties, without those in which Spark keeps its own records.
fn remarks(mut properties: Properties) -> Remarks {
    properties.retain(|key, _| !key.starts_with("spark.sql.") && !key.starts_with("view."));
    Remarks { comment: properties.remove("comment"), properties }
}

/// The source and the options that read the table's files.
fn layout(storage: &Tree, properties: &Properties) -> Result<(String, Properties)> {
    let (serde, mut given) = (storage.field(7).field(2).text(), storage.field(7).field(3).map());
    if let Some(provider) = properties
        .get("spark.sql.sources.provider")
        .filter(|provider| !provider.eq_ignore_ascii_case("hive"))
    {
        given.remove("serialization.format");
        return Ok((source_name(provider)?.into(), given));
    }
    let get = |key: &str, default: &str| {
        given.get(key).or(properties.get(key)).map_or(default.to_owned(), String::clone)
    };
    let mut options = vec![
        ("skipRows", get("skip.header.line.count", "0")),
        ("multiLine", "false".into()),
        ("keepEmpty", "true".into()),
    ];
    let is_text = storage.field(3).text().ends_with(".TextInputFormat")
        && get("skip.footer.line.count", "0") == "0";
    match serde.rsplit('.').next().unwrap_or(serde) {
        "ParquetHiveSerDe" => return Ok(("parquet".into(), Properties::new())),
        "OrcSerde" => return Ok(("orc".into(), Properties::new())),
        "LazySimpleSerDe" if is_text && get("escape.delim", "").is_empty() => {
            // A number is the code of the character.
            let separator = get("field.delim", &get("serialization.format", "1"));
            let separator =
                separator.parse::<u8>().map_or(separator, |code| char::from(code).into());
            options.extend([
                ("sep", separator),
                ("quote", String::new()),
                ("nullValue", get("serialization.null.format", "\\N")),
            ]);
        }
        "OpenCSVSerde" if is_text => {
            options.extend([
                ("sep", get("separatorChar", ",")),
                ("quote", get("quoteChar", "\"")),
                ("escape", get("escapeChar", "\\")),
                ("nullValue", "\0".into()),
            ]);
        }
        other => {
            return unsupported(format!(
                "a Hive table that is stored with {other}, {} and these properties",
                storage.field(3).text()
            ));
        }
    }
    Ok(("csv".into(), options.into_iter().map(|(key, value)| (key.into(), value)).collect()))
}

/// The schema that Spark keeps beside Hive's, which has lost case and sometimes all columns.
fn spark_schema(properties: &Properties) -> Result<Option<Vec<Column>>> {
    let parts =
        (0..).map_while(|part| properties.get(&format!("spark.sql.sources.schema.part.{part}")));
    let text: String = properties
        .get("spark.sql.sources.schema")
        .into_iter()
        .chain(parts)
        .map(String::as_str)
        .collect();
    if text.is_empty() {
        return Ok(None);
    }
    let json: Json = serde_json::from_str(&text)?;
    let mut columns = Vec::new();
    for (index, field) in spark_fields(&json)?.into_iter().enumerate() {
        let note = |key: &str| json["fields"][index]["metadata"][key].as_str();
        let mut column = match note("__CHAR_VARCHAR_TYPE_STRING") {
            Some(declared) => SqlSession::parse_column(&field.name, declared)?,
            None => field.into(),
        };
        column.notes.comment = note("comment").map(String::from);
        columns.push(column);
    }
    Ok(Some(columns))
}

fn spark_fields(json: &Json) -> Result<Vec<StructField>> {
    let field = |field: &Json| {
        Ok::<_, Error>(StructField::new(
            field["name"].as_str().unwrap_or_default(),
            spark_type(&field["type"])?,
        ))
    };
    json["fields"].as_array().into_iter().flatten().map(field).collect()
}

fn spark_type(json: &Json) -> Result<SqlType> {
    Ok(match json["type"].as_str() {
        Some("array") => SqlType::array(spark_type(&json["elementType"])?),
        Some("map") => SqlType::map(spark_type(&json["keyType"])?, spark_type(&json["valueType"])?),
        Some("struct") => SqlType::Struct(spark_fields(json)?),
        Some(_) => spark_type(&json["sqlType"])?,
        None => SqlSession::parse_type(json.as_str().unwrap_or_default())?,
    })
}
