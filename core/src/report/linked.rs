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
    let mut arrows: Vec<_> = names.map(|name| format!("->{name}")).collect();
    arrows.sort();
    arrows.dedup();
    if arrows.is_empty() {
        return;
    }
    // The site may lie in a callee, and it is that function that must follow a link.
    let is_in_walk = |site: Span| {
        let mut functions = unit.functions.iter().map(|defined| defined.span);
        let around = functions.find(|span| span.file == site.file && span.to(site) == *span);
        around.is_some_and(|span| arrows.iter().any(|arrow| reads(unit.sources.text(span), arrow)))
    };
    for statement in program.blocks.iter_mut().flat_map(|block| &mut block.statements) {
        if let Op::Input(_, Origin::Approximation(cause)) = &mut statement.op
            && LOST_POINTER.contains(&cause.as_str())
            && statement.site.is_some_and(|site| is_in_walk(sites[site.index()]))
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

fn reads(code: &str, arrow: &str) -> bool {
    let mut rests = code.split(arrow).skip(1).map(str::trim_start);
    rests.any(|rest| !rest.starts_with('=') || rest.starts_with("=="))
}
