//! A job's stages as a drawn graph.
//!
//! Stages stand in layers by their distance from the last one, each layer in the order of the stages
//! that read it, so the edges of a tree never cross. Data flows downwards, or to the right if a layer
//! is too wide for a window.

use askama::Template;

use crate::format;
use crate::steps::{STEP_HEIGHT, Steps};
use crate::summary::{Job, Stage};
use crate::view::Badge;

/// The least; a box with a join is wider.
const BOX_WIDTH: i32 = 236;
const PADDING: i32 = 8;
const HEAD_HEIGHT: i32 = 54;
const WINDOW_WIDTH: i32 = 1400;
const BETWEEN_COLUMNS: i32 = 28;
const MARGIN: i32 = 8;

#[derive(Template)]
#[template(path = "dag.html")]
pub(crate) struct Dag {
    width: i32,
    height: i32,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

struct Node {
    x: i32,
    y: i32,
    width: i32,
    height: i32,
    id: u64,
    link: String,
    badge: Badge,
    summary: String,
    steps: Steps,
    /// The stages that it reads, from the left.
    inputs: Vec<Input>,
}

struct Input {
    number: u32,
    is_broadcast: bool,
    /// The middle of the step that reads it, from the left of the box.
    x: i32,
}

struct Edge {
    is_broadcast: bool,
    path: String,
    x: i32,
    y: i32,
    anchor: &'static str,
    label: String,
}

impl Node {
    fn new(stage: Stage<'_>) -> Self {
        let steps = Steps::of(&stage.lines());
        let input = |&number: &u32| {
            let reader =
                steps.steps.iter().find(|it| it.reads.is_some_and(|read| read.0 == number));
            Input {
                number,
                is_broadcast: reader.is_some_and(|step| step.reads == Some((number, true))),
                x: reader.map_or(BOX_WIDTH / 2, |step| PADDING + step.x + step.width / 2),
            }
        };
        let mut inputs: Vec<_> = stage.record.inputs.iter().map(input).collect();
        inputs.sort_by_key(|input| input.x);
        let time = stage.span().map(|(start, end)| {
            format!(" · {}", format::duration(crate::summary::elapsed(start, end)))
        });
        let summary = format!(
            "{} of {}{}",
            format::count(stage.totals().succeeded),
            format::counted(stage.planned_tasks(), "task"),
            time.unwrap_or_default()
        );
        Self {
            x: 0,
            y: 0,
            width: BOX_WIDTH.max(steps.width + 2 * PADDING),
            height: HEAD_HEIGHT + steps.height + PADDING - 2,
            id: stage.record.id,
            link: stage.link(),
            badge: stage.state().into(),
            summary,
            steps,
            inputs,
        }
    }

