//! Tests of the whole product: the `embr` binary, real processes over gRPC, and real R.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "tests fail by panicking"
)]

mod analyze;
mod api;
mod browser;
mod cancellation;
mod cassandra;
mod catalog;
mod chaos;
mod commands;
mod commits;
mod differential;
mod examples;
mod failures;
mod front_doors;
mod fuzz;
mod java_example;
mod kerberos;
mod launch;
mod layers;
mod packages;
mod pages;
mod pipe;
mod plans;
mod r_help;
mod r_suites;
mod recovery;
mod release;
mod resources;
mod rust_examples;
mod s3;
mod scripts;
mod security;
mod serve;
mod shipping;
mod spark_home;
mod storage;
mod streams;
mod support;
mod tutorial;
