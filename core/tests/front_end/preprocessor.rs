//! Includes, flags and faults. `oracle` tests expansion.

use std::path::PathBuf;

use squeeze_core::source::preprocess;

use crate::fixture::{MAIN, convert, files, notes, options, parse, parse_with};
use crate::print::body;

pub fn expand(text: &str, flags: &[&str], headers: &[(&str, &str)]) -> String {
    let output = preprocess(MAIN.as_ref(), text, &options(flags), &files(headers));
    let tokens = output.tokens[..output.code_end].iter();
    let own = tokens.filter(|token| !output.sources.file(token.span.file).is_built_in);
    own.map(|token| &**output.symbols.spelling(token.symbol)).collect::<Vec<_>>().join(" ")
}

#[test]
fn headers_are_searched_in_the_compilers_order() {
    let headers = [
        ("/project/a.h", "beside"),
        ("/project/quote/b.h", "quote"),
        ("/project/first/a.h", "first\n#include_next <a.h>"),
        ("/project/first/b.h", "angled"),
        ("/project/second/a.h", "second\n#include \"../a.h\""),
        ("/project/second/string.h", "own_string"),
    ];
    let flags = ["-isystem", "second", "-Ifirst", "-iquote", "quote"];
    let text = "#include \"a.h\"\n#include <a.h>\n#include \"b.h\"\n#define B <b.h>\n#include B\n#include <string.h>";
    assert_eq!(
        expand(text, &flags, &headers),
        "beside first second beside quote angled own_string"
    );
}

#[test]
fn only_a_whole_guard_keeps_a_header_from_being_read_again() {
    for (header, expected) in [
        ("#pragma once\nx", "x"),
        ("#ifndef G\n#define G\nx\n#endif", "x"),
        ("#ifndef G\n#define G\nx\n#endif\ny", "x y y"),
        ("#ifndef G\n#define G\nx\n#else\ny\n#endif", "x y"),
        ("#ifndef G\nx\n#endif", "x x"),
    ] {
        assert_eq!(
            expand("#include \"g.h\"\n#include \"g.h\"", &[], &[("/project/g.h", header)]),
            expected
        );
    }
}

#[test]
fn flags_apply_in_order_before_the_file() {
    let flags =
        ["-DA", "-D", "B=2", "-DF(x)=x+C", "-DGONE", "-UGONE", "-include", "c.h", "-Iinc", "-m32"];
    let text = "A F(B) GONE __SIZEOF_POINTER__ __clang__";
    assert_eq!(
        expand(text, &flags, &[("/project/inc/c.h", "#define C 3")]),
        "1 2 + 3 GONE 4 __clang__"
    );
}

#[test]
fn a_header_that_was_looked_for_is_a_dependency() {
    let unit = parse_with("#if __has_include(\"config.h\")\n#error found\n#endif", &[], &[]);
    assert!(notes(&unit).is_empty());
    assert!(unit.dependencies.contains(&PathBuf::from("/project/config.h")));
}

#[test]
fn faults_are_hints_in_the_main_file() {
    let text = "#include \"a.h\"\n#error stop\n#if VERSION(2)\n#endif\n#endif\n#bogus\nint f(void) { return 0; }\n#if 1";
    let unit = parse_with(text, &[], &[("/project/a.h", "\n#error inner")]);
    let expected = [
        "#include \"a.h\" => a.h:2: #error inner",
        "#error stop => #error stop",
        "#if VERSION(2) => this `#if` is taken as false: `VERSION` is not defined",
        "#endif => this `#endif` has no `#if`",
        "#bogus => `#bogus` is not a directive that Squeeze knows",
        "#if 1 => this `#if` has no `#endif`",
    ];
    assert_eq!(notes(&unit), expected);
    assert!(convert(&unit, "f").is_ok());
}

#[test]
fn every_built_in_header_reads_cleanly_in_both_models() {
    let list = include_str!("../../src/source/headers/mod.rs");
    let is_header = |name: &&str| name.ends_with(".h") && !name.contains([' ', '_', '-']);
    let names: Vec<_> =
        list.split('"').filter(is_header).filter(|name| *name != "features.h").collect();
    assert!(names.len() > 30);
    for model in ["-m64", "-m32"] {
        for name in &names {
            assert_eq!(notes(&parse_with(&format!("#include <{name}>"), &[model], &[])), [""; 0]);
        }
    }
    let all: String = names.iter().map(|name| format!("#include <{name}>\n")).collect();
    let unit = parse(&format!(
        "{all}int f(int n, ...) {{ va_list l; va_start(l, n); n = va_arg(l, int); va_end(l); return n; }}"
    ));
    assert!(unit.notes.is_empty() && convert(&unit, "f").is_ok());
}

#[test]
fn the_signals_of_posix_have_names() {
    assert_eq!(body("#include <signal.h>\nvoid f(void) { SIGTTIN; SIGSYS; _NSIG; }"), "21 31 65");
}
