//! What travels in place of a Rust closure.

use std::path::Path;

use crate::apply::Shipped;
use crate::driver::Driver;
use crate::error::invalid;
use crate::{Error, Result, apply};

/// An R function as source text. The text is evaluated once for each job in each R process, so it
/// may load packages and define helpers.
#[derive(Debug, Clone)]
#[must_use]
pub struct RFunction {
    source: String,
    name: Option<String>,
    globals: Vec<(String, Broadcast)>,
    pub(super) result_type: String,
}

/// A value that [`Session::broadcast`](crate::Session::broadcast) has made for R functions.
#[derive(Debug, Clone)]
pub struct Broadcast {
    pub(super) blob: String,
    pub(super) application: String,
}

impl RFunction {
    /// R code whose last value is the function.
    pub fn new(source: impl Into<String>) -> Self {
        Self {
            source: source.into(),
            name: None,
            globals: Vec::new(),
            result_type: "string".into(),
        }
    }

    /// The function called `name` that a file defines.
    pub fn from_file(path: impl AsRef<Path>, name: impl Into<String>) -> Result<Self> {
        let path = path.as_ref();
        let source = std::fs::read_to_string(path).map_err(|error| {
            Error::io(format!("cannot read the R file {}", path.display()), error)
        })?;
        Ok(Self {
            name: Some(name.into()),
            ..Self::new(source.trim_start_matches('\u{feff}').replace("\r\n", "\n"))
        })
    }

    /// Gives the code a global variable.
    pub fn with(mut self, name: impl Into<String>, value: &Broadcast) -> Self {
        self.globals.push((name.into(), value.clone()));
        self
    }

    /// The SQL type of what the function gives to `map` or `flat_map`. The default is `string`.
    pub fn returning(mut self, sql_type: impl Into<String>) -> Self {
        self.result_type = sql_type.into();
        self
    }

    pub(super) fn ship(&self, driver: &Driver, adapter: &str) -> Result<Shipped> {
        if let Some((name, _)) = self
            .globals
            .iter()
            .find(|(_, value)| value.application != driver.connection.application_id)
        {
            invalid!("the broadcast value `{name}` belongs to another session");
        }
        let globals =
            self.globals.iter().map(|(name, value)| (name.clone(), value.blob.clone())).collect();
        Ok(Shipped {
            function: apply::ship_source(driver, &self.source, self.name.as_deref(), adapter),
            globals,
        })
    }
}

/// A function of an element. A string converts to an expression, and an [`RFunction`] to itself.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Function {
    /// A Spark SQL expression.
    Sql(String),
    /// An R function.
    R(RFunction),
}

impl From<&str> for Function {
    fn from(expression: &str) -> Self {
        Self::Sql(expression.into())
    }
}

impl From<String> for Function {
    fn from(expression: String) -> Self {
        Self::Sql(expression)
    }
}

impl From<RFunction> for Function {
    fn from(function: RFunction) -> Self {
        Self::R(function)
    }
}
