//! Verifies each function under the invariants, and holds back a failure until a run from the
//! module's first state shows it.

use std::collections::{BTreeMap, BTreeSet};

use super::sequence::{adopt, depends_on};
use super::{Finding, Host, Query, Reply, Study};
use crate::contract::knowledge::Knowledge;
use crate::contract::requirements;
use crate::engine::Purpose;
use crate::lower::{History, Notes, Task};
use crate::outcome::{CheckOutcome, Outcome, Unknown};
use crate::program::Program;
use crate::report::{PlacedCheck, Subject, assume_checks};
use crate::syntax::{DefinedFunction, FunctionId, Unit};

/// One function on its way to a verdict.
pub(super) struct Case {
    pub subject: Subject,
    pub notes: Notes,
    /// Until it is submitted.
    pub program: Option<Program>,
    pub outcome: Option<Outcome>,
    pub is_final: bool,
}

/// The search for calls that lead to one of a function's open checks.
pub(super) struct Witness {
    pub subject: Subject,
    pub notes: Notes,
    pub history: History,
    /// For each check of its program, the index of the function's that it is.
    pub checks: Vec<usize>,
}

pub(super) struct Verification<'v> {
    pub study: &'v Study,
    pub unit: &'v Unit,
    knowledge: &'v Knowledge,
    wanted: &'v [FunctionId],
    host: &'v mut dyn Host,
    pub cases: BTreeMap<FunctionId, Case>,
    pending: BTreeMap<usize, (FunctionId, Option<Witness>)>,
}

impl Study {
    pub(super) fn verify(
        &self,
        unit: &Unit,
        knowledge: &Knowledge,
        wanted: &[FunctionId],
        host: &mut dyn Host,
    ) -> Option<()> {
        let (cases, pending) = Default::default();
        let mut work = Verification { study: self, unit, knowledge, wanted, host, cases, pending };
        let reached =
            wanted.iter().filter_map(|id| self.reaches.get(id)).flat_map(|it| &it.functions);
        let mut helpers: BTreeSet<FunctionId> =
            reached.filter(|id| self.helpers.contains(id)).copied().collect();
        let callers = helpers.iter().flat_map(|&helper| self.callers_of(helper));
        for id in wanted.iter().copied().chain(callers).chain(helpers.clone()) {
            work.start(id);
        }
        loop {
            helpers.retain(|&helper| !work.judge_helper(helper));
            if work.pending.is_empty() {
                return Some(());
            }
            let reply = work.host.next_reply()?;
            work.receive(reply);
        }
    }

    pub(super) fn callers_of(&self, helper: FunctionId) -> impl Iterator<Item = FunctionId> {
        let callers = self.entry_points().filter(move |(_, it)| it.functions.contains(&helper));
        callers.map(|(id, _)| id)
    }
}

