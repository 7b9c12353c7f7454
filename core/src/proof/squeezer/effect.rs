//! What a squeezer does to the state at each cut point.
//!
//! Nothing here needs to be right for a proof to be sound: the rule holds of any map between states.

use super::parse::{Parser, Statement};
use crate::logic::{Substitution, Term, TermMap, TermSet};
use crate::system::{Dialect, Scope, SlotKind, System, index_variables};

/// For each cut point, the squeezed value of each symbol of its state.
#[derive(Clone, PartialEq, Eq)]
pub struct Squeezer(Vec<Vec<(Term, Term)>>);

impl Squeezer {
    pub fn at(&self, cut: usize) -> &[(Term, Term)] {
        &self.0[cut]
    }

    /// Squeezes a state whose values are given in order.
    pub(super) fn apply(&self, cut: usize, values: &[Term]) -> Vec<Term> {
        let mut state =
            Substitution::new(self.0[cut].iter().map(|pair| pair.0).zip(values.iter().copied()));
        self.0[cut].iter().map(|pair| state.apply(pair.1)).collect()
    }
}

/// Gives text its meaning as a squeezer of one system.
pub struct Meaning<'a> {
    system: &'a System,
    scopes: Vec<Scope<'a>>,
    names: Vec<(String, bool)>,
    indices: TermMap<TermSet>,
}

/// A removal that happens if the guard holds.
type Removal = (Term, Term, Term);

impl<'a> Meaning<'a> {
    pub fn new(system: &'a System) -> Meaning<'a> {
        let mut names: Vec<(String, bool)> = system
            .slots
            .iter()
            .map(|slot| (system.plain_name(slot), slot.role().is_none()))
            .collect();
        names.sort_by_key(|name| (std::cmp::Reverse(name.0.len()), !name.1));
        let scopes = (0..system.cuts.len())
            .map(|cut| Scope::new(system, cut, Dialect::Annotation))
            .collect();
        Meaning { system, scopes, names, indices: index_variables(system) }
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn scope(&self, cut: usize) -> &Scope<'a> {
        &self.scopes[cut]
    }

    pub fn of(&self, code: &str) -> Result<Squeezer, String> {
        (0..self.system.cuts.len())
            .map(|cut| self.at(cut, code))
            .collect::<Result<_, _>>()
            .map(Squeezer)
    }

    /// The squeezed value of each symbol of the state at one cut point.
    pub fn at(&self, cut: usize, code: &str) -> Result<Vec<(Term, Term)>, String> {
        let statements = Parser {
            rest: code,
            system: self.system,
            cut,
            scope: &self.scopes[cut],
            names: &self.names,
            depth: 0,
        }
        .whole()?;
        let mut removed = Vec::new();
        removed_arrays(&statements, &mut removed);
        let state = &self.system.cuts[cut].state;
        let owners: Vec<Option<Term>> =
            state.iter().map(|slot| self.owner(cut, *slot, &removed)).collect();
        let effect = Effect { meaning: self, cut, state, owners };
        let mut values = state.clone();
        effect.run(&statements, &mut values, &mut Vec::new(), false);
        effect.run(&statements, &mut values, &mut Vec::new(), true);
        Ok(state.iter().copied().zip(values).collect())
    }

    /// The array whose removals change a slot. An index into several arrays moves only once.
    fn owner(&self, cut: usize, slot: Term, removed: &[Term]) -> Option<Term> {
        if let SlotKind::Array { old_of, .. } = self.system.slots.get(slot).kind {
            let original = old_of.map(|array| self.system.slots.array(array).symbol);
            return [Some(slot), original]
                .into_iter()
                .flatten()
                .find(|array| removed.contains(array));
        }
        let measures = |array: &Term| self.measures(cut, slot, *array);
        if self.system.cuts[cut].state.iter().any(measures) {
            return removed.iter().copied().find(measures);
        }
        removed
            .iter()
            .copied()
            .find(|array| self.indices.get(array).is_some_and(|indices| indices.contains(&slot)))
    }

    /// Whether the variable is the array's length, give or take a constant.
    fn measures(&self, cut: usize, variable: Term, array: Term) -> bool {
        self.system
            .length(cut, array)
            .is_some_and(|length| (length.unwrapped() - variable).as_int().is_some())
    }
}

fn removed_arrays(statements: &[Statement], arrays: &mut Vec<Term>) {
    for statement in statements {
        match statement {
            Statement::Remove { array, .. } => arrays.push(*array),
            Statement::If { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(|arm| removed_arrays(arm, arrays))
            }
            Statement::Assign { .. } | Statement::AssignRange { .. } => {}
        }
    }
}

struct Effect<'a> {
    meaning: &'a Meaning<'a>,
    cut: usize,
    state: &'a [Term],
    owners: Vec<Option<Term>>,
}

