//! Compares and subtracts pointers.

use super::Memory;
use super::nodes::{Key, Position};
use super::pointer::{Case, Pointer, Target};
use crate::contract::Fact;
use crate::contract::shape::Writable;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{
    FALSE, TRUE, ZERO, all, and, any, constant, div, eq, int, mul, not, or, sub,
};
use crate::program::{BinaryOp, Expr, IntType, Origin};
use crate::syntax::Type;

impl Memory<'_> {
    pub fn is_null(&mut self, pointer: &Pointer) -> Expr {
        self.compare_pointers(BinaryOp::Eq, pointer, &Pointer::to(Target::Null))
    }

    /// One of `==`, `<` and `<=`.
    pub fn compare_pointers(&mut self, op: BinaryOp, left: &Pointer, right: &Pointer) -> Expr {
        self.note_null_test(left, right);
        self.note_null_test(right, left);
        let mut unknown = None;
        let mut holds = Vec::new();
        for (when, a, b) in self.pairs(left, right) {
            let (same_run, targets) = (share_run(&a, &b).unwrap_or(FALSE), [a.target, b.target]);
            let otherwise = if same_run == TRUE {
                FALSE
            } else if op == BinaryOp::Eq && self.are_apart(&a, &b) {
                self.may_coincide(&a, &b)
            } else if self.code.is_specifying()
                && (targets.contains(&Target::Invalid) || is_ordered_with_null(op, targets))
            {
                let operands = [left.coordinates(), right.coordinates()].concat();
                self.code.unknown(Some(IntType::BOOL), "a pointer that has no value", operands)
            } else if targets == [Target::Invalid, Target::Null] {
                self.code.input(Some(IntType::BOOL), Origin::Uninitialised)
            } else {
                let cause = "a comparison of unrelated pointers";
                unknown
                    .get_or_insert_with(|| self.code.approximate(Some(IntType::BOOL), cause))
                    .clone()
            };
            let are_numeric = and(a.is_numeric(), b.is_numeric());
            let by_addresses =
                fold::compare(op, self.numeric_address(&a), self.numeric_address(&b));
            let otherwise = fold::choose(are_numeric, by_addresses, otherwise);
            let by_offsets = fold::compare(op, a.position.offset(), b.position.offset());
            let answer = fold::choose(same_run, by_offsets, otherwise);
            holds.push(and(when, answer));
        }
        any(holds)
    }

    /// A test for null does not count in a claim, or in a callee that has no result to tell it by.
    fn note_null_test(&mut self, tested: &Pointer, other: &Pointer) {
        if other.targets() != [Target::Null] {
            return;
        }
        for node in tested.targets().into_iter().filter_map(Target::node) {
            if let Key::Pointee(path) = &self.nodes.object(node).key {
                self.pass.compared_with_null.insert(path.clone());
            }
        }
        let is_silent = !self.is_in_root() && self.function().result.is_void();
        if !is_silent && !self.pass.is_claiming {
            self.suspect(tested);
        }
    }

    /// Notes a test for null that only an input which was taken not to be null can explain, unless
    /// that input has been used already.
    pub fn suspect(&mut self, tested: &Pointer) {
        if tested.targets().contains(&Target::Null) {
            return;
        }
        for case in tested.cases.iter().filter(|case| case.position.offset() == ZERO) {
            if let Target::Node(run) = case.target
                && let Key::Pointee(path) = &self.nodes.object(run).key
                && self.nodes.is_block(run)
                && !self.pass.measured.contains(&run)
            {
                self.pass.suspects.push(path.clone());
            }
        }
    }

    /// Each case of one pointer with each of the other, and the condition under which both apply.
    fn pairs(&mut self, left: &Pointer, right: &Pointer) -> Vec<(Expr, Case, Case)> {
        let mut pairs = Vec::new();
        for a in &left.cases {
            for b in &right.cases {
                let (a, b) = self.on_common_ground(a, b);
                pairs.push((and(a.when.clone(), b.when.clone()), a, b));
            }
        }
        pairs
    }

    /// Whether two pointers that are not in the same run are known to lead to different objects.
    fn are_apart(&self, a: &Case, b: &Case) -> bool {
        match (a.target.node(), b.target.node()) {
            (Some(a), Some(b)) if a == b => self.nodes.is_block(a),
            (Some(a), Some(b)) => self.nodes[a].object != self.nodes[b].object,
            _ => !is_vague(a) && !is_vague(b),
        }
    }

    /// Whether pointers to different objects are equal all the same.
    fn may_coincide(&mut self, a: &Case, b: &Case) -> Expr {
        let (is_possible, cause) = if self.may_be_one_object(a.target, b.target) {
            (TRUE, "whether two objects are one")
        } else if let (Some(first), Some(second)) = (a.target.node(), b.target.node()) {
            let is_reused =
                not(and(self.is_alive(first, &a.position), self.is_alive(second, &b.position)));
            let adjoins = or(self.may_lead_on_to(a, b), self.may_lead_on_to(b, a));
            (or(is_reused, adjoins), "where objects lie in memory")
        } else {
            return FALSE;
        };
        if is_possible == FALSE {
            return FALSE;
        }
        let operands = [&a.position.0[..], &b.position.0[..]].concat();
        and(is_possible, self.code.possibly(cause, operands))
    }

    /// Whether both are literals, which may be shared, or one is an input that no fact of the contract
    /// keeps apart from the other.
    pub fn may_be_one_object(&self, a: Target, b: Target) -> bool {
        let may_be = |input: Target, other: Target| {
            let Some(Key::Pointee(path)) = input.node().map(|node| &self.nodes.object(node).key)
            else {
                return false;
            };
            let is_disjoint =
                self.draft.contract.input(path).is_some_and(|input| input.has(Fact::Disjoint));
            let Some(other) = other.node().map(|node| self.nodes.object(node)) else {
                return matches!(other, Target::Function(_)) && !is_disjoint;
            };
            match other.key {
                Key::Pointee(_) => !is_disjoint,
                Key::Global(_) => !is_disjoint || other.writable == Writable::No,
                Key::Literal(_) | Key::Library(_) => true,
                Key::Local(..)
                | Key::Result(_)
                | Key::Arguments(_)
                | Key::Temporary(_)
                | Key::Client(_)
                | Key::Heap(_)
                | Key::Kept(_) => false,
            }
        };
        let is_literal = |target: Target| {
            target.node().is_some_and(|node| matches!(self.nodes.object(node).key, Key::Literal(_)))
        };
        is_literal(a) && is_literal(b) || may_be(a, b) || may_be(b, a)
    }

    /// Whether `end` may be just past its block while `start` is at the start of its own, which may
    /// follow.
    fn may_lead_on_to(&mut self, end: &Case, start: &Case) -> Expr {
        let is_past = self.may_be_past_its_block(end);
        let block = start.target.node().map(|node| self.nodes.block_of(node));
        let start = block.and_then(|block| self.within(start, block));
        and(is_past, start.map_or(TRUE, |start| eq(start.position.offset(), ZERO)))
    }

    fn may_be_past_its_block(&mut self, case: &Case) -> Expr {
        let Some(block) = case.target.node().map(|node| self.nodes.block_of(node)) else {
            return FALSE;
        };
        let Some(Case { position, .. }) = self.within(case, block) else { return TRUE };
        let is_input = matches!(self.nodes.object(block).key, Key::Pointee(_));
        // An input may be empty, and so may a struct. Any other object has an address of its own.
        if position.offset() == ZERO && !is_input {
            return int(self.unit.size_of(&self.nodes[block].ty) == Some(0));
        }
        let total = match self.allocated_bytes(block, &position) {
            Some(total) => total,
            None => match self.node_size(block, &position) {
                Some(each) if self.measure(block) => mul(self.nodes.extent(block, &position), each),
                _ => return TRUE,
            },
        };
        self.code.le(total, position.offset())
    }

    /// `left - right`, for pointers to `element`.
    pub fn difference(&mut self, left: &Pointer, right: &Pointer, element: &Type) -> Expr {
        let size = self.size_of(element);
        let mut arms = Vec::new();
        for (when, a, b) in self.pairs(left, right) {
            // Rows of variable length may be viewed at another length.
            let is_typed =
                self.unit.size_of(element).is_some() && self.typed_node(&a, element).is_some();
            let (a, b) = if is_typed { (a, b) } else { (self.in_bytes(a), self.in_bytes(b)) };
            let unit = if is_typed { Some(int(1)) } else { size.clone() };
            if let (Some(same_run), Some(unit)) = (share_run(&a, &b), unit) {
                let distance = sub(a.position.offset(), b.position.offset());
                arms.push((and(when, same_run), div(distance, unit)));
            }
        }
        if arms.last().is_none_or(|(when, _)| constant(when).is_none()) {
            let ty = IntType { bits: self.unit.pointer_bits(), signed: true };
            arms.push((
                TRUE,
                self.code.approximate(Some(ty), "a difference of unrelated pointers"),
            ));
        }
        fold::select(arms)
    }
}

/// Whether two positions in one node differ at most in their offsets.
pub fn same_run(a: &Position, b: &Position) -> Expr {
    all((1..a.0.len().max(b.0.len())).map(|level| eq(a.at(level), b.at(level))))
}

fn is_ordered_with_null(op: BinaryOp, targets: [Target; 2]) -> bool {
    op != BinaryOp::Eq && targets.contains(&Target::Null) && !targets.contains(&Target::Unknown)
}

/// Whether nothing is known of the case's address.
fn is_vague(case: &Case) -> bool {
    matches!(case.target, Target::Invalid | Target::Unknown)
}

/// Whether two cases lie in one run, if they have one target.
fn share_run(a: &Case, b: &Case) -> Option<Expr> {
    (a.target == b.target && !is_vague(a)).then(|| same_run(&a.position, &b.position))
}
