//! A counterexample's inputs, as the caller of the function would give them.

use super::{Counterexample, Subject, Value, wording};

/// How the name of the flag that says whether a pointer is null ends.
const NULL_FLAG: &str = " == NULL";

/// A longer string of one letter is shown by its start and its length.
const LONGEST_SPELT_OUT: usize = 16;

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
            // An array of pointers has a list of flags, which stays an input of its own.
            match (binding.name.strip_suffix(NULL_FLAG), &binding.value) {
                (Some(_), Value::Int(0)) => {}
                (Some(name), Value::Int(_)) => nulls.push(Input { name, value: None }),
                (_, value) => inputs.push(Input { name: &binding.name, value: Some(value) }),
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

    /// The inputs and the choices on which a run's failure depends: `a = [0, 1], n = 2`.
    pub fn describe_inputs(&self, counterexample: &Counterexample) -> String {
        let mut inputs = self.inputs(counterexample);
        inputs.retain(|input| match input.value {
            Some(_) => counterexample.depends_on(input.name),
            None => counterexample.depends_on(&format!("{}{NULL_FLAG}", input.name)),
        });
        let is_shown_elsewhere = |input: &Input| {
            inputs.iter().any(|rows| {
                [row_lengths(rows.name), row_flags(rows.name)].iter().any(|name| name == input.name)
            })
        };
        let shown = inputs.iter().filter(|input| !is_shown_elsewhere(input));
        let mut all: Vec<_> = shown.map(|input| describe(input, counterexample)).collect();

        // Where nothing behind a pointer matters, it may still matter that there is something.
        for flag in counterexample.inputs.iter().filter(|it| it.value == Value::Int(0)) {
            let Some(pointer) = flag.name.strip_suffix(NULL_FLAG) else { continue };
            if counterexample.depends_on(&flag.name)
                && !inputs.iter().any(|it| it.is_within(pointer))
            {
                all.push(format!("{pointer} != NULL"));
            }
        }
        all.extend(counterexample.choices.iter().map(|choice| wording::bindings([choice])));
        super::calls::in_sequence(counterexample, &self.name, all)
    }
}

/// The names of the lists that give, for each pointer in an array, its length and whether it is null.
fn row_lengths(pointers: &str) -> String {
    format!("len({pointers}{})", if pointers.contains("[]") { "" } else { "[]" })
}

fn row_flags(pointers: &str) -> String {
    format!("{pointers}{NULL_FLAG}")
}

fn describe(input: &Input, counterexample: &Counterexample) -> String {
    let name = input.name;
    let Some(listed) = input.value else { return format!("{name} = NULL") };
    let value = counterexample.in_full(name).unwrap_or(listed);
    let list = |name: String| {
        counterexample.inputs.iter().find_map(|binding| match &binding.value {
            Value::List(each) if binding.name == name => Some(&each[..]),
            _ => None,
        })
    };
    let (lengths, flags) = (list(row_lengths(name)), list(row_flags(name)));
    match value {
        Value::List(rows) if lengths.or(flags).is_some() => {
            let row = |(index, row): (usize, &Value)| {
                let [length, flag] = [lengths, flags].map(|list| list?.get(index));
                match (flag, length) {
                    (Some(Value::Int(1)), _) => "NULL".into(),
                    (_, Some(&Value::Int(length))) => briefly(&cut(row, length.max(0) as usize)),
                    _ => briefly(row),
                }
            };
            let rows: Vec<_> = rows.iter().enumerate().map(row).collect();
            format!("{name} = {}", wording::list(&rows, rows.len() as u64))
        }
        _ => format!("{name} = {}", briefly(value)),
    }
}

/// The rows of an array of pointers are all listed at the length of the longest.
fn cut(row: &Value, length: usize) -> Value {
    match row {
        Value::Text(codes) => Value::Text(codes.iter().copied().take(length).collect()),
        Value::List(cells) => Value::List(cells.iter().take(length).cloned().collect()),
        Value::Int(_) | Value::Long { .. } => row.clone(),
    }
}

fn briefly(value: &Value) -> String {
    let Value::Text(codes) = value else { return value.to_string() };
    match codes.split_last() {
        Some((0, string))
            if string.len() > LONGEST_SPELT_OUT
                && string.iter().all(|&code| code == i128::from(b'a')) =>
        {
            format!("\"aaaa…\" ({} characters)", string.len())
        }
        _ => value.to_string(),
    }
}
