//! Checks both directions against real R.

#![allow(clippy::unwrap_used, reason = "tests fail by panicking")]

use std::process::Command;
use std::sync::Arc;

use arrow::array::*;
use arrow::buffer::OffsetBuffer;
use arrow::datatypes::*;
use embr_rdata::{Writer, infer_type, parse, to_array, to_batch};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

/// Evaluates `code` in R with the object in `input` as `x`, and gives the result serialized.
fn r(code: &str, input: Vec<u8>) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in"), input).unwrap();
    let script = format!(
        "x <- unserialize(readBin('in', 'raw', 1e9))\ny <- {{ {code} }}\n\
         writeBin(serialize(y, NULL, xdr = FALSE, version = 2), 'out')"
    );
    std::fs::write(folder.path().join("script.R"), script).unwrap();
    let mut command = Command::new("Rscript");
    let output = command
        .arg("script.R")
        .current_dir(&folder)
        .env("LC_ALL", "C.UTF-8")
        .env("TZ", "Pacific/Apia");
    let output = output.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    std::fs::read(folder.path().join("out")).unwrap()
}

fn from_r(code: &str) -> Vec<u8> {
    let mut nothing = Writer::default();
    nothing.null();
    r(code, nothing.finish())
}

/// A column, and R code that builds what it must be in R without going through this crate.
#[derive(Debug, Clone)]
struct Case {
    array: ArrayRef,
    r_code: String,
}

fn atomic<T: std::fmt::Debug + Clone + 'static>(
    value: impl Strategy<Value = T> + 'static,
    to_array: fn(Vec<Option<T>>) -> ArrayRef,
    to_code: fn(&T) -> String,
    template: &'static str,
) -> BoxedStrategy<Case> {
    let values = prop_oneof![8 => vec(weighted(0.8, value), 0..12), 1 => Just(vec![None; 3])];
    let case = move |values: Vec<Option<T>>| {
        let codes: Vec<_> =
            values.iter().map(|value| value.as_ref().map_or("NA".into(), to_code)).collect();
        Case { r_code: template.replace('_', &codes.join(", ")), array: to_array(values) }
    };
    values.prop_map(case).boxed()
}

fn raw_code(bytes: &[u8]) -> String {
    format!("as.raw(c({}))", bytes.iter().map(u8::to_string).collect::<Vec<_>>().join(", "))
}

fn columns() -> impl Strategy<Value = Case> {
    let text = prop_oneof![Just("NA".to_owned()), Just(String::new()), "[^\\x00]{0,8}"];
    let double = any::<f64>().prop_filter("NaN is null", |x| !x.is_nan());
    let zero_or = |limit: i64| prop_oneof![Just(0), -limit..limit];
    prop_oneof![
        atomic(
            any::<bool>(),
            |v| Arc::new(BooleanArray::from(v)),
            |b| b.to_string().to_uppercase(),
            "as.logical(c(_))"
        ),
        atomic(
            -i32::MAX..=i32::MAX,
            |v| Arc::new(Int32Array::from(v)),
            i32::to_string,
            "as.integer(c(_))"
        ),
        atomic(
            zero_or(1 << 53),
            |v| Arc::new(Int64Array::from(v)),
            i64::to_string,
            "as.double(c(_))"
        ),
        atomic(
            prop_oneof![double, Just(f64::INFINITY)],
            |v| Arc::new(Float64Array::from(v)),
            |x| format!("readBin({}, 'double')", raw_code(&x.to_ne_bytes())),
            "as.double(c(_))"
        ),
        atomic(
            text,
            |v| Arc::new(StringArray::from(v)),
            |s| format!(
                "intToUtf8(c({}))",
                s.chars().map(|c| u32::from(c).to_string()).collect::<Vec<_>>().join(", ")
            ),
            "as.character(c(_))"
        ),
        atomic(
            -700_000..2_000_000,
            |v| Arc::new(Date32Array::from(v)),
            i32::to_string,
            ".Date(as.double(c(_)))"
        ),
        atomic(
            zero_or(4_000_000_000_000_000),
            |v| Arc::new(TimestampMicrosecondArray::from(v).with_timezone("UTC")),
            i64::to_string,
            ".POSIXct(as.double(c(_)) / 1e6)"
        ),
        atomic(
            -999_999_999_999_i128..999_999_999_999,
            |v| Arc::new(Decimal128Array::from(v).with_precision_and_scale(12, 3).unwrap()),
            i128::to_string,
            "as.double(c(_)) / 1000"
        ),
        atomic(
            vec(any::<u8>(), 0..5),
            |v| Arc::new(BinaryArray::from_iter(v)),
            |b| raw_code(b),
            "list(_)"
        ),
    ]
}

