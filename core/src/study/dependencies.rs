//! Hashes all that a study's verdict on a function rests on, so that an edit elsewhere can leave it.
//!
//! A function's own fingerprint covers what it uses. Its verdict also rests on what uses the same
//! state: the writers of its globals, the holders of its structs and, if it is a helper, its callers.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3;

use super::Study;
use super::listing::phrasing;
use crate::contract::claim::{Base, Invariant, Owner, Place};
use crate::report::SILENCE_MARKER;
use crate::syntax::{FunctionId, GlobalId, Graph, RecordId, Unit};

/// Neither holds a position or an id, so those of two versions of a file can be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependencies {
    /// While it stays the same, so does the verdict on each check.
    pub of_verdicts: u128,
    /// While it stays the same, so does the place in which each failure is shown, which depends on
    /// the other callers of the function's helpers.
    pub of_failures: u128,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    Code(FunctionId),
    Global(GlobalId),
    Record(RecordId),
    Verdicts(FunctionId),
    Failures(FunctionId),
}

/// What each node is in itself, and the nodes that it rests on.
#[derive(Default)]
struct Web(BTreeMap<Node, (u128, Vec<Node>)>);

impl Web {
    /// A sum does not depend on the order, which may follow that of the ids.
    fn note(&mut self, node: Node, fact: impl Hash) {
        let mut hasher = Xxh3::new();
        fact.hash(&mut hasher);
        let (sum, _) = self.0.entry(node).or_default();
        *sum = sum.wrapping_add(hasher.digest128());
    }

    fn link(&mut self, node: Node, others: impl IntoIterator<Item = Node>) {
        self.0.entry(node).or_default().1.extend(others);
    }

    fn hashes(self) -> BTreeMap<Node, u128> {
        let indices: BTreeMap<Node, u32> = self.0.keys().copied().zip(0..).collect();
        let known = |others: Vec<Node>| -> Vec<u32> {
            others.iter().filter_map(|other| indices.get(other).copied()).collect()
        };
        let (own_hashes, edges) =
            self.0.into_values().map(|(hash, others)| (hash, known(others))).unzip();
        indices.keys().copied().zip(Graph { own_hashes, edges }.hash_reachable()).collect()
    }
}

impl Study {
    /// For each of the unit's own functions that the study covers.
    pub fn dependencies(&self, unit: &Unit) -> BTreeMap<FunctionId, Dependencies> {
        let covered = || unit.functions.iter().map(|it| it.id).filter(|&id| self.covers(id));
        if covered().next().is_none() {
            return BTreeMap::new();
        }
        let mut web = Web::default();
        self.add_code(unit, &mut web);
        self.add_state(unit, &mut web);
        self.add_keepers(unit, &mut web);
        let silences = silences(unit);
        for id in covered() {
            web.note(
                Node::Verdicts(id),
                (&silences, self.knowledge.has_handlers, unit.has_constructor()),
            );
            web.link(Node::Verdicts(id), [Node::Code(id)]);
            if self.helpers.contains(&id) {
                web.link(Node::Verdicts(id), self.callers_of(id).map(Node::Code));
            }
            let helpers = self.reaches[&id].functions.intersection(&self.helpers);
            web.link(Node::Failures(id), helpers.copied().chain([id]).map(Node::Verdicts));
        }
        let hashes = web.hashes();
        let of = |id| Dependencies {
            of_verdicts: hashes[&Node::Verdicts(id)],
            of_failures: hashes[&Node::Failures(id)],
        };
        covered().map(|id| (id, of(id))).collect()
    }

    fn add_code(&self, unit: &Unit, web: &mut Web) {
        let own: BTreeMap<_, _> = unit.functions.iter().map(|it| (it.id, it.fingerprint)).collect();
        for (&id, summary) in &self.survey.functions {
            let (node, reach) = (Node::Code(id), &self.reaches[&id]);
            web.note(node, own.get(&id).copied().unwrap_or_else(|| unit.hash_at_home(id)));
            let sets = [&self.survey.entry_points, &self.helpers, &self.knowledge.dependents];
            web.note(node, sets.map(|set| set.contains(&id)));
            web.note(node, format!("{:?}", self.knowledge.roles.get(&id)));
            if summary.calls_through_pointer {
                for (hook, &allocator) in &self.knowledge.allocators {
                    web.note(node, (hook.name(unit), unit.function_name(allocator)));
                    web.link(node, [Node::Code(allocator)]);
                }
            }
            web.link(node, summary.callees.iter().copied().map(Node::Code));
            web.link(node, summary.globals.iter().copied().map(Node::Global));
            web.link(node, reach.records.iter().copied().map(Node::Record));
        }
    }

