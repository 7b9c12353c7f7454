//! Puts the blame for a pointer that was lost on the linked list that the code walks.
//!
//! It changes only the words of an approximation, never what is approximated.

use crate::program::{Op, Origin, Program};
use crate::source::Span;
use crate::syntax::{Field, Function, Type, Unit};

/// What lowering says where it uses a pointer that it has lost track of.
const LOST_POINTER: [&str; 2] =
    ["a pointer whose target is not tracked", "a comparison of unrelated pointers"];

pub(super) fn name_linked_lists(
    program: &mut Program,
    sites: &[Span],
    unit: &Unit,
    function: &Function,
) {
    let pointees = function.locals.iter().filter_map(|local| local.ty.pointee());
    let names = pointees.flat_map(|ty| links(unit, ty)).filter_map(|field| field.name.as_ref());
    let arrows: Vec<_> = names.map(|name| format!("->{name}")).collect();
    let follows_link = |site: &Span| {
        let (code, rest) = unit.sources.file(site.file).text.split_at(site.end as usize);
        let rest = rest.trim_start();
        let is_assigned = rest.starts_with('=') && !rest.starts_with("==");
        !is_assigned && arrows.iter().any(|arrow| code.ends_with(arrow))
    };
    if arrows.is_empty() || !sites.iter().any(follows_link) {
        return;
    }
    for statement in program.blocks.iter_mut().flat_map(|block| &mut block.statements) {
        if let Op::Input(_, Origin::Approximation(cause)) = &mut statement.op
            && LOST_POINTER.contains(&cause.as_str())
        {
            *cause = "a linked list".into();
        }
    }
}

/// The fields of a struct that point to another of its kind.
fn links<'a>(unit: &'a Unit, ty: &'a Type) -> impl Iterator<Item = &'a Field> {
    let is_link = |field: &&Field| field.ty.pointee().is_some_and(|next| next.kind == ty.kind);
    unit.fields(ty).iter().filter(is_link)
}
