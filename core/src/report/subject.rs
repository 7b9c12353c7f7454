//! A lowered function less its program: all that is needed to show an outcome in the source.

use super::silence::{self, is_silenced};
use crate::contract::knowledge::Knowledge;
use crate::infer::infer_lengths;
use crate::lower::{self, Guess, Lowered, Notes, SkippedClause, Task, UsedContract};
use crate::program::{CheckKind, Program};
use crate::source::{FileId, SourceMap, Span};
use crate::syntax::{DefinedFunction, Function, FunctionId, Name, Unit, Unsupported};

#[derive(Clone, Debug)]
pub struct Subject {
    pub name: Name,
    pub name_span: Span,
    /// From the contract, if one stands before it, to the closing brace.
    pub span: Span,
    /// Why the function has no program, and where, if it has none.
    pub unsupported: Option<(Span, String)>,
    /// One entry for each of the program's checks, in order.
    pub checks: Vec<PlacedCheck>,
    /// The checks that a comment turned into assumptions.
    pub silenced: Vec<PlacedCheck>,
    pub skipped: Vec<SkippedClause>,
    /// The places that the program names. A function with no program has the place of its name
    /// here if it has a contract or an assertion, and else none.
    pub sites: Vec<Span>,
    pub assumptions: Vec<String>,
    pub guesses: Vec<Guess>,
    pub contracts: Vec<UsedContract>,
    /// The keywords of the function's own loops, in source order.
    pub loops: Vec<Span>,
    pub parameters: Vec<Name>,
    pub body: Option<Span>,
    /// The `@squeezer` comments.
    pub annotations: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct PlacedCheck {
    pub kind: CheckKind,
    /// Where it is shown, always in the main file.
    pub span: Span,
    /// Where it is written, if that is elsewhere: in a callee or a header.
    pub origin: Option<Span>,
    pub is_in_callee: bool,
    pub message: String,
    pub depends_on_guess: bool,
}

impl Subject {
    /// Lowers the function on its own. There is a program only if there is something to verify.
    pub fn lower(
        unit: &Unit,
        defined: &DefinedFunction,
        options: &lower::Options,
    ) -> (Subject, Option<Program>) {
        let (subject, program, _) =
            Subject::lower_for(unit, defined, options, Knowledge::default(), Task::Verify);
        (subject, program)
    }

    pub(crate) fn lower_for(
        unit: &Unit,
        defined: &DefinedFunction,
        options: &lower::Options,
        knowledge: Knowledge,
        task: Task,
    ) -> (Subject, Option<Program>, Notes) {
        let mut subject = Subject::empty(defined);
        if let Ok(function) = unit.function(defined.id) {
            subject.describe(function);
        }
        match lower_with_lengths(unit, defined.id, options, knowledge, task) {
            Ok((lowered, notes)) => {
                let program = subject.adopt(lowered, &unit.sources);
                (subject, Some(program).filter(|program| !program.checks.is_empty()), notes)
            }
            Err(Unsupported { span, message }) => {
                subject.sites.extend(has_claims(unit, defined).then_some(defined.name_span));
                (Subject { unsupported: Some((span, message)), ..subject }, None, Notes::default())
            }
        }
    }

    /// A function of which nothing is known but where it stands.
    pub fn empty(defined: &DefinedFunction) -> Subject {
        Subject {
            name: defined.name.clone(),
            name_span: defined.name_span,
            span: defined.span,
            unsupported: None,
            checks: Vec::new(),
            silenced: Vec::new(),
            skipped: Vec::new(),
            sites: Vec::new(),
            assumptions: Vec::new(),
            guesses: Vec::new(),
            contracts: Vec::new(),
            loops: Vec::new(),
            parameters: Vec::new(),
            body: None,
            annotations: Vec::new(),
        }
    }

    fn describe(&mut self, function: &Function) {
        let parameters = function.locals.iter().take(function.parameters.len());
        self.parameters = parameters.map(|local| local.name.clone()).collect();
        self.body = function.body.as_ref().map(|body| body.span);
        self.annotations = function.squeezers.iter().map(|comment| comment.span).collect();
    }

