//! Models a call by the callee's contract.
//!
//! A callee is proved for inputs that do not overlap and have its guessed lengths. Its contract
//! stands in for its body only at a call that is shown to meet those conditions too.

use std::collections::BTreeSet;

use super::bounds::Access;
use super::builder::Sweep;
use super::call::{Call, targets_of};
use super::contract::{Permission, behaviors};
use super::fold::{self, ONE, TRUE, ZERO, all, and, int, not, or};
use super::function::parameters;
use super::inputs::{Inputs, Length};
use super::logic::Moment;
use super::lowerer::{Lowerer, Mode, push_new, unsupported};
use super::memory::{Contents, Key, NodeId, Position, Writable};
use super::path::{Hop, Path, Root};
use super::pointer::{Target, Value};
use super::tree::Source;
use super::{Result, UsedContract};
use crate::program::{CheckId, CheckKind, Exit, Expr};
use crate::syntax::LocalId;

impl<'a> Lowerer<'a> {
    /// Offers both the contract and the body of the current callee, or else only its body.
    pub fn call_by_contract_or_body(&mut self, call: &Call<'a>) -> Result<()> {
        let Some(conditions) = self.unwritten_conditions(call)? else { return self.body() };
        let (summary, body, end) = (self.code.block(), self.code.block(), self.code.block());
        // Where the conditions fail, the callee's proof says nothing, and its checks are open
        // again.
        let check = if conditions == TRUE { None } else { self.declare_unwritten(call) };
        self.code.exit(Exit::Call { summary, body }, body);
        let (start, had_unknown_writes) = (self.pass.touches.len(), self.pass.has_unknown_writes);
        self.pass.has_unknown_writes = false;
        self.in_mode(Mode::Merge(check), Self::body)?;
        let is_tracked = !self.pass.has_unknown_writes;
        self.pass.has_unknown_writes |= had_unknown_writes;
        let depth = self.frames.len();
        let mut written: BTreeSet<NodeId> =
            self.pass.touches[start..].iter().filter_map(|touch| touch.written()).collect();
        written.retain(|&node| self.memory.object(node).frame < depth);
        self.code.exit(Exit::Goto(end), summary);
        self.enforce(check, conditions);
        let (result, cause) = (self.result(), self.contract_cause());
        self.set_lengths(result);
        self.start_afresh(Some(written.clone()));
        let permissions =
            if is_tracked { self.permissions().unwrap_or_default() } else { Vec::new() };
        let own = self.memory.subtree(result);
        written.retain(|node| !own.contains(node));
        self.write_permitted(&written, &permissions, |this, leaf, position, sweep| {
            this.scramble(leaf, position, sweep, &cause)
        });
        for leaf in own {
            let (position, sweep) = self.everywhere(leaf);
            self.scramble(leaf, &position, &sweep, &cause);
        }
        self.assume_postconditions(true);
        self.code.enter(end);
        self.note(format!("`{}` passes its own checks", self.frame().function.name));
        Ok(())
    }

    /// Marks the state that `\old` means in the summary, in which only `changes` change.
    fn start_afresh(&mut self, changes: Option<BTreeSet<NodeId>>) {
        let state = self.mark_state();
        self.state_mut(state).changes = changes;
        self.frame_mut().entry = Some(state);
    }

    fn contract_cause(&self) -> String {
        format!("what the contract of `{}` leaves open", self.frame().function.name)
    }

    fn declare_unwritten(&mut self, call: &Call) -> Option<CheckId> {
        let message =
            format!("`{}` may fail a check with these arguments", self.frame().function.name);
        let check = self.declare(CheckKind::Requires, call.expr.span, message);
        let is_guessed =
            |value: &Value| matches!(value, Value::Pointer(p) if self.rests_on_guess(p));
        if call.values.iter().any(is_guessed) {
            self.blame_guess(check);
        }
        check
    }

    pub fn call_recursively(&mut self, call: &Call<'a>) -> Result<()> {
        let Some(conditions) = self.unwritten_conditions(call)? else {
            let message =
                "recursion with overlapping, allocated or unstated memory is not supported";
            return unsupported(call.expr.span, message);
        };
        if conditions != TRUE {
            let check = self.declare_unwritten(call);
            self.enforce(check, conditions);
        }
        self.apply_contract(call, true);
        Ok(())
    }

    /// A call of a function whose body is missing or cannot be lowered.
    pub fn call_by_contract_alone(&mut self, call: &Call<'a>) -> Result<()> {
        self.check_preconditions()?;
        self.check_declared_lengths()?;
        self.apply_contract(call, self.unit.has_body(call.id));
        Ok(())
    }

    fn apply_contract(&mut self, call: &Call<'a>, has_body: bool) {
        let (result, cause) = (self.result(), self.contract_cause());
        let source = Source::approximation(&cause);
        self.start_afresh(None);
        let contract = self.frame().function.contract.as_ref();
        let is_framed = contract.is_some_and(|contract| !contract.default.assigns.is_empty());
        match self.permissions() {
            Ok(permissions) if is_framed => self.write_assigned(call, &permissions, &source),
            _ => self.clobber([targets_of(&call.values), self.shared_memory()].concat(), &cause),
        }
        self.set_lengths(result);
        self.write_everywhere(result, &source);
        self.assume_postconditions(has_body);
    }

