//! What the program and its specification say of a cell, with the cell's index left open.

use crate::logic::{Node, Substitution, Term};
use crate::system::{Counter, System};

const LARGEST: u32 = 150;
const MOST: usize = 160;
pub const MOST_VARIABLES: usize = 4;

/// The open index number `position`. The first is for the outermost quantifier.
pub fn hole(position: usize) -> Term {
    Term::witness(100 + position as u32)
}

pub fn holes() -> Vec<Term> {
    (0..MOST_VARIABLES).map(hole).collect()
}

#[derive(Default)]
pub struct Predicates {
    /// May hold at every index of a range.
    pub universal: Vec<Term>,
    /// May hold at some index of a range.
    pub existential: Vec<Term>,
    /// Where the specification's own ranges end.
    pub ends: Vec<Term>,
    /// What the loops add up.
    pub summands: Vec<Term>,
}

/// How many holes the predicate has.
pub fn arity(predicate: Term) -> usize {
    (0..MOST_VARIABLES)
        .rfind(|position| predicate.mentions(hole(*position)))
        .map_or(0, |last| last + 1)
}

fn add(list: &mut Vec<Term>, predicate: Term) {
    // A hole that is divided in every subscript no longer picks one cell for each of its values.
    let picks = |index: &Term| {
        holes()
            .into_iter()
            .any(|hole| index.unwrapped().split(hole).is_some_and(|split| split.0 != 0))
            || index.is_nonlinear()
    };
    let is_sharp = predicate
        .subterms()
        .iter()
        .any(|term| matches!(&*term.node(), Node::Select(_, at) if at.iter().any(picks)));
    if (is_sharp || predicate.is_quantified())
        && predicate.reads_arrays()
        && predicate.size() <= LARGEST
        && list.len() < MOST
    {
        // The holes that occur are numbered from the first.
        let present = holes().into_iter().filter(|hole| predicate.mentions(*hole));
        let predicate = Substitution::new(present.zip(holes())).apply(predicate);
        list.extend((arity(predicate) > 0 && !list.contains(&predicate)).then_some(predicate));
    }
}

pub fn of_program(system: &System) -> Predicates {
    let mut found = Predicates::default();
    for cut in &system.cuts {
        cut.failures.iter().for_each(|failure| found.mine_specification(failure.1, 0));
    }
    for cut in system.loops() {
        let failures: Vec<Term> =
            system.cuts[cut].failures.iter().map(|failure| !about_cells(failure.1)).collect();
        generalise(system, cut, &failures)
            .into_iter()
            .for_each(|predicate| add(&mut found.universal, predicate));
    }
    for cut in system.loops().rev() {
        for (array, before) in writes(system, cut) {
            for predicate in
                found.universal.clone().into_iter().filter(|predicate| predicate.mentions(array))
            {
                add(&mut found.universal, predicate.replace(array, before));
            }
        }
    }
    for cut in system.loops() {
        found.mine_loop(system, cut);
    }
    for edge in &system.cuts[crate::system::ENTRY].edges {
        let mut named = Substitution::new(
            edge.updates
                .iter()
                .filter(|update| update.1.as_symbol().is_some())
                .map(|&(slot, value)| (value, slot)),
        );
        found.mine_specification(!named.apply(edge.passed), 0);
    }
    found
}

/// The tests of one cell, each with the symbol that stands for the cell's index.
pub fn cell_tests(system: &System) -> Vec<(Term, Term)> {
    of_program(system)
        .universal
        .into_iter()
        .filter(|predicate| arity(*predicate) == 1)
        .map(|predicate| (predicate, hole(0)))
        .collect()
}

/// The conjuncts that read arrays and have no quantifier.
fn about_cells(formula: Term) -> Term {
    Term::all(
        formula.conjuncts().into_iter().filter(|part| part.reads_arrays() && !part.is_quantified()),
    )
}

