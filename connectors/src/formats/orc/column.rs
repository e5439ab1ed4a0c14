//! The values of one ORC column, until its stripe is written.

use datafusion::arrow::array::{Array, ArrayRef, AsArray, UInt32Array};
use datafusion::arrow::compute::{cast, filter, is_not_null, take};
use datafusion::arrow::datatypes::*;
use datafusion::common::plan_err;
use datafusion::error::Result;
use orc_rust::proto::stream::Kind as Stream;
use orc_rust::proto::r#type::Kind;
use orc_rust::proto::{StringPair, Type};

use super::streams;
use crate::calendar::Calendar;

/// 1 January 2015, from which ORC counts seconds.
const EPOCH: i64 = 1_420_070_400;

pub(super) struct Column {
    id: u32,
    kind: Kind,
    children: Vec<Column>,
    present: Vec<bool>,
    /// Integers, days, seconds, scales or lengths.
    numbers: Vec<i64>,
    nanoseconds: Vec<i64>,
    bytes: Vec<u8>,
}

impl Column {
    /// Also appends the types of this column and those in it, in the order that numbers them.
    pub fn new(data_type: &DataType, types: &mut Vec<Type>) -> Result<Self> {
        let mut own = Type::default();
        let (kind, parts): (_, Fields) = match data_type {
            DataType::List(element) => (Kind::List, vec![element.clone()].into()),
            DataType::Map(entry, _) if let DataType::Struct(pair) = entry.data_type() => {
                (Kind::Map, pair.clone())
            }
            DataType::Struct(fields) => {
                own.field_names = fields.iter().map(|field| field.name().clone()).collect();
                (Kind::Struct, fields.clone())
            }
            flat => (flat_kind(flat, &mut own)?, Fields::empty()),
        };
        let id = types.len();
        types.push(Type { kind: Some(kind.into()), ..own });
        let children = parts
            .iter()
            .map(|part| Self::new(part.data_type(), types))
            .collect::<Result<Vec<_>>>()?;
        types[id].subtypes = children.iter().map(|child| child.id).collect();
        Ok(Self {
            id: id as u32,
            kind,
            children,
            present: Default::default(),
            numbers: Default::default(),
            nanoseconds: Default::default(),
            bytes: Default::default(),
        })
    }

    pub fn size(&self) -> usize {
        let own = self.present.len()
            + 8 * (self.numbers.len() + self.nanoseconds.len())
            + self.bytes.len();
        own + self.children.iter().map(Self::size).sum::<usize>()
    }

    pub fn push(&mut self, array: &ArrayRef, calendar: Calendar) -> Result<()> {
        self.present.extend((0..array.len()).map(|row| array.is_valid(row)));
        let array = filter(array, &is_not_null(array)?)?;
        let integers = || {
            Ok::<_, datafusion::arrow::error::ArrowError>(
                cast(&array, &DataType::Int64)?.as_primitive::<Int64Type>().values().clone(),
            )
        };
        match array.data_type() {
            DataType::Float32 => self.bytes.extend(
                array.as_primitive::<Float32Type>().values().iter().flat_map(|x| x.to_le_bytes()),
            ),
            DataType::Float64 => self.bytes.extend(
                array.as_primitive::<Float64Type>().values().iter().flat_map(|x| x.to_le_bytes()),
            ),
            DataType::Utf8 | DataType::Binary => {
                for value in cast(&array, &DataType::Binary)?.as_binary::<i32>().iter().flatten() {
                    self.numbers.push(value.len() as i64);
                    self.bytes.extend_from_slice(value);
                }
            }
            &DataType::Decimal128(_, scale) => {
                for digits in array.as_primitive::<Decimal128Type>().values() {
                    self.numbers.push(scale.into());
                    streams::varint(&mut self.bytes, streams::zigzag(*digits));
                }
            }
            DataType::Date32 => {
                self.numbers.extend(integers()?.iter().map(|days| calendar.to_stored_date(*days)))
            }
            DataType::Timestamp(_, Some(_)) => {
                integers()?.iter().for_each(|time| self.push_time(calendar.to_stored_time(*time)))
            }
            DataType::Struct(_) => {
                let mut members = self.children.iter_mut().zip(array.as_struct().columns());
                members.try_for_each(|(child, member)| child.push(member, calendar))?;
            }
            DataType::List(_) => {
                let list = array.as_list::<i32>();
                self.push_elements(list.offsets(), std::slice::from_ref(list.values()), calendar)?;
            }
            DataType::Map(..) => self.push_elements(
                array.as_map().offsets(),
                array.as_map().entries().columns(),
                calendar,
            )?,
            _ => self.numbers.extend(integers()?.iter()),
        }
        Ok(())
    }

