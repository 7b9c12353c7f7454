//! The kinds of term.

use super::{Range, Term};
use crate::program::{BitOp, IntType};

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

impl Node {
    pub(super) fn is_formula(&self) -> bool {
        use Node::*;
        matches!(self, Bool(_) | Compare(..) | And(_) | Or(_) | Forall(_) | Exists(_))
    }

    /// Whether negating a formula of this form gives the other's, if nothing simplifies.
    pub(super) fn is_dual_of(&self, other: &Node) -> bool {
        use Node::*;
        matches!(
            (self, other),
            (Bool(_), Bool(_))
                | (Compare(..), Compare(..))
                | (And(_), Or(_))
                | (Or(_), And(_))
                | (Forall(_), Exists(_))
                | (Exists(_), Forall(_))
        )
    }

    /// Calls `visit` on each operand. A lambda's operand is its body, with its variables free.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Term)) {
        match self {
            Node::Int(_) | Node::Bool(_) | Node::Symbol(_) => {}
            Node::Linear(parts, _) => parts.iter().for_each(|(atom, _)| visit(*atom)),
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
