//! What a unit runs before and after `main`.

use super::convert::{Automatic, Phase};
use super::tables::lock;
use super::{FunctionId, Result, Statement, Unit, Unsupported};
use crate::source::Span;

impl Unit {
    /// The constructors and destructors, with those of the linked files.
    pub(super) fn automatic(&self) -> Vec<Automatic> {
        lock(&self.tables.automatic).clone()
    }

    /// Whether the function is a constructor or a destructor, which code out of view calls.
    pub(crate) fn runs_by_itself(&self, id: FunctionId) -> bool {
        lock(&self.tables.automatic).iter().any(|function| function.id == id)
    }

    /// Whether some function runs before `main`, and so may change the globals' first values.
    pub(crate) fn has_constructor(&self) -> bool {
        lock(&self.tables.automatic).iter().any(|function| function.phase == Phase::Constructor)
    }

    /// The calls that follow `main`, whose name has this span.
    pub(crate) fn destructor_calls(&self, main: Span) -> Result<&[Statement]> {
        let convert = || self.converter().automatic_calls(Phase::Destructor, main);
        self.destructor_calls.get_or_init(convert).as_deref().map_err(Clone::clone)
    }

    /// Whether the program may give `exit` a function to run before the destructors.
    pub(crate) fn may_register_handlers(&self) -> bool {
        let mentions = |id, name| !self.is_declared_by_system(id) && self.may_mention(id, name);
        let registers = |id| ["atexit", "on_exit"].into_iter().any(|name| mentions(id, name));
        self.bodies().into_iter().any(registers)
    }

    /// The constructors are called at the top of `main`, which is right only if nothing else calls
    /// it, and if no contract speaks of the state on entry to it.
    pub(super) fn check_start_of_main(&self, id: FunctionId) -> Result<()> {
        if &**self.function_name(id) != "main" || !self.has_constructor() {
            return Ok(());
        }
        let main = self.prototype(id)?;
        let is_called = self.bodies().into_iter().any(|caller| self.may_mention(caller, "main"));
        if is_called || main.contract.is_some() {
            let message = "constructors are not supported if `main` has a contract or a caller";
            return Err(Unsupported::new(main.name_span, message));
        }
        Ok(())
    }

    /// Makes the fingerprint of `main` change with the functions that run around it.
    pub(super) fn fingerprint_startup(&mut self) {
        let hashes = self.automatic().into_iter().map(|function| self.hash_at_home(function.id));
        let sum = hashes.fold(0, u128::wrapping_add);
        for main in self.functions.iter_mut().filter(|function| &*function.name == "main") {
            main.fingerprint = main.fingerprint.wrapping_add(sum);
        }
    }
}
