//! Tells from a function's words alone that it shares nothing with the rest of its project.

use super::tables::Entity;
use super::{Type, TypeKind, Unit};

/// By these a function can have state of its own, or reach a struct without naming a variable.
const SHARING_WORDS: [&str; 6] = ["static", "extern", "struct", "union", "->", "."];

impl Unit {
    /// Whether the function of this index is not `static`, and names no variable of static storage,
    /// no struct and no function that has a body. It reads no body, so it costs little.
    pub fn stands_apart(&self, index: usize) -> bool {
        let (defined, text) = (&self.functions[index], &self.tables.text);
        let tokens = &text.tokens[self.items[self.function_items[index]].tokens.clone()];
        let is_shared = tokens.iter().any(|token| match self.scope.names.get(&token.symbol) {
            Some(Entity::Global(_)) => true,
            Some(Entity::Function(id)) => token.span != defined.name_span && self.has_body(*id),
            Some(Entity::Typedef(ty)) => leads_to_record(ty),
            _ => SHARING_WORDS.contains(&&**text.symbols.spelling(token.symbol)),
        });
        !is_shared && !self.is_static(defined.id)
    }
}

fn leads_to_record(ty: &Type) -> bool {
    matches!(ty.kind, TypeKind::Record(_)) || ty.element().is_some_and(leads_to_record)
}
