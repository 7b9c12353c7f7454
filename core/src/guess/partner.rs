//! Finds the parameter or field that goes with a pointer: its length, or its end.

use std::cmp::Reverse;

use super::evidence::{Form, PointerUse, Symbol, Symbols};
use super::length::LengthGuesser;
use super::names;
use crate::contract::path::{Hop, Path, Root};
use crate::syntax::walk::parameters;
use crate::syntax::{Local, LocalId, Name, Rank, Type, TypeKind};

/// A parameter, or a field, among those that stand beside a pointer.
pub struct Neighbour {
    pub path: Path,
    pub name: Name,
    pub ty: Type,
}

impl Neighbour {
    /// The path of what it points to or, as an array, holds.
    pub fn run(&self) -> Path {
        self.path.then(if self.is_pointer() { Hop::Deref } else { Hop::Element })
    }

    pub fn symbol(&self) -> Symbol {
        Symbol::Input(self.path.clone())
    }

    pub fn is_pointer(&self) -> bool {
        self.ty.pointee().is_some()
    }

    /// Whether it lies in memory, as opposed to being a parameter.
    pub fn is_field(&self) -> bool {
        !self.path.hops.is_empty()
    }

    pub fn is_integer(&self) -> bool {
        self.ty.integer().is_some_and(|integer| !matches!(integer.rank, Rank::Bool | Rank::Char))
            && !names::is_flag(&self.name)
    }
}

/// Why an integer is taken to be a pointer's length, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// It bounds the pointer's indices.
    Use,
    /// It stands next to the pointer.
    Place,
    Name,
}

pub fn is_text(element: &Type) -> bool {
    element.integer().is_some_and(|integer| integer.rank == Rank::Char)
}

impl LengthGuesser<'_, '_> {
    /// The fields of the struct that holds the pointer to `run`, or else the parameters.
    pub fn neighbours(&self, run: &Path) -> Vec<Neighbour> {
        match (run.root, &run.hops[..]) {
            (_, [.., Hop::Field(_), _]) => self.fields_of(&run.back(2)),
            (Root::Global(_), _) => Vec::new(),
            _ => parameters(self.shapes.function).map(|id| self.parameter(id, run)).collect(),
        }
    }

    fn fields_of(&self, record: &Path) -> Vec<Neighbour> {
        let Some(ty) = self.shapes.type_at(record) else { return Vec::new() };
        let fields = self.shapes.unit.fields(&ty).iter().enumerate();
        let named = fields.filter_map(|(index, field)| {
            let path = record.then(Hop::Field(index));
            Some(Neighbour { path, name: field.name.clone()?, ty: field.ty.clone() })
        });
        named.collect()
    }

    fn parameter(&self, id: LocalId, run: &Path) -> Neighbour {
        let Local { name, ty, .. } = self.shapes.function.locals[id.0 as usize].clone();
        let parameter = Neighbour { path: Path::new(Root::Parameter(id)), name, ty };
        self.length_behind(&parameter, run).unwrap_or(parameter)
    }

    /// The integer behind a parameter such as `size_t *length`, if it is read and bounds the run.
    fn length_behind(&self, pointer: &Neighbour, run: &Path) -> Option<Neighbour> {
        let integer = Neighbour {
            path: pointer.run(),
            name: pointer.name.clone(),
            ty: pointer.ty.pointee()?.clone(),
        };
        let (own, used) = (self.usage.pointers.get(&integer.path)?, self.usage.pointers.get(run)?);
        let buffer = run.parameter().map(|id| &self.shapes.function.locals[id.0 as usize].name);
        let is_named = buffer.is_some_and(|buffer| names::is_named_after(&integer.name, buffer));
        let is_given = own.is_read
            && own.steps.is_empty()
            && !own.is_tested_for_null
            && (is_named || self.usage.is_compared(&integer.path));
        let is_length = integer.is_integer() && names::is_length(&integer.name);
        (is_given && is_length && self.governs(&integer, used)).then_some(integer)
    }

