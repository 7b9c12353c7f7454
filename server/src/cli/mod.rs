//! `squeeze check`: verifies files, and prints the verdicts in the order of the files.

mod arguments;
mod checked_file;
mod emit_proof;
mod fix;
mod json;
mod sarif;
mod stats;
mod tally;
mod text;
mod walk;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::SIGINT;
use squeeze_core::report::FunctionReport;

pub use arguments::Arguments;

use crate::schedule::{self, Scheduler};
use crate::{threads, version};
use arguments::Format;
use checked_file::{CheckedFile, Reader};
use emit_proof::ProofFolder;
use tally::Tally;

/// The front end runs this many files ahead, so that one slow function does not idle a worker.
const FILES_AHEAD: usize = 256;

/// How soon Ctrl-C is noticed.
const TICK: Duration = Duration::from_millis(50);

/// What a shell reports of a program that SIGINT or SIGPIPE has ended.
const INTERRUPTED: u8 = 130;
const PIPE_CLOSED: u8 = 141;

/// One format of output.
trait Printer {
    fn file(&mut self, file: &CheckedFile, reports: &[FunctionReport]) -> io::Result<()>;
    fn finish(&mut self, tally: &Tally) -> io::Result<()>;
}

pub fn run(arguments: Arguments) -> ExitCode {
    let cache_folder = schedule::default_cache_folder();
    if let Some(warning) = version::old_z3_warning(cache_folder.as_deref()) {
        say(&format!("warning: {warning}"));
    }
    let options = schedule::Options {
        jobs: arguments.jobs(),
        interactive: false,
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
            tally::TROUBLE
        }
        Err(_) => tally::TROUBLE,
    })
}

fn check(arguments: Arc<Arguments>, scheduler: Arc<Scheduler>) -> io::Result<u8> {
    let mut tally = Tally::new();
    let paths = walk::c_files(&arguments.paths);
    let progress = progress_bar(paths.len());
    let (sender, files) = mpsc::sync_channel(FILES_AHEAD);
    let mut reader = Reader::new(Arc::clone(&arguments), scheduler);
    threads::spawn("front end", move || {
        paths.into_iter().all(|path| sender.send(path.and_then(|path| reader.read(path))).is_ok())
    });

    let interrupted = Arc::new(AtomicBool::new(false));
    // A second Ctrl-C ends the process at once.
    signal_hook::flag::register_conditional_shutdown(
        SIGINT,
        INTERRUPTED.into(),
        interrupted.clone(),
    )?;
    signal_hook::flag::register(SIGINT, interrupted.clone())?;
    let goes_on = || {
        progress.tick();
        !interrupted.load(Ordering::Relaxed)
    };

    let mut printer: Box<dyn Printer> = match arguments.format {
        Format::Text => Box::new(text::TextPrinter::new(arguments.quiet)),
        Format::Json => Box::new(json::JsonPrinter::new(arguments.stats)),
        Format::Sarif => Box::new(sarif::SarifPrinter::default()),
    };
    let mut proofs = arguments.emit_proof.as_deref().map(ProofFolder::create).transpose()?;
    let mut table =
        (arguments.stats && arguments.format == Format::Text).then(stats::Table::default);
    while goes_on() {
        let file = match files.recv_timeout(TICK) {
            Ok(Ok(file)) => file,
            Ok(Err(failure)) => {
                progress.suspend(|| tally.fail(failure));
                progress.inc(1);
                continue;
            }
            Err(mpsc::RecvTimeoutError::Timeout) => continue,
            Err(mpsc::RecvTimeoutError::Disconnected) => break,
        };
        progress.set_message(file.name());
        let Some(file) = file.finish(TICK, goes_on) else { break };
        let reports = file.reports();
        tally.add(&file, &reports);
        progress.suspend(|| printer.file(&file, &reports))?;
        if let Some(table) = &mut table {
            table.add(&reports);
        }
        if let Some(proofs) = &mut proofs {
            proofs.add(&file, &reports)?;
        }
        if arguments.fix {
            match fix::insert_squeezers(&file, &reports) {
                Ok(count) => tally.inserted += count,
                Err(failure) => progress.suspend(|| tally.fail(failure)),
            }
        }
        progress.inc(1);
    }
    progress.finish_and_clear();

    tally.is_interrupted = interrupted.load(Ordering::Relaxed);
    if let Some(entry) = arguments.entry.as_ref().filter(|_| tally.found_nothing()) {
        tally.fail(format!("no function named `{entry}` is defined in the files given"));
    }
    table.map(|table| table.print(&mut io::stdout().lock())).transpose()?;
    proofs.map(ProofFolder::write_index).transpose()?;
    printer.finish(&tally)?;
    Ok(if tally.is_interrupted { INTERRUPTED } else { tally.status(arguments.allow_unknown) })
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

/// Unlike `eprintln!`, this outlives a closed standard error.
fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}