    /// A struct of which nothing is proposed gets no node, so it does not tie its users together.
    fn add_state(&self, unit: &Unit, web: &mut Web) {
        let knowledge = &self.knowledge;
        for &id in &knowledge.governed_globals {
            let is_exposed = self.survey.is_exposed(&Place::new(Base::Global(id)));
            web.note(Node::Global(id), (knowledge.constants.contains(&id), is_exposed));
        }
        knowledge.private_globals.iter().for_each(|&id| web.note(Node::Global(id), "private"));
        for &id in &knowledge.governed_records {
            web.note(Node::Record(id), true);
        }
        for (owner, place) in &knowledge.governed_buffers {
            let record = if let Owner::Record(id) = owner { Some(Node::Record(*id)) } else { None };
            if let Some(node) = record.or(place.global().map(Node::Global)) {
                web.note(node, phrasing(unit, *owner).place(place).map(|named| named.text));
            }
        }
        for Invariant { owner, claim } in &knowledge.invariants {
            let mut nodes: Vec<Node> = claim.globals().map(Node::Global).collect();
            match *owner {
                Owner::Globals => {}
                Owner::Record(id) => nodes.push(Node::Record(id)),
                Owner::Return(id) => nodes.push(Node::Code(id)),
            }
            let text = phrasing(unit, *owner).claim(claim);
            for &node in &nodes {
                web.note(node, &text);
                web.link(node, nodes.iter().copied());
            }
        }
    }

    /// Leads from each piece of state to the entry points that may break what is proposed of it, or
    /// may be among the calls that lead to a failure.
    fn add_keepers(&self, unit: &Unit, web: &mut Web) {
        let recursive = |invariant: &Invariant| match invariant.owner {
            Owner::Return(id) => Some(id),
            _ => None,
        };
        let mut recursive: Vec<_> =
            self.knowledge.invariants.iter().filter_map(recursive).collect();
        recursive.dedup();
        // A function need only mention a variable to break a claim about its buffer.
        let claims = self.knowledge.invariants.iter().map(|it| &it.claim);
        let places = claims.filter(|it| it.buffer().is_some()).flat_map(|it| it.places());
        let fragile: BTreeSet<GlobalId> = places.filter_map(Place::global).collect();
        for (id, reach) in self.entry_points() {
            let hidden = self.hidden_writes(unit, id, &self.knowledge).filter_map(|it| {
                if let Owner::Record(record) = it.owner { Some(record) } else { None }
            });
            let records = reach.records.union(&reach.written_records).copied().chain(hidden);
            let mut kept: Vec<Node> = records.map(Node::Record).collect();
            kept.retain(|record| web.0.contains_key(record));
            kept.dedup();
            let globals = reach.written_globals.iter().chain(reach.globals.intersection(&fragile));
            kept.extend(globals.copied().map(Node::Global));
            let called = recursive.iter().filter(|it| reach.functions.contains(it));
            kept.extend(called.copied().map(Node::Code));
            kept.into_iter().for_each(|node| web.link(node, [Node::Code(id)]));
        }
    }
}

/// The lines that a comment may silence. No fingerprint has them, and a check that is silenced in a
/// caller bears on its helper's verdict.
fn silences(unit: &Unit) -> Vec<&str> {
    let files = unit.sources.files().iter().filter(|file| !file.is_system());
    let mut silences = Vec::new();
    for file in files.filter(|file| file.text.contains(SILENCE_MARKER)) {
        let mut is_below_marker = false;
        for line in file.text.lines() {
            let has_marker = line.contains(SILENCE_MARKER);
            silences.extend((has_marker || is_below_marker).then_some(line));
            is_below_marker = has_marker;
        }
    }
    silences
}
