//! `LIKE` and Java's regular expressions.

use std::cell::OnceCell;
use std::rc::Rc;

use fancy_regex::{Captures, Regex};

use super::{Body, Call, Function, Row, Value, ruled, strict};
use crate::error::bail;
use crate::text::java_regex::{LINE_ENDS, translate};
use crate::{Result, SqlError, SqlType};

pub(super) const TABLE: &[Function] = &[
    strict("like ilike", "string, string, string? -> boolean", like),
    strict("rlike regexp regexp_like", "string, string -> boolean", |r| {
        Ok(pattern(r, 1)?.is_match(r.text(0)).map_err(failed)?.into())
    }),
    strict("regexp_extract", "string, string, int=1", |r| {
        Ok(groups(r, 1)?.pop().unwrap_or_else(|| "".into()))
    }),
    strict("regexp_extract_all", "string, string, int=1 -> strings", |r| {
        groups(r, usize::MAX).map(Value::List)
    }),
    strict("regexp_count", "string, string -> int", |r| {
        Ok(matches(r.text(0), &*pattern(r, 1)?)?.len().into())
    }),
    strict("regexp_substr", "string, string -> string?", |r| {
        Ok(matches(r.text(0), &*pattern(r, 1)?)?
            .first()
            .map(|found| &r.text(0)[found.clone()])
            .filter(|text| !text.is_empty())
            .into())
    }),
    strict("regexp_instr", "string, string, int=0 -> int", |r| {
        Ok(matches(r.text(0), &*pattern(r, 1)?)?
            .first()
            .map_or(0, |found| r.text(0)[..found.start].chars().count() + 1)
            .into())
    }),
    strict("regexp_replace", "string, string, string, int=1", replace),
    strict("split", "string, string, int=-1 -> strings", |r| {
        Ok(split(r.text(0), &*pattern(r, 1)?, r.int(2))?.into_iter().collect())
    }),
    ruled(
        "str_to_map",
        text_map_type,
        Body::Strict(|r| {
            let entry = |text| {
                split(text, &*pattern(r, 2)?, 2)
                    .map(|parts| Value::pair(parts[0], parts.get(1).copied()))
            };
            super::maps::checked(
                r,
                split(r.text(0), &*pattern(r, 1)?, -1)?
                    .into_iter()
                    .map(entry)
                    .collect::<Result<_>>()?,
            )
        }),
    ),
];

fn text_map_type(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature("string, string=',', string=':'")
        .map(|_| SqlType::map(SqlType::String, SqlType::String))
}

fn failed(error: fancy_regex::Error) -> SqlError {
    SqlError::Analysis(format!("a regular expression failed: {error}"))
}

fn pattern(row: &Row<'_>, index: usize) -> Result<Rc<Regex>> {
    let java = row.text(index);
    let has_lines = row.text(0).contains(LINE_ENDS);
    let compile = || {
        Regex::new(&translate(java, has_lines)).map_err(|error| {
            SqlError::Analysis(format!("'{java}' is not a valid regular expression: {error}"))
        })
    };
    let variants = row.compiled(java, |_| Ok(<[OnceCell<Rc<Regex>>; 2]>::default()))?;
    let variant = &variants[usize::from(has_lines)];
    match variant.get() {
        Some(regex) => Ok(regex.clone()),
        None => compile().map(|regex| variant.get_or_init(|| regex.into()).clone()),
    }
}

/// Every match, as Java finds them: unlike in Rust, an empty one may directly follow another.
fn captures<'t>(text: &'t str, regex: &Regex, most: usize) -> Result<Vec<Captures<'t>>> {
    let mut all = Vec::new();
    let mut from = 0;
    while from <= text.len() && all.len() < most {
        let Some(found) = regex.captures_from_pos(text, from).map_err(failed)? else { break };
        let whole = span(&found);
        from = whole.end
            + if whole.is_empty() {
                text[whole.end..].chars().next().map_or(1, char::len_utf8)
            } else {
                0
            };
        all.push(found);
    }
    Ok(all)
}

fn span(found: &Captures<'_>) -> std::ops::Range<usize> {
    found.get(0).map_or(0..0, |whole| whole.range())
}

fn matches(text: &str, regex: &Regex) -> Result<Vec<std::ops::Range<usize>>> {
    Ok(captures(text, regex, usize::MAX)?.iter().map(span).collect())
}

