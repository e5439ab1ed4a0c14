//! What a table declares about a column beyond its type.
//!
//! As in Spark, `CHAR(n)` and `VARCHAR(n)` are strings to every expression. The length is a note on
//! the column, which follows it through select lists and aliases.

use itertools::Itertools;

use crate::{SqlType, StructField};

/// The declared length of a string, or of the strings within a nested type.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Length {
    /// There is no limit anywhere.
    #[default]
    Any,
    /// `CHAR(n)`: padded with spaces to this length.
    Char(u32),
    /// `VARCHAR(n)`: at most this long.
    Varchar(u32),
    /// One for an array's element, a map's key and value, or each member of a struct.
    Parts(Vec<Length>),
}

impl Length {
    pub(crate) fn of_parts(parts: Vec<Self>) -> Self {
        if parts.iter().all(|part| *part == Self::Any) { Self::Any } else { Self::Parts(parts) }
    }

    pub(crate) fn part(&self, index: usize) -> &Self {
        match self {
            Self::Parts(parts) => parts.get(index).unwrap_or(&Self::Any),
            _ => &Self::Any,
        }
    }

    /// The lengths that pad, without those that only limit.
    pub(crate) fn padding(&self) -> Self {
        match self {
            Self::Varchar(_) => Self::Any,
            Self::Parts(parts) => Self::of_parts(parts.iter().map(Self::padding).collect()),
            other => other.clone(),
        }
    }

    /// The same limits, without any padding.
    pub(crate) fn unpadded(&self) -> Self {
        match self {
            Self::Char(length) => Self::Varchar(*length),
            Self::Parts(parts) => Self::Parts(parts.iter().map(Self::unpadded).collect()),
            other => other.clone(),
        }
    }
}

/// The notes on a column.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Notes {
    /// The length that its type gives.
    pub length: Length,
    /// `COMMENT`.
    pub comment: Option<String>,
    /// `DEFAULT`, as it was written.
    pub default: Option<String>,
}

/// A column of a table.
#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    /// The name and type.
    pub field: StructField,
    /// All else that is declared.
    pub notes: Notes,
}

impl From<StructField> for Column {
    fn from(field: StructField) -> Self {
        Self { field, notes: Notes::default() }
    }
}

impl Column {
    /// Whether the column has this name, in any case.
    pub fn is_named(&self, name: &str) -> bool {
        self.field.name.to_lowercase() == name.to_lowercase()
    }

    /// The type as `DESCRIBE` shows it, such as `array<char(2)>`.
    pub fn type_name(&self) -> String {
        spelled(&self.field.data_type, &self.notes.length, Style::Name)
    }

    /// The type as text that parses back to it.
    pub fn type_ddl(&self) -> String {
        spelled(&self.field.data_type, &self.notes.length, Style::Ddl)
    }

    /// The column as it stands in `CREATE TABLE`.
    pub fn to_sql(&self) -> String {
        let data_type = spelled(&self.field.data_type, &self.notes.length, Style::Sql);
        let mut text = format!("{} {data_type}", quote_name(&self.field.name));
        text.extend(self.notes.default.iter().map(|default| format!(" DEFAULT {default}")));
        text.extend(self.notes.comment.iter().map(|text| format!(" COMMENT {}", quote_text(text))));
        text
    }
}

/// A name for SQL, in backticks if it needs them.
pub fn quote_name(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain { name.into() } else { backticked(name) }
}

pub(crate) fn backticked(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

/// A string for SQL.
pub fn quote_text(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Name,
    Ddl,
    Sql,
}

fn spelled(data_type: &SqlType, length: &Length, style: Style) -> String {
    let word = |word: &str| if style == Style::Sql { word.to_uppercase() } else { word.into() };
    let comma = if style == Style::Name { "," } else { ", " };
    let part = |index| spelled(&data_type.part(index), length.part(index), style);
    let member = |(index, field): (usize, &StructField)| match style {
        Style::Name => format!("{}:{}", field.name, part(index)),
        Style::Ddl => format!("{}: {}", backticked(&field.name), part(index)),
        Style::Sql => format!("{}: {}", quote_name(&field.name), part(index)),
    };
    match (data_type, length) {
        (_, Length::Char(length)) => format!("{}({length})", word("char")),
        (_, Length::Varchar(length)) => format!("{}({length})", word("varchar")),
        (SqlType::Array { .. }, _) => format!("{}<{}>", word("array"), part(0)),
        (SqlType::Map { .. }, _) => format!("{}<{}{comma}{}>", word("map"), part(0), part(1)),
        (SqlType::Struct(fields), _) => {
            format!("{}<{}>", word("struct"), fields.iter().enumerate().map(member).join(comma))
        }
        (atomic, _) => word(&atomic.to_string()),
    }
}
