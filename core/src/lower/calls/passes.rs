//! Lowers the verified function from entry to exit, again and again until its objects are settled.

use std::rc::Rc;

use super::Calls;
use super::assume::define_inputs;
use super::contracts::Contracts;
use super::handover::hand_over;
use super::history::{Prelude, bind_to_struct, new_struct};
use super::invariants::{assume_on_entry, check_globals};
use super::preconditions::assume_preconditions;
use super::structs::{check_records, check_untracked_writes};
use super::task::{History, Notes, Task};
use crate::contract::draft::Draft;
use crate::contract::knowledge::{Knowledge, Role};
use crate::contract::path::Root;
use crate::contract::shapes::Guesser;
use crate::lower::c::Lowerer;
use crate::lower::emit::checks::Mode;
use crate::lower::library::is_convention;
use crate::lower::lowered::{Lowered, Options, Result, unsupported};
use crate::lower::memory::Memory;
use crate::lower::memory::pointer::{Pointer, Target};
use crate::program::{BlockId, Op};
use crate::syntax::{FunctionId, Unit};

/// Real functions need a handful of passes.
const MOST_PASSES: usize = 200;
/// The most statements and blocks that all passes together may emit.
const MOST_WORK: usize = 3_000_000;

pub fn translate(
    unit: &Unit,
    id: FunctionId,
    options: &Options,
    knowledge: &Knowledge,
    task: Task,
    guesser: Guesser,
) -> Result<(Lowered, Notes)> {
    let function = unit.function(id)?;
    let contracts = Rc::new(Contracts::new(unit, options, knowledge, guesser));
    let is_whole_program = options.entry.as_deref() == Some(&*function.name);
    let may_be_summarised = function.contract.is_some()
        && matches!(task, Task::Verify)
        && !is_whole_program
        && !knowledge.dependents.contains(&id);
    // A caller may rest on this proof, which must then assume no more than that caller checks.
    let draft = if may_be_summarised {
        let gathered = contracts.of(id)?;
        Draft::closed(gathered.shapes.clone(), gathered.contract.clone())
    } else {
        Draft::open(contracts.shapes(id)?)
    };
    let (memory, mut notes) = run_passes(draft, options, task, Some(contracts), is_whole_program)?;
    if matches!(task, Task::Reach(_)) && has_length_in_state(&memory) {
        return unsupported(function.name_span, "a length depends on the module's state");
    }
    notes.note_lengths(&memory);
    Ok((hand_over(memory), notes))
}

/// Lengths are set before a history's calls, which may change what they are made of.
fn has_length_in_state(memory: &Memory) -> bool {
    memory.draft.contract.named_paths().iter().any(|path| match path.root {
        Root::Global(id) => memory.has_first_value(id),
        Root::Parameter(_) => false,
    })
}

pub fn run_passes<'a>(
    draft: Draft<'a>,
    options: &Options,
    task: Task<'a>,
    contracts: Option<Rc<Contracts<'a>>>,
    is_whole_program: bool,
) -> Result<(Memory<'a>, Notes)> {
    let (plan, running, notes) = Default::default();
    let calls = Rc::new(Calls { contracts, task, plan, running, notes });
    let mut memory = Memory::new(draft, &options.checks);
    memory.starts_the_module = matches!(task, Task::Start) || task.is_exact();
    let mut lowerer = Lowerer::new(memory, calls.clone(), is_whole_program);
    let mut work = 0;
    for pass in 1..=MOST_PASSES {
        let outcome = run_pass(&calls, &mut lowerer);
        let memory = &mut lowerer.memory;
        work += memory.code.work;
        if work > MOST_WORK || memory.nodes.is_full() {
            break;
        }
        // What a pointer may lead to is known only once nothing grows.
        let is_settled = !std::mem::take(&mut memory.nodes.has_changed);
        if memory.must_restart || is_settled && memory.draft.suspect(&memory.pass.suspects) {
            lowerer.memory = lowerer.memory.restarted();
        } else if is_settled {
            crate::log!("lowered {} in {pass} passes and {work} steps", memory.root().name);
            return outcome.map(|()| (lowerer.memory, calls.notes.take()));
        }
    }
    unsupported(lowerer.memory.root().name_span, "the function is too large with its callees")
}

