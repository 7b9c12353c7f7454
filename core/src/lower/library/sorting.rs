//! `qsort` and `bsearch`, and the calls that they make of the program's comparison.

use super::{Library, Model};
use crate::lower::c::Call;
use crate::lower::emit::builder::{Cell, Sweep};
use crate::lower::emit::fold::{self, ONE, ZERO, add, between, choose, div, int, lt, mul, sub};
use crate::lower::memory::access::in_branches;
use crate::lower::memory::nodes::NodeId;
use crate::lower::memory::pointer::{Case, Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{Array, BlockId, Expr, IntType, Origin};

const ORDER: &str = "the order that `qsort` gives";

/// Any number of calls of a function of the program. The blocks `start` and `ready` are left open.
pub struct Callback<'a> {
    pub callee: Pointer,
    pub call: Call<'a>,
    /// Where the calls begin.
    pub start: BlockId,
    /// The values of any one call are worked out from the first of these blocks to the second.
    pub checked: BlockId,
    pub ready: BlockId,
    /// Where the model goes on after all the calls.
    pub after: BlockId,
}

/// The array that a call is given.
struct Elements {
    first: Pointer,
    count: Expr,
    size: Expr,
}

impl<'a> Library<'_, 'a> {
    pub fn sorting_call(&mut self, model: &Model<'_, 'a>) -> Value {
        let array = usize::from(model.name == "bsearch");
        let (first, count, size) =
            (model.pointer(array), model.int(array + 1), model.int(array + 2));
        let elements = Elements { first, count, size };
        if model.name == "bsearch" {
            Value::Pointer(self.search_sorted(model, &elements))
        } else {
            self.sort(model, &elements);
            Value::Opaque
        }
    }

    fn sort(&mut self, model: &Model<'_, 'a>, elements: &Elements) {
        let Elements { first, count, size } = elements;
        self.check_write(model, 0, first, mul(count.clone(), size.clone()));
        let [sorts, end] = [(); 2].map(|()| self.memory.code.block());
        self.memory.code.branch(None, lt(ONE, count.clone()), sorts, end);
        self.compare_repeatedly(model, 3, |this| {
            // All but the first comparison see an array that is partly sorted.
            let is_later = this.memory.code.is_unusual();
            this.only_if(is_later, |this| this.permute_all(model, elements));
            // Every sort compares each element with some other one.
            let origin = || Origin::Choice("the elements that qsort() compares".to_owned());
            let left = this.number_between(ZERO, sub(count.clone(), int(2)), origin());
            let right =
                this.number_between(add(left.clone(), ONE), sub(count.clone(), ONE), origin());
            let pair = [left, right].map(|usual| this.usual_element(model, elements, usual));
            pair.into_iter().chain(model.values.get(4).cloned()).collect()
        });
        self.permute_all(model, elements);
        self.memory.spoil_errno();
        self.memory.code.enter(end);
    }

    /// `bsearch`.
    fn search_sorted(&mut self, model: &Model<'_, 'a>, elements: &Elements) -> Pointer {
        let Elements { first, count, size } = elements;
        self.check_read(model, 1, first, mul(count.clone(), size.clone()));
        let [searches, end] = [(); 2].map(|()| self.memory.code.block());
        self.memory.code.branch(None, lt(ZERO, count.clone()), searches, end);
        self.compare_repeatedly(model, 4, |this| {
            let middle = this.usual_element(model, elements, div(count.clone(), int(2)));
            vec![model.values[0].clone(), middle]
        });
        self.memory.code.enter(end);
        let index = self.at_most(sub(count.clone(), ONE), &model.cause());
        // Nothing is known of the key, so a counterexample may not rest on finding it or not.
        let is_found = self.memory.code.approximate(Some(IntType::BOOL), &model.cause());
        let is_found = self.memory.code.pin(fold::and(lt(ZERO, count.clone()), is_found));
        self.element(model, elements, index).or_null(is_found)
    }

    /// Leaves room for the calls of the argument `comparison`, with the values of any one of them.
    fn compare_repeatedly(
        &mut self,
        model: &Model<'_, 'a>,
        comparison: usize,
        values: impl FnOnce(&mut Self) -> Vec<Value>,
    ) {
        let start = self.memory.code.current;
        let [checked, after] = [(); 2].map(|()| self.memory.code.block());
        self.memory.code.current = checked;
        let values = values(self);
        let ready = std::mem::replace(&mut self.memory.code.current, after);
        // The call's own arguments lend their places in the source.
        let call =
            Call { arguments: &model.call.arguments[..values.len()], values, ..model.call.clone() };
        let callee = model.pointer(comparison);
        self.callbacks.push(Callback { callee, call, start, checked, ready, after });
    }

    /// The address of any element, and usually of this one.
    fn usual_element(&mut self, model: &Model, elements: &Elements, usual: Expr) -> Value {
        let any = self.at_most(sub(elements.count.clone(), ONE), "which elements are compared");
        let index = self.usually(usual, any);
        let index = self.memory.code.pin(index);
        Value::Pointer(self.element(model, elements, index))
    }

    /// The run whose values are the elements, if they have its size.
    fn run_of_elements(&self, elements: &Elements, case: &Case) -> Option<NodeId> {
        let Target::Node(node) = case.target else { return None };
        (self.unit.size_of(&self.memory.nodes[node].ty).map(int)? == elements.size).then_some(node)
    }

    fn element(&mut self, model: &Model, elements: &Elements, index: Expr) -> Pointer {
        let mut cases = Vec::new();
        for case in elements.first.usable() {
            let (ty, distance) = match self.run_of_elements(elements, &case) {
                Some(node) => (self.memory.nodes[node].ty.clone(), index.clone()),
                None => (model.unit.clone(), mul(index.clone(), elements.size.clone())),
            };
            cases.extend(
                self.memory.advance(Pointer { cases: vec![case] }, distance, &ty, model.span).cases,
            );
        }
        Pointer { cases }
    }

    fn permute_all(&mut self, model: &Model, elements: &Elements) {
        let permute = |this: &mut Self, case| this.permute(model, elements, case);
        in_branches(self, |this| &mut this.memory.code, elements.first.usable(), permute);
    }

    /// Gives each element the old value of one of them.
    fn permute(&mut self, model: &Model, elements: &Elements, case: Case) {
        let run =
            self.run_of_elements(elements, &case).filter(|&node| !self.memory.is_in_union(node));
        let Some((node, length)) =
            run.and_then(|node| Some((node, self.memory.nodes[node].dimension?)))
        else {
            let bytes = mul(elements.count.clone(), elements.size.clone());
            self.memory.escape(self.memory.nodes.reach(vec![case.target]));
            return self.write_characters(
                model,
                &Pointer { cases: vec![case] },
                bytes,
                &Source::approximation(ORDER),
            );
        };
        let (name, lengths) = ("order".to_owned(), vec![length]);
        let order = Array { name, element: None, lengths, old_of: None, is_text: false };
        let order = Cell::Array(self.memory.code.array(order));
        self.memory.code.input_cell(order, Origin::Approximation(ORDER.to_owned()));
        let first = self.memory.pin_position(case.position);
        let is_element =
            |index| between(first.offset(), index, add(first.offset(), elements.count.clone()));
        let var = self.memory.code.bound("k");
        let (index, old) = (Expr::Var(var), order.read(vec![Expr::Var(var)]));
        let source = first.with_offset(choose(is_element(old.clone()), old, first.offset()));
        let sweep = Sweep { vars: vec![var], guard: is_element(index.clone()) };
        self.memory.write_tree(
            node,
            &first.with_offset(index),
            &sweep,
            &Source::Copy(node, source),
        );
    }
}
