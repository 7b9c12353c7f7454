//! Finds the shapes and the contract of each function that a translation meets, once.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::passes::run_passes;
use super::task::{StepContracts, Task};
use crate::contract::draft::Draft;
use crate::contract::knowledge::Knowledge;
use crate::contract::shapes::{Guesser, Shapes, Stated};
use crate::contract::{Contract, Requirement, requirements};
use crate::lower::acsl::stance::Polarity;
use crate::lower::acsl::{Acsl, Labels, Moment};
use crate::lower::lowered::{Options, Result};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::Key;
use crate::syntax::{FunctionId, Unit};

pub struct Contracts<'a> {
    pub unit: &'a Unit,
    pub options: &'a Options,
    pub knowledge: &'a Knowledge,
    guesser: Guesser,
    known: RefCell<FxHashMap<FunctionId, Result<Rc<Gathered<'a>>>>>,
}

/// A function's contract, with the shapes that it was made of.
pub struct Gathered<'a> {
    pub shapes: Rc<Shapes<'a>>,
    pub contract: Contract,
}

impl<'a> Contracts<'a> {
    pub fn new(
        unit: &'a Unit,
        options: &'a Options,
        knowledge: &'a Knowledge,
        guesser: Guesser,
    ) -> Self {
        Contracts { unit, options, knowledge, guesser, known: RefCell::default() }
    }

    pub fn shapes(&self, id: FunctionId) -> Result<Rc<Shapes<'a>>> {
        let function = self.unit.function(id)?;
        let guesses = (self.guesser)(self.unit, id, function);
        let blank = Rc::new(Shapes::blank(self.unit, self.knowledge, id, function));
        Ok(Rc::new(blank.completed(self.stated(blank.clone()), guesses)))
    }

    /// Evaluating the clauses finds each `\valid` and each test for null, also within predicates.
    fn stated(&self, blank: Rc<Shapes<'a>>) -> Stated {
        let Some(contract) = &blank.function.contract else { return Stated::default() };
        let mut memory = Memory::new(Draft::open(blank), &self.options.checks);
        memory.start_pass();
        let mut acsl = Acsl::new(&mut memory, Labels::default());
        for Requirement { clause, assumes } in requirements(contract) {
            acsl.clause_parts(clause, Moment::InPlace, assumes, Polarity::Hypothesis);
        }
        let validities = std::mem::take(&mut acsl.stated.validities);
        for behavior in &contract.behaviors {
            // A clause that is not understood is reported where it is used.
            acsl.premise(&behavior.assumes, Polarity::Both).ok();
        }
        Stated { validities, null_tests: acsl.stated.null_tests }
    }

    /// As [`Contracts::of`], by way of what other translations have found.
    pub fn of_step(&self, id: FunctionId, found: &StepContracts) -> Result<Rc<Gathered<'a>>> {
        if let Some(contract) = found.borrow().get(&id).cloned() {
            return Ok(Rc::new(Gathered { shapes: self.shapes(id)?, contract }));
        }
        self.of(id)
            .inspect(|gathered| drop(found.borrow_mut().insert(id, gathered.contract.clone())))
    }

    /// The facts that the function relies on. They depend on nothing but the unit and the options,
    /// so its own proof and each of its callers get the same ones.
    pub fn of(&self, id: FunctionId) -> Result<Rc<Gathered<'a>>> {
        let gather = || {
            let shapes = self.shapes(id)?;
            let draft = Draft::open(shapes.clone());
            let (memory, _) = run_passes(draft, self.options, Task::Verify, None, false)?;
            let manages_memory = memory.nodes.objects.iter().any(|object| {
                object.alive.is_some()
                    || matches!(object.key, Key::Heap(_) | Key::Library(_) | Key::Kept(_))
            });
            Ok(Rc::new(Gathered {
                shapes,
                contract: Contract { manages_memory, ..memory.draft.contract },
            }))
        };
        self.known.borrow_mut().entry(id).or_insert_with(gather).clone()
    }
}
