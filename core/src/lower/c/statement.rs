//! Lowers statements and jumps.

use super::Lowerer;
use super::function::{Enclosing, Jump, Label, Switch, SwitchCase};
use crate::lower::acsl::{LoopStates, Moment};
use crate::lower::emit::checks::Mode;
use crate::lower::emit::fold::{between, eq, int};
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{BlockId, CheckKind, Exit, Origin};
use crate::source::Span;
use crate::syntax::{Clause, Expr, ExprKind, LabelId, LocalId, Loop, Statement, StatementKind};

/// The most statements and blocks that a program may have, with its callees inlined.
const LARGEST_PROGRAM: usize = 200_000;

impl<'a> Lowerer<'a> {
    pub fn statement(&mut self, statement: &'a Statement) -> Result<()> {
        if self.memory.code.work > LARGEST_PROGRAM {
            let message = "the function is too large with its callees";
            return unsupported(self.memory.root().name_span, message);
        }
        let span = statement.span;
        match &statement.kind {
            StatementKind::Block(statements) => {
                self.in_scope(|this| {
                    statements.iter().try_for_each(|inner| this.statement(inner))
                })?;
            }
            StatementKind::Declare(id, initializer) => {
                self.declare_local(*id, initializer.as_ref(), span)?;
            }
            StatementKind::Expr(expr)
                if self.frame().opening.iter().any(|claim| std::ptr::eq(*claim, expr)) => {}
            StatementKind::Expr(expr) => self.effect(expr)?,
            StatementKind::If(condition, then, otherwise) => {
                let (yes, no, end) =
                    (self.memory.code.block(), self.memory.code.block(), self.memory.code.block());
                self.branch_on(condition, yes, no)?;
                self.statement(then)?;
                self.memory.code.exit(Exit::Goto(end), no);
                otherwise.iter().try_for_each(|otherwise| self.statement(otherwise))?;
                self.memory.code.enter(end);
            }
            StatementKind::Loop(repeated) => self.loop_statement(repeated)?,
            StatementKind::Switch(value, body) => self.switch(value, body)?,
            StatementKind::Case(low, high) => self.case(Some((*low, *high)), span)?,
            StatementKind::Default => self.case(None, span)?,
            StatementKind::Label(label) => self.label(*label, span),
            StatementKind::Goto(label) => {
                let (block, scope) =
                    (self.memory.code.enter_new(), self.memory.top().scope.clone());
                self.frame_mut().jumps.push(Jump { block, scope, label: *label, span });
                self.memory.code.leave(Exit::End);
            }
            StatementKind::Break | StatementKind::Continue => {
                let is_break = matches!(statement.kind, StatementKind::Break);
                let mut enclosing = self.frame().enclosing.iter().rev();
                let target = enclosing.find_map(|outer| {
                    let block = if is_break { outer.end } else { outer.next? };
                    Some((block, outer.scope))
                });
                let Some((block, scope)) = target else {
                    return unsupported(span, "this jump is outside any loop");
                };
                self.jump(block, scope);
            }
            StatementKind::Return(value) => self.return_statement(value.as_ref(), span)?,
            StatementKind::Assert(clause) => self.annotation(CheckKind::Assert, clause),
            StatementKind::UnsupportedAnnotation(error) => {
                self.report(CheckKind::Assert, error.clone())
            }
        }
        Ok(())
    }

    /// Checks an ACSL `assert` or `loop invariant`.
    fn annotation(&mut self, kind: CheckKind, clause: &Clause) {
        let moment =
            if kind == CheckKind::Invariant { Moment::AtLoopHead } else { Moment::InPlace };
        if self.memory.code.ledger.mode == Mode::Check {
            self.check_clauses(|acsl| acsl.check_clause(kind, clause, moment, &[]));
        }
    }

