//! Pointer values: arithmetic, casts, members and comparison.

use super::fold::{self, FALSE, TRUE, ZERO, add, all, and, any, constant, div, eq, int, mul, sub};
use super::lowerer::Lowerer;
use super::memory::{Extent, Key, NodeId, Position};
use crate::program::{BinaryOp, Expr, IntType, Origin};
use crate::source::Span;
use crate::syntax::{FunctionId, Type, TypeKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// Its offset counts bytes.
    Null,
    /// Never initialised, or left dangling by the end of a scope.
    Invalid,
    /// Any address at all.
    Unknown,
    Function(FunctionId),
    Node(NodeId),
    /// A run seen as bytes although its values are wider: the offset counts bytes.
    Bytes(NodeId),
}

impl Target {
    pub fn node(self) -> Option<NodeId> {
        if let Target::Node(node) | Target::Bytes(node) = self { Some(node) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub when: Expr,
    pub target: Target,
    pub position: Position,
}

/// Exactly one of the cases applies.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pointer {
    pub cases: Vec<Case>,
}

/// A record, an array or a place is represented by its address.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Int(Expr),
    Pointer(Pointer),
    /// `void`, or a value that is not tracked, such as a float.
    Opaque,
}

impl Value {
    /// For a value whose type is an integer.
    pub fn int(self) -> Expr {
        if let Value::Int(value) = self { value } else { ZERO }
    }

    pub fn pointer(self) -> Pointer {
        if let Value::Pointer(pointer) = self { pointer } else { Pointer::to(Target::Unknown) }
    }

    pub fn choose(condition: Expr, then: Value, otherwise: Value) -> Value {
        match (then, otherwise) {
            (Value::Int(a), Value::Int(b)) => Value::Int(fold::choose(condition, a, b)),
            (Value::Pointer(a), Value::Pointer(b)) => {
                Value::Pointer(Pointer::choose(condition, a, b))
            }
            _ => Value::Opaque,
        }
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Value::Int(value) => vec![value],
            Value::Pointer(pointer) => {
                let cases = pointer.cases.iter_mut();
                cases.flat_map(|case| case.position.0.iter_mut().chain([&mut case.when])).collect()
            }
            Value::Opaque => Vec::new(),
        }
    }
}

impl Pointer {
    pub fn to(target: Target) -> Pointer {
        Pointer::at(target, Position::default())
    }

    pub fn at(target: Target, position: Position) -> Pointer {
        Pointer { cases: vec![Case { when: TRUE, target, position }] }
    }

    /// The cases that can apply when `condition` holds, restricted to it.
    pub fn under(self, condition: &Expr) -> impl Iterator<Item = Case> {
        let cases = self.cases.into_iter();
        let restricted = cases.map(|case| Case { when: and(condition.clone(), case.when), ..case });
        restricted.filter(|case| case.when != FALSE)
    }

    pub fn choose(condition: Expr, then: Pointer, otherwise: Pointer) -> Pointer {
        if let ([a], [b]) = (&then.cases[..], &otherwise.cases[..])
            && a.target == b.target
        {
            let levels = 0..a.position.0.len().max(b.position.0.len());
            let entry = |k| fold::choose(condition.clone(), a.position.at(k), b.position.at(k));
            return Pointer::at(a.target, Position(levels.map(entry).collect()));
        }
        let negation = fold::not(condition.clone());
        Pointer { cases: then.under(&condition).chain(otherwise.under(&negation)).collect() }
    }

    pub fn or_null(self, is_present: Expr) -> Pointer {
        Pointer::choose(is_present, self, Pointer::to(Target::Null))
    }

    pub fn targets(&self) -> Vec<Target> {
        self.cases.iter().map(|case| case.target).collect()
    }

    /// The condition under which it leads to `target`.
    pub fn is(&self, target: Target) -> Expr {
        any(self.cases.iter().filter(|case| case.target == target).map(|case| case.when.clone()))
    }

    /// The cases through which an access can succeed. A lone one needs no condition, since the
    /// access is checked first.
    pub fn usable(&self) -> Vec<Case> {
        let is_usable =
            |case: &&Case| case.target.node().is_some() || case.target == Target::Unknown;
        let mut cases: Vec<Case> = self.cases.iter().filter(is_usable).cloned().collect();
        if let [only] = &mut cases[..] {
            only.when = TRUE;
        }
        cases
    }

