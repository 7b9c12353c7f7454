//! Lists all that a unit defines, for the questions that are about more than one function.

use std::sync::atomic::Ordering;

use super::tables::{Entity, lock};
use super::{FunctionId, GlobalId, RecordId, Type, Unit};
use crate::source::{AnnotationContent, Token, TokenKind};

impl Unit {
    /// Every function that has a body, broken or not, in whichever file it stands.
    pub(crate) fn bodies(&self) -> Vec<FunctionId> {
        let all = (0..self.tables.functions.count() as u32).map(FunctionId);
        all.filter(|&id| self.has_body(id)).collect()
    }

    /// Every variable of static storage. A static local is among them once its function is read.
    pub(crate) fn globals(&self) -> Vec<GlobalId> {
        (0..self.tables.globals.count() as u32).map(GlobalId).collect()
    }

    /// Every struct and union that has been read so far.
    pub(crate) fn records(&self) -> impl Iterator<Item = RecordId> {
        (0..self.tables.records.count() as u32).map(RecordId)
    }

    /// Whether only the functions of the function's own file can name it.
    pub(crate) fn is_static(&self, id: FunctionId) -> bool {
        // C requires `static` on the first declaration.
        lock(&self.tables.function(id).declarations).all[0].is_static
    }

    /// Whether only the functions of the variable's own file can name it. All of those are in
    /// [`Unit::bodies`].
    pub(crate) fn is_static_global(&self, id: GlobalId) -> bool {
        self.tables.global(id).is_private.load(Ordering::Relaxed)
    }

    /// Whether an attribute may give the function a second name, by which others can call it.
    pub(crate) fn may_have_alias(&self, id: FunctionId) -> bool {
        let symbols = &self.home_of(id).0.tables.text.symbols;
        let mut attributes = ["alias", "__alias__", "ifunc", "__ifunc__", "weakref"].into_iter();
        symbols.find(&format!("\"{}\"", self.function_name(id))).is_some()
            && attributes.any(|attribute| symbols.find(attribute).is_some())
    }

    /// The variable that the name means at the end of the file.
    pub(crate) fn global_named(&self, name: &str) -> Option<GlobalId> {
        let entity = self.scope.names.get(&self.tables.text.symbols.find(name)?)?;
        if let Entity::Global(id) = entity { Some(*id) } else { None }
    }

    /// The type that the tag, or else the typedef name, means at the end of the file.
    pub(crate) fn type_named(&self, name: &str, is_tag: bool) -> Option<&Type> {
        let symbol = self.tables.text.symbols.find(name)?;
        match self.scope.names.get(&symbol) {
            _ if is_tag => self.scope.tags.get(&symbol),
            Some(Entity::Typedef(ty)) => Some(ty),
            _ => None,
        }
    }

    /// A hash of a function in a header or a linked file, and of all that it uses in its own unit.
    pub(crate) fn hash_at_home(&self, id: FunctionId) -> u128 {
        let (home, id) = self.home_of(id);
        let name = home.tables.text.symbols.find(home.function_name(id));
        let items = home.items.iter().zip(&home.item_hashes);
        let own = items.filter(|(item, _)| name.is_some_and(|name| item.declares.contains(&name)));
        own.fold(home.setting, |sum, (_, hash)| sum.wrapping_add(*hash))
    }

    /// Whether the word may stand in the function's body, once macros are expanded. This is all that
    /// is known of a body that cannot be read.
    pub(crate) fn may_mention(&self, id: FunctionId, word: &str) -> bool {
        let (home, id) = self.home_of(id);
        let text = &home.tables.text;
        let Some(symbol) = text.symbols.find(word) else { return false };
        match &lock(&home.tables.function(id).declarations).principal().body {
            Some(Ok(body)) => {
                // Ghost code is in the annotations.
                let annotations = &text.annotations[home.tables.annotations_before(body.clone())];
                let ghosts =
                    annotations.iter().filter_map(|annotation| match &annotation.content {
                        AnnotationContent::Acsl(code) => Some(&text.tokens[code.clone()]),
                        AnnotationContent::Squeezer(_) => None,
                    });
                let mut tokens = text.tokens[body.clone()].iter().chain(ghosts.flatten());
                let spelling = |token: &Token| &**text.symbols.spelling(token.symbol);
                let has_assembly = tokens.clone().any(|it| spelling(it).trim_matches('_') == "asm");
                tokens.any(|token| {
                    let is_assembly = has_assembly && token.kind == TokenKind::String;
                    token.symbol == symbol || is_assembly && spelling(token).contains(word)
                })
            }
            Some(Err(_)) => true,
            None => false,
        }
    }
}
