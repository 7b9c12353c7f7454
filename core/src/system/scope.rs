//! The user's own names for the variables at a cut point, and concrete states in those names.

use super::{Slot, SlotKind, System};
use crate::logic::{Term, TermMap, Valuation};
use crate::outcome::{Binding, Value};
use crate::program::Role;
use crate::program::float::Format;

const LONGEST_LISTED: i128 = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Annotation,
    Acsl,
}

/// The names that mean something at one cut point.
#[derive(Clone)]
pub struct Scope<'a> {
    pub(super) system: &'a System,
    pub(super) cut: usize,
    pub(super) dialect: Dialect,
    pub(super) names: TermMap<String>,
}

impl System {
    /// A slot's name in an annotation, but for the suffix that tells equal names apart.
    pub fn plain_name(&self, slot: &Slot) -> String {
        let usable = slot.name.starts_with(|c: char| c.is_alphabetic() || "_*".contains(c))
            && !slot.name.contains([' ', ';', '/']);
        let name = if usable { &slot.name } else { "temporary" };
        match slot.kind {
            SlotKind::Variable(Role::Offset(_)) => format!("offset({name})"),
            SlotKind::Variable(Role::Length(array)) => {
                let array = self.slots.array(array);
                let dimension =
                    array.lengths().iter().position(|length| *length == slot.symbol).unwrap_or(0);
                format!("len({}{})", self.plain_name(array), "[0]".repeat(dimension))
            }
            SlotKind::Variable(Role::Old(var)) => {
                format!("\\old({})", self.plain_name(self.slots.variable(var)))
            }
            SlotKind::Array { old_of: Some(array), .. } => {
                format!("\\old({})", self.plain_name(self.slots.array(array)))
            }
            _ => name.to_string(),
        }
    }

    /// The function's arguments, given values for the entry's inputs.
    pub fn inputs_as_bindings(&self, values: &Valuation) -> Vec<Binding> {
        let arguments = self.cuts[super::ENTRY]
            .inputs
            .iter()
            .filter(|input| self.slots.get(input.target).is_parameter);
        let length =
            self.sizes().into_iter().filter_map(|size| values.value(size)).max().unwrap_or(0);
        let binding = |input: &super::Input| {
            let (slot, cells) =
                (self.slots.get(input.target), values.evaluator().cells(input.symbol)?);
            let lengths = vec![length; slot.lengths().len()];
            let value = if lengths.is_empty() {
                Value::Int(values.value(input.symbol)?)
            } else {
                Value::of_array(&lengths, false, LONGEST_LISTED, &|at| cells.get(at).unwrap_or(0))
            };
            Some(Binding { name: self.plain_name(slot), value: value.in_type(slot.ty) })
        };
        arguments.filter_map(binding).collect()
    }
}

impl<'a> Scope<'a> {
    pub fn new(system: &'a System, cut: usize, dialect: Dialect) -> Scope<'a> {
        let (mut names, mut taken) = (TermMap::default(), Vec::new());
        for symbol in system.cuts[cut]
            .state
            .iter()
            .chain(system.cuts[cut].aliases.iter().map(|(slot, _)| slot))
        {
            let slot = system.slots.get(*symbol);
            let name = match (dialect, slot.role()) {
                (Dialect::Acsl, Some(Role::Offset(Some(array))))
                    if system.slots.array(array).name != slot.name =>
                {
                    format!("({} - {})", slot.name, system.slots.array(array).name)
                }
                _ => system.plain_name(slot),
            };
            let earlier = taken.iter().filter(|other| **other == name).count();
            names.insert(
                *symbol,
                if earlier == 0 { name.clone() } else { format!("{name}#{}", earlier + 1) },
            );
            taken.push(name);
        }
        Scope { system, cut, dialect, names }
    }

    /// The same scope, in which a bound variable has a name of its own.
    pub fn with_variable(&self, variable: Term) -> Scope<'a> {
        let plain = ["k", "j", "m", "q"].map(String::from).into_iter();
        let mut names = plain.chain((1..).map(|number| format!("k{number}")));
        let is_free = |name: &String| {
            self.system.slots.iter().all(|slot| slot.name != *name) && self.lookup(name).is_none()
        };
        let mut scope = self.clone();
        scope.names.insert(variable, names.find(is_free).unwrap_or_default());
        scope
    }

    pub fn name(&self, symbol: Term) -> &str {
        self.names.get(&symbol).map_or("?", String::as_str)
    }

    /// The slot that has this name here.
    pub fn lookup(&self, name: &str) -> Option<Term> {
        self.names.iter().find(|(_, own)| *own == name).map(|(symbol, _)| *symbol)
    }

    /// Whether the term's text is ACSL over variables that the user declared.
    pub fn is_source(&self, term: Term) -> bool {
        let declared = |symbol: &Term| {
            let slot = self.system.slots.find(*symbol);
            let named =
                matches!(slot.map(Slot::role), Some(None | Some(Role::Named | Role::Offset(_))));
            named
                && slot.is_some_and(|slot| Format::of(slot.ty).is_none())
                && !["offset(", "\\old(", "#", "temporary", super::symbolic_sizes::SIZE_PREFIX]
                    .iter()
                    .any(|mark| self.name(*symbol).contains(mark))
        };
        term.symbols().iter().all(declared)
    }

    /// A concrete state, without what the user never sees.
    pub fn bindings(&self, state: &Valuation) -> Vec<Binding> {
        let mut slots: Vec<&Slot> = self.system.cuts[self.cut]
            .state
            .iter()
            .map(|symbol| self.system.slots.get(*symbol))
            .collect();
        slots.retain(|slot| !matches!(slot.role(), Some(Role::Hidden | Role::Length(_))));
        slots.sort_by_key(|slot| slot.role().is_some());
        slots
            .iter()
            .filter_map(|slot| {
                Some(Binding {
                    name: self.name(slot.symbol).to_string(),
                    value: self.value(slot, state)?.in_type(slot.ty),
                })
            })
            .collect()
    }

    fn value(&self, slot: &Slot, state: &Valuation) -> Option<Value> {
        let SlotKind::Array { lengths, is_text, .. } = &slot.kind else {
            return state.value(slot.symbol).map(Value::Int);
        };
        let lengths = lengths
            .iter()
            .map(|length| state.value(self.system.cuts[self.cut].value(*length)?))
            .collect::<Option<Vec<_>>>()?;
        let cells = state.evaluator().cells(slot.symbol)?;
        Some(Value::of_array(&lengths, *is_text, LONGEST_LISTED, &|indices| {
            cells.get(indices).unwrap_or(0)
        }))
    }
}
