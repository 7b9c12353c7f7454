//! Converts calls, of built-in and undeclared functions too.

use std::sync::Arc;

use super::Converter;
use super::atomic::is_atomic_built_in;
use super::conversion::{mismatch, wrap};
use super::sequence::Sequence;
use crate::source::{Span, Token};
use crate::syntax::Result;
use crate::syntax::errors::opaque;
use crate::syntax::grammar::{Node, Shape};
use crate::syntax::tables::{Entity, FunctionDeclaration, lock};
use crate::syntax::tree::*;
use crate::syntax::walk::{Part, is_effect};

/// Calls that can return twice, which no later stage models.
const RETURNING_TWICE: [&str; 5] = ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "vfork"];

/// The starts of the names of built-in functions for which an unknown function that returns `int`
/// is a true model.
const INT_BUILT_INS: [&str; 6] = ["clz", "ctz", "clrsb", "ffs", "parity", "popcount"];

/// Functions to which a compiler gives their own type, which is not `int`, where they are called
/// undeclared. Those of `<math.h>` and `<complex.h>` also have forms that end in `f` and `l`.
const TYPED_BY_COMPILER: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh \
    erf erfc exp exp2 expm1 fabs fdim floor fma fmax fmin fmod frexp hypot ldexp lgamma llrint \
    llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter pow remainder rint \
    round scalbn sin sinh sqrt tan tanh tgamma trunc aligned_alloc fwrite imaxabs index rindex \
    stpncpy strftime exp10 pow10 nexttoward remquo scalb scalbln significand drem gamma j0 j1 jn y0 y1 \
    yn cabs cacos cacosh carg casin casinh catan catanh ccos ccosh cexp cimag clog conj cpow cproj \
    creal csin csinh csqrt ctan ctanh towlower towupper gettext dgettext dcgettext strfmon";

/// Functions that are not ISO C, and that GCC therefore knows only in its own dialects.
const GNU_ONLY: [&str; 7] =
    ["alloca", "bzero", "mempcpy", "stpcpy", "strdup", "strndup", "strnlen"];

fn is_typed_by_compiler(name: &str) -> bool {
    let stem = name.strip_suffix(['f', 'l']).unwrap_or(name);
    TYPED_BY_COMPILER.split(' ').any(|each| each == name || each == stem)
}

