//! All the code that calls of some functions may run, if it can run natively with nothing else
//! than the linked files.

use std::collections::HashSet;

use squeeze_core::source::Span;
use squeeze_core::syntax::{
    Callee, Expr, ExprKind, FunctionId, Global, Part, StatementKind, Type, TypeKind, Unit,
};

/// They link with no flag, do nothing but print, and have their accesses checked by the sanitizers.
const LIBRARY: [&str; 29] = [
    "abort", "abs", "calloc", "exit", "expect", "fprintf", "free", "labs", "malloc", "memchr",
    "memcmp", "memcpy", "memmove", "memset", "printf", "putchar", "puts", "realloc", "snprintf",
    "sprintf", "strcat", "strchr", "strcmp", "strcpy", "strdup", "strlen", "strncat", "strncmp",
    "strncpy",
];

pub struct Reach<'a> {
    pub unit: &'a Unit,
    pub expressions: Vec<&'a Expr>,
    /// Those that are whole statements.
    pub discarded: Vec<&'a Expr>,
    /// The variables that another function could set: no static local is among them.
    pub globals: Vec<&'a Global>,
    /// It uses what the unit's linked files define.
    pub needs_other_files: bool,
}

impl<'a> Reach<'a> {
    /// `None` if it calls through a pointer, or uses what neither the project nor [`LIBRARY`] defines.
    pub fn of(unit: &'a Unit, roots: &[FunctionId]) -> Option<Reach<'a>> {
        let mut reach = Reach {
            unit,
            expressions: Vec::new(),
            discarded: Vec::new(),
            globals: Vec::new(),
            needs_other_files: false,
        };
        let (mut bodies, mut entered) = (Vec::new(), HashSet::new());
        for &root in roots.iter().filter(|&&root| entered.insert(root)) {
            bodies.push(unit.function(root).ok()?.body.as_ref()?);
        }
        let mut pending: Vec<_> = bodies.iter().copied().map(Part::Statement).collect();
        while let Some(part) = pending.pop() {
            pending.extend(part.parts());
            let expr = match part {
                Part::Expr(expr) => expr,
                Part::Statement(statement) => {
                    if let StatementKind::Expr(value) = &statement.kind {
                        reach.discarded.push(value);
                    }
                    continue;
                }
            };
            reach.expressions.push(expr);
            match expr.kind {
                ExprKind::Call(Callee::Indirect(_), _) => return None,
                ExprKind::Call(Callee::Direct(id), _) | ExprKind::Function(id) => {
                    let name = unit.function_name(id);
                    if !unit.has_body(id) && !is_in_library(name) {
                        return None;
                    }
                    if unit.has_body(id) && entered.insert(id) {
                        reach.needs_other_files |= unit.is_linked_function(id);
                        let body = unit.function(id).ok()?.body.as_ref()?;
                        bodies.push(body);
                        pending.push(Part::Statement(body));
                    }
                }
                ExprKind::Global(id) if unit.is_linked_global(id) => {
                    // The reproducer may be unable to name it, so it must need no setting.
                    if !is_constant(&unit.global(id).ok()?.ty) {
                        return None;
                    }
                    reach.needs_other_files = true;
                }
                ExprKind::Global(id) => reach.add_global(unit.global(id).ok()?)?,
                _ => {}
            }
        }
        reach.globals.retain(|global| !bodies.iter().any(|body| covers(body.span, global.span)));
        (!reach.needs_other_files || unit.is_complete_program()).then_some(reach)
    }

    fn add_global(&mut self, global: &'a Global) -> Option<()> {
        if !global.is_defined {
            return matches!(&*global.name, "stdout" | "stderr").then_some(());
        }
        if !self.globals.iter().any(|known| std::ptr::eq(*known, global)) {
            self.globals.push(global);
        }
        Some(())
    }

    /// Whether it may take an untyped block, other than a new one, for more than bytes.
    pub fn gives_void_a_type(&self) -> bool {
        self.expressions.iter().any(|expr| {
            let ExprKind::Convert(operand) = &expr.kind else { return false };
            let (Some(from), Some(to)) = (operand.ty.pointee(), expr.ty.pointee()) else {
                return false;
            };
            let is_given = !matches!(operand.kind, ExprKind::Call(..) | ExprKind::Null);
            is_given && from.is_void() && self.unit.size_of(to) != Some(1)
        })
    }
}

fn is_constant(ty: &Type) -> bool {
    match &ty.kind {
        TypeKind::Array(element, _) => is_constant(element),
        _ => ty.is_const && !ty.is_volatile,
    }
}

fn is_in_library(name: &str) -> bool {
    LIBRARY.contains(&name.strip_prefix("__builtin_").unwrap_or(name))
}

pub fn covers(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}
