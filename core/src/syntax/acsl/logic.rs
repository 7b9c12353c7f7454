//! Reads predicates and logic functions, and resolves their uses.

use super::take_clause;
use super::unmodelled::reworded;
use crate::source::{Span, Token, limits};
use crate::syntax::convert::{Converter, Extent};
use crate::syntax::cursor::Cursor;
use crate::syntax::errors::too_many;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

/// What an annotation outside any function is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Contract,
    Definitions,
    /// It belongs inside a function.
    Statement,
}

pub fn purpose(mut cursor: Cursor) -> Purpose {
    let _ = cursor.eat("check") || cursor.eat("admit");
    match cursor.text() {
        "predicate" | "logic" | "inductive" | "lemma" | "axiom" | "axiomatic" | "type"
        | "ghost" | "global" | "model" | "volatile" | "module" | "import" => Purpose::Definitions,
        "assert" | "loop" => Purpose::Statement,
        _ => Purpose::Contract,
    }
}

/// Splits an annotation into the name and tokens of each definition, and what is not understood.
pub fn logic_definitions(mut cursor: Cursor) -> Vec<Result<(Token, Tokens)>> {
    let mut definitions = Vec::new();
    while !cursor.is_done() {
        let _ = cursor.eat("check") || cursor.eat("admit");
        let start = cursor;
        match start.text() {
            "axiomatic" => cursor = cursor.ahead(3),
            "}" | ";" => _ = cursor.take(),
            "lemma" | "axiom" => _ = take_clause(&mut cursor),
            "inductive" => {
                // The first braces hold its labels, if parameters follow them.
                while !cursor.is_done()
                    && (cursor.mark() != b'{' || cursor.group("{").is_ok() && cursor.mark() == b'(')
                {
                    cursor.take();
                }
                definitions.push(Ok((start.ahead(1).peek(), start.at..cursor.at)));
            }
            "predicate" | "logic" => {
                let tokens = take_clause(&mut cursor);
                let mut head = Cursor::new(cursor.tables, tokens.clone()).ahead(1);
                while !matches!(head.ahead(1).text(), "{" | "(" | "=" | "reads" | "") {
                    head.take();
                }
                // Type parameters stand between the name and what follows it.
                if head.text() == ">" {
                    let mut earlier = (tokens.start..head.at).rev().map(|at| Cursor { at, ..head });
                    head = earlier.find(|name| name.ahead(1).text() == "<").unwrap_or(head);
                }
                definitions.push(head.identifier().map(|name| (name, tokens)));
            }
            keyword => {
                take_clause(&mut cursor);
                if keyword == "ghost" {
                    cursor.at = cursor.end;
                }
                let message = format!("the ACSL declaration `{keyword}` is not supported");
                definitions.push(Err(Unsupported::new(cursor.span_from(start.at), message)));
            }
        }
    }
    definitions
}

