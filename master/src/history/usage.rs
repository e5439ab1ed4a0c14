//! Keeps a worker's usage over any length of time in a bounded number of samples.

use embr_proto::{Usage, UsageSeries};

/// About as many as a chart can tell apart.
const MOST_SAMPLES: usize = 400;

/// Adds a sample. Merged samples keep all their processor time, and their peak of memory.
pub(super) fn add(series: &mut UsageSeries, sample: Usage) {
    series.samples.push(sample);
    if series.samples.len() <= MOST_SAMPLES {
        return;
    }
    let whole_ms: u64 = series.samples.iter().map(|sample| sample.span_ms).sum();
    let least_ms = (2 * whole_ms).div_ceil(MOST_SAMPLES as u64).max(1);
    series.samples.dedup_by(|later, kept| {
        if kept.span_ms >= least_ms {
            return false;
        }
        kept.ended_ms = later.ended_ms;
        kept.span_ms += later.span_ms;
        kept.engine_cpu_ms += later.engine_cpu_ms;
        kept.r_cpu_ms += later.r_cpu_ms;
        if later.engine_memory + later.r_memory > kept.engine_memory + kept.r_memory {
            kept.engine_memory = later.engine_memory;
            kept.r_memory = later.r_memory;
        }
        true
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_fits_and_keeps_its_totals_and_its_peak() {
        const SECONDS: u64 = 24 * 3600;
        let mut series = UsageSeries::default();
        for second in 1..=SECONDS {
            let r_memory = if second == 77 { 900 } else { 5 };
            let ended_ms = second * 1000;
            let sample =
                Usage { ended_ms, span_ms: 1000, r_cpu_ms: 250, r_memory, ..Usage::default() };
            add(&mut series, sample);
        }
        let all = |measure: fn(&Usage) -> u64| series.samples.iter().map(measure);
        assert!((MOST_SAMPLES / 4..=MOST_SAMPLES).contains(&series.samples.len()));
        assert_eq!(all(|sample| sample.r_cpu_ms).sum::<u64>(), SECONDS * 250);
        assert_eq!(all(|sample| sample.r_memory).max(), Some(900));
        assert!(all(|sample| sample.span_ms).all(|span_ms| span_ms < SECONDS * 1000 / 50));
    }
}
