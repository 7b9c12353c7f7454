//! Finds the variable, struct or function that a word in the main file stands for.

use super::Topic;
use crate::project::record_of;
use crate::source::{FileId, Span};
use crate::syntax::{Expr, ExprKind, Function, Part, RecordId, TypeKind, Unit};

/// A name in the main file.
struct Word<'a> {
    unit: &'a Unit,
    span: Span,
    text: &'a str,
}

impl Topic {
    /// What the word at `offset` stands for, and where that word is. A field, a tag and a typedef
    /// name all stand for their struct.
    pub fn at(unit: &Unit, offset: usize) -> Option<(Topic, Span)> {
        let source = &unit.sources.file(FileId::MAIN).text;
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let before = source.get(..offset)?.trim_end_matches(is_letter);
        let end = source.len() - source[offset..].trim_start_matches(is_letter).len();
        let span = Span { file: FileId::MAIN, start: before.len() as u32, end: end as u32 };
        let word = Word { unit, span, text: &source[before.len()..end] };
        let is_tag = before.trim_end().ends_with("struct");
        let holder = unit.functions.iter().find(|defined| word.lies_in(defined.span));
        let function = holder.and_then(|defined| unit.function(defined.id).ok());
        let topic = match function {
            _ if is_tag => word.as_type(true),
            Some(function) => word.in_function(function),
            None => word.as_declared().or_else(|| word.at_file_scope()),
        };
        Some((topic?, span))
    }
}

impl Word<'_> {
    fn lies_in(&self, span: Span) -> bool {
        span.file == FileId::MAIN && span.start <= self.span.start && self.span.end <= span.end
    }

    fn in_function(&self, function: &Function) -> Option<Topic> {
        let mut found = None;
        if let Some(body) = &function.body {
            Part::Statement(body).for_each_expr(|expr| found = found.or(self.as_expression(expr)));
        }
        let is_local = function.locals.iter().any(|local| *local.name == *self.text);
        let found = found.or_else(|| self.as_declared());
        if is_local { found } else { found.or_else(|| self.at_file_scope()) }
    }

    fn as_expression(&self, expr: &Expr) -> Option<Topic> {
        if !self.lies_in(expr.span) || expr.span.end != self.span.end {
            return None;
        }
        match &expr.kind {
            ExprKind::Global(id) => Some(Topic::Global(*id)),
            ExprKind::Member(record, _) => record_of(&record.ty).map(Topic::Record),
            _ => None,
        }
    }

    /// The name in the declaration of a variable of static storage, or of a field.
    fn as_declared(&self) -> Option<Topic> {
        let unit = self.unit;
        let is_here = |name: &str, span| name == self.text && self.lies_in(span);
        let mut globals = unit.globals().into_iter();
        let global = globals.find(|&id| unit.global(id).is_ok_and(|it| is_here(&it.name, it.span)));
        let has_field = |id: &RecordId| {
            let fields = unit.fields(&TypeKind::Record(*id).into());
            fields.iter().any(|it| it.name.as_deref().is_some_and(|name| is_here(name, it.span)))
        };
        global.map(Topic::Global).or_else(|| unit.records().find(has_field).map(Topic::Record))
    }

    fn at_file_scope(&self) -> Option<Topic> {
        let unit = self.unit;
        let mut functions = unit.bodies().into_iter();
        let function = functions.find(|&id| **unit.function_name(id) == *self.text);
        let global = || unit.global_named(self.text).map(Topic::Global);
        function.map(Topic::Function).or_else(global).or_else(|| self.as_type(false))
    }

    fn as_type(&self, is_tag: bool) -> Option<Topic> {
        record_of(self.unit.type_named(self.text, is_tag)?).map(Topic::Record)
    }
}
