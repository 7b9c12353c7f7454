//! Lowers C's expressions to values, emitting their checks and effects.

use super::arithmetic::complement;
use super::place::Outcome;
use super::{Call, Lowerer};
use crate::contract::wording::quote;
use crate::lower::emit::builder::TEMPORARY;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{ONE, ZERO, and, constant, implies, int, not, or, sub};
use crate::lower::lowered::Result;
use crate::lower::memory::bounds::Access;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::nodes::{Key, NodeId};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program;
use crate::program::{BlockId, CheckKind, Exit, Op, Statement};
use crate::syntax::{BinaryOp, Callee, Expr, ExprKind, Integer, Type, UnaryOp};

/// A value with more nodes than this gets a variable, so that copies of it stay small.
const LARGEST_VALUE: usize = 200;

/// Code that runs only under a condition, not yet linked to the rest.
struct Arm {
    first: BlockId,
    last: BlockId,
    value: Value,
}

fn address(node: NodeId) -> Value {
    Value::Pointer(Pointer::to(Target::Node(node)))
}

impl<'a> Lowerer<'a> {
    /// The value of the expression; for a place, its address.
    pub fn value(&mut self, expr: &'a Expr) -> Result<Value> {
        let mut value = self.evaluate(expr)?;
        for part in
            value.expressions_mut().into_iter().filter(|part| fold::size(part) > LARGEST_VALUE)
        {
            *part = self.memory.code.pin(part.clone());
        }
        Ok(value)
    }

    /// Evaluates an expression whose value is not used.
    pub fn effect(&mut self, expr: &'a Expr) -> Result<()> {
        match &expr.kind {
            ExprKind::Assign(..) | ExprKind::Update { .. } => {
                drop(self.assignment(expr, Outcome::Dropped)?)
            }
            ExprKind::Comma(first, second) => {
                self.effect(first)?;
                self.effect(second)?;
            }
            ExprKind::Convert(inner) if expr.ty.is_void() => self.effect(inner)?,
            _ => drop(self.value(expr)?),
        }
        Ok(())
    }

    pub fn condition(&mut self, expr: &'a Expr) -> Result<program::Expr> {
        let value = self.value(expr)?;
        Ok(self.memory.truth(value, &expr.ty))
    }

    /// A condition that must hold, and so does not allow for a pointer in it being null.
    pub fn claim(&mut self, expr: &'a Expr) -> Result<program::Expr> {
        let outer = std::mem::replace(&mut self.memory.pass.is_claiming, true);
        let holds = self.condition(expr);
        self.memory.pass.is_claiming = outer;
        holds
    }

    /// Ends the current block with a jump on the condition, and goes on in `then`.
    pub fn branch_on(&mut self, expr: &'a Expr, then: BlockId, otherwise: BlockId) -> Result<()> {
        match &expr.kind {
            ExprKind::And(first, second) | ExprKind::Or(first, second) => {
                let middle = self.memory.code.block();
                match expr.kind {
                    ExprKind::And(..) => self.branch_on(first, middle, otherwise)?,
                    _ => self.branch_on(first, then, middle)?,
                }
                self.memory.code.current = middle;
                self.branch_on(second, then, otherwise)?;
            }
            ExprKind::Unary(UnaryOp::Not, inner)
                if matches!(inner.kind, ExprKind::And(..) | ExprKind::Or(..)) =>
            {
                self.branch_on(inner, otherwise, then)?;
            }
            _ => {
                let condition = self.condition(expr)?;
                self.memory.code.branch(Some(expr.span), condition, then, otherwise);
            }
        }
        self.memory.code.current = then;
        Ok(())
    }

