//! The conventions of verification tasks, and the calls that end a run.

use super::Library;
use crate::contract::wording::quote;
use crate::lower::c::Call;
use crate::lower::emit::fold::FALSE;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::{Value, targets_of};
use crate::program::{CheckKind, IntType, Origin};
use crate::syntax::FunctionId;

/// Whether calls of the function have a fixed meaning, whatever its body says.
pub fn is_convention(name: &str) -> bool {
    matches!(
        name,
        "reach_error"
            | "assume_abort_if_not"
            | "__VERIFIER_error"
            | "__VERIFIER_assert"
            | "__VERIFIER_assume"
    )
}

impl<'a> Library<'_, 'a> {
    /// The value of a call that follows a convention of verification tasks, or ends the run.
    pub fn convention(&mut self, id: FunctionId, call: &Call<'a>) -> Option<Value> {
        let (name, span) = (&**self.unit.function_name(id), call.expr.span);
        if self.unit.has_body(id) && !is_convention(name) {
            return None;
        }
        let claim = call.values.first().zip(call.arguments.first());
        match (name, claim) {
            ("__VERIFIER_assert" | "assert", Some((value, argument))) => {
                let holds = self.memory.truth(value.clone(), &argument.ty);
                let message = format!("the assertion {} may fail", quote(self.unit, argument.span));
                self.memory.code.check(CheckKind::Assert, span, message, holds);
            }
            ("__VERIFIER_assume" | "assume_abort_if_not", Some((value, argument))) => {
                let holds = self.memory.truth(value.clone(), &argument.ty);
                self.memory.code.assume(holds);
                self.memory.code.stops += 1;
            }
            (
                "reach_error"
                | "__VERIFIER_error"
                | "__assert_fail"
                | "__assert_perror_fail"
                | "__builtin_unreachable",
                _,
            ) => {
                self.memory.code.check(
                    CheckKind::Assert,
                    span,
                    format!("{} may be reached", quote(self.unit, span)),
                    FALSE,
                );
                self.memory.code.stop();
            }
            ("abort" | "exit" | "_exit" | "_Exit" | "quick_exit" | "__builtin_trap", _) => {
                self.memory.code.stop()
            }
            // With a status of zero, they go on as any function that prints.
            ("error" | "error_at_line", Some((Value::Int(status), _)))
                if self.unit.is_declared_by_system(id) =>
            {
                let [exits, goes_on] = [(); 2].map(|()| self.memory.code.block());
                let has_status = self.memory.code.is_nonzero(status.clone());
                self.memory.code.branch(None, has_status, exits, goes_on);
                self.memory.code.stop();
                self.memory.code.current = goes_on;
                return None;
            }
            ("__squeeze_first_argument", _) => {
                return Some(Value::Pointer(self.memory.first_argument()));
            }
            ("__squeeze_argument_at", Some((cursor, _))) => {
                let cursor = cursor.clone().pointer();
                return Some(self.memory.argument_at(&cursor, &call.expr.ty, span));
            }
            ("__squeeze_runs_assertion", _) => {
                let origin = Origin::Choice("NDEBUG is off for this assertion".into());
                return Some(Value::Int(self.memory.code.input(Some(IntType::BOOL), origin)));
            }
            ("__squeeze_assembly", _) => {
                let note = "inline assembly does only what its operands and clobbers declare";
                self.memory.code.note(note.to_owned());
                // An output may be made of any pointer that it is given.
                self.memory.escape(targets_of(&call.values));
            }
            ("__squeeze_unread_ghost_code", _) => {
                for target in targets_of(&call.values) {
                    self.memory.clobber_target(target, "ghost code that is not supported");
                }
            }
            ("__squeeze_fails_spuriously", _) => {
                let origin = Origin::Choice("the weak compare-exchange fails spuriously".into());
                return Some(Value::Int(self.memory.code.input(Some(IntType::BOOL), origin)));
            }
            _ if name.starts_with("__VERIFIER_nondet_") => {
                if let Some(integer) = call.expr.ty.integer() {
                    let origin = Origin::Choice(format!("{name}()"));
                    return Some(Value::Int(
                        self.memory.code.input(Some(int_type(integer)), origin),
                    ));
                } else if let Some(format) = self.memory.float_format(&call.expr.ty) {
                    let origin = Origin::Choice(format!("{name}()"));
                    let key = self.memory.code.input(Some(format.key_type()), origin);
                    return Some(Value::Float(key));
                }
            }
            _ => return None,
        }
        Some(self.memory.approximate_value(&call.expr.ty, &format!("`{name}`")))
    }
}
