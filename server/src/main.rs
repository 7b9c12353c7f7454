//! The `squeeze` program: the command line, the language server, and their worker process.

mod cli;
mod edits;
mod files;
mod front_end;
mod helpers;
mod log;
mod loop_exits;
mod lsp;
mod panics;
mod project;
mod schedule;
mod settings;
mod terminal;
mod threads;
mod trial;
mod version;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Proves C array code correct for every length, or shows the input that breaks it.
#[derive(Parser)]
#[command(name = "squeeze", version = version::describe())]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Verify C files, or the C files in folders
    Check(Box<cli::Arguments>),
    /// Run the language server, on standard input and output
    Lsp {
        /// Accepted for the clients that pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    #[command(hide = true)]
    Worker { memory_megabytes: u64 },
}

/// Lowering and the terms allocate much, and the system's allocator would take a fifth of the time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    match Arguments::parse().command {
        Command::Check(arguments) => cli::run(*arguments),
        Command::Lsp { .. } => lsp::run(),
        Command::Completions { shell } => print_completions(shell),
        Command::Worker { memory_megabytes } => schedule::worker::run(memory_megabytes),
    }
}

fn print_completions(shell: clap_complete::Shell) -> ExitCode {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "squeeze", &mut script);
    if std::io::stdout().write_all(&script).is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
