//! What a unit runs before and after `main`.

use super::convert::{Automatic, Phase};
use super::tables::lock;
use super::{Function, FunctionId, Result, Statement, Unit, Unsupported};

/// The sections whose contents the start-up code calls.
const STARTUP_SECTIONS: [&str; 5] = [".preinit_array", ".init", ".fini", ".ctors", ".dtors"];

fn names_startup_section(literal: &str) -> bool {
    let words = literal.split(|c: char| !c.is_alphanumeric() && !"._".contains(c));
    let mut rests = words.flat_map(|word| STARTUP_SECTIONS.map(|it| word.strip_prefix(it)));
    rests.any(|rest| rest.is_some_and(|rest| !rest.starts_with(char::is_alphabetic)))
}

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

    /// The calls that follow `main`.
    pub(crate) fn destructor_calls(&self, main: &Function) -> Result<&[Statement]> {
        let convert = || {
            let calls = self.converter().automatic_calls(Phase::Destructor, main.name_span)?;
            if !calls.is_empty() {
                self.require_plain_main(main, "destructors")?;
            }
            Ok(calls)
        };
        self.destructor_calls.get_or_init(convert).as_deref().map_err(Clone::clone)
    }

    /// Whether the program may give `exit` a function to run before the destructors.
    pub(crate) fn may_register_handlers(&self) -> bool {
        let mentions = |id, name| !self.is_declared_by_system(id) && self.may_mention(id, name);
        let registers = |id| ["atexit", "on_exit"].into_iter().any(|name| mentions(id, name));
        self.bodies().into_iter().any(registers)
    }

    pub(super) fn check_start_of_main(&self, id: FunctionId) -> Result<()> {
        if &**self.function_name(id) != "main" {
            return Ok(());
        } else if self.has_unread_startup() {
            let message = "code that runs around `main` by way of a section, or of an attribute \
                           in a block, is not supported";
            return Err(Unsupported::new(self.prototype(id)?.name_span, message));
        } else if self.has_constructor() {
            self.require_plain_main(self.prototype(id)?, "constructors")?;
        }
        Ok(())
    }

    fn has_unread_startup(&self) -> bool {
        let symbols = &self.tables.text.symbols;
        let mut words = vec!["constructor", "__constructor__", "destructor", "__destructor__"];
        words.retain(|word| symbols.find(word).is_some());
        let declares_one = |id| {
            words.iter().any(|word| self.may_mention(id, word))
                && ["__attribute__", "__attribute", "gnu"].iter().any(|it| self.may_mention(id, it))
        };
        let mut literals = symbols.spellings().iter().filter(|it| it.starts_with('"'));
        literals.any(|literal| names_startup_section(literal) && self.is_placed(literal))
            || !words.is_empty() && self.bodies().into_iter().any(declares_one)
    }

    /// Whether the literal is the argument of a `section` attribute, or assembly that names one.
    fn is_placed(&self, literal: &str) -> bool {
        let (tokens, symbols) = (&self.tables.text.tokens, &self.tables.text.symbols);
        let spelling = |index: usize| &**symbols.spelling(tokens[index].symbol);
        let is_argument = |at| spelling(at) == literal && spelling(at - 2).contains("section");
        literal.contains("section") || (2..tokens.len()).any(is_argument)
    }

    /// These functions are called as parts of `main`, which is right only if nothing else calls it,
    /// and no contract speaks of the states in which it starts and ends.
    fn require_plain_main(&self, main: &Function, functions: &str) -> Result<()> {
        let is_called = self.bodies().into_iter().any(|caller| self.may_mention(caller, "main"));
        if is_called || main.contract.is_some() {
            let message =
                format!("{functions} are not supported if `main` has a contract or a caller");
            return Err(Unsupported::new(main.name_span, message));
        }
        Ok(())
    }

    /// Makes the fingerprint of `main` change with the functions that run around it.
    pub(super) fn fingerprint_startup(&mut self) {
        if self.functions.iter().all(|function| &*function.name != "main") {
            return;
        }
        let hashes = self.automatic().into_iter().map(|function| self.hash_at_home(function.id));
        let sum = hashes.fold(self.has_unread_startup().into(), u128::wrapping_add);
        for main in self.functions.iter_mut().filter(|function| &*function.name == "main") {
            main.fingerprint = main.fingerprint.wrapping_add(sum);
        }
    }
}
