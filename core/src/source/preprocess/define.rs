//! Reads macro definitions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Preprocessor;
use crate::source::features;
use crate::source::token::{Layout, Symbol, Token};

pub enum Macro {
    Object(Vec<Part>),
    Function {
        parameters: usize,
        is_variadic: bool,
        body: Vec<Part>,
    },
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    Pragma,
    /// An operator such as `__has_include`.
    Test,
}

/// One piece of a macro's body.
pub struct Part {
    pub kind: PartKind,
    /// The token itself, or the first one of the piece.
    pub token: Token,
    /// `##` stands before it.
    pub is_pasted: bool,
}

pub enum PartKind {
    Token,
    Parameter(usize),
    Stringized(usize),
    /// `__VA_OPT__(…)`.
    IfVariadic(Vec<Part>),
}

type Parameters = FxHashMap<Symbol, usize>;

impl Preprocessor<'_> {
    pub(super) fn define_special_macros(&mut self) {
        let specials = [
            ("__LINE__", Macro::Line),
            ("__FILE__", Macro::File),
            ("__FILE_NAME__", Macro::FileName),
            ("__BASE_FILE__", Macro::BaseFile),
            ("__INCLUDE_LEVEL__", Macro::IncludeLevel),
            ("__COUNTER__", Macro::Counter),
            ("_Pragma", Macro::Pragma),
        ];
        let tests = features::operators(self.includes.installation.compiler);
        let tests = tests.map(|name| (name, Macro::Test));
        for (name, special) in specials.into_iter().chain(tests) {
            let name = self.output.symbols.intern(name);
            self.slot(name).definition = Some(Arc::new(special));
        }
    }

    /// `line` is what follows `#define`.
    pub(super) fn define(&mut self, line: &[Token]) -> Result<(), &'static str> {
        let (name, rest) = line.split_first().filter(|(name, _)| name.is_word()).ok_or("a name")?;
        let definition = match rest {
            [open, rest @ ..] if open.mark() == b'(' && open.layout == Layout::Joined => {
                let close = rest.iter().position(|token| token.mark() == b')').ok_or("a `)`")?;
                let (parameters, is_variadic) =
                    self.parameters(&rest[..close]).ok_or("a list of distinct parameters")?;
                let body = self.parts(&rest[close + 1..], Some(&parameters), is_variadic)?;
                Macro::Function { parameters: parameters.len(), is_variadic, body }
            }
            _ => Macro::Object(self.parts(rest, None, false)?),
        };
        self.slot(name.symbol).definition = Some(Arc::new(definition));
        Ok(())
    }

    /// The position of each parameter, and whether the last one is `...`.
    fn parameters(&mut self, list: &[Token]) -> Option<(Parameters, bool)> {
        let mut parameters = Parameters::default();
        let mut is_variadic = false;
        if list.is_empty() {
            return Some((parameters, is_variadic));
        }
        for parameter in list.split(|token| token.mark() == b',') {
            if is_variadic {
                return None;
            }
            is_variadic = self.spelling(*parameter.last()?) == "...";
            let name = match parameter[..parameter.len() - usize::from(is_variadic)] {
                [] => self.output.symbols.intern("__VA_ARGS__"),
                [name] if name.is_word() => name.symbol,
                _ => return None,
            };
            if parameters.insert(name, parameters.len()).is_some() {
                return None;
            }
        }
        Some((parameters, is_variadic))
    }

    fn parts(
        &self,
        mut body: &[Token],
        parameters: Option<&Parameters>,
        is_variadic: bool,
    ) -> Result<Vec<Part>, &'static str> {
        let position =
            |token: &Token| if token.is_word() { parameters?.get(&token.symbol) } else { None };
        let mut parts = Vec::new();
        let mut is_pasted = false;
        while let Some((&token, rest)) = body.split_first() {
            body = rest;
            let kind = match self.spelling(token) {
                "##" if parts.is_empty() || rest.is_empty() => {
                    return Err("a token on each side of `##`");
                }
                "##" => {
                    is_pasted = true;
                    continue;
                }
                "#" if parameters.is_some() => {
                    let index = rest.first().and_then(position).ok_or("a parameter after `#`")?;
                    body = &rest[1..];
                    PartKind::Stringized(*index)
                }
                "__VA_OPT__" if is_variadic => {
                    let close = closing_parenthesis(rest).ok_or("`(…)` after `__VA_OPT__`")?;
                    body = &rest[close + 1..];
                    PartKind::IfVariadic(self.parts(&rest[1..close], parameters, false)?)
                }
                _ => position(&token).map_or(PartKind::Token, |&index| PartKind::Parameter(index)),
            };
            let token = Token { layout: token.layout.min(Layout::AfterSpace), ..token };
            parts.push(Part { kind, token, is_pasted: std::mem::take(&mut is_pasted) });
        }
        Ok(parts)
    }
}

/// The index of the `)` that matches the `(` with which `tokens` must start.
fn closing_parenthesis(tokens: &[Token]) -> Option<usize> {
    tokens.first().filter(|first| first.mark() == b'(')?;
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += i32::from(token.mark() == b'(') - i32::from(token.mark() == b')');
        depth == 0
    })
}
