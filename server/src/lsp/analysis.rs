//! The functions of one version of a document, and what is known of each.

use std::cell::LazyCell;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use squeeze_core::engine;
use squeeze_core::report::{Counterexample, FunctionReport, Subject, Verdict};
use squeeze_core::syntax::{DefinedFunction, Unit};

use super::function::{Basis, Function, News, Run, Solving, Source, Wait};
use super::inheritance::{self, Inheritance, Remains};
use super::positions::touches;
use super::studied::Studying;
use crate::edits::Edit;
use crate::front_end::{self, Lowered};
use crate::helpers;
use crate::schedule::{Priority, Scheduler};
use crate::settings::Settings;
use crate::trial::{Trial, Version};

pub struct Analysis {
    pub unit: Arc<Unit>,
    pub settings: Settings,
    pub scheduler: Arc<Scheduler>,
    pub solving: Solving,
    /// One for each of the unit's.
    pub functions: Vec<Function>,
    /// Likewise. Those that the last edit touched are urgent.
    pub priorities: Vec<Priority>,
    pub studying: Studying,
    /// The edits that have been put on trial, each with whether it makes no verdict worse.
    pub trials: Vec<(Vec<Edit>, Arc<OnceLock<bool>>)>,
}

impl Analysis {
    pub fn new(version: Version, previous: Option<Analysis>, solving: Solving) -> Analysis {
        let Version { unit, settings, scheduler } = version.clone();
        let has_same_engine =
            previous.as_ref().is_some_and(|old| old.settings.engine == settings.engine);
        let (mut inheritance, studying, is_apart) = match previous {
            Some(old) => {
                let before = inheritance::Version { unit: &old.unit, settings: &old.settings };
                let after = inheritance::Version { unit: &unit, settings: &settings };
                let inheritance = Inheritance::new(old.functions, before, after);
                let is_apart = old.studying.is_decided() && inheritance.is_apart(&old.unit, &unit);
                (inheritance, Some(old.studying), is_apart)
            }
            None => (Inheritance::default(), None, false),
        };
        let keep = |defined| inheritance.keep(defined, &unit, solving);
        let kept: Vec<_> = unit.functions.iter().map(keep).collect();
        let mut renewed = kept.iter().zip(&unit.functions).filter(|(kept, _)| kept.is_none());
        let is_foreseen = is_apart && renewed.all(|(_, it)| inheritance.expects_alone(&it.name));
        let studying = Studying::start(version, studying, has_same_engine, is_foreseen);
        let priority = |defined: &DefinedFunction| match inheritance.is_edited(defined.span) {
            true => Priority::Urgent,
            false => Priority::Normal,
        };
        let remains = inheritance.remains();
        let mut renewal =
            Renewal { unit: &unit, settings: &settings, remains, solving, scheduler: &scheduler };
        let functions = kept.into_iter().zip(&unit.functions).map(|(kept, defined)| {
            kept.unwrap_or_else(|| match inheritance.expects_alone(&defined.name) {
                true => renewal.alone(defined, priority(defined)),
                false => renewal.undecided(defined),
            })
        });
        let functions = functions.collect();
        let priorities = unit.functions.iter().map(priority).collect();
        let trials = Vec::new();
        Analysis { unit, settings, scheduler, solving, functions, priorities, studying, trials }
    }

    pub fn version(&self) -> Version {
        let (unit, scheduler) = (Arc::clone(&self.unit), Arc::clone(&self.scheduler));
        Version { unit, settings: self.settings.clone(), scheduler }
    }

    pub fn renewal<'a>(&'a self, remains: Remains<'a>) -> Renewal<'a> {
        let Analysis { unit, settings, scheduler, solving, .. } = self;
        Renewal { unit, settings, remains, solving: *solving, scheduler }
    }

    pub fn trial<T: Default>(&self, priority: Priority, result: &Arc<OnceLock<T>>) -> Trial<T> {
        let verdicts = self.functions.iter().map(|function| function.summary.verdict);
        let verdicts = verdicts.map(|each| each.filter(|&verdict| verdict != Verdict::Verifying));
        Trial::new(self.version(), verdicts.collect(), priority, result)
    }

    /// Takes in what the scheduler and the study have found since the last call.
    pub fn poll(&mut self) -> News {
        let news = self.poll_study();
        self.functions.iter_mut().map(Function::poll).fold(news, News::max)
    }

    /// How many functions are being verified. One stands for a plan that is being made.
    pub fn pending(&self) -> usize {
        let pending = self.functions.iter().filter(|function| function.is_pending()).count();
        pending.max(usize::from(!self.studying.is_planned()))
    }

    /// Whether some function waits for a save, or may do once the plan has come.
    pub fn awaits_save(&self) -> bool {
        let may_wait = self.solving == Solving::Later(Wait::Save) && !self.studying.is_decided();
        may_wait || self.functions.iter().any(|function| function.wait() == Some(Wait::Save))
    }

