//! Variable arguments.
//!
//! Each inlined call of a variadic function has an object whose children hold the arguments after
//! the named ones. A `va_list` holds a cursor: a pointer to that object, whose offset is the number
//! of the next argument. So a list is copied, passed on, lost and left dangling as any pointer is.

use super::Memory;
use super::nodes::{Key, NodeId};
use super::objects::{Count, Run};
use super::pointer::{Case, Pointer, Target, Value, targets_of};
use crate::contract::shape::{Writable, byte_type, is_compatible};
use crate::contract::wording::quote;
use crate::lower::emit::fold::{FALSE, TRUE, and, any, eq, int, not, or};
use crate::program::{CheckKind, Expr};
use crate::source::Span;
use crate::syntax::{self, Type, TypeKind};

const UNTRACKED: &str = "a variable argument";

/// Whether an argument may be read as some type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Right,
    /// C leaves it undefined, and it often works: a pointer as one to another type, or a struct as
    /// its first member.
    Doubtful,
    Wrong,
}

/// One argument at which a cursor may stand.
struct Candidate {
    when: Expr,
    node: NodeId,
    reading: Reading,
}

fn when_read(candidates: &[Candidate], is_wanted: impl Fn(Reading) -> bool) -> Expr {
    any(candidates.iter().filter(|each| is_wanted(each.reading)).map(|each| each.when.clone()))
}

