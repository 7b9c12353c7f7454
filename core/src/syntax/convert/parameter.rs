//! Reads lists of parameters, in prototypes and in K&R definitions.

use std::sync::Arc;

use super::declaration::is_variably_modified;
use super::{Converter, Place};
use crate::source::{Span, Token};
use crate::syntax::cursor::Cursor;
use crate::syntax::declarator::{Attribute, Derivation, LoneName, Specifiers};
use crate::syntax::keyword::{Keyword, Storage};
use crate::syntax::tables::Entity;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

pub struct ParameterList {
    /// `None` for `()` and for the names of a K&R definition.
    pub parameters: Option<Vec<DeclaredParameter>>,
    pub is_variadic: bool,
}

pub struct DeclaredParameter {
    pub name: Option<Token>,
    /// An array or a function is already a pointer.
    pub ty: Type,
    pub span: Span,
    pub array: Option<ArrayParameter>,
    pub attributes: Vec<Attribute>,
}

pub enum ArrayParameter {
    /// Holds what stands between the brackets.
    Written(Tokens),
    /// Its type is a typedef for an array.
    Named(ArrayLength),
}

impl Converter<'_> {
    /// Reads parameters for their types alone: no local is left behind.
    pub fn prototype_parameters(
        &mut self,
        tokens: &Tokens,
        old_style: &Tokens,
    ) -> Result<ParameterList> {
        let locals = self.locals.len();
        let list = self.scoped(|this| {
            this.at_place(Place::Prototype, |this| this.parameters(tokens, old_style))
        });
        self.locals.truncate(locals);
        list
    }

    /// The names, if the tokens are the list of names of a K&R definition.
    pub fn old_style_names(&self, tokens: &Tokens) -> Option<Vec<Token>> {
        let mut cursor = self.cursor(tokens);
        let mut names = Vec::new();
        while !matches!(self.lookup(cursor.peek().symbol), Some(Entity::Typedef(_))) {
            names.push(cursor.is_identifier().then(|| cursor.take())?);
            if !cursor.eat(",") {
                return cursor.is_done().then_some(names);
            }
        }
        None
    }

    /// Reads parameters and declares them, as the next locals, in the current scope.
    pub(super) fn parameters(
        &mut self,
        tokens: &Tokens,
        old_style: &Tokens,
    ) -> Result<ParameterList> {
        if let Some(names) = self.old_style_names(tokens) {
            return self.old_style_parameters(&names, old_style);
        }
        let mut pieces = self.cursor(tokens).split()?;
        if pieces.last().is_some_and(|last| last.end < tokens.end) {
            return Err(self.cursor(&(tokens.end..tokens.end)).expected("a parameter"));
        }
        let is_variadic =
            pieces.pop_if(|last| last.len() == 1 && self.cursor(last).text() == "...").is_some();
        let first = self.reserve_locals(pieces.len(), self.tables.span(tokens));
        let mut parameters = Vec::new();
        for piece in &pieces {
            let mut cursor = self.cursor(piece);
            let specifiers = self.specifiers(&mut cursor, LoneName::IsType)?;
            if cursor.at == piece.start {
                return Err(cursor.expected("a parameter"));
            }
            let base = self.base_type(&specifiers)?;
            let parameter = self.parameter(base, &specifiers, &mut cursor)?;
            cursor.expect_end()?;
            if parameter.ty.is_void() {
                if pieces.len() > 1 || parameter.name.is_some() {
                    return Err(Unsupported::new(parameter.span, "a parameter cannot be `void`"));
                }
                self.locals.truncate(first);
                break;
            }
            self.declare_parameter(first + parameters.len(), &parameter);
            parameters.push(parameter);
        }
        Ok(ParameterList { parameters: (!tokens.is_empty()).then_some(parameters), is_variadic })
    }

    fn old_style_parameters(
        &mut self,
        names: &[Token],
        declarations: &Tokens,
    ) -> Result<ParameterList> {
        // Only a definition has a range of declarations, if perhaps an empty one.
        if declarations.start == 0 {
            return Ok(ParameterList { parameters: None, is_variadic: false });
        }
        let first = self.reserve_locals(names.len(), names[0].span);
        let implicit = |&name: &Token| DeclaredParameter {
            name: Some(name),
            ty: self.tables.int().into(),
            span: name.span,
            array: None,
            attributes: Vec::new(),
        };
        let mut parameters: Vec<_> = names.iter().map(implicit).collect();
        for (index, parameter) in parameters.iter().enumerate() {
            self.declare_parameter(first + index, parameter);
        }
        let mut cursor = self.cursor(declarations);
        while !cursor.is_done() {
            let specifiers = self.specifiers(&mut cursor, LoneName::IsType)?;
            let base = self.base_type(&specifiers)?;
            loop {
                let parameter = self.parameter(base.clone(), &specifiers, &mut cursor)?;
                let own_scope = self.scopes.last().zip(parameter.name);
                let Some(&Entity::Local(id)) =
                    own_scope.and_then(|(scope, name)| scope.names.get(&name.symbol))
                else {
                    return Err(Unsupported::new(parameter.span, "this is not a parameter"));
                };
                self.declare_parameter(id.0 as usize, &parameter);
                parameters[id.0 as usize - first] = parameter;
                if !cursor.eat(",") {
                    break;
                }
            }
            cursor.expect(";")?;
        }
        Ok(ParameterList { parameters: Some(parameters), is_variadic: false })
    }

    /// Parameters are numbered before the hidden locals that their types need.
    pub(super) fn reserve_locals(&mut self, count: usize, span: Span) -> usize {
        let first = self.locals.len();
        for _ in 0..count {
            self.add_local(self.function_name.clone(), self.tables.int().into(), span);
        }
        first
    }

    pub(super) fn declare_parameter(&mut self, index: usize, parameter: &DeclaredParameter) {
        let local = &mut self.locals[index];
        (local.ty, local.span) = (parameter.ty.clone(), parameter.span);
        match parameter.name {
            Some(name) => {
                local.name = self.tables.name(name).clone();
                self.bind(name, Entity::Local(LocalId(index as u32)));
            }
            None if self.place == Place::Prototype => {}
            None => local.name = format!("argument {}", index + 1).into(),
        }
    }

    fn parameter(
        &mut self,
        base: Type,
        specifiers: &Specifiers,
        cursor: &mut Cursor,
    ) -> Result<DeclaredParameter> {
        let mut declarator = self.declarator(cursor)?;
        let written = declarator.derivations.pop_if(|own| matches!(own, Derivation::Array(_)));
        let ty = self.declared_type(base, specifiers, &declarator)?;
        let (ty, array) = match (written, &ty.kind) {
            (Some(Derivation::Array(tokens)), _) => {
                (ty.pointer_to(), Some(ArrayParameter::Written(tokens)))
            }
            (_, TypeKind::Array(element, length)) => {
                (TypeKind::Pointer(element.clone()).into(), Some(ArrayParameter::Named(*length)))
            }
            (_, TypeKind::Function(_)) => (ty.pointer_to(), None),
            _ => (ty, None),
        };
        let mut attributes = declarator.attributes;
        attributes.extend_from_slice(&specifiers.attributes);
        let span = declarator.name.map_or(specifiers.span, |name| name.span);
        Ok(DeclaredParameter { name: declarator.name, ty, span, array, attributes })
    }

    /// The length in a parameter's brackets, and whether `static` stands before it.
    pub(super) fn parameter_length(&mut self, brackets: &Tokens) -> Result<(Option<Expr>, bool)> {
        let mut cursor = self.cursor(brackets);
        let mut is_static = false;
        while let Some(keyword) = cursor.keyword().filter(|keyword| keyword.is_specifier()) {
            is_static |= keyword == Keyword::Storage(Storage::Static);
            cursor.take();
        }
        if cursor.is_done() || cursor.rest().len() == 1 && cursor.mark() == b'*' {
            return Ok((None, false));
        }
        let length = self.integer_value(&cursor.rest())?;
        if self.may_have_effects(&cursor.rest()) && self.tables.constant(&length).is_none() {
            let message = "a call or side effect in a parameter's length is not supported";
            return Err(Unsupported::new(length.span, message));
        }
        Ok((Some(length), is_static))
    }
}

impl ParameterList {
    pub fn function_type(&self, result: Type, span: Span) -> Result<Arc<FunctionType>> {
        if matches!(result.kind, TypeKind::Array(..) | TypeKind::Function(_)) {
            return Err(Unsupported::new(span, "a function cannot return an array or a function"));
        }
        // Such a type names a local of the function in which it stands.
        if self
            .parameters
            .iter()
            .flatten()
            .map(|each| &each.ty)
            .chain([&result])
            .any(is_variably_modified)
        {
            let message = "a typedef with a variable length is not supported here";
            return Err(Unsupported::new(span, message));
        }
        let types =
            |list: &Vec<DeclaredParameter>| list.iter().map(|each| each.ty.unqualified()).collect();
        let parameters = self.parameters.as_ref().map(types);
        Ok(Arc::new(FunctionType {
            result: result.unqualified(),
            parameters,
            is_variadic: self.is_variadic,
        }))
    }
}
