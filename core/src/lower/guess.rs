//! Guesses the length of an input that nothing states.
//!
//! A guess that is in doubt still serves for a proof, but an access beyond it is not a failure.

use super::evidence::{Form, PointerUse, Step, Symbol, Symbols};
use super::inputs::{Doubt, Hop, Inputs, Length, Path};
use super::names;
use super::partner::{Neighbour, Reason, is_text};
use crate::syntax::{Type, TypeKind};

type Guess = (Length, Doubt);

const NO_GUESS: Guess = (Length::Free { is_shifted: false }, Doubt::All);

pub struct Guesser<'i, 'a>(pub &'i Inputs<'a>);

impl Guesser<'_, '_> {
    pub fn guess(&self, run: &Path, element: &Type) -> Guess {
        let neighbours = self.neighbours(run);
        let own = neighbours.iter().position(|neighbour| neighbour.run() == *run);
        if let Some(start) = own.and_then(|own| self.start_for(&neighbours, own)) {
            return (Length::EndOf(start), Doubt::None);
        }
        let Some(used) = self.0.usage.pointers.get(run) else {
            return self.unused(&neighbours, own, element);
        };
        let ends = (0..neighbours.len())
            .any(|other| self.start_for(&neighbours, other).as_ref() == Some(run));
        let (length, doubt) = match own {
            _ if ends => (Length::Free { is_shifted: false }, Doubt::None),
            Some(own) => self
                .by_neighbours(&neighbours, own, used, element)
                .unwrap_or_else(|| self.alone(run, used, element)),
            None => self
                .for_row(&neighbours, used, element)
                .unwrap_or_else(|| self.alone(run, used, element)),
        };
        // A helper may rely on what its callers ensure, and they are verified with its body.
        let is_single = length == Length::Fixed(1) && used.steps.is_empty() && !used.is_lost;
        let is_unsure = (self.0.is_helper || &*self.0.function.name == "main") && !is_single;
        (length, if is_unsure { Doubt::All } else { doubt })
    }

    /// A pointer that only the contract reads, or that is used in ways that were not followed.
    fn unused(&self, neighbours: &[Neighbour], own: Option<usize>, element: &Type) -> Guess {
        let partner = own.and_then(|own| self.partner(neighbours, own, &PointerUse::default()));
        match partner {
            _ if matches!(element.kind, TypeKind::Record(_)) => (Length::Fixed(1), Doubt::All),
            Some((integer, _)) => {
                (Length::Of { length: integer.path.clone(), used: None }, Doubt::All)
            }
            None => NO_GUESS,
        }
    }

    fn by_neighbours(
        &self,
        neighbours: &[Neighbour],
        own: usize,
        used: &PointerUse,
        element: &Type,
    ) -> Option<Guess> {
        let (usage, pointer) = (&self.0.usage, &neighbours[own]);
        let partner = self.partner(neighbours, own, used);
        let is_explicit =
            partner.is_some_and(|(integer, _)| usage.scaled.contains(&integer.symbol()));
        if let Some(product) = self.product(neighbours, used).filter(|_| !is_explicit) {
            return Some(product);
        }
        let (integer, reason) = partner?;
        let is_shared = reason != Reason::Name && self.is_shared(neighbours, own, integer);
        let governs = self.governs(integer, used);
        if used.is_string || is_text(element) && used.stops_at_zero && !used.is_written {
            let has_writer =
                self.rivals(neighbours, own, integer).any(|(_, other)| other.is_written);
            let is_own = reason > Reason::Use && !has_writer;
            let of = |doubt| Some((Length::Of { length: integer.path.clone(), used: None }, doubt));
            let is_extent = is_own && (reason == Reason::Name || names::is_extent(&integer.name));
            let is_room = is_own
                && (reason == Reason::Name
                    || names::is_size(&integer.name)
                    || names::is_capacity(&integer.name));
            let is_bounded = governs && !used.is_string;
            match () {
                () if used.is_written && is_room => {
                    return Some((
                        Length::Terminated { within: Some(integer.path.clone()) },
                        Doubt::None,
                    ));
                }
                // Reading a sized buffer up to a NUL is a common fault, so it must not be proved.
                () if is_extent
                    && (reason == Reason::Name || names::is_contents(&pointer.name)) =>
                {
                    return of(Doubt::None);
                }
                () if is_extent && !is_bounded => return of(Doubt::All),
                () if !is_bounded => return None,
                () if has_writer || names::is_capacity(&integer.name) => {
                    return Some((Length::Terminated { within: None }, Doubt::All));
                }
                () if is_shared || !is_own => return of(Doubt::All),
                () => {}
            }
        } else if used.steps.is_empty()
            && !self.is_declared_as_array(&pointer.run())
            && reason != Reason::Name
        {
            let is_buffer = element.is_arithmetic()
                && (!used.is_written || self.0.unit.size_of(element) == Some(1));
            if !is_buffer || reason != Reason::Place || is_shared {
                return None;
            }
        }
        let counter = self.counter(neighbours, integer);
        let length = Length::Of {
            length: integer.path.clone(),
            used: counter.map(|counter| counter.path.clone()),
        };
        let is_regular = used.steps.iter().all(|step| self.is_in_step(integer, step, used));
        // A struct of many tables has counts that size them only in part, as in `count + 1`.
        let tables = neighbours.iter().filter(|other| other.ty.pointee().is_some()).count();
        let is_next = neighbours
            .iter()
            .position(|other| other.path == integer.path)
            .is_some_and(|index| index.abs_diff(own) <= 2);
        let is_trusted = match reason {
            _ if !pointer.path.hops.is_empty() && tables > 2 && !is_next => false,
            Reason::Name => true,
            _ if pointer.path.hops.is_empty() && usage.is_data(&integer.path) && !governs => false,
            Reason::Place if !is_shared => true,
            Reason::Place => is_regular || !used.is_written,
            Reason::Use => {
                is_regular
                    && governs
                    && names::is_length(&integer.name)
                    && !self.is_taken(neighbours, own, integer)
            }
        };
        let is_odd = used
            .steps
            .iter()
            .any(|step| self.is_out_of_step(neighbours, own, integer, counter, step));
        let is_capacity = names::is_size(&integer.name) && pointer.path.hops.is_empty()
            || names::is_capacity(&integer.name);
        let appends = !is_capacity
            && used.is_written
            && (used.written_at.contains(&integer.symbol())
                || usage.grown.contains(&integer.symbol()));
        let is_recast = self.is_recast(used, element) && self.0.unit.size_of(element) != Some(1);
        let is_untyped = pointer.ty.pointee().is_some_and(Type::is_void)
            && self.0.unit.size_of(element) != Some(1);
        Some((
            length,
            if !is_trusted || is_odd || is_recast || is_untyped {
                Doubt::All
            } else if appends {
                Doubt::Writes
            } else {
                Doubt::None
            },
        ))
    }

