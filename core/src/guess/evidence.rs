//! What is known of how a function uses its inputs.

use std::collections::{BTreeMap, BTreeSet};

use crate::contract::path::Path;
use crate::syntax::{LocalId, Type};

/// A variable. Functions are numbered as they are met, and the verified one is 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symbol {
    Input(Path),
    Local(usize, LocalId),
    Result(usize),
}

pub type Symbols = BTreeSet<Symbol>;

impl Symbol {
    pub fn path(&self) -> Option<&Path> {
        if let Symbol::Input(path) = self { Some(path) } else { None }
    }
}

/// The form of an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Constant(i128),
    /// A variable, or a difference.
    Plain,
    /// A sum.
    Shifted,
    /// It holds a product.
    Scaled,
    /// The pointer itself moves, by this much.
    Walk(i128),
}

/// One place at which a pointer is indexed, moved, or passed along with a size.
#[derive(Clone, Debug)]
pub struct Step {
    pub form: Form,
    pub symbols: Symbols,
}

/// What a function does with one input pointer.
#[derive(Clone, Debug, Default)]
pub struct PointerUse {
    pub is_read: bool,
    pub is_written: bool,
    pub is_tested_for_null: bool,
    /// A zero element may end a loop or the function.
    pub stops_at_zero: bool,
    /// It is passed to a function that reads up to a NUL.
    pub is_string: bool,
    /// It goes where the survey does not follow it.
    pub is_lost: bool,
    /// A zero is stored in it.
    pub is_closed: bool,
    pub steps: Vec<Step>,
    /// A constant is taken from it as it is given, as for a header before the data.
    pub has_header: bool,
    /// The variables that are the whole index of a write.
    pub written_at: Symbols,
    /// The types of element that it is cast to point to.
    pub casts: Vec<Type>,
}

#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// By the path of what each pointer leads to.
    pub pointers: BTreeMap<Path, PointerUse>,
    /// What each variable is computed from.
    pub sources: BTreeMap<Symbol, Symbols>,
    /// What each variable is compared with.
    pub compared: BTreeMap<Symbol, Symbols>,
    /// Variables that are compared with another by order, and not only for equality.
    pub ordered: Symbols,
    /// A constant below which a variable is tested to be.
    pub limits: BTreeMap<Symbol, i128>,
    /// The variables of the two factors of each product.
    pub products: Vec<(Symbols, Symbols)>,
    /// Pairs of variables of which the second is subtracted from the first.
    pub differences: BTreeSet<(Symbol, Symbol)>,
    /// Variables that are divided, or compared with a product, and so may count smaller units.
    pub scaled: Symbols,
    /// Variables that are increased, or returned with something added.
    pub grown: Symbols,
    /// Variables that are stored in memory, or taken apart digit by digit.
    pub data: Symbols,
    /// Variables that are compared with the elements of an array.
    pub thresholds: Symbols,
}

impl PointerUse {
    /// The variables of all its steps.
    pub fn step_symbols(&self) -> Symbols {
        self.steps.iter().flat_map(|step| step.symbols.clone()).collect()
    }
}

impl Usage {
    /// The symbols, and all that they are computed from.
    pub fn origins(&self, symbols: &Symbols) -> Symbols {
        closure(symbols, &[&self.sources])
    }

    /// The symbols, and all that they are computed from or compared with, at any remove.
    pub fn relatives(&self, symbols: &Symbols) -> Symbols {
        closure(symbols, &[&self.sources, &self.compared])
    }

    /// The symbols and all that they are computed from, with the same for what they or the variables
    /// among those are directly compared with.
    pub fn near_relatives(&self, symbols: &Symbols) -> Symbols {
        let mut near = self.origins(symbols);
        let own = near.iter().filter(|symbol| symbol.path().is_none() || symbols.contains(symbol));
        let limits: Symbols =
            own.filter_map(|symbol| self.compared.get(symbol)).flatten().cloned().collect();
        near.extend(self.origins(&limits));
        near
    }

    /// Whether the integer input takes part in bounding the step.
    pub fn governs(&self, integer: &Path, step: &Step) -> bool {
        self.relatives(&step.symbols).contains(&Symbol::Input(integer.clone()))
    }

    /// Whether the input is stored or taken apart, and bounds no other variable.
    pub fn is_data(&self, input: &Path) -> bool {
        self.data.contains(&Symbol::Input(input.clone())) && !self.is_compared(input)
    }

    /// Whether the input is compared with another variable.
    pub fn is_compared(&self, input: &Path) -> bool {
        self.has_comparison(&Symbol::Input(input.clone()))
    }

    pub fn has_comparison(&self, symbol: &Symbol) -> bool {
        self.compared.get(symbol).is_some_and(|others| !others.is_empty())
    }
}

fn closure(start: &Symbols, relations: &[&BTreeMap<Symbol, Symbols>]) -> Symbols {
    let mut found = start.clone();
    let mut pending: Vec<&Symbol> = start.iter().collect();
    while let Some(symbol) = pending.pop() {
        let next = relations.iter().filter_map(|relation| relation.get(symbol)).flatten();
        pending.extend(next.filter(|&other| found.insert(other.clone())));
    }
    found
}
