//! One application's views and settings, and the way into the resolver.

use crate::ast::{Expr, Relation};
use crate::catalog::{Catalog, Entry, TEMPORARY, qualify};
use crate::error::bail;
use crate::functions::Context;
use crate::resolve::Resolver;
use crate::settings::{self, SUBSTITUTE_VARIABLES, Settings, TIME_ZONE};
use crate::text::Zone;
use crate::{Command, Frame, Result, SqlType, StructField, TableKey, parser};

/// What a SQL statement comes to.
#[derive(Debug)]
pub enum Statement {
    /// A query, or the result of a statement that the session has carried out by itself.
    Query(Frame),
    /// Work that needs the cluster.
    Command(Box<Command>),
}

/// Whose rules the numbers in a statement follow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Numbers {
    /// `1.5` is a decimal.
    Spark,
    /// For SQL that was translated from R: `1.5` is a double, and logicals and dates count as
    /// numbers where they do in R.
    R,
}

/// Resolves SQL and trees against one application's views and settings.
#[derive(Debug)]
pub struct SqlSession {
    /// The database of names that give none.
    pub database: String,
    pub(crate) settings: Settings,
    /// What `RESET` goes back to: the settings that the session started with.
    pub(crate) configured: Settings,
    pub(crate) catalog: Catalog,
}

impl Default for SqlSession {
    fn default() -> Self {
        Self {
            database: "default".into(),
            settings: Settings::new(),
            configured: Settings::new(),
            catalog: Catalog::default(),
        }
    }
}

/// A setting's or option's value as it may be shown: without secrets.
pub fn redacted<'a>(key: &str, value: &'a str) -> &'a str {
    let key = key.to_lowercase().replace(['_', '.', '-'], "");
    let lower = value.to_lowercase();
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
        let value = settings::checked(key, value)?;
        self.settings.insert(key.into(), value);
        Ok(())
    }

    /// Makes the present settings those that `RESET` goes back to.
    pub fn keep_settings_for_reset(&mut self) {
        self.configured = self.settings.clone();
    }

    /// A setting's value, or else its default.
    pub fn setting(&self, key: &str) -> Option<&str> {
        self.settings.get(key).map(String::as_str).or(settings::default_of(key))
    }

    /// Every setting that has been set.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn context(&self) -> Result<Context> {
        let zone_id = TIME_ZONE.text(&self.settings).unwrap_or("UTC").to_owned();
        let zone = Zone::new(&zone_id)?;
        let database = self.database.clone();
        Ok(Context {
            zone_id,
            zone,
            database,
            now: chrono::Utc::now().timestamp_micros(),
            has_r_numbers: false,
            settings: self.settings.clone().into(),
        })
    }

    /// Parses and resolves one statement.
    pub fn sql(&mut self, text: &str) -> Result<Statement> {
        self.sql_with(text, Numbers::Spark)
    }

    /// Like [`sql`](Self::sql), with a choice of rules for numbers.
    pub fn sql_with(&mut self, text: &str, numbers: Numbers) -> Result<Statement> {
        self.execute(parser::statement(&self.with_variables(text))?, numbers)
    }

    /// Replaces each `${name}` that names a setting.
    fn with_variables(&self, text: &str) -> String {
        if !SUBSTITUTE_VARIABLES.is_on(&self.settings) {
            return text.into();
        }
        let mut pieces = text.split("${");
        let mut replaced = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let found = piece.split_once('}').and_then(|(name, rest)| {
                let bare = name.split_once(':').map_or(name, |(_, bare)| bare);
                Some((self.setting(name).or(self.setting(bare))?, rest))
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

    /// Resolves the query of a statement.
    pub(crate) fn query(&self, query: &Relation, numbers: Numbers) -> Result<Frame> {
        let context = Context { has_r_numbers: numbers == Numbers::R, ..self.context()? };
        Resolver::new(&self.catalog, &context, &[]).frame(query)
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

    /// What a name in SQL stands for: a temporary view if there is one, or else a stored table.
    pub fn find_table(&self, name: &str) -> Result<TableKey> {
        self.catalog.key(&parser::table_name(name)?, &self.database)
    }

    /// The tables and views whose frames are at hand.
    pub fn loaded(&self) -> impl Iterator<Item = (&TableKey, &Frame)> {
        self.catalog.entries.iter().filter_map(|(key, entry)| Some((key, entry.frame.as_ref()?)))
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

    /// Makes ``format.`path` `` stand for a frame, or with `None` forgets all such names.
    pub fn put_files(&mut self, named: Option<(Vec<String>, Frame)>) {
        match named {
            Some((parts, frame)) => drop(self.catalog.files.insert(parts, frame)),
            None => self.catalog.files.clear(),
        }
    }

    /// The frame of a table or view itself, which is what a cache goes by.
    pub(crate) fn named(&mut self, name: &[String]) -> Result<Frame> {
        let (key, entry) = self.catalog.find(name, &self.database)?;
        if let (None, Some((query, view))) = (&entry.frame, entry.query.clone()) {
            self.catalog.entries.insert(key.clone(), self.view_entry(query, view)?);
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