impl<'v> Verification<'v> {
    /// `None` for a function in a header, which is not verified.
    fn defined(&self, id: FunctionId) -> Option<&'v DefinedFunction> {
        self.unit.functions.iter().find(|function| function.id == id)
    }

    fn start(&mut self, id: FunctionId) {
        let Some(defined) = self.defined(id).filter(|_| !self.cases.contains_key(&id)) else {
            return;
        };
        let (knowledge, options) = (self.study.narrowed(self.knowledge, id), &self.study.options);
        let (subject, program, notes) =
            Subject::lower_for(self.unit, defined, options, knowledge, Task::Verify);
        let is_final = program.is_none();
        self.cases.insert(id, Case { subject, notes, program, outcome: None, is_final });
        if !self.study.helpers.contains(&id) {
            self.submit(id);
        }
        self.publish(id);
    }

    pub fn submit(&mut self, function: FunctionId) {
        if let Some(program) = self.cases.get_mut(&function).and_then(|case| case.program.take()) {
            let ticket = self.host.submit(Query { program, purpose: Purpose::Verdict, function });
            self.pending.insert(ticket, (function, None));
        }
    }

    pub fn is_pending(&self, id: FunctionId) -> bool {
        self.pending.values().any(|(function, _)| *function == id)
    }

    pub fn publish(&mut self, function: FunctionId) {
        let Some(case) = self.cases.get(&function).filter(|_| self.wanted.contains(&function))
        else {
            return;
        };
        let (subject, outcome, is_final) =
            (case.subject.clone(), case.outcome.clone(), case.is_final);
        self.host.publish(Finding { function, subject, outcome, is_final });
    }

    fn receive(&mut self, Reply { ticket, mut outcome, is_final }: Reply) {
        let Some((id, witness)) = self.pending.remove(&ticket) else { return };
        let Some(case) = self.cases.get_mut(&id) else { return };
        let is_helper = self.study.helpers.contains(&id);
        match (&witness, &mut case.outcome) {
            (Some(witness), Some(own)) if is_final => {
                adopt(self.unit, &mut case.subject, own, witness, outcome);
                case.is_final = true;
            }
            (Some(_), _) => {}
            (None, _) if is_helper => case.outcome = Some(outcome).filter(|_| is_final),
            (None, _) => {
                let is_stated = states_its_state(self.unit, id, &case.notes);
                if !is_stated {
                    hold_back(&mut outcome, &case.notes);
                }
                case.outcome = Some(outcome);
                if is_final && (is_stated || !self.look_for_calls(id)) {
                    self.cases.entry(id).and_modify(|case| case.is_final = true);
                }
            }
        }
        if !is_final {
            self.pending.insert(ticket, (id, witness));
        }
        if !is_helper {
            self.publish(id);
        }
    }

    /// Returns whether a search has started.
    fn look_for_calls(&mut self, id: FunctionId) -> bool {
        let Some((witness, program)) = self.witness(id) else { return false };
        let ticket = self.host.submit(Query { program, purpose: Purpose::Calls, function: id });
        self.pending.insert(ticket, (id, Some(witness)));
        true
    }

    fn witness(&self, id: FunctionId) -> Option<(Witness, Program)> {
        let (case, defined) = (self.cases.get(&id)?, self.defined(id)?);
        let outcome = case.outcome.as_ref().filter(|outcome| !outcome.vacuous)?;
        let is_open = |index: &usize| matches!(outcome.checks[*index], CheckOutcome::Unknown(_));
        if case.notes.state.is_empty() || !(0..outcome.checks.len()).any(|index| is_open(&index)) {
            return None;
        }
        let mut history = self.study.history_of(self.unit, id, &case.notes.objects)?;
        let knowledge = Knowledge { invariants: Vec::new(), ..self.knowledge.clone() };
        let (subject, mut program, notes) = loop {
            let (options, task) = (&self.study.options, Task::Reach(&history));
            match Subject::lower_for(self.unit, defined, options, knowledge.clone(), task) {
                (subject, Some(program), notes) => break (subject, program, notes),
                (subject, ..) if subject.unsupported.is_none() || history.steps.is_empty() => {
                    return None;
                }
                _ => history.steps.truncate(history.steps.len() / 2),
            }
        };
        // A check may have parts here that it lacks under the invariants, and the reverse.
        let counterpart = |check: &PlacedCheck| {
            let own = &case.subject.checks;
            let mut same = (0..own.len()).filter(is_open).filter(|&index| {
                (own[index].kind, own[index].span, own[index].origin)
                    == (check.kind, check.span, check.origin)
            });
            same.clone().find(|&index| own[index].message == check.message).or(same.next())
        };
        let counterparts: Vec<Option<usize>> = subject.checks.iter().map(counterpart).collect();
        let is_settled: Vec<bool> = counterparts.iter().map(Option::is_none).collect();
        assume_checks(&mut program, &is_settled);
        let mut subject = subject;
        let mut is_settled = is_settled.into_iter();
        subject.checks.retain(|_| is_settled.next() == Some(false));
        program.annotation = None;
        let checks: Vec<usize> = counterparts.into_iter().flatten().collect();
        (!checks.is_empty()).then_some((Witness { subject, notes, history, checks }, program))
    }
}

/// Whether a `requires` speaks of the module's state. The function is then meant for any state that
/// meets it.
fn states_its_state(unit: &Unit, id: FunctionId, notes: &Notes) -> bool {
    let contract = unit.function(id).ok().and_then(|function| function.contract.as_ref());
    contract.into_iter().flat_map(requirements).any(|requirement| {
        let text = unit.sources.text(requirement.clause.span);
        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.any(|word| notes.state.iter().any(|name| name == word))
    })
}

/// A failure from a state that meets the invariants may be from one that no calls lead to.
fn hold_back(outcome: &mut Outcome, notes: &Notes) {
    for check in &mut outcome.checks {
        if matches!(check, CheckOutcome::Violated(run) if depends_on(run, &notes.state)) {
            *check = CheckOutcome::Unknown(Unknown {
                reason: "no invariant found that rules out a failure".into(),
                safe_up_to: None,
                advice: "No sequence of calls was found to fail here. A `requires` can state what \
                         the module's other functions ensure."
                    .into(),
            });
        }
    }
}
