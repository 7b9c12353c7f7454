//! Finds which inputs a failure does not depend on, and lists in full the long ones.
//!
//! The interpreter stops at a test of a value that it does not know. So an input does not matter if
//! the check still fails with that input made unknown.

use std::collections::BTreeSet;

use super::draws::{Draws, all_indices};
use crate::outcome::{Binding, Remarks, Value};
use crate::program::{ArrayId, BlockId, CheckId, Expr, InputSite, Op, Origin, Program, linked};

use crate::replay::{Violation, rehearse, replay};

const FUEL: u64 = 1_000_000;
const MOST_CELLS_LISTED: usize = 5000;

/// `draws` are the inputs of `violation`, whose run takes at most `fuel_each`.
pub(super) fn remarks(
    program: &Program,
    draws: &Draws,
    violation: &Violation,
    fuel_each: u64,
) -> Remarks {
    let check = violation.check();
    let probe =
        Probe { program: without_preconditions(program), draws, check, fuel_each, fuel: FUEL };
    let mut remarks =
        Remarks { arbitrary: Vec::from_iter(probe.arbitrary_inputs()), ..Remarks::default() };
    for (site, op) in program.inputs() {
        let Op::InputArray(array, Origin::Parameter) = op else { continue };
        let name = &program.arrays[array.index()].name;
        if violation.inputs().iter().any(|input| input.name == *name && is_cut_short(&input.value))
        {
            let whole = in_full(program, *array, site, draws);
            remarks.in_full.extend(whole.map(|value| Binding { name: name.clone(), value }));
        }
    }
    remarks
}

/// A copy of the program, in which more and more inputs are unknown.
struct Probe<'a> {
    program: Program,
    draws: &'a Draws,
    check: CheckId,
    fuel_each: u64,
    fuel: u64,
}

impl Probe<'_> {
    fn arbitrary_inputs(mut self) -> BTreeSet<String> {
        let (mut integers, mut arrays) = (BTreeSet::new(), Vec::new());
        for (_, op) in self.program.inputs() {
            match op {
                Op::Input(var, Origin::Parameter) => {
                    integers.insert(self.program.vars[var.index()].name.clone());
                }
                Op::InputArray(array, Origin::Parameter) => arrays.push(*array),
                _ => {}
            }
        }
        integers.retain(|name| self.forget(name));

        // A run lists the arrays whose lengths it still knows. Such an array shows its length, so
        // it matters even if its contents do not.
        let Ok(run) = replay(&self.program, self.draws.clone(), self.fuel_each) else {
            return BTreeSet::new();
        };
        let mut arbitrary = integers;
        for array in arrays {
            let name = self.program.arrays[array.index()].name.clone();
            let shows_length = run.inputs().iter().any(|input| input.name == name)
                && !linked::is_of_nodes(&name)
                && !has_fixed_length(&self.program, array);
            if !shows_length && self.forget(&name) {
                arbitrary.insert(name);
            }
        }
        arbitrary
    }

    /// Makes the inputs of this name unknown, if the check then still fails.
    fn forget(&mut self, name: &str) -> bool {
        if self.fuel < self.fuel_each {
            return false;
        }
        let unknown = Origin::Approximation(format!("the input {name}"));
        self.replace_origin(name, &Origin::Parameter, &unknown);
        let mut fuel = self.fuel_each;
        let fails = rehearse(&self.program, self.draws.clone(), &mut fuel) == Some(self.check);
        self.fuel -= self.fuel_each - fuel;
        if !fails {
            self.replace_origin(name, &unknown, &Origin::Parameter);
        }
        fails
    }

    fn replace_origin(&mut self, name: &str, old: &Origin, new: &Origin) {
        let Program { vars, arrays, blocks, .. } = &mut self.program;
        for statement in blocks.iter_mut().flat_map(|block| &mut block.statements) {
            let (own_name, origin) = match &mut statement.op {
                Op::Input(var, origin) => (&vars[var.index()].name, origin),
                Op::InputArray(array, origin) => (&arrays[array.index()].name, origin),
                _ => continue,
            };
            if origin == old && own_name == name {
                *origin = new.clone();
            }
        }
    }
}

/// They mention every length, whether or not the failure depends on it.
fn without_preconditions(program: &Program) -> Program {
    let mut program = program.clone();
    let (mut pending, mut seen) = (vec![BlockId(0)], BTreeSet::new());
    while let Some(id) = pending.pop() {
        let block = &mut program.blocks[id.index()];
        let mut has_begun = false;
        block.statements.retain(|statement| {
            has_begun |= statement.op == Op::Begin;
            has_begun || !matches!(statement.op, Op::Assume(_))
        });
        if !has_begun {
            pending.extend(block.exit.successors().into_iter().filter(|next| seen.insert(*next)));
        }
    }
    program
}

fn has_fixed_length(program: &Program, array: ArrayId) -> bool {
    let statements = || program.blocks.iter().flat_map(|block| &block.statements);
    program.arrays[array.index()].lengths.iter().all(|length| {
        statements().any(|it| matches!(&it.op, Op::Assign(var, Expr::Const(_)) if var == length))
    })
}

fn is_cut_short(value: &Value) -> bool {
    match value {
        Value::Long { .. } => true,
        Value::List(rows) => rows.iter().any(is_cut_short),
        Value::Int(_) | Value::Text(_) => false,
    }
}

fn in_full(program: &Program, array: ArrayId, site: InputSite, draws: &Draws) -> Option<Value> {
    let array = &program.arrays[array.index()];
    let (cells, lengths) =
        (draws.script.arrays.get(&site)?.first()?, draws.lengths.get(&site)?.first()?);
    let read = |indices: &Vec<i128>| {
        cells.get(indices).map(|value| array.element.map_or(value, |ty| ty.wrap(value)))
    };
    let flat: Vec<_> =
        all_indices(lengths, MOST_CELLS_LISTED)?.iter().map(read).collect::<Option<_>>()?;
    (!flat.is_empty()).then(|| nested(&flat, lengths, array.is_text).in_type(array.element))
}

fn nested(flat: &[i128], lengths: &[i128], is_text: bool) -> Value {
    match lengths {
        [] => Value::Int(flat[0]),
        [_] if is_text => Value::Text(flat.to_vec()),
        [length, inner @ ..] => {
            let rows = flat.chunks(flat.len() / *length as usize);
            Value::List(rows.map(|row| nested(row, inner, is_text)).collect())
        }
    }
}
