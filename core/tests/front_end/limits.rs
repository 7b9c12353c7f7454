//! Past a limit there is a refusal that names it, and never a stack overflow.

use squeeze_core::source::limits;

use crate::fixture::{convert, notes, parse_with};

/// All that the front end has to say against a text, on the stack that its callers give it.
fn complaints(text: &str) -> String {
    let read = || {
        let unit = parse_with(text, &[], &[]);
        let function = if unit.functions.is_empty() {
            String::new()
        } else {
            format!("{:?}", convert(&unit, "f").map(|f| &f.contract))
        };
        format!("{:?} {:?} {function}", unit.refusal, notes(&unit))
    };
    let thread = std::thread::Builder::new().stack_size(64 << 20);
    std::thread::scope(|scope| thread.spawn_scoped(scope, read).unwrap().join().unwrap())
}

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn deep_code_converts_up_to_the_limit_and_is_refused_past_it() {
    let shapes = [
        ("(", "a", ")"),
        ("- ", "a", ""),
        ("", "a", "+a"),
        ("a=", "a", ""),
        ("a?a:", "a", ""),
        ("f(", "a", ")"),
        ("(int)", "a", ""),
        ("{", "a;", "}"),
        ("if(a);else ", "a", ""),
        ("for(;;)", "a", ""),
        ("({", "a", ";})"),
        ("sizeof(char[", "1", "])"),
        ("(int){", "1", "}"),
    ];
    for (open, middle, close) in shapes {
        let at_depth = |depth| {
            complaints(&format!("int f(int a) {{ {}; }}", nest(open, middle, close, depth)))
        };
        assert_eq!(at_depth(limits::NESTING / 2 - 5), "None [] Ok(None)", "{open}");
        assert!(at_depth(limits::NESTING * 20).contains("nested more than 1000 deep"), "{open}");
    }
}

#[test]
fn many_cases_and_statements_are_not_depth() {
    let cases: String = (0..5000).map(|value| format!("case {value}: ")).collect();
    let text = format!("int f(int a) {{ switch (a) {{ {cases} {} }} }}", "a++;".repeat(5000));
    assert_eq!(complaints(&text), "None [] Ok(None)");
}

#[test]
fn deep_terms_and_types_are_refused() {
    let depth = 20_000;
    for term in [
        nest("(", "a", ")", depth),
        nest("", "a", "+a", depth),
        nest("a==>", "a", "", depth),
        nest("0<(", "a", ")<2", 100),
    ] {
        assert!(
            complaints(&format!("//@ requires {term};\nint f(int a) {{}}"))
                .contains("more than 1000")
        );
    }
    let chain = |link: fn(usize) -> String| {
        format!("typedef int t0;{}", (0..depth).map(link).collect::<String>())
    };
    for declaration in [
        format!("int {};", nest("(", "x", ")", depth)),
        format!("int {}x;", "*".repeat(depth)),
        format!("{};", nest("struct {", "int x;", "} x;", depth)),
        format!("int x{};", nest("(int ", "", ")", depth)),
        chain(|n| format!("typedef t{n} *t{};", n + 1)),
        chain(|n| format!("typedef struct {{ t{n} x; }} t{};", n + 1)),
        chain(|n| format!("typedef t{n} (*t{})(t{n}, t{n});", n + 1)),
    ] {
        assert!(complaints(&declaration).contains("more than"), "{}", &declaration[..40]);
    }
}

#[test]
fn the_preprocessor_refuses_what_grows_without_bound() {
    let doubling = |body: &str| {
        format!("#define D(x) {body}\n#define E(x) D(x)\n{}", nest("E(", "a", ")", 60))
    };
    for (text, expected) in [
        (doubling("x x"), "macros and includes grow past"),
        (doubling("x##x"), "macros and includes grow past"),
        (doubling("#x"), "macros and includes grow past"),
        (
            format!("#define I(x) x\n{}", nest("I(", "a", ")", 300)),
            "macro arguments are nested more than 200 deep",
        ),
        ("#include __FILE__".into(), "includes are nested more than 200 deep"),
        (format!("#if {}\n#endif", nest("(", "1", ")", 20_000)), "nested more than 1000 deep"),
        (" ".repeat(limits::FILE_BYTES + 1), "the file is larger than 16 MiB"),
        (";".repeat(limits::TOKENS + 1), "the file has more than 4000000 tokens"),
        (
            "void f(void) { int a[] = {[0 ... 1000000000] = 1}; }".into(),
            "hold more than 1000000 values",
        ),
        (
            format!("void f(int a) {{ {} }}", "a;".repeat(limits::BODY_TOKENS)),
            "more than 500000 tokens",
        ),
    ] {
        let found = complaints(&text);
        assert!(found.contains(expected), "{expected}: {found}");
    }
}

#[test]
fn a_file_of_too_many_different_words_is_refused() {
    let words: Vec<_> = (0..1_000_000).map(|index| format!("w{index}")).collect();
    let refusal = parse_with(&words.join(" "), &[], &[]).refusal.unwrap();
    assert_eq!(refusal.message, "the file has more than 1000000 different tokens");
}
