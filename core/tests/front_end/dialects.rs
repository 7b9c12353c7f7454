//! Flags, pragmas and attributes that change what C means are modelled or refused.

use squeeze_core::source::{FlagFinder, Options};
use squeeze_core::syntax::{ExprKind, StatementKind, Unit};

use crate::fixture::{convert, files, options, parse_with, refusal};
use crate::print::{Printer, body};

fn printed(unit: &Unit) -> String {
    match convert(unit, "f") {
        Ok(function) => Printer { unit, function }.statement(function.body.as_ref().unwrap()),
        Err(error) => error.message,
    }
}

fn under(command: &str, text: &str) -> String {
    printed(&parse_with(text, &command.split(' ').collect::<Vec<_>>(), &[]))
}

#[test]
fn a_target_gives_defaults_that_flags_override() {
    let text = "enum e { A }; struct s { char c; double d; };
        void f(void) { '\\xff'; sizeof(long); sizeof(enum e); sizeof(struct s); }";
    for (command, expected) in [
        ("musl-gcc -O2", "{-1 8 4 16}"),
        ("i686-linux-gnu-gcc-12", "{-1 4 4 12}"),
        ("ccache /opt/arm-none-eabi-gcc", "{255 4 1 16}"),
        ("clang -fsigned-char -target aarch64-linux-gnu", "{-1 8 4 16}"),
        ("clang --target=arm64-apple-macos", "{-1 8 4 16}"),
        ("riscv64-unknown-elf-gcc -mabi=ilp32", "{255 4 4 16}"),
        ("avr-gcc --target=x86_64-linux-gnu", "{-1 8 4 16}"),
        ("avr-gcc -mmcu=atmega328p", "{-1 4 2 5}"),
        ("msp430-elf-gcc", "{255 4 2 10}"),
        ("clang --target=msp430", "{-1 4 2 10}"),
        ("mips-mti-elf-gcc -EL", "{-1 4 4 16}"),
        ("xtensa-esp32-elf-gcc", "{255 4 4 16}"),
        ("cc -arch arm64", "{-1 8 4 16}"),
        ("aarch64-linux-gnu-clang -arch x86_64 -arch arm64", "{-1 8 4 16}"),
        ("cc -arch ppc --target=i686-linux-gnu", "{-1 4 4 12}"),
        ("cc -funsigned-char -fno-unsigned-char -mms-bitfields -mno-ms-bitfields", "{-1 8 4 16}"),
    ] {
        assert_eq!(under(command, text), expected, "{command}");
    }
}

#[test]
fn a_flag_or_pragma_that_is_not_modelled_refuses_every_function() {
    for (command, line, cause) in [
        ("m68k-elf-gcc", "", "the target `m68k-elf` is not supported"),
        ("mips-linux-gnu-gcc", "", "a big-endian target"),
        ("mipsel-linux-gnu-gcc -EB", "", "the compiler flag `-EB`"),
        ("xtensa-elf-gcc", "", "the target `xtensa-elf`"),
        ("msp430-elf-gcc -mlarge", "", "the compiler flag `-mlarge`"),
        ("x86_64-w64-mingw32-gcc", "", "the target `x86_64-w64-mingw32`"),
        ("cc --target=aarch64_be-linux-gnu", "", "the target `aarch64_be-linux-gnu`"),
        ("cc -arch ppc", "", "the target `ppc-apple-darwin`"),
        ("cc -arch armv7", "", "the target `armv7-apple-darwin`"),
        ("cc --target=x86_64-apple-macos -arch i386", "", "the target `i386-apple-darwin`"),
        ("cc -arch x86_64 -arch arm64_32", "", "the target `arm64_32 and x86_64`"),
        ("cc -funsigned-bitfields", "", "the compiler flag `-funsigned-bitfields`"),
        ("cc -fexec-charset=IBM1047", "", "the compiler flag `-fexec-charset=IBM1047`"),
        ("cc @lost", "", "the flags in `lost` could not be read"),
        ("cc", "#pragma ms_struct on", "`#pragma ms_struct on`"),
        ("cc", "#pragma GCC optimize(\"wrapv\")", "`#pragma GCC optimize"),
        ("cc -fopenmp", "_Pragma(\"omp parallel\")", "`#pragma omp parallel`"),
    ] {
        let found = under(command, &format!("{line}\nvoid f(void) {{}}"));
        assert!(found.starts_with(cause), "{found}");
    }
    assert_eq!(under("cc", "#pragma GCC optimize(\"O3\")\n#pragma omp for\nvoid f(void) {}"), "{}");
}

