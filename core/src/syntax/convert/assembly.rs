//! Rewrites inline assembly as what its operands and clobbers allow it to do.

use super::Converter;
use super::sequence::{Sequence, assignment, expression_statement};
use crate::source::{Span, Token, TokenKind};
use crate::syntax::Result;
use crate::syntax::cursor::Cursor;
use crate::syntax::tables::{Entity, FunctionDeclaration};
use crate::syntax::tree::*;

const CAUSE: &str = "inline assembly";

/// The letters of the constraints that allow an operand to be in memory, on some processor.
const IN_MEMORY: &str = "moV<>gXQ";

const HUGE_OPERAND: u64 = 1 << 16;

struct Assembly {
    keyword: Token,
    template: String,
    outputs: Vec<Operand>,
    inputs: Vec<Operand>,
    clobbers_memory: bool,
    labels: Vec<Token>,
}

struct Operand {
    constraint: String,
    /// A place, if it is written as one.
    expr: Expr,
}

impl Operand {
    fn is_also_read(&self) -> bool {
        self.constraint.contains('+')
    }

    fn may_be_in_memory(&self) -> bool {
        // What follows `@` names a condition of the processor.
        let letters = self.constraint.split('@').next().unwrap_or_default();
        letters.contains(|letter| IN_MEMORY.contains(letter))
    }

    /// Whether the assembly is given its address, and no copy of it.
    fn is_only_in_memory(&self) -> bool {
        self.may_be_in_memory() && !self.constraint.contains(['r', 'g', 'X'])
    }
}

/// Whether a register that is given a value of one type then holds its conversion to the other.
fn is_kept_in(input: &Type, output: &Type) -> bool {
    match input.integer().zip(output.integer()) {
        Some((from, to)) if to.rank != Rank::Bool => from.bytes() >= to.bytes(),
        _ => input.kind == output.kind || input.pointee().and(output.pointee()).is_some(),
    }
}

/// The text of a run of string literals, with a space for each escape.
fn strings(cursor: &mut Cursor) -> Result<String> {
    if cursor.peek().kind != TokenKind::String {
        return Err(cursor.expected("a string"));
    }
    let mut text = String::new();
    while cursor.peek().kind == TokenKind::String {
        let mut pieces = cursor.text().trim_matches('"').split('\\');
        text.extend(pieces.next());
        for piece in pieces {
            let length = match piece.chars().next() {
                Some('x') => 1 + piece[1..].chars().take_while(char::is_ascii_hexdigit).count(),
                Some('0'..='7') => piece.chars().take(3).take_while(|it| it.is_digit(8)).count(),
                letter => letter.map_or(0, char::len_utf8),
            };
            text.extend([" ", &piece[length..]]);
        }
        cursor.take();
    }
    Ok(text)
}

/// The items of the next section, which is empty if it is left out.
fn section<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<Cursor<'a>>> {
    if !cursor.eat(":") {
        return Ok(Vec::new());
    }
    let (tables, tokens) = (cursor.tables, cursor.until(b":")?);
    Ok(Cursor::new(tables, tokens).split()?.into_iter().map(|it| Cursor::new(tables, it)).collect())
}

