//! Copies a linked file's typed C and ACSL, with the unit's ids and spans in place of its own.

use std::sync::Arc;

use super::LinkedFile;
use crate::source::Span;
use crate::syntax::tables::{Tables, lock};
use crate::syntax::tree::*;

impl LinkedFile {
    pub fn span(&self, span: Span) -> Span {
        Span { file: self.files[span.file.0 as usize], ..span }
    }

    pub fn error(&self, error: Unsupported) -> Unsupported {
        Unsupported { span: self.span(error.span), ..error }
    }

    pub fn ty(&self, ty: &Type) -> Type {
        let kind = match &ty.kind {
            TypeKind::Pointer(pointee) => TypeKind::Pointer(Arc::new(self.ty(pointee))),
            TypeKind::Array(element, length) => {
                TypeKind::Array(Arc::new(self.ty(element)), *length)
            }
            TypeKind::Record(id) => TypeKind::Record(self.records[id.0 as usize]),
            TypeKind::Function(function) => TypeKind::Function(self.function_type(function)),
            TypeKind::Void | TypeKind::Int(_) | TypeKind::Float(_) | TypeKind::Opaque(_) => {
                ty.kind.clone()
            }
        };
        // An enum is known by a token of its own file.
        Type { kind, nuances: Nuances { enumeration: None, ..ty.nuances }, ..*ty }
    }

    pub fn function_type(&self, ty: &FunctionType) -> Arc<FunctionType> {
        let each = |types: &Vec<Type>| types.iter().map(|ty| self.ty(ty)).collect();
        Arc::new(FunctionType {
            result: self.ty(&ty.result),
            parameters: ty.parameters.as_ref().map(each),
            is_variadic: ty.is_variadic,
        })
    }
}

/// The patterns name every field, so that a new one cannot be forgotten here.
pub struct Import<'a> {
    pub file: &'a LinkedFile,
    pub tables: &'a Tables,
}

