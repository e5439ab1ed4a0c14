//! The results of `SHOW` and `DESCRIBE` that need no stored catalog.

use serde_json::{Value as Json, json};

use crate::ast::Report;
use crate::catalog::{CATALOG, TEMPORARY, is_temporary};
use crate::error::{bail, suggest};
use crate::functions::{self, Value};
use crate::resolve::{constant_frame, function_names};
use crate::{
    Column, Frame, Question, Result, SqlSession, SqlType, StructField, TableKey, redacted,
};

impl SqlSession {
    pub(crate) fn report(&mut self, report: Report, numbers: crate::Numbers) -> Result<Frame> {
        match report {
            Report::Functions { pattern, only_user } => {
                Self::show_names("function", function_names().filter(|_| !only_user), &pattern)
            }
            Report::Function(name) => describe_function(&name.to_lowercase()),
            Report::Catalogs(pattern) => Self::show_names("catalog", [CATALOG], &pattern),
            Report::CurrentDatabase => {
                text_table(&["catalog", "namespace"], vec![json!([CATALOG, self.database])])
            }
            Report::Columns(name) => {
                let frame = self.named(&name)?;
                let rows = frame.columns().iter().map(|column| json!([column.name]));
                text_table(&["col_name"], rows.collect())
            }
            Report::Query(query) => describe_frame(&self.query(&query, numbers)?),
            Report::Settings(key) => {
                let row = |key: &String| {
                    json!([key, redacted(key, self.setting(key).unwrap_or("<undefined>"))])
                };
                let all = || self.settings.keys().map(row).collect();
                text_table(&["key", "value"], key.map_or_else(all, |key| vec![row(&key)]))
            }
        }
    }

    /// Answers a question about what has only columns: a temporary view, or files.
    pub fn answer(&mut self, key: &TableKey, question: &Question) -> Result<Frame> {
        let frame = self.frame_of(key)?;
        match question {
            Question::Describe { partition: None, .. } => describe_frame(&frame),
            Question::DescribeColumn { name, extended } => {
                Self::describe_column(&frame.declared_columns(), name, extended.then_some(&[]))
            }
            Question::Properties(_) => text_table(&["key", "value"], Vec::new()),
            _ => bail!("`{}` is a temporary view, and not a table", key.1),
        }
    }

    /// The frame of a table or view.
    pub fn frame_of(&mut self, key: &TableKey) -> Result<Frame> {
        let name = [key.0.clone(), key.1.clone()];
        self.named(if key.0 == TEMPORARY { &name[1..] } else { &name })
    }

    /// The result of `DESCRIBE` for one column. With `EXTENDED` it has the statistics, by name.
    pub fn describe_column(
        columns: &[Column],
        name: &str,
        statistics: Option<&[(String, String)]>,
    ) -> Result<Frame> {
        let Some(column) = columns.iter().find(|column| column.is_named(name)) else {
            let known = columns.iter().map(|column| column.field.name.as_str());
            bail!("the column `{name}` cannot be found.{}", suggest(name, known, 5));
        };
        let mut rows = vec![
            json!(["col_name", column.field.name]),
            json!(["data_type", column.type_name()]),
            json!(["comment", column.notes.comment.as_deref().unwrap_or("NULL")]),
        ];
        if let Some(statistics) = statistics {
            let names = "min max num_nulls distinct_count avg_col_len max_col_len histogram";
            for name in names.split(' ') {
                let found = statistics.iter().find(|(known, _)| known == name);
                rows.push(json!([name, found.map_or("NULL", |(_, value)| value)]));
            }
            rows.extend(column.notes.default.iter().map(|default| json!(["default", default])));
        }
        text_table(&["info_name", "info_value"], rows)
    }

    /// The temporary views that a listing of this database shows.
    pub fn temporary_views(&self, database: &str) -> Vec<TableKey> {
        let keys = || self.catalog.entries.keys().cloned();
        let global = keys().filter(|key| is_temporary(key) && key.0 == database);
        global.chain(keys().filter(|key| key.0 == TEMPORARY)).collect()
    }

    /// The result of `SHOW TABLES`, given the database's stored tables and whether each is a view.
    pub fn show_tables(
        &self,
        database: &str,
        stored: &[(String, bool)],
        pattern: &Option<String>,
        only_views: bool,
    ) -> Result<Frame> {
        let stored = stored.iter().filter(|(_, is_view)| *is_view || !only_views);
        let stored = stored.map(|(name, _)| (database.to_owned(), name.clone()));
        let keys = stored.chain(self.temporary_views(database));
        let rows = keys
            .filter(|key| pattern.as_ref().is_none_or(|pattern| matches_pattern(&key.1, pattern)))
            .map(|key| json!([key.0, key.1, is_temporary(&key)]));
        let name = if only_views { "viewName" } else { "tableName" };
        let schema = format!("namespace STRING, {name} STRING, isTemporary BOOLEAN");
        constant_table(&schema, rows.collect())
    }

