//! Guesses what nothing states about a function's pointers, from their names and uses.
//!
//! It only proposes: a wrong guess is a wrong assumption in plain view, never a false proof.

mod evidence;
mod length;
mod links;
mod names;
mod pairing;
mod partner;
mod survey;
mod usage;

use self::evidence::Usage;
use self::length::LengthGuesser;
pub use self::names::{is_capacity, words};
pub(crate) use self::partner::is_text;
use crate::contract::links::Links;
use crate::contract::path::Path;
use crate::contract::shape::{Doubt, Length};
use crate::contract::shapes::{Guesses, Shapes};
use crate::syntax::walk::parameters;
use crate::syntax::{Function, FunctionId, RecordId, Type, Unit};

/// The guesses that follow from one function's text, and from that of its callees.
struct FromUsage {
    usage: Usage,
    /// Only other functions of the file call it, and they are verified with its body.
    is_helper: bool,
}

pub fn guess(unit: &Unit, id: FunctionId, function: &Function) -> Box<dyn Guesses> {
    Box::new(FromUsage { usage: Usage::of(unit, function), is_helper: unit.is_private_helper(id) })
}

impl Guesses for FromUsage {
    /// A `void *` leads to bytes, unless it has no size beside it and is cast to one other type.
    fn element(&self, shapes: &Shapes, run: &Path) -> Option<Type> {
        let function = shapes.function;
        let next = run.parameter().and_then(|id| parameters(function).nth(id.0 as usize + 1));
        let counts_bytes = next
            .map(|id| &function.locals[id.0 as usize])
            .is_some_and(|next| next.ty.integer().is_some() && names::is_extent(&next.name));
        match &self.usage.pointers.get(run)?.casts[..] {
            [only] if !counts_bytes => Some(only.clone()),
            _ => None,
        }
    }

    fn length(&self, shapes: &Shapes, run: &Path, element: &Type) -> (Length, Doubt) {
        LengthGuesser { shapes, usage: &self.usage, is_helper: self.is_helper }.guess(run, element)
    }

    fn links(&self, shapes: &Shapes, record: RecordId) -> Links {
        links::guess_links(shapes.unit, shapes.function, record, self.is_helper)
    }

    fn is_redundant(&self, shapes: &Shapes, part: &Path) -> bool {
        links::is_redundant(shapes, part)
    }

    fn may_be_null(&self, run: &Path) -> bool {
        self.usage.pointers.get(run).is_some_and(|used| used.is_tested_for_null)
    }
}
