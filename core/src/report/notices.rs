//! Parts what the user should act on from what is merely not proved, and sums that up by cause.

use super::{CheckReport, CheckVerdict, Finding, FunctionReport, Note, Severity, Topic, wording};
use crate::program::CheckKind;

/// One reason why a function is neither proved nor violated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cause<'a> {
    /// A few words: "linked list", "timed out after 10 s".
    pub name: &'a str,
    pub advice: Option<&'a str>,
    /// In source order. There are none if the whole function is unsupported.
    pub checks: Vec<&'a CheckReport<'a>>,
}

impl<'a> CheckReport<'a> {
    /// Why the check is unknown or unsupported, in a few words.
    pub fn cause(&self) -> Option<&'a str> {
        match self.verdict {
            CheckVerdict::Unknown(unknown) => Some(&unknown.reason),
            CheckVerdict::Unsupported => Some(construct(self.message)),
            _ => None,
        }
    }

    /// Whether the user wrote this claim for this function. An assertion in a callee is the
    /// callee's to show.
    pub fn is_stated(&self) -> bool {
        match self.kind {
            CheckKind::Assert | CheckKind::Invariant => self.origin.is_none(),
            CheckKind::Ensures => true,
            // A call also has checks of this kind that nobody wrote, such as that of `memcpy`.
            CheckKind::Requires => {
                self.message.starts_with("the precondition") && !self.depends_on_guess
            }
            CheckKind::Bounds | CheckKind::Division | CheckKind::Overflow => false,
        }
    }

    /// Whether this is an unknown check that nobody asked for.
    pub fn is_quiet(&self) -> bool {
        matches!(self.verdict, CheckVerdict::Unknown(_)) && !self.is_stated()
    }
}

/// What a message about something unsupported says before its details.
fn construct(message: &str) -> &str {
    const SYNTAX_ERROR: &str = "syntax error";
    if message.starts_with(SYNTAX_ERROR) { SYNTAX_ERROR } else { message }
}

impl FunctionReport<'_> {
    /// The one with the most checks comes first.
    pub fn causes(&self) -> Vec<Cause<'_>> {
        self.causes_of(|_| true)
    }

    fn causes_of(&self, is_wanted: fn(&CheckReport) -> bool) -> Vec<Cause<'_>> {
        if let Some((_, message)) = &self.subject.unsupported {
            return vec![Cause { name: construct(message), advice: None, checks: Vec::new() }];
        }
        let mut causes: Vec<Cause> = Vec::new();
        for check in self.checks.iter().filter(|check| is_wanted(check)) {
            let Some(name) = check.cause() else { continue };
            if let Some(cause) = causes.iter_mut().find(|cause| cause.name == name) {
                cause.checks.push(check);
                continue;
            }
            let advice = match check.verdict {
                CheckVerdict::Unknown(unknown) if !unknown.advice.is_empty() => {
                    Some(unknown.advice.as_str())
                }
                _ => None,
            };
            causes.push(Cause { name, advice, checks: vec![check] });
        }
        causes.sort_by_key(|cause| std::cmp::Reverse(cause.checks.len()));
        causes
    }

    /// The findings that the user should act on: each failure, and each claim that is not proved.
    pub fn notices(&self) -> Vec<Finding> {
        let refusal = self.refusal().filter(|_| self.subject.makes_claims());
        let checks = self.checks.iter().filter(|check| !check.is_quiet());
        let of_checks = checks.filter_map(|check| self.finding(check));
        refusal.into_iter().chain(self.vacuity()).chain(self.rejection()).chain(of_checks).collect()
    }

    /// All the findings that are not among the [`notices`](Self::notices), as one.
    pub fn remainder(&self) -> Option<Finding> {
        if let Some(refusal) = self.refusal() {
            return (!self.subject.makes_claims()).then_some(refusal);
        }
        let causes = self.causes_of(|check| check.is_quiet());
        let chief = causes.first().filter(|_| !self.is_vacuous())?;
        let total = causes.iter().map(|cause| cause.checks.len()).sum();
        let headline = format!(
            "{} in `{}` {} not proved",
            wording::count(total, "check"),
            self.subject.name,
            if total == 1 { "is" } else { "are" }
        );
        let note = |cause: &Cause| match causes.len() {
            1 => Note::Prose(format!("cause: {}", cause.name)),
            _ => Note::Prose(format!("cause of {}: {}", cause.checks.len(), cause.name)),
        };
        let topic = Topic::Check(chief.checks[0].kind);
        Some(Finding {
            notes: causes.iter().map(note).collect(),
            advice: chief.advice.map(String::from),
            ..Finding::new(Severity::Information, topic, self.subject.name_span, headline)
        })
    }
}
