//! Obeys or refuses the pragmas that change what a file means, and passes over the rest.

use super::{LinkedName, Preprocessor};
use crate::source::token::{Symbol, Token};
use crate::source::toolchain::Family;
use crate::source::{Dialect, literal};

impl Preprocessor<'_> {
    /// `_Pragma("…")`.
    pub(super) fn pragma_operator(&mut self, argument: &[Token]) {
        if let [string] = self.expand_all(argument)[..] {
            let literal = self.spelling(string).trim_start_matches('L');
            let content = literal.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            let text = content.unwrap_or_default().replace("\\\"", "\"");
            let line = self.tokenize(&text, string.span);
            self.pragma(&line);
        }
    }

    pub(super) fn pragma(&mut self, line: &[Token]) {
        let Some((&name, rest)) = line.split_first() else { return };
        match (self.spelling(name), rest) {
            ("once", []) => self.include_only_once(),
            ("pack", [open, ..]) if open.mark() == b'(' => self.pack(rest),
            ("weak" | "redefine_extname", [name, other @ ..]) => {
                let pragma = LinkedName { name: *name, is_alias: !other.is_empty() };
                self.output.linker_pragmas.push(pragma);
            }
            ("ms_struct" | "scalar_storage_order" | "options" | "align", _) => {
                self.refuse_pragma(line);
            }
            ("GCC", [action, flags @ ..])
                if self.spelling(*action) == "optimize"
                    && flags.iter().any(|flag| Dialect::is_changed_by(self.spelling(*flag))) =>
            {
                self.refuse_pragma(line);
            }
            ("GCC", [action, ..]) if self.spelling(*action) == "target" => self.note_new_target(),
            ("omp", _) if self.options.dialect.has_openmp => self.refuse_pragma(line),
            ("push_macro", [_, quoted, _]) => {
                let name = self.unquoted(*quoted);
                let current = self.definition(name).cloned();
                self.saved_macros.entry(name).or_default().push(current);
            }
            ("pop_macro", [_, quoted, _]) => {
                let name = self.unquoted(*quoted);
                if let Some(definition) = self.saved_macros.get_mut(&name).and_then(Vec::pop) {
                    self.slot(name).definition = definition;
                }
            }
            _ => {}
        }
    }

    fn unquoted(&mut self, string: Token) -> Symbol {
        let name = self.spelling(string).trim_matches('"').to_owned();
        self.output.symbols.intern(&name)
    }

    fn refuse_pragma(&mut self, line: &[Token]) {
        let text: String = self.join(line).chars().take(60).collect();
        let message = format!("`#pragma {text}` is not supported");
        self.output.unsupported_pragma.get_or_insert(message);
    }

    fn pack(&mut self, arguments: &[Token]) {
        // Clang expands macros here, and GCC does not.
        let is_clang = self.includes.installation.compiler.family == Family::Clang;
        let arguments = if is_clang { self.expand_all(arguments) } else { arguments.to_vec() };
        let mut words = arguments.iter().filter(|token| token.is_word());
        let (action, label) = (words.next(), words.next().map(|label| label.symbol));
        let number = arguments.iter().find_map(|token| literal::integer(self.spelling(*token)));
        let asked = number.and_then(|number| u64::try_from(number.value).ok());
        // Compilers warn of a cap or an action that they do not know, and pass over the pragma.
        if asked.is_some_and(|cap| cap > 16 || cap != 0 && !cap.is_power_of_two()) {
            return;
        }
        let current = self.output.packing.last().and_then(|(_, cap)| *cap);
        let otherwise = match action.map(|action| self.spelling(*action)) {
            None => None,
            Some("push") => {
                self.saved_packing.push((label, current));
                current
            }
            Some("pop") => {
                let is_labelled = |(own, _): &(Option<Symbol>, _)| label.is_some() && *own == label;
                if let Some(position) = self.saved_packing.iter().rposition(is_labelled) {
                    self.saved_packing.truncate(position + 1);
                }
                self.saved_packing.pop().map_or(current, |(_, cap)| cap)
            }
            Some(_) => return,
        };
        let cap = asked.map_or(otherwise, |cap| (cap != 0).then_some(cap));
        self.output.packing.push((self.output.tokens.len(), cap));
    }
}
