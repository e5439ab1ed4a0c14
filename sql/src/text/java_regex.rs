//! Java's regular expressions in Rust's syntax.

pub(crate) const LINE_ENDS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];

#[derive(Clone, Copy, Default)]
struct Modes {
    dot_matches_all: bool,
    has_many_lines: bool,
}

/// `rest` follows the bracket. `(?s:` sets a mode for its own group, and `(?s)` for the one around it.
fn open_group(groups: &mut Vec<Modes>, rest: &str) {
    let mut modes = groups.last().copied().unwrap_or_default();
    if let Some(rest) = rest.strip_prefix('?') {
        let after = rest.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '-');
        let flags = &rest[..rest.len() - after.len()];
        let (on, off) = flags.split_once('-').unwrap_or((flags, ""));
        for (flag, mode) in [('s', &mut modes.dot_matches_all), ('m', &mut modes.has_many_lines)] {
            *mode = (*mode || on.contains(flag)) && !off.contains(flag);
        }
        if let Some(around) = groups.last_mut().filter(|_| after.starts_with(')')) {
            *around = modes;
        }
    }
    groups.push(modes);
}

/// What a class such as `\p{javaDigit}` stands for. The others have Unicode's names.
fn unicode_property(name: &str) -> &str {
    if name == "Digit" { "Nd" } else { name }
}

/// Java's classes are ASCII only, and it has some escapes of its own.
///
/// Its `.` and `$` also differ, but only on a text that `has_lines`. Their exact forms are slower.
pub(crate) fn translate(java: &str, has_lines: bool) -> String {
    const POSIX: &str =
        "Alpha Digit Alnum Upper Lower Punct Space Blank Cntrl Graph Print XDigit ASCII";
    let mut rust = String::new();
    let mut rest = java;
    let mut depth = 0;
    let mut groups = vec![Modes::default()];
    let ends = r"\n\r\x{85}\x{2028}\x{2029}";
    let next = |rest: &mut &str| rest.chars().next().inspect(|c| *rest = &rest[c.len_utf8()..]);
    while let Some(character) = next(&mut rest) {
        if character != '\\' {
            depth += i32::from(character == '[') - i32::from(character == ']' && depth > 0);
            let modes = groups.last().copied().unwrap_or_default();
            match character {
                _ if depth > 0 || !has_lines => {}
                '(' => open_group(&mut groups, rest),
                ')' => drop(groups.pop()),
                '.' if !modes.dot_matches_all => {
                    rust += &format!("[^{ends}]");
                    continue;
                }
                '$' => {
                    let after = if modes.has_many_lines { "" } else { r"\z" };
                    rust += &format!(r"(?=\z|(?!(?<=\r)\n)(?:\r\n|[{ends}]){after})");
                    continue;
                }
                _ => {}
            }
            rust.push(character);
            continue;
        }
        let Some(escaped) = next(&mut rest) else { return rust + "\\" };
        let class = |name: &str| {
            format!(
                "[[:{}{}:]]",
                if escaped.is_uppercase() { "^" } else { "" },
                name.to_lowercase()
            )
        };
        let posix = POSIX.split(' ').find(|name| rest.starts_with(&format!("{{{name}}}")));
        rust += &match (escaped, posix) {
            ('d' | 'D', _) => class("digit"),
            ('w' | 'W', _) => class("word"),
            ('s' | 'S', _) => class("space"),
            ('p' | 'P', Some(name)) => {
                rest = &rest[name.len() + 2..];
                class(name)
            }
            ('p' | 'P', None) if rest.starts_with("{java") => {
                let (name, after) = rest.split_once('}').unwrap_or((rest, ""));
                rest = after;
                format!("\\{escaped}{{{}}}", unicode_property(&name["{java".len()..]))
            }
            ('0', _) if rest.starts_with(|c: char| c.is_digit(8)) => {
                let most = if rest.starts_with(|c: char| c < '4') { 3 } else { 2 };
                let length = rest.chars().take(most).take_while(|c| c.is_digit(8)).count();
                let (digits, after) = rest.split_at(length);
                rest = after;
                format!("\\x{{{:x}}}", u32::from_str_radix(digits, 8).unwrap_or_default())
            }
            ('c', _) if !rest.is_empty() => {
                format!("\\x{{{:x}}}", next(&mut rest).map_or(0, u32::from) ^ 64)
            }
            ('Q', _) => {
                let (quoted, after) = rest.split_once("\\E").unwrap_or((rest, ""));
                rest = after;
                regex::escape(quoted)
            }
            ('h', _) => "[\\t\\p{Zs}]".into(),
            ('R', _) if depth == 0 => "(?:\\r\\n|[\\n\\r])".into(),
            (other, _) if !other.is_ascii_alphanumeric() => {
                format!("\\x{{{:x}}}", u32::from(other))
            }
            (other, _) => format!("\\{other}"),
        };
    }
    rust
}
