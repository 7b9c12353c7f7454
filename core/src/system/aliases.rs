//! Takes out of each state the constants, copies and other values that follow from the rest of it.

use super::{Slot, SlotKind, System};
use crate::logic::{Substitution, Term};
use crate::program::Role;

/// A larger definition costs more at each use than the variable does.
const LARGEST: u32 = 40;
const LARGEST_TABLE: u32 = 4000;

type Aliases = Vec<(Term, Term)>;

fn defines(aliases: &Aliases, symbol: Term) -> bool {
    aliases.iter().any(|(own, _)| *own == symbol)
}

pub(super) fn eliminate(system: &mut System) {
    let mut aliases = vec![Aliases::new(); system.cuts.len()];
    for cut in system.loops() {
        aliases[cut] = propose(system, cut, &aliases);
    }
    keep_those_that_hold(system, aliases);
}

/// Takes out the hidden flags that follow from a loop's counter, such as whether a pointer is null.
pub(super) fn eliminate_flags(system: &mut System) {
    let proposed = |cut: usize| {
        let counters = system.counters(cut);
        let mut back =
            Substitution::new(counters.iter().map(|it| (it.variable, it.variable - it.step)));
        let is_steady = |symbol: &Term| {
            system.cuts[cut].is_fixed(*symbol) || counters.iter().any(|it| it.variable == *symbol)
        };
        let flags = system.updates_within(cut).filter(|(slot, next)| {
            let is_hidden = system.slots.get(*slot).role() == Some(Role::Hidden);
            is_hidden
                && !is_steady(slot)
                && next.size() <= LARGEST
                && next.symbols().iter().all(is_steady)
        });
        flags.map(|&(slot, next)| (slot, back.apply(next))).collect()
    };
    let aliases: Vec<Aliases> = (0..system.cuts.len()).map(proposed).collect();
    if aliases.iter().any(|own| !own.is_empty()) {
        keep_those_that_hold(system, aliases);
    }
}

fn keep_those_that_hold(system: &mut System, mut aliases: Vec<Aliases>) {
    // An alias stands only if every edge keeps it, given the aliases at the edge's source.
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (from, edge) in system.edges() {
            let (mut before, mut after) =
                (Substitution::new(aliases[from].clone()), edge.substitution());
            let count = aliases[edge.to].len();
            aliases[edge.to].retain(|&(slot, value)| {
                before.apply(after.apply(slot)) == before.apply(after.apply(value))
            });
            changed |= aliases[edge.to].len() < count;
        }
    }
    for (index, cut) in system.cuts.iter_mut().enumerate() {
        cut.rewrite(&mut Substitution::new(aliases[index].clone()));
        cut.state.retain(|slot| !defines(&aliases[index], *slot));
        let mut named = Substitution::new(aliases[index].clone());
        cut.aliases.iter_mut().for_each(|(_, value)| *value = named.apply(*value));
        cut.aliases.extend(&aliases[index]);
        for edge in &mut cut.edges {
            edge.updates.retain(|(slot, _)| !defines(&aliases[edge.to], *slot));
        }
    }
}

/// Of equal slots, the one that stays is the one that the user knows best.
fn preference(slot: &Slot) -> u8 {
    match slot.kind {
        SlotKind::Variable(Role::Named) | SlotKind::Array { old_of: None, .. } => {
            u8::from(!slot.is_parameter)
        }
        SlotKind::Variable(Role::Offset(_)) => 2,
        SlotKind::Variable(Role::Length(_)) => 3,
        SlotKind::Variable(Role::Old(_)) | SlotKind::Array { .. } => 4,
        SlotKind::Variable(Role::Bound | Role::Hidden) => 5,
    }
}

/// The equalities that hold on first arrival among the slots that the loop does not change.
fn propose(system: &System, cut: usize, known: &[Aliases]) -> Aliases {
    let Some((from, edge)) = system.entering(cut) else {
        return Vec::new();
    };
    let mut before = Substitution::new(known[from].clone());
    let fixed = edge.updates.iter().filter(|(slot, _)| !system.cuts[cut].modified.contains(slot));
    let mut values: Aliases = fixed.map(|&(slot, value)| (slot, before.apply(value))).collect();
    values.sort_by_key(|&(slot, value)| (value.size(), preference(system.slots.get(slot))));
    // A marker stands for a slot after the edge, whose symbol also names its value before.
    let (mut markers, mut names, mut aliases) = (Aliases::new(), Aliases::new(), Aliases::new());
    let mut marked = Substitution::new([]);
    for (slot, value) in values {
        let rest = marked.apply(value);
        let largest = if slot.dimensions() == 0 { LARGEST } else { LARGEST_TABLE };
        if rest.size() <= largest
            && !rest.is_quantified()
            && rest.symbols().iter().all(|symbol| defines(&names, *symbol))
        {
            aliases.push((slot, Substitution::new(names.clone()).apply(rest)));
        } else if !value.symbols().is_empty() {
            let marker = slot.fresh_like();
            markers.push((value, marker));
            names.push((marker, slot));
            marked = Substitution::new(markers.clone());
        }
    }
    aliases
}
