//! Reads the clauses of contracts, loops and assertions.

use super::{Purpose, purpose, take_clause};
use crate::source::{AnnotationContent, Span, limits};
use crate::syntax::convert::Converter;
use crate::syntax::cursor::Cursor;
use crate::syntax::declarator::too_many;
use crate::syntax::tables::FunctionDeclaration;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

/// The annotations before a loop. Invariants wait until the loop's own variables are declared.
#[derive(Default)]
pub struct LoopClauses {
    invariants: Vec<(Tokens, Span)>,
    pub unchecked: Vec<UncheckedClause>,
    pub errors: Vec<Unsupported>,
}

const UNCHECKED_IN_CONTRACTS: [&str; 3] = ["terminates", "decreases", "exits"];
const UNCHECKED_IN_LOOPS: [&str; 6] =
    ["loop variant", "loop assigns", "loop allocates", "loop frees", "loop pragma", "loop unroll"];

fn not_understood(clause: Cursor, span: Span, place: &str) -> Unsupported {
    if !clause.peek().is_word() {
        return clause.unexpected();
    }
    let second = if matches!(clause.text(), "loop" | "check" | "admit") {
        clause.ahead(1).text()
    } else {
        ""
    };
    let keyword = format!("{} {second}", clause.text());
    Unsupported::new(
        span,
        format!("the ACSL clause `{}` is not supported {place}", keyword.trim_end()),
    )
}

