//! LIBSVM files: on each line a label, and then `index:value` pairs counted from 1.

use std::sync::Arc;

use datafusion::arrow::array::*;
use datafusion::arrow::datatypes::{DataType, Float64Type, Int32Type, SchemaRef};
use datafusion::common::internal_err;
use datafusion::error::Result;
use embr_sql::ast::Expr;
use embr_sql::{Attribute, SqlType, StructField};
use serde::{Deserialize, Serialize};

use crate::files::FileRange;
use crate::format::Format;
use crate::reading::lines::{Charset, Lines};
use crate::reading::{Inference, Inspection, Reader, Reading, to_summary};
use crate::rows::BATCH_ROWS;
use crate::storage::{NewFile, Storage};
use crate::writing::{FileWriter, LineStyle, Writer, references};
use crate::{Abilities, Context, Options};

/// A row holds a whole vector, so a batch has fewer than usual.
const POINTS_IN_BATCH: usize = BATCH_ROWS / 8;

pub(super) struct Libsvm;

impl Format for Libsvm {
    const NAMES: &[&str] = &["libsvm"];
    const ABILITIES: Abilities = Abilities::FIXED;

    type Reader = LibsvmOptions;
    type Writer = LibsvmStyle;

    fn reader(options: &mut Options, _: &Context<'_>) -> Result<LibsvmOptions> {
        options.only("vectorType", &["sparse", "dense"])?;
        let features = options.parsed("numFeatures", "a number")?.filter(|count| *count > 0);
        Ok(LibsvmOptions { charset: Charset::parse(options)?, features })
    }

    fn writer(options: &mut Options, context: &Context<'_>) -> Result<LibsvmStyle> {
        options.only("lineSep", &["\n"])?;
        Ok(LibsvmStyle { lines: LineStyle::parse(options, context.source)? })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LibsvmOptions {
    charset: Charset,
    /// The size of every vector, which a summary finds unless it is given.
    features: Option<i32>,
}

struct Point {
    label: f64,
    entries: Vec<(i32, f64)>,
}

impl LibsvmOptions {
    fn next(&self, lines: &mut Lines) -> Result<Option<Point>> {
        let mut line = Vec::new();
        while let Some(offset) = lines.next(&mut line)? {
            let text = lines.as_text(offset, &line)?;
            let mut words = text.split('#').next().unwrap_or(text).split_whitespace();
            let Some(label) = words.next() else { continue };
            let invalid =
                |word, wanted| lines.error(offset, &format!("'{word:.40}' is not {wanted}"));
            let mut point = Point {
                label: label.parse().map_err(|_| invalid(label, "a number"))?,
                entries: Vec::new(),
            };
            for word in words {
                let pair = word
                    .split_once(':')
                    .and_then(|(i, value)| i.parse::<i32>().ok().zip(value.parse().ok()));
                let allowed = point.entries.last().map_or(1, |(last, _)| last.saturating_add(2))
                    ..=self.features.unwrap_or(i32::MAX);
                let wanted = "index:value, with indices that rise from 1 up to numFeatures";
                let (index, value) = pair
                    .filter(|(i, _)| allowed.contains(i))
                    .ok_or_else(|| invalid(word, wanted))?;
                point.entries.push((index - 1, value));
            }
            return Ok(Some(point));
        }
        Ok(None)
    }
}

impl Reader for LibsvmOptions {
    fn can_cut(&self, storage: &Storage, file: &FileRange) -> Result<bool> {
        self.charset.can_cut(storage, file, None)
    }

    fn infer(&mut self, table: &mut Inspection) -> Result<Inference> {
        if self.features.is_none() {
            let Some(highest) = table.take_summaries::<i32>()? else {
                return Ok(Inference::NeedsSummaries);
            };
            self.features = highest.into_iter().max();
        }
        let label = StructField::new("label", SqlType::Double);
        table.fixed_columns(vec![label, StructField::new("features", SqlType::vector())])
    }

    /// The highest index in a range.
    fn summarize(&self, reading: &mut Reading<'_>) -> Result<String> {
        let mut lines = Lines::open(reading.storage, reading.range, &self.charset)?;
        let mut highest = 0;
        while let Some(point) = self.next(&mut lines)? {
            highest = highest.max(point.entries.last().map_or(0, |(index, _)| index + 1));
        }
        to_summary(&highest)
    }

    fn read(&self, reading: &mut Reading<'_>) -> Result<Option<String>> {
        let mut lines = Lines::open(reading.storage, reading.range, &self.charset)?;
        let DataType::Struct(members) = SqlType::vector().to_arrow() else {
            return internal_err!("no struct");
        };
        loop {
            let points = std::iter::from_fn(|| self.next(&mut lines).transpose());
            let points = points.take(POINTS_IN_BATCH).collect::<Result<Vec<_>>>()?;
            if points.is_empty() {
                return Ok(None);
            }
            let indices =
                points.iter().map(|point| Some(point.entries.iter().map(|entry| Some(entry.0))));
            let values =
                points.iter().map(|point| Some(point.entries.iter().map(|entry| Some(entry.1))));
            let vectors: Vec<ArrayRef> = vec![
                Arc::new(Int8Array::from_value(0, points.len())),
                Arc::new(Int32Array::from_value(self.features.unwrap_or(0), points.len())),
                Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(indices)),
                Arc::new(ListArray::from_iter_primitive::<Float64Type, _, _>(values)),
            ];
            let labels: ArrayRef =
                Arc::new(Float64Array::from_iter_values(points.iter().map(|point| point.label)));
            let vectors: ArrayRef = Arc::new(StructArray::try_new(members.clone(), vectors, None)?);
            reading.emit(reading.project([(0, labels), (1, vectors)], points.len())?)?;
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LibsvmStyle {
    lines: LineStyle,
}

impl Writer for LibsvmStyle {
    fn prepare(&self, columns: &[Attribute]) -> Result<Vec<Expr>> {
        Ok(vec![Expr::call("libsvm_line", references(columns))])
    }

    fn extension(&self) -> String {
        self.lines.extension("libsvm")
    }

    fn open(&self, file: NewFile, _: &SchemaRef) -> Result<Box<dyn FileWriter>> {
        self.lines.open(file)
    }
}
