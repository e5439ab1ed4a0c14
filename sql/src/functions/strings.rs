//! String functions. Positions count characters, from 1.

use std::sync::LazyLock;

use datafusion_spark::function::string as spark;
use itertools::Itertools;
use regex::RegexSet;

use super::{Body, Call, Function, Row, Typed, Value, row, ruled, strict, with_body};
use crate::error::bail;
use crate::{Result, SqlType};

/// No single string may be longer than Arrow's offsets reach.
const LONGEST: i64 = i32::MAX as i64;

pub(super) const TABLE: &[Function] = &[
    strict("upper ucase", "string", row!(|r| r.text(0).to_uppercase())),
    strict("lower lcase", "string", row!(|r| r.text(0).to_lowercase())),
    strict(
        "initcap",
        "string",
        row!(|r| r
            .text(0)
            .to_lowercase()
            .split(' ')
            .map(capitalised)
            .collect::<Vec<_>>()
            .join(" ")),
    ),
    strict(
        "length len char_length character_length",
        "string or binary -> int",
        row!(|r| length(r.get(0))),
    ),
    strict("octet_length", "string or binary -> int", row!(|r| r.get(0).bytes().len())),
    strict("bit_length", "string or binary -> int", row!(|r| r.get(0).bytes().len() * 8)),
    strict(
        "substring substr",
        "string or binary, int, int=2147483647",
        row!(|r| substring(r.get(0), r.int(1), r.int(2))),
    ),
    strict("left", "string or binary, int", row!(|r| substring(r.get(0), 1, r.int(1)))),
    strict("right", "string, int", row!(|r| substring(r.get(0), -r.int(1), r.int(1)))),
    strict("trim ltrim rtrim btrim", "string, string?", row!(|r| trim(r))),
    ruled("lpad rpad", padded_type, Body::Strict(row!(|r| pad(r)))),
    strict("repeat", "string, int", |r| repeat(r.text(0), r.int(1))),
    strict("space", "int -> string", |r| repeat(" ", r.int(0))),
    strict(
        "replace",
        "string, string, string=''",
        row!(|r| if r.text(1).is_empty() {
            r.text(0).into()
        } else {
            r.text(0).replace(r.text(1), r.text(2))
        }),
    ),
    strict(
        "translate",
        "string, string, string",
        row!(|r| {
            let replacement = |c| {
                r.text(1)
                    .chars()
                    .position(|from| from == c)
                    .map_or(Some(c), |place| r.text(2).chars().nth(place))
            };
            r.text(0).chars().filter_map(replacement).collect::<String>()
        }),
    ),
    ruled(
        "overlay",
        |call| match is_binary(call.args.iter().take(2)) {
            true => call.signature("binary, binary, int, int=-1"),
            false => call.signature("string, string, int, int=-1"),
        },
        Body::Strict(row!(|r| {
            let replaced = if r.int(3) < 0 { length(r.get(1)) } else { r.int(3) };
            let before = substring(r.get(0), 1, r.int(2) - 1);
            let after = substring(r.get(0), r.int(2) + replaced, LONGEST);
            joined(&[&before, r.get(1), &after], r.output())
        })),
    ),
    strict("instr", "string, string -> int", row!(|r| locate(r.text(1), r.text(0), 1))),
    with_body(
        "locate position",
        "string, string, int=1 -> int",
        Body::Lenient(row!(|r| {
            let has_texts = !r.get(0).is_null() && !r.get(1).is_null();
            (has_texts || r.get(2).is_null()).then(|| locate(r.text(0), r.text(1), r.int(2)))
        })),
    ),
    strict(
        "find_in_set",
        "string, string -> int",
        row!(|r| r
            .text(1)
            .split(',')
            .position(|item| item == r.text(0))
            .map_or(0, |place| place + 1)),
    ),
    ruled(
        "contains startswith endswith",
        |call| match is_binary(&call.args) {
            true => call.signature("binary, binary -> boolean"),
            false => call.signature("string, string -> boolean"),
        },
        Body::Strict(row!(|r| {
            let [whole, part] = [0, 1].map(|index| r.get(index).bytes());
            match (r.name(), r.get(0)) {
                ("startswith", _) => whole.starts_with(part),
                ("endswith", _) => whole.ends_with(part),
                (_, Value::Text(text)) => text.contains(r.text(1)),
                _ => part.is_empty() || whole.windows(part.len()).any(|window| window == part),
            }
        })),
    ),
    strict(
        "substring_index",
        "string, string, int",
        row!(|r| before_delimiter(r.text(0), r.text(1), r.int(2))),
    ),
    strict("split_part", "string, string, int", |r| {
        let parts: Vec<_> = if r.text(1).is_empty() {
            vec![r.text(0)]
        } else {
            r.text(0).split(r.text(1)).collect()
        };
        Ok(super::arrays::position(r.name(), r.int(2), parts.len())?
            .map_or("", |index| parts[index])
            .into())
    }),
    ruled("concat ||", concat_type, Body::Strict(row!(|r| joined(r.values, r.output())))),
    ruled(
        "concat_ws",
        joined_type,
        Body::Lenient(row!(|r| {
            let parts = r.values[1..].iter().flat_map(|value| {
                if let Value::List(list) = value { list } else { std::slice::from_ref(*value) }
            });
            (!r.get(0).is_null()).then(|| {
                parts
                    .filter(|part| !part.is_null())
                    .map(Value::text)
                    .collect::<Vec<_>>()
                    .join(r.text(0))
            })
        })),
    ),
    ruled(
        "elt",
        |call| match is_binary(call.args.iter().skip(1)) {
            true => call.signature("int, binary, binary* -> binary"),
            false => call.signature("int, string, string* -> string"),
        },
        Body::Lenient(row!(|r| (r.int(0) > 0).then(|| r.get(r.int(0) as usize)))),
    ),
    ruled(
        "reverse",
        |call| call.signature(if call.type_of(0).is_nested() { "array" } else { "string" }),
        Body::Strict(|r| {
            Ok(if r.output().is_nested() {
                r.list(0).iter().rev().collect()
            } else {
                r.text(0).chars().rev().collect::<String>().into()
            })
        }),
    ),
    strict("ascii", "string -> int", row!(|r| r.text(0).chars().next().map_or(0, u32::from))),
    strict(
        "chr char",
        "bigint -> string",
        row!(|r| if r.int(0) < 0 { String::new() } else { char::from(r.int(0) as u8).into() }),
    ),
    strict(
        "levenshtein",
        "string, string, int? -> int",
        row!(|r| {
            Some(strsim::levenshtein(r.text(0), r.text(1)) as i64)
                .filter(|&distance| !r.has(2) || distance <= r.int(2))
                .unwrap_or(-1)
        }),
    ),
    with_body(
        "mask",
        "string, string=X, string=x, string=n, string?",
        Body::Lenient(row!(|r| {
            (!r.get(0).is_null()).then(|| {
                r.text(0)
                    .chars()
                    .map(|c| r.text(mask_argument(c)).chars().next().unwrap_or(c))
                    .collect::<String>()
            })
        })),
    ),
    with_body("soundex", "string", Body::Borrowed(spark::soundex)),
    with_body("luhn_check", "string -> boolean", Body::Borrowed(spark::luhn_check)),
];