    pub fn subjects(&self) -> impl Iterator<Item = &Subject> + Clone {
        self.functions.iter().map(|function| &function.subject)
    }

    /// Brings up to date the summaries that speak of callees.
    pub fn summarise(&mut self) {
        let is_dependent = |function: &Function| {
            !function.subject.contracts.is_empty()
                || function.failures().any(Counterexample::is_shown_in_helper)
        };
        let dependent =
            self.functions.iter().enumerate().filter(|(_, function)| is_dependent(function));
        let reports = LazyCell::new(|| self.reports());
        let summary = |(index, function): (usize, &Function)| {
            let helpers = helpers::showing_failures_of(&reports[index], self.subjects());
            (index, function.summary_of(&reports[index], &helpers))
        };
        let summaries: Vec<_> = dependent.map(summary).collect();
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

    pub fn hurry(&self, index: usize) {
        match self.functions[index].pending_task() {
            Some(task) => self.scheduler.hurry(task),
            None => self.hurry_study(index),
        }
    }

    pub fn try_harder(&mut self, index: usize) {
        let Some(timeout) = self.functions[index].longer_timeout() else { return };
        let function = &mut self.functions[index];
        if function.basis != Basis::Alone {
            function.restart(Run::new(None, Source::Study, timeout, Priority::Urgent));
            return self.restart_study();
        }
        let lowered = front_end::lower(&self.unit, &self.unit.functions[index], &self.settings);
        let Some(work) = lowered.work else { return };
        let key = work.key;
        let engine = engine::Settings { timeout, ..self.settings.engine.clone() };
        let task = self.scheduler.resubmit(work, engine);
        function.restart(Run::new(Some(key), Source::Task(task), timeout, Priority::Urgent));
    }

    /// Starts those of the functions that wait for a save or a request.
    pub fn verify(&mut self, mut indices: Vec<usize>, priority: Priority) {
        indices.retain(|&index| self.functions[index].wait().is_some());
        let (timeout, mut needs_study) = (self.settings.engine.timeout, false);
        for index in indices {
            if self.functions[index].basis == Basis::Alone {
                self.verify_alone(index, timeout, priority);
            } else {
                self.functions[index].restart(Run::new(None, Source::Study, timeout, priority));
                needs_study = true;
            }
        }
        if needs_study {
            self.restart_study();
        }
    }

    fn verify_alone(&mut self, index: usize, timeout: Duration, priority: Priority) {
        let function = &mut self.functions[index];
        let lowered = front_end::lower(&self.unit, &self.unit.functions[index], &self.settings);
        let Some(work) = lowered.work else { return };
        let previous_squeezer = function.last_squeezer.clone();
        let engine = engine::Settings { previous_squeezer, ..self.settings.engine.clone() };
        let key = work.key;
        let task = self.scheduler.submit(work, engine, priority);
        function.restart(Run::new(Some(key), Source::Task(task), timeout, priority));
    }

    /// What has no verdict yet then waits until it is edited or asked for.
    pub fn stop(&mut self) {
        self.poll();
        self.trials.clear();
        self.studying.stop();
        self.functions.iter_mut().for_each(Function::stop);
    }
}

/// Makes the functions that could not be kept from the last version.
pub struct Renewal<'a> {
    unit: &'a Unit,
    settings: &'a Settings,
    remains: Remains<'a>,
    solving: Solving,
    scheduler: &'a Scheduler,
}

impl Renewal<'_> {
    /// Lowers the function, and starts its run.
    pub fn alone(&mut self, defined: &DefinedFunction, priority: Priority) -> Function {
        crate::log::note(|| format!("lowering {}", defined.name));
        let last_squeezer = self.remains.squeezers.remove(&defined.name);
        let Lowered { subject, work } = front_end::lower(self.unit, defined, self.settings);
        let run = work.map(|work| {
            if let Some(&run) = self.remains.runs.get(&work.key) {
                return run.clone();
            }
            let previous_squeezer = last_squeezer.clone();
            let engine = engine::Settings { previous_squeezer, ..self.settings.engine.clone() };
            let (key, timeout, scheduler) = (work.key, engine.timeout, self.scheduler);
            let source = match self.solving {
                Solving::Now => Source::Task(scheduler.submit(work, engine, priority)),
                Solving::InBackground => {
                    Source::Task(scheduler.submit(work, engine, Priority::Idle))
                }
                Solving::Later(wait) => {
                    scheduler.recall(key, &engine).map_or(Source::Waiting(wait), Source::Task)
                }
            };
            Run::new(Some(key), source, timeout, priority)
        });
        Function::new(subject, defined, Basis::Alone, run, last_squeezer)
    }

    /// Holds the function's place until the plan comes.
    fn undecided(&mut self, defined: &DefinedFunction) -> Function {
        let last_squeezer = self.remains.squeezers.remove(&defined.name);
        Function::new(Subject::empty(defined), defined, Basis::Undecided, None, last_squeezer)
    }
}
