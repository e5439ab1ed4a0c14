//! The processor time and the memory of each worker, along a time axis that all of them share.

use askama::Template;
use embr_proto::{Usage, WorkerInfo};

use crate::view::Block;
use crate::{Application, format, timeline};

#[derive(Template)]
#[template(path = "charts.html")]
pub(crate) struct Charts {
    workers: Vec<(String, [Chart; 2])>,
    ticks: Vec<(f64, String)>,
}

/// R's share lies on top of the engine's. Lengths are percentages, so that it fits any window.
struct Chart {
    name: &'static str,
    summary: String,
    /// The amount at the top.
    scale: String,
    /// The points of the polygons for the engine alone, and for both.
    engine: String,
    both: String,
}

/// The engine's amount in a sample, and R's.
type Measure = fn(&Usage) -> [f64; 2];

fn cores(sample: &Usage) -> [f64; 2] {
    [sample.engine_cpu_ms, sample.r_cpu_ms].map(|ms| ms as f64 / sample.span_ms.max(1) as f64)
}

fn memory(sample: &Usage) -> [f64; 2] {
    [sample.engine_memory, sample.r_memory].map(|bytes| bytes as f64)
}

/// The amounts of the sample in which they are the most together.
fn peak<'a>(samples: impl IntoIterator<Item = &'a Usage>, measure: Measure) -> [f64; 2] {
    let amounts = samples.into_iter().map(measure);
    amounts.max_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1]))).unwrap_or_default()
}

struct Axis {
    start_ms: u64,
    whole_ms: u64,
}

impl Axis {
    /// The outline of a step for each sample, whose height is its share of `top`.
    fn area(&self, samples: &[Usage], top: f64, amount: impl Fn(&Usage) -> f64) -> String {
        let x = |ms: u64| ms.saturating_sub(self.start_ms) as f64 * 100.0 / self.whole_ms as f64;
        let mut left = samples.first().map_or(0.0, |it| x(it.ended_ms.saturating_sub(it.span_ms)));
        let mut points = format!("{left:.2},100");
        for sample in samples {
            let y = 100.0 - amount(sample) * 100.0 / top;
            let right = x(sample.ended_ms);
            points += &format!(" {left:.2},{y:.1} {right:.2},{y:.1}");
            left = right;
        }
        format!("{points} {left:.2},100")
    }

    fn areas(&self, samples: &[Usage], top: f64, measure: Measure) -> [String; 2] {
        let engine = self.area(samples, top, |sample| measure(sample)[0]);
        [engine, self.area(samples, top, |sample| measure(sample).iter().sum())]
    }

    fn processor(&self, worker: &WorkerInfo, samples: &[Usage]) -> Chart {
        let most: f64 = peak(samples, cores).iter().sum();
        let top = most.ceil().max(worker.cores.max(1).into());
        let r_ms: u64 = samples.iter().map(|sample| sample.r_cpu_ms).sum();
        let all_ms = r_ms + samples.iter().map(|sample| sample.engine_cpu_ms).sum::<u64>();
        let share = r_ms as f64 * 100.0 / all_ms.max(1) as f64;
        let summary = format!("{} in all, {share:.0} % of it in R", format::duration(all_ms));
        let [engine, both] = self.areas(samples, top, cores);
        Chart { name: "CPU", summary, scale: format::counted(top as u64, "core"), engine, both }
    }

    fn memory(&self, samples: &[Usage], top: u64) -> Chart {
        let [in_engine, in_r] = peak(samples, memory).map(|bytes| bytes as u64);
        let summary = format!(
            "at most {}, {} of it in R",
            format::bytes(in_engine + in_r),
            format::bytes(in_r)
        );
        let [engine, both] = self.areas(samples, top as f64, memory);
        Chart { name: "Memory", summary, scale: format::bytes(top), engine, both }
    }
}

impl Charts {
    /// Nothing, until a worker has sent a sample.
    pub fn of(application: &Application) -> Option<Block> {
        let record = &application.record;
        let all = || record.usage.values().flat_map(|series| &series.samples);
        let end_ms = all().map(|sample| sample.ended_ms).max()?;
        let whole_ms = end_ms.saturating_sub(record.started_ms).max(1);
        let axis = Axis { start_ms: record.started_ms, whole_ms };
        // One scale for memory, so that workers can be compared.
        let most_memory = (peak(all(), memory).iter().sum::<f64>() as u64).next_power_of_two();
        let charts = |worker: &WorkerInfo| {
            let samples = &record.usage.get(&worker.id)?.samples;
            let both = [axis.processor(worker, samples), axis.memory(samples, most_memory)];
            Some((worker.address(), both))
        };
        let workers = record.workers.iter().filter_map(charts).collect();
        Some(Block::Charts(Self { workers, ticks: timeline::ticks(whole_ms) }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn r_lies_on_top_of_the_engine() {
        let sample = |ended_ms, engine_cpu_ms, r_cpu_ms, r_memory| Usage {
            ended_ms,
            span_ms: 1000,
            engine_cpu_ms,
            r_cpu_ms,
            engine_memory: 1024,
            r_memory,
        };
        let samples = [sample(6000, 500, 0, 0), sample(7000, 500, 1000, 2048)];
        let axis = Axis { start_ms: 5000, whole_ms: 2000 };
        let cpu = axis.processor(&WorkerInfo { cores: 2, ..WorkerInfo::default() }, &samples);
        assert_eq!(cpu.summary, "2.0 s in all, 50 % of it in R");
        assert_eq!(cpu.scale, "2 cores");
        assert_eq!(cpu.engine, "0.00,100 0.00,75.0 50.00,75.0 50.00,75.0 100.00,75.0 100.00,100");
        assert_eq!(cpu.both, "0.00,100 0.00,75.0 50.00,75.0 50.00,25.0 100.00,25.0 100.00,100");
        assert_eq!(axis.memory(&samples, 4096).summary, "at most 3.0 KiB, 2.0 KiB of it in R");
    }
}
