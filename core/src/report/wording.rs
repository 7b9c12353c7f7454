//! Names, values and short phrases, as every surface writes them.

use std::fmt::{self, Display, Formatter, Write};

use super::{Binding, FunctionReport, Method, SqueezerSummary, Unknown, Value, Verdict};
use crate::program::CheckKind;

pub const KINDS: [CheckKind; 7] = {
    use CheckKind::*;
    [Assert, Ensures, Invariant, Requires, Bounds, Division, Overflow]
};

/// A message lists no more elements of an array than this. The JSON has them all.
const SHOWN_ELEMENTS: usize = 24;

pub fn kind_name(kind: CheckKind) -> &'static str {
    match kind {
        CheckKind::Assert => "assert",
        CheckKind::Ensures => "ensures",
        CheckKind::Invariant => "invariant",
        CheckKind::Requires => "requires",
        CheckKind::Bounds => "bounds",
        CheckKind::Division => "division",
        CheckKind::Overflow => "overflow",
    }
}

pub fn kind_named(name: &str) -> Option<CheckKind> {
    KINDS.into_iter().find(|&kind| kind_name(kind) == name)
}

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.pad(match self {
            Verdict::Unchecked => "unchecked",
            Verdict::Proved => "proved",
            Verdict::Unknown => "unknown",
            Verdict::Unsupported => "unsupported",
            Verdict::Verifying => "verifying",
            Verdict::Violated => "violated",
        })
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Value::Int(_) if let Some(real) = self.real() => write!(f, "{real:?}"),
            Value::Int(value) => write!(f, "{value}"),
            Value::List(elements) => f.write_str(&list(elements, elements.len() as u64)),
            Value::Long { length, first } => f.write_str(&list(first, *length)),
            Value::Text(codes) => match codes.split_last() {
                Some((0, string)) if string.len() <= 4 * SHOWN_ELEMENTS => write_string(f, string),
                // Quotes would suggest a final NUL that is not there.
                _ => {
                    let characters: Vec<_> = codes.iter().map(|&code| Character(code)).collect();
                    f.write_str(&list(&characters, codes.len() as u64))
                }
            },
        }
    }
}

struct Character(i128);

impl Display for Character {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match u8::try_from(self.0) {
            Ok(code @ b' '..=b'~') => write!(f, "'{}'", code.escape_ascii()),
            _ => write!(f, "{}", self.0),
        }
    }
}

/// The first elements of a list of this length.
pub(super) fn list(elements: &[impl Display], length: u64) -> String {
    let mut shown: Vec<_> = elements.iter().take(SHOWN_ELEMENTS).map(|e| e.to_string()).collect();
    if (shown.len() as u64) < length {
        shown.push(format!("… {length} in all"));
    }
    format!("[{}]", shown.join(", "))
}

/// Writes a C string literal. Octal escapes, unlike hexadecimal ones, cannot swallow what follows.
fn write_string(f: &mut Formatter, codes: &[i128]) -> fmt::Result {
    f.write_char('"')?;
    for (index, &code) in codes.iter().enumerate() {
        let is_before_digit =
            codes.get(index + 1).is_some_and(|&next| (next as u8).is_ascii_digit());
        match code as u8 {
            b'\'' => f.write_char('\'')?,
            byte @ (b' '..=b'~' | b'\n' | b'\r' | b'\t') => write!(f, "{}", byte.escape_ascii())?,
            byte if is_before_digit => write!(f, "\\{byte:03o}")?,
            byte => write!(f, "\\{byte:o}")?,
        }
    }
    f.write_char('"')
}

