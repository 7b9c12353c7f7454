//! Does with each checked file all that the options ask for: prints, counts, emits and fixes.

use std::io;

use super::arguments::{Arguments, Format};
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
    printer: Box<dyn Printer>,
    proofs: Option<ProofFolder>,
    table: Option<stats::Table>,
}

impl Results<'_> {
    pub fn new(arguments: &Arguments) -> io::Result<Results<'_>> {
        let printer: Box<dyn Printer> = match arguments.format {
            Format::Text => Box::new(TextPrinter::new(arguments)),
            Format::Json => Box::new(JsonPrinter::new(arguments)),
            Format::Sarif => Box::new(SarifPrinter::default()),
        };
        let has_table = arguments.stats && arguments.format == Format::Text;
        Ok(Results {
            arguments,
            tally: Tally::new(),
            printer,
            proofs: arguments.emit_proof.as_deref().map(ProofFolder::create).transpose()?,
            table: has_table.then(stats::Table::default),
        })
    }

    pub fn add(&mut self, file: &CheckedFile) -> io::Result<()> {
        let reports = file.reports();
        self.tally.add(file, &reports);
        self.printer.file(file, &reports)?;
        if let Some(table) = &mut self.table {
            table.add(&reports);
        }
        if let Some(proofs) = &mut self.proofs {
            proofs.add(file, &reports)?;
        }
        if self.arguments.fix {
            match fix::insert_squeezers(file, &reports) {
                Ok(count) => self.tally.inserted += count,
                Err(failure) => self.tally.fail(failure),
            }
        }
        Ok(())
    }

    /// Returns the exit status.
    pub fn finish(mut self) -> io::Result<u8> {
        if let Some(entry) = self.arguments.entry.as_ref().filter(|_| self.tally.found_nothing()) {
            self.tally.fail(format!("no function named `{entry}` is defined in the files given"));
        }
        if let Some(table) = self.table {
            table.print(&mut io::stdout().lock())?;
        }
        if let Some(proofs) = self.proofs {
            proofs.write_index()?;
        }
        self.printer.finish(&self.tally)?;
        Ok(self.tally.status(self.arguments))
    }
}
