//! Tells constructors and destructors from the other entry points.

use std::collections::{BTreeMap, BTreeSet};

use super::evidence::Evidence;
use crate::contract::claim::{Base, Owner, Place};
use crate::contract::knowledge::{Role, Success};
use crate::contract::library::canonical;
use crate::contract::path::Hop;
use crate::guess::words;
use crate::project::{Survey, record_of};
use crate::syntax::walk::{Part, parameters, unconverted};
use crate::syntax::{Callee, Expr, ExprKind, Function, FunctionId, LocalId, Rank, RecordId};
use crate::syntax::{StatementKind, Type, TypeKind, Unit};

const STARTS: &[&str] =
    &["init", "initialize", "initialise", "create", "new", "setup", "make", "ctor", "construct"];
const ENDS: &[&str] = &[
    "free", "destroy", "fini", "deinit", "uninit", "dispose", "cleanup", "delete", "close", "dtor",
    "finalize", "term", "done",
];
const REUSES: &[&str] = &["reset", "clear"];
const DEEPEST_CALL: usize = 4;

fn is_named(function: &Function, wanted: &[&str]) -> bool {
    words(&function.name).iter().any(|word| wanted.contains(&word.as_str()))
}

fn record(ty: &Type) -> Option<RecordId> {
    if let TypeKind::Record(id) = ty.kind { Some(id) } else { None }
}

fn type_of(function: &Function, id: LocalId) -> &Type {
    &function.locals[id.0 as usize].ty
}

/// The struct of which the function is a constructor. One that hands it out through a parameter
/// has no role.
pub fn constructed_by(
    unit: &Unit,
    survey: &Survey,
    id: FunctionId,
    role: Option<Role>,
) -> Option<RecordId> {
    let function = unit.function(id).ok()?;
    match role {
        Some(Role::Initialises(parameter, _)) => record_of(type_of(function, parameter)),
        Some(Role::Creates) => record_of(&function.result),
        Some(Role::Destroys(_)) => None,
        None => {
            let outputs = parameters(function).filter_map(|id| type_of(function, id).pointee());
            let mut records = outputs.filter_map(|output| record(output.pointee()?));
            records.find(|&made| is_named(function, STARTS) && allocates(unit, survey, id, made))
        }
    }
}

/// A role that an entry point may have.
struct Suspect {
    id: FunctionId,
    role: Role,
    /// For a constructor: its struct, and the fields that it sets.
    record: Option<RecordId>,
    fields: BTreeSet<usize>,
    is_named: bool,
}

impl Suspect {
    /// Whether `other` shows it to be a function that only resets a part of the struct.
    fn yields_to(&self, other: &Suspect) -> bool {
        let is_rival = matches!(self.role, Role::Initialises(..)) && self.record == other.record;
        let sets_less = self.fields.is_subset(&other.fields) && self.fields != other.fields;
        let is_plainer =
            other.is_named && !self.is_named && !self.fields.is_superset(&other.fields);
        // What a new block leaves unset is not known, so a function that says what it is stays.
        let is_overruled = other.role != Role::Creates || !self.is_named;
        is_rival && (sets_less || is_plainer) && is_overruled
    }
}

pub fn roles(unit: &Unit, survey: &Survey, evidence: &Evidence) -> BTreeMap<FunctionId, Role> {
    let entry_points = survey.entry_points.iter();
    let all: Vec<Suspect> =
        entry_points.filter_map(|&id| suspect(unit, survey, evidence, id)).collect();
    let kept = all.iter().filter(|one| !all.iter().any(|other| one.yields_to(other)));
    kept.map(|suspect| (suspect.id, suspect.role)).collect()
}

/// Whether the name says that the function sets something up.
pub fn is_named_constructor(function: &Function) -> bool {
    is_named(function, STARTS)
}

