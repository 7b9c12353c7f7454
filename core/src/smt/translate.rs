//! Ground terms as Z3 terms, and Z3's models as valuations.

use std::collections::BTreeMap;

use z3::ast::{Ast, BV, Bool, Dynamic, Int};
use z3::{FuncDecl, Model, Sort};

use super::bit_vectors::bitwise_symbols;
use super::products::{LARGEST_PRODUCT, Product};
use crate::logic::{Cells, Comparison, Division, Node, Range, Term, TermMap, TermSet, Valuation};
use crate::program::{BitOp, IntType};

/// A bound this far from zero is seldom what makes a formula with small constants false.
const FAR: i128 = 127;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    /// Bit operations, products and division by a variable are unknowns with a few properties.
    Rough,
    Exact,
}

pub(super) struct Translator {
    formula: Term,
    pub(super) precision: Precision,
    /// The symbols that are declared as bit-vectors.
    pub(super) bitwise: TermSet,
    pub(super) vectors: rustc_hash::FxHashMap<(Term, u32), BV>,
    pub(super) native: TermMap<bool>,
    integers: TermMap<Int>,
    formulas: TermMap<Bool>,
    functions: TermMap<FuncDecl>,
    /// Symbols and reads, operands first.
    leaves: BTreeMap<Term, Dynamic>,
    /// What is known of the unknowns, besides the formula.
    pub(super) facts: Vec<Bool>,
    /// The far ends of their ranges. Leaving those out can only add models.
    far_bounds: Vec<(Int, Comparison, i128)>,
    pub(super) products: Vec<Product>,
    names: u32,
}

pub(super) fn number(value: i128) -> Int {
    i64::try_from(value).map_or_else(|_| Int::from_i128(value), Int::from_i64)
}

fn compare(comparison: Comparison, value: &Int, bound: i128) -> Bool {
    match comparison {
        Comparison::AtMost => value.le(number(bound)),
        Comparison::AtLeast => value.ge(number(bound)),
        Comparison::Equal => value.eq(number(bound)),
        Comparison::Unequal => value.eq(number(bound)).not(),
    }
}

impl Translator {
    pub(super) fn new(formula: Term, precision: Precision) -> Translator {
        Translator {
            formula,
            precision,
            bitwise: if precision == Precision::Exact {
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
            facts: Vec::new(),
            far_bounds: Vec::new(),
            products: Vec::new(),
            names: 0,
        }
    }

    /// The formula's conjuncts, and what is known of each unknown in them but for its far bounds.
    pub(super) fn assertions(&mut self) -> Vec<Bool> {
        let mut assertions: Vec<Bool> =
            self.formula.conjuncts().into_iter().map(|part| self.formula(part)).collect();
        if self.precision == Precision::Rough && self.formula.has_bit_operations() {
            assertions.extend(self.single_bit_facts(self.formula));
        }
        assertions.append(&mut self.facts);
        assertions
    }

    /// How many terms it has translated.
    pub(super) fn size(&self) -> usize {
        self.integers.len() + self.formulas.len()
    }

    /// Whether the far bounds are likely to matter.
    pub(super) fn needs_far_bounds(&self) -> bool {
        let is_large =
            |term: &Term| matches!(*term.node(), Node::Compare(_, _, bound) if bound.abs() >= FAR);
        self.precision == Precision::Exact
            || self.formula.has_wraps()
            || self.formula.has_bit_operations()
            || self.formulas.keys().any(is_large)
    }

    pub(super) fn far_bounds(&self) -> Vec<Bool> {
        self.far_bounds.iter().map(|(value, side, bound)| compare(*side, value, *bound)).collect()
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
            &Node::Compare(comparison, base, bound) => self
                .compare_bits(comparison, base, bound)
                .unwrap_or_else(|| compare(comparison, &self.integer(base), bound)),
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
                let factors: Vec<Int> =
                    factors.iter().map(|factor| self.integer(*factor)).collect();
                match self.precision {
                    Precision::Exact => Int::mul(&factors),
                    Precision::Rough => {
                        let product =
                            factors[1..].iter().fold(factors[0].clone(), |product, factor| {
                                self.rough_product(&product, factor)
                            });
                        if term.reads_arrays() && term.size() < LARGEST_PRODUCT {
                            self.note_any_order(term, &product);
                        }
                        product
                    }
                }
            }
            Node::Divide(kind, dividend, divisor) => self.division(*kind, *dividend, *divisor),
            Node::Wrap(ty, inner) => self.wrap(*ty, *inner),
            Node::Ite(condition, then, otherwise) => {
                self.formula(*condition).ite(&self.integer(*then), &self.integer(*otherwise))
            }
            Node::Bits(..) if self.precision == Precision::Exact => self.integer_of_bits(term),
            Node::Bits(op, operands) => {
                let value = Int::new_const(self.name("bits"));
                self.restrict(&value, term.range());
                for operand in operands {
                    // An and only clears bits, and an or only sets them.
                    let operand = self.integer(*operand);
                    match op {
                        BitOp::And if term.range().at_least(0) => {
                            self.facts.push(operand.ge(number(0)).implies(value.le(&operand)))
                        }
                        BitOp::Or if term.range().at_least(0) => {
                            self.facts.push(value.ge(&operand))
                        }
                        _ => {}
                    }
                }
                value
            }
            other => unreachable!("not a ground integer: {other:?}"),
        };
        self.integers.insert(term, result.clone());
        result
    }

    /// SMT-LIB's division leaves a remainder from 0 up; C's follows the dividend's sign.
    fn division(&mut self, kind: Division, dividend: Term, divisor: Term) -> Int {
        let (a, b) = (self.integer(dividend), self.integer(divisor));
        if self.precision == Precision::Rough && divisor.as_int().is_none() {
            return self.rough_division(kind, &a, &b);
        }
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
        let ends = [(Comparison::AtLeast, range.low()), (Comparison::AtMost, range.high())];
        for (side, bound) in ends.into_iter().filter_map(|(side, bound)| Some((side, bound?))) {
            if bound.abs() >= FAR && side.holds(0, bound) {
                self.far_bounds.push((value.clone(), side, bound));
            } else {
                self.facts.push(compare(side, value, bound));
            }
        }
    }

    /// The model's values, if each is in its range.
    pub(super) fn valuation(&self, model: &Model) -> Option<Valuation> {
        let mut valuation = Valuation::default();
        let index = |index: &Term| {
            numeral(&model.eval(self.integers.get(index)?, true)?.into(), Range::ALL)
        };
        for (term, leaf) in &self.leaves {
            let value = model.eval(leaf, true).and_then(|value| numeral(&value, term.range()));
            let Some(value) = value else { continue };
            term.range().contains(value).then_some(())?;
            let Node::Select(array, indices) = &*term.node() else {
                valuation.integers.insert(*term, value);
                continue;
            };
            if let Some(indices) = indices.iter().map(index).collect::<Option<Vec<_>>>() {
                let unread = || Cells::filled(array.range().clamp(0));
                valuation.arrays.entry(*array).or_insert_with(unread).set(&indices, value);
            }
        }
        Some(valuation)
    }
}

fn numeral(value: &Dynamic, range: Range) -> Option<i128> {
    if let Some(integer) = value.as_int() {
        return integer.as_i64().map(i128::from).or_else(|| integer.as_i128());
    }
    let (bits, signed) = range.width()?;
    Some(IntType { bits: bits as u8, signed }.wrap(value.as_bv()?.as_u64()?.into()))
}
