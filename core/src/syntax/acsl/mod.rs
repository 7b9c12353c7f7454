//! Reads ACSL. Each clause is read on its own, so a mistake costs only that clause.

mod built_in;
mod clause;
mod contract;
mod ghost;
mod logic;
mod primary;
mod set;
mod term;
mod unmodelled;

pub use self::clause::LoopClauses;
pub use self::ghost::refuse_unmodelled_words;
pub use self::logic::{Purpose, logic_definitions, purpose};
use super::Tokens;
use super::cursor::Cursor;
use super::tree::*;
use crate::source::Symbol;

/// What a term can mention besides C's names.
#[derive(Default)]
pub struct LogicScope {
    /// The bound variables in scope, innermost last.
    bound: Vec<(Symbol, Binder)>,
    binders_made: u32,
    /// The labels of the logic definition being read; empty elsewhere.
    labels: Vec<Name>,
    /// The type of `\result`, where it may stand.
    result: Option<Type>,
    /// Whether `\old` and the labels `Old` and `Post` may stand here.
    is_postcondition: bool,
    /// The operators of the clause so far. They bound the depth of its tree.
    operators: usize,
}

/// Moves past one clause and its semicolon, and gives the clause without it.
fn take_clause(cursor: &mut Cursor) -> Tokens {
    let start = cursor.at;
    // Each of these has a semicolon of its own.
    let mut binders = 0;
    while !cursor.is_done() {
        match cursor.text() {
            "\\forall" | "\\exists" | "\\let" | "\\lambda" => binders += 1,
            // So does a set comprehension.
            "{" if let Some(close) = cursor.tables.brackets.closer(cursor.at) => cursor.at = close,
            ";" if binders == 0 => break,
            ";" => binders -= 1,
            _ => {}
        }
        cursor.take();
    }
    let clause = start..cursor.at;
    cursor.take();
    clause
}
