//! Parses statements and expressions with tree-sitter, and gives their shape in terms of tokens.

mod normalise;

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::Mutex;

use rustc_hash::FxHashMap;
use tree_sitter::{InputEdit, ParseOptions, ParseState, Point, Tree};

use self::normalise::{Construct, Normalised, Piece, normalise};
use super::cursor::Cursor;
use super::declarator::Meanings;
use super::errors::too_deep;
use super::tables::lock;
use super::tree::{Name, Unsupported};
use super::{Result, Tokens};
use crate::source::limits;

pub struct Node {
    pub shape: Shape,
    pub tokens: Tokens,
    pub children: Vec<Node>,
}

/// The tokens say the rest: which operator it is, or whether a `While` is a `switch`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Atom,
    Parenthesized,
    Prefix,
    /// A member access, `++` or `--`.
    Postfix,
    /// Also an assignment or a comma.
    Infix,
    Conditional,
    Subscript,
    /// The callee, then the arguments.
    Call,
    Block,
    Declaration,
    ExpressionStatement,
    /// Some `Label`s, then a statement.
    Labeled,
    Label,
    If,
    While,
    Do,
    /// Three clauses and the body.
    For,
    /// `return`, `break`, `continue` or `goto`.
    Jump,
    /// A part that is left out.
    Absent,
}

/// The latest trees of a document's functions, so that an edit reparses only what it touched.
#[derive(Default)]
pub struct Trees {
    by_function: Mutex<FxHashMap<Name, (String, Tree)>>,
}

/// Trees are large, and only the functions being edited gain from theirs.
const KEPT_TREES: usize = 32;

thread_local! {
    static PARSER: RefCell<tree_sitter::Parser> = {
        let mut parser = tree_sitter::Parser::new();
        parser.set_language(&tree_sitter_c::LANGUAGE.into()).expect("the versions are pinned");
        parser.into()
    };
}

/// Parses a block with its braces. `function` names the function whose whole body it is.
pub fn parse_block(cursor: Cursor, function: Option<&Name>, meanings: Meanings) -> Result<Node> {
    let normalised = normalise(cursor, Construct::Block, meanings)?;
    let reader = Reader { cursor, normalised: &normalised };
    let kept = &cursor.tables.trees.by_function;
    let old = function.and_then(|name| lock(kept).remove(name)).map(|(text, mut tree)| {
        tree.edit(&difference(&text, &normalised.text));
        tree
    });
    let tree = reader.parse(old.as_ref())?;
    let block = reader.body(&tree).and_then(|body| reader.node(body, 0));
    if let Some(name) = function {
        let mut kept = lock(kept);
        if kept.len() >= KEPT_TREES {
            kept.clear();
        }
        kept.insert(name.clone(), (normalised.text, tree));
    }
    block
}

/// Parses a run of statements, as a block that has no braces.
pub fn parse_statements(cursor: Cursor, meanings: Meanings) -> Result<Node> {
    let normalised = normalise(cursor, Construct::Statements, meanings)?;
    let reader = Reader { cursor, normalised: &normalised };
    reader.node(reader.body(&reader.parse(None)?)?, 0)
}

pub fn parse_expression(cursor: Cursor, meanings: Meanings) -> Result<Node> {
    let normalised = normalise(cursor, Construct::Expression, meanings)?;
    match &normalised.pieces[..] {
        [_] => return Err(cursor.expected("an expression")),
        // Tables hold many of these, so they are worth a short cut.
        [Piece { start, .. }, _] if normalised.text[*start..].starts_with('0') => {
            return Ok(Node { shape: Shape::Atom, tokens: cursor.rest(), children: Vec::new() });
        }
        _ => {}
    }
    let reader = Reader { cursor, normalised: &normalised };
    let tree = reader.parse(None)?;
    let expression = reader.body(&tree)?.named_child(0).and_then(|jump| jump.named_child(0));
    reader.node(expression.ok_or_else(|| cursor.unexpected())?, 0)
}

/// The one edit that turns `old` into `new`. Both are a single line.
fn difference(old: &str, new: &str) -> InputEdit {
    let prefix = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    let ends = old.bytes().skip(prefix).rev().zip(new.bytes().skip(prefix).rev());
    let suffix = ends.take_while(|(a, b)| a == b).count();
    let (old_end_byte, new_end_byte) = (old.len() - suffix, new.len() - suffix);
    InputEdit {
        start_byte: prefix,
        old_end_byte,
        new_end_byte,
        start_position: Point::new(0, prefix),
        old_end_position: Point::new(0, old_end_byte),
        new_end_position: Point::new(0, new_end_byte),
    }
}

/// The shape of one of tree-sitter's kinds of node, and the fields that hold its children.
fn shape_of(kind: &str) -> Option<(Shape, &'static [&'static str])> {
    Some(match kind {
        "number_literal" => (Shape::Atom, &[]),
        "subscript_expression" => (Shape::Subscript, &["argument", "index"]),
        "unary_expression" | "pointer_expression" | "update_expression" => {
            (Shape::Prefix, &["argument"])
        }
        "field_expression" => (Shape::Postfix, &["argument"]),
        "binary_expression" | "assignment_expression" | "comma_expression" => {
            (Shape::Infix, &["left", "right"])
        }
        "conditional_expression" => {
            (Shape::Conditional, &["condition", "consequence", "alternative"])
        }
        "call_expression" => (Shape::Call, &["function"]),
        "parenthesized_expression" => (Shape::Parenthesized, &[]),
        "compound_statement" => (Shape::Block, &[]),
        "declaration" => (Shape::Declaration, &[]),
        "expression_statement" => (Shape::ExpressionStatement, &[]),
        "if_statement" => (Shape::If, &["condition", "consequence", "alternative"]),
        "while_statement" => (Shape::While, &["condition", "body"]),
        "do_statement" => (Shape::Do, &["condition", "body"]),
        "for_statement" => (Shape::For, &["initializer", "condition", "update", "body"]),
        "return_statement" | "break_statement" | "continue_statement" | "goto_statement" => {
            (Shape::Jump, &[])
        }
        _ => return None,
    })
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    normalised: &'a Normalised,
}

