//! `embr pipe`.

use std::io::{self, BufWriter, Write};

use anyhow::{Result, bail};
use embr_driver::arrow::array::{AsArray, RecordBatch};
use embr_driver::{Command, Error, RFunction, Session};

use crate::arguments::PipeArguments;
use crate::daemons::stop_signal;
use crate::session::with_session;

pub async fn run(arguments: PipeArguments) -> Result<()> {
    let stop = stop_signal()?;
    let work = async |session: &Session| {
        tokio::select! {
            outcome = pipe(session, &arguments) => outcome,
            () = stop => bail!("cancelled"),
        }
    };
    with_session(&arguments.session, "embr pipe", work).await
}

async fn pipe(session: &Session, arguments: &PipeArguments) -> Result<()> {
    let session = session.described(arguments.command.join(" "));
    let lines = match arguments.partitions {
        Some(partitions) => session.text_file_in(&arguments.input, partitions.get()).await?,
        None => session.text_file(&arguments.input).await?,
    };
    let lines = match (arguments.warm, &arguments.command[..]) {
        (false, words) => lines.pipe(Command::new(words))?,
        (true, [wrapper, file, name]) if wrapper.ends_with("wrapper.R") => {
            lines.pipe_r(&RFunction::from_file(file, name)?)?
        }
        (true, _) => bail!("--warm needs the command `wrapper.R FILE FUNCTION`"),
    };
    let outcome = match &arguments.output {
        Some(folder) => lines.save_as_text_file(folder).await,
        None => lines.to_frame().for_each_batch(print).await,
    };
    match outcome {
        // A reader such as `head` has had enough.
        Err(Error::Callback(error))
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            Ok(())
        }
        outcome => Ok(outcome?),
    }
}

fn print(batch: RecordBatch) -> io::Result<()> {
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    batch
        .column(0)
        .as_string::<i32>()
        .iter()
        .try_for_each(|line| writeln!(output, "{}", line.unwrap_or_default()))?;
    output.flush()
}