/// Columns as they are, and as the one row of a list or struct column.
fn cases() -> impl Strategy<Value = Case> {
    const CELLS: &str = "function(v) lapply(seq_along(v), function(i) \
        if (is.atomic(v[[i]]) && isTRUE(is.na(v[[i]]))) NA else v[[i]])";
    columns().prop_recursive(3, 8, 1, |inner| {
        (inner, any::<bool>()).prop_map(|(Case { array, r_code }, as_list)| {
            let field = Arc::new(Field::new("item", array.data_type().clone(), true));
            let cells = format!("({CELLS})({r_code})");
            if as_list {
                let offsets = OffsetBuffer::from_lengths([array.len()]);
                Case {
                    array: Arc::new(ListArray::new(field, offsets, array, None)),
                    r_code: format!("list({cells})"),
                }
            } else {
                let r_code = format!(
                    "lapply({cells}, function(cell) structure(list(item = cell), class = 'struct'))"
                );
                Case {
                    array: Arc::new(StructArray::new(vec![field].into(), vec![array], None)),
                    r_code,
                }
            }
        })
    })
}

#[test]
fn columns_reach_r_exactly_and_come_back_unchanged() {
    let mut runner = TestRunner::deterministic();
    let strategy = cases();
    let cases: Vec<_> =
        (0..600).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect();
    let mut writer = Writer::default();
    writer.list(cases.len());
    for Case { array, .. } in &cases {
        let half = array.len() / 2;
        writer
            .column("x", &[&array.slice(0, half), &array.slice(half, array.len() - half)])
            .unwrap();
    }
    assert_eq!(writer.losses().count(), 0);
    let expected: Vec<_> = cases.iter().map(|case| case.r_code.as_str()).collect();
    let code = format!(
        "made <- list({})\nwrong <- which(!mapply(identical, x, made))\n\
         if (length(wrong)) stop(deparse(x[[wrong[1]]]), ' is not ', deparse(made[[wrong[1]]]))\nmade",
        expected.join(",\n")
    );
    let bytes = r(&code, writer.finish());
    let made = parse(&bytes).unwrap();
    assert_eq!(made.length(), cases.len());
    for (column, case) in made.elements().iter().zip(&cases) {
        assert_eq!(
            &to_array(column, case.array.data_type()).unwrap(),
            &case.array,
            "{}",
            case.r_code
        );
    }
}

#[test]
fn frames_maps_and_packed_strings_are_what_r_would_build() {
    let words = StringArray::from_iter((0..3000).map(|i| ["é", "NA"].get(i % 3).copied()));
    let mut maps = MapBuilder::new(None, StringBuilder::new(), Int32Builder::new());
    for row in 0..3000 {
        maps.keys().append_value("k");
        maps.values().append_value(row);
        maps.append(true).unwrap();
    }
    let batch = RecordBatch::try_from_iter([
        ("a", Arc::new(words) as ArrayRef),
        ("b", Arc::new(maps.finish())),
    ])
    .unwrap();
    let mut writer = Writer::default();
    writer.list(2);
    writer.frame(&["same", "same"], std::slice::from_ref(&batch)).unwrap();
    writer.frame(&["none"], &[batch.slice(0, 0)]).unwrap();
    let code = "stopifnot(
        identical(dim(x[[1]]), c(3000L, 2L)), identical(names(x[[1]]), c('same', 'same')),
        identical(as.character(x[[1]][[1]]), rep(c('é', 'NA', NA), 1000)), x[[1]][[2]][[3000]]$k == 2999,
        identical(x[[2]], data.frame(none = character()))); x[[1]]";
    let bytes = r(code, writer.finish());
    assert_eq!(
        to_batch(&[parse(&bytes).unwrap()], &batch.schema()).unwrap().column(0),
        batch.column(0)
    );
}

#[test]
fn any_encoding_comes_out_as_utf8_or_is_refused() {
    let bytes = from_r(
        r"latin <- c('caf\xe9', '\x80'); Encoding(latin) <- 'latin1'; plain <- 'caf\xc3\xa9'; Encoding(plain) <- 'bytes'
          list(c(latin, plain, 'caf\xc3\xa9'), factor(latin[1]), 'caf\xe9')",
    );
    let value = parse(&bytes).unwrap();
    let convert = |index: usize| to_array(&value.elements()[index], &DataType::Utf8);
    assert_eq!(
        convert(0).unwrap().as_string::<i32>(),
        &StringArray::from(vec!["café", "€", "café", "café"])
    );
    assert_eq!(convert(1).unwrap().as_string::<i32>().value(0), "café");
    assert!(convert(2).unwrap_err().to_string().contains("not valid UTF-8"));
}

