//! Makes a counterexample easy to read: small numbers, and letters in strings.

use super::plain_floats;
use crate::logic::{Node, Term, Valuation};
use crate::program::float::Operation;
use crate::program::{InputSite, Op, Program};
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
type Tiers = [Term; 3];

fn tiers_of_number(value: Term) -> Tiers {
    [value.is_in(0, 2), value.is_in(-3, 10), value.is_in(-300, 1001)]
}

fn tiers_of_character(value: Term) -> Tiers {
    [value.is_in(97, 100), value.is_in(32, 127), value.is_in(1, 127)]
        .map(|printable| printable | value.equals(0))
}

fn all_of(each: &[Tiers]) -> Tiers {
    [0, 1, 2].map(|tier| Term::all(each.iter().map(|tiers| tiers[tier])))
}

/// For each input statement that the failure depends on, the conditions on all that it draws.
fn wishes(program: &Program, unrolling: &Unrolling, fails: Term, size: i128) -> Vec<Tiers> {
    let mut reads = fails.subterms();
    reads.retain(|read| matches!(*read.node(), Node::Select(..)) && !read.has_bound_variables());
    let strings = super::string_inputs(program);
    // The interpreter computes the results of floating-point operations.
    let is_operation = |op: &Op| matches!(op, Op::InputArray(array, _) if Operation::of(&program.arrays[array.index()]).is_some());
    let results: Vec<_> =
        program.inputs().filter(|(_, op)| is_operation(op)).map(|(site, _)| site).collect();
    let mut by_site: Vec<(InputSite, Vec<Tiers>)> = Vec::new();
    for input in &unrolling.inputs {
        let is_result = results.contains(&input.site);
        if is_result || input.symbol.as_int().is_some() || !fails.mentions(input.symbol) {
            continue;
        }
        let format = plain_floats::format_at(program, input.site);
        let tiers = |value| match format {
            Some(format) => plain_floats::tiers(format, value),
            None if strings.contains(&input.site) => tiers_of_character(value),
            None => tiers_of_number(value),
        };
        let own = leaves(input, &reads, size).into_iter().map(tiers);
        match by_site.iter_mut().find(|(site, _)| *site == input.site) {
            Some((_, earlier)) => earlier.extend(own),
            None => by_site.push((input.site, own.collect())),
        }
    }
    by_site.iter().map(|(_, each)| all_of(each)).collect()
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
    let each = wishes(program, unrolling, fails, size);
    let together = all_of(&each);
    let (mut best, mut kept, mut queries) = (model.clone(), fails, 0);
    for tiers in std::iter::once(&together[..2]).chain(each.iter().map(|tiers| &tiers[..])) {
        for &wish in tiers {
            if best.holds(wish) != Some(true) {
                if queries == MOST_QUERIES {
                    continue;
                }
                queries += 1;
                let Some(better) = smt::solve(kept & wish, Effort::Glance).model() else {
                    continue;
                };
                best = better;
            }
            kept = kept & wish;
            break;
        }
    }
    best
}
