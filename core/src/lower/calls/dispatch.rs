//! Decides how each call is lowered: by a built-in model, by inlining, by a contract, or as code that
//! may do anything.

use super::invariants::{Stranger, check_globals, leave_module};
use super::task::Task;
use super::unknown::{call_declared, call_supplied, call_unknown};
use super::{Calls, Site};
use crate::contract::hook::Hook;
use crate::contract::library::{canonical, signature};
use crate::contract::wording::quote;
use crate::lower::c::{Call, Callees, Lowerer};
use crate::lower::emit::builder::TEMPORARY;
use crate::lower::emit::fold::{any, not, or};
use crate::lower::library::Library;
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::Memory;
use crate::lower::memory::access::in_branches;
use crate::lower::memory::nodes::{Key, Position};
use crate::lower::memory::pointer::{Case, Pointer, Target, Value, targets_of};
use crate::program::{CheckKind, UNTRACKED};
use crate::source::Span;
use crate::syntax::walk::parameters;
use crate::syntax::{Callee, ExprKind, Function, Parameter, Type};

/// How deep calls are inlined.
const DEEPEST_CALL: usize = 64;
/// A callee of more statements and blocks than this is left out, unless the program is a whole one.
const LARGEST_INLINING: usize = 10_000;

impl<'a> Callees<'a> for Calls<'a> {
    /// There is one branch for each function to which the pointer may lead.
    fn call(&self, lowerer: &mut Lowerer<'a>, callee: Pointer, call: &Call<'a>) -> Result<Value> {
        if let [Target::Function(id)] = callee.targets()[..] {
            return Site { calls: self, lowerer, id, call }.lower();
        }
        let (memory, ty) = (&mut lowerer.memory, &call.expr.ty);
        check_callable(memory, &callee, call.expr.span);
        let result = memory.temporary(Key::Temporary(memory.occurrence(call.expr)), TEMPORARY, ty);
        memory.set_lengths(result);
        let result = Pointer::to(Target::Node(result));
        let mut cases = callee.cases;
        cases.retain(|case| !matches!(case.target, Target::Null | Target::Invalid));
        self.resolve_allocator(memory, call, &mut cases);
        let mut outcome = Ok(());
        let call_case = |lowerer: &mut Lowerer<'a>, case: Case| {
            let value = match case.target {
                Target::Function(id) => Site { calls: self, lowerer, id, call }.lower(),
                _ => leave_module(self, lowerer, call, Stranger::Outsider, |lowerer| {
                    let memory = &mut lowerer.memory;
                    let run = case.target.node().map(|node| &memory.nodes.object(node).key);
                    Ok(match run {
                        Some(Key::Pointee(path)) if path.parameter().is_some() => {
                            call_supplied(memory, call)
                        }
                        _ => call_unknown(memory, call, "a function pointer"),
                    })
                }),
            };
            match value {
                Ok(value) => lowerer.memory.store(&result, ty, &value),
                Err(error) => outcome = Err(error),
            }
        };
        in_branches(lowerer, |lowerer| &mut lowerer.memory.code, cases, call_case);
        outcome.map(|()| lowerer.memory.load(&result, ty))
    }
}

impl Calls<'_> {
    /// Takes the functions from outside for the allocator that the project itself stores in the hook.
    fn resolve_allocator(&self, memory: &mut Memory, call: &Call, cases: &mut Vec<Case>) {
        let ExprKind::Call(Callee::Indirect(pointer), _) = &call.expr.kind else { return };
        let caller = self.running.borrow().last().map(|running| running.id);
        let Some(hook) = Hook::read_by(caller, pointer) else { return };
        let Some(&id) = memory.knowledge().allocators.get(&hook) else { return };
        let is_outsider = |case: &Case| !matches!(case.target, Target::Function(_));
        if !cases.iter().any(is_outsider) {
            return;
        }
        let (name, allocator) = (hook.name(memory.unit), memory.unit.function_name(id));
        let name = name.unwrap_or_default();
        memory.code.note(format!("a function that is stored in `{name}` behaves as `{allocator}`"));
        cases.retain(|case| !is_outsider(case) && case.target != Target::Function(id));
        let when = not(any(cases.iter().map(|case| case.when.clone())));
        cases.push(Case { when, target: Target::Function(id), position: Position::default() });
    }
}

fn check_callable(memory: &mut Memory, callee: &Pointer, span: Span) {
    let failures = [
        (Target::Null, "a null"),
        (Target::Invalid, "an uninitialised"),
        (Target::Unknown, "a null"),
    ];
    for (target, kind) in
        failures.into_iter().filter(|(target, _)| callee.targets().contains(target))
    {
        let mut holds = not(callee.is(target));
        if target == Target::Unknown {
            holds = or(holds, memory.code.doubt(UNTRACKED));
        }
        let message = format!("{} may call through {kind} pointer", quote(memory.unit, span));
        memory.code.check(CheckKind::Bounds, span, message, holds);
    }
}

