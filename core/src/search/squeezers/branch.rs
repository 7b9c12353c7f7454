//! A squeezer with no condition on the data: one removal, and the adjustments that go with it.

use super::adjustments;
use super::groups::Group;
use super::position::Position;
use super::removal::{Removal, text_along};
use crate::proof::squeezer::Meaning;
use crate::search::samples::Trace;

pub struct Branch {
    /// Where it removes cells.
    pub positions: Vec<Position>,
    /// It applies to arrays longer than this.
    pub depth: u32,
    pub lines: Vec<String>,
    /// Whether it accounts for every sample run that it was learnt from.
    pub fits: bool,
}

impl Branch {
    /// The removal alone.
    pub fn bare(meaning: &Meaning, removal: &Removal) -> Branch {
        let text = removal.text(meaning);
        Branch {
            positions: removal.all_positions(),
            depth: removal.depth(),
            lines: if text.is_empty() { Vec::new() } else { vec![text] },
            fits: true,
        }
    }

    pub fn learnt(meaning: &Meaning, removal: &Removal, traces: &[Trace]) -> Branch {
        let mut branch = Branch::bare(meaning, removal);
        let learnt = adjustments::learn(meaning, removal, traces);
        branch.lines.extend(learnt.lines);
        branch.fits = learnt.fits;
        branch
    }

    /// Takes the branch of the first group that is longer than `base`.
    pub fn first_above(
        meaning: &Meaning,
        groups: &[Group],
        branches: &[&Branch],
        base: u32,
    ) -> Option<Branch> {
        let (last, earlier) = branches.split_last()?;
        let mut arms = Vec::new();
        for (group, branch) in groups.iter().zip(earlier) {
            let length = text_along(meaning, group.axes[0], 0)?;
            arms.push(format!("if ({length} > {base}) {}", branch.block()));
        }
        arms.push(last.block());
        Some(Branch {
            positions: branches.iter().flat_map(|branch| branch.positions.clone()).collect(),
            depth: base,
            lines: vec![arms.join("\nelse ")],
            fits: branches.iter().all(|branch| branch.fits),
        })
    }

    pub fn either(condition: &str, then: &Branch, otherwise: &Branch) -> Branch {
        Branch {
            positions: [&then.positions[..], &otherwise.positions[..]].concat(),
            depth: then.depth.max(otherwise.depth),
            lines: vec![format!("if ({condition}) {}\nelse {}", then.block(), otherwise.block())],
            fits: true,
        }
    }

    pub fn code(&self) -> String {
        self.lines.join("\n")
    }

    /// How much it does besides removing.
    pub fn adjustment_length(&self) -> usize {
        self.lines.iter().skip(1).map(String::len).sum()
    }

    fn block(&self) -> String {
        match &self.lines[..] {
            [only] => format!("{{ {only} }}"),
            lines => format!("{{\n    {}\n}}", lines.join("\n    ")),
        }
    }
}
