//! What `DESCRIBE` and `SHOW` say about stored tables and views.

use std::collections::BTreeMap;

use embr_connectors::storage::Location;
use embr_sql::{
    Column, Frame, PartitionSpec, Question, SqlSession, TableKey, constant_table, is_temporary,
    matches_pattern, quote_name, quote_text, redacted, schema_tree, text_table,
};
use serde_json::{Value as Json, json};

use super::Catalog;
use super::partitions::check_partitioned;
use super::table::Partition;
use super::{CATALOG, Table};
use crate::Result;

/// Facts about a table, each with its label.
type Details = Vec<(&'static str, String)>;

impl Catalog<'_> {
    pub(super) async fn answer(&self, key: TableKey, question: Question) -> Result<Frame> {
        let table = self.described(&key).await?;
        Ok(match question {
            Question::Describe { extended, partition } => {
                let partition = self.named_partition(&key, &table, partition).await?;
                let rows = description(&key, &table, partition, extended);
                text_table(&["col_name", "data_type", "comment"], rows)?
            }
            Question::DescribeColumn { name, extended } => {
                let mut analysed = table.statistics.iter().flat_map(|known| &known.columns);
                let figures = analysed.find(|(known, _)| super::same(known, &name));
                let figures = figures.map_or(&[][..], |(_, figures)| figures);
                SqlSession::describe_column(&table.columns, &name, extended.then_some(figures))?
            }
            Question::Definition => {
                text_table(&["createtab_stmt"], vec![json!([definition(&key, &table)])])?
            }
            Question::Properties(name) => {
                text_table(&["key", "value"], properties(&key, &table, name))?
            }
            Question::Partitions(spec) => {
                check_partitioned(&key, &table)?;
                let found = self.selected(&table, &self.selector(&table, &spec)?).await?;
                let rows = found.iter().map(|found| json!([table.folder_name(&found.values)]));
                text_table(&["partition"], rows.collect())?
            }
        })
    }

    /// A table or view, with its columns even where the catalog does not hold them.
    pub(super) async fn described(&self, key: &TableKey) -> Result<Table> {
        let mut table = match is_temporary(key) {
            true => Table::default(),
            false => self.stored_table(key).await?,
        };
        if table.columns.is_empty() {
            table.columns = self.with_tables(|sql| sql.frame_of(key)).await?.declared_columns();
        }
        Ok(table)
    }

    async fn named_partition(
        &self,
        key: &TableKey,
        table: &Table,
        spec: Option<PartitionSpec>,
    ) -> Result<Option<Partition>> {
        let Some(spec) = spec else { return Ok(None) };
        check_partitioned(key, table)?;
        let selector = self.selector(table, &spec)?;
        self.with_files(table, move |table, storage| selector.one(table, storage).map(Some)).await
    }

    /// `SHOW TABLE EXTENDED`.
    pub(super) async fn show_details(
        &self,
        database: String,
        pattern: String,
        spec: Option<PartitionSpec>,
    ) -> Result<Frame> {
        let stored = self.stored_tables(database.clone()).await?;
        let mut keys: Vec<_> =
            stored.into_iter().map(|(name, _)| (database.clone(), name)).collect();
        keys.extend(self.driver.sql.lock().temporary_views(&database));
        keys.retain(|key| matches_pattern(&key.1, &pattern));
        if spec.is_some() {
            keys = vec![(database, pattern.to_lowercase())];
        }
        let mut rows = Vec::new();
        for key in keys {
            let table = self.described(&key).await?;
            let lines = match self.named_partition(&key, &table, spec.clone()).await? {
                Some(partition) => partition_details(&table, &partition),
                None => {
                    let mut lines = match is_temporary(&key) {
                        true => vec![("Table", key.1.clone()), ("Type", "VIEW".into())],
                        false => details(&key, &table),
                    };
                    if !table.partition_by.is_empty() {
                        lines.push(("Partition Columns", name_list(&table.partition_by)));
                    }
                    lines.push(("Schema", schema_tree(&table.columns)));
                    lines
                }
            };
            let text = lines.iter().map(|(label, value)| [*label, ": ", value, "\n"].concat());
            rows.push(json!([key.0, key.1, is_temporary(&key), text.collect::<String>()]));
        }
        let schema = "namespace STRING, tableName STRING, isTemporary BOOLEAN, information STRING";
        Ok(constant_table(schema, rows)?)
    }
}

