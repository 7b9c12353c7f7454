//! Pointer values, and how they move: arithmetic, casts and members.

use super::Memory;
use super::nodes::{Extent, Node, NodeId, Position};
use super::tail::Tail;
use crate::contract::shape::is_compatible;
use crate::contract::wording::quote;
use crate::lower::emit::checks::push_new;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{FALSE, TRUE, ZERO, add, and, any, eq, int, mul, or};
use crate::program::{CheckKind, Expr};
use crate::source::Span;
use crate::syntax::{FunctionId, Type, TypeKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// Its offset counts bytes.
    Null,
    /// Never initialised, or left dangling by the end of a scope.
    Invalid,
    /// Any address at all. The position says which, if it was made from an integer.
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
    /// The key of a `float` or a `double`.
    Float(Expr),
    Pointer(Pointer),
    /// `void`, or a value that is not tracked, such as a `long double`.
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
            (Value::Float(a), Value::Float(b)) => Value::Float(fold::choose(condition, a, b)),
            (Value::Pointer(a), Value::Pointer(b)) => {
                Value::Pointer(Pointer::choose(condition, a, b))
            }
            _ => Value::Opaque,
        }
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Value::Int(value) | Value::Float(value) => vec![value],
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
        let restricted = self.cases.into_iter().map(|mut case| {
            // A position is stored and checked without its condition, so it must not mark an overflow.
            if *condition != TRUE {
                case.position.0 = case.position.0.into_iter().map(fold::unmarked).collect();
            }
            Case { when: and(condition.clone(), case.when), ..case }
        });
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

    /// The integers that decide where it leads.
    pub fn coordinates(&self) -> Vec<Expr> {
        let mut parts = Vec::new();
        for case in &self.cases {
            case.position.0.iter().for_each(|entry| push_new(&mut parts, entry.clone()));
        }
        // With one case beside null, the position says it all.
        if self.usable().len() > 1 {
            parts.extend(self.cases.iter().map(|case| case.when.clone()));
        }
        parts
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

impl Memory<'_> {
    /// Whether the node holds single bytes, so that any type can be laid over it.
    pub fn holds_bytes(&self, node: NodeId) -> bool {
        self.nodes[node].ty.integer().is_some_and(|integer| integer.bits == 8)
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
            (Target::Invalid, _) => case,
            (Target::Unknown, _) if case.is_numeric() == FALSE => case,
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
        if count == ZERO || self.unit.size_of(element) == Some(0) {
            return pointer;
        }
        let size = self.size_of(element);
        pointer.map(|case| match self.typed_node(&case, element) {
            Some(node) if self.steps_by_values(node, &count) => {
                self.demand_same_rows(&case, node, element, span);
                case.moved(count.clone())
            }
            _ => self.move_bytes(case, size.clone().map(|size| mul(count.clone(), size))),
        })
    }

    /// Rows of one length that are walked as rows of another are not modelled, whichever checks
    /// are on, so nothing may be proved past that point.
    fn demand_same_rows(&mut self, case: &Case, node: NodeId, row: &Type, span: Span) {
        const CAUSE: &str = "rows viewed at another length";
        let (Some(size), Some(actual)) = (self.size_of(row), self.node_size(node, &case.position))
        else {
            return;
        };
        let are_same = fold::implies(case.when.clone(), eq(size, actual));
        if are_same == TRUE {
            return;
        }
        if self.code.is_specifying() {
            // A call checks the rows that its callee's clauses speak of.
            if self.is_in_root() && row.kind != self.nodes[node].ty.kind {
                self.code.approximate(None, CAUSE);
            }
            return;
        }
        let message =
            format!("{} may use another row length than the array has", quote(self.unit, span));
        let (check, doubt) =
            (self.code.declare_always(CheckKind::Bounds, span, message), self.code.doubt(CAUSE));
        self.code.enforce(check, or(are_same, doubt));
    }

    /// The address of a field of the record at `pointer`.
    pub fn member(&mut self, pointer: Pointer, record: &Type, index: usize) -> Pointer {
        let field = &self.unit.fields(record)[index];
        let is_laid_out = self.unit.size_of(record).is_some() && field.bit_width.is_none();
        pointer.map(|case| match case.target {
            Target::Node(node) if self.nodes[node].ty.kind == record.kind => {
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
            Target::Node(node) if is_compatible(array, &self.nodes[node].ty) => {
                self.first_part(case, node)
            }
            _ => case,
        })
    }

    fn first_part(&mut self, case: Case, node: NodeId) -> Case {
        if self.tail(node) == Tail::Overlapping {
            self.escape(vec![case.target]);
            return case.lost();
        }
        let target = Target::Node(self.child(node, 0));
        Case { when: case.when, target, position: case.position.inner(ZERO) }
    }

    /// Casts a pointer. It moves to the node of the new type that starts at the same address, if
    /// there is one, and otherwise stays for each access to deal with.
    pub fn retype(&mut self, pointer: Pointer, pointee: &Type) -> Pointer {
        let cases = pointer.cases.into_iter().flat_map(|case| self.retype_case(case, pointee));
        Pointer { cases: cases.collect() }
    }

    fn retype_case(&mut self, mut case: Case, pointee: &Type) -> Vec<Case> {
        if pointee.is_void() || pointee.integer().is_some_and(|integer| integer.bits == 8) {
            return vec![self.as_raw(case, pointee)];
        }
        case = self.in_values(case, pointee);
        let Target::Node(node) = case.target else { return self.enclosing(case, pointee) };
        self.note_element_type(node, pointee);
        if is_compatible(pointee, &self.nodes[node].ty) {
            return vec![case];
        }
        // A scalar after a whole struct, as in `(int *)(header + 1)`, is not a member of another.
        let is_after_a_header = pointee.is_scalar() && case.position.offset() != ZERO;
        if is_after_a_header || !self.starts_with(node, pointee) {
            return self.enclosing(case, pointee);
        }
        while let Some(node) =
            case.target.node().filter(|&node| !is_compatible(pointee, &self.nodes[node].ty))
        {
            case = self.first_part(case, node);
        }
        // A cast may be meant for all of the struct, so the member's bounds must not raise an alarm.
        let is_member =
            case.target.node().is_some_and(|node| self.nodes.field_index(node).is_some());
        vec![if is_member && pointee.is_scalar() { self.in_bytes(case) } else { case }]
    }

    /// A cast to `void *` or `char *`, under which a pointer to a whole array is one to its elements.
    fn as_raw(&mut self, mut case: Case, pointee: &Type) -> Case {
        while let Target::Node(node) = case.target {
            self.note_element_type(node, pointee);
            let Node { ty, extent, .. } = &self.nodes[node];
            if !matches!(ty.kind, TypeKind::Array(..)) || *extent != Extent::Fixed(1) {
                break;
            }
            case = self.first_part(case, node);
        }
        case
    }

    /// The same address with an offset that counts values of `ty`, if it is known to be at one.
    pub fn in_values(&self, case: Case, ty: &Type) -> Case {
        let Target::Bytes(node) = case.target else { return case };
        let (Node { ty: own, dimension, .. }, bytes) = (&self.nodes[node], case.position.offset());
        let is_array = self.nodes.is_block(node) && dimension.is_some();
        let offset = self.unit.size_of(own).and_then(|size| self.divide_exactly(&bytes, size));
        match offset {
            Some(offset) if is_compatible(ty, own) && (is_array || offset == ZERO) => Case {
                when: case.when,
                target: Target::Node(node),
                position: case.position.with_offset(offset),
            },
            _ => case,
        }
    }

    /// Whether the first part of the node, at some depth, has type `part`. A run of several arrays
    /// does not count, since the caller means to walk across them.
    fn starts_with(&self, node: NodeId, part: &Type) -> bool {
        let mut ty = &self.nodes[node].ty;
        if matches!(ty.kind, TypeKind::Array(..)) && self.nodes[node].extent != Extent::Fixed(1) {
            return false;
        }
        loop {
            ty = match (&ty.kind, self.unit.fields(ty).first()) {
                (TypeKind::Array(element, _), _) => element,
                (_, Some(field)) if field.bit_width.is_none() && field.offset == 0 => &field.ty,
                _ => return false,
            };
            if is_compatible(part, ty) {
                return true;
            }
        }
    }
}

/// The targets of those of the values that are pointers.
pub fn targets_of<'v>(values: impl IntoIterator<Item = &'v Value>) -> Vec<Target> {
    let targets = |value: &Value| match value {
        Value::Pointer(pointer) => pointer.targets(),
        _ => Vec::new(),
    };
    values.into_iter().flat_map(targets).collect()
}
