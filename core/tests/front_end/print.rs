//! Prints trees as S-expressions. Loads and decays are left out, and `(i32 x)` is a conversion.
//! A predicate's name is followed by the line of its definition.

use squeeze_core::syntax::*;

use crate::fixture::{convert, explain, notes, parse};

pub struct Printer<'a> {
    pub unit: &'a Unit,
    pub function: &'a Function,
}

/// The body of the function `f`.
pub fn body(text: &str) -> String {
    let unit = parse(text);
    assert_eq!(notes(&unit), [""; 0]);
    let function = convert(&unit, "f").unwrap_or_else(|error| panic!("{}", explain(&unit, &error)));
    let printed = Printer { unit: &unit, function }.statement(function.body.as_ref().unwrap());
    printed[1..printed.len() - 1].to_owned()
}

fn join<T>(items: impl IntoIterator<Item = T>, print: impl Fn(T) -> String) -> String {
    items.into_iter().map(print).collect::<Vec<_>>().join(" ")
}

impl Printer<'_> {
    fn local(&self, id: LocalId) -> String {
        let local = &self.function.locals[id.0 as usize];
        if local.is_hidden { format!("<{}>", local.name) } else { local.name.to_string() }
    }

    pub fn ty(&self, ty: &Type) -> String {
        match &ty.kind {
            TypeKind::Void => "void".into(),
            TypeKind::Int(int) => format!("{}{}", if int.signed { 'i' } else { 'u' }, int.bits),
            TypeKind::Float(bytes) => format!("f{}", u32::from(*bytes) * 8),
            TypeKind::Pointer(pointee) => format!("*{}", self.ty(pointee)),
            TypeKind::Array(element, ArrayLength::Fixed(n)) => format!("[{n}]{}", self.ty(element)),
            TypeKind::Array(element, ArrayLength::Variable(n)) => {
                format!("[{}]{}", self.local(*n), self.ty(element))
            }
            TypeKind::Array(element, ArrayLength::Unknown) => format!("[]{}", self.ty(element)),
            TypeKind::Record(_) => "record".into(),
            TypeKind::Function(function) => format!("fn->{}", self.ty(&function.result)),
            TypeKind::Opaque(name) => name.to_string(),
        }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        let list = |head: &str, operands: &[&Expr]| {
            format!("({head} {})", join(operands, |each| self.expr(each)))
        };
        match &expr.kind {
            ExprKind::Local(id) => self.local(*id),
            ExprKind::Global(id) => self.unit.global(*id).unwrap().name.to_string(),
            ExprKind::Function(id) => self.unit.function_name(*id).to_string(),
            ExprKind::String(units) => format!("{units:?}"),
            ExprKind::Deref(pointer) => list("*", &[pointer]),
            ExprKind::Member(record, index) => format!("{}.{index}", self.expr(record)),
            ExprKind::CompoundLiteral(_, initializer) => self.initializer(initializer),
            ExprKind::Int(value) => value.to_string(),
            ExprKind::Float(value) => format!("{value:?}"),
            ExprKind::Null => "null".into(),
            ExprKind::Load(place) | ExprKind::Decay(place) => self.expr(place),
            ExprKind::AddressOf(place) => list("&", &[place]),
            ExprKind::Convert(value) => list(&self.ty(&expr.ty), &[value]),
            ExprKind::Unary(op, a) => list(&format!("{op:?}"), &[a]),
            ExprKind::Binary(op, a, b) => list(&format!("{op:?}"), &[a, b]),
            ExprKind::PointerAdd(a, b) => list("+", &[a, b]),
            ExprKind::PointerSub(a, b) | ExprKind::PointerDifference(a, b) => list("-", &[a, b]),
            ExprKind::And(a, b) => list("&&", &[a, b]),
            ExprKind::Or(a, b) => list("||", &[a, b]),
            ExprKind::Conditional(a, b, c) => list("?", &[a, b, c]),
            ExprKind::Comma(a, b) => list(",", &[a, b]),
            ExprKind::Assign(a, b) => list("=", &[a, b]),
            ExprKind::Update { op, target, is_postfix: true, .. } => {
                list(&format!("post{op:?}"), &[target])
            }
            ExprKind::Update { op, target, value, .. } => {
                list(&format!("{op:?}="), &[target, value])
            }
            ExprKind::Call(callee, arguments) => {
                let callee = match callee {
                    Callee::Direct(id) => self.unit.function_name(*id).to_string(),
                    Callee::Indirect(pointer) => format!("via:{}", self.expr(pointer)),
                };
                format!("{callee}[{}]", join(arguments, |each| self.expr(each)))
            }
            ExprKind::Assert(condition) => list("assert", &[condition]),
            ExprKind::Statements(statements, value) => {
                format!(
                    "({{{}}} {})",
                    join(statements, |each| self.statement(each)),
                    join(value, |value| self.expr(value))
                )
            }
            ExprKind::Arbitrary(what) => format!("<{what}>"),
        }
    }

    pub fn initializer(&self, initializer: &Initializer) -> String {
        let step = |step: &Step| match step {
            Step::Index(index) => format!("[{index}]"),
            Step::Field(index) => format!(".{index}"),
        };
        let item = |item: &InitializerItem| {
            format!("{}={}", item.path.iter().map(step).collect::<String>(), self.expr(&item.value))
        };
        match initializer {
            Initializer::Value(value) => self.expr(value),
            Initializer::List(items) => format!("{{{}}}", join(items, item)),
        }
    }

    pub fn statement(&self, statement: &Statement) -> String {
        let label = |id: &LabelId| &self.function.labels[id.0 as usize];
        match &statement.kind {
            StatementKind::Block(statements) => {
                format!("{{{}}}", join(statements, |each| self.statement(each)))
            }
            StatementKind::Declare(id, value) => {
                let ty = self.ty(&self.function.locals[id.0 as usize].ty);
                format!(
                    "{}:{ty}{};",
                    self.local(*id),
                    join(value, |value| format!("={}", self.initializer(value)))
                )
            }
            StatementKind::Expr(expr) => self.expr(expr),
            StatementKind::If(condition, then, otherwise) => {
                let otherwise =
                    join(otherwise, |otherwise| format!(" {}", self.statement(otherwise)));
                format!("(if {} {}{otherwise})", self.expr(condition), self.statement(then))
            }
            StatementKind::Loop(each) => {
                let mut parts: Vec<_> =
                    each.invariants.iter().map(|clause| self.clause(clause)).collect();
                parts.extend(each.condition.iter().chain(&each.step).map(|expr| self.expr(expr)));
                parts.push(self.statement(&each.body));
                format!("({} {})", self.unit.sources.text(each.keyword), parts.join(" "))
            }
            StatementKind::Switch(value, body) => {
                format!("(switch {} {})", self.expr(value), self.statement(body))
            }
            StatementKind::Case(low, high) => format!("{low}..{high}:"),
            StatementKind::Default => "default:".into(),
            StatementKind::Label(id) => format!("{}:", label(id)),
            StatementKind::Goto(id) => format!("(goto {})", label(id)),
            StatementKind::Break => "break".into(),
            StatementKind::Continue => "continue".into(),
            StatementKind::Return(value) => {
                format!("(return {})", join(value, |value| self.expr(value)))
            }
            StatementKind::Assert(clause) => self.clause(clause),
            StatementKind::UnsupportedAnnotation(error) => format!("@<{}>", error.message),
        }
    }

    pub fn clause(&self, clause: &Clause) -> String {
        match &clause.predicate {
            Ok(term) => format!("@{}", self.term(term)),
            Err(error) => format!("@<{}>", explain(self.unit, error)),
        }
    }

    pub fn term(&self, term: &Term) -> String {
        let list = |head: &str, operands: &[&Term]| {
            format!("({head} {})", join(operands, |each| self.term(each)))
        };
        let ids = |binders: &[Binder]| join(binders, |binder| format!("#{}", binder.id.0));
        match &term.kind {
            TermKind::Int(value) => value.to_string(),
            TermKind::Bool(value) => value.to_string(),
            TermKind::Null => "null".into(),
            TermKind::String(units) => format!("{units:?}"),
            TermKind::Local(id) => self.local(*id),
            TermKind::Global(id) => self.unit.global(*id).unwrap().name.to_string(),
            TermKind::Bound(id) => format!("#{}", id.0),
            TermKind::Result => "result".into(),
            TermKind::Deref(a) => list("*", &[a]),
            TermKind::Member(record, index) => format!("{}.{index}", self.term(record)),
            TermKind::AddressOf(a) => list("&", &[a]),
            TermKind::Decay(a) => self.term(a),
            TermKind::PointerAdd(a, b) => list("+", &[a, b]),
            TermKind::PointerDifference(a, b) => list("-", &[a, b]),
            TermKind::Range(a, b) => {
                format!("{}..{}", join(a, |a| self.term(a)), join(b, |b| self.term(b)))
            }
            TermKind::Cast(a) => list("cast", &[a]),
            TermKind::Unary(op, a) => list(&format!("{op:?}"), &[a]),
            TermKind::Binary(op, a, b) => list(&format!("{op:?}"), &[a, b]),
            TermKind::Connective(op, a, b) => list(&format!("{op:?}"), &[a, b]),
            TermKind::Conditional(a, b, c) => list("?", &[a, b, c]),
            TermKind::Forall(binders, body) => list(&format!("forall {}", ids(binders)), &[body]),
            TermKind::Exists(binders, body) => list(&format!("exists {}", ids(binders)), &[body]),
            TermKind::Let(binder, a, b) => list(&format!("let #{}", binder.id.0), &[a, b]),
            TermKind::At(a, label) => list(&format!("{label:?}"), &[a]),
            TermKind::Valid(a) => list("valid", &[a]),
            TermKind::ValidRead(a) => list("readable", &[a]),
            TermKind::Separated(all) => {
                format!("(separated {})", join(all, |each| self.term(each)))
            }
            TermKind::Fold { fold, low, high, binder, body } => {
                list(&format!("{fold:?} #{}", binder.id.0), &[low, high, body])
            }
            TermKind::Abs(a) => list("abs", &[a]),
            TermKind::Min(a, b) => list("min", &[a, b]),
            TermKind::Max(a, b) => list("max", &[a, b]),
            TermKind::Apply(id, labels, arguments) => {
                let definition = self.unit.logic(*id).unwrap();
                let line = self.unit.sources.file(definition.span.file).text
                    [..definition.span.start as usize]
                    .lines()
                    .count();
                format!(
                    "({}/{line}{labels:?} {})",
                    definition.name,
                    join(arguments, |each| self.term(each))
                )
            }
        }
    }
}
