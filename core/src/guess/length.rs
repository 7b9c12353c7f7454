//! Guesses the length of an input that nothing states.
//!
//! A guess that is in doubt still serves for a proof, but an access beyond it is not a failure.

use super::evidence::{Form, PointerUse, Step, Symbol, Symbols, Usage};
use super::links::is_node;
use super::names;
use super::pairing::Pairing;
use super::partner::{Neighbour, is_text};
use crate::contract::path::{Hop, Path};
use crate::contract::shape::{Doubt, Length};
use crate::contract::shapes::Shapes;
use crate::syntax::{Type, TypeKind};

pub type Guess = (Length, Doubt);

const NO_GUESS: Guess = (Length::Free { is_shifted: false }, Doubt::All);

pub const DOUBTFUL_STRING: Guess = (Length::Terminated { within: None }, Doubt::All);

pub struct LengthGuesser<'i, 'a> {
    pub shapes: &'i Shapes<'a>,
    pub usage: &'i Usage,
    pub is_helper: bool,
}

impl LengthGuesser<'_, '_> {
    pub fn guess(&self, run: &Path, element: &Type) -> Guess {
        // An integer beside a list is no length, and a second pointer into it is no end.
        let used = self.usage.pointers.get(run);
        if is_node(self.shapes.unit, element) && used.is_none_or(|used| used.steps.is_empty()) {
            let is_plain = used.is_some_and(|used| !used.is_lost && !self.is_recast(used, element));
            return (Length::Fixed(1), if is_plain { Doubt::None } else { Doubt::All });
        }
        let neighbours = self.neighbours(run);
        let own = neighbours.iter().position(|neighbour| neighbour.run() == *run);
        if let Some(start) = own.and_then(|own| self.start_for(&neighbours, own)) {
            return (Length::EndOf(start), Doubt::None);
        }
        let Some(used) = self.usage.pointers.get(run) else {
            return self.unused(&neighbours, own, element);
        };
        if used.has_header {
            return NO_GUESS;
        }
        let has_end = (0..neighbours.len())
            .any(|other| self.start_for(&neighbours, other).as_ref() == Some(run));
        let (length, doubt) = match own {
            _ if has_end => (Length::Free { is_shifted: false }, Doubt::None),
            Some(own) => self
                .by_neighbours(&neighbours, own, used, element)
                .unwrap_or_else(|| self.alone(run, used, element)),
            None => self
                .for_row(&neighbours, used, element)
                .unwrap_or_else(|| self.alone(run, used, element)),
        };
        // A helper may rely on what its callers ensure, and they are verified with its body.
        let is_single = length == Length::Fixed(1) && used.steps.is_empty() && !used.is_lost;
        let is_unsure = (self.is_helper || &*self.shapes.function.name == "main") && !is_single;
        (length, if is_unsure { Doubt::All } else { doubt })
    }

    /// A pointer that only the contract reads, or that is used in ways that were not followed.
    fn unused(&self, neighbours: &[Neighbour], own: Option<usize>, element: &Type) -> Guess {
        let partner = own.and_then(|own| self.partner(neighbours, own, &PointerUse::default()));
        match partner {
            _ if matches!(element.kind, TypeKind::Record(_)) => (Length::Fixed(1), Doubt::All),
            Some((integer, _)) => (Length::of(integer.path.clone()), Doubt::All),
            None => NO_GUESS,
        }
    }

    /// A guess from the integers that stand beside the pointer `neighbours[own]`.
    fn by_neighbours(
        &self,
        neighbours: &[Neighbour],
        own: usize,
        used: &PointerUse,
        element: &Type,
    ) -> Option<Guess> {
        let partner = self.partner(neighbours, own, used);
        let counts_cells =
            partner.is_some_and(|(integer, _)| self.usage.scaled.contains(&integer.symbol()));
        if !counts_cells && let Some(product) = self.product(neighbours, used) {
            return Some(product);
        }
        let (integer, reason) = partner?;
        Pairing { guesser: self, neighbours, own, used, element, integer, reason }.guess()
    }

    /// Whether the pointer is cast to point to elements of another size.
    pub fn is_recast(&self, used: &PointerUse, element: &Type) -> bool {
        let unit = self.shapes.unit;
        used.casts.iter().any(|ty| unit.size_of(ty) != unit.size_of(element))
    }

    /// `rows * columns`, for a matrix that is indexed by hand.
    fn product(&self, neighbours: &[Neighbour], used: &PointerUse) -> Option<Guess> {
        let governs = |other: &&Neighbour| other.is_integer() && self.governs(other, used);
        let governing: Vec<&Neighbour> = neighbours.iter().filter(governs).collect();
        // A product that is only compared with a total, as in `sum > n * limit`, is in no index.
        let relatives = self.usage.near_relatives(&used.step_symbols());
        let is_in_index = |(left, right): &&(Symbols, Symbols)| {
            left.is_subset(&relatives) && right.is_subset(&relatives)
        };
        let products: Vec<_> = self.usage.products.iter().filter(is_in_index).collect();
        let (rows, columns) = products.iter().find_map(|(left, right)| {
            self.dimensions(&governing, left, right)
                .or_else(|| self.dimensions(&governing, right, left))
        })?;
        let is_scaled = used.steps.iter().any(|step| step.form == Form::Scaled);
        if !is_scaled && rows == columns {
            return None;
        }
        let is_whole = governing.iter().all(|other| [rows, columns].contains(&&other.path));
        let has_constant_factor =
            products.iter().any(|(left, right)| left.is_empty() != right.is_empty());
        // In `a[i * stride]` nothing counts up to the stride, which may even be zero.
        let is_stride = is_scaled && !self.usage.is_compared(columns);
        let doubt =
            if is_whole && !has_constant_factor && !is_stride { Doubt::None } else { Doubt::All };
        Some((Length::Product(rows.clone(), columns.clone()), doubt))
    }

