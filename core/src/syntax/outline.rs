//! Pairs brackets and finds where function bodies end, also in half-typed code.

use super::cursor::Cursor;
use super::keyword::Keyword;
use super::tables::Tables;
use super::tree::Unsupported;
use super::{Result, Tokens};
use crate::source::{Layout, Preprocessed, Span, Token, TokenKind};

pub struct Brackets {
    /// For each opening bracket the index of its partner, or zero. The token that starts a function
    /// definition in the first column has `STARTS_FUNCTION`; no pair spans one.
    partners: Vec<u32>,
}

const STARTS_FUNCTION: u32 = u32::MAX;

/// How far to look for the brace of a definition. A longer head only weakens recovery.
const LONGEST_HEAD: usize = 200;

impl Brackets {
    pub fn new(text: &Preprocessed) -> Brackets {
        let mut partners = vec![0; text.tokens.len()];
        let mut open: Vec<(u8, usize)> = Vec::new();
        let mut head_end = 0;
        for (index, token) in text.tokens.iter().enumerate() {
            match token.mark() {
                mark @ (b'(' | b'[' | b'{') => open.push((mark, index)),
                mark @ (b')' | b']' | b'}') => {
                    let opener = if mark == b')' { b'(' } else { mark - 2 };
                    // A closing brace ends whatever was left open inside its block.
                    while mark == b'}' && open.pop_if(|(kind, _)| *kind != b'{').is_some() {}
                    if let Some((_, partner)) = open.pop_if(|(kind, _)| *kind == opener) {
                        partners[partner] = index as u32;
                    }
                }
                _ if token.kind == TokenKind::End => open.clear(),
                _ if token.layout == Layout::FirstColumn
                    && (head_end..text.code_end).contains(&index) =>
                {
                    if let Some(end) = function_head(text, index) {
                        head_end = end;
                        partners[index] = STARTS_FUNCTION;
                        open.clear();
                    }
                }
                _ => {}
            }
        }
        Brackets { partners }
    }

    pub fn closer(&self, open: usize) -> Option<usize> {
        let partner = self.partners[open];
        (partner != 0 && partner != STARTS_FUNCTION).then_some(partner as usize)
    }

    pub fn starts_function(&self, index: usize) -> bool {
        self.partners[index] == STARTS_FUNCTION
    }
}

/// If the tokens from `start` look like `type name(…) {`, the index after the parenthesis.
fn function_head(text: &Preprocessed, start: usize) -> Option<usize> {
    let keyword = |token: &Token| Keyword::of(text.symbols.spelling(token.symbol));
    let tokens = &text.tokens[start..text.code_end.min(start + LONGEST_HEAD)];
    tokens.first().filter(|first| first.is_word())?;
    let mut depth = 0;
    let mut is_parameter_list = false;
    for (index, token) in tokens.iter().enumerate() {
        match token.mark() {
            b';' | b'{' | b'}' => return None,
            b'(' => {
                if depth == 0 {
                    let name = &tokens[index - 1];
                    is_parameter_list = index >= 2 && name.is_word() && keyword(name).is_none();
                    if !is_parameter_list && keyword(name) != Some(Keyword::Attribute) {
                        return None;
                    }
                }
                depth += 1;
            }
            b')' if depth == 1 && is_parameter_list => {
                return (tokens.get(index + 1)?.mark() == b'{').then_some(start + index + 1);
            }
            b')' if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            b'*' => {}
            _ if token.is_word() && keyword(token).is_none_or(Keyword::is_specifier) => {}
            _ => return None,
        }
    }
    None
}

/// Whether a function definition seems to start here, in whatever column.
pub fn seems_to_start_function(tables: &Tables, index: usize) -> bool {
    let tokens = &tables.text.tokens;
    let may_start = tokens[index].layout >= Layout::FirstOnLine
        || matches!(tokens[index.saturating_sub(1)].mark(), b';' | b'}');
    tables.brackets.starts_function(index)
        || may_start && function_head(&tables.text, index).is_some()
}

