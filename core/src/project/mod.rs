//! Who calls whom, who writes what, and which addresses get out.
//!
//! It is trusted: an invariant is checked of just those functions that it lists as able to break it.

mod addresses;
mod hooks;
mod summary;

use std::collections::{BTreeMap, BTreeSet};

use self::addresses::{Addresses, Holder};
pub use self::summary::{Summary, record_of};
use crate::contract::claim::{Base, Place};
use crate::contract::path::Hop;
use crate::source::FileId;
use crate::syntax::{FunctionId, GlobalId, Unit};

pub struct Survey {
    /// What the body of each function of the project does itself.
    pub functions: BTreeMap<FunctionId, Summary>,
    /// Those that code out of view may call.
    pub entry_points: BTreeSet<FunctionId>,
    /// Those of them that are so only because a body that cannot be read may take their addresses.
    pub presumed: BTreeSet<FunctionId>,
    /// Some function may be one that `exit` or a signal runs.
    pub has_handlers: bool,
    /// The parts of globals, and the buffers behind them, that code out of view may write.
    exposed: Vec<Place>,
    written: Vec<Place>,
    /// Text that could not be read, or a file that includes this one, may name any variable.
    has_other_text: bool,
}

impl Survey {
    pub fn of(unit: &Unit) -> Survey {
        let mut ids = unit.bodies();
        ids.retain(|&id| !is_in_system_header(unit, id));
        // Reading a body adds its static locals to the globals.
        let bodies: Vec<_> = ids.iter().map(|&id| (id, unit.function(id).ok())).collect();
        let mut addresses = Addresses::new(unit, &ids);
        let mut functions: BTreeMap<FunctionId, Summary> = BTreeMap::new();
        for (id, function) in bodies {
            let summary = match function {
                Some(function) => {
                    addresses.follow_function(id, function);
                    Summary::of(unit, function)
                }
                None => {
                    let summary = Summary::of_unreadable(unit, id, &ids);
                    addresses.give_up_on(id, &summary);
                    summary
                }
            };
            functions.insert(id, summary);
        }
        unit.globals().into_iter().for_each(|id| addresses.follow_initialiser(id, &ids));

        let is_called = |id: &FunctionId| {
            functions.iter().any(|(caller, summary)| caller != id && summary.callees.contains(id))
        };
        let is_handed_out = |id: FunctionId| {
            addresses.is_taken(id) || unit.may_have_alias(id) || unit.runs_by_itself(id)
        };
        let has_handlers =
            ids.iter().any(|&id| is_handed_out(id) || unit.is_static(id) && !is_called(&id));
        ids.retain(|&id| {
            !unit.is_static(id) || is_handed_out(id) || !is_called(&id) || is_in_header(unit, id)
        });
        let unreadable = functions.values().filter(|summary| summary.is_unreadable);
        let mut presumed: BTreeSet<FunctionId> =
            unreadable.flat_map(|it| &it.callees).copied().collect();
        presumed.retain(|id| !ids.contains(id));
        ids.extend(&presumed);
        let fates = addresses.fates(&ids);
        let mut written = Vec::new();
        for (function, place) in fates.sources_reaching(Holder::Written) {
            let summary = function.and_then(|function| functions.get_mut(&function));
            summary.into_iter().for_each(|it| it.written_globals.extend(place.global()));
            written.push(place);
        }
        let exposed = fates.sources_reaching(Holder::Escaped).map(|(_, place)| place).collect();
        let is_header =
            unit.sources.file(FileId::MAIN).path.extension().is_some_and(|it| it == "h");
        let has_other_text = is_header || unit.notes.iter().any(|note| unit.is_unread(note.span));
        Survey {
            functions,
            entry_points: ids.into_iter().collect(),
            presumed,
            has_handlers,
            exposed,
            written,
            has_other_text,
        }
    }

    /// The function and all that it may call, each with its summary.
    pub fn reach(&self, id: FunctionId) -> BTreeMap<FunctionId, &Summary> {
        let (mut found, mut pending) = (BTreeMap::new(), vec![id]);
        while let Some(id) = pending.pop() {
            if let Some(summary) = self.functions.get(&id)
                && found.insert(id, summary).is_none()
            {
                pending.extend(&summary.callees);
            }
        }
        found
    }

    /// Whether the global's first value is known, and only the project's functions can name it. Of
    /// one that is not `static` that is an assumption, which is made only if they write it.
    pub fn governs(&self, unit: &Unit, id: GlobalId) -> bool {
        let Ok(global) = unit.global(id) else { return false };
        let is_known = global.is_defined && !matches!(global.initializer, Some(Err(_)));
        let is_exposed = self.is_exposed(&Place::new(Base::Global(id)));
        let is_ours = unit.is_static_global(id) || self.touches(&self.written, id) && !is_exposed;
        is_known && is_ours && !self.has_other_text
    }

    /// Whether no code can change the global.
    pub fn is_constant(&self, unit: &Unit, id: GlobalId) -> bool {
        let is_changed = self.touches(&self.written, id) || self.touches(&self.exposed, id);
        unit.is_static_global(id) && self.governs(unit, id) && !is_changed
    }

    /// Whether no code out of view can have a pointer into the global.
    pub fn is_private(&self, unit: &Unit, id: GlobalId) -> bool {
        unit.is_static_global(id) && !self.touches(&self.exposed, id)
    }

    /// Whether code out of view may write all of the place.
    pub fn is_exposed(&self, place: &Place) -> bool {
        let covers = |outer: &Place| outer.hops.len() <= place.hops.len() && outer.overlaps(place);
        self.exposed.iter().any(covers)
    }

    /// Whether one of the places is a part of the global itself.
    fn touches(&self, places: &[Place], id: GlobalId) -> bool {
        places.iter().any(|place| place.global() == Some(id) && !place.hops.contains(&Hop::Deref))
    }
}

fn is_in_system_header(unit: &Unit, id: FunctionId) -> bool {
    unit.prototype(id).is_ok_and(|function| unit.sources.file(function.name_span.file).is_system())
}

/// Any file that includes the header can call such a function.
fn is_in_header(unit: &Unit, id: FunctionId) -> bool {
    unit.prototype(id).is_ok_and(|function| {
        let file = function.name_span.file;
        file != FileId::MAIN && unit.sources.file(file).path.extension().is_some_and(|it| it == "h")
    })
}