impl Predicates {
    /// Takes predicates from the quantifiers in a formula that says that a check fails.
    fn mine_specification(&mut self, failure: Term, depth: usize) {
        match &*failure.node() {
            _ if !failure.is_quantified() && !failure.has_sums() => {}
            Node::And(parts) | Node::Or(parts) => {
                parts.iter().for_each(|part| self.mine_specification(*part, depth))
            }
            Node::Exists(body) | Node::Forall(body) if depth < MOST_VARIABLES => {
                let bounds = failure.bounds();
                self.ends.extend(
                    bounds
                        .lower
                        .iter()
                        .copied()
                        .chain(bounds.upper.iter().map(|high| *high + 1))
                        .filter(|end| !end.has_bound_variables()),
                );
                let is_witness = matches!(*failure.node(), Node::Exists(_));
                let body = body.at(hole(depth));
                let claim = !without_ranges(if is_witness { body } else { !body }, depth);
                add(&mut self.universal, claim);
                claim
                    .conjuncts()
                    .into_iter()
                    .chain(claim.literals())
                    .for_each(|part| add(&mut self.universal, part));
                if !is_witness {
                    add(&mut self.existential, !claim);
                }
                self.mine_specification(body, depth + 1);
            }
            _ => {
                for term in failure.subterms() {
                    if let Node::Sum(summand, ..) = *term.node() {
                        add(&mut self.summands, summand.at(hole(0)));
                    }
                }
            }
        }
    }

    /// Takes predicates from a loop's tests and writes.
    fn mine_loop(&mut self, system: &System, cut: usize) {
        let mut facts = Vec::new();
        for edge in &system.cuts[cut].edges {
            facts.extend(
                [about_cells(edge.path), about_cells(edge.passed)]
                    .into_iter()
                    .flat_map(Term::conjuncts),
            );
            let terms = edge
                .updates
                .iter()
                .filter(|update| update.0.dimensions() == 0)
                .map(|update| update.1)
                .chain([edge.path]);
            facts.extend(terms.flat_map(Term::literals).flat_map(|test| [test, !test]));
            for &(slot, value) in edge.updates.iter().filter(|update| update.0 != update.1) {
                for indices in value.written_cells() {
                    let (now, written) = (slot.select(&indices), value.select(&indices));
                    facts.push(now.equals(written));
                    facts.extend(written.literals().into_iter().flat_map(|test| [test, !test]));
                }
            }
        }
        generalise(system, cut, &facts)
            .into_iter()
            .for_each(|predicate| add(&mut self.universal, predicate));
        generalise(system, cut, &system.increments(cut))
            .into_iter()
            .for_each(|summand| add(&mut self.summands, summand));
    }
}

/// Opens nested witnesses too, and drops the bounds that each hole has on its own.
fn without_ranges(formula: Term, depth: usize) -> Term {
    let parts = formula.conjuncts().into_iter().filter_map(|part| match *part.node() {
        Node::Exists(body) if depth + 1 < MOST_VARIABLES => {
            Some(without_ranges(body.at(hole(depth + 1)), depth + 1))
        }
        Node::Compare(_, base, _) if !part.reads_arrays() => {
            let holes: Vec<Term> =
                holes().into_iter().filter(|hole| part.mentions(*hole)).collect();
            (holes.len() > 1 || holes.first().is_some_and(|hole| base.split(*hole).is_none()))
                .then_some(part)
        }
        _ => Some(part),
    });
    Term::all(parts.collect::<Vec<_>>())
}

