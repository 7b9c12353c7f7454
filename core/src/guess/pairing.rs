//! Decides what a pointer's partner says of its length, and how far to trust that.

use super::evidence::{Form, PointerUse, Step, Symbol, Symbols};
use super::length::{DOUBTFUL_STRING, Guess, LengthGuesser};
use super::names;
use super::partner::{Neighbour, Reason, is_text};
use crate::contract::shape::{Doubt, Length};
use crate::syntax::Type;

/// The pointer `neighbours[own]`, and the integer that goes with it.
pub struct Pairing<'p, 'a> {
    pub guesser: &'p LengthGuesser<'p, 'a>,
    pub neighbours: &'p [Neighbour],
    pub own: usize,
    pub used: &'p PointerUse,
    pub element: &'p Type,
    pub integer: &'p Neighbour,
    pub reason: Reason,
}

impl Pairing<'_, '_> {
    /// `None` if the integer is not the pointer's length after all.
    pub fn guess(&self) -> Option<Guess> {
        let used = self.used;
        if used.is_string || is_text(self.element) && used.stops_at_zero && !used.is_written {
            self.as_string()
        } else if self.is_cut_to_fit() {
            Some(DOUBTFUL_STRING)
        } else if self.seems_single() {
            None
        } else {
            Some(self.as_array())
        }
    }

    fn pointer(&self) -> &Neighbour {
        &self.neighbours[self.own]
    }

    fn governs(&self) -> bool {
        self.guesser.governs(self.integer, self.used)
    }

    fn has_byte_elements(&self) -> bool {
        self.guesser.shapes.unit.size_of(self.element) == Some(1)
    }

    /// The other arrays that go with the integer: why, and how they are used.
    fn rivals(&self) -> impl Iterator<Item = (Reason, &PointerUse)> {
        let others = (0..self.neighbours.len()).filter(|&other| other != self.own);
        others.filter_map(|other| {
            let neighbour = &self.neighbours[other];
            let used = self.guesser.usage.pointers.get(&neighbour.run())?;
            let is_scanned =
                is_text(neighbour.ty.pointee()?) && used.stops_at_zero && !used.is_written;
            if used.steps.is_empty() || used.is_string || is_scanned && self.used.is_written {
                return None;
            }
            let (partner, reason) = self.guesser.partner(self.neighbours, other, used)?;
            (partner.path == self.integer.path).then_some((reason, used))
        })
    }

    /// Whether another array has as good a claim to the integer.
    fn is_shared(&self) -> bool {
        self.reason != Reason::Name && self.rivals().next().is_some()
    }

    /// Whether it is text that goes into a string of which the integer is the room.
    fn is_cut_to_fit(&self) -> bool {
        let name = &self.integer.name;
        is_text(self.element)
            && !self.used.is_written
            && self.reason == Reason::Place
            && (names::is_size(name) || names::is_capacity(name))
            && self.rivals().any(|(_, other)| other.is_closed)
    }

    /// Whether a pointer that is never indexed leads to one value, whatever stands beside it.
    fn seems_single(&self) -> bool {
        let parameters = &self.guesser.shapes.function.parameters;
        let has_brackets =
            self.pointer().run().parameter().is_some_and(|id| parameters[id.0 as usize].is_array);
        if !self.used.steps.is_empty() || has_brackets || self.reason == Reason::Name {
            return false;
        }
        let is_buffer =
            self.element.is_arithmetic() && (!self.used.is_written || self.has_byte_elements());
        !is_buffer || self.reason != Reason::Place || self.is_shared()
    }

    /// A guess for a pointer that is read up to a NUL.
    fn as_string(&self) -> Option<Guess> {
        let (name, path) = (&self.integer.name, &self.integer.path);
        let sized = |doubt| Some((Length::of(path.clone()), doubt));
        let is_named = self.reason == Reason::Name;
        let has_writer = self.rivals().any(|(_, other)| other.is_written);
        let is_own = self.reason > Reason::Use && !has_writer;
        let is_extent = is_own && (is_named || names::is_extent(name));
        let is_room = is_own && (is_named || names::is_size(name) || names::is_capacity(name));
        let is_bounded = self.governs() && !self.used.is_string;
        if self.used.is_written && is_room {
            Some((Length::Terminated { within: Some(path.clone()) }, Doubt::None))
        } else if is_extent && (is_named || names::is_contents(&self.pointer().name)) {
            // Reading a sized buffer up to a NUL is a common fault, so it must not be proved.
            sized(Doubt::None)
        } else if !is_bounded {
            if is_extent { sized(Doubt::All) } else { None }
        } else if has_writer || names::is_capacity(name) {
            Some(DOUBTFUL_STRING)
        } else if self.is_shared() || !is_own {
            sized(Doubt::All)
        } else {
            Some(self.as_array())
        }
    }

