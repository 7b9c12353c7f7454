//! Evaluates `\base_addr`, `\offset` and `\block_length`.
//!
//! An input may be a part of a larger block, of which nothing is known. So of inputs, all that can
//! be said is that two pointers into one have the same base.

use super::Acsl;
use crate::lower::emit::fold::{FALSE, TRUE, ZERO, and, any, mul, select};
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::comparison::same_run;
use crate::lower::memory::nodes::{Key, NodeId};
use crate::lower::memory::pointer::{Case, Pointer, Target, Value};
use crate::program::{Expr, IntType};
use crate::source::Span;
use crate::syntax::{StateLabel, Term, TermKind};

const BASE: &str = "\\base_addr";
const NO_BLOCK: &str = "the block of a pointer that has none";

/// The block in which a pointer lies, and the pointer in bytes from its start.
struct InBlock {
    block: NodeId,
    case: Case,
    /// It is an object that the program makes, and so is all of its block.
    is_whole: bool,
}

impl Acsl<'_, '_> {
    /// The value of one of those functions, which `__prelude.h` declares.
    pub(super) fn block_function(
        &mut self,
        name: &str,
        pointer: Pointer,
        span: Span,
    ) -> Result<Value> {
        let (mut bases, mut numbers) = (Vec::new(), Vec::new());
        for case in &pointer.cases {
            if matches!(case.target, Target::Null | Target::Invalid) {
                let any = self.memory.code.unknown(None, NO_BLOCK, pointer.coordinates());
                let position = case.position.with_offset(ZERO);
                bases.push(Case { position, ..case.clone() });
                numbers.push((case.when.clone(), any));
                continue;
            }
            let found = self.in_block(case).filter(|found| found.is_whole);
            let number = match &found {
                Some(found) if name == "\\block_length" => self.bytes_of(found),
                other => other.as_ref().map(|found| found.case.position.offset()),
            };
            let (Some(InBlock { block, case, .. }), Some(number)) = (found, number) else {
                let message =
                    format!("`{name}` is not supported of memory that the caller provides");
                return unsupported(span, message);
            };
            let (target, position) = (Target::Node(block), case.position.with_offset(ZERO));
            numbers.push((case.when.clone(), number));
            bases.push(Case { when: case.when, target, position });
        }
        Ok(match name {
            BASE => {
                let in_bytes = bases.into_iter().map(|case| self.memory.in_bytes(case));
                Value::Pointer(Pointer { cases: in_bytes.collect() })
            }
            _ => Value::Int(select(numbers)),
        })
    }

    fn in_block(&mut self, case: &Case) -> Option<InBlock> {
        let block = self.memory.nodes.block_of(case.target.node()?);
        let key = &self.memory.nodes.object(block).key;
        let is_whole = matches!(key, Key::Local(..) | Key::Global(_) | Key::Heap(_));
        let case = self.memory.within(case, block).filter(|case| case.target != Target::Unknown)?;
        Some(InBlock { block, case, is_whole })
    }

    fn bytes_of(&mut self, InBlock { block, case, .. }: &InBlock) -> Option<Expr> {
        if let Key::Global(id) = self.memory.nodes.object(*block).key {
            let global = self.unit.global(id).ok()?;
            // The initialiser of a flexible member adds to the size of its struct.
            let is_plain = self.unit.fields(&global.ty).last().is_none_or(|it| it.ty.is_scalar());
            return self
                .unit
                .size_of(&global.ty)
                .filter(|_| is_plain)
                .map(|size| Expr::Const(size.into()));
        }
        self.memory.allocated_bytes(*block, &case.position).or_else(|| {
            let each = self.memory.node_size(*block, &case.position)?;
            Some(mul(self.memory.nodes.extent(*block, &case.position), each))
        })
    }

    /// `left == right`, if each is a `\base_addr`.
    pub(super) fn same_base(&mut self, left: &Term, right: &Term) -> Result<Option<Expr>> {
        let (Some(first), Some(second)) = (self.base_operand(left), self.base_operand(right))
        else {
            return Ok(None);
        };
        let (first, second) = (self.operand(first)?.pointer(), self.operand(second)?.pointer());
        let mut holds = Vec::new();
        for a in &first.cases {
            for b in &second.cases {
                let Some(is_same) = self.share_block(a, b) else {
                    let message = "whether these pointers have one `\\base_addr` is not supported, \
                                   since they are taken to lead to separate arrays";
                    return unsupported(left.span.to(right.span), message);
                };
                holds.push(and(and(a.when.clone(), b.when.clone()), is_same));
            }
        }
        Ok(Some(any(holds)))
    }

    fn base_operand<'t>(&self, term: &'t Term) -> Option<&'t Term> {
        let TermKind::Apply(id, labels, arguments) = &term.kind else { return None };
        let is_base = self.unit.logic(*id).is_ok_and(|definition| &*definition.name == BASE);
        arguments.first().filter(|_| is_base && labels[..] == [StateLabel::Current])
    }

    fn share_block(&mut self, a: &Case, b: &Case) -> Option<Expr> {
        match (a.target, b.target) {
            (Target::Null, Target::Null) => return Some(TRUE),
            (Target::Invalid, _) | (_, Target::Invalid) => {
                let operands = [&a.position.0[..], &b.position.0[..]].concat();
                return Some(self.memory.code.unknown(Some(IntType::BOOL), NO_BLOCK, operands));
            }
            (Target::Null, other) | (other, Target::Null) => return other.node().map(|_| FALSE),
            _ => {}
        }
        let (a, b) = (self.in_block(a)?, self.in_block(b)?);
        let is_one_row = same_run(&a.case.position, &b.case.position);
        let is_made_here = |it: &InBlock| {
            matches!(self.memory.nodes.object(it.block).key, Key::Local(..) | Key::Heap(_))
        };
        if a.block == b.block {
            // Two rows of an input may be parts of one block.
            return Some(is_one_row).filter(|is_one_row| a.is_whole || *is_one_row == TRUE);
        }
        (a.is_whole && b.is_whole || is_made_here(&a) || is_made_here(&b)).then_some(FALSE)
    }
}
