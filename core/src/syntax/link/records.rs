//! Finds which structs and unions of two files are one type: those with the same tag, members and
//! layout, or with the same tag if one is incomplete.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LinkedFile, Links};
use crate::syntax::Unit;
use crate::syntax::tables::{RecordDefinition, Tables};
use crate::syntax::tree::*;

/// What two records must share before they are compared.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Tag(Name),
    FirstMember(Option<Name>),
}

/// The records that the unit has so far, by key.
pub struct Known(FxHashMap<Key, Vec<RecordId>>);

/// One for each record. One with a tag has none unless the file's scope declares it, since no other
/// file can then mean it.
fn keys(unit: &Unit) -> Vec<Option<Key>> {
    let tables = &unit.tables;
    let untagged = |index: usize| {
        let record = tables.record(RecordId(index as u32)).filter(|it| it.tag.is_none())?;
        Some(Key::FirstMember(record.fields.first().and_then(|field| field.name.clone())))
    };
    let mut keys: Vec<_> = (0..tables.records.count()).map(untagged).collect();
    for (tag, ty) in &unit.scope.tags {
        if let TypeKind::Record(id) = ty.kind {
            keys[id.0 as usize] = Some(Key::Tag(tables.text.symbols.spelling(*tag).clone()));
        }
    }
    keys
}

impl Known {
    pub fn of(unit: &Unit) -> Known {
        let mut known = Known(FxHashMap::default());
        for (index, key) in keys(unit).into_iter().enumerate() {
            known.insert(key, RecordId(index as u32));
        }
        known
    }

    fn insert(&mut self, key: Option<Key>, id: RecordId) {
        if let Some(key) = key {
            self.0.entry(key).or_default().push(id);
        }
    }

    /// Gives each of the file's records the id of its like in `tables`, or else the next free one.
    pub fn pair(&self, tables: &Tables, file: &mut LinkedFile) {
        let mut partners = self.likely_partners(tables, file);
        // Records may point to each other, so all pairs are taken to hold until one is seen not to.
        loop {
            let mut free = (tables.records.count() as u32..).map(RecordId);
            file.records = partners.iter().filter_map(|id| id.or_else(|| free.next())).collect();
            let mut has_changed = false;
            for (index, partner) in partners.iter_mut().enumerate() {
                let theirs = file.source.unit.record(RecordId(index as u32));
                let Some((ours, theirs)) = partner.and_then(|id| tables.record(id)).zip(theirs)
                else {
                    continue;
                };
                if ours.fields.iter().zip(&theirs.fields).any(|(a, b)| a.ty != file.ty(&b.ty)) {
                    (*partner, has_changed) = (None, true);
                }
            }
            if !has_changed {
                return;
            }
        }
    }

    /// Pairs the records that agree in all but the types of their members.
    fn likely_partners(&self, tables: &Tables, file: &LinkedFile) -> Vec<Option<RecordId>> {
        let other = &file.source.unit;
        let keys = keys(other);
        let mut partners = vec![None; keys.len()];
        let mut taken = FxHashSet::default();
        // Two records with no tag may look alike, so those that one text declares are paired first.
        for needs_same_text in [true, false] {
            for (index, key) in keys.iter().enumerate() {
                let Some(candidates) = key.as_ref().and_then(|key| self.0.get(key)) else {
                    continue;
                };
                let theirs = other.record(RecordId(index as u32));
                let fits = |id: &RecordId| match tables.record(*id).zip(theirs) {
                    Some((ours, theirs)) => {
                        let mut fields = ours.fields.iter().zip(&theirs.fields);
                        have_same_layout(ours, theirs)
                            && (!needs_same_text
                                || fields.all(|(a, b)| a.span == file.span(b.span)))
                    }
                    None => !needs_same_text,
                };
                if partners[index].is_none() {
                    let mut free = candidates.iter().copied().filter(|id| !taken.contains(id));
                    partners[index] = free.find(fits);
                    taken.extend(partners[index]);
                }
            }
        }
        partners
    }

    /// Adds the file's new records to `tables`, and completes those that only it defines.
    pub fn add(&mut self, tables: &Tables, file: &LinkedFile, links: &mut Links) {
        let other = &file.source.unit;
        for (index, (key, &id)) in keys(other).into_iter().zip(&file.records).enumerate() {
            if id.0 as usize == tables.records.count() {
                tables.records.push(OnceLock::new());
                self.insert(key, id);
            }
            let Some(theirs) = other.tables.records[index].get() else { continue };
            tables.records[id.0 as usize].get_or_init(|| {
                links.records.insert(id);
                let mut record = theirs.record.clone();
                for field in &mut record.fields {
                    (field.ty, field.span) = (file.ty(&field.ty), file.span(field.span));
                }
                let fields_by_name = theirs.fields_by_name.clone();
                RecordDefinition { record, depth: theirs.depth, fields_by_name }
            });
        }
    }
}

fn have_same_layout(first: &Record, second: &Record) -> bool {
    let whole = |it: &Record| (it.is_union, it.size, it.alignment, it.fields.len());
    let place = |it: &Field| (it.offset, it.ty.nuances.first_bit, it.bit_width, it.counted_by);
    let mut fields = first.fields.iter().zip(&second.fields);
    whole(first) == whole(second) && fields.all(|(a, b)| a.name == b.name && place(a) == place(b))
}
