//! Rust values as rows, and back, by way of JSON.

use std::sync::Arc;

use datafusion::arrow::array::{RecordBatch, RecordBatchOptions};
use datafusion::arrow::datatypes::{DataType, Field, Schema};
use datafusion::arrow::json::reader::infer_json_schema_from_iterator;
use datafusion::arrow::json::writer::JsonArray;
use datafusion::arrow::json::{ReaderBuilder, WriterBuilder};
use serde::de::{DeserializeOwned, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};
use serde_json::{Map, Value};

use crate::{Error, Result};

/// The batch of these objects. `empty` names the string columns of one without rows.
pub(super) fn to_batch(rows: &[Value], empty: &[&str]) -> Result<RecordBatch> {
    let unfit = |error| Error::Invalid(format!("the values do not all have one type: {error}"));
    if rows.is_empty() {
        let fields: Vec<_> =
            empty.iter().map(|name| Field::new(*name, DataType::Utf8, true)).collect();
        return Ok(RecordBatch::new_empty(Arc::new(Schema::new(fields))));
    }
    let schema = Arc::new(infer_json_schema_from_iterator(rows.iter().map(Ok)).map_err(unfit)?);
    let mut decoder =
        ReaderBuilder::new(schema.clone()).with_batch_size(rows.len()).build_decoder()?;
    decoder.serialize(rows).map_err(unfit)?;
    Ok(decoder.flush().map_err(unfit)?.unwrap_or_else(|| RecordBatch::new_empty(schema)))
}

/// Each row as a `T`.
pub(super) fn from_batch<T: DeserializeOwned>(
    batch: &RecordBatch,
    names: &[String],
) -> Result<Vec<T>> {
    let mut json = Vec::new();
    let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
    let fields = batch
        .columns()
        .iter()
        .enumerate()
        .map(|(index, column)| Field::new(index.to_string(), column.data_type().clone(), true));
    let numbered = RecordBatch::try_new_with_options(
        Arc::new(Schema::new(fields.collect::<Vec<_>>())),
        batch.columns().to_vec(),
        &options,
    )?;
    let mut writer =
        WriterBuilder::new().with_explicit_nulls(true).build::<_, JsonArray>(&mut json);
    writer.write(&numbered).and_then(|()| writer.finish())?;
    let row = |cells: Map<String, Value>| {
        let unfit = |error| {
            Error::Invalid(format!(
                "a row of [{}] is no {}: {error}",
                names.join(", "),
                std::any::type_name::<T>()
            ))
        };
        T::deserialize(Row { names, cells: cells.into_values().collect() }).map_err(unfit)
    };
    serde_json::from_slice::<Vec<_>>(&json)?.into_iter().map(row).collect()
}

/// A row, which is a struct, a tuple or its one value, whichever is asked for.
struct Row<'a> {
    names: &'a [String],
    cells: Vec<Value>,
}

impl Row<'_> {
    fn by_name(self) -> Value {
        Value::Object(self.names.iter().cloned().zip(self.cells).collect())
    }

    /// The one value if `is_wanted`, or else what `whole` makes of the row.
    fn single_or(mut self, is_wanted: impl Fn(&Value) -> bool, whole: fn(Self) -> Value) -> Value {
        if matches!(&self.cells[..], [only] if is_wanted(only)) {
            self.cells.remove(0)
        } else {
            whole(self)
        }
    }
}

type Visited<T> = std::result::Result<T, serde_json::Error>;

impl<'de> Deserializer<'de> for Row<'_> {
    type Error = serde_json::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Visited<V::Value> {
        self.single_or(|_| true, Self::by_name).deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Visited<V::Value> {
        if self.cells == [Value::Null] { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Visited<V::Value> {
        self.single_or(Value::is_array, |row| row.cells.into()).deserialize_seq(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Visited<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Visited<V::Value> {
        self.single_or(Value::is_object, Self::by_name).deserialize_map(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Visited<V::Value> {
        let is_column = self.names.iter().all(|name| fields.contains(&name.as_str()));
        self.single_or(|only| only.is_object() && !is_column, Self::by_name)
            .deserialize_map(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Visited<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: usize,
        visitor: V,
    ) -> Visited<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Visited<V::Value> {
        self.single_or(|_| true, Self::by_name).deserialize_enum(name, variants, visitor)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit unit_struct identifier ignored_any
    }
}
