//! Gathers a contract from the facts that lowering relies on, or holds lowering to a given one.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::path::Path;
use super::shape::{Length, Null, Shape, is_opaque};
use super::shapes::Shapes;
use super::{Contract, Fact, Input};
use crate::syntax::Type;

pub struct Draft<'a> {
    pub shapes: Rc<Shapes<'a>>,
    pub contract: Contract,
    /// Callers check this contract, so nothing may be added to it.
    is_final: bool,
    /// The inputs that get [`Null::Suspected`].
    suspects: BTreeSet<Path>,
}

impl<'a> Draft<'a> {
    /// A draft that grants every fact, and notes it.
    pub fn open(shapes: Rc<Shapes<'a>>) -> Self {
        Draft { shapes, contract: Contract::default(), is_final: false, suspects: BTreeSet::new() }
    }

    /// A draft that grants only the facts of `contract`.
    pub fn closed(shapes: Rc<Shapes<'a>>, contract: Contract) -> Self {
        Draft { contract, is_final: true, ..Draft::open(shapes) }
    }

    /// Forgets the inputs, for a translation that starts again.
    pub fn restart(&mut self) {
        if !self.is_final {
            self.contract = Contract::default();
        }
    }

    /// Forgets the facts that an earlier pass asked for.
    pub fn start_pass(&mut self) {
        if !self.is_final {
            for input in &mut self.contract.inputs {
                input.facts = inherent_facts(&self.shapes, input);
            }
        }
    }

    /// The shape of the run at `path`, or `None` if nothing may be assumed of it.
    pub fn admit(&mut self, path: &Path, declared: &Type, has_rows: bool) -> Option<Shape> {
        if self.is_final || self.contract.input(path).is_some() {
            return self.contract.input(path).map(|input| input.shape.clone());
        }
        if self.shapes.may_dangle(path) {
            return None;
        }
        let mut shape = self.shapes.shape(path, declared, has_rows);
        if self.suspects.contains(path) && !shape.is_governed {
            shape.null = Null::Suspected;
        }
        let mut input = Input { path: path.clone(), shape, has_rows, facts: BTreeSet::new() };
        // Each row would need an end, or a shift, of its own.
        let is_placed =
            matches!(input.shape.length, Length::EndOf(_) | Length::Free { is_shifted: true });
        if has_rows && input.is_behind_pointer() && is_placed {
            return None;
        }
        input.facts = inherent_facts(&self.shapes, &input);
        let shape = input.shape.clone();
        self.contract.inputs.push(input);
        Some(shape)
    }

    /// Whether the fact may be taken for granted about the run at `path`.
    #[must_use]
    pub fn grants(&mut self, path: &Path, fact: Fact) -> bool {
        let Some(input) = self.contract.inputs.iter_mut().find(|input| input.path == *path) else {
            return false;
        };
        if !self.is_final {
            input.facts.insert(fact);
        }
        input.has(fact)
    }

    /// Notes that these inputs are tested for null. Returns whether a shape changes.
    pub fn suspect(&mut self, paths: &[Path]) -> bool {
        let before = self.suspects.len();
        let is_open = |path: &&Path| !self.is_final && !self.shapes.is_vouched_for(path);
        self.suspects.extend(paths.iter().filter(is_open).cloned());
        self.suspects.len() > before
    }
}

/// The facts that come with the run itself, whatever is done with it.
fn inherent_facts(shapes: &Shapes, input: &Input) -> BTreeSet<Fact> {
    let shape = &input.shape;
    let is_end = matches!(shape.length, Length::EndOf(_));
    let is_counted = matches!(shape.length, Length::Of { used: Some(_), .. });
    // No read shows what an object of unknown type holds, and lowering allows for two being one.
    let has_contents = !is_opaque(shapes.unit, &shape.element);
    let facts = [
        (Fact::Length, is_end || is_counted || shape.is_null_only_if_empty() || shape.is_governed),
        (Fact::InUse, is_counted),
        (Fact::NullOnlyIfEmpty, shape.is_null_only_if_empty()),
        (Fact::NonNull, input.is_behind_pointer() && !shape.is_nullable()),
        (Fact::Disjoint, input.is_behind_pointer() && !is_end && has_contents),
    ];
    facts.into_iter().filter(|(_, holds)| *holds).map(|(fact, _)| fact).collect()
}
