//! Finds the shared structs and variables that a file may create or change.

use rustc_hash::FxHashSet;

use super::needs::{Identity, SharedData};
use crate::syntax::Unit;
use crate::syntax::tables::lock;
use crate::syntax::tree::*;
use crate::syntax::walk::{Part, initializer_values};

#[derive(Default)]
pub struct Writes {
    written: FxHashSet<Identity>,
    /// The words of the bodies that could not be converted.
    unread_words: FxHashSet<Name>,
    /// There is a body of which not even the words are known.
    has_unknown_body: bool,
}

struct Search<'a> {
    unit: &'a Unit,
    records: FxHashSet<RecordId>,
    /// The records of which whole objects are made or written.
    whole: FxHashSet<RecordId>,
    globals: FxHashSet<GlobalId>,
}

impl Writes {
    pub fn of(unit: &Unit) -> Writes {
        let mut writes = Writes::default();
        let (records, whole, globals) = Default::default();
        let mut search = Search { unit, records, whole, globals };
        let text = &unit.tables.text;
        for id in unit.bodies() {
            if let Ok(function) = unit.function(id) {
                search.function(function);
                continue;
            }
            match &lock(&unit.tables.function(id).declarations).principal().body {
                Some(Ok(body)) => {
                    let words = text.tokens[body.clone()].iter().filter(|token| token.is_word());
                    writes.unread_words.extend(words.map(|word| unit.tables.name(*word).clone()));
                }
                _ => writes.has_unknown_body = true,
            }
        }
        let globals = unit.globals().into_iter().filter_map(|id| unit.global(id).ok());
        for global in globals.filter(|global| global.is_defined) {
            search.object(&global.ty);
            let values = global.initializer.iter().flatten().flat_map(initializer_values);
            values.for_each(|value| search.part(Part::Expr(value)));
        }
        let records = search.records.iter().chain(&search.whole);
        writes.written.extend(records.filter_map(|&id| Identity::of_record(unit, id)));
        let shared = search.globals.iter().filter(|&&id| !unit.is_static_global(id));
        let name = |&id| lock(&unit.tables.global(id).declared).name.clone();
        writes.written.extend(shared.map(name).map(Identity::Variable));
        writes
    }

    pub fn may_include(&self, data: &SharedData) -> bool {
        let mut words = data.names.iter().chain(&data.members);
        self.written.contains(&data.identity)
            || self.has_unknown_body
            || words.any(|word| self.unread_words.contains(word))
    }
}

impl Search<'_> {
    fn function(&mut self, function: &Function) {
        function.locals[function.parameters.len()..].iter().for_each(|it| self.object(&it.ty));
        function.body.iter().for_each(|body| self.part(Part::Statement(body)));
    }

    fn part(&mut self, part: Part) {
        use ExprKind::{AddressOf, Assign, Convert, Decay, Update};
        if let Part::Expr(expr) = part {
            match &expr.kind {
                Assign(target, _) | Update { target, .. } => {
                    self.object(&target.ty);
                    self.place(target);
                }
                // Whoever has an address may write through it.
                AddressOf(place) | Decay(place) => self.place(place),
                // So `malloc` makes a struct, and `memset` or `fread` fills one.
                Convert(operand) => {
                    let kinds = [&operand.ty, &expr.ty].map(|ty| ty.pointee().map(|it| &it.kind));
                    if let (Some(from), Some(to)) = (operand.ty.pointee(), expr.ty.pointee())
                        && kinds[0] != kinds[1]
                        && !to.is_const
                    {
                        self.object(from);
                        self.object(to);
                    }
                }
                _ => {}
            }
        }
        part.parts().into_iter().for_each(|part| self.part(part));
    }

    /// Notes each struct and variable that holds the place, or a pointer that leads to it.
    fn place(&mut self, place: &Expr) {
        use ExprKind::{Deref, Global, Load, Member, PointerAdd};
        match &place.kind {
            Global(id) => self.globals.extend([*id]),
            Member(holder, _) => {
                if let TypeKind::Record(id) = holder.ty.kind {
                    self.records.insert(id);
                }
                self.place(holder);
            }
            Deref(inner) | Load(inner) | PointerAdd(inner, _) => self.place(inner),
            _ => {}
        }
    }

    /// Notes each struct within an object of the type.
    fn object(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Array(element, _) => self.object(element),
            TypeKind::Record(id) if self.whole.insert(*id) => {
                self.unit.fields(ty).iter().for_each(|field| self.object(&field.ty));
            }
            _ => {}
        }
    }
}