#[test]
fn conversions_are_lossless_or_name_both_types() {
    let table = [
        ("c(1, -3, NaN)", DataType::Int32, Ok("[1,-3,null,]")),
        ("1:2", DataType::Float64, Ok("[1.0,2.0,]")),
        ("c(NA, NA)", DataType::Date32, Ok("[null,null,]")),
        ("c(1.005, -2.5e-9)", DataType::Decimal128(3, 2), Ok("[101,0,]")),
        (".Date(c(-0.5, 1.9))", DataType::Date32, Ok("[1969-12-31,1970-01-02,]")),
        (
            "bit64::as.integer64(c('9007199254740993', NA))",
            DataType::Int64,
            Ok("[9007199254740993,null,]"),
        ),
        ("list(1L, NULL, 2)", DataType::Int8, Ok("[1,null,2,]")),
        ("1.5", DataType::Int32, Err("says int, but R gave numeric (double) with the value 1.5")),
        ("2^31", DataType::Int32, Err("2147483648")),
        ("2^63", DataType::Int64, Err("says bigint")),
        ("10", DataType::Decimal128(3, 2), Err("says decimal(3,2)")),
        ("factor('7')", DataType::Int32, Err("says int, but R gave factor")),
        ("Sys.Date()", DataType::Float64, Err("says double, but R gave Date")),
        ("TRUE", DataType::Utf8, Err("says string, but R gave logical")),
        ("list(1:2)", DataType::Int32, Err("integer of length 2")),
    ];
    let bytes =
        from_r(&format!("list({})", table.iter().map(|row| row.0).collect::<Vec<_>>().join(", ")));
    for (column, (code, target, expected)) in parse(&bytes).unwrap().elements().iter().zip(table) {
        match (to_array(column, &target), expected) {
            (Ok(array), Ok(text)) => assert!(
                format!("{array:?}").replace([' ', '\n'], "").ends_with(text),
                "{code}: {array:?}"
            ),
            (Err(error), Err(text)) => assert!(error.to_string().contains(text), "{code}: {error}"),
            (found, _) => assert_eq!(format!("{found:?}"), format!("{expected:?}"), "{code}"),
        }
    }
}

#[test]
fn a_list_columns_type_depends_on_all_its_elements() {
    let bytes = from_r("list(list(NULL, 1L, c(1.5, 2)), list(NA), list('a', 1), 1i)");
    let value = parse(&bytes).unwrap();
    let found: Vec<_> = value
        .elements()
        .iter()
        .map(|column| infer_type(column).map_err(|e| e.to_string()))
        .collect();
    assert_eq!(
        found[..2],
        [Ok(DataType::new_list(DataType::Float64, true)), Ok(DataType::Boolean)]
    );
    assert!(found[2].as_ref().unwrap_err().contains("string and double"));
    assert!(found[3].as_ref().unwrap_err().contains("complex"));
}

#[test]
fn attributes_of_any_kind_are_passed_over_and_damage_never_panics() {
    let bytes = from_r(
        "e <- new.env(); e$self <- e; delayedAssign('later', stop(), assign.env = e)
         f <- compiler::cmpfun(function(a, ...) { g <- function() a[, 1] ~ b; g(); g() })
         junk <- list(e, f, sum, `if`, y ~ x, expression(1), 1i, asNamespace('stats'), pairlist(a = 1),
                      data.table::data.table(a = 1), methods::getClass('numeric'))
         structure(list(structure(1:3, junk = junk), 'last'), names = c('first', 'second'))",
    );
    let value = parse(&bytes).unwrap();
    assert_eq!(value.get("second").unwrap().strings()[0].unwrap().to_str().unwrap(), "last");
    assert_eq!(to_array(value.get("first").unwrap(), &DataType::Int32).unwrap().len(), 3);

    let mut runner = TestRunner::deterministic();
    let damage = (0..bytes.len(), any::<u8>());
    for _ in 0..2000 {
        let (place, byte) = damage.new_tree(&mut runner).unwrap().current();
        assert!(parse(&bytes[..place]).is_err());
        let mut damaged = bytes.clone();
        damaged[place] = byte;
        if let Ok(value) = parse(&damaged) {
            infer_type(&value).and_then(|data_type| to_array(&value, &data_type)).ok();
        }
    }
}

#[test]
fn what_r_cannot_hold_is_reported_by_column() {
    let mut writer = Writer::default();
    writer.column("exact", &[&Int64Array::from(vec![1 << 53])]).unwrap();
    writer.column("wide", &[&Int64Array::from(vec![-(1 << 53) - 1])]).unwrap();
    let losses: Vec<_> = writer.losses().map(ToString::to_string).collect();
    assert!(losses.len() == 1 && losses[0].starts_with("column 'wide' holds bigint"), "{losses:?}");
    let error = writer.column("text", &[&StringArray::from(vec!["a\0b"])]).unwrap_err();
    assert!(error.to_string().starts_with("column 'text'"));
}
