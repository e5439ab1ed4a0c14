//! Field text as typed values.

use std::borrow::Cow;
use std::sync::Arc;

use datafusion::arrow::array::*;
use datafusion::arrow::datatypes::ArrowPrimitiveType;
use datafusion::error::Result;
use embr_sql::SqlType;
use embr_sql::text::{self, DatePattern, Zone};
use serde::{Deserialize, Serialize};

use crate::Options;
use crate::errors::from_sql;

/// How a file spells its numbers and dates.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Spelling {
    time_zone: String,
    date_format: Option<String>,
    timestamp_format: Option<String>,
    decimal_mark: Option<u8>,
    grouping_mark: Option<u8>,
    /// The file's words for NaN and the infinities, each with Rust's.
    words: Vec<(String, String)>,
}

impl Spelling {
    pub fn parse(options: &mut Options, zone: &str) -> Result<Self> {
        let words = [("nanValue", "NaN"), ("positiveInf", "Inf"), ("negativeInf", "-Inf")];
        Ok(Self {
            words: words
                .iter()
                .filter_map(|(name, word)| Some((options.text(name)?, (*word).into())))
                .collect(),
            time_zone: options.text("timeZone").unwrap_or(zone.into()),
            date_format: options.text("dateFormat"),
            timestamp_format: options.text("timestampFormat"),
            decimal_mark: options.character("dec", None)?.filter(|mark| *mark != b'.'),
            grouping_mark: options.character("groupingMark", None)?,
        })
    }
}

/// Parses the values that depend on options.
pub(crate) struct Values {
    zone: Zone,
    date: Option<DatePattern>,
    timestamp: Option<DatePattern>,
    /// Set only if numbers are spelled other than Rust does.
    numbers: Option<Spelling>,
}

impl Values {
    pub fn new(spelling: &Spelling) -> Result<Self> {
        let pattern = |format: &Option<String>| {
            format.as_deref().map(DatePattern::new).transpose().map_err(from_sql)
        };
        let is_unusual = spelling.decimal_mark.or(spelling.grouping_mark).is_some()
            || !spelling.words.is_empty();
        Ok(Self {
            zone: Zone::new(&spelling.time_zone).map_err(from_sql)?,
            date: pattern(&spelling.date_format)?,
            timestamp: pattern(&spelling.timestamp_format)?,
            numbers: is_unusual.then(|| spelling.clone()),
        })
    }

    /// For text as a cast reads it.
    pub fn plain(zone: &str) -> Result<Self> {
        Self::new(&Spelling { time_zone: zone.into(), ..Spelling::default() })
    }

    /// A number as Rust spells it. Text that is not the file's spelling of one stays no number.
    #[inline]
    pub fn number<'a>(&'a self, text: &'a str) -> Cow<'a, str> {
        self.numbers.as_ref().map_or(text.into(), |spelling| Self::respelt(spelling, text))
    }

    fn respelt<'a>(spelling: &'a Spelling, text: &'a str) -> Cow<'a, str> {
        if let Some((_, word)) = spelling.words.iter().find(|(own, _)| own == text) {
            return word.into();
        }
        let point = char::from(spelling.decimal_mark.unwrap_or(b'.'));
        let (whole, fraction) =
            text.split_once(point).map_or((text, None), |(whole, rest)| (whole, Some(rest)));
        let mut groups = whole.split(|c: char| Some(c) == spelling.grouping_mark.map(char::from));
        if !groups.clone().skip(1).all(|group| group.len() == 3)
            || groups.clone().any(|group| group.contains('.'))
        {
            return "".into();
        }
        let whole = groups.by_ref().collect::<String>();
        fraction.map_or(whole.clone(), |fraction| format!("{whole}.{fraction}")).into()
    }

    /// Rust would also take words such as "nan" and "infinity" in any case, which may be names.
    #[inline]
    pub fn floating<F: std::str::FromStr>(&self, text: &str) -> Option<F> {
        let text = self.number(text.trim_ascii());
        let is_word = text.as_bytes().last().is_some_and(u8::is_ascii_alphabetic);
        (!is_word || ["NaN", "Inf", "Infinity"].contains(&text.trim_start_matches(['+', '-'])))
            .then(|| text.parse().ok())?
    }

    pub fn date(&self, text: &str) -> Option<i32> {
        self.date
            .as_ref()
            .map_or_else(|| text::parse_date(text), |pattern| pattern.parse_date(text))
    }

    pub fn timestamp(&self, text: &str) -> Option<i64> {
        self.time_in(text, &self.zone)
    }

    fn time_in(&self, text: &str, zone: &Zone) -> Option<i64> {
        match &self.timestamp {
            Some(pattern) => pattern.parse_timestamp(text, zone),
            None => text::parse_timestamp(text, zone),
        }
    }

    /// Whether inference may take `text` for a date. A cast alone would also take `2020-01`.
    pub fn looks_like_date(&self, text: &str) -> bool {
        (self.date.is_some() || (starts_with_date(text) && text.len() <= 10))
            && self.date(text).is_some()
    }

