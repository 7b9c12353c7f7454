//! A system as text, for the log.

use std::fmt;

use super::{Dialect, Scope, System};
use crate::logic::Term;

impl System {
    /// The formulas of each cut point, one to a line.
    pub fn listing(&self, formulas: &[Vec<Term>]) -> String {
        let lines = formulas.iter().enumerate().flat_map(|(cut, formulas)| {
            let scope = Scope::new(self, cut, Dialect::Annotation);
            formulas.iter().map(move |formula| format!("\n    {cut}: {}", scope.text(*formula)))
        });
        lines.collect()
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, cut) in self.cuts.iter().enumerate() {
            let scope = Scope::new(self, index, Dialect::Annotation);
            let text =
                |term: Term| if term.size() > 2000 { "…".to_string() } else { scope.text(term) };
            write!(
                f,
                "\ncut {index}: {}",
                cut.state.iter().map(|slot| text(*slot)).collect::<Vec<_>>().join(", ")
            )?;
            cut.aliases
                .iter()
                .try_for_each(|(slot, value)| write!(f, "; {} = {}", text(*slot), text(*value)))?;
            for edge in &cut.edges {
                write!(f, "\n  to {} if {} given {}", edge.to, text(edge.path), text(edge.passed))?;
                let mut changes = edge.updates.iter().filter(|(slot, value)| slot != value);
                changes.try_for_each(|(slot, value)| {
                    write!(
                        f,
                        "\n      {} := {}",
                        self.plain_name(self.slots.get(*slot)),
                        text(*value)
                    )
                })?;
            }
            cut.failures.iter().try_for_each(|(check, condition)| {
                write!(f, "\n  fails {} if {}", check.0, text(*condition))
            })?;
        }
        Ok(())
    }
}
