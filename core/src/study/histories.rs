//! Picks the calls that may come before a function's.

use std::collections::BTreeSet;

use super::{Reach, Study};
use crate::contract::claim::{Base, Owner, Place};
use crate::contract::knowledge::Role;
use crate::contract::path::Hop;
use crate::infer::{is_named_constructor, may_be_last};
use crate::lower::{History, Made, Step};
use crate::project::record_of;
use crate::syntax::walk::parameters;
use crate::syntax::{FunctionId, GlobalId, LocalId, RecordId, TypeKind, Unit};

const MOST_STEPS: usize = 12;
const MOST_CONSTRUCTORS: usize = 4;
/// How many expressions the constructors of a struct may have in all, and how many the steps.
const LARGEST_CALLS: usize = 2500;

impl Study {
    /// `objects` are the function's parameters that lead to structs which have a constructor. `None`
    /// if one of those cannot be made.
    pub(super) fn history_of(
        &self,
        unit: &Unit,
        id: FunctionId,
        objects: &[(LocalId, RecordId)],
    ) -> Option<History> {
        let function = unit.function(id).ok()?;
        let make = |&(parameter, record): &(LocalId, RecordId)| {
            let name = function.locals[parameter.0 as usize].name.to_string();
            Some(Made { name, parameter: Some(parameter), ..self.made(unit, record)? })
        };
        let objects = objects.iter().map(make).collect::<Option<Vec<Made>>>()?;
        let mut history = self.with_steps(unit, objects, &self.reaches.get(&id)?.globals);
        history.starts.retain(|start| *start != id);
        Some(history).filter(|_| !unit.has_constructor())
    }

    /// The calls that lead to the states of which the owner's invariants speak.
    pub(super) fn history_of_owner(&self, unit: &Unit, owner: Owner) -> Option<History> {
        match owner {
            Owner::Globals => {
                Some(self.with_steps(unit, Vec::new(), &self.knowledge.governed_globals))
            }
            Owner::Record(id) => {
                Some(self.with_steps(unit, vec![self.made(unit, id)?], &BTreeSet::new()))
            }
            Owner::Return(_) => None,
        }
    }

    fn made(&self, unit: &Unit, record: RecordId) -> Option<Made> {
        let fields = &unit.record(record)?.fields;
        let is_open_ended = fields.last().is_some_and(|last| {
            matches!(last.ty.kind, TypeKind::Array(..)) && unit.size_of(&last.ty).is_none()
        });
        let is_usable = |id: &&FunctionId| match self.governed_parameters(unit, **id)[..] {
            [] => true,
            [(_, own)] => own == record && !is_open_ended,
            _ => false,
        };
        let mut constructors: Vec<FunctionId> =
            self.constructors.get(&record)?.iter().filter(is_usable).copied().collect();
        let is_alone = matches!(constructors[..], [only] if unit.function(only).is_ok_and(is_named_constructor));
        self.keep_smallest(&mut constructors, MOST_CONSTRUCTORS, |id| *id);
        let is_duty = |index: &usize| {
            let (place, ty) = (Place::new(Base::Own).then(Hop::Field(*index)), &fields[*index].ty);
            let is_counter = self.evidence.usage(Owner::Record(record), &place).is_stepped;
            let is_table =
                matches!(&ty.kind, TypeKind::Array(element, _) if element.is_arithmetic());
            is_alone && (is_table || is_counter && ty.integer().is_some())
        };
        let duties = (0..fields.len()).filter(is_duty).collect();
        let made = Made { name: String::new(), record, constructors, duties, parameter: None };
        Some(made).filter(|made| !made.constructors.is_empty())
    }

    /// The parameters that are, or lead to, structs which only their constructors may make.
    fn governed_parameters(&self, unit: &Unit, id: FunctionId) -> Vec<(LocalId, RecordId)> {
        let Ok(function) = unit.function(id) else { return Vec::new() };
        let governed = |id: LocalId| {
            let record = record_of(&function.locals[id.0 as usize].ty)?;
            self.knowledge.governed_records.contains(&record).then_some((id, record))
        };
        parameters(function).filter_map(governed).collect()
    }

    /// The steps are the entry points that write one of the objects, or one of these globals or of
    /// those that steer their writers.
    fn with_steps(&self, unit: &Unit, objects: Vec<Made>, globals: &BTreeSet<GlobalId>) -> History {
        let mut state: BTreeSet<GlobalId> = globals & &self.knowledge.governed_globals;
        let writers = self.entry_points().filter(|(_, it)| !it.written_globals.is_disjoint(&state));
        let steering: Vec<GlobalId> =
            writers.flat_map(|(_, reach)| &reach.globals).copied().collect();
        state.extend(steering);
        let mut steps = Vec::new();
        for (id, reach) in self.entry_points() {
            steps.extend(self.steps_of(unit, id, reach, &objects, &state));
        }
        self.keep_smallest(&mut steps, MOST_STEPS, |step| step.function);
        let is_start =
            |id: &FunctionId| matches!(self.knowledge.roles.get(id), Some(Role::Starts(_)));
        let starts = steps.iter().map(|step| step.function).filter(is_start).collect();
        History { starts, objects, steps, contracts: Default::default() }
    }

    /// Leaves as many calls as fit in one program, and at least one.
    fn keep_smallest<T>(&self, calls: &mut Vec<T>, most: usize, callee: fn(&T) -> FunctionId) {
        let size = |call: &T| self.reaches[&callee(call)].size;
        let mut total = calls.iter().map(size).sum::<usize>();
        while calls.len() > most || calls.len() > 1 && total > LARGEST_CALLS {
            let largest = (0..calls.len()).max_by_key(|&index| size(&calls[index]));
            total -= largest.map_or(0, |index| size(&calls.remove(index)));
        }
    }

    fn steps_of(
        &self,
        unit: &Unit,
        id: FunctionId,
        reach: &Reach,
        objects: &[Made],
        state: &BTreeSet<GlobalId>,
    ) -> Vec<Step> {
        let Ok(function) = unit.function(id) else { return Vec::new() };
        // Whether a caller can get at a static function is not known.
        let is_callable = &*function.name != "main" && !unit.is_static(id);
        if !is_callable || may_be_last(function) && reach.frees || !reach.unreadable.is_empty() {
            return Vec::new();
        }
        let writes_state = !reach.written_globals.is_disjoint(state);
        match self.governed_parameters(unit, id)[..] {
            [] if writes_state => vec![Step { function: id, object: None }],
            [(parameter, record)] if !self.knowledge.roles.contains_key(&id) => {
                let pointee = function.locals[parameter.0 as usize].ty.pointee();
                let is_direct = pointee.is_some_and(|to| to.kind == TypeKind::Record(record));
                let may_write = writes_state || pointee.is_some_and(|to| !to.is_const);
                let fitting = (0..objects.len()).filter(|&it| objects[it].record == record);
                let fitting = fitting.filter(|_| is_direct && may_write);
                fitting
                    .map(|index| Step { function: id, object: Some((parameter, index)) })
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}
