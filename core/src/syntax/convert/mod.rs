//! Resolves names and gives types: tokens and shapes to the typed tree.

mod arithmetic;
mod assembly;
mod atom;
mod atomic;
mod attribute;
mod bit_field;
mod call;
mod cleanup;
mod compatibility;
mod computed_goto;
mod conversion;
mod declaration;
mod enumeration;
mod expression;
mod function;
mod initializer;
mod lifetime;
mod literal;
mod measure;
mod parameter;
mod record;
mod sequence;
mod startup;
mod statement;
mod types;
mod weak;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::attribute::second_name;
pub use self::compatibility::are_compatible;
pub use self::declaration::Declared;
pub use self::expression::{binary_operator, unary_operator};
pub use self::startup::{Automatic, Phase};
use super::acsl::LogicScope;
use super::cursor::Cursor;
use super::declarator::Meaning;
use super::errors::too_deep;
use super::tables::{Entity, Scope, Tables};
use super::tree::*;
use super::{Result, Tokens};
use crate::source::{Span, Symbol, Token, limits};

/// Converts one function, initialiser or logic definition, or the declarations of the file.
pub struct Converter<'a> {
    pub tables: &'a Tables,
    /// The file's scope, once it is complete. Until then it is the first of `scopes`.
    pub file: Option<&'a Scope>,
    pub scopes: Vec<Scope>,
    /// The names and tags that the file's scope has gained since this was last emptied.
    pub newly_declared: Vec<Symbol>,
    pub locals: Vec<Local>,
    pub labels: Labels,
    pub logic: LogicScope,
    /// The annotations that have found their place.
    pub placed_annotations: FxHashSet<usize>,
    /// An annotation is in hand, so ghost names are seen, and what is declared is a ghost.
    pub is_ghost: bool,
    function_name: Name,
    result: Type,
    /// The hidden locals for variable lengths that the construct being converted must set.
    sizes: Vec<(LocalId, Expr)>,
    place: Place,
    enclosing: Vec<Enclosing>,
    cleanups: cleanup::Cleanups,
    lifetimes: lifetime::Lifetimes,
    depth: usize,
    values: usize,
}

/// A loop or a `switch`.
#[derive(Clone, Copy)]
struct Enclosing {
    /// `None` for a loop.
    switch_type: Option<Integer>,
    /// The number of cleanups that are pending outside its body.
    cleanups: usize,
}

/// The kind of place in which an expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Body,
    /// File scope or a static initialiser, where no local exists.
    Static,
    /// The parameters in a function's type, where a length that is not constant is forgotten.
    Prototype,
}

#[derive(Default)]
pub struct Labels {
    pub ids: FxHashMap<Symbol, LabelId>,
    /// Indexed by id.
    pub entries: Vec<Label>,
    /// The token of each, which a `goto` must know before the label is converted.
    places: FxHashMap<Symbol, usize>,
    /// Those whose addresses may be taken.
    taken: Vec<Token>,
}

pub struct Label {
    pub first_mention: Token,
    pub is_defined: bool,
    /// The number of locals that are declared before it.
    locals_before: usize,
    /// The hidden constant that stands for its code.
    address: Option<GlobalId>,
}

/// How much of a function or a logic definition to convert.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Head,
    Whole,
}

