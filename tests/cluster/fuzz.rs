//! Our own parsers on damaged input: they may refuse it, but not panic, hang or exhaust memory.
//!
//! `FUZZ_RUNS` and `FUZZ_SEED` try more and other inputs.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use datafusion::arrow::compute::concat_batches;
use datafusion::arrow::datatypes::{DataType, Field, Schema};
use embr_sql::SqlSession;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::support::*;

fn damaged(samples: &[Vec<u8>], random: &mut StdRng) -> Vec<u8> {
    let edges: [&[u8]; 14] = [
        b"\xff\xff\xff\xff",
        b"\xff\xff\xff\x7f",
        b"\0\0\0\x80",
        b"\0\0\0\0",
        b"\x01\0\0\0",
        b"'",
        b"\"",
        b"\\",
        b"(",
        b"[",
        b"\xc3\xa9",
        b"99999999999999999999",
        b"-",
        b"\n",
    ];
    let mut bytes = samples.choose(random).unwrap().clone();
    for _ in 0..random.random_range(1..=3) {
        let start = random.random_range(0..=bytes.len());
        let other = samples.choose(random).unwrap();
        let from = random.random_range(0..other.len());
        let inserted = match random.random_range(0..4) {
            0 => Vec::new(),
            1 => vec![random.random()],
            2 => edges.choose(random).unwrap().to_vec(),
            _ => other[from..other.len().min(from + random.random_range(1..24))].to_vec(),
        };
        let removed = if random.random() { inserted.len() } else { random.random_range(0..6) };
        bytes.splice(start..bytes.len().min(start + removed), inserted);
    }
    bytes
}

/// `parse` gives whether it took the input. `share` is this parser's part of the runs, in thousandths.
fn fuzz(samples: &[Vec<u8>], share: u64, mut parse: impl FnMut(&[u8]) -> bool + Send) {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let mut random = StdRng::seed_from_u64(setting("FUZZ_SEED", 1));
    let runs = setting("FUZZ_RUNS", 50_000) * share / 1000;
    let run = move || {
        let mut taken = 0;
        let mut panics = Vec::new();
        for input in (0..runs).map(|_| damaged(samples, &mut random)) {
            match catch_unwind(AssertUnwindSafe(|| parse(&input))) {
                Ok(is_taken) => taken += u64::from(is_taken),
                Err(_) => panics.push(input.escape_ascii().to_string()),
            }
        }
        assert!(
            panics.is_empty(),
            "{} panics, such as on:\n{}",
            panics.len(),
            panics[..panics.len().min(20)].join("\n")
        );
        assert!(taken > 0 && taken < runs, "{taken} of {runs} inputs were taken");
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(256 << 20)
            .spawn_scoped(scope, run)
            .unwrap()
            .join()
            .unwrap()
    });
}

fn files_in(folder: &std::path::Path) -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

#[test]
fn the_r_decoder() {
    let folder = tempfile::tempdir().unwrap();
    plain_r(&format!(
        "values <- list(
          data.frame(a = c(1L, NA), b = c('é', NA)), data.frame(f = factor(1:2), d = .Date(1:2)),
          data.frame(t = .POSIXct(1:2, 'UTC'), l = I(list(1:2, list(a = 1)))), list(raw(2), TRUE),
          list(list2env(list(k = 1), parent = emptyenv())), array(1:8 / 2, c(2, 2, 2)), head(iris, 2),
          list(a = matrix(letters[1:4], 2, dimnames = list(1:2, NULL)), b = NULL, c = quote(f(x)))
        )
        for (i in seq_along(values)) writeBin(serialize(values[[i]], NULL, xdr = FALSE, version = 2), file.path({:?}, i))",
        folder.path()
    ));
    fuzz(&files_in(folder.path()), 1000, |bytes| {
        let Ok(value) = embr_rdata::parse(bytes) else { return false };
        drop(embr_rdata::to_json(&value));
        let found = value
            .elements()
            .iter()
            .map(|column| embr_rdata::infer_type(column).unwrap_or(DataType::Utf8));
        for types in [found.collect(), vec![DataType::Int64, DataType::Utf8]] {
            let schema = Schema::new(
                types.into_iter().map(|kind| Field::new("x", kind, true)).collect::<Vec<_>>(),
            );
            drop(embr_rdata::to_batch(std::slice::from_ref(&value), &Arc::new(schema)));
        }
        true
    });
}

