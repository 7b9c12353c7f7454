//! Verifies the functions whose verdicts depend on the rest of their project.
//!
//! A [`Study`] first settles the invariants, then verifies the entry points under them, looks for
//! the calls that lead to each failure, and last judges the helpers by their callers. It runs no
//! solver itself: a [`Host`] runs its programs, and may cache them.

mod clauses;
mod dependencies;
mod entry_points;
mod helpers;
mod histories;
mod houdini;
mod listing;
mod mention;
mod sequence;
mod witness;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use self::clauses::Clauses;
pub use self::dependencies::Dependencies;
pub use self::listing::{Inferences, Inferred, InvariantProof, Topic};
use crate::contract::claim::{Invariant, Owner};
use crate::contract::has_requirements;
use crate::contract::knowledge::Knowledge;
use crate::contract::shape::is_constant;
use crate::engine::Purpose;
use crate::infer::{Evidence, Proposer, constructed_by, roles};
use crate::lower::Options;
use crate::outcome::Outcome;
use crate::program::Program;
use crate::project::Survey;
use crate::report::Subject;
use crate::syntax::{FunctionId, GlobalId, RecordId, TypeKind, Unit};

/// In expressions. It is well above what the lowering would inline before it gives up.
const LARGEST_REACH: usize = 20_000;

/// A program for the engine.
#[non_exhaustive]
pub struct Query {
    pub program: Program,
    pub purpose: Purpose,
    /// The function that it is about.
    pub function: FunctionId,
}

/// What the engine has found so far for one query.
pub struct Reply {
    pub ticket: usize,
    pub outcome: Outcome,
    pub is_final: bool,
}

/// What is known so far of one function.
#[non_exhaustive]
pub struct Finding {
    pub function: FunctionId,
    pub subject: Subject,
    /// `None` if there is nothing to verify.
    pub outcome: Option<Outcome>,
    pub is_final: bool,
}

pub trait Host {
    /// Starts the engine on the query, and returns a number for it.
    fn submit(&mut self, query: Query) -> usize;
    /// Waits for news of a query that has had no final reply. `None` ends the study.
    fn next_reply(&mut self) -> Option<Reply>;
    /// As [`Host::next_reply`], but only if the news has come already.
    fn reply_at_hand(&mut self) -> Option<Reply> {
        None
    }
    /// A later finding for a function replaces an earlier one.
    fn publish(&mut self, finding: Finding);
    /// Tells what [`Study::run`] will return, before the first finding.
    fn announce(&mut self, _inferences: &Inferences) {}
    /// Is asked between the steps that need no reply. `false` ends the study.
    fn is_waiting(&self) -> bool {
        true
    }
}

/// What can be learnt of a unit without a solver.
pub struct Study {
    options: Options,
    survey: Survey,
    evidence: Evidence,
    /// Its invariants are the candidates.
    knowledge: Knowledge,
    reaches: BTreeMap<FunctionId, Reach>,
    constructors: BTreeMap<RecordId, Vec<FunctionId>>,
    /// The static functions that are judged by the entry points that reach them.
    helpers: BTreeSet<FunctionId>,
    covered: BTreeSet<FunctionId>,
}

/// What a function and its callees do together.
#[derive(Default)]
struct Reach {
    functions: BTreeSet<FunctionId>,
    globals: BTreeSet<GlobalId>,
    written_globals: BTreeSet<GlobalId>,
    records: BTreeSet<RecordId>,
    written_records: BTreeSet<RecordId>,
    unreadable: Vec<FunctionId>,
    frees: bool,
    calls_through_pointer: bool,
    size: usize,
}

impl Reach {
    fn of(unit: &Unit, survey: &Survey, id: FunctionId) -> Reach {
        let mut reach = Reach::default();
        for (id, summary) in survey.reach(id) {
            reach.functions.insert(id);
            reach.frees |= summary.callees.iter().any(|&it| &**unit.function_name(it) == "free");
            reach.calls_through_pointer |= summary.calls_through_pointer;
            reach.size += summary.size;
            reach.globals.extend(&summary.globals);
            reach.written_globals.extend(&summary.written_globals);
            reach.records.extend(&summary.records);
            reach.written_records.extend(&summary.written_records);
            reach.unreadable.extend(summary.is_unreadable.then_some(id));
        }
        for records in [&mut reach.records, &mut reach.written_records] {
            records.clone().into_iter().for_each(|id| add_embedded(unit, id, records));
        }
        reach
    }

