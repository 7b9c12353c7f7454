//! Opens and closes streams, and checks that those in use are open.

use super::{Library, Model};
use crate::contract::wording::quote;
use crate::lower::emit::fold::{TRUE, and, implies, int, not, or};
use crate::lower::memory::facilities::Facility;
use crate::lower::memory::nodes::Key;
use crate::lower::memory::objects::Count;
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::CheckKind;
use crate::syntax::ExprKind;
use crate::syntax::walk::unconverted;

impl Library<'_, '_> {
    pub fn stream_call(&mut self, model: &Model) -> Option<Value> {
        if model.name.ends_with("close") {
            return Some(self.close_stream(model));
        }
        let ty = model.call.expr.ty.pointee()?.unqualified();
        self.use_arguments(model, 0);
        let succeeds = self.world_allows(model);
        let succeeds = self.memory.code.pin(succeeds);
        self.report_failure(not(succeeds.clone()));
        let stream = self.owned_block(model, &ty, Count::Fixed(1));
        Some(Value::Pointer(Pointer { cases: vec![stream] }.or_null(succeeds)))
    }

    fn close_stream(&mut self, model: &Model) -> Value {
        let mut cases = self.stream(model, 0).cases;
        cases.retain(|case| case.target.node().is_some() || case.target == Target::Unknown);
        self.memory.release(cases, TRUE);
        if model.name == "fclose" {
            return Value::Int(self.status(model));
        }
        self.memory.spoil_errno();
        self.memory.approximate_value(&model.call.expr.ty, &model.cause())
    }

    /// The stream that an argument is. Code that is not modelled leaves the standard ones open.
    fn stream(&mut self, model: &Model, argument: usize) -> Pointer {
        let mut stream = model.pointer(argument);
        let ExprKind::Load(place) = &unconverted(model.arguments[argument]).kind else {
            return stream;
        };
        let ExprKind::Global(id) = place.kind else { return stream };
        let name = self.unit.global(id).map_or("", |global| &*global.name);
        if ["stdin", "stdout", "stderr"].contains(&name)
            && stream.targets().contains(&Target::Unknown)
        {
            self.memory.code.note(format!("`{name}` stays open"));
            stream.cases.retain(|case| case.target != Target::Unknown);
        }
        stream
    }

    /// Checks each argument that is a stream, and lets it write the memory that it may have been
    /// lent.
    pub fn check_streams(&mut self, model: &Model) {
        let mut may_use_lent_memory = self.is_steered(Facility::Buffers) && uses_a_stream(model);
        for (argument, letter) in model.letters.match_indices(['f', 'F']) {
            let stream = self.stream(model, argument);
            self.check_open(model, argument, &stream, letter == "F");
            may_use_lent_memory |= stream.targets().contains(&Target::Unknown);
        }
        if may_use_lent_memory {
            let lent = self.memory.nodes.roots(|object| object.has_escaped);
            self.memory
                .clobber(lent.into_iter().map(Target::Node).collect(), "the buffer of a stream");
        }
    }

    fn check_open(&mut self, model: &Model, argument: usize, stream: &Pointer, may_be_null: bool) {
        let mut is_open = not(stream.is(Target::Invalid));
        for case in stream.cases.iter() {
            let holds = match case.target.node() {
                Some(node)
                    if matches!(
                        self.memory.nodes.object(node).key,
                        Key::Heap(_) | Key::Local(..)
                    ) =>
                {
                    self.memory.code.doubt("a stream that the library did not open")
                }
                Some(node) => self.memory.is_alive(node, &case.position),
                None if case.target == Target::Unknown => {
                    self.memory.code.doubt("a stream that is not tracked")
                }
                None => continue,
            };
            is_open = and(is_open, implies(case.when.clone(), holds));
        }
        let is_given = or(int(may_be_null), not(stream.is(Target::Null)));
        let name = self.unit.function_name(model.id);
        let text = quote(self.unit, model.arguments[argument].span);
        let message = |fault| format!("the stream {text} that `{name}` is given may be {fault}");
        if is_given != TRUE {
            self.memory.code.check(CheckKind::Bounds, model.span, message("null"), is_given);
        }
        self.memory.code.check(
            CheckKind::Bounds,
            model.span,
            message("closed or uninitialised"),
            is_open,
        );
    }
}

/// Whether the function is given a stream, or uses a standard one.
fn uses_a_stream(model: &Model) -> bool {
    const STANDARD: [&str; 8] =
        ["getchar", "gets", "scanf", "putchar", "puts", "printf", "vprintf", "perror"];
    model.letters.contains(['f', 'F']) || STANDARD.contains(&model.name.as_str())
}
