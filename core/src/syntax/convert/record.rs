//! Defines structs, unions and enums.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::declaration::is_variably_modified;
use super::{Converter, Place};
use crate::source::{Span, Token, limits};
use crate::syntax::declarator::{Base, Tagged, too_complex};
use crate::syntax::keyword::Keyword;
use crate::syntax::layout::Member;
use crate::syntax::tables::{Entity, RecordDefinition};
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

impl Converter<'_> {
    pub(super) fn tagged_type(
        &mut self,
        tagged: &Tagged,
        is_alone: bool,
        span: Span,
    ) -> Result<Type> {
        let is_new = tagged.members.is_some() || is_alone;
        let known = tagged.tag.and_then(|tag| {
            let mut scopes = self.visible_scopes().take(if is_new { 1 } else { usize::MAX });
            scopes.find_map(|scope| scope.tags.get(&tag.symbol)).cloned()
        });
        if let Some(opaque) = self.opaque_record(&tagged.attributes) {
            if let Some(tag) = tagged.tag {
                self.scope_for(tag.symbol).tags.insert(tag.symbol, opaque.clone());
            }
            return Ok(opaque);
        }
        let ty = match (&tagged.members, known) {
            (Some(members), _) if tagged.keyword == Keyword::Enum => {
                self.define_enum(tagged, members)?
            }
            (None, None) if tagged.keyword == Keyword::Enum => {
                let tag = tagged.tag.map_or("", |tag| self.tables.name(tag));
                return Ok(TypeKind::Opaque(format!("enum {tag}").into()).into());
            }
            (_, Some(ty)) => ty,
            (_, None) => {
                TypeKind::Record(RecordId(self.tables.records.push(OnceLock::new()) as u32)).into()
            }
        };
        if let Some(tag) = tagged.tag.filter(|tag| {
            is_new || self.visible_scopes().all(|scope| !scope.tags.contains_key(&tag.symbol))
        }) {
            self.scope_for(tag.symbol).tags.insert(tag.symbol, ty.clone());
        }
        if let Some(members) = tagged.members.as_ref().filter(|_| tagged.keyword != Keyword::Enum) {
            // A member's length must be constant.
            let definition =
                self.at_place(Place::Static, |this| this.define_record(tagged, members))?;
            let is_first = match ty.kind {
                TypeKind::Record(id) => self.tables.records[id.0 as usize].set(definition).is_ok(),
                _ => false,
            };
            if !is_first {
                return Err(Unsupported::new(
                    tagged.tag.map_or(span, |tag| tag.span),
                    "this tag is defined twice",
                ));
            }
        }
        Ok(ty)
    }

    fn define_record(&mut self, tagged: &Tagged, tokens: &Tokens) -> Result<RecordDefinition> {
        let mut members = Vec::new();
        let mut counts = Vec::new();
        let mut cursor = self.cursor(tokens);
        while !cursor.is_done() {
            if cursor.eat(";") || cursor.skip_static_assertion()? {
                continue;
            }
            let specifiers = self.specifiers(&mut cursor, true)?;
            let base = self.base_type(&specifiers, false)?;
            let may_be_anonymous = self.tables.dialect.embeds_named_records
                || matches!(&specifiers.base, Base::Tagged(inner) if inner.tag.is_none());
            loop {
                let mut declarator = self.declarator(&mut cursor)?;
                let ty = self.declared_type(base.clone(), &specifiers, &declarator)?;
                let mut attributes = std::mem::take(&mut declarator.attributes);
                attributes.extend_from_slice(&specifiers.attributes);
                let mut bit_width = None;
                if cursor.eat(":") {
                    let mut width = cursor.until(b",;")?;
                    let is_attribute = |at: &usize| {
                        self.cursor(&(*at..width.end)).keyword() == Some(Keyword::Attribute)
                    };
                    if let Some(at) = width.clone().find(is_attribute) {
                        self.cursor(&(at..width.end)).attributes(&mut attributes)?;
                        self.refuse_attributes(&attributes, &["mode"])?;
                        width.end = at;
                    }
                    bit_width = Some(self.bit_width(&ty, &width)?);
                }
                self.refuse_attributes(&attributes, &["copy"])?;
                let name = declarator.name.map(|name| self.tables.name(name).clone());
                if name.is_some()
                    || bit_width.is_some()
                    || may_be_anonymous && matches!(ty.kind, TypeKind::Record(_))
                {
                    let count =
                        attributes.iter().find(|each| self.attribute_name(each) == "counted_by");
                    counts.extend(
                        name.clone().zip(count.map(|count| self.cursor(&count.arguments).text())),
                    );
                    let span = declarator.name.map_or(specifiers.span, |name| name.span);
                    members.push(Member {
                        field: Field { name, ty, offset: 0, bit_width, counted_by: None, span },
                        least_alignment: self.requested_alignment(&attributes)?.unwrap_or(1),
                        is_packed: self.tables.dialect.packs_records
                            || self.has_attribute(&attributes, "packed")
                            || self.has_attribute(&tagged.attributes, "packed"),
                    });
                }
                if !cursor.eat(",") {
                    break;
                }
            }
            cursor.expect(";")?;
        }
        let mut depth = 0;
        for member in &members {
            depth = depth.max(self.depth_of_member(&member.field.ty, member.field.span)?);
        }
        let mut record = Record {
            tag: tagged.tag.map(|tag| self.tables.name(tag).clone()),
            is_union: tagged.keyword == Keyword::Union,
            fields: Vec::new(),
            size: None,
            alignment: self.requested_alignment(&tagged.attributes)?.unwrap_or(1),
        };
        self.tables.lay_out(&mut record, members, self.tables.packing_at(tokens.end));
        let mut fields_by_name = FxHashMap::default();
        for (index, field) in record.fields.iter().enumerate() {
            let anonymous = self.tables.definition(&field.ty).filter(|_| field.name.is_none());
            let names = anonymous.into_iter().flat_map(|inner| inner.fields_by_name.keys());
            fields_by_name.extend(names.chain(&field.name).map(|name| (name.clone(), index)));
        }
        for (array, count) in counts {
            let count = fields_by_name.get(count).copied();
            let count = count.filter(|&count| record.fields[count].ty.integer().is_some());
            record.fields[fields_by_name[&array]].counted_by = count;
        }
        Ok(RecordDefinition { record, depth, fields_by_name })
    }

    /// Refusing incomplete members keeps a record from holding itself.
    fn depth_of_member(&self, ty: &Type, span: Span) -> Result<usize> {
        if is_variably_modified(ty) {
            return Err(Unsupported::new(span, "a member with a variable length is not supported"));
        }
        let inner = match &ty.kind {
            TypeKind::Array(element, _) => Some(self.depth_of_member(element, span)?),
            TypeKind::Record(_) => self.tables.definition(ty).map(|definition| definition.depth),
            TypeKind::Void | TypeKind::Function(_) => None,
            _ => Some(0),
        };
        match inner {
            Some(depth) if depth < limits::TYPE_PARTS => Ok(depth + 1),
            Some(_) => Err(too_complex(span)),
            None => Err(Unsupported::new(span, "the type of this member is incomplete")),
        }
    }

    fn bit_width(&mut self, ty: &Type, tokens: &Tokens) -> Result<u8> {
        let most = match &ty.kind {
            TypeKind::Int(integer) => integer.bits,
            TypeKind::Opaque(_) => 128,
            _ => 0,
        };
        let width =
            u8::try_from(self.constant(tokens)?).ok().filter(|&width| width <= most && most > 0);
        width.ok_or_else(|| {
            Unsupported::new(self.tables.span(tokens), "this width does not fit the type")
        })
    }

    /// Declares the constants, and gives the type that GCC chooses for them.
    fn define_enum(&mut self, tagged: &Tagged, tokens: &Tokens) -> Result<Type> {
        let fixed = tagged.underlying.as_ref().map(|name| self.type_name(name)).transpose()?;
        let mut constants: Vec<(Token, i128)> = Vec::new();
        for member in self.cursor(tokens).split()? {
            let mut cursor = self.cursor(&member);
            let name = cursor.identifier()?;
            cursor.attributes(&mut Vec::new())?;
            let value = if cursor.eat("=") {
                self.constant(&cursor.rest())?
            } else {
                cursor.expect_end()?;
                constants.last().map_or(0, |(_, previous)| previous + 1)
            };
            let ty = self.smallest_integer(Rank::Int, value, value, name.span)?;
            self.bind(
                name,
                Entity::Constant(
                    value,
                    if Integer::INT.convert(value) == value { Integer::INT } else { ty },
                ),
            );
            constants.push((name, value));
        }
        let values = constants.iter().map(|(_, value)| *value);
        let (low, high) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
        let is_short =
            self.tables.dialect.has_short_enums || self.has_attribute(&tagged.attributes, "packed");
        let least = if is_short { Rank::Byte } else { Rank::Int };
        let not_integer =
            || Unsupported::new(self.tables.span(tokens), "the type of this enum is not supported");
        let fixed = fixed.map(|ty| ty.integer().ok_or_else(not_integer)).transpose()?;
        let ty = fixed.map_or_else(
            || self.smallest_integer(least, low, high, self.tables.span(tokens)),
            Ok,
        )?;
        for (name, value) in constants {
            if fixed.is_some() || Integer::INT.convert(value) != value {
                self.bind(name, Entity::Constant(ty.convert(value), ty));
            }
        }
        // GCC and Clang differ on what `aligned` does to an enum.
        self.refuse_attributes(&tagged.attributes, &["aligned"])?;
        let apply = |ty, attribute| self.apply_type_attribute(ty, attribute, true);
        Ok(tagged.attributes.iter().fold(ty.into(), apply))
    }

    fn smallest_integer(&self, least: Rank, low: i128, high: i128, span: Span) -> Result<Integer> {
        let ranks = [Rank::Byte, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong];
        let mut types = ranks
            .into_iter()
            .filter(|&rank| rank >= least)
            .map(|rank| self.tables.integer(rank, low < 0));
        let fitting = types.find(|ty| ty.convert(low) == low && ty.convert(high) == high);
        fitting
            .ok_or_else(|| Unsupported::new(span, "no integer type holds the values of this enum"))
    }
}
