//! Looks up what a counterexample says of each part of the input, by the name that it has there.
//!
//! A name is the C for that part, with `[]` for each subscript: `*out`, `r->count`, `points[].x`. Its
//! value has one level of lists for each subscript, though the last `[]`s are left off the name.

use std::collections::{HashMap, HashSet};

use squeeze_core::report::{Argument, Counterexample, EarlierCall, Input, Subject, Value};

#[derive(Default)]
pub struct Given<'a> {
    /// `None` for an earlier call, all of whose arguments may matter.
    run: Option<&'a Counterexample>,
    assumptions: &'a [String],
    values: HashMap<&'a str, &'a Value>,
    /// The inputs that have not been looked up yet.
    unused: HashSet<&'a str>,
}

/// How many objects a pointer leads to.
#[derive(Clone, Copy)]
pub enum Extent {
    One,
    Many(usize),
}

impl<'a> Given<'a> {
    /// `None` if two inputs have one name.
    pub fn new(subject: &'a Subject, run: &'a Counterexample) -> Option<Given<'a>> {
        let inputs = run.inputs.iter();
        let inputs = inputs.map(|it| (&*it.name, run.in_full(&it.name).unwrap_or(&it.value)));
        Some(Given { run: Some(run), ..Given::of_values(subject, inputs)? })
    }

    /// `subject` is the function that is called.
    pub fn of_earlier(subject: &'a Subject, call: &'a EarlierCall) -> Option<Given<'a>> {
        let values = call.arguments.iter().filter_map(|(name, argument)| match argument {
            Argument::Value(value) => Some((&**name, value)),
            Argument::Object(_) => None,
        });
        Given::of_values(subject, values)
    }

    fn of_values(
        subject: &'a Subject,
        inputs: impl Iterator<Item = (&'a str, &'a Value)>,
    ) -> Option<Given<'a>> {
        let mut values = HashMap::new();
        for (name, value) in inputs {
            if values.insert(name, value).is_some() {
                return None;
            }
        }
        let unused = values.keys().copied().collect();
        Some(Given { run: None, assumptions: &subject.assumptions, values, unused })
    }

    fn matters(&self, input: &str) -> bool {
        self.run.is_none_or(|run| run.depends_on(input))
    }

    /// Whether every input that matters has been looked up.
    pub fn is_used_up(&self) -> bool {
        self.unused.iter().all(|name| !self.matters(name))
    }

    pub fn has_any_within(&self, name: &str) -> bool {
        let name = stem(name).trim_start_matches(['*', '(']).trim_end_matches(')');
        let assumed = self.assumptions.iter().filter_map(|text| text.split(' ').next());
        let mut names = self.values.keys().copied().chain(assumed);
        names.any(|other| Input { name: other, value: None }.is_within(name))
    }

    /// The integer at these indices of an input.
    pub fn integer(&mut self, name: &str, indices: &[usize]) -> Option<i128> {
        let name = stem(name);
        let Value::Int(integer) = part(self.values.get(name)?, indices)? else { return None };
        self.unused.remove(name);
        Some(integer)
    }

    /// Whether all the elements of the input are listed, or else do not matter.
    pub fn is_complete(&self, name: &str) -> bool {
        fn is_whole(value: &Value) -> bool {
            match value {
                Value::List(rows) => rows.iter().all(is_whole),
                _ => !matches!(value, Value::Long { .. }),
            }
        }
        self.values.get(stem(name)).is_none_or(|it| is_whole(it) || !self.matters(stem(name)))
    }

    pub fn is_null(&mut self, pointer: &str, indices: &[usize]) -> Option<bool> {
        self.integer(&format!("{} == NULL", stem(pointer)), indices).map(|flag| flag != 0)
    }

    /// Takes all that lies behind a pointer as used, for one that is null or leads to nothing.
    pub fn skip(&mut self, pointer: &str) {
        let pointer = stem(pointer).trim_start_matches('*');
        self.unused.retain(|name| {
            let name = name.strip_prefix("len(").unwrap_or(name);
            !Input { name, value: None }.is_within(pointer)
        });
    }

    /// The length of the array at these indices, if some input has a value for each element.
    pub fn length(&self, array: &str, indices: &[usize]) -> Option<usize> {
        let elements = format!("{array}[]");
        let flags = format!("{} == NULL", stem(array));
        let is_of_elements = |name: &str| {
            let inner = name.strip_prefix("len(").unwrap_or(name);
            name == stem(array) || name == flags || inner.starts_with(&elements)
        };
        let values = self.values.iter().filter(|(name, _)| is_of_elements(name));
        let lengths = values.filter_map(|(_, value)| match part(value, indices)? {
            Value::Int(_) => None,
            Value::List(elements) => Some(elements.len()),
            Value::Text(codes) => Some(codes.len()),
            Value::Long { length, .. } => usize::try_from(length).ok(),
        });
        lengths.max()
    }

    /// `None` if the run says nothing of it.
    pub fn extent(&mut self, pointer: &str, indices: &[usize]) -> Option<Extent> {
        let own_length = self.integer(&format!("len({pointer})"), indices);
        let many = |length: i128| usize::try_from(length.max(0)).ok();
        let length = own_length.and_then(many).or_else(|| self.length(pointer, indices));
        if let Some(length) = length.or_else(|| many(self.assumed_length(pointer, indices)?)) {
            return Some(Extent::Many(length));
        }
        let is_one = self.assumed(pointer, " points to one").is_some()
            || self.values.keys().any(|name| is_in_object_at(name, pointer, indices.is_empty()));
        is_one.then_some(Extent::One)
    }

    /// From "a has rows * columns elements", for elements such as `long double` that are not modelled.
    fn assumed_length(&self, pointer: &str, indices: &[usize]) -> Option<i128> {
        let rest = self.assumed(pointer, " has ")?;
        let (length, _) = rest.split_once(" elements").or(rest.split_once(" bytes"))?;
        length.split(" * ").try_fold(1i128, |product, factor| {
            let given = || match part(self.values.get(factor)?, indices)? {
                Value::Int(value) => Some(value),
                _ => None,
            };
            product.checked_mul(factor.parse().ok().or_else(given)?)
        })
    }

    /// Whether a length is assumed of the pointer, even if it cannot be worked out.
    pub fn is_measured(&self, pointer: &str) -> bool {
        self.assumed(pointer, " ").is_some_and(|rest| !rest.ends_with("do not overlap"))
    }

    /// The pointer to the start of the array that this one is taken to end.
    pub fn start_of(&self, end: &str) -> Option<&'a str> {
        self.assumptions.iter().find_map(|text| {
            let (start, rest) = text.split_once(" runs up to ")?;
            (rest.split(' ').next() == Some(end)).then_some(start)
        })
    }

    fn assumed(&self, pointer: &str, verb: &str) -> Option<&'a str> {
        self.assumptions.iter().find_map(|text| text.strip_prefix(pointer)?.strip_prefix(verb))
    }
}

fn stem(name: &str) -> &str {
    name.trim_end_matches("[]")
}

/// Whether the name is that of the one object behind the pointer, or of a part of it.
fn is_in_object_at(name: &str, pointer: &str, is_lone_pointer: bool) -> bool {
    let is_behind = |rest: &str| match is_lone_pointer {
        true => rest.starts_with("->") || rest.starts_with(")->") || name.starts_with(['*', '(']),
        false => rest.is_empty() || rest.starts_with('.'),
    };
    let inner = name.trim_start_matches(['*', '(']);
    let rest = inner
        .strip_prefix(pointer.trim_start_matches('*'))
        .or((name == stem(pointer)).then_some(""));
    rest.is_some_and(|rest| {
        !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_') && is_behind(rest)
    })
}

fn part(mut value: &Value, indices: &[usize]) -> Option<Value> {
    for &index in indices {
        value = match value {
            Value::List(elements) | Value::Long { first: elements, .. } => elements.get(index)?,
            Value::Text(codes) => return codes.get(index).copied().map(Value::Int),
            Value::Int(_) => return None,
        };
    }
    Some(value.clone())
}
