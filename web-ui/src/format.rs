//! Figures as people read them.

use chrono::DateTime;
use embr_proto::Amount;

pub(crate) fn count(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A count with its noun.
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

pub(crate) fn bytes(size: u64) -> String {
    match (size.max(1).ilog2() / 10).min(4) as usize {
        0 => format!("{size} B"),
        power => format!(
            "{:.1} {}iB",
            size as f64 / 1024_f64.powi(power as i32),
            &"KMGT"[power - 1..power]
        ),
    }
}

pub(crate) fn amount(Amount { rows, bytes: size }: Amount) -> String {
    format!("{} · {}", counted(rows, "row"), bytes(size))
}

pub(crate) fn duration(ms: u64) -> String {
    match ms {
        0..1000 => format!("{ms} ms"),
        1000..60_000 => format!("{:.1} s", ms as f64 / 1000.0),
        60_000..3_600_000 => format!("{} min {} s", ms / 60_000, ms / 1000 % 60),
        _ => format!("{} h {} min", ms / 3_600_000, ms / 60_000 % 60),
    }
}

pub(crate) fn nanos(ns: u64) -> String {
    if (1..1_000_000).contains(&ns) {
        format!("{} µs", ns.div_ceil(1000))
    } else {
        duration(ns / 1_000_000)
    }
}

/// A time in UTC, by a strftime pattern.
pub(crate) fn time(ms: u64, pattern: &str) -> String {
    DateTime::from_timestamp_millis(ms as i64).unwrap_or_default().format(pattern).to_string()
}

/// At most this many characters of the first line.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let line = text.trim().lines().next().unwrap_or_default();
    if line.chars().nth(most).is_none() && line.len() == text.trim().len() {
        return line.into();
    }
    line.chars().take(most - 1).chain(['…']).collect()
}

/// With one space for each run of spaces and line ends.
pub(crate) fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Code on one line, where the escapes for line ends and tabs count as spaces too.
pub(crate) fn without_escapes(code: &str) -> String {
    const BACKSLASH: &str = r"\\";
    let spaced = |part: &str| part.replace(r"\n", " ").replace(r"\r", " ").replace(r"\t", " ");
    on_one_line(&code.split(BACKSLASH).map(spaced).collect::<Vec<_>>().join(BACKSLASH))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_loses_its_line_ends_and_keeps_its_backslashes() {
        assert_eq!(without_escapes(r#"sql("SELECT 1\n\t FROM t")"#), r#"sql("SELECT 1 FROM t")"#);
        assert_eq!(without_escapes(r#"read.df("C:\\new")"#), r#"read.df("C:\\new")"#);
    }

    #[test]
    fn figures_read_well() {
        assert_eq!([0, 999, 1000, 1_234_567].map(count), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!([0, 1023, 1536, 5 << 30].map(bytes), ["0 B", "1023 B", "1.5 KiB", "5.0 GiB"]);
        assert_eq!(
            [7, 1500, 61_000, 7_260_000].map(duration),
            ["7 ms", "1.5 s", "1 min 1 s", "2 h 1 min"]
        );
        assert_eq!(["äbc", "äbcd", "a\nb"].map(|text| shortened(text, 3)), ["äbc", "äb…", "a…"]);
    }
}
