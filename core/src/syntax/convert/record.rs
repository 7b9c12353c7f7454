//! Looks up tags, and defines structs and unions.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::declaration::is_variably_modified;
use super::{Converter, Place};
use crate::source::{Span, limits};
use crate::syntax::cursor::Cursor;
use crate::syntax::declarator::{Attribute, Base, LoneName, Specifiers, Tagged};
use crate::syntax::errors::too_complex;
use crate::syntax::keyword::Keyword;
use crate::syntax::layout::Member;
use crate::syntax::tables::RecordDefinition;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

/// Where a tag that has no members after it is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TagLookup {
    InnermostScope,
    AllScopes,
}

/// What the declarations between the braces of a struct or union have said so far.
#[derive(Default)]
struct Members<'a> {
    all: Vec<Member>,
    /// Each array with a `counted_by` attribute, and the name in that.
    counts: Vec<(Name, &'a str)>,
}

impl<'a> Converter<'a> {
    pub(super) fn tagged_type(
        &mut self,
        tagged: &Tagged,
        lookup: TagLookup,
        span: Span,
    ) -> Result<Type> {
        let is_new = tagged.members.is_some() || lookup == TagLookup::InnermostScope;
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
        if let Some(tag) = tagged.tag
            && (is_new || self.visible_scopes().all(|scope| !scope.tags.contains_key(&tag.symbol)))
        {
            self.scope_for(tag.symbol).tags.insert(tag.symbol, ty.clone());
        }
        if let Some(members) = &tagged.members
            && tagged.keyword != Keyword::Enum
        {
            // A member's length must be constant.
            let definition =
                self.at_place(Place::Static, |this| this.define_record(tagged, members))?;
            let is_first = match ty.kind {
                TypeKind::Record(id) => self.tables.records[id.0 as usize].set(definition).is_ok(),
                _ => false,
            };
            if !is_first {
                let message = "this tag is defined twice";
                return Err(Unsupported::new(tagged.tag.map_or(span, |tag| tag.span), message));
            }
        }
        Ok(ty)
    }

    fn define_record(&mut self, tagged: &Tagged, tokens: &Tokens) -> Result<RecordDefinition> {
        let mut members = Members::default();
        let mut cursor = self.cursor(tokens);
        while !cursor.is_done() {
            if cursor.eat(";") || cursor.skip_static_assertion()? {
                continue;
            }
            let specifiers = self.specifiers(&mut cursor, LoneName::IsType)?;
            let base = self.base_type(&specifiers)?;
            self.member_declarator(&base, &specifiers, &mut cursor, &mut members)?;
            while cursor.eat(",") {
                self.member_declarator(&base, &specifiers, &mut cursor, &mut members)?;
            }
            cursor.expect(";")?;
        }
        let Members { all: mut members, counts } = members;
        let is_packed =
            self.tables.dialect.packs_records || self.has_attribute(&tagged.attributes, "packed");
        let mut depth = 0;
        for member in &mut members {
            member.is_packed |= is_packed;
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
            let anonymous =
                if field.name.is_none() { self.tables.definition(&field.ty) } else { None };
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

    /// Reads one declarator with its width, and adds the member if it declares one.
    fn member_declarator(
        &mut self,
        base: &Type,
        specifiers: &Specifiers,
        cursor: &mut Cursor,
        into: &mut Members<'a>,
    ) -> Result<()> {
        let declarator = self.declarator(cursor)?;
        let ty = self.declared_type(base.clone(), specifiers, &declarator)?;
        let mut attributes = [&declarator.attributes[..], &specifiers.attributes].concat();
        let mut bit_width = None;
        if cursor.eat(":") {
            let width = self.width_tokens(cursor, &mut attributes)?;
            bit_width = Some(self.bit_width(&ty, &width)?);
        }
        self.refuse_attributes(&attributes, &["copy"])?;
        let name = declarator.name.map(|name| self.tables.name(name).clone());
        let has_no_tag = matches!(&specifiers.base, Base::Tagged(inner) if inner.tag.is_none());
        let is_embedded = matches!(ty.kind, TypeKind::Record(_))
            && (has_no_tag || self.tables.dialect.embeds_named_records);
        if name.is_none() && bit_width.is_none() && !is_embedded {
            return Ok(());
        }
        let count = attributes.iter().find(|each| self.attribute_name(each) == "counted_by");
        if let (Some(name), Some(count)) = (&name, count) {
            into.counts.push((name.clone(), self.cursor(&count.arguments).text()));
        }
        let span = declarator.name.map_or(specifiers.span, |name| name.span);
        into.all.push(Member {
            field: Field { name, ty, offset: 0, bit_width, counted_by: None, span },
            least_alignment: self.requested_alignment(&attributes)?.unwrap_or(1),
            is_packed: self.has_attribute(&attributes, "packed"),
        });
        Ok(())
    }

    /// Moves past the width of a bit-field, and reads the attributes that follow it.
    fn width_tokens(&self, cursor: &mut Cursor, attributes: &mut Vec<Attribute>) -> Result<Tokens> {
        let width = cursor.until(b",;")?;
        let mut rests = width.clone().map(|at| self.cursor(&(at..width.end)));
        let Some(mut rest) = rests.find(|rest| rest.keyword() == Some(Keyword::Attribute)) else {
            return Ok(width);
        };
        let end = rest.at;
        rest.attributes(attributes)?;
        self.refuse_attributes(attributes, &["mode"])?;
        Ok(width.start..end)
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
}