impl Converter<'_> {
    pub(super) fn call(&mut self, callee: &Node, arguments: &[Node], span: Span) -> Result<Expr> {
        if self.is_ghost {
            return Err(Unsupported::new(span, "a call is not supported in ghost code"));
        }
        let first = self.cursor(&callee.tokens).peek();
        let is_name = callee.shape == Shape::Atom && callee.tokens.len() == 1 && first.is_word();
        let name = is_name.then_some(first);
        if let Some(name) = name
            && let Some(expr) = self.intrinsic(name, arguments, span)?
        {
            return Ok(Expr { span, ..expr });
        }
        let callee = match name.map(|name| self.library_function(name)).transpose()?.flatten() {
            Some(id) => Callee::Direct(id),
            None => callee_of(self.value(callee)?),
        };
        let arguments = arguments.iter().map(|argument| self.value(argument));
        let arguments = arguments.collect::<Result<_>>()?;
        self.typed_call(callee, arguments, span)
    }

    /// A call through a pointer to a function, of values that are not yet converted.
    pub(super) fn call_with(
        &self,
        pointer: Expr,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        self.typed_call(callee_of(pointer), arguments, span)
    }

    fn typed_call(&self, callee: Callee, arguments: Vec<Expr>, span: Span) -> Result<Expr> {
        if let Callee::Direct(id) = callee {
            let declarations = lock(&self.tables.function(id).declarations);
            for declaration in [&declarations.all[0], declarations.principal()] {
                self.refuse_attributes(&declaration.attributes, &["returns_twice"])?;
            }
        }
        let ty = match &callee {
            Callee::Direct(id) => self.tables.function(*id).ty(),
            Callee::Indirect(pointer) => match pointer.ty.pointee().map(|pointee| &pointee.kind) {
                Some(TypeKind::Function(ty)) => ty.clone(),
                _ => return Err(mismatch(pointer, "a function")),
            },
        };
        if let TypeKind::Opaque(name) = &ty.result.kind {
            return Err(opaque(name, span));
        }
        let arguments = self.arguments(&ty, arguments, span)?;
        Ok(Expr { kind: ExprKind::Call(callee, arguments), ty: ty.result.clone(), span })
    }

    fn arguments(&self, ty: &FunctionType, values: Vec<Expr>, span: Span) -> Result<Vec<Expr>> {
        let parameters = ty.parameters.as_deref().unwrap_or_default();
        let takes_more = ty.is_variadic || ty.parameters.is_none();
        if values.len() < parameters.len() || values.len() > parameters.len() && !takes_more {
            let message = format!(
                "this call has {} argument(s), and the function takes {}",
                values.len(),
                parameters.len()
            );
            return Err(Unsupported::new(span, message));
        }
        let mut arguments = Vec::with_capacity(values.len());
        for (index, value) in values.into_iter().enumerate() {
            arguments.push(match (parameters.get(index), &value.ty.kind) {
                // The argument's type knows the row lengths that the prototype has forgotten.
                (Some(parameter), TypeKind::Pointer(_)) if has_forgotten_length(parameter) => value,
                (Some(parameter), _) => self.convert(value, parameter)?,
                (None, TypeKind::Void) => return Err(mismatch(&value, "a value")),
                (None, TypeKind::Float(4)) => self.convert(value, &self.tables.double().into())?,
                (None, _) => self.promote_to_standard_type(value)?,
            });
        }
        Ok(arguments)
    }

    /// Converts what is written as a call but is none.
    fn intrinsic(&mut self, name: Token, arguments: &[Node], span: Span) -> Result<Option<Expr>> {
        let is_library = match self.lookup(name.symbol) {
            Some(Entity::Function(id)) => !self.tables.function(*id).has_body(),
            other => other.is_none(),
        };
        Ok(Some(match (&**self.tables.name(name), arguments) {
            _ if !is_library => return Ok(None),
            ("__squeeze_assert" | "assert", [condition]) => {
                wrap(self.condition(condition)?, TypeKind::Void.into(), ExprKind::Assert)
            }
            ("__squeeze_assert_without_effects", [condition]) => {
                self.assertion_without_effects(name, condition)?
            }
            ("__builtin_expect", [value, _]) => self.hinted(
                value,
                &self.tables.integer(Rank::Long, true).into(),
                &arguments[1..],
                span,
            )?,
            ("__builtin_assume_aligned", [pointer, hints @ ..]) => {
                self.hinted(pointer, &Type::from(TypeKind::Void).pointer_to(), hints, span)?
            }
            ("__builtin_constant_p", [operand]) => {
                let operand = self.unevaluated(operand)?;
                let kind = match self.tables.constant(&operand) {
                    Some(_) => ExprKind::Int(1),
                    None => ExprKind::Arbitrary("what the optimiser knows"),
                };
                Expr { kind, ty: self.tables.int().into(), span }
            }
            ("__builtin_choose_expr", [condition, then, otherwise]) => {
                let chosen = if self.constant(&condition.tokens)? != 0 { then } else { otherwise };
                self.expression(chosen)?
            }
            (name, _) if is_atomic_built_in(name) => self.atomic(name, arguments, span)?,
            (name, _) if RETURNING_TWICE.contains(&name) => {
                return Err(Unsupported::new(
                    span,
                    format!("`{}` is not supported", name.trim_start_matches('_')),
                ));
            }
            _ => return Ok(None),
        }))
    }

    /// A value that comes with hints to the optimiser.
    fn hinted(&mut self, value: &Node, ty: &Type, hints: &[Node], span: Span) -> Result<Expr> {
        let value = self.value(value)?;
        let value = self.convert(value, ty)?;
        let mut sequence = Sequence::new(span);
        for hint in hints {
            if self.may_have_effects(&hint.tokens) {
                sequence.drop_operand(self.value(hint)?);
            }
        }
        let value =
            if sequence.is_empty() { value } else { self.keep_operand(&mut sequence, value)? };
        Ok(self.finish(sequence, Some(value)))
    }

    /// An assertion under `NDEBUG`. If it could change anything, it is checked on a run of its own,
    /// which then ends: `chosen() ? (assert(c), __builtin_trap()) : (void)0`.
    fn assertion_without_effects(&mut self, name: Token, condition: &Node) -> Result<Expr> {
        let (span, void) = (name.span, Type::from(TypeKind::Void));
        let condition = self.condition(condition)?;
        let measures =
            self.file_function("strlen").filter(|&id| !self.tables.function(id).has_body());
        let has_effects = Part::Expr(&condition).any_expr(|kind| match kind {
            ExprKind::Call(Callee::Direct(id), _) => Some(*id) != measures,
            other => is_effect(other),
        });
        let assertion = wrap(condition, void.clone(), ExprKind::Assert);
        if !has_effects {
            return Ok(assertion);
        }
        let expr = |kind, ty: &Type| Box::new(Expr { kind, ty: ty.clone(), span });
        let call = |function| self.prelude_call(function, Vec::new(), span).map(Box::new);
        let assertion = Box::new(Expr { span, ..assertion });
        let checked = expr(ExprKind::Comma(assertion, call("__builtin_trap")?), &void);
        let skipped =
            expr(ExprKind::Convert(expr(ExprKind::Int(0), &self.tables.int().into())), &void);
        Ok(*expr(ExprKind::Conditional(call("__squeeze_runs_assertion")?, checked, skipped), &void))
    }

    /// Resolves a built-in or undeclared function. `None` leaves the name to the usual rules.
    fn library_function(&mut self, name: Token) -> Result<Option<FunctionId>> {
        let spelling = self.tables.name(name);
        let find = |spelling: &str| self.file_function(spelling);
        let built_in = spelling.strip_prefix("__builtin_");
        if let Some(id) = built_in.and_then(find) {
            return Ok(Some(id));
        }
        if self.lookup(name.symbol).is_some() {
            return Ok(None);
        }
        if self.tables.dialect.is_strict() && GNU_ONLY.contains(&&**spelling) {
            return Err(self.undeclared(name));
        }
        if let Some(id) = find(&format!("__builtin_{spelling}")) {
            return Ok(Some(id));
        }
        let returns_int = |rest: &str| {
            rest.ends_with("_overflow") || INT_BUILT_INS.iter().any(|start| rest.starts_with(start))
        };
        if built_in.is_some_and(|rest| !returns_int(rest)) {
            return Err(Unsupported::new(name.span, format!("`{spelling}` is not supported")));
        }
        // The missing header may make it a macro that assigns or jumps, or give it another type.
        let text = &self.tables.text;
        let may_be_declared = text.has_missing_header || text.sources.has_fallback_header();
        if (may_be_declared || is_typed_by_compiler(spelling))
            && built_in.is_none()
            && !spelling.starts_with("__VERIFIER_")
        {
            return Err(self.undeclared(name));
        }
        let ty = Arc::new(FunctionType {
            result: self.tables.int().into(),
            parameters: None,
            is_variadic: false,
        });
        let id = self.tables.function_in_block(FunctionDeclaration::bare(name, ty));
        if self.file.is_some() {
            self.scopes[0].names.insert(name.symbol, Entity::Function(id));
        }
        Ok(Some(id))
    }

    pub(super) fn file_function(&self, spelling: &str) -> Option<FunctionId> {
        let symbol = self.tables.text.symbols.find(spelling)?;
        match self.file_scope().names.get(&symbol)? {
            Entity::Function(id) => Some(*id),
            _ => None,
        }
    }
}

fn callee_of(pointer: Expr) -> Callee {
    match &pointer.kind {
        ExprKind::AddressOf(place) if let ExprKind::Function(id) = place.kind => Callee::Direct(id),
        _ => Callee::Indirect(Box::new(pointer)),
    }
}

fn has_forgotten_length(ty: &Type) -> bool {
    matches!(ty.kind, TypeKind::Array(_, ArrayLength::Unknown))
        || ty.element().is_some_and(has_forgotten_length)
}
