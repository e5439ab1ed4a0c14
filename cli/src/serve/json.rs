//! The arguments of `jsonlite::toJSON` that a URL can give.

use std::collections::BTreeMap;

use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use embr_engine::tasks::EXACT_NUMBERS;
use embr_rdata::Missing;
use serde_json::Value;

use super::{Answer, refuse};

/// jsonlite 1.8.4 gives no more significant digits, whatever is asked for.
const MOST_DIGITS: usize = 15;
/// From here on, jsonlite counts significant digits and not decimals.
const MOST_DECIMALS: usize = 10;

pub struct Style {
    /// jsonlite's `digits`, or `None` for numbers as they are.
    digits: Option<usize>,
    missing: Missing,
    forces: bool,
    unboxes: bool,
    is_pretty: bool,
}

impl Style {
    pub fn parse(parameters: BTreeMap<String, String>, headers: &HeaderMap) -> Answer<Self> {
        let mut style = Self {
            digits: Some(4),
            missing: Missing::ByType,
            forces: false,
            unboxes: false,
            is_pretty: true,
        };
        for (name, text) in parameters {
            // OpenCPU reads a parameter as R would, so a word may be in quotes.
            let word = text.trim_matches(['"', '\'']).to_lowercase();
            match (name.as_str(), word.as_str(), word.parse()) {
                ("digits", "na" | "null", _) => style.digits = Some(MOST_DIGITS),
                ("digits", ..) if let Ok(digits) = word.parse() => style.digits = Some(digits),
                ("token", ..) => {}
                ("na", "null", _) => style.missing = Missing::Null,
                ("na", "string", _) => style.missing = Missing::String,
                ("force", _, Ok(flag)) => style.forces = flag,
                ("auto_unbox", _, Ok(flag)) => style.unboxes = flag,
                ("pretty", _, Ok(flag)) => style.is_pretty = flag,
                _ => {
                    return refuse(
                        StatusCode::BAD_REQUEST,
                        format!(
                            "{name}={text} is not supported; a URL can set digits, na, force, auto_unbox and pretty"
                        ),
                    );
                }
            }
        }
        style.digits = style.digits.filter(|_| !headers.contains_key(EXACT_NUMBERS));
        Ok(style)
    }

    /// Answers with a variable, as the driver's `tasks.R` has kept it.
    pub fn respond(&self, variable: &Value) -> Answer {
        if let Some(class) = variable["unfit"][0].as_str().filter(|_| !self.forces) {
            return refuse(
                StatusCode::BAD_REQUEST,
                format!(
                    "a value of class {class} cannot be given as JSON; force=true gives the data in it"
                ),
            );
        }
        let bytes = STANDARD.decode(variable["bytes"][0].as_str().unwrap_or_default());
        let bytes = bytes.or_else(|error| refuse(StatusCode::INTERNAL_SERVER_ERROR, error))?;
        let mut value = embr_rdata::parse(&bytes)
            .and_then(|object| embr_rdata::to_json_with(&object, self.missing))
            .or_else(|error| refuse(StatusCode::BAD_REQUEST, error))?;
        self.apply(&mut value);
        let text = if self.is_pretty { format!("{value:#}\n") } else { format!("{value}\n") };
        Ok(([("content-type", "application/json")], text).into_response())
    }

    fn apply(&self, value: &mut Value) {
        if let Some([only]) = value.as_array_mut().map(Vec::as_mut_slice).filter(|_| self.unboxes)
            && !only.is_array()
            && !only.is_object()
        {
            *value = only.take();
        }
        match value {
            Value::Array(elements) => elements.iter_mut().for_each(|element| self.apply(element)),
            Value::Object(members) => members.values_mut().for_each(|member| self.apply(member)),
            Value::Number(number) if number.is_f64() => {
                let rounded = self
                    .digits
                    .zip(number.as_f64())
                    .and_then(|(digits, exact)| rounded(exact, digits).parse().ok());
                *number = rounded.unwrap_or(number.clone());
            }
            _ => {}
        }
    }
}

/// Numbers of ordinary size get so many decimals. Others get one significant digit more than that,
/// or as many more as they have before the point.
fn rounded(number: f64, digits: usize) -> String {
    let size = number.abs();
    if digits >= MOST_DECIMALS || size <= 1e-5 || size >= i32::MAX.into() {
        let significant = (size.log10().max(1.0).ceil() as usize).saturating_add(digits);
        return format!("{number:.0$e}", significant.min(MOST_DIGITS) - 1);
    }
    let text = format!("{number:.digits$}");
    if digits == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').into() }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn rounds_and_unboxes_as_jsonlite_does() {
        let mut value = json!({ "a": [1.23456789], "b": [[2.00001], [1.23456789e-7, 100]], "c": [{ "d": "x" }] });
        let style = Style {
            digits: Some(4),
            missing: Missing::ByType,
            forces: false,
            unboxes: true,
            is_pretty: false,
        };
        style.apply(&mut value);
        assert_eq!(value, json!({ "a": 1.2346, "b": [2, [1.2346e-7, 100]], "c": [{ "d": "x" }] }));
    }
}