    pub fn in_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.memory.top().scope.len();
        let result = work(self)?;
        let dying = self.memory.top_mut().scope.split_off(depth);
        self.memory.bury(&dying);
        Ok(result)
    }

    /// Jumps to a block at which only the first `depth` locals are in scope.
    fn jump(&mut self, block: BlockId, depth: usize) {
        let dying = self.memory.top().scope[depth..].to_vec();
        self.memory.bury(&dying);
        self.memory.code.leave(Exit::Goto(block));
    }

    /// Goes from where the locals `from` are in scope to where `to` are. Those whose declarations
    /// are jumped over have no value.
    fn change_scope(&mut self, from: Vec<LocalId>, to: &[LocalId]) {
        let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        let here = std::mem::replace(&mut self.memory.top_mut().scope, from.clone());
        self.memory.bury(&from[shared..]);
        for &local in &to[shared..] {
            let node = self.memory.local(local);
            self.memory.set_lengths(node);
            self.memory.write_everywhere(node, &Source::Arbitrary(Origin::Uninitialised));
        }
        self.memory.top_mut().scope = here;
    }

    fn loop_statement(&mut self, repeated: &'a Loop) -> Result<()> {
        let site = self.memory.code.site(repeated.keyword);
        if self.memory.is_in_root() {
            self.memory.code.ledger.notes.loops.push(site);
        }
        repeated.errors.iter().for_each(|error| self.report(CheckKind::Invariant, error.clone()));
        self.note_unchecked(&repeated.unchecked);
        let entry = self.memory.mark_state();
        let head = self.memory.code.enter_new();
        self.memory.code.block_mut(head).loop_site = Some(site);
        let (body, next, end) =
            (self.memory.code.block(), self.memory.code.block(), self.memory.code.block());
        let scope = self.memory.top().scope.len();
        let states = Some(LoopStates { entry, current: None });
        // Macros wrap their statements in `do { … } while (0)`.
        let is_never = |condition: &Expr| matches!(condition.kind, ExprKind::Int(0));
        let repeats = !repeated.condition.as_ref().is_some_and(is_never);
        let enclosing = Enclosing { end, next: Some(next), repeats, scope, states };
        self.frame_mut().enclosing.push(enclosing);
        repeated.invariants.iter().for_each(|clause| self.annotation(CheckKind::Invariant, clause));
        let current = self.memory.mark_state();
        if let Some(enclosing) = self.frame_mut().enclosing.last_mut() {
            enclosing.states = Some(LoopStates { entry, current: Some(current) });
        }
        if repeated.tests_first
            && let Some(condition) = &repeated.condition
        {
            self.branch_on(condition, body, end)?;
        }
        self.statement(&repeated.body)?;
        self.memory.code.enter(next);
        repeated.step.iter().try_for_each(|step| self.effect(step))?;
        match &repeated.condition {
            Some(condition) if !repeated.tests_first => self.branch_on(condition, head, end)?,
            _ => self.memory.code.enter(head),
        }
        self.memory.code.current = end;
        self.frame_mut().enclosing.pop();
        Ok(())
    }

    fn switch(&mut self, selector: &'a Expr, body: &'a Statement) -> Result<()> {
        // All the tests come before any case's code, so the value needs no copy.
        let value = match self.value(selector)? {
            Value::Int(value) => value,
            _ => self.memory.code.approximate(None, "a value that is not tracked"),
        };
        let (start, end) = (self.memory.code.current, self.memory.code.block());
        self.memory.code.leave(Exit::End);
        let scope = self.memory.top().scope.len();
        let frame = self.frame_mut();
        frame.enclosing.push(Enclosing { end, next: None, repeats: false, scope, states: None });
        frame.switches.push(Switch { scope, cases: Vec::new(), default: end });
        self.statement(body)?;
        self.memory.code.exit(Exit::Goto(end), start);
        self.frame_mut().enclosing.pop();
        let Some(Switch { cases, default, .. }) = self.frame_mut().switches.pop() else {
            return Ok(());
        };
        for SwitchCase { low, high, block, span } in cases {
            let matches = if low == high {
                eq(value.clone(), int(low))
            } else {
                between(int(low), value.clone(), int(high + 1))
            };
            let next = self.memory.code.block();
            self.memory.code.branch(Some(span), matches, block, next);
            self.memory.code.current = next;
        }
        self.memory.code.exit(Exit::Goto(default), end);
        Ok(())
    }

    fn case(&mut self, values: Option<(i128, i128)>, span: Span) -> Result<()> {
        let Some(depth) = self.frame().switches.last().map(|switch| switch.scope) else {
            return unsupported(span, "this label is outside any `switch`");
        };
        let (here, landing) = (self.memory.code.enter_new(), self.memory.code.block());
        self.memory.code.current = landing;
        let scope = self.memory.top().scope.clone();
        self.change_scope(scope[..depth].to_vec(), &scope);
        self.memory.code.enter(here);
        if let Some(switch) = self.frame_mut().switches.last_mut() {
            match values {
                Some((low, high)) => {
                    switch.cases.push(SwitchCase { low, high, block: landing, span })
                }
                None => switch.default = landing,
            }
        }
        Ok(())
    }

    fn label(&mut self, label: LabelId, span: Span) {
        let block = self.memory.code.enter_new();
        if self.frame().loop_labels.contains(&label) {
            self.memory.code.block_mut(block).loop_site = Some(self.memory.code.site(span));
            self.frame_mut().may_repeat = true;
        }
        let (state, scope) = (self.memory.mark_state(), self.memory.top().scope.clone());
        self.frame_mut().labels.insert(label, Label { block, scope, state });
    }

    /// Links each `goto` of the current function to its label.
    pub fn link_jumps(&mut self) -> Result<()> {
        let resume = self.memory.code.current;
        for Jump { block, scope, label, span } in std::mem::take(&mut self.frame_mut().jumps) {
            let Some(target) = self.frame().labels.get(&label).cloned() else {
                return unsupported(span, "this label is not defined");
            };
            self.memory.code.current = block;
            self.change_scope(scope, &target.scope);
            self.memory.code.enter(target.block);
        }
        self.memory.code.current = resume;
        Ok(())
    }

    fn return_statement(&mut self, value: Option<&'a Expr>, span: Span) -> Result<()> {
        let function = self.memory.function();
        let result = self.memory.result();
        match value {
            Some(value) if function.result.is_void() => self.effect(value)?,
            Some(value) => {
                let value = self.value(value)?;
                let target = Pointer::to(Target::Node(result));
                self.memory.shown_at(span, |memory| {
                    if !memory.store_choice(result, &value) {
                        memory.store(&target, &function.result, &value);
                    }
                });
            }
            None => self.memory.write_everywhere(result, &Source::Arbitrary(Origin::Uninitialised)),
        }
        self.jump(self.frame().exit, 0);
        Ok(())
    }
}
