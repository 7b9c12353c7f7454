//! Tells a C++ header from a C one, since both are named `.h`.

use std::collections::HashMap;
use std::path::Path;

use squeeze_core::source::{Options, TokenKind, preprocess};

/// Whether the text has C++ in it, outside comments and `#ifdef __cplusplus`.
pub fn is_cplusplus(text: &str) -> bool {
    let no_files = HashMap::new();
    let header = preprocess(Path::new("header.h"), text, &Options::default(), &no_files);
    let tokens = &header.tokens[..header.code_end];
    let mut faults = tokens.iter().filter(|token| token.kind == TokenKind::Fault);
    if faults.any(|fault| includes_cplusplus(header.sources.text(fault.span))) {
        return true;
    }
    let spellings: Vec<&str> =
        tokens.iter().map(|token| &**header.symbols.spelling(token.symbol)).collect();
    (0..spellings.len()).any(|at| starts_cplusplus(&spellings[at..]))
}

/// C++'s standard headers have no extension, as in `#include <vector>`.
fn includes_cplusplus(directive: &str) -> bool {
    let name = directive.split_once('<').and_then(|(_, rest)| rest.split_once('>'));
    name.is_some_and(|(name, _)| is_word(name))
}

/// C lets each of these keywords be a name, so what follows it matters.
fn starts_cplusplus(tokens: &[&str]) -> bool {
    match tokens {
        ["namespace", "{", ..] | ["using", "namespace", ..] | ["extern", "\"C\"", ..] => true,
        ["template", "<", "typename" | "class" | ">", ..] => true,
        ["class" | "namespace", name, "{" | ":", ..] => is_word(name),
        ["{" | ";" | "}", "public" | "private" | "protected", ":", ..] => true,
        // C has `::` too, but only in `[[gnu::pure]]` and in assembly.
        [before, scope, "::", name, ..] | [before, scope, ":", ":", name, ..] => {
            !matches!(*before, "[" | ",") && is_word(scope) && is_word(name)
        }
        _ => false,
    }
}

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|each| each.is_alphanumeric() || each == '_')
}

#[cfg(test)]
mod tests {
    use super::is_cplusplus;

    #[test]
    fn a_header_is_judged_by_the_code_that_a_c_compiler_would_read() {
        for text in [
            "#include <vector>\n",
            "namespace geometry { int area(); }",
            "class Shape : Base {};",
            "template <typename T> T twice(T x);",
            "struct s { private: int x; };",
            "inline std::size_t size();",
        ] {
            assert!(is_cplusplus(text), "{text}");
        }
        for text in [
            "#ifdef __cplusplus\n#include <cstddef>\nextern \"C\" {\n#endif\nint f(void);",
            "#include <absent.h>\n/* class Shape { */ int class, namespace;",
            "[[gnu::pure]] int f(int template) { return template < 3; }",
            "static void fence(void) { __asm__(\"\" ::: \"memory\"); }",
        ] {
            assert!(!is_cplusplus(text), "{text}");
        }
    }
}