#[test]
fn the_sql_parser_and_resolver() {
    let files = files_in(&checkout().join("sql/tests/cases"));
    let lines = |file: &[u8]| -> Vec<_> {
        file.split(|byte| *byte == b'\n')
            .filter(|line| line.len() > 8)
            .map(<[u8]>::to_vec)
            .collect()
    };
    let mut session = SqlSession::default();
    lines(&files[0]).iter().for_each(|setup| drop(session.sql(&String::from_utf8_lossy(setup))));
    let statements: Vec<_> = files[1..]
        .iter()
        .filter(|file| !file.starts_with(b"[") && !file.starts_with(b"{"))
        .flat_map(|file| lines(file))
        .collect();
    fuzz(&statements, 200, |bytes| session.sql(&String::from_utf8_lossy(bytes)).is_ok());
}

#[test]
fn the_readers_of_text() {
    let cluster = Cluster::start(1);
    let file = tempfile::NamedTempFile::new().unwrap();
    let session = cluster.session().on_notice(drop).connect().wait().unwrap();
    for (format, sample) in [
        ("csv", "a,b,c\r\n1,\"x \"\"y\"\"\nz\",2020-01-02\n-2.5e3,\\\",2020-01-02 03:04:05\n"),
        (
            "json",
            "{\"a\": [1, 2.5e3, null], \"b\": {\"c\": \"\\u00e9\\ud83d\\ude00\\n\"}}\n[{\"a\": []}, {'d': true}]\n",
        ),
        ("libsvm", "1 1:0.5 3:-2e1 # note\n0 2:1\n"),
    ] {
        fuzz(&[sample.into()], 3, |bytes| {
            std::fs::write(&file, bytes).unwrap();
            let reader = session.read(format).path(file.path());
            let reader = if format == "csv" {
                reader.option("header", true).option("inferSchema", true)
            } else {
                reader
            };
            let error = reader
                .load()
                .wait()
                .and_then(|frame| frame.collect_batches().wait())
                .err()
                .map(|error| error.to_string());
            assert!(
                !error.iter().any(|text| ["panic", "decoded", "nternal", "attempts"]
                    .iter()
                    .any(|sign| text.contains(sign))),
                "{error:?}"
            );
            error.is_none()
        });
    }
}

/// Trimming leaves every record to the general tokenizer, and changes nothing in text without blanks.
#[test]
fn both_csv_tokenizers_agree() {
    let cluster = Cluster::start(1);
    let file = tempfile::NamedTempFile::new().unwrap();
    let session = cluster.session().on_notice(drop).connect().wait().unwrap();
    let fields = [
        "",
        "a",
        "é1",
        r#""""#,
        r#""x,y""#,
        r#""x""y""#,
        r#""x\"y""#,
        r#"x"y"#,
        r#""x"y"#,
        r"\",
        "\"x\ny\"",
        "#",
    ];
    let mut random = StdRng::seed_from_u64(1);
    for (option, value) in
        [("escape", "\\"), ("escape", "\""), ("quote", ""), ("comment", "#"), ("sep", "y")]
    {
        let mut text = String::new();
        while text.len() < 300_000 {
            let record: Vec<_> = (0..random.random_range(1..5))
                .map(|_| *fields.choose(&mut random).unwrap())
                .collect();
            text += &(record.join(",") + ["\n", "\n", "\r\n", "\r"].choose(&mut random).unwrap());
        }
        std::fs::write(&file, text).unwrap();
        let [quick, general] = [false, true].map(|trims| {
            let reader = session
                .read("csv")
                .path(file.path())
                .option(option, value)
                .option("multiLine", false);
            let reader = reader.schema("a STRING, b STRING, c STRING, _corrupt_record STRING");
            let frame = reader.option("ignoreTrailingWhiteSpace", trims).load().wait().unwrap();
            let batches = frame.collect_batches().wait().unwrap();
            concat_batches(&batches[0].schema(), &batches).unwrap()
        });
        assert!(quick.num_rows() > 10_000 && quick == general, "{option} = {value}");
    }
}
