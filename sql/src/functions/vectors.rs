//! MLlib's vectors, which LIBSVM files hold. Here one is the struct that Spark stores it as.

use super::{Body, Call, Function, Row, Value, row, ruled};
use crate::error::bail;
use crate::{Result, SqlType, StructField};

pub(super) const TABLE: &[Function] = &[
    ruled("vector_to_array", array_type, Body::Strict(row!(|r| dense(r.get(0))))),
    ruled(
        "array_to_vector",
        |call| {
            call.signature("array")?;
            call.cast(0, &SqlType::array(SqlType::Double)).map(|()| SqlType::vector())
        },
        Body::Strict(|r| {
            if r.list(0).iter().any(Value::is_null) {
                bail!("a vector cannot hold a null");
            }
            Ok(vec![1.into(), Value::Null, Value::Null, r.get(0).clone()].into())
        }),
    ),
    ruled(
        "libsvm_line",
        |call| {
            call.signature("double, any")?;
            expect_vector(call, 1).map(|()| SqlType::String)
        },
        Body::Lenient(libsvm_line),
    ),
];

impl SqlType {
    /// A vector. `type` is 0 for a sparse one, which has `size` and `indices`, and 1 for a dense one.
    pub fn vector() -> Self {
        Self::Struct(vec![
            StructField::new("type", Self::Byte),
            StructField::new("size", Self::Integer),
            StructField::new("indices", Self::array(Self::Integer)),
            StructField::new("values", Self::array(Self::Double)),
        ])
    }
}

fn expect_vector(call: &Call<'_>, index: usize) -> Result<()> {
    let is_vector = call.type_of(index).to_arrow() == SqlType::vector().to_arrow();
    if is_vector { Ok(()) } else { call.mismatch("a vector") }
}

fn array_type(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature("any, string='float64'")?;
    expect_vector(call, 0)?;
    match call.constant(1)?.text() {
        "float64" => Ok(SqlType::array_of(SqlType::Double, false)),
        "float32" => Ok(SqlType::array_of(SqlType::Float, false)),
        _ => call.mismatch("float64 or float32"),
    }
}

/// Each stored value with its index.
fn entries(vector: &Value) -> impl Iterator<Item = (usize, &Value)> {
    let index =
        |place| vector.at(2).list().get(place).map_or(place, |at: &Value| at.int() as usize);
    vector.at(3).list().iter().enumerate().map(move |(place, value)| (index(place), value))
}

fn dense(vector: &Value) -> Vec<Value> {
    let size = (vector.at(1).int().max(0) as usize).max(vector.at(3).list().len());
    let mut all = vec![Value::Float(0.0); size];
    entries(vector)
        .filter(|(index, _)| *index < size)
        .for_each(|(i, value)| all[i] = value.clone());
    all
}

fn libsvm_line(row: &Row<'_>) -> Result<Value> {
    if row.values.iter().any(|value| value.is_null()) {
        bail!("a LIBSVM file cannot hold a null label or vector");
    }
    let number = crate::text::format_float::<f64>;
    let pairs =
        entries(row.get(1)).map(|(i, value)| format!(" {}:{}", i + 1, number(value.float())));
    Ok((number(row.float(0)) + &pairs.collect::<String>()).into())
}
