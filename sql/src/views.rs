//! Views that are defined in SQL.
//!
//! Such a view is resolved again whenever a table that it reads has changed. As in Spark, it keeps
//! the columns and the settings that it was made with.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::ast::{self, Expr, Relation};
use crate::catalog::{Catalog, Entry, is_temporary};
use crate::error::bail;
use crate::functions::Context;
use crate::resolve::Resolver;
use crate::settings::{TIME_ZONE, shapes_queries};
use crate::text::Zone;
use crate::{Attribute, Frame, Notes, Result, SqlSession, TableKey, parser};

/// All that a view's rows depend on, apart from its tables.
#[derive(Debug, Clone, Default)]
pub struct View {
    /// The query as it was written.
    pub text: String,
    /// The database that was current then.
    pub database: String,
    /// Where these are not known, the view has whatever columns its query gives.
    pub columns: Vec<ViewColumn>,
    /// Where these are not known, the reader's apply.
    pub settings: Option<BTreeMap<String, String>>,
}

/// A column of a view.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ViewColumn {
    /// Its name in the view.
    pub name: String,
    /// Its name in the query, or nothing if it is known only by its position.
    pub source: String,
    /// A comment of the view's own.
    pub comment: Option<String>,
}

impl View {
    /// What the view's query is resolved in.
    pub(crate) fn context(&self, reader: &Context) -> Result<Context> {
        let mut context = reader.clone();
        context.database.clone_from(&self.database);
        context.has_r_numbers = false;
        if let Some(own) = &self.settings {
            let mut settings = BTreeMap::clone(&context.settings);
            settings.retain(|key, _| !shapes_queries(key));
            settings.extend(own.clone());
            context.zone_id = TIME_ZONE.text(&settings).unwrap_or("UTC").into();
            context.zone = Zone::new(&context.zone_id)?;
            context.settings = Arc::new(settings);
        }
        Ok(context)
    }

    /// The view's columns, from the frame of its query.
    pub(crate) fn shaped(
        &self,
        frame: Frame,
        catalog: &Catalog,
        context: &Context,
    ) -> Result<Frame> {
        let is_unchanged = |(column, given): (&ViewColumn, &Attribute)| {
            column.name == given.name && column.source == given.name && column.comment.is_none()
        };
        let is_as_wide = self.columns.len() == frame.columns().len();
        if self.columns.is_empty()
            || (is_as_wide && self.columns.iter().zip(frame.columns()).all(is_unchanged))
        {
            return Ok(frame);
        }
        let mut unused: Vec<_> = frame.columns().iter().collect();
        let mut exprs = Vec::new();
        let mut notes = Vec::new();
        for column in &self.columns {
            let source = column.source.to_lowercase();
            let found = unused.iter().position(|given| given.name.to_lowercase() == source);
            // The name that is made up for an expression may differ in another version of embr.
            let is_made_up = is_as_wide && (source.is_empty() || source.contains('('));
            let Some(index) = found.or(is_made_up.then_some(0)) else {
                bail!("the query of a view no longer gives `{source}`; define the view again");
            };
            let given = unused.remove(index);
            exprs.push(Expr::Column(given.id).alias(&column.name));
            notes.push(match &column.comment {
                None => given.notes.clone(),
                comment => Arc::new(Notes { comment: comment.clone(), ..Notes::default() }),
            });
        }
        let project = Relation::Project { input: Box::new(Relation::Input(0)), exprs };
        let inputs = std::slice::from_ref(&frame);
        Ok(Resolver::new(catalog, context, inputs).frame(&project)?.with_notes(notes))
    }
}

impl SqlSession {
    /// Loads a stored view.
    pub fn put_stored_view(&mut self, key: TableKey, view: View) -> Result<()> {
        let ast::Statement::Query(query) = parser::statement(&view.text)? else {
            bail!("the view `{}` is not defined by a query", key.1);
        };
        let entry = Entry { frame: None, query: Some((query, view)), sources: Vec::new() };
        self.replace(key, Some(entry));
        Ok(())
    }

    pub(crate) fn view_entry(&self, query: Relation, view: View) -> Result<Entry> {
        let context = view.context(&self.context()?)?;
        let mut resolver = Resolver::new(&self.catalog, &context, &[]);
        let frame = view.shaped(resolver.frame(&query)?, &self.catalog, &context)?;
        Ok(Entry { frame: Some(frame), query: Some((query, view)), sources: resolver.sources })
    }

    /// A view to be known as `key`, with its frame.
    pub(crate) fn new_view(&self, key: &TableKey, query: ast::ViewQuery) -> Result<NewView> {
        let mut settings = self.settings.clone();
        settings.retain(|key, _| shapes_queries(key));
        let mut view = View {
            text: query.text,
            database: self.database.clone(),
            columns: Vec::new(),
            settings: Some(settings),
        };
        let context = view.context(&self.context()?)?;
        let mut resolver = Resolver::new(&self.catalog, &context, &[]);
        let frame = resolver.frame(&query.relation)?;
        if resolver.sources.contains(key) {
            bail!("the view `{}` would read itself", key.1);
        } else if !is_temporary(key) && resolver.sources.iter().any(is_temporary) {
            bail!("the view `{}` is kept, so it cannot read a temporary one", key.1);
        }
        let given = frame.columns();
        let own = || given.iter().map(|column| (column.name.clone(), None)).collect();
        let names = query.columns.unwrap_or_else(own);
        if names.len() != given.len() {
            bail!("there are {} column(s), but {} name(s) for them", given.len(), names.len());
        }
        for ((name, comment), given) in names.into_iter().zip(given) {
            view.columns.push(ViewColumn { name, source: given.name.clone(), comment });
        }
        let frame = view.shaped(frame, &self.catalog, &context)?;
        Ok(NewView { frame, query: query.relation, view, sources: resolver.sources })
    }
}

/// A view that has been resolved, and is in no catalog yet.
pub(crate) struct NewView {
    pub frame: Frame,
    pub view: View,
    query: Relation,
    sources: Vec<TableKey>,
}

impl From<NewView> for Entry {
    fn from(new: NewView) -> Self {
        Self { frame: Some(new.frame), query: Some((new.query, new.view)), sources: new.sources }
    }
}
