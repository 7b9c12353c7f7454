//! The questions that a function can be lowered to answer, and what such a lowering notes besides.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use crate::contract::Contract;
use crate::contract::path::{Path, Root};
use crate::contract::shape::{Doubt, Length, is_opaque};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Key, NodeId};
use crate::program::{BlockId, Expr, VarId};
use crate::syntax::{FunctionId, LocalId, RecordId, TypeKind};

#[derive(Clone, Copy)]
pub enum Task<'a> {
    /// Do its checks hold, from any state that meets the invariants?
    Verify,
    /// Does it keep the invariants? They are the only checks. It cannot break those whose indices
    /// are not given, but through the structs that it is seen to change.
    Keep(&'a BTreeSet<usize>),
    /// Do the first values of the globals meet the invariants? The function plays no part.
    Start,
    /// Can it fail after these calls?
    Reach(&'a History),
    /// Which invariants fail after these calls? The function plays no part.
    Sample(&'a History),
}

/// The calls that may come before a function's, from the program's initial state.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub contracts: StepContracts,
    /// The functions that set up the globals. Each is called once before all else.
    pub starts: Vec<FunctionId>,
    pub objects: Vec<Made>,
    pub steps: Vec<Step>,
}

/// A struct that one of its constructors makes at the start.
#[derive(Clone, Debug)]
pub struct Made {
    pub name: String,
    pub record: RecordId,
    pub constructors: Vec<FunctionId>,
    /// The fields that nobody but the constructor can be meant to set first.
    pub duties: Vec<usize>,
    /// The function's parameter that leads to it.
    pub parameter: Option<LocalId>,
}

/// A call that may be made any number of times.
#[derive(Clone, Debug)]
pub struct Step {
    pub function: FunctionId,
    /// The parameter that is given one of the history's objects, and the index of that.
    pub object: Option<(LocalId, usize)>,
}

/// What a choice of a history's program stands for.
#[derive(Clone, Debug)]
pub enum Draw {
    /// A call starts.
    Call { step: Step, result: Option<usize> },
    /// A part of one of its arguments.
    Argument { is_string: bool },
    /// It only steers the run.
    Hidden,
}

/// A call of outside code, which keeps the invariants of some objects.
#[derive(Clone)]
pub(super) struct Loan {
    pub objects: BTreeSet<NodeId>,
    /// Says that the call has been made.
    pub is_made: VarId,
    /// Which of the pass's touches are the call's.
    pub touches: Range<usize>,
}

#[derive(Clone, Default)]
pub struct Notes {
    /// Where invariants are the checks, the index of each one's.
    pub invariants: Vec<usize>,
    /// The callees that have a body, and are not inlined.
    pub skipped: BTreeSet<FunctionId>,
    /// The names of the inputs that only the module's own functions can set.
    pub state: Vec<String>,
    /// Some of them are pointers of which something is only guessed.
    pub has_guessed_state: bool,
    /// The parameters that lead to structs which have a constructor.
    pub objects: Vec<(LocalId, RecordId)>,
    /// The parameters whose lengths are needed, and have no good guess.
    pub unmeasured: Vec<(LocalId, Length)>,
    /// The integers and strings among the inputs, by name.
    pub integers: Vec<(String, Path)>,
    pub strings: Vec<(String, Path)>,
    /// By the name of each choice.
    pub draws: Vec<(String, Draw)>,
    pub(super) loans: Vec<Loan>,
    /// The input that picks which invariant a run checks, and its block.
    pub(super) selector: Option<(Expr, BlockId)>,
}

impl Task<'_> {
    pub(super) fn may_break(self, invariant: usize) -> bool {
        match self {
            Task::Verify | Task::Reach(_) => false,
            Task::Keep(breakable) => breakable.contains(&invariant),
            Task::Start | Task::Sample(_) => true,
        }
    }

    /// Whether the function's own checks are the program's.
    pub(super) fn has_own_checks(self) -> bool {
        matches!(self, Task::Verify | Task::Reach(_))
    }

    /// Whether the program is only ever run, and so takes no invariant for granted.
    pub(super) fn is_exact(self) -> bool {
        matches!(self, Task::Reach(_) | Task::Sample(_))
    }
}

impl Notes {
    /// Notes which of the inputs are the module's state.
    pub(super) fn note_state(&mut self, memory: &Memory) {
        let (knowledge, nodes) = (memory.knowledge(), &memory.nodes);
        for node in nodes.ids() {
            let Some(path) = &nodes[node].path else { continue };
            let made = |path: &Path| match memory.draft.shapes.type_at(path)?.kind {
                TypeKind::Record(id) if memory.draft.shapes.has_invariants(path) => {
                    knowledge.governed_records.contains(&id).then_some(id)
                }
                _ => None,
            };
            let is_of_global =
                matches!(path.root, Root::Global(id) if knowledge.governed_globals.contains(&id));
            if is_of_global || (0..path.hops.len()).any(|count| made(&path.back(count)).is_some()) {
                self.state.push(nodes[node].name.trim_end_matches("[]").to_owned());
                let run = nodes.on_entry(node).and_then(|entry| entry.run);
                self.has_guessed_state |= run.is_some_and(|run| {
                    let is_governed = nodes[run].shape.as_ref().is_some_and(|it| it.is_governed);
                    !is_governed && !is_opaque(memory.unit, &nodes[run].ty)
                });
            }
            self.objects.extend(path.parameter().zip(made(path)));
        }
    }

    /// Notes what an inferred length could be for, and be made of.
    pub(super) fn note_lengths(&mut self, memory: &Memory) {
        for node in memory.nodes.ids() {
            let (run, object) = (&memory.nodes[node], memory.nodes.object(node));
            let Some(path) = run.path.as_ref().filter(|_| !object.has_rows) else { continue };
            let name = run.name.trim_end_matches("[]").to_owned();
            match (&run.shape, path.parameter()) {
                (Some(shape), Some(id)) if memory.pass.measured.contains(&node) => {
                    let is_text = matches!(shape.length, Length::Terminated { within: None });
                    if shape.doubt == Doubt::All && !(is_text && shape.element.is_const) {
                        self.unmeasured.push((id, shape.length.clone()));
                    } else if is_text {
                        self.strings.push((name, path.back(1)));
                    }
                }
                (None, _) if run.ty.integer().is_some() => {
                    let is_argument = !matches!(object.key, Key::Global(_));
                    if is_argument && memory.nodes.dimensions(node).is_empty() {
                        self.integers.push((name, path.clone()));
                    }
                }
                _ => {}
            }
        }
    }
}

/// The contracts of the calls in histories that are lowered with the same knowledge. Each takes a
/// lowering to find.
pub type StepContracts = Rc<RefCell<BTreeMap<FunctionId, Contract>>>;
