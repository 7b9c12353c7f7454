//! A counterexample's inputs, as the caller of the function would give them.

use super::{Counterexample, Subject, Value, wording};

/// How the name of the flag that says whether a pointer is null ends.
const NULL_FLAG: &str = " == NULL";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input<'a> {
    /// `n`, `a`, `*out`, `r->count` or `points[].x`.
    pub name: &'a str,
    /// `None` for a null pointer.
    pub value: Option<&'a Value>,
}

impl Input<'_> {
    /// Whether this is the object named `path`, a part of it, or something that it points to.
    pub fn is_within(&self, path: &str) -> bool {
        let rest = self.name.trim_start_matches(['*', '(']).strip_prefix(path);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '.', '[', ')', ' ']))
    }
}

impl Subject {
    /// The parameters in their order, then the globals. Nothing lies behind a null pointer.
    pub fn inputs<'a>(&self, counterexample: &'a Counterexample) -> Vec<Input<'a>> {
        let (mut inputs, mut nulls) = (Vec::new(), Vec::new());
        for binding in &counterexample.inputs {
            match binding.name.strip_suffix(NULL_FLAG) {
                None => inputs.push(Input { name: &binding.name, value: Some(&binding.value) }),
                Some(_) if binding.value == Value::Int(0) => {}
                Some(name) => nulls.push(Input { name, value: None }),
            }
        }
        inputs.retain(|input| !nulls.iter().any(|null| input.is_within(null.name)));
        let is_reachable = |inner: &&Input| {
            !nulls.iter().any(|outer| outer.name != inner.name && inner.is_within(outer.name))
        };
        inputs.extend(nulls.iter().filter(is_reachable));
        inputs.sort_by_key(|input| {
            self.parameters.iter().position(|name| input.is_within(name)).unwrap_or(usize::MAX)
        });
        inputs
    }

    /// The inputs and the choices of a failing run: `a = [0, 1], n = 2`.
    pub fn describe_inputs(&self, counterexample: &Counterexample) -> String {
        let describe = |input: Input| match input.value {
            Some(value) => format!("{} = {value}", input.name),
            None => format!("{} = NULL", input.name),
        };
        let choices = counterexample.choices.iter().map(|choice| wording::bindings([choice]));
        let all: Vec<_> =
            self.inputs(counterexample).into_iter().map(describe).chain(choices).collect();
        if all.is_empty() { "any run".into() } else { all.join(", ") }
    }
}
