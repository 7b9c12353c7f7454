//! Tells constructors and destructors from the other entry points.

use std::collections::{BTreeMap, BTreeSet};

use super::evidence::Evidence;
use super::first_uses::Uses;
use crate::contract::claim::{Base, Owner, Place};
use crate::contract::knowledge::{Role, Success};
use crate::contract::path::Hop;
use crate::guess::words;
use crate::project::{Survey, record_of};
use crate::syntax::walk::{Part, parameters, unconverted};
use crate::syntax::{BinaryOp, Expr, ExprKind, Function, FunctionId, LocalId, Rank, RecordId};
use crate::syntax::{StatementKind, Type, TypeKind, UnaryOp, Unit};

const STARTS: &[&str] =
    &["init", "initialize", "initialise", "create", "new", "setup", "make", "ctor", "construct"];
const ENDS: &[&str] = &[
    "free", "destroy", "fini", "deinit", "uninit", "dispose", "cleanup", "dtor", "finalize",
    "shutdown",
];
/// These say so only at the end of a name: `delete_last` is no destructor.
const LAST_ENDS: &[&str] = &["delete", "close", "term", "done"];
const REUSES: &[&str] = &["reset", "clear"];
const MODULE_STARTS: &[&str] = &["init", "initialize", "initialise", "setup"];

fn is_named(function: &Function, wanted: &[&str]) -> bool {
    words(&function.name).iter().any(|word| wanted.contains(&word.as_str()))
}

pub(super) fn is_named_destructor(function: &Function) -> bool {
    let is_last = |word: &String| LAST_ENDS.contains(&word.as_str());
    is_named(function, ENDS) || words(&function.name).last().is_some_and(is_last)
}

/// Whether the name leaves it open that what the function acts on is not used again.
pub fn may_be_last(function: &Function) -> bool {
    is_named_destructor(function) || is_named(function, &["release", "exit", "quit"])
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
        Some(Role::Destroys(_) | Role::Starts(_)) => None,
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
    naming: Naming,
}

impl Suspect {
    /// Whether `other` shows it to be a function that only resets the struct, or a part of it. One
    /// that is plainly the `init` stays, since a field that it leaves out may be its mistake.
    fn yields_to(&self, other: &Suspect) -> bool {
        let is_rival = matches!(self.role, Role::Initialises(..)) && self.record == other.record;
        let sets_less = self.fields.is_subset(&other.fields) && self.fields != other.fields;
        is_rival
            && match self.naming {
                Naming::Plain => false,
                Naming::Suggestive => sets_less && other.role != Role::Creates,
                Naming::Other => {
                    let is_plainer = match other.naming {
                        Naming::Plain => true,
                        Naming::Suggestive => {
                            !self.fields.is_superset(&other.fields) || self.fields == other.fields
                        }
                        Naming::Other => other.role == Role::Creates,
                    };
                    sets_less || is_plainer
                }
            }
    }
}

/// How clearly a name says that the function is a constructor.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Naming {
    /// `ring_init` or `init_ring`.
    Plain,
    /// `ring_new_line`.
    Suggestive,
    Other,
}

impl Naming {
    fn of(function: &Function) -> Naming {
        let words = words(&function.name);
        let is_init = |word: &String| word.starts_with("init");
        match is_named(function, STARTS) {
            true if words.last().is_some_and(is_init) => Naming::Plain,
            true if words.len() == 2 && is_init(&words[0]) => Naming::Plain,
            true => Naming::Suggestive,
            false => Naming::Other,
        }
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
        Suspect { id, role, record, fields, naming: Naming::of(function) }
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
    let object = parameters(function).find_map(|id| {
        let pointee = type_of(function, id).pointee()?;
        (record(pointee).is_some() && !pointee.is_const).then_some((id, pointee))
    });
    let Some((parameter, ty)) = object else {
        let role = Role::Starts(success(unit, function, 0));
        return is_named(function, MODULE_STARTS).then(|| as_role(role, None, None));
    };
    let mut uses = Uses::new(unit);
    uses.follow(function, parameter, 0);
    let fields = unit.fields(ty);
    if uses.reads_first {
        let writes_integer = uses.written.iter().any(|&it| fields[it].ty.integer().is_some());
        let is_abandoned = uses.frees_a_field && !writes_integer && !is_named(function, REUSES);
        let is_last = (uses.frees_a_field || uses.frees_all)
            && is_named_destructor(function)
            && !uses.steps_a_field;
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
            is_found |= is_cast
                && is_raw
                && Part::Expr(source).any_expr(|it| matches!(it, ExprKind::Call(..)));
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
    let is_test = |value: &&Expr| match &unconverted(value).kind {
        ExprKind::Binary(op, ..) => op.is_comparison() && *op != BinaryOp::Eq,
        ExprKind::Unary(UnaryOp::Not, inner) => {
            matches!(inner.kind, ExprKind::Unary(UnaryOp::Not, _))
        }
        ExprKind::Conditional(test, then, _) => {
            test.ty.pointee().is_some() && unit.constant(then) == Some(1)
        }
        _ => false,
    };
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
    } else if results.iter().any(is_negative) {
        Success::NotNegative
    } else {
        Success::Equal(codes.first().copied().unwrap_or(0))
    }
}
