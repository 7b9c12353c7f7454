//! Runs a study to its end, for those who want only its last word on each function.

use std::collections::BTreeMap;

use squeeze_core::engine::Settings;
use squeeze_core::study::{Finding, Inferences, Study};
use squeeze_core::syntax::{FunctionId, Unit};

use super::{Client, Effort, Priority, Scheduler, StudyHost, Task, Work};

#[derive(Default)]
pub struct Studied {
    pub findings: BTreeMap<FunctionId, (Finding, Effort)>,
    pub inferences: Inferences,
}

pub struct Collector<'a> {
    pub scheduler: &'a Scheduler,
    pub settings: &'a Settings,
    pub priority: Priority,
    pub is_wanted: &'a dyn Fn() -> bool,
}

struct Collection<'a> {
    collector: &'a Collector<'a>,
    findings: BTreeMap<FunctionId, (Finding, Effort)>,
}

impl Collector<'_> {
    /// `None` if it is no longer wanted.
    pub fn run(&self, study: &Study, unit: &Unit, wanted: &[FunctionId]) -> Option<Studied> {
        let mut collection = Collection { collector: self, findings: BTreeMap::new() };
        let inferences =
            study.run(unit, wanted, &mut StudyHost::new(self.settings.engine, &mut collection))?;
        Some(Studied { findings: collection.findings, inferences })
    }
}

impl Client for Collection<'_> {
    fn is_waiting(&self) -> bool {
        (self.collector.is_wanted)()
    }

    fn start(&mut self, work: Work, _: FunctionId) -> Option<Task> {
        let Collector { scheduler, settings, priority, .. } = *self.collector;
        Some(scheduler.submit(work, settings.clone(), priority))
    }

    fn publish(&mut self, finding: Finding, effort: Effort) {
        self.findings.insert(finding.function, (finding, effort));
    }
}
