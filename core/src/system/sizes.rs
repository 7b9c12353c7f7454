//! The inputs that make a run long. Their sum is its rank.

use super::{ENTRY, System};
use crate::logic::{Term, TermSet};

impl System {
    /// The inputs of the entry that decide how long arrays are, or failing those, how long loops run.
    pub fn sizes(&self) -> Vec<Term> {
        let lengths = self.entry_symbols(|cut| self.lengths(cut));
        let entry = &self.cuts[ENTRY];
        let declared = entry
            .inputs
            .iter()
            .filter(|input| self.slots.sizes_an_array(input.site))
            .map(|input| input.symbol);
        let used: TermSet = entry.terms().into_iter().flat_map(Term::symbols).collect();
        let mut sizes: Vec<Term> =
            lengths.into_iter().chain(declared.filter(|symbol| used.contains(symbol))).collect();
        if sizes.is_empty() {
            sizes = self.entry_symbols(|cut| self.cuts[cut].limits(cut));
        }
        sizes.sort_unstable();
        sizes.dedup();
        sizes
    }

    /// The integer inputs of the entry that flow into the given terms of each loop.
    fn entry_symbols(&self, wanted: impl Fn(usize) -> Vec<Term>) -> Vec<Term> {
        let plain = |term: Term| if term.reads_arrays() { Vec::new() } else { term.symbols() };
        let mut pending: Vec<(usize, Term)> = self
            .loops()
            .flat_map(|cut| {
                wanted(cut).into_iter().flat_map(plain).map(move |symbol| (cut, symbol))
            })
            .collect();
        let (mut seen, mut found) = (Vec::new(), Vec::new());
        while let Some((cut, symbol)) = pending.pop() {
            if cut == ENTRY {
                found.push(symbol);
            } else if !seen.contains(&(cut, symbol)) && !self.cuts[cut].modified.contains(&symbol) {
                seen.push((cut, symbol));
                for (from, edge) in self.edges().filter(|(_, edge)| edge.to == cut) {
                    pending.extend(
                        edge.update(symbol)
                            .into_iter()
                            .flat_map(plain)
                            .map(|source| (from, source)),
                    );
                }
            }
        }
        found
    }
}
