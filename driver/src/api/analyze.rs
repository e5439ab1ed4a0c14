//! R tasks: calls of existing R functions and scripts, with JSON in and out.

use std::sync::Arc;
use std::time::Duration;

use datafusion::arrow::array::{ArrayRef, RecordBatch, StringArray};
use embr_engine::CallOpenCpu;
use embr_engine::plan::Step;
use embr_engine::tasks::{Outcome, Target, TaskSpec};
use embr_sql::SqlType;
use embr_sql::ast::Expr;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::apply::Each;
use crate::error::invalid;
use crate::{DataFrame, RFunction, Rdd, Result, Session};

pub(super) const RESULT_AS_JSON: &str = r#"concat('{"task":', coalesce(if(json_object_keys(task) IS NULL, NULL, task), substr(to_json(array(task)), 2, length(to_json(array(task))) - 2)), coalesce(',"output":' || output, ''), ',', substr(to_json(struct(error, seconds)), 2))"#;

/// A call of a package's function, or a run of a script.
///
/// As JSON it is `{"package": "stats", "function": "rnorm", "arguments": {"n": 3}}`, or has `script`
/// and `output` in place of `function`. Arguments convert as `jsonlite::fromJSON` does, and are never
/// evaluated as code.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
#[must_use]
pub struct Task(TaskSpec);

impl Task {
    fn new(package: Option<String>, target: Target) -> Self {
        Self(TaskSpec { package, target, arguments: serde_json::Map::new() })
    }

    /// A function that a package exports.
    pub fn function(package: impl Into<String>, name: impl Into<String>) -> Self {
        Self::new(Some(package.into()), Target::Function(name.into()))
    }

    /// A script within an installed package, and the variable that holds its result. Arguments are
    /// variables of the script.
    pub fn script(
        package: impl Into<String>,
        path: impl Into<String>,
        output: impl Into<String>,
    ) -> Self {
        Self::new(
            Some(package.into()),
            Target::Script { path: path.into(), output: Some(output.into()) },
        )
    }

    /// Like [`script`](Self::script), for a file of [`Session::add_file`].
    pub fn added_script(name: impl Into<String>, output: impl Into<String>) -> Self {
        Self::new(None, Target::Script { path: name.into(), output: Some(output.into()) })
    }

    /// Adds an argument. `serde_json::json!` makes any value into one.
    pub fn argument(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        self.0.arguments.insert(name.into(), value.into());
        self
    }

    /// The arguments, by name.
    pub fn arguments(&self) -> &serde_json::Map<String, Value> {
        &self.0.arguments
    }
}

/// How one task ended. Collect the elements of [`Rdd::analyze`] as this.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "ResultRow")]
#[non_exhaustive]
pub struct TaskResult {
    /// The task, or `None` if the element was not one.
    pub task: Option<Task>,
    /// The output as `jsonlite::toJSON` gives it, in which a number is an array of one, or R's message.
    pub output: Result<Value, String>,
    /// The time that it took.
    pub elapsed: Duration,
}

#[derive(Deserialize)]
struct ResultRow {
    task: String,
    output: Option<String>,
    error: Option<String>,
    seconds: f64,
}

impl TryFrom<ResultRow> for TaskResult {
    type Error = serde_json::Error;

    fn try_from(row: ResultRow) -> serde_json::Result<Self> {
        let output = row
            .output
            .as_deref()
            .map(serde_json::from_str)
            .transpose()?
            .ok_or(row.error.unwrap_or_default());
        Ok(Self {
            task: serde_json::from_str(&row.task).ok(),
            output,
            elapsed: Duration::try_from_secs_f64(row.seconds).unwrap_or_default(),
        })
    }
}

impl TaskResult {
    /// The output as a `T`, or R's message, or why it is no `T`.
    pub fn output_as<T: DeserializeOwned>(&self) -> Result<T, String> {
        T::deserialize(self.output.as_ref()?)
            .map_err(|error| format!("the output is no {}: {error}", std::any::type_name::<T>()))
    }
}

/// External OpenCPU servers, for [`Rdd::analyze_on`].
#[derive(Clone)]
#[must_use]
pub struct Endpoints {
    roots: Vec<String>,
    concurrency: usize,
    timeout: Duration,
}