    fn evaluate(&mut self, expr: &'a Expr) -> Result<Value> {
        Ok(match &expr.kind {
            ExprKind::Local(id) => address(self.memory.local(*id)),
            ExprKind::Global(id) => address(self.memory.global(*id)?),
            ExprKind::Function(id) => Value::Pointer(Pointer::to(Target::Function(*id))),
            ExprKind::String(elements) => address(self.memory.literal(elements, &expr.ty)),
            ExprKind::Deref(pointer) => Value::Pointer(self.value(pointer)?.pointer()),
            ExprKind::Member(record, index) => {
                let pointer = self.value(record)?.pointer();
                Value::Pointer(self.memory.member(pointer, &record.ty, *index))
            }
            ExprKind::CompoundLiteral(id, initializer) => {
                self.declare_local(*id, Some(initializer), expr.span)?;
                address(self.memory.local(*id))
            }
            ExprKind::Int(value) => Value::Int(int(*value)),
            ExprKind::Float(value) => match self.memory.float_format(&expr.ty) {
                Some(format) => Value::Float(int(format.key(*value))),
                None => Value::Opaque,
            },
            ExprKind::Null => Value::Pointer(Pointer::to(Target::Null)),
            ExprKind::Load(place) => {
                let pointer = self.value(place)?.pointer();
                self.check_place(place, &pointer, &Access::read(&place.ty, ONE));
                self.read_place(place, &pointer)
            }
            ExprKind::AddressOf(place) => self.value(place)?,
            ExprKind::Decay(array) => {
                let pointer = self.value(array)?.pointer();
                Value::Pointer(self.memory.decay(pointer, &array.ty))
            }
            ExprKind::Convert(inner) if expr.ty.is_void() => {
                self.effect(inner)?;
                Value::Opaque
            }
            ExprKind::Convert(inner) => {
                let value = self.value(inner)?;
                self.converted(value, &inner.ty, expr)
            }
            ExprKind::Unary(op, operand) => self.unary(*op, operand, expr)?,
            ExprKind::Binary(op, left, right) => {
                let (a, b) = self.pair(expr, left, right)?;
                if op.is_comparison() {
                    Value::Int(self.memory.comparison(*op, a, b, &left.ty))
                } else {
                    self.arithmetic(*op, a, b, &expr.ty, expr.span)
                }
            }
            ExprKind::PointerAdd(pointer, count) | ExprKind::PointerSub(pointer, count) => {
                let (pointer, count) = self.pair(expr, pointer, count)?;
                let is_back = matches!(expr.kind, ExprKind::PointerSub(..));
                self.step(pointer, if is_back { BinaryOp::Sub } else { BinaryOp::Add }, count, expr)
            }
            ExprKind::PointerDifference(left, right) => {
                let (a, b) = self.pair(expr, left, right)?;
                let element = left.ty.pointee().unwrap_or(&left.ty);
                Value::Int(self.memory.difference(&a.pointer(), &b.pointer(), element))
            }
            ExprKind::And(first, second) | ExprKind::Or(first, second) => {
                self.short_circuit(expr, first, second)?
            }
            ExprKind::Conditional(test, then, otherwise) => {
                let condition = self.condition(test)?;
                let then = self.arm(|this| this.value(then))?;
                let otherwise = self.arm(|this| this.value(otherwise))?;
                self.join(expr, &expr.ty, condition, then, otherwise)
            }
            ExprKind::Comma(first, second) => {
                self.effect(first)?;
                self.value(second)?
            }
            ExprKind::Assign(..) | ExprKind::Update { .. } => {
                self.assignment(expr, Outcome::Used)?
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments)?,
            ExprKind::Assert(claim) => {
                let condition = self.claim(claim)?;
                let message = format!("the assertion {} may fail", quote(self.unit, claim.span));
                self.memory.code.check(CheckKind::Assert, expr.span, message, condition);
                Value::Opaque
            }
            ExprKind::Statements(statements, value) => self.in_scope(|this| {
                statements.iter().try_for_each(|statement| this.statement(statement))?;
                value.as_ref().map_or(Ok(Value::Opaque), |value| this.value(value))
            })?,
            ExprKind::Arbitrary(cause) => self.memory.approximate_value(&expr.ty, cause),
        })
    }

    fn call(&mut self, expr: &'a Expr, callee: &'a Callee, arguments: &'a [Expr]) -> Result<Value> {
        let pointer = if let Callee::Indirect(pointer) = callee { Some(&**pointer) } else { None };
        let operands: Vec<&Expr> = arguments.iter().chain(pointer).collect();
        let mut values = self.operands(expr, &operands)?;
        let callee = match *callee {
            Callee::Direct(id) => Pointer::to(Target::Function(id)),
            Callee::Indirect(_) => values.pop().unwrap_or(Value::Opaque).pointer(),
        };
        let start = self.memory.pass.touches.len();
        let result = self.callees.clone().call(self, callee, &Call { expr, arguments, values })?;
        self.memory.close_call(start);
        Ok(result)
    }

    /// The values of two operands of `whole`, whose order C leaves open.
    pub fn pair(
        &mut self,
        whole: &Expr,
        left: &'a Expr,
        right: &'a Expr,
    ) -> Result<(Value, Value)> {
        let mut values = self.operands(whole, &[left, right])?;
        Ok((values.swap_remove(0), values.swap_remove(0)))
    }