    /// Writes the places that the `assigns` clauses list. The first permission is the default one.
    fn write_assigned(&mut self, call: &Call, permissions: &[Permission], source: &Source) {
        let places: Vec<NodeId> =
            permissions[0].regions.iter().flat_map(|region| region.nodes()).collect();
        places.iter().for_each(|&node| self.complete(node));
        let leaves: BTreeSet<NodeId> =
            places.iter().flat_map(|&node| self.memory.subtree(node)).collect();
        let result = &self.frame().function.result;
        let gives_pointers = !result.is_arithmetic() && !result.is_void();
        if gives_pointers || leaves.iter().any(|&leaf| self.memory.slot(leaf).is_some()) {
            self.escape(targets_of(&call.values));
        }
        self.write_permitted(&leaves, permissions, |this, leaf, position, sweep| {
            this.write_tree(leaf, position, sweep, source);
            if this.is_in_union(leaf) {
                this.clobber_target(Target::Node(leaf), "a union");
            }
        });
    }

    /// What each behavior with an `assigns` clause allows.
    fn permissions(&mut self) -> Result<Vec<Permission>> {
        let behaviors = self.frame().function.contract.iter().flat_map(behaviors);
        behaviors.filter_map(|behavior| self.permission(behavior).transpose()).collect()
    }

    /// Runs `write` on each leaf, for the positions that every permission allows.
    fn write_permitted(
        &mut self,
        leaves: &BTreeSet<NodeId>,
        permissions: &[Permission],
        mut write: impl FnMut(&mut Self, NodeId, &Position, &Sweep),
    ) {
        for &leaf in leaves {
            if self.memory.is_aggregate(leaf) {
                continue;
            }
            let (position, mut sweep) = self.everywhere(leaf);
            if !self.is_in_union(leaf) {
                sweep.guard =
                    all(permissions.iter().map(|p| self.is_permitted(p, leaf, &position)));
            }
            if sweep.guard != fold::FALSE {
                write(self, leaf, &position, &sweep);
            }
        }
    }

    /// A clause that is not understood is left out, which only makes the summary weaker.
    fn assume_postconditions(&mut self, has_body: bool) {
        let function = self.frame().function;
        for behavior in function.contract.iter().flat_map(behaviors) {
            for clause in &behavior.ensures {
                let parts = self.clause_parts(clause, Moment::OnReturn, &behavior.assumes);
                parts.into_iter().flatten().for_each(|holds| self.code.assume(holds));
            }
        }
        push_new(
            &mut self.pass.notes.contracts,
            UsedContract { callee: function.name.to_string(), has_body },
        );
    }

    /// What the current callee's proof assumes beyond its preconditions, as a condition on this
    /// call. `None` if it cannot be stated, or the arguments may overlap.
    fn unwritten_conditions(&mut self, call: &Call<'a>) -> Result<Option<Expr>> {
        let function = self.frame().function;
        let inputs = self.plan.inputs_of(self.unit, self.options, call.id, function);
        if !inputs.is_self_contained()
            || &*function.name == "main"
            || !self.are_disjoint(targets_of(&call.values))
        {
            return Ok(None);
        }
        let mut conditions = TRUE;
        for id in parameters(function) {
            match self.unwritten_condition(&inputs, id)? {
                Some(condition) => conditions = and(conditions, condition),
                None => return Ok(None),
            }
        }
        Ok(Some(conditions))
    }

    /// Whether each object is reached in one way only, and not also as a global.
    fn are_disjoint(&self, targets: Vec<Target>) -> bool {
        let mut seen = BTreeSet::new();
        self.memory.reach(targets).into_iter().all(|target| {
            let Target::Node(node) = target else {
                return matches!(target, Target::Null | Target::Invalid);
            };
            let object = self.memory.object(node);
            let holds_many = |node: NodeId| {
                matches!(self.memory[node].contents, Contents::Pointer(_))
                    && !self.memory.dimensions(node).is_empty()
            };
            let is_shared = matches!(object.key, Key::Global(_)) && object.writable != Writable::No;
            seen.insert(object.root)
                && !is_shared
                && !self.memory.subtree(object.root).into_iter().any(holds_many)
        })
    }

    fn unwritten_condition(&mut self, inputs: &Inputs<'a>, id: LocalId) -> Result<Option<Expr>> {
        let function = inputs.function;
        let Some(pointee) = function.locals[id.0 as usize].ty.pointee() else {
            return Ok(Some(TRUE));
        };
        let path = Path::new(Root::Parameter(id)).then(Hop::Deref);
        let (shape, pointer) = (inputs.shape(&path, pointee), self.parameter(id).pointer());
        if pointer.usable().iter().any(|case| self.typed_node(case, &shape.element).is_none()) {
            return Ok(None);
        }
        let mut integer = |path: &Path| match path.root {
            Root::Parameter(id) => self.parameter(id).int(),
            Root::Global(_) => ZERO,
        };
        let count = match &shape.length {
            Length::Stated | Length::Free { .. } | Length::AtMostOne => ZERO,
            Length::Fixed(_) if inputs.is_stated(&path) => ZERO,
            Length::Fixed(count) => int(*count),
            Length::Of { length, used: None } if length.hops.is_empty() => integer(length),
            Length::Product(a, b) if a.hops.is_empty() && b.hops.is_empty() => {
                fold::mul(integer(a), integer(b))
            }
            Length::Declared(index) => match &function.parameters[*index].declared_length {
                Some(length) => self.value(length)?.int(),
                None => ZERO,
            },
            Length::Terminated { within: None } => ONE,
            _ => return Ok(None),
        };
        let is_write = !pointee.is_const || inputs.is_written(&path);
        let mut holds =
            self.is_accessible(&pointer, &Access { ty: &shape.element, count, is_write });
        if matches!(shape.length, Length::Terminated { .. }) {
            holds = and(holds, self.is_terminated(&pointer));
        }
        let is_null = pointer.is(Target::Null);
        let is_set = not(pointer.is(Target::Invalid));
        let holds = if shape.is_nullable { or(is_null, holds) } else { and(not(is_null), holds) };
        Ok(Some(and(is_set, holds)))
    }
}
