//! Random terms keep their meaning through every simplification.

use super::{Cells, Division, Range, Substitution, Term, Valuation};
use crate::program::{BitOp, IntType};

const TYPES: [IntType; 4] = [
    IntType { bits: 8, signed: false },
    IntType { bits: 8, signed: true },
    IntType::INT,
    IntType { bits: 64, signed: false },
];

type Meaning<T> = std::rc::Rc<dyn Fn(&[i128]) -> T>;

/// Builds a term through the constructors and, beside it, a plain function that computes its value
/// from those of the bound variables.
pub struct Generator {
    random: fastrand::Rng,
    pub symbols: Vec<(Term, i128)>,
    pub array: Term,
    bound: Vec<Term>,
}

pub fn cell(index: i128) -> i128 {
    index.rem_euclid(7) * 5 % 7 - 3
}

fn meaning<T>(function: impl Fn(&[i128]) -> T + 'static) -> Meaning<T> {
    std::rc::Rc::new(function)
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let mut random = fastrand::Rng::with_seed(seed);
        let ranges = [
            Range::ALL,
            Range::new(0, 1),
            Range::new(0, 255),
            Range::new(-128, 127),
            Range::between(Some(0), None),
        ];
        let symbols = ranges.map(|range| {
            (
                Term::fresh(range, 0),
                range.clamp(random.i128(-4..=4) * [1, 1, 50][random.usize(..3)]),
            )
        });
        Generator {
            random,
            symbols: symbols.to_vec(),
            array: Term::fresh(Range::new(-128, 127), 1),
            bound: Vec::new(),
        }
    }

    pub fn valuation(&self) -> Valuation {
        let arrays = [(self.array, Cells::by_rule(|indices| Some(cell(indices[0]))))];
        Valuation {
            integers: self.symbols.iter().copied().collect(),
            arrays: arrays.into_iter().collect(),
        }
    }

    fn leaf(&mut self) -> (Term, Meaning<i128>) {
        let (level, (symbol, value)) = (
            self.random.usize(..self.bound.len() + 1),
            self.symbols[self.random.usize(..self.symbols.len())],
        );
        let constant = [0, 1, -1, 2, 3, 7, 15, 240, 255, -8, 256][self.random.usize(..11)];
        match self.random.u8(..3) {
            0 => (Term::int(constant), meaning(move |_| constant)),
            _ if level < self.bound.len() => {
                (self.bound[level], meaning(move |bound| bound[level]))
            }
            _ => (symbol, meaning(move |_| value)),
        }
    }

    pub fn integer(&mut self, depth: u32) -> (Term, Meaning<i128>) {
        if depth == 0 {
            return self.leaf();
        }
        let ((a, x), other_depth) = (self.integer(depth - 1), self.random.u32(..depth));
        let (b, y) = self.integer(other_depth);
        let (ty, by) =
            (TYPES[self.random.usize(..TYPES.len())], [1, 2, 3, 8, 256][self.random.usize(..5)]);
        let (narrow, op) = (
            TYPES[self.random.usize(..3)],
            [BitOp::And, BitOp::Or, BitOp::Xor][self.random.usize(..3)],
        );
        match self.random.u8(..13) {
            0 => (a + b, meaning(move |k| x(k) + y(k))),
            1 => (a - b, meaning(move |k| x(k) - y(k))),
            2 if depth == 1 => (a * b, meaning(move |k| x(k) * y(k))),
            2 | 3 => (a.divide(Division::Quotient, Term::int(-by)), meaning(move |k| x(k) / -by)),
            4 => (a.divide(Division::Remainder, Term::int(by)), meaning(move |k| x(k) % by)),
            5 => (
                a.floor_div(by) + b.modulo(by),
                meaning(move |k| x(k).div_euclid(by) + y(k).rem_euclid(by)),
            ),
            6 => (a.wrap(ty), meaning(move |k| ty.wrap(x(k)))),
            7 => (
                Term::bits(op, [a.wrap(narrow), b.wrap(narrow)]),
                meaning(move |k| op.apply(narrow.wrap(x(k)), narrow.wrap(y(k)))),
            ),
            8 | 9 => {
                let (c, holds) = self.formula(depth - 1);
                (c.ite(a, b), meaning(move |k| if holds(k) { x(k) } else { y(k) }))
            }
            10 => {
                let (c, z) = self.leaf();
                (
                    self.array.store(&[b], c).at(a),
                    meaning(move |k| if x(k) == y(k) { z(k) } else { cell(x(k)) }),
                )
            }
            11 => (
                self.array.without(0, b).at(a),
                meaning(move |k| cell(x(k) + i128::from(x(k) >= y(k)))),
            ),
            _ => {
                let (variable, (summand, z)) = self.under(|generator| generator.integer(depth - 1));
                let total = move |k: &[i128]| {
                    (-1..y(k).rem_euclid(5)).map(|index| z(&[k, &[index]].concat())).sum()
                };
                (Term::sum(variable, Term::int(-1), b.modulo(5), summand), meaning(total))
            }
        }
    }

    fn under<T>(&mut self, build: impl FnOnce(&mut Generator) -> T) -> (Term, T) {
        let variable = Term::variable();
        self.bound.push(variable);
        let body = build(self);
        self.bound.pop();
        (variable, body)
    }

    pub fn formula(&mut self, depth: u32) -> (Term, Meaning<bool>) {
        let choice = self.random.u8(..if depth == 0 { 4 } else { 10 });
        if choice < 4 {
            let ((a, x), (b, y)) = (self.integer(depth), self.integer(0));
            return match choice {
                0 => (a.le(b), meaning(move |k| x(k) <= y(k))),
                1 => ((a * 2).gt(b * 3), meaning(move |k| x(k) * 2 > y(k) * 3)),
                2 => (a.equals(b), meaning(move |k| x(k) == y(k))),
                _ => (a.is_nonzero(), meaning(move |k| x(k) != 0)),
            };
        }
        if choice >= 8 {
            let ((high, y), (variable, (body, p))) =
                (self.leaf(), self.under(|generator| generator.formula(depth - 1)));
            let all =
                meaning(move |k| (-1..y(k).rem_euclid(5)).all(|index| p(&[k, &[index]].concat())));
            let formula = Term::forall(variable, variable.is_in(-1, high.modulo(5)).implies(body));
            return if choice == 8 {
                (formula, all)
            } else {
                (!formula, meaning(move |k| !all(k)))
            };
        }
        let ((a, p), (b, q)) = (self.formula(depth - 1), self.formula(depth - 1));
        match choice {
            4 => (a & b, meaning(move |k| p(k) && q(k))),
            5 => (a | b, meaning(move |k| p(k) || q(k))),
            6 => (a.iff(b), meaning(move |k| p(k) == q(k))),
            _ => (!a | (a & b), meaning(move |k| !p(k) || q(k))),
        }
    }
}