    /// The run of which this neighbour is the end, as in `(begin, end)`.
    pub fn start_for(&self, neighbours: &[Neighbour], end: usize) -> Option<Path> {
        let end = &neighbours[end];
        let element = end.ty.pointee()?;
        if !names::is_end(&end.name) || self.shapes.is_stated(&end.run()) {
            return None;
        }
        let is_start = |start: &&Neighbour| {
            start.ty.pointee().is_some_and(|ty| ty.kind == element.kind)
                && !names::is_end(&start.name)
                && self.is_compared_with(start, end)
                && self.shapes.declared_length(&start.run()).is_none()
        };
        neighbours.iter().find(is_start).map(Neighbour::run)
    }

    /// Whether something that is computed from `start` is compared with `end`, at any remove.
    fn is_compared_with(&self, start: &Neighbour, end: &Neighbour) -> bool {
        let stems_from_start = |symbol: &&Symbol| {
            self.usage.origins(&Symbols::from([(*symbol).clone()])).contains(&start.symbol())
        };
        let compared = self.usage.compared.keys().filter(stems_from_start).cloned().collect();
        self.usage.relatives(&compared).contains(&end.symbol())
    }

    /// Whether the integer takes part in bounding some step of the pointer.
    pub fn governs(&self, integer: &Neighbour, used: &PointerUse) -> bool {
        used.steps.iter().any(|step| self.usage.governs(&integer.path, step))
    }

