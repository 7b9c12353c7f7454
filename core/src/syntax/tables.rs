//! What is shared by all conversions in a unit: its tokens, and the things that ids name.
//!
//! Converting a body can add to the tables (a local struct, a static local), so they only grow
//! and can be read meanwhile.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::convert::Automatic;
use super::declarator::Attribute;
use super::errors::opaque;
use super::grammar::Trees;
use super::link::{Links, types_agree};
use super::outline::Brackets;
use super::tree::*;
use super::{Result, Tokens};
use crate::source::{DataModel, Dialect, Options, Preprocessed, Span, Symbol, Token};

pub struct Tables {
    pub text: Preprocessed,
    pub brackets: Brackets,
    pub data_model: DataModel,
    pub dialect: Dialect,
    pub trees: Arc<Trees>,
    pub records: boxcar::Vec<OnceLock<RecordDefinition>>,
    pub globals: boxcar::Vec<GlobalEntry>,
    pub functions: boxcar::Vec<FunctionEntry>,
    pub logic: boxcar::Vec<LogicEntry>,
    /// The globals that only `extern` declarations inside functions declare.
    pub block_externs: Mutex<FxHashMap<Symbol, GlobalId>>,
    /// For each weak name with no definition here, the constant that says whether it is linked.
    pub link_flags: Mutex<FxHashMap<Symbol, GlobalId>>,
    /// For each weak function with a body here, the unknown one that the linker may choose.
    pub replacements: Mutex<FxHashMap<FunctionId, FunctionId>>,
    pub links: Links,
    /// The constructors and destructors.
    pub automatic: Mutex<Vec<Automatic>>,
}

/// The names that one scope declares.
#[derive(Default)]
pub struct Scope {
    pub names: FxHashMap<Symbol, Entity>,
    pub tags: FxHashMap<Symbol, Type>,
    /// The overloads of each predicate and logic function.
    pub logic: FxHashMap<Symbol, Vec<LogicId>>,
    /// The names of ghost code, which only annotations see; `None` if it could not be read.
    pub ghosts: FxHashMap<Symbol, Option<Entity>>,
}

#[derive(Clone)]
pub enum Entity {
    Typedef(Type),
    Local(LocalId),
    Global(GlobalId),
    Function(FunctionId),
    Constant(i128, Integer),
}

pub struct RecordDefinition {
    pub record: Record,
    /// How deep other records nest in it.
    pub depth: usize,
    /// For each member's name, the field that is it or, being anonymous, holds it.
    pub fields_by_name: FxHashMap<Name, usize>,
}

pub struct GlobalEntry {
    /// What its declarations have said so far, without the value of `pending`.
    pub declared: Mutex<Global>,
    /// An initialiser that is converted only if the global is asked for.
    pub pending: OnceLock<Tokens>,
    pub converted: OnceLock<Global>,
    /// Why it cannot be used.
    pub refusal: OnceLock<Unsupported>,
    /// The linker or loader may give it another first value.
    pub is_replaceable: AtomicBool,
    /// If no file defines it, its address is null.
    pub is_weak: AtomicBool,
    /// Unless this file initialises it, the linker may merge it with one that another file does.
    pub is_common: AtomicBool,
    /// It is `static`, so no other file can name it.
    pub is_private: AtomicBool,
}

pub struct FunctionEntry {
    pub name: Name,
    pub declarations: Mutex<Declarations>,
    pub prototype: OnceLock<Result<Box<Function>>>,
    pub converted: OnceLock<Result<Box<Function>>>,
}

#[derive(Clone)]
pub struct Declarations {
    pub all: Vec<FunctionDeclaration>,
    /// The index of the one that says most: the definition, or else the last prototype.
    principal: usize,
}

