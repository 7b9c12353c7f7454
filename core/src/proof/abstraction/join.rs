//! One state that holds the runs of two.
//!
//! A value that differs gets a new symbol, which stands for one form in the first state and for
//! another in the second. Any fact may then be tried, and is kept as far as both states bear it out.

use std::collections::{BTreeMap, BTreeSet};

use litemap::LiteMap;

use super::Context;
use super::form::{Form, Symbol};
use super::state::{Cell, Contents, Slot, State};
use crate::budget::{self, Work};
use crate::logic::{Range, gcd};

const MOST_PARTNERS: usize = 12;
/// After so many widenings of one state, a bound that still grows is dropped.
const PATIENCE: u32 = 6;

struct Join<'s, 'p> {
    context: &'s Context<'p>,
    sides: [&'s State<'p>; 2],
    /// For each side, what the new symbols stand for.
    meanings: [BTreeMap<Symbol, Form>; 2],
    /// The slot for which each new symbol was made.
    owners: BTreeMap<Symbol, Slot>,
    /// How often the first side has been widened, if this is a widening.
    round: Option<u32>,
}

impl<'p> Context<'p> {
    /// With a `round`, bounds grow by leaps, so that a loop is soon done.
    pub fn join(&self, first: &State<'p>, second: &State<'p>, round: Option<u32>) -> State<'p> {
        let (meanings, owners) = Default::default();
        let mut join = Join { context: self, sides: [first, second], meanings, owners, round };
        let mut state = State { slots: join.slots(), ..State::default() };
        join.arrays(&mut state);
        join.cells(&mut state);
        if round.is_none() {
            let shared = first.definitions.iter().filter(|it| second.definitions.contains(it));
            state.definitions = shared.cloned().collect();
        }
        join.numbers(&mut state);
        state
    }
}

