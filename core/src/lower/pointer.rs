//! Pointer values, and how they move: arithmetic, casts and members.

use super::fold::{self, FALSE, TRUE, ZERO, add, and, any, eq, int, mul};
use super::lowerer::Lowerer;
use super::memory::{Extent, NodeId, Position};
use crate::program::Expr;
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

/// Where a pointer leads when a condition holds.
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
        let is_raw =
            pointee.is_void() || pointee.integer().is_some_and(|integer| integer.bits == 8);
        pointer.map(|mut case| {
            while let Target::Node(node) = case.target {
                self.note_element_type(node, pointee);
                let ty = &self.memory[node].ty;
                let is_lone_array = matches!(ty.kind, TypeKind::Array(..))
                    && self.memory[node].extent == Extent::Fixed(1);
                if Self::is_compatible(pointee, ty) || is_raw && !is_lone_array {
                    break;
                }
                if !is_raw && !self.starts_with(node, pointee) {
                    return self.enclosing(case, pointee);
                }
                case = self.first_part(case, node);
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
        if self.memory.is_block(node) {
            return None;
        }
        let parent = self.memory[node].parent?;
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
}
