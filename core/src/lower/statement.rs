//! Lowers statements and jumps.

use super::Result;
use super::fold::{between, eq, int};
use super::function::{Enclosing, Jump, Label, Switch, SwitchCase};
use super::logic::Moment;
use super::lowerer::{Lowerer, Mode, unsupported};
use super::memory::{Key, NodeId, Position};
use super::pointer::{Pointer, Target, Value};
use super::tree::Source;
use crate::program::{BlockId, CheckKind, Exit, Origin};
use crate::source::Span;
use crate::syntax::{Clause, Expr, LabelId, LocalId, Loop, Statement, StatementKind};

/// The most statements and blocks that a program may have, with its callees inlined.
const LARGEST_PROGRAM: usize = 200_000;

impl<'a> Lowerer<'a> {
    pub fn statement(&mut self, statement: &'a Statement) -> Result<()> {
        if self.code.work > LARGEST_PROGRAM {
            let message = "the function is too large with its callees";
            return unsupported(self.root().name_span, message);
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
                let (yes, no, end) = (self.code.block(), self.code.block(), self.code.block());
                self.branch_on(condition, yes, no)?;
                self.statement(then)?;
                self.code.exit(Exit::Goto(end), no);
                otherwise.iter().try_for_each(|otherwise| self.statement(otherwise))?;
                self.code.enter(end);
            }
            StatementKind::Loop(repeated) => self.loop_statement(repeated)?,
            StatementKind::Switch(value, body) => self.switch(value, body)?,
            StatementKind::Case(low, high) => self.case(Some((*low, *high)), span)?,
            StatementKind::Default => self.case(None, span)?,
            StatementKind::Label(label) => self.label(*label, span),
            StatementKind::Goto(label) => {
                let (block, scope) = (self.code.enter_new(), self.frame().scope.clone());
                self.frame_mut().jumps.push(Jump { block, scope, label: *label, span });
                self.code.leave(Exit::End);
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
            StatementKind::UnsupportedAnnotation(error) if self.reports_annotations() => {
                self.skip(CheckKind::Assert, error.clone());
            }
            StatementKind::UnsupportedAnnotation(_) => {}
        }
        Ok(())
    }

    /// A callee's annotations that are not understood are reported with the callee.
    pub fn reports_annotations(&self) -> bool {
        self.is_in_root() || self.is_whole_program()
    }

    /// Checks an ACSL `assert` or `loop invariant`.
    fn annotation(&mut self, kind: CheckKind, clause: &Clause) {
        if self.pass.mode == Mode::Check {
            self.check_clause(kind, clause, Moment::InPlace, &[]);
        }
    }

