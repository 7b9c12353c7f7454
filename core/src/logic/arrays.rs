//! Arrays as total functions: lambdas, writes, and reads that see through both.

use super::term::with_table;
use super::{Name, Node, Range, Substitution, Term};

impl Term {
    /// Binds the symbols `variables` in `body`.
    pub(super) fn bind(variables: &[Term], body: Term) -> Term {
        let levels = body.height()..;
        let bound: Vec<Term> = levels
            .zip(variables)
            .map(|(level, _)| Term::symbol(Name::Bound(level), Range::ALL, 0))
            .collect();
        let closed =
            Substitution::new(variables.iter().copied().zip(bound.iter().copied())).apply(body);
        // Rebuilding can simplify a lambda away, and the levels must follow the final height.
        if closed.height() != body.height() {
            let reopened =
                Substitution::new(bound.into_iter().zip(variables.iter().copied())).apply(closed);
            return Term::bind(variables, reopened);
        }
        Term::intern(Node::Lambda(bound.into(), closed))
    }

    /// New variables for this array's indices, and its element there.
    pub fn open(self) -> (Vec<Term>, Term) {
        let variables: Vec<Term> = (0..self.dimensions()).map(|_| Term::variable()).collect();
        let body = self.select(&variables);
        (variables, body)
    }

    pub(super) fn negated_body(self) -> Term {
        let Node::Lambda(variables, body) = &*self.node() else {
            unreachable!("a quantifier holds a lambda")
        };
        Term::intern(Node::Lambda(variables.clone(), !*body))
    }

    /// The array whose element at `variables` is `element`.
    pub fn array(variables: &[Term], element: Term) -> Term {
        match &*element.node() {
            Node::Select(array, indices) if **indices == *variables => *array,
            _ => Term::bind(variables, element),
        }
    }

    pub fn store(self, indices: &[Term], value: Term) -> Term {
        match &*self.node() {
            Node::Store(inner, written, _) if **written == *indices => inner.store(indices, value),
            _ => Term::intern(Node::Store(self, indices.into(), value)),
        }
    }

    pub fn at(self, index: impl Into<Term>) -> Term {
        self.select(&[index.into()])
    }

    pub fn select(self, indices: &[Term]) -> Term {
        let mut array = self;
        // A long run of writes to other cells is passed without recursion or caching.
        while let Node::Store(inner, written, _) = &*array.node()
            && same_cell(written, indices).is_false()
        {
            array = *inner;
        }
        let node = array.node();
        if let Node::Symbol(_) = *node {
            return Term::intern(Node::Select(array, indices.into()));
        }
        let key = (array, indices.into());
        if let Some(known) = with_table(|table| table.reads.get(&key).copied()) {
            return known;
        }
        let element = match &*node {
            Node::Store(inner, written, value) => match same_cell(written, indices) {
                same if same.is_true() => *value,
                same => same.ite(*value, inner.select(indices)),
            },
            Node::Ite(condition, then, otherwise) => {
                condition.ite(then.select(indices), otherwise.select(indices))
            }
            Node::Lambda(variables, body) => {
                Substitution::new(variables.iter().copied().zip(indices.iter().copied()))
                    .apply(*body)
            }
            other => unreachable!("read a term that is no array: {other:?}"),
        };
        with_table(|table| table.reads.insert(key, element));
        element
    }

    /// The indices of the cells that this array has written over another.
    pub fn written_cells(self) -> Vec<Vec<Term>> {
        match &*self.node() {
            _ if self.size() > 600 => Vec::new(),
            Node::Store(inner, indices, _) => {
                [vec![indices.to_vec()], inner.written_cells()].concat()
            }
            Node::Ite(_, then, otherwise) if self.dimensions() > 0 => {
                [then.written_cells(), otherwise.written_cells()].concat()
            }
            _ => Vec::new(),
        }
    }

    /// Whether this array is `base`, or may be that with some cells written.
    pub fn is_written_over(self, base: Term) -> bool {
        match *self.node() {
            Node::Store(inner, ..) => inner.is_written_over(base),
            Node::Ite(_, then, otherwise) => {
                then.is_written_over(base) || otherwise.is_written_over(base)
            }
            _ => self == base,
        }
    }

    /// The array without `position` along one dimension: what follows it moves down by one.
    pub fn without(self, dimension: usize, position: Term) -> Term {
        let (variables, element) = self.open();
        let mut next = variables.clone();
        next[dimension] = next[dimension] + 1;
        Term::array(&variables, variables[dimension].lt(position).ite(element, self.select(&next)))
    }

    /// Whether two integers, or two arrays at every index, are equal.
    pub fn same_as(self, other: Term) -> Term {
        if self == other || self.dimensions() == 0 {
            return if self == other { Term::truth(true) } else { self.equals(other) };
        }
        let (variables, element) = self.open();
        let equal = element.equals(other.select(&variables));
        variables.iter().rev().fold(equal, |body, variable| Term::forall(*variable, body))
    }
}

fn same_cell(first: &[Term], second: &[Term]) -> Term {
    if let ([a], [b]) = (first, second)
        && let (Some(a), Some(b)) = (a.as_int(), b.as_int())
    {
        return Term::truth(a == b);
    }
    Term::all(first.iter().zip(second).map(|(a, b)| a.equals(*b)))
}
