//! Evaluates ACSL terms.

use super::Acsl;
use super::locations::{has_range, refuse_two_ranges};
use super::stance::{Side, Stance};
use crate::lower::emit::fold;
use crate::lower::emit::fold::{
    FALSE, TRUE, ZERO, add, and, any, choose, eq, implies, int, ne, not, or, sub,
};
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::convert::{bitwise, int_type};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::{Expr, IntType, Quantifier};
use crate::source::Span;
use crate::syntax::{
    BinaryOp, Connective, Integer, LogicType, Term, TermKind, Type, TypeKind, UnaryOp, Unsupported,
};

/// Logic definitions are expanded in place, up to this many terms and nodes in one clause.
const LARGEST_CLAUSE: usize = 50_000;

pub fn c_type(term: &Term) -> Result<&Type> {
    match &term.ty {
        LogicType::C(ty) => Ok(ty),
        _ => unsupported(term.span, "this term has no C type"),
    }
}

pub fn element_type(term: &Term) -> Result<&Type> {
    c_type(term)?.element().map_or_else(|| unsupported(term.span, "this is not a pointer"), Ok)
}

impl Acsl<'_, '_> {
    pub fn predicate(&mut self, term: &Term, stance: Stance) -> Result<Expr> {
        let outer = self.searches.replace(Vec::new());
        let value = self.term(term, stance);
        let searches = std::mem::replace(&mut self.searches, outer).unwrap_or_default();
        let value = value?;
        if let Value::Pointer(pointer) = &value {
            self.note_null_test(pointer, stance);
        }
        let holds = self.memory.truth(value, &Integer::INT.into());
        // A later search may start from where an earlier one stops.
        let latest_first = searches.iter().rev();
        Ok(latest_first.fold(holds, |holds, search| self.resolved(holds, search, stance.polarity)))
    }

    pub fn integer(&mut self, term: &Term) -> Result<Expr> {
        self.index(term, Stance::OPERAND)
    }

    /// An integer that may hold a range.
    fn index(&mut self, term: &Term, stance: Stance) -> Result<Expr> {
        match self.term(term, Stance::at(stance.side))? {
            Value::Int(value) => Ok(value),
            _ => unsupported(term.span, "only integers are supported here"),
        }
    }

    pub fn operand(&mut self, term: &Term) -> Result<Value> {
        self.term(term, Stance::OPERAND)
    }

    pub fn term(&mut self, term: &Term, stance: Stance) -> Result<Value> {
        if matches!(term.ty, LogicType::Real | LogicType::C(Type { kind: TypeKind::Float(_), .. }))
        {
            return unsupported(term.span, "floating point is not supported in ACSL");
        }
        let mut value = self.evaluate_term(term, stance)?;
        let size: usize = value.expressions_mut().into_iter().map(|part| fold::size(part)).sum();
        self.work += 1;
        if self.work.max(size) > LARGEST_CLAUSE {
            return unsupported(term.span, "the clause is too large with its definitions expanded");
        }
        Ok(value)
    }

