//! The text format: messages in the manner of rustc, and a few lines for each proof.

use std::io::{self, Write};

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet, Title};
use squeeze_core::report::{
    Finding, FunctionReport, Note, Severity, Topic, Verdict, line_around, wording,
};
use squeeze_core::source::{FileId, Span};

use super::arguments::Arguments;
use super::baseline::News;
use super::checked_file::CheckedFile;
use super::fingerprint::is_violation;
use super::printer::{self, Printer};
use super::tally::Tally;
use crate::{helpers, terminal};

const BOLD: Style = Style::new().bold();
const GOOD: Style = AnsiColor::BrightGreen.on_default().bold();
const BAD: Style = AnsiColor::BrightRed.on_default().bold();

pub struct TextPrinter {
    /// Strips the colours unless they are wanted: it knows of terminals and of `NO_COLOR`.
    out: anstream::Stdout,
    quiet: bool,
    each_check: bool,
}

impl TextPrinter {
    pub fn new(arguments: &Arguments) -> TextPrinter {
        TextPrinter {
            out: anstream::stdout(),
            quiet: arguments.quiet,
            each_check: arguments.each_check,
        }
    }

    fn function(
        &mut self,
        file: &CheckedFile,
        report: &FunctionReport,
        findings: &[Finding],
    ) -> io::Result<()> {
        self.findings(file, &terminal::line(&report.subject.name), findings)?;
        let shown_here = report.violations().filter(|(_, run)| !run.is_shown_in_helper());
        for code in shown_here.filter_map(|(check, _)| file.reproducer(report.subject, check)) {
            writeln!(self.out, "{}\n", terminal::lines(&code))?;
        }
        Ok(())
    }

    /// Only what is worse than in the baseline.
    fn news(&mut self, file: &CheckedFile, news: &News) -> io::Result<()> {
        self.findings(file, "", &news.unread)?;
        for report in news.reports.iter().flatten() {
            // Lost proofs are few, and the user must see which they are.
            let mut findings = report.findings();
            for finding in findings.iter_mut().filter(|finding| !is_violation(finding)) {
                let note = match finding.topic {
                    Topic::Check(_) => "the baseline has a proof of this",
                    Topic::Annotation => continue,
                    _ => "this is new since the baseline",
                };
                finding.notes.push(Note::Prose(note.into()));
            }
            self.function(file, report, &findings)?;
        }
        self.out.flush()
    }

    fn findings(&mut self, file: &CheckedFile, function: &str, all: &[Finding]) -> io::Result<()> {
        // Checks that are unknown for one reason make one message.
        let belong_together = |a: &Finding, b: &Finding| {
            let are_unknown = [a.severity, b.severity] == [Severity::Information; 2];
            self.each_check && are_unknown && a.notes == b.notes
        };
        for findings in all.chunk_by(belong_together).collect::<Vec<_>>() {
            let message = Renderer::styled().render(&[group(file, function, findings)]);
            writeln!(self.out, "{message}\n")?;
        }
        Ok(())
    }

    /// Accounts for a violated function that has no message, since a helper shows its failure.
    fn failures_in_helpers(
        &mut self,
        file: &CheckedFile,
        report: &FunctionReport,
        all: &[FunctionReport],
    ) -> io::Result<()> {
        let names = helpers::showing_failures_of(report, all.iter().map(|other| other.subject));
        if names.is_empty() {
            return Ok(());
        }
        let line = file.start(report.subject.name_span).line;
        let status = helpers::status(report, &names);
        let [name, status, path] =
            [&*report.subject.name, &status, &file.name()].map(terminal::line);
        writeln!(self.out, "{BOLD}{name}{BOLD:#} {BAD}{status}{BAD:#} ({path}:{line})\n")
    }