/// Which argument of `mask` replaces a character: that for capitals, small letters, digits or others.
fn mask_argument(character: char) -> usize {
    static CATEGORIES: LazyLock<Option<RegexSet>> =
        LazyLock::new(|| RegexSet::new([r"\p{Lu}", r"\p{Ll}", r"\p{Nd}"]).ok());
    match (character, CATEGORIES.as_ref()) {
        ('A'..='Z', _) => 1,
        ('a'..='z', _) => 2,
        ('0'..='9', _) => 3,
        (_, Some(categories)) if !character.is_ascii() => {
            let found = categories.matches(character.encode_utf8(&mut [0; 4]));
            found.iter().next().map_or(4, |index| index + 1)
        }
        _ => 4,
    }
}

fn capitalised(word: &str) -> String {
    let mut characters = word.chars();
    // A letter whose capital is two, as with ß, stays.
    let capital =
        characters.next().map(|first| first.to_uppercase().exactly_one().unwrap_or(first));
    capital.into_iter().chain(characters).collect()
}

fn length(value: &Value) -> i64 {
    (if let Value::Text(text) = value { text.chars().count() } else { value.bytes().len() }) as i64
}

/// A negative `position` counts from the end, and 0 is the same as 1.
fn substring(value: &Value, position: i64, count: i64) -> Value {
    let start = if position < 0 { length(value) + position } else { (position - 1).max(0) };
    let skipped = start.max(0) as usize;
    let taken = (start + count - start.max(0)).max(0) as usize;
    match value {
        Value::Text(text) => text.chars().skip(skipped).take(taken).collect::<String>().into(),
        other => other.bytes().iter().copied().skip(skipped).take(taken).collect::<Vec<_>>().into(),
    }
}

