//! A set of runs in symbolic execution, and how two such sets join.

use crate::logic::Term;

#[derive(Clone)]
pub(super) struct Flow {
    /// The branches taken.
    pub path: Term,
    /// The checks and assumptions passed.
    pub passed: Term,
    pub values: Vec<Term>,
}

/// What both conjunctions say, and what is left of each.
fn factor(first: Term, second: Term) -> (Term, Term, Term) {
    let (first, second) = (first.conjuncts(), second.conjuncts());
    let (shared, only_first): (Vec<Term>, Vec<Term>) =
        first.iter().partition(|part| second.binary_search(part).is_ok());
    let only_second = second.into_iter().filter(|part| first.binary_search(part).is_err());
    (Term::all(shared), Term::all(only_first), Term::all(only_second))
}

impl Flow {
    pub fn condition(&self) -> Term {
        self.path & self.passed
    }

    /// No run may be on both paths.
    pub fn join(self, other: Flow) -> Flow {
        let (path, here, there) = factor(self.path, other.path);
        let (passed, passed_here, passed_there) = factor(self.passed, other.passed);
        // On the joined path, either remainder tells the two apart.
        let is_here = if here.size() <= there.size() { here } else { !there };
        Flow {
            path: path & (here | there),
            passed: Term::all([passed, is_here.implies(passed_here), is_here | passed_there]),
            values: self
                .values
                .iter()
                .zip(&other.values)
                .map(|(a, b)| if a == b { *a } else { is_here.ite(*a, *b) })
                .collect(),
        }
    }

    /// Joins a flow with the same values, or any one if there are `most` already.
    pub fn wait(self, others: &mut Vec<Flow>, most: usize) {
        if !self.path.is_false() && !self.passed.is_false() {
            let alike = others.iter().position(|other| other.values == self.values);
            match alike.or((others.len() >= most).then(|| others.len() - 1)) {
                Some(index) => others[index] = others[index].clone().join(self),
                None => others.push(self),
            }
        }
    }

    /// Joins this flow with the one that waits at `place`, if any does.
    pub fn arrive<K: Ord>(self, place: K, waiting: &mut std::collections::BTreeMap<K, Flow>) {
        if !self.path.is_false() && !self.passed.is_false() {
            let joined = match waiting.remove(&place) {
                Some(earlier) => earlier.join(self),
                None => self,
            };
            waiting.insert(place, joined);
        }
    }
}
