//! Constants as SQL writes them.

use datafusion::common::ScalarValue;

use super::term::{Binding, Kind, Parts, Term};
use crate::functions::{Value, read_values, to_text};
use crate::text::Zone;
use crate::{SqlType, quote_text, redacted};

/// A longer list is cut, and says how many more items it has.
const MOST_ITEMS: usize = 12;

impl Term {
    /// A constant. A text that holds a password is left out.
    pub fn constant(scalar: &ScalarValue) -> Self {
        let value = scalar.to_array().ok().and_then(|array| read_values(&array).ok()?.pop());
        match (value, SqlType::from_arrow(&scalar.data_type())) {
            (Some(value), Ok(data_type)) => of_value(&value, &data_type),
            _ => plain(scalar.to_string()),
        }
    }

    /// What stands for a key.
    pub(super) fn secret() -> Self {
        plain(quote_text(redacted("secret", "")))
    }
}

fn plain(text: String) -> Term {
    literal(text.clone(), text)
}

fn literal(text: String, bare: String) -> Term {
    let binding = if text.starts_with('-') { Binding::Sign } else { Binding::Whole };
    Term::new(Parts { text, binding, kind: Kind::Constant, head: bare, ..Parts::default() })
}

fn of_value(value: &Value, data_type: &SqlType) -> Term {
    let text = || to_text(value, data_type, Zone::UTC, "NULL");
    let member = |(index, member): (usize, &Value)| of_value(member, &data_type.part(index));
    let call =
        |function: &str, items: Vec<Term>| plain(Term::call(function, abridged(items)).to_string());
    match data_type {
        _ if value.is_null() => plain("NULL".into()),
        SqlType::String => {
            let quoted = quote_text(redacted("", value.text()));
            literal(quoted.replace('\n', "\\n").replace('\r', "\\r").replace('\t', "\\t"), text())
        }
        SqlType::Binary => {
            let digits: String = value.bytes().iter().map(|byte| format!("{byte:02X}")).collect();
            plain(format!("X'{digits}'"))
        }
        SqlType::Timestamp => plain(format!("TIMESTAMP '{} UTC'", text())),
        SqlType::Date | SqlType::TimestampNtz => {
            plain(format!("{} '{}'", data_type.to_sql(), text()))
        }
        SqlType::Array { element, .. } => {
            call("array", value.list().iter().map(|item| of_value(item, element)).collect())
        }
        SqlType::Map { .. } => {
            let entries = value.list().iter().flat_map(|entry| entry.list().iter().enumerate());
            call("map", entries.map(member).collect())
        }
        _ if data_type.to_arrow() == SqlType::CalendarInterval.to_arrow() => {
            let span = to_text(value, &SqlType::CalendarInterval, Zone::UTC, "NULL");
            plain(format!("INTERVAL '{span}'"))
        }
        SqlType::Struct(_) => call("struct", value.list().iter().enumerate().map(member).collect()),
        _ => plain(text()),
    }
}

/// The first of many items.
pub(super) fn abridged(mut items: Vec<Term>) -> Vec<Term> {
    if items.len() > MOST_ITEMS + 1 {
        let more = items.len() - MOST_ITEMS;
        items.truncate(MOST_ITEMS);
        items.push(Term::words(&format!("… {more} more")));
    }
    items
}
