//! The R functions, the flags and the routes of the release all still exist. More may be added.

use std::collections::HashMap;

use super::{fixture, recorded};
use crate::support::*;

/// The arguments that stand in for the release's, where a call means the same although the list differs.
const EQUIVALENT: &str = concat!(
    // `pred` is sparklyr's name, and `func` is still taken for it.
    "embr::hof_exists\tx pred expr dest_col ... func\n",
    // Its `...` only made room for a context in front, which is still taken.
    "embr.sparkr::setJobGroup\tgroupId description interruptOnCancel\n",
);

#[track_caller]
fn assert_has_every_line(today: &str, path: &str) {
    let release = recorded(path);
    let is_gone = |line: &&str| !today.lines().any(|other| other == *line);
    let gone: Vec<_> = release.lines().filter(is_gone).collect();
    assert!(!release.is_empty() && gone.is_empty(), "{gone:#?} are not in:\n{today}");
}

/// Whether each call that fitted the arguments `then` means the same with the arguments `now`. A `...`
/// may have become named arguments, and those after it could only ever be given by name.
fn keeps_arguments(then: &[&str], now: &[&str]) -> bool {
    let mut parts = then.split(|&name| name == "...");
    let by_position = parts.next().unwrap_or_default();
    let has_dots = by_position.len() < then.len();
    now.starts_with(by_position)
        && parts.flatten().all(|name| now.contains(name))
        && (!has_dots || now.len() >= then.len())
}

#[test]
fn arguments_may_be_added_but_not_moved_renamed_or_removed() {
    let keeps = |then: &str, now: &str| keeps_arguments(&words(then), &words(now));
    assert!(keeps("x y", "x y z") && keeps("...", "x y") && keeps("x ... z", "x y ... z"));
    assert!(!keeps("x y", "y x") && !keeps("x y", "x z y") && !keeps("x y", "x ..."));
    assert!(!keeps("x ... z", "x y ...") && !keeps("x ...", "x"));
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

fn arguments_by_name(listing: &str) -> HashMap<&str, Vec<&str>> {
    let entries = listing.lines().map(|line| line.split_once('\t').unwrap());
    entries.map(|(name, arguments)| (name, words(arguments))).collect()
}

#[test]
fn every_r_export_and_method_has_its_arguments_in_their_places() {
    let listing = run(embr(&["submit"]).arg(fixture("exports.R"))).success();
    let today = arguments_by_name(&listing);
    let release = recorded("offered/exports.tsv");
    let mut wanted = arguments_by_name(&release);
    wanted.extend(arguments_by_name(EQUIVALENT));
    let mut breaks = Vec::new();
    for (name, then) in wanted {
        match today.get(name) {
            None => breaks.push(format!("{name} is gone")),
            Some(now) if keeps_arguments(&then, now) => {}
            Some(now) => breaks.push(format!("{name} took {then:?}, and now takes {now:?}")),
        }
    }
    breaks.sort();
    assert!(!release.is_empty() && breaks.is_empty(), "{}", breaks.join("\n"));
}

#[test]
fn every_subcommand_has_its_flags() {
    let today = run(embr(&["submit"]).arg(fixture("flags.R"))).success();
    assert_has_every_line(&today, "offered/flags.txt");
}

#[test]
fn every_route_answers_as_it_did() {
    let cluster = Cluster::start(1);
    let (_server, server_url) = crate::serve::serve(&cluster);
    let mut command = embr(&["submit", "--master", &cluster.url]);
    let today = run(command.arg(fixture("routes.R")).args([&cluster.page, &server_url])).success();
    assert_has_every_line(&today, "offered/routes.txt");
}
