//! Reads ghost code: C in an annotation, whose variables only annotations can see.
//!
//! It is converted like other C, once it is known that it ends and writes only ghost variables. So
//! it cannot change what the program does.

use crate::source::{Span, Token};
use crate::syntax::Result;
use crate::syntax::convert::Converter;
use crate::syntax::cursor::Cursor;
use crate::syntax::grammar;
use crate::syntax::keyword::{Keyword, Storage};
use crate::syntax::tables::{Entity, FunctionDeclaration};
use crate::syntax::tree::*;
use crate::syntax::walk::Part;

/// Refuses the words by which ghost code could jump, loop, or declare what C would see.
pub fn refuse_unmodelled_words(mut code: Cursor, is_in_block: bool) -> Result<()> {
    while !code.is_done() {
        let is_refused = match code.keyword() {
            Some(Keyword::Control) => !matches!(code.text(), "if" | "else"),
            Some(Keyword::Storage(Storage::Extern | Storage::Static)) => is_in_block,
            Some(Keyword::Storage(_) | Keyword::Asm | Keyword::Attribute) => true,
            Some(Keyword::Struct | Keyword::Union | Keyword::Enum) => {
                code.ahead(1).mark() == b'{' || code.ahead(2).mark() == b'{'
            }
            _ => code.text().starts_with('\\'),
        };
        if code.text() == "/"
            && matches!(code.ahead(1).text(), "assert" | "check" | "loop" | "requires")
        {
            let message = "an annotation inside ghost code is not supported";
            return Err(Unsupported::new(code.peek().span, message));
        } else if is_refused {
            let message = format!("`{}` is not supported in ghost code", code.text());
            return Err(Unsupported::new(code.peek().span, message));
        }
        code.take();
    }
    Ok(())
}

/// Keeps a ghost's expression from being taken for the value of a statement expression.
fn without_value(statement: Statement) -> Statement {
    match statement.kind {
        StatementKind::Expr(_) => {
            Statement { span: statement.span, kind: StatementKind::Block(vec![statement]) }
        }
        _ => statement,
    }
}

/// The variable of which a place is a part, unless a pointer leads to it.
fn variable_of(place: &Expr) -> Option<&Expr> {
    match &place.kind {
        ExprKind::Local(_) | ExprKind::Global(_) => Some(place),
        ExprKind::Member(record, _) => variable_of(record),
        ExprKind::Deref(pointer) => {
            let start =
                if let ExprKind::PointerAdd(start, _) = &pointer.kind { start } else { pointer };
            if let ExprKind::Decay(array) = &start.kind { variable_of(array) } else { None }
        }
        _ => None,
    }
}