    fn concerns(&self, Invariant { owner, claim }: &Invariant) -> bool {
        match owner {
            Owner::Globals => claim.globals().any(|id| self.globals.contains(&id)),
            Owner::Record(id) => self.records.contains(id),
            Owner::Return(id) => self.functions.contains(id),
        }
    }
}

fn add_embedded(unit: &Unit, id: RecordId, records: &mut BTreeSet<RecordId>) {
    for field in unit.record(id).into_iter().flat_map(|record| &record.fields) {
        let mut ty = &field.ty;
        while let TypeKind::Array(element, _) = &ty.kind {
            ty = element;
        }
        if let TypeKind::Record(inner) = ty.kind
            && records.insert(inner)
        {
            add_embedded(unit, inner, records);
        }
    }
}

impl Study {
    /// Reads every function of the unit. It needs a stack of 64 MB, as [`Study::run`] does.
    pub fn new(unit: &Unit, options: &Options) -> Study {
        let mut survey = Survey::of(unit);
        let named = unit.functions.iter().find(|it| options.entry.as_deref() == Some(&*it.name));
        let is_one_run = named.is_some_and(|entry| &*entry.name == "main");
        if is_one_run {
            survey.entry_points.clear();
        }
        survey.entry_points.extend(named.map(|entry| entry.id));
        let ids = survey.functions.keys();
        let reaches = ids.map(|&id| (id, Reach::of(unit, &survey, id))).collect();
        let (knowledge, constructors, helpers, covered) = Default::default();
        let (options, evidence) = (options.clone(), Evidence::of(unit, &survey));
        let mut study =
            Study { options, survey, evidence, knowledge, reaches, constructors, helpers, covered };
        study.knowledge.allocators = study.survey.allocator_hooks(unit);
        study.knowledge.too_large = Arc::new(study.too_large(unit));
        if !is_one_run {
            study.propose_invariants(unit);
        }
        study.propose_postconditions(unit);
        study.find_dependents(unit);
        study
    }

    /// Whether the function's verdict must come from [`Study::run`].
    pub fn covers(&self, function: FunctionId) -> bool {
        self.covered.contains(&function)
    }

    /// Publishes findings for these functions of the unit, in about their order, and returns what
    /// was inferred. `None` if the host has ended the study.
    pub fn run(
        &self,
        unit: &Unit,
        wanted: &[FunctionId],
        host: &mut dyn Host,
    ) -> Option<Inferences> {
        let settled = self.settle_invariants(unit, host)?;
        let knowledge = listing::simplified(unit, &settled.knowledge);
        let inferences = self.list(unit, &knowledge, settled);
        host.announce(&inferences);
        self.verify(unit, &knowledge, wanted, host)?;
        Some(inferences)
    }

    /// A contract on the way may stand for most of the code, so such a function is always tried.
    fn too_large(&self, unit: &Unit) -> BTreeSet<FunctionId> {
        let has_contract =
            |&id: &FunctionId| unit.function(id).is_ok_and(|it| it.contract.is_some());
        let is_too_large =
            |reach: &Reach| reach.size > LARGEST_REACH && !reach.functions.iter().any(has_contract);
        self.reaches.iter().filter(|(_, reach)| is_too_large(reach)).map(|(&id, _)| id).collect()
    }

    fn proposer<'s>(&'s self, unit: &'s Unit) -> Proposer<'s> {
        Proposer {
            unit,
            survey: &self.survey,
            evidence: &self.evidence,
            knowledge: &self.knowledge,
        }
    }

    fn entry_points(&self) -> impl Iterator<Item = (FunctionId, &Reach)> {
        self.survey.entry_points.iter().filter_map(|id| Some((*id, self.reaches.get(id)?)))
    }

