//! A job's stages as a drawn graph.
//!
//! Stages stand in layers by their distance from the last one, each layer in the order of the stages
//! that read it, so the edges of a tree never cross. Data flows downwards, or to the right if a layer
//! is too wide for a window.

use askama::Template;

use crate::format;
use crate::pages::operators;
use crate::summary::{Job, Stage};
use crate::view::Badge;

const BOX_WIDTH: i32 = 236;
const HEAD_HEIGHT: i32 = 56;
const LINE_HEIGHT: i32 = 24;
const MOST_LINES: usize = 7;
const MOST_SIDE_BY_SIDE: usize = 5;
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
    height: i32,
    id: u64,
    link: String,
    badge: Badge,
    summary: String,
    lines: Vec<operators::Step>,
}

struct Edge {
    path: String,
    x: i32,
    y: i32,
    anchor: &'static str,
    label: String,
}

impl Node {
    fn new(stage: Stage<'_>) -> Self {
        let mut lines = operators::steps(stage.record);
        while lines.len() > MOST_LINES {
            let least = lines.iter().rposition(|line| !line.is_r).unwrap_or(MOST_LINES);
            lines.remove(least);
        }
        let time = stage.span().map(|(start, end)| {
            format!(" · {}", format::duration(crate::summary::elapsed(start, end)))
        });
        let summary = format!(
            "{} of {}{}",
            format::count(stage.totals().succeeded),
            format::counted(stage.planned_tasks(), "task"),
            time.unwrap_or_default()
        );
        let height = HEAD_HEIGHT + lines.len() as i32 * LINE_HEIGHT + 4;
        Self {
            x: 0,
            y: 0,
            height,
            id: stage.record.id,
            link: stage.link(),
            badge: stage.state().into(),
            summary,
            lines,
        }
    }
}

/// The indices of the stages, from the last one's layer to the farthest.
fn layers(stages: &[Stage<'_>]) -> Vec<Vec<usize>> {
    let inputs = |index: usize| {
        stages[index]
            .record
            .inputs
            .iter()
            .map(|number| (*number as usize).wrapping_sub(1))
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
        let layers = layers(&stages);
        let widest = layers.iter().map(Vec::len).max().unwrap_or(0);
        let is_sideways = widest > MOST_SIDE_BY_SIDE || (widest <= 2 && layers.len() <= 3);
        // Sizes along the flow and across it.
        let size = |node: &Node| {
            if is_sideways { (BOX_WIDTH, node.height) } else { (node.height, BOX_WIDTH) }
        };
        let (between_layers, between_nodes) = if is_sideways { (190, 16) } else { (64, 28) };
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
                    (along, across)
                } else {
                    (across, along + depth - node.height)
                };
                across += size(node).1 + between_nodes;
            }
            along += depth + between_layers;
        }
        let mut edges = Vec::new();
        for (reader, stage) in nodes.iter().zip(&stages) {
            let inputs = &stage.record.inputs;
            for (number, place) in inputs.iter().zip(1..) {
                let Some((writer, input)) =
                    nodes.iter().zip(&stages).find(|(_, input)| input.number == *number)
                else {
                    continue;
                };
                let label = Some(input.totals())
                    .filter(|totals| totals.succeeded > 0)
                    .map(|totals| format::amount(totals.written));
                edges.push(Edge::new(
                    writer,
                    reader,
                    size(reader).1 * place / (inputs.len() as i32 + 1),
                    is_sideways,
                    label.unwrap_or_default(),
                ));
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
            let x = writer.x + BOX_WIDTH;
            let y = writer.y + writer.height / 2;
            let end_x = reader.x;
            let end_y = reader.y + port;
            let bend = end_x - 30;
            let path = format!(
                "M{x},{y} H{} C{bend},{y} {bend},{end_y} {},{end_y} H{end_x}",
                bend - 15,
                end_x - 12
            );
            return Self { path, x: x + 6, y: y - 7, anchor: "start", label };
        }
        let x = writer.x + BOX_WIDTH / 2;
        let y = writer.y + writer.height;
        let end_x = reader.x + port;
        let end_y = reader.y;
        let bend = y + 42;
        let path = format!(
            "M{x},{y} v4 m0,18 V{} C{x},{bend} {end_x},{bend} {end_x},{} V{end_y}",
            y + 26,
            y + 54
        );
        Self { path, x, y: y + 18, anchor: "middle", label }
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
