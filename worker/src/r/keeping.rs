//! Whether to keep the results of a message, so that they need not be made again if a worker is lost.
//!
//! Keeping slows every job, and helps only the rare one that loses a worker. So it is weighed against
//! the time that R took. The costs are estimates, and need only be of the right order.

use super::units::{Unit, total_bytes};

/// Keeping may add a twentieth to the time of the calls.
const MOST_OVERHEAD: f64 = 0.05;
/// One write to the journal.
const NANOS_PER_MESSAGE: f64 = 5000.0;
/// Identifying a call, whatever its size.
const NANOS_PER_CALL: f64 = 2000.0;
/// Hashing the input, by which a call is recognised.
const NANOS_PER_INPUT_BYTE: f64 = 0.5;
/// Encoding the results, and copying them to the journal.
const NANOS_PER_REPLY_BYTE: f64 = 2.0;

/// `seconds` is the time that R spent in the function.
pub(super) fn is_worth_keeping(units: &[Unit], reply_bytes: usize, seconds: f64) -> bool {
    let nanos = NANOS_PER_MESSAGE
        + NANOS_PER_CALL * units.len() as f64
        + NANOS_PER_INPUT_BYTE * total_bytes(units) as f64
        + NANOS_PER_REPLY_BYTE * reply_bytes as f64;
    nanos / 1e9 <= MOST_OVERHEAD * seconds
}

#[cfg(test)]
mod tests {
    use super::*;

    fn units(count: usize, bytes: usize) -> Vec<Unit> {
        vec![Unit { bytes, ..Unit::default() }; count]
    }

    #[test]
    fn a_model_for_each_group_is_kept_and_a_sum_for_each_is_not() {
        assert!(is_worth_keeping(&units(2, 10_000), 1000, 0.02));
        assert!(!is_worth_keeping(&units(2000, 100), 100_000, 0.02));
    }

    #[test]
    fn a_large_input_or_result_needs_a_longer_call() {
        assert!(!is_worth_keeping(&units(1, 100 << 20), 100, 0.5));
        assert!(is_worth_keeping(&units(1, 100 << 20), 100, 2.0));
        assert!(!is_worth_keeping(&units(1, 100), 100 << 20, 2.0));
        assert!(is_worth_keeping(&units(1, 100), 100 << 20, 5.0));
    }
}
