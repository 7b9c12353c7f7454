//! Verifies each function under the invariants, and holds back a failure until a run from the
//! module's first state shows it.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::sequence::{adopt, depends_on};
use super::witness::Witness;
use super::{Finding, Host, Query, Reply, Study};
use crate::contract::knowledge::Knowledge;
use crate::contract::requirements;
use crate::engine::Purpose;
use crate::lower::{Notes, StepContracts, Task};
use crate::outcome::{CheckOutcome, Outcome, Unknown};
use crate::program::{BinaryOp, CheckId, Expr, Program};
use crate::report::Subject;
use crate::syntax::{DefinedFunction, FunctionId, Unit};

/// One function on its way to a verdict.
pub(super) struct Case {
    pub subject: Subject,
    pub notes: Notes,
    pub program: Option<Program>,
    /// Its program has been submitted for its verdict.
    pub is_submitted: bool,
    pub outcome: Option<Outcome>,
    pub is_final: bool,
    /// Its inputs are, in part, what earlier calls have left.
    pub has_history: bool,
    /// Some check fails from a state that meets the invariants, and no calls are known to lead there.
    pub has_doubt: bool,
    pub witness: Option<Witness>,
    /// For checks of a helper, whether they are proved to fail whenever they are reached.
    pub always_fails: BTreeMap<usize, bool>,
}

impl Case {
    fn checks(&self) -> &[CheckOutcome] {
        self.outcome.as_ref().map_or(&[], |outcome| &outcome.checks)
    }

    /// Takes a newer outcome of its program. The failures that calls have shown stand.
    fn update(&mut self, mut outcome: Outcome) {
        if self.has_history {
            self.has_doubt = hold_back(&mut outcome, &self.notes);
        }
        for (index, old) in self.checks().iter().enumerate() {
            match outcome.checks.get_mut(index) {
                Some(new) if is_violated(old) => *new = old.clone(),
                Some(_) => {}
                None => outcome.checks.push(old.clone()),
            }
        }
        self.outcome = Some(outcome);
    }
}

fn is_violated(check: &CheckOutcome) -> bool {
    matches!(check, CheckOutcome::Violated(_))
}

pub(super) struct Verification<'v> {
    pub study: &'v Study,
    pub unit: &'v Unit,
    pub knowledge: &'v Knowledge,
    wanted: &'v [FunctionId],
    host: &'v mut dyn Host,
    pub cases: BTreeMap<FunctionId, Case>,
    pending: BTreeMap<usize, (FunctionId, Purpose)>,
    /// By ticket, the check whose opposite is to be proved.
    inverted: BTreeMap<usize, usize>,
    pub step_contracts: StepContracts,
}

impl Study {
    pub(super) fn verify(
        &self,
        unit: &Unit,
        knowledge: &Knowledge,
        wanted: &[FunctionId],
        host: &mut dyn Host,
    ) -> Option<()> {
        let (cases, pending, inverted, step_contracts) = Default::default();
        let mut work = Verification {
            study: self,
            unit,
            knowledge,
            wanted,
            host,
            cases,
            pending,
            inverted,
            step_contracts,
        };
        let reached =
            wanted.iter().filter_map(|id| self.reaches.get(id)).flat_map(|it| &it.functions);
        let mut helpers: BTreeSet<FunctionId> =
            reached.filter(|id| self.helpers.contains(id)).copied().collect();
        let callers = helpers.iter().flat_map(|&helper| self.callers_of(helper));
        // The first is the one that is being edited, if any is. A helper's failures show in its callers.
        let first = wanted.first().copied();
        let mut nearest: Vec<FunctionId> = first
            .filter(|id| helpers.contains(id))
            .into_iter()
            .flat_map(|id| self.callers_of(id))
            .collect();
        nearest.sort_by_key(|id| self.reaches[id].size);
        let all = first.into_iter().chain(nearest).chain(wanted.iter().copied()).chain(callers);
        for id in all.chain(helpers.clone()) {
            if !work.host.is_waiting() {
                return None;
            }
            work.start(id);
            // Lowering all the others takes seconds, which its verdict must not wait for.
            while let Some(reply) = work.host.reply_at_hand() {
                work.receive(reply);
            }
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
        callers.map(|(id, _)| id).filter(|id| !self.survey.presumed.contains(id))
    }
}

impl<'v> Verification<'v> {
    /// `None` for a function in a header, which is not verified.
    pub fn defined(&self, id: FunctionId) -> Option<&'v DefinedFunction> {
        self.unit.functions.iter().find(|function| function.id == id)
    }

    fn start(&mut self, id: FunctionId) {
        let Some(defined) = self.defined(id).filter(|_| !self.cases.contains_key(&id)) else {
            return;
        };
        let (knowledge, options) = (self.study.narrowed(self.knowledge, id), &self.study.options);
        let (subject, program, notes) =
            Subject::lower_for(self.unit, defined, options, knowledge, Task::Verify);
        let is_helper = self.study.helpers.contains(&id);
        let has_history =
            !is_helper && !notes.state.is_empty() && !states_its_state(self.unit, id, &notes);
        let is_final = program.is_none();
        let first = if has_history { Purpose::Glance } else { Purpose::Verdict };
        let case = Case {
            subject,
            notes,
            program,
            is_submitted: false,
            outcome: None,
            is_final,
            has_history,
            has_doubt: false,
            witness: None,
            always_fails: BTreeMap::new(),
        };
        self.cases.insert(id, case);
        if !is_helper {
            self.submit(id, first);
        }
        self.publish(id);
    }

