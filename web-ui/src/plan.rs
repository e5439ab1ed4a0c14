//! The lines of a stage's plan, as the master has described them or as an older log has them.

use embr_proto::OperatorRecord;
use embr_proto::plan_line::Kind;

use crate::format;
use crate::summary::Stage;

/// For logs that have only operators: each one's name, what to call it, and its kind.
const WORDS: [(&str, &str, Kind); 27] = [
    ("AggregateExec", "Aggregate", Kind::Other),
    ("BoundedWindowAggExec", "Window", Kind::Other),
    ("CoalesceBatchesExec", "Batch", Kind::Project),
    ("CoalescePartitionsExec", "Gather", Kind::Project),
    ("CooperativeExec", "Yield", Kind::Project),
    ("CrossJoinExec", "Cross join", Kind::Join),
    ("DataSourceExec", "Values", Kind::Project),
    ("Gather", "Gather", Kind::Move),
    ("GlobalLimitExec", "Limit", Kind::Other),
    ("HashJoinExec", "Hash join", Kind::Join),
    ("LocalLimitExec", "Limit", Kind::Other),
    ("NestedLoopJoinExec", "Nested loop join", Kind::Join),
    ("Number", "Number", Kind::Project),
    ("Partitioner", "Repartition", Kind::Other),
    ("PlaceholderRowExec", "One row", Kind::Other),
    ("ProjectionExec", "Project", Kind::Project),
    ("RepartitionExec", "Shuffle", Kind::Move),
    ("ShuffleReaderExec", "Read shuffle", Kind::Move),
    ("ShuffleWriterExec", "Write shuffle", Kind::Project),
    ("SortMergeJoinExec", "Sort-merge join", Kind::Join),
    ("SortPreservingMergeExec", "Merge", Kind::Other),
    ("SortShuffleWriterExec", "Write shuffle", Kind::Project),
    // The partitioner's name in version 0.1.
    ("Steer", "Repartition", Kind::Other),
    ("Store", "Cache", Kind::Cache),
    ("UnnestExec", "Explode", Kind::Other),
    ("UnresolvedShuffleExec", "Read shuffle", Kind::Move),
    ("WindowAggExec", "Window", Kind::Other),
];

/// One step of a stage. Lines come from the last step, each before its inputs.
#[derive(Clone)]
pub(crate) struct Line<'a> {
    pub depth: u32,
    pub name: String,
    pub detail: String,
    pub kind: Kind,
    /// What ran for it, once a task has reported.
    pub operator: Option<&'a OperatorRecord>,
    /// The stage that it reads.
    pub input: Option<Stage<'a>>,
}

impl<'a> Stage<'a> {
    pub fn lines(self) -> Vec<Line<'a>> {
        let record = self.record;
        if record.plan.is_empty() {
            return record.operators.iter().map(|operator| self.line_for(operator)).collect();
        }
        let lines = record.plan.iter().map(|line| Line {
            depth: line.depth,
            name: line.name.clone(),
            detail: line.detail.clone(),
            kind: line.kind(),
            operator: line.operator.and_then(|index| record.operators.get(index as usize)),
            input: None,
        });
        lines.zip(&record.plan).map(|(line, own)| line.reading(self, own.stage)).collect()
    }

    fn line_for(self, operator: &'a OperatorRecord) -> Line<'a> {
        let (own, detail) = operator.text.split_once(':').unwrap_or((&operator.text, ""));
        let detail = detail.trim();
        let (name, kind) = match (own, WORDS.iter().find(|(known, ..)| *known == own)) {
            ("ApplyR", _) => (format!("R on {detail}"), Kind::R),
            ("Pipe", _) => (format!("Pipe {detail}"), Kind::R),
            ("Scan", _) => {
                let source = detail.split([',', '[']).next().unwrap_or_default();
                (format!("Scan {}", source.trim()), Kind::Scan)
            }
            ("Gather", _) if detail == "merged" => ("Merge".into(), Kind::Other),
            (_, Some((_, word, kind))) => ((*word).into(), *kind),
            (_, None) => (own.trim_end_matches("Exec").into(), Kind::Other),
        };
        // A reader's text has its input's number within the job, as in `upstream_stage: 4`.
        let number = detail.split_once("stage").filter(|_| name == "Read shuffle").and_then(|it| {
            it.1.split(|c: char| !c.is_ascii_digit()).find(|part| !part.is_empty())?.parse().ok()
        });
        let depth = operator.depth;
        let detail = detail.into();
        Line { depth, name, detail, kind, operator: Some(operator), input: None }
            .reading(self, number)
    }

    /// What the stage does, in the order in which rows pass.
    pub fn headline(self) -> String {
        let is_telling =
            |line: &Line<'_>| !matches!(line.kind, Kind::Project | Kind::Move | Kind::Broadcast);
        let mut names: Vec<_> =
            self.lines().into_iter().rev().filter(is_telling).map(|line| line.name).collect();
        names.dedup();
        if names.is_empty() {
            "Move rows".into()
        } else {
            format::shortened(&names.join(" → "), 120)
        }
    }
}

impl<'a> Line<'a> {
    /// A plan counts stages within its job, and the pages count them within the application.
    fn reading(self, reader: Stage<'a>, number: Option<u32>) -> Self {
        let Some(input) = reader.job.stages().find(|stage| Some(stage.number) == number) else {
            return self;
        };
        Self { detail: format!("of stage {}", input.record.id), input: Some(input), ..self }
    }
}

#[cfg(test)]
mod tests {
    use embr_proto::{JobRecord, PlanLine, StageRecord};

    use super::*;
    use crate::summary::Job;

    fn printed(last: StageRecord) -> Vec<String> {
        let stages = vec![StageRecord { id: 40, ..StageRecord::default() }, last];
        let job = JobRecord { stages, ..JobRecord::default() };
        let lines = Job(&job).stages().last().unwrap().lines();
        lines.iter().map(|line| format!("{} {}", line.name, line.detail)).collect()
    }

    #[test]
    fn a_line_names_a_stage_as_the_pages_do() {
        let line = PlanLine { name: "Read shuffle".into(), stage: Some(1), ..PlanLine::default() };
        let stage = StageRecord { plan: vec![line], ..StageRecord::default() };
        assert_eq!(printed(stage), ["Read shuffle of stage 40"]);
    }

    #[test]
    fn a_log_without_lines_shows_its_operators() {
        let texts = ["Steer: Evenly", "ShuffleReaderExec: upstream_stage: 1, partitioning: Hash"];
        let operator = |text: &str| OperatorRecord { text: text.into(), ..Default::default() };
        let stage = StageRecord { operators: texts.map(operator).into(), ..Default::default() };
        assert_eq!(printed(stage), ["Repartition Evenly", "Read shuffle of stage 40"]);
    }
}