#[test]
fn flags_are_found_in_response_files_and_behind_wp() {
    let database = r#"[{"directory": "/", "file": "a.c", "command": "cc @more -Wp,-DA,-UB"}]"#;
    let disk = files(&[("/compile_commands.json", database), ("/more", "-funsigned-char\n")]);
    let found: Options = FlagFinder::default().options_for("/a.c".as_ref(), &disk).unwrap();
    assert_eq!(found, options(&["-funsigned-char", "-DA", "-UB"]));
}

#[test]
fn the_standard_sets_its_macro() {
    assert_eq!(under("-std=gnu99", "void f(void) { __STDC_VERSION__; }"), "{199901}");
}

#[test]
fn a_build_for_arm_among_others_has_no_known_long_double() {
    let text = "void f(void) { sizeof(long double); }";
    assert_eq!(under("cc -arch x86_64", text), "{16}");
    assert!(under("cc -arch x86_64 -arch arm64", text).contains("`long double`"));
}

#[test]
fn trigraphs_are_replaced_where_the_standard_has_them() {
    for (statements, with, without) in [
        ("sizeof \"???!\";", "{3}", "{5}"),
        ("1; // why??/\n2;", "{1}", "{1 2}"),
        ("/* *??/\r\n/ 1; /* */ 2;", "{1 2}", "{2}"),
        ("#if 0\n??=else\n1;\n#endif\n2;", "{1 2}", "{2}"),
    ] {
        let text = format!("void f(void) {{\n{statements}\n}}");
        for (flag, expected) in [
            ("-std=c11", with),
            ("-trigraphs", with),
            ("-std=gnu11", without),
            ("-std=c23", without),
        ] {
            assert_eq!(under(flag, &text), expected, "{flag} {statements}");
        }
    }
}

#[test]
fn positions_cover_whole_trigraphs() {
    let unit = parse_with("void f(int *a) ??< a??(??-0??)??/\n; ??>", &["-ansi"], &[]);
    let ExprKind::Load(element) = first_expression(&unit) else { panic!() };
    assert_eq!(unit.sources.text(element.span), "a??(??-0??)");
}

#[test]
fn signed_arithmetic_wraps_under_fwrapv() {
    let text = "void f(int a, long b) { a + 1; -a; b * b; a / 2; }";
    let expected =
        "{(i32 (Add (i64 a) 1)) (i32 (Sub 0 (i64 a))) (i64 (Mul (u64 b) (u64 b))) (Div a 2)}";
    assert_eq!(under("-fwrapv", text), expected);
    for (flag, bits) in [("-fwrapv", 64), ("-fno-strict-overflow", 64), ("-fno-wrapv", 32)] {
        let unit = parse_with("void f(int a) { a++; }", &[flag], &[]);
        let ExprKind::Update { operation_type, .. } = first_expression(&unit) else { panic!() };
        assert_eq!(operation_type.integer().unwrap().bits, bits);
    }
}

fn first_expression(unit: &Unit) -> &ExprKind {
    let body = convert(unit, "f").unwrap().body.as_ref().unwrap();
    let StatementKind::Block(statements) = &body.kind else { panic!() };
    let StatementKind::Expr(expr) = &statements[0].kind else { panic!() };
    &expr.kind
}