impl Converter<'_> {
    pub fn logic_definition(mut self, id: LogicId, extent: Extent) -> Result<LogicDefinition> {
        let text = self.cursor(&self.tables.logic[id.0 as usize].tokens);
        let definition =
            self.read_definition(text, extent).map_err(|error| reworded(error, text))?;
        Ok(LogicDefinition {
            body: definition.body.map_err(|error| reworded(error, text)),
            ..definition
        })
    }

    fn read_definition(&mut self, mut cursor: Cursor, extent: Extent) -> Result<LogicDefinition> {
        let keyword = cursor.text();
        cursor.take();
        let mut result = LogicType::Boolean;
        if keyword == "logic" {
            result = self.logic_base_type(&mut cursor)?;
            while let (LogicType::C(ty), true) = (&result, cursor.eat("*")) {
                result =
                    LogicType::C(self.derive(ty.clone().pointer_to(), &[], cursor.peek().span)?);
            }
        }
        let name = cursor.identifier()?;
        let (span, name) = (name.span, self.tables.name(name).clone());
        let mut labels: Vec<Name> = Vec::new();
        if cursor.mark() == b'{' {
            for label in cursor.enter("{")?.split()? {
                labels.push(self.cursor(&label).text().into());
            }
        }
        if labels.is_empty() {
            labels.push("Here".into());
        }
        if cursor.text() == "<" {
            return Err(Unsupported::new(cursor.peek().span, "a type parameter is not supported"));
        }
        let mut parameters = Vec::new();
        if cursor.mark() == b'(' {
            let mut list = cursor.enter("(")?;
            if !list.is_done() {
                parameters = self.binders(&mut list)?;
            }
            list.expect_end()?;
        }
        self.logic.labels = labels.clone();
        let body = if extent == Extent::Whole && cursor.eat("=") {
            self.term(&mut cursor)
                .and_then(|body| cursor.expect_end().and_then(|()| self.coerce(body, &result)))
        } else {
            let kind = if keyword == "inductive" { "is inductive" } else { "has no definition" };
            Err(Unsupported::new(span, format!("`{name}` {kind}, which is not supported")))
        };
        Ok(LogicDefinition { name, span, labels, parameters, result, body })
    }

    pub(super) fn logic_overloads(&self, name: Token) -> Option<&[LogicId]> {
        self.file?.logic.get(&name.symbol).map(Vec::as_slice)
    }

    /// Applies the overload that suits the arguments best, and of equals the last defined.
    pub(super) fn apply(
        &mut self,
        name: Token,
        mut labels: Vec<StateLabel>,
        arguments: Vec<Term>,
        span: Span,
    ) -> Result<Term> {
        let spelling = self.tables.name(name);
        let mut failure =
            Unsupported::new(span, format!("no definition of `{spelling}` takes these arguments"));
        if self.logic_overloads(name).is_some_and(|overloads| overloads.len() > limits::LIST_LENGTH)
        {
            return Err(too_many("overloads", name.span));
        }
        let mut best: Option<(usize, LogicId, &LogicDefinition)> = None;
        for &id in self.logic_overloads(name).unwrap_or_default() {
            let read = || Converter::new(self.tables, self.file).logic_definition(id, Extent::Head);
            match self.tables.logic[id.0 as usize].signature.get_or_init(read) {
                Ok(signature)
                    if signature.parameters.len() == arguments.len()
                        && signature.labels.len() == labels.len().max(1) =>
                {
                    let pairs = signature.parameters.iter().zip(&arguments);
                    let score: Option<usize> = pairs
                        .map(|(parameter, argument)| suitability(argument, &parameter.ty))
                        .sum();
                    if let Some(score) =
                        score.filter(|&score| best.is_none_or(|(most, ..)| score >= most))
                    {
                        best = Some((score, id, signature));
                    }
                }
                Ok(_) => {}
                Err(error) => {
                    failure.message = format!("`{spelling}` cannot be read: {}", error.message)
                }
            }
        }
        let (_, id, signature) = best.ok_or(failure)?;
        if labels.is_empty() {
            labels.push(StateLabel::Current);
        }
        let pairs = arguments.into_iter().zip(&signature.parameters);
        let arguments = pairs
            .map(|(argument, parameter)| self.coerce(argument, &parameter.ty))
            .collect::<Result<_>>()?;
        self.make(TermKind::Apply(id, labels, arguments), signature.result.clone(), span)
    }
}

/// How well an argument suits a parameter, if it does.
fn suitability(argument: &Term, parameter: &LogicType) -> Option<usize> {
    let pointee = |ty: &LogicType| match ty {
        LogicType::C(ty) => ty.element().map(|element| element.kind.clone()),
        _ => None,
    };
    match (pointee(&argument.ty), pointee(parameter), &argument.ty, parameter) {
        (Some(given), Some(wanted), ..) if given == wanted => Some(3),
        (_, Some(_), ..) if matches!(argument.kind, TermKind::Null | TermKind::Int(0)) => Some(0),
        (Some(_), Some(TypeKind::Void), ..) => Some(1),
        (Some(_), ..) | (_, Some(_), ..) => None,
        (.., LogicType::C(given), LogicType::C(wanted)) if given.kind == wanted.kind => Some(3),
        (.., given, wanted) if given == wanted => Some(3),
        (.., LogicType::Integer) if argument.ty.is_integral() => Some(2),
        _ => (argument.ty.is_integral()
            && (parameter.is_integral() || *parameter == LogicType::Real))
            .then_some(1),
    }
}
