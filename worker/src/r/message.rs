//! The requests that the R in `script/` takes, and the replies that it gives.

use std::path::Path;
use std::sync::Arc;

use datafusion::arrow::array::{Array, AsArray, BinaryArray, BooleanArray, RecordBatch};
use datafusion::arrow::datatypes::Int32Type;
use datafusion::arrow::util::display::{ArrayFormatter, FormatOptions};
use datafusion::common::exec_datafusion_err;
use datafusion::error::Result;
use embr_engine::{Apply, ApplyInput, ipc};
use embr_proto::Failure;
use embr_proto::failure::Kind;
use embr_proto::net::CHUNK_BYTES;
use embr_rdata::{Data, Value, Writer};

use super::units::Unit;
use crate::job::Job;

/// Results leave in batches of about this size, and no more rows than operators expect.
const BATCH_BYTES: usize = 4 << 20;
const BATCH_ROWS: usize = 8192;

pub(super) fn load_request(
    function: &[u8],
    globals: &[(&str, Vec<u8>)],
    files: &Path,
    has_files: bool,
    package_list: Option<&Path>,
    job: &Job,
) -> Vec<u8> {
    let mut writer = Writer::default();
    let parts = ["kind", "package", "globals", "files", "has_files", "job", "listing", "sends"];
    writer.named_list(&parts, |writer| {
        writer.strings(&["load"]);
        writer.raw(function);
        let names: Vec<_> = globals.iter().map(|(name, _)| name).collect();
        writer.named_list(&names, |writer| globals.iter().for_each(|(_, value)| writer.raw(value)));
        writer.strings(&[files.to_string_lossy()]);
        writer.logical(Some(has_files));
        writer.strings(&[&job.id]);
        writer.strings(package_list.map(Path::to_string_lossy).as_slice());
        writer.logical(Some(job.rules.sends_packages));
    });
    writer.finish()
}

/// The request to call the function on each unit, and warnings about what R cannot hold exactly.
pub(super) fn call_request(
    apply: &Apply,
    units: &[Unit],
    partition: usize,
) -> Result<(Vec<u8>, Vec<String>)> {
    let mut writer = Writer::default();
    let written = writer.named_list(
        &["kind", "inputs", "levels", "keys", "opaque", "marked", "first"],
        |writer| {
            writer.strings(&[if matches!(apply.input, ApplyInput::Element) {
                "elements"
            } else {
                "frames"
            }]);
            write_inputs(writer, &apply.input, units)?;
            if let ApplyInput::Group { columns, keys } = &apply.input {
                writer.list(units.len());
                for unit in units {
                    writer.list(keys.len());
                    for (name, key) in keys.iter().zip(&unit.batches[0].columns()[columns.len()..])
                    {
                        writer.scalar(name, &key.slice(0, 1))?;
                    }
                }
            } else {
                writer.null();
            }
            writer.logical(Some(apply.schema.is_none()));
            writer.logical(Some((2..=super::timings::MOST_MARKED).contains(&units.len())));
            writer.number(first_number(apply, units).unwrap_or(partition as f64));
            Ok::<_, embr_rdata::Error>(())
        },
    );
    written.map_err(|error| exec_datafusion_err!("{error}"))?;
    let warnings = writer.losses().map(ToString::to_string).collect();
    Ok((writer.finish(), warnings))
}

/// The number of a message's first element, which the others follow.
fn first_number(apply: &Apply, units: &[Unit]) -> Option<f64> {
    let unit = units.first().filter(|_| matches!(apply.input, ApplyInput::Element))?;
    Some(unit.batches[0].column(0).as_primitive_opt::<Int32Type>()?.value(0).into())
}

/// The inputs, and then the levels of their packed columns.
fn write_inputs(writer: &mut Writer, input: &ApplyInput, units: &[Unit]) -> embr_rdata::Result<()> {
    let write: fn(&mut Writer, &Unit) = match input {
        ApplyInput::Partition(columns) | ApplyInput::Group { columns, .. } => {
            let frames: Vec<_> = units.iter().map(|unit| &unit.batches[..]).collect();
            return writer.frames(columns, &frames);
        }
        ApplyInput::Task => super::task::write,
        ApplyInput::Element => {
            |writer, unit| writer.raw(unit.batches[0].column(1).as_binary::<i32>().value(0))
        }
    };
    writer.list(units.len());
    units.iter().for_each(|unit| write(writer, unit));
    writer.null();
    Ok(())
}

/// A reply of R.
pub(super) struct Reply<'a>(Value<'a>);

