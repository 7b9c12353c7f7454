//! The table that `--stats` prints: how many candidates survive each phase, and how long it takes.

use std::io::{self, Write};

use squeeze_core::report::FunctionReport;

const HEADINGS: &str = "function,verdict,base,candidates,bank,phase 1,ms,phase 2,ms,phase 3,ms,base ms,queries,total ms";

/// These are aligned to the left, and the numbers after them to the right.
const COLUMNS_OF_WORDS: usize = 2;

#[derive(Default)]
pub struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn add(&mut self, reports: &[FunctionReport]) {
        let millis = |micros: u64| format!("{:.1}", micros as f64 / 1000.0);
        for report in reports {
            let Some(stats) = report.state.outcome.map(|outcome| &outcome.stats) else { continue };
            let mut row = vec![
                crate::terminal::line(&report.subject.name),
                report.verdict.to_string(),
                stats.base.map_or("-".into(), |base| base.to_string()),
                stats.candidates.to_string(),
                stats.bank_size.to_string(),
            ];
            row.extend(
                stats
                    .phases
                    .iter()
                    .flat_map(|phase| [phase.survivors.to_string(), millis(phase.micros)]),
            );
            row.extend([
                millis(stats.base_micros),
                stats.solver_calls.to_string(),
                millis(stats.total_micros),
            ]);
            self.rows.push(row);
        }
    }

    pub fn print(&self, out: &mut impl Write) -> io::Result<()> {
        let headings: Vec<_> = HEADINGS.split(',').map(String::from).collect();
        let rows = || [&headings].into_iter().chain(&self.rows);
        let width =
            |column: usize| rows().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..headings.len()).map(width).collect();
        for row in rows() {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
                if column < COLUMNS_OF_WORDS {
                    format!("{cell:<width$}")
                } else {
                    format!("{cell:>width$}")
                }
            });
            writeln!(out, "{}", cells.collect::<Vec<_>>().join("  "))?;
        }
        writeln!(
            out,
            "Each phase shows its survivors: of concrete states, bounded arrays and all lengths.\n"
        )
    }
}
