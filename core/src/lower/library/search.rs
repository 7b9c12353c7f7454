//! The one loop on which the string functions are built, and its summary without a loop.

use super::{Library, Model};
use crate::contract::shape::Doubt;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{
    ONE, TRUE, ZERO, add, all, and, choose, constant, eq, implies, int, le, lt, not, or, select,
    sub,
};
use crate::lower::memory::pointer::{Pointer, Target};
use crate::program::{Exit, Expr, Op, Origin, Quantifier, Role, SEARCH, VarId};

/// A search of at most this many characters, which are known to be there, needs no loop.
const LONGEST_UNROLLED: i128 = 32;

/// A search for the first index, below a limit, at which a condition holds.
pub struct Search<'s> {
    /// The texts that are read at that index, each with the argument that it stems from.
    pub texts: &'s [(usize, Pointer)],
    pub limit: Option<Expr>,
    /// Everything that the condition reads has been checked already.
    pub is_checked: bool,
}

impl Search<'_> {
    /// Whether `index` is below the limit.
    pub fn goes_on(&self, index: Expr) -> Expr {
        self.limit.clone().map_or(TRUE, |limit| lt(index, limit))
    }

    fn unchecked_texts(&self) -> &[(usize, Pointer)] {
        if self.is_checked { &[] } else { self.texts }
    }

    fn capped(&self, index: Expr) -> Expr {
        match &self.limit {
            Some(limit) => fold::min(index, limit.clone()),
            None => index,
        }
    }
}

impl Library<'_, '_> {
    /// The first index at which `stops` holds, or else the limit. It offers a proof a summary with
    /// no loop. Either way the search ends at the end of a text, and that is a failure.
    pub fn search(
        &mut self,
        model: &Model,
        search: &Search,
        stops: &dyn Fn(&mut Self, Expr) -> Expr,
    ) -> Expr {
        let name = format!("{}()", self.unit.function_name(model.id));
        let var = self.memory.code.var(name, None, Role::Hidden);
        let index = Expr::Var(var);
        self.check_texts(model, search, ZERO);
        let mut texts: Vec<&Pointer> = search.texts.iter().map(|(_, text)| text).collect();
        // A search that needs no ends of runs can go through the bytes of any type.
        texts.retain(|text| !search.is_checked || !self.is_legible(model, text));
        let is_lost = fold::any(texts.into_iter().map(|text| self.is_lost(model, text)));
        self.only_if(is_lost.clone(), |this| {
            let any = this
                .memory
                .code
                .approximate(Some(this.memory.size_type()), "text that is not tracked");
            this.memory.code.emit_hidden(Op::Assign(var, search.capped(any)));
        });
        self.only_if(not(is_lost), |this| this.search_tracked(search, var, stops));
        self.check_texts(model, search, index.clone());
        self.beyond_doubt(search, index)
    }

    /// Leaves the index in `var`.
    fn search_tracked(
        &mut self,
        search: &Search,
        var: VarId,
        stops: &dyn Fn(&mut Self, Expr) -> Expr,
    ) {
        let limit = search.limit.as_ref().and_then(constant).filter(|_| search.is_checked);
        if let Some(limit) = limit.filter(|limit| (0..=LONGEST_UNROLLED).contains(limit)) {
            let mut arms: Vec<_> = (0..limit).map(|k| (stops(self, int(k)), int(k))).collect();
            arms.push((TRUE, int(limit)));
            return self.memory.code.emit_hidden(Op::Assign(var, select(arms)));
        }
        let index = Expr::Var(var);
        let goes_on = all([
            search.goes_on(index.clone()),
            self.has_room(search, index.clone()),
            not(stops(self, index.clone())),
        ]);
        let [summary, body, head, step, end] = [(); 5].map(|()| self.memory.code.block());
        self.memory.code.exit(Exit::Call { summary, body }, body);
        self.memory.code.emit_hidden(Op::Assign(var, ZERO));
        self.memory.code.enter(head);
        self.memory.code.branch(None, goes_on.clone(), step, end);
        self.memory.code.emit_hidden(Op::Assign(var, add(index.clone(), ONE)));
        self.memory.code.exit(Exit::Goto(head), summary);
        self.memory.code.emit_hidden(Op::Input(var, Origin::Approximation(SEARCH.to_owned())));
        self.assume_passed(search, index.clone(), stops);
        self.memory.code.assume(not(goes_on));
        self.memory.code.enter(end);
    }

    /// Assumes that the search goes on at each index before this one.
    fn assume_passed(
        &mut self,
        search: &Search,
        index: Expr,
        stops: &dyn Fn(&mut Self, Expr) -> Expr,
    ) {
        self.memory.code.assume(le(ZERO, index.clone()));
        let before = sub(index.clone(), ONE);
        let was_inside = and(search.goes_on(before.clone()), self.has_room(search, before));
        self.memory.code.assume(or(eq(index.clone(), ZERO), was_inside));
        // Over the first text's own indices, a solver finds the instances that it needs.
        let first = search.unchecked_texts().first().map(|(_, text)| text.usable());
        let start = match first.as_deref() {
            Some([only]) => only.position.offset(),
            _ => ZERO,
        };
        let earlier = self.memory.code.bound("k");
        let passed = not(stops(self, sub(Expr::Var(earlier), start.clone())));
        let end = add(start.clone(), index);
        self.memory.code.assume(fold::ranged(Quantifier::All, earlier, start, end, passed));
    }

    fn check_texts(&mut self, model: &Model, search: &Search, index: Expr) {
        for (argument, text) in search.unchecked_texts() {
            let pointer = self.past(model, text, index.clone());
            self.check_read(model, *argument, &pointer, search.goes_on(index.clone()));
        }
    }

    /// Whether `index` is before the end of each text's run.
    fn has_room(&self, search: &Search, index: Expr) -> Expr {
        let cases = search.unchecked_texts().iter().flat_map(|(_, text)| text.usable());
        all(cases.filter_map(|case| {
            let extent = self.memory.nodes.extent(case.target.node()?, &case.position);
            Some(implies(case.when, lt(add(case.position.offset(), index.clone()), extent)))
        }))
    }

    /// A text whose length is in doubt may go on past its end, and so may the search.
    fn beyond_doubt(&mut self, search: &Search, index: Expr) -> Expr {
        let nodes =
            search.texts.iter().flat_map(|(_, text)| text.targets()).filter_map(Target::node);
        let mut shapes = nodes.filter_map(|node| self.memory.nodes[node].shape.as_ref());
        if search.is_checked || !shapes.any(|shape| shape.doubt == Doubt::All) {
            return index;
        }
        let further = add(
            index.clone(),
            self.memory
                .code
                .approximate(Some(self.memory.size_type()), "text beyond a guessed length"),
        );
        let further = search.capped(further);
        let is_settled =
            implies(search.goes_on(index.clone()), self.has_room(search, index.clone()));
        self.memory.code.pin(choose(is_settled, index, further))
    }
}
