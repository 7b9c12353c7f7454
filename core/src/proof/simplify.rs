//! Drops the wraps that the invariants and the branches around them show to be idle.

use super::checker::{Checker, Obligation};
use crate::logic::{Division, Node, Term};
use crate::smt::{self, Effort};

/// A step larger than this is left as it is, since contexts defeat the sharing of its parts.
const LARGEST: u32 = 3000;

struct Simplifier<'a> {
    obligations: &'a mut Vec<Obligation>,
    /// What was tried: a claim, the context, and whether it followed.
    tried: Vec<(Term, Vec<Term>, bool)>,
}

impl Checker {
    /// Replaces the system with one that has the same runs and fewer wraps.
    pub fn simplify(&mut self) {
        for (index, cut) in self.system.cuts.iter_mut().enumerate() {
            let mut simplifier =
                Simplifier { obligations: &mut self.obligations, tried: Vec::new() };
            let known = Term::all(
                self.invariants[index].iter().copied().filter(|formula| !formula.is_quantified()),
            );
            for edge in &mut cut.edges {
                let path = simplifier.term(edge.path, known);
                let passed = simplifier.term(edge.passed, known & path);
                (edge.path, edge.passed) = (path, passed);
                for (_, value) in &mut edge.updates {
                    *value = simplifier.term(*value, Term::all([known, path, passed]));
                }
            }
            let failures = cut.failures.iter_mut().map(|(_, when)| when);
            for term in failures.chain(cut.aliases.iter_mut().map(|(_, value)| value)) {
                *term = simplifier.term(*term, known);
            }
        }
    }
}

fn is_simplifiable(term: Term) -> bool {
    term.has_wraps() || term.has_signed_division()
}

impl Simplifier<'_> {
    /// A term that equals `term` wherever `context` holds.
    fn term(&mut self, term: Term, context: Term) -> Term {
        if !is_simplifiable(term) || term.size() > LARGEST {
            return term;
        }
        match &*term.node() {
            Node::And(parts) => Term::all(self.in_turn(parts, context, |part| part)),
            Node::Or(parts) => Term::any(self.in_turn(parts, context, |part| !part)),
            &Node::Ite(condition, then, otherwise) => {
                let condition = self.term(condition, context);
                condition.ite(
                    self.term(then, context & condition),
                    self.term(otherwise, context & !condition),
                )
            }
            &Node::Wrap(ty, inner) => {
                let inner = self.term(inner, context);
                if self.follows(inner.is_in(ty.min(), ty.max() + 1), context) {
                    inner
                } else {
                    inner.wrap(ty)
                }
            }
            &Node::Divide(kind @ (Division::Quotient | Division::Remainder), dividend, divisor)
                if divisor.as_int().is_some() =>
            {
                let dividend = self.term(dividend, context);
                let floor =
                    if kind == Division::Quotient { Division::Floor } else { Division::Modulo };
                let exact = divisor.range().at_least(1) && self.follows(dividend.ge(0), context);
                dividend.divide(if exact { floor } else { kind }, divisor)
            }
            _ => term.map_operands(|operand| self.term(operand, context)),
        }
    }

    /// Simplifies one part at a time, where the others, as they then stand, leave it to decide.
    fn in_turn(
        &mut self,
        parts: &[Term],
        context: Term,
        leaves_open: fn(Term) -> Term,
    ) -> Vec<Term> {
        let mut parts = parts.to_vec();
        for index in 0..parts.len() {
            if is_simplifiable(parts[index]) {
                let others = parts
                    .iter()
                    .enumerate()
                    .filter(|(other, part)| *other != index && !part.is_quantified());
                parts[index] = self.term(
                    parts[index],
                    context & Term::all(others.map(|(_, part)| leaves_open(*part))),
                );
            }
        }
        parts
    }

    fn follows(&mut self, claim: Term, context: Term) -> bool {
        // Arrays and products seldom bound an index, and they make the question slow.
        let mut premises = context.conjuncts();
        premises.retain(|part| {
            !part.is_quantified()
                && (claim.is_nonlinear() || !part.is_nonlinear())
                && !part.has_bit_operations()
        });
        let within = |small: &[Term], large: &[Term]| small.iter().all(|part| large.contains(part));
        let settles = |(other, before, held): &&(Term, Vec<Term>, bool)| {
            *other == claim
                && if *held { within(before, &premises) } else { within(&premises, before) }
        };
        if let Some((.., held)) = self.tried.iter().find(settles) {
            return *held;
        }
        let query = Term::all(premises.iter().copied()) & !claim;
        let held = !claim.has_bit_operations() && smt::refutes(query, Effort::Glance);
        self.obligations.extend(held.then_some(("no wrap", query)));
        self.tried.push((claim, premises, held));
        held
    }
}