    fn as_array(&self) -> Guess {
        let counter = self.guesser.counter(self.neighbours, self.integer);
        let is_odd = self.used.steps.iter().any(|step| self.is_out_of_step(step, counter));
        let is_untyped = self.pointer().ty.pointee().is_some_and(Type::is_void);
        let may_count_bytes = !self.has_byte_elements()
            && (is_untyped || self.guesser.is_recast(self.used, self.element));
        let doubt = if !self.is_trusted() || is_odd || may_count_bytes {
            Doubt::All
        } else if self.appends() {
            Doubt::Writes
        } else {
            Doubt::None
        };
        let used = counter.map(|counter| counter.path.clone());
        (Length::Of { length: self.integer.path.clone(), used }, doubt)
    }

    /// Whether the reason for the pairing is good enough for an alarm.
    fn is_trusted(&self) -> bool {
        let (integer, is_field) = (self.integer, self.pointer().is_field());
        // A struct of many tables has counts that size them only in part, as in `count + 1`.
        let tables = self.neighbours.iter().filter(|other| other.is_pointer()).count();
        let position = self.neighbours.iter().position(|other| other.path == integer.path);
        let is_near = position.is_some_and(|index| index.abs_diff(self.own) <= 2);
        let is_regular = self.used.steps.iter().all(|step| self.is_in_step(step));
        match self.reason {
            _ if is_field && tables > 2 && !is_near => false,
            Reason::Name => true,
            _ if !is_field && self.guesser.usage.is_data(&integer.path) && !self.governs() => false,
            Reason::Place => !self.is_shared() || is_regular || !self.used.is_written,
            Reason::Use => {
                let is_taken = self.rivals().any(|(reason, _)| reason == Reason::Name);
                is_regular && self.governs() && names::is_length(&integer.name) && !is_taken
            }
        }
    }

    /// Whether the integer counts only the elements so far, and the function writes more.
    fn appends(&self) -> bool {
        let (name, symbol) = (&self.integer.name, self.integer.symbol());
        let is_capacity =
            names::is_capacity(name) || names::is_size(name) && !self.pointer().is_field();
        let grows =
            self.used.written_at.contains(&symbol) || self.guesser.usage.grown.contains(&symbol);
        !is_capacity && self.used.is_written && grows
    }

    /// Whether the step stays in line with a counter that the integer bounds.
    fn is_in_step(&self, step: &Step) -> bool {
        let walks =
            self.used.steps.iter().filter(|step| matches!(step.form, Form::Walk(_))).count();
        let is_plain =
            step.form == Form::Plain || matches!(step.form, Form::Walk(1 | -1)) && walks == 1;
        is_plain && self.guesser.usage.governs(&self.integer.path, step)
    }

    /// Whether the step suggests that the integer counts larger units, or starts elsewhere.
    fn is_out_of_step(&self, step: &Step, counter: Option<&Neighbour>) -> bool {
        let (usage, integer, symbol) = (self.guesser.usage, self.integer, self.integer.symbol());
        match step.form {
            Form::Scaled => !usage.scaled.contains(&symbol),
            Form::Walk(stride) if stride.abs() > 1 => {
                let is_tested_local =
                    |other: &Symbol| other.path().is_none() && usage.has_comparison(other);
                !usage.sources.contains_key(&symbol)
                    && !usage.scaled.contains(&symbol)
                    && !step.symbols.iter().any(is_tested_local)
            }
            Form::Constant(offset) => {
                offset < 0 && !usage.sources.values().any(|sources| sources.contains(&symbol))
            }
            // A field may be kept in range by its struct's invariant.
            _ if integer.is_field() => self.has_unchecked_index(step, counter),
            _ => {
                let follows =
                    self.neighbours.get(self.own + 1).is_some_and(|next| next.path == integer.path);
                self.has_unchecked_index(step, counter)
                    && !follows
                    && usage.governs(&integer.path, step)
            }
        }
    }

    /// Whether the step depends on another integer, which is never related to this one.
    fn has_unchecked_index(&self, step: &Step, counter: Option<&Neighbour>) -> bool {
        let usage = self.guesser.usage;
        let origins = usage.origins(&step.symbols);
        let mut indices = self
            .neighbours
            .iter()
            .filter(|other| other.is_integer() && origins.contains(&other.symbol()));
        indices.any(|index| {
            let relatives = usage.relatives(&Symbols::from([index.symbol()]));
            counter.is_none_or(|counter| counter.path != index.path)
                && !relatives.contains(&self.integer.symbol())
        })
    }
}
