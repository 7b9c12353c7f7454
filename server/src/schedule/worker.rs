//! The worker process: runs the engine on each program that arrives on its standard input.

use std::borrow::Cow;
use std::io::{BufRead, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread::{self, Thread};
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};
use squeeze_core::engine;

use super::wire::{self, Reply, Request};
use crate::{panics, threads};

/// An idle worker larger than this is replaced, since Z3 seldom gives memory back.
const RETIREMENT_MEGABYTES: u64 = 128;

const WATCH_PERIOD: Duration = Duration::from_millis(50);

static BUSY: AtomicBool = AtomicBool::new(false);

/// Serves until the input closes. The kernel closes it however the scheduler's process ends, and
/// this thread does nothing but read, so a worker cannot outlive it even in the middle of a proof.
pub fn run(memory_megabytes: u64) -> ! {
    let (sender, lines) = mpsc::channel::<Vec<u8>>();
    let watcher = thread::spawn(move || watch(memory_megabytes));
    threads::spawn("engine", move || {
        for line in lines {
            if let Err(message) = panics::caught(|| serve(&line, watcher.thread())) {
                send(&Reply::Panicked(message));
                stop();
            }
        }
    });
    for line in std::io::stdin().lock().split(b'\n').map_while(Result::ok) {
        if sender.send(line).is_err() {
            break;
        }
    }
    stop()
}

fn serve(line: &[u8], watcher: &Thread) {
    BUSY.store(true, Ordering::SeqCst);
    send_clock();
    watcher.unpark();
    let Request { program, purpose, settings } =
        wire::decode(line).expect("the scheduler sends only requests");
    let outcome = engine::verify_for(purpose, &program, &settings, &mut |so_far| {
        send(&Reply::Progress(Cow::Borrowed(so_far)));
    });
    BUSY.store(false, Ordering::SeqCst);
    send_clock();
    send(&Reply::Done { outcome, retire: resident_megabytes() > RETIREMENT_MEGABYTES });
}

/// Reports the time that a job has had, and ends it at the memory limit. A limit on address space
/// would count the engine's stack, and is not enforced on macOS.
fn watch(limit_megabytes: u64) {
    loop {
        thread::sleep(WATCH_PERIOD);
        if !BUSY.load(Ordering::SeqCst) {
            thread::park();
        } else if resident_megabytes() > limit_megabytes {
            send(&Reply::OutOfMemory);
            stop();
        } else {
            send_clock();
        }
    }
}

fn send_clock() {
    send(&Reply::Clock(clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()));
}

fn resident_megabytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64 >> 20)
}

fn send(reply: &Reply) {
    if std::io::stdout().lock().write_all(&wire::encode(reply)).is_err() {
        stop();
    }
}

/// Skips Z3's static destructors, which must not run while another thread is solving.
fn stop() -> ! {
    signal_hook::low_level::exit(0)
}
