//! Flattens initialisers: resolves designators and the braces that C lets one leave out.

use std::collections::BTreeMap;

use super::conversion::mismatch;
use super::declaration::{is_unsized, is_variably_modified};
use super::{Converter, Place};
use crate::source::{Span, limits};
use crate::syntax::cursor::Cursor;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

/// The values given so far. A path sorts before those that extend it.
type Values = BTreeMap<Vec<Step>, Expr>;

/// An aggregate being filled, and the part of it that comes next.
#[derive(Clone)]
struct Level {
    ty: Type,
    next: u64,
}

/// A designator `[first ... last]`, and the level whose part it chooses.
struct IndexRange {
    level: usize,
    first: u64,
    last: u64,
}

impl Converter<'_> {
    /// Gives an array of unknown length the length that the initialiser implies.
    pub(super) fn initializer(&mut self, ty: &mut Type, tokens: &Tokens) -> Result<Initializer> {
        let span = self.tables.span(tokens);
        let mut values = Values::new();
        let length = match self.braces(tokens)? {
            Some(list) => self.list(ty, &[], list, &mut values)?,
            None => {
                let node = self.parse_expression(tokens)?;
                if !matches!(ty.kind, TypeKind::Array(..)) {
                    let value = self.full_expression(|this| this.value(&node))?;
                    return Ok(Initializer::Value(self.convert(value, ty)?));
                }
                let value = self.expression(&node)?;
                if !is_string_for(ty, &value) {
                    return Err(mismatch(&value, "a list in braces or a string"));
                }
                self.spell_out(ty, &[], &value, &mut values)?
            }
        };
        let is_variable = is_variably_modified(ty);
        match &mut ty.kind {
            TypeKind::Array(_, own @ ArrayLength::Unknown) => *own = ArrayLength::Fixed(length),
            TypeKind::Array(..) if is_variable && !values.is_empty() => {
                let message = "an array of variable length cannot be initialised";
                return Err(Unsupported::new(span, message));
            }
            _ => {}
        }
        self.require_complete(ty, span)?;
        if let Some(whole) = values.remove(&Vec::new()) {
            return Ok(Initializer::Value(whole));
        }
        if ty.is_scalar() {
            return Ok(Initializer::Value(self.convert(self.size(0, span), ty)?));
        }
        Ok(Initializer::List(
            values.into_iter().map(|(path, value)| InitializerItem { path, value }).collect(),
        ))
    }

    /// The length that a plain list gives an array, found without converting a table on each edit.
    pub(super) fn count_elements(&self, element: &Type, tokens: &Tokens) -> Option<u64> {
        let values = self.cursor(&self.braces(tokens).ok()??).split().ok()?;
        let is_one_element = |value: &Tokens| match self.cursor(value).mark() {
            b'{' => true,
            b'[' | b'.' => false,
            _ => element.is_scalar(),
        };
        // A lone value may be a string for the whole array.
        (values.len() > 1 && values.iter().all(is_one_element)).then_some(values.len() as u64)
    }

    /// What the braces hold, if the tokens are a braced list.
    fn braces(&self, tokens: &Tokens) -> Result<Option<Tokens>> {
        let mut cursor = self.cursor(tokens);
        if cursor.mark() != b'{' {
            return Ok(None);
        }
        let list = cursor.group("{")?;
        cursor.expect_end().map(|()| Some(list))
    }

    /// Fills the object at `base` from a list, and gives how many of its parts that reaches.
    fn list(
        &mut self,
        ty: &Type,
        base: &[Step],
        tokens: Tokens,
        values: &mut Values,
    ) -> Result<u64> {
        let span = self.tables.span(&tokens);
        let elements = self.cursor(&tokens).split()?;
        if !matches!(ty.kind, TypeKind::Array(..)) {
            self.require_complete(ty, span)?;
        }
        forget(base, values);
        let mut levels = vec![Level { ty: ty.clone(), next: 0 }];
        let mut length = 0;
        for element in &elements {
            let mut cursor = self.cursor(element);
            let ranges = self.designate(&mut levels, &mut cursor)?;
            while levels.len() > 1 && self.part(&levels[levels.len() - 1]).is_none() {
                levels.pop();
                self.advance(&mut levels);
            }
            let mut designated = if ranges.is_empty() { Vec::new() } else { levels.clone() };
            loop {
                length = length.max(levels[0].next.saturating_add(1));
                let reached = self
                    .nested(span, |this| this.element(&mut levels, base, &cursor.rest(), values))?;
                length = length.max(reached);
                if !step_through(&ranges, &mut designated) {
                    break;
                }
                self.count_values(cursor.rest().len().saturating_sub(1), span)?;
                levels.clone_from(&designated);
            }
        }
        Ok(length)
    }

    /// The next part of an aggregate, if one is left. A scalar in braces is its own only part.
    fn part(&self, level: &Level) -> Option<(Option<Step>, Type)> {
        match &level.ty.kind {
            TypeKind::Array(_, ArrayLength::Fixed(length)) if level.next >= *length => None,
            TypeKind::Array(element, _) => {
                Some((Some(Step::Index(level.next)), (**element).clone()))
            }
            TypeKind::Record(id) => {
                let index = usize::try_from(level.next).ok()?;
                Some((
                    Some(Step::Field(index)),
                    self.tables.record(*id)?.fields.get(index)?.ty.clone(),
                ))
            }
            _ => (level.next == 0).then(|| (None, level.ty.clone())),
        }
    }

    fn is_union(&self, ty: &Type) -> bool {
        self.tables.definition(ty).is_some_and(|definition| definition.record.is_union)
    }

    fn advance(&self, levels: &mut [Level]) {
        if let Some(level) = levels.last_mut() {
            level.next =
                if self.is_union(&level.ty) { u64::MAX } else { level.next.saturating_add(1) };
        }
    }

    /// Moves to the part that the designators name. Gives the ranges among them, outermost first.
    fn designate(
        &mut self,
        levels: &mut Vec<Level>,
        cursor: &mut Cursor,
    ) -> Result<Vec<IndexRange>> {
        let start = cursor.at;
        let mut ranges = Vec::new();
        // GNU's old spelling of `.name = value` is `name: value`.
        let is_old = cursor.is_identifier() && cursor.ahead(1).mark() == b':';
        while matches!(cursor.mark(), b'.' | b'[') || is_old && cursor.at == start {
            let invalid =
                Unsupported::new(cursor.peek().span, "this designator does not fit the type");
            let ty = if cursor.at == start {
                std::mem::take(levels).swap_remove(0).ty
            } else {
                match levels.last().and_then(|level| self.part(level)) {
                    Some((_, ty)) => ty,
                    None => return Err(invalid),
                }
            };
            if is_old || cursor.eat(".") {
                let path = self.tables.find_member(&ty, cursor.identifier()?)?;
                let mut holder = ty;
                for (index, member) in path {
                    levels.push(Level {
                        ty: std::mem::replace(&mut holder, member),
                        next: index as u64,
                    });
                }
                continue;
            }
            let (first, last) = self.constant_range(&cursor.group("[")?)?;
            let (Ok(first), Ok(last), TypeKind::Array(_, length)) =
                (u64::try_from(first), u64::try_from(last), &ty.kind)
            else {
                return Err(invalid);
            };
            if last < first {
                return Err(Unsupported::new(invalid.span, "this range is empty"));
            }
            if matches!(length, ArrayLength::Fixed(length) if last >= *length) {
                return Err(too_many_values(invalid.span));
            }
            if last > first {
                ranges.push(IndexRange { level: levels.len(), first, last });
            }
            levels.push(Level { ty, next: first });
        }
        if cursor.at > start {
            cursor.expect(if is_old { ":" } else { "=" })?;
        }
        // GCC evaluates the value once, and here it is converted for each element.
        let value = cursor.rest();
        if !ranges.is_empty()
            && (self.may_have_effects(&value) || self.may_point_to_a_literal(&value))
        {
            let message = "a side effect or a new object in the value for a range is not supported";
            return Err(Unsupported::new(cursor.peek().span, message));
        }
        Ok(ranges)
    }

    /// Whether the tokens have a compound literal, and either an `&` or an array type.
    fn may_point_to_a_literal(&self, tokens: &Tokens) -> bool {
        let marks: Vec<u8> =
            tokens.clone().map(|at| self.cursor(&(at..tokens.end)).mark()).collect();
        let has = |wanted: &[u8]| marks.windows(wanted.len()).any(|window| window == wanted);
        has(b"]){")
            || has(b"){") && tokens.clone().any(|at| self.cursor(&(at..tokens.end)).text() == "&")
    }

    /// Reads a constant or `low ... high`.
    pub(super) fn constant_range(&mut self, tokens: &Tokens) -> Result<(i128, i128)> {
        let dots = tokens.clone().find(|&at| self.cursor(&(at..tokens.end)).text() == "...");
        let low = self.constant(&(tokens.start..dots.unwrap_or(tokens.end)))?;
        Ok((low, dots.map_or(Ok(low), |dots| self.constant(&(dots + 1..tokens.end)))?))
    }

    /// Gives the next part one element of a list. If that is a string for the whole array, gives
    /// its length.
    fn element(
        &mut self,
        levels: &mut Vec<Level>,
        base: &[Step],
        tokens: &Tokens,
        values: &mut Values,
    ) -> Result<u64> {
        let span = self.tables.span(tokens);
        // A long path takes as much room as several values.
        self.count_values(1 + levels.len() / 8, span)?;
        let braces = self.braces(tokens)?;
        let value = if braces.is_none() {
            let temporaries = self.temporaries_so_far();
            let value = self.expression(&self.parse_expression(tokens)?)?;
            if self.temporaries_so_far() > temporaries && value.ty.element().is_some() {
                return Err(Unsupported::new(
                    span,
                    "a pointer into a temporary struct is not supported in a list",
                ));
            }
            Some(value)
        } else {
            None
        };
        if let ([Level { ty, next: next @ 0 }], Some(string)) = (&mut levels[..], &value)
            && is_string_for(ty, string)
        {
            *next = u64::MAX;
            return self.spell_out(ty, base, string, values);
        }
        let ty = self.descend(levels, value.as_ref(), span)?;
        let path = self.path_of_part(levels, base, span, values)?;
        match (braces, value) {
            (Some(list), _) => {
                self.list(&ty, &path, list, values)?;
                // Its values are all that tells how long a flexible array member is.
                let member_levels = &levels[usize::from(base.is_empty())..];
                let is_open = |level: &Level| is_unsized(&level.ty);
                if member_levels.iter().any(is_open) && first_within(&path, values).is_none() {
                    let message = "an empty element of a flexible array member is not supported";
                    return Err(Unsupported::new(span, message));
                }
            }
            (_, Some(string)) if is_string_for(&ty, &string) => {
                _ = self.spell_out(&ty, &path, &string, values)?;
            }
            (_, Some(value)) => {
                forget(&path, values);
                values.insert(path, self.convert(self.read(value)?, &ty)?);
            }
            (None, None) => {}
        }
        self.advance(levels);
        Ok(0)
    }

    /// Braces may be left out, so a value goes to the first part within the next one that it suits.
    /// Gives the type of that part. With no value, the element is a list in braces.
    fn descend(&self, levels: &mut Vec<Level>, value: Option<&Expr>, span: Span) -> Result<Type> {
        if levels[0].next == u64::MAX {
            return Err(too_many_values(span));
        }
        loop {
            let part = levels.last().and_then(|level| self.part(level));
            let (_, ty) = part.ok_or_else(|| too_many_values(span))?;
            let suits = |value: &Expr| match ty.kind {
                TypeKind::Array(..) => is_string_for(&ty, value),
                TypeKind::Record(_) => value.ty.kind == ty.kind,
                _ => true,
            };
            if value.is_none_or(suits) {
                return Ok(ty);
            }
            levels.push(Level { ty, next: 0 });
        }
    }

    /// The way to the next part. It drops the values of other members of the unions on that way,
    /// since only the member that is given last has one.
    fn path_of_part(
        &self,
        levels: &[Level],
        base: &[Step],
        span: Span,
        values: &mut Values,
    ) -> Result<Vec<Step>> {
        let mut path = base.to_vec();
        for level in levels {
            let (step, ty) = self.part(level).ok_or_else(|| too_many_values(span))?;
            if is_unsized(&ty) && (self.place != Place::Static || !path.is_empty()) {
                let message = "only a static struct's own flexible array member can be initialised";
                return Err(Unsupported::new(span, message));
            }
            // GCC then drops the rest of the copied value, and Clang keeps it.
            if step.is_some() && values.contains_key(&path) {
                let message = "overriding a part of a copied struct is not supported";
                return Err(Unsupported::new(span, message));
            }
            let is_other_member = |other: &Vec<Step>| other.get(path.len()).copied() != step;
            if self.is_union(&level.ty) && first_within(&path, values).is_some_and(is_other_member)
            {
                forget(&path, values);
            }
            path.extend(step);
        }
        Ok(path)
    }

    /// Copies a string literal into the array at `base`, and gives its length with the NUL.
    fn spell_out(
        &mut self,
        ty: &Type,
        base: &[Step],
        string: &Expr,
        values: &mut Values,
    ) -> Result<u64> {
        let (TypeKind::Array(element, length), ExprKind::String(units)) = (&ty.kind, &string.kind)
        else {
            return Ok(0);
        };

        forget(base, values);
        let room = if let ArrayLength::Fixed(length) = length { *length } else { u64::MAX };
        for (index, &unit) in (0..room).zip(units.iter()) {
            let unit = Expr {
                kind: ExprKind::Int(unit.into()),
                ty: self.tables.integer(Rank::LongLong, true).into(),
                span: string.span,
            };
            values.insert([base, &[Step::Index(index)]].concat(), self.convert(unit, element)?);
        }
        Ok(units.len() as u64)
    }

    pub(super) fn count_values(&mut self, count: usize, span: Span) -> Result<()> {
        self.values += count;
        if self.values > limits::VALUES {
            let message =
                format!("initialisers and strings hold more than {} values", limits::VALUES);
            return Err(Unsupported::new(span, message));
        }
        Ok(())
    }
}

