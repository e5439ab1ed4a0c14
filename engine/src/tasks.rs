//! R tasks, which name a function or script and have JSON arguments, and their outcomes.

use std::sync::Arc;

use datafusion::arrow::array::{Float64Array, RecordBatch, StringArray};
use datafusion::error::Result;
use embr_connectors::rows::{batch, schema_of};
use embr_sql::{SqlType, StructField};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// A request with this header asks `embr serve` for numbers as they are, which no `digits` can.
pub const EXACT_NUMBERS: &str = "x-embr-exact-numbers";

/// A task, which travels as JSON text.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct TaskSpec {
    /// The package. A script without one is an added file.
    pub package: Option<String>,
    /// What runs.
    pub target: Target,
    /// The arguments, by name.
    pub arguments: Map<String, Value>,
}

/// What a task runs.
#[derive(Debug, Clone, PartialEq)]
pub enum Target {
    /// An exported function.
    Function(String),
    /// A script.
    Script {
        /// A path within the package.
        path: String,
        /// The variable that holds its result. Without one, all its variables do.
        output: Option<String>,
    },
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    #[serde(skip_serializing_if = "Option::is_none")]
    package: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    function: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    script: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<String>,
    arguments: Map<String, Value>,
}

impl TryFrom<Written> for TaskSpec {
    type Error = &'static str;

    fn try_from(
        Written { package, function, script, output, arguments }: Written,
    ) -> Result<Self, &'static str> {
        let target = match (function, script) {
            (Some(name), None) if package.is_some() && output.is_none() => Target::Function(name),
            (None, Some(path)) => Target::Script { path, output },
            _ => return Err("a task names a package and a function, or a script and its output"),
        };
        Ok(Self { package, target, arguments })
    }
}

impl From<TaskSpec> for Written {
    fn from(TaskSpec { package, target, arguments }: TaskSpec) -> Self {
        match target {
            Target::Function(name) => {
                Self { package, arguments, function: Some(name), ..Self::default() }
            }
            Target::Script { path, output } => {
                Self { package, arguments, script: Some(path), output, ..Self::default() }
            }
        }
    }
}

impl TaskSpec {
    /// Reads a task whose names cannot lead out of its package.
    pub fn parse(text: &str) -> Result<Self, String> {
        let task: Self =
            serde_json::from_str(text).map_err(|error| format!("this is not a task: {error}"))?;
        let is_plain = |part: &str| !["", ".", ".."].contains(&part);
        let is_package = |name: &String| {
            is_plain(name) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '.')
        };
        let is_valid = match &task.target {
            Target::Function(name) => is_plain(name),
            Target::Script { path, output } => {
                path.split('/').chain(output.as_deref()).all(is_plain)
            }
        };
        if is_valid && task.package.iter().all(is_package) {
            return Ok(task);
        }
        Err("the task's package, function or script has no valid name".into())
    }
}

/// How a task ended.
pub struct Outcome {
    /// Its output as JSON, or R's message.
    pub result: Result<String, String>,
    /// How long it took.
    pub seconds: f64,
}

impl Outcome {
    /// The columns of the results.
    pub fn fields() -> Vec<StructField> {
        let texts = ["task", "output", "error"].map(|name| StructField::new(name, SqlType::String));
        texts.into_iter().chain([StructField::new("seconds", SqlType::Double)]).collect()
    }

    /// The rows for tasks, each with its outcome.
    pub fn to_batch(rows: &[(impl AsRef<str>, Self)]) -> Result<RecordBatch> {
        let results = || rows.iter().map(|(_, outcome)| outcome.result.as_ref());
        let columns: Vec<datafusion::arrow::array::ArrayRef> = vec![
            Arc::new(StringArray::from_iter_values(rows.iter().map(|(task, _)| task))),
            Arc::new(results().map(Result::ok).collect::<StringArray>()),
            Arc::new(results().map(Result::err).collect::<StringArray>()),
            Arc::new(Float64Array::from_iter_values(
                rows.iter().map(|(_, outcome)| outcome.seconds),
            )),
        ];
        batch(&schema_of(&Self::fields()), columns, rows.len())
    }
}
