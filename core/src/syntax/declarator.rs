//! Reads the form of specifiers and declarators. What brackets hold is left for later.

use super::cursor::Cursor;
use super::errors::{too_complex, too_many};
use super::keyword::{Basic, Keyword, Storage};
use super::{Result, Tokens};
use crate::source::{Layout, Span, Symbol, Token, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Type,
    Value,
    Undeclared,
}

/// Tells what a name means at the place being read.
pub type Meanings<'a> = &'a dyn Fn(Symbol) -> Meaning;

/// What an undeclared name is if it stands alone where specifiers are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoneName {
    IsType,
    /// It is the thing declared, as in `main() {`.
    IsDeclarator,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Token,
    pub arguments: Tokens,
}

#[derive(Clone, Copy, Default)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_atomic: bool,
    pub is_restrict: bool,
}

pub struct Specifiers {
    pub storage: Storage,
    pub qualifiers: Qualifiers,
    pub base: Base,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

pub enum Base {
    /// Sorted. With no words, the type is the implicit `int`.
    Basic(Vec<Basic>),
    /// A typedef, or a name that is not declared or not modelled.
    Named(Token),
    Tagged(Tagged),
    /// Holds a type name or an expression.
    Typeof(Tokens),
    /// `__auto_type`.
    Inferred,
}

/// A struct, union or enum.
pub struct Tagged {
    pub keyword: Keyword,
    pub tag: Option<Token>,
    /// The `T` of `enum e : T {…}`.
    pub underlying: Option<Tokens>,
    pub members: Option<Tokens>,
    pub attributes: Vec<Attribute>,
}

#[derive(Default)]
pub struct Declarator {
    pub name: Option<Token>,
    /// In the order in which they apply to the base type, so the last one is the name's own.
    pub derivations: Vec<Derivation>,
    pub attributes: Vec<Attribute>,
}

pub enum Derivation {
    Pointer(Qualifiers),
    Array(Tokens),
    Function(Tokens),
}

impl Qualifiers {
    /// Tells whether the keyword is a qualifier.
    fn add(&mut self, keyword: Keyword) -> bool {
        self.is_const |= keyword == Keyword::Const;
        self.is_volatile |= keyword == Keyword::Volatile;
        self.is_atomic |= keyword == Keyword::Atomic;
        self.is_restrict |= keyword == Keyword::Restrict;
        use Keyword::{Atomic, Const, Harmless, Restrict, Volatile};
        matches!(keyword, Const | Volatile | Atomic | Restrict | Harmless)
    }
}

impl Cursor<'_> {
    /// Whether a declaration starts here, at the start of a statement.
    pub fn starts_declaration(&self, meanings: Meanings) -> bool {
        match self.keyword() {
            Some(keyword) => keyword.is_specifier() || keyword == Keyword::StaticAssert,
            None if !self.peek().is_word() => false,
            None => match meanings(self.peek().symbol) {
                Meaning::Type => true,
                Meaning::Value => false,
                Meaning::Undeclared => self.is_used_as_type(),
            },
        }
    }

    /// Whether a type name starts here, after a parenthesis in an expression.
    pub fn starts_type_name(&self, meanings: Meanings) -> bool {
        match self.keyword() {
            Some(keyword) => keyword.is_specifier(),
            None if !self.peek().is_word() => false,
            None => match meanings(self.peek().symbol) {
                Meaning::Undeclared => self.is_used_as_type() || self.ahead(1).mark() == b')',
                meaning => meaning == Meaning::Type,
            },
        }
    }

    /// Whether the undeclared name here can only be a type, from a header that is missing.
    fn is_used_as_type(&self) -> bool {
        let next = self.ahead(1);
        next.mark() == b'*'
            || next.peek().is_word() && next.keyword().is_none_or(Keyword::is_specifier)
    }

