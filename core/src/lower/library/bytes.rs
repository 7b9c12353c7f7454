//! `memcpy`, `memmove` and `memset`: a check, and one fill for each field.

use super::Model;
use crate::lower::access::{BYTE, PUNNING};
use crate::lower::bounds::Access;
use crate::lower::comparison::same_run;
use crate::lower::fold::{self, TRUE, ZERO, add, all, and, constant, implies, le, lt, mul, or};
use crate::lower::lowerer::Lowerer;
use crate::lower::objects::byte_type;
use crate::lower::pointer::{Case, Pointer, Target, Value};
use crate::lower::tree::Source;
use crate::program::{CheckKind, Expr};
use crate::syntax::Type;

impl Lowerer<'_> {
    pub fn bytes_call(&mut self, model: &Model) -> Option<Value> {
        let (target, source) = match model.name.as_str() {
            "memcpy" | "memmove" | "mempcpy" => (0, Some(1)),
            "bcopy" => (1, Some(0)),
            "memset" | "bzero" | "explicit_bzero" => (0, None),
            _ => return None,
        };
        let count = model.int(model.values.len() - 1);
        let to = self.widest(model, target, &count);
        self.check_write(model, target, &to, count.clone());
        if let Some(source) = source {
            let from = self.widest(model, source, &count);
            self.check_read(model, source, &from, count.clone());
            if model.name.ends_with("cpy") {
                self.check_apart(model, (&to, count.clone()), (&from, count.clone()));
            }
            self.copy_characters(model, &to, &from, count.clone());
        } else {
            let value = if model.name == "memset" { model.int(1) } else { ZERO };
            let source = match self.unit.size_of(&model.unit) {
                Some(1) => Source::Byte(self.code.wrap(BYTE, value)),
                _ => Source::Value(value),
            };
            self.write_characters(model, &to, count.clone(), &source);
        }
        let start = model.pointer(target);
        Some(Value::Pointer(if model.name == "mempcpy" {
            self.past(model, &start, count)
        } else {
            start
        }))
    }

    /// An argument such as `&m[0][0]` that goes with the size of the whole matrix stands for it.
    fn widest(&mut self, model: &Model, argument: usize, count: &Expr) -> Pointer {
        let mut pointer = model.pointer(argument);
        let bytes = if self.unit.size_of(&model.unit) == Some(1) { constant(count) } else { None };
        for case in &mut pointer.cases {
            while let (Some(outer), Some(node)) = (self.container(case), case.target.node()) {
                let size = self.node_size(node, &case.position);
                let total = size.and_then(|size| {
                    constant(&mul(size, self.memory.extent(node, &case.position)))
                });
                let is_in_matrix = outer
                    .target
                    .node()
                    .is_some_and(|row| self.unit.fields(&self.memory[row].ty).is_empty());
                let is_longer = bytes.zip(total).is_some_and(|(bytes, total)| bytes > total);
                if !is_longer || !is_in_matrix || !self.is_row(&outer) {
                    break;
                }
                *case = outer;
            }
        }
        pointer
    }

    fn is_row(&self, case: &Case) -> bool {
        case.target.node().is_some_and(|node| self.memory[node].dimension.is_some())
    }

    /// Checks that two ranges of characters do not overlap, if they could.
    pub fn check_apart(
        &mut self,
        model: &Model,
        (target, written): (&Pointer, Expr),
        (source, read): (&Pointer, Expr),
    ) {
        let size = self.size_of(&model.unit).unwrap_or(fold::ONE);
        let (written, read) = (mul(written, size.clone()), mul(read, size));
        let mut apart = TRUE;
        for to in target.usable().into_iter().filter(|case| case.target.node().is_some()) {
            for from in
                source.usable().into_iter().filter(|from| from.target.node() == to.target.node())
            {
                let (to, from) = (self.in_bytes(to.clone()), self.in_bytes(from));
                let (here, there) = (to.position.offset(), from.position.offset());
                let may_meet = all([
                    to.when,
                    from.when,
                    same_run(&to.position, &from.position),
                    lt(ZERO, written.clone()),
                    lt(ZERO, read.clone()),
                ]);
                let writes_first = le(add(here.clone(), written.clone()), there.clone());
                let reads_first = le(add(there, read.clone()), here);
                apart = and(apart, implies(may_meet, or(writes_first, reads_first)));
            }
        }
        if apart != TRUE {
            let message =
                format!("the source and destination of {} may overlap", self.quote(model.span));
            self.check(CheckKind::Requires, model.span, message, apart);
        }
    }

    /// Writes `count` characters that all come from `source`.
    pub fn write_characters(
        &mut self,
        model: &Model,
        target: &Pointer,
        count: Expr,
        source: &Source,
    ) {
        // A solver does better with one store under a test than with a fill of at most one cell.
        let (is_needed, count) =
            if fold::is_test(&count) { (count, fold::ONE) } else { (TRUE, count) };
        let [then, end] = [(); 2].map(|()| self.code.block());
        self.code.branch(None, is_needed, then, end);
        self.for_each_case(target.usable(), |this, case| {
            this.write_range(&model.unit, &case, count.clone(), source)
        });
        self.code.enter(end);
    }

    fn write_range(&mut self, unit: &Type, case: &Case, count: Expr, source: &Source) {
        let is_typed = self.typed_node(case, unit).is_some();
        match self.count_in_values(case, &Access::write(unit, count)) {
            Some(count) if is_typed || !matches!(source, Source::Value(_)) => {
                self.fill(case, count, source)
            }
            _ => {
                if let Source::Copy(from, _) = source {
                    self.escape(self.memory.targets_within(*from));
                }
                self.clobber_target(case.target, PUNNING);
            }
        }
    }

    pub fn copy_characters(
        &mut self,
        model: &Model,
        target: &Pointer,
        source: &Pointer,
        count: Expr,
    ) {
        self.for_each_case(target.usable(), |this, to| {
            this.for_each_case(source.usable(), |this, from| {
                this.copy_range(&model.unit, &to, from, count.clone())
            });
        });
    }

    fn copy_range(&mut self, unit: &Type, to: &Case, from: Case, count: Expr) {
        let own_type = |case: &Case| {
            if let Target::Node(node) = case.target {
                Some(self.memory[node].ty.clone())
            } else {
                None
            }
        };
        let (to_type, from_type) = (own_type(to), own_type(&from));
        if let Some(node) = to_type.as_ref().and_then(|ty| self.typed_node(&from, ty))
            && to_type.as_ref().and_then(|ty| self.unit.size_of(ty)).is_some()
            && from_type.as_ref().and_then(|ty| self.unit.size_of(ty)).is_some()
        {
            return self.write_range(unit, to, count, &Source::Copy(node, from.position));
        }
        // The usual way to read an integer from a buffer, or to write one there.
        let is_one = |ty: &Type| {
            ty.integer().is_some() && self.unit.size_of(ty).map(i128::from) == constant(&count)
        };
        let is_bytes =
            |ty: &Option<Type>| ty.as_ref().is_some_and(|ty| Self::is_compatible(ty, &byte_type()));
        let integer = match (is_bytes(&to_type), is_bytes(&from_type)) {
            (true, false) => from_type,
            (false, true) => to_type,
            _ => None,
        };
        if let Some(ty) = integer.filter(|ty| is_one(ty) && Self::is_compatible(unit, &byte_type()))
        {
            let value = self.load(&Pointer::at(from.target, from.position), &ty);
            return self.store(&Pointer::at(to.target, to.position.clone()), &ty, &value);
        }
        if let Some(node) = from.target.node() {
            self.escape(self.memory.targets_within(self.memory.object(node).root));
        }
        self.write_range(unit, to, count, &Source::approximation(PUNNING));
    }
}
