//! A frame as the table of text that Spark's `show` prints.

use std::fmt::Write;

use datafusion::arrow::array::AsArray;
use embr_sql::Frame;
use embr_sql::ast::Relation;
use serde::Deserialize;
use unicode_width::UnicodeWidthChar;

use crate::Result;
use crate::driver::Driver;

const NARROWEST_COLUMN: usize = 3;

/// How much to show, and how.
#[derive(Debug, Clone, Copy, Deserialize)]
pub(crate) struct ShowOptions {
    /// The most rows.
    pub rows: usize,
    /// The most characters in a cell, or 0 for all of them.
    pub truncate: usize,
    /// One line for each value, instead of a table.
    pub vertical: bool,
}

/// Runs a frame as far as needed to show its first rows.
pub(crate) async fn show(driver: &Driver, frame: &Frame, options: ShowOptions) -> Result<String> {
    let texts = driver.derive(&driver.limit(frame, options.rows as u64 + 1)?, |input| {
        Relation::Display { input }
    })?;
    let header: Vec<_> = frame.columns().iter().map(|column| cell(&column.name, 0)).collect();
    let mut rows = Vec::new();
    for batch in driver.collect(&texts).await? {
        let text = |row, column| {
            cell(batch.column(column).as_string::<i32>().value(row), options.truncate)
        };
        rows.extend(
            (0..batch.num_rows())
                .map(|row| (0..header.len()).map(|column| text(row, column)).collect()),
        );
    }
    let has_more = rows.len() > options.rows;
    rows.truncate(options.rows);
    let mut text = if options.vertical {
        records(&header, &rows)
    } else {
        table(&header, &rows, options.truncate > 0)
    };
    if has_more {
        writeln!(
            text,
            "only showing top {} row{}",
            options.rows,
            if options.rows == 1 { "" } else { "s" }
        )
        .ok();
    }
    Ok(text)
}

fn cell(text: &str, truncate: usize) -> String {
    let escapes = [
        ('\n', "\\n"),
        ('\r', "\\r"),
        ('\t', "\\t"),
        ('\x0C', "\\f"),
        ('\x08', "\\b"),
        ('\x0B', "\\v"),
        ('\x07', "\\a"),
    ];
    let text =
        escapes.iter().fold(text.to_owned(), |text, (raw, escaped)| text.replace(*raw, escaped));
    match truncate {
        0 => text,
        _ if text.chars().count() <= truncate => text,
        1..4 => text.chars().take(truncate).collect(),
        _ => text.chars().take(truncate - 3).chain("...".chars()).collect(),
    }
}

fn width(text: &str) -> usize {
    text.chars().map(|c| c.width().unwrap_or(1).max(1)).sum()
}

fn widest<'a>(cells: impl IntoIterator<Item = &'a String>) -> usize {
    cells.into_iter().map(|cell| width(cell)).fold(NARROWEST_COLUMN, usize::max)
}

fn pad(text: &str, to: usize, to_the_right: bool) -> String {
    let blanks = " ".repeat(to - width(text));
    if to_the_right { blanks + text } else { text.to_owned() + &blanks }
}

fn table(header: &[String], rows: &[Vec<String>], to_the_right: bool) -> String {
    let column_width =
        |(i, name)| widest(rows.iter().map(|row: &Vec<String>| &row[i]).chain([name]));
    let widths: Vec<_> = header.iter().enumerate().map(column_width).collect();
    let rule = format!(
        "+{}+\n",
        widths.iter().map(|&width| "-".repeat(width)).collect::<Vec<_>>().join("+")
    );
    let line = |cells: &[String]| {
        let padded: Vec<_> =
            cells.iter().zip(&widths).map(|(cell, &to)| pad(cell, to, to_the_right)).collect();
        format!("|{}|\n", padded.join("|"))
    };
    format!(
        "{rule}{}{rule}{}{rule}",
        line(header),
        rows.iter().map(|row| line(row)).collect::<String>()
    )
}

fn records(header: &[String], rows: &[Vec<String>]) -> String {
    if rows.is_empty() {
        return "(0 rows)\n".into();
    }
    let names = widest(header);
    let values = widest(rows.iter().flatten());
    let mut text = String::new();
    for (index, row) in rows.iter().enumerate() {
        writeln!(text, "{:-<1$}", format!("-RECORD {index}"), names + values + 5).ok();
        for (name, value) in header.iter().zip(row) {
            writeln!(text, " {} | {} ", pad(name, names, false), pad(value, values, false)).ok();
        }
    }
    text
}
