//! The tutorial, with the code and the output that its page shows.
//!
//! Only its first step is left out, since that builds embr. `examples.rs` runs the demo of that step.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::support::*;

const MASTER_ON_THE_PAGE: &str = "spark://127.0.0.1:7077";

/// The blocks of one language in the given steps.
fn blocks(language: &str, steps: impl IntoIterator<Item = u32>) -> Vec<String> {
    let page = std::fs::read_to_string(checkout().join("docs/tutorial.md")).unwrap();
    let mut blocks = Vec::new();
    for step in steps {
        let section = page.split("\n## ").find(|section| section.starts_with(&format!("{step}. ")));
        let fenced = section.unwrap().split("```").skip(1).step_by(2);
        let matching = fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
        blocks.extend(matching.map(String::from));
    }
    assert!(!blocks.is_empty(), "the tutorial has no {language} block there");
    blocks
}

/// The reader's folder, with a terminal that finds `embr`.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn command(&self, line: &str) -> Command {
        let programs = Path::new(BINARY).parent().unwrap();
        let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
        let mut command = isolated("sh");
        // With exec, ending the process ends the program and not only its shell.
        command.arg("-c").arg(format!("exec {line}"));
        command.current_dir(&self.0).env("PATH", path).env("LC_ALL", "C.UTF-8");
        command.env("EMBR_MASTER_PORT", "0").env("EMBR_MASTER_WEBUI_PORT", "0");
        command.env("EMBR_HOME", self.0.path());
        command
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    /// Removes the file, so that the next run has to write its own.
    fn take_forecasts(&self) -> String {
        let path = self.0.path().join("forecasts.csv");
        let forecasts = std::fs::read_to_string(&path).unwrap();
        std::fs::remove_file(path).unwrap();
        forecasts
    }
}

/// The forecasts for the sample, with neither embr nor the tutorial's function.
fn forecasts_of_plain_r() -> String {
    plain_r(
        r#"
        rows <- lapply(c("Austin", "Dallas", "Tyler", "Waco"), function(city) {
          sales <- ggplot2::txhousing$sales[ggplot2::txhousing$city == city]
          sales <- sales[cumsum(!is.na(sales)) > 0]
          model <- forecast::ets(forecast::na.interp(ts(sales, frequency = 12)))
          data.frame(
            name = city,
            date = seq(as.Date("2015-08-01"), by = "month", length.out = 12),
            forecast = as.numeric(forecast::forecast(model, h = 12)$mean)
          )
        })
        write.csv(do.call(rbind, rows), row.names = FALSE)
        "#,
    )
}

#[test]
fn the_tutorial_gives_the_forecasts_of_plain_r_at_the_prompt_and_on_a_cluster() {
    let desk = Desk::new();
    let expected = forecasts_of_plain_r();

    let [make_sample, start_r] = blocks("sh", [2]).try_into().unwrap();
    run(&mut desk.command(&make_sample)).success();
    desk.write("typed.R", blocks("r", 3..=8).concat());
    let typed = File::open(desk.0.path().join("typed.R")).unwrap();
    let session = run(desk.command(&start_r).stdin(typed));
    let printed = session.stderr.clone() + &session.success();
    for shown in blocks("text", 3..=8) {
        assert!(printed.contains(&shown), "no {shown:?} in: {printed}");
    }
    assert_eq!(desk.take_forecasts(), expected);

    let [daemons, submit] = blocks("sh", [10]).try_into().unwrap();
    let (start_master, start_workers) = daemons.split_once('\n').unwrap();
    let mut master = Process::start(&mut desk.command(start_master));
    let url = word_in(&master.ready_line(), "spark://");
    let on_cluster = |line: &str| {
        assert!(line.contains(MASTER_ON_THE_PAGE), "{line}");
        desk.command(&line.replace(MASTER_ON_THE_PAGE, &url))
    };
    let mut workers: Vec<_> =
        start_workers.lines().map(|line| Process::start(&mut on_cluster(line))).collect();
    for worker in &mut workers {
        worker.ready_line();
    }
    desk.write("forecast.R", blocks("r", 3..=6).concat());
    run(&mut on_cluster(&submit)).success();
    assert_eq!(desk.take_forecasts(), expected);
}

#[test]
fn the_tutorial_works_on_an_untidy_file_with_the_changes_that_it_names() {
    let desk = Desk::new();
    // Each shop sells the same in every month that is known, so that is its forecast too.
    let mut file = b"Report\r\nShop name;Sold on;Net (excl. tax)\r\n".to_vec();
    for month in [5, 1, 2, 6, 4] {
        for (day, amount) in [(3, "1.000,25"), (17, "200,25"), (20, "n/a")] {
            file.extend(b"K\xf6ln");
            file.extend(format!(";{day}/{month}/2024;{amount}\r\n").bytes());
        }
    }
    file.extend(b"New;30/6/2024;7,00\r\n\r\nTotal;;6.009,50\r\n");
    desk.write("report.csv", file);

    let source = r#""report.csv", "csv", sep = ";", encoding = "windows-1252", skipRows = 1,
        dateFormat = "d/M/yyyy", dec = ",", groupingMark = ".", na.strings = "n/a""#;
    let mut script = blocks("r", 3..=6).concat();
    for (on_the_page, own) in [
        (r#""sales.csv", "csv""#, source),
        (r#"[["city"]]"#, r#"[["Shop name"]]"#),
        (r#"[["date"]]"#, r#"[["Sold on"]]"#),
        (r#"[["sales"]]"#, r#"[["Net (excl. tax)"]]"#),
        ("horizon <- 12", "horizon <- 2"),
    ] {
        assert!(script.contains(on_the_page), "{on_the_page}");
        script = script.replace(on_the_page, own);
    }
    desk.write("forecast.R", script);

    let [submit] = blocks("sh", [9]).try_into().unwrap();
    let printed = run(&mut desk.command(&submit)).success();
    assert!(printed.contains("Using 11 of 17 rows"), "{printed}");
    assert_eq!(
        desk.take_forecasts().lines().skip(1).collect::<Vec<_>>(),
        [
            r#""Köln",2024-07-01,1200.5"#,
            r#""Köln",2024-08-01,1200.5"#,
            r#""New",2024-07-01,7"#,
            r#""New",2024-08-01,7"#,
        ]
    );
}