    fn evaluate_term(&mut self, term: &Term, stance: Stance) -> Result<Value> {
        let span = term.span;
        Ok(Value::Int(match &term.kind {
            TermKind::Int(value) => int(*value),
            TermKind::Bool(value) => int(*value),
            TermKind::Null => return Ok(Value::Pointer(Pointer::to(Target::Null))),
            TermKind::Bound(id) => {
                let binding = self.scope.bindings.iter().rfind(|(bound, _)| bound == id);
                let Some((_, value)) = binding else {
                    return unsupported(span, "this name has no value here");
                };
                return Ok(value.clone());
            }
            TermKind::String(_)
            | TermKind::Local(_)
            | TermKind::Global(_)
            | TermKind::Result
            | TermKind::Deref(_)
            | TermKind::Member(..) => {
                return self.read_term(term);
            }
            TermKind::AddressOf(place) => {
                return self.place(place, stance.side).map(Value::Pointer);
            }
            TermKind::Decay(array) => {
                let pointer = self.place(array, stance.side)?;
                return Ok(Value::Pointer(self.memory.decay(pointer, c_type(array)?)));
            }
            TermKind::PointerAdd(pointer, count) => {
                return self.pointer_sum(pointer, count, stance.side).map(Value::Pointer);
            }
            TermKind::PointerDifference(left, right) => {
                let (a, b) = (self.operand(left)?.pointer(), self.operand(right)?.pointer());
                self.memory.difference(&a, &b, element_type(left)?)
            }
            TermKind::Range(low, high) => {
                self.range_end(low.as_deref(), high.as_deref(), stance.side, span)?
            }
            TermKind::Cast(inner) => return self.cast(inner, &term.ty, stance),
            TermKind::Unary(UnaryOp::Not, inner) => not(self.predicate(inner, stance.negated())?),
            TermKind::Unary(UnaryOp::Negate, inner) => {
                sub(ZERO, self.index(inner, stance.reversed())?)
            }
            TermKind::Unary(UnaryOp::Complement, inner) => sub(int(-1), self.integer(inner)?),
            TermKind::Binary(op, left, right) if op.is_comparison() => {
                self.compare_terms(*op, left, right, stance)?
            }
            TermKind::Binary(BinaryOp::Add, left, right) => {
                refuse_two_ranges(left, right)?;
                add(self.index(left, stance)?, self.index(right, stance)?)
            }
            TermKind::Binary(BinaryOp::Sub, left, right) => {
                refuse_two_ranges(left, right)?;
                sub(self.index(left, stance)?, self.index(right, stance.reversed())?)
            }
            TermKind::Binary(op, left, right) => {
                let (left, right) = (self.integer(left)?, self.integer(right)?);
                self.logic_arithmetic(*op, left, right, span)?
            }
            TermKind::Connective(connective, left, right) => {
                self.connect(*connective, left, right, stance)?
            }
            TermKind::Conditional(test, then, otherwise) => {
                let (test, arm) =
                    (self.predicate(test, Stance::OPERAND)?, Stance::of(stance.polarity));
                return Ok(Value::choose(test, self.term(then, arm)?, self.term(otherwise, arm)?));
            }
            TermKind::Forall(binders, body) => {
                self.quantify(Quantifier::All, binders, body, stance)?
            }
            TermKind::Exists(binders, body) => match self.as_string(binders, body, stance)? {
                Some(is_string) => is_string,
                None => self.quantify(Quantifier::Some, binders, body, stance)?,
            },
            TermKind::Let(binder, value, body) => {
                let (value, stance) = (self.operand(value)?, Stance { side: None, ..stance });
                return self
                    .with_bindings(vec![(binder.id, value)], |this| this.term(body, stance));
            }
            TermKind::At(inner, label) => {
                let state = self.state_of(*label, span)?;
                return self.in_state(state, |this| this.term(inner, stance.conditional()));
            }
            TermKind::Valid(pointer) | TermKind::ValidRead(pointer) => {
                self.validity(term, pointer, stance)?
            }
            TermKind::Separated(pointers) => self.separation(pointers)?,
            TermKind::Fold { fold, low, high, binder, body } => {
                self.sum(*fold, (low, high), binder, body)?
            }
            TermKind::Abs(inner) => {
                let value = self.integer(inner)?;
                choose(fold::lt(value.clone(), ZERO), sub(ZERO, value.clone()), value)
            }
            TermKind::Min(a, b) => fold::min(self.integer(a)?, self.integer(b)?),
            TermKind::Max(a, b) => fold::max(self.integer(a)?, self.integer(b)?),
            TermKind::Apply(id, labels, arguments) => {
                return self.apply(*id, labels, arguments, span, Stance { side: None, ..stance });
            }
        }))
    }

    fn connect(
        &mut self,
        connective: Connective,
        left: &Term,
        right: &Term,
        stance: Stance,
    ) -> Result<Expr> {
        let (join, first, second): (fn(Expr, Expr) -> Expr, _, _) = match connective {
            Connective::And => (and, stance, stance),
            Connective::Or => (or, stance.conditional(), stance.conditional()),
            Connective::Implies => (implies, stance.negated(), stance.conditional()),
            Connective::Iff => (eq, Stance::OPERAND, Stance::OPERAND),
            Connective::Xor => (ne, Stance::OPERAND, Stance::OPERAND),
        };
        Ok(join(self.predicate(left, first)?, self.predicate(right, second)?))
    }

    fn pointer_sum(&mut self, pointer: &Term, count: &Term, side: Option<Side>) -> Result<Pointer> {
        refuse_two_ranges(pointer, count)?;
        let (start, element) =
            (self.term(pointer, Stance::at(side))?.pointer(), element_type(pointer)?);
        let is_typed = start.usable().iter().all(|case| self.memory.is_run_of(case, element));
        self.is_strided |= !is_typed && has_range(count);
        let distance = self.index(count, Stance::at(side))?;
        Ok(self.memory.advance(start, distance, element, count.span))
    }

    /// The address of a term that is a place.
    pub fn place(&mut self, term: &Term, side: Option<Side>) -> Result<Pointer> {
        let node = match &term.kind {
            TermKind::Local(id) => self.memory.local(*id),
            TermKind::Global(id) => self.memory.global(*id)?,
            TermKind::Result => self.memory.result(),
            TermKind::Deref(pointer) => return Ok(self.term(pointer, Stance::at(side))?.pointer()),
            TermKind::Member(record, index) => {
                let pointer = self.place(record, side)?;
                return Ok(self.memory.member(pointer, c_type(record)?, *index));
            }
            _ => {
                let message = "only variables and memory have parts and addresses here";
                return unsupported(term.span, message);
            }
        };
        Ok(Pointer::to(Target::Node(node)))
    }

