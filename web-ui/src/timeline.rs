//! Bars in lanes along a time axis.

use std::cmp::Reverse;

use askama::Template;
use embr_proto::State;

use crate::format;
use crate::summary::elapsed;
use crate::view::{Badge, Block};

const MOST_BARS: usize = 1000;
const LANE_HEIGHT: usize = 26;

pub(crate) struct Span {
    pub lane: usize,
    pub name: String,
    pub link: String,
    pub state: State,
    pub started_ms: u64,
    pub ended_ms: u64,
}

/// Lengths along the axis are percentages, so that it fits any window.
#[derive(Template)]
#[template(path = "timeline.html")]
pub(crate) struct Timeline {
    lanes: Vec<String>,
    height: usize,
    bars: Vec<Bar>,
    ticks: Vec<(f64, String)>,
    left_out: usize,
}

struct Bar {
    x: f64,
    y: usize,
    width: f64,
    name: String,
    duration: String,
    link: String,
    badge: Badge,
}

fn percent(ms: u64, whole_ms: u64) -> f64 {
    (ms as f64 * 10_000.0 / whole_ms as f64).round() / 100.0
}

/// A few round times along an axis of this length, each with its place as a percentage.
pub(crate) fn ticks(whole_ms: u64) -> Vec<(f64, String)> {
    let units = [1, 10, 100, 1000, 10_000, 60_000, 600_000];
    let mut steps = units.into_iter().flat_map(|unit| [unit, 2 * unit, 5 * unit]);
    let step = steps
        .find(|step| whole_ms / step < 8)
        .unwrap_or(whole_ms.div_ceil(8).next_multiple_of(3_600_000));
    (0..whole_ms)
        .step_by(step as usize)
        .map(|ms| (percent(ms, whole_ms), format::duration(ms)))
        .filter(|(x, _)| *x < 95.0)
        .collect()
}

impl Timeline {
    /// `lanes` has the names of the lanes, if they have any.
    pub fn of(lanes: Vec<String>, mut spans: Vec<Span>) -> Option<Block> {
        let length = |span: &Span| elapsed(span.started_ms, span.ended_ms);
        let start = spans.iter().map(|span| span.started_ms).min()?;
        let whole = spans.iter().map(|span| span.started_ms + length(span) - start).max()?.max(1);
        let height = (spans.iter().map(|span| span.lane).max()? + 1) * LANE_HEIGHT;
        let left_out = spans.len().saturating_sub(MOST_BARS);
        if left_out > 0 {
            spans.sort_by_key(|span| (span.state == State::Succeeded, Reverse(length(span))));
            spans.truncate(MOST_BARS);
        }
        let share = |ms: u64| percent(ms, whole);
        let bar = |span: Span| Bar {
            x: share(span.started_ms - start).min(99.8),
            y: span.lane * LANE_HEIGHT + 3,
            width: share(length(&span)).max(0.2),
            duration: format::duration(length(&span)),
            badge: span.state.into(),
            name: span.name,
            link: span.link,
        };
        Some(Block::Timeline(Self {
            lanes,
            height,
            bars: spans.into_iter().map(bar).collect(),
            ticks: ticks(whole),
            left_out,
        }))
    }

    /// Puts each span in the first lane that is free. They must be in the order of their starts.
    pub fn packed(mut spans: Vec<Span>) -> Option<Block> {
        let mut ends: Vec<u64> = Vec::new();
        for span in &mut spans {
            span.lane = ends.iter().position(|end| *end <= span.started_ms).unwrap_or(ends.len());
            ends.resize(ends.len().max(span.lane + 1), 0);
            ends[span.lane] = if span.ended_ms == 0 { u64::MAX } else { span.ended_ms };
        }
        Self::of(Vec::new(), spans)
    }
}
