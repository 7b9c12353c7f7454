//! Decides formulas. This is the only code that knows Z3.
//!
//! Quantifiers and sums are replaced with instances here, not by Z3. The instances follow from the
//! formula, so `Unsat` is a proof, while a model of a quantified formula is only a likely one.

mod bit_vectors;
mod errors;
mod ground;
mod matching;
mod products;
mod session;
mod single_bits;
mod translate;

use ground::Grounder;
pub use session::{calls, version};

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
    /// As `Normal`, but knowing little of products and bit operations.
    Rough,
    Normal,
    Thorough,
}

impl Effort {
    /// The effort for a query that joins many claims. Exact products are affordable only one by one.
    pub fn for_many_claims(self, query: Term) -> Effort {
        if query.is_nonlinear() { Effort::Rough } else { self }
    }

    fn resource_limit(self) -> u32 {
        match self {
            Effort::Glance => 100_000,
            Effort::Rough | Effort::Normal => 1_500_000,
            Effort::Thorough => 15_000_000,
        }
    }

    /// How many times new instances may lead to further ones.
    fn rounds(self) -> u32 {
        match self {
            Effort::Glance => 2,
            Effort::Rough | Effort::Normal => 4,
            Effort::Thorough => 7,
        }
    }
}

pub fn solve(formula: Term, effort: Effort) -> Answer {
    if formula.is_false() || session::refutation(formula).is_some() {
        return Answer::Unsat;
    }
    if formula.is_true() {
        return Answer::Sat(Valuation::default());
    }
    let mut grounder = Grounder::new(formula);
    let answer = decide(&mut grounder, Term::truth(true), effort);
    if answer.is_unsat() {
        session::remember(formula, grounder.formula());
    }
    answer
}

fn decide(grounder: &mut Grounder, assumed: Term, effort: Effort) -> Answer {
    let mut rounds = effort.rounds();
    loop {
        match session::check(grounder.formula() & assumed, effort) {
            Answer::Sat(model) if rounds > 0 && grounder.refine(&model) => rounds -= 1,
            answer => return answer,
        }
    }
}

/// Some of the hypotheses that together contradict the formula, if that is quick to find out.
pub fn needed_to_refute(formula: Term, hypotheses: &[Term]) -> Option<Vec<Term>> {
    if hypotheses.is_empty() || formula.is_false() {
        return Some(Vec::new());
    }
    let flags: Vec<Term> = hypotheses.iter().map(|_| ground::new_flag()).collect();
    let mut grounder = Grounder::new(
        formula
            & Term::all(
                flags.iter().zip(hypotheses).map(|(flag, hypothesis)| flag.implies(*hypothesis)),
            ),
    );
    if hypotheses.iter().chain([&formula]).any(|part| part.is_quantified()) {
        decide(&mut grounder, Term::all(flags.iter().copied()), Effort::Rough)
            .is_unsat()
            .then_some(())?;
    }
    Some(
        session::core(grounder.formula(), &flags)?
            .into_iter()
            .map(|index| hypotheses[index])
            .collect(),
    )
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
