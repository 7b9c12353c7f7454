//! Reads the declarations of a file, stepping over bodies and initialisers.

use std::ops::Range;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use super::acsl::{Purpose, logic_definitions, purpose, refuse_unmodelled_words};
use super::convert::{Converter, Declared, second_name};
use super::cursor::Cursor;
use super::declarator::{Base, LoneName, Specifiers};
use super::keyword::Keyword;
use super::outline::{skip_broken_declaration, take_body};
use super::tables::{Entity, FunctionDeclaration, LogicEntry, Scope, Tables};
use super::tree::*;
use super::unused::Mentions;
use super::{Result, Tokens};
use crate::source::{Annotation, AnnotationContent, LinkedName, Span, Symbol, Token, TokenKind};

#[derive(Default)]
pub struct FileScope {
    pub scope: Scope,
    pub items: Vec<Item>,
    pub definitions: Vec<Definition>,
    /// What went wrong outside any function.
    pub problems: Vec<Unsupported>,
    /// The names that pragmas and assembly outside functions tell the linker of.
    pub linked_names: Vec<LinkedName>,
}

/// One declaration, definition or logic definition.
pub struct Item {
    pub tokens: Tokens,
    /// The indices of the annotations that may belong to it.
    pub annotations: Range<usize>,
    pub declares: Vec<Symbol>,
}

pub struct Definition {
    pub id: FunctionId,
    pub name: Token,
    pub span: Span,
    /// An index into [`FileScope::items`].
    pub item: usize,
}

struct Reader<'a> {
    tables: &'a Tables,
    converter: Converter<'a>,
    file: FileScope,
    /// The first token of the declaration being read.
    start: usize,
    /// A function has taken the annotations of the declaration being read.
    has_function: bool,
}

pub fn read(tables: &Tables) -> FileScope {
    let converter = Converter::new(tables, None);
    let mut reader =
        Reader { tables, converter, file: FileScope::default(), start: 0, has_function: false };
    let mut cursor = Cursor::new(tables, 0..tables.text.code_end);
    let mentions = Mentions::count(&tables.text);
    while !cursor.is_done() {
        match mentions.end_of_unused_prototype(cursor) {
            Some(end) => cursor.at = end,
            None => reader.item(&mut cursor),
        }
    }
    reader.logic_annotations(cursor.at);
    reader.stray_annotations(cursor.at..cursor.at + 1);
    reader.link_names();
    FileScope { scope: reader.converter.scopes.swap_remove(0), ..reader.file }
}

fn ghost_variables(converter: &mut Converter, mut code: Cursor) -> Result<()> {
    while !code.is_done() {
        let specifiers = converter.specifiers(&mut code, LoneName::IsType)?;
        let base = converter.base_of_declaration(&specifiers, code)?;
        loop {
            let declared = converter.declared(&base, &specifiers, &mut code)?;
            let span = declared.name.span;
            if declared.as_function(&specifiers).is_some() {
                return Err(Unsupported::new(span, "a ghost function is not supported"));
            } else if converter
                .visible_scopes()
                .any(|it| it.names.contains_key(&declared.name.symbol))
            {
                return Err(Unsupported::new(
                    span,
                    "C has declared the name of this ghost variable",
                ));
            }
            let initializer = code.eat("=").then(|| code.until(b",;")).transpose()?;
            converter.declare_in_file(declared, specifiers.storage, initializer)?;
            if !code.eat(",") {
                break;
            }
        }
        code.expect(";")?;
    }
    Ok(())
}

impl<'a> Reader<'a> {
    fn item(&mut self, cursor: &mut Cursor<'a>) {
        let start = *cursor;
        (self.start, self.has_function) = (start.at, false);
        self.logic_annotations(start.at);
        if let Err(error) = self.declaration(cursor) {
            *cursor = start;
            self.recover(cursor, error);
        }
        if !self.has_function {
            self.stray_annotations(start.at..cursor.at);
        }
        self.file.items.push(Item {
            tokens: start.at..cursor.at,
            annotations: self.tables.annotations_before(start.at..cursor.at),
            declares: std::mem::take(&mut self.converter.newly_declared),
        });
    }

