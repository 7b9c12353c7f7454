//! The preconditions that the user wrote: assumed inside a function, and checked at its calls.

use super::Site;
use crate::contract::opening::{Claims, condition_of, opening_conditions};
use crate::contract::shape::byte_type;
use crate::contract::wording::quote;
use crate::contract::{Requirement, requirements};
use crate::lower::acsl::Moment;
use crate::lower::acsl::stance::Polarity;
use crate::lower::c::Lowerer;
use crate::lower::emit::checks::Mode;
use crate::lower::emit::fold::{conjuncts, not, or};
use crate::lower::lowered::Result;
use crate::lower::memory::bounds::Access;
use crate::lower::memory::pointer::{Target, Value};
use crate::program::{CheckId, CheckKind, Op};
use crate::source::Span;
use crate::syntax::walk::{has_effects, parameters};
use crate::syntax::{Expr, Function, LocalId, Unsupported};

/// Assumes the verified function's preconditions, and marks their end.
pub fn assume_preconditions(lowerer: &mut Lowerer) -> Result<()> {
    assume_requirements(lowerer);
    let conditions = take_opening(lowerer, Claims::All);
    // `strlen` is a loop, and so must stand after the mark.
    let plain = conditions.iter().take_while(|condition| !has_effects(condition)).count();
    conditions[..plain].iter().try_for_each(|condition| assume_opening(lowerer, condition))?;
    lowerer.memory.code.emit_hidden(Op::Begin);
    conditions[plain..].iter().try_for_each(|condition| assume_opening(lowerer, condition))
}

/// The conditions that open the current function's body, which is then lowered without them.
fn take_opening<'a>(lowerer: &mut Lowerer<'a>, claims: Claims) -> Vec<&'a Expr> {
    let opening = opening_conditions(lowerer.unit, lowerer.memory.function(), claims);
    lowerer.leave_out(opening.clone());
    opening.into_iter().filter_map(condition_of).collect()
}

fn assume_opening<'a>(lowerer: &mut Lowerer<'a>, condition: &'a Expr) -> Result<()> {
    let holds = lowerer.in_mode(Mode::Merge(None), |lowerer| lowerer.claim(condition))?;
    let code = &mut lowerer.memory.code;
    conjuncts(holds).into_iter().for_each(|conjunct| code.assume(conjunct));
    code.note(format!("{} holds on entry", quote(lowerer.unit, condition.span)));
    Ok(())
}

/// Assumes the `requires` clauses. One that is not understood may exclude any input, so no run is
/// then a counterexample.
fn assume_requirements(lowerer: &mut Lowerer) {
    let Some(contract) = &lowerer.memory.function().contract else { return };
    let mut errors = contract.errors.clone();
    for Requirement { clause, assumes } in requirements(contract) {
        for part in
            lowerer.acsl().clause_parts(clause, Moment::InPlace, assumes, Polarity::Hypothesis)
        {
            match part {
                Ok(holds) => lowerer.memory.code.assume(holds),
                Err(error) => errors.push(error),
            }
        }
        if let Ok(term) = &clause.predicate {
            let when = if assumes.is_empty() { "" } else { ", in its behavior" };
            lowerer
                .memory
                .code
                .note(format!("{} holds on entry{when}", quote(lowerer.unit, term.span)));
        }
    }
    lowerer.note_unchecked(&contract.unchecked);
    if !errors.is_empty() {
        let doubt = lowerer.memory.code.doubt("a clause that is not understood");
        lowerer.memory.code.assume(doubt);
    }
    errors.into_iter().for_each(|error| lowerer.report(CheckKind::Requires, error));
}

impl Site<'_, '_> {
    /// Checks the callee's preconditions. Returns whether all were understood.
    pub(super) fn check_preconditions(&mut self) -> Result<bool> {
        let mut errors = Vec::new();
        if let Some(contract) = &self.memory().function().contract {
            errors.clone_from(&contract.errors);
            requirements(contract)
                .for_each(|requirement| errors.extend(self.check_requirement(requirement)));
        }
        self.check_opening()?;
        if self.code().ledger.mode != Mode::Merge(None) {
            let (name, span) = (self.name(), self.call.expr.span);
            for error in &errors {
                let message = format!("a clause of `{name}` is not checked: {}", error.message);
                self.code().skip(CheckKind::Requires, span, message);
            }
        }
        Ok(errors.is_empty())
    }

