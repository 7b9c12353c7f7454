//! What the scheduler and a worker say to each other: one JSON value a line.

use std::borrow::Cow;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use squeeze_core::engine::{Purpose, Settings};
use squeeze_core::program::Program;
use squeeze_core::report::Outcome;

#[derive(Serialize, Deserialize)]
pub struct Request<'a> {
    pub program: Cow<'a, Program>,
    pub purpose: Purpose,
    pub settings: Cow<'a, Settings>,
}

#[derive(Serialize, Deserialize)]
pub enum Reply<'a> {
    Progress(Cow<'a, Outcome>),
    /// The processor time that the worker has had in all its life. It is sent throughout a job,
    /// since a worker that overruns its limit is killed before it can answer.
    Clock(Duration),
    Done {
        outcome: Outcome,
        /// The worker has grown, and a new one should replace it.
        retire: bool,
    },
    OutOfMemory,
    Panicked(String),
}

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("plain data can be written as JSON");
    line.push(b'\n');
    line
}

/// Expressions nest deeper than serde_json's default limit, so this needs a large stack.
pub fn decode<T: DeserializeOwned>(line: &[u8]) -> Option<T> {
    let mut deserializer = serde_json::Deserializer::from_slice(line);
    deserializer.disable_recursion_limit();
    T::deserialize(&mut deserializer).ok()
}

#[cfg(test)]
mod tests {
    use squeeze_core::program::Expr;

    #[test]
    fn deep_expressions_and_wide_constants_survive() {
        let round_trip = || {
            let deep = (0..5000).fold(Expr::Const(i128::MIN), |e, _| Expr::Not(Box::new(e)));
            super::decode(&super::encode(&deep)) == Some(deep)
        };
        assert!(crate::threads::spawn("test", round_trip).join().unwrap());
    }
}