    pub fn in_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.frame().scope.len();
        let result = work(self)?;
        let dying = self.frame_mut().scope.split_off(depth);
        self.bury(&dying);
        Ok(result)
    }

    /// Jumps to a block at which only the first `depth` locals are in scope.
    fn jump(&mut self, block: BlockId, depth: usize) {
        let dying = self.frame().scope[depth..].to_vec();
        self.bury(&dying);
        self.code.leave(Exit::Goto(block));
    }

    /// Ends the lives of locals: the pointers that outlive them and lead to them now dangle.
    pub fn bury(&mut self, dying: &[LocalId]) {
        for &local in dying {
            let Some(root) = self.memory.root(&Key::Local(self.frame().context, local)) else {
                continue;
            };
            for referrer in self.memory.object(root).referrers.clone() {
                if self.outlives(referrer, dying) {
                    self.leave_dangling(referrer, root);
                }
            }
        }
    }

    fn outlives(&self, node: NodeId, dying: &[LocalId]) -> bool {
        let frame = self.frame();
        match self.memory.object(node).key {
            Key::Local(owner, id) if owner == frame.context => {
                let is_parameter = (id.0 as usize) < frame.function.parameters.len();
                (is_parameter || frame.scope.contains(&id)) && !dying.contains(&id)
            }
            Key::Local(owner, _) | Key::Result(owner) => {
                self.frames.iter().any(|frame| frame.context == owner)
            }
            Key::Temporary(_) => false,
            _ => true,
        }
    }

    /// Makes the pointers in `referrer` invalid wherever they lead into the object of `root`.
    fn leave_dangling(&mut self, referrer: NodeId, root: NodeId) {
        let (position, sweep) = self.everywhere(referrer);
        let mut pointer = self.read_leaf(referrer, &position).pointer();
        for case in &mut pointer.cases {
            if case.target.node().is_some_and(|node| self.memory.object(node).root == root) {
                (case.target, case.position) = (Target::Invalid, Position::default());
            }
        }
        self.write_leaf(referrer, &position, &sweep, Value::Pointer(pointer));
    }

    /// Goes from where the locals `from` are in scope to where `to` are. Those whose declarations
    /// are jumped over have no value.
    fn change_scope(&mut self, from: Vec<LocalId>, to: &[LocalId]) {
        let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        let here = std::mem::replace(&mut self.frame_mut().scope, from.clone());
        self.bury(&from[shared..]);
        for &local in &to[shared..] {
            let node = self.local(local);
            self.set_lengths(node);
            self.write_everywhere(node, &Source::Arbitrary(Origin::Uninitialised));
        }
        self.frame_mut().scope = here;
    }

    fn loop_statement(&mut self, repeated: &'a Loop) -> Result<()> {
        let site = self.code.site(repeated.keyword);
        if self.is_in_root() {
            self.pass.notes.loops.push(site);
        }
        if self.reports_annotations() {
            repeated.errors.iter().for_each(|error| self.skip(CheckKind::Invariant, error.clone()));
            self.note_unchecked(&repeated.unchecked);
        }
        let entry = self.mark_state();
        let head = self.code.enter_new();
        self.code.block_mut(head).loop_site = Some(site);
        let (body, next, end) = (self.code.block(), self.code.block(), self.code.block());
        let scope = self.frame().scope.len();
        let enclosing =
            Enclosing { end, next: Some(next), scope, entry: Some(entry), current: None };
        self.frame_mut().enclosing.push(enclosing);
        repeated.invariants.iter().for_each(|clause| self.annotation(CheckKind::Invariant, clause));
        let current = self.mark_state();
        if let Some(enclosing) = self.frame_mut().enclosing.last_mut() {
            enclosing.current = Some(current);
        }
        if repeated.tests_first
            && let Some(condition) = &repeated.condition
        {
            self.branch_on(condition, body, end)?;
        }
        self.statement(&repeated.body)?;
        self.code.enter(next);
        repeated.step.iter().try_for_each(|step| self.effect(step))?;
        match &repeated.condition {
            Some(condition) if !repeated.tests_first => self.branch_on(condition, head, end)?,
            _ => self.code.enter(head),
        }
        self.code.current = end;
        self.frame_mut().enclosing.pop();
        Ok(())
    }

    fn switch(&mut self, selector: &'a Expr, body: &'a Statement) -> Result<()> {
        // All the tests come before any case's code, so the value needs no copy.
        let value = match self.value(selector)? {
            Value::Int(value) => value,
            _ => self.approximate(None, "a value that is not tracked"),
        };
        let (start, end) = (self.code.current, self.code.block());
        self.code.leave(Exit::End);
        let frame = self.frame_mut();
        let scope = frame.scope.len();
        frame.enclosing.push(Enclosing { end, next: None, scope, entry: None, current: None });
        frame.switches.push(Switch { scope, cases: Vec::new(), default: end });
        self.statement(body)?;
        self.code.exit(Exit::Goto(end), start);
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
            let next = self.code.block();
            self.code.branch(Some(span), matches, block, next);
            self.code.current = next;
        }
        self.code.exit(Exit::Goto(default), end);
        Ok(())
    }

    fn case(&mut self, values: Option<(i128, i128)>, span: Span) -> Result<()> {
        let Some(depth) = self.frame().switches.last().map(|switch| switch.scope) else {
            return unsupported(span, "this label is outside any `switch`");
        };
        let (here, landing) = (self.code.enter_new(), self.code.block());
        self.code.current = landing;
        let scope = self.frame().scope.clone();
        self.change_scope(scope[..depth].to_vec(), &scope);
        self.code.enter(here);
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
        let block = self.code.enter_new();
        if self.frame().loop_labels.contains(&label) {
            self.code.block_mut(block).loop_site = Some(self.code.site(span));
            self.frame_mut().may_repeat = true;
        }
        let (state, scope) = (self.mark_state(), self.frame().scope.clone());
        self.frame_mut().labels.insert(label, Label { block, scope, state });
    }

    /// Links each `goto` of the current function to its label.
    pub fn link_jumps(&mut self) -> Result<()> {
        let resume = self.code.current;
        for Jump { block, scope, label, span } in std::mem::take(&mut self.frame_mut().jumps) {
            let Some(target) = self.frame().labels.get(&label).cloned() else {
                return unsupported(span, "this label is not defined");
            };
            self.code.current = block;
            self.change_scope(scope, &target.scope);
            self.code.enter(target.block);
        }
        self.code.current = resume;
        Ok(())
    }

    fn return_statement(&mut self, value: Option<&'a Expr>, span: Span) -> Result<()> {
        let function = self.frame().function;
        let result = self.result();
        match value {
            Some(value) if function.result.is_void() => self.effect(value)?,
            Some(value) => {
                let value = self.value(value)?;
                let target = Pointer::to(Target::Node(result));
                self.shown_at(span, |this| {
                    if !this.store_choice(result, &value) {
                        this.store(&target, &function.result, &value);
                    }
                });
            }
            None => self.write_everywhere(result, &Source::Arbitrary(Origin::Uninitialised)),
        }
        self.jump(self.frame().exit, 0);
        Ok(())
    }
}
