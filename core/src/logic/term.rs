//! The table of terms, and what is known about each from its shape.

use std::cell::RefCell;
use std::fmt;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Bounds, Range};
use crate::program::{BitOp, IntType};

/// A handle on a term of this thread. Operands are older, and so compare less, than their users.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

pub type TermMap<V> = FxHashMap<Term, V>;
pub type TermSet = FxHashSet<Term>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Int(i128),
    Symbol(Symbol),
    /// A sum of multiples of other terms, in order, and a constant.
    Linear(Box<[(Term, i128)]>, i128),
    Product(Box<[Term]>),
    Divide(Division, Term, Term),
    Wrap(IntType, Term),
    Bits(BitOp, Box<[Term]>),
    /// Chooses between integers or between arrays.
    Ite(Term, Term, Term),
    /// Reads an array symbol.
    Select(Term, Box<[Term]>),
    /// Adds the values of a lambda from the first bound up to, but not including, the second.
    Sum(Term, Term, Term),
    Store(Term, Box<[Term]>, Term),
    /// The only binder: an array, or the body of a quantifier or a sum.
    Lambda(Box<[Term]>, Term),
    Bool(bool),
    /// Compares a term that has no constant part with a constant.
    Compare(Comparison, Term, i128),
    And(Box<[Term]>),
    Or(Box<[Term]>),
    Forall(Term),
    Exists(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparison {
    AtMost,
    AtLeast,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Division {
    /// C's `/`.
    Quotient,
    /// C's `%`.
    Remainder,
    /// Rounds down. The divisor is a positive constant.
    Floor,
    /// What is left by [`Division::Floor`].
    Modulo,
}

/// An unknown integer, or an array of them. The range is part of its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub name: Name,
    pub range: Range,
    /// 0 for an integer.
    pub dimensions: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    /// A variable or array of the current state.
    Slot(u32),
    /// The value that an input statement gives in the current step.
    Input(u32),
    Fresh(u32),
    /// The variable of a lambda, numbered by how deeply lambdas nest inside it, so that terms that
    /// differ only in the names of bound variables are equal.
    Bound(u32),
}

const QUANTIFIED: u8 = 1;
const SUMS: u8 = 2;
const BOUND: u8 = 4;
const READS: u8 = 8;
const NONLINEAR: u8 = 16;
const BITS: u8 = 32;
const WRAPS: u8 = 64;
const SIGNED_DIVISION: u8 = 128;

struct Entry {
    node: Rc<Node>,
    facts: Facts,
    negation: Option<Term>,
}

#[derive(Clone, Copy)]
struct Facts {
    range: Range,
    /// One bit for each symbol inside, so that most searches for one end at once.
    mask: u64,
    size: u32,
    height: u32,
    flags: u8,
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

impl Node {
    /// Calls `visit` on each operand. A lambda's operand is its body, with its variables free.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Term)) {
        match self {
            Node::Int(_) | Node::Bool(_) | Node::Symbol(_) => {}
            Node::Linear(parts, _) => parts.iter().for_each(|part| visit(part.0)),
            Node::Product(terms) | Node::Bits(_, terms) | Node::And(terms) | Node::Or(terms) => {
                terms.iter().copied().for_each(visit);
            }
            Node::Divide(_, a, b) => [*a, *b].into_iter().for_each(visit),
            Node::Ite(a, b, c) | Node::Sum(a, b, c) => [*a, *b, *c].into_iter().for_each(visit),
            Node::Select(array, indices) => {
                [array].into_iter().chain(indices).copied().for_each(visit)
            }
            Node::Store(array, indices, value) => {
                [array, value].into_iter().chain(indices).copied().for_each(visit);
            }
            Node::Wrap(_, t)
            | Node::Lambda(_, t)
            | Node::Compare(_, t, _)
            | Node::Forall(t)
            | Node::Exists(t) => visit(*t),
        }
    }
}

impl Table {
    fn facts(&self, term: Term) -> &Facts {
        &self.entries[term.0 as usize].facts
    }

    fn derive_facts(&self, node: &Node) -> Facts {
        let mut facts =
            Facts { range: self.derive_range(node), mask: 0, size: 1, height: 0, flags: 0 };
        node.for_each_operand(|operand| {
            let inner = self.facts(operand);
            facts.mask |= inner.mask;
            facts.size = facts.size.saturating_add(inner.size);
            facts.height = facts.height.max(inner.height);
            facts.flags |= inner.flags;
        });
        match node {
            Node::Symbol(Symbol { name: Name::Bound(level), .. }) => {
                facts.mask = 1 << (level % 4);
                facts.flags = BOUND;
            }
            Node::Symbol(symbol) => facts.mask = 16 << (FxBuildHasher.hash_one(symbol.name) % 59),
            Node::Lambda(variables, _) => facts.height += variables.len() as u32,
            Node::Forall(_) | Node::Exists(_) => facts.flags |= QUANTIFIED,
            Node::Sum(..) => facts.flags |= SUMS,
            Node::Select(..) => facts.flags |= READS,
            Node::Product(_) => facts.flags |= NONLINEAR,
            Node::Divide(_, _, divisor) if self.facts(*divisor).mask != 0 => {
                facts.flags |= NONLINEAR
            }
            Node::Divide(Division::Quotient | Division::Remainder, ..) => {
                facts.flags |= SIGNED_DIVISION
            }
            Node::Bits(..) => facts.flags |= BITS,
            Node::Wrap(..) => facts.flags |= WRAPS,
            _ => {}
        }
        facts
    }

    /// For an array, the range of its elements.
    fn derive_range(&self, node: &Node) -> Range {
        let range = |term: &Term| self.facts(*term).range;
        let point = |value: i128| Range::new(value, value);
        match node {
            Node::Int(value) => point(*value),
            Node::Symbol(symbol) => symbol.range,
            Node::Linear(parts, constant) => {
                parts.iter().fold(point(*constant), |sum, (term, factor)| {
                    sum.plus(range(term).times(point(*factor)))
                })
            }
            Node::Product(factors) => {
                factors.iter().fold(point(1), |product, factor| product.times(range(factor)))
            }
            Node::Divide(kind, dividend, divisor) => {
                division_range(*kind, range(dividend), range(divisor))
            }
            Node::Wrap(ty, _) => Range::of_type(Some(*ty)),
            Node::Bits(op, operands) => {
                let masks = operands
                    .iter()
                    .map(range)
                    .filter(|range| *op == BitOp::And && range.at_least(0));
                match masks.filter_map(Range::high).min() {
                    Some(high) => Range::new(0, high),
                    None => operands.iter().map(range).fold(point(0), Range::hull).bitwise(),
                }
            }
            Node::Ite(_, a, b) | Node::Store(a, _, b) => range(a).hull(range(b)),
            Node::Select(term, _) | Node::Lambda(_, term) => range(term),
            Node::Sum(summand, ..) => range(summand).times(Range::between(Some(0), None)),
            _ => Range::new(0, 1),
        }
    }
}

fn division_range(kind: Division, dividend: Range, divisor: Range) -> Range {
    if divisor.contains(0) {
        return Range::ALL;
    }
    let constant = divisor.low().filter(|low| *low > 0 && divisor.high() == Some(*low));
    let toward_zero = dividend.hull(Range::new(0, 0));
    match (kind, constant) {
        (Division::Floor, Some(by)) => Range::between(
            dividend.low().map(|low| low.div_euclid(by)),
            dividend.high().map(|high| high.div_euclid(by)),
        ),
        (Division::Quotient, Some(by)) => Range::between(
            dividend.low().map(|low| low / by),
            dividend.high().map(|high| high / by),
        ),
        (Division::Floor, None) => dividend.symmetric(),
        (Division::Quotient, None) if divisor.at_least(1) => toward_zero,
        (Division::Quotient, None) => dividend.symmetric(),
        (Division::Modulo, _) => Range::between(Some(0), divisor.high().map(|high| high - 1)),
        (Division::Remainder, _) => match divisor.symmetric().high() {
            Some(high) => Range::new(toward_zero.clamp(1 - high), toward_zero.clamp(high - 1)),
            None => toward_zero,
        },
    }
}

impl Term {
    /// Enters a node that is already in normal form.
    pub(super) fn intern(node: Node) -> Term {
        with_table(|table| {
            if let Some(term) = table.index.get(&node) {
                return *term;
            }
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

    fn fact<R>(self, read: impl FnOnce(&Facts) -> R) -> R {
        TABLE.with_borrow(|table| read(table.facts(self)))
    }

    fn has_flag(self, flag: u8) -> bool {
        self.fact(|facts| facts.flags & flag != 0)
    }

    /// Looks at the node without taking a share in it. `read` must make no term.
    pub(super) fn peek<R>(self, read: impl FnOnce(&Node) -> R) -> R {
        TABLE.with_borrow(|table| read(&table.entries[self.0 as usize].node))
    }

    pub(super) fn known_negation(self) -> Option<Term> {
        TABLE.with_borrow(|table| table.entries[self.0 as usize].negation)
    }

    pub(super) fn set_negation(self, negation: Term) {
        with_table(|table| {
            table.entries[self.0 as usize].negation = Some(negation);
            table.entries[negation.0 as usize].negation.get_or_insert(self);
        });
    }

    /// Holds the term's value, or each element of an array.
    pub fn range(self) -> Range {
        self.fact(|facts| facts.range)
    }

    /// The number of nodes if nothing were shared.
    pub fn size(self) -> u32 {
        self.fact(|facts| facts.size)
    }

    pub(super) fn mask(self) -> u64 {
        self.fact(|facts| facts.mask)
    }

    pub(super) fn height(self) -> u32 {
        self.fact(|facts| facts.height)
    }

    pub fn is_quantified(self) -> bool {
        self.has_flag(QUANTIFIED)
    }

    pub fn has_sums(self) -> bool {
        self.has_flag(SUMS)
    }

    pub fn has_bound_variables(self) -> bool {
        self.has_flag(BOUND)
    }

    pub fn reads_arrays(self) -> bool {
        self.has_flag(READS)
    }

    pub fn is_nonlinear(self) -> bool {
        self.has_flag(NONLINEAR)
    }

    pub fn has_bit_operations(self) -> bool {
        self.has_flag(BITS)
    }

    pub fn has_wraps(self) -> bool {
        self.has_flag(WRAPS)
    }

    /// Whether it divides a value that may be negative by a constant, as C does.
    pub fn has_signed_division(self) -> bool {
        self.has_flag(SIGNED_DIVISION)
    }

    pub fn as_int(self) -> Option<i128> {
        self.peek(|node| if let Node::Int(value) = *node { Some(value) } else { None })
    }

    pub fn as_symbol(self) -> Option<Symbol> {
        self.peek(|node| if let Node::Symbol(symbol) = *node { Some(symbol) } else { None })
    }

    pub fn is_formula(self) -> bool {
        matches!(
            *self.node(),
            Node::Bool(_)
                | Node::Compare(..)
                | Node::And(_)
                | Node::Or(_)
                | Node::Forall(_)
                | Node::Exists(_)
        )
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
