//! Joins the variables of two files by name.

use std::sync::atomic::Ordering::Relaxed;

use super::{LinkedFile, Links, Origin, types_agree};
use crate::syntax::Unit;
use crate::syntax::tables::{GlobalEntry, lock};
use crate::syntax::tree::*;

/// How firmly one file's declarations claim a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Declared,
    /// Weak or common: a definition elsewhere takes its place.
    Yielding,
    /// `int x;`, which old compilers let several files say.
    Zero,
    Initialised,
}

fn claim(entry: &GlobalEntry) -> Claim {
    let declared = lock(&entry.declared);
    let has_initializer = declared.initializer.is_some()
        || entry.pending.get().is_some()
        || entry.converted.get().is_some_and(|global| global.initializer.is_some());
    if !declared.is_defined {
        Claim::Declared
    } else if entry.is_replaceable.load(Relaxed) {
        Claim::Yielding
    } else if has_initializer {
        Claim::Initialised
    } else if entry.is_common.load(Relaxed) {
        Claim::Yielding
    } else {
        Claim::Zero
    }
}

/// The variables that other files can name.
pub fn external(unit: &Unit) -> impl Iterator<Item = (Name, GlobalId)> {
    let ids = unit.globals().into_iter().filter(|&id| !unit.is_static_global(id));
    ids.map(|id| (lock(&unit.tables.global(id).declared).name.clone(), id))
}

/// Those of them to which the file gives their first value.
pub fn defined_names(unit: &Unit) -> impl Iterator<Item = Name> {
    let defined = external(unit).filter(|(_, id)| claim(unit.tables.global(*id)) >= Claim::Zero);
    defined.map(|(name, _)| name)
}

/// The claim of the unit and the files that it has so far.
fn claim_so_far(unit: &Unit, links: &Links, id: GlobalId) -> Claim {
    // The file in hand is not listed yet, and names each variable once.
    let origin = links.globals.get(&id).and_then(|it| Some((links.files.get(it.file)?, it.id)));
    match origin {
        Some((file, id)) => claim(file.source.unit.tables.global(id)),
        None => claim(unit.tables.global(id)),
    }
}

/// Whether each variable that both name has one type and one first value.
pub fn agree(unit: &Unit, file: &LinkedFile, links: &Links) -> bool {
    let other = &file.source.unit;
    external(other).all(|(name, theirs)| {
        let Some(ours) = links.global_named(&name) else { return true };
        let theirs = other.tables.global(theirs);
        let is_defined_twice =
            claim(theirs) == Claim::Initialised && claim_so_far(unit, links, ours) >= Claim::Zero;
        let their_type = file.ty(&lock(&theirs.declared).ty);
        !is_defined_twice && types_agree(&lock(&unit.tables.global(ours).declared).ty, &their_type)
    })
}

/// Gives each of the file's variables its id in the unit. The file must be the next one in `links`.
pub fn add(unit: &Unit, file: &LinkedFile, links: &mut Links) -> Vec<GlobalId> {
    file.source.unit.globals().into_iter().map(|id| add_one(unit, file, links, id)).collect()
}

fn add_one(unit: &Unit, file: &LinkedFile, links: &mut Links, own_id: GlobalId) -> GlobalId {
    let other = &file.source.unit;
    let (theirs, is_private) = (other.tables.global(own_id), other.is_static_global(own_id));
    let declared = lock(&theirs.declared);
    let (name, ty, span) = (declared.name.clone(), file.ty(&declared.ty), file.span(declared.span));
    drop(declared);

    let known = links.global_named(&name).filter(|_| !is_private);
    let id = known.unwrap_or_else(|| {
        let (name, ty) = (name.clone(), ty.clone());
        unit.tables.add_global(Global { name, ty, span, is_defined: false, initializer: None })
    });
    let ours = unit.tables.global(id);
    ours.is_private.store(is_private, Relaxed);
    if let Err(refusal) = theirs.ty() {
        ours.refusal.get_or_init(|| file.error(refusal));
    }
    let is_chosen = !links.unresolved.contains(&name)
        && claim(theirs) >= Claim::Zero
        && claim_so_far(unit, links, id) < Claim::Zero;
    if is_private || is_chosen {
        links.globals.insert(id, Origin { file: links.files.len(), id: own_id });
    }
    let mut declared = lock(&ours.declared);
    if is_unsized(&declared.ty) {
        declared.ty = ty;
    }
    if !is_private {
        links.globals_by_name.insert(name, id);
    }
    id
}

pub fn is_unsized(ty: &Type) -> bool {
    matches!(ty.kind, TypeKind::Array(_, ArrayLength::Unknown))
}
