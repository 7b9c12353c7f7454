//! Declares typedefs, variables and functions, in the file and in blocks.

use std::sync::atomic::Ordering;

use super::{Converter, Place};
use crate::source::{Span, Token};
use crate::syntax::cursor::Cursor;
use crate::syntax::declarator::{Attribute, Base, Derivation, LoneName, Specifiers};
use crate::syntax::errors::opaque;
use crate::syntax::keyword::Storage;
use crate::syntax::link::types_agree;
use crate::syntax::tables::{Entity, FunctionDeclaration, lock, qualified};
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

/// One declarator with its type.
pub struct Declared {
    pub name: Token,
    pub ty: Type,
    derivations: Vec<Derivation>,
    /// Those of the specifiers too.
    attributes: Vec<Attribute>,
}

/// What follows a declarator in a block.
struct Rest {
    initializer: Option<Tokens>,
    /// The token after that.
    end: usize,
    /// Of the whole declaration.
    span: Span,
}

/// Built-in functions that are not another name for a library function.
const OWN_BUILT_INS: [&str; 7] =
    ["return_address", "frame_address", "trap", "unreachable", "bswap16", "bswap32", "bswap64"];

impl Declared {
    /// What this says of a function, if it declares one.
    pub fn as_function(&self, specifiers: &Specifiers) -> Option<FunctionDeclaration> {
        let TypeKind::Function(ty) = &self.ty.kind else { return None };
        let parameters = match self.derivations.last() {
            Some(Derivation::Function(tokens)) => Some(tokens.clone()),
            _ => None,
        };
        (specifiers.storage != Storage::Typedef).then(|| FunctionDeclaration {
            parameters,
            attributes: self.attributes.clone(),
            is_static: specifiers.storage == Storage::Static,
            ..FunctionDeclaration::bare(self.name, ty.clone())
        })
    }
}

