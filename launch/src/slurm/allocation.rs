//! The nodes that Slurm has given a job, and which worker goes where.

use serde::{Deserialize, Serialize};

use super::commands;
use crate::Result;
use crate::error::refuse;
use crate::plan::{Plan, Size, WorkerSize};

/// A job that Slurm has given nodes.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Allocation {
    pub(super) id: String,
    /// There is at least one.
    pub(super) nodes: Vec<Node>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Node {
    pub name: String,
    pub cpus: usize,
    /// Not every cluster counts memory.
    megabytes: Option<usize>,
}

impl Allocation {
    /// The allocation that the environment tells of, if it tells of one.
    pub(super) async fn of_this_process() -> Result<Option<Self>> {
        let variable = |name| std::env::var(name).ok().filter(|text| !text.is_empty());
        let number = |name| variable(name)?.parse::<usize>().ok().filter(|number| *number > 0);
        let Some(id) = variable("SLURM_JOB_ID") else { return Ok(None) };
        let list = variable("SLURM_JOB_NODELIST");
        let cpus = variable("SLURM_JOB_CPUS_PER_NODE").and_then(|text| expand_counts(&text));
        let Some((list, cpus)) = list.zip(cpus) else {
            refuse!("SLURM_JOB_ID names the job {id}, but no variables describe its nodes")
        };
        let names = commands::output("scontrol", &["show", "hostnames", &list]).await?;
        let node = |(name, cpus): (&str, usize)| {
            let by_cpus = number("SLURM_MEM_PER_CPU").map(|each| each * cpus);
            Node { name: name.into(), cpus, megabytes: number("SLURM_MEM_PER_NODE").or(by_cpus) }
        };
        let nodes: Vec<_> = names.lines().zip(cpus).map(node).collect();
        if nodes.is_empty() {
            refuse!("the Slurm job {id} has no nodes");
        }
        Ok(Some(Self { id, nodes }))
    }

    /// The node and the size of each worker. A user who has made the allocation, and has not sized
    /// the workers, wants all of it used.
    pub(super) fn places_for(&self, plan: &Plan) -> Result<Vec<(&Node, WorkerSize)>> {
        match plan.size.is_default && plan.slurm.allocation.is_some() {
            true => Ok(self.fill(&plan.size)),
            false => self.place(&plan.size),
        }
    }

    /// One worker for each node, with all that the job has there.
    fn fill(&self, size: &Size) -> Vec<(&Node, WorkerSize)> {
        let whole = |node: &Node| {
            let megabytes = node.megabytes.unwrap_or(size.total_megabytes() * node.cpus);
            Size { cores: node.cpus, megabytes, overhead_megabytes: 0, ..*size }.of_worker()
        };
        self.nodes.iter().map(|node| (node, whole(node))).collect()
    }

    /// The workers that `size` asks for, spread over the nodes.
    fn place(&self, size: &Size) -> Result<Vec<(&Node, WorkerSize)>> {
        let has_room = |node: &&Node, workers: usize| node.cpus >= workers * size.cores;
        let round = |workers| self.nodes.iter().filter(move |node| has_room(node, workers));
        let places: Vec<_> = (1..=size.workers).flat_map(round).take(size.workers).collect();
        if places.len() < size.workers {
            refuse!(
                "spark.executor.instances and .cores ask for {} workers of {} cores, and the Slurm \
                 job {} has room for {}",
                size.workers,
                size.cores,
                self.id,
                places.len()
            );
        }
        Ok(places.into_iter().map(|node| (node, size.of_worker())).collect())
    }
}

/// Slurm writes 4, 4 and 2 as `4(x2),2`.
fn expand_counts(text: &str) -> Option<Vec<usize>> {
    let mut counts = Vec::new();
    for part in text.split(',') {
        let (count, times) = part.trim_end_matches(')').split_once("(x").unwrap_or((part, "1"));
        counts.extend(std::iter::repeat_n(count.parse::<usize>().ok()?, times.parse().ok()?));
    }
    Some(counts)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: Size =
        Size { workers: 3, cores: 2, megabytes: 1000, overhead_megabytes: 400, is_default: false };

    fn allocation() -> Allocation {
        let node = |name: &str, cpus, megabytes| Node { name: name.into(), cpus, megabytes };
        let nodes = vec![node("a", 5, Some(8000)), node("b", 1, None), node("c", 2, None)];
        Allocation { id: "7".into(), nodes }
    }

    #[test]
    fn reads_counts_that_repeat() {
        assert_eq!(expand_counts("4(x2),12"), Some(vec![4, 4, 12]));
        assert_eq!(expand_counts("4(y2)"), None);
    }

    #[test]
    fn workers_are_spread_over_the_nodes_that_have_room() {
        let allocation = allocation();
        let places = allocation.place(&SIZE).unwrap();
        let names: Vec<_> = places.iter().map(|(node, _)| &node.name).collect();
        assert_eq!(names, ["a", "c", "a"]);
        assert_eq!(places[0].1, WorkerSize { cores: 2, engine_megabytes: 500, r_megabytes: 900 });
        let refusal = allocation.place(&Size { workers: 4, ..SIZE }).unwrap_err();
        assert!(
            refusal
                .to_string()
                .ends_with("4 workers of 2 cores, and the Slurm job 7 has room for 3")
        );
    }

    #[test]
    fn a_worker_that_fills_its_node_takes_the_memory_too() {
        let allocation = allocation();
        let sizes = allocation.fill(&SIZE).into_iter().map(|(_, size)| size);
        let sizes: Vec<_> = sizes.map(|size| (size.cores, size.engine_megabytes)).collect();
        assert_eq!(sizes, [(5, 4000), (1, 700), (2, 1400)]);
    }
}