/// A location as Spark shows it.
pub(super) fn uri(location: &Location) -> String {
    format!("{}{location}", if location.is_local() { "file:" } else { "" })
}

fn description(
    key: &TableKey,
    table: &Table,
    partition: Option<Partition>,
    extended: bool,
) -> Vec<Json> {
    let row =
        |column: &Column| json!([column.field.name, column.type_name(), column.notes.comment]);
    let heading = |title: &str| [json!(["", "", ""]), json!([title, "", ""])];
    let labelled = |(label, value): (&str, String)| json!([label, value, ""]);
    let mut rows: Vec<_> = table.columns.iter().map(row).collect();
    if !table.partition_by.is_empty() {
        rows.push(json!(["# Partition Information", "", ""]));
        rows.push(json!(["# col_name", "data_type", "comment"]));
        rows.extend(table.key_columns().iter().map(row));
    }
    match partition {
        _ if !extended => {}
        Some(partition) => {
            rows.extend(heading("# Detailed Partition Information"));
            rows.extend([("Database", key.0.clone()), ("Table", key.1.clone())].map(labelled));
            rows.extend(partition_details(table, &partition).into_iter().map(labelled));
            rows.extend(heading("# Storage Information"));
            rows.extend(bucket_details(table).into_iter().map(labelled));
            rows.extend(storage_details(table).into_iter().map(labelled));
        }
        None => {
            rows.extend(heading("# Detailed Table Information"));
            rows.extend(details(key, table).into_iter().map(labelled));
        }
    }
    let default = |column: &Column| {
        Some(json!([column.field.name, column.type_name(), column.notes.default.as_ref()?]))
    };
    let defaults: Vec<_> = table.columns.iter().filter_map(default).collect();
    if !defaults.is_empty() {
        rows.extend(heading("# Column Default Values"));
        rows.extend(defaults);
    }
    rows
}

fn details(key: &TableKey, table: &Table) -> Details {
    let mut details = vec![
        ("Catalog", CATALOG.into()),
        ("Database", key.0.clone()),
        ("Table", key.1.clone()),
        ("Type", table.kind().into()),
    ];
    details.extend(table.view.is_none().then(|| ("Provider", table.format.clone())));
    details.extend(bucket_details(table));
    details.extend(table.remarks.comment.clone().map(|comment| ("Comment", comment)));
    if let Some(view) = &table.view {
        let sources: Vec<_> = view.columns.iter().map(|column| column.source.as_str()).collect();
        details.push(("View Text", view.text.clone()));
        details.push(("View Original Text", view.text.clone()));
        details.push(("View Catalog and Namespace", format!("{CATALOG}.{}", view.database)));
        if !sources.concat().is_empty() {
            details.push(("View Query Output Columns", format!("[{}]", sources.join(", "))));
        }
    }
    details.extend(pair_list(&table.remarks.properties).map(|list| ("Table Properties", list)));
    details.extend(table.statistics.as_ref().map(|known| ("Statistics", known.to_string())));
    details.extend(storage_details(table));
    details.extend(table.partition_by.first().map(|_| ("Partition Provider", "Catalog".into())));
    details
}

fn bucket_details(table: &Table) -> Details {
    let Some(buckets) = &table.buckets else { return Vec::new() };
    vec![
        ("Num Buckets", buckets.count.to_string()),
        ("Bucket Columns", name_list(&buckets.columns)),
        ("Sort Columns", name_list(&buckets.sorted_by)),
    ]
}

fn storage_details(table: &Table) -> Details {
    let location = table.location.iter().map(|location| ("Location", uri(location)));
    location.chain(pair_list(&table.options).map(|list| ("Storage Properties", list))).collect()
}

