//! Converts statements, and puts annotations in their places.

use super::{Converter, Enclosing, Label};
use crate::source::{Span, Token};
use crate::syntax::acsl::LoopClauses;
use crate::syntax::grammar::{Node, Shape};
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

impl Converter<'_> {
    /// Converts what stands between braces.
    pub(super) fn block(&mut self, block: &Node) -> Result<Vec<Statement>> {
        self.block_and_cleanups(block).map(with_cleanups)
    }

    /// As [`Converter::block`], with the calls that end it kept apart.
    pub(super) fn block_and_cleanups(&mut self, block: &Node) -> Result<[Vec<Statement>; 2]> {
        self.in_block(block, |this, statements| {
            for item in &block.children {
                this.item(item, statements)?;
            }
            this.statement_annotations(block.tokens.end - 1, None, statements);
            Ok(())
        })
    }

    /// Converts the body of an `if`, a loop or a `switch`.
    fn substatement(&mut self, node: &Node) -> Result<Statement> {
        let statements = self.in_block(node, |this, statements| this.item(node, statements))?;
        Ok(joined(with_cleanups(statements), self.tables.span(&node.tokens)))
    }

    /// Converts a declaration or statement, with the annotations before it.
    pub fn item(&mut self, node: &Node, into: &mut Vec<Statement>) -> Result<()> {
        let span = self.tables.span(&node.tokens);
        let is_loop = matches!(self.cursor(&node.tokens).text(), "for" | "while" | "do");
        let mut clauses = LoopClauses::default();
        self.statement_annotations(node.tokens.start, is_loop.then_some(&mut clauses), into);
        self.nested(span, |this| {
            let statements = match node.shape {
                Shape::Declaration => return this.local_declaration(&node.tokens, into),
                Shape::Labeled => {
                    return node.children.iter().try_for_each(|child| this.item(child, into));
                }
                // A loop, an `if` and a `switch` are each a block, around those of their bodies.
                _ if is_loop => with_cleanups(this.in_block(node, |this, into| {
                    this.loop_statement(node, &clauses, span, into)
                })?),
                Shape::If | Shape::While => with_cleanups(this.in_block(node, |this, into| {
                    into.push(this.statement(node, span)?);
                    Ok(())
                })?),
                _ => vec![this.statement(node, span)?],
            };
            into.push(joined(statements, span));
            Ok(())
        })
    }

    fn statement(&mut self, node: &Node, span: Span) -> Result<Statement> {
        let kind = match (node.shape, &node.children[..]) {
            (Shape::Block, _) => StatementKind::Block(self.block(node)?),
            (Shape::ExpressionStatement, []) => StatementKind::Block(Vec::new()),
            (Shape::ExpressionStatement, [expression]) => {
                StatementKind::Expr(self.full_expression(|this| this.value(expression))?)
            }
            (Shape::If, [condition, then, otherwise]) => StatementKind::If(
                self.full_expression(|this| this.condition(condition))?,
                Box::new(self.substatement(then)?),
                optional(otherwise, |otherwise| self.substatement(otherwise).map(Box::new))?,
            ),
            (Shape::While, [value, body]) => {
                let value = self.full_expression(|this| this.value(value))?;
                let value = self.promote_integer(value)?;
                let body = self.enclosed(value.ty.integer(), body)?;
                StatementKind::Switch(value, Box::new(body))
            }
            (Shape::Label, _) => self.label(&node.tokens, span)?,
            (Shape::Jump, value) => self.jump(&node.tokens, value.first(), span)?,
            _ => return Err(self.cursor(&node.tokens).unexpected()),
        };
        Ok(Statement { kind, span })
    }

    fn enclosed(&mut self, switch_type: Option<Integer>, body: &Node) -> Result<Statement> {
        self.enclosing.push(Enclosing { switch_type, cleanups: self.cleanups.count() });
        let body = self.substatement(body);
        self.enclosing.pop();
        body
    }

    fn loop_statement(
        &mut self,
        node: &Node,
        clauses: &LoopClauses,
        span: Span,
        statements: &mut Vec<Statement>,
    ) -> Result<()> {
        let (condition, step, body) = match &node.children[..] {
            [first, condition, step, body] => {
                match first.shape {
                    Shape::Absent => {}
                    Shape::Declaration => self.local_declaration(&first.tokens, statements)?,
                    _ => {
                        let value = self.full_expression(|this| this.value(first))?;
                        statements
                            .push(Statement { span: value.span, kind: StatementKind::Expr(value) });
                    }
                }
                (condition, Some(step), body)
            }
            [condition, body] => (condition, None, body),
            _ => return Err(self.cursor(&node.tokens).unexpected()),
        };
        // The parts are converted in the order of the text, since each may declare a name.
        let tests_first = node.shape != Shape::Do;
        let invariants = self.loop_invariants(clauses);
        let early_body = (!tests_first).then(|| self.enclosed(None, body)).transpose()?;
        // GCC and Clang differ on which loop a `break` in the test or the step leaves.
        let enclosing = std::mem::take(&mut self.enclosing);
        let condition =
            optional(condition, |condition| self.full_expression(|this| this.condition(condition)));
        let step = step.map_or(Ok(None), |step| {
            optional(step, |step| self.full_expression(|this| this.value(step)))
        });
        self.enclosing = enclosing;
        let kind = StatementKind::Loop(Box::new(Loop {
            keyword: self.cursor(&node.tokens).peek().span,
            tests_first,
            invariants,
            unchecked: clauses.unchecked.clone(),
            errors: clauses.errors.clone(),
            condition: condition?,
            step: step?,
            body: early_body.map_or_else(|| self.enclosed(None, body), Ok)?,
        }));
        statements.push(Statement { kind, span });
        Ok(())
    }

    fn label(&mut self, tokens: &Tokens, span: Span) -> Result<StatementKind> {
        let cursor = self.cursor(tokens);
        if cursor.is_identifier() {
            return self.define_label(cursor.peek()).map(StatementKind::Label);
        }
        let Some(ty) = self.enclosing.iter().rev().find_map(|enclosing| enclosing.switch_type)
        else {
            return Err(Unsupported::new(span, "this label is outside any `switch`"));
        };
        if cursor.text() == "default" {
            return Ok(StatementKind::Default);
        }
        let (low, high) = self.constant_range(&(tokens.start + 1..tokens.end - 1))?;
        Ok(StatementKind::Case(ty.convert(low), ty.convert(high)))
    }

    pub fn define_label(&mut self, name: Token) -> Result<LabelId> {
        let id = self.mention_label(name);
        let label = &mut self.labels.entries[id.0 as usize];
        label.locals_before = self.locals.len();
        if std::mem::replace(&mut label.is_defined, true) {
            return Err(Unsupported::new(name.span, "this label is defined twice"));
        }
        Ok(id)
    }

    /// Finds the labels of a body or of a statement expression, into which no `goto` may jump.
    pub(super) fn locate_labels(&mut self, node: &Node) {
        if node.shape == Shape::Label {
            let name = self.cursor(&node.tokens).peek();
            self.labels.places.insert(name.symbol, node.tokens.start);
        }
        node.children.iter().for_each(|child| self.locate_labels(child));
    }

    /// Lists the labels of a body that stand after `&&`, wherever that is.
    pub(super) fn find_taken_labels(&mut self, body: &Tokens) {
        for pair in self.tables.text.tokens[body.clone()].windows(2) {
            let name = pair[1];
            if self.labels.places.contains_key(&name.symbol)
                && &**self.tables.name(pair[0]) == "&&"
                && !self.labels.taken.iter().any(|known| known.symbol == name.symbol)
            {
                self.labels.taken.push(name);
            }
        }
    }

    pub(super) fn mention_label(&mut self, name: Token) -> LabelId {
        *self.labels.ids.entry(name.symbol).or_insert_with(|| {
            self.labels.entries.push(Label {
                first_mention: name,
                is_defined: false,
                locals_before: 0,
                address: None,
            });
            LabelId(self.labels.entries.len() as u32 - 1)
        })
    }

    pub(super) fn goto(&mut self, name: Token) -> StatementKind {
        let label = self.mention_label(name);
        self.note_jump(label);
        let kept = self.labels.places.get(&name.symbol).map_or(0, |&at| self.cleanups.count_at(at));
        self.cleanups.before_jump(kept, StatementKind::Goto(label), name.span)
    }

    fn jump(&mut self, tokens: &Tokens, value: Option<&Node>, span: Span) -> Result<StatementKind> {
        let cursor = self.cursor(tokens);
        let innermost_loop = self.enclosing.iter().rfind(|outer| outer.switch_type.is_none());
        Ok(match (cursor.text(), value) {
            ("goto", Some(pointer)) => {
                let pointer = self.value(pointer)?;
                self.computed_goto(pointer, span)?
            }
            ("goto", None) => self.goto(cursor.ahead(1).peek()),
            ("break", _) if let Some(left) = self.enclosing.last() => {
                self.cleanups.before_jump(left.cleanups, StatementKind::Break, span)
            }
            ("continue", _) if let Some(left) = innermost_loop => {
                self.cleanups.before_jump(left.cleanups, StatementKind::Continue, span)
            }
            ("return", None) => self.return_after_cleanups(None, span)?,
            ("return", Some(value)) => {
                let value = self.value(value)?;
                self.return_after_cleanups(Some(self.convert(value, &self.result)?), span)?
            }
            (word, _) => {
                return Err(Unsupported::new(
                    span,
                    format!("this `{word}` is not in the body of a loop"),
                ));
            }
        })
    }
}

/// The statements of a block and then its cleanups, unless a jump has run those already.
fn with_cleanups([mut statements, cleanups]: [Vec<Statement>; 2]) -> Vec<Statement> {
    if !statements.last().is_some_and(ends_in_jump) {
        statements.extend(cleanups);
    }
    statements
}

fn ends_in_jump(statement: &Statement) -> bool {
    use StatementKind::{Block, Break, Continue, Goto, Return};
    match &statement.kind {
        Block(statements) => statements.last().is_some_and(ends_in_jump),
        kind => matches!(kind, Break | Continue | Goto(_) | Return(_)),
    }
}

/// The one statement, or else a block of them all.
fn joined(statements: Vec<Statement>, span: Span) -> Statement {
    match <[Statement; 1]>::try_from(statements) {
        Ok([statement]) => statement,
        Err(statements) => Statement { kind: StatementKind::Block(statements), span },
    }
}

fn optional<T>(node: &Node, convert: impl FnOnce(&Node) -> Result<T>) -> Result<Option<T>> {
    (node.shape != Shape::Absent).then(|| convert(node)).transpose()
}