    fn acsl_before(
        &self,
        tokens: Tokens,
    ) -> impl Iterator<Item = (Cursor<'a>, &'a Annotation)> + use<'a> {
        let tables = self.tables;
        tables.text.annotations[tables.annotations_before(tokens)].iter().filter_map(|annotation| {
            match &annotation.content {
                AnnotationContent::Acsl(tokens) => {
                    Some((Cursor::new(tables, tokens.clone()), annotation))
                }
                AnnotationContent::Squeezer(_) => None,
            }
        })
    }

    fn logic_annotations(&mut self, before: usize) {
        for (cursor, &Annotation { span, .. }) in self.acsl_before(before..before + 1) {
            match purpose(cursor) {
                Purpose::Contract => {}
                Purpose::Statement => {
                    self.complain(span, "this annotation is outside any function")
                }
                Purpose::Definitions if cursor.text() == "ghost" => self.ghosts(cursor.ahead(1)),
                Purpose::Definitions => {
                    logic_definitions(cursor).into_iter().for_each(|each| self.add_logic(each))
                }
            }
        }
    }

    /// Declares ghost variables, each like a global of which C knows nothing.
    fn ghosts(&mut self, code: Cursor<'a>) {
        let outcome = refuse_unmodelled_words(code, false)
            .and_then(|()| self.converter.as_ghost(|converter| ghost_variables(converter, code)));
        if let Err(error) = outcome {
            self.converter.refuse_ghosts_of(code);
            self.file.problems.push(error);
        }
        let declares = std::mem::take(&mut self.converter.newly_declared);
        self.file.items.push(Item { tokens: code.rest(), annotations: 0..0, declares });
    }

    fn add_logic(&mut self, definition: Result<(Token, Tokens)>) {
        let (name, tokens) = match definition {
            Ok(definition) => definition,
            Err(error) => return self.file.problems.push(error),
        };
        let entry = LogicEntry {
            tokens: tokens.clone(),
            signature: OnceLock::new(),
            converted: OnceLock::new(),
        };
        let id = LogicId(self.tables.logic.push(entry) as u32);
        self.converter.scopes[0].logic.entry(name.symbol).or_default().push(id);
        self.file.items.push(Item { tokens, annotations: 0..0, declares: vec![name.symbol] });
    }

    fn stray_annotations(&mut self, tokens: Tokens) {
        for (cursor, &Annotation { before, span, .. }) in self.acsl_before(tokens.clone()) {
            if before > tokens.start || purpose(cursor) == Purpose::Contract {
                self.complain(span, "no function follows this annotation");
            }
        }
    }

    fn complain(&mut self, span: Span, message: &str) {
        self.file.problems.push(Unsupported::new(span, message));
    }

    fn declaration(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        if cursor.eat(";") || cursor.skip_static_assertion()? {
            return Ok(());
        }
        if cursor.keyword() == Some(Keyword::Asm) {
            self.assembly(cursor.until(b";")?);
            return cursor.expect(";");
        }
        let specifiers = self.converter.specifiers(cursor, LoneName::IsDeclarator)?;
        // With no specifier at all, only a function can be meant: `main() {`.
        if cursor.at == self.start && !(cursor.is_identifier() && cursor.ahead(1).mark() == b'(') {
            return Err(cursor.unexpected());
        }
        let base = self.converter.base_of_declaration(&specifiers, *cursor)?;
        if cursor.eat(";") {
            return Ok(());
        }
        loop {
            let declared = self.converter.declared(&base, &specifiers, cursor)?;
            match declared.as_function(&specifiers) {
                Some(function) if matches!(cursor.mark(), b',' | b';') => {
                    self.add_function(function, cursor.at);
                }
                Some(function) => return self.definition(function, cursor),
                None => self.object(declared, &specifiers, cursor)?,
            }
            if !cursor.eat(",") {
                return cursor.expect(";");
            }
        }
    }

    /// Assembly may make any name that it mentions stand for another.
    fn assembly(&mut self, tokens: Tokens) {
        let tables = self.tables;
        for &token in
            tables.text.tokens[tokens].iter().filter(|token| token.kind == TokenKind::String)
        {
            let text = tables.name(token).replace("\\n", " ").replace("\\t", " ");
            let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
            for symbol in words.filter_map(|word| tables.text.symbols.find(word)) {
                let name = Token::new(TokenKind::Word, symbol, token.span);
                self.file.linked_names.push(LinkedName { name, is_alias: true });
            }
        }
    }

    fn link_names(&mut self) {
        self.file.linked_names.extend(&self.tables.text.linker_pragmas);
        for LinkedName { name, is_alias } in &self.file.linked_names {
            let Some(&Entity::Global(id)) = self.converter.lookup(name.symbol) else { continue };
            let entry = self.tables.global(id);
            entry.is_replaceable.store(true, Ordering::Relaxed);
            if *is_alias {
                entry.refusal.get_or_init(|| second_name("a pragma or assembly", name.span));
            }
        }
    }

    fn object(
        &mut self,
        declared: Declared,
        specifiers: &Specifiers,
        cursor: &mut Cursor,
    ) -> Result<()> {
        // After a struct that lacks its `;`, the next declaration's type would pass for a variable.
        if matches!(specifiers.base, Base::Tagged(_)) && cursor.peek().is_word() {
            let message = "syntax error: expected `;` before this";
            return Err(Unsupported::new(declared.name.span, message));
        }
        let initializer = if cursor.eat("=") { Some(cursor.until(b",;")) } else { None };
        // A variable whose initialiser is broken stays undeclared, lest it seem to be zero.
        self.converter.declare_in_file(declared, specifiers.storage, initializer.transpose()?)
    }

    /// The first function of a declaration takes the annotations up to `head_end`.
    fn add_function(&mut self, mut function: FunctionDeclaration, head_end: usize) -> FunctionId {
        if !std::mem::replace(&mut self.has_function, true) {
            function.annotations = self.tables.annotations_before(self.start..head_end + 1);
            function.start = self.start;
        }
        let attributes = function.attributes.clone();
        let id = self.converter.declare_function(function);
        self.converter.note_automatic(id, &attributes);
        id
    }

    fn definition(
        &mut self,
        mut function: FunctionDeclaration,
        cursor: &mut Cursor<'a>,
    ) -> Result<()> {
        let parameters = function.parameters.clone().ok_or_else(|| cursor.expected("`;`"))?;
        if self.converter.old_style_names(&parameters).is_some() {
            let start = cursor.at;
            while cursor.peek().is_word() && !self.tables.brackets.starts_function(cursor.at) {
                cursor.until(b";")?;
                cursor.expect(";")?;
            }
            function.old_style = start..cursor.at;
            let list = self.converter.prototype_parameters(&parameters, &function.old_style)?;
            function.ty = list.function_type(function.ty.result.clone(), function.name.span)?;
        }
        if cursor.mark() != b'{' {
            return Err(cursor.expected("`{` or `;`"));
        }
        let open = cursor.at;
        function.body = Some(take_body(cursor));
        self.add_definition(function, open, cursor);
        Ok(())
    }

    fn add_definition(&mut self, function: FunctionDeclaration, head_end: usize, after: &Cursor) {
        let name = function.name;
        let id = self.add_function(function, head_end);
        let mut before = self.acsl_before(self.start..self.start + 1);
        let contract = before.find(|(cursor, ..)| purpose(*cursor) == Purpose::Contract);
        let mut span = name.span.to(after.span_from(self.start));
        if let Some((_, contract)) = contract {
            span = span.to(contract.span);
        }
        self.file.definitions.push(Definition { id, name, span, item: self.file.items.len() });
    }

    /// Moves past what could not be read, and keeps the error where the user will look for it.
    fn recover(&mut self, cursor: &mut Cursor<'a>, error: Unsupported) {
        let start = *cursor;
        if cursor.peek().kind == TokenKind::Fault {
            cursor.take();
            return self.file.problems.push(error);
        }
        let Some(name) = skip_broken_declaration(cursor, error.span) else {
            return self.file.problems.push(error);
        };
        let result =
            TypeKind::Opaque(format!("the result of {}", self.tables.name(name)).into()).into();
        let ty = Arc::new(FunctionType { result, parameters: None, is_variadic: false });
        let function =
            FunctionDeclaration { body: Some(Err(error)), ..FunctionDeclaration::bare(name, ty) };
        self.add_definition(function, start.at, cursor);
    }
}