#[derive(Clone)]
pub struct FunctionDeclaration {
    pub name: Token,
    pub ty: Arc<FunctionType>,
    /// What stands between its parentheses; `None` if a typedef or a call declared it.
    pub parameters: Option<Tokens>,
    /// The declarations of a K&R definition's parameters.
    pub old_style: Tokens,
    pub attributes: Vec<Attribute>,
    pub is_static: bool,
    /// The indices of the annotations before it and in its head.
    pub annotations: Range<usize>,
    /// The index of its first token.
    pub start: usize,
    /// The body with its braces, if this is a definition.
    pub body: Option<Result<Tokens>>,
}

pub struct LogicEntry {
    /// From `predicate`, `logic` or `inductive` up to the semicolon.
    pub tokens: Tokens,
    /// The definition without its body, which is all that a use needs.
    pub signature: OnceLock<Result<LogicDefinition>>,
    pub converted: OnceLock<Result<LogicDefinition>>,
}

/// The data behind these locks is whole after every step, so a panic elsewhere does not spoil it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl FunctionDeclaration {
    /// A declaration that says nothing but the type.
    pub fn bare(name: Token, ty: Arc<FunctionType>) -> FunctionDeclaration {
        FunctionDeclaration {
            name,
            ty,
            parameters: None,
            old_style: 0..0,
            attributes: Vec::new(),
            is_static: false,
            annotations: 0..0,
            start: 0,
            body: None,
        }
    }
}

impl GlobalEntry {
    /// Fails if it is refused, or the type needs a length from an initialiser that cannot be read.
    pub fn ty(&self) -> Result<Type> {
        if let Some(refusal) = self.refusal.get() {
            return Err(refusal.clone());
        }
        let global = lock(&self.declared);
        match (&global.ty.kind, &global.initializer) {
            (TypeKind::Array(_, ArrayLength::Unknown), Some(Err(error))) => Err(error.clone()),
            _ => Ok(global.ty.clone()),
        }
    }
}

impl Declarations {
    pub fn add(&mut self, declaration: FunctionDeclaration) {
        let is_prototype = declaration.ty.parameters.is_some();
        if declaration.body.is_some() || is_prototype && self.principal().body.is_none() {
            self.principal = self.all.len();
        }
        self.all.push(declaration);
    }

    pub fn principal(&self) -> &FunctionDeclaration {
        &self.all[self.principal]
    }
}

impl FunctionEntry {
    pub fn ty(&self) -> Arc<FunctionType> {
        lock(&self.declarations).principal().ty.clone()
    }

    pub fn has_body(&self) -> bool {
        lock(&self.declarations).principal().body.is_some()
    }
}

impl Tables {
    pub fn new(text: Preprocessed, options: &Options, trees: Arc<Trees>) -> Tables {
        Tables {
            brackets: Brackets::new(&text),
            text,
            data_model: options.data_model,
            dialect: options.dialect.clone(),
            trees,
            records: boxcar::Vec::new(),
            globals: boxcar::Vec::new(),
            functions: boxcar::Vec::new(),
            logic: boxcar::Vec::new(),
            block_externs: Mutex::default(),
            link_flags: Mutex::default(),
            replacements: Mutex::default(),
            links: Links::default(),
            automatic: Mutex::default(),
        }
    }

    pub fn name(&self, token: Token) -> &Name {
        self.text.symbols.spelling(token.symbol)
    }

    /// The span of some tokens; of the token that follows, if there are none.
    pub fn span(&self, tokens: &Tokens) -> Span {
        let last = tokens.end.saturating_sub(1).max(tokens.start);
        self.text.tokens[tokens.start].span.to(self.text.tokens[last].span)
    }

    /// The indices of the annotations that stand directly before one of these tokens.
    pub fn annotations_before(&self, tokens: Tokens) -> Range<usize> {
        let first_at = |token| self.text.annotations.partition_point(|each| each.before < token);
        first_at(tokens.start)..first_at(tokens.end)
    }

    pub fn record(&self, id: RecordId) -> Option<&Record> {
        self.records[id.0 as usize].get().map(|definition| &definition.record)
    }

