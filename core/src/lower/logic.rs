//! Evaluates ACSL terms to expressions, in the states that their labels select.

use super::definition::Unfolding;
use super::fold::{
    self, FALSE, TRUE, ZERO, add, and, any, choose, eq, implies, int, ne, not, or, sub,
};
use super::integer::{bitwise, int_type};
use super::lowerer::{Lowerer, unsupported};
use super::pointer::{Pointer, Target, Value};
use super::state::StateId;
use super::{Result, Unsupported};
use crate::program::{Expr, IntType, Quantifier};
use crate::source::Span;
use crate::syntax::{
    BinaryOp, BoundId, Connective, Integer, LogicId, LogicType, Term, TermKind, Type, TypeKind,
    UnaryOp,
};

/// Logic definitions are expanded in place, up to this many terms and nodes in one clause.
const LARGEST_CLAUSE: usize = 50_000;

/// What names and labels mean in the term in hand. A state of `None` is the present.
#[derive(Clone, Default)]
pub struct Scope {
    pub bindings: Vec<(BoundId, Value)>,
    pub labels: Vec<Option<StateId>>,
    pub here: Option<StateId>,
    pub current: Option<StateId>,
}

/// One end of a range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Low,
    High,
}

/// When a clause is read.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Moment {
    #[default]
    InPlace,
    /// As a postcondition, in which parameters have their values on entry.
    OnReturn,
}

#[derive(Default)]
pub struct Logic {
    pub scope: Scope,
    pub moment: Moment,
    /// The term is a conjunct of a `requires` of the verified function, so it is known to hold.
    pub is_stating: bool,
    /// Set while a place with ranges is evaluated: the end for which each range stands.
    pub range_side: Option<Side>,
    /// The first thing met that has no exact value.
    pub inexact: Option<String>,
    /// The definitions being expanded.
    pub applying: Vec<(LogicId, Option<Unfolding>)>,
    work: usize,
}

pub fn c_type(term: &Term) -> Result<&Type> {
    match &term.ty {
        LogicType::C(ty) => Ok(ty),
        _ => unsupported(term.span, "this term has no C type"),
    }
}

pub fn element_type(term: &Term) -> Result<&Type> {
    c_type(term)?.element().map_or_else(|| unsupported(term.span, "this is not a pointer"), Ok)
}

