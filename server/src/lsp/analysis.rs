//! The functions of one version of a document, and what is known of each.

use std::cell::LazyCell;
use std::sync::{Arc, OnceLock};

use squeeze_core::engine;
use squeeze_core::report::FunctionReport;
use squeeze_core::syntax::{DefinedFunction, Unit};

use super::function::{Function, News, Run, Solving};
use super::inheritance::{Inheritance, Remains, Version};
use super::positions::touches;
use crate::edits::Edit;
use crate::front_end::{self, Lowered};
use crate::schedule::{Priority, Scheduler};
use crate::settings::Settings;

pub struct Analysis {
    pub unit: Arc<Unit>,
    pub settings: Settings,
    /// One for each of the unit's.
    pub functions: Vec<Function>,
    /// The edits that have been put on trial, each with whether it makes no verdict worse.
    pub trials: Vec<(Vec<Edit>, Arc<OnceLock<bool>>)>,
}

impl Analysis {
    pub fn new(
        unit: Unit,
        settings: Settings,
        previous: Option<Analysis>,
        solving: Solving,
        scheduler: &Scheduler,
    ) -> Analysis {
        let mut inheritance = match previous {
            Some(old) => {
                let before = Version { unit: &old.unit, settings: &old.settings };
                Inheritance::new(
                    old.functions,
                    before,
                    Version { unit: &unit, settings: &settings },
                )
            }
            None => Inheritance::default(),
        };
        let keep = |defined| inheritance.keep(defined, &unit, solving);
        let kept: Vec<_> = unit.functions.iter().map(keep).collect();
        let remains = inheritance.remains();
        let mut renewal = Renewal { unit: &unit, settings: &settings, remains, solving, scheduler };
        let functions = kept.into_iter().zip(&unit.functions).map(|(kept, defined)| {
            let is_edited = inheritance.is_edited(defined.span);
            let priority = if is_edited { Priority::Urgent } else { Priority::Normal };
            kept.unwrap_or_else(|| renewal.renew(defined, priority))
        });
        let functions = functions.collect();
        Analysis { unit: Arc::new(unit), settings, functions, trials: Vec::new() }
    }

    /// Takes in what the scheduler has found since the last call.
    pub fn poll(&mut self) -> News {
        self.functions.iter_mut().map(Function::poll).max().unwrap_or(News::None)
    }

    /// Brings up to date the summaries that depend on the verdicts on callees.
    pub fn summarise(&mut self) {
        let is_dependent = |function: &Function| !function.subject.contracts.is_empty();
        let dependent =
            self.functions.iter().enumerate().filter(|(_, function)| is_dependent(function));
        let reports = LazyCell::new(|| self.reports());
        let summaries: Vec<_> = dependent
            .map(|(index, function)| (index, function.summary_of(&reports[index])))
            .collect();
        drop(reports);
        for (index, summary) in summaries {
            self.functions[index].summary = summary;
        }
    }

    fn reports(&self) -> Vec<FunctionReport<'_>> {
        FunctionReport::for_file(
            self.functions.iter().map(|function| (&function.subject, function.state())),
        )
    }

    /// The index of the function that holds `offset`.
    pub fn function_at(&self, offset: usize) -> Option<usize> {
        self.functions.iter().position(|function| touches(function.subject.span, &(offset..offset)))
    }

    pub fn function_named(&self, name: &str) -> Option<usize> {
        self.functions.iter().position(|function| *function.subject.name == *name)
    }

    /// The report on one function, which needs the others' only if it rests on their contracts.
    pub fn report(&self, index: usize) -> FunctionReport<'_> {
        let report = self.functions[index].report();
        if report.unproved_contracts.is_empty() {
            report
        } else {
            self.reports().swap_remove(index)
        }
    }

    pub fn try_harder(&mut self, index: usize, scheduler: &Scheduler) {
        let function = &mut self.functions[index];
        let Some(timeout) = function.longer_timeout() else { return };
        let lowered = front_end::lower(&self.unit, &self.unit.functions[index], &self.settings);
        let Some(work) = lowered.work else { return };
        let key = work.key;
        let engine = engine::Settings { timeout, ..self.settings.engine.clone() };
        let task = scheduler.resubmit(work, engine);
        function.restart(Run::new(key, Ok(task), timeout, Priority::Urgent));
    }

    /// Starts a function that waits for a save or a request.
    pub fn verify(&mut self, index: usize, scheduler: &Scheduler, priority: Priority) {
        let function = &mut self.functions[index];
        if function.wait().is_none() {
            return;
        }
        let lowered = front_end::lower(&self.unit, &self.unit.functions[index], &self.settings);
        let Some(work) = lowered.work else { return };
        let previous_squeezer = function.last_squeezer.clone();
        let engine = engine::Settings { previous_squeezer, ..self.settings.engine.clone() };
        let (key, timeout) = (work.key, engine.timeout);
        let task = scheduler.submit(work, engine, priority);
        function.restart(Run::new(key, Ok(task), timeout, priority));
    }
}

/// Lowers the functions that could not be kept from the last version, and starts their runs.
struct Renewal<'a> {
    unit: &'a Unit,
    settings: &'a Settings,
    remains: Remains<'a>,
    solving: Solving,
    scheduler: &'a Scheduler,
}

impl Renewal<'_> {
    fn renew(&mut self, defined: &DefinedFunction, priority: Priority) -> Function {
        crate::log::note(|| format!("lowering {}", defined.name));
        let last_squeezer = self.remains.squeezers.remove(&defined.name);
        let Lowered { subject, work } = front_end::lower(self.unit, defined, self.settings);
        let run = work.map(|work| {
            if let Some(&run) = self.remains.runs.get(&work.key) {
                return run.clone();
            }
            let previous_squeezer = last_squeezer.clone();
            let engine = engine::Settings { previous_squeezer, ..self.settings.engine.clone() };
            let (key, timeout) = (work.key, engine.timeout);
            let task = match self.solving {
                Solving::Now => Ok(self.scheduler.submit(work, engine, priority)),
                Solving::InBackground => Ok(self.scheduler.submit(work, engine, Priority::Idle)),
                Solving::Later(wait) => self.scheduler.recall(key, &engine).ok_or(wait),
            };
            Run::new(key, task, timeout, priority)
        });
        Function::new(subject, defined.fingerprint, run, last_squeezer)
    }
}
