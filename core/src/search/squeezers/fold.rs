//! Totals from which one element's share cannot be taken out again.
//!
//! A squeezer keeps such a total by merging the removed cell into its neighbour.

use crate::logic::{Node, Substitution, Term};
use crate::program::BitOp;
use crate::system::System;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    And,
    Or,
    Max,
    Min,
    Product,
}

impl Fold {
    /// Those by which the loops take in cells.
    pub fn all_in(system: &System) -> Vec<Fold> {
        let updates = system.loops().flat_map(|cut| system.updates_within(cut));
        let found: Vec<Fold> =
            updates.filter_map(|&(total, next)| Fold::of_update(total, next)).collect();
        [Fold::And, Fold::Or, Fold::Max, Fold::Min, Fold::Product]
            .into_iter()
            .filter(|fold| found.contains(fold))
            .collect()
    }

    fn of_update(total: Term, next: Term) -> Option<Fold> {
        match &*next.unwrapped().node() {
            _ if total.dimensions() > 0 || !next.reads_arrays() => None,
            Node::Bits(BitOp::And, operands) if operands.contains(&total) => Some(Fold::And),
            Node::Bits(BitOp::Or, operands) if operands.contains(&total) => Some(Fold::Or),
            Node::Product(factors) if factors.contains(&total) => Some(Fold::Product),
            &Node::Ite(_, then, otherwise) if then == total || otherwise == total => {
                let cell = if then == total { otherwise } else { then };
                let values = [(total, Term::int(0)), (cell, Term::int(1))];
                let chosen = cell.reads_arrays().then(|| Substitution::new(values).apply(next))?;
                Some(if chosen.as_int()? == 1 { Fold::Max } else { Fold::Min })
            }
            _ => None,
        }
    }

    pub fn of_values(self, left: i128, right: i128) -> i128 {
        match self {
            Fold::And => left & right,
            Fold::Or => left | right,
            Fold::Max => left.max(right),
            Fold::Min => left.min(right),
            Fold::Product => left.wrapping_mul(right),
        }
    }

    /// The statement that folds `value` into `target`, whose value is read as `old`.
    pub fn statement(self, target: &str, old: &str, value: &str) -> String {
        match self {
            Fold::And => format!("{target} &= {value};"),
            Fold::Or => format!("{target} |= {value};"),
            Fold::Product => format!("{target} *= {value};"),
            Fold::Max => format!("{target} = \\max({old}, {value});"),
            Fold::Min => format!("{target} = \\min({old}, {value});"),
        }
    }
}
