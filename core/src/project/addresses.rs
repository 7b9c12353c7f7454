//! Follows the addresses of globals through locals, calls and returns, whatever their order.
//!
//! An address that goes anywhere else has escaped.

use std::collections::{BTreeMap, BTreeSet};

use super::Summary;
use crate::contract::claim::{Base, Place};
use crate::contract::library::{Effect, Family, canonical, signature};
use crate::contract::path::Hop;
use crate::syntax::walk::{Part, initializer_values};
use crate::syntax::{Callee, Expr, ExprKind, Function, FunctionId, GlobalId, Initializer, LocalId};
use crate::syntax::{Rank, StatementKind, TypeKind, Unit};

/// Where an address may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holder {
    Local(FunctionId, LocalId),
    Result(FunctionId),
    /// One argument of one call of the library, by its address in the syntax tree.
    Argument(usize),
    /// What it leads to is written or freed.
    Written,
    Escaped,
    /// It is only read through or compared.
    Dropped,
}

pub struct Addresses<'a> {
    unit: &'a Unit,
    surveyed: BTreeSet<FunctionId>,
    /// The function in hand, if it is not an initialiser.
    function: Option<FunctionId>,
    /// Each place whose address is used, the function that uses it, and where it goes.
    sources: Vec<(Option<FunctionId>, Place, Holder)>,
    /// For each holder, those whose addresses go to it.
    feeders: BTreeMap<Holder, BTreeSet<Holder>>,
    taken: BTreeSet<FunctionId>,
}

impl<'a> Addresses<'a> {
    pub fn new(unit: &'a Unit, surveyed: &[FunctionId]) -> Self {
        let (sources, feeders, taken) = Default::default();
        let surveyed = surveyed.iter().copied().collect();
        Addresses { unit, surveyed, function: None, sources, feeders, taken }
    }

    /// Whether the function is used in any way but a call.
    pub fn is_taken(&self, id: FunctionId) -> bool {
        self.taken.contains(&id)
    }

    pub fn follow_function(&mut self, id: FunctionId, function: &Function) {
        self.function = Some(id);
        function.sizes.iter().for_each(|(_, size)| self.value(size, Holder::Dropped));
        function.body.iter().for_each(|body| self.part(Part::Statement(body)));
    }

    pub fn give_up_on(&mut self, id: FunctionId, summary: &Summary) {
        self.function = Some(id);
        summary.globals.iter().for_each(|&global| self.expose(global));
    }

    /// An initialiser that cannot be read may hold any address.
    pub fn follow_initialiser(&mut self, id: GlobalId, functions: &[FunctionId]) {
        self.function = None;
        let unit = self.unit;
        match unit.global(id).map(|global| (global.ty.is_arithmetic(), &global.initializer)) {
            Ok((true, _) | (_, None)) => {}
            Ok((_, Some(Ok(initializer)))) => self.initializer(initializer, Holder::Escaped),
            Err(error) if unit.sources.file(error.span.file).is_system() => {}
            Ok((_, Some(Err(_)))) | Err(_) => {
                unit.globals().into_iter().for_each(|global| self.expose(global));
                self.taken.extend(functions);
            }
        }
    }

    fn expose(&mut self, id: GlobalId) {
        self.source(Place::new(Base::Global(id)), Holder::Escaped);
    }

    /// Closes the graph: what an entry point returns has escaped.
    pub fn fates(mut self, entry_points: &[FunctionId]) -> Self {
        entry_points.iter().for_each(|&id| self.flow(Holder::Result(id), Holder::Escaped));
        self
    }

    pub fn sources_reaching(
        &self,
        end: Holder,
    ) -> impl Iterator<Item = (Option<FunctionId>, Place)> {
        let (mut holders, mut pending) = (BTreeSet::new(), vec![end]);
        while let Some(holder) = pending.pop() {
            if holders.insert(holder) {
                pending.extend(self.feeders.get(&holder).into_iter().flatten());
            }
        }
        let reaching = self.sources.iter().filter(move |(.., holder)| holders.contains(holder));
        reaching.map(|(function, place, _)| (*function, place.clone()))
    }

    fn flow(&mut self, from: Holder, to: Holder) {
        self.feeders.entry(to).or_default().insert(from);
    }

    fn source(&mut self, place: Place, to: Holder) {
        if to != Holder::Dropped {
            self.sources.push((self.function, place, to));
        }
    }

    /// The holder that the place is, if it is a local pointer.
    fn local(&self, place: &Expr) -> Option<Holder> {
        let ExprKind::Local(id) = place.kind else { return None };
        place.ty.pointee().and(self.function).map(|function| Holder::Local(function, id))
    }

    fn part(&mut self, part: Part) {
        let statement = match part {
            Part::Expr(expr) => return self.value(expr, Holder::Dropped),
            Part::Statement(statement) => statement,
        };
        match (&statement.kind, self.function) {
            (StatementKind::Declare(id, Some(initializer)), Some(function)) => {
                self.initializer(initializer, Holder::Local(function, *id))
            }
            (StatementKind::Return(Some(value)), Some(function)) => {
                self.value(value, Holder::Result(function))
            }
            _ => part.parts().into_iter().for_each(|inner| self.part(inner)),
        }
    }

    fn initializer(&mut self, initializer: &Initializer, to: Holder) {
        let to = if matches!(initializer, Initializer::Value(_)) { to } else { Holder::Escaped };
        initializer_values(initializer).into_iter().for_each(|value| self.value(value, to));
    }