impl Endpoints {
    /// The servers by their API roots, such as `http://host:5656/ocpu`.
    pub fn new(roots: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let roots: Vec<_> = roots.into_iter().map(Into::into).collect();
        Self { concurrency: 2 * roots.len(), roots, timeout: Duration::from_secs(90) }
    }

    /// The most requests that a job has open at once, over all servers. The default is two for each.
    pub fn concurrency(mut self, requests: usize) -> Self {
        self.concurrency = requests;
        self
    }

    /// The longest that a request may take. The default is 90 seconds.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }
}

impl Session {
    /// These tasks as a collection, in order, in equal partitions.
    pub fn tasks(&self, tasks: impl IntoIterator<Item = Task>, partitions: usize) -> Result<Rdd> {
        let texts = tasks
            .into_iter()
            .map(|task| serde_json::to_string(&task))
            .collect::<Result<Vec<_>, _>>()?;
        self.from_batch(
            &RecordBatch::try_from_iter([(
                "value",
                Arc::new(StringArray::from(texts)) as ArrayRef,
            )])?,
            partitions,
        )
        .map(Rdd)
    }
}

impl Rdd {
    /// A task for each element, as `template` with one more argument: a struct, map or array as its
    /// JSON, or a string that holds JSON.
    pub fn to_tasks(&self, template: &Task, argument: &str) -> Result<Self> {
        let mut template = template.clone();
        template.0.arguments.shift_remove(argument);
        let text = serde_json::to_string(&template.argument(argument, Value::Null))?;
        let start = Expr::string(text.trim_end_matches("null}}"));
        // Text that is not one JSON value could close the arguments and go on; it fails its task instead.
        let value = Expr::Sql("if(json_array_length('[' || value || ']') = 1, value, '<not JSON> ' || to_json(array(value)))".into());
        let task = Expr::call("concat", [start, value, Expr::string("}}")]);
        let json = self.json()?;
        Ok(Self(json.session.frame(json.driver().project(&json.frame, vec![task.alias("value")])?)))
    }

    fn json(&self) -> Result<DataFrame> {
        match self.0.frame.columns() {
            [column]
                if matches!(
                    column.data_type,
                    SqlType::Struct(_) | SqlType::Map { .. } | SqlType::Array { .. }
                ) =>
            {
                self.0.select(&["to_json(value) AS value"])
            }
            _ => self.lines(),
        }
    }

    /// Runs each element, a [`Task`] or its JSON, in the workers' warm R processes. The results are
    /// [`TaskResult`]s, in the same order. A task that fails, or crashes R, fails only itself.
    pub fn analyze(&self) -> Result<Self> {
        self.run_tasks(false)
    }

    /// For `embr serve`, and no part of the API: each output is an object of all the task's variables.
    #[doc(hidden)]
    pub fn analyze_for_server(&self) -> Result<Self> {
        self.run_tasks(true)
    }

    fn run_tasks(&self, keeps_objects: bool) -> Result<Self> {
        let flag = if keeps_objects { "TRUE" } else { "FALSE" };
        let source = format!("({})(keeps_objects = {flag})", include_str!("../../r/tasks.R"));
        self.json()?
            .apply(&RFunction::new(source), "frames", Each::Task, Outcome::fields())
            .map(Self)
    }

    /// Like [`analyze`](Self::analyze), but on OpenCPU servers, which take the tasks in turn. After a
    /// connection error or a 5xx answer the next server is tried.
    pub fn analyze_on(&self, endpoints: &Endpoints) -> Result<Self> {
        let Endpoints { roots, concurrency, timeout } = endpoints.clone();
        let is_url = |root: &String| {
            ["http://", "https://"]
                .iter()
                .any(|scheme| root.strip_prefix(scheme).is_some_and(|rest| !rest.is_empty()))
        };
        if roots.is_empty() || !roots.iter().all(is_url) || concurrency == 0 || timeout.is_zero() {
            invalid!(
                "analyze_on needs http:// or https:// URLs, and a concurrency and timeout above 0"
            );
        }
        let call = CallOpenCpu {
            servers: self.0.driver().connection.blob(serde_json::to_vec(&roots)?),
            concurrency,
            timeout,
        };
        Ok(Self(
            self.0.session.frame(Step::CallOpenCpu(call).over(&self.json()?.frame, Vec::new())?),
        ))
    }
}