impl Import<'_> {
    pub fn function(&self, function: &Function) -> Function {
        let mut copy = function.clone();
        let Function {
            name: _,
            name_span,
            result,
            parameters,
            sizes,
            locals,
            labels: _,
            attributes: _,
            contract,
            body,
            squeezers,
        } = &mut copy;
        self.span(name_span);
        self.ty(result);
        let lengths = parameters.iter_mut().flat_map(|parameter| &mut parameter.declared_length);
        lengths.chain(sizes.iter_mut().map(|(_, size)| size)).for_each(|it| self.expr(it));
        for Local { name: _, ty, span, is_hidden: _ } in locals {
            self.ty(ty);
            self.span(span);
        }
        contract.iter_mut().for_each(|it| self.contract(it));
        body.iter_mut().for_each(|it| self.statement(it));
        squeezers.iter_mut().for_each(|it| self.span(&mut it.span));
        copy
    }

    pub fn global(&self, global: &Global) -> Global {
        let mut copy = global.clone();
        let Global { name: _, ty, span, is_defined: _, initializer } = &mut copy;
        self.ty(ty);
        self.span(span);
        initializer.iter_mut().for_each(|it| self.fallible(it, Self::initializer));
        copy
    }

    pub fn logic_definition(&self, definition: &LogicDefinition) -> LogicDefinition {
        let mut copy = definition.clone();
        let LogicDefinition { name: _, span, labels: _, parameters, result, body } = &mut copy;
        self.span(span);
        parameters.iter_mut().for_each(|it| self.logic_type(&mut it.ty));
        self.logic_type(result);
        self.fallible(body, Self::term);
        copy
    }

    fn span(&self, span: &mut Span) {
        *span = self.file.span(*span);
    }

    fn ty(&self, ty: &mut Type) {
        *ty = self.file.ty(ty);
    }

    fn fallible<T>(&self, result: &mut Result<T, Unsupported>, import: impl Fn(&Self, &mut T)) {
        match result {
            Ok(value) => import(self, value),
            Err(error) => self.span(&mut error.span),
        }
    }

    /// `ty` is the type of the place, which gains the length that only another file gives.
    fn global_id(&self, id: &mut GlobalId, ty: Option<&mut Type>) {
        *id = self.file.globals[id.0 as usize];
        if let Some(ty) = ty.filter(|ty| super::globals::is_unsized(ty)) {
            *ty = lock(&self.tables.global(*id).declared).ty.clone();
        }
    }

    fn initializer(&self, initializer: &mut Initializer) {
        match initializer {
            Initializer::Value(value) => self.expr(value),
            Initializer::List(items) => items.iter_mut().for_each(|it| self.expr(&mut it.value)),
        }
    }

    fn expr(&self, Expr { kind, ty, span }: &mut Expr) {
        use ExprKind::*;
        self.ty(ty);
        self.span(span);
        match kind {
            Local(_) | Int(_) | Float(_) | Null | Arbitrary(_) | String(_) => {}
            Global(id) => self.global_id(id, Some(ty)),
            Function(id) => *id = self.file.functions[id.0 as usize],
            Deref(a)
            | Member(a, _)
            | Load(a)
            | AddressOf(a)
            | Decay(a)
            | Convert(a)
            | Unary(_, a)
            | Assert(a) => self.expr(a),
            Binary(_, a, b)
            | PointerAdd(a, b)
            | PointerSub(a, b)
            | PointerDifference(a, b)
            | And(a, b)
            | Or(a, b)
            | Comma(a, b)
            | Assign(a, b) => [a, b].into_iter().for_each(|it| self.expr(it)),
            Conditional(a, b, c) => [a, b, c].into_iter().for_each(|it| self.expr(it)),
            CompoundLiteral(_, initializer) => self.initializer(initializer),
            Update { op: _, target, value, operation_type, is_postfix: _ } => {
                self.expr(target);
                self.expr(value);
                self.ty(operation_type);
            }
            Call(callee, arguments) => {
                match callee {
                    Callee::Direct(id) => *id = self.file.functions[id.0 as usize],
                    Callee::Indirect(pointer) => self.expr(pointer),
                }
                arguments.iter_mut().for_each(|it| self.expr(it));
            }
            Statements(statements, value) => {
                statements.iter_mut().for_each(|it| self.statement(it));
                value.iter_mut().for_each(|it| self.expr(it));
            }
        }
    }

    fn statement(&self, Statement { kind, span }: &mut Statement) {
        use StatementKind::*;
        self.span(span);
        match kind {
            Case(..) | Default | Label(_) | Goto(_) | Break | Continue => {}
            Block(statements) => statements.iter_mut().for_each(|it| self.statement(it)),
            Declare(_, initializer) => initializer.iter_mut().for_each(|it| self.initializer(it)),
            Expr(value) => self.expr(value),
            If(condition, then, otherwise) => {
                self.expr(condition);
                self.statement(then);
                otherwise.iter_mut().for_each(|it| self.statement(it));
            }
            Loop(repeated) => self.repetition(repeated),
            Switch(value, body) => {
                self.expr(value);
                self.statement(body);
            }
            Return(value) => value.iter_mut().for_each(|it| self.expr(it)),
            Assert(clause) => self.clause(clause),
            UnsupportedAnnotation(error) => self.span(&mut error.span),
        }
    }

    fn repetition(&self, repeated: &mut Loop) {
        let Loop { keyword, tests_first: _, condition, step, body, invariants, unchecked, errors } =
            repeated;
        self.span(keyword);
        condition.iter_mut().chain(step).for_each(|it| self.expr(it));
        self.statement(body);
        invariants.iter_mut().for_each(|it| self.clause(it));
        unchecked.iter_mut().for_each(|it| self.span(&mut it.span));
        errors.iter_mut().for_each(|it| self.span(&mut it.span));
    }

    fn contract(&self, contract: &mut Contract) {
        let Contract { default, behaviors, coverage, unchecked, errors } = contract;
        for Behavior { name: _, assumes, requires, ensures, assigns } in
            behaviors.iter_mut().chain([default])
        {
            assumes.iter_mut().chain(requires).chain(ensures).for_each(|it| self.clause(it));
            for Assigns { span, places } in assigns {
                self.span(span);
                self.fallible(places, |this, all| all.iter_mut().for_each(|it| this.term(it)));
            }
        }
        coverage.iter_mut().for_each(|it| self.span(&mut it.span));
        unchecked.iter_mut().for_each(|it| self.span(&mut it.span));
        errors.iter_mut().for_each(|it| self.span(&mut it.span));
    }

    fn clause(&self, Clause { name: _, span, predicate }: &mut Clause) {
        self.span(span);
        self.fallible(predicate, Self::term);
    }

    fn logic_type(&self, ty: &mut LogicType) {
        if let LogicType::C(ty) = ty {
            self.ty(ty);
        }
    }

    fn term(&self, Term { kind, ty, span }: &mut Term) {
        use TermKind::*;
        self.logic_type(ty);
        self.span(span);
        match kind {
            Int(_) | Bool(_) | Null | String(_) | Local(_) | Bound(_) | Result => {}
            Global(id) => {
                self.global_id(id, if let LogicType::C(ty) = ty { Some(ty) } else { None })
            }
            Deref(a)
            | Member(a, _)
            | AddressOf(a)
            | Decay(a)
            | Cast(a)
            | Unary(_, a)
            | At(a, _)
            | Valid(a)
            | ValidRead(a)
            | Abs(a) => self.term(a),
            PointerAdd(a, b)
            | PointerDifference(a, b)
            | Binary(_, a, b)
            | Connective(_, a, b)
            | Min(a, b)
            | Max(a, b) => [a, b].into_iter().for_each(|it| self.term(it)),
            Range(low, high) => low.iter_mut().chain(high).for_each(|it| self.term(it)),
            Conditional(a, b, c) => [a, b, c].into_iter().for_each(|it| self.term(it)),
            Forall(binders, body) | Exists(binders, body) => {
                binders.iter_mut().for_each(|it| self.logic_type(&mut it.ty));
                self.term(body);
            }
            Let(binder, value, body) => {
                self.logic_type(&mut binder.ty);
                [value, body].into_iter().for_each(|it| self.term(it));
            }
            Separated(terms) => terms.iter_mut().for_each(|it| self.term(it)),
            Fold { fold: _, low, high, binder, body } => {
                self.logic_type(&mut binder.ty);
                [low, high, body].into_iter().for_each(|it| self.term(it));
            }
            Apply(id, _, arguments) => {
                *id = self.file.logic[id.0 as usize];
                arguments.iter_mut().for_each(|it| self.term(it));
            }
        }
    }
}