    /// The value of the expression goes to `to`.
    fn value(&mut self, expr: &Expr, to: Holder) {
        match &expr.kind {
            ExprKind::AddressOf(place) | ExprKind::Decay(place) => {
                // What a pointer whose address is taken holds can be read back in other ways.
                self.local(place).into_iter().for_each(|local| self.flow(local, Holder::Escaped));
                self.place(place, to);
            }
            ExprKind::Load(place) => {
                self.contents(place, to);
                self.place(place, Holder::Dropped);
            }
            ExprKind::Assign(target, value) => {
                self.value(value, self.local(target).unwrap_or(Holder::Escaped));
                self.contents(target, to);
                self.place(target, Holder::Written);
            }
            ExprKind::Update { target, value, .. } => {
                self.value(value, Holder::Dropped);
                self.contents(target, to);
                self.place(target, Holder::Written);
            }
            ExprKind::Convert(inner) => {
                let is_test = expr.ty.integer().is_some_and(|integer| integer.rank == Rank::Bool);
                let is_number = expr.ty.is_arithmetic() && !is_test;
                self.value(inner, if is_number { Holder::Escaped } else { to });
            }
            ExprKind::PointerAdd(kept, dropped)
            | ExprKind::PointerSub(kept, dropped)
            | ExprKind::Comma(dropped, kept) => {
                self.value(kept, to);
                self.value(dropped, Holder::Dropped);
            }
            ExprKind::Conditional(test, then, otherwise) => {
                self.value(test, Holder::Dropped);
                self.value(then, to);
                self.value(otherwise, to);
            }
            ExprKind::Statements(statements, value) => {
                statements.iter().for_each(|statement| self.part(Part::Statement(statement)));
                value.iter().for_each(|value| self.value(value, to));
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, to),
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Function(_)
            | ExprKind::Deref(_)
            | ExprKind::Member(..)
            | ExprKind::CompoundLiteral(..) => self.place(expr, to),
            _ => Part::Expr(expr).parts().into_iter().for_each(|part| self.part(part)),
        }
    }

    /// The pointer that the place holds goes to `to`.
    fn contents(&mut self, place: &Expr, to: Holder) {
        if let Some(local) = self.local(place) {
            self.flow(local, to);
        } else if let Some(global) = global_part(place).filter(|_| place.ty.pointee().is_some()) {
            self.source(global.then(Hop::Deref), to);
        }
    }

    /// The address of the place goes to `to`.
    fn place(&mut self, place: &Expr, to: Holder) {
        if let Some(mut global) = global_part(place) {
            // Code may step from a member to the struct that holds it.
            if !matches!(place.ty.kind, TypeKind::Array(..)) {
                global.hops.clear();
            }
            return self.source(global, to);
        }
        match &place.kind {
            ExprKind::Member(record, _) => self.place(record, to),
            ExprKind::Deref(pointer) => self.value(pointer, to),
            ExprKind::Function(id) => drop(self.taken.insert(*id)),
            ExprKind::CompoundLiteral(_, values) => self.initializer(values, Holder::Escaped),
            ExprKind::Local(_) | ExprKind::Global(_) => {}
            _ => self.value(place, Holder::Dropped),
        }
    }

    fn call(&mut self, callee: &Callee, arguments: &[Expr], to: Holder) {
        let id = match callee {
            Callee::Direct(id) => *id,
            Callee::Indirect(pointer) => {
                self.value(pointer, Holder::Dropped);
                return arguments.iter().for_each(|it| self.value(it, Holder::Escaped));
            }
        };
        let body = self.surveyed.contains(&id).then(|| self.unit.function(id).ok()).flatten();
        self.flow(Holder::Result(id), to);
        for (index, argument) in arguments.iter().enumerate() {
            let is_pointer = |function: &Function| {
                index < function.parameters.len() && function.locals[index].ty.pointee().is_some()
            };
            if body.is_some_and(is_pointer) {
                self.value(argument, Holder::Local(id, LocalId(index as u32)));
            } else if self.keeps_no_pointer(id) {
                let given = Holder::Argument(std::ptr::from_ref(argument) as usize);
                self.value(argument, given);
                self.flow(given, to);
                if argument.ty.pointee().is_some_and(|pointee| !pointee.is_const) {
                    self.flow(given, Holder::Written);
                }
            } else {
                self.value(argument, Holder::Escaped);
            }
        }
    }

    /// Whether it is a library function that can pass a pointer on only by returning it.
    fn keeps_no_pointer(&self, id: FunctionId) -> bool {
        use Family::{Bytes, Heap, Input, Output, Printf, Scanf, Strings};
        let library = signature(&canonical(self.unit.function_name(id)).0);
        let is_plain = |effect| {
            matches!(
                effect,
                Effect::Modelled(Bytes | Heap | Input | Output | Printf | Scanf | Strings)
            )
        };
        !self.unit.has_body(id) && library.is_some_and(|library| is_plain(library.effect))
    }
}

/// The global, or the member of one, that the place is.
fn global_part(place: &Expr) -> Option<Place> {
    match &place.kind {
        ExprKind::Global(id) => Some(Place::new(Base::Global(*id))),
        ExprKind::Member(record, index) => Some(global_part(record)?.then(Hop::Field(*index))),
        _ => None,
    }
}
