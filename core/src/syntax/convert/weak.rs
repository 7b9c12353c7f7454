//! Weak names, whose meaning the linker chooses: another file's definition, or else null.

use std::sync::atomic::Ordering;

use super::Converter;
use super::expression::dereference;
use crate::source::Token;
use crate::syntax::Result;
use crate::syntax::tables::{FunctionDeclaration, lock};
use crate::syntax::tree::*;

impl Converter<'_> {
    /// What the name stands for in the linked program, given the place that this file declares.
    pub(super) fn as_linked(&self, place: Expr, name: Token) -> Result<Expr> {
        match place.kind {
            ExprKind::Function(id) if self.is_weak_function(id, name) => {
                if self.tables.function(id).has_body() {
                    Ok(Expr { kind: ExprKind::Function(self.replacement(id)), ..place })
                } else if self.is_declared_with(id, &["alias", "ifunc"]) {
                    Ok(place)
                } else {
                    self.null_unless_linked(place, name)
                }
            }
            ExprKind::Global(id) if self.may_be_missing(id, name) => {
                self.null_unless_linked(place, name)
            }
            _ => Ok(place),
        }
    }

    fn is_weak_by_pragma(&self, name: Token) -> bool {
        let mut pragmas = self.tables.text.linker_pragmas.iter();
        pragmas.any(|pragma| pragma.name.symbol == name.symbol && !pragma.is_alias)
    }

    fn is_declared_with(&self, id: FunctionId, attributes: &[&str]) -> bool {
        let declarations = lock(&self.tables.function(id).declarations);
        let mut own = declarations.all.iter().flat_map(|declaration| &declaration.attributes);
        own.any(|attribute| attributes.contains(&self.attribute_name(attribute)))
    }

    fn is_weak_function(&self, id: FunctionId, name: Token) -> bool {
        self.is_weak_by_pragma(name)
            || self.is_declared_with(id, &["weak", "weakref", "weak_import"])
    }

    fn may_be_missing(&self, id: GlobalId, name: Token) -> bool {
        let entry = self.tables.global(id);
        let is_weak = entry.is_weak.load(Ordering::Relaxed) || self.is_weak_by_pragma(name);
        is_weak && !lock(&entry.declared).is_defined
    }

    /// A function with the same declarations and contract, but no body.
    fn replacement(&self, id: FunctionId) -> FunctionId {
        *lock(&self.tables.replacements).entry(id).or_insert_with(|| {
            let entry = self.tables.function(id);
            let all = lock(&entry.declarations).all.clone();
            let bodiless =
                |own: &FunctionDeclaration| FunctionDeclaration { body: None, ..own.clone() };
            let other = self.tables.add_function(entry.name.clone(), bodiless(&all[0]));
            let mut declarations = lock(&self.tables.function(other).declarations);
            all[1..].iter().for_each(|own| declarations.add(bodiless(own)));
            other
        })
    }

    /// `*(linked ? &place : 0)`, where `linked` is a constant that no file at hand defines.
    fn null_unless_linked(&self, place: Expr, name: Token) -> Result<Expr> {
        let span = name.span;
        let flag_type = Type { is_const: true, ..Integer::BOOL.into() };
        let flag = *lock(&self.tables.link_flags).entry(name.symbol).or_insert_with(|| {
            let (name, ty) =
                (format!("linked({})", self.tables.name(name)).into(), flag_type.clone());
            self.tables.add_global(Global { name, ty, span, is_defined: false, initializer: None })
        });
        let is_linked = self.read(Expr { kind: ExprKind::Global(flag), ty: flag_type, span })?;
        let address = self.address_of(place)?;
        let ty = address.ty.clone();
        let null = Expr { kind: ExprKind::Null, ty: ty.clone(), span };
        let kind = ExprKind::Conditional(Box::new(is_linked), Box::new(address), Box::new(null));
        dereference(Expr { kind, ty, span }, span)
    }
}