impl Reader<'_> {
    /// Gives a tree without errors.
    fn parse(&self, old: Option<&Tree>) -> Result<Tree> {
        let text = self.normalised.text.as_bytes();
        // Recovery from errors can take quadratic time, and only the first one is reported.
        let mut first_error = None;
        let mut patience = 200;
        let mut progress = |state: &ParseState| {
            if state.has_error() {
                first_error.get_or_insert(state.current_byte_offset());
                patience -= 1;
            }
            if patience > 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let tree = PARSER.with_borrow_mut(|parser| {
            parser.reset();
            let options = ParseOptions::new().progress_callback(&mut progress);
            parser.parse_with_options(&mut |at, _| &text[at.min(text.len())..], old, Some(options))
        });
        match tree {
            Some(tree) if !tree.root_node().has_error() => Ok(tree),
            // Where an error is reported must not depend on earlier versions of the text.
            _ if old.is_some() => self.parse(None),
            Some(tree) => Err(self.first_error(tree.root_node())),
            None => Err(self.cursor_at(first_error.unwrap_or(0)).unexpected()),
        }
    }

    fn first_error(&self, mut node: tree_sitter::Node) -> Unsupported {
        while let Some(child) = node.children(&mut node.walk()).find(|child| child.has_error()) {
            node = child;
        }
        if !node.is_missing() {
            return self.cursor_at(node.start_byte()).unexpected();
        }
        // A missing node sits at the end of the piece before it.
        let wanted =
            if node.is_named() { "an expression".into() } else { format!("`{}`", node.kind()) };
        self.cursor_at(node.start_byte() + 1).expected(&wanted)
    }

    fn piece_at(&self, byte: usize) -> &Tokens {
        let pieces = &self.normalised.pieces;
        &pieces[pieces.partition_point(|piece| piece.start <= byte).saturating_sub(1)].tokens
    }

    fn cursor_at(&self, byte: usize) -> Cursor<'_> {
        Cursor { at: self.piece_at(byte).start, ..self.cursor }
    }

    fn body<'t>(&self, tree: &'t Tree) -> Result<tree_sitter::Node<'t>> {
        let root = tree.root_node();
        let function = if root.child_count() == 1 { root.child(0) } else { None };
        function
            .and_then(|function| function.child_by_field_name("body"))
            .ok_or_else(|| self.cursor.unexpected())
    }

    fn node(&self, node: tree_sitter::Node, depth: usize) -> Result<Node> {
        let (first, last) = (self.piece_at(node.start_byte()), self.piece_at(node.end_byte() - 1));
        let tokens = first.start..last.end;
        if depth > limits::NESTING {
            return Err(too_deep(self.cursor.tables.span(first)));
        }
        let (shape, fields) = match node.kind() {
            "labeled_statement" => return self.labeled(node, tokens, depth),
            // This is the `0[0]` that stands for the target of an assignment.
            "subscript_expression" if first == last => (Shape::Atom, &[][..]),
            kind => shape_of(kind).ok_or_else(|| self.cursor_at(node.start_byte()).unexpected())?,
        };
        self.reject_bare_assignment(node)?;
        let mut children = Vec::with_capacity(fields.len());
        for field in fields {
            let child = node.child_by_field_name(field).and_then(|child| {
                if child.kind() == "else_clause" { child.named_child(0) } else { Some(child) }
            });
            children.push(match child {
                Some(child) => self.node(child, depth + 1)?,
                None => Node { shape: Shape::Absent, tokens: tokens.clone(), children: Vec::new() },
            });
        }
        let list = match shape {
            Shape::Call => node.child_by_field_name("arguments"),
            Shape::Parenthesized | Shape::Block | Shape::ExpressionStatement => Some(node),
            Shape::Jump => Some(node).filter(|node| node.kind() == "return_statement"),
            _ => None,
        };
        if let Some(list) = list {
            for child in list.named_children(&mut list.walk()) {
                children.push(self.node(child, depth + 1)?);
            }
        }
        Ok(Node { shape, tokens, children })
    }

    /// Tree-sitter reads `-a = 1` as `-(a = 1)`, which C does not.
    fn reject_bare_assignment(&self, node: tree_sitter::Node) -> Result<()> {
        let last_operand = match node.kind() {
            "unary_expression" | "pointer_expression" | "update_expression" => "argument",
            "binary_expression" => "right",
            "conditional_expression" => "alternative",
            _ => return Ok(()),
        };
        match node.child_by_field_name(last_operand) {
            Some(operand) if operand.kind() == "assignment_expression" => {
                let span = self.cursor_at(node.start_byte()).peek().span;
                Err(Unsupported::new(span, "this cannot be assigned to"))
            }
            _ => Ok(()),
        }
    }

    /// Tree-sitter nests labels, and a long run of `case`s must not count as depth.
    fn labeled(&self, mut node: tree_sitter::Node, tokens: Tokens, depth: usize) -> Result<Node> {
        let mut children = Vec::new();
        while node.kind() == "labeled_statement" {
            let label = self.piece_at(node.start_byte()).clone();
            children.push(Node { shape: Shape::Label, tokens: label, children: Vec::new() });
            node = node.named_child(1).ok_or_else(|| self.cursor.unexpected())?;
        }
        children.push(self.node(node, depth + 1)?);
        Ok(Node { shape: Shape::Labeled, tokens, children })
    }
}
