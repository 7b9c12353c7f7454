//! Values that stand for what is not modelled. A proof must hold for all of them, and a
//! counterexample may depend on none.

use rustc_hash::FxHashSet;

use super::builder::{Builder, Cell};
use super::fold::{ZERO, and, constant, eq, int};
use crate::program::{Array, ArrayId, Expr, IntType, Op, Origin, Role, Statement, VarId};

/// The searches for counterexamples try small and extreme values first, so they seldom draw this.
const UNUSUAL_DRAW: i128 = 1_000_003;

#[derive(Default)]
pub struct Unknowns {
    /// Set while a specification is evaluated.
    pub specification: Option<Specification>,
    /// Choices that matter only if they are read.
    pub optional: FxHashSet<VarId>,
    /// The statements that define the values which are fixed on entry.
    on_entry: Vec<Op>,
}

/// A formula is being built, and no code.
#[derive(Default)]
pub struct Specification {
    /// The first thing met that has no exact value.
    pub inexact: Option<String>,
    /// It is a loop's invariant, and so may read nothing that an iteration chooses.
    pub is_invariant: bool,
}

impl Builder {
    pub fn is_specifying(&self) -> bool {
        self.unknowns.specification.is_some()
    }

    /// A value about which nothing is known, new each time that the run passes here. It spoils a
    /// specification.
    pub fn approximate(&mut self, ty: Option<IntType>, cause: &str) -> Expr {
        if let Some(specification) = &mut self.unknowns.specification {
            specification.inexact.get_or_insert_with(|| cause.to_owned());
            return ZERO;
        }
        self.input(ty, Origin::Approximation(cause.to_owned()))
    }

    /// A value that depends on the operands in an unknown way, and so may differ for each instance
    /// of a quantifier. It is new each time that the run passes here, but for in an invariant.
    pub fn unknown(&mut self, ty: Option<IntType>, cause: &str, mut operands: Vec<Expr>) -> Expr {
        operands.retain(|operand| constant(operand).is_none());
        let origin = Origin::Approximation(cause.to_owned());
        let (cell, input) = if operands.is_empty() {
            let var = self.var("unknown", ty, Role::Hidden);
            (Cell::Var(var), Op::Input(var, origin))
        } else {
            let array = self.unknown_function(ty, operands.len());
            (Cell::Array(array), Op::InputArray(array, origin))
        };
        match &self.unknowns.specification {
            Some(specification) if specification.is_invariant => self.unknowns.on_entry.push(input),
            _ => self.emit_hidden(input),
        }
        cell.read(operands)
    }

    /// An array is a total map, so an empty one serves as a function.
    pub(super) fn unknown_function(&mut self, element: Option<IntType>, arity: usize) -> ArrayId {
        let lengths: Vec<VarId> =
            (0..arity).map(|_| self.var("len(unknown)", None, Role::Hidden)).collect();
        self.unknowns.on_entry.extend(lengths.iter().map(|&length| Op::Assign(length, ZERO)));
        self.array(Array {
            name: "unknown".to_owned(),
            element,
            lengths,
            old_of: None,
            is_text: false,
        })
    }

    /// A condition that can be neither proved nor refuted. It is the same throughout a run, so it
    /// may stand only where it lets more runs pass by being true: in a check or an assumption.
    /// Each check needs its own, or the first would hide the failures of the rest.
    pub fn doubt(&mut self, cause: &str) -> Expr {
        self.flag_on_entry(Origin::Approximation(cause.to_owned()))
    }

    /// A condition that a proof must allow for, and that the searches for counterexamples leave
    /// false. Whatever it leads to must be an approximation, in case they do not.
    pub fn is_unusual(&mut self) -> Expr {
        // A hidden variable with this origin is free, and no counterexample shows it.
        eq(self.input(Some(IntType::INT), Origin::Uninitialised), int(UNUSUAL_DRAW))
    }

    /// A condition on the operands that can really be false, and may also be true.
    pub fn possibly(&mut self, cause: &str, operands: Vec<Expr>) -> Expr {
        let operands = if self.is_specifying() { operands } else { Vec::new() };
        let is_allowed = self.flag_on_entry(Origin::Parameter);
        and(is_allowed, self.unknown(Some(IntType::BOOL), cause, operands))
    }

    /// A hidden variable that is false until it is set.
    pub fn flag(&mut self, name: &str) -> VarId {
        let var = self.var(name, Some(IntType::BOOL), Role::Hidden);
        self.unknowns.on_entry.push(Op::Assign(var, ZERO));
        var
    }

    fn flag_on_entry(&mut self, origin: Origin) -> Expr {
        let var = self.var("unknown", Some(IntType::BOOL), Role::Hidden);
        self.unknowns.on_entry.push(Op::Input(var, origin));
        Expr::Var(var)
    }

    /// Puts the values that are fixed on entry at the start of the program.
    pub fn define_unknowns(&mut self) {
        let ops = std::mem::take(&mut self.unknowns.on_entry).into_iter();
        self.program.blocks[0].statements.splice(0..0, ops.map(|op| Statement { site: None, op }));
    }
}
