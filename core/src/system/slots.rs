//! The program's variables and arrays as symbols, each with a range that holds all its values.

use super::encode::Encoder;
use super::symbolic_sizes::SIZE_PREFIX;
use crate::logic::{Name, Range, Term};
use crate::program::{ArrayId, Expr, InputSite, IntType, Op, Origin, Program, Role, VarId};

pub struct Slot {
    pub symbol: Term,
    pub name: String,
    pub ty: Option<IntType>,
    pub kind: SlotKind,
    pub is_parameter: bool,
}

pub enum SlotKind {
    Variable(Role),
    Array { lengths: Vec<Term>, old_of: Option<ArrayId>, is_text: bool },
}

/// Variables first, then arrays.
pub struct Slots {
    slots: Vec<Slot>,
    variables: usize,
    size_inputs: Vec<InputSite>,
}

impl Slot {
    pub fn role(&self) -> Option<Role> {
        if let SlotKind::Variable(role) = self.kind { Some(role) } else { None }
    }

    pub fn is_length(&self) -> bool {
        matches!(self.role(), Some(Role::Length(_)))
    }

    pub fn lengths(&self) -> &[Term] {
        if let SlotKind::Array { lengths, .. } = &self.kind { lengths } else { &[] }
    }
}

impl Slots {
    pub(super) fn new(program: &Program) -> Slots {
        let symbols = symbols_with_ranges(program);
        let variables =
            program.vars.iter().map(|var| (var.name.clone(), var.ty, SlotKind::Variable(var.role)));
        let arrays = program.arrays.iter().map(|array| {
            let lengths = array.lengths.iter().map(|length| symbols[length.index()]).collect();
            (
                array.name.clone(),
                array.element,
                SlotKind::Array { lengths, old_of: array.old_of, is_text: array.is_text },
            )
        });
        let slot = |((name, ty, kind), symbol): (_, &Term)| Slot {
            symbol: *symbol,
            name,
            ty,
            kind,
            is_parameter: false,
        };
        let mut slots: Vec<Slot> = variables.chain(arrays).zip(&symbols).map(slot).collect();
        let sources = program.length_sources();
        let mut size_inputs = Vec::new();
        for (site, op) in program.inputs() {
            if let (
                Some(target),
                Op::Input(_, Origin::Parameter) | Op::InputArray(_, Origin::Parameter),
            ) = (target(program, op), op)
            {
                slots[target].is_parameter = true;
            }
            size_inputs
                .extend(matches!(op, Op::Input(var, _) if sources.contains(var) || program.vars[var.index()].name.starts_with(SIZE_PREFIX)).then_some(site));
        }
        Slots { slots, variables: program.vars.len(), size_inputs }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter()
    }

    pub fn find(&self, symbol: Term) -> Option<&Slot> {
        if let Name::Slot(index) = symbol.as_symbol()?.name {
            self.slots.get(index as usize)
        } else {
            None
        }
    }

    pub fn get(&self, symbol: Term) -> &Slot {
        self.find(symbol).expect("the symbol of a slot")
    }

    pub fn variable(&self, id: VarId) -> &Slot {
        &self.slots[id.index()]
    }

    pub fn array(&self, id: ArrayId) -> &Slot {
        &self.slots[self.variables + id.index()]
    }

    pub(super) fn sizes_an_array(&self, site: InputSite) -> bool {
        self.size_inputs.contains(&site)
    }
}

/// The index of the slot that a statement changes.
pub(super) fn target(program: &Program, op: &Op) -> Option<usize> {
    match op {
        Op::Assign(var, _) | Op::Input(var, _) => Some(var.index()),
        Op::Store(array, ..) | Op::Fill(array, ..) | Op::InputArray(array, _) => {
            Some(program.vars.len() + array.index())
        }
        Op::Assume(_) | Op::Assert(..) | Op::Begin => None,
    }
}

/// Grows each slot's range until it holds whatever any statement puts there.
fn symbols_with_ranges(program: &Program) -> Vec<Term> {
    let variables = program.vars.iter().map(|var| (var.ty, 0));
    let shapes: Vec<_> = variables
        .chain(program.arrays.iter().map(|array| (array.element, array.lengths.len() as u8)))
        .collect();
    let symbol =
        |slot: usize, range: Range| Term::symbol(Name::Slot(slot as u32), range, shapes[slot].1);
    let mut symbols: Vec<Term> =
        (0..shapes.len()).map(|slot| symbol(slot, Range::new(0, 0))).collect();
    let mut growths = vec![0; shapes.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for statement in program.blocks.iter().flat_map(|block| &block.statements) {
            let Some(slot) = target(program, &statement.op) else { continue };
            let (ty, old) = (shapes[slot].0, symbols[slot].range());
            let declared = Range::of_type(ty);
            let range_of = |bound: &[VarId], value: &Expr| {
                Encoder::new(program, &symbols).under(bound, value).1.range()
            };
            let new = old.hull(match &statement.op {
                Op::Assign(_, value) | Op::Store(_, _, value) => range_of(&[], value),
                Op::Fill(_, indices, value) => range_of(indices, value),
                _ => declared,
            });
            if new != old {
                growths[slot] += 1;
                symbols[slot] =
                    symbol(slot, if growths[slot] > 3 { widen(old, new, declared) } else { new });
                changed = true;
            }
        }
    }
    symbols
}

/// Moves each growing bound to the end of the type, or past it to infinity.
fn widen(old: Range, new: Range, declared: Range) -> Range {
    let side = |old: Option<i128>, new: Option<i128>, end: Option<i128>| {
        if new == old { old } else { new.filter(|new| declared.contains(*new)).and(end) }
    };
    Range::between(
        side(old.low(), new.low(), declared.low()),
        side(old.high(), new.high(), declared.high()),
    )
}