    fn is_recast(&self, used: &PointerUse, element: &Type) -> bool {
        used.casts.iter().any(|ty| self.0.unit.size_of(ty) != self.0.unit.size_of(element))
    }

    fn is_declared_as_array(&self, run: &Path) -> bool {
        run.parameter().is_some_and(|id| self.0.function.parameters[id.0 as usize].is_array)
    }

    /// Whether the step stays in line with a counter that the integer bounds.
    fn is_in_step(&self, integer: &Neighbour, step: &Step, used: &PointerUse) -> bool {
        let walks = used.steps.iter().filter(|step| matches!(step.form, Form::Walk(_))).count();
        let is_plain =
            step.form == Form::Plain || matches!(step.form, Form::Walk(1 | -1)) && walks == 1;
        is_plain && self.0.usage.governs(&integer.path, step)
    }

    /// Whether the step suggests that the integer counts larger units, or starts elsewhere.
    fn is_out_of_step(
        &self,
        neighbours: &[Neighbour],
        own: usize,
        integer: &Neighbour,
        counter: Option<&Neighbour>,
        step: &Step,
    ) -> bool {
        let usage = &self.0.usage;
        let origins = usage.origins(&step.symbols);
        let is_free = |other: &&Neighbour| {
            let is_checked =
                usage.relatives(&Symbols::from([other.symbol()])).contains(&integer.symbol());
            let is_used = other.is_integer() && origins.contains(&other.symbol());
            is_used
                && other.path != integer.path
                && counter.is_none_or(|c| c.path != other.path)
                && !is_checked
        };
        let has_free = neighbours.iter().any(|other| is_free(&other));
        match step.form {
            Form::Scaled => !usage.scaled.contains(&integer.symbol()),
            Form::Walk(stride) if stride.abs() > 1 => {
                !usage.sources.contains_key(&integer.symbol())
                    && !usage.scaled.contains(&integer.symbol())
                    && !step.symbols.iter().any(|s| {
                        usage.compared.get(s).is_some_and(|c| !c.is_empty()) && s.path().is_none()
                    })
            }
            Form::Constant(offset) => {
                offset < 0 && !usage.sources.values().any(|s| s.contains(&integer.symbol()))
            }
            // A field may be kept in range by its struct's invariant.
            _ if !integer.path.hops.is_empty() => has_free,
            _ => {
                let follows = neighbours.get(own + 1).is_some_and(|next| next.path == integer.path);
                has_free && !follows && usage.governs(&integer.path, step)
            }
        }
    }

