//! Follows a function's variables back to its inputs, roughly, while its uses are gathered.

use std::collections::{BTreeMap, BTreeSet};

use super::evidence::{Symbol, Symbols, Usage};
use crate::contract::library::{canonical, signature};
use crate::contract::path::{Hop, Path, Root};
use crate::syntax::walk::{Part, unconverted};
use crate::syntax::{Callee, Expr, ExprKind, Function, FunctionId, LocalId, Unit};

/// How many functions are looked into, and how far from a parameter paths are followed.
const MOST_FUNCTIONS: usize = 64;
const LONGEST_PATH: usize = 8;
const MOST_PATHS: usize = 32;
/// Each round carries pointers through one more assignment that stands after its use.
const ROUNDS: usize = 3;

pub type Paths = BTreeSet<Path>;

pub struct Survey<'a> {
    pub unit: &'a Unit,
    pub usage: Usage,
    pub functions: Vec<&'a Function>,
    /// The function in hand, and those walked in this round.
    pub current: usize,
    pub visited: BTreeSet<usize>,
    /// What each pointer variable may lead to.
    pub holds: BTreeMap<Symbol, Paths>,
    /// The inputs of which a variable is a plain copy at this point of the text.
    pub copies: BTreeMap<Symbol, Paths>,
    /// The runs from which a variable holds an element.
    pub elements: BTreeMap<Symbol, Paths>,
    /// The runs that the last round found to be arrays, not single values.
    pub walked: Paths,
    /// What the conditions of the enclosing loops count with.
    pub counters: Vec<Symbol>,
    /// How many loops enclose the code in hand.
    pub loops: usize,
    /// The pointers that some loop moves.
    pub cursors: Symbols,
    /// The pointers that have been moved, up to this point of the text.
    pub moved: Symbols,
    /// The condition in hand is asserted, so it tests nothing for null.
    pub is_asserting: bool,
}

impl Usage {
    pub fn of<'a>(unit: &'a Unit, function: &'a Function) -> Usage {
        let mut survey = Survey {
            unit,
            usage: Usage::default(),
            functions: vec![function],
            current: 0,
            visited: BTreeSet::new(),
            holds: BTreeMap::new(),
            copies: BTreeMap::new(),
            elements: BTreeMap::new(),
            walked: Paths::new(),
            counters: Vec::new(),
            loops: 0,
            cursors: Symbols::new(),
            moved: Symbols::new(),
            is_asserting: false,
        };
        for _ in 0..ROUNDS {
            let arrays = survey.usage.pointers.iter().filter(|(_, used)| !used.steps.is_empty());
            survey.walked = arrays.map(|(path, _)| path.clone()).collect();
            survey.usage = Usage::default();
            survey.visited.clear();
            survey.copies.clear();
            survey.moved.clear();
            survey.enter(0);
        }
        survey.usage
    }
}