/// Moves to the next combination of indices in the ranges, if one is left.
fn step_through(ranges: &[IndexRange], levels: &mut [Level]) -> bool {
    for range in ranges.iter().rev() {
        let index = &mut levels[range.level].next;
        if *index < range.last {
            *index += 1;
            return true;
        }
        *index = range.first;
    }
    false
}

fn too_many_values(span: Span) -> Unsupported {
    Unsupported::new(span, "this initialiser has more values than fit")
}

fn is_string_for(ty: &Type, value: &Expr) -> bool {
    let unit_bits = |ty: &Type| ty.element().and_then(Type::integer).map(|unit| unit.bits);
    matches!((&ty.kind, &value.kind), (TypeKind::Array(..), ExprKind::String(_)))
        && unit_bits(ty) == unit_bits(&value.ty)
}

fn first_within<'v>(path: &[Step], values: &'v Values) -> Option<&'v Vec<Step>> {
    let from = (std::ops::Bound::Included(path), std::ops::Bound::Unbounded);
    values
        .range::<[Step], _>(from)
        .next()
        .map(|(other, _)| other)
        .filter(|other| other.starts_with(path))
}

/// Drops the values given so far to the object at `path`, which a later one overrides.
fn forget(path: &[Step], values: &mut Values) {
    while let Some(overridden) = first_within(path, values).cloned() {
        values.remove(&overridden);
    }
}