    /// The names that match a pattern, as a sorted column.
    pub fn show_names<'a>(
        header: &str,
        names: impl IntoIterator<Item = &'a str>,
        pattern: &Option<String>,
    ) -> Result<Frame> {
        let is_wanted =
            |name: &&str| pattern.as_ref().is_none_or(|pattern| matches_pattern(name, pattern));
        let mut names: Vec<_> = names.into_iter().filter(is_wanted).collect();
        names.sort_unstable();
        text_table(&[header], names.into_iter().map(|name| json!([name])).collect())
    }
}

fn describe_frame(frame: &Frame) -> Result<Frame> {
    let rows = frame
        .columns()
        .iter()
        .map(|column| json!([column.name, column.data_type.to_string(), column.notes.comment]));
    text_table(&["col_name", "data_type", "comment"], rows.collect())
}

fn describe_function(name: &str) -> Result<Frame> {
    if !function_names().any(|known| known == name) {
        let known = function_names().filter(|known| known.len() > 1);
        bail!("the function `{name}` does not exist.{}", suggest(name, known, 3));
    }
    let kind = if functions::is_aggregate(name) { "aggregate function" } else { "function" };
    let rows = vec![
        json!([format!("Function: {name}")]),
        json!([format!("Class: built-in {kind}")]),
        json!([format!("Usage: as {name} in Spark SQL 3.5")]),
    ];
    text_table(&["function_desc"], rows)
}

/// Whether a name matches the pattern of a `SHOW`, where `*` is any text and `|` separates choices.
pub fn matches_pattern(name: &str, pattern: &str) -> bool {
    // The rest is a regular expression, as in Spark, and a choice that is none matches nothing.
    pattern.trim().split('|').any(|choice| {
        let regex = format!("(?i)^(?:{})$", choice.replace('*', ".*"));
        regex::Regex::new(&regex).is_ok_and(|regex| regex.is_match(name))
    })
}

/// Columns as the tree that `printSchema` shows.
pub fn schema_tree(columns: &[Column]) -> String {
    fn add(tree: &mut String, indent: &str, name: &str, data_type: &SqlType, nulls: String) {
        let kind = match data_type {
            SqlType::Array { .. } => "array".into(),
            SqlType::Map { .. } => "map".into(),
            SqlType::Struct(_) => "struct".into(),
            SqlType::Byte => "byte".into(),
            SqlType::Short => "short".into(),
            SqlType::Integer => "integer".into(),
            SqlType::Long => "long".into(),
            other => other.to_string(),
        };
        tree.push_str(&format!("{indent}-- {name}: {kind}{nulls}\n"));
        let indent = &format!("{indent}    |");
        match data_type {
            SqlType::Array { element, contains_null } => {
                add(tree, indent, "element", element, format!(" (containsNull = {contains_null})"));
            }
            SqlType::Map { key, value, value_contains_null } => {
                add(tree, indent, "key", key, String::new());
                let nulls = format!(" (valueContainsNull = {value_contains_null})");
                add(tree, indent, "value", value, nulls);
            }
            SqlType::Struct(fields) => fields.iter().for_each(|field| member(tree, indent, field)),
            _ => {}
        }
    }
    fn member(tree: &mut String, indent: &str, field: &StructField) {
        let nulls = format!(" (nullable = {})", field.nullable);
        add(tree, indent, &field.name, &field.data_type, nulls);
    }
    let mut tree = String::from("root\n");
    columns.iter().for_each(|column| member(&mut tree, " |", &column.field));
    tree
}

/// A frame of strings. Each row is an array.
pub fn text_table(header: &[&str], rows: Vec<Json>) -> Result<Frame> {
    table(header.iter().map(|name| StructField::new(*name, SqlType::String)).collect(), rows)
}

/// A frame of strings, booleans and arrays of those, with a DDL schema. Each row is an array.
pub fn constant_table(schema: &str, rows: Vec<Json>) -> Result<Frame> {
    table(SqlSession::parse_schema(schema)?, rows)
}

fn table(fields: Vec<StructField>, rows: Vec<Json>) -> Result<Frame> {
    constant_frame(fields, rows.iter().map(|row| value_of(row).list().to_vec()).collect())
}

fn value_of(json: &Json) -> Value {
    match json {
        Json::Null => Value::Null,
        Json::Bool(flag) => Value::Bool(*flag),
        Json::String(text) => text.as_str().into(),
        Json::Array(items) => items.iter().map(value_of).collect(),
        other => other.to_string().into(),
    }
}
