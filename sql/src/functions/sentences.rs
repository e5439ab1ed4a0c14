//! `sentences`: text as sentences of words, by the rules of Java's `BreakIterator`.

use regex::Regex;

use super::{Body, Function, Row, Value, ruled};
use crate::error::unsupported;
use crate::{Result, SqlError, SqlType};

pub(super) const TABLE: &[Function] = &[ruled(
    "sentences",
    |call| {
        call.signature("string, string='', string=''")?;
        Ok(SqlType::array_of(SqlType::array_of(SqlType::String, false), false))
    },
    Body::Lenient(sentences),
)];

/// A full stop ends a sentence only before a space and a capital.
const SENTENCE_END: &str = r#"([!?！？。][.!?\p{Pe}\p{Pf}"']*\s*|\x{2029})|(\.[.\p{Pe}\p{Pf}"']*\s+)[\p{Ps}\p{Pi}"']*[\p{L}--\p{Ll}]"#;
const WORD: &str = r#"\p{L}[\p{L}\p{M}]*(?:[\p{Pd}\p{Pc}'".]\p{L}[\p{L}\p{M}]*)*"#;
const NUMBER: &str = r#"\p{N}+(?:['",.]\p{N}+)*[%&¢‰]?"#;

fn patterns(_: &str) -> Result<[Regex; 2]> {
    let token = format!(r"(?:[\p{{Sc}}#.]?{NUMBER}|{WORD})(?:{WORD}|{NUMBER})*");
    let compile = |pattern| Regex::new(pattern).map_err(|e| SqlError::Analysis(e.to_string()));
    Ok([compile(SENTENCE_END)?, compile(&token)?])
}

fn sentences(row: &Row<'_>) -> Result<Value> {
    if row.get(0).is_null() {
        return Ok(Value::Null);
    } else if row.text(1).eq_ignore_ascii_case("th") {
        return unsupported("splitting Thai into words");
    }
    let patterns = row.compiled("", patterns)?;
    let [sentence_end, token] = &*patterns;
    let mut sentences = Vec::new();
    let mut rest = row.text(0);
    while !rest.is_empty() {
        let end = sentence_end.captures(rest).and_then(|found| found.get(1).or(found.get(2)));
        let (sentence, after) = rest.split_at(end.map_or(rest.len(), |end| end.end()));
        let words = token.find_iter(sentence).map(|word| word.as_str());
        sentences.push(words.filter(|word| word.starts_with(char::is_alphanumeric)).collect());
        rest = after;
    }
    Ok(Value::List(sentences))
}
