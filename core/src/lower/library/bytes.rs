//! `memcpy`, `memmove` and `memset`: a check, and one fill for each field.

use super::{Library, Model};
use crate::contract::wording::quote;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{TRUE, ZERO, add, all, and, constant, implies, le, lt, mul, or};
use crate::lower::memory::access::BYTE;
use crate::lower::memory::comparison::same_run;
use crate::lower::memory::pointer::{Case, Pointer, Value};
use crate::lower::memory::tree::Source;
use crate::program::{CheckKind, Expr};

impl Library<'_, '_> {
    pub fn bytes_call(&mut self, model: &Model) -> Option<Value> {
        let (target, source) = match model.name.as_str() {
            "memcpy" | "memmove" | "mempcpy" => (0, Some(1)),
            "bcopy" => (1, Some(0)),
            "memset" | "bzero" => (0, None),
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
                Some(1) => Source::Byte(self.memory.code.wrap(BYTE, value)),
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
            while let (Some(outer), Some(node)) = (self.memory.container(case), case.target.node())
            {
                let size = self.memory.node_size(node, &case.position);
                let total = size.and_then(|size| {
                    constant(&mul(size, self.memory.nodes.extent(node, &case.position)))
                });
                let is_in_matrix = outer
                    .target
                    .node()
                    .is_some_and(|row| self.unit.fields(&self.memory.nodes[row].ty).is_empty());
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
        case.target.node().is_some_and(|node| self.memory.nodes[node].dimension.is_some())
    }

    /// Checks that two ranges of characters do not overlap, if they could.
    pub fn check_apart(
        &mut self,
        model: &Model,
        (target, written): (&Pointer, Expr),
        (source, read): (&Pointer, Expr),
    ) {
        let size = self.memory.size_of(&model.unit).unwrap_or(fold::ONE);
        let (written, read) = (mul(written, size.clone()), mul(read, size));
        let mut apart = TRUE;
        for to in target.usable() {
            for from in source.usable() {
                let (to, from) = self.memory.on_common_ground(&to, &from);
                if to.target.node().is_none() || to.target.node() != from.target.node() {
                    continue;
                }
                let (to, from) = (self.memory.in_bytes(to), self.memory.in_bytes(from));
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
            let message = format!(
                "the source and destination of {} may overlap",
                quote(self.unit, model.span)
            );
            self.memory.code.check(CheckKind::Requires, model.span, message, apart);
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
        let [then, end] = [(); 2].map(|()| self.memory.code.block());
        self.memory.code.branch(None, is_needed, then, end);
        self.memory.for_each_case(target.usable(), |memory, case| {
            memory.write_range(&model.unit, &case, count.clone(), source)
        });
        self.memory.code.enter(end);
    }

    pub fn copy_characters(
        &mut self,
        model: &Model,
        target: &Pointer,
        source: &Pointer,
        count: Expr,
    ) {
        self.memory.for_each_case(target.usable(), |memory, to| {
            memory.for_each_case(source.usable(), |memory, from| {
                memory.copy_range(&model.unit, &to, from, count.clone())
            });
        });
    }
}
