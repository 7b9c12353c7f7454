//! Builds types from specifiers and declarators.

use std::sync::Arc;

use super::record::TagLookup;
use super::{Converter, Place};
use crate::source::{Span, limits};
use crate::syntax::cursor::Cursor;
use crate::syntax::declarator::{Base, Declarator, Derivation, LoneName, Qualifiers, Specifiers};
use crate::syntax::errors::too_complex;
use crate::syntax::keyword::{Basic, Storage};
use crate::syntax::tables::{Entity, qualified};
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

impl Converter<'_> {
    pub fn specifiers(&self, cursor: &mut Cursor, lone_name: LoneName) -> Result<Specifiers> {
        cursor.specifiers(&|name| self.meaning(name), lone_name)
    }

    pub fn declarator(&self, cursor: &mut Cursor) -> Result<Declarator> {
        cursor.declarator(&|name| self.meaning(name))
    }

    pub fn starts_type_name(&self, cursor: Cursor) -> bool {
        cursor.starts_type_name(&|name| self.meaning(name))
    }

    /// The base type of a declaration whose specifiers end at the cursor. With no declarator,
    /// `struct s;` declares a new tag.
    pub fn base_of_declaration(&mut self, specifiers: &Specifiers, cursor: Cursor) -> Result<Type> {
        let lookup =
            if cursor.mark() == b';' { TagLookup::InnermostScope } else { TagLookup::AllScopes };
        self.specified_type(specifiers, lookup)
    }

    pub fn base_type(&mut self, specifiers: &Specifiers) -> Result<Type> {
        self.specified_type(specifiers, TagLookup::AllScopes)
    }

    fn specified_type(&mut self, specifiers: &Specifiers, lookup: TagLookup) -> Result<Type> {
        let span = specifiers.span;
        let ty = match &specifiers.base {
            Base::Basic(words) => self.basic_type(words),
            Base::Named(name) => match self.lookup(name.symbol) {
                Some(Entity::Typedef(ty)) => ty.clone(),
                Some(_) => {
                    let message = format!("`{}` is not a type", self.tables.name(*name));
                    return Err(Unsupported::new(name.span, message));
                }
                None => TypeKind::Opaque(self.tables.name(*name).clone()).into(),
            },
            Base::Tagged(tagged) => {
                self.nested(span, |this| this.tagged_type(tagged, lookup, span))?
            }
            Base::Typeof(tokens) => self.nested(span, |this| this.type_of(tokens))?,
            Base::Inferred => TypeKind::Opaque("__auto_type".into()).into(),
        };
        Ok(self.qualify(ty, specifiers.qualifiers))
    }

    fn qualify(&self, ty: Type, qualifiers: Qualifiers) -> Type {
        let mut ty = qualified(ty, qualifiers.is_const, qualifiers.is_volatile);
        ty.nuances.is_restrict |= qualifiers.is_restrict;
        ty.nuances.is_atomic |= qualifiers.is_atomic;
        // What the processor can move in one step is aligned so that it does.
        if qualifiers.is_atomic
            && !self.tables.dialect.is_16_bit()
            && let Some(size @ (2 | 4 | 8 | 16)) = self.tables.size_of(&ty)
            && self.tables.alignment_of(&ty) < Some(size)
        {
            ty.alignment = Some(size as u32);
        }
        ty
    }

    fn basic_type(&self, words: &[Basic]) -> Type {
        use Basic::*;
        let sign = words.first().filter(|word| matches!(word, Signed | Unsigned));
        let rank = match &words[usize::from(sign.is_some())..] {
            [Void] => return TypeKind::Void.into(),
            [Float] => return TypeKind::Float(4).into(),
            [Double] => return self.tables.double().into(),
            [Long, Double] => return self.tables.long_double().into(),
            [Bool] => Rank::Bool,
            [Char] if sign.is_none() => return self.tables.plain_char().into(),
            [Char] => Rank::Byte,
            [Short, ..] => Rank::Short,
            [Long, Long, ..] => Rank::LongLong,
            [Long, ..] => Rank::Long,
            _ => Rank::Int,
        };
        self.tables.integer(rank, sign != Some(&Unsigned)).into()
    }

    /// The type of a type name, or of an expression that is not evaluated.
    pub(super) fn type_of(&mut self, tokens: &Tokens) -> Result<Type> {
        let cursor = self.cursor(tokens);
        if cursor.starts_declaration(&|name| self.meaning(name)) {
            return self.type_name(tokens);
        }
        let node = self.parse_expression(tokens)?;
        Ok(self.unevaluated(&node)?.ty)
    }

    pub fn type_name(&mut self, tokens: &Tokens) -> Result<Type> {
        let mut cursor = self.cursor(tokens);
        let specifiers = self.specifiers(&mut cursor, LoneName::IsType)?;
        if cursor.at == tokens.start || specifiers.storage != Storage::Automatic {
            return Err(self.cursor(tokens).expected("a type"));
        }
        let declarator = self.declarator(&mut cursor)?;
        cursor.expect_end()?;
        if let Some(name) = declarator.name {
            return Err(Unsupported::new(name.span, "syntax error: a name stands in a type"));
        }
        let base = self.base_type(&specifiers)?;
        let ty = self.declared_type(base, &specifiers, &declarator)?;
        self.align_type(ty, &[specifiers.attributes, declarator.attributes].concat())
    }

    pub fn declared_type(
        &mut self,
        base: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Result<Type> {
        let mut ty = base;
        for attribute in specifiers.attributes.iter().chain(&declarator.attributes) {
            ty = self.apply_type_attribute(ty, attribute, &declarator.derivations);
        }
        self.derive(
            ty,
            &declarator.derivations,
            declarator.name.map_or(specifiers.span, |name| name.span),
        )
    }

    pub fn derive(&mut self, mut ty: Type, derivations: &[Derivation], span: Span) -> Result<Type> {
        if derivations.len() > limits::TYPE_PARTS {
            return Err(too_complex(span));
        }
        let sizes_before = self.sizes.len();
        for derivation in derivations {
            ty = match derivation {
                Derivation::Pointer(own) => self.qualify(ty.pointer_to(), *own),
                Derivation::Array(_)
                    if matches!(ty.kind, TypeKind::Void | TypeKind::Function(_)) =>
                {
                    let message = "an array cannot have elements of this type";
                    return Err(Unsupported::new(span, message));
                }
                // GCC and Clang align these differently.
                Derivation::Array(_)
                    if ty.nuances.is_atomic && matches!(ty.kind, TypeKind::Record(_)) =>
                {
                    return Err(Unsupported::new(
                        span,
                        "an array of atomic structs is not supported",
                    ));
                }
                Derivation::Array(tokens) => {
                    TypeKind::Array(Arc::new(ty), self.array_length(tokens)?).into()
                }
                Derivation::Function(tokens) => {
                    let list =
                        self.nested(span, |this| this.prototype_parameters(tokens, &(0..0)))?;
                    TypeKind::Function(list.function_type(ty, span)?).into()
                }
            };
        }
        let has_effects = |own: &Derivation| matches!(own, Derivation::Array(length) if self.may_have_effects(length));
        // C leaves open in which order the lengths are evaluated.
        if self.sizes.len() > sizes_before + 1 && derivations.iter().any(has_effects) {
            let message = "a call or side effect among several variable lengths is not supported";
            return Err(Unsupported::new(span, message));
        }
        let mut budget = limits::TYPE_PARTS;
        if fits(&ty, &mut budget) { Ok(ty) } else { Err(too_complex(span)) }
    }

    fn array_length(&mut self, tokens: &Tokens) -> Result<ArrayLength> {
        if tokens.is_empty() || tokens.len() == 1 && self.cursor(tokens).mark() == b'*' {
            return Ok(ArrayLength::Unknown);
        }
        let length = self.integer_value(tokens)?;
        Ok(match self.tables.constant(&length).map(u64::try_from) {
            Some(Ok(length)) => ArrayLength::Fixed(length),
            Some(Err(_)) => return Err(Unsupported::new(length.span, "this length is negative")),
            None if self.place == Place::Prototype => ArrayLength::Unknown,
            None => {
                let local = self.add_hidden_local(length.ty.clone(), length.span)?;
                self.sizes.push((local, length));
                ArrayLength::Variable(local)
            }
        })
    }
}

/// Whether the type has no more parts than the budget.
fn fits(ty: &Type, budget: &mut usize) -> bool {
    let Some(rest) = budget.checked_sub(1) else { return false };
    *budget = rest;
    match &ty.kind {
        TypeKind::Function(function) => function
            .parameters
            .iter()
            .flatten()
            .chain([&function.result])
            .all(|part| fits(part, budget)),
        _ => ty.element().is_none_or(|element| fits(element, budget)),
    }
}