fn partition_details(table: &Table, partition: &Partition) -> Details {
    let pairs = table.partition_by.iter().zip(&partition.values);
    let pairs: Vec<_> =
        pairs.map(|(key, value)| format!("{key}={}", value.as_deref().unwrap_or("null"))).collect();
    vec![
        ("Partition Values", format!("[{}]", pairs.join(", "))),
        ("Location", uri(&partition.location)),
    ]
}

fn name_list(names: &[String]) -> String {
    let quoted: Vec<_> = names.iter().map(|name| format!("`{name}`")).collect();
    format!("[{}]", quoted.join(", "))
}

fn pair_list(pairs: &BTreeMap<String, String>) -> Option<String> {
    let pairs: Vec<_> =
        pairs.iter().map(|(key, value)| format!("{key}={}", redacted(key, value))).collect();
    (!pairs.is_empty()).then(|| format!("[{}]", pairs.join(", ")))
}

fn properties(key: &TableKey, table: &Table, name: Option<String>) -> Vec<Json> {
    let mut all = table.remarks.properties.clone();
    all.extend(table.options.iter().map(|(name, value)| (format!("option.{name}"), value.clone())));
    let Some(name) = name else {
        return all.iter().map(|(name, value)| json!([name, redacted(name, value)])).collect();
    };
    all.extend(table.remarks.comment.clone().map(|comment| ("comment".into(), comment)));
    let absent = format!("Table {CATALOG}.{}.{} does not have property: {name}", key.0, key.1);
    vec![json!([name, all.get(&name).map_or(absent.as_str(), |value| redacted(&name, value))])]
}

/// The statement that makes a table or view.
fn definition(key: &TableKey, table: &Table) -> String {
    let name = format!("{}.{}", quote_name(&key.0), quote_name(&key.1));
    let mut clauses = Vec::new();
    if table.view.is_some() {
        let column = |column: &Column| match &column.notes.comment {
            Some(text) => {
                format!("{} COMMENT {}", quote_name(&column.field.name), quote_text(text))
            }
            None => quote_name(&column.field.name),
        };
        clauses.push(format!("CREATE VIEW {name} {}", block(table.columns.iter().map(column))));
    } else {
        let columns = block(table.columns.iter().map(Column::to_sql));
        clauses.push(format!("CREATE TABLE {CATALOG}.{name} {columns}"));
        clauses.push(format!("USING {}", table.format));
    }
    clauses.extend(pair_clause("OPTIONS", &table.options));
    clauses.extend(name_clause("PARTITIONED BY", &table.partition_by));
    if let Some(buckets) = &table.buckets {
        clauses.extend(name_clause("CLUSTERED BY", &buckets.columns));
        clauses.extend(name_clause("SORTED BY", &buckets.sorted_by));
        clauses.push(format!("INTO {} BUCKETS", buckets.count));
    }
    clauses
        .extend(table.remarks.comment.iter().map(|text| format!("COMMENT {}", quote_text(text))));
    let external = table.location.iter().filter(|_| !table.is_managed);
    clauses.extend(external.map(|location| format!("LOCATION {}", quote_text(&uri(location)))));
    clauses.extend(pair_clause("TBLPROPERTIES", &table.remarks.properties));
    clauses.extend(table.view.iter().map(|view| format!("AS {}", view.text)));
    clauses.join("\n") + "\n"
}

fn block(items: impl Iterator<Item = String>) -> String {
    format!("(\n  {})", items.collect::<Vec<_>>().join(",\n  "))
}

fn pair_clause(keyword: &str, pairs: &BTreeMap<String, String>) -> Option<String> {
    let items = pairs
        .iter()
        .map(|(key, value)| format!("{} = {}", quote_text(key), quote_text(redacted(key, value))));
    (!pairs.is_empty()).then(|| format!("{keyword} {}", block(items)))
}

fn name_clause(keywords: &str, names: &[String]) -> Option<String> {
    let quoted: Vec<_> = names.iter().map(|name| quote_name(name)).collect();
    (!names.is_empty()).then(|| format!("{keywords} ({})", quoted.join(", ")))
}
