//! Joins the functions of several files by name.
//!
//! A declaration that does not fit the definition keeps an id of its own, and so has no body.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{LinkedFile, Links, Origin, types_agree};
use crate::source::{AnnotationContent, FileId, Span, Token};
use crate::syntax::Unit;
use crate::syntax::tables::{FunctionDeclaration, lock};
use crate::syntax::tree::*;

/// Attributes by which the linker may take a name for another function. `asm` stands for a label.
const REDIRECTIONS: [&str; 6] = ["weak", "weakref", "weak_import", "alias", "ifunc", "asm"];

/// What one file says of a function that other files can name.
pub struct External {
    /// As written, so that `__builtin_memcpy` is not `memcpy`.
    pub name: Name,
    pub has_body: bool,
    pub is_system: bool,
    /// Other files may then have a body too.
    is_inline: bool,
    name_span: Span,
    ty: Arc<FunctionType>,
    /// The words of each annotation on its declarations.
    annotations: Vec<Vec<Name>>,
    /// The words of its body, if it is inline.
    inline_body: Vec<Name>,
}

impl External {
    /// `None` if the function is static, or the linker may put another in its place.
    pub fn of(unit: &Unit, id: FunctionId) -> Option<External> {
        if unit.is_static(id) {
            return None;
        }
        let is_system = unit.is_declared_by_system(id);
        let tables = &unit.tables;
        let declarations = lock(&tables.function(id).declarations);
        let principal = declarations.principal();
        let mut attributes = declarations.all.iter().flat_map(|each| &each.attributes);
        let is_redirected = attributes
            .any(|each| REDIRECTIONS.contains(&tables.name(each.name).trim_matches('_')))
            || unit.linked_names.contains(&principal.name.symbol);
        if is_redirected {
            return None;
        }
        let words = |tokens: &[Token]| tokens.iter().map(|it| tables.name(*it).clone()).collect();
        let annotations =
            declarations.all.iter().flat_map(|it| &tables.text.annotations[it.annotations.clone()]);
        let annotations = annotations.filter_map(|annotation| match &annotation.content {
            AnnotationContent::Acsl(tokens) => Some(words(&tables.text.tokens[tokens.clone()])),
            AnnotationContent::Squeezer(_) => None,
        });
        let body = principal.body.clone().and_then(Result::ok).filter(|body| {
            let head = &tables.text.tokens[principal.start..body.start];
            head.iter().any(|token| tables.name(*token).trim_matches('_') == "inline")
        });
        Some(External {
            name: tables.name(principal.name).clone(),
            has_body: principal.body.is_some(),
            is_system,
            is_inline: body.is_some(),
            name_span: principal.name.span,
            ty: principal.ty.clone(),
            annotations: annotations.collect(),
            inline_body: body.map(|body| words(&tables.text.tokens[body])).unwrap_or_default(),
        })
    }

    fn imported(self, file: &LinkedFile) -> External {
        External { name_span: file.span(self.name_span), ty: file.function_type(&self.ty), ..self }
    }

    fn has_type_of(&self, other: &External) -> bool {
        let ty = |it: &External| Type::from(TypeKind::Function(it.ty.clone()));
        types_agree(&ty(self), &ty(other))
    }

    /// Whether a call of this declaration may go to that body. The library keeps its built-in
    /// models, and a contract that only the caller sees must not be lost.
    fn is_defined_by(&self, definition: &External) -> bool {
        !self.has_body
            && definition.has_body
            && !self.is_system
            && !definition.is_system
            && self.has_type_of(definition)
            && self.annotations.iter().all(|each| definition.annotations.contains(each))
    }

    /// Whether both say the same: as declarations, or as one header's inline definition.
    fn is_same_as(&self, other: &External) -> bool {
        let has_same_body = self.is_inline
            && self.name_span == other.name_span
            && self.inline_body == other.inline_body;
        (has_same_body || !self.has_body && !other.has_body)
            && self.is_system == other.is_system
            && self.has_type_of(other)
            && self.annotations == other.annotations
    }
}

