//! What a function's input pointers lead to: as its contract states, as its declarations say, or
//! as guessed.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Options;
use super::evidence::Usage;
use super::function::parameters;
use super::guess::Guesser;
use super::lowerer::{Lowerer, Plan};
use super::memory::Writable;
use super::names;
use super::objects::byte_type;
use super::path::{Hop, Path, Root};
use crate::syntax::{ArrayLength, Function, FunctionId, LocalId, Type, TypeKind, Unit};

/// How many values an input run has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    /// An integer input. `used`, a second one, is at most that.
    Of {
        length: Path,
        used: Option<Path>,
    },
    Product(Path, Path),
    /// What this parameter's declaration says.
    Declared(usize),
    /// A string: the last value is zero or, within a buffer of a given length, some value is.
    Terminated {
        within: Option<Path>,
    },
    /// The pointer is the end of this run.
    EndOf(Path),
    /// What its one `\valid` says.
    Stated,
    /// Any that meets the preconditions. If shifted, the pointer need not lead to the first value.
    Free {
        is_shifted: bool,
    },
    AtMostOne,
}

impl Length {
    /// As many values as this integer input says.
    pub fn of(length: Path) -> Length {
        Length::Of { length, used: None }
    }
}

/// Which accesses beyond the length are unknown rather than failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    None,
    Writes,
    All,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub length: Length,
    pub element: Type,
    pub doubt: Doubt,
    pub is_guess: bool,
    pub is_nullable: bool,
    pub writable: Writable,
}

/// One `\valid` or `\valid_read` in a `requires`.
pub struct Validity {
    pub path: Path,
    pub ty: Type,
    /// It is under no condition.
    pub is_certain: bool,
    /// It speaks of the first value alone.
    pub is_single: bool,
    pub starts_at_zero: bool,
    pub is_write: bool,
    /// It goes up to a zero.
    pub is_string: bool,
}

pub struct Inputs<'a> {
    pub unit: &'a Unit,
    pub function: &'a Function,
    pub usage: Usage,
    /// Only other functions of the file call it, and they are verified with its body.
    pub is_helper: bool,
    /// `None` while the contract is being read for them.
    stated: Option<BTreeMap<Path, Vec<Validity>>>,
    null_tests: Vec<Path>,
}

impl<'a> Plan<'a> {
    pub fn inputs_of(
        &mut self,
        unit: &'a Unit,
        options: &'a Options,
        id: FunctionId,
        function: &'a Function,
    ) -> Rc<Inputs<'a>> {
        self.inputs
            .entry(id)
            .or_insert_with(|| Rc::new(Inputs::new(unit, options, id, function)))
            .clone()
    }
}

impl<'a> Inputs<'a> {
    fn new(unit: &'a Unit, options: &'a Options, id: FunctionId, function: &'a Function) -> Self {
        let blank = |usage| Inputs {
            unit,
            function,
            usage,
            is_helper: unit.is_private_helper(id),
            stated: None,
            null_tests: Vec::new(),
        };
        let usage = Usage::of(unit, function);
        let (mut stated, mut null_tests) = (BTreeMap::<Path, Vec<Validity>>::new(), Vec::new());
        if function.contract.is_some() {
            // Evaluating the clauses finds each `\valid`, also within predicates.
            let mut reader =
                Lowerer::new(unit, options, Rc::new(blank(usage.clone())), Plan::default());
            reader.start_pass();
            reader.assume_requirements();
            for validity in reader.pass.validities {
                stated.entry(validity.path.clone()).or_default().push(validity);
            }
            null_tests = reader.pass.null_tests;
        }
        Inputs { stated: Some(stated), null_tests, ..blank(usage) }
    }

    fn validities(&self, path: &Path) -> Option<&[Validity]> {
        self.stated.as_ref()?.get(path).map(Vec::as_slice)
    }

    pub fn is_stated(&self, path: &Path) -> bool {
        self.validities(path).is_some()
    }

    /// Whether the function writes the part of the input at `path`, or anything that it leads to.
    pub fn is_written(&self, path: &Path) -> bool {
        let is_beyond =
            |other: &Path| other.root == path.root && other.hops.starts_with(&path.hops);
        let uses = self.usage.pointers.range(path..);
        uses.take_while(|(other, _)| is_beyond(other)).any(|(_, used)| used.is_written)
    }

    /// Whether all the memory that the function uses is stated, or is a parameter's own.
    pub fn is_self_contained(&self) -> bool {
        let may_be_open_ended = |array: &Path| {
            let kind = self.type_at(array).map(|ty| ty.kind);
            matches!(
                kind,
                Some(TypeKind::Array(_, ArrayLength::Unknown | ArrayLength::Fixed(0 | 1)))
            )
        };
        let is_known = |path: &Path| match (path.root, path.hops.last()) {
            (Root::Global(_), _) => !path.hops.contains(&Hop::Deref),
            (_, Some(Hop::Deref)) => path.parameter().is_some() || self.is_stated(path),
            _ => self.is_stated(path) || !may_be_open_ended(&path.back(1)),
        };
        let is_followed =
            self.usage.is_complete && self.usage.pointers.values().all(|used| !used.is_lost);
        is_followed && !self.usage.uses_heap && self.usage.pointers.keys().all(is_known)
    }

