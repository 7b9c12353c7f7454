//! Terms as C or ACSL.

use super::scope::{Dialect, Scope};
use crate::logic::{Comparison, Division, Node, Term};
use crate::program::BitOp;
use crate::program::float::Format;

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
        Printer { scope: self, bound: None }.at(term, Level::Binder)
    }

    /// The formula as it can stand beside `&&`.
    pub fn conjunct(&self, formula: Term) -> String {
        Printer { scope: self, bound: None }.at(formula, Level::And)
    }
}

struct Printer<'a> {
    scope: &'a Scope<'a>,
    /// The variable of the innermost binder.
    bound: Option<Term>,
}

impl Printer<'_> {
    fn at(&self, term: Term, least: Level) -> String {
        let (text, level) = self.term(term);
        if level < least { format!("({text})") } else { text }
    }

    fn list(&self, terms: &[Term], separator: &str, least: Level) -> String {
        terms.iter().map(|term| self.at(*term, least)).collect::<Vec<_>>().join(separator)
    }

    fn term(&self, term: Term) -> (String, Level) {
        match &*term.node() {
            Node::Int(value) => (value.to_string(), Level::Unary),
            Node::Bool(holds) => (u8::from(*holds).to_string(), Level::Unary),
            Node::Symbol(symbol) => {
                let name = self.scope.names.get(&term).cloned();
                (name.unwrap_or_else(|| format!("{:?}", symbol.name)), Level::Unary)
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
                let sign = match op {
                    BitOp::And => " & ",
                    BitOp::Or => " | ",
                    BitOp::Xor => " ^ ",
                };
                (self.list(operands, sign, Level::Unary), Level::Implies)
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
            Node::Forall(body) => (self.under(*body, Printer::universal), Level::Binder),
            Node::Exists(body) => (self.binder("\\exists", *body, Level::Or), Level::Binder),
            Node::Lambda(..) => (self.binder("\\lambda", term, Level::Choice), Level::Binder),
            Node::Sum(summand, from, to) => {
                let ends = self.list(&[*from, *to - 1], ", ", Level::Choice);
                (format!("\\sum({ends}, {})", self.at(*summand, Level::Binder)), Level::Unary)
            }
            Node::Store(array, indices, value) => {
                let (array, value) =
                    (self.at(*array, Level::Unary), self.at(*value, Level::Choice));
                let indices = self.list(indices, "][", Level::Choice);
                (format!("{{{array} \\with [{indices}] = {value}}}"), Level::Unary)
            }
        }
    }

    /// Prints with the lambda's variable in scope. `print` is given that variable and the body.
    fn under(&self, lambda: Term, print: impl FnOnce(&Printer, Term, Term) -> String) -> String {
        let (variables, body) = lambda.open();
        let scope = self.scope.with_variable(variables[0]);
        print(&Printer { scope: &scope, bound: Some(variables[0]) }, variables[0], body)
    }

    fn binder(&self, keyword: &str, lambda: Term, least: Level) -> String {
        self.under(lambda, |inner, variable, body| {
            format!("{keyword} integer {}; {}", inner.scope.name(variable), inner.at(body, least))
        })
    }

    fn universal(inner: &Printer, variable: Term, body: Term) -> String {
        let (guards, claims): (Vec<Term>, Vec<Term>) =
            body.disjuncts().into_iter().partition(|part| is_bound_on(variable, *part));
        let guard = match !Term::any(guards) {
            guard if guard.is_true() => String::new(),
            guard => format!("{} ==> ", inner.range(variable, guard.conjuncts())),
        };
        let (name, claim) = (inner.scope.name(variable), inner.at(Term::any(claims), Level::Or));
        format!("\\forall integer {name}; {guard}{claim}")
    }

    /// Bounds on a variable, chained as `0 <= k < n` if there is one on each side.
    fn range(&self, variable: Term, bounds: Vec<Term>) -> String {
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

    fn read(&self, array: Term, indices: &[Term]) -> String {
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

    fn division(&self, kind: Division, dividend: Term, divisor: Term) -> String {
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

    fn sum(&self, parts: &[(Term, i128)], constant: i128) -> String {
        let mut summands: Vec<(bool, String)> = Vec::new();
        for &(atom, factor) in parts {
            let text = if factor.abs() == 1 {
                self.at(atom, Level::Product)
            } else {
                format!("{} * {}", factor.abs(), self.at(atom, Level::Unary))
            };
            summands.push((factor < 0, text));
        }
        summands.sort_by_key(|(is_negative, _)| *is_negative);
        if constant != 0 || summands.is_empty() {
            let leads =
                constant > 0 && summands.first().is_some_and(|(is_negative, _)| *is_negative);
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
    fn comparison(&self, comparison: Comparison, base: Term, bound: i128) -> String {
        let mut parts = base.linear().parts;
        let moves = |atom: &Term| {
            self.bound == Some(*atom)
                || self.scope.system.cuts[self.scope.cut].modified.contains(atom)
        };
        let subject = (parts.iter().find(|(atom, _)| atom.reads_arrays()))
            .or(parts.iter().rfind(|(atom, _)| moves(atom)))
            .or(parts.iter().rfind(|(atom, _)| self.scope.system.changes(*atom)));
        let sign = subject.map_or(1, |(_, factor)| factor.signum());
        parts.iter_mut().for_each(|(_, factor)| *factor *= sign);
        let (comparison, bound) =
            (if sign < 0 { comparison.mirrored() } else { comparison }, bound * sign);
        let (left, mut right): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|(_, factor)| *factor > 0);
        right.iter_mut().for_each(|(_, factor)| *factor = -*factor);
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
        if let ([(only, 1)], []) = (&left[..], &right[..])
            && let Some(format) = self.float_format(*only)
        {
            return format!("{} {sign} {:?}", self.sum(&left, 0), format.shown(bound));
        }
        format!("{} {sign} {}", self.sum(&left, 0), self.sum(&right, bound))
    }

    fn float_format(&self, atom: Term) -> Option<Format> {
        let symbol = if let Node::Select(array, _) = *atom.node() { array } else { atom };
        Format::of(self.scope.system.slots.find(symbol)?.ty)
    }
}

fn is_bound_on(variable: Term, formula: Term) -> bool {
    matches!(*formula.node(), Node::Compare(Comparison::AtMost | Comparison::AtLeast, base, _) if !base.reads_arrays() && base.mentions(variable))
}