impl<'a> Reply<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        embr_rdata::parse(bytes).map(Self).map_err(|error| exec_datafusion_err!("{error}"))
    }

    /// The time of each call.
    pub fn seconds(&self) -> impl Iterator<Item = f64> {
        let numbers = self.0.get("seconds").and_then(|seconds| {
            if let Data::Double(all) = seconds.data { Some(all) } else { None }
        });
        numbers.into_iter().flat_map(|all| all.iter())
    }

    /// Whether the process has refused a function, since it cannot undo what an earlier one did.
    pub fn is_stale(&self) -> bool {
        texts(self.0.get("results")) == ["stale"]
    }

    pub fn warnings(&self) -> Vec<String> {
        texts(self.0.get("warnings"))
    }

    /// R's error, if the function raised one on one of the `units`.
    pub fn check(&self, apply: &Apply, units: &[Unit]) -> Result<(), Box<Failure>> {
        let Some(error) = self.0.get("error").filter(|error| error.length() > 0) else {
            return Ok(());
        };
        let unit = match error.get("index").map(|index| &index.data) {
            Some(Data::Integer(index)) => {
                index.iter().flatten().next().and_then(|i| units.get((i as usize).wrapping_sub(1)))
            }
            _ => None,
        };
        Err(Box::new(Failure {
            key: unit.map(|unit| describe(apply, unit)).unwrap_or_default(),
            stack: texts(error.get("stack")),
            condition: raw(error.get("condition")).to_vec().into(),
            ..Failure::new(Kind::RError, texts(error.get("message")).concat())
        }))
    }

    /// What the function returned for the `units`.
    pub fn answer(&self, apply: &Apply, units: &[Unit]) -> Result<Answer, Box<Failure>> {
        let results = self.0.get("results").map_or(&[][..], Value::elements);
        let schema = apply.arrow_schema();
        let internal = |error: datafusion::error::DataFusionError| {
            Box::new(embr_engine::describe_error(&error))
        };
        if apply.schema.is_none() {
            return objects(apply, results.iter().map(|result| raw(Some(result))))
                .map_err(internal);
        } else if matches!(apply.input, ApplyInput::Task) {
            return Ok(Answer {
                batches: slices(&super::task::outcomes(results, units).map_err(internal)?),
                rows: vec![1; units.len()],
            });
        }
        let whole = embr_rdata::to_batch(results, &schema).and_then(|batch| {
            Ok(Answer {
                batches: slices(&batch),
                rows: results
                    .iter()
                    .map(|frame| embr_rdata::count_rows(frame, &schema))
                    .collect::<Result<_, _>>()?,
            })
        });
        whole.map_err(|error| {
            let alone = |(frame, unit)| {
                embr_rdata::to_batch(frame, &schema)
                    .err()
                    .map(|error| (error, describe(apply, unit)))
            };
            let (error, key) =
                results.chunks(1).zip(units).find_map(alone).unwrap_or((error, String::new()));
            Box::new(Failure {
                key,
                ..Failure::new(
                    Kind::Error,
                    format!("the R function's result does not fit its schema: {error}"),
                )
            })
        })
    }
}

/// The results of a message.
pub(super) struct Answer {
    pub batches: Vec<RecordBatch>,
    /// How many of their rows each call gave.
    pub rows: Vec<usize>,
}

/// What stands for a call that is left out: no rows, or without a schema `NULL`.
pub(super) fn no_result(apply: &Apply) -> Result<Vec<RecordBatch>> {
    let mut null = Writer::default();
    null.null();
    Ok(objects(apply, apply.schema.is_none().then_some(&null.finish()[..]).into_iter())?.batches)
}

/// Serialized objects, each cut into rows of which the last says so.
fn objects<'a>(apply: &Apply, objects: impl Iterator<Item = &'a [u8]>) -> Result<Answer> {
    let mut pieces = Vec::new();
    let mut rows = Vec::new();
    let mut total = 0;
    for object in objects {
        let count = object.len().div_ceil(CHUNK_BYTES);
        rows.push(count);
        for (piece, number) in object.chunks(CHUNK_BYTES).zip(1..) {
            total += piece.len();
            pieces.push((total / BATCH_BYTES, piece, number == count));
        }
    }
    let batch = |pieces: &[(usize, &[u8], bool)]| {
        let bytes = BinaryArray::from_iter_values(pieces.iter().map(|piece| piece.1));
        let last = BooleanArray::from_iter(pieces.iter().map(|piece| Some(piece.2)));
        Ok(RecordBatch::try_new(apply.arrow_schema(), vec![Arc::new(bytes), Arc::new(last)])?)
    };
    Ok(Answer {
        batches: pieces.chunk_by(|a, b| a.0 == b.0).map(batch).collect::<Result<_>>()?,
        rows,
    })
}

fn slices(batch: &RecordBatch) -> Vec<RecordBatch> {
    let total = batch.num_rows();
    let rows = (total.saturating_mul(BATCH_BYTES) / ipc::size(batch).max(1)).clamp(1, BATCH_ROWS);
    (0..total).step_by(rows).map(|start| batch.slice(start, rows.min(total - start))).collect()
}

pub(super) fn texts(value: Option<&Value<'_>>) -> Vec<String> {
    value
        .map_or(&[][..], Value::strings)
        .iter()
        .flatten()
        .map(|text| text.to_string_lossy())
        .collect()
}

pub(super) fn raw<'a>(value: Option<&Value<'a>>) -> &'a [u8] {
    match value.map(|value| &value.data) {
        Some(Data::Raw(bytes)) => bytes,
        _ => &[],
    }
}

/// A unit as an error message names it.
pub(super) fn describe(apply: &Apply, unit: &Unit) -> String {
    let first = |array: &dyn Array| {
        let formatter = ArrayFormatter::try_new(array, &FormatOptions::new().with_null("NA"));
        formatter.and_then(|formatter| formatter.value(0).try_to_string()).unwrap_or_default()
    };
    let row = unit.batches[0].columns();
    match &apply.input {
        ApplyInput::Partition(_) => String::new(),
        ApplyInput::Task => format!("task {:.200}", first(&row[0])),
        ApplyInput::Element => format!("element {}", first(&row[0])),
        ApplyInput::Group { columns, keys } => {
            let pairs = keys
                .iter()
                .zip(&row[columns.len()..])
                .map(|(name, key)| format!("{name} = {}", first(key)));
            format!("group {}", pairs.collect::<Vec<_>>().join(", "))
        }
    }
}

#[cfg(test)]
mod tests;
