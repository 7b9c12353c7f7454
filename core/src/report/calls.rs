//! Words the calls that lead to a failure.

use super::{Argument, Counterexample, EarlierCall, Input};

/// Of a longer sequence, the middle is left out.
const MOST_CALLS: usize = 12;

impl EarlierCall {
    fn argument(&self, parameter: &str) -> String {
        let is_part =
            |(name, _): &&(String, Argument)| Input { name, value: None }.is_within(parameter);
        match self.arguments.iter().filter(is_part).collect::<Vec<_>>()[..] {
            [] => "…".into(),
            [(_, Argument::Object(name))] => name.clone(),
            [(name, Argument::Value(value))] if name == parameter => value.to_string(),
            ref parts => {
                let part = |(name, argument): &&(String, Argument)| match argument {
                    Argument::Value(value) => format!("{name} = {value}"),
                    Argument::Object(object) => format!("{name} = {object}"),
                };
                format!("{{{}}}", parts.iter().map(part).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

impl std::fmt::Display for EarlierCall {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        if let Some(result) = &self.result {
            write!(f, "{result} = ")?;
        }
        let arguments: Vec<String> = self.parameters.iter().map(|it| self.argument(it)).collect();
        write!(f, "{}({})", self.function, arguments.join(", "))?;
        if self.times > 1 { write!(f, " {} times", self.times) } else { Ok(()) }
    }
}

/// Puts the earlier calls before `inputs`, which are those of a call of `function`.
pub(super) fn in_sequence(run: &Counterexample, function: &str, inputs: Vec<String>) -> String {
    let mut calls: Vec<String> = run.earlier_calls().iter().map(ToString::to_string).collect();
    if calls.is_empty() && run.entry().is_none() {
        return if inputs.is_empty() { "any run".into() } else { inputs.join(", ") };
    }
    if calls.len() > MOST_CALLS {
        calls.splice(MOST_CALLS / 2..calls.len() - MOST_CALLS / 2, ["…".to_owned()]);
    }
    let then = if calls.is_empty() { "" } else { "then " };
    let with =
        if inputs.is_empty() { String::new() } else { format!(" with {}", inputs.join(", ")) };
    calls.push(format!("{then}{}{with}", run.entry().unwrap_or(function)));
    calls.join("; ")
}
