//! Says when memory may be accessed, and checks it.

use super::Memory;
use super::access::PUNNING;
use super::nodes::{Key, Node, NodeId, Position};
use super::pointer::{Case, Pointer, Target};
use crate::contract::Fact;
use crate::contract::shape::{Doubt, Writable, is_compatible};
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{
    FALSE, ONE, TRUE, ZERO, add, all, and, constant, eq, implies, int, mul, not, or,
};
use crate::program::{BinaryOp, CheckKind, Expr, IntType, Quantifier, UNTRACKED, linked};
use crate::source::Span;
use crate::syntax::{Type, TypeKind};

/// An access to `count` values of type `ty`. With a count below 1 it touches nothing.
#[derive(Clone)]
pub struct Access<'t> {
    pub ty: &'t Type,
    pub count: Expr,
    pub is_write: bool,
}

impl<'t> Access<'t> {
    pub fn read(ty: &'t Type, count: Expr) -> Self {
        Access { ty, count, is_write: false }
    }

    pub fn write(ty: &'t Type, count: Expr) -> Self {
        Access { ty, count, is_write: true }
    }
}

/// What an access needs, each with the words for its failure.
type Needs = Vec<(&'static str, Expr)>;

const THROUGH_NULL: &str = "may go through a null pointer";
const OUT_OF_BOUNDS: &str = "may be out of bounds";

impl Memory<'_> {
    /// Checks an access. `subject` names it in the messages.
    pub fn check_access(&mut self, pointer: &Pointer, access: &Access, span: Span, subject: &str) {
        self.assume_rows(pointer);
        for (failure, mut condition) in self.needs(pointer, access) {
            if failure == THROUGH_NULL {
                condition = or(condition, self.doubt_null_link(pointer));
            }
            let check = self.code.declare(CheckKind::Bounds, span, format!("{subject} {failure}"));
            if failure == OUT_OF_BOUNDS && self.rests_on_guess(pointer) {
                self.code.blame_guess(check);
            }
            self.code.enforce(check, condition);
        }
    }

    pub fn is_accessible(&mut self, pointer: &Pointer, access: &Access) -> Expr {
        all(self.needs(pointer, access).into_iter().map(|(_, condition)| condition))
    }

    /// Whether a zero follows the pointer within its run, and within `limit` values if given.
    pub fn is_terminated(&mut self, pointer: &Pointer, limit: Option<&Expr>) -> Expr {
        all(pointer.usable().into_iter().map(|Case { when, target, position }| {
            let Some(node) = target.node().filter(|&node| self.nodes[node].ty.integer().is_some())
            else {
                return FALSE;
            };
            let (var, end) = (self.code.bound("k"), self.nodes.extent(node, &position));
            let end = match limit {
                Some(limit) => fold::min(end, add(position.offset(), limit.clone())),
                None => end,
            };
            let value = self.read_leaf(node, &position.with_offset(Expr::Var(var))).int();
            let has_zero =
                fold::ranged(Quantifier::Some, var, position.offset(), end, eq(value, ZERO));
            implies(when, has_zero)
        }))
    }

    pub fn rests_on_guess(&self, pointer: &Pointer) -> bool {
        let nodes = pointer.cases.iter().filter_map(|case| case.target.node());
        let mut levels = nodes.flat_map(|node| self.nodes.lineage(node));
        levels.any(|level| self.is_guessed(level))
    }

    pub fn is_guessed(&self, node: NodeId) -> bool {
        self.nodes[node].shape.as_ref().is_some_and(|shape| shape.is_guess)
    }

    /// `holds` at every position of the node that is within its bounds.
    pub fn throughout(
        &self,
        node: NodeId,
        position: &Position,
        sweep: &Sweep,
        holds: Expr,
    ) -> Expr {
        let levels = self.nodes.lineage(node).into_iter().enumerate();
        levels.fold(holds, |holds, (level, run)| match position.at(level) {
            Expr::Var(var) if sweep.vars.contains(&var) => {
                let extent = self.nodes.extent(run, &position.outer(level));
                fold::ranged(Quantifier::All, var, fold::ZERO, extent, holds)
            }
            _ => holds,
        })
    }

    /// Each condition may take the earlier ones for granted.
    fn needs(&mut self, pointer: &Pointer, access: &Access) -> Needs {
        let (is_needed, access) = if fold::is_test(&access.count) {
            (access.count.clone(), &Access { count: ONE, ..access.clone() })
        } else {
            (self.code.lt(ZERO, access.count.clone()), access)
        };
        let unusable = pointer
            .cases
            .iter()
            .filter(|case| matches!(case.target, Target::Invalid | Target::Function(_)));
        let unusable = fold::any(unusable.map(|case| case.when.clone()));
        let (mut alive, mut writable, mut inside) = (TRUE, TRUE, TRUE);
        for case in pointer.usable() {
            let when = case.when.clone();
            let Some(node) = case.target.node() else {
                let cause = UNTRACKED;
                let doubt = if self.code.is_specifying() {
                    self.code.approximate(None, cause)
                } else {
                    self.code.doubt(cause)
                };
                inside = and(inside, implies(when, doubt));
                continue;
            };
            alive = and(alive, implies(when.clone(), self.is_alive(node, &case.position)));
            if access.is_write {
                writable = and(writable, implies(when.clone(), self.is_writable(node)));
            }
            inside = and(inside, implies(when, self.is_inside(case, access)));
        }
        let needs = [
            (THROUGH_NULL, not(pointer.is(Target::Null))),
            ("may go through an uninitialised or dangling pointer", not(unusable)),
            ("may use memory that was freed", alive),
            ("may write to read-only memory", writable),
            (OUT_OF_BOUNDS, inside),
        ];
        let needs =
            needs.into_iter().filter(|(words, holds)| *holds != TRUE || *words == OUT_OF_BOUNDS);
        needs.map(|(words, holds)| (words, implies(is_needed.clone(), holds))).collect()
    }

    pub fn is_writable(&mut self, node: NodeId) -> Expr {
        let object = self.nodes.object(node);
        let is_granted = match &object.key {
            Key::Pointee(path) if object.writable != Writable::No => {
                self.draft.grants(path, Fact::Writable)
            }
            _ => true,
        };
        match object.writable {
            Writable::Yes if is_granted => TRUE,
            Writable::No => FALSE,
            _ => self.code.doubt("memory of which only a part may be written"),
        }
    }

    /// Whether the extent of the run may be relied on. That of an input is a fact of the contract.
    pub fn measure(&mut self, run: NodeId) -> bool {
        let Node { path: Some(path), shape: Some(_), .. } = &self.nodes[run] else { return true };
        self.pass.measured.insert(run);
        self.draft.grants(path, Fact::Length)
    }

    fn is_inside(&mut self, case: Case, access: &Access) -> Expr {
        let Some(node) = case.target.node() else { return FALSE };
        let mut inside = TRUE;
        let lineage = self.nodes.lineage(node);
        let levels = lineage.len() - usize::from(self.nodes.object(node).has_rows);
        for level in (1..levels).rev() {
            let position = case.position.outer(level);
            inside = and(inside, self.run_holds(lineage[level], &position, ONE, access.is_write));
        }
        inside = and(inside, self.has_room_for(&case, access));
        let innermost = match self.count_in_values(&case, access) {
            Some(count) => self.run_holds(node, &case.position, count, access.is_write),
            None => self.bytes_hold(case, access),
        };
        and(inside, innermost)
    }

    /// The number of the target's own values that the access covers, if it is a whole number and
    /// each of them has cells of its own.
    pub fn count_in_values(&mut self, case: &Case, access: &Access) -> Option<Expr> {
        let Target::Node(node) = case.target else { return None };
        let is_lone = self.nodes.object(node).is_lone && self.nodes.is_block(node);
        let is_typed = is_compatible(access.ty, &self.nodes[node].ty);
        if is_typed && !is_lone {
            return Some(access.count.clone());
        }
        let size = self.unit.size_of(&self.nodes[node].ty)?;
        let bytes = mul(access.count.clone(), self.size_of(access.ty)?);
        let count = self.divide_exactly(&bytes, size)?;
        let is_first_alone = count == ONE && case.position.offset() == ZERO;
        // Such a record may have bytes after it, which are not further records.
        let has_more_bytes = is_lone || self.has_open_end(node);
        (is_first_alone || !has_more_bytes).then_some(count)
    }

    /// `bytes / size`, if the form of `bytes` shows that nothing is left over.
    pub fn divide_exactly(&self, bytes: &Expr, size: u64) -> Option<Expr> {
        let divide = |part: &Expr| self.divide_exactly(part, size);
        match bytes {
            _ if size <= 1 => (size == 1).then(|| bytes.clone()),
            Expr::Const(bytes) => {
                (bytes % i128::from(size) == 0).then(|| int(bytes / i128::from(size)))
            }
            Expr::Binary(BinaryOp::Mul, a, b) => match divide(b) {
                Some(b) => Some(mul((**a).clone(), b)),
                None => Some(mul(divide(a)?, (**b).clone())),
            },
            Expr::Binary(BinaryOp::Add, a, b) => Some(add(divide(a)?, divide(b)?)),
            Expr::Binary(BinaryOp::Sub, a, b) => Some(fold::sub(divide(a)?, divide(b)?)),
            Expr::Wrap(ty, inner) if size.is_power_of_two() && !ty.signed => {
                let bits = ty.bits.checked_sub(size.ilog2() as u8).filter(|&bits| bits > 0)?;
                Some(self.code.wrap(IntType { bits, signed: false }, divide(inner)?))
            }
            _ => None,
        }
    }

    /// Whether the run has `count` values from `position` on.
    fn run_holds(
        &mut self,
        node: NodeId,
        position: &Position,
        count: Expr,
        is_write: bool,
    ) -> Expr {
        let (offset, extent) = (position.offset(), self.nodes.extent(node, position));
        let mut low = self.code.le(ZERO, offset.clone());
        if low == FALSE && self.follows_a_header(node) {
            low = self.code.doubt("a header that is read from the data after it");
        }
        let high = match constant(&count) {
            Some(1) => self.code.lt(offset.clone(), extent),
            _ => self.code.le(add(offset.clone(), count), extent),
        };
        let Some(doubt) = self.nodes[node].shape.as_ref().map(|shape| shape.doubt) else {
            return and(low, high);
        };
        if !self.measure(node) {
            return self.doubt_length(node);
        }
        match doubt {
            Doubt::All => or(and(low, high), self.doubt_length(node)),
            Doubt::Writes if is_write => {
                // An index such as `length - 1` that has wrapped is beyond any buffer.
                let is_plausible = match offset {
                    Expr::Wrap(_, exact) => self.code.le(ZERO, *exact),
                    other => self.code.le(other, int(self.largest_object())),
                };
                and(low, or(high, and(is_plausible, self.doubt_length(node))))
            }
            _ => and(low, high),
        }
    }

    /// Whether the run is the text at the end of a struct, from which code may step back to the rest.
    fn follows_a_header(&self, run: NodeId) -> bool {
        let is_trailing =
            |array| self.nodes.field_index(array).is_some() && self.is_open_ended(array);
        self.holds_bytes(run) && self.nodes[run].parent.is_some_and(is_trailing)
    }

    fn doubt_length(&mut self, node: NodeId) -> Expr {
        let name = linked::by_tag(&self.nodes[node].name);
        let name = name.trim_end_matches("[]").trim_start_matches('*');
        self.code.doubt(&format!("the unstated length of `{name}`"))
    }

    /// Whether the run is the elements of a variable that is an array.
    fn fills_its_variable(&self, run: NodeId) -> bool {
        let object = self.nodes.object(run);
        matches!(object.key, Key::Local(..) | Key::Global(_))
            && self.nodes[run].parent == Some(object.root)
            && matches!(self.nodes[object.root].ty.kind, TypeKind::Array(..))
    }

    /// As [`Memory::run_holds`], for an access that is not aligned with the run's values.
    fn bytes_hold(&mut self, case: Case, access: &Access) -> Expr {
        let case = self.in_bytes(case);
        let (Some(node), Some(size)) = (case.target.node(), self.size_of(access.ty)) else {
            return self.code.doubt(PUNNING);
        };
        let Some(each) = self.node_size(node, &case.position) else {
            return self.code.doubt(PUNNING);
        };
        let is_block = self.nodes.is_block(node);
        let allocated = if is_block { self.allocated_bytes(node, &case.position) } else { None };
        let shape = self.nodes[node].shape.as_ref();
        // The run has at least `total` bytes. Only if it is known to have no more can an access fail.
        let is_certain = allocated.is_some()
            || (is_block || self.fills_its_variable(node))
                && shape.is_none_or(|shape| !shape.is_guess && shape.doubt == Doubt::None)
                && !self.nodes.object(node).has_rows
                && !self.has_open_end(node);
        if !self.measure(node) {
            return self.doubt_length(node);
        }
        let total = allocated.unwrap_or(mul(self.nodes.extent(node, &case.position), each));
        let offset = case.position.offset();
        let end = add(offset.clone(), mul(access.count.clone(), size));
        let inside = and(self.code.le(ZERO, offset), self.code.le(end, total));
        if is_certain { inside } else { or(inside, self.code.doubt(PUNNING)) }
    }
}
