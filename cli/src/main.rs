//! The `embr` command.

mod arguments;
mod daemons;
mod inspect;
mod launched;
mod logging;
mod pipe;
mod r_commands;
mod r_library;
mod serve;
mod session;
mod spark_flags;
mod sql;
mod statements;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use embr_hadoop::token_file;

use arguments::{Command, LaunchRole};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Plans are walked recursively. Only the part that is touched takes memory.
const STACK_BYTES: usize = 256 << 20;

fn main() -> ExitCode {
    let command = Command::parse();
    let is_daemon = matches!(
        command,
        Command::Master(_)
            | Command::Worker(_)
            | Command::Launch(LaunchRole::Master { .. } | LaunchRole::Worker { .. })
    );
    logging::start(is_daemon);
    let outcome = match command {
        Command::Submit(arguments) => r_commands::submit(arguments),
        Command::Shell(session) => r_commands::shell(&session),
        Command::InstallR { aliases, lib } => r_library::install(lib.as_deref(), aliases),
        Command::Master(arguments) => block_on(move || daemons::master(arguments)),
        Command::Worker(arguments) => block_on(move || daemons::worker(arguments)),
        Command::Status(cluster) => block_on(move || inspect::status(cluster.master)),
        Command::Doctor { master } => block_on(move || inspect::doctor(master)),
        Command::Completions { shell } => {
            clap_complete::generate(shell, &mut Command::command(), "embr", &mut std::io::stdout());
            Ok(())
        }
        Command::Sql { session, execute } => block_on(move || sql::run(session, execute)),
        Command::Pipe(arguments) => block_on(move || pipe::run(arguments)),
        Command::Serve(arguments) => block_on(move || serve::run(arguments)),
        Command::RBackend => block_on(r_commands::backend),
        Command::Launch(role) => launched::run(role),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("embr: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Lets the HDFS client of this process use the tokens of applications. Only the first call counts.
fn use_own_token_file() {
    if let Some(path) = token_file::create() {
        #[allow(unsafe_code)]
        // SAFETY: no other thread has been started yet.
        unsafe {
            std::env::set_var(token_file::VARIABLE, path);
        }
    }
}

fn block_on<F: Future<Output = Result<()>>>(
    work: impl FnOnce() -> F + Send + 'static,
) -> Result<()> {
    if token_file::given().is_none() {
        use_own_token_file();
    }
    // Ballista starts threads of its own, and this is the only way to size their stacks.
    #[allow(unsafe_code)]
    // SAFETY: no other thread has been started yet.
    unsafe {
        std::env::set_var("RUST_MIN_STACK", STACK_BYTES.to_string());
    }
    let thread = std::thread::spawn(|| {
        let runtime = tokio::runtime::Runtime::new()?;
        let outcome = runtime.block_on(work());
        runtime.shutdown_timeout(Duration::from_secs(1));
        outcome
    });
    thread.join().unwrap_or_else(|_| Err(anyhow::anyhow!("stopped by an internal error")))
}
