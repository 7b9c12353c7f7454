//! Does with each checked file all that the options ask for: compares, prints, emits and fixes.

use std::io;

use super::arguments::{Arguments, Format};
use super::baseline::{Baseline, Changes};
use super::checked_file::CheckedFile;
use super::emit_proof::ProofFolder;
use super::json::JsonPrinter;
use super::printer::Printer;
use super::sarif::SarifPrinter;
use super::tally::Tally;
use super::text::TextPrinter;
use super::{fix, stats};

pub struct Results<'a> {
    arguments: &'a Arguments,
    pub tally: Tally,
    printers: Vec<Box<dyn Printer>>,
    /// The one to compare with, and the one to write.
    baseline: Option<Baseline>,
    next_baseline: Option<Baseline>,
    proofs: Option<ProofFolder>,
    table: Option<stats::Table>,
}

impl Results<'_> {
    pub fn new(arguments: &Arguments) -> io::Result<Results<'_>> {
        let printer: Box<dyn Printer> = match arguments.format {
            Format::Text => Box::new(TextPrinter::new(arguments)),
            Format::Json => Box::new(JsonPrinter::new(arguments)),
            Format::Sarif => Box::new(SarifPrinter::new(arguments, None)),
        };
        let baseline = arguments.baseline.as_deref().map(Baseline::read).transpose()?;
        let next_baseline =
            arguments.write_baseline.as_deref().map(Baseline::to_update).transpose()?;
        // The file comes first, so that it is written even if standard output is closed.
        let mut printers = Vec::<Box<dyn Printer>>::new();
        if let Some(path) = &arguments.sarif {
            printers.push(Box::new(SarifPrinter::to_file(arguments, path)?));
        }
        printers.push(printer);
        let mut tally = Tally::new();
        tally.changes = baseline.as_ref().map(|_| Changes::default());
        let has_table = arguments.stats && arguments.format == Format::Text;
        Ok(Results {
            arguments,
            tally,
            printers,
            baseline,
            next_baseline,
            proofs: arguments.emit_proof.as_deref().map(ProofFolder::create).transpose()?,
            table: has_table.then(stats::Table::default),
        })
    }

    pub fn add(&mut self, file: &CheckedFile) -> io::Result<()> {
        let reports = file.reports();
        self.tally.add(file, &reports);
        let comparison = self.baseline.as_ref().zip(self.tally.changes.as_mut());
        let news = comparison.map(|(baseline, changes)| baseline.compare(file, &reports, changes));
        for printer in &mut self.printers {
            printer.file(file, &reports, news.as_ref())?;
        }
        if let Some(baseline) = &mut self.next_baseline {
            baseline.record(file, &reports);
        }
        if let Some(table) = &mut self.table {
            table.add(&reports);
        }
        if let Some(proofs) = &mut self.proofs {
            proofs.add(file, &reports)?;
        }
        if self.arguments.fix {
            match fix::insert_annotations(file, &reports) {
                Ok(count) => self.tally.inserted += count,
                Err(failure) => self.tally.fail(failure),
            }
        }
        Ok(())
    }

    /// Returns the exit status.
    pub fn finish(mut self) -> io::Result<u8> {
        let named = self.arguments.entry.as_ref().or(self.arguments.function.as_ref());
        if let Some(entry) = named.filter(|_| self.tally.found_nothing()) {
            self.tally.fail(format!("no function named `{entry}` is defined in the files given"));
        }
        if let Some(table) = self.table {
            table.print(&mut io::stdout().lock())?;
        }
        if let Some(proofs) = self.proofs {
            proofs.write_index()?;
        }
        if let Some(baseline) = self.next_baseline.filter(|_| !self.tally.is_interrupted) {
            baseline.write()?;
            self.tally.has_written_baseline = true;
        }
        for printer in &mut self.printers {
            printer.finish(&self.tally)?;
        }
        Ok(self.tally.status(self.arguments))
    }
}
