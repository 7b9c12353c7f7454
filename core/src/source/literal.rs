//! The values of integer, floating, character and string literals.

use super::Dialect;

pub struct IntegerLiteral {
    pub value: u128,
    pub is_decimal: bool,
    pub is_unsigned: bool,
    /// The number of `l`s in the suffix.
    pub longs: u8,
}

pub fn integer(spelling: &str) -> Option<IntegerLiteral> {
    let spelling = spelling.to_ascii_lowercase().replace('\'', "");
    let number = spelling.trim_end_matches(['u', 'l']);
    let (is_unsigned, longs) = match &spelling[number.len()..] {
        "" => (false, 0),
        "l" => (false, 1),
        "ll" => (false, 2),
        "u" => (true, 0),
        "ul" | "lu" => (true, 1),
        "ull" | "llu" => (true, 2),
        _ => return None,
    };
    let (digits, radix) = match number.as_bytes() {
        [b'0', b'x', ..] => (&number[2..], 16),
        [b'0', b'b', ..] => (&number[2..], 2),
        [b'0', _, ..] => (number, 8),
        _ => (number, 10),
    };
    let value = u128::from_str_radix(digits, radix).ok()?;
    Some(IntegerLiteral { value, is_decimal: radix == 10, is_unsigned, longs })
}

/// The value of a floating literal, and its suffix `f` or `l` if it has one.
pub fn floating(spelling: &str) -> Option<(f64, Option<char>)> {
    let spelling = spelling.to_ascii_lowercase().replace('\'', "");
    let number = spelling.strip_suffix(['f', 'l']).unwrap_or(&spelling);
    let suffix = spelling[number.len()..].chars().next();
    let Some(hexadecimal) = number.strip_prefix("0x") else {
        let value = number.parse().ok()?;
        return number.contains(['.', 'e']).then_some((value, suffix));
    };
    let (digits, exponent) = hexadecimal.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent = f64::from(exponent.parse::<i32>().ok()?) - 4.0 * fraction.len() as f64;
    // The whole power may be too small for a `double`, although the product is not.
    let half = (exponent / 2.0).floor();
    Some((mantissa as f64 * half.exp2() * (exponent - half).exp2(), suffix))
}

/// What a literal's prefix makes of each character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
    /// `wchar_t`, where that is `int`.
    Wide,
}

pub fn encoding(spelling: &str) -> Encoding {
    match spelling.as_bytes() {
        [b'L', ..] => Encoding::Wide,
        [b'U', ..] => Encoding::Utf32,
        [b'u', b'"' | b'\'', ..] => Encoding::Utf16,
        _ => Encoding::Utf8,
    }
}

/// The code units between the quotation marks, or `None` if an escape is malformed.
pub fn code_units(spelling: &str, encoding: Encoding) -> Option<Vec<u32>> {
    let content = spelling.get(spelling.find(['"', '\''])? + 1..spelling.len() - 1)?;
    let mut units = Vec::new();
    let mut rest = content;
    while let Some(mut character) = take_character(&mut rest) {
        if character == '\\' {
            if rest.starts_with(|c: char| c.is_digit(8)) {
                units.push(take_digits(&mut rest, 8, 3)?);
                continue;
            }
            character = match take_character(&mut rest)? {
                'x' => {
                    units.push(take_digits(&mut rest, 16, usize::MAX)?);
                    continue;
                }
                'u' => char::from_u32(take_digits(&mut rest, 16, 4)?)?,
                'U' => char::from_u32(take_digits(&mut rest, 16, 8)?)?,
                'a' => '\x07',
                'b' => '\x08',
                'e' | 'E' => '\x1B',
                'f' => '\x0C',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'v' => '\x0B',
                other => other,
            };
        }
        match encoding {
            Encoding::Utf8 => {
                units.extend(character.encode_utf8(&mut [0; 4]).bytes().map(u32::from))
            }
            Encoding::Utf16 => {
                units.extend(
                    character.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit)),
                );
            }
            Encoding::Utf32 | Encoding::Wide => units.push(character.into()),
        }
    }
    Some(units)
}

fn take_character(rest: &mut &str) -> Option<char> {
    let character = rest.chars().next()?;
    *rest = &rest[character.len_utf8()..];
    Some(character)
}

fn take_digits(rest: &mut &str, radix: u32, most: usize) -> Option<u32> {
    let count = rest.chars().take(most).take_while(|c| c.is_digit(radix)).count();
    let (digits, after) = rest.split_at(count);
    *rest = after;
    u32::from_str_radix(digits, radix).ok()
}

/// The value of a character constant. Several characters are packed as GCC packs them.
pub fn character(spelling: &str, dialect: &Dialect) -> Option<i64> {
    let encoding = dialect.encoding(spelling);
    match (encoding, code_units(spelling, encoding)?.as_slice()) {
        (_, []) => None,
        (Encoding::Utf8, &[unit]) if dialect.has_unsigned_char || spelling.starts_with("u8") => {
            Some(i64::from(unit as u8))
        }
        (Encoding::Utf8, &[unit]) => Some(i64::from(unit as i8)),
        (Encoding::Utf8, units) => {
            Some(i64::from(units.iter().fold(0, |packed, unit| packed << 8 | unit & 0xFF) as i32))
        }
        (Encoding::Wide, &[.., unit]) => Some(i64::from(unit as i32)),
        (Encoding::Utf16, &[.., unit]) => Some(i64::from(unit as u16)),
        (Encoding::Utf32, &[.., unit]) => Some(i64::from(unit)),
    }
}
