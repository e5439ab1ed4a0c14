//! The arguments of `jsonlite::toJSON` that a URL can give.

use std::collections::BTreeMap;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde_json::Value;

use super::{Answer, refuse};

pub struct Style {
    /// Decimals, or `None` for all.
    digits: Option<usize>,
    unboxes: bool,
    is_pretty: bool,
}

impl Style {
    pub fn parse(parameters: BTreeMap<String, String>) -> Answer<Self> {
        let mut style = Self { digits: Some(4), unboxes: false, is_pretty: true };
        for (name, text) in parameters {
            match (name.as_str(), text.parse(), text.to_lowercase().parse()) {
                ("digits", Ok(digits), _) => {
                    style.digits = Some(digits).filter(|digits| *digits < 17)
                }
                ("digits", ..) if ["NA", "NULL", "null"].contains(&text.as_str()) => {
                    style.digits = None
                }
                ("token", ..) => {}
                ("auto_unbox", _, Ok(flag)) => style.unboxes = flag,
                ("pretty", _, Ok(flag)) => style.is_pretty = flag,
                _ => {
                    return refuse(
                        StatusCode::BAD_REQUEST,
                        format!(
                            "{name}={text} is not supported; a URL can set digits, auto_unbox and pretty"
                        ),
                    );
                }
            }
        }
        Ok(style)
    }

    pub fn respond(&self, mut value: Value) -> Response {
        self.apply(&mut value);
        (
            [("content-type", "application/json")],
            if self.is_pretty { format!("{value:#}\n") } else { format!("{value}\n") },
        )
            .into_response()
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

/// A number that is too small for that many decimals keeps as many significant digits.
fn rounded(number: f64, digits: usize) -> String {
    if number.abs() <= 1e-5 {
        return format!("{number:.digits$e}");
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
        Style { digits: Some(4), unboxes: true, is_pretty: false }.apply(&mut value);
        assert_eq!(value, json!({ "a": 1.2346, "b": [2, [1.2346e-7, 100]], "c": [{ "d": "x" }] }));
    }
}