impl Lowerer<'_> {
    pub fn logic(&mut self) -> &mut Logic {
        self.pass.logic.get_or_insert_default()
    }

    /// Evaluates ACSL. It fails if anything in it had to be approximated.
    pub fn in_logic<T>(
        &mut self,
        span: Span,
        moment: Moment,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.pass.logic.replace(Logic { moment, ..Logic::default() });
        let result = work(self);
        match std::mem::replace(&mut self.pass.logic, outer).and_then(|logic| logic.inexact) {
            Some(cause) if result.is_ok() => {
                unsupported(span, format!("{cause} is not supported in ACSL"))
            }
            _ => result,
        }
    }

    pub fn predicate(&mut self, term: &Term) -> Result<Expr> {
        let value = self.term(term)?;
        Ok(self.truth(value, &Integer::INT.into()))
    }

    pub fn integer(&mut self, term: &Term) -> Result<Expr> {
        match self.term(term)? {
            Value::Int(value) => Ok(value),
            _ => unsupported(term.span, "only integers are supported here"),
        }
    }

    pub fn term(&mut self, term: &Term) -> Result<Value> {
        if matches!(term.ty, LogicType::Real | LogicType::C(Type { kind: TypeKind::Float(_), .. }))
        {
            return unsupported(term.span, "floating point is not supported in ACSL");
        }
        use TermKind::{Apply, Connective as Joined, Let, Valid, ValidRead};
        let keeps_stating = matches!(
            term.kind,
            Joined(Connective::And, ..) | Apply(..) | Let(..) | Valid(_) | ValidRead(_)
        );
        let logic = self.logic();
        let was_stating = logic.is_stating;
        logic.is_stating &= keeps_stating;
        let mut value = self.evaluate_term(term, was_stating)?;
        let size: usize = value.expressions_mut().into_iter().map(|part| fold::size(part)).sum();
        let logic = self.logic();
        logic.is_stating = was_stating;
        logic.work += 1;
        if logic.work.max(size) > LARGEST_CLAUSE {
            return unsupported(term.span, "the clause is too large with its definitions expanded");
        }
        Ok(value)
    }

    /// Evaluates a term that is an operand, whatever stands around it.
    pub fn operand(&mut self, term: &Term) -> Result<Value> {
        let was_stating = std::mem::take(&mut self.logic().is_stating);
        let value = self.term(term);
        self.logic().is_stating = was_stating;
        value
    }

    fn evaluate_term(&mut self, term: &Term, is_stated: bool) -> Result<Value> {
        let span = term.span;
        Ok(Value::Int(match &term.kind {
            TermKind::Int(value) => int(*value),
            TermKind::Bool(value) => int(*value),
            TermKind::Null => return Ok(Value::Pointer(Pointer::to(Target::Null))),
            TermKind::Bound(id) => {
                let binding = self.logic().scope.bindings.iter().rfind(|(bound, _)| bound == id);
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
            TermKind::AddressOf(place) => return self.place(place).map(Value::Pointer),
            TermKind::Decay(array) => {
                let pointer = self.place(array)?;
                return Ok(Value::Pointer(self.decay(pointer, c_type(array)?)));
            }
            TermKind::PointerAdd(pointer, count) => {
                let (start, count) = (self.term(pointer)?.pointer(), self.integer(count)?);
                let element = element_type(pointer)?;
                return Ok(Value::Pointer(self.advance(start, count, element, span)));
            }
            TermKind::PointerDifference(left, right) => {
                let (a, b) = (self.term(left)?.pointer(), self.term(right)?.pointer());
                self.difference(&a, &b, element_type(left)?)
            }
            TermKind::Range(low, high) => self.range_end(low.as_deref(), high.as_deref(), span)?,
            TermKind::Cast(inner) => return self.cast(inner, &term.ty),
            TermKind::Unary(UnaryOp::Not, inner) => not(self.predicate(inner)?),
            TermKind::Unary(UnaryOp::Negate, inner) => sub(ZERO, self.integer(inner)?),
            TermKind::Unary(UnaryOp::Complement, inner) => sub(int(-1), self.integer(inner)?),
            TermKind::Binary(op, left, right) if op.is_comparison() => {
                self.compare_terms(*op, left, right, is_stated)?
            }
            TermKind::Binary(op, left, right) => {
                let (left, right) = (self.integer(left)?, self.integer(right)?);
                self.logic_arithmetic(*op, left, right, span)?
            }
            TermKind::Connective(connective, left, right) => {
                let join = match connective {
                    Connective::And => and,
                    Connective::Or => or,
                    Connective::Implies => implies,
                    Connective::Iff => eq,
                    Connective::Xor => ne,
                };
                join(self.predicate(left)?, self.predicate(right)?)
            }
            TermKind::Conditional(test, then, otherwise) => {
                return Ok(Value::choose(
                    self.predicate(test)?,
                    self.term(then)?,
                    self.term(otherwise)?,
                ));
            }
            TermKind::Forall(binders, body) => self.quantify(Quantifier::All, binders, body)?,
            TermKind::Exists(binders, body) => match self.as_string(binders, body, is_stated)? {
                Some(is_string) => is_string,
                None => self.quantify(Quantifier::Some, binders, body)?,
            },
            TermKind::Let(binder, value, body) => {
                let value = self.operand(value)?;
                return self.with_bindings(vec![(binder.id, value)], |this| this.term(body));
            }
            TermKind::At(inner, label) => {
                let state = self.state_of(*label, span)?;
                return self.in_state(state, |this| this.term(inner));
            }
            TermKind::Valid(pointer) | TermKind::ValidRead(pointer) => {
                self.validity(term, pointer)?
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
                return self.apply(*id, labels, arguments, span);
            }
        }))
    }

    pub fn with_bindings<T>(
        &mut self,
        bindings: Vec<(BoundId, Value)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.logic().scope.bindings.len();
        self.logic().scope.bindings.extend(bindings);
        let result = work(self);
        self.logic().scope.bindings.truncate(outer);
        result
    }

    /// The address of a term that is a place.
    pub fn place(&mut self, term: &Term) -> Result<Pointer> {
        let node = match &term.kind {
            TermKind::Local(id) => self.local(*id),
            TermKind::Global(id) => self.global(*id)?,
            TermKind::Result => self.result(),
            TermKind::Deref(pointer) => return Ok(self.operand(pointer)?.pointer()),
            TermKind::Member(record, index) => {
                let pointer = self.place(record)?;
                return Ok(self.member(pointer, c_type(record)?, *index));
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
        let outer = self.logic().range_side.take();
        let pointer = self.place(term)?;
        self.logic().range_side = outer;
        let mut gaps = Vec::new();
        for case in &pointer.cases {
            let is_held =
                case.target.node().map_or(FALSE, |node| self.is_represented(node, &case.position));
            gaps.push(and(case.when.clone(), not(is_held)));
        }
        let (has_no_value, value) = (any(gaps), self.load(&pointer, ty));
        Ok(match value {
            Value::Int(value) if has_no_value != FALSE => {
                let unknown =
                    self.unknown(ty.integer().map(int_type), "a read of invalid memory in ACSL");
                Value::Int(choose(has_no_value, unknown, value))
            }
            Value::Pointer(value) if has_no_value != FALSE => {
                Value::Pointer(Pointer::choose(has_no_value, Pointer::to(Target::Invalid), value))
            }
            value => value,
        })
    }

    fn cast(&mut self, inner: &Term, to: &LogicType) -> Result<Value> {
        let value = self.term(inner)?;
        let from: Type = TypeKind::Void.into();
        Ok(match (to, value) {
            (LogicType::C(to), value) => self.convert(value, &from, to),
            (LogicType::Boolean, value) => Value::Int(self.truth(value, &from)),
            (_, value @ Value::Int(_)) => value,
            _ => return unsupported(inner.span, "this cast is not supported"),
        })
    }

    fn compare_terms(
        &mut self,
        op: BinaryOp,
        left: &Term,
        right: &Term,
        is_stated: bool,
    ) -> Result<Expr> {
        let is_boolean = left.ty == LogicType::Boolean || right.ty == LogicType::Boolean;
        let (a, b) = if is_boolean && matches!(op, BinaryOp::Eq | BinaryOp::Ne) {
            (Value::Int(self.predicate(left)?), Value::Int(self.predicate(right)?))
        } else {
            (self.term(left)?, self.term(right)?)
        };
        // `requires p != \null` excludes null, while any other comparison allows for it.
        if let (Value::Pointer(a), Value::Pointer(b)) = (&a, &b)
            && !(is_stated && op == BinaryOp::Ne)
        {
            self.note_null_test(a, b);
        }
        Ok(self.comparison(op, a, b, &Integer::INT.into()))
    }

    fn logic_arithmetic(
        &mut self,
        op: BinaryOp,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<Expr> {
        Ok(match op {
            BinaryOp::Add => add(left, right),
            BinaryOp::Sub => sub(left, right),
            BinaryOp::Mul => fold::mul(left, right),
            BinaryOp::Div => fold::div(left, right),
            BinaryOp::Rem => fold::rem(left, right),
            BinaryOp::Shl | BinaryOp::Shr => {
                let is_count = self.code.is_index(right.clone(), int(64));
                let shifted = if op == BinaryOp::Shl { fold::shl } else { fold::shr }(left, right);
                if is_count == TRUE {
                    return Ok(shifted);
                }
                choose(is_count, shifted, self.unknown(None, "a shift by 64 or more in ACSL"))
            }
            _ => {
                let widths = [8, 16, 32, 64].into_iter();
                let mut types =
                    widths.flat_map(|bits| [false, true].map(|signed| IntType { bits, signed }));
                let ty = types
                    .find(|&ty| self.code.is_within(&left, ty) && self.code.is_within(&right, ty));
                let message = "bit operations on integers wider than 64 bits are not supported";
                bitwise(op, ty.ok_or_else(|| Unsupported::new(span, message))?, left, right)
            }
        })
    }
}
