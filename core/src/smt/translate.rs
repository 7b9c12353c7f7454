//! Ground terms as Z3 terms, and Z3's models as valuations.

use std::collections::BTreeMap;

use z3::ast::{Ast, BV, Bool, Dynamic, Int};
use z3::{FuncDecl, Model, Sort};

use super::bit_vectors::bitwise_symbols;
use crate::logic::{Cells, Comparison, Division, Node, Range, Term, TermMap, TermSet, Valuation};
use crate::program::IntType;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bits {
    /// A bit operation is an unknown within its range.
    Opaque,
    Exact,
}

pub(super) struct Translator {
    formula: Term,
    pub(super) bits: Bits,
    /// The symbols that are declared as bit-vectors.
    pub(super) bitwise: TermSet,
    pub(super) vectors: rustc_hash::FxHashMap<(Term, u32), BV>,
    pub(super) native: TermMap<bool>,
    integers: TermMap<Int>,
    formulas: TermMap<Bool>,
    functions: TermMap<FuncDecl>,
    /// Symbols and reads, operands first.
    leaves: BTreeMap<Term, Dynamic>,
    ranges: Vec<Bool>,
    names: u32,
}

pub(super) fn number(value: i128) -> Int {
    i64::try_from(value).map_or_else(|_| Int::from_i128(value), Int::from_i64)
}

impl Translator {
    pub(super) fn new(formula: Term, bits: Bits) -> Translator {
        Translator {
            formula,
            bits,
            bitwise: if bits == Bits::Exact {
                bitwise_symbols(formula)
            } else {
                TermSet::default()
            },
            vectors: Default::default(),
            native: TermMap::default(),
            integers: TermMap::default(),
            formulas: TermMap::default(),
            functions: TermMap::default(),
            leaves: BTreeMap::new(),
            ranges: Vec::new(),
            names: 0,
        }
    }

    /// The formula's conjuncts, and the range of each unknown in them.
    pub(super) fn assertions(&mut self) -> Vec<Bool> {
        let mut assertions: Vec<Bool> =
            self.formula.conjuncts().into_iter().map(|part| self.formula(part)).collect();
        assertions.append(&mut self.ranges);
        assertions
    }

    pub(super) fn formula(&mut self, term: Term) -> Bool {
        if let Some(known) = self.formulas.get(&term) {
            return known.clone();
        }
        let mut each =
            |parts: &[Term]| parts.iter().map(|part| self.formula(*part)).collect::<Vec<_>>();
        let result = match &*term.node() {
            Node::Bool(holds) => Bool::from_bool(*holds),
            Node::And(parts) => Bool::and(&each(parts)),
            Node::Or(parts) => Bool::or(&each(parts)),
            &Node::Compare(comparison, base, bound) => {
                self.compare_bits(comparison, base, bound).unwrap_or_else(|| {
                    let (base, bound) = (self.integer(base), number(bound));
                    match comparison {
                        Comparison::AtMost => base.le(bound),
                        Comparison::AtLeast => base.ge(bound),
                        Comparison::Equal => base.eq(bound),
                        Comparison::Unequal => base.eq(bound).not(),
                    }
                })
            }
            other => unreachable!("not a ground formula: {other:?}"),
        };
        self.formulas.insert(term, result.clone());
        result
    }

    pub(super) fn integer(&mut self, term: Term) -> Int {
        if let Some(known) = self.integers.get(&term) {
            return known.clone();
        }
        let result = match &*term.node() {
            Node::Int(value) => number(*value),
            Node::Symbol(_) | Node::Select(..) => match self.leaf(term).as_int() {
                Some(leaf) => leaf,
                None => self.integer_of_bits(term),
            },
            Node::Linear(parts, constant) => {
                let multiple = |&(atom, factor): &(Term, i128)| match factor {
                    1 => self.integer(atom),
                    _ => Int::mul(&[number(factor), self.integer(atom)]),
                };
                let mut summands: Vec<Int> = parts.iter().map(multiple).collect();
                summands.extend((*constant != 0).then(|| number(*constant)));
                if summands.len() == 1 { summands.remove(0) } else { Int::add(&summands) }
            }
            Node::Product(factors) => {
                Int::mul(&factors.iter().map(|factor| self.integer(*factor)).collect::<Vec<_>>())
            }
            Node::Divide(kind, dividend, divisor) => self.division(*kind, *dividend, *divisor),
            Node::Wrap(ty, inner) => self.wrap(*ty, *inner),
            Node::Ite(condition, then, otherwise) => {
                self.formula(*condition).ite(&self.integer(*then), &self.integer(*otherwise))
            }
            Node::Bits(..) if self.bits == Bits::Exact => self.integer_of_bits(term),
            Node::Bits(_, operands) => {
                // The operands are translated so that the model gives them values.
                operands.iter().for_each(|operand| drop(self.integer(*operand)));
                let unknown = Int::new_const(self.name("bits"));
                self.restrict(&unknown, term.range());
                unknown
            }
            other => unreachable!("not a ground integer: {other:?}"),
        };
        self.integers.insert(term, result.clone());
        result
    }