/// The formulas with holes for the counters of the loop, and then for those of the loops around it.
fn generalise(system: &System, cut: usize, formulas: &[Term]) -> Vec<Term> {
    let own = system.counters(cut);
    let around =
        system.loops().filter(|outer| system.cuts[cut].outer.contains(&system.cuts[*outer].number));
    let outer: Vec<Term> = around
        .filter_map(|outer| Some(system.counters(outer).first()?.variable))
        .take(MOST_VARIABLES - 1)
        .collect();
    let moving = system.cuts[cut]
        .state
        .iter()
        .filter(|slot| slot.dimensions() == 0 && system.cuts[cut].modified.contains(slot));
    let leaders: Vec<Term> = if own.is_empty() {
        moving.copied().collect()
    } else {
        own.iter().map(|counter| counter.variable).collect()
    };
    let mut general = Vec::new();
    let formulas = [formulas, &without_lagging(system, cut, formulas)].concat();
    for leader in leaders {
        for opened in [&outer[..0], &outer[..]] {
            let mut open = Substitution::new(opened.iter().copied().zip(holes()).chain(in_step(
                &own,
                leader,
                hole(opened.len()),
            )));
            general.extend(
                formulas
                    .iter()
                    .filter(|formula| formula.mentions(leader))
                    .map(|formula| open.apply(*formula)),
            );
        }
    }
    general
}

/// The formulas with each variable that only carries a value over from the iteration before replaced
/// by that value, and by the one that it has at first.
fn without_lagging(system: &System, cut: usize, formulas: &[Term]) -> Vec<Term> {
    let (here, counters) = (&system.cuts[cut], system.counters(cut));
    let is_steady = |symbol: &Term| {
        symbol.dimensions() > 0
            || counters.iter().any(|counter| counter.variable == *symbol)
            || here.state.contains(symbol) && !here.modified.contains(symbol)
    };
    let updates = here.edges.iter().filter(|edge| edge.to == cut).flat_map(|edge| &edge.updates);
    let lagging: Vec<(Term, Term)> = updates
        .filter(|update| !is_steady(&update.0) && update.1.symbols().iter().all(is_steady))
        .copied()
        .collect();
    let mut back = Substitution::new(
        counters.iter().map(|counter| (counter.variable, counter.variable - counter.step)),
    );
    let entering = system
        .edges()
        .find(|(from, edge)| edge.to == cut && *from < cut)
        .map(|entering| entering.1);
    let first = lagging
        .iter()
        .filter_map(|&(variable, _)| Some((variable, entering?.update(variable)?)))
        .collect();
    let carried = lagging.iter().map(|&(variable, value)| (variable, back.apply(value))).collect();
    let rewrite = |values: Vec<(Term, Term)>| {
        formulas.iter().map(move |formula| Substitution::new(values.clone()).apply(*formula))
    };
    [carried, first]
        .into_iter()
        .flat_map(rewrite)
        .filter(|formula| !formulas.contains(formula))
        .collect()
}

/// The loop's counters at the iteration in which `leader` has the value `then`.
pub fn in_step(counters: &[Counter], leader: Term, then: Term) -> Vec<(Term, Term)> {
    let pace = counters
        .iter()
        .find(|counter| counter.variable == leader)
        .map_or(0, |counter| counter.step);
    let followers = counters
        .iter()
        .filter(|counter| counter.variable != leader && pace != 0 && counter.step % pace == 0);
    followers
        .map(|counter| {
            (counter.variable, counter.variable + (then - leader) * (counter.step / pace))
        })
        .chain([(leader, then)])
        .collect()
}

/// For each array that the loop writes at a counter, its contents afterward in terms of those before.
fn writes(system: &System, cut: usize) -> Vec<(Term, Term)> {
    let counters = system.counters(cut);
    let again = system.cuts[cut].edges.iter().filter(|edge| edge.to == cut);
    let contents = |&(array, value): &(Term, Term)| {
        let indices = value.written_cells().into_iter().next()?;
        let variables: Vec<Term> = indices.iter().map(|_| Term::variable()).collect();
        let solved = indices.iter().zip(&variables).map(|(index, variable)| {
            let unknown = counters
                .iter()
                .map(|counter| counter.variable)
                .chain(index.symbols())
                .find(|symbol| index.mentions(*symbol))?;
            Some((unknown, index.solve_for(unknown, *variable)?))
        });
        Some((
            array,
            Term::array(
                &variables,
                Substitution::new(solved.collect::<Option<Vec<_>>>()?)
                    .apply(value.select(&indices)),
            ),
        ))
    };
    again.flat_map(|edge| edge.updates.iter().filter_map(contents)).collect()
}