    /// Where the edge from one input meets the box: above its reader, unless others are there too.
    fn port(&self, index: usize, is_sideways: bool) -> i32 {
        let share_columns = self.inputs.windows(2).any(|pair| pair[0].x == pair[1].x);
        if !is_sideways && !share_columns {
            return self.inputs[index].x;
        }
        let side = if is_sideways { self.height } else { self.width };
        side * (index as i32 + 1) / (self.inputs.len() as i32 + 1)
    }
}

/// The indices of the stages, from the last one's layer to the farthest.
fn layers(stages: &[Node]) -> Vec<Vec<usize>> {
    let inputs = |index: usize| {
        stages[index]
            .inputs
            .iter()
            .map(|input| (input.number as usize).wrapping_sub(1))
            .filter(move |input| *input < index)
    };
    let mut depths = vec![0; stages.len()];
    for index in (0..stages.len()).rev() {
        inputs(index).for_each(|input| depths[input] = depths[input].max(depths[index] + 1));
    }
    let mut layers: Vec<Vec<usize>> = Vec::new();
    for depth in 0..=depths.iter().copied().max().unwrap_or(0) {
        let read: Vec<_> =
            layers.last().into_iter().flatten().flat_map(|reader| inputs(*reader)).collect();
        let mut layer: Vec<_> = (0..stages.len()).filter(|index| depths[*index] == depth).collect();
        layer.sort_by_key(|index| read.iter().position(|input| input == index));
        layers.push(layer);
    }
    layers
}

impl Dag {
    pub fn of(job: Job<'_>) -> Self {
        let stages: Vec<_> = job.stages().collect();
        let mut nodes: Vec<_> = stages.iter().copied().map(Node::new).collect();
        let layers = layers(&nodes);
        let width_of = |layer: &Vec<usize>| {
            layer.iter().map(|index| nodes[*index].width + BETWEEN_COLUMNS).sum::<i32>()
        };
        let is_too_wide = layers.iter().any(|layer| width_of(layer) > WINDOW_WIDTH);
        let is_short = layers.len() <= 3 && nodes.iter().all(|node| node.width == BOX_WIDTH);
        let is_sideways = is_too_wide || (is_short && layers.iter().all(|layer| layer.len() <= 2));
        // Sizes along the flow and across it.
        let size = |node: &Node| {
            if is_sideways { (node.width, node.height) } else { (node.height, node.width) }
        };
        let (between_layers, between_nodes) =
            if is_sideways { (190, 16) } else { (64, BETWEEN_COLUMNS) };
        let breadth = |layer: &[usize], nodes: &[Node]| {
            layer.iter().map(|index| size(&nodes[*index]).1 + between_nodes).sum::<i32>()
                - between_nodes
        };
        let broadest = layers.iter().map(|layer| breadth(layer, &nodes)).max().unwrap_or(0);
        let mut along = MARGIN;
        for layer in layers.iter().rev() {
            let depth = layer.iter().map(|index| size(&nodes[*index]).0).max().unwrap_or(0);
            let mut across = MARGIN + (broadest - breadth(layer, &nodes)) / 2;
            for index in layer {
                let node = &mut nodes[*index];
                (node.x, node.y) = if is_sideways {
                    (along + depth - node.width, across)
                } else {
                    (across, along + depth - node.height)
                };
                across += size(node).1 + between_nodes;
            }
            along += depth + between_layers;
        }
        let mut edges = Vec::new();
        for reader in &nodes {
            for (index, input) in reader.inputs.iter().enumerate() {
                let mut all = nodes.iter().zip(&stages);
                let Some((writer, stage)) = all.find(|(_, stage)| stage.number == input.number)
                else {
                    continue;
                };
                let totals = Some(stage.totals()).filter(|totals| totals.succeeded > 0);
                let label = totals.map(|totals| format::amount(totals.written)).unwrap_or_default();
                let port = reader.port(index, is_sideways);
                let edge = Edge::new(writer, reader, port, is_sideways, label);
                edges.push(Edge { is_broadcast: input.is_broadcast, ..edge });
            }
        }
        let along = along - between_layers + MARGIN;
        let across = broadest + 2 * MARGIN;
        let (width, height) = if is_sideways { (along, across) } else { (across, along) };
        Self { width, height, nodes, edges }
    }
}

impl Edge {
    /// The label stands by the writer, where no other edge is.
    fn new(writer: &Node, reader: &Node, port: i32, is_sideways: bool, label: String) -> Self {
        if is_sideways {
            let x = writer.x + writer.width;
            let y = writer.y + writer.height / 2;
            let end_x = reader.x;
            let end_y = reader.y + port;
            let bend = end_x - 30;
            let path = format!(
                "M{x},{y} H{} C{bend},{y} {bend},{end_y} {},{end_y} H{end_x}",
                bend - 15,
                end_x - 12
            );
            return Self { is_broadcast: false, path, x: x + 6, y: y - 7, anchor: "start", label };
        }
        let x = writer.x + writer.width / 2;
        let y = writer.y + writer.height;
        let end_x = reader.x + port;
        let end_y = reader.y;
        let bend = y + 42;
        let path = format!(
            "M{x},{y} v4 m0,18 V{} C{x},{bend} {end_x},{bend} {end_x},{} V{end_y}",
            y + 26,
            y + 54
        );
        Self { is_broadcast: false, path, x, y: y + 18, anchor: "middle", label }
    }
}

#[cfg(test)]
mod tests {
    use embr_proto::{JobRecord, StageRecord};

    use super::*;

    #[test]
    fn thirty_stages_of_any_shape_neither_overlap_nor_outgrow_a_window() {
        let shapes: [fn(u32) -> Vec<u32>; 3] = [
            |number| (1..number).filter(|_| number == 30).collect(),
            |number| (1..number).skip(number.saturating_sub(2) as usize).collect(),
            |number| {
                if number > 1 && number % 2 == 1 {
                    vec![number - 2, number - 1]
                } else {
                    Vec::new()
                }
            },
        ];
        for inputs in shapes {
            let stages = (1..=30)
                .map(|number| StageRecord { inputs: inputs(number), ..StageRecord::default() })
                .collect();
            let dag = Dag::of(Job(&JobRecord { stages, ..JobRecord::default() }));
            assert!(dag.width <= 1400 && dag.edges.len() >= 28, "{} wide", dag.width);
            for (index, a) in dag.nodes.iter().enumerate() {
                assert!(
                    a.x >= 0
                        && a.x + BOX_WIDTH <= dag.width
                        && a.y >= 0
                        && a.y + a.height <= dag.height
                );
                let is_apart = |b: &Node| {
                    (a.x - b.x).abs() >= BOX_WIDTH || a.y + a.height <= b.y || b.y + b.height <= a.y
                };
                assert!(dag.nodes[..index].iter().all(is_apart));
            }
        }
    }
}
