//! The invariants that support a squeezer: the lengths are above the base, and facts about the
//! removed cell.

use super::position::Position;
use crate::logic::{Node, Term};
use crate::proof::squeezer::Rule;
use crate::proof::{Checker, Invariants};
use crate::search::invariants::houdini;
use crate::smt::Effort;
use crate::system::{ENTRY, System};

/// Those of `facts`, and of the lower bounds on lengths, that hold on the runs above the base.
pub fn above_base(checker: &Checker, rule: &Rule, base: u32, mut facts: Invariants) -> Invariants {
    let system = checker.system();
    facts.resize(system.cuts.len(), Vec::new());
    facts[ENTRY] = vec![rule.above(base)];
    for cut in system.loops() {
        let here = &system.cuts[cut];
        let limits = here
            .edges
            .iter()
            .flat_map(|edge| edge.path.literals())
            .filter(|test| !test.reads_arrays())
            .flat_map(Term::symbols);
        let mut sizes = system.lengths(cut);
        sizes.extend(
            limits.filter(|symbol| here.state.contains(symbol) && !here.modified.contains(symbol)),
        );
        let mut candidates = vec![Term::any(
            system.lengths(cut).into_iter().map(|length| length.gt(i128::from(base))),
        )];
        for size in sizes
            .into_iter()
            .flat_map(|size| [size].into_iter().chain(size.symbols()))
            .filter(|size| size.dimensions() == 0)
        {
            candidates.extend([0, 1].map(|slack| size.gt(i128::from(base) - slack)));
        }
        candidates.sort_unstable();
        candidates.dedup();
        facts[cut].extend(candidates);
    }
    let mut support = houdini(checker, facts, Effort::Normal);
    support[ENTRY].clear();
    support
}

/// Each quantified candidate as it applies to the removed cells alone.
pub fn about_removed_cells(
    system: &System,
    quantified: &Invariants,
    positions: &[Position],
) -> Invariants {
    let at_cut = |(cut, candidates): (usize, &Vec<Term>)| {
        let mut facts = Vec::new();
        for cell in system
            .lengths(cut)
            .into_iter()
            .flat_map(|length| positions.iter().map(move |position| position.within(length)))
        {
            for fact in candidates
                .iter()
                .filter(|candidate| candidate.reads_arrays())
                .filter_map(|candidate| instance(*candidate, cell))
            {
                facts.extend((!facts.contains(&fact) && !fact.is_true()).then_some(fact));
            }
        }
        facts
    };
    quantified.iter().enumerate().map(at_cut).collect()
}

/// As [`about_removed_cells`], for the positions that a squeezer's text seems to remove.
pub fn about_cells_removed_by(system: &System, quantified: &Invariants, code: &str) -> Invariants {
    let position = |call: &str| {
        let argument =
            call.split_once(',')?.1.split(';').next()?.trim().trim_end_matches([')', ' ', '}']);
        let from_end = || {
            Some(Position::FromEnd(
                argument
                    .rsplit_once('-')
                    .and_then(|(_, gap)| gap.trim().parse::<i128>().ok())
                    .map_or(0, |gap| gap - 1),
            ))
        };
        argument.parse().ok().map(Position::FromStart).or_else(from_end)
    };
    about_removed_cells(
        system,
        quantified,
        &code.split("remove").skip(1).filter_map(position).collect::<Vec<_>>(),
    )
}

fn instance(formula: Term, cell: Term) -> Option<Term> {
    let part =
        |part: Term| if let Node::Forall(body) = *part.node() { body.at(cell) } else { part };
    Some(Term::any(formula.disjuncts().into_iter().map(part)))
        .filter(|fact| !fact.is_quantified() && !fact.has_sums())
}
