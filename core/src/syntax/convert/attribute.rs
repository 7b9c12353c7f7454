//! Applies or refuses the attributes that change a type or a variable.

use std::sync::atomic::Ordering;

use super::Converter;
use crate::source::Span;
use crate::syntax::Result;
use crate::syntax::declarator::{Attribute, Derivation};
use crate::syntax::tables::GlobalEntry;
use crate::syntax::tree::*;

/// What `aligned` with no argument asks for.
const LARGEST_ALIGNMENT: u64 = 16;

/// Attributes that make a type one that is not modelled.
const OPAQUE_TYPES: [&str; 7] = [
    "vector_size",
    "ext_vector_type",
    "neon_vector_type",
    "matrix_type",
    "hardbool",
    "address_space",
    "scalar_storage_order",
];

/// Attributes that give a record a layout that is not modelled.
const OTHER_LAYOUTS: [&str; 4] = ["ms_struct", "scalar_storage_order", "randomize_layout", "copy"];

/// Attributes by which a variable may be another one. `asm` stands for an assembler label.
const SECOND_NAMES: [&str; 4] = ["alias", "weakref", "asm", "copy"];

/// Attributes by which the linker or loader may give a variable another first value.
const OTHER_FIRST_VALUES: [&str; 6] =
    ["weak", "selectany", "common", "noinit", "persistent", "loader_uninitialized"];

impl<'a> Converter<'a> {
    /// The attribute's name without the underscores around it.
    pub(super) fn attribute_name(&self, attribute: &Attribute) -> &'a str {
        self.tables.name(attribute.name).trim_matches('_')
    }

    pub(super) fn has_attribute(&self, attributes: &[Attribute], name: &str) -> bool {
        attributes.iter().any(|attribute| self.attribute_name(attribute) == name)
    }

    /// Whether an attribute of this name has `text` within one of its arguments.
    fn attribute_mentions(&self, attributes: &[Attribute], name: &str, text: &str) -> bool {
        let named = attributes.iter().filter(|each| self.attribute_name(each) == name);
        let mut arguments = named.flat_map(|each| &self.tables.text.tokens[each.arguments.clone()]);
        arguments.any(|token| self.tables.name(*token).contains(text))
    }

    pub(super) fn refuse_attributes(&self, attributes: &[Attribute], names: &[&str]) -> Result<()> {
        let Some(found) = attributes.iter().find(|each| names.contains(&self.attribute_name(each)))
        else {
            return Ok(());
        };
        let message = format!("the `{}` attribute is not supported", self.attribute_name(found));
        Err(Unsupported::new(found.name.span, message))
    }

    /// The opaque type that a record with these attributes is, if it is one.
    pub(super) fn opaque_record(&self, attributes: &[Attribute]) -> Option<Type> {
        let mut names = attributes.iter().map(|each| self.attribute_name(each));
        names.find(|name| OTHER_LAYOUTS.contains(name)).map(|name| opaque_kind(name).into())
    }

    /// `derivations` are the pointers, arrays and functions that are then derived from the type.
    pub(super) fn apply_type_attribute(
        &self,
        ty: Type,
        attribute: &Attribute,
        derivations: &[Derivation],
    ) -> Type {
        let name = self.attribute_name(attribute);
        if name != "mode" && !OPAQUE_TYPES.contains(&name) {
            return ty;
        }
        let rank = match self.cursor(&attribute.arguments).text().trim_matches('_') {
            "QI" | "byte" => Some(Rank::Byte),
            "HI" => Some(self.integer_of_width(16, true).rank),
            "SI" => Some(self.integer_of_width(32, true).rank),
            "DI" => Some(self.integer_of_width(64, true).rank),
            "word" if self.tables.dialect.is_16_bit() => None,
            "word" | "pointer" => Some(self.tables.pointer_sized(true).rank),
            _ => None,
        };
        let kind = match (name, rank, ty.integer()) {
            ("mode", Some(rank), Some(integer)) if derivations.is_empty() => {
                TypeKind::Int(self.tables.integer(rank, integer.signed))
            }
            _ => opaque_kind(name),
        };
        Type { kind, ..ty }
    }

    /// The largest alignment that the attributes ask for, if any does.
    pub(super) fn requested_alignment(&mut self, attributes: &[Attribute]) -> Result<Option<u64>> {
        let mut most = None;
        for attribute in attributes {
            let arguments = &attribute.arguments;
            let alignment = match self.attribute_name(attribute) {
                "aligned" if arguments.is_empty() && self.tables.dialect.has_other_abi => None,
                "aligned" if arguments.is_empty() => Some(LARGEST_ALIGNMENT),
                "Alignas" if self.starts_type_name(self.cursor(arguments)) => {
                    let ty = self.nested(attribute.name.span, |this| this.type_name(arguments))?;
                    self.tables.alignment_of(&ty)
                }
                "aligned" | "align" | "Alignas" => {
                    u32::try_from(self.constant(arguments)?).ok().map(u64::from)
                }
                _ => continue,
            };
            let unknown = || Unsupported::new(attribute.name.span, "this alignment is not known");
            most = most.max(Some(alignment.ok_or_else(unknown)?.max(1)));
        }
        Ok(most)
    }

    /// Gives the type of a typedef or a type name the alignment that its attributes ask for,
    /// which may be less than its own.
    pub(super) fn align_type(&mut self, ty: Type, attributes: &[Attribute]) -> Result<Type> {
        self.refuse_attributes(attributes, &["copy"])?;
        let alignment = self.requested_alignment(attributes)?.map(|bytes| bytes as u32);
        Ok(Type { alignment: alignment.or(ty.alignment), ..ty })
    }

    /// Refuses a variable that may be another under a second name. The other stays in use, since
    /// all the code that is verified then reaches it by one name.
    pub(super) fn refuse_second_name(&self, attributes: &[Attribute]) -> Result<()> {
        match attributes.iter().find(|each| SECOND_NAMES.contains(&self.attribute_name(each))) {
            Some(found) => {
                Err(second_name(&format!("`{}`", self.attribute_name(found)), found.name.span))
            }
            None => Ok(()),
        }
    }

    /// Notes what the attributes of one declaration of a global tell the linker.
    pub(super) fn link_global(&self, entry: &GlobalEntry, attributes: &[Attribute]) {
        if let Err(error) = self.refuse_second_name(attributes) {
            entry.refusal.get_or_init(|| error);
        }
        if self.has_attribute(attributes, "weak") {
            entry.is_weak.store(true, Ordering::Relaxed);
        }
        if OTHER_FIRST_VALUES.iter().any(|name| self.has_attribute(attributes, name))
            || self.attribute_mentions(attributes, "section", "noinit")
        {
            entry.is_replaceable.store(true, Ordering::Relaxed);
        }
    }
}

pub fn second_name(means: &str, span: Span) -> Unsupported {
    let message =
        format!("{means} can make two variables share one object, which is not supported");
    Unsupported::new(span, message)
}

fn opaque_kind(attribute: &str) -> TypeKind {
    TypeKind::Opaque(format!("__attribute__(({attribute}))").into())
}
