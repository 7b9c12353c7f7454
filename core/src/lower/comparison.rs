//! Compares and subtracts pointers.

use super::fold::{self, FALSE, TRUE, all, and, any, constant, div, eq, int, sub};
use super::lowerer::Lowerer;
use super::memory::{Key, Position};
use super::pointer::{Case, Pointer, Target};
use crate::program::{BinaryOp, Expr, IntType, Origin};
use crate::syntax::Type;

impl Lowerer<'_> {
    pub fn is_null(&mut self, pointer: &Pointer) -> Expr {
        self.compare_pointers(BinaryOp::Eq, pointer, &Pointer::to(Target::Null))
    }

    /// One of `==`, `<` and `<=`.
    pub fn compare_pointers(&mut self, op: BinaryOp, left: &Pointer, right: &Pointer) -> Expr {
        let mut unknown = None;
        let mut holds = Vec::new();
        for (when, a, b) in self.pairs(left, right) {
            let same_run = share_run(&a, &b).unwrap_or(FALSE);
            let otherwise = if same_run == TRUE || (op == BinaryOp::Eq && self.are_apart(&a, &b)) {
                FALSE
            } else if self.pass.logic.is_none()
                && [a.target, b.target] == [Target::Invalid, Target::Null]
            {
                self.code.input(Some(IntType::BOOL), Origin::Uninitialised)
            } else {
                let cause = "a comparison of unrelated pointers";
                unknown.get_or_insert_with(|| self.approximate(Some(IntType::BOOL), cause)).clone()
            };
            let by_offsets = fold::compare(op, a.position.offset(), b.position.offset());
            let answer = fold::choose(same_run, by_offsets, otherwise);
            holds.push(and(when, answer));
        }
        any(holds)
    }

    /// Each case of one pointer with each of the other, and the condition under which both apply.
    fn pairs(&mut self, left: &Pointer, right: &Pointer) -> Vec<(Expr, Case, Case)> {
        let mut pairs = Vec::new();
        for a in &left.cases {
            for b in &right.cases {
                let (a, b) = if a.target.node() == b.target.node() && a.target != b.target {
                    (self.in_bytes(a.clone()), self.in_bytes(b.clone()))
                } else {
                    (a.clone(), b.clone())
                };
                pairs.push((and(a.when.clone(), b.when.clone()), a, b));
            }
        }
        pairs
    }

    /// Whether two pointers that are not in the same run must differ. The end of one row of a
    /// matrix is the start of the next, a struct starts with its first member, and literals may be
    /// shared.
    fn are_apart(&self, a: &Case, b: &Case) -> bool {
        let is_literal = |node| matches!(self.memory.object(node).key, Key::Literal(_));
        match (a.target.node(), b.target.node()) {
            (Some(a), Some(b)) if a == b => self.memory.is_block(a),
            (Some(a), Some(b)) => {
                self.memory[a].object != self.memory[b].object && !(is_literal(a) && is_literal(b))
            }
            _ => !is_vague(a) && !is_vague(b),
        }
    }

    /// `left - right`, for pointers to `element`.
    pub fn difference(&mut self, left: &Pointer, right: &Pointer, element: &Type) -> Expr {
        let size = self.size_of(element);
        let mut arms = Vec::new();
        for (when, a, b) in self.pairs(left, right) {
            let is_typed = matches!(a.target, Target::Node(node)
                if Self::is_compatible(element, &self.memory[node].ty));
            let (a, b) = if is_typed { (a, b) } else { (self.in_bytes(a), self.in_bytes(b)) };
            let unit = if is_typed { Some(int(1)) } else { size.clone() };
            if let (Some(same_run), Some(unit)) = (share_run(&a, &b), unit) {
                let distance = sub(a.position.offset(), b.position.offset());
                arms.push((and(when, same_run), div(distance, unit)));
            }
        }
        if arms.last().is_none_or(|(when, _)| constant(when).is_none()) {
            let ty = IntType { bits: self.unit.data_model.pointer_bits(), signed: true };
            arms.push((TRUE, self.approximate(Some(ty), "a difference of unrelated pointers")));
        }
        fold::select(arms)
    }
}

/// Whether two positions in one node differ at most in their offsets.
pub fn same_run(a: &Position, b: &Position) -> Expr {
    all((1..a.0.len().max(b.0.len())).map(|level| eq(a.at(level), b.at(level))))
}

/// Whether nothing is known of the case's address.
fn is_vague(case: &Case) -> bool {
    matches!(case.target, Target::Invalid | Target::Unknown)
}

/// Whether two cases lie in one run, if they have one target.
fn share_run(a: &Case, b: &Case) -> Option<Expr> {
    (a.target == b.target && !is_vague(a)).then(|| same_run(&a.position, &b.position))
}
