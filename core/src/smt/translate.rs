//! Ground terms as Z3 terms, and Z3's models as valuations.

use std::collections::BTreeMap;

use z3::ast::{Ast, BV, Bool, Dynamic, Int};
use z3::{FuncDecl, Model, Sort};

use super::bit_vectors::bitwise_symbols;
use crate::logic::{Cells, Comparison, Division, Node, Range, Term, TermMap, TermSet, Valuation};
use crate::program::IntType;

const MOST_COMPARED_PRODUCTS: usize = 6;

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
    ranges: Vec<Bool>,
    /// Two factors, and their rough product.
    products: Vec<(Int, Int, Int)>,
    names: u32,
}

pub(super) fn number(value: i128) -> Int {
    i64::try_from(value).map_or_else(|_| Int::from_i128(value), Int::from_i64)
}

/// A function of two integers that the solver knows only by name.
fn unknown(name: &str, a: &Int, b: &Int) -> Int {
    FuncDecl::new(name, &[&Sort::int(), &Sort::int()], &Sort::int())
        .apply(&[a, b])
        .as_int()
        .expect("an integer")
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
            ranges: Vec::new(),
            products: Vec::new(),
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
                let factors: Vec<Int> =
                    factors.iter().map(|factor| self.integer(*factor)).collect();
                match self.precision {
                    Precision::Exact => Int::mul(&factors),
                    Precision::Rough => {
                        factors[1..].iter().fold(factors[0].clone(), |product, factor| {
                            self.rough_product(&product, factor)
                        })
                    }
                }
            }
            Node::Divide(kind, dividend, divisor) => self.division(*kind, *dividend, *divisor),
            Node::Wrap(ty, inner) => self.wrap(*ty, *inner),
            Node::Ite(condition, then, otherwise) => {
                self.formula(*condition).ite(&self.integer(*then), &self.integer(*otherwise))
            }
            Node::Bits(..) if self.precision == Precision::Exact => self.integer_of_bits(term),
            Node::Bits(_, operands) => {
                // The operands are translated so that the model gives them values.
                operands.iter().for_each(|operand| drop(self.integer(*operand)));
                let value = Int::new_const(self.name("bits"));
                self.restrict(&value, term.range());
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

    fn rough_product(&mut self, a: &Int, b: &Int) -> Int {
        let (product, zero, one) = (unknown("times", a, b), number(0), number(1));
        if self.products.iter().any(|known| known.2 == product) {
            return product;
        }
        self.ranges.push(product.eq(unknown("times", b, a)));
        for (x, y) in [(a, b), (b, a)] {
            // Products that share a factor grow with the other, which is all that a row offset needs.
            for (_, z, other) in
                self.products.iter().filter(|other| other.0 == *x).take(MOST_COMPARED_PRODUCTS)
            {
                for ((low, lesser), (high, greater)) in
                    [((y, &product), (z, other)), ((z, other), (y, &product))]
                {
                    self.ranges.push((x.ge(&zero) & low.lt(high)).implies(greater.ge(lesser + x)));
                    self.ranges.push(high.eq(low + &one).implies(greater.eq(lesser + x)));
                }
            }
            self.products.push((x.clone(), y.clone(), product.clone()));
            self.ranges
                .push(x.eq(&zero).implies(product.eq(&zero)) & x.eq(&one).implies(product.eq(y)));
            self.ranges.push((x.ge(&zero) & y.ge(&one)).implies(product.ge(x)));
        }
        product
    }

    fn rough_division(&mut self, kind: Division, a: &Int, b: &Int) -> Int {
        let (result, zero) = (
            unknown(if kind == Division::Quotient { "quotient" } else { "remainder" }, a, b),
            number(0),
        );
        let exact = match kind {
            Division::Quotient => a.lt(b).implies(result.eq(&zero)),
            _ => {
                result.lt(b)
                    & a.lt(b).implies(result.eq(a))
                    & (a.ge(b) & a.lt(b + b)).implies(result.eq(a - b))
            }
        };
        self.ranges
            .push((a.ge(&zero) & b.gt(&zero)).implies(result.ge(&zero) & result.le(a) & exact));
        result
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