    /// `None` if the type is not a complete record.
    pub fn definition(&self, ty: &Type) -> Option<&RecordDefinition> {
        let TypeKind::Record(id) = ty.kind else { return None };
        self.records[id.0 as usize].get()
    }

    pub fn global(&self, id: GlobalId) -> &GlobalEntry {
        &self.globals[id.0 as usize]
    }

    pub fn function(&self, id: FunctionId) -> &FunctionEntry {
        &self.functions[id.0 as usize]
    }

    pub fn add_global(&self, global: Global) -> GlobalId {
        let (pending, converted, refusal, is_replaceable, is_weak, is_common) = Default::default();
        let declared = global.into();
        let entry = GlobalEntry {
            declared,
            pending,
            converted,
            refusal,
            is_replaceable,
            is_weak,
            is_common,
            is_private: AtomicBool::new(false),
        };
        GlobalId(self.globals.push(entry) as u32)
    }

    pub fn add_private_global(&self, global: Global) -> GlobalId {
        let id = self.add_global(global);
        self.global(id).is_private.store(true, Ordering::Relaxed);
        id
    }

    pub fn add_function(&self, name: Name, declaration: FunctionDeclaration) -> FunctionId {
        let (prototype, converted) = Default::default();
        let declarations = Mutex::new(Declarations { all: vec![declaration], principal: 0 });
        FunctionId(
            self.functions.push(FunctionEntry { name, declarations, prototype, converted }) as u32
        )
    }

    /// The function that a declaration in a block, or a call with none, stands for.
    pub fn function_in_block(&self, declaration: FunctionDeclaration) -> FunctionId {
        let name = self.name(declaration.name);
        let as_type = |ty| Type::from(TypeKind::Function(ty));
        let fits = |id: &FunctionId| {
            declaration.attributes.is_empty()
                && types_agree(&as_type(self.function(*id).ty()), &as_type(declaration.ty.clone()))
        };
        let linked = self.links.body_named(name).filter(fits);
        linked.unwrap_or_else(|| self.add_function(name.clone(), declaration))
    }

    /// The indices that lead to a member, through anonymous members if need be, with each type.
    pub fn find_member(&self, ty: &Type, name: Token) -> Result<Vec<(usize, Type)>> {
        let spelling = self.name(name);
        let problem = match &ty.kind {
            TypeKind::Record(id) if self.record(*id).is_none() => {
                format!("the struct or union that holds `{spelling}` is not defined")
            }
            TypeKind::Record(_) => match self.member_path(ty, spelling) {
                Some(path) => return Ok(path),
                None => format!("there is no member `{spelling}`"),
            },
            TypeKind::Opaque(type_name) => return Err(opaque(type_name, name.span)),
            _ => format!("what stands before `{spelling}` is not a struct or union"),
        };
        Err(Unsupported::new(name.span, problem))
    }

    fn member_path(&self, ty: &Type, name: &str) -> Option<Vec<(usize, Type)>> {
        let mut path: Vec<(usize, Type)> = Vec::new();
        loop {
            let holder = path.last().map_or(ty, |(_, anonymous)| anonymous);
            let definition = self.definition(holder)?;
            let index = *definition.fields_by_name.get(name)?;
            let field = &definition.record.fields[index];
            path.push((index, qualified(field.ty.clone(), holder.is_const, holder.is_volatile)));
            if field.name.is_some() {
                return Some(path);
            }
        }
    }
}

/// Adds qualifiers to a type, or to the elements of an array.
pub fn qualified(mut ty: Type, is_const: bool, is_volatile: bool) -> Type {
    match &mut ty.kind {
        _ if !is_const && !is_volatile => {}
        TypeKind::Array(element, _) => {
            *element = Arc::new(qualified((**element).clone(), is_const, is_volatile));
        }
        _ => {
            ty.is_const |= is_const;
            ty.is_volatile |= is_volatile;
        }
    }
    ty
}
