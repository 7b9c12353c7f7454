//! The table of terms, and handles on them.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use super::node::Symbol;
use super::{Bounds, Name, Node, Range};
use crate::budget::{self, Work};

/// A handle on a term of this thread. Operands are older, and so compare less, than their users.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

pub type TermMap<V> = FxHashMap<Term, V>;
pub type TermSet = FxHashSet<Term>;

struct Entry {
    node: Rc<Node>,
    facts: Facts,
    negation: Option<Term>,
}

#[derive(Default)]
pub(super) struct Table {
    entries: Vec<Entry>,
    index: FxHashMap<Rc<Node>, Term>,
    fresh: u32,
    pub(super) reads: FxHashMap<(Term, Box<[Term]>), Term>,
    pub(super) bounds: TermMap<Rc<Bounds>>,
}

thread_local! {
    static TABLE: RefCell<Table> = RefCell::default();
}

pub(super) fn with_table<R>(action: impl FnOnce(&mut Table) -> R) -> R {
    TABLE.with_borrow_mut(action)
}

impl Table {
    pub(super) fn facts(&self, term: Term) -> &Facts {
        &self.entries[term.0 as usize].facts
    }

    pub(super) fn node(&self, term: Term) -> &Node {
        &self.entries[term.0 as usize].node
    }
}

impl Term {
    /// Enters a node that is already in normal form.
    pub(super) fn intern(node: Node) -> Term {
        budget::spend(Work::MakeTerm, 1);
        with_table(|table| {
            if let Some(term) = table.index.get(&node) {
                return *term;
            }
            debug_assert!(table.is_normal(&node), "a term is not in normal form");
            let term = Term(table.entries.len() as u32);
            let facts = table.derive_facts(&node);
            let node = Rc::new(node);
            table.entries.push(Entry { node: node.clone(), facts, negation: None });
            table.index.insert(node, term);
            term
        })
    }

    pub fn symbol(name: Name, range: Range, dimensions: u8) -> Term {
        Term::intern(Node::Symbol(Symbol { name, range, dimensions }))
    }

    pub fn fresh(range: Range, dimensions: u8) -> Term {
        let number = with_table(|table| {
            table.fresh += 1;
            table.fresh
        });
        Term::symbol(Name::Fresh(number), range, dimensions)
    }

    /// A new unknown integer of any size.
    pub fn variable() -> Term {
        Term::fresh(Range::ALL, 0)
    }

    /// An unknown integer that no constructor and no system uses, and that is the same each time.
    pub fn witness(number: u32) -> Term {
        Term::symbol(Name::Fresh(u32::MAX - number), Range::ALL, 0)
    }

    /// A new symbol with the range and dimensions of this term.
    pub fn fresh_like(self) -> Term {
        Term::fresh(self.range(), self.dimensions())
    }

    pub fn node(self) -> Rc<Node> {
        TABLE.with_borrow(|table| table.entries[self.0 as usize].node.clone())
    }

    /// Both in one look at the table, for the evaluator's inner loop.
    pub(super) fn node_and_size(self) -> (Rc<Node>, u32) {
        TABLE.with_borrow(|table| {
            let entry = &table.entries[self.0 as usize];
            (entry.node.clone(), entry.facts.size)
        })
    }

    pub(super) fn fact<R>(self, read: impl FnOnce(&Facts) -> R) -> R {
        TABLE.with_borrow(|table| read(table.facts(self)))
    }

    /// Looks at the node without taking a share in it. `read` must make no term.
    pub(super) fn peek<R>(self, read: impl FnOnce(&Node) -> R) -> R {
        TABLE.with_borrow(|table| read(&table.entries[self.0 as usize].node))
    }

    pub(super) fn known_negation(self) -> Option<Term> {
        TABLE.with_borrow(|table| table.entries[self.0 as usize].negation)
    }

    /// Remembers the negation, and the way back if it has the dual form. One that was simplified to
    /// another form keeps its own negation: that of a comparison must be a comparison.
    pub(super) fn set_negation(self, negation: Term) {
        let is_dual = self.node().is_dual_of(&negation.node());
        with_table(|table| {
            table.entries[self.0 as usize].negation = Some(negation);
            if is_dual {
                table.entries[negation.0 as usize].negation.get_or_insert(self);
            }
        });
    }

    pub fn as_int(self) -> Option<i128> {
        self.peek(|node| if let Node::Int(value) = *node { Some(value) } else { None })
    }

    pub fn as_symbol(self) -> Option<Symbol> {
        self.peek(|node| if let Node::Symbol(symbol) = *node { Some(symbol) } else { None })
    }

    pub fn is_formula(self) -> bool {
        self.peek(Node::is_formula)
    }

    /// 0 unless the term is an array.
    pub fn dimensions(self) -> u8 {
        match &*self.node() {
            Node::Symbol(symbol) => symbol.dimensions,
            Node::Store(_, indices, _) | Node::Lambda(indices, _) => indices.len() as u8,
            Node::Ite(_, then, _) => then.dimensions(),
            _ => 0,
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.node() {
            Node::Int(value) => write!(f, "{value}"),
            Node::Symbol(symbol) => write!(f, "{:?}", symbol.name),
            node => write!(f, "{node:?}"),
        }
    }
}