impl Converter<'_> {
    /// Converts the statements after `ghost`. If it cannot, the ghost variables become arbitrary.
    pub(super) fn ghost_code(&mut self, code: Cursor, span: Span, into: &mut Vec<Statement>) {
        let earlier = self.ghost_variables(span);
        let error = match self.as_ghost(|this| this.ghost_statements(code)) {
            Ok(statements) => return into.extend(statements.into_iter().map(without_value)),
            Err(error) => error,
        };
        self.refuse_ghosts_of(code);
        into.push(Statement { kind: StatementKind::UnsupportedAnnotation(error), span });
        if !earlier.is_empty()
            && let Ok(call) = self.prelude_call("__squeeze_unread_ghost_code", earlier, span)
        {
            into.push(without_value(Statement { kind: StatementKind::Expr(call), span }));
        }
    }

    /// Runs `convert` with ghost names visible, and with each name that it declares a ghost.
    pub fn as_ghost<T>(&mut self, convert: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_ghost, true);
        let result = convert(self);
        self.is_ghost = outer;
        result
    }

    fn ghost_statements(&mut self, code: Cursor) -> Result<Vec<Statement>> {
        if code.text() == "else" {
            return Err(Unsupported::new(code.peek().span, "a ghost `else` is not supported"));
        }
        refuse_unmodelled_words(code, true)?;
        let block = grammar::parse_statements(code, &|name| self.meaning(name))?;
        let (first_local, mut statements) = (self.locals.len(), Vec::new());
        block.children.iter().try_for_each(|item| self.item(item, &mut statements))?;
        let mut fault = None;
        for statement in &statements {
            Part::Statement(statement).for_each_expr(|expr| {
                fault = fault.take().or_else(|| self.fault_in_ghost(expr, first_local));
            });
        }
        fault.map_or(Ok(statements), Err)
    }

    /// The locals from `first_local` on are the code's own.
    fn fault_in_ghost(&self, expr: &Expr, first_local: usize) -> Option<Unsupported> {
        let is_ghost = |variable: &Expr| {
            matches!(variable.kind, ExprKind::Local(id) if id.0 as usize >= first_local)
                || self.ghost_entities().any(|entity| match (entity, &variable.kind) {
                    (Entity::Local(a), ExprKind::Local(b)) => a == b,
                    (Entity::Global(a), ExprKind::Global(b)) => a == b,
                    _ => false,
                })
        };
        let (ExprKind::Assign(target, _) | ExprKind::Update { target, .. }) = &expr.kind else {
            return None;
        };
        let message = "ghost code may write only ghost variables, and not through a pointer";
        (!variable_of(target).is_some_and(is_ghost)).then(|| Unsupported::new(expr.span, message))
    }

    fn ghost_entities(&self) -> impl Iterator<Item = &Entity> {
        self.visible_scopes().flat_map(|scope| scope.ghosts.values().flatten())
    }

    /// The addresses of the ghost variables that are alive, in the order of their declarations.
    fn ghost_variables(&self, span: Span) -> Vec<Expr> {
        let place = |entity: &Entity| match *entity {
            Entity::Local(id) => {
                Some((ExprKind::Local(id), self.locals[id.0 as usize].ty.clone(), id.0))
            }
            Entity::Global(id) => {
                Some((ExprKind::Global(id), self.tables.global(id).ty().ok()?, id.0))
            }
            _ => None,
        };
        let mut places: Vec<_> = self.ghost_entities().filter_map(place).collect();
        places.sort_by_key(|(kind, _, id)| (matches!(kind, ExprKind::Local(_)), *id));
        let address = |(kind, ty, _)| self.address_of(Expr { kind, ty, span }).ok();
        places.into_iter().filter_map(address).collect()
    }

    /// Refuses the names that unread ghost code may declare: all that stand in its declarations, outside
    /// their initialisers and lengths. Too many cost only the clauses that use them.
    pub fn refuse_ghosts_of(&mut self, mut code: Cursor) {
        let (mut is_at_start, mut is_declaration) = (true, false);
        while !code.is_done() {
            is_declaration |= is_at_start
                && self.as_ghost(|this| code.starts_declaration(&|name| this.meaning(name)));
            is_at_start = matches!(code.text(), "ghost" | ";" | "{" | "}" | ":");
            match code.mark() {
                b';' => is_declaration = false,
                b'[' if code.group("[").is_ok() => continue,
                b'=' => {
                    let mut value = code;
                    if value.until(b",;}").is_ok() {
                        code = value;
                        continue;
                    }
                    // The rest is broken, so any name in it may be declared.
                    return self.declare_all_as_ghosts(code);
                }
                _ if is_declaration && code.is_identifier() && !self.names_the_type(code) => {
                    self.declare_ghost(code.peek())
                }
                _ => {}
            }
            code.take();
        }
    }

    pub fn declare_ghost_parameters(&mut self, declaration: &FunctionDeclaration) {
        for index in declaration.annotations.clone() {
            let is_in_head = self.tables.text.annotations[index].before > declaration.start;
            if let Some(list) = self.acsl(index).filter(|list| is_in_head && list.text() == "ghost")
            {
                self.declare_all_as_ghosts(list);
            }
        }
    }

    fn declare_all_as_ghosts(&mut self, mut code: Cursor) {
        while !code.is_done() {
            self.declare_ghost(code.take());
        }
    }

    fn declare_ghost(&mut self, name: Token) {
        self.scope_for(name.symbol).ghosts.insert(name.symbol, None);
    }

    fn names_the_type(&self, word: Cursor) -> bool {
        matches!(self.lookup(word.peek().symbol), Some(Entity::Typedef(_)))
    }

    /// Refuses a name that means a ghost variable whose declaration was not read.
    pub(super) fn refuse_ghost(&self, name: Token) -> Result<()> {
        let nearest = self.visible_scopes().find(|scope| {
            scope.ghosts.contains_key(&name.symbol) || scope.names.contains_key(&name.symbol)
        });
        if nearest.is_some_and(|scope| matches!(scope.ghosts.get(&name.symbol), Some(None))) {
            let message =
                format!("the ghost variable `{}` is not supported", self.tables.name(name));
            return Err(Unsupported::new(name.span, message));
        }
        Ok(())
    }
}
