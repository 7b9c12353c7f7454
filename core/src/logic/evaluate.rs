//! Evaluates terms on concrete values. Only searches rely on it: it samples long quantified ranges.

use super::{Cells, Division, Name, Node, Term, TermMap};
use crate::budget::{self, Work};

/// How many values of a quantified variable are tried at each end of its range.
const WINDOW: i128 = 24;
/// The same inside two other quantifiers.
const INNER_WINDOW: i128 = 4;
/// The values tried where it has no bounds at all, as when two arrays are compared.
const SHORT_ARRAY: (i128, i128) = (-1, 10);
const SMALLEST_REMEMBERED: u32 = 20;
const LONGEST_SUM: i128 = 1 << 12;

/// Values for symbols. One that has none is as near to zero as its range allows.
#[derive(Clone, Default)]
pub struct Valuation {
    pub integers: TermMap<i128>,
    pub arrays: TermMap<Cells>,
}

impl Valuation {
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator { valuation: self, known: TermMap::default(), bound: Vec::new(), depth: 0 }
    }

    pub fn value(&self, term: Term) -> Option<i128> {
        self.integers.get(&term).copied().or_else(|| self.evaluator().value(term))
    }

    pub fn holds(&self, formula: Term) -> Option<bool> {
        self.evaluator().holds(formula)
    }

    /// The valuation that gives each symbol the value that its term has in this one.
    pub fn project(&self, pairs: impl IntoIterator<Item = (Term, Term)>) -> Option<Valuation> {
        self.evaluator().project(pairs)
    }

    pub fn extend(&mut self, other: &Valuation) {
        self.integers.extend(&other.integers);
        self.arrays.extend(other.arrays.iter().map(|(symbol, cells)| (*symbol, cells.clone())));
    }
}

/// Gives `None` on division by zero and on numbers too large to hold.
pub struct Evaluator<'a> {
    valuation: &'a Valuation,
    known: TermMap<Option<i128>>,
    bound: Vec<i128>,
    depth: u32,
}