/// `row` has the regular expression as its second argument.
fn group<'t>(row: &Row<'_>, found: &Captures<'t>, index: i64) -> Result<&'t str> {
    if !(0..found.len() as i64).contains(&index) {
        bail!(
            "the regular expression '{}' has {} group(s), so there is no group {index}",
            row.text(1),
            found.len() - 1
        );
    }
    Ok(found.get(index as usize).map_or("", |group| group.as_str()))
}

fn groups(row: &Row<'_>, most: usize) -> Result<Vec<Value>> {
    captures(row.text(0), &*pattern(row, 1)?, most)?
        .iter()
        .map(|found| Ok(group(row, found, row.int(2))?.into()))
        .collect()
}

fn replace(row: &Row<'_>) -> Result<Value> {
    if row.int(3) < 1 {
        bail!("the position of regexp_replace counts from 1, so {} is not one", row.int(3));
    }
    let start = match row.text(0).char_indices().nth(row.int(3) as usize - 1) {
        Some((offset, _)) => offset,
        None if row.int(3) == 1 => 0,
        None => return Ok(row.get(0).clone()),
    };
    let (kept, text) = row.text(0).split_at(start);
    let mut result = kept.to_owned();
    let mut copied = 0;
    for found in captures(text, &*pattern(row, 1)?, usize::MAX)? {
        result += &text[copied..span(&found).start];
        copied = span(&found).end;
        let mut template = row.text(2).chars().peekable();
        while let Some(character) = template.next() {
            match character {
                '\\' => result.extend(template.next()),
                '$' if template.next_if_eq(&'{').is_some() => {
                    let name: String = template.by_ref().take_while(|&c| c != '}').collect();
                    result += found.name(&name).map_or("", |group| group.as_str());
                }
                '$' => {
                    let Some(mut index) = template.next().and_then(|digit| digit.to_digit(10))
                    else {
                        bail!(
                            "in the replacement '{}', $ must be followed by a group's number; write \\$ for a dollar",
                            row.text(2)
                        );
                    };
                    while let Some(longer) = template
                        .peek()
                        .and_then(|digit| digit.to_digit(10))
                        .map(|digit| index * 10 + digit)
                        .filter(|&n| (n as usize) < found.len())
                    {
                        index = longer;
                        template.next();
                    }
                    result += group(row, &found, index.into())?;
                }
                other => result.push(other),
            }
        }
    }
    Ok((result + &text[copied..]).into())
}

/// At most `limit` parts if that is positive.
fn split<'t>(text: &'t str, regex: &Regex, limit: i64) -> Result<Vec<&'t str>> {
    let is_cut = |found: &std::ops::Range<usize>| {
        found.end > 0 && !(regex.as_str().is_empty() && found.start == text.len())
    };
    let cuts = matches(text, regex)?.into_iter().filter(is_cut).take(if limit > 0 {
        limit as usize - 1
    } else {
        usize::MAX
    });
    let mut start = 0;
    let mut parts: Vec<_> =
        cuts.map(|cut| &text[std::mem::replace(&mut start, cut.end)..cut.start]).collect();
    // Without a pattern Spark gives single characters, and a limit drops the rest.
    let rest = &text[start..];
    let first = rest.chars().next().filter(|_| regex.as_str().is_empty());
    parts.push(first.map_or(rest, |first| &rest[..first.len_utf8()]));
    Ok(parts)
}

fn like(row: &Row<'_>) -> Result<Value> {
    let escape = row.text(2).chars().next().unwrap_or('\\');
    let regex = row.compiled(row.text(1), |pattern| {
        let mut regex = String::from(if row.name() == "ilike" { "(?is)^" } else { "(?s)^" });
        let mut characters = pattern.chars();
        while let Some(character) = characters.next() {
            regex += &match character {
                _ if character == escape => match characters.next().filter(|next| ['_', '%', escape].contains(next)) {
                    Some(next) => regex::escape(&next.to_string()),
                    None => bail!("in the LIKE pattern '{pattern}', {escape} must be followed by _, % or itself"),
                },
                '_' => ".".into(),
                '%' => ".*".into(),
                other => regex::escape(&other.to_string()),
            };
        }
        regex::Regex::new(&(regex + "$")).map_err(|error| SqlError::Analysis(error.to_string()))
    })?;
    Ok(regex.is_match(row.text(0)).into())
}