impl<'a> Converter<'a> {
    pub(super) fn acsl(&self, annotation: usize) -> Option<Cursor<'a>> {
        match &self.tables.text.annotations[annotation].content {
            AnnotationContent::Acsl(tokens) => Some(self.cursor(tokens)),
            AnnotationContent::Squeezer(_) => None,
        }
    }

    /// Gives a cursor over the next clause, and its span with the semicolon.
    fn next_clause(&self, cursor: &mut Cursor) -> (Cursor<'a>, Span) {
        let tokens = take_clause(cursor);
        (self.cursor(&tokens), cursor.span_from(tokens.start))
    }

    /// The cursor is past the keyword.
    fn clause(&mut self, mut cursor: Cursor, span: Span) -> Clause {
        let name = clause_name(&mut cursor);
        self.logic.operators = 0;
        let predicate =
            self.predicate(&mut cursor).and_then(|term| cursor.expect_end().map(|()| term));
        Clause { name, span, predicate }
    }

    /// Adds the contract that one declaration of a function has.
    pub fn contract(
        &mut self,
        declaration: &FunctionDeclaration,
        result: &Type,
        into: &mut Option<Contract>,
    ) {
        let first_behavior = into.as_ref().map_or(0, |contract| contract.behaviors.len());
        let mut is_in_behavior = false;
        for index in declaration.annotations.clone() {
            let annotation = &self.tables.text.annotations[index];
            let Some(mut cursor) = self.acsl(index) else { continue };
            if annotation.before > declaration.start {
                let error =
                    Unsupported::new(annotation.span, "a contract must stand before its function");
                into.get_or_insert_default().errors.push(error);
            } else if purpose(cursor) == Purpose::Contract {
                let contract = into.get_or_insert_default();

                while !cursor.is_done() {
                    if matches!(cursor.text(), "behavior" | "behaviour")
                        && cursor.ahead(2).mark() == b':'
                    {
                        if contract.behaviors.len() >= limits::LIST_LENGTH {
                            return contract.errors.push(too_many("behaviors", cursor.peek().span));
                        }
                        let name = Some(self.tables.name(cursor.ahead(1).peek()).clone());
                        contract.behaviors.push(Behavior { name, ..Behavior::default() });
                        (cursor, is_in_behavior) = (cursor.ahead(3), true);
                        continue;
                    }
                    let (clause, span) = self.next_clause(&mut cursor);
                    if matches!(clause.text(), "complete" | "disjoint") {
                        match coverage(clause, span, &contract.behaviors, first_behavior) {
                            Ok(coverage) => contract.coverage.push(coverage),
                            Err(error) => contract.errors.push(error),
                        }
                    } else if !clause.is_done() {
                        self.contract_clause(clause, span, result, is_in_behavior, contract);
                    }
                }
            }
        }
    }

    fn contract_clause(
        &mut self,
        mut clause: Cursor,
        span: Span,
        result: &Type,
        is_in_behavior: bool,
        contract: &mut Contract,
    ) {
        let behavior = contract
            .behaviors
            .last_mut()
            .filter(|_| is_in_behavior)
            .unwrap_or(&mut contract.default);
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
            "assumes" if is_in_behavior => behavior.assumes.push(self.clause(rest, span)),
            "assigns" => {
                behavior.assigns.push(Assigns { span, places: self.assigned_places(rest) })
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
            if !cursor.eat("\\nothing") {
                let place = self.term(&mut cursor)?;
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

    /// Converts the annotations that stand before a token. `loop_clauses` is given before a loop.
    pub fn statement_annotations(
        &mut self,
        token: usize,
        mut loop_clauses: Option<&mut LoopClauses>,
        into: &mut Vec<Statement>,
    ) {
        for index in self.tables.annotations_before(token..token + 1) {
            let Some(mut cursor) =
                self.acsl(index).filter(|_| self.placed_annotations.insert(index))
            else {
                continue;
            };
            while !cursor.is_done() {
                if cursor.text() == "ghost" {
                    into.push(self.ghost(&mut cursor));
                    continue;
                }
                let (mut clause, span) = self.next_clause(&mut cursor);
                if clause.text() == "check" && clause.ahead(1).text() == "loop" {
                    clause.take();
                }
                match (clause.text(), &mut loop_clauses) {
                    ("", _) => {}
                    ("assert" | "check", _) => into.push(Statement {
                        kind: StatementKind::Assert(self.clause(clause.ahead(1), span)),
                        span,
                    }),
                    ("loop", Some(clauses)) => clauses.add(clause, span),
                    ("loop", None) => into.push(unsupported_annotation(Unsupported::new(
                        span,
                        "no loop follows this clause",
                    ))),
                    _ => into.push(unsupported_annotation(not_understood(
                        clause,
                        span,
                        "inside a function",
                    ))),
                }
            }
        }
    }

    /// A ghost label is a label like any other. Other ghost code runs to the end of its comment.
    fn ghost(&mut self, cursor: &mut Cursor) -> Statement {
        let (start, name) = (cursor.at, cursor.ahead(1));
        if name.is_identifier()
            && name.ahead(1).mark() == b':'
            && matches!(name.ahead(2).text(), ";" | "")
        {
            *cursor = name.ahead(3);
            return match self.define_label(name.peek()) {
                Ok(id) => {
                    Statement { kind: StatementKind::Label(id), span: cursor.span_from(start) }
                }
                Err(error) => unsupported_annotation(error),
            };
        }
        self.declare_ghosts(*cursor);
        cursor.at = cursor.end;
        unsupported_annotation(Unsupported::new(
            cursor.span_from(start),
            "ghost code is not supported",
        ))
    }

    pub fn loop_invariants(&mut self, clauses: &LoopClauses) -> Vec<Clause> {
        clauses
            .invariants
            .iter()
            .map(|(tokens, span)| self.clause(self.cursor(tokens), *span))
            .collect()
    }

    /// Reports the annotations among these tokens that no statement has taken.
    pub fn misplaced_annotations(&self, tokens: Tokens) -> Vec<Statement> {
        let indices = self.tables.annotations_before(tokens);
        let misplaced = indices.filter(|index| {
            self.acsl(*index).is_some() && !self.placed_annotations.contains(index)
        });
        let report = |index: usize| {
            let span = self.tables.text.annotations[index].span;
            unsupported_annotation(Unsupported::new(
                span,
                "this annotation does not stand before a statement",
            ))
        };
        misplaced.map(report).collect()
    }
}

impl LoopClauses {
    fn add(&mut self, clause: Cursor, span: Span) {
        let kind = clause.ahead(1).text();
        match UNCHECKED_IN_LOOPS.into_iter().find(|known| known.strip_prefix("loop ") == Some(kind))
        {
            Some(keyword) => self.unchecked.push(UncheckedClause { keyword, span }),
            None if kind == "invariant" => self.invariants.push((clause.ahead(2).rest(), span)),
            None => self.errors.push(not_understood(clause, span, "on a loop")),
        }
    }
}

fn unsupported_annotation(error: Unsupported) -> Statement {
    Statement { span: error.span, kind: StatementKind::UnsupportedAnnotation(error) }
}

/// Moves past the names before a predicate, and gives the first.
pub(super) fn clause_name(cursor: &mut Cursor) -> Option<Name> {
    let mut first = None;
    while (cursor.peek().is_word() || cursor.text().starts_with('"'))
        && cursor.ahead(1).mark() == b':'
    {
        first.get_or_insert_with(|| cursor.text().trim_matches('"').into());
        *cursor = cursor.ahead(2);
    }
    first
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
            return Err(Unsupported::new(
                clause.peek().span,
                format!("there is no behavior `{name}`"),
            ));
        };
        behaviors.push(index);
        clause.take();
        if !clause.is_done() {
            clause.expect(",")?;
        }
    }
    Ok(Coverage { is_complete, behaviors, span })
}
