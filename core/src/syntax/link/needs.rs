//! What a file needs from the rest of its project, found without reading its bodies.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::functions::{self, External};
use super::globals;
use super::uses::Uses;
use crate::source::{FileId, Symbol, Token};
use crate::syntax::Unit;
use crate::syntax::keyword::Keyword;
use crate::syntax::tables::{Entity, lock};
use crate::syntax::tree::*;

/// Words besides the keywords that stand before a parenthesis and call nothing in the project.
const NOT_CALLEES: [&str; 3] = ["assert", "main", "_Generic"];

/// The starts of the names that Squeeze or the compiler gives a meaning.
const RESERVED: [&str; 3] = ["__VERIFIER_", "__builtin_", "__squeeze_"];

#[derive(Default)]
#[non_exhaustive]
pub struct Needs {
    /// The functions and variables that it uses and does not define, nearest first.
    pub undefined: Vec<Name>,
    /// The structs and variables that it uses, and that other files may write.
    pub shared: Vec<SharedData>,
    pub(super) defined: FxHashSet<Name>,
}

/// A struct that a header declares, or a variable that is not static.
pub struct SharedData {
    /// The variable's name, or the struct's tag and typedef names.
    pub names: Vec<Name>,
    pub members: Vec<Name>,
    pub(super) identity: Identity,
}

/// What is the same in each file that has the data.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    Variable(Name),
    /// The header, and where in it the first member stands.
    Record(PathBuf, u32),
}

impl Identity {
    /// `None` unless one of the project's headers defines the record.
    pub fn of_record(unit: &Unit, id: RecordId) -> Option<Identity> {
        let span = unit.record(id)?.fields.first()?.span;
        let file = unit.sources.file(span.file);
        let is_header =
            span.file != FileId::MAIN || file.path.extension().is_some_and(|end| end == "h");
        (is_header && !file.is_system()).then(|| Identity::Record(file.path.clone(), span.start))
    }
}

impl SharedData {
    pub fn variable(&self) -> Option<&Name> {
        match &self.identity {
            Identity::Variable(name) => Some(name),
            Identity::Record(..) => None,
        }
    }
}

impl Needs {
    /// The unit must not be linked yet.
    pub fn of(unit: &Unit) -> Needs {
        if unit.is_refused_whole() {
            return Needs::default();
        }
        let uses = Uses::of(unit);
        let own: Vec<_> = (0..unit.items.len()).filter(|&item| is_own_code(unit, item)).collect();
        let reach = uses.reach(own.clone());
        let defined = functions::defined_names(unit).chain(globals::defined_names(unit)).collect();
        let mut needs = Needs { defined, ..Needs::default() };

        let mut seen = FxHashSet::default();
        for &item in &reach {
            for word in uses.words(item).filter(|word| seen.insert(*word)) {
                needs.add_declared(unit, word);
            }
        }
        let mut in_blocks = FxHashSet::default();
        for &item in &reach {
            needs.add_declared_in_blocks(unit, uses.code(item), &mut in_blocks);
        }
        needs.undefined.retain(|name| !RESERVED.iter().any(|start| name.starts_with(start)));

        let named = own.iter().flat_map(|&item| uses.words(item)).collect();
        let code = reach.iter().flat_map(|&item| uses.code(item).windows(2));
        let accesses = code.filter(|pair| matches!(&**unit.tables.name(pair[0]), "." | "->"));
        let members = accesses.map(|pair| unit.tables.name(pair[1]).clone()).collect();
        needs.add_records(unit, &seen, &named, &members);
        needs
    }

    pub fn is_empty(&self) -> bool {
        self.undefined.is_empty() && self.shared.is_empty()
    }

    /// Whether the file itself defines the function or variable for others.
    pub fn defines(&self, name: &str) -> bool {
        self.defined.contains(name)
    }

    fn add_declared(&mut self, unit: &Unit, word: Symbol) {
        match unit.scope.names.get(&word) {
            Some(&Entity::Function(id)) if !unit.has_body(id) => {
                let external = External::of(unit, id);
                let wanted = external.filter(|it| !it.is_system && &*it.name != "main");
                self.undefined.extend(wanted.map(|it| it.name));
            }
            Some(&Entity::Global(id)) if !unit.is_static_global(id) => {
                let global = lock(&unit.tables.global(id).declared);
                if !unit.is_system_text(global.span) {
                    self.add_variable(&global.name, is_constant(&global.ty));
                }
            }
            _ => {}
        }
    }

