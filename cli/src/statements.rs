//! Splits SQL text into statements.

/// The statements that end in a semicolon, and the text after the last one if it holds any SQL.
pub fn split(text: &str) -> (Vec<&str>, Option<&str>) {
    let mut statements = Vec::new();
    let mut start = 0;
    let mut position = 0;
    let mut has_sql = false;
    while let Some(next) = text[position..].chars().next() {
        let rest = &text[position..];
        let is_comment = rest.starts_with("--") || rest.starts_with("/*");
        position += match next {
            '-' if is_comment => rest.find('\n').unwrap_or(rest.len()),
            '/' if is_comment => match rest[2..].find("*/") {
                Some(end) => end + 4,
                None => return (statements, Some(&text[start..])),
            },
            '\'' | '"' | '`' => {
                quoted_length(rest, next, next != '`' && !is_raw(&text[..position]))
            }
            other => other.len_utf8(),
        };
        if next == ';' {
            statements.extend(has_sql.then(|| text[start..position - 1].trim()));
            start = position;
            has_sql = false;
        } else {
            has_sql |= !is_comment && !next.is_whitespace();
        }
    }
    (statements, has_sql.then(|| &text[start..]))
}

/// Whether `before` ends in the `r` of a raw string.
fn is_raw(before: &str) -> bool {
    before
        .strip_suffix(['r', 'R'])
        .is_some_and(|rest| !rest.ends_with(|c: char| c.is_alphanumeric() || c == '_'))
}

fn quoted_length(text: &str, quote: char, has_escapes: bool) -> usize {
    let mut characters = text.char_indices().skip(1);
    while let Some((index, character)) = characters.next() {
        if character == quote {
            return index + 1;
        } else if character == '\\' && has_escapes {
            characters.next();
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn ends_statements_only_at_bare_semicolons() {
        let (statements, rest) =
            split("select ';', \"\\\";\", `;` /* ; */; ;select r'\\' -- ;\n; select 'é;");
        assert_eq!(statements, ["select ';', \"\\\";\", `;` /* ; */", "select r'\\' -- ;"]);
        assert_eq!(rest, Some(" select 'é;"));
        assert_eq!(split("select 1; -- done"), (vec!["select 1"], None));
    }
}
