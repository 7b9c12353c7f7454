//! A file that is ready to be linked into others, and what it offers them.

use std::sync::Arc;

use super::dependencies::Dependencies;
use super::functions;
use super::needs::{Needs, SharedData};
use super::writes::Writes;
use crate::source::FileId;
use crate::syntax::Unit;
use crate::syntax::tree::*;

/// A unit that has been read to the end, so that its tables no longer grow.
pub struct Linkable {
    pub(super) unit: Unit,
    interface: Arc<Interface>,
}

/// All that choosing among files needs to know of one. It is far smaller than the file.
pub struct Interface {
    needs: Needs,
    dependencies: Dependencies,
    writes: Writes,
    is_linkable: bool,
    bytes: usize,
}

impl Linkable {
    /// The unit must not be linked itself. This needs a stack of 64 MB.
    pub fn new(unit: Unit) -> Linkable {
        let needs = Needs::of(&unit);
        // Text that could not be read may write any of the file's variables.
        let is_linkable =
            !unit.is_refused_whole() && !unit.has_unread_text() && unit.linked_files().count() == 0;
        let (mut dependencies, mut writes) = Default::default();
        if is_linkable {
            read_all(&unit);
            (dependencies, writes) = (Dependencies::of(&unit, &needs), Writes::of(&unit));
        }
        let bytes = unit.sources.file(FileId::MAIN).text.len();
        let interface = Arc::new(Interface { needs, dependencies, writes, is_linkable, bytes });
        Linkable { unit, interface }
    }

    pub fn interface(&self) -> &Arc<Interface> {
        &self.interface
    }

    /// How many tokens it has with its headers, which is a measure of its memory.
    pub fn tokens(&self) -> usize {
        self.unit.tables.text.tokens.len()
    }
}

/// Reading one thing may declare another, so this goes on until nothing is new.
fn read_all(unit: &Unit) {
    let tables = &unit.tables;
    let counts = || (tables.functions.count(), tables.globals.count());
    loop {
        let before = counts();
        // An error is kept with what it is about, and is copied like a result.
        for id in functions::ids(unit) {
            let _ = (unit.function(id), unit.prototype(id));
        }
        for id in unit.globals() {
            let _ = unit.global(id);
        }
        for id in 0..tables.logic.count() as u32 {
            let _ = unit.logic(LogicId(id));
        }
        if counts() == before {
            return;
        }
    }
}

impl Interface {
    pub fn needs(&self) -> &Needs {
        &self.needs
    }

    /// The part of [`Needs::undefined`] that the file's definition of `name` leads to.
    pub fn undefined_behind(&self, name: &str) -> Vec<Name> {
        self.dependencies.undefined_behind(name)
    }

    /// False if the file is past a limit, has flags that are not modelled, or holds text outside
    /// its functions that could not be read.
    pub fn is_linkable(&self) -> bool {
        self.is_linkable
    }

    pub fn defines_main(&self) -> bool {
        self.needs.defines("main")
    }

    /// Whether the file may create or change the data.
    pub fn may_write(&self, data: &SharedData) -> bool {
        self.writes.may_include(data)
    }

    /// The size of the file without its headers.
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