    pub fn looks_like_timestamp(&self, text: &str) -> bool {
        (self.timestamp.is_some() || starts_with_date(text)) && self.timestamp(text).is_some()
    }
}

fn starts_with_date(text: &str) -> bool {
    let mut parts = text.split('-');
    parts.next().is_some_and(|year| year.len() == 4) && parts.count() >= 2
}

pub(super) fn boolean(text: &str) -> Option<bool> {
    [true, false]
        .into_iter()
        .zip(["true", "false"])
        .find(|(_, word)| text.eq_ignore_ascii_case(word))
        .map(|(value, _)| value)
}

/// The array that is being built for one column.
pub(crate) enum Column {
    String(StringBuilder),
    Boolean(BooleanBuilder),
    Byte(Int8Builder),
    Short(Int16Builder),
    Integer(Int32Builder),
    Long(Int64Builder),
    Float(Float32Builder),
    Double(Float64Builder),
    Decimal(Decimal128Builder, u8, i8),
    Date(Date32Builder),
    Timestamp(TimestampMicrosecondBuilder),
    TimestampNtz(TimestampMicrosecondBuilder),
    Binary(BinaryBuilder),
}

impl Column {
    pub fn new(data_type: &SqlType) -> Option<Self> {
        fn typed<T: ArrowPrimitiveType>(data_type: &SqlType) -> PrimitiveBuilder<T> {
            PrimitiveBuilder::new().with_data_type(data_type.to_arrow())
        }
        Some(match *data_type {
            SqlType::String => Self::String(StringBuilder::new()),
            SqlType::Boolean => Self::Boolean(BooleanBuilder::new()),
            SqlType::Byte => Self::Byte(typed(data_type)),
            SqlType::Short => Self::Short(typed(data_type)),
            SqlType::Integer => Self::Integer(typed(data_type)),
            SqlType::Long => Self::Long(typed(data_type)),
            SqlType::Float => Self::Float(typed(data_type)),
            SqlType::Double => Self::Double(typed(data_type)),
            SqlType::Decimal { precision, scale } => {
                Self::Decimal(typed(data_type), precision, scale)
            }
            SqlType::Date => Self::Date(typed(data_type)),
            SqlType::Timestamp => Self::Timestamp(typed(data_type)),
            SqlType::TimestampNtz => Self::TimestampNtz(typed(data_type)),
            SqlType::Binary => Self::Binary(BinaryBuilder::new()),
            _ => return None,
        })
    }

    /// Appends a value. Text that does not fit becomes null, and gives `false`.
    #[inline]
    pub fn push(&mut self, text: Option<&str>, values: &Values) -> bool {
        #[inline]
        fn push<T: ArrowPrimitiveType>(
            builder: &mut PrimitiveBuilder<T>,
            text: Option<&str>,
            parse: impl Fn(&str) -> Option<T::Native>,
        ) -> bool {
            let value = text.and_then(parse);
            builder.append_option(value);
            value.is_some()
        }
        let is_valid = match self {
            Self::String(builder) => {
                builder.append_option(text);
                true
            }
            Self::Boolean(builder) => {
                builder.append_option(text.and_then(boolean));
                text.and_then(boolean).is_some()
            }
            Self::Byte(builder) => push(builder, text, |text| values.number(text).parse().ok()),
            Self::Short(builder) => push(builder, text, |text| values.number(text).parse().ok()),
            Self::Integer(builder) => push(builder, text, |text| values.number(text).parse().ok()),
            Self::Long(builder) => push(builder, text, |text| values.number(text).parse().ok()),
            Self::Float(builder) => push(builder, text, |text| values.floating(text)),
            Self::Double(builder) => push(builder, text, |text| values.floating(text)),
            &mut Self::Decimal(ref mut builder, precision, scale) => push(builder, text, |text| {
                text::parse_decimal(&values.number(text), precision, scale)
            }),
            Self::Date(builder) => push(builder, text, |text| values.date(text)),
            Self::Timestamp(builder) => push(builder, text, |text| values.timestamp(text)),
            Self::TimestampNtz(builder) => {
                push(builder, text, |text| values.time_in(text, &Zone::UTC))
            }
            Self::Binary(builder) => {
                builder.append_option(text);
                true
            }
        };
        is_valid || text.is_none_or(str::is_empty)
    }

    pub fn finish(&mut self) -> ArrayRef {
        match self {
            Self::String(builder) => Arc::new(builder.finish()),
            Self::Boolean(builder) => Arc::new(builder.finish()),
            Self::Byte(builder) => Arc::new(builder.finish()),
            Self::Short(builder) => Arc::new(builder.finish()),
            Self::Integer(builder) => Arc::new(builder.finish()),
            Self::Long(builder) => Arc::new(builder.finish()),
            Self::Float(builder) => Arc::new(builder.finish()),
            Self::Double(builder) => Arc::new(builder.finish()),
            Self::Decimal(builder, ..) => Arc::new(builder.finish()),
            Self::Date(builder) => Arc::new(builder.finish()),
            Self::Timestamp(builder) | Self::TimestampNtz(builder) => Arc::new(builder.finish()),
            Self::Binary(builder) => Arc::new(builder.finish()),
        }
    }
}
