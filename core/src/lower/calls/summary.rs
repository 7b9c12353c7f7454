//! Models a call by the callee's contract.
//!
//! The contract stands in for the body only at a call that is shown to meet all that the callee's
//! own proof assumed.

use std::collections::BTreeSet;

use super::Site;
use super::check::meets_contract;
use super::contracts::Contracts;
use super::unknown::{clobber_reach, note_unknown_callee};
use crate::contract::behaviors;
use crate::lower::acsl::Moment;
use crate::lower::acsl::assigns::Permission;
use crate::lower::acsl::stance::Polarity;
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::checks::{Mode, push_new};
use crate::lower::emit::fold::{FALSE, TRUE, all};
use crate::lower::lowered::{Result, UsedContract};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{NodeId, Position};
use crate::lower::memory::pointer::{Target, Value, targets_of};
use crate::lower::memory::tree::Source;
use crate::program::{CheckId, CheckKind, Exit, Expr};

impl Site<'_, '_> {
    /// Offers both the contract and the body of the callee, or else only its body.
    pub(super) fn call_by_contract_or_body(&mut self) -> Result<()> {
        // Nothing verifies a function that is defined in a header.
        let is_verified = self.lowerer.unit.functions.iter().any(|function| function.id == self.id);
        let Some(contracts) = self.calls.contracts.as_ref().filter(|_| is_verified) else {
            return self.calls.body(self.lowerer, self.id);
        };
        let Some(conditions) = self.unwritten_conditions(contracts)? else {
            return self.calls.body(self.lowerer, self.id);
        };
        let [summary, body, end] = [(); 3].map(|()| self.code().block());
        // Where the conditions fail, the callee's proof says nothing, and its checks are open again.
        let check = self.declare_unwritten();
        self.code().exit(Exit::Call { summary, body }, body);
        let (mut written, is_tracked) = self.inline_as(check)?;
        self.code().exit(Exit::Goto(end), summary);
        self.code().enforce(check, conditions);

        let (result, cause) = (self.memory().result(), self.contract_cause());
        self.memory().set_lengths(result);
        let state = self.memory().mark_entry();
        self.memory().state_mut(state).changes = Some(written.clone());
        let permissions =
            if is_tracked { self.permissions().unwrap_or_default() } else { Vec::new() };
        let own = self.memory().nodes.subtree(result);
        written.retain(|node| !own.contains(node));
        self.write_permitted(&written, &permissions, |memory, leaf, position, sweep| {
            memory.scramble(leaf, position, sweep, &cause)
        });
        for leaf in own {
            let (position, sweep) = self.memory().everywhere(leaf);
            self.memory().scramble(leaf, &position, &sweep, &cause);
        }
        self.assume_postconditions(true);
        self.code().enter(end);
        Ok(())
    }

    /// Lowers the body with all its checks as one. Gives the nodes that it writes and that outlive the
    /// call, its result among them, and whether it writes no memory that has no node.
    fn inline_as(&mut self, check: Option<CheckId>) -> Result<(BTreeSet<NodeId>, bool)> {
        let start = self.memory().pass.touches.len();
        let had_unknown_writes = std::mem::take(&mut self.memory().pass.has_unknown_writes);
        let (calls, id) = (self.calls, self.id);
        self.lowerer.in_mode(Mode::Merge(check), |lowerer| calls.body(lowerer, id))?;
        let Memory { pass, nodes, stack, .. } = self.memory();
        let is_tracked = !pass.has_unknown_writes;
        pass.has_unknown_writes |= had_unknown_writes;
        let written = pass.touches[start..].iter().filter_map(|touch| touch.written());
        Ok((written.filter(|&node| nodes.object(node).frame < stack.len()).collect(), is_tracked))
    }

    fn contract_cause(&self) -> String {
        format!("what the contract of `{}` leaves open", self.name())
    }

    /// What the callee's proof assumes beyond its preconditions, as a condition on this call. `None`
    /// if it cannot be stated.
    fn unwritten_conditions(&mut self, contracts: &Contracts) -> Result<Option<Expr>> {
        match contracts.of(self.id) {
            _ if contracts.knowledge.dependents.contains(&self.id) => Ok(None),
            // Its proof takes the globals to have their first values.
            Ok(gathered) if self.name() != "main" => meets_contract(self.lowerer, &gathered),
            _ => Ok(None),
        }
    }

    fn declare_unwritten(&mut self) -> Option<CheckId> {
        let check =
            self.declare(format!("`{}` may fail a check with these arguments", self.name()));
        let memory = &self.lowerer.memory;
        let is_guessed = |value: &Value| matches!(value, Value::Pointer(pointer) if memory.rests_on_guess(pointer));
        if self.call.values.iter().any(is_guessed) {
            self.code().blame_guess(check);
        }
        check
    }

    pub(super) fn call_recursively(&mut self) -> Result<()> {
        if let Some(contracts) = &self.calls.contracts {
            let Some(conditions) = self.unwritten_conditions(contracts)? else {
                return self.call_again();
            };
            if conditions != TRUE {
                let check = self.declare_unwritten();
                self.code().enforce(check, conditions);
            }
        }
        self.apply_contract();
        Ok(())
    }

