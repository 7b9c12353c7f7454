//! Joins the declarations of a function, and converts its contract and body.

use super::parameter::{ArrayParameter, DeclaredParameter};
use super::{Converter, Extent, Label, Phase, Place};
use crate::source::{Annotation, AnnotationContent, Dialect, Span};
use crate::syntax::declarator::Attribute;
use crate::syntax::tables::{Entity, FunctionDeclaration, lock};
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens, grammar};

impl Converter<'_> {
    pub fn function(mut self, id: FunctionId, extent: Extent) -> Result<Box<Function>> {
        let entry = self.tables.function(id);
        let declarations = lock(&entry.declarations).clone();
        let principal = declarations.principal();
        let body = if extent == Extent::Whole { principal.body.clone().transpose()? } else { None };
        (self.function_name, self.result) = (entry.name.clone(), principal.ty.result.clone());
        self.place = Place::Body;

        let own = self.declare_parameters(principal)?;

        let mut function = Function {
            name: entry.name.clone(),
            name_span: principal.name.span,
            result: self.result.clone(),
            parameters: vec![Parameter::default(); own.len()],

            sizes: std::mem::take(&mut self.sizes),
            locals: Vec::new(),
            labels: Vec::new(),
            attributes: Attributes::default(),
            contract: None,
            body: None,
            squeezers: Vec::new(),
        };
        let own_scope = self.scopes.pop();
        for declaration in &declarations.all {
            self.scoped(|this| this.merge(declaration, &mut function))?;
        }
        self.scopes.extend(own_scope);
        function.attributes.is_pure |= self.is_mathematical(principal);
        self.declare_ghost_parameters(principal);

        if let Some(tokens) = body {
            function.body = Some(self.body(&tokens, principal.name.span)?);
            let end = self.tables.annotations_before(tokens).end;
            function.squeezers =
                squeezer_comments(&self.tables.text.annotations[principal.annotations.start..end]);
        }
        let labels = self.labels.entries.iter();
        function.labels =
            labels.map(|label| self.tables.name(label.first_mention).clone()).collect();
        function.locals = self.locals;
        Ok(Box::new(function))
    }

    /// Whether it is a function of `<math.h>` that writes only `errno`, for the sake of which the C
    /// library does not declare it pure.
    fn is_mathematical(&self, declaration: &FunctionDeclaration) -> bool {
        let mut parameters = declaration.ty.parameters.iter().flatten();
        self.tables.text.sources.file(declaration.name.span.file).is_standard()
            && parameters.clone().all(Type::is_arithmetic)
            && parameters.any(|ty| matches!(ty.kind, TypeKind::Float(_)))
            // These also set `signgam`.
            && !self.tables.name(declaration.name).contains("gamma")
    }

    fn declare_parameters(
        &mut self,
        declaration: &FunctionDeclaration,
    ) -> Result<Vec<DeclaredParameter>> {
        if let Some(tokens) = &declaration.parameters {
            return Ok(self
                .parameters(tokens, &declaration.old_style)?
                .parameters
                .unwrap_or_default());
        }
        let span = declaration.name.span;
        let unnamed = |ty: &Type| DeclaredParameter {
            name: None,
            ty: ty.clone(),
            span,
            array: None,
            attributes: Vec::new(),
        };
        let parameters: Vec<_> = declaration.ty.parameters.iter().flatten().map(unnamed).collect();
        self.reserve_locals(parameters.len(), span);
        for (index, parameter) in parameters.iter().enumerate() {
            self.declare_parameter(index, parameter);
        }
        Ok(parameters)
    }

    /// Adds what one declaration says, reading its names for the parameters by position.
    fn merge(&mut self, declaration: &FunctionDeclaration, function: &mut Function) -> Result<()> {
        let written = declaration
            .parameters
            .as_ref()
            .map(|tokens| self.prototype_parameters(tokens, &declaration.old_style));
        let written = written.transpose()?.and_then(|list| list.parameters);
        if written.as_ref().is_some_and(|written| written.len() != function.parameters.len()) {
            let message =
                format!("the declarations of `{}` differ in their parameters", function.name);
            return Err(Unsupported::new(declaration.name.span, message));
        }
        let written = written.unwrap_or_default();
        for (index, parameter) in written.iter().enumerate() {
            if let Some(name) = parameter.name {
                self.bind(name, Entity::Local(LocalId(index as u32)));
            }
        }
        for (declared, parameter) in written.iter().zip(&mut function.parameters) {
            self.merge_parameter(declared, parameter)?;
        }
        for attribute in &declaration.attributes {
            self.merge_attribute(attribute, function)?;
        }
        self.declare_ghost_parameters(declaration);
        self.contract(declaration, &function.result, &mut function.contract);
        Ok(())
    }

    fn merge_parameter(
        &mut self,
        declared: &DeclaredParameter,
        parameter: &mut Parameter,
    ) -> Result<()> {
        parameter.is_array |= declared.array.is_some();
        let (mut length, is_static) = match &declared.array {
            Some(ArrayParameter::Written(brackets)) => self.parameter_length(brackets)?,
            Some(ArrayParameter::Named(ArrayLength::Fixed(length))) => {
                (Some(self.size(*length, declared.span)), false)
            }
            _ => (None, false),
        };
        for attribute in &declared.attributes {
            match self.attribute_name(attribute) {
                "nonnull" => parameter.is_nonnull = true,
                "counted_by" => length = Some(self.integer_value(&attribute.arguments)?),
                _ => {}
            }
        }
        if length.is_some() {
            (parameter.declared_length, parameter.is_static) = (length, is_static);
        }
        Ok(())
    }

    fn merge_attribute(&mut self, attribute: &Attribute, function: &mut Function) -> Result<()> {
        let count = function.parameters.len();
        match self.attribute_name(attribute) {
            "noreturn" | "Noreturn" => function.attributes.is_noreturn = true,
            "pure" | "const" => function.attributes.is_pure = true,

            "optimize" => {
                let mut flags = self.tables.text.tokens[attribute.arguments.clone()].iter();
                if let Some(flag) =
                    flags.find(|flag| Dialect::is_changed_by(self.tables.name(**flag)))
                {
                    let message = "this flag is not supported on a single function";
                    return Err(Unsupported::new(flag.span, message));
                }
            }
            "nonnull" => {
                let mut positions = self.positions(&attribute.arguments, count)?;
                if attribute.arguments.is_empty() {
                    positions.extend(0..count);
                }
                for position in positions {
                    function.parameters[position].is_nonnull |=
                        self.locals[position].ty.pointee().is_some();
                }
            }
            "access" => {
                let arguments = self.cursor(&attribute.arguments);
                let writes = arguments.text().contains("write");
                if let [pointer, ref rest @ ..] =
                    self.positions(&arguments.ahead(2).rest(), count)?[..]
                {
                    let is_integer = |&index: &usize| self.locals[index].ty.integer().is_some();
                    let length = rest.first().copied().filter(is_integer);
                    function.parameters[pointer].access = Some(Access { writes, length });
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The parameters that an attribute counts from 1. Those among the `...` are left out.
    fn positions(&mut self, arguments: &Tokens, count: usize) -> Result<Vec<usize>> {
        let mut positions = Vec::new();
        for argument in self.cursor(arguments).split()? {
            positions.extend(
                usize::try_from(self.constant(&argument)? - 1).ok().filter(|&at| at < count),
            );
        }
        Ok(positions)
    }

    fn body(&mut self, tokens: &Tokens, name_span: Span) -> Result<Statement> {
        let meanings = |name| self.meaning(name);
        let node = grammar::parse_block(self.cursor(tokens), Some(&self.function_name), &meanings)?;
        self.locate_labels(&node);
        self.find_taken_labels(tokens);
        let mut statements = self.block(&node)?;
        if let Some(&Label { first_mention: name, .. }) =
            self.labels.entries.iter().find(|label| !label.is_defined)
        {
            let message = format!("there is no label `{}`", self.tables.name(name));
            return Err(Unsupported::new(name.span, message));
        }
        if &*self.function_name == "main" {
            statements.splice(0..0, self.automatic_calls(Phase::Constructor, name_span)?);
        }
        // They go first, since the end of the body may never be reached.
        statements.splice(0..0, self.misplaced_annotations(tokens.start + 1..tokens.end));
        Ok(Statement { kind: StatementKind::Block(statements), span: self.tables.span(tokens) })
    }
}

fn squeezer_comments(annotations: &[Annotation]) -> Vec<SqueezerComment> {
    let comment = |annotation: &Annotation| match &annotation.content {
        AnnotationContent::Squeezer(text) => {
            Some(SqueezerComment { text: text.to_string(), span: annotation.span })
        }
        AnnotationContent::Acsl(_) => None,
    };
    annotations.iter().filter_map(comment).collect()
}
