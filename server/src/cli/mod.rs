//! `squeeze check`: verifies files, and prints the verdicts in the order of the files.

mod arguments;
mod baseline;
mod checked_file;
mod contracts;
mod disk_host;
mod emit_proof;
mod fingerprint;
mod fix;
mod json;
mod printer;
mod reader;
mod results;
mod sarif;
mod shard;
mod stats;
mod studies;
mod tally;
mod text;
mod walk;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::SIGINT;

pub use arguments::Arguments;
pub use walk::c_files;

use crate::log::say;
use crate::schedule::{self, Caller, Scheduler};
use crate::{terminal, threads, version};
use checked_file::CheckedFile;
use reader::Reader;
use results::Results;
use tally::{INTERRUPTED, PIPE_CLOSED, TROUBLE};

/// The front end runs this many files ahead, so that one slow function does not idle a worker.
const FILES_AHEAD: usize = 256;

/// How soon Ctrl-C is noticed.
const TICK: Duration = Duration::from_millis(50);

pub fn run(arguments: Arguments) -> ExitCode {
    let cache_folder = schedule::default_cache_folder();
    if let Some(warning) = version::old_z3_warning(cache_folder.as_deref()) {
        say(&format!("warning: {warning}"));
    }
    let options = schedule::Options {
        jobs: arguments.jobs(),
        caller: Caller::CommandLine,
        // The figures of `--stats` are those of this run.
        cache_folder: cache_folder.filter(|_| !arguments.no_cache && !arguments.stats),
        memory_megabytes: arguments.memory,
    };
    let scheduler = Arc::new(Scheduler::new(options, || {}));
    let lent = Arc::clone(&scheduler);
    let status = threads::spawn("printer", move || check(Arc::new(arguments), lent)).join();
    scheduler.close();
    ExitCode::from(match status {
        Ok(Ok(status)) => status,
        Ok(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => PIPE_CLOSED,
        Ok(Err(error)) => {
            say(&format!("error: {error}"));
            TROUBLE
        }
        Err(_) => TROUBLE,
    })
}

/// Returns the exit status.
fn check(arguments: Arc<Arguments>, scheduler: Arc<Scheduler>) -> io::Result<u8> {
    let mut results = Results::new(&arguments)?;
    let walk::Selection { files: paths, excluded } = walk::select(&arguments);
    results.tally.excluded_files = excluded;
    let progress = progress_bar(paths.len());
    let reader = Reader::new(Arc::clone(&arguments), &paths, scheduler);
    let files = read_ahead(paths, reader);
    let interrupted = watch_for_ctrl_c()?;
    let goes_on = || {
        progress.tick();
        !interrupted.load(Ordering::Relaxed)
    };

    while goes_on() {
        match files.recv_timeout(TICK) {
            Ok(Ok(file)) => {
                progress.set_message(terminal::line(&file.name()));
                let Some(file) = file.finish(TICK, goes_on) else { break };
                progress.suspend(|| results.add(&file))?;
            }
            Ok(Err(failure)) => progress.suspend(|| results.tally.fail(failure)),
            Err(mpsc::RecvTimeoutError::Timeout) => continue,
            Err(mpsc::RecvTimeoutError::Disconnected) => break,
        }
        progress.inc(1);
    }
    progress.finish_and_clear();
    results.tally.is_interrupted = interrupted.load(Ordering::Relaxed);
    results.finish()
}

/// Reads the files on another thread, and gives them in order.
fn read_ahead(
    paths: Vec<Result<PathBuf, String>>,
    mut reader: Reader,
) -> mpsc::Receiver<Result<CheckedFile, String>> {
    let (sender, files) = mpsc::sync_channel(FILES_AHEAD);
    threads::spawn("front end", move || {
        for path in paths {
            if sender.send(path.and_then(|path| reader.read(&path))).is_err() {
                break;
            }
        }
    });
    files
}

/// The first Ctrl-C sets the flag, and a second ends the process at once.
fn watch_for_ctrl_c() -> io::Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), flag.clone())?;
    signal_hook::flag::register(SIGINT, flag.clone())?;
    Ok(flag)
}

/// It is drawn on standard error, and only if that is a terminal.
fn progress_bar(files: usize) -> ProgressBar {
    let bar = ProgressBar::new(files as u64);
    if !bar.is_hidden()
        && let Ok(style) = ProgressStyle::with_template("verifying [{bar:24}] {pos}/{len} {msg}")
    {
        bar.set_style(style.progress_chars("=> "));
    }
    bar
}