fn suspect(unit: &Unit, survey: &Survey, evidence: &Evidence, id: FunctionId) -> Option<Suspect> {
    let function = unit.function(id).ok()?;
    let all_of = |id| (0..unit.record(id).map_or(0, |record| record.fields.len())).collect();
    let as_role = |role, record: Option<RecordId>, fields: Option<BTreeSet<usize>>| {
        let fields = fields.or(record.map(all_of)).unwrap_or_default();
        Suspect { id, role, record, fields, is_named: is_named_constructor(function) }
    };
    let takes =
        |made| parameters(function).any(|id| record_of(type_of(function, id)) == Some(made));
    let is_new = match &function.result.kind {
        TypeKind::Record(made) => !takes(*made),
        TypeKind::Pointer(to) => {
            record(to).is_some_and(|made| !takes(made) && allocates(unit, survey, id, made))
        }
        _ => false,
    };
    if is_new {
        return Some(as_role(Role::Creates, record_of(&function.result), None));
    }
    let (parameter, ty) = parameters(function).find_map(|id| {
        let pointee = type_of(function, id).pointee()?;
        (record(pointee).is_some() && !pointee.is_const).then_some((id, pointee))
    })?;
    let mut uses = Uses::new(unit);
    uses.follow(function, parameter, 0);
    let fields = unit.fields(ty);
    if uses.reads_first {
        let writes_integer = uses.written.iter().any(|&it| fields[it].ty.integer().is_some());
        let is_abandoned = uses.frees_a_field && !writes_integer && !is_named(function, REUSES);
        let is_last = (uses.frees_a_field || uses.frees_all) && is_named(function, ENDS);
        let is_conditional = !function.result.is_void();
        let destroys = is_last || is_abandoned && !is_conditional;
        return destroys.then(|| as_role(Role::Destroys(parameter), None, None));
    }
    let is_covered = |index: usize| {
        let place = Place::new(Base::Own).then(Hop::Field(index));
        let usage = record(ty).map(|id| evidence.usage(Owner::Record(id), &place));
        let is_needed = fields[index].ty.is_scalar() && usage.is_some_and(|usage| usage.is_read);
        !is_needed || uses.written.contains(&index)
    };
    let sets_all = uses.writes_all || (0..fields.len()).all(is_covered);
    let writes = uses.writes_all || !uses.written.is_empty();
    let is_constructor = writes && (sets_all || is_named(function, STARTS));
    let role = Role::Initialises(parameter, success(unit, function, uses.last_write));
    is_constructor
        .then(|| as_role(role, record(ty), Some(uses.written).filter(|_| !uses.writes_all)))
}

/// Whether the function, or a callee, takes what a call returns for such a struct.
fn allocates(unit: &Unit, survey: &Survey, id: FunctionId, made: RecordId) -> bool {
    let bodies =
        survey.reach(id).into_keys().filter_map(|id| unit.function(id).ok()?.body.as_ref());
    let mut is_found = false;
    for body in bodies {
        Part::Statement(body).for_each_expr(|expr| {
            let is_cast = expr.ty.pointee().and_then(record) == Some(made);
            let source = unconverted(expr);
            let is_raw = source.ty.pointee().is_some_and(Type::is_void);
            is_found |= is_cast && is_raw && matches!(source.kind, ExprKind::Call(..));
        });
    }
    is_found
}

/// How a constructor says that it has done its work. Its last write is at `last_write`.
fn success(unit: &Unit, function: &Function, last_write: u32) -> Success {
    let mut results: Vec<&Expr> = Vec::new();
    if let Some(body) = &function.body {
        Part::Statement(body).for_each_statement(|kind| {
            if let StatementKind::Return(Some(value)) = kind {
                results.push(value);
            }
        });
    }
    let is_negative = |value: &&Expr| {
        let mut is_found = false;
        Part::Expr(value).for_each_expr(|part| {
            is_found |= part.ty.integer().is_some() && unit.constant(part).is_some_and(|it| it < 0);
        });
        is_found
    };
    let is_test = |value: &&Expr| matches!(unconverted(value).kind, ExprKind::Binary(op, ..) if op.is_comparison());
    let Some(integer) = function.result.integer() else {
        return if function.result.pointee().is_some() {
            Success::NonZero
        } else {
            Success::Always
        };
    };
    let constants: Vec<Option<i128>> = results.iter().map(|value| unit.constant(value)).collect();
    let after = results.iter().zip(&constants).rev();
    let after = after.take_while(|(value, _)| value.span.start > last_write);
    let codes: Vec<i128> = after.filter_map(|(_, code)| *code).collect();
    if integer.rank == Rank::Bool || results.iter().any(is_test) {
        Success::NonZero
    } else if constants.iter().all(|code| code.is_some() && *code == constants[0]) {
        Success::Always
    } else if results.iter().any(is_negative) && !constants.contains(&Some(0)) {
        Success::NotNegative
    } else if results.iter().any(is_negative) {
        Success::Equal(0)
    } else {
        Success::Equal(codes.first().copied().unwrap_or(0))
    }
}

/// What a function does first with the struct that it is given, in the order of the text.
struct Uses<'a> {
    unit: &'a Unit,
    written: BTreeSet<usize>,
    writes_all: bool,
    reads_first: bool,
    frees_a_field: bool,
    frees_all: bool,
    /// Where the last write that gives a field more than zero, or the call that makes it, starts.
    last_write: u32,
}