/// Where a position of the array as it was has gone after the removals so far.
fn moved(position: Term, array: Option<Term>, removals: &[Removal]) -> Term {
    let earlier = removals.iter().filter(|removal| Some(removal.1) == array);
    earlier.fold(position, |now, &(guard, _, removed)| {
        now - (guard & position.gt(removed)).indicator()
    })
}

impl Effect<'_> {
    /// Runs the removals, or if `assigning`, the assignments, which so override what removals did.
    fn run(
        &self,
        statements: &[Statement],
        values: &mut [Term],
        removals: &mut Vec<Removal>,
        assigning: bool,
    ) {
        let place = |slot: Term| self.state.iter().position(|other| *other == slot);
        for statement in statements {
            match *statement {
                Statement::Remove { array, position } => {
                    if !assigning {
                        self.remove(array, position, values, removals);
                    }
                    removals.push((Term::truth(true), array, position));
                }
                Statement::Assign { variable, value } if assigning => {
                    place(variable).into_iter().for_each(|place| values[place] = value)
                }
                Statement::AssignRange { array, index, within, value } if assigning => {
                    let Some(place) = place(array) else { continue };
                    // The range and the value speak of positions before squeezing.
                    let now = Term::variable();
                    let earlier =
                        removals.iter().filter(|removal| Some(removal.1) == self.owners[place]);
                    let before = earlier.fold(now, |before, &(guard, _, removed)| {
                        before + (guard & before.ge(removed)).indicator()
                    });
                    values[place] = Term::array(
                        &[now],
                        within
                            .replace(index, before)
                            .ite(value.replace(index, before), values[place].at(now)),
                    );
                }
                Statement::If { condition, ref then, ref otherwise } => {
                    let (known, mut others, mut other_removals) =
                        (removals.len(), values.to_vec(), removals.clone());
                    self.run(then, values, removals, assigning);
                    self.run(otherwise, &mut others, &mut other_removals, assigning);
                    values
                        .iter_mut()
                        .zip(others)
                        .for_each(|(value, other)| *value = condition.ite(*value, other));
                    removals[known..]
                        .iter_mut()
                        .for_each(|removal| removal.0 = removal.0 & condition);
                    removals.extend(
                        other_removals[known..]
                            .iter()
                            .map(|&(guard, array, position)| (guard & !condition, array, position)),
                    );
                }
                Statement::Assign { .. } | Statement::AssignRange { .. } => {}
            }
        }
    }

    fn remove(&self, array: Term, position: Term, values: &mut [Term], removals: &[Removal]) {
        for (place, slot) in
            self.state.iter().enumerate().filter(|(place, _)| self.owners[*place] == Some(array))
        {
            values[place] = if slot.dimensions() > 0 {
                values[place].without(moved(position, Some(array), removals))
            } else if self.meaning.measures(self.cut, *slot, array) {
                values[place] - 1
            } else {
                values[place] - (*slot).gt(position).indicator()
            };
        }
    }
}
