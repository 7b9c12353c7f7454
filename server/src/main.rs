//! The `squeeze` program: the command line, the language server, and their worker process.

mod cli;
mod edits;
mod files;
mod front_end;
mod lsp;
mod schedule;
mod settings;
mod threads;
mod version;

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
    Check(cli::Arguments),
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

fn main() -> ExitCode {
    match Arguments::parse().command {
        Command::Check(arguments) => cli::run(arguments),
        Command::Lsp { .. } => lsp::run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "squeeze", &mut script);
            let written = std::io::Write::write_all(&mut std::io::stdout(), &script);
            if written.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
        }
        Command::Worker { memory_megabytes } => schedule::worker::run(memory_megabytes),
    }
}

fn is_logging() -> bool {
    std::env::var_os("SQUEEZE_LOG").is_some()
}
