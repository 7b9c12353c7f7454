//! The problems in a report, each as a message at a place: the diagnostics of every surface.

use super::{CheckReport, CheckVerdict, Counterexample, FunctionReport, Step, wording};
use crate::program::CheckKind;
use crate::source::Span;
use crate::syntax::Unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Check(CheckKind),
    Unsupported,
    /// No input meets the preconditions, or a contradiction or an overflow keeps runs from a check.
    Vacuous,
    /// A `@squeezer` annotation that was not accepted.
    Annotation,
    /// A missing header or the like.
    File,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub severity: Severity,
    pub topic: Topic,
    /// In the main file.
    pub span: Span,
    /// Where the cause is written, if that is in a callee or a header.
    pub origin: Option<Span>,
    pub headline: String,
    pub notes: Vec<Note>,
    pub advice: Option<String>,
    /// The run that fails, ending at the failure.
    pub trace: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    Prose(String),
    /// A label, and the values that it introduces.
    Values(&'static str, String),
}

impl std::fmt::Display for Note {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Note::Prose(text) => f.write_str(text),
            Note::Values(label, values) => write!(f, "{label} {values}"),
        }
    }
}

impl Topic {
    pub fn name(self) -> &'static str {
        match self {
            Topic::Check(kind) => wording::kind_name(kind),
            Topic::Unsupported => "unsupported",
            Topic::Vacuous => "vacuous",
            Topic::Annotation => "annotation",
            Topic::File => "file",
        }
    }
}

impl Finding {
    pub fn new(severity: Severity, topic: Topic, span: Span, headline: String) -> Finding {
        let (notes, trace) = (Vec::new(), Vec::new());
        Finding { severity, topic, span, origin: None, headline, notes, advice: None, trace }
    }

    /// The headline, the notes and the advice, a line each.
    pub fn message(&self) -> String {
        let notes = self.notes.iter().map(Note::to_string);
        let lines = [self.headline.clone()].into_iter().chain(notes).chain(self.advice.clone());
        lines.collect::<Vec<_>>().join("\n")
    }
}

/// What is wrong with a file outside its functions.
pub fn file_findings(unit: &Unit) -> Vec<Finding> {
    let refusal = unit.refusal.iter().map(|refusal| {
        let headline = format!("this file is not verified: {}", refusal.message);
        Finding::new(Severity::Hint, Topic::Unsupported, refusal.span, headline)
    });
    let notes = unit.notes.iter();
    let notes = notes
        .map(|note| Finding::new(Severity::Hint, Topic::File, note.span, note.message.clone()));
    refusal.chain(notes).collect()
}

