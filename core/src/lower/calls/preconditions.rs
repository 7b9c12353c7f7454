//! The preconditions that the user wrote: assumed inside a function, and checked at its calls.

use super::Site;
use crate::contract::opening::{Claims, condition_of, opening_conditions};
use crate::contract::path::{Hop, Path, Root};
use crate::contract::shape::byte_type;
use crate::contract::wording::quote;
use crate::contract::{Requirement, requirements};
use crate::lower::acsl::Moment;
use crate::lower::acsl::stance::Polarity;
use crate::lower::c::Lowerer;
use crate::lower::emit::checks::Mode;
use crate::lower::emit::fold::{TRUE, and, conjuncts, implies, not, or};
use crate::lower::lowered::Result;
use crate::lower::memory::bounds::Access;
use crate::lower::memory::pointer::{Target, Value};
use crate::program;
use crate::program::{CheckId, CheckKind, Op, UNTRACKED};
use crate::source::Span;
use crate::syntax::walk::{has_effects, parameters};
use crate::syntax::{Expr, Function, LocalId, Parameter, Unsupported};

/// Assumes the verified function's preconditions, and marks their end unless the program
/// `has_begun`.
pub fn assume_preconditions(lowerer: &mut Lowerer, has_begun: bool) -> Result<()> {
    assume_requirements(lowerer);
    assume_static_lengths(lowerer)?;
    let conditions = take_opening(lowerer, Claims::All);
    // `strlen` is a loop, and so must stand after the mark.
    let plain = conditions.iter().take_while(|condition| !has_effects(condition)).count();
    conditions[..plain].iter().try_for_each(|condition| assume_opening(lowerer, condition))?;
    if !has_begun {
        lowerer.memory.code.emit_hidden(Op::Begin);
    }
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
pub fn assume_requirements(lowerer: &mut Lowerer) {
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

/// Assumes each `a[static n]` whose run has its shape from a `\valid`.
fn assume_static_lengths(lowerer: &mut Lowerer) -> Result<()> {
    let function = lowerer.memory.function();
    for (id, parameter) in parameters(function).zip(&function.parameters) {
        let run = Path::new(Root::Parameter(id)).then(Hop::Deref);
        if parameter.is_static
            && lowerer.memory.draft.shapes.is_stated(&run)
            && let Some(holds) =
                lowerer.in_mode(Mode::Merge(None), |lowerer| has_declared_length(lowerer, id))?
        {
            lowerer.memory.code.assume(holds);
        }
    }
    Ok(())
}

/// Whether a parameter of the current function is as long as it is declared, if it is declared so.
fn has_declared_length(lowerer: &mut Lowerer, id: LocalId) -> Result<Option<program::Expr>> {
    let (function, bytes) = (lowerer.memory.function(), byte_type());
    let parameter = &function.parameters[id.0 as usize];
    let length =
        match (&parameter.declared_length, parameter.access.and_then(|access| access.length)) {
            (Some(length), _) => lowerer.value(length)?,
            (None, Some(index)) if index < function.parameters.len() => {
                lowerer.memory.parameter(LocalId(index as u32))
            }
            _ => return Ok(None),
        };
    let (Value::Int(count), Some(ty)) = (length, function.locals[id.0 as usize].ty.pointee())
    else {
        return Ok(None);
    };
    let pointer = lowerer.memory.parameter(id).pointer();
    let is_write = parameter.access.is_some_and(|access| access.writes);
    let access = Access { ty: if ty.is_void() { &bytes } else { ty }, count, is_write };
    let holds = lowerer.memory.is_accessible(&pointer, &access);
    let may_be_null = !parameter.is_static && !parameter.is_nonnull;
    Ok(Some(if may_be_null { or(pointer.is(Target::Null), holds) } else { holds }))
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
            let (Value::Pointer(pointer), true) = (value, parameter.is_nonnull) else { continue };
            let mut holds = not(pointer.is(Target::Null));
            if pointer.targets().contains(&Target::Unknown) {
                let doubt = self.code().doubt(UNTRACKED);
                holds = and(holds, implies(pointer.is(Target::Unknown), doubt));
            }
            if holds != TRUE {
                let check = self.declare(format!(
                    "argument {} may be null, which `{}` forbids",
                    index + 1,
                    self.name()
                ));
                self.code().enforce(check, holds);
            }
        }
    }

    /// Checks the lengths that the callee's parameters are declared with, for those that `is_wanted` accepts.
    pub(super) fn check_declared_lengths(
        &mut self,
        is_wanted: fn(&Parameter) -> bool,
    ) -> Result<()> {
        let function = self.memory().function();
        for id in parameters(function).filter(|id| is_wanted(&function.parameters[id.0 as usize])) {
            let (holds, is_guessed) = self.measuring(|site| has_declared_length(site.lowerer, id));
            let Some(holds) = holds? else { continue };
            let check = self.declare(format!(
                "argument {} may be shorter than `{}` declares",
                id.0 + 1,
                function.name
            ));
            self.code().blame_guess(check.filter(|_| is_guessed));
            self.code().enforce(check, holds);
        }
        Ok(())
    }
}