/// With two arguments the characters to remove come first, except for `btrim`.
fn trim<'a>(row: &Row<'a>) -> &'a str {
    let (text, removed) = match (row.has(1), row.name()) {
        (false, _) => (row.text(0), " "),
        (true, "btrim") => (row.text(0), row.text(1)),
        (true, _) => (row.text(1), row.text(0)),
    };
    let text =
        if row.name() == "rtrim" { text } else { text.trim_start_matches(|c| removed.contains(c)) };
    if row.name() == "ltrim" { text } else { text.trim_end_matches(|c| removed.contains(c)) }
}

fn is_binary<'a>(args: impl IntoIterator<Item = &'a Typed>) -> bool {
    args.into_iter().map(|arg| &arg.data_type).all_equal_value() == Ok(&SqlType::Binary)
}

fn padded_type(call: &mut Call<'_>) -> Result<SqlType> {
    if !is_binary(call.args.iter().step_by(2)) {
        return call.signature("string, int, string=' '");
    }
    if call.args.len() == 2 {
        call.args.push(Typed::constant(vec![0_u8], SqlType::Binary)?);
    }
    call.signature("binary, int, binary")
}

fn pad(row: &Row<'_>) -> Value {
    fn padded<I: Iterator + Clone, T: FromIterator<I::Item>>(row: &Row<'_>, own: I, fill: I) -> T {
        let missing = (row.int(1) - length(row.get(0))).max(0) as usize;
        let kept = own.take(row.int(1).max(0) as usize);
        let fill = fill.cycle().take(missing);
        if row.name() == "lpad" { fill.chain(kept).collect() } else { kept.chain(fill).collect() }
    }
    let bytes = |index| row.get(index).bytes().iter().copied();
    match row.output() {
        SqlType::Binary => Value::Bytes(padded(row, bytes(0), bytes(2))),
        _ => Value::Text(padded(row, row.text(0).chars(), row.text(2).chars())),
    }
}

fn repeat(text: &str, times: i64) -> Result<Value> {
    if text.len() as i64 * times > LONGEST {
        bail!("repeating a string {times} times would make it over 2 GiB long");
    }
    Ok(text.repeat(times.max(0) as usize).into())
}

fn locate(wanted: &str, text: &str, from: i64) -> usize {
    if from < 1 || wanted.is_empty() {
        return usize::from(from >= 1);
    }
    let start = text.char_indices().nth(from as usize - 1).map_or(text.len(), |(offset, _)| offset);
    text[start..].find(wanted).map_or(0, |offset| text[..start + offset].chars().count() + 1)
}

fn before_delimiter<'a>(text: &'a str, delimiter: &str, count: i64) -> &'a str {
    let nth = count.unsigned_abs().saturating_sub(1) as usize;
    // Occurrences may overlap.
    let mut places =
        text.char_indices().map(|(at, _)| at).filter(|&at| text[at..].starts_with(delimiter));
    match count {
        _ if count == 0 || delimiter.is_empty() => "",
        1.. => places.nth(nth).map_or(text, |at| &text[..at]),
        _ => places.nth_back(nth).map_or(text, |at| &text[at + delimiter.len()..]),
    }
}

fn concat_type(call: &mut Call<'_>) -> Result<SqlType> {
    if call.args.iter().any(|arg| arg.data_type.is_nested()) {
        call.signature("array*")?;
        return call.unify(0..call.args.len());
    }
    call.signature(if is_binary(&call.args) { "binary* -> binary" } else { "string* -> string" })
}

fn joined(parts: &[&Value], data_type: &SqlType) -> Value {
    match data_type {
        SqlType::String => parts.iter().map(|part| part.text()).collect::<String>().into(),
        SqlType::Binary => parts.iter().flat_map(|part| part.bytes()).copied().collect_vec().into(),
        _ => parts.iter().flat_map(|part| part.list()).collect(),
    }
}

fn joined_type(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature("string, any*")?;
    call.nullable = Some(call.args[0].nullable);
    (1..call.args.len()).try_for_each(|index| {
        call.expect(index, if call.type_of(index).is_nested() { "strings" } else { "string" })
    })?;
    Ok(SqlType::String)
}
