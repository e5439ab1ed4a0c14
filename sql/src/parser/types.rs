//! Data types.

use super::{Parser, Token};
use crate::{Column, Length, Notes, Result, SqlType, StructField, TimeField};

impl Parser<'_> {
    /// A type as expressions have it, where `CHAR(n)` and `VARCHAR(n)` are plain strings.
    pub(super) fn data_type(&mut self) -> Result<SqlType> {
        Ok(self.declared_type()?.0)
    }

    /// A type as a table declares it.
    pub(super) fn declared_type(&mut self) -> Result<(SqlType, Length)> {
        let kinds = ["char", "character", "varchar", "array", "map", "struct"];
        Ok(match self.eat_any(&kinds) {
            Some("char" | "character") => {
                (SqlType::String, Length::Char(self.bracketed(Self::number)?))
            }
            Some("varchar") => (SqlType::String, Length::Varchar(self.bracketed(Self::number)?)),
            Some("array") => {
                let (element, length) = self.angled(Self::declared_type)?;
                (SqlType::array(element), Length::of_parts(vec![length]))
            }
            Some("map") => self.angled(|parser| {
                let (key, key_length) = parser.declared_type()?;
                parser.expect(",")?;
                let (value, value_length) = parser.declared_type()?;
                Ok((SqlType::map(key, value), Length::of_parts(vec![key_length, value_length])))
            })?,
            Some(_) if self.eat_any(&["<>", "< >"]).is_some() => {
                (SqlType::Struct(Vec::new()), Length::Any)
            }
            Some(_) => {
                let members = self.angled(|parser| parser.list(Self::member))?.into_iter();
                let (fields, lengths) =
                    members.map(|member| (member.field, member.notes.length)).unzip();
                (SqlType::Struct(fields), Length::of_parts(lengths))
            }
            None => (self.atomic_type()?, Length::Any),
        })
    }

    fn atomic_type(&mut self) -> Result<SqlType> {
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
            "interval" if !self.sees_time_field() => SqlType::CalendarInterval,
            "interval" => {
                self.interval_fields().map(|(first, last)| SqlType::Interval(first, last))?
            }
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
        Ok(self.member()?.field)
    }

    fn member(&mut self) -> Result<Column> {
        let name = self.name()?;
        self.eat(":");
        let mut column = self.column_type(name)?;
        column.field.nullable = !self.eat("not null");
        column.notes.comment = self.after("comment", Self::string)?;
        Ok(column)
    }

    /// A column of the type that comes next.
    pub(super) fn column_type(&mut self, name: String) -> Result<Column> {
        let (data_type, length) = self.declared_type()?;
        let notes = Notes { length, ..Notes::default() };
        Ok(Column { field: StructField::new(name, data_type), notes })
    }

    fn sees_time_field(&self) -> bool {
        matches!(self.peek(0), Token::Word(word) if TimeField::parse(word).is_some())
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
