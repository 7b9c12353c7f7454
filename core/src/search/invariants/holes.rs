//! Open indices, and how a loop's formulas become formulas about any of its iterations.

use crate::logic::{Substitution, Term};
use crate::system::{Counter, System, in_step};

pub const MOST_HOLES: usize = 4;

/// The open index number `position`. The first is for the outermost quantifier.
pub fn hole(position: usize) -> Term {
    Term::witness(100 + position as u32)
}

pub fn holes() -> Vec<Term> {
    (0..MOST_HOLES).map(hole).collect()
}

/// How many holes the predicate has.
pub fn arity(predicate: Term) -> usize {
    let last = (0..MOST_HOLES).rfind(|position| predicate.mentions(hole(*position)));
    last.map_or(0, |last| last + 1)
}

/// The formulas with holes for the counters of the loop, and then for those of the loops around it.
pub fn generalise(system: &System, cut: usize, formulas: &[Term]) -> Vec<Term> {
    let (here, own) = (&system.cuts[cut], system.counters(cut));
    let outer: Vec<Term> = (system.loops_around(cut))
        .filter_map(|outer| Some(system.counters(outer).first()?.variable))
        .take(MOST_HOLES - 1)
        .collect();
    let mut leaders: Vec<Term> = own.iter().map(|counter| counter.variable).collect();
    if leaders.is_empty() {
        let moves = |slot: &&Term| slot.dimensions() == 0 && here.modified.contains(slot);
        leaders.extend(here.state.iter().filter(moves));
    }
    let formulas = [formulas, &without_lagging(system, cut, &own, formulas)].concat();
    let mut general = Vec::new();
    for leader in leaders {
        for opened in [&[], &outer[..]] {
            let inner = in_step(&own, leader, hole(opened.len()));
            let mut open = Substitution::new(opened.iter().copied().zip(holes()).chain(inner));
            let about_leader = formulas.iter().filter(|formula| formula.mentions(leader));
            general.extend(about_leader.map(|formula| open.apply(*formula)));
        }
    }
    general
}

/// The formulas with each variable that only carries a value over from the iteration before replaced
/// by that value, and by the one that it has at first.
fn without_lagging(
    system: &System,
    cut: usize,
    counters: &[Counter],
    formulas: &[Term],
) -> Vec<Term> {
    let here = &system.cuts[cut];
    let is_steady = |symbol: &Term| {
        symbol.dimensions() > 0
            || counters.iter().any(|counter| counter.variable == *symbol)
            || here.is_fixed(*symbol)
    };
    let mut back =
        Substitution::new(counters.iter().map(|each| (each.variable, each.variable - each.step)));
    let entering = system.entering(cut);
    let (mut carried, mut first) = (Vec::new(), Vec::new());
    for &(variable, value) in system.updates_within(cut) {
        if !is_steady(&variable) && value.symbols().iter().all(is_steady) {
            carried.push((variable, back.apply(value)));
            first.extend(entering.and_then(|(_, edge)| Some((variable, edge.update(variable)?))));
        }
    }
    let rewrite = |values: Vec<(Term, Term)>| {
        let mut values = Substitution::new(values);
        formulas.iter().map(move |formula| values.apply(*formula))
    };
    let rewritten = [carried, first].into_iter().flat_map(rewrite);
    rewritten.filter(|formula| !formulas.contains(formula)).collect()
}

/// For each array that the loop writes at a counter, its contents afterward in terms of those before.
pub fn contents_after(system: &System, cut: usize) -> Vec<(Term, Term)> {
    let counters: Vec<Term> = system.counters(cut).iter().map(|each| each.variable).collect();
    let solve = |(index, variable): (&Term, &Term)| {
        let mut unknowns = counters.iter().copied().chain(index.symbols());
        let unknown = unknowns.find(|symbol| index.mentions(*symbol))?;
        Some((unknown, index.solve_for(unknown, *variable)?))
    };
    let contents = |&(array, value): &(Term, Term)| {
        let indices = value.written_cells().into_iter().next()?;
        let variables: Vec<Term> = indices.iter().map(|_| Term::variable()).collect();
        let solved: Vec<_> = indices.iter().zip(&variables).map(solve).collect::<Option<_>>()?;
        let element = Substitution::new(solved).apply(value.select(&indices));
        Some((array, Term::array(&variables, element)))
    };
    system.updates_within(cut).filter_map(contents).collect()
}
