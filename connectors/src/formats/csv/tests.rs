//! The tokenizer: the general one in `records.rs`, and the quick one in `window.rs`.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use tempfile::NamedTempFile;
use tokio::runtime::{Builder, Runtime};

use super::records::Records;
use super::window::Window;
use super::*;
use crate::files::{FileRange, Skips};
use crate::storage::{Access, Location, Storage};

type Given<'a> = &'a [(&'a str, &'a str)];

fn options(given: Given<'_>) -> CsvOptions {
    let given = given.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    CsvOptions::parse(&mut Options::new("csv", &given), "UTC", false).unwrap()
}

struct File {
    file: NamedTempFile,
    size: u64,
    runtime: Runtime,
}

impl File {
    fn new(bytes: impl AsRef<[u8]>) -> Self {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, &bytes).unwrap();
        let runtime = Builder::new_current_thread().build().unwrap();
        Self { file, size: bytes.as_ref().len() as u64, runtime }
    }

    /// Gives `read` the records that start in `start..end`.
    fn with_records<T>(
        &self,
        start: u64,
        end: Option<u64>,
        options: &CsvOptions,
        read: impl FnOnce(Records<'_>) -> Result<T>,
    ) -> Result<T> {
        let range = FileRange {
            path: Location::parse(self.file.path().to_str().unwrap(), "/", None)?,
            start,
            end,
            file_size: self.size,
            partition: Vec::new(),
            skips: Skips::default(),
        };
        let storage = Storage::new(Access::default(), self.runtime.handle().clone());
        read(Records::after_header(&storage, &range, options)?)
    }

    /// Each record as its fields between bars, with `∅` for null.
    fn read(&self, start: u64, end: Option<u64>, options: &CsvOptions) -> Result<Vec<String>> {
        self.with_records(start, end, options, |mut records| {
            let mut lines = Vec::new();
            while let Some(record) = records.next()? {
                let fields = (0..record.len()).map(|at| record.field(at, options).unwrap_or("∅"));
                lines.push(fields.collect::<Vec<_>>().join("|"));
            }
            Ok(lines)
        })
    }
}

fn records(text: &str, given: Given<'_>) -> Vec<String> {
    File::new(text).read(0, None, &options(given)).unwrap()
}

fn error(bytes: &[u8]) -> String {
    File::new(bytes).read(0, None, &options(&[])).unwrap_err().to_string()
}

#[test]
fn an_empty_field_is_null_unless_it_is_quoted_and_null_has_another_text() {
    assert_eq!(records("a,,\"\",\n,\n", &[]), ["a|∅|∅|∅", "∅|∅"]);
    assert_eq!(records("NA,\"NA\",,\"\",NAN\n", &[("nullValue", "NA")]), ["∅|∅|∅||NAN"]);
    assert_eq!(records("\\N,\n\n", &[("nullValue", "\\N"), ("keepEmpty", "true")]), ["∅|", ""]);
}