    fn propose_invariants(&mut self, unit: &Unit) {
        let summaries = || self.survey.functions.values();
        let globals: BTreeSet<GlobalId> = summaries().flat_map(|it| &it.globals).copied().collect();
        for id in globals {
            self.knowledge.private_globals.extend(self.survey.is_private(unit, id).then_some(id));
            let is_variable = unit.global(id).is_ok_and(|it| !is_constant(&it.ty));
            if is_variable && self.survey.governs(unit, id) {
                self.knowledge.governed_globals.insert(id);
                self.knowledge.constants.extend(self.survey.is_constant(unit, id).then_some(id));
            }
        }
        let is_ours = |id: RecordId| {
            let field = unit.record(id).and_then(|record| record.fields.first());
            field.is_some_and(|field| !unit.sources.file(field.span.file).is_system())
        };
        self.knowledge.has_handlers = self.survey.has_handlers;
        self.knowledge.roles = roles(unit, &self.survey, &self.evidence);
        for &id in &self.survey.entry_points {
            let role = self.knowledge.roles.get(&id).copied();
            if let Some(record) =
                constructed_by(unit, &self.survey, id, role).filter(|&it| is_ours(it))
            {
                self.knowledge.governed_records.insert(record);
                self.constructors.entry(record).or_default().extend(role.map(|_| id));
            }
        }
        let written: BTreeSet<RecordId> =
            summaries().flat_map(|it| &it.written_records).copied().collect();
        let records = written.union(&self.knowledge.governed_records).filter(|&&id| is_ours(id));
        let owners: Vec<Owner> =
            records.map(|&id| Owner::Record(id)).chain([Owner::Globals]).collect();
        for owner in owners {
            if !matches!(owner, Owner::Record(id) if !self.constructors.contains_key(&id)) {
                let buffers = self.proposer(unit).governed_buffers(owner);
                self.knowledge.governed_buffers.extend(buffers.into_iter().map(|it| (owner, it)));
            }
            let claims = self.proposer(unit).candidates(owner);
            self.knowledge
                .invariants
                .extend(claims.into_iter().map(|claim| Invariant { owner, claim }));
        }
    }

    fn propose_postconditions(&mut self, unit: &Unit) {
        for (&id, summary) in &self.survey.functions {
            let mut callees = summary.callees.iter().filter_map(|callee| self.reaches.get(callee));
            let is_recursive = callees.any(|reach| reach.functions.contains(&id));
            let is_stated = unit.function(id).is_ok_and(|function| function.contract.is_some());
            if is_recursive && (!is_stated || self.options.entry.is_some()) {
                let (owner, claims) = (Owner::Return(id), self.proposer(unit).postconditions(id));
                self.knowledge
                    .invariants
                    .extend(claims.into_iter().map(|claim| Invariant { owner, claim }));
            }
        }
    }

    fn find_dependents(&mut self, unit: &Unit) {
        let reached: BTreeSet<FunctionId> =
            self.entry_points().flat_map(|(_, reach)| &reach.functions).copied().collect();
        let is_helper = |id: &FunctionId| {
            let has_contract = unit.function(*id).is_ok_and(|function| function.contract.is_some());
            let is_entry =
                self.survey.entry_points.contains(id) && !self.survey.presumed.contains(id);
            reached.contains(id) && !is_entry && !has_contract
        };
        if self.options.entry.is_none() {
            self.helpers = unit.functions.iter().map(|it| it.id).filter(is_helper).collect();
        }
        let Knowledge { governed_globals, governed_records, constants, invariants, .. } =
            &self.knowledge;
        let mut dependents = BTreeSet::new();
        for (&id, reach) in &self.reaches {
            let is_stated = unit.function(id).is_ok_and(has_requirements);
            let mut state = reach.globals.intersection(governed_globals);
            let applies = |it: &Invariant| {
                reach.concerns(it) && !(is_stated && matches!(it.owner, Owner::Record(_)))
            };
            let is_dependent = state.any(|id| !constants.contains(id))
                || !is_stated && !reach.records.is_disjoint(governed_records)
                || invariants.iter().any(applies);
            dependents.extend(is_dependent.then_some(id));
            let uses_more = !reach.globals.is_disjoint(constants)
                || !reach.functions.is_disjoint(&self.helpers)
                || reach.calls_through_pointer && !self.knowledge.allocators.is_empty();
            self.covered.extend((is_dependent || uses_more).then_some(id));
        }
        // A caller must know which of its callees' contracts it may not use.
        let callers =
            self.reaches.iter().filter(|(_, reach)| !reach.functions.is_disjoint(&dependents));
        self.covered.extend(callers.map(|(id, _)| id));
        self.knowledge.dependents = dependents;
    }

    /// `knowledge`, less the invariants that are nothing to the function.
    fn narrowed(&self, knowledge: &Knowledge, id: FunctionId) -> Knowledge {
        let mut narrowed = knowledge.clone();
        let Some(reach) = self.reaches.get(&id) else { return narrowed };
        let direct = knowledge.invariants.iter().filter(|it| reach.concerns(it));
        let near: BTreeSet<GlobalId> = direct.flat_map(|it| it.claim.globals()).collect();
        narrowed.invariants.retain(|it| match it.owner {
            Owner::Globals => it.claim.globals().all(|id| near.contains(&id)),
            _ => reach.concerns(it),
        });
        narrowed
    }
}
