//! Tasks to R and their outcomes back. The function that runs them is the driver's `tasks.R`.

use datafusion::arrow::array::{AsArray, RecordBatch};
use datafusion::error::Result;
use embr_engine::tasks::{Outcome, Target, TaskSpec};
use embr_rdata::{Data, Value, Writer};

use super::message::{raw, texts};
use super::units::Unit;

fn text(unit: &Unit) -> &str {
    unit.batches[0].column(0).as_string::<i32>().iter().next().flatten().unwrap_or("null")
}

pub(super) fn write(writer: &mut Writer, unit: &Unit) {
    let TaskSpec { package, target, arguments } = match TaskSpec::parse(text(unit)) {
        Ok(task) => task,
        Err(problem) => {
            return writer.named_list(&["problem"], |writer| writer.strings(&[problem]));
        }
    };
    let (function, script, output) = match target {
        Target::Function(name) => (Some(name), None, None),
        Target::Script { path, output } => (None, Some(path), output),
    };
    writer.named_list(&["package", "name", "script", "output", "arguments"], |writer| {
        [package, function, script, output].iter().for_each(|part| writer.strings(part.as_slice()));
        let names: Vec<_> = arguments.keys().collect();
        writer.named_list(&names, |writer| {
            arguments.values().for_each(|argument| writer.json(argument))
        });
    });
}

/// Each output is serialized alone, so that one that cannot be read fails only its own task.
pub(super) fn outcomes(results: &[Value<'_>], units: &[Unit]) -> Result<RecordBatch> {
    let outcome = |reply: &Value<'_>| {
        let result = match reply.get("error") {
            Some(message) => Err(texts(Some(message)).concat()),
            None => embr_rdata::parse(raw(reply.get("output")))
                .and_then(|output| embr_rdata::to_json(&output))
                .map(|json| json.to_string())
                .map_err(|error| error.to_string()),
        };
        let seconds = match reply.get("seconds").map(|seconds| &seconds.data) {
            Some(Data::Double(seconds)) => seconds.iter().sum(),
            _ => 0.0,
        };
        Outcome { result, seconds }
    };
    Outcome::to_batch(&units.iter().map(text).zip(results.iter().map(outcome)).collect::<Vec<_>>())
}

/// The outcome of a task that has killed R.
pub(super) fn crashed(unit: &Unit, message: String, seconds: f64) -> Result<RecordBatch> {
    Outcome::to_batch(&[(text(unit), Outcome { result: Err(message), seconds })])
}
