//! Tells whether the sanitizers see a failure. Where that is in doubt, the answer is no.
//!
//! They know nothing of ACSL. AddressSanitizer guards the ends of whole objects, and
//! UndefinedBehaviorSanitizer guards arithmetic, and subscripts of arrays whose type has a length.

use squeeze_core::program::CheckKind;
use squeeze_core::report::{Argument, CheckReport, Counterexample, Value};
use squeeze_core::source::Span;
use squeeze_core::syntax::{
    ArrayLength, BinaryOp, Callee, Expr, ExprKind, Part, Type, TypeKind, UnaryOp, unconverted,
};

use super::reach::{Reach, covers};

const OUT_OF_BOUNDS: &str = "out of bounds";
const NULL: &str = "through a null pointer";

/// How the messages of the other failures of memory that the sanitizers see end.
const MISUSES: [&str; 4] = ["that was freed", "a block twice", "an allocated block", "overlap"];

pub fn fails_natively(reach: &Reach, check: &CheckReport, run: &Counterexample) -> bool {
    let site = check.origin.unwrap_or(check.span);
    if may_skip_assertions(reach)
        || is_computed_for_nothing(reach, site)
        || tests_size_of_order(reach)
    {
        return false;
    }
    let mut here = reach.expressions.iter().copied().filter(|expr| expr.span == site);
    let says = |ending: &str| check.message.ends_with(ending);
    if here.clone().any(|expr| is_unwatched_call(reach, expr, says("overlap"))) {
        return false;
    }
    match check.kind {
        _ if MISUSES.into_iter().any(says) => here.next().is_some(),
        CheckKind::Assert | CheckKind::Requires => {
            let is_it =
                |it: &&Expr| matches!(it.kind, ExprKind::Assert(_)) && covers(it.span, site);
            reach.expressions.iter().any(is_it)
        }
        CheckKind::Division | CheckKind::Overflow => here.any(|expr| {
            matches!(
                expr.kind,
                ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::Update { .. }
            )
        }),
        CheckKind::Bounds => {
            let accesses: Vec<_> = here.filter_map(Access::of).collect();
            let is_seen = |access: &Access| {
                says(NULL) && !access.prints(reach)
                    || says(OUT_OF_BOUNDS) && access.is_guarded(reach, run)
            };
            !accesses.is_empty() && accesses.iter().all(is_seen)
        }
        CheckKind::Ensures | CheckKind::Invariant => false,
    }
}

/// AddressSanitizer's `strcmp` and its kin give only -1, 0 and 1, unlike the library's.
fn tests_size_of_order(reach: &Reach) -> bool {
    reach.expressions.iter().any(|expr| {
        let ExprKind::Binary(_, order, other) = &expr.kind else { return false };
        let ExprKind::Call(Callee::Direct(id), _) = &order.kind else { return false };
        reach.unit.function_name(*id).ends_with("cmp") && reach.unit.constant(other) != Some(0)
    })
}

/// AddressSanitizer watches only some of the library's functions, and fewer for overlap.
fn is_unwatched_call(reach: &Reach, expr: &Expr, is_overlap: bool) -> bool {
    const COPIES: [&str; 5] = ["memcpy", "strcpy", "strncpy", "strcat", "strncat"];
    const OTHERS: &str = "free realloc memmove memset memcmp memchr strlen strnlen strcmp strncmp \
        strchr strrchr strstr strspn strcspn strpbrk strdup strndup wcslen puts sprintf snprintf";
    let ExprKind::Call(Callee::Direct(id), _) = &expr.kind else { return false };
    let name = &**reach.unit.function_name(*id);
    let is_watched =
        COPIES.contains(&name) || !is_overlap && OTHERS.split(' ').any(|it| it == name);
    !is_watched && !reach.unit.has_body(*id)
}

/// A contract may promise a lone object only under some condition, as `\valid(c ? a : b)` does. A
/// counterexample lists that object even if the failure is that it is not there.
pub fn may_lack_an_object(check: &CheckReport, run: &Counterexample) -> bool {
    let is_lone = |name: &str| name.starts_with(['*', '(']) || name.contains("->");
    let blames_an_array =
        run.at_failure.iter().any(|read| read.name.starts_with("len(") && !read.name.contains('*'));
    check.message.ends_with(OUT_OF_BOUNDS)
        && !blames_an_array
        && run.inputs.iter().any(|input| is_lone(&input.name))
}