impl<'a> Uses<'a> {
    fn new(unit: &'a Unit) -> Self {
        let (written, writes_all, reads_first, frees_a_field, frees_all) = Default::default();
        Uses { unit, written, writes_all, reads_first, frees_a_field, frees_all, last_write: 0 }
    }

    fn follow(&mut self, function: &Function, parameter: LocalId, depth: usize) {
        function.body.iter().for_each(|body| self.part(Part::Statement(body), parameter, depth));
    }

    fn part(&mut self, part: Part, own: LocalId, depth: usize) {
        let inner = |this: &mut Self, part: Part| {
            part.parts().into_iter().for_each(|inner| this.part(inner, own, depth))
        };
        let Part::Expr(expr) = part else { return inner(self, part) };
        inner(self, part);
        match &expr.kind {
            ExprKind::Assign(target, _) => self.write(target, own, depth),
            ExprKind::Load(place) | ExprKind::Update { target: place, .. } => {
                match field_of(place, own) {
                    Some(Some(field)) => {
                        self.reads_first |= !self.writes_all && !self.written.contains(&field);
                        if matches!(expr.kind, ExprKind::Update { .. }) {
                            self.written.insert(field);
                        }
                    }
                    Some(None) => self.reads_first |= !self.writes_all,
                    None => {}
                }
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, own, depth),
            _ => {}
        }
    }

    fn write(&mut self, target: &Expr, own: LocalId, depth: usize) {
        match field_of(target, own) {
            Some(Some(field)) => drop(self.written.insert(field)),
            Some(None) => self.writes_all = true,
            None => return,
        }
        if depth == 0 {
            self.last_write = target.span.start;
        }
    }

    fn call(&mut self, callee: &Callee, arguments: &[Expr], own: LocalId, depth: usize) {
        let id = if let Callee::Direct(id) = callee { Some(*id) } else { None };
        let name = id.map(|id| canonical(self.unit.function_name(id)).0).unwrap_or_default();
        let body =
            id.filter(|&id| self.unit.has_body(id)).and_then(|id| self.unit.function(id).ok());
        let is_release = name == "free" || body.is_some_and(|callee| is_named(callee, ENDS));
        for (index, argument) in arguments.iter().map(unconverted).enumerate() {
            match (&argument.kind, body) {
                (ExprKind::Load(place), _) if field_of(place, own).is_some() => {
                    self.frees_a_field |= is_release
                }
                (ExprKind::AddressOf(place) | ExprKind::Decay(place), _) => {
                    let is_reader = body.is_some_and(|callee| {
                        let mut uses = Uses::new(self.unit);
                        if depth < DEEPEST_CALL && index < callee.parameters.len() {
                            uses.follow(callee, LocalId(index as u32), depth + 1);
                        }
                        self.frees_a_field |= uses.frees_a_field && field_of(place, own).is_some();
                        uses.reads_first
                    });
                    match field_of(place, own).flatten() {
                        Some(field) if is_reader => {
                            self.reads_first |= !self.writes_all && !self.written.contains(&field)
                        }
                        Some(_) if index == 0 => self.write(place, own, depth),
                        _ => {}
                    }
                }
                _ if !is_parameter(argument, own) => {}
                (_, Some(callee)) if depth < DEEPEST_CALL && index < callee.parameters.len() => {
                    self.follow(callee, LocalId(index as u32), depth + 1);
                    self.last_write =
                        if depth == 0 { argument.span.start } else { self.last_write };
                }
                _ if index == 0 && matches!(&*name, "memset" | "bzero" | "memcpy") => {
                    self.writes_all = true
                }
                _ => {
                    self.frees_all |= is_release;
                    self.reads_first |= !self.writes_all;
                }
            }
        }
    }
}

fn is_parameter(value: &Expr, own: LocalId) -> bool {
    matches!(&value.kind, ExprKind::Load(place) if matches!(place.kind, ExprKind::Local(id) if id == own))
}

/// If the place lies in the struct to which the parameter leads: in which field, if it is not all.
fn field_of(place: &Expr, own: LocalId) -> Option<Option<usize>> {
    match &place.kind {
        ExprKind::Member(outer, index) => Some(field_of(outer, own)?.or(Some(*index))),
        ExprKind::Deref(pointer) if is_parameter(pointer, own) => Some(None),
        ExprKind::Deref(inner) | ExprKind::PointerAdd(inner, _) | ExprKind::Decay(inner) => {
            field_of(inner, own)
        }
        _ => None,
    }
}
