//! `embr sql`.

use std::io::{IsTerminal, Write};

use anyhow::{Result, bail};
use embr_driver::Session;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::arguments::SessionArguments;
use crate::session::with_session;
use crate::statements;

const ALL_ROWS: usize = i32::MAX as usize - 1;

pub async fn run(arguments: SessionArguments, text: Option<String>) -> Result<()> {
    with_session(&arguments, "embr sql", async |session| match text {
        Some(text) => Shell(session).script(&text).await,
        None if std::io::stdin().is_terminal() => Shell(session).prompt().await,
        None => Shell(session).script(&std::io::read_to_string(std::io::stdin())?).await,
    })
    .await
}

struct Shell<'a>(&'a Session);

impl Shell<'_> {
    /// Stops at the first statement that fails.
    async fn script(&self, text: &str) -> Result<()> {
        let (statements, last) = statements::split(text);
        for statement in statements.into_iter().chain(last) {
            self.execute(statement).await?;
        }
        Ok(())
    }

    async fn prompt(&self) -> Result<()> {
        let (mut editor, mut pending) = (DefaultEditor::new()?, String::new());
        println!("End a statement with a semicolon, and leave with Ctrl-D.");
        loop {
            match editor.readline(if pending.is_empty() { "embr> " } else { "   -> " }) {
                Ok(line) => pending += &(line + "\n"),
                Err(ReadlineError::Interrupted) => pending.clear(),
                Err(ReadlineError::Eof) => return Ok(()),
                Err(error) => return Err(error.into()),
            }
            let (statements, rest) = statements::split(&pending);
            for statement in statements {
                editor.add_history_entry(format!("{statement};"))?;
                if let Err(error) = self.execute(statement).await {
                    eprintln!("Error: {error}");
                }
            }
            pending = rest.unwrap_or_default().to_owned();
        }
    }

    async fn execute(&self, statement: &str) -> Result<()> {
        let table = async {
            let frame = self.0.sql(statement).await?;
            if frame.columns().is_empty() { Ok(String::new()) } else { frame.show(ALL_ROWS).await }
        };
        let table = tokio::select! {
            table = table => table?,
            _ = tokio::signal::ctrl_c() => bail!("cancelled"),
        };
        Ok(std::io::stdout().write_all(table.as_bytes())?)
    }
}
