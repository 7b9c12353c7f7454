//! Lengthens every string among the inputs of a run by the same prefix, so that equal ones stay so.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Script;
use crate::logic::Cells;
use crate::program::{InputSite, IntType, Op, Origin, Program, VarId};
use crate::replay::Inputs;

#[derive(Clone)]
pub struct LongTexts {
    script: Script,
    extra: i128,
    /// The statements that draw a text, and those that draw the length of one or of each of several.
    texts: Rc<BTreeSet<InputSite>>,
    lengths: Rc<BTreeSet<InputSite>>,
}

impl LongTexts {
    /// `None` if no input is a string.
    pub fn new(program: &Program, script: Script, extra: i128) -> Option<LongTexts> {
        let is_length = |name: &str, var: &VarId| program.vars[var.index()].name == name;
        let (mut texts, mut lengths) = (BTreeSet::new(), BTreeSet::new());
        for (site, op) in program.inputs() {
            let Op::InputArray(array, Origin::Parameter) = op else { continue };
            let array = &program.arrays[array.index()];
            let Some(length) = array.lengths.last().filter(|_| array.is_text) else { continue };
            // The lengths of rows are an array that is named as their greatest.
            let draws_length = |(_, op): &(InputSite, &Op)| match op {
                Op::Input(var, _) => var == length,
                Op::InputArray(rows, _) => is_length(&program.arrays[rows.index()].name, length),
                _ => false,
            };
            let own: Vec<InputSite> =
                program.inputs().filter(draws_length).map(|it| it.0).collect();
            texts.extend((!own.is_empty()).then_some(site));
            lengths.extend(own);
        }
        (!texts.is_empty()).then(|| LongTexts {
            script,
            extra,
            texts: texts.into(),
            lengths: lengths.into(),
        })
    }
}

impl Inputs for LongTexts {
    fn integer(&mut self, site: InputSite, ty: Option<IntType>) -> i128 {
        self.script.integer(site, ty) + if self.lengths.contains(&site) { self.extra } else { 0 }
    }

    fn array(&mut self, site: InputSite, element: Option<IntType>, lengths: &[i128]) -> Cells {
        let (cells, extra) = (self.script.array(site, element, lengths), self.extra);
        if self.lengths.contains(&site) {
            return Cells::by_rule(move |indices| Some(cells.get(indices)? + extra));
        } else if !self.texts.contains(&site) {
            return cells;
        }
        Cells::by_rule(move |indices| match indices {
            [rows @ .., index] if *index >= extra => cells.get(&[rows, &[index - extra]].concat()),
            _ => Some(b'a'.into()),
        })
    }
}
