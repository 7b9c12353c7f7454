//! Checks a squeezer that was given, by the user or by an earlier run, in place of a search.

use super::track::{Search, Track};
use super::verifier::Verifier;
use crate::budget;
use crate::outcome::{Binding, Rejection};
use crate::program::CheckId;
use crate::proof::Proof;
use crate::proof::squeezer::{Broken, Certificate, Condition, split_annotation};
use crate::search::runner::{Visit, step};
use crate::search::squeezers::{about_cells_removed_by, above_base, prove_with_base};
use crate::system::{Dialect, ENTRY, Scope, System};

/// The base of an annotation that names none.
const DEFAULT_BASE: u32 = 2;

impl Track {
    /// Checks a squeezer in the setting in which that search would have checked one of its own.
    pub fn check_given(
        &mut self,
        verifier: &Verifier,
        annotation: &str,
        goals: &[CheckId],
        search: Search,
    ) -> Result<Proof, Rejection> {
        let syntax = |message| Rejection {
            condition: Condition::Syntax.name().into(),
            message,
            state: Vec::new(),
        };
        let (base, code) = split_annotation(annotation).map_err(syntax)?;
        let base = base.unwrap_or(DEFAULT_BASE);
        let quantified = if search.with_cell_facts {
            self.guess_cell_facts(verifier.program)
        } else {
            Vec::new()
        };
        let facts = about_cells_removed_by(self.system(), &quantified, code);
        let support =
            above_base(&self.checker, &self.checker.rule(goals, search.lookahead), base, facts);
        let certificate = Certificate {
            code: without_indent(code),
            base,
            support,
            within_base: None,
            lookahead: search.lookahead,
        };
        prove_with_base(&mut self.checker, goals, certificate)
            .map_err(|broken| rejection(self.system(), &broken, base))
    }
}

/// The lines after the first still have the indent of the comment that they stood in.
fn without_indent(code: &str) -> String {
    let indent_of = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let later = code.lines().skip(1).filter(|line| !line.trim().is_empty());
    let indent = later.map(indent_of).min().unwrap_or(0);
    code.lines().map(|line| &line[indent.min(indent_of(line))..]).collect::<Vec<_>>().join("\n")
}

fn rejection(system: &System, broken: &Broken, base: u32) -> Rejection {
    let message = match (&broken.detail, broken.condition) {
        (Some(_), _) if budget::is_spent() => {
            "the time limit struck while it was being checked".to_string()
        }
        (Some(detail), _) => detail.clone(),
        (None, Condition::Base) => format!("a check fails on arrays no longer than {base}"),
        (None, Condition::Rank) => "it does not make the arrays shorter".to_string(),
        (None, Condition::InitialAnchor) => {
            "it maps the start of a run to a state that no run on a legal, shorter input reaches"
                .to_string()
        }
        (None, Condition::Simulation) => {
            "the squeezed run cannot follow the run's next steps".to_string()
        }
        (None, _) => "the run fails from here, but the squeezed run does not".to_string(),
    };
    Rejection {
        condition: broken.condition.name().into(),
        message,
        state: state(system, broken).unwrap_or_default(),
    }
}

fn state(system: &System, broken: &Broken) -> Option<Vec<Binding>> {
    let (cut, values) = broken.witness.clone()?;
    let mut visit = Visit { cut, values };
    if cut == ENTRY {
        match step(system, &visit) {
            Some(arrival) => visit = arrival,
            None => return Some(system.inputs_as_bindings(&visit.values)),
        }
    }
    Some(Scope::new(system, visit.cut, Dialect::Annotation).bindings(&visit.values))
}
