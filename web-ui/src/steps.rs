//! The steps of one stage, as they are drawn inside its box of the DAG.
//!
//! Rows flow downwards. The inputs of a join stand side by side, each with an arrow into it. The
//! side inputs of a chain of joins share one column, so a box grows longer with them but no wider.

use embr_proto::plan_line::Kind;

use crate::format;
use crate::plan::Line;

pub(crate) const STEP_HEIGHT: i32 = 21;
const COLUMN_WIDTH: i32 = 220;
const COLUMN_PITCH: i32 = COLUMN_WIDTH + 8;
const ROW_PITCH: i32 = STEP_HEIGHT + 3;
/// The room for the arrows into a join.
const ARROW_LENGTH: i32 = 16;
/// The width of ten characters, with their share of the padding.
const TEN_CHARACTERS: i32 = 68;
/// Beyond so many steps in a row, only scans, joins and R are drawn.
const LONGEST_CHAIN: usize = 7;
const MOST_INPUTS: usize = 6;
/// A stage with no more lines than this has room for its projections.
const FEW_LINES: usize = 3;

pub(crate) struct Step {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub class: &'static str,
    pub name: String,
    /// As much of the details as fits beside the name.
    pub hint: String,
    pub title: String,
    /// The number of the stage that it reads, and whether that is broadcast.
    pub reads: Option<(u32, bool)>,
}

/// A straight arrow from `x` and `y`, so far to the right and down.
pub(crate) struct Arrow {
    pub x: i32,
    pub y: i32,
    pub right: i32,
    pub down: i32,
}

/// A step, with all the steps that lead to it.
#[derive(Default)]
pub(crate) struct Steps {
    pub steps: Vec<Step>,
    pub arrows: Vec<Arrow>,
    pub width: i32,
    pub height: i32,
    /// From here down, only the first column is taken.
    narrow_from: i32,
    /// How many steps have followed the last one with several inputs.
    chain: usize,
}

impl Steps {
    pub fn of(lines: &[Line<'_>]) -> Self {
        // Read backwards, each line comes after its inputs, whose depth is greater.
        let mut drawn: Vec<(u32, Self)> = Vec::new();
        for line in lines.iter().rev() {
            let first = drawn.partition_point(|(depth, _)| *depth <= line.depth);
            let inputs = drawn.drain(first..).rev().map(|(_, input)| input);
            let mut inputs: Vec<_> = inputs.filter(|input| !input.steps.is_empty()).collect();
            let steps = if inputs.len() > 1 {
                Self::merged(inputs, line)
            } else {
                let mut steps = inputs.pop().unwrap_or_default();
                if line.kind != Kind::Project || lines.len() <= FEW_LINES {
                    steps.follow_with(line);
                }
                steps
            };
            drawn.push((line.depth, steps));
        }
        drawn.pop().map(|(_, steps)| steps).unwrap_or_default()
    }

    fn follow_with(&mut self, line: &Line<'_>) {
        let last = self.steps.last();
        let width = last.map_or(COLUMN_WIDTH, |step| step.width);
        self.chain += 1;
        if self.chain <= LONGEST_CHAIN || !matches!(line.kind, Kind::Other | Kind::Project) {
            self.push(Step::of(line, width));
        } else if last.is_none_or(|step| step.class != "more") {
            self.push(Step::more("further steps", width));
        }
    }

    fn push(&mut self, step: Step) {
        let y = self.height;
        self.height += ROW_PITCH;
        self.width = self.width.max(step.width);
        if step.width > COLUMN_WIDTH {
            self.narrow_from = self.height;
        }
        self.steps.push(Step { y, ..step });
    }

    fn merged(mut inputs: Vec<Self>, line: &Line<'_>) -> Self {
        if inputs.len() > MOST_INPUTS {
            let left_out = inputs.drain(MOST_INPUTS - 1..).count();
            let mut rest = Self::default();
            rest.push(Step::more(&format!("{left_out} further inputs"), COLUMN_WIDTH));
            inputs.push(rest);
        }
        // An input that has joins of its own would widen the box if it stood at the side.
        let widest = inputs.iter().map(|input| input.width).max().unwrap_or(0);
        let main = inputs.iter().position(|input| input.width == widest).unwrap_or(0);
        let mut whole = inputs.remove(main);
        let main_end = whole.height;
        let sides = inputs.len();
        for (place, side) in (1..).zip(inputs) {
            let beside = if sides == 1 { main_end - side.height } else { main_end };
            whole.put_beside(side, whole.narrow_from.max(beside));
            if place < sides {
                let y = whole.height - ROW_PITCH + STEP_HEIGHT / 2;
                let right = COLUMN_WIDTH / 2 - COLUMN_PITCH;
                whole.arrows.push(Arrow { x: COLUMN_PITCH, y, right, down: 0 });
                whole.narrow_from += ARROW_LENGTH / 2;
            }
        }
        let side_end = whole.height;
        whole.height += ARROW_LENGTH;
        for (left, end) in [(0, main_end), (COLUMN_PITCH, side_end)] {
            let y = end - ROW_PITCH + STEP_HEIGHT;
            let down = whole.height - y;
            whole.arrows.push(Arrow { x: left + COLUMN_WIDTH / 2, y, right: 0, down });
        }
        whole.push(Step::of(line, COLUMN_PITCH + COLUMN_WIDTH));
        Self { chain: 0, ..whole }
    }

    fn put_beside(&mut self, side: Self, top: i32) {
        let moved = |step: Step| Step { x: step.x + COLUMN_PITCH, y: step.y + top, ..step };
        self.steps.extend(side.steps.into_iter().map(moved));
        let moved = |arrow: Arrow| Arrow { x: arrow.x + COLUMN_PITCH, y: arrow.y + top, ..arrow };
        self.arrows.extend(side.arrows.into_iter().map(moved));
        self.width = self.width.max(COLUMN_PITCH + side.width);
        self.narrow_from = top + side.height;
        self.height = self.height.max(self.narrow_from);
    }
}

impl Step {
    fn of(line: &Line<'_>, width: i32) -> Self {
        /// Less of the details would say nothing.
        const SHORTEST_HINT: usize = 6;
        let room = (width * 10 / TEN_CHARACTERS) as usize;
        let name = format::shortened(&line.name, room);
        let length = name.chars().count();
        // A bold name is about a sixth wider.
        let bold = if matches!(line.kind, Kind::R | Kind::Join) { length / 6 } else { 0 };
        let left = room.saturating_sub(length + bold + 1);
        Self {
            x: 0,
            y: 0,
            width,
            class: match line.kind {
                Kind::R => "r",
                Kind::Join => "join",
                Kind::Cache => "cache",
                _ => "plain",
            },
            name,
            hint: match left {
                SHORTEST_HINT.. => format::shortened(&line.detail, left),
                _ => String::new(),
            },
            title: format!("{} {}", line.name, format::without_escapes(&line.detail)),
            reads: line.input.map(|stage| (stage.number, line.kind == Kind::Broadcast)),
        }
    }

