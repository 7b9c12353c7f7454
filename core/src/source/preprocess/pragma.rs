//! Obeys or refuses the pragmas that change what a file means, and passes over the rest.

use super::{LinkedName, Preprocessor};
use crate::source::token::{Symbol, Token};
use crate::source::{Dialect, literal};

impl Preprocessor<'_> {
    /// `_Pragma("…")`.
    pub(super) fn pragma_operator(&mut self, argument: &[Token]) {
        if let [string] = self.expand_all(argument)[..] {
            let text = self.spelling(string).trim_matches('"').replace("\\\"", "\"");
            let line = self.tokenize(&text, string.span);
            self.pragma(&line);
        }
    }

    pub(super) fn pragma(&mut self, line: &[Token]) {
        let Some((&name, rest)) = line.split_first() else { return };
        match (self.spelling(name), rest) {
            ("once", []) => self.include_only_once(),
            ("pack", [_, action, _, label, ..])
                if self.spelling(*action) == "pop" && label.is_word() =>
            {
                self.refuse_pragma(line);
            }
            ("pack", [_, action, _]) if self.spelling(*action) == "show" => {}
            ("pack", _) => self.pack(rest),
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
        let current = self.output.packing.last().and_then(|(_, cap)| *cap);
        let mut cap = None;
        for token in self.expand_all(arguments) {
            match self.spelling(token) {
                "push" => {
                    self.saved_packing.push(current);
                    cap = current;
                }
                "pop" => cap = self.saved_packing.pop().flatten(),
                word => {
                    if let Some(number) = literal::integer(word) {
                        cap = u64::try_from(number.value).ok().filter(|cap| cap.is_power_of_two());
                    }
                }
            }
        }
        self.output.packing.push((self.output.tokens.len(), cap));
    }
}
