//! Collections of elements, or of keys with values.

use std::path::Path;

use embr_sql::ast::{Expr, Relation};
use embr_sql::{Attribute, SqlSession, SqlType, StructField};
use serde::de::DeserializeOwned;

use crate::apply::Each;
use crate::error::invalid;
use crate::write::Write;
use crate::{Command, DataFrame, Function, Job, RFunction, Result, pipe, write};

/// A lazy collection in partitions, as Spark's RDD is.
///
/// Rust closures cannot travel, so its methods take a [`Function`]. An expression reads the element
/// as `value`, and a pair as `key` and `value`. An R function gets those as its arguments.
#[derive(Debug, Clone)]
pub struct Rdd(pub(crate) DataFrame);

fn sql(text: &str) -> Expr {
    Expr::Sql(text.into())
}

impl Rdd {
    fn project(&self, exprs: Vec<Expr>) -> Result<Self> {
        self.0.derive(|input| Relation::Project { input, exprs }).map(Self)
    }

    fn apply_to_values(&self, function: &RFunction, adapter: &str) -> Result<Self> {
        let fields =
            vec![StructField::new("value", SqlSession::parse_type(&function.result_type)?)];
        self.0.apply(function, adapter, Each::Partition, fields).map(Self)
    }

    fn fields(&self) -> Vec<StructField> {
        self.0.frame.columns().iter().map(Attribute::to_field).collect()
    }

    /// A new element for each, such as `"upper(value)"`.
    pub fn map(&self, function: impl Into<Function>) -> Result<Self> {
        match function.into() {
            Function::Sql(text) => self.project(vec![sql(&text).alias("value")]),
            Function::R(function) => self.apply_to_values(&function, "map"),
        }
    }

    /// The elements of the array or vector that each gives, such as `"split(value, ' ')"`.
    pub fn flat_map(&self, function: impl Into<Function>) -> Result<Self> {
        match function.into() {
            Function::Sql(text) => {
                self.project(vec![Expr::call("explode", [sql(&text)]).alias("value")])
            }
            Function::R(function) => self.apply_to_values(&function, "flat_map"),
        }
    }

    /// The elements for which the function is true.
    pub fn filter(&self, function: impl Into<Function>) -> Result<Self> {
        match function.into() {
            Function::Sql(text) => self.0.filter(&text).map(Self),
            Function::R(function) => {
                self.0.apply(&function, "filter", Each::Partition, self.fields()).map(Self)
            }
        }
    }

    /// A pair for each element, from two expressions such as `("value", "1")`.
    pub fn map_to_pairs(&self, key: &str, value: &str) -> Result<Self> {
        self.project(vec![sql(key).alias("key"), sql(value).alias("value")])
    }

    /// Combines the values of each key, two at a time and in any order. An expression calls them `a`
    /// and `b`. `"a + b"`, `"greatest(a, b)"` and `"least(a, b)"` need no memory for a key's values.
    pub fn reduce_by_key(&self, function: impl Into<Function>) -> Result<Self> {
        let fields = self.fields();
        let [StructField { name, .. }, value] = &fields[..] else {
            invalid!("reduce_by_key needs pairs; make them with map_to_pairs")
        };
        let text = match function.into() {
            Function::R(function) => {
                return self
                    .0
                    .apply(&function, "reduce", Each::Group(vec![sql(name)]), fields)
                    .map(Self);
            }
            Function::Sql(text) => text,
        };
        let aggregate = match text.to_lowercase().replace(' ', "").as_str() {
            "a+b" | "b+a" if value.data_type != SqlType::String => "sum(value)".into(),
            "greatest(a,b)" => "max(value)".into(),
            "least(a,b)" => "min(value)".into(),
            _ => {
                let all = "collect_list(value)";
                let kind = value.data_type.to_ddl();
                format!(
                    "aggregate(slice({all}, 2, size({all})), {all}[0], (a, b) -> CAST(({text}\n) AS {kind}))"
                )
            }
        };
        self.0.aggregate(&["key"], &[&format!("{aggregate} AS value")]).map(Self)
    }

    /// Sorts as `ORDER BY` does, by keys such as `"value DESC, key"`.
    pub fn sort_by(&self, keys: &str) -> Result<Self> {
        self.0.sort(keys).map(Self)
    }

    /// The elements dealt evenly into exactly this many partitions.
    pub fn repartition(&self, partitions: usize) -> Result<Self> {
        self.0.repartition(partitions).map(Self)
    }

    /// Makes the next job that computes the elements keep them on the workers.
    pub fn cache(&self) -> Result<Self> {
        self.0.cache().map(Self)
    }

    /// Starts a program for each partition that has elements, writes those to its input as lines, and
    /// gives the lines that it prints.
    pub fn pipe(&self, command: impl Into<Command>) -> Result<Self> {
        Ok(Self(self.0.session.frame(pipe::pipe(self.0.driver(), &self.0.frame, command.into())?)))
    }

    /// Gives what piping through `wrapper.R` with this function would, but calls it in the workers'
    /// warm R processes, so neither R nor its packages have to start.
    pub fn pipe_r(&self, function: &RFunction) -> Result<Self> {
        self.lines()?
            .apply(function, "lines", Each::Partition, embr_engine::Pipe::fields())
            .map(Self)
    }

    pub(super) fn lines(&self) -> Result<DataFrame> {
        Ok(self.0.session.frame(pipe::lines_of(self.0.driver(), &self.0.frame)?))
    }

    /// The same elements as a table.
    pub fn to_frame(&self) -> DataFrame {
        self.0.clone()
    }

    /// All elements, in order. A pair is a tuple. See [`DataFrame::collect`] for the types.
    #[track_caller]
    pub fn collect<T: DeserializeOwned + Send + 'static>(&self) -> Job<Vec<T>> {
        self.0.collect()
    }

    /// The first elements.
    #[track_caller]
    pub fn take<T: DeserializeOwned + Send + 'static>(&self, count: usize) -> Job<Vec<T>> {
        self.0.take(count)
    }

    /// The number of elements.
    #[track_caller]
    pub fn count(&self) -> Job<u64> {
        self.0.count()
    }

    /// Writes a new folder with a file for each partition. Each element is a line: a pair as
    /// `(key,value)`, and a task's result as JSON.
    #[track_caller]
    pub fn save_as_text_file(&self, folder: impl AsRef<Path>) -> Job<()> {
        let rdd = self.clone();
        let folder = folder.as_ref().to_owned();
        Job::start(self.0.driver(), "save_as_text_file", |driver| async move {
            write::write(&driver, &rdd.as_text()?.frame, text_files(&folder)).await
        })
    }

    pub(super) fn as_text(&self) -> Result<DataFrame> {
        match self.0.frame.columns().len() {
            1 => self.lines(),
            2 => self.0.select(&["format_string('(%s,%s)', key, value)"]),
            _ => self.0.select(&[super::analyze::RESULT_AS_JSON]),
        }
    }
}

pub(super) fn text_files(folder: &Path) -> Write {
    Write {
        format: Some("text".into()),
        options: [("path".into(), folder.to_string_lossy().into())].into(),
        ..Write::default()
    }
}