impl Converter<'_> {
    pub fn declared(
        &mut self,
        base: &Type,
        specifiers: &Specifiers,
        cursor: &mut Cursor,
    ) -> Result<Declared> {
        let declarator = self.declarator(cursor)?;
        let name = declarator.name.ok_or_else(|| cursor.expected("a name"))?;
        let mut ty = self.declared_type(base.clone(), specifiers, &declarator)?;
        let attributes = [&specifiers.attributes[..], &declarator.attributes].concat();
        if specifiers.storage == Storage::Typedef {
            ty = self.align_type(ty, &attributes)?;
            // glibc has such a union stand for a pointer to any kind of socket address.
            if self.has_attribute(&attributes, "transparent_union")
                && self.tables.text.sources.file(name.span.file).is_standard()
                && let Some(first) =
                    self.tables.definition(&ty).and_then(|d| d.record.fields.first())
            {
                ty = first.ty.clone();
            }
        }
        Ok(Declared { name, ty, derivations: declarator.derivations, attributes })
    }

    /// Adds a declaration at file scope. A second definition becomes a function of its own.
    pub fn declare_function(&mut self, mut declaration: FunctionDeclaration) -> FunctionId {
        let name = declaration.name;
        let spelling = self.tables.name(name);
        if let Some(&Entity::Function(id)) = self.file_scope().names.get(&name.symbol) {
            let entry = self.tables.function(id);
            let is_second = declaration.body.is_some() && entry.has_body();
            if is_second {
                declaration.body = Some(Err(Unsupported::new(
                    name.span,
                    format!("`{spelling}` is defined twice"),
                )));
                return self.tables.add_function(spelling.clone(), declaration);
            }
            lock(&entry.declarations).add(declaration);
            self.bind(name, Entity::Function(id));
            return id;
        }
        let library_name =
            spelling.strip_prefix("__builtin_").filter(|rest| !OWN_BUILT_INS.contains(rest));
        let id = self
            .tables
            .add_function(library_name.map_or(spelling.clone(), Name::from), declaration);
        self.bind(name, Entity::Function(id));
        id
    }

    /// Declares a typedef or a variable at file scope.
    pub fn declare_in_file(
        &mut self,
        declared: Declared,
        storage: Storage,
        initializer: Option<Tokens>,
    ) -> Result<()> {
        let Declared { name, ty, attributes, .. } = declared;
        if storage == Storage::Typedef {
            self.bind(name, Entity::Typedef(ty));
            return Ok(());
        }
        let id = match self.lookup(name.symbol) {
            Some(&Entity::Global(id)) => id,
            _ => self.add_global(name, ty.clone()),
        };
        self.bind(name, Entity::Global(id));
        let entry = self.tables.global(id);
        self.link_global(entry, &attributes);
        if storage == Storage::Automatic && self.tables.dialect.has_common_variables {
            entry.is_common.store(true, Ordering::Relaxed);
        }
        entry.is_private.fetch_or(storage == Storage::Static, Ordering::Relaxed);
        let mut global = lock(&entry.declared);
        if is_unsized(&global.ty) {
            global.ty = ty;
        }
        if storage != Storage::Extern || initializer.is_some() {
            (global.is_defined, global.span) = (true, name.span);
        }
        let Some(tokens) = initializer else { return Ok(()) };
        if global.initializer.is_some() || entry.pending.get().is_some() {
            let error = Unsupported::new(name.span, format!("`{}` is defined twice", global.name));
            global.initializer = Some(Err(error.clone()));
            return Err(error);
        }
        // Later declarations may need a length that only the initialiser gives.
        if let TypeKind::Array(element, length @ ArrayLength::Unknown) = &mut global.ty.kind
            && let Some(count) = self.count_elements(element, &tokens)
        {
            *length = ArrayLength::Fixed(count);
        }
        if is_unsized(&global.ty) {
            drop(global);
            self.initialize_global(id, &tokens);
        } else {
            entry.pending.get_or_init(|| tokens);
        }
        Ok(())
    }

    fn add_global(&self, name: Token, ty: Type) -> GlobalId {
        let (span, name) = (name.span, self.tables.name(name).clone());
        self.tables.add_global(Global { name, ty, span, is_defined: false, initializer: None })
    }

    pub fn initialize_global(&mut self, id: GlobalId, tokens: &Tokens) {
        let declared = &self.tables.global(id).declared;
        let mut ty = lock(declared).ty.clone();
        if self.is_at_file_scope() {
            self.values = 0;
        }
        let initializer = self.at_place(Place::Static, |this| this.initializer(&mut ty, tokens));
        let mut global = lock(declared);
        (global.ty, global.initializer) = (ty, Some(initializer));
    }

    /// Converts a declaration in a block, with its semicolon.
    pub(super) fn local_declaration(
        &mut self,
        tokens: &Tokens,
        into: &mut Vec<Statement>,
    ) -> Result<()> {
        let mut cursor = self.cursor(tokens);
        if cursor.skip_static_assertion()? {
            return Ok(());
        }
        let span = self.tables.span(tokens);
        let specifiers = self.specifiers(&mut cursor, LoneName::IsType)?;
        let base = self.base_of_declaration(&specifiers, cursor)?;
        while cursor.mark() != b';' {
            let mut declared = self.declared(&base, &specifiers, &mut cursor)?;
            into.extend(self.take_sizes(0));
            let initializer = if cursor.eat("=") { Some(cursor.until(b",;")?) } else { None };
            if let (Base::Inferred, Some(tokens)) = (&specifiers.base, &initializer) {
                let value = self.full_expression(|this| this.value_of(tokens))?;
                declared.ty = qualified(value.ty.clone(), base.is_const, base.is_volatile);
                self.refuse_attributes(&declared.attributes, &["mode"])?;
                if specifiers.storage != Storage::Automatic {
                    return Err(Unsupported::new(span, "a static `__auto_type` is not supported"));
                }
                let id = self.declare_local(&declared);
                self.add_cleanup(id, &declared.attributes, tokens.end)?;
                into.push(Statement {
                    kind: StatementKind::Declare(id, Some(Initializer::Value(value))),
                    span,
                });
            } else {
                let rest = Rest { initializer, end: cursor.at, span };
                into.extend(self.declare_in_block(declared, &specifiers, rest)?);
            }
            if !cursor.eat(",") {
                break;
            }
        }
        self.sizes.clear();
        cursor.expect(";")
    }

    /// The statements that set the variable lengths from the `first` on.
    pub(super) fn take_sizes(&mut self, first: usize) -> Vec<Statement> {
        let declare = |(local, length): (LocalId, Expr)| Statement {
            span: length.span,
            kind: StatementKind::Declare(local, Some(Initializer::Value(length))),
        };
        self.sizes.drain(first..).map(declare).collect()
    }

    fn declare_in_block(
        &mut self,
        declared: Declared,
        specifiers: &Specifiers,
        Rest { initializer, end, span }: Rest,
    ) -> Result<Option<Statement>> {
        let name = declared.name;
        let in_file = self.file_scope().names.get(&name.symbol).cloned();
        let function = declared.as_function(specifiers);
        if function.is_none() && specifiers.storage == Storage::Automatic {
            // On an automatic variable, `asm` names a register.
            self.refuse_attributes(&declared.attributes, &["copy"])?;
        } else if function.is_none() {
            self.refuse_second_name(&declared.attributes)?;
        }
        let entity = match (function, specifiers.storage, in_file) {
            (Some(_), _, Some(entity @ Entity::Function(_))) => entity,
            (Some(function), ..) => {
                // Its parameters cannot be read again once this block's names are gone.
                let function = FunctionDeclaration { parameters: None, ..function };
                Entity::Function(self.tables.function_in_block(function))
            }
            (_, Storage::Typedef, _) => Entity::Typedef(declared.ty),
            (_, Storage::Extern | Storage::Static, _) if is_variably_modified(&declared.ty) => {
                let message = "a static variable with a variable length is not supported";
                return Err(Unsupported::new(name.span, message));
            }
            (_, Storage::Extern, Some(entity @ Entity::Global(_))) => entity,
            (_, Storage::Extern, _) => {
                let id = self.extern_in_block(name, declared.ty)?;
                self.link_global(self.tables.global(id), &declared.attributes);
                Entity::Global(id)
            }
            (_, Storage::Static, _) => {
                self.declare_static(declared, initializer)?;
                return Ok(None);
            }
            (_, Storage::Automatic, _) => {
                let id = self.declare_local(&declared);
                let mut ty = declared.ty;
                let initializer = match initializer {
                    Some(tokens) => Some(self.initializer(&mut ty, &tokens)?),
                    None if self.has_attribute(&declared.attributes, "asm") => {
                        let kind = ExprKind::Arbitrary("what a register holds");
                        Some(Initializer::Value(Expr { kind, ty: ty.unqualified(), span }))
                    }
                    None => None,
                };
                self.require_complete(&ty, name.span)?;
                self.locals[id.0 as usize].ty = ty;
                self.add_cleanup(id, &declared.attributes, end)?;
                return Ok(Some(Statement { kind: StatementKind::Declare(id, initializer), span }));
            }
        };
        if initializer.is_some() {
            return Err(Unsupported::new(name.span, "this declaration cannot have an initialiser"));
        }
        self.bind(name, entity);
        Ok(None)
    }

    /// The variable that `extern` in a block stands for, where the file's scope has none.
    fn extern_in_block(&self, name: Token, ty: Type) -> Result<GlobalId> {
        let spelling = self.tables.name(name);
        let Some(id) = self.tables.links.global_named(spelling) else {
            let mut externs = lock(&self.tables.block_externs);
            return Ok(*externs.entry(name.symbol).or_insert_with(|| self.add_global(name, ty)));
        };
        if !types_agree(&self.tables.global(id).ty()?, &ty) {
            let message = format!("another file declares `{spelling}` with another type");
            return Err(Unsupported::new(name.span, message));
        }
        Ok(id)
    }

    /// A static local is a global that only its block can name.
    fn declare_static(&mut self, declared: Declared, initializer: Option<Tokens>) -> Result<()> {
        let id = self.add_global(declared.name, declared.ty);
        let entry = self.tables.global(id);
        self.link_global(entry, &declared.attributes);
        lock(&entry.declared).is_defined = true;
        entry.is_private.store(true, Ordering::Relaxed);
        self.bind(declared.name, Entity::Global(id));
        if let Some(tokens) = initializer {
            self.initialize_global(id, &tokens);
        }
        match &lock(&entry.declared).initializer {
            Some(Err(error)) => Err(error.clone()),
            _ => Ok(()),
        }
    }

    fn declare_local(&mut self, declared: &Declared) -> LocalId {
        let name = declared.name;
        let id = self.add_local(self.tables.name(name).clone(), declared.ty.clone(), name.span);
        self.bind(name, Entity::Local(id));
        id
    }

    /// Refuses a type of which no object can be made.
    pub(super) fn require_complete(&self, ty: &Type, span: Span) -> Result<()> {
        match &ty.kind {
            TypeKind::Array(element, length) if *length != ArrayLength::Unknown => {
                self.require_complete(element, span)
            }
            TypeKind::Record(id) if self.tables.record(*id).is_some() => Ok(()),
            TypeKind::Opaque(name) => Err(opaque(name, span)),
            _ if ty.is_scalar() => Ok(()),
            _ => Err(Unsupported::new(span, "the type of this is incomplete")),
        }
    }
}

pub(super) fn is_unsized(ty: &Type) -> bool {
    matches!(ty.kind, TypeKind::Array(_, ArrayLength::Unknown))
}

pub(super) fn is_variably_modified(ty: &Type) -> bool {
    matches!(ty.kind, TypeKind::Array(_, ArrayLength::Variable(_)))
        || ty.element().is_some_and(is_variably_modified)
}
