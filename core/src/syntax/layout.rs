//! Sizes, alignments and offsets, as in the System V ABIs and those of small processors.

use super::tables::Tables;
use super::tree::*;
use crate::source::DataModel;

/// A member before it has its place.
pub struct Member {
    pub field: Field,
    /// What an attribute asks for.
    pub least_alignment: u64,
    pub is_packed: bool,
}

impl Tables {
    pub fn integer(&self, rank: Rank, signed: bool) -> Integer {
        let bits = match rank {
            Rank::Bool => return Integer::BOOL,
            Rank::Char | Rank::Byte => 8,
            Rank::Short => 16,
            Rank::Int => self.dialect.int_bits(),
            Rank::Long => self.dialect.long_bits(self.data_model),
            Rank::LongLong => 64,
        };
        Integer { rank, bits, signed }
    }

    pub fn int(&self) -> Integer {
        self.integer(Rank::Int, true)
    }

    pub fn plain_char(&self) -> Integer {
        Integer { signed: !self.dialect.has_unsigned_char, ..Integer::CHAR }
    }

    /// `ptrdiff_t` or `size_t`.
    pub fn pointer_sized(&self, signed: bool) -> Integer {
        let is_long = self.dialect.pointer_bits(self.data_model) == 64;
        self.integer(if is_long { Rank::Long } else { Rank::Int }, signed)
    }

    pub fn double(&self) -> TypeKind {
        TypeKind::Float(self.dialect.double_bytes())
    }

    pub fn long_double(&self) -> TypeKind {
        if self.dialect.has_other_abi {
            return TypeKind::Opaque("long double".into());
        }
        TypeKind::Float(if self.data_model == DataModel::Lp64 { 16 } else { 12 })
    }

    pub fn size_of(&self, ty: &Type) -> Option<u64> {
        match &ty.kind {
            TypeKind::Void | TypeKind::Function(_) => Some(1),
            TypeKind::Int(integer) => Some(integer.bytes()),
            TypeKind::Float(bytes) => Some(u64::from(*bytes)),
            TypeKind::Pointer(_) => Some(self.pointer_sized(false).bytes()),
            TypeKind::Array(element, ArrayLength::Fixed(length)) => {
                self.size_of(element)?.checked_mul(*length)
            }
            TypeKind::Record(id) => self.record(*id)?.size,
            TypeKind::Array(..) | TypeKind::Opaque(_) => None,
        }
    }

    pub fn alignment_of(&self, ty: &Type) -> Option<u64> {
        match &ty.kind {
            _ if ty.alignment.is_some() => ty.alignment.map(u64::from),
            TypeKind::Array(element, _) => self.alignment_of(element),
            TypeKind::Record(id) => {
                let known = self.record(*id).filter(|record| record.size.is_some());
                known.map(|record| record.alignment)
            }
            _ if let Some(cap) = self.dialect.alignment_cap() => {
                self.size_of(ty).map(|size| size.min(cap))
            }
            _ if self.dialect.aligns_doubles && self.size_of(ty) == Some(8) => Some(8),
            _ if self.data_model == DataModel::Ilp32 => self.size_of(ty).map(|size| size.min(4)),
            _ => self.size_of(ty),
        }
    }

    /// The cap that `#pragma pack` or a flag puts on alignment just before a token.
    pub fn packing_at(&self, token: usize) -> Option<u64> {
        let packing = &self.text.packing;
        let latest = packing[..packing.partition_point(|(from, _)| *from < token)].last();
        latest.and_then(|(_, cap)| *cap).or(self.dialect.packing)
    }

    /// Whether this is a bit-field that compilers place by rules that are not modelled.
    fn has_unusual_place(&self, field: &Field) -> bool {
        let dialect = &self.dialect;
        let moves_padding =
            dialect.has_other_abi || dialect.packs_records || dialect.packing.is_some();
        let has_own_rules = dialect.is_16_bit() || field.ty.alignment.is_some();
        field.bit_width.is_some() && (has_own_rules || field.name.is_none() && moves_padding)
    }

    /// Places the members in `record`, whose alignment so far is what an attribute asks for.
    /// `cap` comes from `#pragma pack`.
    pub fn lay_out(&self, record: &mut Record, members: Vec<Member>, cap: Option<u64>) {
        // Positions are in bits.
        let (mut next, mut end) = (0u128, 0u128);
        let mut is_known = true;
        for Member { mut field, least_alignment, is_packed } in members {
            let size = match &field.ty.kind {
                TypeKind::Array(_, ArrayLength::Unknown) => Some(0),
                _ => self.size_of(&field.ty),
            };
            is_known &= size.is_some() && !self.has_unusual_place(&field);
            let size = u128::from(size.unwrap_or(0)) * 8;
            let natural = self.alignment_of(&field.ty).unwrap_or(1);
            // GCC lets `#pragma pack` override `packed` for a bit-field.
            let is_packed = is_packed && (cap.is_none() || field.bit_width.is_none());
            let alignment = if is_packed { 1 } else { natural }
                .max(least_alignment)
                .min(cap.unwrap_or(u64::MAX));
            let unit = u128::from(alignment) * 8;
            let start = match field.bit_width.map(u128::from) {
                Some(0) => next.next_multiple_of(u128::from(natural) * 8),
                Some(width)
                    if least_alignment == 1
                        && (is_packed || cap.is_some() || next % unit + width <= size) =>
                {
                    next
                }
                _ => next.next_multiple_of(unit),
            };
            let stop = start + field.bit_width.map_or(size, u128::from);
            end = end.max(stop);
            next = if record.is_union { 0 } else { stop };
            (field.offset, field.ty.nuances.first_bit) = ((start / 8) as u64, (start % 8) as u8);
            if field.name.is_some() || field.bit_width.is_none() {
                record.alignment = record.alignment.max(alignment);
                record.fields.push(field);
            }
        }
        let size = end.div_ceil(8).next_multiple_of(u128::from(record.alignment));
        record.size = if is_known { u64::try_from(size).ok() } else { None };
    }
}
