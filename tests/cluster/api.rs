//! The Rust API's frames, collections and jobs, on two workers.

use embr_driver::{Error, JobErrorKind, Join, RFunction, SaveMode, Session, Status};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::support::*;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Sale {
    shop: String,
    sold: Option<i64>,
}

fn sales() -> Vec<Sale> {
    [("a", Some(1)), ("é", Some(10)), ("a", Some(3)), ("é", None)]
        .map(|(shop, sold)| Sale { shop: shop.into(), sold })
        .into()
}

#[test]
fn frames_run_sql_and_r() -> embr_driver::Result<()> {
    let cluster = Cluster::start(2);
    let folder = tempfile::tempdir().unwrap();
    let session = cluster.connect();
    let frame = session.from_rows(sales(), 3)?;
    assert_eq!(frame.collect::<Sale>().wait()?, sales());
    let totals = frame.aggregate(&["shop"], &["sum(sold) AS total"])?.sort("total DESC")?;
    assert_eq!(totals.collect::<(String, i64)>().wait()?, [("é".into(), 10), ("a".into(), 4)]);
    assert_eq!(
        frame
            .alias("s")?
            .join(&totals.alias("t")?, "s.sold = t.total", Join::Anti)?
            .count()
            .wait()?,
        3
    );

    std::fs::write(folder.path().join("f.R"), "factor <- 2\nscaled <- function(key, rows) data.frame(key[[1]], factor * rates[[key[[1]]]] * nrow(rows))").unwrap();
    let scaled = RFunction::from_file(folder.path().join("f.R"), "scaled")?
        .with("rates", &session.broadcast(&json!({ "a": 0.5, "é": 3 }))?);
    let scaled =
        frame.gapply(&["shop"], &scaled, "shop STRING, x DOUBLE")?.sort("shop")?.select(&["x"])?;
    assert_eq!(scaled.collect::<f64>().wait()?, [2.0, 12.0]);

    session.add_file(folder.path().join("f.R"))?;
    let lines = frame.dapply(
        &RFunction::new("function(rows) data.frame(length(readLines('f.R', warn = FALSE)))"),
        "n INT",
    )?;
    assert_eq!(lines.collect::<i32>().wait()?, [2, 2, 2]);

    let path = folder.path().join("sales");
    frame.write("parquet").partition_by(&["shop"]).path(&path).save().wait()?;
    frame
        .write("parquet")
        .mode(SaveMode::Append)
        .partition_by(&["shop"])
        .path(&path)
        .save()
        .wait()?;
    session.read("parquet").path(&path).load().wait()?.create_temp_view("stored")?;
    assert_eq!(
        session
            .sql("SELECT sum(sold) FROM stored WHERE shop = 'é'")
            .wait()?
            .collect::<i64>()
            .wait()?,
        [20]
    );
    Ok(())
}

#[test]
fn collections_take_expressions_and_r_functions() -> embr_driver::Result<()> {
    let cluster = Cluster::start(2);
    let folder = tempfile::tempdir().unwrap();
    let session = cluster.connect();
    let numbers = session.parallelize(1..=6, 4)?;
    let squares = numbers.map(RFunction::new("function(x) x^2").returning("int"))?;
    assert_eq!(
        squares.filter(RFunction::new("function(x) x > 5"))?.collect::<i32>().wait()?,
        [9, 16, 25, 36]
    );
    assert_eq!(
        numbers
            .flat_map(RFunction::new("function(x) rep(letters[x], x %% 3)"))?
            .collect::<String>()
            .wait()?
            .concat(),
        "abbdee"
    );
    let pairs = numbers.map_to_pairs("value % 2", "value")?;
    for product in [pairs.reduce_by_key("a * b")?, pairs.reduce_by_key(RFunction::new("`*`"))?] {
        assert_eq!(product.sort_by("key")?.collect::<(i64, i64)>().wait()?, [(0, 48), (1, 15)]);
    }
    assert_eq!(numbers.map("value * 10")?.take::<i64>(2).wait()?, [10, 20]);
    assert_eq!(
        session.parallelize(Vec::<String>::new(), 2)?.map("upper(value)")?.count().wait()?,
        0
    );

    pairs.save_as_text_file(folder.path().join("out")).wait()?;
    assert_eq!(
        session.text_file(folder.path().join("out")).wait()?.collect::<String>().wait()?.concat(),
        "(1,1)(0,2)(1,3)(0,4)(1,5)(0,6)"
    );
    Ok(())
}

#[test]
fn errors_are_typed() {
    let cluster = Cluster::start(1);
    let session = cluster.connect();
    assert!(matches!(session.sql("SELECT nope").wait(), Err(Error::Sql(_))));
    assert!(
        matches!(session.text_file("/no/such/file").wait(), Err(Error::Invalid(text)) if text.contains("/no/such/file"))
    );
    assert!(matches!(
        Session::builder()
            .master(format!("spark://127.0.0.1:{}", servers::free_port()))
            .connect()
            .wait(),
        Err(Error::Cluster(_))
    ));
    let frame = session.from_rows(sales(), 1).unwrap();
    assert!(
        matches!(frame.collect::<bool>().wait(), Err(Error::Invalid(text)) if text.contains("bool"))
    );

    let failing = RFunction::new(
        "check <- function(shop) if (shop == 'a') stop('no stock'); function(key, rows) check(key[[1]])",
    );
    let Err(Error::Job(error)) = frame.gapply(&["shop"], &failing, "x INT").unwrap().count().wait()
    else {
        panic!("no job error")
    };
    assert_eq!(
        (error.kind(), error.message(), error.group()),
        (JobErrorKind::R, "no stock", Some("group shop = a"))
    );
    assert!(error.stack().iter().any(|call| call.starts_with("check(")), "{error}");
}

#[test]
fn a_job_shows_its_progress_and_can_be_cancelled() {
    let cluster = Cluster::start(2);
    let script = Script::new("");
    let session = cluster.connect();
    let stuck = format!(
        "function(x) {{ if (x == 3) {{ file.create(file.path({:?}, Sys.getpid())); Sys.sleep(1e4) }}; NA }}",
        script.folder()
    );
    let job = session
        .parallelize(1..=3, 3)
        .unwrap()
        .map(RFunction::new(stuck))
        .unwrap()
        .collect::<String>();
    wait_for("two of three tasks", || {
        ((job.progress().done, job.progress().total) == (2, 3)).then_some(())
    });
    let pid = wait_for("R to be stuck", || script.pids().pop());
    assert_eq!(job.status(), Status::Running);
    job.cancel();
    wait_for("the status", || (job.status() == Status::Cancelled).then_some(()));
    assert!(matches!(job.wait(), Err(Error::Cancelled)));
    wait_for_exit(pid);
}
