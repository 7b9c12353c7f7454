//! Runs the front end alone on C files, and prints what it cannot read and how long it takes.
//!
//! `cargo run --release --example front_end -- [COMPILER FLAG]... FILE...`

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use squeeze_core::source::{Files, Options, Span, decode};
use squeeze_core::syntax::{Parser, Unit};

struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        std::fs::read(path)
    }
}

fn report(unit: &Unit, span: Span, message: &str) -> io::Result<()> {
    let file = unit.sources.file(span.file);
    let line = file.text[..span.start as usize].matches('\n').count() + 1;
    writeln!(io::stdout(), "{}:{line}: {message}", file.path.display())
}

fn survey() -> io::Result<()> {
    let (flags, paths): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let mut options = Options::default();
    options.apply_flags(&flags, &std::env::current_dir()?);
    let (mut functions, mut refused) = (0, 0);
    let (mut parsing, mut converting) = (Duration::ZERO, Duration::ZERO);
    for path in &paths {
        let text = decode(&Disk.read(path.as_ref())?);
        let start = Instant::now();
        let unit = Parser::default().parse(path.as_ref(), &text, &options, &Disk);
        parsing += start.elapsed();
        let start = Instant::now();
        let errors: Vec<_> =
            unit.functions.iter().filter_map(|each| unit.function(each.id).err()).collect();
        converting += start.elapsed();
        functions += unit.functions.len();
        refused += errors.len();
        for error in errors.iter().take(100).chain(&unit.refusal) {
            report(&unit, error.span, &error.message)?;
        }
        for note in &unit.notes {
            report(&unit, note.span, &format!("hint: {}", note.message))?;
        }
    }
    writeln!(io::stdout(), "{} files read in {parsing:.1?}", paths.len())?;
    writeln!(
        io::stdout(),
        "{functions} functions converted in {converting:.1?}, {refused} unsupported"
    )?;
    Ok(())
}

fn main() -> io::Result<()> {
    let worker = std::thread::Builder::new().stack_size(64 << 20).spawn(survey)?;
    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
