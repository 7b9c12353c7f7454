//! Picks the inputs of the squeezed run.
//!
//! Any value in an input's range will do for the rule, so only [`within_range_of`] needs trust.

use crate::logic::{Substitution, Term};
use crate::system::Edge;

/// Values for some of the `drawn` inputs with which the edge leads from `state` to `target`, as far
/// as they can be read off.
pub(super) fn inputs_for(
    drawn: &[Term],
    edge: &Edge,
    state: &[(Term, Term)],
    target: &[Term],
) -> Vec<(Term, Term)> {
    let mut open = drawn.to_vec();
    let mut chosen: Vec<(Term, Term)> = Vec::new();
    let mut wishes: Vec<(Term, Term)> =
        edge.updates.iter().map(|(_, value)| *value).zip(target.iter().copied()).collect();
    wishes.sort_by_key(|(value, _)| value.size());
    for (value, wanted) in wishes {
        let solve = |input: Term| {
            if value.dimensions() > 0 {
                return value.is_written_over(input).then_some(wanted);
            }
            let hole = Term::variable();
            let solved = value.unwrapped().solve_for(input, hole)?;
            let mut known = Substitution::new(state.iter().chain(&chosen).copied());
            Some(known.apply(solved).replace(hole, wanted))
        };
        if let Some((input, value)) = open.iter().find_map(|input| Some((*input, solve(*input)?))) {
            open.retain(|other| *other != input);
            chosen.push((input, within_range_of(input, value)));
        }
    }
    chosen
}

/// `value` if it is a legal value of the input, else the input's own.
fn within_range_of(input: Term, value: Term) -> Term {
    let range = input.range();
    if value.range().within(range) {
        return value;
    }
    if input.dimensions() > 0 {
        let (variables, element) = value.open();
        return Term::array(&variables, within_range_of(input.select(&variables), element));
    }
    let legal = range
        .low()
        .map(|low| value.ge(low))
        .into_iter()
        .chain(range.high().map(|high| value.le(high)));
    Term::all(legal).ite(value, input)
}
