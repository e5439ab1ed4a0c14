//! One application's views and settings, and the way into the resolver.

use std::collections::BTreeMap;

use crate::ast::{Expr, Relation};
use crate::catalog::{Catalog, Entry, TEMPORARY, qualify};
use crate::error::{bail, unsupported};
use crate::functions::Context;
use crate::resolve::Resolver;
use crate::text::Zone;
use crate::{Command, Frame, Result, SqlType, StructField, TableKey, parser};

pub(crate) const TIME_ZONE: &str = "spark.sql.session.timeZone";

/// Settings that change answers in Spark, each with the one value that embr has.
const FIXED: [(&str, &str); 11] = [
    ("spark.sql.ansi.enabled", "false"),
    ("spark.sql.caseSensitive", "false"),
    ("spark.sql.decimalOperations.allowPrecisionLoss", "true"),
    ("spark.sql.groupByOrdinal", "true"),
    ("spark.sql.orderByOrdinal", "true"),
    ("spark.sql.legacy.sizeOfNull", "true"),
    ("spark.sql.legacy.statisticalAggregate", "false"),
    ("spark.sql.mapKeyDedupPolicy", "EXCEPTION"),
    ("spark.sql.parser.escapedStringLiterals", "false"),
    ("spark.sql.retainGroupColumns", "true"),
    ("spark.sql.timestampType", "TIMESTAMP_LTZ"),
];

/// What a SQL statement comes to.
#[derive(Debug)]
pub enum Statement {
    /// A query, or the result of a statement that the session has carried out by itself.
    Query(Frame),
    /// Work that needs the cluster.
    Command(Command),
}

/// Resolves SQL and trees against one application's views and settings.
#[derive(Debug)]
pub struct SqlSession {
    /// The database of names that give none.
    pub database: String,
    /// For SQL that was translated from R: `1.5` is a double, and logicals and dates count as
    /// numbers where they do in R.
    pub has_r_numbers: bool,
    pub(crate) settings: BTreeMap<String, String>,
    /// What `RESET` goes back to: the settings that did not come from `SET`.
    pub(crate) configured: BTreeMap<String, String>,
    pub(crate) catalog: Catalog,
}

impl Default for SqlSession {
    fn default() -> Self {
        let (settings, configured, catalog) = Default::default();
        Self { database: "default".into(), has_r_numbers: false, settings, configured, catalog }
    }
}

/// A setting's or option's value as it may be shown: without secrets.
pub fn redacted<'a>(key: &str, value: &'a str) -> &'a str {
    let (key, lower) = (key.to_lowercase().replace(['_', '.', '-'], ""), value.to_lowercase());
    let marks = [
        "secret",
        "password",
        "passwd",
        "pwd",
        "token",
        "accesskey",
        "apikey",
        "privatekey",
        "credential",
    ];
    let has_login = lower.split_once("://").is_some_and(|(_, rest)| rest.contains('@'));
    let is_secret =
        marks.iter().any(|mark| key.contains(mark) || lower.contains(&format!("{mark}=")));
    if is_secret || has_login { "*********(redacted)" } else { value }
}

