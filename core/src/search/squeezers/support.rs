//! The invariants that support a squeezer: the lengths are above the base, and facts about the
//! removed cell.

use super::position::Position;
use crate::logic::{Node, Term, distinct};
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
        facts[cut].extend(lower_bounds(system, cut, base.into()));
    }
    let mut support = houdini(checker, facts, Effort::Normal);
    support[ENTRY].clear();
    support
}

/// That some length is above the base, and that each length or loop limit is, or nearly.
fn lower_bounds(system: &System, cut: usize, base: i128) -> Vec<Term> {
    let (here, lengths) = (&system.cuts[cut], system.lengths(cut));
    let is_fixed = |symbol: &Term| here.is_fixed(*symbol);
    let mut sizes = lengths.clone();
    sizes.extend(here.index_tests().flat_map(Term::symbols).filter(is_fixed));
    sizes.extend(lengths.iter().flat_map(|length| length.symbols()));
    sizes.retain(|size| size.dimensions() == 0);
    let mut bounds = vec![Term::any(lengths.into_iter().map(|length| length.gt(base)))];
    bounds.extend(sizes.into_iter().flat_map(|size| [size.gt(base), size.ge(base)]));
    bounds.sort_unstable();
    bounds.dedup();
    bounds
}

/// Each quantified candidate as it applies to the removed cells alone.
pub fn about_removed_cells(
    system: &System,
    quantified: &Invariants,
    positions: &[Position],
) -> Invariants {
    let at_cut = |(cut, candidates): (usize, &Vec<Term>)| {
        let lengths = system.lengths(cut).into_iter();
        let cells = lengths.flat_map(|length| positions.iter().map(move |at| at.within(length)));
        distinct(
            cells.flat_map(|cell| candidates.iter().filter_map(move |each| instance(*each, cell))),
        )
    };
    quantified.iter().enumerate().map(at_cut).collect()
}

/// As [`about_removed_cells`], for the positions that a squeezer's text seems to remove.
pub fn about_cells_removed_by(system: &System, quantified: &Invariants, code: &str) -> Invariants {
    let positions: Vec<Position> = code.split("remove").skip(1).filter_map(position_in).collect();
    about_removed_cells(system, quantified, &positions)
}

/// `call` starts with the arguments of a `remove`. What is no constant is taken to be near the end.
fn position_in(call: &str) -> Option<Position> {
    let (_, rest) = call.split_once(',')?;
    let argument = rest.split(';').next()?.trim().trim_end_matches([')', ' ', '}']);
    if let Ok(offset) = argument.parse() {
        return Some(Position::FromStart(offset));
    }
    let gap = argument.rsplit_once('-').and_then(|(_, gap)| gap.trim().parse::<i128>().ok());
    Some(Position::FromEnd(gap.map_or(0, |gap| gap - 1)))
}

fn instance(formula: Term, cell: Term) -> Option<Term> {
    let part =
        |part: Term| if let Node::Forall(body) = *part.node() { body.at(cell) } else { part };
    let fact =
        Term::any(formula.reads_arrays().then(|| formula.disjuncts())?.into_iter().map(part));
    (!fact.is_true() && !fact.is_quantified() && !fact.has_sums()).then_some(fact)
}