    /// `rows * columns`, for a matrix that is indexed by hand.
    fn product(&self, neighbours: &[Neighbour], used: &PointerUse) -> Option<Guess> {
        let usage = &self.0.usage;
        let governing: Vec<&Neighbour> =
            neighbours.iter().filter(|n| n.is_integer() && self.governs(n, used)).collect();
        let relatives =
            usage.relatives(&used.steps.iter().flat_map(|step| step.symbols.clone()).collect());
        let is_factor = |(left, right): &(Symbols, Symbols)| {
            left.is_subset(&relatives) && right.is_subset(&relatives)
        };
        let (rows, columns) = usage.products.iter().filter(|product| is_factor(product)).find_map(
            |(left, right)| {
                [(left, right), (right, left)].into_iter().find_map(|(row, width)| {
                    let columns = governing.iter().find(|n| {
                        usage.origins(width) == Symbols::from([n.symbol()])
                            || width.contains(&n.symbol()) && width.len() == 1
                    })?;
                    let bounds = usage.relatives(row);
                    let is_bound = |n: &&&Neighbour| {
                        bounds.contains(&n.symbol()) && !names::is_position(&n.name)
                    };
                    let others = governing.iter().filter(is_bound).find(|n| n.path != columns.path);
                    Some((others.or(governing.iter().find(is_bound))?, columns))
                })
            },
        )?;
        let is_used =
            used.steps.iter().any(|step| step.form == Form::Scaled) || rows.path != columns.path;
        let is_whole = governing.iter().all(|n| n.path == rows.path || n.path == columns.path);
        let has_constant_factor = usage
            .products
            .iter()
            .any(|(a, b)| (a.is_empty() != b.is_empty()) && (a | b).is_subset(&relatives));
        let doubt = if is_whole && !has_constant_factor { Doubt::None } else { Doubt::All };
        is_used.then(|| (Length::Product(rows.path.clone(), columns.path.clone()), doubt))
    }

    /// What the pointers in an array lead to, if a parameter bounds the indices into it.
    fn for_row(
        &self,
        neighbours: &[Neighbour],
        used: &PointerUse,
        element: &Type,
    ) -> Option<Guess> {
        let is_text = is_text(element);
        let is_bound = |n: &&Neighbour| {
            n.is_integer() && !names::is_position(&n.name) && self.governs(n, used)
        };
        let integer = neighbours
            .iter()
            .rfind(is_bound)
            .filter(|_| !(used.is_string || is_text && used.stops_at_zero))?;
        Some((Length::Of { length: integer.path.clone(), used: None }, Doubt::All))
    }

    /// A guess for a pointer that no integer goes with.
    fn alone(&self, run: &Path, used: &PointerUse, element: &Type) -> Guess {
        let usage = &self.0.usage;
        let is_text = is_text(element);
        let constant =
            |step: &Step| if let Form::Constant(offset) = step.form { Some(offset) } else { None };
        let offsets: Option<Vec<i128>> = used.steps.iter().map(constant).collect();
        let is_scalar = element.is_scalar() && !matches!(element.kind, TypeKind::Float(_));
        let is_terminated =
            used.is_string || used.stops_at_zero && is_scalar && (is_text || offsets.is_none());
        let is_open = run.hops.last() == Some(&Hop::Element);
        let symbols =
            usage.relatives(&used.steps.iter().flat_map(|step| step.symbols.clone()).collect());
        let limit = symbols
            .iter()
            .filter_map(|symbol| usage.limits.get(symbol))
            .max()
            .and_then(|&l| u64::try_from(l).ok());
        let is_integer =
            |path: &Path| self.0.type_at(path).is_some_and(|ty| ty.integer().is_some());
        let is_steered = symbols.iter().filter_map(Symbol::path).any(is_integer);
        let goes_back = used
            .steps
            .iter()
            .all(|step| matches!(step.form, Form::Constant(..0) | Form::Walk(..0)))
            && !used.steps.is_empty();
        match (offsets, limit) {
            _ if goes_back && !used.is_string => NO_GUESS,
            _ if is_terminated => {
                let is_sure =
                    used.is_string || element.integer().is_some_and(|integer| integer.bits == 8);
                (
                    Length::Terminated { within: None },
                    if !is_sure {
                        Doubt::All
                    } else if used.is_written {
                        Doubt::Writes
                    } else {
                        Doubt::None
                    },
                )
            }
            _ if is_text && used.is_read && !(used.is_written && used.steps.is_empty()) => {
                let is_far = used.steps.iter().filter_map(constant).any(|offset| offset > 2);
                let is_counted = is_steered || used.is_lost || limit.is_some() || is_far;
                let doubt = if used.is_written { Doubt::Writes } else { Doubt::None };
                (Length::Terminated { within: None }, if is_counted { Doubt::All } else { doubt })
            }
            (None, Some(limit @ 1..)) if !is_steered => (Length::Fixed(limit), Doubt::All),
            (Some(offsets), _) if !is_open && offsets.iter().all(|&offset| offset >= 0) => {
                let count = offsets.into_iter().max().map_or(1, |last| last.saturating_add(1));
                let is_sure = count == 1 && !used.is_lost && !self.is_recast(used, element);
                let is_record = matches!(element.kind, TypeKind::Record(_));
                match u64::try_from(count) {
                    Ok(count) if count == 1 || !is_record => {
                        (Length::Fixed(count), if is_sure { Doubt::None } else { Doubt::All })
                    }
                    _ => NO_GUESS,
                }
            }
            _ => NO_GUESS,
        }
    }
}
