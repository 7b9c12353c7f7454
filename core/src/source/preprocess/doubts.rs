//! Notes where the compiler may take another branch or value, so that a verdict can say so.

use std::collections::BTreeSet;

use super::Preprocessor;
use super::define::Part;
use crate::source::predefined::{is_foreign, may_be_left_out};
use crate::source::token::{Symbol, Token};
use crate::source::toolchain::{Family, System};

/// How many names one assumption spells out.
const NAMES_SHOWN: usize = 8;

#[derive(Clone, Default)]
pub struct Doubts {
    /// The headers that were not found, or for which a built-in one stood in.
    unread_headers: BTreeSet<String>,
    /// The undefined names that were tested, and that one of those may define.
    from_headers: BTreeSet<String>,
    /// Those that the compiler may predefine.
    from_compiler: BTreeSet<String>,
    /// The predefined macros whose values are stand-ins.
    stand_ins: Vec<Symbol>,
    /// A pragma has turned on features of the processor, each of which has a macro.
    has_new_target: bool,
    others: BTreeSet<String>,
}

fn list(names: &BTreeSet<String>) -> String {
    let shown = names.iter().take(NAMES_SHOWN).map(|name| format!("`{name}`"));
    let shown = shown.collect::<Vec<_>>().join(", ");
    match names.len().saturating_sub(NAMES_SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

impl Doubts {
    pub fn into_assumptions(self) -> Vec<String> {
        let mut assumptions = Vec::new();
        if !self.from_headers.is_empty() {
            let (headers, names) = (list(&self.unread_headers), list(&self.from_headers));
            assumptions.push(format!("no header that was not found ({headers}) defines {names}"));
        }
        if !self.from_compiler.is_empty() {
            let names = list(&self.from_compiler);
            assumptions.push(format!("the compiler does not predefine {names}"));
        }
        assumptions.extend(self.others.into_iter().take(NAMES_SHOWN * 2));
        assumptions
    }
}

impl Preprocessor<'_> {
    pub(super) fn list_stand_ins(&mut self) {
        let installation = &self.includes.installation;
        let version = match installation.compiler.family {
            Family::Gcc => "__GNUC__",
            Family::Clang => "__clang_major__",
        };
        let version = installation.is_version_assumed.then_some(version);
        let names = ["__DATE__", "__TIME__", "__TIMESTAMP__", "__VERSION__"].into_iter();
        let symbols = &mut self.output.symbols;
        self.doubts.stand_ins = names.chain(version).map(|name| symbols.intern(name)).collect();
    }

    /// A system header tests many names that are rightly undefined, and so is not doubted.
    fn is_in_project(&self) -> bool {
        !self.current_file().is_system()
    }

    pub(super) fn assume(&mut self, assumption: String) {
        if self.is_in_project() {
            self.doubts.others.insert(assumption);
        }
    }

    pub(super) fn note_missing_header(&mut self, header: &str) {
        self.output.has_missing_header = true;
        self.doubts.unread_headers.insert(header.to_owned());
    }

    pub(super) fn note_fallback_header(&mut self, name: &str) {
        // These declare little but what C prescribes, and have all of that.
        if matches!(name, "assert.h" | "alloca.h") {
            return;
        }
        self.output.sources.has_fallback_header = true;
        self.doubts.unread_headers.insert(format!("<{name}>"));
        if self.options.dialect.toolchain.system() != System::Gnu {
            let assumption =
                "the C library, which was not found, has the types and values of glibc";
            self.doubts.others.insert(assumption.into());
        }
    }

    pub(super) fn note_new_target(&mut self) {
        self.doubts.has_new_target |= self.is_in_project();
    }

    /// A conditional has found that this name is not a macro.
    pub(super) fn note_undefined(&mut self, name: Token) {
        let name = self.spelling(name);
        if !self.is_in_project() || is_foreign(name) {
            return;
        }
        let name = name.to_owned();
        let may_be_feature = self.doubts.has_new_target && name.starts_with("__");
        if may_be_feature || may_be_left_out(&name, self.options) {
            self.doubts.from_compiler.insert(name);
        } else if !self.doubts.unread_headers.is_empty() {
            self.doubts.from_headers.insert(name);
        }
    }

    pub(super) fn note_expansion(&mut self, name: Token, body: &[Part]) {
        if let [value] = body
            && self.doubts.stand_ins.contains(&name.symbol)
        {
            self.assume(format!("`{}` is {}", self.spelling(name), self.spelling(value.token)));
        }
    }
}