impl<'p> Join<'_, 'p> {
    fn slots(&mut self) -> LiteMap<Slot, Form> {
        let [first, second] = self.sides;
        let pair = |(slot, a)| Some((slot, a, second.slots.get(slot)?));
        let mut pairs: Vec<(&Slot, &Form, &Form)> = first.slots.iter().filter_map(pair).collect();
        // The least steps come first, since the others may be their multiples.
        pairs.sort_by_cached_key(|(_, a, b)| {
            let step = *b - *a;
            gcd(step.stride(), step.constant)
        });
        let mut slots = LiteMap::new();
        for (&slot, a, b) in pairs {
            let value = self.known_value(a, b).unwrap_or_else(|| self.new_value(Some(slot), a, b));
            slots.insert(slot, value);
        }
        slots
    }

    /// A form that is `a` on the first side and `b` on the second, with no further symbol.
    fn known_value(&self, a: &Form, b: &Form) -> Option<Form> {
        if a == b {
            return Some(a.clone());
        }
        let step = b - a;
        let leading = |form: &Form| form.terms.first().map_or(form.constant, |term| term.1);
        budget::spend(Work::TryFact, self.meanings[0].len() as u64);
        self.meanings[0].iter().find_map(|(symbol, first)| {
            let own = &self.meanings[1][symbol] - first;
            let factor = leading(&step).checked_div(leading(&own)).filter(|it| it.abs() <= 256)?;
            (&own * factor == step)
                .then(|| a.plus_multiple(factor, &(&Form::symbol(*symbol) - first)))
        })
    }

    /// The new symbol is scaled, so that a common stride is kept.
    fn new_value(&mut self, slot: Option<Slot>, a: &Form, b: &Form) -> Form {
        let stride = gcd(gcd(a.stride(), b.stride()), (b - a).constant);
        let stride = if stride <= 256 { stride } else { 1 };
        let (symbol, offset) = (self.context.hints.new_symbol(), a.constant.rem_euclid(stride));
        for (meanings, value) in self.meanings.iter_mut().zip([a, b]) {
            let meaning = (value + -offset).divided(stride);
            meanings.insert(symbol, meaning.expect("the stride divides both"));
        }
        self.context.hints.note_parent(symbol, &self.meanings[0][&symbol]);
        self.owners.extend(slot.map(|slot| (symbol, slot)));
        &(&Form::symbol(symbol) * stride) + offset
    }

    fn arrays(&self, state: &mut State<'p>) {
        for (&array, first) in &self.sides[0].arrays {
            let Some(second) = self.sides[1].arrays.get(&array) else { continue };
            let mut range = first.range.hull(second.range);
            if self.round > Some(1) && range != first.range {
                let whole = Range::of_type(self.context.program.arrays[array.index()].element);
                range = if range.within(whole) { whole } else { Range::ALL };
            }
            let rule = first.rule.filter(|_| first.has_rule_of(second));
            state.arrays.insert(array, Contents { range, rule });
        }
    }

    fn cells(&mut self, state: &mut State) {
        for a in &self.sides[0].cells {
            let others = self.sides[1].cells.iter().filter(|b| b.array == a.array);
            let mut matches = others.filter_map(|b| {
                let indices = a.indices.iter().zip(&b.indices).map(|(a, b)| self.known_value(a, b));
                Some((b, indices.collect::<Option<Vec<Form>>>()?))
            });
            let Some((b, indices)) = matches.next_back() else { continue };
            let value = match self.known_value(&a.value, &b.value) {
                None if self.round.is_some() => continue,
                known => known.unwrap_or_else(|| self.new_value(None, &a.value, &b.value)),
            };
            state.cells.push(Cell { array: a.array, indices, value });
        }
    }

    fn numbers(&self, state: &mut State) {
        let symbols = state.symbols();
        for &symbol in &symbols {
            let [first, second] = self.sides.map(|side| side.numbers.range_of_symbol(symbol));
            let is_new = self.meanings[0].contains_key(&symbol);
            let range = if is_new || self.round.is_some() && !second.within(first) {
                let form = Form::symbol(symbol);
                Range::between(self.highest(&-&form).map(|bound| -bound), self.highest(&form))
            } else {
                first.hull(second)
            };
            state.numbers.ranges.insert(symbol, range);
        }
        let mut forms = self.carried(&symbols, |side| &side.numbers.facts);
        forms.extend(self.differences(state));
        let forms = forms.into_iter().filter(|form| form.terms.len() > 1);
        for form in forms.map(|it| it.without_constant().reduced()).collect::<BTreeSet<_>>() {
            let by_ranges = state.numbers.bound(&form, 0);
            if let Some(bound) =
                self.highest(&form).filter(|&it| by_ranges.is_none_or(|by| it < by))
            {
                state.numbers.facts.push(&form + -bound);
            }
        }
        state.numbers.drop_weakest_facts();
        for form in self.carried(&symbols, |side| &side.numbers.exclusions) {
            let holds =
                |side: usize| self.sides[side].numbers.is_nonzero(&form.with(&self.meanings[side]));
            state.numbers.exclusions.extend((holds(0) && holds(1)).then(|| form.clone()));
        }
    }

    /// The forms of each side, as they are and in terms of the new symbols.
    fn carried(
        &self,
        symbols: &BTreeSet<Symbol>,
        forms: for<'s> fn(&'s State) -> &'s Vec<Form>,
    ) -> BTreeSet<Form> {
        let mut found = BTreeSet::new();
        for (side, meanings) in self.sides.iter().zip(&self.meanings) {
            let solved = |(&new, old): (&Symbol, &Form)| old.solved(&Form::symbol(new));
            let all: BTreeMap<Symbol, Form> = meanings.iter().rev().filter_map(solved).collect();
            let mut needed = all.clone();
            needed.retain(|symbol, _| !symbols.contains(symbol));
            found.extend(forms(side).iter().flat_map(|form| [form.with(&all), form.with(&needed)]));
        }
        found.retain(|form| form.symbols().all(|symbol| symbols.contains(&symbol)));
        found
    }

    /// Those between a value that differs and the values that the program relates it to.
    fn differences(&self, state: &State) -> Vec<Form> {
        let mut found = Vec::new();
        let is_new = |form: &Form| form.symbols().any(|it| self.meanings[0].contains_key(&it));
        for (&slot, value) in state.slots.iter().filter(|(_, value)| is_new(value)) {
            let related = state
                .slots
                .iter()
                .filter(|(other, _)| self.context.uses.are_related(slot, **other));
            let partners: BTreeSet<Form> = related.map(|(_, it)| it.without_constant()).collect();
            for partner in partners.iter().take(MOST_PARTNERS).chain([&Form::default()]) {
                found.extend([value - partner, partner - value]);
            }
        }
        found
    }

    /// A bound that holds on both sides.
    fn highest(&self, form: &Form) -> Option<i128> {
        self.context.spend(1);
        let [first, second] = [0, 1].map(|side| form.with(&self.meanings[side]));
        let old = self.sides[0].numbers.highest(&first)?;
        let new = self.sides[1].numbers.highest(&second)?;
        match self.round {
            Some(round @ 1..) if new > old => {
                let cut = self
                    .context
                    .hints
                    .next_cut(&first, old)
                    .and_then(|it| it.checked_add(new - old));
                let leaps = cut.into_iter().chain(self.usual_bounds(form));
                leaps.filter(|&leap| leap >= new && round <= PATIENCE).min()
            }
            _ => Some(old.max(new)),
        }
    }

    /// The end of a variable's type, or else what lets two values meet.
    fn usual_bounds(&self, form: &Form) -> Vec<i128> {
        let [(symbol, sign)] = form.terms[..] else { return vec![0] };
        let ty = match self.owners.get(&symbol) {
            Some(Slot::Var(var)) => self.context.program.vars[var.index()].ty,
            _ => None,
        };
        [0].into_iter().chain(ty.map(|ty| if sign > 0 { ty.max() } else { -ty.min() })).collect()
    }
}
