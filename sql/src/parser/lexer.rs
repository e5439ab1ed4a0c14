//! SQL text as tokens. Comments go, and hints with them: none can change a result.

use super::syntax_error;
use crate::Result;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Word(String),
    /// A name in backticks.
    Quoted(String),
    Text(String),
    /// With its type suffix, in capitals.
    Number(String),
    Symbol(&'static str),
    End,
}

/// Longer ones first. `>>` is not one, as it closes two types.
const SYMBOLS: [&str; 33] = [
    "<=>", "<=", ">=", "<>", "!=", "==", "||", "->", "=>", "!>", "!<", "<", ">", "=", "+", "-",
    "*", "/", "%", "&", "|", "^", "~", "!", "(", ")", "[", "]", ",", ".", ":", ";", "?",
];

fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The tokens, each with its offset in the text.
pub(super) fn tokenize(text: &str) -> Result<Vec<(Token, usize)>> {
    let mut tokens = Vec::new();
    let mut offset = 0;
    loop {
        offset = text.len() - text[offset..].trim_start().len();
        let rest = &text[offset..];
        let unclosed =
            |what: &str| syntax_error(text, offset, &format!("this {what} is never closed"));
        let follows_name = matches!(tokens.last(), Some((Token::Word(_) | Token::Quoted(_), _)))
            && !text[..offset].ends_with(char::is_whitespace);
        let (token, length) = match rest.as_bytes() {
            [] => break,
            [b'-', b'-', ..] => (None, rest.find('\n').unwrap_or(rest.len())),
            [b'/', b'*', ..] => (None, comment_length(rest).ok_or_else(|| unclosed("comment"))?),
            [b'\'' | b'"', ..] => string(rest)
                .map(|(text, length)| (Some(Token::Text(text)), length))
                .ok_or_else(|| unclosed("string"))?,
            [b'r' | b'R', quote @ (b'\'' | b'"'), ..] => {
                let length =
                    rest[2..].find(char::from(*quote)).ok_or_else(|| unclosed("string"))?;
                (Some(Token::Text(rest[2..2 + length].into())), length + 3)
            }
            [b'`', ..] => backticks(rest)
                .map(|(name, length)| (Some(Token::Quoted(name)), length))
                .ok_or_else(|| unclosed("name"))?,
            _ => match (
                number_length(rest).filter(|_| !follows_name),
                rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()),
            ) {
                (Some(length), _) => (Some(Token::Number(rest[..length].to_uppercase())), length),
                (None, 0) => match SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
                    Some(symbol) => (Some(Token::Symbol(symbol)), symbol.len()),
                    None => {
                        return Err(syntax_error(
                            text,
                            offset,
                            "this character has no meaning in SQL",
                        ));
                    }
                },
                (None, length) => (Some(Token::Word(rest[..length].into())), length),
            },
        };
        tokens.extend(token.map(|token| (token, offset)));
        offset += length;
    }
    tokens.push((Token::End, text.len()));
    Ok(tokens)
}

fn comment_length(text: &str) -> Option<usize> {
    let mut depth = 1;
    let mut offset = 2;
    while depth > 0 {
        match text.as_bytes().get(offset..offset + 2)? {
            b"/*" => (depth, offset) = (depth + 1, offset + 2),
            b"*/" => (depth, offset) = (depth - 1, offset + 2),
            _ => offset += 1,
        }
    }
    Some(offset)
}

/// `None` also for a name that merely starts with digits, such as `1st`.
fn number_length(text: &str) -> Option<usize> {
    let digits_from =
        |start: usize| start + text[start..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits_from(0);
    if text[end..].starts_with('.') {
        end = digits_from(end + 1);
    }
    if matches!(&text[..end], "" | ".") {
        return None;
    }
    if text[end..].starts_with(['e', 'E']) {
        let start = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        end = Some(digits_from(start)).filter(|&after| after > start).unwrap_or(end);
    }
    let suffix = text[end..].split(|c| !is_word_part(c)).next().unwrap_or_default();
    ["", "Y", "S", "L", "F", "D", "BD"]
        .contains(&suffix.to_uppercase().as_str())
        .then_some(end + suffix.len())
}

/// A name in backticks at the start of `text`, and the length that it takes there.
pub(super) fn backticks(text: &str) -> Option<(String, usize)> {
    let mut end = 1 + text[1..].find('`')?;
    while text[end + 1..].starts_with('`') {
        end += 2 + text[end + 2..].find('`')?;
    }
    Some((text[1..end].replace("``", "`"), end + 1))
}

fn string(text: &str) -> Option<(String, usize)> {
    let mut characters = text.chars();
    let mut units = Vec::new();
    let quote = characters.next()?;
    loop {
        let character = match characters.next()? {
            closing if closing == quote => {
                return Some((
                    String::from_utf16_lossy(&units),
                    text.len() - characters.as_str().len(),
                ));
            }
            '\\' => {
                let rest = characters.as_str();
                let code = |range: std::ops::Range<usize>, radix| {
                    Some((u32::from_str_radix(rest.get(range.clone())?, radix).ok()?, range.end))
                };
                let numeric = match rest.as_bytes().first()? {
                    b'u' => code(1..5, 16),
                    b'U' => code(1..9, 16),
                    b'0' | b'1' => code(0..3, 8),
                    _ => None,
                };
                if let Some((code, length)) = numeric {
                    characters = rest[length..].chars();
                    // Half of a surrogate pair is no character by itself.
                    units.extend(
                        char::from_u32(code)
                            .map_or(vec![code as u16], |c| c.to_string().encode_utf16().collect()),
                    );
                    continue;
                }
                let escaped = characters.next()?;
                // These stay escaped for LIKE.
                units.extend(matches!(escaped, '%' | '_').then_some(u16::from(b'\\')));
                "0bnrtZ"
                    .find(escaped)
                    .map_or(escaped, |index| ['\0', '\x08', '\n', '\r', '\t', '\x1A'][index])
            }
            plain => plain,
        };
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
}