    /// Keeps what ties the program to the source, and gives the program less its silenced checks.
    fn adopt(&mut self, lowered: Lowered, sources: &SourceMap) -> Program {
        self.loops = lowered.loops.iter().map(|&site| lowered.span(site)).collect();
        let mut program = lowered.program;
        let mut silenced = Vec::new();
        for (check, info) in program.checks.iter().zip(lowered.checks) {
            let written = lowered.sites[check.site.index()];
            let span = self.in_main_file(info.call.unwrap_or(written));
            let placed = PlacedCheck {
                kind: check.kind,
                span,
                origin: (span != written).then_some(written),
                is_in_callee: info.call.is_some(),
                message: info.message,
                depends_on_guess: info.depends_on_guess,
            };
            let is_off = placed.is_silenced(sources);
            silenced.push(is_off);
            if is_off { &mut self.silenced } else { &mut self.checks }.push(placed);
        }
        if !self.silenced.is_empty() {
            silence::assume(&mut program, &silenced);
        }
        self.skipped = lowered.skipped;
        self.sites = lowered.sites;
        self.assumptions = lowered.assumptions;
        self.guesses = lowered.guesses;
        self.contracts = lowered.contracts;
        program
    }

    /// Whether a function with no program has a contract or an assertion.
    pub(super) fn makes_claims(&self) -> bool {
        !self.sites.is_empty()
    }

    /// The guesses about the parameters that a check's message names, or else all of them.
    pub(super) fn guesses_behind(&self, message: &str) -> Vec<&Guess> {
        let is_about_one = |guess: &&Guess| {
            let pointer = words(&guess.requires).find(|word| self.is_parameter(word));
            let mut quoted = message.split('`').skip(1).step_by(2).flat_map(words);
            quoted.any(|word| Some(word) == pointer)
        };
        let named: Vec<_> = self.guesses.iter().filter(is_about_one).collect();
        if named.is_empty() { self.guesses.iter().collect() } else { named }
    }

    fn is_parameter(&self, word: &str) -> bool {
        self.parameters.iter().any(|name| **name == *word)
    }

    /// The span itself, or the function's name if the span lies in a header.
    pub fn in_main_file(&self, span: Span) -> Span {
        if span.file == FileId::MAIN { span } else { self.name_span }
    }

    /// Whether the comments in `sources` silence the same checks as when this was lowered.
    pub fn has_same_silences(&self, sources: &SourceMap) -> bool {
        self.silenced.iter().all(|check| check.is_silenced(sources))
            && !self.checks.iter().any(|check| check.is_silenced(sources))
    }

    /// Every span, so that a function that has only moved need not be lowered again.
    pub fn spans_mut(&mut self) -> impl Iterator<Item = &mut Span> {
        let checks = self.checks.iter_mut().chain(&mut self.silenced);
        [&mut self.name_span, &mut self.span]
            .into_iter()
            .chain(self.unsupported.as_mut().map(|(span, _)| span))
            .chain(checks.flat_map(|check| check.origin.iter_mut().chain([&mut check.span])))
            .chain(self.skipped.iter_mut().map(|clause| &mut clause.span))
            .chain(self.guesses.iter_mut().map(|guess| &mut guess.parameter))
            .chain(&mut self.sites)
            .chain(&mut self.loops)
            .chain(&mut self.body)
            .chain(&mut self.annotations)
    }
}

/// A helper needs no inferred length, since its callers show what it is given.
fn lower_with_lengths(
    unit: &Unit,
    id: FunctionId,
    options: &lower::Options,
    mut knowledge: Knowledge,
    task: Task,
) -> Result<(Lowered, Notes), Unsupported> {
    let (lowered, notes) = lower::lower_for(unit, id, options, &knowledge, task)?;
    let function = unit.function(id)?;
    let is_open =
        function.contract.is_none() && &*function.name != "main" && !unit.is_private_helper(id);
    if !matches!(task, Task::Verify) || !is_open || notes.unmeasured.is_empty() {
        return Ok((lowered, notes));
    }
    let lengths = infer_lengths(unit, id, options, &knowledge, &notes);
    if lengths.is_empty() {
        return Ok((lowered, notes));
    }
    knowledge
        .lengths
        .extend(lengths.into_iter().map(|(local, length)| ((id, local), Some(length))));
    lower::lower_for(unit, id, options, &knowledge, task)
}

/// Judged by the text, since the body may not parse.
fn has_claims(unit: &Unit, defined: &DefinedFunction) -> bool {
    let text = unit.sources.text(defined.span);
    unit.prototype(defined.id).is_ok_and(|function| function.contract.is_some())
        || ["/*@", "//@"].iter().any(|opening| text.contains(opening))
        || words(text).any(|word| matches!(word, "assert" | "__VERIFIER_assert"))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric() && character != '_')
}

impl PlacedCheck {
    fn is_silenced(&self, sources: &SourceMap) -> bool {
        let mut places = self.origin.iter().chain([&self.span]);
        places.any(|span| is_silenced(&sources.file(span.file).text, span.start, self.kind))
    }
}
