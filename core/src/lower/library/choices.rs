//! What a counterexample may choose of the library's behaviour, and what only a proof must cover.

use super::{Library, Model};
use crate::lower::emit::builder::TEMPORARY;
use crate::lower::emit::fold::{self, ONE, ZERO, add, and, choose, le, sub};
use crate::lower::memory::facilities::Facility;
use crate::program::{Expr, IntType, Op, Origin, Role};

/// Far beyond any magnitude that a library gives where only the sign is specified.
const MAGNITUDE: IntType = IntType { bits: 30, signed: false };

const STEERING: [(Facility, &str); 4] = [
    (
        Facility::Input,
        "ungetc fseek fseeko fsetpos rewind lseek pipe pipe2 socketpair fmemopen tmpfile",
    ),
    (Facility::Environment, "setenv unsetenv putenv clearenv"),
    (Facility::Locale, "setlocale uselocale"),
    (Facility::Buffers, "setbuf setvbuf setbuffer fmemopen open_memstream fopencookie"),
];

impl Library<'_, '_> {
    pub fn note_steering(&mut self, function: &str) {
        if matches!(function, "signal" | "sigaction") {
            self.memory.code.note(
                "a signal handler runs only in a call that sends or waits for a signal".to_owned(),
            );
        }
        for (facility, functions) in STEERING {
            if functions.split(' ').any(|each| each == function) {
                self.steer(facility);
            }
        }
    }

    pub fn steer(&mut self, facility: Facility) {
        self.memory.must_restart |= self.memory.steering.steered.insert(facility);
    }

    pub fn is_steered(&self, facility: Facility) -> bool {
        self.memory.steering.steered.contains(&facility)
    }

    /// Counts the call as a use of the facility, and says whether a run may have another.
    pub fn is_one_use_of_several(&mut self, model: &Model, facility: Facility) -> bool {
        let call = self.memory.occurrence(model.call.expr);
        let users = self.memory.steering.users.entry(facility).or_default();
        self.memory.nodes.has_changed |= users.insert(call);
        users.len() > 1 || self.may_repeat
    }

    /// The origin of a value that the facility gives, and that a counterexample shows as `name`.
    pub fn origin_in(&self, facility: Facility, name: String) -> Origin {
        if !self.is_steered(facility) {
            return Origin::Choice(name);
        }
        let cause = match facility {
            Facility::Input | Facility::Buffers => "input that the program supplies or reads again",
            Facility::Environment => "an environment variable that the program sets or reads again",
            Facility::Random => "random numbers from a fixed or repeated seed",
            Facility::Locale => "the locale",
        };
        Origin::Approximation(cause.to_owned())
    }

    /// A choice of whether the function of this name succeeds.
    pub fn succeeds(&mut self, function: &str) -> Expr {
        self.memory
            .code
            .input(Some(IntType::BOOL), Origin::Choice(format!("{function}() succeeds")))
    }

    /// As [`Library::succeeds`], for a call that needs its descriptor, if it has one, to be valid.
    /// A counterexample shows the choice only if the program looks at it.
    pub fn world_allows(&mut self, model: &Model) -> Expr {
        // A verification task is about its own claims, so no alarm rests on a failure of the system.
        if self.unit.uses_verifier_functions() {
            return and(self.usually_holds(ONE, &model.cause()), has_descriptor(model));
        }
        let choice = self.succeeds(self.unit.function_name(model.id));
        if let Expr::Var(var) = choice {
            self.memory.code.unknowns.optional.insert(var);
        }
        and(choice, has_descriptor(model))
    }

    /// What glibc gives, where a library may give any value that the approximation `any` has.
    pub fn usually(&mut self, usual: Expr, any: Expr) -> Expr {
        choose(self.memory.code.is_unusual(), any, usual)
    }

    /// As [`Library::usually`], for a condition.
    pub fn usually_holds(&mut self, usual: Expr, cause: &str) -> Expr {
        let any = self.memory.code.approximate(Some(IntType::BOOL), cause);
        self.usually(usual, any)
    }

    /// As [`Library::usually`], for a positive `int`. It is dropped if only its sign is used.
    pub fn usually_positive(&mut self, usual: Expr, cause: &str) -> Expr {
        let any = self.memory.code.approximate(Some(MAGNITUDE), cause);
        let less = self.usually(sub(usual, ONE), any);
        let var = self.memory.code.var(TEMPORARY, Some(MAGNITUDE), Role::Hidden);
        self.memory.code.emit_hidden(Op::Assign(var, less));
        add(Expr::Var(var), ONE)
    }

    /// An unknown number from 0 to `most`, or `most` if that is negative.
    pub fn at_most(&mut self, most: Expr, cause: &str) -> Expr {
        let any = self.memory.code.approximate(Some(self.memory.size_type()), cause);
        self.memory.code.pin(fold::min(any, most))
    }

    /// A number from `least` to `most`, of which there must be one.
    pub fn number_between(&mut self, least: Expr, most: Expr, origin: Origin) -> Expr {
        let is_natural = fold::constant(&least).is_some_and(|least| least >= 0);
        let ty = IntType { signed: !is_natural, ..self.memory.size_type() };
        let number = self.memory.code.input(Some(ty), origin);
        let is_inside = and(self.memory.code.le(least, number.clone()), le(number.clone(), most));
        self.memory.code.assume(is_inside);
        number
    }
}

/// Whether the call's file descriptor, if it has one, could be valid.
pub fn has_descriptor(model: &Model) -> Expr {
    model.letters.find('h').map_or(fold::TRUE, |index| le(ZERO, model.int(index)))
}