impl Survey<'_> {
    /// Walks a function, once in each round.
    pub fn enter(&mut self, index: usize) {
        if let (Some(body), true) = (&self.functions[index].body, self.visited.insert(index)) {
            let outer = std::mem::replace(&mut self.current, index);
            self.statement(body);
            self.current = outer;
        }
    }

    /// The number of a function that has a body, unless too many have been met.
    pub fn index_of(&mut self, id: FunctionId) -> Option<usize> {
        let function = self.unit.function(id).ok().filter(|function| function.body.is_some())?;
        if let Some(index) = self.functions.iter().position(|known| std::ptr::eq(*known, function))
        {
            return Some(index);
        }
        if self.functions.len() >= MOST_FUNCTIONS {
            return None;
        }
        self.functions.push(function);
        Some(self.functions.len() - 1)
    }

    pub fn local(&self, function: usize, id: LocalId) -> Symbol {
        if function == 0 && (id.0 as usize) < self.functions[0].parameters.len() {
            Symbol::Input(Path::new(Root::Parameter(id)))
        } else {
            Symbol::Local(function, id)
        }
    }

    /// The parts of the input that a place may be.
    pub fn places(&mut self, place: &Expr) -> Paths {
        match &place.kind {
            ExprKind::Local(id) => {
                self.local(self.current, *id).path().cloned().into_iter().collect()
            }
            ExprKind::Global(id) => Paths::from([Path::new(Root::Global(*id))]),
            ExprKind::Deref(pointer) => self.targets(pointer),
            ExprKind::Member(record, index) => self.beyond(record, Hop::Field(*index)),
            _ => Paths::new(),
        }
    }

    /// The parts of the input that lie one hop further than a place.
    pub fn beyond(&mut self, place: &Expr, hop: Hop) -> Paths {
        let paths = self.places(place).into_iter().filter(|path| path.hops.len() < LONGEST_PATH);
        paths.take(MOST_PATHS).map(|path| path.then(hop)).collect()
    }

    /// The variable or field that a place is. An element of an array is none.
    pub fn variables(&mut self, place: &Expr) -> Symbols {
        match &place.kind {
            ExprKind::Local(id) => Symbols::from([self.local(self.current, *id)]),
            ExprKind::Deref(pointer) if !matches!(pointer.kind, ExprKind::Load(_)) => {
                Symbols::new()
            }
            _ => {
                let places = self.places(place).into_iter();
                places.filter(|path| !self.walked.contains(path)).map(Symbol::Input).collect()
            }
        }
    }

    /// The runs of the input that a pointer may lead to.
    pub fn targets(&mut self, pointer: &Expr) -> Paths {
        match &pointer.kind {
            ExprKind::Load(place) | ExprKind::Update { target: place, .. } => {
                let mut paths = self.beyond(place, Hop::Deref);
                for variable in self.variables(place) {
                    paths.extend(
                        self.holds.get(&variable).into_iter().flatten().take(MOST_PATHS).cloned(),
                    );
                }
                paths
            }
            ExprKind::AddressOf(place) => self.places(place),
            ExprKind::Decay(array) => self.beyond(array, Hop::Element),
            ExprKind::Convert(a)
            | ExprKind::PointerAdd(a, _)
            | ExprKind::PointerSub(a, _)
            | ExprKind::Comma(_, a)
            | ExprKind::Assign(_, a)
                if a.ty.pointee().is_some() =>
            {
                self.targets(a)
            }
            ExprKind::Conditional(_, a, b) => &self.targets(a) | &self.targets(b),
            ExprKind::Call(Callee::Direct(id), arguments) => {
                match (self.index_of(*id), arguments.first()) {
                    (Some(callee), _) => {
                        self.holds.get(&Symbol::Result(callee)).cloned().unwrap_or_default()
                    }
                    (None, Some(first)) => {
                        let (name, _) = canonical(self.unit.function_name(*id));
                        if signature(&name).is_some_and(|each| each.points_into_first()) {
                            self.targets(first)
                        } else {
                            Paths::new()
                        }
                    }
                    _ => Paths::new(),
                }
            }
            _ => Paths::new(),
        }
    }

    /// The variables that a value is computed from, leaving out the contents of arrays.
    pub fn symbols(&mut self, expr: &Expr) -> Symbols {
        match &expr.kind {
            ExprKind::Load(place) | ExprKind::Update { target: place, .. } => self.variables(place),
            ExprKind::AddressOf(place) => match &place.kind {
                ExprKind::Deref(pointer) => self.symbols(pointer),
                _ => Symbols::new(),
            },
            ExprKind::Binary(op, a, b)
                if op.is_comparison() && (self.is_element(a) || self.is_element(b)) =>
            {
                Symbols::new()
            }
            ExprKind::Conditional(_, a, b) => &self.symbols(a) | &self.symbols(b),
            ExprKind::Call(Callee::Direct(id), _) => {
                self.index_of(*id).map(Symbol::Result).into_iter().collect()
            }
            _ => Part::Expr(expr).operands().flat_map(|operand| self.symbols(operand)).collect(),
        }
    }

    /// The runs of which a value is an element.
    pub fn element_of(&mut self, expr: &Expr) -> Paths {
        match &unconverted(expr).kind {
            ExprKind::Load(place) => match &place.kind {
                ExprKind::Deref(pointer) => self.targets(pointer),
                _ => {
                    let variables = self.variables(place);
                    let runs = variables.iter().filter_map(|variable| self.elements.get(variable));
                    runs.flatten().cloned().collect()
                }
            },
            ExprKind::Assign(_, value) | ExprKind::Comma(_, value) => self.element_of(value),
            _ => Paths::new(),
        }
    }

    /// Whether a value is read from an input array.
    pub fn is_element(&mut self, expr: &Expr) -> bool {
        expr.ty.pointee().is_none() && !self.element_of(expr).is_disjoint(&self.walked)
    }
}
