//! Makes a counterexample easy to read: small numbers, and letters in strings.

use crate::logic::{Node, Term, Valuation};
use crate::program::{Op, Program};
use crate::smt::{self, Effort};
use crate::system::{Input, Unrolling};

const MOST_QUERIES: usize = 24;

/// The values that the input consists of, as far as the formula or a short array can show them.
fn leaves(input: &Input, reads: &[Term], size: i128) -> Vec<Term> {
    let own = reads
        .iter()
        .copied()
        .filter(|read| matches!(*read.node(), Node::Select(array, _) if array == input.symbol));
    match input.symbol.dimensions() {
        0 => vec![input.symbol],
        1 => own.chain((0..size.min(64)).map(|index| input.symbol.at(index))).collect(),
        _ => own.collect(),
    }
}

/// Ever wider conditions on a value.
fn tiers(value: Term, is_text: bool) -> [Term; 3] {
    if is_text {
        [value.is_in(97, 100), value.is_in(32, 127), value.is_in(1, 127)]
            .map(|printable| printable | value.equals(0))
    } else {
        [value.is_in(0, 2), value.is_in(-3, 10), value.is_in(-300, 1001)]
    }
}

pub(super) fn all_small(unrolling: &Unrolling, size: i128) -> Term {
    let open = unrolling.inputs.iter().filter(|input| input.symbol.as_int().is_none());
    Term::all(open.flat_map(|input| leaves(input, &[], size)).map(|leaf| leaf.is_in(-3, 4 + size)))
}

/// A model of `fails` whose inputs are each about as small as they can be.
pub(super) fn shrink(
    program: &Program,
    unrolling: &Unrolling,
    fails: Term,
    model: &Valuation,
    size: i128,
) -> Valuation {
    let mut reads = fails.subterms();
    reads.retain(|read| matches!(*read.node(), Node::Select(..)) && !read.has_bound_variables());
    let is_text = |input: &Input| {
        program.inputs().any(|(site, op)| {
            site == input.site
                && matches!(op, Op::InputArray(array, _) if program.arrays[array.index()].is_text)
        })
    };
    let mut groups: Vec<(_, [Term; 3])> = Vec::new();
    for input in unrolling
        .inputs
        .iter()
        .filter(|input| input.symbol.as_int().is_none() && fails.mentions(input.symbol))
    {
        let each: Vec<[Term; 3]> = leaves(input, &reads, size)
            .into_iter()
            .map(|leaf| tiers(leaf, is_text(input)))
            .collect();
        let own = [0, 1, 2].map(|tier| Term::all(each.iter().map(|tiers| tiers[tier])));
        match groups.iter_mut().find(|group| group.0 == input.site) {
            Some(group) => group.1 = [0, 1, 2].map(|tier| group.1[tier] & own[tier]),
            None => groups.push((input.site, own)),
        }
    }
    let (mut best, mut kept, mut queries) = (model.clone(), fails, 0);
    let together = [0, 1].map(|tier| Term::all(groups.iter().map(|group| group.1[tier])));
    for wishes in [&together[..]].into_iter().chain(groups.iter().map(|group| &group.1[..])) {
        for wish in wishes {
            if best.holds(*wish) != Some(true) {
                queries += 1;
                let better = (queries <= MOST_QUERIES)
                    .then(|| smt::solve(kept & *wish, Effort::Glance).model())
                    .flatten();
                let Some(better) = better else { continue };
                best = better;
            }
            kept = kept & *wish;
            break;
        }
    }
    best
}
