//! Names a finding by what it is about and not by where it stands, for baselines and SARIF.
//!
//! Projects store these names, so they must not change from one release to the next.

use std::collections::HashMap;

use siphasher::sip::SipHasher24;
use squeeze_core::report::{Finding, Subject};
use squeeze_core::source::Span;

use super::checked_file::CheckedFile;

pub fn hash(parts: &[&str]) -> u64 {
    SipHasher24::new().hash(parts.join("\0").as_bytes())
}

/// The code that a check or a finding is about, less its white space.
pub fn code(
    file: &CheckedFile,
    function: Option<&Subject>,
    span: Span,
    origin: Option<Span>,
) -> String {
    // A clause in a header is shown at the function's name, which does not tell it from the others.
    let is_at_name = function.is_some_and(|function| function.name_span == span);
    let span = origin.filter(|_| is_at_name).unwrap_or(span);
    file.sources.text(span).split_whitespace().collect()
}

/// One for each finding: a hash, and a number that counts the findings with that hash. Violations
/// are counted apart, so theirs do not depend on which other findings are given.
pub fn of_each(file: &CheckedFile, function: Option<&Subject>, all: &[Finding]) -> Vec<String> {
    let file_name = file.path.file_name().unwrap_or_default().to_string_lossy();
    let function_name = function.map_or("", |function| &function.name);
    let mut counts = HashMap::new();
    let fingerprint = |finding: &Finding| {
        let verdict = if is_violation(finding) { "violated" } else { "" };
        let code = code(file, function, finding.span, finding.origin);
        let hash = hash(&[&file_name, function_name, finding.topic.name(), verdict, &code]);
        let count = counts.entry(hash).or_insert(0);
        *count += 1;
        format!("{hash:016x}:{count}")
    };
    all.iter().map(fingerprint).collect()
}

pub fn is_violation(finding: &Finding) -> bool {
    !finding.trace.is_empty()
}