    fn proof(&mut self, file: &CheckedFile, report: &FunctionReport) -> io::Result<()> {
        let line = file.start(report.subject.name_span).line;
        let [name, status, path] =
            [&*report.subject.name, &wording::status(report), &file.name()].map(terminal::line);
        writeln!(self.out, "{BOLD}{name}{BOLD:#} {GOOD}{status}{GOOD:#} ({path}:{line})")?;
        for squeezer in report.proofs().flat_map(|proof| &proof.squeezer) {
            let annotation = terminal::lines(&wording::annotation(squeezer));
            writeln!(self.out, "  = {}", annotation.replace('\n', "\n      "))?;
        }
        for assumption in report.assumptions() {
            writeln!(self.out, "  = assumes: {}", terminal::lines(&assumption))?;
        }
        writeln!(self.out)
    }
}

impl Printer for TextPrinter {
    fn file(
        &mut self,
        file: &CheckedFile,
        reports: &[FunctionReport],
        news: Option<&News>,
    ) -> io::Result<()> {
        if let Some(news) = news {
            return self.news(file, news);
        }
        self.findings(file, "", &file.findings)?;
        for report in reports {
            self.function(file, report, &printer::findings(report, self.each_check))?;
            self.failures_in_helpers(file, report, reports)?;
            if report.verdict == Verdict::Proved && !self.quiet {
                self.proof(file, report)?;
            }
        }
        self.out.flush()
    }

    fn finish(&mut self, tally: &Tally) -> io::Result<()> {
        let causes = tally.causes();
        if !causes.is_empty() && tally.changes.is_none() {
            let causes = terminal::lines(&causes.join("\n"));
            writeln!(self.out, "functions not decided, by cause:\n{causes}")?;
        }
        writeln!(self.out, "{BOLD}{}{BOLD:#}", tally.summary())?;
        if let Some(changes) = &tally.changes {
            writeln!(self.out, "{BOLD}{}{BOLD:#}", changes.summary())?;
        }
        if tally.has_written_baseline {
            writeln!(self.out, "the baseline is written")?;
        }
        self.out.flush()
    }
}

/// One message, of findings that share their severity and their notes.
fn group<'a>(file: &'a CheckedFile, function: &str, findings: &'a [Finding]) -> Group<'a> {
    let first = &findings[0];
    let (here, elsewhere): (Vec<_>, Vec<_>) =
        marks(function, findings).into_iter().partition(|mark| mark.span.file == FileId::MAIN);
    let snippets = [here, elsewhere].into_iter().filter_map(|marks| snippet(file, marks));
    let notes = first.notes.iter().map(|note| terminal::lines(&note.to_string()));
    Group::with_title(title(file, function, findings))
        .elements(snippets)
        .elements(notes.map(|note| Level::NOTE.message(note)))
        .elements(first.advice.iter().map(|advice| Level::HELP.message(terminal::lines(advice))))
}

fn title<'a>(file: &CheckedFile, function: &str, findings: &'a [Finding]) -> Title<'a> {
    let first = &findings[0];
    let level = match (first.severity, first.topic) {
        (Severity::Error, _) => Level::ERROR,
        (Severity::Warning, _) => Level::WARNING,
        (Severity::Information, _) => Level::INFO.with_name("unknown"),
        (Severity::Hint, Topic::Unsupported) => Level::INFO.with_name("unsupported"),
        (Severity::Hint, _) if file.unread.contains(first) => Level::INFO.with_name("not read"),
        (Severity::Hint, _) => Level::NOTE,
    };
    let headline = terminal::lines(&first.headline);
    match (findings.len(), first.topic) {
        (1, Topic::Unsupported | Topic::File) => level.primary_title(headline),
        (1, topic) => level.primary_title(headline).id(topic.name()),
        (count, _) => level.primary_title(format!("{count} checks in `{function}` are not proved")),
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
        _ if finding.headline.contains(&format!("`{function}`")) && !is_violation(finding) => None,
        Topic::Check(_) if !is_violation(finding) => Some(format!("in `{function}`")),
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
    // It makes the controls of ASCII visible, but not those that follow ASCII.
    let source = lines.collect::<Vec<_>>().join("\r\n");
    let source = source.replace(|character| matches!(character, '\u{80}'..='\u{9f}'), "¿");
    let snippet = Snippet::source(source).path(terminal::line(&file.name_of(first.file)));
    Some(snippet.line_start(file.start(first).line as usize).annotations(annotations))
}