    /// A call of a function whose body is missing or cannot be inlined.
    pub(super) fn call_by_contract_alone(&mut self) -> Result<()> {
        self.check_preconditions()?;
        self.check_declared_lengths(|_| true)?;
        let contracts =
            self.calls.contracts.as_ref().filter(|_| self.lowerer.unit.has_body(self.id));
        match contracts.filter(|contracts| contracts.of(self.id).is_ok()) {
            // The callee has a proof of its own, and no body stands by for a call that it does not cover.
            Some(contracts) => {
                let conditions = self.unwritten_conditions(contracts)?;
                let conditions = conditions.unwrap_or_else(|| {
                    self.code().doubt("a call that can be neither inlined nor left to its contract")
                });
                let check = self.declare_unwritten();
                self.code().enforce(check, conditions);
            }
            None => {
                let (name, call) = (format!("`{}`", self.name()), self.call);
                note_unknown_callee(self.memory(), &name, &call.values);
            }
        }
        self.apply_contract();
        Ok(())
    }

    fn apply_contract(&mut self) {
        let (result, cause, call) = (self.memory().result(), self.contract_cause(), self.call);
        let source = Source::approximation(&cause);
        self.memory().mark_entry();
        let contract = self.memory().function().contract.as_ref();
        let is_framed = contract.is_some_and(|contract| !contract.default.assigns.is_empty());
        match self.permissions() {
            Ok(permissions) if is_framed => self.write_assigned(&permissions, &source),
            _ => clobber_reach(self.memory(), call, &cause),
        }
        self.memory().set_lengths(result);
        self.memory().write_everywhere(result, &source);
        self.assume_postconditions(false);
    }

    /// Writes the places that the `assigns` clauses list. The first permission is the default one.
    fn write_assigned(&mut self, permissions: &[Permission], source: &Source) {
        let memory = &mut self.lowerer.memory;
        let places: Vec<NodeId> = permissions[0].nodes().collect();
        places.iter().for_each(|&node| memory.complete(node));
        let leaves: BTreeSet<NodeId> =
            places.iter().flat_map(|&node| memory.nodes.subtree(node)).collect();
        let result = &memory.function().result;
        let gives_pointers = !result.is_arithmetic() && !result.is_void();
        if gives_pointers || leaves.iter().any(|&leaf| memory.nodes.slot(leaf).is_some()) {
            memory.escape(targets_of(&self.call.values));
        }
        self.write_permitted(&leaves, permissions, |memory, leaf, position, sweep| {
            memory.write_tree(leaf, position, sweep, source);
            if memory.is_in_union(leaf) {
                memory.clobber_target(Target::Node(leaf), "a union");
            }
        });
        // A range that runs past its row or member goes on into the rest of the object.
        let memory = self.memory();
        for (overruns, target) in permissions[0].overruns(&memory.nodes) {
            let [then, end] = [(); 2].map(|()| memory.code.block());
            memory.code.branch(None, overruns, then, end);
            memory.clobber_target(target, "an `assigns` that runs past a row or a member");
            memory.code.enter(end);
        }
    }

    /// What each behavior with an `assigns` clause allows.
    fn permissions(&mut self) -> Result<Vec<Permission>> {
        let behaviors = self.memory().function().contract.iter().flat_map(behaviors);
        let mut acsl = self.lowerer.acsl();
        behaviors.filter_map(|behavior| acsl.permission(behavior).transpose()).collect()
    }

    /// Runs `write` on each leaf, for the positions that every permission allows.
    fn write_permitted(
        &mut self,
        leaves: &BTreeSet<NodeId>,
        permissions: &[Permission],
        mut write: impl FnMut(&mut Memory, NodeId, &Position, &Sweep),
    ) {
        for &leaf in leaves {
            if self.memory().nodes.is_aggregate(leaf) {
                continue;
            }
            let (position, mut sweep) = self.memory().everywhere(leaf);
            // Where a body sets `errno`, an `assigns` that leaves it out does not keep it.
            if !self.memory().is_in_union(leaf) && !self.memory().is_errno(leaf) {
                let acsl = self.lowerer.acsl();
                sweep.guard = all(permissions
                    .iter()
                    .map(|permission| acsl.is_permitted(permission, leaf, &position)));
            }
            if sweep.guard != FALSE {
                write(self.memory(), leaf, &position, &sweep);
            }
        }
    }

    fn assume_postconditions(&mut self, has_body: bool) {
        self.assume_ensures();
        // It must not pass for a function of that name in this file.
        let is_namesake =
            self.lowerer.unit.is_linked_function(self.id) && self.lowerer.unit.is_static(self.id);
        let callee =
            format!("{}{}", self.name(), if is_namesake { " in another file" } else { "" });
        let used = UsedContract { callee, has_body };
        push_new(&mut self.code().ledger.notes.contracts, used);
    }

    /// A clause that is not understood is left out, which only makes the summary weaker.
    pub(super) fn assume_ensures(&mut self) {
        for behavior in self.memory().function().contract.iter().flat_map(behaviors) {
            for clause in &behavior.ensures {
                let parts = self.lowerer.acsl().clause_parts(
                    clause,
                    Moment::OnReturn,
                    &behavior.assumes,
                    Polarity::Hypothesis,
                );
                parts.into_iter().flatten().for_each(|holds| self.code().assume(holds));
            }
        }
        if !self.code().is_on(CheckKind::Ensures) {
            self.code().note_off(CheckKind::Ensures);
        }
    }
}