    /// Stands for what is left out.
    fn more(what: &str, width: i32) -> Self {
        Self {
            x: 0,
            y: 0,
            width,
            class: "more",
            name: format!("… {what}"),
            hint: String::new(),
            title: "The stage's page lists them all".into(),
            reads: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each line is its depth and its name.
    fn drawn(lines: impl IntoIterator<Item = (u32, &'static str)>) -> Steps {
        let line = |(depth, name): (u32, &str)| Line {
            depth,
            name: name.into(),
            detail: String::new(),
            kind: if name == "Join" { Kind::Join } else { Kind::Other },
            operator: None,
            input: None,
        };
        let drawn = Steps::of(&lines.into_iter().map(line).collect::<Vec<_>>());
        for (index, a) in drawn.steps.iter().enumerate() {
            assert!(a.x + a.width <= drawn.width && a.y >= 0 && a.y + STEP_HEIGHT <= drawn.height);
            let is_apart = |b: &Step| {
                (a.y - b.y).abs() >= STEP_HEIGHT || a.x + a.width <= b.x || b.x + b.width <= a.x
            };
            assert!(drawn.steps[..index].iter().all(is_apart), "{} overlaps", a.name);
        }
        drawn
    }

    #[test]
    fn the_inputs_of_a_join_stand_side_by_side_and_point_at_it() {
        let drawn = drawn([(0, "Join"), (1, "Filter"), (2, "Scan a"), (1, "Scan b")]);
        let places: Vec<_> = drawn.steps.iter().map(|it| (&it.name[..], it.x, it.y)).collect();
        assert_eq!(
            places,
            [("Scan a", 0, 0), ("Filter", 0, 24), ("Scan b", 228, 24), ("Join", 0, 64)]
        );
        let tips: Vec<_> = drawn.arrows.iter().map(|it| (it.x, it.y + it.down)).collect();
        assert_eq!(tips, [(110, 64), (338, 64)]);
    }

    #[test]
    fn many_joins_stay_in_two_columns_and_none_is_left_out() {
        let joins = || (0..12).map(|depth| (depth, "Join"));
        let to_the_left = joins().chain([(12, "Scan")]).chain((1..=12).rev().map(|d| (d, "Scan")));
        let to_the_right = joins().flat_map(|join| [join, (join.0 + 1, "Scan")]);
        for drawn in [drawn(to_the_left), drawn(to_the_right.chain([(12, "Scan")]))] {
            assert_eq!(drawn.width, COLUMN_PITCH + COLUMN_WIDTH);
            assert_eq!(drawn.steps.iter().filter(|step| step.class == "join").count(), 12);
        }
    }

    #[test]
    fn a_long_chain_and_a_wide_union_say_what_they_leave_out() {
        let chain = drawn((0..50).map(|depth| (depth, "Filter")));
        assert_eq!(chain.steps[LONGEST_CHAIN..].len(), 1);
        let union = drawn([(0, "Union")].into_iter().chain([(1, "Scan"); 50]));
        assert_eq!(union.steps[MOST_INPUTS - 1].name, "… 45 further inputs");
    }
}
