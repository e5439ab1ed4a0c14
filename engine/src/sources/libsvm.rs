//! Reads LIBSVM files: on each line a label, and then `index:value` pairs counted from 1.

use std::sync::Arc;

use datafusion::arrow::array::*;
use datafusion::arrow::datatypes::{DataType, Float64Type, Int32Type};
use datafusion::common::internal_err;
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};
use serde::{Deserialize, Serialize};

use super::lines::{Charset, Lines};
use super::{BATCH_ROWS, Reading};
use crate::Options;

/// How to read a LIBSVM file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LibsvmOptions {
    pub(super) charset: Charset,
    /// The size of every vector, which a survey finds unless it is given.
    pub features: Option<i32>,
}

struct Point {
    label: f64,
    entries: Vec<(i32, f64)>,
}

impl LibsvmOptions {
    pub(super) fn parse(options: &mut Options) -> Result<Self> {
        options.only("vectorType", &["sparse", "dense"])?;
        let features = options.parsed("numFeatures", "a number")?.filter(|count| *count > 0);
        Ok(Self { charset: Charset::parse(options)?, features })
    }

    /// The columns of every such file.
    pub fn fields() -> Vec<StructField> {
        vec![
            StructField::new("label", SqlType::Double),
            StructField::new("features", SqlType::vector()),
        ]
    }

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

    /// The highest index in a range.
    pub(super) fn survey(&self, reading: &Reading<'_>) -> Result<i32> {
        let (mut lines, mut highest) =
            (Lines::open(reading.storage, reading.range, &self.charset)?, 0);
        while let Some(point) = self.next(&mut lines)? {
            highest = highest.max(point.entries.last().map_or(0, |(index, _)| index + 1));
        }
        Ok(highest)
    }

    pub(super) fn read(&self, reading: &mut Reading<'_>) -> Result<()> {
        let mut lines = Lines::open(reading.storage, reading.range, &self.charset)?;
        let DataType::Struct(members) = SqlType::vector().to_arrow() else {
            return internal_err!("no struct");
        };
        loop {
            let points = std::iter::from_fn(|| self.next(&mut lines).transpose());
            let points = points.take(BATCH_ROWS / 8).collect::<Result<Vec<_>>>()?;
            if points.is_empty() {
                return Ok(());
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
