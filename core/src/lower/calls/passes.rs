//! Lowers the verified function from entry to exit, again and again until its objects are settled.

use std::rc::Rc;

use super::Calls;
use super::assume::define_inputs;
use super::contracts::Contracts;
use super::handover::hand_over;
use super::preconditions::assume_preconditions;
use crate::contract::draft::Draft;
use crate::contract::shapes::Guesser;
use crate::lower::c::Lowerer;
use crate::lower::emit::checks::Mode;
use crate::lower::library::is_convention;
use crate::lower::lowered::{Lowered, Options, Result, unsupported};
use crate::lower::memory::Memory;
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
    guesser: Guesser,
) -> Result<Lowered> {
    let (function, contracts) =
        (unit.function(id)?, Rc::new(Contracts::new(unit, options, guesser)));
    let is_whole_program = options.entry.as_deref() == Some(&*function.name);
    // A caller may rest on this proof, which must then assume no more than that caller checks.
    let draft = if function.contract.is_some() && !is_whole_program {
        let gathered = contracts.of(id)?;
        Draft::closed(gathered.shapes.clone(), gathered.contract.clone())
    } else {
        Draft::open(contracts.shapes(id)?)
    };
    run_passes(draft, options, Some(contracts), is_whole_program).map(hand_over)
}

pub fn run_passes<'a>(
    draft: Draft<'a>,
    options: &Options,
    contracts: Option<Rc<Contracts<'a>>>,
    is_whole_program: bool,
) -> Result<Memory<'a>> {
    let calls = Rc::new(Calls { contracts, plan: Default::default() });
    let mut lowerer = Lowerer::new(Memory::new(draft, &options.checks), calls, is_whole_program);
    let mut work = 0;
    for _ in 0..MOST_PASSES {
        let outcome = run_pass(&mut lowerer);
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
            return outcome.map(|()| lowerer.memory);
        }
    }
    unsupported(lowerer.memory.root().name_span, "the function is too large with its callees")
}

/// Lowers the verified function once, with what earlier passes have learnt of its memory.
fn run_pass(lowerer: &mut Lowerer) -> Result<()> {
    lowerer.start_pass();
    if is_convention(&lowerer.memory.root().name) {
        lowerer.memory.code.emit_hidden(Op::Begin);
        return Ok(());
    }
    // The inputs are defined last, when it is known which ones there are.
    let start = lowerer.memory.code.block();
    lowerer.memory.code.current = start;
    assume_preconditions(lowerer)?;
    lowerer.memory.mark_entry();
    lowerer.check_clauses(|acsl| acsl.check_coverage());
    lowerer.body()?;
    lowerer.check_clauses(|acsl| acsl.check_postconditions());
    lowerer.memory.code.current = BlockId(0);
    lowerer.in_mode(Mode::Merge(None), define_inputs)?;
    lowerer.memory.code.define_unknowns();
    lowerer.memory.code.enter(start);
    Ok(())
}