    fn map(self, change: impl FnMut(Case) -> Case) -> Pointer {
        Pointer { cases: self.cases.into_iter().map(change).collect() }
    }
}

impl Case {
    fn moved(self, distance: Expr) -> Case {
        Case { position: self.position.with_offset(add(self.position.offset(), distance)), ..self }
    }

    fn lost(self) -> Case {
        Case { when: self.when, target: Target::Unknown, position: Position::default() }
    }
}

impl Lowerer<'_> {
    /// Whether the node holds single bytes, so that any type can be laid over it.
    pub fn holds_bytes(&self, node: NodeId) -> bool {
        self.memory[node].ty.integer().is_some_and(|integer| integer.bits == 8)
    }

    /// The same address, with an offset that counts bytes.
    pub fn in_bytes(&mut self, case: Case) -> Case {
        let Target::Node(node) = case.target else { return case };
        if self.holds_bytes(node) {
            return case;
        }
        let Some(size) = self.node_size(node, &case.position) else {
            self.escape(vec![case.target]);
            return case.lost();
        };
        let position = case.position.with_offset(mul(case.position.offset(), size));
        Case { when: case.when, target: Target::Bytes(node), position }
    }

    fn move_bytes(&mut self, case: Case, bytes: Option<Expr>) -> Case {
        let case = self.in_bytes(case);
        match (case.target, bytes) {
            (Target::Invalid | Target::Unknown, _) => case,
            (Target::Function(_), _) | (_, None) => {
                self.escape(vec![case.target]);
                case.lost()
            }
            (_, Some(bytes)) => case.moved(bytes),
        }
    }

    /// `pointer + count`, for a pointer to `element`.
    pub fn advance(
        &mut self,
        pointer: Pointer,
        count: Expr,
        element: &Type,
        span: Span,
    ) -> Pointer {
        if count == ZERO {
            return pointer;
        }
        let size = self.size_of(element);
        pointer.map(|case| match case.target {
            Target::Node(node) if Self::is_compatible(element, &self.memory[node].ty) => {
                if let (Some(size), Some(actual)) =
                    (size.clone(), self.node_size(node, &case.position))
                {
                    self.demand_same_rows(fold::implies(case.when.clone(), eq(size, actual)), span);
                }
                case.moved(count.clone())
            }
            _ => self.move_bytes(case, size.clone().map(|size| mul(count.clone(), size))),
        })
    }

    /// The address of a field of the record at `pointer`.
    pub fn member(&mut self, pointer: Pointer, record: &Type, index: usize) -> Pointer {
        let field = &self.unit.fields(record)[index];
        let is_laid_out = self.unit.size_of(record).is_some() && field.bit_width.is_none();
        pointer.map(|case| match case.target {
            Target::Node(node) if self.memory[node].ty.kind == record.kind => {
                let target = Target::Node(self.child(node, index));
                Case { when: case.when, target, position: case.position.inner(ZERO) }
            }
            Target::Null => case.moved(int(field.offset)),
            _ => self.move_bytes(case, is_laid_out.then(|| int(field.offset))),
        })
    }

    /// The address of the first element of the array at `pointer`.
    pub fn decay(&mut self, pointer: Pointer, array: &Type) -> Pointer {
        pointer.map(|case| match case.target {
            Target::Node(node) if Self::is_compatible(array, &self.memory[node].ty) => {
                self.first_part(case, node)
            }
            _ => case,
        })
    }

    fn first_part(&mut self, case: Case, node: NodeId) -> Case {
        let target = Target::Node(self.child(node, 0));
        Case { when: case.when, target, position: case.position.inner(ZERO) }
    }

    /// Casts a pointer. It moves to the node of the new type that starts at the same address, if
    /// there is one, and otherwise stays for each access to deal with.
    pub fn retype(&mut self, pointer: Pointer, pointee: &Type) -> Pointer {
        let is_raw = pointee.is_void() || pointee.integer().is_some_and(|i| i.bits == 8);
        pointer.map(|mut case| {
            while let Target::Node(node) = case.target {
                self.note_element_type(node, pointee);
                let ty = &self.memory[node].ty;
                let is_lone_array = matches!(ty.kind, TypeKind::Array(..))
                    && self.memory[node].extent == Extent::Fixed(1);
                if Self::is_compatible(pointee, ty) {
                    break;
                } else if if is_raw { is_lone_array } else { self.starts_with(node, pointee) } {
                    case = self.first_part(case, node);
                } else {
                    return if is_raw { case } else { self.enclosing(case, pointee) };
                }
            }
            case
        })
    }

    /// Whether the first part of the node, at some depth, has type `part`. A run of several arrays
    /// does not count, since the caller means to walk across them.
    fn starts_with(&self, node: NodeId, part: &Type) -> bool {
        let mut ty = &self.memory[node].ty;
        if matches!(ty.kind, TypeKind::Array(..)) && self.memory[node].extent != Extent::Fixed(1) {
            return false;
        }
        loop {
            ty = match (&ty.kind, self.unit.fields(ty).first()) {
                (TypeKind::Array(element, _), _) => element,
                (_, Some(field)) if field.bit_width.is_none() && field.offset == 0 => &field.ty,
                _ => return false,
            };
            if Self::is_compatible(part, ty) {
                return true;
            }
        }
    }

    /// The value of type `whole` of which the case's target is the first part, or else the case.
    fn enclosing(&self, case: Case, whole: &Type) -> Case {
        let mut outer = case.clone();
        while let Some(next) = self.container(&outer) {
            outer = next;
            if outer.target.node().is_some_and(|n| Self::is_compatible(whole, &self.memory[n].ty)) {
                return outer;
            }
        }
        case
    }

    /// The parent of the case's target, if both start at the same address.
    pub fn container(&self, case: &Case) -> Option<Case> {
        let Target::Node(node) = case.target else { return None };
        let parent = self.memory[node].parent.filter(|_| !self.memory.is_block(node))?;
        let is_first = self.memory[parent].children.get(&0) == Some(&node)
            && self
                .unit
                .fields(&self.memory[parent].ty)
                .first()
                .is_none_or(|field| field.offset == 0)
            && case.position.offset() == ZERO;
        let (when, position) = (case.when.clone(), case.position.outer(1));
        is_first.then_some(Case { when, target: Target::Node(parent), position })
    }

    pub fn is_null(&mut self, pointer: &Pointer) -> Expr {
        self.compare_pointers(BinaryOp::Eq, pointer, &Pointer::to(Target::Null))
    }

    /// One of `==`, `<` and `<=`.
    pub fn compare_pointers(&mut self, op: BinaryOp, left: &Pointer, right: &Pointer) -> Expr {
        let mut unknown = None;
        let mut holds = Vec::new();
        for (when, a, b) in self.pairs(left, right) {
            let (same_run, first, second) = self.distance(&a, &b).unwrap_or((FALSE, ZERO, ZERO));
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
            let answer = fold::choose(same_run, fold::compare(op, first, second), otherwise);
            holds.push(and(when, answer));
        }
        any(holds)
    }

    fn pairs(&mut self, left: &Pointer, right: &Pointer) -> Vec<(Expr, Case, Case)> {
        let mut pairs = Vec::new();
        for a in &left.cases {
            for b in &right.cases {
                let (a, b) = match a.target.node() == b.target.node() && a.target != b.target {
                    true => (self.in_bytes(a.clone()), self.in_bytes(b.clone())),
                    false => (a.clone(), b.clone()),
                };
                pairs.push((and(a.when.clone(), b.when.clone()), a, b));
            }
        }
        pairs
    }

    /// For two cases with one target: whether they lie in the same run, and their offsets.
    fn distance(&self, a: &Case, b: &Case) -> Option<(Expr, Expr, Expr)> {
        if a.target != b.target || matches!(a.target, Target::Invalid | Target::Unknown) {
            return None;
        }
        Some((same_run(&a.position, &b.position), a.position.offset(), b.position.offset()))
    }

    /// Whether two pointers that are not in the same run must differ. The end of one row of a matrix
    /// is the start of the next, a struct starts with its first member, and literals may be shared.
    fn are_apart(&self, a: &Case, b: &Case) -> bool {
        let is_vague = |case: &Case| matches!(case.target, Target::Invalid | Target::Unknown);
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
            if let (Some((same_run, to, from)), Some(unit)) = (self.distance(&a, &b), unit) {
                arms.push((and(when, same_run), div(sub(to, from), unit)));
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