#[test]
fn constructors_keep_values_and_ranges() {
    for seed in 0..30_000 {
        let mut generator = Generator::new(seed);
        let (term, meaning) = generator.integer(1 + seed as u32 % 4);
        let expected = meaning(&[]);
        assert_eq!(generator.valuation().value(term), Some(expected), "seed {seed}: {term:?}");
        assert!(term.range().contains(expected), "seed {seed}: {term:?}");
        let (symbol, value) = generator.symbols[seed as usize % 5];
        let closer = Substitution::new([(symbol, Term::int(value))]).apply(term);
        assert_eq!(generator.valuation().value(closer), Some(expected), "seed {seed}: {term:?}");
    }
}

#[test]
fn formulas_and_their_negations_keep_their_truth() {
    for seed in 0..30_000 {
        let mut generator = Generator::new(seed);
        let (formula, meaning) = generator.formula(1 + seed as u32 % 4);
        let valuation = generator.valuation();
        assert_eq!(
            (valuation.holds(formula), valuation.holds(!formula)),
            (Some(meaning(&[])), Some(!meaning(&[]))),
            "seed {seed}: {formula:?}"
        );
    }
}

#[test]
fn numbers_too_large_to_fold_are_not_wrapped() {
    let large = Term::int(u64::MAX.into());
    let square = large * large;
    assert_eq!(square.as_int(), None);
    assert!(square.gt(large).is_true());
}

#[test]
fn bound_variables_are_never_captured() {
    let (array, j, k) = (Term::fresh(Range::ALL, 1), Term::variable(), Term::variable());
    let is_least =
        |index: Term| Term::forall(j, j.is_in(0, 3).implies(array.at(index).le(array.at(j))));
    let marks = Term::array(&[k], is_least(k).indicator());
    let all_least = Term::forall(j, j.is_in(0, 3).implies(marks.at(j).is_nonzero()));
    let rising = Valuation {
        arrays: [(array, Cells::by_rule(|indices| Some(indices[0])))].into_iter().collect(),
        ..Valuation::default()
    };
    assert_eq!(rising.holds(all_least), Some(false));
}
