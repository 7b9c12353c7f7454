//! The numbers in a program's text, from which values for its inputs are picked.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::program::{BinaryOp, Exit, Expr, Program};

pub(super) struct Constants {
    all: Vec<i128>,
    /// The bytes that something is tested to equal.
    characters: Vec<i128>,
}

impl Constants {
    pub fn of(program: &Program) -> Constants {
        let (mut all, mut characters) = (BTreeSet::new(), BTreeSet::new());
        let mut note = |part: &Expr| match part {
            Expr::Const(constant @ -128..=70_000) => drop(all.insert(*constant)),
            Expr::Binary(BinaryOp::Eq | BinaryOp::Ne, _, other) => {
                if let Expr::Const(byte @ (9..=13 | 32..=255)) = **other {
                    characters.insert(byte);
                }
            }
            _ => {}
        };
        for block in &program.blocks {
            let values = block.statements.iter().flat_map(|statement| statement.op.expressions());
            values.for_each(|value| value.walk(&mut note));
            if let Exit::Branch { condition, .. } = &block.exit {
                condition.walk(&mut note);
            }
        }
        Constants { all: Vec::from_iter(all), characters: Vec::from_iter(characters) }
    }

    /// One of them, or a number next to one.
    pub fn any(&self, random: &mut Rng) -> i128 {
        random.choice(&self.all).map_or(0, |constant| constant + random.i128(-4..=4) / 4)
    }

    pub fn cell(&self, random: &mut Rng) -> i128 {
        let character = random.choice(&self.characters).filter(|_| random.bool());
        character.copied().unwrap_or_else(|| self.any(random))
    }

    /// What takes an index to one of them, from near zero or from another.
    pub fn distance(&self, random: &mut Rng) -> i128 {
        let start = if random.bool() { self.any(random) } else { random.i128(0..=6) };
        (self.any(random) - start).abs()
    }
}
