//! Keeps a term that means a ghost variable from being read as the C variable that it hides.

use crate::source::Token;
use crate::syntax::Result;
use crate::syntax::convert::Converter;
use crate::syntax::cursor::Cursor;
use crate::syntax::tables::FunctionDeclaration;
use crate::syntax::tree::Unsupported;

impl Converter<'_> {
    /// Notes the names that ghost code may declare: all that stand in its declarations, outside
    /// their initialisers and lengths. Too many cost only the clauses that use them.
    pub(super) fn declare_ghosts(&mut self, mut code: Cursor) {
        let (mut is_at_start, mut is_declaration) = (true, false);
        while !code.is_done() {
            is_declaration |= is_at_start && code.starts_declaration(&|name| self.meaning(name));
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
                _ if is_declaration && code.is_identifier() => self.declare_ghost(code.peek()),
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
        if let Some(scope) = self.scopes.last_mut() {
            scope.ghosts.insert(name.symbol);
        }
    }

    pub(super) fn refuse_ghost(&self, name: Token) -> Result<()> {
        let mut scopes = self.scopes.iter().rev();
        let nearest = scopes.find(|scope| {
            scope.ghosts.contains(&name.symbol) || scope.names.contains_key(&name.symbol)
        });
        if nearest.is_some_and(|scope| scope.ghosts.contains(&name.symbol)) {
            let message =
                format!("the ghost variable `{}` is not supported", self.tables.name(name));
            return Err(Unsupported::new(name.span, message));
        }
        Ok(())
    }
}