pub fn ids(unit: &Unit) -> impl Iterator<Item = FunctionId> + use<> {
    (0..unit.tables.functions.count() as u32).map(FunctionId)
}

fn definitions(unit: &Unit) -> impl Iterator<Item = External> {
    unit.bodies().into_iter().filter_map(|id| External::of(unit, id))
}

/// The functions that no other file of the same program can define.
pub fn exclusive_names(unit: &Unit) -> impl Iterator<Item = Name> {
    definitions(unit).filter(|it| !it.is_inline).map(|it| it.name)
}

/// The functions that the file defines for others. A header's inline ones are every includer's.
pub fn defined_names(unit: &Unit) -> impl Iterator<Item = Name> {
    let is_own = |it: &External| !it.is_inline || it.name_span.file == FileId::MAIN;
    definitions(unit).filter(is_own).map(|it| it.name)
}

struct Joiner<'a> {
    unit: &'a Unit,
    links: &'a mut Links,
    /// The functions that a later file may mean by each name.
    known: FxHashMap<Name, Vec<(FunctionId, External)>>,
}

/// Gives each function of each linked file its id in the unit.
pub fn join(unit: &Unit, links: &mut Links) {
    let mut files = std::mem::take(&mut links.files);
    let mut joiner = Joiner { unit, links, known: FxHashMap::default() };
    ids(unit).for_each(|id| joiner.remember(id, External::of(unit, id)));
    for file in &mut files {
        file.functions = ids(&file.source.unit).collect();
    }
    // Definitions come first, so that a declaration finds its body whatever the order of the files.
    for has_body in [true, false] {
        for (index, file) in files.iter_mut().enumerate() {
            for id in ids(&file.source.unit) {
                if file.source.unit.has_body(id) == has_body {
                    file.functions[id.0 as usize] = joiner.add(file, Origin { file: index, id });
                }
            }
        }
    }
    links.files = files;
}

impl Joiner<'_> {
    fn remember(&mut self, id: FunctionId, external: Option<External>) {
        if let Some(external) = external {
            self.known.entry(external.name.clone()).or_default().push((id, external));
        }
    }

    fn add(&mut self, file: &LinkedFile, origin: Origin<FunctionId>) -> FunctionId {
        let is_withheld = |it: &External| {
            it.has_body && (&*it.name == "main" || self.links.unresolved.contains(&it.name))
        };
        let Some(theirs) = External::of(&file.source.unit, origin.id).filter(|it| !is_withheld(it))
        else {
            return self.add_new(file, origin);
        };
        let theirs = theirs.imported(file);
        let known = self.known.entry(theirs.name.clone()).or_default();
        let definition = known.iter().find(|(_, ours)| theirs.is_defined_by(ours));
        let same = || known.iter().find(|(_, ours)| theirs.is_same_as(ours));
        if let Some((id, _)) = definition.or_else(same) {
            return *id;
        }
        let id = match known.iter().position(|(_, ours)| ours.is_defined_by(&theirs)) {
            Some(declaration) => {
                let (id, _) = known.remove(declaration);
                self.links.functions.insert(id, origin);
                id
            }
            None => self.add_new(file, origin),
        };
        if theirs.has_body && !theirs.is_system {
            self.links.bodies_by_name.entry(theirs.name.clone()).or_insert(id);
        }
        self.remember(id, Some(theirs));
        id
    }

    /// The entry holds only what the unit's own bodies need in order to call the function.
    fn add_new(&mut self, file: &LinkedFile, origin: Origin<FunctionId>) -> FunctionId {
        let other = &file.source.unit;
        let entry = other.tables.function(origin.id);
        let name = Token::end(file.span(lock(&entry.declarations).principal().name.span));
        let declaration = FunctionDeclaration {
            is_static: other.is_static(origin.id),
            ..FunctionDeclaration::bare(name, file.function_type(&entry.ty()))
        };
        let id = self.unit.tables.add_function(entry.name.clone(), declaration);
        self.links.functions.insert(id, origin);
        id
    }
}