    /// SMT-LIB's division leaves a remainder from 0 up; C's follows the dividend's sign.
    fn division(&mut self, kind: Division, dividend: Term, divisor: Term) -> Int {
        let (a, b) = (self.integer(dividend), self.integer(divisor));
        let euclidean = |a: &Int| {
            if matches!(kind, Division::Quotient | Division::Floor) {
                a.div(&b)
            } else {
                a.modulo(&b)
            }
        };
        if matches!(kind, Division::Floor | Division::Modulo) || dividend.range().at_least(0) {
            return euclidean(&a);
        }
        a.ge(number(0)).ite(&euclidean(&a), &euclidean(&a.unary_minus()).unary_minus())
    }

    fn wrap(&mut self, ty: IntType, inner: Term) -> Int {
        let (value, range, modulus) = (self.integer(inner), inner.range(), number(ty.modulus()));
        if !range.within(Range::new(ty.min() - ty.modulus(), ty.max() + ty.modulus())) {
            let wrapped = (&value - number(ty.min())).modulo(&modulus) + number(ty.min());
            // The common case comes first, where the solver needs no division to find it.
            return Bool::and(&[value.ge(number(ty.min())), value.le(number(ty.max()))])
                .ite(&value, &wrapped);
        }
        let mut result = value.clone();
        if !range.at_most(ty.max()) {
            result = value.gt(number(ty.max())).ite(&(&value - &modulus), &result);
        }
        if !range.at_least(ty.min()) {
            result = value.lt(number(ty.min())).ite(&(&value + &modulus), &result);
        }
        result
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// A symbol, or a read of one: an integer or a bit-vector.
    pub(super) fn leaf(&mut self, term: Term) -> Dynamic {
        if let Some(known) = self.leaves.get(&term) {
            return known.clone();
        }
        let (symbol, indices) = match &*term.node() {
            Node::Select(array, indices) => {
                (*array, indices.iter().map(|index| self.integer(*index)).collect())
            }
            _ => (term, Vec::new()),
        };
        let width = term.range().width().filter(|_| self.bitwise.contains(&symbol));
        if !self.functions.contains_key(&symbol) {
            let (index, name) =
                (Sort::int(), self.name(if indices.is_empty() { "x" } else { "a" }));
            let element = width.map_or_else(Sort::int, |(bits, _)| Sort::bitvector(bits));
            self.functions
                .insert(symbol, FuncDecl::new(name, &vec![&index; indices.len()], &element));
        }
        let leaf = self.functions[&symbol]
            .apply(&indices.iter().map(|index| index as &dyn Ast).collect::<Vec<_>>());
        self.leaves.insert(term, leaf.clone());
        if width.is_none() || term.range() != term.range().bitwise() {
            let value = leaf.as_int().unwrap_or_else(|| self.integer_of_bits(term));
            self.restrict(&value, term.range());
        }
        leaf
    }

    fn restrict(&mut self, value: &Int, range: Range) {
        self.ranges.extend(range.low().map(|low| value.ge(number(low))));
        self.ranges.extend(range.high().map(|high| value.le(number(high))));
    }

    pub(super) fn valuation(&self, model: &Model) -> Valuation {
        let mut valuation = Valuation::default();
        for (term, leaf) in &self.leaves {
            let Some(value) =
                model.eval(leaf, true).and_then(|value| numeral(&value, term.range()))
            else {
                continue;
            };
            if let Node::Select(array, indices) = &*term.node() {
                let index = |index| {
                    numeral(&model.eval(self.integers.get(index)?, true)?.into(), Range::ALL)
                };
                if let Some(indices) = indices.iter().map(index).collect::<Option<Vec<_>>>() {
                    valuation
                        .arrays
                        .entry(*array)
                        .or_insert_with(|| Cells::filled(array.range().clamp(0)))
                        .set(&indices, value);
                }
            } else {
                valuation.integers.insert(*term, value);
            }
        }
        valuation
    }
}

fn numeral(value: &Dynamic, range: Range) -> Option<i128> {
    if let Some(integer) = value.as_int() {
        return integer.as_i64().map(i128::from).or_else(|| integer.as_i128());
    }
    let (bits, signed) = range.width()?;
    Some(IntType { bits: bits as u8, signed }.wrap(value.as_bv()?.as_u64()?.into()))
}