/// Moves past the body that opens at the cursor, whether or not its braces match.
pub fn take_body(cursor: &mut Cursor) -> Result<Tokens> {
    let open = cursor.at;
    if cursor.group("{").is_err() {
        let error = Unsupported::new(cursor.span_from(open), "syntax error: a `}` is missing");
        cursor.at = end_of_unclosed_body(*cursor);
        return Err(error);
    }
    let Some(stray) = last_stray_brace(*cursor) else { return Ok(open..cursor.at) };
    cursor.at = stray;
    Err(Unsupported::new(cursor.take().span, "syntax error: this `}` closes nothing"))
}

fn starts_unindented_declaration(cursor: Cursor) -> bool {
    cursor.peek().layout == Layout::FirstColumn
        && cursor.keyword().is_some_and(Keyword::is_specifier)
}

/// Guesses from the layout, so that the declarations before the next function are not lost.
fn end_of_unclosed_body(cursor: Cursor) -> usize {
    let tables = cursor.tables;
    let tokens = &tables.text.tokens;
    let next_function = cursor.rest().find(|&index| seems_to_start_function(tables, index));
    let candidates = cursor.at..next_function.unwrap_or(cursor.end);
    let in_first_column =
        candidates.clone().filter(|&index| tokens[index].layout == Layout::FirstColumn);
    let is_lone_brace = |&index: &usize| {
        tokens[index].mark() == b'}'
            && (tokens[index + 1].layout >= Layout::FirstOnLine || index + 1 == cursor.end)
    };
    let starts_declaration = |&at: &usize| starts_unindented_declaration(Cursor { at, ..cursor });
    let after_brace = in_first_column.clone().rfind(is_lone_brace).map(|brace| brace + 1);
    after_brace
        .or_else(|| in_first_column.clone().find(starts_declaration))
        .unwrap_or(candidates.end)
}

/// A `}` too many ends a body early, and what is left of the body would verify as if it were all.
fn last_stray_brace(mut cursor: Cursor) -> Option<usize> {
    let mut stray = None;
    while !cursor.is_done() && !seems_to_start_function(cursor.tables, cursor.at) {
        match cursor.mark() {
            b'}' => stray = Some(cursor.at),
            _ if cursor.is_identifier() && is_followed_by_body(cursor.ahead(1)) => break,
            b'{' => {
                // A block that closes in the first column belongs to another declaration.
                let is_unindented =
                    |at: usize| cursor.tables.text.tokens[at].layout == Layout::FirstColumn;
                match cursor.tables.brackets.closer(cursor.at) {
                    Some(close) if !is_unindented(close) => cursor.at = close,
                    _ => break,
                }
            }
            _ => {}
        }
        cursor.take();
    }
    stray
}

fn is_followed_by_body(mut parameters: Cursor) -> bool {
    parameters.mark() == b'(' && parameters.group("(").is_ok() && parameters.mark() == b'{'
}

/// Moves past a declaration that could not be read. If it seems to be a function's, gives the name.
pub fn skip_broken_declaration(cursor: &mut Cursor, error: Span) -> Option<Token> {
    let start = cursor.at;
    let mut name = None;
    let mut has_initializer = false;
    while !cursor.is_done()
        && (cursor.at == start || !seems_to_start_function(cursor.tables, cursor.at))
    {
        // An error at the start of a line means that the declaration above it was left unfinished.
        let token = cursor.peek();
        if cursor.at > start
            && token.span == error
            && token.layout == Layout::FirstColumn
            && token.is_word()
        {
            break;
        }
        match cursor.mark() {
            b';' => {
                cursor.take();
                return None;
            }
            b'{' if name.is_some() => {
                // The error that counts is the one in the head.
                let _ = take_body(cursor);
                break;
            }
            b'{' => cursor.at = cursor.tables.brackets.closer(cursor.at).unwrap_or(cursor.at),
            b'=' => has_initializer = true,
            _ if name.is_some() && starts_unindented_declaration(*cursor) => break,
            _ if !has_initializer && cursor.is_identifier() && cursor.ahead(1).mark() == b'(' => {
                name.get_or_insert(cursor.peek());
            }
            _ => {}
        }
        cursor.take();
    }
    name
}
