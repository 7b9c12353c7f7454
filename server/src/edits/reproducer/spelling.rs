//! Spells types and values in C.

use squeeze_core::report::Value;
use squeeze_core::syntax::{Integer, Rank, Type, TypeKind, Unit};

/// The type in which to declare an object of type `ty`, if it is a scalar or has a tag.
pub fn type_name(unit: &Unit, ty: &Type) -> Option<String> {
    match &ty.kind {
        TypeKind::Int(integer) => Some(integer_name(*integer)),
        TypeKind::Float(4) => Some("float".into()),
        TypeKind::Float(8) => Some("double".into()),
        TypeKind::Float(_) => Some("long double".into()),
        TypeKind::Pointer(_) => Some("void *".into()),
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

pub fn literal(number: i128, ty: &Type) -> String {
    match Value::Int(number).real() {
        Some(real) if real.is_nan() => return "__builtin_nan(\"\")".into(),
        Some(f64::INFINITY) => return "__builtin_inf()".into(),
        Some(f64::NEG_INFINITY) => return "-__builtin_inf()".into(),
        Some(real) => return format!("{real:?}"),
        None => {}
    }
    let is_character = ty.integer().is_some_and(|integer| integer.rank == Rank::Char);
    match u8::try_from(number) {
        Ok(code @ b' '..=b'~') if is_character => format!("'{}'", code.escape_ascii()),
        _ if number > i64::MAX.into() => format!("{number}u"),
        _ if number == i64::MIN.into() => format!("{} - 1", number + 1),
        _ => number.to_string(),
    }
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}
