//! The text format: messages in the manner of rustc, and a few lines for each proof.

use std::io::{self, Write};

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet, Title};
use squeeze_core::report::{
    Finding, FunctionReport, Severity, Topic, Verdict, line_around, wording,
};
use squeeze_core::source::{FileId, Span};

use super::arguments::Arguments;
use super::checked_file::CheckedFile;
use super::printer::Printer;
use super::tally::Tally;

const BOLD: Style = Style::new().bold();
const GOOD: Style = AnsiColor::BrightGreen.on_default().bold();

pub struct TextPrinter {
    /// Strips the colours unless they are wanted: it knows of terminals and of `NO_COLOR`.
    out: anstream::Stdout,
    quiet: bool,
}

impl TextPrinter {
    pub fn new(arguments: &Arguments) -> TextPrinter {
        TextPrinter { out: anstream::stdout(), quiet: arguments.quiet }
    }

    fn findings(&mut self, file: &CheckedFile, function: &str, all: &[Finding]) -> io::Result<()> {
        // Checks that are unknown for one reason make one message.
        let belong_together = |a: &Finding, b: &Finding| {
            [a.severity, b.severity] == [Severity::Information; 2] && a.notes == b.notes
        };
        for findings in all.chunk_by(belong_together) {
            let message = Renderer::styled().render(&[group(file, function, findings)]);
            writeln!(self.out, "{message}\n")?;
        }
        Ok(())
    }

    fn proof(&mut self, file: &CheckedFile, report: &FunctionReport) -> io::Result<()> {
        let (name, line) = (&report.subject.name, file.start(report.subject.name_span).line);
        let status = wording::status(report);
        writeln!(self.out, "{BOLD}{name}{BOLD:#} {GOOD}{status}{GOOD:#} ({}:{line})", file.name())?;
        for squeezer in report.proofs().flat_map(|proof| &proof.squeezer) {
            writeln!(self.out, "  = {}", wording::annotation(squeezer).replace('\n', "\n      "))?;
        }
        for assumption in report.assumptions() {
            writeln!(self.out, "  = assumes: {assumption}")?;
        }
        writeln!(self.out)
    }
}

impl Printer for TextPrinter {
    fn file(&mut self, file: &CheckedFile, reports: &[FunctionReport]) -> io::Result<()> {
        self.findings(file, "", &file.findings)?;
        for report in reports {
            self.findings(file, &report.subject.name, &report.findings())?;
            if report.verdict == Verdict::Proved && !self.quiet {
                self.proof(file, report)?;
            }
        }
        self.out.flush()
    }

    fn finish(&mut self, tally: &Tally) -> io::Result<()> {
        writeln!(self.out, "{BOLD}{}{BOLD:#}", tally.summary())?;
        self.out.flush()
    }
}

/// One message, of findings that share their severity and their notes.
fn group<'a>(file: &'a CheckedFile, function: &str, findings: &'a [Finding]) -> Group<'a> {
    let first = &findings[0];
    let (here, elsewhere): (Vec<_>, Vec<_>) =
        marks(function, findings).into_iter().partition(|mark| mark.span.file == FileId::MAIN);
    let snippets = [here, elsewhere].into_iter().filter_map(|marks| snippet(file, marks));
    Group::with_title(title(function, findings))
        .elements(snippets)
        .elements(first.notes.iter().map(|note| Level::NOTE.message(note.to_string())))
        .elements(first.advice.iter().map(|advice| Level::HELP.message(advice)))
}

fn title<'a>(function: &str, findings: &'a [Finding]) -> Title<'a> {
    let first = &findings[0];
    let level = match (first.severity, first.topic) {
        (Severity::Error, _) => Level::ERROR,
        (Severity::Warning, _) => Level::WARNING,
        (Severity::Information, _) => Level::INFO.with_name("unknown"),
        (Severity::Hint, Topic::Unsupported) => Level::INFO.with_name("unsupported"),
        (Severity::Hint, _) => Level::NOTE,
    };
    match (findings.len(), first.topic) {
        (1, Topic::Unsupported | Topic::File) => level.primary_title(&first.headline),
        (1, topic) => level.primary_title(&first.headline).id(topic.name()),
        (count, _) => level.primary_title(format!(
            "{count} checks in `{function}` are neither proved nor refuted"
        )),
    }
}

/// A stretch of source to underline.
struct Mark {
    kind: AnnotationKind,
    span: Span,
    label: Option<String>,
}

fn marks(function: &str, findings: &[Finding]) -> Vec<Mark> {
    let primary = |finding: &Finding, label| Mark {
        kind: AnnotationKind::Primary,
        span: finding.span,
        label,
    };
    let [finding] = findings else {
        return findings.iter().map(|each| primary(each, Some(each.topic.name().into()))).collect();
    };
    let label = match finding.topic {
        Topic::Check(_) if finding.trace.is_empty() => Some(format!("in `{function}`")),
        Topic::Check(_) => Some(format!("violated in `{function}`")),
        _ => None,
    };
    let origin = finding.origin.map(|span| Mark {
        kind: AnnotationKind::Context,
        span,
        label: Some("written here".into()),
    });
    [primary(finding, label)].into_iter().chain(origin).collect()
}

/// The lines that hold the marks, which are all in one file.
fn snippet(file: &CheckedFile, marks: Vec<Mark>) -> Option<Snippet<'_, Annotation<'_>>> {
    let first = marks.iter().map(|mark| mark.span).min()?;
    let text = &file.sources.file(first.file).text;
    let start = line_around(text, first.start as usize).start;
    let end = line_around(text, marks.iter().map(|mark| mark.span.end).max()? as usize).end;
    // The renderer does not know a lone CR for a line end. Each offset stays as it is.
    let lines = text[start..end].split("\r\n").map(|part| part.replace('\r', "\n"));
    let annotations = marks.into_iter().map(|Mark { kind, span, label }| {
        kind.span(span.start as usize - start..span.end as usize - start).label(label)
    });
    let snippet =
        Snippet::source(lines.collect::<Vec<_>>().join("\r\n")).path(file.name_of(first.file));
    Some(snippet.line_start(file.start(first).line as usize).annotations(annotations))
}
