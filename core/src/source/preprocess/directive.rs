//! Obeys the lines that start with `#`.

use super::Preprocessor;
use super::include::Frame;
use crate::source::token::{Token, TokenKind};
use crate::source::toolchain::Family;
use crate::source::{FileId, Span};

/// An `#if` whose `#endif` has not come yet.
#[derive(Clone)]
pub struct Conditional {
    pub span: Span,
    is_active: bool,
    /// No later branch may be taken.
    is_decided: bool,
}

impl Preprocessor<'_> {
    pub(super) fn is_skipping(&self) -> bool {
        self.conditionals.last().is_some_and(|conditional| !conditional.is_active)
    }

    /// The error is a fault to put out.
    pub(super) fn directive(&mut self, hash: Token) -> Result<(), Token> {
        let keyword = self.next_in_line();
        let name = self.output.symbols.spelling(keyword.symbol).clone();
        let is_include = matches!(&*name, "include" | "include_next" | "import");
        let header = match self.frames.last_mut() {
            Some(frame) if is_include => frame.lexer.header_name(),
            _ => None,
        };
        if self.is_skipping() && !name.starts_with("el") {
            self.skip_plain_text();
        }
        let line = self.rest_of_line(&name);
        let last = line.last().map(|last| last.span).or(header.as_ref().map(|(_, span)| *span));
        let span = hash.span.to(last.unwrap_or(keyword.span));
        let result = match &*name {
            "if" | "ifdef" | "ifndef" => self.open_conditional(&name, &line, span),
            "elif" | "else" | "endif" => self.next_branch(&name, &line),
            "elifdef" | "elifndef" if self.has_elifdef() => self.next_branch(&name, &line),
            _ if self.is_skipping() || keyword.kind == TokenKind::End => Ok(()),
            _ if is_include => {
                let header = header.map_or_else(|| self.computed_header(&line), |(name, _)| name);
                self.include(&name, &header, span)
            }
            "define" => {
                self.define(&line).map_err(|wanted| format!("this `#define` needs {wanted}"))
            }
            "undef" => {
                if let Some(name) = line.first().filter(|name| name.is_word()) {
                    self.slot(name.symbol).definition = None;
                }
                Ok(())
            }
            "error" => Err(self.output.sources.text(span).chars().take(200).collect()),
            "pragma" => {
                self.pragma(&line);
                Ok(())
            }
            "line" => {
                let line = self.expand_all(&line);
                if let Some((number, rest)) = line.split_first() {
                    self.renumber(*number, rest, span);
                }
                Ok(())
            }
            "warning" | "ident" | "sccs" => Ok(()),
            _ if keyword.kind == TokenKind::Number => {
                self.line_marker(keyword, &line, span);
                Ok(())
            }
            _ => Err(format!("`#{name}` is not a directive that Squeeze knows")),
        };
        result.map_err(|message| self.fault(span, &message))
    }

    fn has_elifdef(&self) -> bool {
        let (dialect, compiler) = (&self.options.dialect, self.includes.installation.compiler);
        let is_forbidden = compiler.family == Family::Gcc
            && dialect.toolchain.is_strict
            && dialect.standard < Some(202311);
        compiler.is_at_least(12, 13) && !is_forbidden
    }

    fn next_in_line(&mut self) -> Token {
        let Some(frame) = self.frames.last_mut() else { return Token::end(super::START) };
        let token = frame.lexer.next_in_line(&mut self.output.symbols);
        self.spend(1, token.span);
        token
    }

    fn rest_of_line(&mut self, directive: &str) -> Vec<Token> {
        let mut line = Vec::new();
        loop {
            let token = self.next_in_line();
            match token.kind {
                TokenKind::End => return line,
                TokenKind::Annotation if directive == "define" && !self.is_skipping() => {
                    self.output.ignored_annotations.push(token.span);
                }
                TokenKind::Annotation => {}
                _ => line.push(token),
            }
        }
    }

    fn computed_header(&mut self, line: &[Token]) -> String {
        let tokens = self.expand_all(line);
        self.join(&tokens)
    }

    fn open_conditional(&mut self, name: &str, line: &[Token], span: Span) -> Result<(), String> {
        let is_decided = self.is_skipping();
        if let (Some(frame), "ifndef", [guard]) = (self.frames.last_mut(), name, line)
            && self.conditionals.len() == frame.conditionals
        {
            frame.guard = Some(guard.symbol);
        }
        self.conditionals.push(Conditional { span, is_active: false, is_decided });
        self.choose_branch(name, line)
    }

    fn next_branch(&mut self, name: &str, line: &[Token]) -> Result<(), String> {
        let open = self.conditionals.len();
        let Some(frame) = self.frames.last_mut().filter(|frame| open > frame.conditionals) else {
            return Err(format!("this `#{name}` has no `#if`"));
        };
        if name == "endif" {
            self.conditionals.pop();
            return Ok(());
        }
        if open == frame.conditionals + 1 {
            frame.guard = None;
        }
        self.choose_branch(name, line)
    }

    fn choose_branch(&mut self, name: &str, line: &[Token]) -> Result<(), String> {
        let holds = match (name.trim_start_matches("el"), line.first()) {
            _ if self.conditionals.last().is_none_or(|last| last.is_decided) => Ok(false),
            ("if", _) => self.condition(line),
            (test @ ("ifdef" | "ifndef"), Some(word)) if word.is_word() => {
                let is_defined = if self.is_include_guard(*word) {
                    self.definition(word.symbol).is_some()
                } else {
                    self.test_definition(*word)
                };
                Ok(is_defined == (test == "ifdef"))
            }
            ("ifdef" | "ifndef", _) => Err("it needs a name".into()),
            _ => Ok(true),
        };
        if let Some(conditional) = self.conditionals.last_mut() {
            conditional.is_active = holds == Ok(true);
            conditional.is_decided |= conditional.is_active;
        }
        holds.map(drop).map_err(|cause| format!("this `#{name}` is taken as false: {cause}"))
    }

    /// Whether the name seems to be that of the current header's own guard.
    fn is_include_guard(&self, name: Token) -> bool {
        let opens_file =
            |frame: &Frame| frame.outer_tokens == 1 && frame.guard == Some(name.symbol);
        let spelling = self.spelling(name).to_ascii_uppercase();
        self.frames.last().is_some_and(opens_file)
            && (spelling.trim_end_matches('_').ends_with("_H") || spelling.contains("INCLUDE"))
    }

    /// Obeys `#line`, which changes `__LINE__` and `__FILE__` but never the positions that Squeeze reports.
    fn renumber(&mut self, number: Token, rest: &[Token], directive: Span) {
        let Ok(next_line) = self.spelling(number).parse::<u32>() else { return };
        if let Some(frame) = self.frames.last_mut() {
            (frame.counted_to, frame.line) = (directive.end, i64::from(next_line) - 1);
            let name = rest.first().filter(|name| name.kind == TokenKind::String);
            frame.presumed_name = name.map(|name| name.symbol).or(frame.presumed_name);
        }
    }

    /// Obeys `# 12 "file" 3` in a preprocessed file, where the flag 3 marks a system header.
    fn line_marker(&mut self, number: Token, rest: &[Token], span: Span) {
        self.renumber(number, rest, span);
        if span.file == FileId::MAIN {
            let is_system = rest.iter().any(|flag| self.spelling(*flag) == "3");
            self.output.system_text.push((span.end, is_system));
        }
    }

    /// The value of `__LINE__` at `span`.
    pub(super) fn line_number(&mut self, span: Span) -> i64 {
        let frame = self.frames.last_mut().filter(|frame| frame.lexer.file() == span.file);
        let Some(frame) = frame else { return 1 };
        let text = self.output.sources.file(span.file).text.as_bytes();
        let (from, line) = (frame.counted_to, frame.line);
        let between = from.min(span.start) as usize..from.max(span.start) as usize;
        let steps = between.len() / 16;
        let is_line_end = |&at: &usize| {
            text[at] == b'\n' || text[at] == b'\r' && text.get(at + 1) != Some(&b'\n')
        };
        let lines = between.filter(is_line_end).count() as i64;
        let line = if span.start >= from { line + lines } else { line - lines };
        (frame.counted_to, frame.line) = (span.start, line);
        self.spend(steps, span);
        line.max(0)
    }
}
