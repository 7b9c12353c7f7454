//! Lists what a translation has assumed, and hands it over.

use crate::contract::Input;
use crate::contract::shape::Writable;
use crate::contract::wording::{Suggestion, Wording};
use crate::lower::emit::builder::{Builder, Cell};
use crate::lower::emit::checks::push_new;
use crate::lower::emit::finish::finish;
use crate::lower::lowered::{Guess, Lowered};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Contents, Key, NodeId, Object};
use crate::lower::memory::pointer::Target;
use crate::program::{Program, Role, linked};

pub fn hand_over(mut memory: Memory) -> Lowered {
    let later = std::mem::take(&mut memory.code.ledger.notes.assumptions);
    let paths = memory.draft.contract.named_paths().into_iter();
    let names = paths
        .filter_map(|path| {
            memory.node_at(&path).map(|node| (path, memory.nodes[node].name.clone()))
        })
        .collect();
    let can_change =
        |object: &Object| matches!(object.key, Key::Global(_)) && object.writable != Writable::No;
    let may_be_errno = |input: &Input| {
        memory.pass.sets_errno && input.shape.element.integer() == Some(memory.unit.int())
    };
    let uses_globals = memory.nodes.objects.iter().any(can_change)
        || memory.draft.contract.inputs.iter().any(may_be_errno);
    let wording = Wording {
        shapes: &memory.draft.shapes,
        contract: &memory.draft.contract,
        names,
        uses_globals,
        compared_with_null: &memory.pass.compared_with_null,
    };
    let (mut assumptions, mut guesses) = (Vec::new(), Vec::new());
    let of_build = memory.unit.sources.assumptions().iter().cloned();
    for assumption in wording.assumptions().into_iter().chain(later).chain(of_build) {
        push_new(&mut assumptions, linked::by_tag(&assumption));
    }
    for Suggestion { parameter, inlay, predicate } in wording.suggestions() {
        let parameter = memory.root().locals[parameter.0 as usize].span;
        push_new(
            &mut guesses,
            Guess { parameter, inlay, requires: format!("requires {predicate};") },
        );
    }

    for node in memory.nodes.ids() {
        name_offset_array(&mut memory, node);
    }
    let annotation = memory.root().squeezers.first().map(|comment| comment.text.clone());
    let Builder { program, sites, ledger, unknowns, .. } = memory.code;
    let mut program = Program { annotation, ..program };
    finish(&mut program, &unknowns.optional);
    Lowered { program, sites, assumptions, guesses, ..ledger.notes }
}

/// Ties a pointer's offset to the array into which it leads, if there is only one.
fn name_offset_array(Memory { nodes, code, .. }: &mut Memory, node: NodeId) {
    let Some(slot) = nodes.slot(node) else { return };
    let runs: Vec<NodeId> = slot.leads_to().filter_map(Target::node).collect();
    if let (&[run], Some(Cell::Var(offset))) = (&runs[..], slot.position.get(&0)) {
        let array = nodes.subtree(run).into_iter().find_map(|leaf| match nodes[leaf].contents {
            Contents::Int(Cell::Array(array)) => Some(array),
            _ => None,
        });
        code.program.vars[offset.index()].role = Role::Offset(array);
    }
}