    /// The type of a part of the input.
    pub fn type_at(&self, path: &Path) -> Option<Type> {
        let Some((last, _)) = path.hops.split_last() else {
            return match path.root {
                Root::Parameter(id) => Some(self.function.locals[id.0 as usize].ty.clone()),
                Root::Global(id) => self.unit.global(id).ok().map(|global| global.ty.clone()),
            };
        };
        let outer = self.type_at(&path.back(1))?;
        match last {
            Hop::Field(index) => self.unit.fields(&outer).get(*index).map(|field| field.ty.clone()),
            _ => outer.element().map(|element| self.element_type(path, element)),
        }
    }

    /// A `void *` leads to bytes, unless it has no size beside it and is cast to one other type.
    fn element_type(&self, path: &Path, declared: &Type) -> Type {
        if !declared.is_void() {
            return declared.clone();
        }
        let stated = self.validities(path).map(|validities| &validities[0].ty);
        let casts = self.usage.pointers.get(path).map_or(&[][..], |used| &used.casts);
        let next = path.parameter().and_then(|id| parameters(self.function).nth(id.0 as usize + 1));
        let counts_bytes = next
            .map(|id| &self.function.locals[id.0 as usize])
            .is_some_and(|next| next.ty.integer().is_some() && names::is_extent(&next.name));
        let casts = if counts_bytes { &[] } else { casts };
        let is_sized = |ty: &&Type| self.unit.size_of(ty).is_some();
        stated
            .or(if let [only] = casts { Some(only) } else { None })
            .filter(is_sized)
            .cloned()
            .unwrap_or_else(byte_type)
    }

    /// The run at `path`, whose values are declared with type `declared`.
    pub fn shape(&self, path: &Path, declared: &Type) -> Shape {
        let parameter = path.parameter().map(|id| &self.function.parameters[id.0 as usize]);
        let is_tested = self.usage.pointers.get(path).is_some_and(|used| used.is_tested_for_null);
        let mut shape = Shape {
            length: Length::Fixed(1),
            element: self.element_type(path, declared),
            doubt: Doubt::None,
            is_guess: false,
            is_nullable: (is_tested || self.null_tests.contains(path))
                && !parameter.is_some_and(|declared| declared.is_nonnull || declared.is_static),
            writable: Writable::Yes,
        };
        if self.stated.is_none() {
            shape.is_nullable = false;
        } else if let Some(validities) = self.validities(path) {
            apply_validities(&mut shape, validities);
        } else if let Some(length) = self.declared_length(path) {
            shape.length = length;
        } else {
            (shape.length, shape.doubt) = Guesser::new(self).guess(path, &shape.element);
            shape.is_guess = !matches!(shape.length, Length::Free { .. });
        }
        shape
    }

    /// The length that brackets or an attribute give.
    pub fn declared_length(&self, path: &Path) -> Option<Length> {
        let Some(id) = path.parameter() else {
            let [.., Hop::Field(index), _] = path.hops[..] else { return None };
            let record = path.back(2);
            let counter = self.unit.fields(&self.type_at(&record)?).get(index)?.counted_by?;
            return Some(Length::of(record.then(Hop::Field(counter))));
        };
        let parameter = &self.function.parameters[id.0 as usize];
        if let Some(length) = &parameter.declared_length {
            let fixed = self.unit.constant(length).and_then(|count| u64::try_from(count).ok());
            return Some(fixed.map_or(Length::Declared(id.0 as usize), Length::Fixed));
        }
        let index =
            parameter.access?.length.filter(|&index| index < self.function.parameters.len())?;
        Some(Length::of(Path::new(Root::Parameter(LocalId(index as u32)))))
    }
}

/// Makes the shape the most general one that the `\valid` terms allow.
fn apply_validities(shape: &mut Shape, validities: &[Validity]) {
    let is_whole = |valid: &Validity| Lowerer::is_compatible(&valid.ty, &shape.element);
    let is_certain = validities.iter().any(|valid| valid.is_certain);
    shape.length =
        match validities {
            _ if validities.iter().all(|valid| valid.is_single && is_whole(valid)) => {
                shape.is_nullable &= !is_certain;
                if is_certain { Length::Fixed(1) } else { Length::AtMostOne }
            }
            [only] if only.is_certain && only.starts_at_zero && is_whole(only) => {
                if only.is_string { Length::Terminated { within: None } } else { Length::Stated }
            }
            _ => Length::Free { is_shifted: validities.iter().any(|valid| !valid.starts_at_zero) },
        };
    shape.writable = match validities.iter().filter(|valid| valid.is_write).count() {
        0 => Writable::No,
        count if count == validities.len() => Writable::Yes,
        _ => Writable::Perhaps,
    };
}
