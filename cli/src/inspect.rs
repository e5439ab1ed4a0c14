//! `embr status` and `embr doctor`.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use embr_driver::internal::{Route, Settings, rscript};
use embr_proto::Inventory;

use crate::daemons::cluster_address;

fn route(url: &str) -> Result<Route> {
    Ok(Route::to_cluster(cluster_address(url)?, &Settings::new())?)
}

pub async fn status(url: String) -> Result<()> {
    let status = route(&url)?.status().await?;
    let cores: u32 = status.workers.iter().map(|worker| worker.cores).sum();
    println!("Master: {}\nWorkers: {} ({cores} cores)", status.url, status.workers.len());
    for worker in &status.workers {
        let mebibytes = worker.memory >> 20;
        println!(
            "  {}  {} cores  {mebibytes} MiB  R {}",
            worker.address(),
            worker.cores,
            worker.r_version
        );
    }
    println!("Applications: {}", status.applications.len());
    for application in &status.applications {
        println!(
            "  {}  {:?}  {} running jobs",
            application.id, application.name, application.running_jobs
        );
    }
    Ok(())
}

/// Fails if the workers differ from each other. This machine may have more, and often does.
pub async fn doctor(url: Option<String>) -> Result<()> {
    let workers = match url.filter(|url| !url.starts_with("local")) {
        Some(url) => {
            let workers = route(&url)?.inventories().await?;
            ensure!(!workers.is_empty(), "the master at {url} has no workers");
            workers
        }
        None => Vec::new(),
    };
    let here = embr_worker::inventory(&rscript()).await;
    let name = |machine: &Inventory| {
        machine
            .worker
            .as_ref()
            .map_or("this machine".into(), |worker| format!("worker {}", worker.address()))
    };
    let machines = || std::iter::once(&here).chain(&workers);
    for machine in machines() {
        match machine.packages.get("base") {
            Some(version) => {
                println!("{}: R {version}, {} packages", name(machine), machine.packages.len())
            }
            None => println!("{}: {}", name(machine), machine.problem),
        }
    }
    let listed = || machines().filter(|machine| machine.problem.is_empty());
    let mut problems = machines().count() - listed().count();
    for package in listed().flat_map(|machine| machine.packages.keys()).collect::<BTreeSet<_>>() {
        let mut by_version = BTreeMap::<_, Vec<_>>::new();
        listed().for_each(|machine| {
            by_version.entry(machine.packages.get(package)).or_default().push(machine)
        });
        // Workers need none of embr's own packages.
        if by_version.len() > 1
            && !["embr", "embr.sparkr", "SparkR", "sparklyr"].contains(&package.as_str())
        {
            println!("\n{}", if package == "base" { "R itself" } else { package });
            for (version, machines) in &by_version {
                let names: Vec<_> = machines.iter().map(|machine| name(machine)).collect();
                println!("  {} on {}", version.map_or("missing", String::as_str), names.join(", "));
            }
            problems += usize::from(
                by_version
                    .values()
                    .filter(|machines| machines.iter().any(|machine| machine.worker.is_some()))
                    .count()
                    > 1,
            );
        }
    }
    ensure!(problems == 0, "problems found: {problems}; give every worker the same R and packages");
    println!(
        "\n{}",
        if workers.is_empty() {
            "R works here. Give --master to compare a cluster's workers."
        } else {
            "The workers agree."
        }
    );
    Ok(())
}