#[test]
fn flags_and_pragmas_count_in_fingerprints() {
    let print = |line: &str, flag| {
        let text = format!("{line}\nchar g; int f(void) {{ return g; }}");
        parse_with(&text, &[flag], &[]).functions[0].fingerprint
    };
    assert_eq!(print("", "-O2"), print("", "-O0"));
    assert_ne!(print("", "-O2"), print("", "-funsigned-char"));
    assert_ne!(print("", "-O2"), print("#pragma weak g", "-O2"));
}

#[test]
fn the_second_name_of_a_variable_is_refused() {
    for declaration in [
        "extern int b __attribute__((alias(\"a\")));",
        "static int b __attribute__((__weakref__(\"a\")));",
        "extern int b; extern int b __asm__(\"a\");",
        "extern int b;\n#pragma weak b = a\n",
        "#pragma redefine_extname b a\nextern int b;",
        "extern int b; asm(\".globl\\tb\\nb = c\");",
    ] {
        let found = refusal(&format!("int a;\n{declaration}\nvoid f(void) {{ b = 1; }}"));
        assert!(found.contains("two variables share one object"), "{found}");
        assert_eq!(body(&format!("int a;\n{declaration}\nvoid f(void) {{ a; }}")), "a");
    }
    assert!(refusal("void f(void) { extern int b asm(\"a\"); }").starts_with("asm => `asm` can"));
}

#[test]
fn a_function_may_have_a_second_name() {
    let text = "void g(void) {} extern __typeof(g) h __attribute__((__weak__, __alias__(\"g\")));
        void f(void) { void k(void) asm(\"g\"); g(); h(); k(); }";
    assert_eq!(body(text), "g[] h[] k[]");
}

#[test]
fn the_first_value_of_a_weak_or_common_variable_is_not_known() {
    for (flags, declaration, is_known) in [
        ("-O2", "int g __attribute__((used));", true),
        ("-O2", "int g __attribute__((weak));", false),
        ("-O2", "int g __attribute__((section(\".noinit\")));", false),
        ("-fcommon", "int g;", false),
        ("-fcommon", "extern const int g; const int g;", false),
        ("-fcommon", "int g; int g = 0;", true),
        ("-fcommon", "static int g; extern int g;", true),
        ("-fcommon -fno-common", "int g;", true),
    ] {
        let flags: Vec<_> = flags.split(' ').collect();
        let unit = parse_with(&format!("{declaration} void f(void) {{ g; }}"), &flags, &[]);
        let ExprKind::Load(place) = first_expression(&unit) else { panic!() };
        let ExprKind::Global(id) = place.kind else { panic!() };
        assert_eq!(unit.global(id).unwrap().is_defined, is_known, "{flags:?} {declaration}");
    }
}

#[test]
fn what_changes_meaning_and_is_not_modelled_is_refused() {
    for (text, cause) in [
        ("typedef int v __attribute__((vector_size(16))); void f(void) { v x; }", "vector_size"),
        ("void f(void) { [[gnu::cleanup(f), gnu::cleanup(f)]] int x; }", "cleanup"),
        ("void f(int *p __attribute__((mode(SI)))) { *p; }", "mode"),
        (
            "struct s { int i; } __attribute__((ms_struct)); void f(struct s *p) { p->i; }",
            "ms_struct",
        ),
        (
            "struct [[gnu::scalar_storage_order(\"big-endian\")]] s { int i; }; void f(void) { struct s x; }",
            "scalar_storage_order",
        ),
        (
            "typedef int t __attribute__((aligned(8))); void f(void) { sizeof(struct { t b : 3; }); }",
            "size of this type is not known",
        ),
        ("_Alignas(32) int g; void f(void) { __alignof__(g); }", "alignment of an expression"),
        ("__attribute__((returns_twice)) int g(void); void f(void) { g(); }", "returns_twice"),
        ("__attribute__((optimize(\"-fwrapv\"))) void f(void) {}", "on a single function"),
        ("void f(int n, int a[n++]) {}", "side effect in a parameter's length"),
        ("void f(void) { static __auto_type n = 0; }", "a static `__auto_type`"),
    ] {
        assert!(refusal(text).contains(cause), "{}", refusal(text));
    }
}