impl<'a> Site<'_, 'a> {
    fn library(&mut self) -> Library<'_, 'a> {
        let may_repeat = self.lowerer.may_repeat();
        Library::new(self.memory(), may_repeat)
    }

    fn lower(&mut self) -> Result<Value> {
        let (unit, name, id, call) = (self.lowerer.unit, self.name(), self.id, self.call);
        let returns_twice = ["setjmp", "sigsetjmp", "vfork", "getcontext"]
            .contains(&name.trim_start_matches("__builtin").trim_start_matches('_'));
        if returns_twice {
            return unsupported(
                call.expr.span,
                format!("`{name}` returns twice, which is not supported"),
            );
        }
        let runs_handlers = matches!(name, "exit" | "quick_exit" | "abort");
        if runs_handlers && self.memory().knowledge().has_handlers {
            check_globals(self.calls, &mut self.lowerer.memory);
        }
        let exits = ["exit", "err", "errx", "verr", "verrx", "pthread_exit", "thrd_exit"];
        if exits.contains(&name) && !unit.has_body(id) {
            self.lowerer.run_destructors()?;
        }
        if let Some(value) = self.library().convention(id, call) {
            return Ok(value);
        }
        let is_too_large =
            !self.lowerer.is_whole_program && self.memory().knowledge().too_large.contains(&id);
        let is_opaque = is_too_large || self.calls.plan.borrow().opaque.contains(&id);
        match unit.has_body(id).then(|| unit.function(id)) {
            Some(Err(error)) if self.lowerer.is_whole_program => Err(error),
            Some(Ok(function)) if !is_opaque => self.try_inlining(function),
            _ => {
                let (calls, callee) = (self.calls, self.stranger());
                leave_module(calls, self.lowerer, call, callee, |lowerer| {
                    Site { calls, lowerer, id, call }.call_without_body()
                })
            }
        }
    }

    fn stranger(&self) -> Stranger {
        let unit = self.lowerer.unit;
        let may_write = |function: &Function| {
            function.contract.is_some() || unit.sources.file(function.name_span.file).is_system()
        };
        if unit.has_body(self.id) || signature(&canonical(self.name()).0).is_some() {
            Stranger::Insider
        } else if unit.prototype(self.id).is_ok_and(may_write) {
            Stranger::Writer
        } else {
            Stranger::Outsider
        }
    }

    /// What cannot be inlined is reported where it is defined, and costs its callers only the
    /// knowledge of what it does: the error is dropped with this pass, and the plan leaves it out.
    fn try_inlining(&mut self, function: &'a Function) -> Result<Value> {
        let is_outermost = self.memory().is_in_root();
        if is_outermost {
            self.calls.plan.borrow_mut().work_before_call = self.lowerer.memory.code.work;
        }
        let value = self.call_defined(function);
        // Too much code is the fault of the outermost call.
        let is_at_fault = if self.has_inlined_too_much() {
            is_outermost
        } else {
            value.is_err() && !self.calls.is_running(self.id)
        };
        if is_at_fault && !self.lowerer.is_whole_program && !self.memory().must_restart {
            self.calls.plan.borrow_mut().opaque.insert(self.id);
            self.memory().must_restart = true;
        }
        value
    }

    fn has_inlined_too_much(&self) -> bool {
        let inlined = self.lowerer.memory.code.work - self.calls.plan.borrow().work_before_call;
        !self.lowerer.is_whole_program && inlined > LARGEST_INLINING
    }

    fn call_modelled(&mut self) -> Result<Option<Value>> {
        let (id, call) = (self.id, self.call);
        let mut library = self.library();
        let value = library.library_call(id, call);
        library.callbacks.into_iter().try_for_each(|callback| self.call_back(callback))?;
        Ok(value)
    }

    /// A call of a function whose body is missing, or cannot be inlined.
    fn call_without_body(&mut self) -> Result<Value> {
        let (unit, name, id, call) = (self.lowerer.unit, self.name(), self.id, self.call);
        // A definition that can be read has its opening assertions.
        let definition = unit.has_body(id).then(|| unit.function(id).ok()).flatten();
        let function = definition.or_else(|| unit.prototype(id).ok());
        let has_contract = function.is_some_and(|function| function.contract.is_some());
        self.calls.notes.borrow_mut().skipped.extend(unit.has_body(id).then_some(id));
        if unit.has_body(id) && !has_contract {
            let check = self.declare(format!("`{name}` may fail a check with these arguments"));
            let passes = self.code().doubt(&format!("`{name}`, which is too large or unsupported"));
            self.code().enforce(check, passes);
        } else if !has_contract && let Some(value) = self.call_modelled()? {
            return Ok(value);
        }
        let Some(function) =
            function.filter(|function| function.parameters.len() <= call.values.len())
        else {
            return Ok(call_unknown(self.memory(), call, &format!("`{name}`")));
        };
        self.check_declared_non_null(function);
        let has_length = |parameter: &Parameter| {
            parameter.declared_length.is_some() || parameter.access.is_some()
        };
        let value = if has_contract {
            self.in_callee(function, |site| site.call_by_contract_alone())?
        } else {
            if definition.is_some() || function.parameters.iter().any(has_length) {
                self.in_callee(function, |site| {
                    site.check_preconditions().and_then(|_| site.check_declared_lengths(|_| true))
                })?;
            }
            call_declared(self.memory(), call, function)
        };
        if function.attributes.is_noreturn {
            self.code().stop();
        }
        Ok(value)
    }

    fn call_defined(&mut self, function: &'a Function) -> Result<Value> {
        let (span, name) = (self.call.expr.span, self.name());
        if self.call.values.len() < function.parameters.len() {
            return unsupported(span, format!("`{name}` is called with too few arguments"));
        } else if self.memory().stack.len() > DEEPEST_CALL || self.has_inlined_too_much() {
            return unsupported(span, "the calls are nested too deeply");
        }
        self.check_declared_non_null(function);
        self.in_callee(function, |site| {
            let is_understood = site.check_preconditions()?;
            // The body shows what other lengths it needs.
            site.check_declared_lengths(|parameter| parameter.is_static)?;
            site.memory().mark_entry();
            let has_contract = function.contract.is_some() && site.may_use_contracts();
            match site.calls.is_running(site.id) {
                true if has_contract => site.call_recursively(),
                true => site.call_again(),
                false if has_contract && is_understood => site.call_by_contract_or_body(),
                false => site.calls.body(site.lowerer, site.id),
            }
        })
    }

    /// An invariant's proof rests on no contract, since the contract's may rest on the invariant.
    fn may_use_contracts(&self) -> bool {
        let is_dependent = self.lowerer.memory.knowledge().dependents.contains(&self.id);
        let is_verified_here =
            !self.lowerer.is_whole_program && !self.lowerer.unit.is_linked_function(self.id);
        let reads_rest = || self.lowerer.memory.may_read_variable_arguments(&self.call.values);
        matches!(self.calls.task, Task::Verify)
            && is_verified_here
            && !is_dependent
            && !reads_rest()
    }

    /// Runs `work` in a frame for the callee, with its parameters set, and gives the call's value.
    fn in_callee(
        &mut self,
        function: &'a Function,
        work: impl FnOnce(&mut Site<'_, 'a>) -> Result<()>,
    ) -> Result<Value> {
        let Site { calls, id, call, .. } = *self;
        let context = calls.context(self.memory().occurrence(call.expr), id);
        let result = self.lowerer.in_frame(function, context, call.expr.span, |lowerer| {
            // The calls of a recursion share their cells, though their arguments differ in number.
            let is_recursive = calls.plan.borrow().inner_calls.contains_key(&id);
            let tracks_rest = lowerer.unit.is_variadic(id) && !is_recursive;
            bind_parameters(&mut lowerer.memory, call, tracks_rest);
            lowerer.set_parameter_sizes()?;
            work(&mut Site { calls, lowerer, id, call })?;
            Ok(lowerer.memory.result())
        })?;
        let value = self.memory().load(&Pointer::to(Target::Node(result)), &function.result);
        Ok(converted(self.memory(), value, &function.result, &call.expr.ty))
    }
}

fn bind_parameters(memory: &mut Memory, call: &Call, tracks_rest: bool) {
    let function = memory.function();
    for ((id, value), argument) in parameters(function).zip(&call.values).zip(call.arguments) {
        let (node, ty) = (memory.local(id), &function.locals[id.0 as usize].ty);
        let value = converted(memory, value.clone(), &argument.ty, ty);
        memory.set_lengths(node);
        memory.initialising(|memory| memory.store(&Pointer::to(Target::Node(node)), ty, &value));
    }
    let named = function.parameters.len();
    if tracks_rest {
        memory.bind_variable_arguments(&call.arguments[named..], &call.values[named..]);
    } else {
        memory.escape(targets_of(&call.values[named..]));
    }
}

/// The types of a call and of its callee differ where it has no prototype, or is called through a cast.
fn converted(memory: &mut Memory, value: Value, from: &Type, to: &Type) -> Value {
    if from.kind == to.kind { value } else { memory.convert(value, from, to) }
}
