//! Why a value could not cross between R and Arrow.

use arrow::datatypes::DataType;
use arrow::error::ArrowError;

/// The result of a conversion.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failed conversion. Messages name types as Spark and R do.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The bytes are not an R object in the expected format.
    #[error("malformed R data: {0}")]
    Malformed(&'static str),
    /// The value has no counterpart on the other side.
    #[error("{0}")]
    Unfit(String),
    /// Arrow refused the finished array.
    #[error(transparent)]
    Arrow(#[from] ArrowError),
}

impl Error {
    /// Names the column that the failure belongs to.
    pub fn in_column(self, name: &str) -> Self {
        Self::Unfit(format!("column '{name}': {self}"))
    }

    pub(crate) fn mismatch(found: &str, wanted: &DataType) -> Self {
        Self::Unfit(format!("the schema says {}, but R gave {found}", type_name(wanted)))
    }
}

/// The SQL name of a type, as the user would write it in a schema.
pub(crate) fn type_name(data_type: &DataType) -> String {
    match data_type {
        DataType::Null => "void".into(),
        DataType::Boolean => "boolean".into(),
        DataType::Int8 => "tinyint".into(),
        DataType::Int16 => "smallint".into(),
        DataType::Int32 => "int".into(),
        DataType::Int64 => "bigint".into(),
        DataType::Float32 => "float".into(),
        DataType::Float64 => "double".into(),
        DataType::Decimal128(precision, scale) => format!("decimal({precision},{scale})"),
        DataType::Utf8 => "string".into(),
        DataType::Binary => "binary".into(),
        DataType::Date32 => "date".into(),
        DataType::Timestamp(..) => "timestamp".into(),
        DataType::Duration(_) | DataType::Interval(_) => "interval".into(),
        DataType::List(element) => format!("array<{}>", type_name(element.data_type())),
        DataType::Map(..) => "map".into(),
        DataType::Struct(_) => "struct".into(),
        other => other.to_string(),
    }
}
