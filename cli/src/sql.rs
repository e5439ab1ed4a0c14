//! `embr sql`.

use std::io::{IsTerminal, Write};
use std::time::Instant;

use anyhow::{Result, anyhow, bail};
use embr_driver::Session;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::arguments::SessionArguments;
use crate::daemons::stop_signal;
use crate::session::with_session;
use crate::statements;

const HELP: &str = "End each statement with a semicolon. SHOW TABLES lists the tables, DESCRIBE NAME shows \
    the columns of one,\nand SELECT * FROM csv.`PATH` reads a file. Ctrl-C cancels a statement, and quit or \
    Ctrl-D leaves.";
const ALL_ROWS: usize = i32::MAX as usize - 1;
/// The lines of a table that are no rows: its header and three borders.
const FRAME_LINES: usize = 4;

pub async fn run(arguments: SessionArguments, text: Option<String>) -> Result<()> {
    let text = match text {
        None if !std::io::stdin().is_terminal() => Some(std::io::read_to_string(std::io::stdin())?),
        text => text,
    };
    with_session(&arguments, "embr sql", async |session| match text {
        Some(text) => Shell(session).script(&text).await,
        None => Shell(session).prompt().await,
    })
    .await
}

/// What is said to the shell, and is no SQL.
enum ShellCommand {
    Quit,
    Help,
}

impl ShellCommand {
    fn of(text: &str) -> Option<Self> {
        match text.trim().trim_end_matches(';').trim_end().to_lowercase().as_str() {
            "quit" | "exit" => Some(Self::Quit),
            "help" => Some(Self::Help),
            _ => None,
        }
    }
}

struct Shell<'a>(&'a Session);

impl Shell<'_> {
    /// Stops at the first statement that fails.
    async fn script(&self, text: &str) -> Result<()> {
        let (statements, last) = statements::split(text);
        let stop = stop_signal()?;
        let all = async {
            for statement in statements.into_iter().chain(last) {
                match ShellCommand::of(statement) {
                    Some(ShellCommand::Quit) => break,
                    Some(ShellCommand::Help) => println!("{HELP}"),
                    None => self.execute(statement).await?,
                }
            }
            Ok(())
        };
        // The session then stops in good order, and so ends a commit that is under way.
        tokio::select! {
            outcome = all => outcome,
            () = stop => bail!("cancelled"),
        }
    }

    async fn prompt(&self) -> Result<()> {
        let mut editor = DefaultEditor::new()?;
        let mut pending = String::new();
        println!("End a statement with a semicolon, and type help for more, or quit to leave.");
        loop {
            match editor.readline(if pending.is_empty() { "embr> " } else { "   -> " }) {
                Ok(line)
                    if let Some(command) =
                        ShellCommand::of(&line).filter(|_| pending.is_empty()) =>
                {
                    match command {
                        ShellCommand::Quit => return Ok(()),
                        ShellCommand::Help => println!("{HELP}"),
                    }
                }
                Ok(line) => pending += &(line + "\n"),
                Err(ReadlineError::Interrupted) => pending.clear(),
                Err(ReadlineError::Eof) => return Ok(()),
                Err(error) => return Err(error.into()),
            }
            let (statements, rest) = statements::split(&pending);
            for statement in statements {
                editor.add_history_entry(format!("{statement};"))?;
                let outcome = tokio::select! {
                    outcome = self.execute(statement) => outcome,
                    _ = tokio::signal::ctrl_c() => Err(anyhow!("cancelled")),
                };
                if let Err(error) = outcome {
                    eprintln!("Error: {error}");
                }
            }
            pending = rest.unwrap_or_default().to_owned();
        }
    }

    async fn execute(&self, statement: &str) -> Result<()> {
        let started = Instant::now();
        let frame = self.0.sql(statement).await?;
        // In a cell of a table, the lines of a plan would run together.
        if statement.split_whitespace().next().is_some_and(|it| it.eq_ignore_ascii_case("explain"))
        {
            let plan: String =
                frame.collect::<(String,)>().await?.into_iter().map(|row| row.0).collect();
            return Ok(std::io::stdout().write_all(plan.as_bytes())?);
        }
        let table =
            if frame.columns().is_empty() { String::new() } else { frame.show(ALL_ROWS).await? };
        let seconds = started.elapsed().as_secs_f64();
        std::io::stdout().write_all(table.as_bytes())?;
        // A program that reads the output wants the table alone.
        if std::io::stdout().is_terminal() {
            match table.lines().count().checked_sub(FRAME_LINES) {
                None => println!("Done in {seconds:.2} s"),
                Some(1) => println!("1 row in {seconds:.2} s"),
                Some(rows) => println!("{rows} rows in {seconds:.2} s"),
            }
        }
        Ok(())
    }
}
