//! The paths of `get_json_object`: `$`, and then `.name`, `['name']`, `[index]` or `[*]`.

use super::Json;

enum Step<'a> {
    Member(&'a str),
    Element(usize),
    Every,
}

/// How a match is written, which depends on the wildcards that led to it.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// A string has no quotes, and a single match of `[*]` no brackets.
    Bare,
    Json,
    /// After `[*][*]`, arrays give up their elements.
    Flat,
}

/// What `path` selects, as text.
pub(crate) fn select(json: &Json<'_>, path: &str) -> Option<String> {
    let mut found = Vec::new();
    collect(json, &steps(path)?, Style::Bare, &mut found).then(|| found.concat())
}

fn steps(path: &str) -> Option<Vec<Step<'_>>> {
    let mut rest = path.trim_start().strip_prefix('$')?.trim_start();
    let mut steps = Vec::new();
    while !rest.is_empty() {
        let (step, after) = if let Some(named) = rest.strip_prefix('.') {
            let (name, after) = named.split_at(named.find(['.', '[']).unwrap_or(named.len()));
            (Step::Member(Some(name.trim_start()).filter(|name| !name.is_empty())?), after)
        } else if let Some(quoted) = rest.strip_prefix("['") {
            quoted.split_once("']").map(|(name, after)| (Step::Member(name), after))?
        } else {
            let (index, after) = rest.strip_prefix('[')?.split_once(']')?;
            let index = index.trim();
            (if index == "*" { Step::Every } else { Step::Element(index.parse().ok()?) }, after)
        };
        steps.push(step);
        rest = after.trim_start();
    }
    Some(steps)
}

/// Adds the texts of the matches to `found`, and says whether there are any.
fn collect(json: &Json<'_>, steps: &[Step<'_>], style: Style, found: &mut Vec<String>) -> bool {
    match (json, steps) {
        (Json::Array(elements), []) if style == Style::Flat => {
            collect_each(elements, steps, style, found) > 0
        }
        (_, []) => {
            found.push(match json {
                Json::Text(text) if style == Style::Bare => text.to_string(),
                other => other.to_string(),
            });
            true
        }
        // Of a name that repeats, the first that leads to a match counts.
        (Json::Object(members), [Step::Member(wanted), rest @ ..]) => members
            .iter()
            .filter(|(name, value)| name == wanted && *value != Json::Null)
            .any(|(_, value)| collect(value, rest, style, found)),
        (Json::Array(elements), [Step::Element(index), rest @ ..]) => {
            let style = if matches!(rest, [Step::Every, ..]) { Style::Json } else { style };
            elements.get(*index).is_some_and(|element| collect(element, rest, style, found))
        }
        (Json::Array(elements), [Step::Every, rest @ ..]) => {
            let (rest, inner, has_brackets) = match (rest, style) {
                ([Step::Every, rest @ ..], _) => (rest, Style::Flat, true),
                (_, Style::Flat) => (rest, Style::Flat, false),
                _ => (rest, Style::Json, style == Style::Json),
            };
            let mut texts = Vec::new();
            let count = collect_each(elements, rest, inner, &mut texts);
            if has_brackets || count > 1 {
                found.push(format!("[{}]", texts.join(",")));
            } else if count == 1 {
                found.push(texts.join(","));
            }
            count > 0
        }
        _ => false,
    }
}

/// How many of the elements have a match.
fn collect_each(
    elements: &[Json<'_>],
    steps: &[Step<'_>],
    style: Style,
    found: &mut Vec<String>,
) -> usize {
    elements.iter().filter(|element| collect(element, steps, style, found)).count()
}
