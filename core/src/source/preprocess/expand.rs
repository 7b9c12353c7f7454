//! Expands macros.
//!
//! An expansion is pushed back in front of the input with a marker behind it, and its macro stays
//! disabled until the marker is read.

use std::path::Path;
use std::sync::Arc;

use super::Preprocessor;
use super::define::{Macro, Part, PartKind};
use crate::source::lexer::Lexer;
use crate::source::splice::Spliced;
use crate::source::token::{Layout, Token, TokenKind};
use crate::source::{FileId, Span, limits};

/// One use of a macro.
struct Use {
    span: Span,
    arguments: Vec<Vec<Token>>,
    /// Each argument with its macros expanded, once that has been needed.
    expanded: Vec<Option<Vec<Token>>>,
    is_variadic: bool,
    /// It has no variable arguments at all, as opposed to an empty one.
    omits_rest: bool,
}

impl Use {
    fn new(span: Span, arguments: Vec<Vec<Token>>, is_variadic: bool) -> Use {
        Use {
            span,
            expanded: vec![None; arguments.len()],
            arguments,
            is_variadic,
            omits_rest: false,
        }
    }
}

impl Preprocessor<'_> {
    pub(super) fn next_expanded(&mut self) -> Token {
        // The space before a macro that gives nothing goes to the next token, where `#` shows it.
        let mut owed = Layout::Joined;
        loop {
            let mut name = self.next_unexpanded();
            name.layout = name.layout.max(std::mem::replace(&mut owed, Layout::Joined));
            if !name.is_word() || name.is_final {
                return name;
            }
            let Some(definition) = self.definition(name.symbol).cloned() else { return name };
            let (body, mut usage) = match &*definition {
                Macro::Object(body) => {
                    self.note_expansion(name, body);
                    (body, Use::new(name.span, Vec::new(), false))
                }
                Macro::Function { parameters, is_variadic, body } => {
                    match self.arguments(name, *parameters, *is_variadic) {
                        Ok(usage) => (body, usage),
                        Err(token) => return token,
                    }
                }
                // In an argument, it takes effect where the argument is put.
                Macro::Pragma if self.argument_depth > 0 => return name,
                Macro::Pragma => match self.arguments(name, 1, false) {
                    Ok(usage) => {
                        self.pragma_operator(&usage.arguments[0]);
                        continue;
                    }
                    Err(token) => return token,
                },
                special => return Token { layout: name.layout, ..self.special(special, name) },
            };
            let mut tokens = self.substitute(body, &mut usage);
            if !self.spend(tokens.len() + 1, usage.span) {
                return Token::end(usage.span);
            }
            match tokens.first_mut() {
                Some(first) => first.layout = name.layout,
                None => owed = name.layout.min(Layout::AfterSpace),
            }
            self.slot(name.symbol).is_expanding = true;
            self.pending.push(Token { kind: TokenKind::MacroEnd, ..name });
            self.pending.extend(tokens.into_iter().rev());
        }
    }

    /// Makes `tokens` the next input, with an end behind them.
    pub(super) fn push_closed(&mut self, tokens: &[Token]) {
        self.pending.push(Token::end(super::START));
        self.pending.extend(tokens.iter().rev());
    }

    /// Expands `tokens` as if nothing followed them.
    pub(super) fn expand_all(&mut self, tokens: &[Token]) -> Vec<Token> {
        let Some(first) = tokens.first() else { return Vec::new() };
        if self.argument_depth >= limits::MACRO_ARGUMENT_DEPTH {
            let most = limits::MACRO_ARGUMENT_DEPTH;
            self.refuse(first.span, format!("macro arguments are nested more than {most} deep"));
        }
        if !self.spend(tokens.len(), first.span) {
            return Vec::new();
        }
        self.argument_depth += 1;
        self.push_closed(tokens);
        let next = || Some(self.next_expanded()).filter(|token| token.kind != TokenKind::End);
        let expanded = std::iter::from_fn(next).collect();
        self.argument_depth -= 1;
        expanded
    }

    fn special(&mut self, special: &Macro, name: Token) -> Token {
        let (kind, spelling) = match special {
            Macro::Line => (TokenKind::Number, self.line_number(name.span).to_string()),
            Macro::Counter => {
                self.counter += 1;
                (TokenKind::Number, (self.counter - 1).to_string())
            }
            Macro::IncludeLevel => {
                (TokenKind::Number, self.frames.len().saturating_sub(1).to_string())
            }
            Macro::File => match self.frames.last().and_then(|frame| frame.presumed_name) {
                Some(literal) => return Token::new(TokenKind::String, literal, name.span),
                None => (TokenKind::String, quoted(&self.current_file().path)),
            },
            Macro::FileName => {
                let file_name = self.current_file().path.file_name().unwrap_or_default();
                (TokenKind::String, quoted(file_name.as_ref()))
            }
            Macro::BaseFile => {
                (TokenKind::String, quoted(&self.output.sources.file(FileId::MAIN).path))
            }
            Macro::Test => match self.feature_test(name) {
                Some(value) => (TokenKind::Number, value.to_string()),
                None => return name,
            },
            Macro::Object(_) | Macro::Function { .. } | Macro::Pragma => return name,
        };
        self.make(kind, &spelling, name.span)
    }

    /// Moves past the `(` after `name`. The error is the token to put out if there is none.
    fn open_arguments(&mut self, name: Token) -> Result<(), Token> {
        let mut ahead = vec![self.next_in_use()];
        while ahead.last().is_some_and(|last| last.kind == TokenKind::Annotation) {
            ahead.push(self.next_in_use());
        }
        let is_use = ahead.last().is_some_and(|last| last.mark() == b'(');
        if is_use && ahead.len() == 1 {
            return Ok(());
        }
        self.pending.extend(ahead.into_iter().rev());
        let message = "an annotation stands between a macro and its arguments";
        Err(if is_use { self.fault(name.span, message) } else { name })
    }

    /// Reads the arguments after `name`. The error is the token to put out in place of the use.
    fn arguments(&mut self, name: Token, count: usize, is_variadic: bool) -> Result<Use, Token> {
        self.open_arguments(name)?;
        let mut tokens = Vec::new();
        let mut commas = Vec::new();
        let (mut parentheses, mut braces) = (0, 0);
        let close = loop {
            let token = self.next_in_use();
            match token.mark() {
                b')' if parentheses == 0 => break token,
                b',' if parentheses == 0 && !(is_variadic && commas.len() + 1 == count) => {
                    commas.push(tokens.len());
                }
                b'(' => parentheses += 1,
                b')' => parentheses -= 1,
                b'{' => braces += 1,
                b'}' => braces -= 1,
                _ => {}
            }
            tokens.push(token);
            // A half-typed use must not swallow the functions below it.
            let ends_function = braces < 0 && token.layout == Layout::FirstColumn;
            if token.kind == TokenKind::End || ends_function {
                if self.spend(tokens.len(), name.span) {
                    self.pending.extend(tokens.into_iter().rev());
                }
                let message = format!("the `(` after `{}` is never closed", self.spelling(name));
                return Err(self.fault(name.span, &message));
            }
        };
        let span = name.span.to(close.span);
        self.spend(tokens.len(), span);
        let starts = std::iter::once(0).chain(commas.iter().map(|comma| comma + 1));
        let ends = commas.iter().copied().chain([tokens.len()]);
        let mut arguments: Vec<_> =
            starts.zip(ends).map(|(from, to)| tokens[from..to].to_vec()).collect();
        let is_one_short = is_variadic && arguments.len() + 1 == count;
        if is_one_short {
            arguments.push(Vec::new());
        }
        // ISO C reads `F()` as one empty argument, and GNU C as none.
        let omits_rest =
            is_one_short || tokens.is_empty() && !self.options.dialect.toolchain.is_strict;
        if arguments.len() != count && !(count == 0 && tokens.is_empty()) {
            let (name, given) = (self.spelling(name), arguments.len());
            let message = format!("the macro `{name}` takes {count} argument(s), not {given}");
            return Err(self.fault(span, &message));
        }
        Ok(Use { omits_rest, ..Use::new(span, arguments, is_variadic) })
    }

    fn substitute(&mut self, body: &[Part], usage: &mut Use) -> Vec<Token> {
        let mut result: Vec<Token> = Vec::with_capacity(body.len());
        // Whether the left operand of a `##` here would be an empty argument.
        let mut left_is_empty = true;
        let mut layout = Layout::Joined;
        for (position, part) in body.iter().enumerate() {
            let start = result.len();
            let mut is_pasted = part.is_pasted && !left_is_empty;
            match &part.kind {
                PartKind::Token => result.push(Token { span: usage.span, ..part.token }),
                PartKind::Stringized(index) => {
                    result.push(self.stringize(&usage.arguments[*index], usage.span));
                }
                PartKind::IfVariadic(inner) => {
                    if !self.expanded_argument(usage, usage.arguments.len() - 1).is_empty() {
                        result.extend(self.substitute(inner, usage));
                    }
                }
                &PartKind::Parameter(index) => {
                    let is_rest = usage.is_variadic && index + 1 == usage.arguments.len();
                    // GNU's `, ## __VA_ARGS__` pastes nothing, and drops the comma if they are
                    // left out.
                    if is_pasted && is_rest && result.last().is_some_and(|last| last.mark() == b',')
                    {
                        is_pasted = false;
                        if usage.omits_rest {
                            result.pop();
                        }
                    }
                    if part.is_pasted || body.get(position + 1).is_some_and(|next| next.is_pasted) {
                        result.extend(&usage.arguments[index]);
                    } else {
                        result.extend(self.expanded_argument(usage, index));
                    }
                }
            }
            let added = result.len().saturating_sub(start);
            left_is_empty = added == 0 && !is_pasted;
            if !part.is_pasted {
                layout = layout.max(part.token.layout);
            }
            if added > 0 {
                result[start].layout = std::mem::replace(&mut layout, Layout::Joined);
                if is_pasted && start > 0 {
                    let right = result.remove(start);
                    result[start - 1] = self.paste(result[start - 1], right, usage.span);
                }
            }
            if !self.spend(added.max(1), usage.span) {
                break;
            }
        }
        result
    }

    fn expanded_argument<'u>(&mut self, usage: &'u mut Use, index: usize) -> &'u [Token] {
        usage.expanded[index].get_or_insert_with(|| self.expand_all(&usage.arguments[index]))
    }

    /// The tokens as text, with one space wherever the source had any.
    pub(super) fn join(&mut self, tokens: &[Token]) -> String {
        let mut text = String::new();
        for &token in tokens {
            if token.layout != Layout::Joined && !text.is_empty() {
                text.push(' ');
            }
            text.push_str(self.spelling(token));
            if !self.spend(self.spelling(token).len(), token.span) {
                break;
            }
        }
        text
    }

    fn stringize(&mut self, argument: &[Token], span: Span) -> Token {
        if let Some(fault) = argument.iter().find(|token| token.kind == TokenKind::Fault) {
            return *fault;
        }
        let mut escaped = argument.to_vec();
        for token in &mut escaped {
            if matches!(token.kind, TokenKind::String | TokenKind::Character) {
                let spelling = escape(self.spelling(*token));
                if !self.spend(spelling.len(), span) {
                    break;
                }
                token.symbol = self.output.symbols.intern(&spelling);
            }
        }
        let text = format!("\"{}\"", self.join(&escaped));
        self.make(TokenKind::String, &text, span)
    }

    fn paste(&mut self, left: Token, right: Token, span: Span) -> Token {
        if let Some(fault) = [left, right].into_iter().find(|token| token.kind == TokenKind::Fault)
        {
            return fault;
        }
        let text = format!("{}{}", self.spelling(left), self.spelling(right));
        match self.tokenize(&text, span)[..] {
            [token] => Token { layout: left.layout, ..token },
            _ => self.fault(span, "`##` does not give one token here"),
        }
    }

    /// The tokens of a text that the preprocessor made.
    pub(super) fn tokenize(&mut self, text: &str, span: Span) -> Vec<Token> {
        // The constant is for setting up a lexer, which costs as much as reading several tokens.
        self.spend(text.len() + 4, span);
        let text = Spliced::new(&text.into(), &self.options.dialect);
        let mut lexer = Lexer::new(Arc::new(text), span.file);
        std::iter::repeat_with(|| Token { span, ..lexer.next(&mut self.output.symbols) })
            .take_while(|token| token.kind != TokenKind::End)
            .filter(|token| token.kind != TokenKind::Annotation)
            .collect()
    }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}

fn quoted(path: &Path) -> String {
    format!("\"{}\"", escape(&path.to_string_lossy()))
}