impl SqlSession {
    /// Sets a setting.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.set_until_reset(key, value)?;
        self.configured.insert(key.into(), value.into());
        Ok(())
    }

    pub(crate) fn set_until_reset(&mut self, key: &str, value: &str) -> Result<()> {
        let is_legacy_parser =
            key == "spark.sql.legacy.timeParserPolicy" && value.eq_ignore_ascii_case("legacy");
        if is_legacy_parser
            || FIXED.iter().any(|(fixed, only)| *fixed == key && !only.eq_ignore_ascii_case(value))
        {
            return unsupported(format!("{key}={value}"));
        } else if key == TIME_ZONE {
            Zone::new(value)?;
        }
        self.settings.insert(key.into(), value.into());
        Ok(())
    }

    /// Every setting that has been set.
    pub fn settings(&self) -> &BTreeMap<String, String> {
        &self.settings
    }

    pub(crate) fn context(&self) -> Result<Context> {
        let zone_id = self.settings.get(TIME_ZONE).map_or("UTC", String::as_str).to_owned();
        let (zone, database) = (Zone::new(&zone_id)?, self.database.clone());
        Ok(Context {
            zone_id,
            zone,
            database,
            now: chrono::Utc::now().timestamp_micros(),
            has_r_numbers: self.has_r_numbers,
            settings: self.settings.clone().into(),
        })
    }

    /// Parses and resolves one statement.
    pub fn sql(&mut self, text: &str) -> Result<Statement> {
        self.execute(parser::statement(&self.with_variables(text))?)
    }

    /// Replaces each `${name}` that names a setting.
    fn with_variables(&self, text: &str) -> String {
        let mut pieces = text.split("${");
        let mut replaced = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let found = piece.split_once('}').and_then(|(name, rest)| {
                let bare = name.split_once(':').map_or(name, |(_, bare)| bare);
                Some((self.settings.get(name).or(self.settings.get(bare))?.as_str(), rest))
            });
            let (value, rest) = found.unwrap_or(("${", piece));
            replaced.extend([value, rest]);
        }
        replaced
    }

    /// Resolves a tree whose [`Relation::Input`]s are `inputs`.
    pub fn resolve(&self, relation: &Relation, inputs: &[Frame]) -> Result<Frame> {
        Resolver::new(&self.catalog, &self.context()?, inputs).frame(relation)
    }

    /// Adds or replaces a temporary view.
    pub fn put_view(&mut self, name: &str, frame: Frame) -> Result<()> {
        self.replace(view_key(name)?, Some(frame.into()));
        Ok(())
    }

    /// Drops a temporary view, and gives its frame if there was one.
    pub fn drop_view(&mut self, name: &str) -> Result<Option<Frame>> {
        Ok(self.replace(view_key(name)?, None).and_then(|entry| entry.frame))
    }

    /// The stored table that a name in SQL stands for, whether or not it exists.
    pub fn qualify_table(&self, name: &str) -> Result<TableKey> {
        qualify(&parser::table_name(name)?, &self.database)
    }

    /// Loads a stored table, or forgets it so that the next use loads it again. Gives the frames
    /// that this outdates.
    pub fn put_table(&mut self, key: TableKey, frame: Option<Frame>) -> Vec<Frame> {
        let readers = self
            .catalog
            .entries
            .iter()
            .filter(|(own, entry)| **own == key || entry.sources.contains(&key));
        let outdated = readers.filter_map(|(_, entry)| entry.frame.clone()).collect();
        self.replace(key, frame.map(Entry::from));
        outdated
    }

    /// Loads a stored view, whose query names tables from `database`.
    pub fn put_stored_view(&mut self, key: TableKey, query: &str, database: &str) -> Result<()> {
        let crate::ast::Statement::Query(query) = parser::statement(query)? else {
            bail!("the view `{}` is not defined by a query", key.1);
        };
        let entry =
            Entry { frame: None, query: Some((query, database.into())), sources: Vec::new() };
        self.replace(key, Some(entry));
        Ok(())
    }

    /// Makes ``format.`path` `` stand for a frame, or with `None` forgets all such names.
    pub fn put_files(&mut self, named: Option<(Vec<String>, Frame)>) {
        match named {
            Some((parts, frame)) => drop(self.catalog.files.insert(parts, frame)),
            None => self.catalog.files.clear(),
        }
    }

    pub(crate) fn view_of(&self, query: Relation, database: String) -> Result<Entry> {
        let context =
            Context { database: database.clone(), has_r_numbers: false, ..self.context()? };
        let mut resolver = Resolver::new(&self.catalog, &context, &[]);
        let frame = Some(resolver.frame(&query)?);
        Ok(Entry { frame, query: Some((query, database)), sources: resolver.sources })
    }

    /// The frame of a table or view itself, which is what a cache goes by.
    pub(crate) fn named(&mut self, name: &[String]) -> Result<Frame> {
        let (key, entry) = self.catalog.find(name, &self.database)?;
        if let (None, Some((query, database))) = (&entry.frame, entry.query.clone()) {
            self.catalog.entries.insert(key.clone(), self.view_of(query, database)?);
        }
        match &self.catalog.find(name, &self.database)?.1.frame {
            Some(frame) => Ok(frame.clone()),
            None => bail!("`{}` has no rows to give", name.join(".")),
        }
    }

    /// Changes the catalog. The views that read what has changed are resolved when next used.
    pub(crate) fn replace(&mut self, key: TableKey, entry: Option<Entry>) -> Option<Entry> {
        let readers =
            self.catalog.entries.values_mut().filter(|entry| entry.sources.contains(&key));
        readers.for_each(|reader| reader.frame = None);
        let before = self.catalog.entries.remove(&key);
        self.catalog.entries.extend(entry.map(|entry| (key, entry)));
        before
    }

    /// The text that Spark prints for an unresolved column, such as `(age + 1)`.
    pub fn describe_expr(&self, expr: &Expr) -> Result<String> {
        crate::resolve::describe(expr)
    }

    /// Parses a type such as `array<int>`.
    pub fn parse_type(text: &str) -> Result<SqlType> {
        parser::data_type(text)
    }

    /// Parses what follows `ORDER BY`.
    pub fn parse_sort_keys(text: &str) -> Result<Vec<Expr>> {
        parser::sort_keys(text)
    }

    /// Parses a DDL schema such as `id INT, name STRING`.
    pub fn parse_schema(text: &str) -> Result<Vec<StructField>> {
        parser::schema(text)
    }
}

fn view_key(name: &str) -> Result<TableKey> {
    match &parser::name_parts(name)?[..] {
        [name] if !name.is_empty() => Ok((TEMPORARY.into(), name.to_lowercase())),
        _ => bail!("`{name}` cannot name a temporary view; put a name with a dot in backticks"),
    }
}
