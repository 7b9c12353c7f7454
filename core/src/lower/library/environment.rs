//! `getenv` and `strerror`, which give strings of the library's own.

use super::{Library, Model};
use crate::contract::shape::Writable;
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::fold::{ONE, ZERO, between, int, not, sub};
use crate::lower::memory::facilities::Facility;
use crate::lower::memory::objects::Count;
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{Expr, IntType, Op, Origin};
use crate::syntax::{Integer, Type};

/// How the names start under which the values of variables are kept.
pub const VARIABLES: &str = "getenv(";

impl Library<'_, '_> {
    pub fn environment_call(&mut self, model: &Model) -> Pointer {
        if model.name != "getenv" {
            return self.error_text(model);
        }
        if !self.library_globals(&["environ"]).is_empty() {
            self.steer(Facility::Environment);
            self.memory.forget_kept(VARIABLES);
        }
        self.string_length(model, 0, None);
        let is_one_of_several = self.is_one_use_of_several(model, Facility::Environment);
        let Some(name) = self.known_text(&model.pointer(0)) else {
            if is_one_of_several {
                // Another call may ask for the same variable.
                self.steer(Facility::Environment);
            }
            return self.look_up_variable(model);
        };
        let name: String = name.iter().map(|&c| char::from(c as u8)).collect();
        let (name, ty) = (format!("{VARIABLES}{name:?})"), Type::from(Integer::CHAR).pointer_to());
        let is_forgotten = self.recall(&name, &ty).is(Target::Unknown);
        self.only_if(is_forgotten, |this| {
            let value = this.look_up_variable(model);
            this.keep(&name, &ty, value);
        });
        let mut value = self.recall(&name, &ty);
        self.memory.code.assume(not(value.is(Target::Unknown)));
        value.cases.retain(|case| case.target != Target::Unknown);
        value
    }

    /// `strerror` or `strsignal`, which may free the text that they gave before.
    fn error_text(&mut self, model: &Model) -> Pointer {
        let (name, ty) =
            (format!("the last {}()", model.name), Type::from(Integer::CHAR).pointer_to());
        let mut earlier = self.recall(&name, &ty).cases;
        earlier.retain(|case| case.target.node().is_some());
        let is_freed = self.memory.code.approximate(Some(IntType::BOOL), &model.cause());
        self.memory.release(earlier, is_freed);
        self.memory.spoil_errno();
        let text = self.owned_string(model, Origin::Approximation(model.cause()));
        self.keep(&name, &ty, text.clone());
        text
    }

    fn look_up_variable(&mut self, model: &Model) -> Pointer {
        let [succeeds, text] = ["getenv() succeeds", "getenv()"]
            .map(|name| self.origin_in(Facility::Environment, name.to_owned()));
        let is_set = self.memory.code.input(Some(IntType::BOOL), succeeds);
        self.owned_string(model, text).or_null(is_set)
    }

    fn owned_string(&mut self, model: &Model, origin: Origin) -> Pointer {
        let block = self.owned_block(model, &Integer::CHAR.into(), Count::Variable);
        let Some(node) = block.target.node() else { return Pointer::to(Target::Unknown) };
        self.memory.nodes.object_mut(node).writable = Writable::No;
        let (most, contents) =
            (int(self.memory.largest_object()), Source::Arbitrary(origin.clone()));
        let size = self.memory.nodes.extent(node, &block.position);
        if let Expr::Var(var) = size {
            self.memory.code.emit_hidden(Op::Input(var, origin));
            self.memory.code.assume(between(ONE, size.clone(), most));
            self.memory.write_everywhere(node, &contents);
        } else {
            let size = self.number_between(ONE, most, origin);
            self.memory.set_extent(node, &block.position, size.clone());
            self.memory.fill(&block, size, &contents);
        }
        let last = block.position.with_offset(sub(size, ONE));
        self.memory.write_leaf(node, &last, &Sweep::ONCE, Value::Int(ZERO));
        Pointer { cases: vec![block] }
    }
}