impl Memory<'_> {
    /// Whether a pointer to this type is the cursor of a `va_list`.
    pub fn is_argument_mark(&self, ty: &Type) -> bool {
        let TypeKind::Record(id) = ty.kind else { return false };
        self.unit.record(id).is_some_and(|record| record.tag.as_deref() == Some("__va_argument"))
    }

    /// The object that holds the variable arguments of the current call, if they are tracked.
    pub fn variable_arguments(&self) -> Option<NodeId> {
        self.nodes.root(&Key::Arguments(self.top().context))
    }

    /// Gives the current call the arguments that follow the named ones.
    pub fn bind_variable_arguments(&mut self, arguments: &[syntax::Expr], values: &[Value]) {
        let list = self.variable_arguments().unwrap_or_else(|| self.new_arguments(arguments));
        for (node, value) in self.nodes[list].children.clone().into_values().zip(values) {
            let (place, ty) = (Pointer::to(Target::Node(node)), self.nodes[node].ty.clone());
            self.set_lengths(node);
            self.initialising(|memory| memory.store(&place, &ty, value));
        }
    }

    fn new_arguments(&mut self, arguments: &[syntax::Expr]) -> NodeId {
        let run = |ty: &Type| Run::new("...", ty, Count::Fixed(1));
        let list = self.new_object(Key::Arguments(self.top().context), run(&byte_type()));
        self.nodes.object_mut(list).writable = Writable::No;
        for (index, argument) in arguments.iter().enumerate() {
            let node = self.new_node(self.nodes[list].object, Some(list), run(&argument.ty));
            self.nodes[list].children.insert(index, node);
        }
        list
    }

    /// Whether the current call has variable arguments, or may read those of another through these
    /// values. A proof of its function alone takes for granted that they are as it expects.
    pub fn may_read_variable_arguments(&self, values: &[Value]) -> bool {
        let mut reached = self.nodes.reach(targets_of(values)).into_iter().filter_map(Target::node);
        self.variable_arguments().is_some() || reached.any(|node| self.is_argument_list(node))
    }

    /// The cursor that `va_start` gives.
    pub fn first_argument(&self) -> Pointer {
        Pointer::to(self.variable_arguments().map_or(Target::Unknown, Target::Node))
    }

    /// Checks that the cursor stands at an argument of type `ty`, and gives its value.
    pub fn argument_at(&mut self, cursor: &Pointer, ty: &Type, span: Span) -> Value {
        let (mut candidates, mut untracked) = (Vec::new(), Vec::new());
        for case in &cursor.cases {
            match case.target.node().filter(|&node| self.is_argument_list(node)) {
                Some(list) => candidates.extend(self.candidates(case, list, ty)),
                None if matches!(case.target, Target::Null | Target::Invalid) => {}
                None => untracked.push(case.when.clone()),
            }
        }
        let is_untracked = any(untracked);
        if is_untracked != FALSE {
            self.code.note("each `va_arg` finds an argument of its type".to_owned());
        }
        self.check_started(cursor, span);
        let exists = or(is_untracked.clone(), when_read(&candidates, |_| true));
        self.check_argument(span, "may read past the last argument", exists);
        let is_doubtful = when_read(&candidates, |reading| reading == Reading::Doubtful);
        let mut agrees = not(when_read(&candidates, |reading| reading == Reading::Wrong));
        if is_doubtful != FALSE {
            let doubt = self.code.doubt("a variable argument that is read as another type");
            agrees = and(agrees, or(not(is_doubtful.clone()), doubt));
        }
        self.check_argument(span, "may read an argument of another type", agrees);
        let doubtful = candidates.iter().filter(|each| each.reading == Reading::Doubtful);
        self.escape(doubtful.flat_map(|each| self.nodes.targets_within(each.node)).collect());
        candidates.retain(|each| each.reading == Reading::Right);
        let is_exact = or(is_untracked, is_doubtful) == FALSE;
        let last = if is_exact { candidates.pop() } else { None };
        let mut value = match last {
            Some(last) => self.argument_as(last.node, ty),
            // No run gets past the checks.
            None if is_exact => self.load(&Pointer::default(), ty),
            None => self.approximate_value(ty, UNTRACKED),
        };
        for Candidate { when, node, .. } in candidates.into_iter().rev() {
            value = Value::choose(when, self.argument_as(node, ty), value);
        }
        value
    }

    /// Checks that a list may be used, and ends its use: it is handed to the library, after which C
    /// allows only `va_end`. Where the list is passed by value, the caller's cursor stays.
    pub fn use_up_arguments(&mut self, list: &Pointer, ty: &Type, span: Span) {
        let Some(record) = ty.pointee() else { return };
        if self.is_argument_mark(record) {
            return self.check_started(list, span);
        }
        let fields = self.unit.fields(record);
        let is_cursor = |ty: &Type| ty.pointee().is_some_and(|ty| self.is_argument_mark(ty));
        let Some(index) = fields.iter().position(|field| is_cursor(&field.ty)) else { return };
        let is_own = |target: Target| target.node().is_some_and(|it| self.nodes[it].path.is_none());
        if list.targets().into_iter().all(is_own) {
            let (place, ty) = (self.member(list.clone(), record, index), &fields[index].ty);
            let cursor = self.load(&place, ty).pointer();
            self.check_started(&cursor, span);
            self.store(&place, ty, &Value::Pointer(Pointer::to(Target::Invalid)));
        }
    }

    fn is_argument_list(&self, node: NodeId) -> bool {
        matches!(self.nodes.object(node).key, Key::Arguments(_))
    }

    fn candidates(&self, cursor: &Case, list: NodeId, ty: &Type) -> Vec<Candidate> {
        let candidate = |(&index, &node): (&usize, &NodeId)| Candidate {
            when: and(cursor.when.clone(), eq(cursor.position.offset(), int(index as u64))),
            node,
            reading: self.reading(&self.nodes[node].ty, ty),
        };
        self.nodes[list].children.iter().map(candidate).filter(|it| it.when != FALSE).collect()
    }

    fn reading(&self, given: &Type, read: &Type) -> Reading {
        let is_word = |ty: &Type| ty.integer().is_some() || ty.pointee().is_some();
        let is_same_size = self.unit.size_of(given) == self.unit.size_of(read);
        match (given.pointee(), read.pointee()) {
            (Some(a), Some(b)) if a.is_void() || b.is_void() || is_compatible(a, b) => {
                Reading::Right
            }
            (Some(_), Some(_)) => Reading::Doubtful,
            _ if given.kind == read.kind => Reading::Right,
            _ if is_word(given) && is_word(read) && is_same_size => Reading::Right,
            _ if matches!(given.kind, TypeKind::Record(_)) => Reading::Doubtful,
            _ => Reading::Wrong,
        }
    }

    fn argument_as(&mut self, node: NodeId, ty: &Type) -> Value {
        let own = self.nodes[node].ty.clone();
        let value = self.load(&Pointer::to(Target::Node(node)), &own);
        if own.kind == ty.kind { value } else { self.convert(value, &own, ty) }
    }

    fn check_started(&mut self, cursor: &Pointer, span: Span) {
        let is_started = not(or(cursor.is(Target::Invalid), cursor.is(Target::Null)));
        self.check_argument(
            span,
            "may use a `va_list` that is not started or is used up",
            is_started,
        );
    }

    fn check_argument(&mut self, span: Span, failure: &str, condition: Expr) {
        if condition != TRUE {
            let message = format!("{} {failure}", quote(self.unit, span));
            self.code.check(CheckKind::Bounds, span, message, condition);
        }
    }
}