impl Evaluator<'_> {
    pub fn holds(&mut self, formula: Term) -> Option<bool> {
        self.value(formula).map(|value| value != 0)
    }

    pub fn project(&mut self, pairs: impl IntoIterator<Item = (Term, Term)>) -> Option<Valuation> {
        let mut result = Valuation::default();
        for (symbol, term) in pairs {
            if symbol.dimensions() == 0 {
                result.integers.insert(symbol, self.value(term)?);
            } else {
                result.arrays.insert(symbol, self.cells(term)?);
            }
        }
        Some(result)
    }

    pub fn value(&mut self, term: Term) -> Option<i128> {
        budget::spend(Work::EvaluateTerm, 1);
        let (node, size) = term.node_and_size();
        match *node {
            Node::Int(value) => return Some(value),
            Node::Symbol(symbol) => {
                return match symbol.name {
                    Name::Bound(level) => self.bound.get(level as usize).copied(),
                    _ => Some(
                        self.valuation
                            .integers
                            .get(&term)
                            .copied()
                            .unwrap_or_else(|| symbol.range.clamp(0)),
                    ),
                };
            }
            // Remembering a small term costs more than computing it.
            _ if size < SMALLEST_REMEMBERED || (self.depth > 0 && term.has_bound_variables()) => {
                return self.compute(term, &node);
            }
            _ => {}
        }
        if let Some(known) = self.known.get(&term) {
            return *known;
        }
        let value = self.compute(term, &node);
        self.known.insert(term, value);
        value
    }

    fn compute(&mut self, term: Term, node: &Node) -> Option<i128> {
        match node {
            Node::Bool(holds) => Some(i128::from(*holds)),
            Node::Linear(parts, constant) => {
                parts.iter().try_fold(*constant, |sum, (atom, factor)| {
                    sum.checked_add(self.value(*atom)?.checked_mul(*factor)?)
                })
            }
            Node::Product(factors) => factors
                .iter()
                .try_fold(1i128, |product, factor| product.checked_mul(self.value(*factor)?)),
            Node::Divide(kind, dividend, divisor) => {
                let (dividend, divisor) = (self.value(*dividend)?, self.value(*divisor)?);
                match kind {
                    Division::Quotient => dividend.checked_div(divisor),
                    Division::Remainder => dividend.checked_rem(divisor),
                    Division::Floor => dividend.checked_div_euclid(divisor),
                    Division::Modulo => dividend.checked_rem_euclid(divisor),
                }
            }
            Node::Wrap(ty, inner) => Some(ty.wrap(self.value(*inner)?)),
            Node::Bits(op, operands) => {
                let first = self.value(operands[0])?;
                operands[1..].iter().try_fold(first, |result, operand| {
                    Some(op.apply(result, self.value(*operand)?))
                })
            }
            Node::Ite(condition, then, otherwise) => {
                let arm = if self.holds(*condition)? { then } else { otherwise };
                self.value(*arm)
            }
            Node::Select(array, indices) => {
                match (self.valuation.arrays.get(array), &indices[..]) {
                    (None, _) => Some(array.range().clamp(0)),
                    (Some(cells), [index]) => cells.get(&[self.value(*index)?]),
                    (Some(cells), _) => cells.get(&self.values(indices)?),
                }
            }
            Node::Sum(summand, from, to) => {
                let (from, to) = (self.value(*from)?, self.value(*to)?);
                (to.checked_sub(from)? <= LONGEST_SUM).then_some(())?;
                (from..to)
                    .try_fold(0i128, |sum, index| sum.checked_add(self.apply(*summand, &[index])?))
            }
            Node::Compare(comparison, base, bound) => {
                Some(i128::from(comparison.holds(self.value(*base)?, *bound)))
            }
            Node::And(parts) => decide(0, cheap_first(term, parts).map(|part| self.value(part))),
            Node::Or(parts) => decide(1, cheap_first(term, parts).map(|part| self.value(part))),
            Node::Forall(body) => {
                decide(0, self.candidates(term)?.map(|index| self.apply(*body, &[index])))
            }
            Node::Exists(body) => {
                decide(1, self.candidates(term)?.map(|index| self.apply(*body, &[index])))
            }
            Node::Int(_) | Node::Symbol(_) | Node::Store(..) | Node::Lambda(..) => None,
        }
    }

    fn values(&mut self, terms: &[Term]) -> Option<Vec<i128>> {
        terms.iter().map(|term| self.value(*term)).collect()
    }

    /// The values to try for a quantified formula's variable.
    fn candidates(&mut self, formula: Term) -> Option<impl Iterator<Item = i128> + use<>> {
        let (bounds, window) =
            (formula.bounds(), if self.depth < 2 { WINDOW } else { INNER_WINDOW });
        let (low, high) = (
            self.values(&bounds.lower)?.into_iter().max(),
            self.values(&bounds.upper)?.into_iter().min(),
        );
        let (low, high) = match (low, high) {
            (Some(low), Some(high)) => (low, high),
            (Some(low), None) => (low, low.saturating_add(window)),
            (None, Some(high)) => (high.saturating_sub(window), high),
            (None, None) => SHORT_ARRAY,
        };
        let middle = high.min(low.saturating_add(window));
        Some((low..=middle).chain(high.saturating_sub(window).max(middle.saturating_add(1))..=high))
    }

    fn apply(&mut self, lambda: Term, arguments: &[i128]) -> Option<i128> {
        let Node::Lambda(variables, body) = &*lambda.node() else { return None };
        let Name::Bound(first) = variables[0].as_symbol()?.name else { return None };
        let levels = first as usize..first as usize + arguments.len();
        if self.bound.len() < levels.end {
            self.bound.resize(levels.end, 0);
        }
        self.bound[levels].copy_from_slice(arguments);
        self.depth += 1;
        let value = self.value(*body);
        self.depth -= 1;
        value
    }

    pub fn cells(&mut self, array: Term) -> Option<Cells> {
        match &*array.node() {
            Node::Store(inner, indices, value) => {
                let mut cells = self.cells(*inner)?;
                cells.set(&self.values(indices)?, self.value(*value)?);
                Some(cells)
            }
            Node::Ite(condition, then, otherwise) => {
                let arm = if self.holds(*condition)? { then } else { otherwise };
                self.cells(*arm)
            }
            Node::Lambda(..) => {
                let valuation = self.valuation.clone();
                // Without a memory, a chain of fills that each read two cells takes exponential time.
                let memory = std::cell::RefCell::new(std::collections::BTreeMap::new());
                Some(Cells::by_rule(move |indices| {
                    let known = memory.borrow().get(indices).copied();
                    known.unwrap_or_else(|| {
                        let value = valuation.evaluator().apply(array, indices);
                        memory.borrow_mut().insert(indices.to_vec(), value);
                        value
                    })
                }))
            }
            _ => Some(
                self.valuation
                    .arrays
                    .get(&array)
                    .cloned()
                    .unwrap_or_else(|| Cells::filled(array.range().clamp(0))),
            ),
        }
    }
}

/// The parts of a formula, the quantified ones last.
fn cheap_first(formula: Term, parts: &[Term]) -> impl Iterator<Item = Term> {
    let is_mixed = formula.is_quantified();
    let cheap = parts.iter().filter(move |part| !is_mixed || !part.is_quantified());
    let costly = if is_mixed { parts } else { &[] }.iter().filter(|part| part.is_quantified());
    cheap.chain(costly).copied()
}

/// `decisive` if some value is; else its opposite, unless some value is undefined.
fn decide(decisive: i128, values: impl Iterator<Item = Option<i128>>) -> Option<i128> {
    let mut result = Some(1 - decisive);
    for value in values {
        match value {
            Some(value) if value == decisive => return Some(decisive),
            None => result = None,
            Some(_) => {}
        }
    }
    result
}
