//! Deep formulas over few variables and constants keep their whole truth tables.
//!
//! Their comparisons meet all the time, so bounds merge, parts absorb each other, and one formula is
//! built in many ways. Each is made of earlier ones, whose negations are then already remembered.

use super::{Comparison, Node, Range, Term, Valuation};

/// Each variable takes the values from 0 up to this, which lie around all the constants.
const SIDE: i128 = 8;
const FORMULAS_IN_A_POOL: usize = 120;

/// A formula, and its truth at each point: bit `x * SIDE + y`.
#[derive(Clone, Copy)]
struct Known {
    formula: Term,
    table: u64,
}

fn table(holds: impl Fn(i128, i128) -> bool) -> u64 {
    (0..SIDE * SIDE).filter(|point| holds(point / SIDE, point % SIDE)).map(|point| 1 << point).sum()
}

impl Known {
    fn at(self, x: i128, y: i128) -> bool {
        self.table >> (x * SIDE + y) & 1 == 1
    }
}

struct Pool {
    random: fastrand::Rng,
    x: Term,
    y: Term,
    known: Vec<Known>,
}

impl Pool {
    fn new(seed: u64) -> Pool {
        let y = Term::fresh(Range::new(0, SIDE - 1), 0);
        Pool { random: fastrand::Rng::with_seed(seed), x: Term::variable(), y, known: Vec::new() }
    }

    fn comparison(&mut self) -> Known {
        use Comparison::{AtLeast, AtMost, Equal, Unequal};
        let comparison = [AtMost, AtLeast, Equal, Unequal][self.random.usize(..4)];
        let (p, q) =
            [(1, 0), (1, 0), (1, 0), (1, 0), (0, 1), (1, -1), (2, 0)][self.random.usize(..7)];
        let bound = self.random.i128(1..6);
        Known {
            formula: (self.x * p + self.y * q - bound).compare(comparison),
            table: table(|x, y| comparison.holds(x * p + y * q, bound)),
        }
    }

    fn operand(&mut self) -> Known {
        match self.random.choice(&self.known) {
            Some(known) if known.formula.size() < 150 && self.random.u8(..3) > 0 => *known,
            _ => self.comparison(),
        }
    }

    fn compound(&mut self) -> Known {
        let [a, b, c] = [(); 3].map(|()| self.operand());
        let ([f, g, h], [s, t, u]) = ([a, b, c].map(|k| k.formula), [a, b, c].map(|k| k.table));
        let (x, value) = (self.x, self.random.i128(0..SIDE));
        let within = x.is_in(0, SIDE);
        let (formula, table) = match self.random.u8(..18) {
            0..=2 => (f & g, s & t),
            3..=5 => (f | g, s | t),
            6 | 7 => (!f, !s),
            8 => (Term::all([f, g, h]), s & t & u),
            9 => (Term::any([f, g, h]), s | t | u),
            10 => (Term::any_factored(vec![f & g, f & h, g & h]), s & t | s & u | t & u),
            11 => (f.iff(g), !(s ^ t)),
            12 => (f.ite(g, h), s & t | !s & u),
            13 => ((f.indicator() + g.indicator()).equals(h.indicator()), {
                table(|x, y| i32::from(a.at(x, y)) + i32::from(b.at(x, y)) == i32::from(c.at(x, y)))
            }),
            14 => (f.replace(x, Term::int(value)), table(|_, y| a.at(value, y))),
            15 => (Term::forall(x, within.implies(f)), table(|_, y| (0..SIDE).all(|x| a.at(x, y)))),
            16 => (Term::exists(x, within & f), table(|_, y| (0..SIDE).any(|x| a.at(x, y)))),
            _ => {
                let count = Term::sum(x, Term::int(0), self.y, f.indicator());
                (count.ge(2), table(|_, y| (0..y).filter(|x| a.at(*x, y)).count() >= 2))
            }
        };
        Known { formula, table }
    }

    fn evaluate(&self, formula: Term) -> u64 {
        table(|x, y| {
            let integers = [(self.x, x), (self.y, y)].into_iter().collect();
            Valuation { integers, ..Valuation::default() }.holds(formula).expect("a value")
        })
    }
}

#[test]
fn every_constructor_keeps_the_truth_table() {
    for seed in 0..200 {
        let mut pool = Pool::new(seed);
        for _ in 0..FORMULAS_IN_A_POOL {
            let known @ Known { formula, table } = pool.compound();
            assert_eq!(pool.evaluate(formula), table, "seed {seed}: {formula:?}");
            assert_eq!(pool.evaluate(!formula), !table, "seed {seed}: not {formula:?}");
            pool.known.push(known);
        }
    }
}

#[test]
fn a_comparison_that_is_some_negation_is_not_lost_in_a_disjunction() {
    let (x, y) = (Term::variable(), Term::variable());
    let is = |value: i128| x.equals(value);
    let small = is(2) | ((x.le(2) | (!is(3) & !is(4))) & x.le(1)) | (x.ge(3) & (is(3) | is(4)));
    let large = !small;
    assert!(matches!(*(!x.ge(5)).node(), Node::Compare(..)));
    let integers = [(x, 5), (y, 0)].into_iter().collect();
    let point = Valuation { integers, ..Valuation::default() };
    assert_eq!(point.holds(large & (y.is_nonzero() | x.ge(5))), Some(true));
}
