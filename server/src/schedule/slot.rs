//! One thread that feeds jobs to one worker, and replaces the worker when it must.

use std::borrow::Cow;
use std::sync::{Arc, PoisonError};
use std::time::Duration;

use squeeze_core::report::{CheckOutcome, Outcome, Unknown};

use super::Shared;
use super::meter::Meter;
use super::process::Process;
use super::queue::{Job, Priority, Recall, Ruling};
use super::task::{Answer, Progress};
use super::wire::{Reply, Request};
use crate::log;
use crate::threads::lock;

/// How long after its time-out a worker may take to answer by itself.
const GRACE: Duration = Duration::from_millis(300);

enum Ending {
    Answered { retire: bool },
    TimedOut,
    OutOfMemory,
    Crashed(String),
    Stopped(Ruling),
}

struct Slot<'a> {
    shared: &'a Shared,
    process: Option<Process>,
}

pub(super) fn run(shared: &Shared) {
    let mut slot = Slot { shared, process: None };
    loop {
        // A worker that is started before its job arrives costs the job no time. If it cannot be
        // started, the job tries again and reports why.
        if !lock(&shared.queue).is_closed() {
            let _ = slot.process();
        }
        let Some((job, mut priority)) = next_job(shared) else { return };
        let must_run_again = slot.serve(&job, &mut priority);
        let mut queue = lock(&shared.queue);
        queue.release(priority);
        if must_run_again {
            queue.push(job, priority);
        }
        shared.queue_changed.notify_all();
    }
}

fn next_job(shared: &Shared) -> Option<(Job, Priority)> {
    let mut queue = lock(&shared.queue);
    while !queue.is_closed() {
        if let Some(taken) = queue.take() {
            return Some(taken);
        }
        queue = shared.queue_changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
    }
    None
}

impl Slot<'_> {
    fn process(&mut self) -> std::io::Result<&mut Process> {
        let alive =
            self.process.take().and_then(|mut process| process.is_alive().then_some(process));
        let start = || Process::start(self.shared.memory_megabytes, self.shared.caller);
        let process = alive.map_or_else(start, Ok)?;
        Ok(self.process.insert(process))
    }

    /// Returns whether the job must be run again.
    fn serve(&mut self, job: &Job, priority: &mut Priority) -> bool {
        let shared = self.shared;
        // An equal function may have been verified while this one waited.
        if job.recall == Recall::Allowed
            && let Some(answer) = shared.cache.get(job.key, &job.settings)
        {
            report(shared, job, Progress::Done(answer));
            return false;
        }
        log::note(|| format!("solving {}", job.key));
        let mut meter = Meter::start();
        let mut outcome = Outcome::default();
        let ending = self.attend(job, priority, &mut meter, &mut outcome).unwrap_or_else(|error| {
            Ending::Crashed(self.process.as_mut().map_or(error.to_string(), Process::end))
        });
        if !matches!(ending, Ending::Answered { retire: false }) {
            self.process = None;
        }
        if let Ending::Stopped(ruling) = ending {
            return ruling == Ruling::GiveWay;
        }
        self.explain(&ending, job, &mut outcome);
        let answer = answer(outcome, job, &meter);
        // A crash, a lack of memory, or the clock's striking on a busy machine may not happen again.
        let has_clock_struck = answer.outcome.timed_out && meter.elapsed() >= job.settings.timeout;
        let is_starved = has_clock_struck && !meter.had_its_time();
        if matches!(ending, Ending::Answered { .. } | Ending::TimedOut) && !is_starved {
            shared.cache.put(job.key, &job.settings, &answer);
        }
        report(shared, job, Progress::Done(answer));
        false
    }

    /// Adds to the outcome of a run that was cut short what cut it.
    fn explain(&self, ending: &Ending, job: &Job, outcome: &mut Outcome) {
        match ending {
            Ending::Answered { .. } | Ending::Stopped(_) => {}
            Ending::TimedOut => {
                outcome.timed_out = true;
                let seconds = job.settings.timeout.as_secs_f64();
                let reason = format!("timed out after {seconds} s");
                leave_open(outcome, job, &reason, "Allow more time.");
            }
            Ending::OutOfMemory => {
                let limit = self.shared.memory_megabytes;
                let reason = format!("over the memory limit of {limit} MB");
                leave_open(outcome, job, &reason, "Allow more memory, or split the function.");
            }
            Ending::Crashed(how) => {
                let reason = format!("the verifier's process failed ({how})");
                leave_open(outcome, job, &reason, "Try again, and report it if it recurs.");
            }
        }
    }

    /// Sends the job and follows it to its end, keeping the latest outcome in `outcome`.
    fn attend(
        &mut self,
        job: &Job,
        priority: &mut Priority,
        meter: &mut Meter,
        outcome: &mut Outcome,
    ) -> std::io::Result<Ending> {
        let shared = self.shared;
        let process = self.process()?;
        let (program, settings) = (Cow::Borrowed(&job.program), Cow::Borrowed(&job.settings));
        process.send(&Request { program, purpose: job.purpose, settings })?;
        loop {
            match process.receive()? {
                Some(Reply::Done { outcome: last, retire }) => {
                    *outcome = last;
                    return Ok(Ending::Answered { retire });
                }
                Some(Reply::Progress(so_far)) => {
                    *outcome = so_far.into_owned();
                    report(shared, job, Progress::Partial(answer(outcome.clone(), job, meter)));
                }
                Some(Reply::Clock(time)) => meter.note(time),
                Some(Reply::OutOfMemory) => return Ok(Ending::OutOfMemory),
                Some(Reply::Panicked(message)) => return Ok(Ending::Crashed(message)),
                None => {}
            }
            let elapsed = meter.elapsed();
            if elapsed > job.settings.timeout + GRACE {
                return Ok(Ending::TimedOut);
            }
            let before = *priority;
            match lock(&shared.queue).review(job, priority, elapsed) {
                Ruling::Continue if before == *priority => {}
                Ruling::Continue => shared.queue_changed.notify_all(),
                ruling => return Ok(Ending::Stopped(ruling)),
            }
        }
    }
}

fn report(shared: &Shared, job: &Job, progress: Progress) {
    job.reporter.report(progress);
    (shared.on_progress)();
}

fn answer(outcome: Outcome, job: &Job, meter: &Meter) -> Arc<Answer> {
    let millis = meter.elapsed().as_millis() as u64;
    let had_hint = job.settings.previous_squeezer.is_some();
    Arc::new(Answer { outcome, millis, timeout: job.settings.timeout, had_hint })
}

/// Says of each check that was still open why it stays so.
fn leave_open(outcome: &mut Outcome, job: &Job, reason: &str, advice: &str) {
    let open = |safe_up_to| {
        CheckOutcome::Unknown(Unknown { reason: reason.into(), safe_up_to, advice: advice.into() })
    };
    outcome.checks.resize(job.program.checks.len(), open(None));
    for check in &mut outcome.checks {
        if let CheckOutcome::Unknown(unknown) = check {
            *check = open(unknown.safe_up_to);
        }
    }
}
