//! Parses the format of `scanf`, and says which of its outcomes an input can bring about.

use super::print_format::{Cursor, Size};

#[derive(Debug, PartialEq, Eq)]
pub enum Directive {
    /// Skips any white space. One stands before each conversion that does so itself.
    Space,
    Literal(u8),
    Scan(Scan),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Scan {
    pub item: Item,
    pub is_stored: bool,
    pub width: Option<u32>,
    pub size: Size,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Item {
    /// With base 0, a prefix gives it.
    Integer {
        base: u8,
        is_signed: bool,
    },
    Real,
    /// `%s` or `%[`: a string of characters that are in these ranges.
    Text(Vec<(u8, u8)>),
    /// `%c`.
    Characters,
    /// `%n`.
    Position,
}

fn is_space(character: u8) -> bool {
    matches!(character, b'\t'..=b'\r' | b' ')
}

/// The ranges of the characters that `is_member` accepts.
fn ranges(is_member: impl Fn(u8) -> bool) -> Vec<(u8, u8)> {
    let members: Vec<u8> = (0..=u8::MAX).filter(|&c| is_member(c)).collect();
    members.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run[run.len() - 1])).collect()
}

impl Item {
    /// Whether the item may go on with this character.
    fn may_take(&self, character: u8) -> bool {
        match self {
            Item::Integer { .. } => character.is_ascii_alphanumeric(),
            Item::Real => character.is_ascii_alphanumeric() || character == b'.',
            Item::Text(ranges) => {
                ranges.iter().any(|&(low, high)| (low..=high).contains(&character))
            }
            Item::Characters | Item::Position => false,
        }
    }

    /// Whether it fails only at the end of the input, given that white space was skipped or not.
    fn takes_anything(&self, follows_space: bool) -> bool {
        let is_taken = |c| self.may_take(c) || follows_space && is_space(c);
        matches!(self, Item::Characters | Item::Position) || (0..=u8::MAX).all(is_taken)
    }
}

impl Scan {
    /// Whether it adds to the result of the call.
    pub fn is_counted(&self) -> bool {
        self.is_stored && self.item != Item::Position
    }
}

/// What follows `%[`.
fn set(cursor: &mut Cursor) -> Option<Item> {
    let is_negated = cursor.take("^");
    let mut listed = vec![cursor.take_any()?];
    listed.extend(cursor.take_while(|c| c != b']'));
    cursor.take_any()?;
    let mut members = Vec::new();
    for (index, &character) in listed.iter().enumerate() {
        let ends = index.checked_sub(1).map(|before| listed[before]).zip(listed.get(index + 1));
        match ends.filter(|&(low, &high)| character == b'-' && low <= high) {
            Some((low, &high)) => members.extend(low..=high),
            None => members.push(character),
        }
    }
    Some(Item::Text(ranges(|c| members.contains(&c) != is_negated)))
}

/// What follows a `%`, and whether it skips white space.
fn scan(cursor: &mut Cursor) -> Option<(Scan, bool)> {
    let (is_stored, width, size) =
        (!cursor.take("*"), cursor.number().filter(|&n| n > 0), cursor.size());
    let letter = cursor.take_any()?;
    let item = match letter {
        b'd' => Item::Integer { base: 10, is_signed: true },
        b'i' => Item::Integer { base: 0, is_signed: true },
        b'u' => Item::Integer { base: 10, is_signed: false },
        b'o' => Item::Integer { base: 8, is_signed: false },
        b'x' | b'X' => Item::Integer { base: 16, is_signed: false },
        b'n' => Item::Position,
        _ if b"aefgAEFG".contains(&letter) => Item::Real,
        _ if size != Size::Plain => return None,
        b's' => Item::Text(ranges(|c| !is_space(c))),
        b'[' => set(cursor)?,
        b'c' => Item::Characters,
        _ => return None,
    };
    let width = width.or((letter == b'c').then_some(1));
    Some((Scan { item, is_stored, width, size }, !b"c[n".contains(&letter)))
}

/// `None` if the format numbers its arguments, allocates, or reads pointers or wide characters.
pub fn parse(format: &[u8]) -> Option<Vec<Directive>> {
    let (mut cursor, mut directives) = (Cursor(format), Vec::new());
    while let Some(character) = cursor.take_any() {
        let (next, skips_space) = match character {
            _ if is_space(character) => (None, true),
            b'%' if cursor.take("%") => (Some(Directive::Literal(b'%')), true),
            b'%' => scan(&mut cursor).map(|(scan, skips)| (Some(Directive::Scan(scan)), skips))?,
            _ => (Some(Directive::Literal(character)), false),
        };
        if skips_space && directives.last() != Some(&Directive::Space) {
            directives.push(Directive::Space);
        }
        directives.extend(next);
    }
    Some(directives)
}

/// Whether the call can give 0. Otherwise it stores something, or meets the end of the input.
pub fn may_match_nothing(directives: &[Directive]) -> bool {
    let mut follows_space = false;
    for directive in directives {
        match directive {
            Directive::Space => {}
            Directive::Literal(_) => return true,
            Directive::Scan(scan) if !scan.item.takes_anything(follows_space) => return true,
            Directive::Scan(scan) if scan.is_counted() => return false,
            Directive::Scan(_) => {}
        }
        follows_space = *directive == Directive::Space;
    }
    true
}

/// Whether an input can give each item any value that it has alone, and end after any of them. It
/// cannot if the character at which one item stops is read as part of another.
pub fn has_independent_items(directives: &[Directive]) -> bool {
    let can_follow = |pair: &[Directive]| match pair {
        [Directive::Scan(scan), _] if scan.item == Item::Characters => true,
        [Directive::Scan(scan), Directive::Space] => !scan.item.may_take(b' '),
        [Directive::Scan(scan), Directive::Literal(next)] => !scan.item.may_take(*next),
        [Directive::Scan(_), Directive::Scan(_)] => false,
        _ => true,
    };
    let scans = || directives.iter().filter_map(Directive::scan);
    directives.windows(2).all(can_follow)
        && scans().any(Scan::is_counted)
        && scans().all(|scan| scan.item != Item::Position)
}

impl Directive {
    pub fn scan(&self) -> Option<&Scan> {
        if let Directive::Scan(scan) = self { Some(scan) } else { None }
    }
}
