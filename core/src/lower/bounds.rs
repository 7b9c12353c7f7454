//! Says when memory may be accessed, and checks it.

use super::access::PUNNING;
use super::fold::{
    self, FALSE, ONE, TRUE, ZERO, add, all, and, constant, implies, int, mul, not, or,
};
use super::inputs::Doubt;
use super::lowerer::Lowerer;
use super::memory::{NodeId, Position, Writable};
use super::pointer::{Case, Pointer, Target};
use crate::program::{BinaryOp, CheckKind, Expr, IntType};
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

const OUT_OF_BOUNDS: &str = "may be out of bounds";

impl Lowerer<'_> {
    /// Checks an access. `subject` names it in the messages.
    pub fn check_access(&mut self, pointer: &Pointer, access: &Access, span: Span, subject: &str) {
        for (failure, condition) in self.needs(pointer, access) {
            let check = self.declare(CheckKind::Bounds, span, format!("{subject} {failure}"));
            if failure == OUT_OF_BOUNDS && self.rests_on_guess(pointer) {
                self.blame_guess(check);
            }
            self.enforce(check, condition);
        }
    }

    pub fn is_accessible(&mut self, pointer: &Pointer, access: &Access) -> Expr {
        all(self.needs(pointer, access).into_iter().map(|(_, condition)| condition))
    }

    pub fn rests_on_guess(&self, pointer: &Pointer) -> bool {
        let nodes = pointer.cases.iter().filter_map(|case| case.target.node());
        let mut levels = nodes.flat_map(|node| self.memory.lineage(node));
        levels.any(|level| self.is_guessed(level))
    }

    pub fn is_guessed(&self, node: NodeId) -> bool {
        self.memory[node].shape.as_ref().is_some_and(|shape| shape.is_guess)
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
                let cause = "a pointer whose target is not tracked";
                let doubt = if self.pass.logic.is_some() {
                    self.approximate(None, cause)
                } else {
                    self.doubt(cause)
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
            ("may go through a null pointer", not(pointer.is(Target::Null))),
            ("may go through an uninitialised or dangling pointer", not(unusable)),
            ("may use memory that was freed", alive),
            ("may write to read-only memory", writable),
            (OUT_OF_BOUNDS, inside),
        ];
        let needs =
            needs.into_iter().filter(|(words, holds)| *holds != TRUE || *words == OUT_OF_BOUNDS);
        needs.map(|(words, holds)| (words, implies(is_needed.clone(), holds))).collect()
    }

    pub fn is_alive(&mut self, node: NodeId, position: &Position) -> Expr {
        let Some(alive) = self.memory.object(node).alive else { return TRUE };
        let position = self.position_of_row(node, position);
        let flag = self.read_leaf(alive, &position).int();
        self.code.is_nonzero(flag)
    }

    /// The position of a child of the root in the row in which `position` lies.
    pub fn position_of_row(&self, node: NodeId, position: &Position) -> Position {
        Position(std::iter::once(ZERO).chain(self.memory.row(node, position)).collect())
    }

    fn is_writable(&mut self, node: NodeId) -> Expr {
        match self.memory.object(node).writable {
            Writable::Yes => TRUE,
            Writable::No => FALSE,
            Writable::Perhaps => self.doubt("memory of which only a part may be written"),
        }
    }

    fn is_inside(&mut self, case: Case, access: &Access) -> Expr {
        let Some(node) = case.target.node() else { return FALSE };
        let mut inside = TRUE;
        let lineage = self.memory.lineage(node);
        let levels = lineage.len() - usize::from(self.memory.object(node).has_rows);
        for level in (1..levels).rev() {
            let position = case.position.outer(level);
            inside = and(inside, self.run_holds(lineage[level], &position, ONE, access.is_write));
        }
        let innermost = match self.count_in_values(&case, access) {
            Some(count) => self.run_holds(node, &case.position, count, access.is_write),
            None => self.bytes_hold(case, access),
        };
        and(inside, innermost)
    }

    /// The number of the target's own values that the access covers, if it is a whole number.
    pub fn count_in_values(&mut self, case: &Case, access: &Access) -> Option<Expr> {
        let Target::Node(node) = case.target else { return None };
        if Self::is_compatible(access.ty, &self.memory[node].ty) {
            return Some(access.count.clone());
        }
        let size = self.unit.size_of(&self.memory[node].ty)?;
        if self.has_open_end(node) {
            return None;
        }
        let bytes = mul(access.count.clone(), self.size_of(access.ty)?);
        self.divide_exactly(&bytes, size)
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
        let (offset, extent) = (position.offset(), self.memory.extent(node, position));
        let low = self.code.le(ZERO, offset.clone());
        let high = match constant(&count) {
            Some(1) => self.code.lt(offset.clone(), extent),
            _ => self.code.le(add(offset.clone(), count), extent),
        };
        let Some(doubt) = self.memory[node].shape.as_ref().map(|shape| shape.doubt) else {
            return and(low, high);
        };
        self.pass.measured.insert(node);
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

    fn doubt_length(&mut self, node: NodeId) -> Expr {
        let name = self.memory[node].name.trim_end_matches("[]").trim_start_matches('*').to_owned();
        self.doubt(&format!("the unstated length of `{name}`"))
    }

    /// Whether the node is a struct whose last member has no fixed length.
    pub fn has_open_end(&mut self, node: NodeId) -> bool {
        let fields = self.unit.fields(&self.memory[node].ty);
        if !fields.last().is_some_and(|last| matches!(last.ty.kind, TypeKind::Array(..))) {
            return false;
        }
        let last = self.child(node, fields.len() - 1);
        self.is_open_ended(last)
    }

    /// As [`Lowerer::run_holds`], for an access that is not aligned with the run's values.
    fn bytes_hold(&mut self, case: Case, access: &Access) -> Expr {
        let case = self.in_bytes(case);
        let (Some(node), Some(size)) = (case.target.node(), self.size_of(access.ty)) else {
            return self.doubt(PUNNING);
        };
        let Some(each) = self.node_size(node, &case.position) else { return self.doubt(PUNNING) };
        let is_block = self.memory.is_block(node);
        let allocated = if is_block { self.memory.object(node).bytes.map(Expr::Var) } else { None };
        let shape = self.memory[node].shape.as_ref();
        let is_certain = is_block
            && shape.is_none_or(|shape| !shape.is_guess && shape.doubt == Doubt::None)
            && !self.memory.object(node).has_rows
            && (allocated.is_some() || !self.has_open_end(node));
        self.pass.measured.insert(node);
        let total = allocated.unwrap_or(mul(self.memory.extent(node, &case.position), each));
        let offset = case.position.offset();
        let end = add(offset.clone(), mul(access.count.clone(), size));
        let inside = and(self.code.le(ZERO, offset), self.code.le(end, total));
        if is_certain { inside } else { or(inside, self.doubt(PUNNING)) }
    }
}
