//! What a counterexample knows of an input besides its value.
//!
//! A remark stands among the inputs, as the flag `p == NULL` does, under the name of the input that
//! it is about and an ending that no C name has.

use crate::outcome::{Binding, Counterexample, Value};

#[derive(Clone, Copy)]
pub(crate) enum Remark {
    /// The run fails whatever this input is, so long as it meets the preconditions.
    Arbitrary,
    /// Its value is the whole of an array that is listed only in part.
    InFull,
}

impl Remark {
    fn ending(self) -> &'static str {
        match self {
            Remark::Arbitrary => " is arbitrary",
            Remark::InFull => " in full",
        }
    }

    pub fn about(self, input: &str, value: Value) -> Binding {
        Binding { name: format!("{input}{}", self.ending()), value }
    }
}

impl Counterexample {
    /// The inputs, less the remarks on them.
    pub fn given(&self) -> impl Iterator<Item = &Binding> {
        let is_remark = |binding: &Binding| {
            [Remark::Arbitrary, Remark::InFull].iter().any(|it| binding.name.ends_with(it.ending()))
        };
        self.inputs.iter().filter(move |binding| !is_remark(binding))
    }

    /// Whether the failure may depend on the input of this name.
    pub fn depends_on(&self, input: &str) -> bool {
        self.remark(Remark::Arbitrary, input).is_none()
    }

    /// All the elements of an input that is a [`Value::Long`] or holds one, if they are known.
    pub fn in_full(&self, input: &str) -> Option<&Value> {
        self.remark(Remark::InFull, input)
    }

    fn remark(&self, remark: Remark, input: &str) -> Option<&Value> {
        let is_it = |binding: &&Binding| binding.name.strip_suffix(remark.ending()) == Some(input);
        self.inputs.iter().find(is_it).map(|binding| &binding.value)
    }
}
