//! The form that the constructors promise, and on which they rely in each other's results.

use super::term::Table;
use super::{Division, Node, Term};

impl Table {
    /// Whether a node over terms in normal form is in normal form itself.
    pub(super) fn is_normal(&self, node: &Node) -> bool {
        let is_formula = |term: &Term| self.node(*term).is_formula();
        let is_lambda = |term: &Term| matches!(self.node(*term), Node::Lambda(..));
        match node {
            Node::Linear(parts, constant) => {
                let is_multiple_of_atom = |&(atom, factor): &(Term, i128)| {
                    factor != 0 && !matches!(self.node(atom), Node::Int(_) | Node::Linear(..))
                };
                !matches!((&parts[..], constant), ([], _) | ([(_, 1)], 0))
                    && parts.is_sorted_by(|(a, _), (b, _)| a < b)
                    && parts.iter().all(is_multiple_of_atom)
            }
            Node::Divide(Division::Floor | Division::Modulo, _, divisor) => {
                matches!(self.node(*divisor), Node::Int(1..))
            }
            Node::Ite(condition, then, otherwise) => {
                is_formula(condition)
                    && !matches!(self.node(*condition), Node::Bool(_))
                    && then != otherwise
                    && !is_formula(then)
                    && !is_formula(otherwise)
            }
            Node::Select(array, _) => matches!(self.node(*array), Node::Symbol(_)),
            Node::Compare(_, base, _) => match self.node(*base) {
                Node::Linear(parts, constant) => *constant == 0 && parts[0].1 > 0,
                Node::Int(_) => false,
                other => !other.is_formula(),
            },
            Node::And(parts) | Node::Or(parts) => {
                let is_operand = |part: &Term| match (self.node(*part), node) {
                    (Node::Bool(_), _)
                    | (Node::And(_), Node::And(_))
                    | (Node::Or(_), Node::Or(_)) => false,
                    _ => is_formula(part),
                };
                parts.len() > 1 && parts.is_sorted_by(|a, b| a < b) && parts.iter().all(is_operand)
            }
            Node::Sum(body, ..) | Node::Forall(body) | Node::Exists(body) => is_lambda(body),
            _ => true,
        }
    }
}
