//! Reads the contract of a function.

use super::clause::{clause_name, not_understood};
use super::set::starts_set;
use super::unmodelled::reworded;
use super::{Purpose, purpose};
use crate::source::{Span, limits};
use crate::syntax::Result;
use crate::syntax::convert::Converter;
use crate::syntax::cursor::Cursor;
use crate::syntax::errors::too_many;
use crate::syntax::tables::FunctionDeclaration;
use crate::syntax::tree::*;

const UNCHECKED_IN_CONTRACTS: [&str; 3] = ["terminates", "decreases", "exits"];

impl Converter<'_> {
    /// Adds the contract that one declaration of a function has.
    pub fn contract(
        &mut self,
        declaration: &FunctionDeclaration,
        result: &Type,
        into: &mut Option<Contract>,
    ) {
        let first_behavior = into.as_ref().map_or(0, |contract| contract.behaviors.len());
        for index in declaration.annotations.clone() {
            let annotation = &self.tables.text.annotations[index];
            let Some(cursor) = self.acsl(index) else { continue };
            if annotation.before > declaration.start {
                let message = match cursor.text() {
                    "ghost" => "ghost parameters are not supported",
                    _ => "a contract must stand before its function",
                };
                into.get_or_insert_default()
                    .errors
                    .push(Unsupported::new(annotation.span, message));
            } else if purpose(cursor) == Purpose::Contract {
                let contract = into.get_or_insert_default();
                if let Err(error) = self.contract_clauses(cursor, result, first_behavior, contract)
                {
                    return contract.errors.push(error);
                }
            }
        }
    }

    /// Reads one annotation. The behaviors from `first_behavior` on are those of its declaration.
    fn contract_clauses(
        &mut self,
        mut cursor: Cursor,
        result: &Type,
        first_behavior: usize,
        contract: &mut Contract,
    ) -> Result<()> {
        while !cursor.is_done() {
            if matches!(cursor.text(), "behavior" | "behaviour") && cursor.ahead(2).mark() == b':' {
                if contract.behaviors.len() >= limits::LIST_LENGTH {
                    return Err(too_many("behaviors", cursor.peek().span));
                }
                let name = Some(self.tables.name(cursor.ahead(1).peek()).clone());
                contract.behaviors.push(Behavior { name, ..Behavior::default() });
                cursor = cursor.ahead(3);
                continue;
            }
            let (clause, span) = self.next_clause(&mut cursor);
            if matches!(clause.text(), "complete" | "disjoint") {
                match coverage(clause, span, &contract.behaviors, first_behavior) {
                    Ok(coverage) => contract.coverage.push(coverage),
                    Err(error) => contract.errors.push(error),
                }
            } else if !clause.is_done() {
                self.contract_clause(clause, span, result, first_behavior, contract);
            }
        }
        Ok(())
    }

    fn contract_clause(
        &mut self,
        mut clause: Cursor,
        span: Span,
        result: &Type,
        first_behavior: usize,
        contract: &mut Contract,
    ) {
        let behavior =
            contract.behaviors[first_behavior..].last_mut().unwrap_or(&mut contract.default);
        if clause.text() == "check" && clause.ahead(1).text() == "ensures" {
            clause.take();
        }
        let (keyword, rest) = (clause.text(), clause.ahead(1));
        self.logic.is_postcondition = matches!(keyword, "ensures" | "assigns");
        self.logic.result =
            Some(result.clone()).filter(|ty| self.logic.is_postcondition && !ty.is_void());
        match keyword {
            "requires" => behavior.requires.push(self.clause(rest, span)),
            "ensures" => behavior.ensures.push(self.clause(rest, span)),
            "assumes" if behavior.name.is_some() => behavior.assumes.push(self.clause(rest, span)),
            "assigns" => {
                let places = self.assigned_places(rest).map_err(|error| reworded(error, rest));
                behavior.assigns.push(Assigns { span, places })
            }
            _ => match UNCHECKED_IN_CONTRACTS.into_iter().find(|known| *known == keyword) {
                Some(keyword) => contract.unchecked.push(UncheckedClause { keyword, span }),
                None => contract.errors.push(not_understood(clause, span, "in a contract")),
            },
        }
        (self.logic.is_postcondition, self.logic.result) = (false, None);
    }

    fn assigned_places(&mut self, mut cursor: Cursor) -> Result<Vec<Term>> {
        clause_name(&mut cursor);
        let mut places = Vec::new();
        loop {
            self.logic.operators = 0;
            let span = cursor.peek().span;
            let terms = match cursor.eat("\\nothing") {
                true => Vec::new(),
                false if starts_set(cursor) => self.set(&mut cursor)?.into_terms(span)?,
                false => vec![self.term(&mut cursor)?],
            };
            for place in terms {
                match place.kind {
                    TermKind::Result => {}
                    TermKind::Local(_)
                    | TermKind::Global(_)
                    | TermKind::Deref(_)
                    | TermKind::Member(..) => places.push(place),
                    _ => return Err(Unsupported::new(place.span, "this is not a place in memory")),
                }
            }
            if !cursor.eat(",") {
                break;
            }
        }
        if cursor.text() != "\\from" {
            cursor.expect_end()?;
        }
        Ok(places)
    }
}

/// With no names it covers the behaviors from `first` on, which are those of its own declaration.
fn coverage(mut clause: Cursor, span: Span, all: &[Behavior], first: usize) -> Result<Coverage> {
    let is_complete = clause.text() == "complete";
    clause.take();
    if !clause.eat("behaviours") {
        clause.expect("behaviors")?;
    }
    let mut behaviors: Vec<usize> =
        if clause.is_done() { (first..all.len()).collect() } else { Vec::new() };
    while !clause.is_done() {
        let name = clause.text();
        let Some(index) = all.iter().rposition(|behavior| behavior.name.as_deref() == Some(name))
        else {
            let message = format!("there is no behavior `{name}`");
            return Err(Unsupported::new(clause.peek().span, message));
        };
        behaviors.push(index);
        clause.take();
        if !clause.is_done() {
            clause.expect(",")?;
        }
    }
    Ok(Coverage { is_complete, behaviors, span })
}