    /// As Java wrote it first: seconds of the milliseconds cut toward zero, and positive nanoseconds.
    fn push_time(&mut self, micros: i64) {
        self.numbers.push(micros.div_euclid(1000) / 1000 - EPOCH);
        self.nanoseconds.push((micros.rem_euclid(1_000_000) * 1000) << 3);
    }

    fn push_elements(
        &mut self,
        offsets: &[i32],
        parts: &[ArrayRef],
        calendar: Calendar,
    ) -> Result<()> {
        self.numbers.extend(offsets.windows(2).map(|pair| i64::from(pair[1] - pair[0])));
        let used =
            UInt32Array::from_iter_values(offsets[0] as u32..offsets[offsets.len() - 1] as u32);
        self.children
            .iter_mut()
            .zip(parts)
            .try_for_each(|(child, part)| child.push(&take(part, &used, None)?, calendar))
    }

    /// Moves the streams of this column and those in it to `all`.
    pub fn drain(&mut self, all: &mut Vec<(u32, Stream, Vec<u8>)>) {
        let present = std::mem::take(&mut self.present);
        let numbers = std::mem::take(&mut self.numbers);
        let nanoseconds = std::mem::take(&mut self.nanoseconds);
        let bytes = std::mem::take(&mut self.bytes);
        let own = match self.kind {
            Kind::Boolean => vec![(
                Stream::Data,
                streams::booleans(&numbers.iter().map(|n| *n != 0).collect::<Vec<_>>()),
            )],
            Kind::Byte => vec![(
                Stream::Data,
                streams::bytes(&numbers.iter().map(|n| *n as u8).collect::<Vec<_>>()),
            )],
            Kind::Float | Kind::Double => vec![(Stream::Data, bytes)],
            Kind::String | Kind::Binary => {
                vec![(Stream::Data, bytes), (Stream::Length, streams::unsigned(&numbers))]
            }
            Kind::Decimal => {
                vec![(Stream::Data, bytes), (Stream::Secondary, streams::signed(&numbers))]
            }
            Kind::Timestamp => vec![
                (Stream::Data, streams::signed(&numbers)),
                (Stream::Secondary, streams::unsigned(&nanoseconds)),
            ],
            Kind::List | Kind::Map => vec![(Stream::Length, streams::unsigned(&numbers))],
            Kind::Struct => Vec::new(),
            _ => vec![(Stream::Data, streams::signed(&numbers))],
        };
        let present =
            present.contains(&false).then(|| (Stream::Present, streams::booleans(&present)));
        all.extend(present.into_iter().chain(own).map(|(kind, bytes)| (self.id, kind, bytes)));
        self.children.iter_mut().for_each(|child| child.drain(all));
    }
}

fn flat_kind(data_type: &DataType, own: &mut Type) -> Result<Kind> {
    Ok(match *data_type {
        DataType::Boolean => Kind::Boolean,
        DataType::Int8 => Kind::Byte,
        DataType::Int16 => Kind::Short,
        DataType::Int32 => Kind::Int,
        DataType::Int64 => Kind::Long,
        DataType::Float32 => Kind::Float,
        DataType::Float64 => Kind::Double,
        DataType::Utf8 => Kind::String,
        DataType::Binary => Kind::Binary,
        DataType::Date32 => Kind::Date,
        DataType::Timestamp(_, Some(_)) => Kind::Timestamp,
        DataType::Decimal128(precision, scale) => {
            own.precision = Some(precision.into());
            own.scale = Some(scale as u32);
            Kind::Decimal
        }
        // As Spark stores it: microseconds, with a note of their meaning.
        DataType::Timestamp(_, None) => {
            let key = Some("spark.sql.catalyst.type".into());
            own.attributes.push(StringPair { key, value: Some("timestamp_ntz".into()) });
            Kind::Long
        }
        ref other => return plan_err!("writing {other} to ORC is not supported"),
    })
}