    /// The integer that goes with the pointer `neighbours[own]`.
    pub fn partner<'n>(
        &self,
        neighbours: &'n [Neighbour],
        own: usize,
        used: &PointerUse,
    ) -> Option<(&'n Neighbour, Reason)> {
        let integers = (0..neighbours.len()).filter(|&index| neighbours[index].is_integer());
        let candidates =
            integers.filter_map(|index| Some((index, self.reason(neighbours, own, index, used)?)));
        let (index, reason) = candidates.max_by_key(|&(index, reason)| {
            let integer = &neighbours[index];
            let (is_capacity, is_size) =
                (names::is_capacity(&integer.name), names::is_size(&integer.name));
            (
                reason,
                is_capacity,
                index == own + 1,
                is_size,
                self.governs(integer, used),
                Reverse(index),
            )
        })?;
        Some((&neighbours[index], reason))
    }

    /// Why the integer `neighbours[index]` may be the length of the pointer `neighbours[own]`.
    fn reason(
        &self,
        neighbours: &[Neighbour],
        own: usize,
        index: usize,
        used: &PointerUse,
    ) -> Option<Reason> {
        let (pointer, integer) = (&neighbours[own], &neighbours[index]);
        let (name, is_field) = (&integer.name, pointer.is_field());
        // With no `right` beside it, `left` is what remains.
        let has_word =
            |other: &Neighbour, word: &str| names::words(&other.name).iter().any(|it| it == word);
        let is_rest =
            has_word(integer, "left") && !neighbours.iter().any(|it| has_word(it, "right"));
        if names::is_position(name) && !is_rest {
            return None;
        }
        if names::is_named_after(name, &pointer.name) {
            return Some(Reason::Name);
        }
        if is_rest && index == own + 1 {
            return Some(Reason::Place);
        }
        if !is_field && self.usage.is_data(&integer.path) && !names::is_extent(name) {
            return None;
        }
        let is_array = |other: &Neighbour| self.may_be_array(other, pointer);
        let is_only_array = neighbours.iter().filter(|other| is_array(other)).count() == 1;
        let is_taken = neighbours
            .iter()
            .any(|other| is_array(other) && names::is_named_after(name, &other.name));
        let (is_length, governs) = (names::is_length(name), self.governs(integer, used));
        if !is_field && !is_length && self.has_a_likelier_length(neighbours, index, used) {
            return None;
        }
        let walks = used.steps.iter().any(|step| matches!(step.form, Form::Walk(_)));
        let bounds = governs && (walks || self.usage.is_compared(&integer.path));

        let follows = index == own + 1;
        let precedes = index + 1 == own && (index == 0 || !is_array(&neighbours[index - 1]));
        let is_in_place = if is_field {
            is_length
                && is_only_array
                && (governs || names::is_contents(&pointer.name) || names::is_capacity(name))
        } else {
            is_length && (follows || precedes || is_only_array && governs)
                || follows && (bounds || self.is_paired(neighbours, integer))
        };
        if is_in_place && !is_taken {
            return Some(Reason::Place);
        }

        // In `(out, in, n)`, an output that has a counter of its own is often as long.
        let ends_arrays = index > own && neighbours[own..index].iter().all(is_array);
        let is_likely =
            if is_field { is_only_array } else { ends_arrays && self.is_counted_output(used) };
        (bounds || is_length && (governs || is_likely && !is_taken)).then_some(Reason::Use)
    }

    /// Whether, as in `(a, skip, n)`, a likelier length comes after `neighbours[index]`, with no
    /// pointer between to claim it.
    fn has_a_likelier_length(
        &self,
        neighbours: &[Neighbour],
        index: usize,
        used: &PointerUse,
    ) -> bool {
        let (own, usage) = (neighbours[index].symbol(), self.usage);
        let subscripts = used.step_symbols();
        let (near, sources) = (usage.near_relatives(&subscripts), usage.origins(&subscripts));
        let is_likelier = |other: &Neighbour| {
            let symbol = other.symbol();
            let is_the_only_limit =
                usage.ordered.contains(&symbol) && !usage.ordered.contains(&own);
            let bounds_it = subscripts.contains(&own) && !sources.contains(&symbol);
            near.contains(&symbol)
                && (names::is_length(&other.name) || is_the_only_limit || bounds_it)
        };
        let later = neighbours[index + 1..].iter().take_while(|other| !other.is_pointer());
        later
            .filter(|other| other.is_integer() && !names::is_position(&other.name))
            .any(is_likelier)
    }

    /// Whether `other` is the pointer, or may need a length as it does.
    fn may_be_array(&self, other: &Neighbour, pointer: &Neighbour) -> bool {
        let is_data =
            other.ty.pointee().is_some_and(|ty| !matches!(ty.kind, TypeKind::Function(_)));
        let is_single =
            self.usage.pointers.get(&other.run()).is_some_and(|used| used.steps.is_empty());
        other.path == pointer.path || is_data && (pointer.is_field() || !is_single)
    }

    /// Whether another integer of this type follows its array. In `(a, n, b, m)`, `m` then goes
    /// with `b` even if a mistake leaves it unused.
    fn is_paired(&self, neighbours: &[Neighbour], integer: &Neighbour) -> bool {
        let is_pair = |(array, length): (&Neighbour, &Neighbour)| {
            let used = self.usage.pointers.get(&array.run());
            length.path != integer.path
                && length.ty.kind == integer.ty.kind
                && !names::is_position(&length.name)
                && used.is_some_and(|used| self.governs(length, used))
        };
        !self.usage.thresholds.contains(&integer.symbol())
            && neighbours.iter().zip(&neighbours[1..]).any(is_pair)
    }

    /// Whether the pointer is written at variables that no constant bounds.
    fn is_counted_output(&self, used: &PointerUse) -> bool {
        let counters = used.step_symbols();
        used.is_written
            && !counters.is_empty()
            && !counters.iter().any(|counter| self.usage.limits.contains_key(counter))
    }

    /// The integer that counts the elements in use, beside one that is a capacity. Failing that, it
    /// is a field that is taken from the length with no test.
    pub fn counter<'n>(
        &self,
        neighbours: &'n [Neighbour],
        capacity: &Neighbour,
    ) -> Option<&'n Neighbour> {
        let pointers = || neighbours.iter().filter(|other| other.is_pointer());
        if !capacity.is_field() && pointers().count() != 1 {
            return None;
        }
        let is_cursor = |other: &&Neighbour| {
            let (whole, part) = (capacity.symbol(), other.symbol());
            other.is_integer()
                && other.is_field()
                && !self.usage.ordered.contains(&part)
                && self.usage.differences.contains(&(whole, part))
        };
        let count = neighbours.iter().find(|other| {
            let is_count = other.is_integer()
                && names::is_length(&other.name)
                && !names::is_capacity(&other.name);
            let is_lesser = names::is_capacity(&capacity.name)
                || capacity.is_field()
                    && names::is_size(&capacity.name)
                    && !names::is_size(&other.name);
            let is_claimed = pointers().any(|pointer| {
                names::is_named_after(&other.name, &pointer.name)
                    && !names::is_named_after(&capacity.name, &pointer.name)
            });
            is_count && is_lesser && !is_claimed
        });
        count.or_else(|| neighbours.iter().find(is_cursor))
    }
}