    /// Checks one `requires` clause, and gives the parts of it that are not understood.
    fn check_requirement(
        &mut self,
        Requirement { clause, assumes }: Requirement,
    ) -> Vec<Unsupported> {
        let span = clause.predicate.as_ref().map_or(clause.span, |term| term.span);
        let (parts, is_guessed) = self.measuring(|site| {
            site.lowerer.acsl().clause_parts(clause, Moment::InPlace, assumes, Polarity::Goal)
        });
        let mut errors = Vec::new();
        for part in parts {
            match part {
                Ok(holds) => {
                    let check = self.declare_precondition(span);
                    self.code().blame_guess(check.filter(|_| is_guessed));
                    self.code().enforce(check, holds);
                }
                Err(error) => errors.push(error),
            }
        }
        errors
    }

    /// Runs `work`, and says whether it read a guessed length, which may be to blame for a failure.
    fn measuring<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let earlier = std::mem::take(&mut self.memory().pass.measured);
        let result = work(self);
        let memory = self.memory();
        let is_guessed = memory.pass.measured.iter().any(|&node| memory.is_guessed(node));
        memory.pass.measured.extend(earlier);
        (result, is_guessed)
    }

    fn check_opening(&mut self) -> Result<()> {
        let is_whole_program = self.lowerer.is_whole_program;
        // In a whole program an assertion stays one, unless `requires` checks take it over.
        if is_whole_program && !self.code().is_on(CheckKind::Requires) {
            return Ok(());
        }
        let claims = if is_whole_program { Claims::Assertions } else { Claims::All };
        for condition in take_opening(self.lowerer, claims) {
            let check = self.declare_precondition(condition.span);
            let holds =
                self.lowerer.in_mode(Mode::Merge(check), |lowerer| lowerer.claim(condition))?;
            self.code().enforce(check, holds);
        }
        Ok(())
    }

    /// The check, at this call, of the precondition that is written at `span`.
    fn declare_precondition(&mut self, span: Span) -> Option<CheckId> {
        let text = quote(self.lowerer.unit, span);
        self.declare(format!("the precondition {text} of `{}` may not hold", self.name()))
    }

    /// A `requires` check at this call.
    pub(super) fn declare(&mut self, message: String) -> Option<CheckId> {
        let span = self.call.expr.span;
        self.code().declare(CheckKind::Requires, span, message)
    }

    /// Checks the arguments that a `nonnull` attribute covers.
    pub(super) fn check_declared_non_null(&mut self, function: &Function) {
        for (index, (parameter, value)) in
            function.parameters.iter().zip(&self.call.values).enumerate()
        {
            if let Value::Pointer(pointer) = value
                && parameter.is_nonnull
                && pointer.targets().contains(&Target::Null)
            {
                let message =
                    format!("argument {} may be null, which `{}` forbids", index + 1, self.name());
                let check = self.declare(message);
                self.code().enforce(check, not(pointer.is(Target::Null)));
            }
        }
    }

    /// Checks the lengths that the callee's parameters are declared with.
    pub(super) fn check_declared_lengths(&mut self) -> Result<()> {
        let (function, bytes) = (self.memory().function(), byte_type());
        for (id, parameter) in parameters(function).zip(&function.parameters) {
            let length = match (
                &parameter.declared_length,
                parameter.access.and_then(|access| access.length),
            ) {
                (Some(length), _) => self.lowerer.value(length)?,
                (None, Some(index)) if index < function.parameters.len() => {
                    self.memory().parameter(LocalId(index as u32))
                }
                _ => continue,
            };
            let element = function.locals[id.0 as usize].ty.pointee();
            let (Value::Int(count), Some(ty)) = (length, element) else { continue };
            let pointer = self.memory().parameter(id).pointer();
            let is_write = parameter.access.is_some_and(|access| access.writes);
            let access = Access { ty: if ty.is_void() { &bytes } else { ty }, count, is_write };
            let mut holds = self.memory().is_accessible(&pointer, &access);
            if !parameter.is_static && !parameter.is_nonnull {
                holds = or(pointer.is(Target::Null), holds);
            }
            let check = self.declare(format!(
                "argument {} may be shorter than `{}` declares",
                id.0 + 1,
                function.name
            ));
            let is_guessed = self.memory().rests_on_guess(&pointer);
            self.code().blame_guess(check.filter(|_| is_guessed));
            self.code().enforce(check, holds);
        }
        Ok(())
    }
}
