//! Decides formulas. This is the only code that knows Z3.
//!
//! Quantifiers and sums are replaced with instances here, not by Z3. The instances follow from the
//! formula, so `Unsat` is a proof, while a model of a quantified formula is only a likely one.

mod bit_vectors;
mod ground;
mod matching;
mod session;
mod translate;

use ground::Grounder;
pub use session::{calls, expired, set_deadline, version};

use crate::logic::{Term, Valuation};

pub enum Answer {
    Unsat,
    Sat(Valuation),
    Unknown,
}

impl Answer {
    pub fn is_unsat(&self) -> bool {
        matches!(self, Answer::Unsat)
    }

    pub fn model(self) -> Option<Valuation> {
        if let Answer::Sat(model) = self { Some(model) } else { None }
    }
}

/// How much work a query may take, in units that do not depend on the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    Glance,
    Normal,
    Thorough,
}

impl Effort {
    fn resource_limit(self) -> u32 {
        match self {
            Effort::Glance => 100_000,
            Effort::Normal => 1_500_000,
            Effort::Thorough => 15_000_000,
        }
    }

    /// How many times new instances may lead to further ones.
    fn rounds(self) -> u32 {
        match self {
            Effort::Glance => 2,
            Effort::Normal => 4,
            Effort::Thorough => 7,
        }
    }
}

pub fn solve(formula: Term, effort: Effort) -> Answer {
    if formula.is_false() || session::refutation(formula).is_some() {
        return Answer::Unsat;
    }
    let mut grounder = Grounder::new(formula);
    let mut rounds = effort.rounds();
    loop {
        let ground = grounder.formula();
        match session::check(ground, effort) {
            Answer::Unsat => {
                session::remember(formula, ground);
                return Answer::Unsat;
            }
            Answer::Sat(model) if rounds > 0 && grounder.refine(&model) => rounds -= 1,
            answer => return answer,
        }
    }
}

/// Whether the formula was shown to have no model.
pub fn refutes(formula: Term, effort: Effort) -> bool {
    solve(formula, effort).is_unsat()
}

/// What Z3 found unsatisfiable in order to refute `formula`, as an SMT-LIB script.
pub fn script(formula: Term) -> String {
    session::script(session::refutation(formula).unwrap_or(formula))
}

#[cfg(test)]
mod tests;