    /// The integers that count the rows and the columns, if an index holds `row * width`.
    fn dimensions<'n>(
        &self,
        integers: &[&'n Neighbour],
        row: &Symbols,
        width: &Symbols,
    ) -> Option<(&'n Path, &'n Path)> {
        let columns = integers.iter().find(|integer| {
            let only = Symbols::from([integer.symbol()]);
            *width == only || self.usage.origins(width) == only
        })?;
        let bounds = self.usage.relatives(row);
        let candidates = integers.iter().filter(|integer| {
            bounds.contains(&integer.symbol()) && !names::is_position(&integer.name)
        });
        // The same integer serves for both only if no other does.
        let rows = candidates.min_by_key(|integer| integer.path == columns.path)?;
        Some((&rows.path, &columns.path))
    }

    /// What the pointers in an array lead to, if a parameter bounds the indices into it.
    fn for_row(
        &self,
        neighbours: &[Neighbour],
        used: &PointerUse,
        element: &Type,
    ) -> Option<Guess> {
        if used.is_string || is_text(element) && used.stops_at_zero {
            return None;
        }
        let integer = neighbours.iter().rfind(|other| {
            other.is_integer() && !names::is_position(&other.name) && self.governs(other, used)
        })?;
        Some((Length::of(integer.path.clone()), Doubt::All))
    }

    /// A guess for a pointer that no integer goes with.
    fn alone(&self, run: &Path, used: &PointerUse, element: &Type) -> Guess {
        let is_backward = |step: &Step| matches!(step.form, Form::Constant(..0) | Form::Walk(..0));
        if !used.is_string && !used.steps.is_empty() && used.steps.iter().all(is_backward) {
            return NO_GUESS;
        }
        let offsets: Option<Vec<i128>> = used.steps.iter().map(constant_offset).collect();
        let symbols = self.usage.relatives(&used.step_symbols());
        let limits = symbols.iter().filter_map(|symbol| self.usage.limits.get(symbol));
        let limit = limits.max().and_then(|&limit| u64::try_from(limit).ok());
        let is_integer =
            |path: &Path| self.shapes.type_at(path).is_some_and(|ty| ty.integer().is_some());
        let is_steered = symbols.iter().filter_map(Symbol::path).any(is_integer);

        let is_text = is_text(element);
        let can_be_zero = element.integer().is_some() || element.pointee().is_some();
        if used.is_string || used.stops_at_zero && can_be_zero && (is_text || offsets.is_none()) {
            let is_byte = element.integer().is_some_and(|integer| integer.bits == 8);
            return if used.is_string || is_byte { string(used) } else { DOUBTFUL_STRING };
        }
        if is_text && used.is_read && !(used.is_written && used.steps.is_empty()) {
            let is_far = used.steps.iter().filter_map(constant_offset).any(|offset| offset > 2);
            let is_counted = is_steered || used.is_lost || limit.is_some() || is_far;
            return if is_counted { DOUBTFUL_STRING } else { string(used) };
        }
        let is_open_array = run.hops.last() == Some(&Hop::Element);
        match (offsets, limit) {
            (None, Some(limit @ 1..)) if !is_steered => (Length::Fixed(limit), Doubt::All),
            (Some(offsets), _) if !is_open_array && offsets.iter().all(|&offset| offset >= 0) => {
                self.up_to(offsets.into_iter().max().unwrap_or(0), used, element)
            }
            _ => NO_GUESS,
        }
    }

    /// A guess for a pointer that is indexed only by constants, of which `last` is the greatest.
    fn up_to(&self, last: i128, used: &PointerUse, element: &Type) -> Guess {
        match u64::try_from(last.saturating_add(1)) {
            Ok(1) if !used.is_lost && !self.is_recast(used, element) => {
                (Length::Fixed(1), Doubt::None)
            }
            Ok(2..) if matches!(element.kind, TypeKind::Record(_)) => NO_GUESS,
            Ok(count) => (Length::Fixed(count), Doubt::All),
            Err(_) => NO_GUESS,
        }
    }
}

/// A string that is written may lie in a buffer with room to spare.
fn string(used: &PointerUse) -> Guess {
    (Length::Terminated { within: None }, if used.is_written { Doubt::Writes } else { Doubt::None })
}

fn constant_offset(step: &Step) -> Option<i128> {
    if let Form::Constant(offset) = step.form { Some(offset) } else { None }
}
