//! The replies are written here as the R in `script/` would write them.

use datafusion::arrow::array::Int32Array;
use embr_sql::{SqlType, StructField};

use super::*;
use crate::r::units::tests::{by_key, units_of};

fn apply(input: ApplyInput, returns: Option<SqlType>) -> Apply {
    let schema = returns.map(|data_type| vec![StructField::new("result", data_type)]);
    Apply { function: String::new(), files: Vec::new(), globals: Vec::new(), input, schema }
}

/// The groups with the keys null, 7 and 8.
fn groups() -> Vec<Unit> {
    units_of(by_key(), &[&[0, 7], &[7, 8]])
}

/// A reply with only this field.
fn reply(field: &str, write: impl FnOnce(&mut Writer)) -> Vec<u8> {
    let mut writer = Writer::default();
    writer.named_list(&[field], write);
    writer.finish()
}

/// A reply with a frame for each column.
fn results(columns: Vec<Arc<dyn Array>>) -> Vec<u8> {
    reply("results", |writer| {
        writer.list(columns.len());
        for column in columns {
            let frame = RecordBatch::try_from_iter([("result", column)]).unwrap();
            writer.frame(&["result".to_owned()], &[frame]).unwrap();
        }
    })
}

fn integers(values: &[i32]) -> Arc<dyn Array> {
    Arc::new(Int32Array::from(values.to_vec()))
}

#[test]
fn a_request_has_an_input_and_a_key_for_each_group() {
    let (bytes, warnings) = call_request(&apply(by_key(), None), &groups(), 5).unwrap();
    assert!(warnings.is_empty());
    let request = embr_rdata::parse(&bytes).unwrap();
    assert_eq!(texts(request.get("kind")), ["frames"]);

    let first_column = |list: &Value<'_>| match &list.elements()[0].data {
        Data::Integer(values) => values.iter().collect::<Vec<_>>(),
        _ => panic!("these are no integers"),
    };
    let each = |field| -> Vec<_> {
        request.get(field).unwrap().elements().iter().map(first_column).collect()
    };
    assert_eq!(each("inputs"), [vec![Some(1)], vec![Some(2), Some(3)], vec![Some(4)]]);
    assert_eq!(each("keys"), [[None], [Some(7)], [Some(8)]]);
}

#[test]
fn the_results_of_a_message_are_one_batch_with_a_count_for_each_call() {
    let bytes = results(vec![integers(&[1, 2]), integers(&[]), integers(&[3])]);
    let apply = apply(by_key(), Some(SqlType::Integer));
    let answer = Reply::parse(&bytes).unwrap().answer(&apply, &groups()).unwrap();
    assert_eq!(answer.rows, [2, 0, 1]);
    assert_eq!(answer.batches.len(), 1);
    assert_eq!(answer.batches[0].column(0), &integers(&[1, 2, 3]));
}

#[test]
fn a_result_that_does_not_fit_is_blamed_on_its_own_group() {
    let text = Arc::new(datafusion::arrow::array::StringArray::from(vec!["two"]));
    let bytes = results(vec![integers(&[1]), text, integers(&[3])]);
    let apply = apply(by_key(), Some(SqlType::Integer));
    let failure = Reply::parse(&bytes).unwrap().answer(&apply, &groups()).err().unwrap();
    assert_eq!(failure.key, "group key = 7");
    assert!(failure.message.contains("the schema says int"), "{}", failure.message);
}

#[test]
fn an_error_names_the_group_that_raised_it() {
    for (index, key) in [(1, "group key = NA"), (3, "group key = 8"), (0, ""), (4, "")] {
        let bytes = reply("error", |writer| {
            writer.named_list(&["index", "message"], |writer| {
                writer.scalar("index", &integers(&[index])).unwrap();
                writer.strings(&["no fit"]);
            });
        });
        let reply = Reply::parse(&bytes).unwrap();
        let failure = reply.check(&apply(by_key(), None), &groups()).unwrap_err();
        assert_eq!(*failure, Failure { key: key.into(), ..Failure::new(Kind::RError, "no fit") });
    }
}

#[test]
fn a_large_object_is_cut_into_rows_of_which_the_last_says_so() {
    let large = vec![1; 2 * CHUNK_BYTES + 1];
    let answer = objects(&apply(by_key(), None), [&large[..], &[2, 3]].into_iter()).unwrap();
    assert_eq!(answer.rows, [3, 1]);

    let mut pieces = Vec::new();
    for batch in &answer.batches {
        let lengths = batch.column(0).as_binary::<i32>().iter().flatten().map(<[u8]>::len);
        pieces.extend(lengths.zip(batch.column(1).as_boolean().values()));
    }
    assert_eq!(pieces, [(CHUNK_BYTES, false), (CHUNK_BYTES, false), (1, true), (2, true)]);
}

#[test]
fn results_leave_in_batches_that_are_bounded_in_rows_and_in_bytes() {
    let lengths = |column: Arc<dyn Array>| -> Vec<_> {
        let batch = RecordBatch::try_from_iter([("result", column)]).unwrap();
        slices(&batch).iter().map(RecordBatch::num_rows).collect()
    };
    assert_eq!(lengths(integers(&[0; BATCH_ROWS + 1])), [BATCH_ROWS, 1]);
    let wide = |bytes: usize| Arc::new(BinaryArray::from_iter_values(vec![vec![0; bytes]; 3]));
    assert_eq!(lengths(wide(BATCH_BYTES * 2 / 5)), [2, 1]);
    assert_eq!(lengths(wide(BATCH_BYTES + 1)), [1, 1, 1]);
    assert!(lengths(integers(&[])).is_empty());
}

#[test]
fn a_call_that_is_left_out_gives_no_rows_or_a_null() {
    assert!(no_result(&apply(by_key(), Some(SqlType::Integer))).unwrap().is_empty());
    let batches = no_result(&apply(ApplyInput::Element, None)).unwrap();
    let object = embr_rdata::parse(batches[0].column(0).as_binary::<i32>().value(0)).unwrap();
    assert!(matches!(object.data, Data::Null));
}
