//! Makes the program in which a function is called after a sequence of others.

use std::collections::BTreeMap;

use super::entry_points::Verification;
use crate::contract::knowledge::{Knowledge, Role};
use crate::lower::{History, Notes, Task};
use crate::program::Program;
use crate::report::Subject;
use crate::syntax::FunctionId;

pub(super) struct Witness {
    pub subject: Subject,
    pub notes: Notes,
    pub history: History,
    pub roles: BTreeMap<FunctionId, Role>,
    pub program: Program,
    /// The names of the globals that the calls start from.
    pub globals: Vec<String>,
}

impl Verification<'_> {
    /// A module that is too large for one program has fewer of its calls in it.
    pub fn witness(&self, id: FunctionId) -> Option<Witness> {
        let (case, defined) = (self.cases.get(&id)?, self.defined(id)?);
        let mut history = self.study.history_of(self.unit, id, &case.notes.objects)?;
        history.contracts = self.step_contracts.clone();
        let knowledge = Knowledge { invariants: Vec::new(), ..self.knowledge.clone() };
        loop {
            let (options, task) = (&self.study.options, Task::Reach(&history));
            let (subject, program, notes) =
                Subject::lower_for(self.unit, defined, options, knowledge.clone(), task);
            if subject.unsupported.is_none() || history.steps.is_empty() {
                let program = Program { annotation: None, ..program? };
                let globals =
                    knowledge.governed_globals.iter().filter_map(|&it| self.unit.global(it).ok());
                let globals = globals.map(|global| global.name.to_string()).collect();
                return Some(Witness {
                    subject,
                    notes,
                    history,
                    roles: knowledge.roles,
                    program,
                    globals,
                });
            }
            history.steps.truncate(history.steps.len() / 2);
        }
    }
}
