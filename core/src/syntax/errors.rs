//! The refusals that several parts of the front end give.

use super::tree::Unsupported;
use crate::source::{Span, limits};

pub fn too_many(things: &str, span: Span) -> Unsupported {
    Unsupported::new(span, format!("there are more than {} {things}", limits::LIST_LENGTH))
}

pub fn too_complex(span: Span) -> Unsupported {
    Unsupported::new(span, format!("this type has more than {} parts", limits::TYPE_PARTS))
}

pub fn too_deep(span: Span) -> Unsupported {
    Unsupported::new(span, format!("this is nested more than {} deep", limits::NESTING))
}

pub fn opaque(type_name: &str, span: Span) -> Unsupported {
    Unsupported::new(span, format!("the type `{type_name}` is not declared or not supported"))
}