impl<'a> Converter<'a> {
    pub fn new(tables: &'a Tables, file: Option<&'a Scope>) -> Converter<'a> {
        Converter {
            tables,
            file,
            scopes: vec![Scope::default()],
            newly_declared: Vec::new(),
            locals: Vec::new(),
            labels: Labels::default(),
            logic: LogicScope::default(),
            placed_annotations: FxHashSet::default(),
            is_ghost: false,
            function_name: "".into(),
            result: TypeKind::Void.into(),
            sizes: Vec::new(),
            place: Place::Static,
            enclosing: Vec::new(),
            cleanups: cleanup::Cleanups::default(),
            lifetimes: lifetime::Lifetimes::default(),
            depth: 0,
            values: 0,
        }
    }

    pub fn cursor(&self, tokens: &Tokens) -> Cursor<'a> {
        Cursor::new(self.tables, tokens.clone())
    }

    pub fn visible_scopes(&self) -> impl Iterator<Item = &Scope> {
        self.scopes.iter().rev().chain(self.file)
    }

    pub fn lookup(&self, name: Symbol) -> Option<&Entity> {
        self.visible_scopes().find_map(|scope| match scope.ghosts.get(&name) {
            Some(ghost) if self.is_ghost => Some(ghost.as_ref()),
            _ => scope.names.get(&name).map(Some),
        })?
    }

    fn file_scope(&self) -> &Scope {
        self.file.unwrap_or(&self.scopes[0])
    }

    pub fn meaning(&self, name: Symbol) -> Meaning {
        match self.lookup(name) {
            Some(Entity::Typedef(_)) => Meaning::Type,
            Some(_) => Meaning::Value,
            None if atom::is_predefined(self.tables.text.symbols.spelling(name)) => Meaning::Value,
            None => Meaning::Undeclared,
        }
    }

    fn is_at_file_scope(&self) -> bool {
        self.file.is_none() && self.scopes.len() == 1
    }

    /// The scope in which to declare `name`.
    pub fn scope_for(&mut self, name: Symbol) -> &mut Scope {
        if self.is_at_file_scope() {
            self.newly_declared.push(name);
        }
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    fn bind(&mut self, name: Token, entity: Entity) {
        if self.is_ghost {
            self.scope_for(name.symbol).ghosts.insert(name.symbol, Some(entity));
        } else {
            self.scope_for(name.symbol).names.insert(name.symbol, entity);
        }
    }

    fn scoped<T>(&mut self, convert: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::default());
        let result = convert(self);
        self.scopes.pop();
        result
    }

    fn at_place<T>(&mut self, place: Place, convert: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let result = convert(self);
        self.place = outer;
        result
    }

    /// Every recursion goes through here, so no input can overflow the stack.
    pub fn nested<T>(
        &mut self,
        span: Span,
        convert: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth >= limits::NESTING {
            return Err(too_deep(span));
        }
        self.depth += 1;
        let result = convert(self);
        self.depth -= 1;
        result
    }

    fn add_local(&mut self, name: Name, ty: Type, span: Span) -> LocalId {
        self.locals.push(Local { name, ty, span, is_hidden: false });
        LocalId(self.locals.len() as u32 - 1)
    }

    fn add_hidden_local(&mut self, ty: Type, span: Span) -> Result<LocalId> {
        if self.place == Place::Static {
            return Err(Unsupported::new(span, "this is not a constant"));
        }
        let name: String = self.tables.text.sources.text(span).chars().take(60).collect();
        let id = self.add_local(name.into(), ty, span);
        self.locals[id.0 as usize].is_hidden = true;
        Ok(id)
    }

    fn local(&self, id: LocalId, span: Span) -> Expr {
        Expr { kind: ExprKind::Local(id), ty: self.locals[id.0 as usize].ty.clone(), span }
    }

    fn int(&self, value: i128, span: Span) -> Expr {
        Expr { kind: ExprKind::Int(value), ty: self.tables.int().into(), span }
    }

    pub fn undeclared(&self, name: Token) -> Unsupported {
        let hint = match &self.tables.text {
            text if text.has_missing_header => "; a header is missing",
            text if text.sources.has_fallback_header() => {
                "; the C library's headers were not found"
            }
            _ => "",
        };
        Unsupported::new(name.span, format!("`{}` is not declared{hint}", self.tables.name(name)))
    }

    /// Whether evaluating these tokens could do more than give a value.
    fn may_have_effects(&self, tokens: &Tokens) -> bool {
        tokens.clone().any(|at| {
            let here = self.cursor(&(at..tokens.end));
            let is_assignment =
                here.text().ends_with('=') && binary_operator(here.text()).is_none();
            let (mut after, next) = (here, here.ahead(1).mark());
            let is_call = match here.mark() {
                b'(' if self.starts_type_name(here.ahead(1)) => false,
                b'(' => after.group("(").is_ok() && after.mark() == b'(',
                mark => (mark == b']' || here.is_identifier()) && next == b'(',
            };
            let holds_statements = here.mark() == b'(' && next == b'{';
            is_assignment || is_call || holds_statements || matches!(here.text(), "++" | "--")
        })
    }
}
