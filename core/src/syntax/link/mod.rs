//! Links other files into a unit, so that its calls and variables lead to their definitions.
//!
//! A file is linked whole or not at all, since what holds of its static variables depends on all of
//! its functions. Linking gives each of its functions, variables and records an id in the unit. The
//! bodies are copied when they are first asked for.
//!
//! A mistake here can make a false proof. Two rules prevent that: a call goes only to a body of the
//! type that the caller declares, and one variable never has two ids.

mod dependencies;
mod fingerprint;
mod functions;
mod globals;
mod import;
mod interface;
mod logic;
mod needs;
mod records;
mod uses;
mod writes;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::import::Import;
pub use self::interface::{Interface, Linkable};
pub use self::needs::{Needs, SharedData};
use super::convert::are_compatible;
use super::tables::lock;
use super::tree::*;
use super::{Result, Unit};
use crate::source::{FileId, Span};

/// What a unit has from other files.
#[derive(Default)]
pub struct Links {
    files: Vec<LinkedFile>,
    /// What the unit needed before it was linked.
    own_needs: Needs,
    /// The names that no file's definition was chosen for.
    unresolved: BTreeSet<Name>,
    functions: FxHashMap<FunctionId, Origin<FunctionId>>,
    globals: FxHashMap<GlobalId, Origin<GlobalId>>,
    logic: FxHashMap<LogicId, Origin<LogicId>>,
    /// The records whose members only another file declares.
    records: FxHashSet<RecordId>,
    /// For the declarations in the unit's own bodies, which are read after linking.
    bodies_by_name: FxHashMap<Name, FunctionId>,
    globals_by_name: FxHashMap<Name, GlobalId>,
}

/// Where something is defined: an index into [`Links::files`], and its id in that file.
#[derive(Clone, Copy)]
struct Origin<Id> {
    file: usize,
    id: Id,
}

/// Another file, with what each of its ids is in the unit.
struct LinkedFile {
    source: Arc<Linkable>,
    files: Vec<FileId>,
    records: Vec<RecordId>,
    globals: Vec<GlobalId>,
    functions: Vec<FunctionId>,
    logic: Vec<LogicId>,
}

impl Unit {
    /// Links the files in order. It leaves out each that cannot be in one program with the unit and
    /// those before it. A name in `unresolved` leads to no definition in another file.
    ///
    /// Call it once, before any of the unit's functions is read.
    pub fn link(&mut self, others: &[Arc<Linkable>], unresolved: &BTreeSet<Name>) {
        if others.is_empty() || self.is_refused_whole() || !self.tables.links.files.is_empty() {
            return;
        }
        let mut links = Links {
            own_needs: Needs::of(self),
            unresolved: unresolved.clone(),
            ..Links::default()
        };
        let mut records = records::Known::of(self);
        let mut defined: FxHashSet<Name> = functions::exclusive_names(self).collect();
        let has_main = defined.contains("main");
        links.globals_by_name = globals::external(self).collect();

        for other in others {
            let interface = other.interface();
            let names = || functions::exclusive_names(&other.unit).filter(|name| &**name != "main");
            let is_other_program =
                has_main && interface.defines_main() || names().any(|name| defined.contains(&name));
            let is_alike = other.unit.pointer_bits() == self.pointer_bits();
            if interface.is_linkable()
                && is_alike
                && !is_other_program
                && self.admit(other, &mut records, &mut links)
            {
                defined.extend(names());
            }
        }
        if links.files.is_empty() {
            return;
        }
        functions::join(self, &mut links);
        logic::join(self, &mut links);
        for file in &links.files {
            let mut ours = lock(&self.tables.automatic);
            for mut theirs in file.source.unit.automatic() {
                theirs.id = file.functions[theirs.id.0 as usize];
                if !ours.iter().any(|known| (known.id, known.phase) == (theirs.id, theirs.phase)) {
                    ours.push(theirs);
                }
            }
        }
        self.tables.links = links;
        fingerprint::extend(self);
        self.fingerprint_startup();
    }

    /// Links the files that another version of this one has.
    pub fn link_like(&mut self, version: &Unit) {
        let links = &version.tables.links;
        let others: Vec<_> = links.files.iter().map(|file| Arc::clone(&file.source)).collect();
        self.link(&others, &links.unresolved);
    }

