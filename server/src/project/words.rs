//! Finds the words of a C file, and those that it may define, without preprocessing it.
//!
//! It only names the files that are worth parsing. A name that a macro makes up is not seen.

/// A hash of a word. A collision costs a needless parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(u32);

impl Word {
    pub fn of(text: &[u8]) -> Word {
        // FNV-1a.
        let step = |hash: u32, byte: &u8| (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193);
        Word(text.iter().fold(0x811c_9dc5, step))
    }
}

/// Each list is sorted.
#[derive(Default)]
pub struct Words {
    /// The functions and variables that it may define for other files.
    pub defined: Vec<Word>,
    pub mentioned: Vec<Word>,
    /// It defines `main`, under no condition.
    pub is_program: bool,
}

impl Words {
    pub fn of(text: &[u8]) -> Words {
        let mut scanner = Scanner::default();
        let mut tokens = Tokens { text, at: 0, is_in_directive: false };
        while let Some(token) = tokens.next() {
            if is_word(token) {
                scanner.words.mentioned.push(Word::of(token));
            }
            if token == b"#" && !tokens.is_in_directive {
                tokens.is_in_directive = true;
                scanner.directive(tokens.next().unwrap_or_default());
            } else if !tokens.is_in_directive {
                scanner.token(token);
            }
        }
        let mut words = scanner.words;
        for list in [&mut words.defined, &mut words.mentioned] {
            list.sort_unstable();
            list.dedup();
            list.shrink_to_fit();
        }
        words
    }
}

fn is_word_part(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$' || !byte.is_ascii()
}

fn is_word(token: &[u8]) -> bool {
    token.first().is_some_and(|&first| is_word_part(first) && !first.is_ascii_digit())
}

/// Words, literals and single marks.
struct Tokens<'a> {
    text: &'a [u8],
    at: usize,
    /// The end of the line clears it.
    is_in_directive: bool,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            let rest = &self.text[self.at..];
            let until = |ends: fn(u8) -> bool| rest.iter().position(|&byte| ends(byte));
            let (length, is_token) = match rest {
                [] => return None,
                [b'\\', b'\r', b'\n', ..] => (Some(3), false),
                [b'\\', b'\n' | b'\r', ..] => (Some(2), false),
                [b'\n' | b'\r', ..] => {
                    self.is_in_directive = false;
                    (Some(1), false)
                }
                [b'/', b'/', ..] => (until(|byte| matches!(byte, b'\n' | b'\r')), false),
                [b'/', b'*', comment @ ..] => {
                    (comment.windows(2).position(|end| end == b"*/").map(|at| at + 4), false)
                }
                [b'"' | b'\'', ..] => (Some(literal_length(rest)), true),
                [first, ..] if is_word_part(*first) => (until(|byte| !is_word_part(byte)), true),
                [first, ..] => (Some(1), !first.is_ascii_whitespace()),
            };
            let length = length.unwrap_or(rest.len());
            self.at += length;
            if is_token {
                return Some(&rest[..length]);
            }
        }
    }
}

/// One that is not closed ends with its line.
fn literal_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at) {
        match byte {
            b'\n' | b'\r' => return at,
            b'\\' => at += 2,
            _ if byte == text[0] => return at + 1,
            _ => at += 1,
        }
    }
    text.len()
}

#[derive(Default)]
struct Scanner<'a> {
    words: Words,
    braces: usize,
    /// For each open `#if`, how deep in braces each of its branches starts.
    conditions: Vec<usize>,
    /// The declaration in hand, less what it has in braces.
    declaration: Vec<&'a [u8]>,
    /// The last function that was declared, whose body may follow its K&R parameters.
    last_declared: Option<&'a [u8]>,
}

impl<'a> Scanner<'a> {
    fn directive(&mut self, name: &[u8]) {
        match name {
            b"if" | b"ifdef" | b"ifndef" => self.conditions.push(self.braces),
            b"else" | b"elif" => self.braces = *self.conditions.last().unwrap_or(&self.braces),
            b"endif" => {
                self.conditions.pop();
                // It may have been in a branch that is not taken.
                self.declaration.retain(|token| *token != b"static");
            }
            _ => {}
        }
    }