    /// Whether the name here seems to be a macro such as `EXPORT` from a header that is missing.
    fn is_lost_decoration(&self, has_type: bool, meanings: Meanings) -> bool {
        let (next, after) = (self.ahead(1), self.ahead(2));
        let is_followed_by_more = match next.keyword() {
            Some(Keyword::Storage(_) | Keyword::Basic(_) | Keyword::Struct | Keyword::Enum) => true,
            Some(_) => false,
            None => {
                next.peek().is_word() && (has_type || after.is_identifier() || after.mark() == b'*')
            }
        };
        self.tables.text.has_missing_header
            && is_followed_by_more
            && next.peek().layout < Layout::FirstOnLine
            && meanings(self.peek().symbol) == Meaning::Undeclared
    }

    /// Reads the attributes here, if there are any.
    pub fn attributes(&mut self, into: &mut Vec<Attribute>) -> Result<()> {
        loop {
            if into.len() > limits::LIST_LENGTH {
                return Err(too_many("attributes", self.peek().span));
            }
            let mut list = match self.keyword() {
                Some(Keyword::BareAttribute) => {
                    into.push(Attribute { name: self.take(), arguments: self.group("(")? });
                    continue;
                }
                Some(Keyword::Attribute) => {
                    self.take();
                    let mut list = self.enter("(")?;
                    if list.mark() == b'(' { list.enter("(")? } else { list }
                }
                _ if self.mark() == b'[' && self.ahead(1).mark() == b'[' => {
                    self.enter("[")?.enter("[")?
                }
                _ => return Ok(()),
            };
            while !list.is_done() {
                let name = list.take();
                let arguments =
                    if list.mark() == b'(' { list.group("(")? } else { list.at..list.at };
                if name.is_word() {
                    into.push(Attribute { name, arguments });
                }
            }
        }
    }

    pub fn specifiers(&mut self, meanings: Meanings, lone_name: LoneName) -> Result<Specifiers> {
        let start = self.at;
        let (mut storage, mut qualifiers, mut attributes) = Default::default();
        let mut words = Vec::new();
        let mut base = None;
        let mut is_exotic = false;
        loop {
            self.attributes(&mut attributes)?;
            let has_type = base.is_some() || !words.is_empty();
            let Some(keyword) = self.keyword() else {
                if !self.peek().is_word() {
                    break;
                } else if is_exotic && self.text().starts_with("_Float")
                    || self.is_lost_decoration(has_type, meanings)
                {
                    self.take();
                } else if !has_type
                    && (lone_name == LoneName::IsType || self.starts_declaration(meanings))
                {
                    base = Some(Base::Named(self.take()));
                } else {
                    break;
                }
                continue;
            };
            match keyword {
                Keyword::Storage(class) if storage == Storage::Automatic => storage = class,
                Keyword::Noreturn => {
                    attributes.push(Attribute { name: self.peek(), arguments: 0..0 })
                }
                Keyword::Basic(word) if base.is_none() || is_exotic => {
                    words.push(word);
                    words.sort();
                    if !is_part_of_basic_type(&words) {
                        return Err(self.unexpected());
                    }
                }
                // `_Complex` may follow a name such as `_Float16`.
                Keyword::Exotic if matches!(base, None | Some(Base::Named(_))) => {
                    (base, is_exotic) = (Some(Base::Named(self.peek())), true);
                }
                Keyword::Struct | Keyword::Union | Keyword::Enum if !has_type => {
                    base = Some(Base::Tagged(self.tagged(keyword)?));
                    continue;
                }
                Keyword::Typeof | Keyword::Atomic if !has_type && self.ahead(1).mark() == b'(' => {
                    Qualifiers::add(&mut qualifiers, keyword);
                    self.take();
                    base = Some(Base::Typeof(self.group("(")?));
                    continue;
                }
                Keyword::AutoType if !has_type => base = Some(Base::Inferred),
                _ if Qualifiers::add(&mut qualifiers, keyword) => {}
                _ if keyword.is_specifier() => return Err(self.unexpected()),
                _ => break,
            }
            self.take();
        }
        let base = base.unwrap_or(Base::Basic(words));
        Ok(Specifiers { storage, qualifiers, base, attributes, span: self.span_from(start) })
    }

