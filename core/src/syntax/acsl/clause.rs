//! Reads single clauses, and the annotations that stand among statements.

use super::take_clause;
use super::unmodelled::reworded;
use crate::source::{AnnotationContent, Span};
use crate::syntax::Tokens;
use crate::syntax::convert::Converter;
use crate::syntax::cursor::Cursor;
use crate::syntax::tree::*;

/// The annotations before a loop. Invariants wait until the loop's own variables are declared.
#[derive(Default)]
pub struct LoopClauses {
    invariants: Vec<(Tokens, Span)>,
    pub unchecked: Vec<UncheckedClause>,
    pub errors: Vec<Unsupported>,
}

const UNCHECKED_IN_LOOPS: [&str; 6] =
    ["loop variant", "loop assigns", "loop allocates", "loop frees", "loop pragma", "loop unroll"];

pub(super) fn not_understood(clause: Cursor, span: Span, place: &str) -> Unsupported {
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
    pub(super) fn next_clause(&self, cursor: &mut Cursor) -> (Cursor<'a>, Span) {
        let tokens = take_clause(cursor);
        (self.cursor(&tokens), cursor.span_from(tokens.start))
    }

    /// The cursor is past the keyword.
    pub(super) fn clause(&mut self, mut cursor: Cursor, span: Span) -> Clause {
        let name = clause_name(&mut cursor);
        let whole = cursor;
        self.logic.operators = 0;
        let predicate =
            self.predicate(&mut cursor).and_then(|term| cursor.expect_end().map(|()| term));
        Clause { name, span, predicate: predicate.map_err(|error| reworded(error, whole)) }
    }

    /// Converts the annotations that stand before a token. `loop_clauses` is given before a loop.
    pub fn statement_annotations(
        &mut self,
        token: usize,
        mut loop_clauses: Option<&mut LoopClauses>,
        into: &mut Vec<Statement>,
    ) {
        for index in self.tables.annotations_before(token..token + 1) {
            let Some(mut cursor) = self.acsl(index) else { continue };
            if !self.placed_annotations.insert(index) {
                continue;
            }
            while !cursor.is_done() {
                if cursor.text() == "ghost" {
                    self.ghost(&mut cursor, into);
                    continue;
                }
                let (mut clause, span) = self.next_clause(&mut cursor);
                if clause.text() == "check" && clause.ahead(1).text() == "loop" {
                    clause.take();
                }
                match (clause.text(), &mut loop_clauses) {
                    ("", _) => {}
                    ("assert" | "check", _) => {
                        let kind = StatementKind::Assert(self.clause(clause.ahead(1), span));
                        into.push(Statement { kind, span });
                    }
                    ("loop", Some(clauses)) => clauses.add(clause, span),
                    ("loop", None) => {
                        let error = Unsupported::new(span, "no loop follows this clause");
                        into.push(unsupported_annotation(error));
                    }
                    _ => {
                        let error = not_understood(clause, span, "inside a function");
                        into.push(unsupported_annotation(error));
                    }
                }
            }
        }
    }

    /// A ghost label is a label like any other. Other ghost code runs to the end of its comment.
    fn ghost(&mut self, cursor: &mut Cursor, into: &mut Vec<Statement>) {
        let (start, name) = (cursor.at, cursor.ahead(1));
        if name.is_identifier()
            && name.ahead(1).mark() == b':'
            && matches!(name.ahead(2).text(), ";" | "")
        {
            *cursor = name.ahead(3);
            return into.push(match self.define_label(name.peek()) {
                Ok(id) => {
                    Statement { kind: StatementKind::Label(id), span: cursor.span_from(start) }
                }
                Err(error) => unsupported_annotation(error),
            });
        }
        cursor.at = cursor.end;
        self.ghost_code(name, cursor.span_from(start), into);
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
