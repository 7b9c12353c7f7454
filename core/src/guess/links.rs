//! Guesses which lists and trees a function expects, so that no alarm rests on another kind.
//!
//! Only the guess that a list is not circular can help a proof, which then lists it.

use std::collections::BTreeSet;

use super::names;
use crate::contract::links::Links;
use crate::contract::path::{Hop, Path, Root};
use crate::contract::shapes::Shapes;
use crate::syntax::walk::{Part, parameters, unconverted};
use crate::syntax::{
    BinaryOp, Callee, Expr, ExprKind, Field, Function, FunctionId, Initializer, LocalId, RecordId,
    StatementKind, Type, TypeKind, UnaryOp, Unit,
};

const MOST_FUNCTIONS: usize = 64;

/// Where a pointer to a node is read from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holder {
    Local(LocalId),
    /// A field of a node.
    Link(usize),
    /// What another pointer leads to, which may be a link.
    Indirect,
}

/// What one function does with the pointers to nodes of one type.
struct Habits<'a> {
    function: &'a Function,
    record: RecordId,
    tested: BTreeSet<Holder>,
    followed: BTreeSet<Holder>,
    /// Each is assigned to a local.
    copies: Vec<(LocalId, Holder)>,
    /// Each is given to a function, as the parameter of this index.
    passed: Vec<(Holder, FunctionId, usize)>,
    callees: Vec<FunctionId>,
    has_loop: bool,
    compares_nodes: bool,
    asserts_links: bool,
}

/// The record to which the type points, or to which the pointers in an array of this type do.
fn pointed_record(ty: &Type) -> Option<RecordId> {
    match &ty.kind {
        TypeKind::Array(element, _) => pointed_record(element),
        _ => record_of(ty.pointee()?),
    }
}

fn record_of(ty: &Type) -> Option<RecordId> {
    if let TypeKind::Record(id) = ty.kind { Some(id) } else { None }
}

/// The fields of a record that point to another of its kind.
fn links(unit: &Unit, id: RecordId) -> Vec<&Field> {
    let fields = unit.record(id).into_iter().flat_map(|record| &record.fields);
    fields.filter(|field| pointed_record(&field.ty) == Some(id)).collect()
}

pub fn is_node(unit: &Unit, ty: &Type) -> bool {
    record_of(ty).is_some_and(|id| !links(unit, id).is_empty())
}

/// Whether the rest of a structure decides the value of this part of the input: a link that leads
/// back, a second pointer into a list, or the number of its nodes.
pub fn is_redundant(shapes: &Shapes, part: &Path) -> bool {
    let unit = shapes.unit;
    let Some(ty) = shapes.type_at(part) else { return false };
    let Some(last) = part.hops.iter().rposition(|hop| matches!(hop, Hop::Field(_))) else {
        let is_so = if ty.pointee().is_some() { names::is_backward } else { names::is_tally };
        return match part.root {
            Root::Global(id) => unit.global(id).is_ok_and(|global| is_so(&global.name)),
            Root::Parameter(id) => {
                let takes_nodes = |other: LocalId| {
                    let pointee = shapes.function.locals[other.0 as usize].ty.pointee();
                    other != id && pointee.is_some_and(|pointee| is_node(unit, pointee))
                };
                is_so(&shapes.function.locals[id.0 as usize].name)
                    && parameters(shapes.function).any(takes_nodes)
            }
        };
    };
    let (Hop::Field(index), Some(owner)) =
        (part.hops[last], shapes.type_at(&part.back(part.hops.len() - last)))
    else {
        return false;
    };
    let fields = unit.fields(&owner);
    let name = fields[index].name.as_deref().unwrap_or_default();
    let Some(target) = pointed_record(&ty) else {
        let leads_to_nodes = |field: &Field| {
            let mut inner = std::iter::successors(Some(&field.ty), |ty| ty.element());
            inner.any(|inner| inner.kind != owner.kind && is_node(unit, inner))
        };
        return names::is_tally(name) && fields.iter().any(leads_to_nodes);
    };
    if record_of(&owner) == Some(target) {
        let is_array = part.hops.len() > last + 1;
        let links = links(unit, target);
        let is_next = |link: &Field| link.name.as_deref().is_some_and(names::is_next);
        // A node with two links named `next` is in two lists, which then share their nodes.
        let is_shared = names::is_next(name) && links.iter().filter(|it| is_next(it)).count() > 1;
        return links.len() > 1 && !is_array && (is_shared || !names::is_forward(name));
    }
    let is_alike = |field: &Field| pointed_record(&field.ty) == Some(target);
    let is_alone = fields.iter().filter(|field| is_alike(field)).count() == 1;
    !is_alone && (names::is_backward(name) || !names::is_front(name))
}