/// Natively an assertion may then neither fail nor have its side effects.
fn may_skip_assertions(reach: &Reach) -> bool {
    let mut files = reach.unit.sources.files().iter().filter(|file| !file.is_system());
    files.any(|file| file.text.contains("define NDEBUG"))
}

/// A compiler drops a statement such as `a[n];`.
fn is_computed_for_nothing(reach: &Reach, site: Span) -> bool {
    let is_used_within = |statement: Span| {
        reach.expressions.iter().any(|expr| {
            use ExprKind::{Assert, Assign, Call, Update};
            let has_effect = matches!(expr.kind, Assert(_) | Assign(..) | Call(..) | Update { .. });
            has_effect && covers(statement, expr.span) && covers(expr.span, site)
        })
    };
    reach.discarded.iter().any(|value| covers(value.span, site) && !is_used_within(value.span))
}

/// AddressSanitizer gives `malloc(0)` one byte, so it misses an access to that byte alone.
fn may_be_in_empty_block(reach: &Reach, pointer: &Expr, run: &Counterexample) -> bool {
    let may_allocate_nothing = |expr: &&Expr| {
        let ExprKind::Call(Callee::Direct(id), sizes) = &expr.kind else { return false };
        let may_be_zero = |size: &Expr| {
            size.ty.integer().is_some() && reach.unit.constant(size).is_none_or(|size| size == 0)
        };
        reach.unit.function_name(*id).ends_with("alloc") && sizes.iter().any(may_be_zero)
    };
    let is_wider = |pointee: &Type| pointee.is_scalar() && reach.unit.size_of(pointee) > Some(1);
    let has_other_length = run.at_failure.iter().any(|read| {
        let Some(array) = read.name.strip_prefix("len(") else { return false };
        let is_input = run.inputs.iter().any(|input| array.strip_suffix(')') == Some(&input.name));
        is_input || read.value != Value::Int(0)
    });
    let is_array = matches!(unconverted(pointer).kind, ExprKind::Decay(_));
    let is_narrow = pointer.ty.pointee().is_some_and(|pointee| !is_wider(pointee));
    is_narrow
        && !is_array
        && !has_other_length
        && reach.expressions.iter().any(may_allocate_nothing)
}

enum Access<'a> {
    Subscript { array: &'a Expr, index: &'a Expr },
    Through(&'a Expr),
    Call(&'a Callee, &'a [Expr]),
}

