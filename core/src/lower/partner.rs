//! Finds the parameter or field that goes with a pointer: its length, or its end.

use super::evidence::{Form, PointerUse, Symbol, Symbols};
use super::function::parameters;
use super::guess::Guesser;
use super::inputs::{Hop, Path, Root};
use super::names;
use crate::syntax::{Name, Rank, Type, TypeKind};

/// A parameter, or a field, among those that stand beside a pointer.
pub struct Neighbour {
    pub path: Path,
    pub name: Name,
    pub ty: Type,
}

impl Neighbour {
    pub fn run(&self) -> Path {
        self.path.then(if self.ty.pointee().is_some() { Hop::Deref } else { Hop::Element })
    }

    pub fn symbol(&self) -> Symbol {
        Symbol::Input(self.path.clone())
    }

    pub fn is_integer(&self) -> bool {
        self.ty.integer().is_some_and(|integer| !matches!(integer.rank, Rank::Bool | Rank::Char))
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

impl Guesser<'_, '_> {
    pub fn neighbours(&self, run: &Path) -> Vec<Neighbour> {
        if let [.., Hop::Field(_), _] = run.hops[..] {
            let record = run.back(2);
            let fields = self.0.type_at(&record).map_or(&[][..], |ty| self.0.fields(&ty));
            let named = fields
                .iter()
                .enumerate()
                .filter_map(|(index, field)| Some((index, field.name.clone()?, field.ty.clone())));
            return named
                .map(|(index, name, ty)| Neighbour {
                    path: record.then(Hop::Field(index)),
                    name,
                    ty,
                })
                .collect();
        }
        let ids = parameters(self.0.function).filter(|_| matches!(run.root, Root::Parameter(_)));
        let locals = ids.map(|id| (id, &self.0.function.locals[id.0 as usize]));
        let plain = locals.map(|(id, local)| Neighbour {
            path: Path::new(Root::Parameter(id)),
            name: local.name.clone(),
            ty: local.ty.clone(),
        });
        plain.map(|neighbour| self.length_behind(&neighbour, run).unwrap_or(neighbour)).collect()
    }

    /// The integer behind a parameter such as `size_t *length`, if it is read and bounds the run.
    fn length_behind(&self, pointer: &Neighbour, run: &Path) -> Option<Neighbour> {
        let integer = Neighbour {
            path: pointer.run(),
            name: pointer.name.clone(),
            ty: pointer.ty.pointee()?.clone(),
        };
        let (own, used) =
            (self.0.usage.pointers.get(&integer.path)?, self.0.usage.pointers.get(run)?);
        let is_given = own.is_read
            && own.steps.is_empty()
            && !own.is_tested_for_null
            && self.0.usage.is_compared(&integer.path);
        (is_given
            && integer.is_integer()
            && names::is_length(&integer.name)
            && self.governs(&integer, used))
        .then_some(integer)
    }

    /// The run of which this neighbour is the end, as in `(begin, end)`.
    pub fn start_for(&self, neighbours: &[Neighbour], end: usize) -> Option<Path> {
        let end = &neighbours[end];
        let element = end
            .ty
            .pointee()
            .filter(|_| names::is_end(&end.name) && !self.0.is_stated(&end.run()))?;
        let is_start = |start: &&Neighbour| {
            let is_alike = start.ty.pointee().is_some_and(|ty| ty.kind == element.kind)
                && !names::is_end(&start.name);
            let is_related = |a: &Neighbour, b: &Neighbour| {
                let others = self.0.usage.compared.keys().filter(|s| {
                    self.0.usage.origins(&Symbols::from([(*s).clone()])).contains(&a.symbol())
                });
                self.0.usage.relatives(&others.cloned().collect()).contains(&b.symbol())
            };
            is_alike && is_related(start, end) && self.0.declared_length(&start.run()).is_none()
        };
        neighbours.iter().find(is_start).map(Neighbour::run)
    }

    pub fn governs(&self, integer: &Neighbour, used: &PointerUse) -> bool {
        used.steps.iter().any(|step| self.0.usage.governs(&integer.path, step))
    }

    /// The integer that goes with the pointer.
    pub fn partner<'n>(
        &self,
        neighbours: &'n [Neighbour],
        own: usize,
        used: &PointerUse,
    ) -> Option<(&'n Neighbour, Reason)> {
        let (usage, pointer) = (&self.0.usage, &neighbours[own]);
        let is_field = !pointer.path.hops.is_empty();
        let is_array = |other: &Neighbour| {
            other.path == pointer.path
                || other.ty.pointee().is_some_and(|ty| !matches!(ty.kind, TypeKind::Function(_)))
                    && (is_field
                        || usage
                            .pointers
                            .get(&other.run())
                            .is_none_or(|used| !used.steps.is_empty()))
        };
        let arrays = neighbours.iter().filter(|other| is_array(other)).count();
        // In `(a, n, b, m)`, `m` goes with `b` even if a mistake leaves it unused.
        let is_paired = |integer: &Neighbour| {
            let is_threshold = usage.thresholds.contains(&integer.symbol());
            !is_threshold
                && neighbours.windows(2).any(|pair| {
                    let bounds = usage
                        .pointers
                        .get(&pair[0].run())
                        .is_some_and(|used| self.governs(&pair[1], used));
                    pair[1].path != integer.path
                        && pair[1].ty.kind == integer.ty.kind
                        && bounds
                        && !names::is_position(&pair[1].name)
                })
        };
        let counters = used.steps.iter().flat_map(|step| &step.symbols);
        let is_counted = used.is_written
            && counters.map(|symbol| usage.limits.contains_key(symbol)).max() == Some(false);
        let reason = |index: usize, integer: &Neighbour| {
            let is_data = usage.is_data(&integer.path) && !names::is_extent(&integer.name);
            let (is_length, governs) =
                (names::is_length(&integer.name), self.governs(integer, used));
            let is_taken = neighbours
                .iter()
                .any(|other| is_array(other) && names::is_named_after(&integer.name, &other.name));
            let follows = index == own + 1;
            let precedes = index + 1 == own && (index == 0 || !is_array(&neighbours[index - 1]));
            let is_beside = if is_field {
                arrays == 1
                    && (governs
                        || names::is_contents(&pointer.name)
                        || names::is_capacity(&integer.name))
            } else {
                follows || precedes || arrays == 1 && governs
            };
            let is_bound = usage.is_compared(&integer.path)
                || used.steps.iter().any(|step| matches!(step.form, Form::Walk(_)));
            match () {
                () if names::is_named_after(&integer.name, &pointer.name)
                    && !names::is_position(&integer.name) =>
                {
                    Some(Reason::Name)
                }
                () if is_data && !is_field || names::is_position(&integer.name) => None,
                () if !is_taken && is_beside && is_length => Some(Reason::Place),
                () if !is_taken
                    && !is_field
                    && follows
                    && (governs && is_bound || is_paired(integer)) =>
                {
                    Some(Reason::Place)
                }
                () if governs && (is_length || is_bound)
                    || is_field && is_length && !is_taken && arrays == 1 =>
                {
                    Some(Reason::Use)
                }
                // In `(out, in, n)`, an output that has a counter of its own is often as long.
                () if is_length
                    && !is_taken
                    && !is_field
                    && is_counted
                    && index > own
                    && neighbours[own..index].iter().all(is_array) =>
                {
                    Some(Reason::Use)
                }
                () => None,
            }
        };
        let integers =
            neighbours.iter().enumerate().filter(|(_, neighbour)| neighbour.is_integer());
        let ranked = integers.filter_map(|(index, integer)| {
            let rank = (
                names::is_capacity(&integer.name),
                index == own + 1,
                names::is_size(&integer.name),
                self.governs(integer, used),
            );
            Some((reason(index, integer)?, rank, std::cmp::Reverse(index)))
        });
        ranked.max().map(|(reason, _, index)| (&neighbours[index.0], reason))
    }

    /// Whether another array takes its length from the same integer.
    pub fn is_shared(&self, neighbours: &[Neighbour], own: usize, integer: &Neighbour) -> bool {
        self.rivals(neighbours, own, integer).next().is_some()
    }

    /// Whether the integer is named after another array.
    pub fn is_taken(&self, neighbours: &[Neighbour], own: usize, integer: &Neighbour) -> bool {
        self.rivals(neighbours, own, integer).any(|(reason, _)| reason == Reason::Name)
    }

    /// The other arrays that go with the integer: why, and how they are used.
    pub fn rivals<'n>(
        &'n self,
        neighbours: &'n [Neighbour],
        own: usize,
        integer: &'n Neighbour,
    ) -> impl Iterator<Item = (Reason, &'n PointerUse)> + 'n {
        let uses = &self.0.usage.pointers;
        let is_written = uses.get(&neighbours[own].run()).is_some_and(|used| used.is_written);
        (0..neighbours.len()).filter(move |&other| other != own).filter_map(move |other| {
            let used = uses.get(&neighbours[other].run())?;
            let is_scanned =
                is_text(neighbours[other].ty.pointee()?) && used.stops_at_zero && !used.is_written;
            let is_sharing = !(used.steps.is_empty() || used.is_string || is_scanned && is_written);
            let (partner, reason) = self.partner(neighbours, other, used).filter(|_| is_sharing)?;
            (partner.path == integer.path).then_some((reason, used))
        })
    }

    /// The integer that counts the elements in use, beside one that is a capacity.
    pub fn counter<'n>(
        &self,
        neighbours: &'n [Neighbour],
        capacity: &Neighbour,
    ) -> Option<&'n Neighbour> {
        let is_field = !capacity.path.hops.is_empty();
        let is_counter = |other: &&Neighbour| {
            let is_lesser = names::is_capacity(&capacity.name)
                || names::is_size(&capacity.name) && !names::is_size(&other.name) && is_field;
            let is_claimed = neighbours.iter().any(|p| {
                p.ty.pointee().is_some()
                    && names::is_named_after(&other.name, &p.name)
                    && !names::is_named_after(&capacity.name, &p.name)
            });
            other.is_integer()
                && names::is_length(&other.name)
                && !names::is_capacity(&other.name)
                && is_lesser
                && !is_claimed
        };
        let has_one_array =
            neighbours.iter().filter(|other| other.ty.pointee().is_some()).count() == 1;
        neighbours.iter().find(is_counter).filter(|_| is_field || has_one_array)
    }
}
