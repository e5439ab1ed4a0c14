//! The tables of a Hive metastore, as Hive and Spark describe them there.

use std::collections::BTreeMap;

use embr_connectors::files::NULL_PARTITION;
use embr_connectors::storage::Location;
use embr_sql::{Column, Remarks, SqlSession, SqlType, StructField, TableKey, View, ViewColumn};
use serde_json::Value as Json;

use super::table::Partition;
use super::thrift::{Client, Tree};
use super::{Database, Store, Table, hive_storage};
use crate::error::unsupported;
use crate::{Error, Result};

pub(super) type Properties = BTreeMap<String, String>;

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
        let found = self.0.table(database, name)?;
        let storage = found.field(7);
        let properties = found.field(9).map();
        let kind = found.field(12).text();
        let mut table = Table { is_managed: kind == "MANAGED_TABLE", ..Table::default() };
        table.remarks = remarks(properties.clone());
        if kind == "VIRTUAL_VIEW" {
            let written_in = properties.get("view.catalogAndNamespace.part.1").unwrap_or(database);
            let text = found.field(11).text().into();
            let columns = if to_read { view_columns(&found, &properties)? } else { Vec::new() };
            table.view = Some(View { text, database: written_in.clone(), columns, settings: None });
        }
        if !to_read || table.view.is_some() {
            return Ok(Some(table));
        } else if properties
            .get("transactional")
            .is_some_and(|value| value.eq_ignore_ascii_case("true"))
        {
            return unsupported(format!("the transactional Hive table {name}"));
        }
        (table.format, table.options) = hive_storage::of(storage, storage, &properties)?;
        let path = table.options.remove("path").unwrap_or(storage.field(2).text().into());
        table.location = Some(Location::parse(&path, "/", None)?);
        table.columns = columns(&found, &properties)?;
        table.absent_values = spark_defaults(&properties)?;
        table.partition_by = numbered(&properties, "spark.sql.sources.schema.partCol").collect();
        if table.partition_by.is_empty() {
            table.partition_by =
                found.field(8).list().iter().map(|key| key.field(1).text().into()).collect();
        }
        // Unless Spark says so, it leaves the partitions of its own tables to their folders.
        let is_sparks = hive_storage::provider(&properties).is_some();
        let provider = properties.get("spark.sql.partitionProvider");
        table.places_all = !table.partition_by.is_empty()
            && (!is_sparks || provider.is_some_and(|name| name == "catalog"));
        if !table.places_all {
            return Ok(Some(table));
        }
        for partition in self.0.call("get_partitions", &[database, name])?.list() {
            let values = partition.field(1).texts().into_iter();
            let values = values.map(|value| Some(value).filter(|value| value != NULL_PARTITION));
            let location = Location::parse(partition.field(6).field(2).text(), "/", None)?;
            if !is_sparks {
                let own = hive_storage::of(partition.field(6), storage, &properties)?;
                if own.0 != table.format || own.1 != table.options {
                    table.storages.insert(location.clone(), own);
                }
            }
            table.placed.push(Partition { values: values.collect(), location });
        }
        Ok(Some(table))
    }
}

/// The values of the properties `PREFIX.0`, `PREFIX.1` and so on.
fn numbered<'a>(properties: &'a Properties, prefix: &'a str) -> impl Iterator<Item = String> + 'a {
    (0..).map_while(move |index| properties.get(&format!("{prefix}.{index}")).cloned())
}

fn columns(table: &Tree, properties: &Properties) -> Result<Vec<Column>> {
    match spark_schema(properties)? {
        Some(json) => spark_columns(&json),
        None => [table.field(7).field(1), table.field(8)]
            .into_iter()
            .flat_map(Tree::list)
            .map(column)
            .collect(),
    }
}

/// Spark notes what its query called each column. Hive's views go by position.
fn view_columns(view: &Tree, properties: &Properties) -> Result<Vec<ViewColumn>> {
    let mut sources = numbered(properties, "view.query.out.col");
    let named = |column: Column| ViewColumn {
        name: column.field.name,
        source: sources.next().unwrap_or_default(),
        comment: column.notes.comment,
    };
    Ok(columns(view, properties)?.into_iter().map(named).collect())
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

/// The schema that Spark keeps beside Hive's, which has lost case and sometimes all columns.
fn spark_schema(properties: &Properties) -> Result<Option<Json>> {
    let whole = properties.get("spark.sql.sources.schema").cloned();
    let text: String =
        whole.into_iter().chain(numbered(properties, "spark.sql.sources.schema.part")).collect();
    Ok(if text.is_empty() { None } else { Some(serde_json::from_str(&text)?) })
}

/// By a column's name, the SQL of its value in the rows that are older than it.
fn spark_defaults(properties: &Properties) -> Result<BTreeMap<String, String>> {
    let json = spark_schema(properties)?.unwrap_or_default();
    let default = |field: &Json| {
        let value = field["metadata"]["EXISTS_DEFAULT"].as_str()?;
        Some((field["name"].as_str()?.to_owned(), value.to_owned()))
    };
    Ok(json["fields"].as_array().into_iter().flatten().filter_map(default).collect())
}

fn spark_columns(json: &Json) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    for (index, field) in spark_fields(json)?.into_iter().enumerate() {
        let note = |key: &str| json["fields"][index]["metadata"][key].as_str();
        let mut column = match note("__CHAR_VARCHAR_TYPE_STRING") {
            Some(declared) => SqlSession::parse_column(&field.name, declared)?,
            None => field.into(),
        };
        column.notes.comment = note("comment").map(String::from);
        column.notes.default = note("CURRENT_DEFAULT").map(String::from);
        columns.push(column);
    }
    Ok(columns)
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