    fn add_variable(&mut self, name: &Name, is_constant: bool) {
        if !self.defines(name) {
            self.undefined.push(name.clone());
        }
        if !is_constant {
            let (names, identity) = (vec![name.clone()], Identity::Variable(name.clone()));
            self.shared.push(SharedData { names, members: Vec::new(), identity });
        }
    }

    /// Adds what a body declares `extern`, or calls with no declaration in the file's scope.
    fn add_declared_in_blocks(
        &mut self,
        unit: &Unit,
        code: &[Token],
        seen: &mut FxHashSet<Symbol>,
    ) {
        let Some(open) = code.iter().position(|token| token.mark() == b'{') else { return };
        if unit.is_system_text(code[open].span) {
            return;
        }
        // A word that is also used without a call is a parameter or a local.
        let pairs = code.windows(2).filter(|pair| pair[1].mark() != b'(');
        let uncalled: FxHashSet<_> = pairs.map(|pair| pair[0].symbol).collect();
        let mut is_in_extern = false;
        for window in code[open..].windows(3) {
            let (before, token, after) = (window[0], window[1], window[2]);
            let name = unit.tables.name(token);
            is_in_extern = &**name == "extern" || is_in_extern && token.mark() != b';';
            let is_free = token.is_word()
                && !unit.scope.names.contains_key(&token.symbol)
                && Keyword::of(name).is_none()
                && !NOT_CALLEES.contains(&&**name)
                && !matches!(&**unit.tables.name(before), "." | "->");
            let is_call = after.mark() == b'(' && !uncalled.contains(&token.symbol);
            if is_free && (is_call || is_in_extern) && seen.insert(token.symbol) {
                if is_call {
                    self.undefined.push(name.clone());
                } else {
                    self.add_variable(name, false);
                }
            }
        }
    }

    /// Adds the records that the file's own code has `named`, and those of the `reached` ones of
    /// which it uses one of the `members`.
    fn add_records(
        &mut self,
        unit: &Unit,
        reached: &FxHashSet<Symbol>,
        named: &FxHashSet<Symbol>,
        members: &FxHashSet<Name>,
    ) {
        let typedefs = unit.scope.names.iter().filter_map(|(name, entity)| match entity {
            Entity::Typedef(ty) => Some((name, ty.pointee().unwrap_or(ty))),
            _ => None,
        });
        let records =
            unit.scope.tags.iter().chain(typedefs).filter_map(|(name, ty)| match ty.kind {
                TypeKind::Record(id) => Some((id, *name)),
                _ => None,
            });
        let mut records: Vec<_> = records.collect();
        records.sort_unstable();
        records.dedup();
        for names in records.chunk_by(|a, b| a.0 == b.0) {
            let id = names[0].0;
            let is_in = |words: &FxHashSet<_>| names.iter().any(|(_, name)| words.contains(name));
            let Some(definition) = unit.tables.records[id.0 as usize].get() else { continue };
            let own_members = definition.fields_by_name.keys();
            let is_used = is_in(named)
                || is_in(reached) && own_members.clone().any(|it| members.contains(it));
            if is_used && let Some(identity) = Identity::of_record(unit, id) {
                let symbols = &unit.tables.text.symbols;
                let names = names.iter().map(|(_, name)| symbols.spelling(*name).clone()).collect();
                let mut members: Vec<_> = own_members.cloned().collect();
                members.sort_unstable();
                self.shared.push(SharedData { names, members, identity });
            }
        }
    }
}

/// Whether the item is in the user's own file, and has a body or an initialiser.
fn is_own_code(unit: &Unit, item: usize) -> bool {
    let tokens = &unit.tables.text.tokens[unit.items[item].tokens.clone()];
    let Some(last) = tokens.last() else { return false };
    last.span.file == FileId::MAIN
        && !unit.is_system_text(last.span)
        && (last.mark() == b'}' || tokens.iter().any(|token| token.mark() == b'='))
}

fn is_constant(ty: &Type) -> bool {
    match &ty.kind {
        TypeKind::Array(element, _) => is_constant(element),
        _ => ty.is_const,
    }
}
