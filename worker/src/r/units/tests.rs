use datafusion::arrow::array::{ArrayRef, AsArray, Int32Array};
use datafusion::arrow::datatypes::Int32Type;
use datafusion::common::exec_err;
use futures::executor::{block_on, block_on_stream};
use futures::{TryStreamExt, stream};

use super::*;

pub(in crate::r) fn by_key() -> ApplyInput {
    ApplyInput::Group { columns: vec!["value".into()], keys: vec!["key".into()] }
}

/// The units of batches with these keys, where 0 stands for null. The values count the rows from 1.
pub(in crate::r) fn units_of(kind: ApplyInput, batches: &[&[i32]]) -> Vec<Unit> {
    let mut count = 1..;
    let batch = |keys: &&[i32]| {
        let values = Int32Array::from_iter_values(count.by_ref().take(keys.len()));
        let keys = Int32Array::from_iter(keys.iter().map(|&key| (key != 0).then_some(key)));
        let columns: [(_, ArrayRef); 2] = [("value", Arc::new(values)), ("key", Arc::new(keys))];
        Ok(RecordBatch::try_from_iter(columns)?)
    };
    block_on(units(stream::iter(batches.iter().map(batch)), kind).try_collect()).unwrap()
}

fn values(units: &[Unit]) -> Vec<Vec<i32>> {
    let of_batch =
        |batch: &RecordBatch| batch.column(0).as_primitive::<Int32Type>().values().to_vec();
    units.iter().map(|unit| unit.batches.iter().flat_map(of_batch).collect()).collect()
}

/// The lengths of the messages for units of these sizes, as they are asked for.
fn lengths(sizes: Vec<usize>, pace: Arc<Pace>) -> impl Iterator<Item = usize> {
    let units = sizes.into_iter().map(|bytes| Ok(Unit { bytes, ..Unit::default() }));
    let messages = Box::pin(messages(stream::iter(units), pace));
    block_on_stream(messages).map(|message| message.unwrap().len())
}

#[test]
fn a_group_is_one_unit_wherever_its_batches_end() {
    let keys = [0, 0, 7, 7, 7, 8, 9, 9];
    for first in 0..=keys.len() {
        for second in first..=keys.len() {
            let batches = [&keys[..first], &keys[first..second], &keys[second..]];
            let units = units_of(by_key(), &batches);
            assert_eq!(
                values(&units),
                [vec![1, 2], vec![3, 4, 5], vec![6], vec![7, 8]],
                "{batches:?}"
            );
            assert!(units.iter().map(|unit| unit.number).eq(0..4));
        }
    }
}

#[test]
fn groups_differ_if_any_of_their_keys_does() {
    let both = ApplyInput::Group { columns: Vec::new(), keys: vec!["value".into(), "key".into()] };
    assert_eq!(values(&units_of(both, &[&[7, 7], &[7]])), [[1], [2], [3]]);
}

#[test]
fn a_partition_is_one_unit_and_so_is_a_group_without_keys() {
    let columns = vec!["value".to_owned(), "key".to_owned()];
    let whole = ApplyInput::Group { columns: columns.clone(), keys: Vec::new() };
    for kind in [ApplyInput::Partition(columns), whole] {
        assert_eq!(values(&units_of(kind, &[&[7, 8], &[], &[9]])), [[1, 2, 3]]);
    }
}

#[test]
fn each_element_or_task_is_a_unit_even_if_they_are_equal() {
    for kind in [ApplyInput::Element, ApplyInput::Task] {
        assert_eq!(values(&units_of(kind, &[&[7, 7], &[7]])), [[1], [2], [3]]);
    }
}

#[test]
fn no_rows_give_no_unit_and_no_message() {
    assert!(units_of(by_key(), &[&[], &[]]).is_empty());
    assert_eq!(lengths(Vec::new(), Arc::default()).count(), 0);
}

#[test]
fn a_unit_counts_only_its_share_of_a_batch() {
    let units = units_of(by_key(), &[&[7, 7, 7, 8]]);
    assert_eq!(units.iter().map(|unit| unit.bytes).collect::<Vec<_>>(), [24, 8]);
}

#[test]
fn a_failed_input_ends_the_messages_without_its_unfinished_unit() {
    let rows = units_of(by_key(), &[&[7]]).remove(0).batches.remove(0);
    let input = stream::iter([Ok(rows), exec_err!("the disk is gone")]);
    let mut messages = block_on_stream(Box::pin(messages(units(input, by_key()), Arc::default())));
    let error = messages.next().unwrap().err().unwrap();
    assert!(error.to_string().contains("the disk is gone"), "{error}");
    assert!(messages.next().is_none());
}

#[test]
fn messages_grow_by_steps_to_what_fits_their_time() {
    let pace = Arc::new(Pace::default());
    let answer = |&calls: &usize| pace.observe(calls, Duration::from_micros(190) * calls as u32);
    let lengths: Vec<_> = lengths(vec![8; 300], pace.clone()).inspect(answer).collect();
    assert_eq!(lengths, [1, 4, 16, 64, 105, 105, 5]);
}

#[test]
fn one_slow_message_shortens_the_next_at_once() {
    let pace = Pace::default();
    pace.observe(100, Duration::ZERO);
    assert_eq!(pace.calls(), 400);
    pace.observe(400, Duration::from_millis(80));
    assert_eq!(pace.calls(), 100);
    pace.observe(100, Duration::from_secs(60));
    assert_eq!(pace.calls(), 1);
}

#[test]
fn large_units_end_a_message_however_quick_the_calls_are() {
    let pace = Arc::new(Pace(AtomicUsize::new(100)));
    let half = MESSAGE_BYTES / 2;
    let sizes = vec![half, half, 10 * half, 8, 8, 8];
    assert_eq!(lengths(sizes, pace).collect::<Vec<_>>(), [2, 1, 3]);
}
