//! Data types.

use super::Parser;
use crate::{Result, SqlType, StructField, TimeField};

impl Parser<'_> {
    pub(super) fn data_type(&mut self) -> Result<SqlType> {
        let start = self.position;
        Ok(match self.name()?.to_lowercase().as_str() {
            "void" => SqlType::Null,
            "boolean" => SqlType::Boolean,
            "tinyint" | "byte" => SqlType::Byte,
            "smallint" | "short" => SqlType::Short,
            "int" | "integer" => SqlType::Integer,
            "bigint" | "long" => SqlType::Long,
            "float" | "real" => SqlType::Float,
            "double" => SqlType::Double,
            "string" => SqlType::String,
            "varchar" | "char" | "character" => {
                self.bracketed(Self::number::<u32>).map(|_| SqlType::String)?
            }
            "binary" => SqlType::Binary,
            "date" => SqlType::Date,
            "timestamp" | "timestamp_ltz" => SqlType::Timestamp,
            "timestamp_ntz" => SqlType::TimestampNtz,
            "decimal" | "dec" | "numeric" => {
                let sizes: Vec<i32> =
                    if self.sees("(") { self.tuple(Self::number)? } else { vec![10] };
                match sizes[..] {
                    [precision @ 1..=38] => SqlType::decimal(precision, 0),
                    [precision @ 1..=38, scale] if scale <= precision => {
                        SqlType::decimal(precision, scale)
                    }
                    _ => return self.fail(
                        "a decimal has from 1 to 38 digits, and no more than that after the point",
                    ),
                }
            }
            "interval" => {
                self.interval_fields().map(|(first, last)| SqlType::Interval(first, last))?
            }
            "array" => self.angled(|parser| parser.data_type().map(SqlType::array))?,
            "map" => self.angled(|parser| {
                Ok(SqlType::map(
                    parser.data_type()?,
                    parser.expect(",").and_then(|()| parser.data_type())?,
                ))
            })?,
            "struct" if self.eat("<>") => SqlType::Struct(Vec::new()),
            "struct" => SqlType::Struct(self.angled(|parser| parser.list(Self::field))?),
            _ => {
                self.position = start;
                return self.fail("this is not a data type");
            }
        })
    }

    fn angled<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("<")?;
        let inner = self.nested(parse)?;
        self.expect(">").map(|()| inner)
    }

    pub(super) fn field(&mut self) -> Result<StructField> {
        let name = self.name()?;
        self.eat(":");
        let field =
            StructField { name, data_type: self.data_type()?, nullable: !self.eat("not null") };
        self.after("comment", Self::string).map(|_| field)
    }

    /// `DAY`, or `DAY TO SECOND`.
    pub(super) fn interval_fields(&mut self) -> Result<(TimeField, TimeField)> {
        let field = |parser: &mut Self| {
            TimeField::parse(&parser.name()?)
                .map_or_else(|| parser.fail("expected a unit of time"), Ok)
        };
        let first = field(self)?;
        let last = self.after("to", field)?.unwrap_or(first);
        if first <= last && (last <= TimeField::Month || first > TimeField::Month) {
            return Ok((first, last));
        }
        self.fail("an interval runs from YEAR to MONTH, or within DAY to SECOND")
    }
}