impl<'a> Access<'a> {
    fn of(expr: &'a Expr) -> Option<Access<'a>> {
        match &expr.kind {
            ExprKind::Member(record, _) => Access::of(record),
            ExprKind::Call(callee, arguments) => Some(Access::Call(callee, arguments)),
            ExprKind::Deref(pointer) => {
                if let ExprKind::PointerAdd(base, index) = &pointer.kind
                    && let ExprKind::Decay(array) = &base.kind
                {
                    return Some(Access::Subscript { array, index });
                }
                Some(Access::Through(pointer))
            }
            _ => None,
        }
    }

    /// `printf` and its kin print "(null)".
    fn prints(&self, reach: &Reach) -> bool {
        let Access::Call(Callee::Direct(id), _) = self else { return false };
        reach.unit.function_name(*id).ends_with("printf")
    }

    fn is_guarded(&self, reach: &Reach, run: &Counterexample) -> bool {
        let is_guarded = |pointer: &Expr| {
            leads_to_whole_objects(reach, pointer) && !may_be_in_empty_block(reach, pointer, run)
        };
        match *self {
            Access::Subscript { array, index } => is_guarded_subscript(reach, array, index, run),
            Access::Through(pointer) => is_guarded(pointer),
            Access::Call(_, arguments) => arguments.iter().all(is_guarded),
        }
    }
}

/// A compiler takes the last member of a struct behind a pointer to be of any length. An overrun of
/// it is seen only if it leaves the struct, and the struct is not one of several.
fn is_guarded_subscript(reach: &Reach, array: &Expr, index: &Expr, run: &Counterexample) -> bool {
    // Compilers differ on which short members stand for a flexible one.
    let is_short = matches!(array.ty.kind, TypeKind::Array(_, ArrayLength::Fixed(0 | 1)));
    if is_short && is_part(array) {
        return false;
    }
    let is_flexible = matches!(array.ty.kind, TypeKind::Array(_, ArrayLength::Unknown));
    let (mut whole, mut end) = (array, reach.unit.size_of(&array.ty));
    while let ExprKind::Member(record, member) = &whole.kind {
        let fields = reach.unit.fields(&record.ty);
        if is_union(reach, &record.ty) {
            return false;
        }
        if member + 1 < fields.len() {
            return !is_flexible;
        }
        (whole, end) = (record, end.map(|end| end + fields[*member].offset));
    }
    let ExprKind::Deref(pointer) = &whole.kind else { return !is_flexible };
    if std::ptr::eq(whole, array) {
        return true;
    }
    let has_padding = !is_flexible && end != reach.unit.size_of(&whole.ty);
    let is_one_of_several = !matches!(pointer.kind, ExprKind::Load(_));
    goes_forward(reach, index, run)
        && !has_padding
        && !is_one_of_several
        && leads_to_whole_objects(reach, pointer)
}

/// Whether the index is surely neither negative nor so large that it wraps round to before the array.
fn goes_forward(reach: &Reach, index: &Expr, run: &Counterexample) -> bool {
    let subtracts = |kind: &ExprKind| {
        matches!(
            kind,
            ExprKind::Binary(BinaryOp::Sub, ..)
                | ExprKind::Update { op: BinaryOp::Sub, .. }
                | ExprKind::Unary(UnaryOp::Negate | UnaryOp::Complement, _)
                | ExprKind::Int(..0)
        )
    };
    let is_odd = |it: &Value| matches!(*it, Value::Int(value) if !(0..1 << 16).contains(&value));
    let is_narrow = unconverted(index).ty.integer().is_some_and(|it| !it.signed && it.bits <= 16);
    let index = Part::Expr(index);
    if index.any_expr(subtracts) || run.at_failure.iter().any(|read| is_odd(&read.value)) {
        return false;
    }
    // The failure does not show the value of `n++`, or of a field that earlier calls have set, so
    // nothing may have made that negative.
    let is_shown = run.earlier_calls().is_empty()
        && !index.any_expr(|kind| matches!(kind, ExprKind::Update { .. } | ExprKind::Call(..)));
    let mut earlier = run.earlier_calls().iter().flat_map(|call| &call.arguments);
    let has_odd_input = run.inputs.iter().any(|input| is_odd(&input.value))
        || earlier.any(|(_, it)| matches!(it, Argument::Value(value) if is_odd(value)));
    is_shown
        || is_narrow
        || !has_odd_input && !reach.expressions.iter().any(|it| subtracts(&it.kind))
}

/// Whether no pointer to a member or a row, as far as its type can tell, may have become this one.
fn leads_to_whole_objects(reach: &Reach, pointer: &Expr) -> bool {
    let pointer = unconverted(pointer);
    let Some(pointee) = pointer.ty.pointee() else { return true };
    if let ExprKind::Decay(array) = &pointer.kind {
        return !is_part(array);
    }
    let is_bytes = reach.unit.size_of(pointee) == Some(1);
    !parts_pointed_to(reach).any(|part| is_bytes || part.kind == pointee.kind)
}

fn is_union(reach: &Reach, ty: &Type) -> bool {
    matches!(ty.kind, TypeKind::Record(id) if reach.unit.record(id).is_some_and(|it| it.is_union))
}

fn is_part(place: &Expr) -> bool {
    let is_row = matches!((&place.kind, &place.ty.kind), (ExprKind::Deref(_), TypeKind::Array(..)));
    is_row || matches!(place.kind, ExprKind::Member(..))
}

/// The types of the members, and of the elements of members and rows, whose address is taken.
fn parts_pointed_to<'a>(reach: &'a Reach) -> impl Iterator<Item = &'a Type> {
    let is_subscripted = |array: &Expr| {
        reach.expressions.iter().any(|expr| {
            matches!(Access::of(expr), Some(Access::Subscript { array: it, .. }) if std::ptr::eq(it, array))
        })
    };
    reach.expressions.iter().filter_map(move |expr| {
        let is_inner = match &expr.kind {
            ExprKind::Decay(array) => is_part(array) && !is_subscripted(array),
            ExprKind::AddressOf(place) => {
                is_part(place)
                    || matches!(Access::of(place), Some(Access::Subscript { array, .. }) if is_part(array))
            }
            _ => false,
        };
        expr.ty.pointee().filter(|_| is_inner)
    })
}