impl Converter<'_> {
    pub(super) fn assembly(&mut self, cursor: Cursor, span: Span) -> Result<Expr> {
        let assembly = self.read_assembly(cursor)?;
        // GCC runs no cleanup on such a jump, and Clang rejects it.
        if !assembly.labels.is_empty() && self.cleanups.count() > 0 {
            let message = "`asm goto` is not supported where a `cleanup` is pending";
            return Err(Unsupported::new(span, message));
        }
        let mut sequence = Sequence::new(span);
        if assembly.template.trim().is_empty() {
            self.pass_through(&mut sequence, &assembly)?;
        } else {
            self.run_instructions(&mut sequence, &assembly)?;
        }
        for &name in &assembly.labels {
            let jump = Statement { kind: self.goto(name), span };
            sequence.run_if(self.arbitrary(&self.tables.int().into(), span), jump, None);
        }
        // This is how one says that the instructions trap or jump away, which may be true.
        let following = self.cursor(&(cursor.end..self.tables.text.code_end)).ahead(1);
        if following.text() == "__builtin_unreachable" {
            let trap = expression_statement(self.prelude_call("__builtin_trap", vec![], span)?);
            sequence.run_if(self.arbitrary(&self.tables.int().into(), span), trap, None);
        }
        Ok(self.finish(sequence, None))
    }

    fn read_assembly(&mut self, mut cursor: Cursor) -> Result<Assembly> {
        let keyword = cursor.take();
        while cursor.peek().is_word() {
            cursor.take();
        }
        let mut cursor = cursor.enter("(")?;
        let template = strings(&mut cursor)?;
        // GCC takes assembly that declares nothing to clobber memory.
        let mut clobbers_memory = cursor.is_done();
        let outputs = self.assembly_operands(&mut cursor)?;
        let inputs = self.assembly_operands(&mut cursor)?;
        for mut clobber in section(&mut cursor)? {
            clobbers_memory |= strings(&mut clobber)?.trim_start_matches(['%', '#']) == "memory";
        }
        let labels = section(&mut cursor)?.into_iter().map(|mut label| label.identifier());
        let labels = labels.collect::<Result<_>>()?;
        cursor.expect_end()?;
        Ok(Assembly { keyword, template, outputs, inputs, clobbers_memory, labels })
    }

    fn assembly_operands(&mut self, cursor: &mut Cursor) -> Result<Vec<Operand>> {
        let mut operands = Vec::new();
        for mut operand in section(cursor)? {
            if operand.mark() == b'[' {
                operand.group("[")?;
            }
            let constraint = strings(&mut operand)?;
            let node = self.parse_expression(&operand.group("(")?)?;
            operand.expect_end()?;
            operands.push(Operand { constraint, expr: self.expression(&node)? });
        }
        Ok(operands)
    }

    fn arbitrary(&self, ty: &Type, span: Span) -> Expr {
        Expr { kind: ExprKind::Arbitrary(CAUSE), ty: ty.unqualified(), span }
    }

    /// With no instructions, it only hides values from the optimiser. An output keeps what its
    /// register or its memory was given.
    fn pass_through(&mut self, sequence: &mut Sequence, assembly: &Assembly) -> Result<()> {
        let (mut given, mut pointers) = (vec![None; assembly.outputs.len()], Vec::new());
        for input in &assembly.inputs {
            if input.is_only_in_memory() && self.has_address(&input.expr) {
                sequence.drop_operand(self.address_of(input.expr.clone())?);
                continue;
            }
            let value = self.keep_operand(sequence, self.read(input.expr.clone())?)?;
            pointers.extend(value.ty.pointee().map(|_| value.clone()));
            if let Some(output) =
                input.constraint.parse().ok().and_then(|at: usize| given.get_mut(at))
            {
                *output = Some(value);
            }
        }
        for (output, given) in assembly.outputs.iter().zip(given) {
            let place = self.keep_place(sequence, output.expr.clone())?;
            if output.is_only_in_memory() {
                continue;
            }
            self.require_assignable(&place)?;
            let span = place.span;
            let value = match given {
                _ if output.is_also_read() => self.read(place.clone())?,
                Some(value) if is_kept_in(&value.ty, &place.ty) => {
                    self.convert(value, &place.ty)?
                }
                _ => {
                    let pointers = std::mem::take(&mut pointers);
                    sequence.run(self.prelude_call("__squeeze_assembly", pointers, span)?);
                    self.arbitrary(&place.ty, span)
                }
            };
            sequence.run(assignment(place, value, span));
        }
        Ok(())
    }

    fn run_instructions(&mut self, sequence: &mut Sequence, assembly: &Assembly) -> Result<()> {
        let span = sequence.span;
        let named = self.addresses_named_in(&assembly.template, span)?;
        let mut writes_anything = assembly.clobbers_memory || !named.is_empty();
        let (mut given, mut written) = (named, Vec::new());
        for input in &assembly.inputs {
            if input.may_be_in_memory() && self.has_address(&input.expr) {
                let place = self.keep_place(sequence, input.expr.clone())?;
                given.push(self.address_of(place.clone())?);
                if let Some((start, size)) = self.bytes_of_array(&place)? {
                    let arguments = vec![start.clone(), start, size];
                    sequence.run(self.prelude_call("__builtin_memcmp", arguments, place.span)?);
                }
                if !matches!(place.ty.kind, TypeKind::Void | TypeKind::Function(_)) {
                    given.push(self.read(place)?);
                }
            } else {
                given.push(self.keep_operand(sequence, self.read(input.expr.clone())?)?);
            }
        }
        for output in &assembly.outputs {
            let place = self.keep_place(sequence, output.expr.clone())?;
            let is_array = matches!(place.ty.kind, TypeKind::Array(..));
            if output.is_only_in_memory() || is_array {
                given.push(self.address_of(place.clone())?);
            }
            if let Some((start, size)) = self.bytes_of_array(&place)? {
                let arguments = vec![start, self.arbitrary(&self.tables.int().into(), span), size];
                sequence.run(self.prelude_call("__builtin_memset", arguments, place.span)?);
            }
            if is_array {
                writes_anything = true;
                continue;
            }
            self.require_assignable(&place)?;
            if output.is_also_read() {
                given.push(self.read(place.clone())?);
            }
            written.push(place);
        }
        sequence.run(self.prelude_call("__squeeze_assembly", given.clone(), span)?);
        if writes_anything {
            sequence.run(self.unknown_call(assembly.keyword, given, span));
        }
        for place in written {
            let (value, span) = (self.arbitrary(&place.ty, span), place.span);
            sequence.run(assignment(place, value, span));
        }
        Ok(())
    }

    /// The address and the size of an operand that is an array. A huge size only says "all of it".
    fn bytes_of_array(&self, place: &Expr) -> Result<Option<(Expr, Expr)>> {
        let is_array = matches!(place.ty.kind, TypeKind::Array(..));
        let size = self.tables.size_of(&place.ty).filter(|&size| is_array && size < HUGE_OPERAND);
        size.map(|size| Ok((self.read(place.clone())?, self.size(size, place.span)))).transpose()
    }

    fn has_address(&self, expr: &Expr) -> bool {
        self.address_of(expr.clone()).is_ok()
    }

    /// The addresses of the file's variables and functions whose names stand in the text.
    fn addresses_named_in(&self, template: &str, span: Span) -> Result<Vec<Expr>> {
        let words = template.split(|c: char| !c.is_alphanumeric() && c != '_');
        let mut addresses = Vec::new();
        for symbol in words.filter_map(|word| self.tables.text.symbols.find(word)) {
            let (kind, ty) = match self.file_scope().names.get(&symbol) {
                Some(&Entity::Global(id)) => (ExprKind::Global(id), self.tables.global(id).ty()?),
                Some(&Entity::Function(id)) if self.tables.function(id).has_body() => (
                    ExprKind::Function(id),
                    TypeKind::Function(self.tables.function(id).ty()).into(),
                ),
                _ => continue,
            };
            addresses.push(self.address_of(Expr { kind, ty, span })?);
        }
        Ok(addresses)
    }

    /// A call of a function of which nothing is known, and which is named by the keyword.
    fn unknown_call(&self, keyword: Token, arguments: Vec<Expr>, span: Span) -> Expr {
        let result = Type::from(TypeKind::Void);
        let ty = FunctionType { result: result.clone(), parameters: None, is_variadic: false };
        let id = self.tables.function_in_block(FunctionDeclaration::bare(keyword, ty.into()));
        Expr { kind: ExprKind::Call(Callee::Direct(id), arguments), ty: result, span }
    }
}
