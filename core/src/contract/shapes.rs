//! Gives each input its shape: as the contract states it, as the declarations say, as inferred
//! or as guessed.

use std::collections::BTreeMap;

use super::knowledge::Knowledge;
use super::links::Links;
use super::path::{Hop, Path, Root};
use super::shape::{Doubt, Length, Null, Shape, Writable, byte_type, is_compatible};
use crate::syntax::{Function, FunctionId, LocalId, RecordId, Type, TypeKind, Unit};

/// One `\valid` or `\valid_read` in a `requires`.
pub struct Validity {
    pub ty: Type,
    /// It is under no condition, and of a pointer that leads nowhere else.
    pub is_certain: bool,
    pub reach: Reach,
    pub starts_at_zero: bool,
    pub is_write: bool,
}

/// How far a `\valid` goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// It speaks of the first value alone.
    First,
    Range,
    /// It goes up to a zero.
    String,
}

/// What a function's `requires` and `assumes` clauses say of its pointers.
#[derive(Default)]
pub struct Stated {
    pub validities: BTreeMap<Path, Vec<Validity>>,
    /// The inputs for which a clause allows null.
    pub null_tests: Vec<Path>,
}

/// Proposes what nothing states about one function. It needs no trust: whatever it proposes is
/// listed with the verdict, and checked at calls.
pub trait Guesses {
    /// The type of the values to which a `void *` leads, if they are not bytes.
    fn element(&self, shapes: &Shapes, run: &Path) -> Option<Type>;
    fn length(&self, shapes: &Shapes, run: &Path, element: &Type) -> (Length, Doubt);
    fn may_be_null(&self, run: &Path) -> bool;
    fn links(&self, shapes: &Shapes, record: RecordId) -> Links;
    /// Whether the rest of a list or tree decides the value of this part of the input.
    fn is_redundant(&self, shapes: &Shapes, part: &Path) -> bool;
}

/// Makes the guesses for a function.
pub type Guesser = fn(&Unit, FunctionId, &Function) -> Box<dyn Guesses>;

pub struct Shapes<'a> {
    pub unit: &'a Unit,
    pub knowledge: &'a Knowledge,
    pub id: FunctionId,
    pub function: &'a Function,
    stated: Stated,
    /// `None` while the contract is being read. Each pointer then leads to one value.
    guesses: Option<Box<dyn Guesses>>,
}

impl<'a> Shapes<'a> {
    /// The shapes with which the contract is read, to learn what it states.
    pub fn blank(
        unit: &'a Unit,
        knowledge: &'a Knowledge,
        id: FunctionId,
        function: &'a Function,
    ) -> Self {
        Shapes { unit, knowledge, id, function, stated: Stated::default(), guesses: None }
    }

    pub fn completed(&self, stated: Stated, guesses: Box<dyn Guesses>) -> Self {
        Shapes { stated, guesses: Some(guesses), ..*self }
    }

    pub fn is_blank(&self) -> bool {
        self.guesses.is_none()
    }

    pub fn links(&self, record: RecordId) -> Option<Links> {
        Some(self.guesses.as_ref()?.links(self, record))
    }

    pub fn is_redundant(&self, part: &Path) -> bool {
        self.guesses.as_ref().is_some_and(|guesses| guesses.is_redundant(self, part))
    }

    fn validities(&self, path: &Path) -> Option<&[Validity]> {
        self.stated.validities.get(path).map(Vec::as_slice)
    }

    pub fn is_stated(&self, path: &Path) -> bool {
        self.validities(path).is_some()
    }

    /// Whether a declaration, or a `\valid` under no condition, speaks for the pointer.
    pub fn is_vouched_for(&self, path: &Path) -> bool {
        let mut validities = self.validities(path).into_iter().flatten();
        self.is_declared_non_null(path) || validities.any(|valid| valid.is_certain)
    }

    pub fn is_declared_non_null(&self, path: &Path) -> bool {
        let parameter = path.parameter().map(|id| &self.function.parameters[id.0 as usize]);
        parameter.is_some_and(|declared| declared.is_nonnull || declared.is_static)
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

    fn element_type(&self, path: &Path, declared: &Type) -> Type {
        if !declared.is_void() {
            return declared.clone();
        }
        let element = match self.validities(path) {
            Some(validities) => Some(validities[0].ty.clone()),
            // An inferred length counts bytes.
            None if self.is_inferred(path) => None,
            None => self.guesses.as_ref().and_then(|guesses| guesses.element(self, path)),
        };
        element.filter(|ty| self.unit.size_of(ty).is_some()).unwrap_or_else(byte_type)
    }

    /// The run at `path`, whose values are declared with type `declared`.
    pub fn shape(&self, path: &Path, declared: &Type, has_rows: bool) -> Shape {
        let mut shape = Shape {
            length: Length::Fixed(1),
            element: self.element_type(path, declared),
            doubt: Doubt::None,
            is_guess: false,
            is_governed: false,
            null: Null::Never,
            writable: Writable::Yes,
        };
        let Some(guesses) = &self.guesses else { return shape };
        let is_tested = guesses.may_be_null(path) || self.stated.null_tests.contains(path);
        if is_tested && !self.is_declared_non_null(path) {
            shape.null = Null::Tested;
        }
        if matches!(declared.kind, TypeKind::Function(_)) {
            return shape;
        }
        if let Some(validities) = self.validities(path) {
            apply_validities(&mut shape, validities, has_rows);
            // `a[static n]` is a second claim on the same run, which is assumed with the preconditions.
            let is_static = path
                .parameter()
                .is_some_and(|id| self.function.parameters[id.0 as usize].is_static);
            if is_static && !matches!(shape.length, Length::Free { .. }) {
                shape.length = Length::Free { is_shifted: false };
            }
        } else if let Some(length) = self.declared_length(path) {
            shape.length = length;
        } else if !self.apply_inferred(path, &mut shape) {
            (shape.length, shape.doubt) = guesses.length(self, path, &shape.element);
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
fn apply_validities(shape: &mut Shape, validities: &[Validity], has_rows: bool) {
    let is_whole = |valid: &Validity| is_compatible(&valid.ty, &shape.element);
    // The contract may speak of only some of the rows.
    let is_certain = !has_rows && validities.iter().any(|valid| valid.is_certain);
    shape.length = match validities {
        _ if validities.iter().all(|valid| valid.reach == Reach::First && is_whole(valid)) => {
            if is_certain {
                shape.null = Null::Never;
            }
            if is_certain { Length::Fixed(1) } else { Length::AtMostOne }
        }
        [only] if is_certain && only.starts_at_zero && is_whole(only) => {
            if only.reach == Reach::String {
                Length::Terminated { within: None }
            } else {
                Length::Stated
            }
        }
        _ => Length::Free { is_shifted: validities.iter().any(|valid| !valid.starts_at_zero) },
    };
    shape.writable = match validities.iter().filter(|valid| valid.is_write).count() {
        0 => Writable::No,
        count if count == validities.len() => Writable::Yes,
        _ => Writable::Perhaps,
    };
}
