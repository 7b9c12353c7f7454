//! Names each linked node of a counterexample by the way to it: `head->next->key`.

use std::collections::BTreeMap;

use crate::outcome::{Binding, Counterexample, TraceStep, Value};
use crate::program::linked::split_pointer;

struct Unfolder<'c> {
    run: &'c Counterexample,
    inputs: Vec<Binding>,
    /// The new inputs on which the failure does not depend.
    arbitrary: Vec<String>,
    /// For each node that is reached, as in `node#[1].`, how its fields are now named.
    ways: BTreeMap<String, String>,
}

pub(super) fn unfold_nodes(mut run: Counterexample) -> Counterexample {
    let pointers = run.inputs.iter().filter_map(|input| split_pointer(&input.name));
    let kinds: Vec<String> = pointers.map(|(_, nodes)| nodes.to_owned()).collect();
    if kinds.is_empty() {
        return run;
    }
    let is_of_nodes = |name: &str| kinds.iter().any(|nodes| name.contains(nodes));
    let mut unfolder =
        Unfolder { run: &run, inputs: Vec::new(), arbitrary: Vec::new(), ways: BTreeMap::new() };
    for input in &run.inputs {
        match split_pointer(&input.name) {
            Some((pointer, nodes)) if !is_of_nodes(pointer) => {
                unfolder.pointers(pointer, nodes, whole(&run, input), &input.name)
            }
            None if !is_of_nodes(&input.name) => unfolder.inputs.push(input.clone()),
            _ => {}
        }
    }
    let Unfolder { inputs, arbitrary, ways, .. } = unfolder;
    run.inputs = inputs;
    run.remarks.arbitrary.extend(arbitrary);
    let written = run.trace.iter_mut().filter_map(|step| match step {
        TraceStep::Write { target, .. } => Some(target),
        _ => None,
    });
    for binding in written.chain(&mut run.at_failure) {
        for (row, way) in &ways {
            binding.name = binding.name.replace(row, way);
        }
    }
    // Which row a pointer holds means nothing to the user.
    run.at_failure.retain(|read| !is_of_nodes(&read.name) && !read.name.contains('@'));
    run
}

fn whole<'c>(run: &'c Counterexample, input: &'c Binding) -> &'c Value {
    run.in_full(&input.name).unwrap_or(&input.value)
}

fn elements(value: &Value) -> &[Value] {
    match value {
        Value::List(elements) | Value::Long { first: elements, .. } => elements,
        Value::Int(_) | Value::Text(_) => &[],
    }
}

impl Unfolder<'_> {
    /// `source` is the input that the value is a part of.
    fn add(&mut self, name: String, value: Value, source: &str) {
        if !self.run.depends_on(source) {
            self.arbitrary.push(name.clone());
        }
        self.inputs.push(Binding { name, value });
    }

    /// Lists one pointer, or those of an array that are not null.
    fn pointers(&mut self, name: &str, nodes: &str, value: &Value, source: &str) {
        if let Value::Int(row) = *value {
            self.add(format!("{name} == NULL"), Value::Int((row < 0).into()), source);
            return usize::try_from(row).into_iter().for_each(|row| self.node(name, nodes, row));
        }
        for (index, element) in elements(value).iter().enumerate() {
            let name = match name.split_once("[]") {
                Some((before, after)) => format!("{before}[{index}]{after}"),
                None => format!("{name}[{index}]"),
            };
            if !matches!(element, Value::Int(..0)) {
                self.pointers(&name, nodes, element, source);
            }
        }
    }

    fn node(&mut self, pointer: &str, nodes: &str, row: usize) {
        let way = if pointer.starts_with('*') {
            format!("({pointer})->")
        } else {
            format!("{pointer}->")
        };
        let own = format!("{nodes}[{row}].");
        if self.ways.contains_key(&own) {
            return;
        }
        self.ways.insert(own, way.clone());
        let (run, any) = (self.run, format!("{nodes}[]."));
        let part = |input| elements(whole(run, input)).get(row);
        let mut links = Vec::new();
        for input in run.inputs.iter().filter(|input| input.name.starts_with(&any)) {
            let Some(mut value) = part(input).cloned() else { continue };
            if let Some((link, nodes)) = split_pointer(&input.name) {
                links.push((link.replace(&any, &way), nodes, value, &input.name));
                continue;
            }
            // The buffers of all the nodes are listed at the length of the longest.
            let length = format!("len({})", input.name);
            let length = run.inputs.iter().find(|other| other.name == length).and_then(part);
            match (&mut value, length) {
                (Value::Text(codes), Some(&Value::Int(length))) => codes.truncate(length as usize),
                (Value::List(cells), Some(&Value::Int(length))) => cells.truncate(length as usize),
                _ => {}
            }
            self.add(input.name.replace(&any, &way), value, &input.name);
        }
        for (link, nodes, value, source) in links {
            self.pointers(&link, nodes, &value, source);
        }
    }
}