    /// Moves a pointer of the type of `expr` by `count` elements.
    pub fn step(&mut self, pointer: Value, op: BinaryOp, count: Value, expr: &Expr) -> Value {
        let count = match count {
            Value::Int(count) if op == BinaryOp::Sub => sub(ZERO, count),
            Value::Int(count) => count,
            _ => self.memory.code.approximate(None, "an index that is not tracked"),
        };
        let element = expr.ty.pointee().unwrap_or(&expr.ty);
        Value::Pointer(self.memory.advance(pointer.pointer(), count, element, expr.span))
    }

    fn unary(&mut self, op: UnaryOp, operand: &'a Expr, expr: &Expr) -> Result<Value> {
        let value = self.value(operand)?;
        Ok(match (op, value, expr.ty.integer().map(int_type)) {
            (UnaryOp::Not, value, _) => Value::Int(not(self.memory.truth(value, &operand.ty))),
            (UnaryOp::Negate, Value::Int(value), Some(ty)) => {
                Value::Int(self.in_type(sub(ZERO, value), ty, expr.span))
            }
            (UnaryOp::Negate, Value::Float(key), _) => Value::Float(sub(ZERO, key)),
            (UnaryOp::Complement, Value::Int(value), Some(ty)) => Value::Int(complement(value, ty)),
            _ => Value::Opaque,
        })
    }

    fn short_circuit(
        &mut self,
        expr: &'a Expr,
        first: &'a Expr,
        second: &'a Expr,
    ) -> Result<Value> {
        let is_and = matches!(expr.kind, ExprKind::And(..));
        let first = self.condition(first)?;
        let rest = self.arm(|this| this.condition(second).map(Value::Int))?;
        let goes_on = if is_and { first.clone() } else { not(first.clone()) };
        if self.can_hoist(&rest) {
            self.hoist(&rest, &goes_on);
            return Ok(Value::Int(if is_and { and } else { or }(first, rest.value.int())));
        }
        let decided = self.arm(|_| Ok(Value::Int(int(!is_and))))?;
        Ok(self.join(expr, &Integer::INT.into(), goes_on, rest, decided))
    }

    fn arm(&mut self, work: impl FnOnce(&mut Self) -> Result<Value>) -> Result<Arm> {
        let first = self.memory.code.block();
        let outer = std::mem::replace(&mut self.memory.code.current, first);
        let value = work(self)?;
        Ok(Arm { first, last: std::mem::replace(&mut self.memory.code.current, outer), value })
    }

    /// Whether the arm only checks and marks overflow, so that it needs no branch.
    fn can_hoist(&self, arm: &Arm) -> bool {
        let statements = &self.memory.code.program.blocks[arm.first.index()].statements;
        let only_checks = |statement: &Statement| {
            matches!(statement.op, Op::Assert(..) | Op::Assume(_))
                || self.memory.code.is_mark(&statement.op)
        };
        arm.first == arm.last && statements.iter().all(only_checks)
    }

    /// Emits the checks of the arm here, each under `guard`.
    fn hoist(&mut self, arm: &Arm, guard: &program::Expr) {
        for mut statement in std::mem::take(&mut self.memory.code.block_mut(arm.first).statements) {
            match &mut statement.op {
                Op::Assert(_, condition) | Op::Assume(condition) => {
                    *condition = implies(guard.clone(), condition.clone())
                }
                Op::Assign(_, mark) => *mark = fold::choose(guard.clone(), mark.clone(), ZERO),
                _ => {}
            }
            self.memory.code.emit_in(self.memory.code.current, statement.site, statement.op);
        }
    }

    /// The value of one arm or the other, as `condition` picks.
    fn join(
        &mut self,
        expr: &Expr,
        ty: &Type,
        condition: program::Expr,
        then: Arm,
        otherwise: Arm,
    ) -> Value {
        if constant(&condition).is_none() && self.can_hoist(&then) && self.can_hoist(&otherwise) {
            self.hoist(&then, &condition);
            self.hoist(&otherwise, &not(condition.clone()));
            return Value::choose(condition, then.value, otherwise.value);
        }
        self.memory.code.branch(Some(expr.span), condition.clone(), then.first, otherwise.first);
        if let Some(taken) = constant(&condition) {
            let arm = if taken != 0 { then } else { otherwise };
            self.memory.code.current = arm.last;
            return arm.value;
        }
        let node =
            self.memory.temporary(Key::Temporary(self.memory.occurrence(expr)), TEMPORARY, ty);
        let (result, end) = (Pointer::to(Target::Node(node)), self.memory.code.block());
        for arm in [then, otherwise] {
            self.memory.code.current = arm.last;
            self.memory.set_lengths(node);
            self.memory.store(&result, ty, &arm.value);
            self.memory.code.exit(Exit::Goto(end), end);
        }
        self.memory.load(&result, ty)
    }
}