    fn tagged(&mut self, keyword: Keyword) -> Result<Tagged> {
        self.take();
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        let tag = self.is_identifier().then(|| self.take());
        let mut underlying = None;
        if keyword == Keyword::Enum && self.mark() == b':' {
            let mut after = self.ahead(1);
            while after.peek().is_word() {
                after.take();
            }
            if after.mark() == b'{' {
                underlying = Some(self.at + 1..after.at);
                *self = after;
            }
        }
        let mut members = None;
        if self.mark() == b'{' || tag.is_none() {
            members = Some(self.group("{")?);
            self.attributes(&mut attributes)?;
        }
        Ok(Tagged { keyword, tag, underlying, members, attributes })
    }

    /// Reads a declarator, which may have no name.
    pub fn declarator(&mut self, meanings: Meanings) -> Result<Declarator> {
        let mut declarator = Declarator::default();
        self.derivations(&mut declarator, meanings, 0)?;
        self.attributes(&mut declarator.attributes)?;
        if self.keyword() == Some(Keyword::Asm) {
            // An assembler label counts as an attribute named `asm`.
            declarator
                .attributes
                .push(Attribute { name: self.take(), arguments: self.group("(")? });
            self.attributes(&mut declarator.attributes)?;
        }
        Ok(declarator)
    }

    fn derivations(
        &mut self,
        into: &mut Declarator,
        meanings: Meanings,
        depth: usize,
    ) -> Result<()> {
        if depth > limits::TYPE_PARTS {
            return Err(too_complex(self.peek().span));
        }
        self.attributes(&mut into.attributes)?;
        while self.eat("*") {
            let mut qualifiers = Qualifiers::default();
            self.attributes(&mut into.attributes)?;
            while self.keyword().is_some_and(|keyword| qualifiers.add(keyword)) {
                self.take();
                self.attributes(&mut into.attributes)?;
            }
            into.derivations.push(Derivation::Pointer(qualifiers));
        }
        let mut inner = None;
        if self.is_identifier() {
            into.name = Some(self.take());
        } else if self.mark() == b'(' && self.ahead(1).starts_nested_declarator(meanings) {
            inner = Some(self.enter("(")?);
        }
        let first_suffix = into.derivations.len();
        loop {
            into.derivations.push(match self.mark() {
                b'[' if self.ahead(1).mark() != b'[' => Derivation::Array(self.group("[")?),
                b'(' => Derivation::Function(self.group("(")?),
                _ => break,
            });
        }
        into.derivations[first_suffix..].reverse();
        let Some(mut inner) = inner else { return Ok(()) };
        inner.derivations(into, meanings, depth + 1)?;
        inner.attributes(&mut into.attributes)?;
        inner.expect_end()
    }

    /// Whether the parenthesis before this opens a declarator, and not a list of parameters.
    fn starts_nested_declarator(&self, meanings: Meanings) -> bool {
        matches!(self.mark(), b'*' | b'(' | b'[')
            || self.keyword() == Some(Keyword::Attribute)
            || self.is_identifier() && !self.starts_declaration(meanings)
    }

    /// Moves past a static assertion, if one is here. The compiler checks those.
    pub fn skip_static_assertion(&mut self) -> Result<bool> {
        if self.keyword() != Some(Keyword::StaticAssert) {
            return Ok(false);
        }
        self.take();
        self.group("(")?;
        self.expect(";").map(|()| true)
    }
}

fn is_part_of_basic_type(words: &[Basic]) -> bool {
    use Basic::*;
    let unsigned =
        words.strip_prefix(&[Signed]).or(words.strip_prefix(&[Unsigned])).unwrap_or(words);
    let size = unsigned.strip_suffix(&[Int]).unwrap_or(unsigned);
    matches!(words, [_] | [Long, Double])
        || unsigned == [Char]
        || matches!(size, [] | [Short] | [Long] | [Long, Long])
}
