//! A concrete array: some written cells, over a rule for all the others.

use std::collections::BTreeMap;
use std::rc::Rc;

type Rule = dyn Fn(&[i128]) -> Option<i128>;

#[derive(Clone)]
pub struct Cells {
    written: Rc<BTreeMap<i128, i128>>,
    rule: Rc<Rule>,
}

/// One number for a cell. Far-off cells of several dimensions may share one, which only a search
/// can notice.
fn key(indices: &[i128]) -> i128 {
    indices.iter().fold(0, |key, index| key.wrapping_mul(1 << 30).wrapping_add(*index))
}

impl Cells {
    pub fn by_rule(rule: impl Fn(&[i128]) -> Option<i128> + 'static) -> Cells {
        Cells { written: Rc::default(), rule: Rc::new(rule) }
    }

    pub fn filled(value: i128) -> Cells {
        Cells::by_rule(move |_| Some(value))
    }

    pub fn get(&self, indices: &[i128]) -> Option<i128> {
        self.written.get(&key(indices)).copied().or_else(|| (self.rule)(indices))
    }

    pub fn set(&mut self, indices: &[i128], value: i128) {
        Rc::make_mut(&mut self.written).insert(key(indices), value);
    }

    /// Whether the two are known to be equal without reading them.
    pub fn is_copy_of(&self, other: &Cells) -> bool {
        Rc::ptr_eq(&self.rule, &other.rule) && self.written == other.written
    }
}