#[test]
fn quotes_hold_separators_line_ends_and_quotes() {
    assert_eq!(records("\"a,b\",\"c\r\nd\"\ne\n", &[]), ["a,b|c\r\nd", "e"]);
    assert_eq!(records(r#""a""b","c\"d","e\\","f\g""#, &[]), [r#"a"b|c"d|e\|f\g"#]);
    assert_eq!(records(r#""C:\",x"#, &[("escape", "\"")]), [r"C:\|x"]);
    assert_eq!(records("'a,b',\"c\n", &[("quote", "'")]), ["a,b|\"c"]);
    assert_eq!(records("\"a,b\"\n", &[("quote", "")]), ["\"a|b\""]);
}

#[test]
fn quotes_that_do_not_enclose_a_field_are_text() {
    assert_eq!(records("5\" disk,\"a\"b,\"c\" ,d\n", &[]), ["5\" disk|\"a\"b|c|d"]);
}

#[test]
fn every_line_end_counts_and_the_last_may_be_missing() {
    assert_eq!(records("\u{feff}a\nb\r\nc\rd", &[]), ["a", "b", "c", "d"]);
    assert_eq!(records("a,b\nc;;d;;", &[("lineSep", ";;")]), ["a|b\nc", "d"]);
}

#[test]
fn a_separator_may_be_a_tab_or_several_bytes() {
    assert_eq!(records("a\tb,c\n", &[("sep", "\\t")]), ["a|b,c"]);
    assert_eq!(records("a::\"b::c\"::d:e\n", &[("sep", "::")]), ["a|b::c|d:e"]);
    assert_eq!(records("ä§ö\n", &[("sep", "§")]), ["ä|ö"]);
}

#[test]
fn blanks_stay_unless_an_option_trims_them() {
    let leading = ("ignoreLeadingWhiteSpace", "true");
    let text = " a , \" b \"\n";
    assert_eq!(records(text, &[]), [" a | \" b \""]);
    assert_eq!(records(text, &[leading]), ["a | b "]);
    assert_eq!(records(text, &[("ignoreTrailingWhiteSpace", "true")]), [" a| \" b \""]);
    assert_eq!(records("a\t\t b\n", &[leading, ("sep", "\t")]), ["a|∅|b"]);
}

#[test]
fn skipped_lines_comments_blank_lines_and_the_header_are_no_records() {
    let options = options(&[("skipRows", "1"), ("comment", "#"), ("header", "true")]);
    let file = File::new("a \"title\n# note\n\nx,y\n  \n1,#2\n#3,4\n");
    assert_eq!(file.read(0, None, &options).unwrap(), ["1|#2"]);
    let header = file.with_records(0, None, &options, |records| Ok(records.header)).unwrap();
    assert_eq!(header.unwrap(), [Some("x".into()), Some("y".into())]);
}

#[test]
fn without_multi_line_an_open_quote_ends_with_its_line() {
    assert_eq!(records("a,\"b,c\nd\n", &[("multiLine", "false")]), ["a|b,c", "d"]);
}

#[test]
fn an_error_names_the_line_and_the_cause() {
    let cases: [(&[u8], &str); 5] = [
        (b"a\n\"b\nc\n", "line 2: a quote is never closed"),
        (b"a\n\"b\nc,\"d\"\n", "line 2: a quote is never closed"),
        (b"a\nb\n\xE4\n", "line 3: this is not UTF-8 text"),
        // Together, the two fields would be one character.
        (b"\xC3,\xA4\n", "line 1: this is not UTF-8 text"),
        (b"a\r\nb\0\n", "line 2: there is a NUL byte"),
    ];
    for (bytes, expected) in cases {
        let message = error(bytes);
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn two_ranges_have_each_record_once_wherever_they_meet() {
    let options = options(&[("comment", "#"), ("header", "true")]);
    let file = File::new("# note\n\nx,y\r\n1,\"a,b\"\r\n2,\"c\"\"d\"\r3,ä\n\n4,");
    for cut in 1..=file.size {
        let first = file.read(0, Some(cut), &options).unwrap();
        let second = file.read(cut, None, &options).unwrap();
        assert_eq!([first, second].concat(), ["1|a,b", "2|c\"d", "3|ä", "4|∅"], "cut at {cut}");
    }
}

#[test]
fn records_may_cross_the_end_of_a_window_or_be_longer_than_one() {
    let mut expected: Vec<_> = (0..9000).map(|number| format!("{number}|é{number}")).collect();
    expected.insert(5000, format!("long|{}", "x".repeat(100_000)));
    assert!(records(&expected.join("\n").replace('|', ","), &[]) == expected);
}

/// The fields of the first record, if the window takes it.
fn in_window(bytes: &[u8]) -> Option<Vec<String>> {
    let mut window = Window::new(&options(&[]))?;
    let mut spans = Vec::new();
    window.fill(0, bytes);
    window.split(0, &mut spans)?;
    Some(spans.iter().map(|span| window.text[span.start..span.end].to_owned()).collect())
}

#[test]
fn the_window_takes_ordinary_records_and_leaves_all_others() {
    assert_eq!(in_window(b"a,,\"b,c\",\"\"\r\nnext\n").unwrap(), ["a", "", "b,c", ""]);
    let others: [&[u8]; 9] = [
        b"no line end",
        b"a\rb\n",
        b"\"a\nb\"\n",
        b"\"a\"\"b\"\n",
        b"\"a\\\"\n",
        b"\"a\"b\n",
        b"a\"b\n",
        b"a\0\n",
        b"\xE4\n",
    ];
    for bytes in others {
        assert_eq!(in_window(bytes), None, "{}", bytes.escape_ascii());
    }
}

#[test]
fn the_window_finds_a_separator_at_each_place_of_its_blocks() {
    for before in 0..130 {
        let fields = ["x".repeat(before), "y".repeat(130 - before)];
        assert_eq!(in_window((fields.join(",") + "\n").as_bytes()).unwrap(), fields);
    }
}

#[test]
fn some_options_leave_no_record_ordinary() {
    let unfit = [
        ("sep", "::"),
        ("sep", "\""),
        ("lineSep", ";"),
        ("ignoreLeadingWhiteSpace", "true"),
        ("ignoreTrailingWhiteSpace", "true"),
    ];
    for option in unfit {
        assert!(Window::new(&options(&[option])).is_none(), "{option:?}");
    }
}

/// The text has no blanks, so trimming them changes nothing but that the window is not used.
#[test]
fn the_window_and_the_general_tokenizer_agree_on_random_text() {
    let pieces =
        ["a", "é", "bc", ",", ",", "\n", "\n", "\r\n", "\r", "\"", "\"d,e\"", "\"\"", "\\", "#"];
    let variants = [("comment", "#"), ("multiLine", "false"), ("escape", "\""), ("quote", "")];
    let mut random = StdRng::seed_from_u64(1);
    for _ in 0..500 {
        let length = random.random_range(0..60);
        let text: String = (0..length).map(|_| *pieces.choose(&mut random).unwrap()).collect();
        let variant = *variants.choose(&mut random).unwrap();
        let file = File::new(&text);
        let read =
            |given: Given<'_>| file.read(0, None, &options(given)).map_err(|e| e.to_string());
        let general = read(&[variant, ("ignoreLeadingWhiteSpace", "true")]);
        assert_eq!(read(&[variant]), general, "{text:?} with {variant:?}");
    }
}
