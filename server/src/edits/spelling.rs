//! Spells types and values in C.

use squeeze_core::report::Value;
use squeeze_core::syntax::{Integer, Rank, Type, TypeKind, Unit};

/// The type in which to declare an object of type `ty`, if it is a scalar or has a tag.
pub fn type_name(unit: &Unit, ty: &Type) -> Option<String> {
    match &ty.kind {
        TypeKind::Void => Some("unsigned char".into()),
        TypeKind::Int(integer) => Some(integer_name(*integer)),
        TypeKind::Float(bytes) => Some(if *bytes == 4 { "float" } else { "double" }.into()),
        TypeKind::Record(id) => {
            let record = unit.record(*id)?;
            let keyword = if record.is_union { "union" } else { "struct" };
            Some(format!("{keyword} {}", record.tag.as_ref()?))
        }
        _ => None,
    }
}

fn integer_name(integer: Integer) -> String {
    let name = match integer.rank {
        Rank::Bool => return "_Bool".into(),
        Rank::Char => return "char".into(),
        Rank::Byte if integer.signed => "signed char",
        Rank::Byte => "char",
        Rank::Short => "short",
        Rank::Int => "int",
        Rank::Long => "long",
        Rank::LongLong => "long long",
    };
    if integer.signed { name.into() } else { format!("unsigned {name}") }
}

/// `None` for a scalar, or an array that is not listed in full.
pub fn elements(value: &Value) -> Option<Vec<Value>> {
    match value {
        Value::List(elements) => Some(elements.clone()),
        Value::Text(codes) => Some(codes.iter().copied().map(Value::Int).collect()),
        Value::Int(_) | Value::Long { .. } => None,
    }
}

pub fn literal(value: &Value) -> Option<String> {
    match *value {
        Value::Int(number) if number > i64::MAX.into() => Some(format!("{number}u")),
        Value::Int(number) if number == i64::MIN.into() => Some(format!("{} - 1", number + 1)),
        Value::Int(number) => Some(number.to_string()),
        _ => Some(braces(&elements(value)?.iter().map(literal).collect::<Option<Vec<_>>>()?)),
    }
}

pub fn braces(items: &[String]) -> String {
    if items.is_empty() { "{0}".into() } else { format!("{{{}}}", items.join(", ")) }
}