    /// Adds the file's texts, records and variables, unless a variable clashes with the unit's.
    fn admit(
        &mut self,
        other: &Arc<Linkable>,
        records: &mut records::Known,
        links: &mut Links,
    ) -> bool {
        let mut sources = self.sources.clone();
        let mut file = LinkedFile {
            source: Arc::clone(other),
            files: sources.absorb(&other.unit.sources),
            records: Vec::new(),
            globals: Vec::new(),
            functions: Vec::new(),
            logic: Vec::new(),
        };
        records.pair(&self.tables, &mut file);
        if !globals::agree(self, &file, links) {
            return false;
        }
        self.sources = sources;
        records.add(&self.tables, &file, links);
        file.globals = globals::add(self, &file, links);
        links.files.push(file);
        true
    }

    /// The files that are linked into this one.
    pub fn linked_files(&self) -> impl Iterator<Item = &Path> {
        let files = self.tables.links.files.iter();
        files.map(|file| &*file.source.unit.sources.file(FileId::MAIN).path)
    }

    /// Whether the unit and its linked files would make a program, given a `main` in the unit.
    pub fn is_complete_program(&self) -> bool {
        let files = &self.tables.links.files;
        let others = || files.iter().map(|file| file.source.interface().needs());
        let is_defined = |name: &Name| {
            self.tables.links.own_needs.defines(name) || others().any(|needs| needs.defines(name))
        };
        let mut all = others().chain([&self.tables.links.own_needs]);
        !others().any(|needs| needs.defines("main"))
            && all.all(|needs| needs.undefined.iter().all(is_defined))
    }

    /// Whether what is known of the function comes from a linked file.
    pub fn is_linked_function(&self, id: FunctionId) -> bool {
        self.tables.links.functions.contains_key(&id)
    }

    /// Whether what is known of the variable comes from a linked file.
    pub fn is_linked_global(&self, id: GlobalId) -> bool {
        self.tables.links.globals.contains_key(&id)
    }

    /// Whether only a linked file declares the record's members.
    pub fn is_linked_record(&self, id: RecordId) -> bool {
        self.tables.links.records.contains(&id)
    }

    /// The unit whose tokens hold the function, and its id there.
    pub(super) fn home_of(&self, id: FunctionId) -> (&Unit, FunctionId) {
        let links = &self.tables.links;
        match links.functions.get(&id) {
            Some(origin) => (&links.files[origin.file].source.unit, origin.id),
            None => (self, id),
        }
    }

    fn import_from(&self, file: usize) -> Import<'_> {
        Import { file: &self.tables.links.files[file], tables: &self.tables }
    }

    /// A copy of what `read` gives in the function's own file, if that is a linked one.
    pub(super) fn imported_function(
        &self,
        id: FunctionId,
        read: fn(&Unit, FunctionId) -> Result<&Function>,
    ) -> Option<Result<Box<Function>>> {
        let origin = self.tables.links.functions.get(&id)?;
        let import = self.import_from(origin.file);
        let function = read(&import.file.source.unit, origin.id);
        Some(function.map(|it| Box::new(import.function(it))).map_err(|it| import.file.error(it)))
    }

    pub(super) fn imported_global(&self, id: GlobalId) -> Option<Global> {
        let origin = self.tables.links.globals.get(&id)?;
        let import = self.import_from(origin.file);
        let global = import.global(import.file.source.unit.global(origin.id).ok()?);
        // Another declaration may have given an array its length.
        Some(Global { ty: self.tables.global(id).ty().ok()?, ..global })
    }

    pub(super) fn imported_logic(&self, id: LogicId) -> Option<Result<LogicDefinition>> {
        let origin = self.tables.links.logic.get(&id)?;
        let import = self.import_from(origin.file);
        let definition = import.file.source.unit.logic(origin.id);
        Some(definition.map(|it| import.logic_definition(it)).map_err(|it| import.file.error(it)))
    }
}

impl Links {
    /// The function of this name that a linked file defines.
    pub(super) fn body_named(&self, name: &str) -> Option<FunctionId> {
        self.bodies_by_name.get(name).copied()
    }

    /// The variable of this name that the unit shares with a linked file, or might.
    pub(super) fn global_named(&self, name: &str) -> Option<GlobalId> {
        self.globals_by_name.get(name).copied()
    }
}

/// Whether two declarations, in the ids of one unit, can be of one function or variable.
pub(super) fn types_agree(first: &Type, second: &Type) -> bool {
    let nowhere = Span { file: FileId::MAIN, start: 0, end: 0 };
    first == second || are_compatible(first, second, nowhere) == Ok(true)
}
