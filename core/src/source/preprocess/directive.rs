//! Obeys the lines that start with `#`.

use super::{LinkedName, Preprocessor};
use crate::source::token::{Token, TokenKind};
use crate::source::{Dialect, FileId, Span, literal};

/// An `#if` whose `#endif` has not come yet.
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
        let frame = self.frames.last_mut().filter(|_| is_include);
        let header = frame.and_then(|frame| frame.lexer.header_name());
        let line = self.rest_of_line(&*name == "define");
        let last = line.last().map(|last| last.span).or(header.as_ref().map(|(_, span)| *span));
        let span = hash.span.to(last.unwrap_or(keyword.span));
        let result = match &*name {
            "if" | "ifdef" | "ifndef" => self.open_conditional(&name, &line, span),
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => self.next_branch(&name, &line),
            _ if self.is_skipping() || keyword.kind == TokenKind::End => Ok(()),
            _ if is_include => {
                let header = header.map_or_else(|| self.computed_header(&line), |(name, _)| name);
                self.include(&header, &*name == "include_next", span)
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
                line.first().into_iter().for_each(|number| self.renumber(*number, span));
                Ok(())
            }
            "warning" | "ident" | "sccs" => Ok(()),
            _ if keyword.kind == TokenKind::Number => {
                self.renumber(keyword, span);
                if span.file == FileId::MAIN {
                    let is_system = line.iter().any(|flag| self.spelling(*flag) == "3");
                    self.output.system_text.push((span.end, is_system));
                }
                Ok(())
            }
            _ => Err(format!("`#{name}` is not a directive that Squeeze knows")),
        };
        result.map_err(|message| self.fault(span, &message))
    }

    fn next_in_line(&mut self) -> Token {
        let Some(frame) = self.frames.last_mut() else { return Token::end(super::START) };
        let token = frame.lexer.next_in_line(&mut self.output.symbols);
        self.spend(1, token.span);
        token
    }

    fn rest_of_line(&mut self, is_definition: bool) -> Vec<Token> {
        let mut line = Vec::new();
        loop {
            let token = self.next_in_line();
            match token.kind {
                TokenKind::End => return line,
                TokenKind::Annotation if is_definition && !self.is_skipping() => {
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
                Ok(self.definition(word.symbol).is_some() == (test == "ifdef"))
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

    /// Obeys `#line`, which changes `__LINE__` but never the positions that Squeeze reports.
    fn renumber(&mut self, number: Token, directive: Span) {
        let Ok(next_line) = self.spelling(number).parse::<u32>() else { return };
        if let Some(frame) = self.frames.last_mut() {
            frame.counted = (directive.end, i64::from(next_line) - 1);
        }
    }

    pub(super) fn line_number(&mut self, span: Span) -> i64 {
        let frame = self.frames.last_mut().filter(|frame| frame.lexer.file() == span.file);
        let Some(frame) = frame else { return 1 };
        let text = self.output.sources.file(span.file).text.as_bytes();
        let (from, line) = frame.counted;
        let between = from.min(span.start) as usize..from.max(span.start) as usize;
        let steps = between.len() / 16;
        let is_line_end = |&at: &usize| {
            text[at] == b'\n' || text[at] == b'\r' && text.get(at + 1) != Some(&b'\n')
        };
        let lines = between.filter(is_line_end).count() as i64;
        let line = if span.start >= from { line + lines } else { line - lines };
        frame.counted = (span.start, line);
        self.spend(steps, span);
        line.max(0)
    }

    pub(super) fn pragma_operator(&mut self, argument: &[Token]) {
        if let [string] = self.expand_all(argument)[..] {
            let text = self.spelling(string).trim_matches('"').replace("\\\"", "\"");
            let line = self.tokenize(&text, string.span);
            self.pragma(&line);
        }
    }

    fn pragma(&mut self, line: &[Token]) {
        let Some((&name, rest)) = line.split_first() else { return };
        match (self.spelling(name), rest) {
            ("once", []) => self.include_only_once(),
            ("pack", [_, action, _, label, ..])
                if self.spelling(*action) == "pop" && label.is_word() =>
            {
                self.refuse_pragma(line);
            }
            ("pack", [_, action, _]) if self.spelling(*action) == "show" => {}
            ("pack", _) => self.pack(rest),
            ("weak" | "redefine_extname", [name, other @ ..]) => {
                let pragma = LinkedName { name: *name, is_alias: !other.is_empty() };
                self.output.linker_pragmas.push(pragma);
            }
            ("ms_struct" | "scalar_storage_order" | "options" | "align", _) => {
                self.refuse_pragma(line);
            }
            ("GCC", [action, flags @ ..])
                if self.spelling(*action) == "optimize"
                    && flags.iter().any(|flag| Dialect::is_changed_by(self.spelling(*flag))) =>
            {
                self.refuse_pragma(line);
            }
            ("omp", _) if self.options.dialect.has_openmp => self.refuse_pragma(line),
            (action @ ("push_macro" | "pop_macro"), [_, quoted, _]) => {
                let is_push = action == "push_macro";
                let name = self.spelling(*quoted).trim_matches('"').to_owned();
                let name = self.output.symbols.intern(&name);
                let current = self.definition(name).cloned();
                let saved = self.saved_macros.entry(name).or_default();
                if is_push {
                    saved.push(current);
                } else if let Some(definition) = saved.pop() {
                    self.slot(name).definition = definition;
                }
            }
            _ => {}
        }
    }

    fn refuse_pragma(&mut self, line: &[Token]) {
        let text: String = self.join(line).chars().take(60).collect();
        let message = format!("`#pragma {text}` is not supported");
        self.output.unsupported_pragma.get_or_insert(message);
    }

    fn pack(&mut self, arguments: &[Token]) {
        let current = self.output.packing.last().and_then(|(_, cap)| *cap);
        let mut cap = None;
        for token in self.expand_all(arguments) {
            match self.spelling(token) {
                "push" => {
                    self.saved_packing.push(current);
                    cap = current;
                }
                "pop" => cap = self.saved_packing.pop().flatten(),
                word => {
                    if let Some(number) = literal::integer(word) {
                        cap = u64::try_from(number.value).ok().filter(|cap| cap.is_power_of_two());
                    }
                }
            }
        }
        self.output.packing.push((self.output.tokens.len(), cap));
    }
}
