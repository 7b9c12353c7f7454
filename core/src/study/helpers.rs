//! Judges a static function by its calls. Each entry point that reaches it has a copy of each of its
//! checks, for each call.

use super::entry_points::{Case, Verification};
use super::sequence::move_run;
use crate::engine::Purpose;
use crate::outcome::{CheckOutcome, Method, Outcome, ProofSummary, Unknown};
use crate::program::CheckKind;
use crate::report::PlacedCheck;
use crate::source::Span;
use crate::syntax::FunctionId;

/// What the callers have found of one check.
#[derive(Default)]
struct Copies {
    /// Some entry point reaches the helper in a way that has no copies.
    are_incomplete: bool,
    is_proved_somewhere: bool,
    needs_invariants: bool,
    unknown: Option<Unknown>,
    /// Each is an entry point, and the index of one of its checks.
    violated: Vec<(FunctionId, usize)>,
}

impl Copies {
    fn are_proved(&self) -> bool {
        !self.are_incomplete && self.unknown.is_none() && self.violated.is_empty()
    }
}

fn written_at(check: &PlacedCheck) -> (CheckKind, Span) {
    (check.kind, check.origin.unwrap_or(check.span))
}

impl Verification<'_> {
    /// Returns whether the helper's verdict is final.
    pub fn judge_helper(&mut self, helper: FunctionId) -> bool {
        let callers: Vec<FunctionId> = self.study.callers_of(helper).collect();
        let Some(case) = self.cases.get(&helper).filter(|case| !case.is_final) else { return true };
        // A squeezer that proves a stated claim is worth showing where the claim is.
        let is_claim = |check: &PlacedCheck| {
            matches!(check.kind, CheckKind::Assert | CheckKind::Invariant) && check.origin.is_none()
        };
        let makes_claims =
            case.subject.checks.iter().any(is_claim) || !case.subject.annotations.is_empty();
        let is_waiting = callers.iter().any(|id| self.cases.get(id).is_some_and(|it| !it.is_final));
        let copies: Vec<Copies> = match is_waiting {
            true => Vec::new(),
            false => {
                case.subject.checks.iter().map(|it| self.copies(helper, &callers, it)).collect()
            }
        };
        let is_undecided = |it: &Copies| !it.are_proved() && it.violated.is_empty();
        if makes_claims || copies.iter().any(is_undecided) {
            self.submit(helper, Purpose::Verdict);
        } else if !copies.iter().all(Copies::are_proved)
            && case.outcome.is_none()
            && !self.is_pending(helper)
        {
            // It is only to tell whether the helper or its caller is at fault.
            self.submit(helper, Purpose::Glance);
        }
        if !self.is_pending(helper) {
            for check in (0..copies.len()).filter(|&check| is_undecided(&copies[check])) {
                let Case { subject, outcome, .. } = &self.cases[&helper];
                let fails = outcome.as_ref().map(|it| &it.checks[check]);
                // An assertion that always fails marks a place that is not to be reached.
                if matches!(fails, Some(CheckOutcome::Violated(_)))
                    && subject.checks[check].kind == CheckKind::Bounds
                {
                    self.submit_opposite(helper, check);
                }
            }
        }
        if is_waiting || self.is_pending(helper) {
            return false;
        }
        let Some(mut case) = self.cases.remove(&helper) else { return true };
        let mut outcome = case.outcome.take().unwrap_or_else(|| {
            let open = CheckOutcome::Unknown(unknown_caller());
            Outcome { checks: vec![open; copies.len()], ..Outcome::default() }
        });
        let is_alone = !outcome.proofs.is_empty();
        if outcome
            .checks
            .iter()
            .zip(&copies)
            .any(|(own, copies)| copies.are_proved() && !matches!(own, CheckOutcome::Proved(_)))
        {
            let names = callers.iter().map(|&id| format!("`{}`", self.unit.function_name(id)));
            let names = names.collect::<Vec<_>>().join(", ");
            let assumptions = &mut case.subject.assumptions;
            assumptions.retain(|_| is_alone);
            assumptions.push(format!(
                "it is called only by way of {names}, under their assumptions (inferred)"
            ));
        }
        for (index, copies) in copies.into_iter().enumerate() {
            self.judge_check(&mut case, &mut outcome, index, copies);
        }
        self.cases.insert(helper, Case { outcome: Some(outcome), is_final: true, ..case });
        self.publish(helper);
        true
    }

    fn copies(&self, helper: FunctionId, callers: &[FunctionId], check: &PlacedCheck) -> Copies {
        let are_incomplete = self.study.survey.presumed.contains(&helper) || callers.is_empty();
        let mut copies = Copies { are_incomplete, ..Copies::default() };
        for id in callers {
            let Some(caller) = self.cases.get(id).filter(|it| it.subject.unsupported.is_none())
            else {
                copies.are_incomplete = true;
                continue;
            };
            copies.are_incomplete |= self.hides(*id, caller, helper);
            let Some(outcome) = &caller.outcome else { continue };
            let own = caller.subject.checks.iter().zip(&outcome.checks).enumerate();
            for (index, (_, verdict)) in
                own.filter(|(_, (it, _))| written_at(it) == written_at(check))
            {
                match verdict {
                    CheckOutcome::Proved(proof) => {
                        let proof = &outcome.proofs[*proof];
                        copies.are_incomplete |=
                            proof.uses_summaries && !caller.subject.contracts.is_empty();
                        copies.needs_invariants |= proof.method != Method::Direct;
                        copies.is_proved_somewhere |=
                            caller.subject.checks[index].message == check.message;
                    }
                    CheckOutcome::Violated(_) => copies.violated.push((*id, index)),
                    CheckOutcome::Unknown(unknown) => copies.unknown = Some(unknown.clone()),
                }
            }
            let is_silenced = |it: &PlacedCheck| written_at(it) == written_at(check);
            copies.are_incomplete |= caller.subject.silenced.iter().any(is_silenced);
        }
        copies
    }

    /// Whether the entry point may reach the helper through a callee that it leaves out, or whose
    /// checks it takes as one for the sake of a contract.
    fn hides(&self, id: FunctionId, caller: &Case, helper: FunctionId) -> bool {
        let reaches = &self.study.reaches;
        reaches[&id].functions.iter().filter(|&&other| other != id).any(|other| {
            let has_contract = self.unit.function(*other).is_ok_and(|it| it.contract.is_some());
            (has_contract || caller.notes.skipped.contains(other))
                && reaches[other].functions.contains(&helper)
        })
    }

    fn judge_check(
        &mut self,
        case: &mut Case,
        outcome: &mut Outcome,
        index: usize,
        copies: Copies,
    ) {
        let own = &outcome.checks[index];
        let fails_anyhow = matches!(own, CheckOutcome::Violated(run)
            if run.inputs.iter().all(|input| !run.depends_on(&input.name)))
            || case.always_fails.get(&index) == Some(&true);
        // The helper alone is taken to have inputs that do not overlap, which a call may belie.
        let fails_anyhow = fails_anyhow && !copies.is_proved_somewhere;
        let is_its_own = case.subject.checks[index].origin.is_none() && !copies.is_proved_somewhere;
        let is_same = |&(id, at): &(FunctionId, usize)| {
            self.cases[&id].subject.checks[at].message == case.subject.checks[index].message
        };
        outcome.checks[index] = if matches!(own, CheckOutcome::Proved(_)) {
            return;
        } else if copies.are_proved() {
            let method = if copies.needs_invariants { Method::Invariant } else { Method::Direct };
            let proof = ProofSummary {
                method,
                squeezer: None,
                invariants: Vec::new(),
                uses_summaries: false,
            };
            outcome.proofs.push(proof);
            CheckOutcome::Proved(outcome.proofs.len() - 1)
        } else if is_its_own && copies.violated.iter().any(is_same) {
            let same: Vec<_> = copies.violated.into_iter().filter(is_same).collect();
            self.take_failure(case, index, &same)
        } else if !copies.violated.is_empty() {
            CheckOutcome::Unknown(Unknown {
                reason: "a call can fail it".into(),
                safe_up_to: None,
                advice: "The failure is shown at that call.".into(),
            })
        } else if fails_anyhow {
            return;
        } else {
            CheckOutcome::Unknown(copies.unknown.unwrap_or_else(unknown_caller))
        };
    }

    /// Makes the callers' failures of one check the helper's, so that the fault has one squiggle.
    fn take_failure(
        &mut self,
        case: &mut Case,
        index: usize,
        failures: &[(FunctionId, usize)],
    ) -> CheckOutcome {
        let mut taken = CheckOutcome::Unknown(unknown_caller());
        for &(id, at) in failures.iter().rev() {
            let Some(Case { subject, outcome: Some(outcome), .. }) = self.cases.get_mut(&id) else {
                continue;
            };
            let CheckOutcome::Violated(run) = &mut outcome.checks[at] else { continue };
            let mut copy = run.clone();
            (copy.remarks.entry, copy.remarks.is_echo) = (Some(subject.name.to_string()), false);
            run.remarks.is_echo = true;
            move_run(&mut copy, subject, &mut case.subject);
            case.subject.checks[index].depends_on_guess = subject.checks[at].depends_on_guess;
            taken = CheckOutcome::Violated(copy);
            self.publish(id);
        }
        taken
    }
}

fn unknown_caller() -> Unknown {
    Unknown {
        reason: "a caller that is not verified".into(),
        safe_up_to: None,
        advice: "A `requires` can state what its callers ensure.".into(),
    }
}
