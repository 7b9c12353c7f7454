//! Parses the format of `printf`. Its length modifiers are also those of `scanf`.

use std::ops::Range;

#[derive(Debug, PartialEq, Eq)]
pub enum Part {
    /// These bytes of the format itself.
    Text(Range<usize>),
    Conversion(Conversion),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Conversion {
    flags: Vec<u8>,
    pub width: Option<Amount>,
    pub precision: Option<Amount>,
    pub size: Size,
    pub letter: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    Given(u32),
    /// `*`.
    Argument,
}

/// A length modifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Char,
    Short,
    Plain,
    /// As wide as a pointer.
    Long,
    LongLong,
}

impl Size {
    pub fn bits(self, pointer_bits: u8) -> u8 {
        match self {
            Size::Char => 8,
            Size::Short => 16,
            Size::Plain => 32,
            Size::Long => pointer_bits,
            Size::LongLong => 64,
        }
    }
}

impl Conversion {
    pub fn has_flag(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }
}

impl Part {
    /// How many arguments it takes.
    pub fn arity(&self) -> usize {
        let Part::Conversion(Conversion { width, precision, letter, .. }) = self else { return 0 };
        let stars = [width, precision].into_iter().filter(|&&each| each == Some(Amount::Argument));
        stars.count() + usize::from(*letter != b'm')
    }
}

/// What is left of a format.
pub struct Cursor<'f>(pub &'f [u8]);

impl Cursor<'_> {
    pub fn take(&mut self, text: &str) -> bool {
        self.0.strip_prefix(text.as_bytes()).map(|rest| self.0 = rest).is_some()
    }

    pub fn take_any(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> Vec<u8> {
        let (taken, rest) = self.0.split_at(self.0.iter().take_while(|&&c| is_wanted(c)).count());
        self.0 = rest;
        taken.to_vec()
    }

    pub fn number(&mut self) -> Option<u32> {
        let digits = self.take_while(|c| c.is_ascii_digit());
        let append = |sum: u32, c: &u8| sum.saturating_mul(10).saturating_add(u32::from(c - b'0'));
        (!digits.is_empty()).then(|| digits.iter().fold(0, append))
    }

    pub fn size(&mut self) -> Size {
        let modifiers = [
            ("hh", Size::Char),
            ("h", Size::Short),
            ("ll", Size::LongLong),
            ("L", Size::LongLong),
            ("q", Size::LongLong),
            ("j", Size::LongLong),
            ("l", Size::Long),
            ("z", Size::Long),
            ("Z", Size::Long),
            ("t", Size::Long),
        ];
        modifiers
            .into_iter()
            .find(|(text, _)| self.take(text))
            .map_or(Size::Plain, |(_, size)| size)
    }

    fn amount(&mut self) -> Option<Amount> {
        if self.take("*") { Some(Amount::Argument) } else { self.number().map(Amount::Given) }
    }

    /// What follows a `%`.
    fn conversion(&mut self) -> Option<Conversion> {
        let flags = self.take_while(|c| b"-+ #0'I".contains(&c));
        let width = self.amount();
        let precision = self.take(".").then(|| self.amount().unwrap_or(Amount::Given(0)));
        let (size, letter) = match (self.size(), self.take_any()?) {
            (_, wide @ (b'C' | b'S')) => (Size::Long, wide.to_ascii_lowercase()),
            other => other,
        };
        let is_known = match letter {
            b'c' | b's' => matches!(size, Size::Plain | Size::Long),
            _ => b"diuoxXfFeEgGaApnm".contains(&letter),
        };
        is_known.then_some(Conversion { flags, width, precision, size, letter })
    }
}

/// `None` if the format numbers its arguments, or has a conversion that is not known.
pub fn parse(format: &[u8]) -> Option<Vec<Part>> {
    let (mut cursor, mut parts) = (Cursor(format), Vec::new());
    while !cursor.0.is_empty() {
        let start = format.len() - cursor.0.len();
        parts.push(if cursor.take("%%") {
            Part::Text(start..start + 1)
        } else if cursor.take("%") {
            Part::Conversion(cursor.conversion()?)
        } else {
            Part::Text(start..start + cursor.take_while(|c| c != b'%').len())
        });
    }
    Some(parts)
}