pub fn guess_links(unit: &Unit, function: &Function, record: RecordId, is_helper: bool) -> Links {
    let mut all = vec![Habits::of(function, record)];
    let (mut next, mut ids) = (0, Vec::new());
    while let Some(habits) = all.get(next) {
        next += 1;
        for id in habits.callees.clone() {
            if all.len() < MOST_FUNCTIONS && !ids.contains(&id) && unit.has_body(id) {
                ids.push(id);
                all.extend(unit.function(id).ok().map(|callee| Habits::of(callee, record)));
            }
        }
    }
    if is_circular(unit, record) {
        return Links::Circular;
    } else if is_helper || all.iter().any(|habits| habits.asserts_links) {
        return Links::Unclear;
    }
    let is_list = matches!(links(unit, record)[..], [only] if only.ty.pointee().is_some());
    let is_straight = all.len() == 1 && !all[0].has_loop;
    let expects_ends = all.iter().all(|habits| habits.tests_all_it_follows(unit, &all))
        || is_list && (is_straight || all.iter().any(Habits::tests_a_link));
    // A walk up to a given node takes for granted that the node comes.
    if expects_ends && !all.iter().any(|habits| habits.compares_nodes) {
        Links::MayEnd
    } else {
        Links::KnownToGoOn
    }
}

/// Whether some function links a node to itself.
fn is_circular(unit: &Unit, record: RecordId) -> bool {
    let text = |expr: &Expr| unit.sources.text(unconverted(expr).span);
    let is_self_link = |kind: &ExprKind| {
        let ExprKind::Assign(place, value) = kind else { return false };
        let ExprKind::Member(node, _) = &place.kind else { return false };
        let mut value = unconverted(value);
        while let ExprKind::Assign(_, inner) = &value.kind {
            value = unconverted(inner);
        }
        let is_link =
            record_of(&node.ty) == Some(record) && pointed_record(&place.ty) == Some(record);
        is_link
            && match (&node.kind, &value.kind) {
                (_, ExprKind::AddressOf(other)) => text(node) == text(other),
                (ExprKind::Deref(pointer), _) => text(pointer) == text(value),
                _ => false,
            }
    };
    let names: Vec<&str> = links(unit, record).iter().filter_map(|it| it.name.as_deref()).collect();
    let mut bodies = unit.bodies();
    bodies.retain(|&id| names.iter().any(|name| unit.may_mention(id, name)));
    let mut bodies = bodies.into_iter().filter_map(|id| unit.function(id).ok()?.body.as_ref());
    bodies.any(|body| Part::Statement(body).any_expr(is_self_link))
}

impl<'a> Habits<'a> {
    fn of(function: &'a Function, record: RecordId) -> Habits<'a> {
        let mut habits = Habits {
            function,
            record,
            tested: BTreeSet::new(),
            followed: BTreeSet::new(),
            copies: Vec::new(),
            passed: Vec::new(),
            callees: Vec::new(),
            has_loop: false,
            compares_nodes: false,
            asserts_links: false,
        };
        let Some(body) = function.body.as_ref().map(Part::Statement) else { return habits };
        body.for_each_statement(|statement| habits.note_statement(statement));
        body.any_expr(|expr| {
            habits.note_expression(expr);
            false
        });
        habits
    }

    fn is_node_pointer(&self, expr: &Expr) -> bool {
        unconverted(expr).ty.pointee().and_then(record_of) == Some(self.record)
    }

    fn holder(&self, pointer: &Expr) -> Option<Holder> {
        match &unconverted(pointer).kind {
            ExprKind::Load(place) | ExprKind::Assign(place, _) if self.is_node_pointer(pointer) => {
                self.as_holder(place)
            }
            _ => None,
        }
    }

    fn as_holder(&self, place: &Expr) -> Option<Holder> {
        match &place.kind {
            ExprKind::Local(id) => Some(Holder::Local(*id)),
            ExprKind::Member(node, index) if record_of(&node.ty) == Some(self.record) => {
                Some(Holder::Link(*index))
            }
            ExprKind::Deref(address) => match &address.kind {
                ExprKind::PointerAdd(start, _) if let ExprKind::Decay(array) = &start.kind => {
                    self.as_holder(array)
                }
                _ => Some(Holder::Indirect),
            },
            _ => None,
        }
    }

    fn note_tests<'e>(&mut self, conditions: impl IntoIterator<Item = &'e Expr>) {
        for condition in conditions {
            self.tested.extend(self.holder(condition));
        }
    }