    /// A read in ACSL is not checked. Where C would have no value, it gives an unknown one.
    fn read_term(&mut self, term: &Term) -> Result<Value> {
        let ty = c_type(term)?;
        if !ty.is_scalar() || ty.is_volatile {
            let message = "only integers and pointers that are not volatile can be read in ACSL";
            return unsupported(term.span, message);
        }
        let pointer = self.place(term, None)?;
        let mut gaps = Vec::new();
        for case in &pointer.cases {
            let is_held = case
                .target
                .node()
                .map_or(FALSE, |node| self.memory.is_represented(node, &case.position));
            gaps.push(and(case.when.clone(), not(is_held)));
        }
        let (has_no_value, value) = (any(gaps), self.memory.load(&pointer, ty));
        Ok(match value {
            Value::Int(value) if has_no_value != FALSE => {
                let (ty, cause) = (ty.integer().map(int_type), "a read of invalid memory in ACSL");
                Value::Int(choose(
                    has_no_value,
                    self.memory.code.unknown(ty, cause, pointer.coordinates()),
                    value,
                ))
            }
            // While the contract is read for its lengths, one pointer stands for all those of an array.
            Value::Pointer(value)
                if has_no_value != FALSE && !self.memory.draft.shapes.is_blank() =>
            {
                Value::Pointer(Pointer::choose(has_no_value, Pointer::to(Target::Invalid), value))
            }
            value => value,
        })
    }

    fn cast(&mut self, inner: &Term, to: &LogicType, stance: Stance) -> Result<Value> {
        let from: Type = TypeKind::Void.into();
        Ok(match to {
            LogicType::Boolean => Value::Int(self.predicate(inner, stance.conditional())?),
            LogicType::C(to) => {
                // A conversion to an integer type wraps, and so does not keep the ends of a range.
                let value =
                    self.term(inner, Stance::at(stance.side.filter(|_| to.pointee().is_some())))?;
                self.memory.convert(value, &from, to)
            }
            _ => Value::Int(self.index(inner, stance)?),
        })
    }

    fn compare_terms(
        &mut self,
        op: BinaryOp,
        left: &Term,
        right: &Term,
        stance: Stance,
    ) -> Result<Expr> {
        if matches!(op, BinaryOp::Eq | BinaryOp::Ne)
            && let Some(is_same) = self.same_base(left, right)?
        {
            return Ok(if op == BinaryOp::Eq { is_same } else { not(is_same) });
        }
        let is_boolean = left.ty == LogicType::Boolean || right.ty == LogicType::Boolean;
        let (a, b) = if is_boolean && matches!(op, BinaryOp::Eq | BinaryOp::Ne) {
            let a = self.predicate(left, Stance::OPERAND)?;
            (Value::Int(a), Value::Int(self.predicate(right, Stance::OPERAND)?))
        } else {
            (self.operand(left)?, self.operand(right)?)
        };
        if let (Value::Pointer(a), Value::Pointer(b)) = (&a, &b) {
            for (tested, other) in [(a, b), (b, a)] {
                if other.targets() == [Target::Null] {
                    self.note_null_test(
                        tested,
                        if op == BinaryOp::Ne { stance } else { Stance::OPERAND },
                    );
                }
            }
        }
        Ok(self.memory.comparison(op, a, b, &Integer::INT.into()))
    }

    fn logic_arithmetic(
        &mut self,
        op: BinaryOp,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<Expr> {
        Ok(match op {
            BinaryOp::Mul => fold::mul(left, right),
            BinaryOp::Div => fold::div(left, right),
            BinaryOp::Rem => fold::rem(left, right),
            BinaryOp::Shl | BinaryOp::Shr => {
                let is_count = self.memory.code.is_index(right.clone(), int(64));
                let operands = vec![left.clone(), right.clone()];
                let shifted = if op == BinaryOp::Shl { fold::shl } else { fold::shr }(left, right);
                if is_count == TRUE {
                    return Ok(shifted);
                }
                choose(
                    is_count,
                    shifted,
                    self.memory.code.unknown(None, "a shift by 64 or more in ACSL", operands),
                )
            }
            _ => {
                let widths = [8, 16, 32, 64].into_iter();
                let mut types =
                    widths.flat_map(|bits| [false, true].map(|signed| IntType { bits, signed }));
                let ty = types.find(|&ty| {
                    self.memory.code.is_within(&left, ty) && self.memory.code.is_within(&right, ty)
                });
                let message = "bit operations on integers wider than 64 bits are not supported";
                bitwise(op, ty.ok_or_else(|| Unsupported::new(span, message))?, left, right)
            }
        })
    }
}