impl FunctionReport<'_> {
    pub fn findings(&self) -> Vec<Finding> {
        let of_function = [self.refusal(), self.vacuity(), self.rejection()].into_iter().flatten();
        of_function.chain(self.checks.iter().filter_map(|check| self.finding(check))).collect()
    }

    pub(super) fn refusal(&self) -> Option<Finding> {
        let subject = self.subject;
        let (written, message) = subject.unsupported.as_ref()?;
        let span = subject.in_main_file(*written);
        let headline = format!("`{}` is not verified: {message}", subject.name);
        let origin = (span != *written).then_some(*written);
        Some(Finding { origin, ..Finding::new(Severity::Hint, Topic::Unsupported, span, headline) })
    }

    pub(super) fn vacuity(&self) -> Option<Finding> {
        if !self.is_vacuous() {
            return self.first_unreached_check();
        }
        let subject = self.subject;
        let headline = format!("no input meets the preconditions of `{}`", subject.name);
        let note = |text| Note::Prose(format!("assumed: {text}"));
        Some(Finding {
            notes: subject.assumptions.iter().map(note).collect(),
            ..Finding::new(Severity::Warning, Topic::Vacuous, subject.name_span, headline)
        })
    }

    fn first_unreached_check(&self) -> Option<Finding> {
        self.checks.iter().find_map(|check| {
            let CheckVerdict::Unknown(unknown) = check.verdict else { return None };
            let headline = format!("no run reaches this check, because of {}", unknown.reason);
            unknown.is_unreached().then(|| Finding {
                origin: check.origin,
                advice: Some(unknown.advice.clone()),
                ..Finding::new(Severity::Warning, Topic::Vacuous, check.span, headline)
            })
        })
    }

    pub(super) fn rejection(&self) -> Option<Finding> {
        let rejection = self.state.outcome?.rejected_annotation.as_ref()?;
        let subject = self.subject;
        let span =
            subject.annotations.first().map_or(subject.name_span, |&at| subject.in_main_file(at));
        let headline = match rejection.condition.as_str() {
            "syntax" => format!("the squeezer has a syntax error: {}", rejection.message),
            condition => {
                format!("the squeezer breaks the {condition} condition: {}", rejection.message)
            }
        };
        let mut finding = Finding::new(Severity::Warning, Topic::Annotation, span, headline);
        if !rejection.state.is_empty() {
            finding.notes.push(Note::Values("in the state", wording::bindings(&rejection.state)));
        }
        Some(finding)
    }

    pub fn finding(&self, check: &CheckReport) -> Option<Finding> {
        let finding = |severity, topic, headline| Finding {
            origin: check.origin,
            ..Finding::new(severity, topic, check.span, headline)
        };
        let topic = Topic::Check(check.kind);
        match check.verdict {
            CheckVerdict::Proved(_) | CheckVerdict::Open => None,
            // The warning about the preconditions says it once for all the checks.
            CheckVerdict::Unknown(_) if self.is_vacuous() => None,
            CheckVerdict::Unsupported => {
                let headline = format!("this clause is not verified: {}", check.message);
                Some(finding(Severity::Hint, Topic::Unsupported, headline))
            }
            CheckVerdict::Unknown(unknown) => {
                let headline = format!("not proved: {}", check.message);
                let cause = format!("cause: {}", unknown.reason);
                let notes = [cause].into_iter().chain(wording::safe_up_to(unknown));
                Some(Finding {
                    notes: notes.map(Note::Prose).collect(),
                    advice: Some(unknown.advice.clone()).filter(|advice| !advice.is_empty()),
                    ..finding(Severity::Information, topic, headline)
                })
            }
            CheckVerdict::Violated(counterexample) if counterexample.remarks.is_echo => None,
            CheckVerdict::Violated(counterexample) => {
                let severity =
                    if check.depends_on_guess { Severity::Warning } else { Severity::Error };
                let mut finding = finding(severity, topic, wording::as_certain(check.message));
                self.explain_violation(check, counterexample, &mut finding);
                Some(finding)
            }
        }
    }

    fn explain_violation(
        &self,
        check: &CheckReport,
        counterexample: &Counterexample,
        finding: &mut Finding,
    ) {
        let Counterexample { inputs, at_failure, .. } = counterexample;
        finding
            .notes
            .push(Note::Values("counterexample:", self.subject.describe_inputs(counterexample)));
        if at_failure.iter().any(|read| !inputs.contains(read)) {
            finding.notes.push(Note::Values("at the failure:", wording::bindings(at_failure)));
        }
        finding.notes.extend(counterexample.remarks.last_write.clone().map(Note::Prose));
        if check.depends_on_guess {
            finding.notes.push(Note::Prose("this rests on a guessed length".into()));
            let guesses = self.subject.guesses_behind(check.message);
            let clauses = guesses.iter().map(|guess| format!("`{}`", guess.requires));
            let clauses = clauses.collect::<Vec<_>>().join(", ");
            if !clauses.is_empty() {
                finding.advice =
                    Some(format!("If the guess {clauses} is wrong, state the real length."));
            }
        }
        finding.trace = self.trace(check, counterexample);
    }
}
