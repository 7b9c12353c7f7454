//! Terms as C or ACSL.

use super::scope::{Dialect, Scope};
use crate::logic::{Comparison, Division, Node, Term};
use crate::program::BitOp;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Binder,
    Choice,
    Implies,
    Or,
    And,
    Compare,
    Sum,
    Product,
    Unary,
}

impl Scope<'_> {
    pub fn text(&self, term: Term) -> String {
        Printer { scope: self, bound: Vec::new() }.at(term, Level::Binder)
    }
}

struct Printer<'a> {
    scope: &'a Scope<'a>,
    bound: Vec<(Term, String)>,
}

impl Printer<'_> {
    fn at(&mut self, term: Term, least: Level) -> String {
        let (text, level) = self.term(term);
        if level < least { format!("({text})") } else { text }
    }

    fn list(&mut self, terms: &[Term], separator: &str, least: Level) -> String {
        terms.iter().map(|term| self.at(*term, least)).collect::<Vec<_>>().join(separator)
    }

    fn term(&mut self, term: Term) -> (String, Level) {
        match &*term.node() {
            Node::Int(value) => (value.to_string(), Level::Unary),
            Node::Bool(holds) => (u8::from(*holds).to_string(), Level::Unary),
            Node::Symbol(symbol)
                if !self.scope.names.contains_key(&term)
                    && self.bound.iter().all(|bound| bound.0 != term) =>
            {
                (format!("{:?}", symbol.name), Level::Unary)
            }
            Node::Symbol(_) => {
                let bound = self.bound.iter().find(|bound| bound.0 == term);
                (bound.map_or(self.scope.name(term), |bound| &bound.1).to_string(), Level::Unary)
            }
            Node::Linear(parts, constant) => (self.sum(parts, *constant), Level::Sum),
            Node::Product(factors) => (self.list(factors, " * ", Level::Unary), Level::Product),
            Node::Divide(kind, dividend, divisor) => {
                (self.division(*kind, *dividend, *divisor), Level::Product)
            }
            Node::Wrap(ty, inner) => {
                (format!("({ty}){}", self.at(*inner, Level::Unary)), Level::Unary)
            }
            Node::Bits(op, operands) => {
                let sign = [(BitOp::And, " & "), (BitOp::Or, " | "), (BitOp::Xor, " ^ ")]
                    .iter()
                    .find(|sign| sign.0 == *op);
                (self.list(operands, sign.map_or("", |sign| sign.1), Level::Unary), Level::Implies)
            }
            Node::Ite(condition, then, otherwise) => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|part| self.at(*part, Level::Or));
                (format!("{condition} ? {then} : {otherwise}"), Level::Choice)
            }
            Node::Select(array, indices) => (self.read(*array, indices), Level::Unary),
            &Node::Compare(comparison, base, bound) => {
                (self.comparison(comparison, base, bound), Level::Compare)
            }
            Node::And(parts) => (self.list(parts, " && ", Level::Compare), Level::And),
            Node::Or(parts) => (self.list(parts, " || ", Level::Compare), Level::Or),
            Node::Forall(body) => (
                self.binder(*body, |printer, name, variable, body| {
                    let (guards, claims): (Vec<Term>, Vec<Term>) =
                        body.disjuncts().into_iter().partition(|part| is_bound_on(variable, *part));
                    let guard = (!guards.is_empty()).then(|| {
                        format!(
                            "{} ==> ",
                            printer.range(variable, (!Term::any(guards)).conjuncts())
                        )
                    });
                    format!(
                        "\\forall integer {name}; {}{}",
                        guard.unwrap_or_default(),
                        printer.at(Term::any(claims), Level::Or)
                    )
                }),
                Level::Binder,
            ),
            Node::Exists(body) => (
                self.binder(*body, |printer, name, _, body| {
                    format!("\\exists integer {name}; {}", printer.at(body, Level::Or))
                }),
                Level::Binder,
            ),
            Node::Sum(summand, from, to) => {
                let ends = self.list(&[*from, *to - 1], ", ", Level::Choice);
                (
                    self.binder(*summand, |printer, name, _, body| {
                        format!(
                            "\\sum({ends}, \\lambda integer {name}; {})",
                            printer.at(body, Level::Choice)
                        )
                    }),
                    Level::Unary,
                )
            }
            Node::Store(array, indices, value) => (
                format!(
                    "{{{} \\with [{}] = {}}}",
                    self.at(*array, Level::Unary),
                    self.list(indices, "][", Level::Choice),
                    self.at(*value, Level::Choice)
                ),
                Level::Unary,
            ),
            Node::Lambda(..) => (
                self.binder(term, |printer, name, _, body| {
                    format!("\\lambda integer {name}; {}", printer.at(body, Level::Choice))
                }),
                Level::Binder,
            ),
        }
    }

    fn binder(
        &mut self,
        lambda: Term,
        print: impl FnOnce(&mut Self, &str, Term, Term) -> String,
    ) -> String {
        let (variables, body) = lambda.open();
        let mut names = ["k", "j", "m", "q"]
            .map(String::from)
            .into_iter()
            .chain((1..).map(|number| format!("k{number}")));
        let declared =
            |name: &String| self.scope.system.slots.iter().any(|slot| slot.name == *name);
        let name = names
            .find(|name| !declared(name) && self.bound.iter().all(|bound| bound.1 != *name))
            .unwrap_or_default();
        self.bound.push((variables[0], name.clone()));
        let text = print(self, &name, variables[0], body);
        self.bound.pop();
        text
    }

    /// Bounds on a variable, chained as `0 <= k < n` if there is one on each side.
    fn range(&mut self, variable: Term, bounds: Vec<Term>) -> String {
        let side = |wanted: Comparison| {
            bounds.iter().find_map(|bound| {
                let Node::Compare(comparison, base, limit) = *bound.node() else { return None };
                let is_negated = base.linear().coefficient(variable) < 0;
                base.solve_for(variable, Term::int(limit)).filter(|_| {
                    wanted == if is_negated { comparison.mirrored() } else { comparison }
                })
            })
        };
        let (Some(low), Some(high), 2) =
            (side(Comparison::AtLeast), side(Comparison::AtMost), bounds.len())
        else {
            return self.at(Term::all(bounds), Level::And);
        };
        let (sign, high) = if high.linear().constant < 0 || high.as_int().is_some() {
            ("<", high + 1)
        } else {
            ("<=", high)
        };
        format!(
            "{} <= {} {sign} {}",
            self.at(low, Level::Sum),
            self.at(variable, Level::Sum),
            self.at(high, Level::Sum)
        )
    }

    fn read(&mut self, array: Term, indices: &[Term]) -> String {
        let (name, subscripts) = (
            self.at(array, Level::Unary),
            format!("[{}]", self.list(indices, "][", Level::Choice)),
        );
        if self.scope.dialect == Dialect::Acsl && name.contains("[]") {
            name.replacen("[]", &subscripts, 1)
        } else {
            format!("{name}{subscripts}")
        }
    }

    fn division(&mut self, kind: Division, dividend: Term, divisor: Term) -> String {
        let (a, b) = (self.at(dividend, Level::Unary), self.at(divisor, Level::Unary));
        match kind {
            // An invariant is only read, and nearly always of values that are not negative.
            Division::Floor
                if !dividend.range().at_least(0) && self.scope.dialect == Dialect::Annotation =>
            {
                format!("({a} - ({a} % {b} + {b}) % {b}) / {b}")
            }
            Division::Modulo
                if !dividend.range().at_least(0) && self.scope.dialect == Dialect::Annotation =>
            {
                format!("({a} % {b} + {b}) % {b}")
            }
            Division::Quotient | Division::Floor => format!("{a} / {b}"),
            Division::Remainder | Division::Modulo => format!("{a} % {b}"),
        }
    }

    fn sum(&mut self, parts: &[(Term, i128)], constant: i128) -> String {
        let mut summands: Vec<(bool, String)> = Vec::new();
        for &(atom, factor) in parts {
            let text = if factor.abs() == 1 {
                self.at(atom, Level::Product)
            } else {
                format!("{} * {}", factor.abs(), self.at(atom, Level::Unary))
            };
            summands.push((factor < 0, text));
        }
        summands.sort_by_key(|summand| summand.0);
        if constant != 0 || summands.is_empty() {
            let leads = constant > 0 && summands.first().is_some_and(|first| first.0);
            summands.insert(
                if leads { 0 } else { summands.len() },
                (constant < 0, constant.abs().to_string()),
            );
        }
        let mut text = if summands[0].0 { "-" } else { "" }.to_string() + &summands[0].1;
        for (negative, summand) in &summands[1..] {
            text = format!("{text} {} {summand}", if *negative { '-' } else { '+' });
        }
        text
    }

    /// Puts each part on the side where it is positive, and prefers `<` to `<= … - 1`.
    fn comparison(&mut self, comparison: Comparison, base: Term, bound: i128) -> String {
        let mut parts = base.linear().parts;
        let is_subject = |printer: &Self, atom: Term| {
            printer.bound.last().is_some_and(|bound| bound.0 == atom)
                || printer.scope.system.cuts[printer.scope.cut].modified.contains(&atom)
        };
        let subject = parts
            .iter()
            .find(|part| part.0.reads_arrays())
            .or(parts.iter().rfind(|part| is_subject(self, part.0)));
        let sign = subject.map_or(1, |part| part.1.signum());
        parts.iter_mut().for_each(|part| part.1 *= sign);
        let (comparison, bound) =
            (if sign < 0 { comparison.mirrored() } else { comparison }, bound * sign);
        let (left, mut right): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.1 > 0);
        right.iter_mut().for_each(|part| part.1 = -part.1);
        let (sign, bound) = match comparison {
            Comparison::AtMost if bound < 0 => ("<", bound + 1),
            Comparison::AtLeast if bound == 1 || (bound > 0 && !right.is_empty()) => {
                (">", bound - 1)
            }
            Comparison::AtMost => ("<=", bound),
            Comparison::AtLeast => (">=", bound),
            Comparison::Equal => ("==", bound),
            Comparison::Unequal => ("!=", bound),
        };
        format!("{} {sign} {}", self.sum(&left, 0), self.sum(&right, bound))
    }
}

fn is_bound_on(variable: Term, formula: Term) -> bool {
    matches!(*formula.node(), Node::Compare(Comparison::AtMost | Comparison::AtLeast, base, _) if !base.reads_arrays() && base.mentions(variable))
}