    fn note_copy(&mut self, local: LocalId, value: &Expr) {
        if let ExprKind::Conditional(_, a, b) = &unconverted(value).kind {
            [a, b].into_iter().for_each(|arm| self.note_copy(local, arm));
        }
        self.copies.extend(self.holder(value).map(|holder| (local, holder)));
    }

    fn note_statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::If(condition, ..) => self.note_tests([condition]),
            StatementKind::Loop(repeated) => {
                self.has_loop = true;
                self.note_tests(&repeated.condition);
            }
            StatementKind::Declare(id, Some(Initializer::Value(value))) => {
                self.note_copy(*id, value)
            }
            _ => {}
        }
    }

    fn note_expression(&mut self, expr: &ExprKind) {
        let is_null = |expr| matches!(unconverted(expr).kind, ExprKind::Null | ExprKind::Int(0));
        match expr {
            ExprKind::Binary(BinaryOp::Eq | BinaryOp::Ne, a, b) if !is_null(a) && !is_null(b) => {
                self.compares_nodes |= self.is_node_pointer(a) || self.is_node_pointer(b);
            }
            ExprKind::Binary(BinaryOp::Eq | BinaryOp::Ne, a, b)
            | ExprKind::And(a, b)
            | ExprKind::Or(a, b) => self.note_tests([&**a, &**b]),
            ExprKind::Unary(UnaryOp::Not, a) | ExprKind::Conditional(a, ..) => {
                self.note_tests([&**a])
            }
            ExprKind::Deref(pointer) => self.followed.extend(self.holder(pointer)),
            ExprKind::Assign(place, value) => {
                if let ExprKind::Local(id) = place.kind {
                    self.note_copy(id, value);
                }
            }
            ExprKind::Assert(claim) => {
                let is_of_node =
                    |kind: &_| matches!(kind, ExprKind::Load(place) if self.is_node_pointer(place));
                let is_link = |kind: &ExprKind| {
                    is_of_node(kind)
                        && matches!(kind, ExprKind::Load(place) if self.is_from_link(place))
                };
                let is_asserted =
                    matches!(unconverted(claim).kind, ExprKind::Binary(BinaryOp::Ne, ..))
                        || self.is_node_pointer(claim);
                self.asserts_links |= is_asserted && Part::Expr(claim).any_expr(is_link);
            }
            ExprKind::Call(Callee::Direct(id), arguments) => {
                self.callees.push(*id);
                for (index, argument) in arguments.iter().enumerate() {
                    self.passed.extend(self.holder(argument).map(|holder| (holder, *id, index)));
                }
            }
            _ => {}
        }
    }

    fn is_from_link(&self, place: &Expr) -> bool {
        match self.as_holder(place) {
            Some(Holder::Local(id)) => self.links_in(id).next().is_some(),
            holder => holder.is_some(),
        }
    }

    /// The links that are assigned to the local.
    fn links_in(&self, local: LocalId) -> impl Iterator<Item = Holder> {
        let own = self.copies.iter().filter(move |(id, _)| *id == local);
        own.map(|(_, holder)| *holder).filter(|holder| !matches!(holder, Holder::Local(_)))
    }

    fn tests_a_link(&self) -> bool {
        self.tested.iter().any(|holder| match holder {
            Holder::Local(id) => self.copies.iter().any(|(local, _)| local == id),
            _ => true,
        })
    }

    fn tests_all_it_follows(&self, unit: &Unit, all: &[Habits]) -> bool {
        let is_tested = |holder: &Holder| match *holder {
            _ if self.tested.contains(holder) => true,
            Holder::Local(id) => self.links_in(id).all(|link| self.tested.contains(&link)),
            Holder::Link(_) | Holder::Indirect => false,
        };
        let is_safe_with = |id: FunctionId, index: usize| {
            let Ok(callee) = unit.function(id) else { return true };
            let habits = all.iter().find(|habits| std::ptr::eq(habits.function, callee));
            let parameter = parameters(callee).nth(index).map(Holder::Local);
            habits.zip(parameter).is_none_or(|(habits, it)| habits.tested.contains(&it))
        };
        let mut passed = self.passed.iter();
        self.followed.iter().all(is_tested)
            && passed.all(|(holder, id, index)| is_tested(holder) || is_safe_with(*id, *index))
    }
}