/// `a = [0, 1], n = 2`.
pub fn bindings<'a>(bindings: impl IntoIterator<Item = &'a Binding>) -> String {
    let each = bindings.into_iter().map(|binding| format!("{} = {}", binding.name, binding.value));
    each.collect::<Vec<_>>().join(", ")
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `None` if only empty arrays were tried, which tells nothing.
pub fn safe_up_to(unknown: &Unknown) -> Option<String> {
    let length = unknown.safe_up_to.filter(|&length| length > 0)?;
    Some(format!("no input fails it on arrays up to length {length}"))
}

pub fn method(method: Method) -> &'static str {
    match method {
        Method::Squeezer => "by a squeezer",
        Method::Invariant => "by loop invariants",
        Method::Direct => "directly",
    }
}

/// What a check's message says once a run is known to fail it.
pub fn as_certain(message: &str) -> String {
    let is_prose = |&(at, _): &(usize, &str)| message[..at].matches('`').count().is_multiple_of(2);
    let Some((at, may)) = message.match_indices(" may ").find(is_prose) else {
        return message.into();
    };
    match &message[at + may.len()..] {
        "not hold" => format!("{} can fail", &message[..at]),
        rest if rest.starts_with("not ") => message.into(),
        rest => format!("{} can {rest}", &message[..at]),
    }
}

/// A squeezer's statements. Those from an annotation have kept its margin on all lines but the
/// first.
pub fn squeezer_code(squeezer: &SqueezerSummary) -> String {
    let lines = || squeezer.code.trim().lines();
    let blanks = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let least = lines().skip(1).map(blanks).min().unwrap_or(0);
    let margin = if squeezer.from_annotation { least } else { 0 };
    lines().map(|line| &line[margin.min(blanks(line))..]).collect::<Vec<_>>().join("\n")
}

/// The text of an annotation, from `@squeezer` on.
pub fn annotation(squeezer: &SqueezerSummary) -> String {
    format!("@squeezer base {}\n{}", squeezer.base, squeezer_code(squeezer))
}

/// The verdict and its gist, with the word of no other verdict in it.
pub fn status(report: &FunctionReport) -> String {
    let verdict = report.verdict;
    let total = count(report.checks.len(), "check");
    let alike = report.checks.iter().filter(|check| check.verdict.verdict() == verdict).count();
    match verdict {
        Verdict::Unchecked => "unchecked: nothing to check".into(),
        Verdict::Verifying => "verifying…".into(),
        Verdict::Proved => {
            let is_used = |method: &Method| report.proofs().any(|proof| proof.method == *method);
            let chief = [Method::Squeezer, Method::Invariant].into_iter().find(is_used);
            let status = format!("proved {}: {total}", method(chief.unwrap_or(Method::Direct)));
            match report.unproved_contracts.as_slice() {
                [] => status,
                callees => format!("{status}, trusting the contract of {}", callees.join(", ")),
            }
        }
        Verdict::Unknown if report.is_vacuous() => {
            "unknown: no input meets the preconditions".into()
        }
        _ => {
            if let Some((_, message)) = &report.subject.unsupported {
                return format!("unsupported: {message}");
            }
            let share =
                if alike == report.checks.len() { total } else { format!("{alike} of {total}") };
            match report.causes().iter().find(|cause| cause.checks[0].verdict.verdict() == verdict)
            {
                Some(cause) => format!("{verdict}: {}, {share}", cause.name),
                None => format!("{verdict}: {share}"),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_violation_is_no_mere_possibility() {
        assert_eq!(
            as_certain("`a[ may ]` may be out of bounds"),
            "`a[ may ]` can be out of bounds"
        );
        assert_eq!(
            as_certain("the postcondition `x` may not hold"),
            "the postcondition `x` can fail"
        );
    }

    #[test]
    fn values_read_as_c() {
        let text = |codes: &[i128]| Value::Text(codes.to_vec()).to_string();
        assert_eq!(text(&[97, 34, -1, 1, 55, 0, 0]), r#""a\"\377\0017\0""#);
        assert_eq!(text(&[97, -1]), "['a', -1]");
        let long = Value::Long { length: 900, first: vec![Value::List(vec![Value::Int(-3)])] };
        assert_eq!(long.to_string(), "[[-3], … 900 in all]");
    }
}