    /// Returns whether the function has a program for the purpose.
    pub fn submit(&mut self, function: FunctionId, purpose: Purpose) -> bool {
        if purpose == Purpose::Runs {
            let witness = self.witness(function);
            self.cases.entry(function).and_modify(|case| case.witness = witness);
        }
        let Some(case) = self.cases.get_mut(&function) else { return false };
        let program = match purpose {
            Purpose::Glance => case.program.clone(),
            Purpose::Verdict if std::mem::replace(&mut case.is_submitted, true) => None,
            Purpose::Verdict => case.program.as_ref().map(|it| without_failures(it, case.checks())),
            _ => case.witness.as_ref().map(|witness| witness.program.clone()),
        };
        let Some(program) = program else { return false };
        let ticket = self.host.submit(Query { program, purpose, function });
        self.pending.insert(ticket, (function, purpose));
        true
    }

    /// Asks, once, whether a check of the function fails in every run that reaches it.
    pub fn submit_opposite(&mut self, function: FunctionId, check: usize) {
        let Some(case) = self.cases.get_mut(&function) else { return };
        if let Some(program) = &case.program
            && let Entry::Vacant(answer) = case.always_fails.entry(check)
        {
            answer.insert(false);
            let (program, purpose) = (with_opposite(program, check), Purpose::Invariants);
            let ticket = self.host.submit(Query { program, purpose, function });
            self.pending.insert(ticket, (function, purpose));
            self.inverted.insert(ticket, check);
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

    fn receive(&mut self, Reply { ticket, outcome, is_final }: Reply) {
        let Some(&(id, purpose)) = self.pending.get(&ticket) else { return };
        let Some(case) = self.cases.get_mut(&id) else { return };
        match purpose {
            _ if let Some(&check) = self.inverted.get(&ticket) => {
                case.always_fails
                    .insert(check, matches!(outcome.checks[check], CheckOutcome::Proved(_)));
            }
            Purpose::Runs | Purpose::Calls if !is_final => return,
            Purpose::Runs | Purpose::Calls => adopt(self.unit, case, outcome),
            _ => case.update(outcome),
        }
        if is_final {
            self.pending.remove(&ticket);
        }
        if self.study.helpers.contains(&id) {
            return;
        }
        if is_final && !self.next_stages(id, purpose).into_iter().any(|next| self.submit(id, next))
        {
            self.cases.entry(id).and_modify(|case| case.is_final = true);
        }
        self.publish(id);
    }

    /// What to try after `done`, best first. A few runs come before the slow proofs, since they find
    /// most failures. They also test a proof that rests on guesses about the state.
    fn next_stages(&self, id: FunctionId, done: Purpose) -> Vec<Purpose> {
        let case = &self.cases[&id];
        let is_open = case.checks().iter().any(|check| matches!(check, CheckOutcome::Unknown(_)));
        let has_failed = case.checks().iter().any(is_violated);
        match done {
            Purpose::Glance if is_open => vec![Purpose::Runs, Purpose::Verdict],
            Purpose::Glance if case.notes.has_guessed_state => vec![Purpose::Runs],
            Purpose::Runs if is_open => vec![Purpose::Verdict],
            Purpose::Verdict if case.has_doubt || is_open && !has_failed => vec![Purpose::Calls],
            _ => Vec::new(),
        }
    }
}

/// Assumes the checks that are known to fail, which leaves the others as they are.
fn without_failures(program: &Program, outcomes: &[CheckOutcome]) -> Program {
    let fails = |check: CheckId| outcomes.get(check.index()).is_some_and(is_violated);
    program.with_claims(|check, holds| (!fails(check)).then(|| holds.clone()))
}

/// Claims that one check fails, and assumes the others.
fn with_opposite(program: &Program, wanted: usize) -> Program {
    let opposite = |holds: &Expr| Expr::binary(BinaryOp::Eq, holds.clone(), Expr::Const(0));
    let program =
        program.with_claims(|check, holds| (check.index() == wanted).then(|| opposite(holds)));
    Program { annotation: None, ..program }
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

/// A failure from a state that meets the invariants may be from one that no calls lead to. Returns
/// whether there was any.
fn hold_back(outcome: &mut Outcome, notes: &Notes) -> bool {
    let mut has_held = false;
    for check in &mut outcome.checks {
        if matches!(check, CheckOutcome::Violated(run) if depends_on(run, &notes.state)) {
            *check = CheckOutcome::Unknown(Unknown {
                reason: "no invariant found that rules out a failure".into(),
                safe_up_to: None,
                advice: "No sequence of calls was found to fail here. A `requires` can state what \
                         the module's other functions ensure."
                    .into(),
            });
            has_held = true;
        }
    }
    has_held
}