    fn token(&mut self, token: &'a [u8]) {
        match token {
            b"{" if self.braces > 0 => self.braces += 1,
            b"}" => self.braces = self.braces.saturating_sub(1),
            _ if self.braces > 0 => {}
            b"{" => self.open_brace(),
            b";" => self.end_declaration(false),
            _ => self.declaration.push(token),
        }
    }

    fn open_brace(&mut self) {
        match self.declaration.last().copied() {
            // `extern "C" {` holds declarations.
            Some([b'"', ..]) => return self.declaration.clear(),
            Some(b")") => self.end_declaration(true),
            None => self.words.defined.extend(self.last_declared.take().map(Word::of)),
            Some(_) => {}
        }
        self.braces = 1;
    }

    fn end_declaration(&mut self, has_body: bool) {
        let tokens = std::mem::take(&mut self.declaration);
        let has = |wanted: &[u8]| tokens.contains(&wanted);
        let is_private =
            tokens.iter().take_while(|token| **token != b"(").any(|it| *it == b"static");
        if is_private || has(b"typedef") || has(b"extern") && !has_body && !has(b"=") {
            return;
        }
        let at = |index: usize| tokens.get(index).copied().unwrap_or_default();
        let (mut parentheses, mut is_value, mut holds_names) = (0usize, false, false);
        for (index, &token) in tokens.iter().enumerate() {
            match token {
                b"(" => {
                    if parentheses == 0 {
                        // As in `DEFINE(name)`, `int (*name)(void)` and `int (name)(void)`.
                        let is_macro =
                            !at(index.wrapping_sub(1)).iter().any(u8::is_ascii_lowercase)
                                && is_word(at(index.wrapping_sub(1)));
                        holds_names = is_macro || at(index + 1) == b"*" || at(index + 3) == b"(";
                    }
                    parentheses += 1;
                }
                b")" => parentheses = parentheses.saturating_sub(1),
                b"=" | b"," if parentheses == 0 => is_value = token == b"=",
                _ if is_value || !is_word(token) || parentheses > 0 && !holds_names => {}
                _ if at(index + 1) == b"(" && at(index + 2) != b"*" && !has_body => {
                    self.last_declared = Some(token);
                }
                _ => {
                    self.words.defined.push(Word::of(token));
                    self.words.is_program |=
                        has_body && token == b"main" && self.conditions.is_empty();
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn defines_x(text: &str) -> bool {
        Words::of(text.as_bytes()).defined.contains(&Word::of(b"x"))
    }

    #[test]
    fn definitions_are_found() {
        for text in [
            "int x(void) { return 0; }",
            "int a = 1, x[] = {1, 2};",
            "struct s { int a; } x;",
            "extern const int x = 3;",
            "int (*x)(int);",
            "int (x)(int a) { return a; }",
            "int x(a, b) int a; char *b; { return a; }",
            "DEFINE_TABLE(x, 4);",
            "int x(int a[static 3]) { return '}'; }",
            "#ifdef A\nint f(int a) {\n#else\nint f(void) {\n#endif\n}\nint x;",
            "#ifdef A\nstatic\n#endif\nint x;",
            "#define OPEN \\\r\n {\r\nint x;",
            "extern \"C\" {\nint x;\n}",
        ] {
            assert!(defines_x(text), "{text}");
        }
    }

    #[test]
    fn other_mentions_are_not() {
        for text in [
            "int x(void);",
            "extern int x;",
            "static int x(void) { return 0; }",
            "int f(int x) { return x; }",
            "int *p = &x;",
            "struct s { int x; };",
            "/* int x; */ // int x;\nchar *s = \"\\\"; int x;\";",
            "#define x 1",
        ] {
            assert!(!defines_x(text), "{text}");
        }
    }

    #[test]
    fn only_a_sure_main_makes_a_program() {
        assert!(Words::of(b"int main(void) { return 0; }").is_program);
        assert!(!Words::of(b"#ifdef TEST\nint main(void) { return 0; }\n#endif").is_program);
    }
}