/// Lowers the verified function once, with what earlier passes have learnt of its memory.
fn run_pass<'a>(calls: &Calls<'a>, lowerer: &mut Lowerer<'a>) -> Result<()> {
    lowerer.start_pass();
    calls.notes.take();
    if is_convention(&lowerer.memory.root().name) {
        lowerer.memory.code.emit_hidden(Op::Begin);
        return Ok(());
    }
    // The inputs are defined last, when it is known which ones there are.
    let start = lowerer.memory.code.block();
    lowerer.memory.code.current = start;
    match calls.task {
        Task::Verify => {
            assume_on_entry(calls, &mut lowerer.memory);
            verify(calls, lowerer, false)?
        }
        Task::Keep(_) => lowerer.in_mode(Mode::Merge(None), |lowerer| keep(calls, lowerer))?,
        Task::Start => {
            lowerer.memory.code.emit_hidden(Op::Begin);
            check_globals(calls, &mut lowerer.memory);
        }
        Task::Sample(history) => make_earlier_calls(calls, lowerer, history)?,
        Task::Reach(history) => {
            make_earlier_calls(calls, lowerer, history)?;
            calls.notes.borrow_mut().note_state(&lowerer.memory);
            verify(calls, lowerer, true)?
        }
    }
    lowerer.memory.code.current = BlockId(0);
    lowerer.in_mode(Mode::Merge(None), define_inputs)?;
    lowerer.memory.code.define_unknowns();
    lowerer.memory.code.enter(start);
    Ok(())
}

fn verify<'a>(calls: &Calls<'a>, lowerer: &mut Lowerer<'a>, has_begun: bool) -> Result<()> {
    assume_preconditions(lowerer, has_begun)?;
    lowerer.memory.mark_entry();
    lowerer.check_clauses(|acsl| acsl.check_coverage());
    calls.body(lowerer, lowerer.memory.draft.shapes.id)?;
    lowerer.check_clauses(|acsl| acsl.check_postconditions());
    Ok(())
}

/// The function's own checks are assumed, since a run ends at the first that fails.
fn keep<'a>(calls: &Calls<'a>, lowerer: &mut Lowerer<'a>) -> Result<()> {
    let memory = &mut lowerer.memory;
    let (id, mut new) = (memory.draft.shapes.id, None);
    if let Some(&Role::Initialises(parameter, _)) = memory.knowledge().roles.get(&id) {
        let local = &memory.root().locals[parameter.0 as usize];
        let ty = local.ty.pointee().unwrap_or(&local.ty);
        let node = new_struct(memory, 0, &format!("*{}", local.name), ty);
        bind_to_struct(memory, parameter, Pointer::to(Target::Node(node)));
        new = Some(node);
    }
    assume_on_entry(calls, memory);
    assume_preconditions(lowerer, false)?;
    lowerer.memory.mark_entry();
    calls.body(lowerer, id)?;
    check_globals(calls, &mut lowerer.memory);
    check_records(calls, &mut lowerer.memory, new);
    check_untracked_writes(calls, &mut lowerer.memory);
    Ok(())
}

fn make_earlier_calls<'a>(
    calls: &Calls<'a>,
    lowerer: &mut Lowerer<'a>,
    history: &'a History,
) -> Result<()> {
    lowerer.memory.code.emit_hidden(Op::Begin);
    let Some(contracts) = &calls.contracts else { return Ok(()) };
    lowerer.in_mode(Mode::Merge(None), |lowerer| {
        Prelude { calls, contracts, lowerer, history }.lower()
    })
}
