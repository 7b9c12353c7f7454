//! Compares the preprocessor, the built-in headers and C's typing rules with the system's `cc`.

use std::io::Write;
use std::process::{Command, Stdio};

use squeeze_core::source::{Options, preprocess};
use squeeze_core::syntax::StatementKind;

use crate::fixture::{MAIN, explain, files, notes, parse_with};

fn cc(flags: &[&str], input: &str) -> String {
    let mut command = Command::new("cc");
    command
        .args(flags)
        .args(["-w", "-Wno-packed-bitfield-compat", "-x", "c", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().expect("these tests need `cc`");
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "cc {flags:?} disagrees, as it says above");
    String::from_utf8(output.stdout).unwrap()
}

fn tokens(text: &str) -> Vec<String> {
    let output = preprocess(MAIN.as_ref(), text, &Options::default(), &files(&[]));
    let own = output.tokens[..output.code_end].iter().filter(|token| token.span.file.0 == 0);
    own.map(|token| output.symbols.spelling(token.symbol).to_string()).collect()
}

#[test]
fn tokens_equal_those_of_cc() {
    let text = include_str!("macros.c");
    let expected = cc(&["-E", "-P"], text);
    let lines =
        |tokens: Vec<String>| tokens.join(" ").split(';').map(String::from).collect::<Vec<_>>();
    let (ours, theirs) = (lines(tokens(text)), lines(tokens(&expected)));
    ours.iter().zip(&theirs).for_each(|(ours, theirs)| assert_eq!(ours, theirs));
    assert_eq!(ours.len(), theirs.len());
}

/// Has `cc` confirm the value that Squeeze gives each expression.
fn confirm(flags: &str, declarations: &str, expressions: &[String]) {
    let flags: Vec<&str> = flags.split(' ').collect();
    let functions = expressions
        .iter()
        .enumerate()
        .map(|(index, each)| format!("void f{index}(void) {{ {each}; }}\n"));
    let unit =
        parse_with(&format!("{declarations}\n{}", functions.collect::<String>()), &flags, &[]);
    assert_eq!(notes(&unit), [""; 0]);
    let mut assertions = format!("{declarations}\n");
    let mut confirmed = 0;
    for (defined, expression) in unit.functions.iter().zip(expressions) {
        let function =
            unit.function(defined.id).unwrap_or_else(|error| panic!("{}", explain(&unit, &error)));
        let StatementKind::Block(body) = &function.body.as_ref().unwrap().kind else { panic!() };
        let StatementKind::Expr(expr) = &body[0].kind else { panic!() };
        // Random expressions may overflow or divide by zero.
        let Some(value) = unit.constant(expr) else { continue };
        let (size, is_negative) = (unit.size_of(&expr.ty).unwrap(), u8::from(value < 0));
        let label = expression.replace(['\\', '"'], "");
        let same = format!("(unsigned long long)({expression}) == {}ull", value as u64);
        assertions += &format!(
            "_Static_assert({same} && (({expression}) < 0) == {is_negative} && sizeof({expression}) == {size}, \"{label}\");\n"
        );
        confirmed += 1;
    }
    assert!(confirmed * 2 > expressions.len());
    cc(&[&["-fsigned-char", "-ffreestanding", "-fsyntax-only"], &flags[..]].concat(), &assertions);
}

/// The compiler must be one for x86, whose layout Squeeze follows.
const MODELS: &[&str] = if cfg!(target_arch = "x86_64") { &["-m64", "-m32"] } else { &[] };

const INTEGERS: [&str; 11] = [
    "_Bool",
    "char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
    "long long",
    "wide",
];

fn random_expression(random: &mut fastrand::Rng, depth: u32) -> String {
    let literals = "0 1 2 3 7 31 1u 2l 3ul 4ll 255 0x7fffffff 0x80000000 2147483648 0xffffffffffffffff 017 'a' '\\377' L'x' K";
    let operators = "+ - * / % << >> & | ^ && || == != < <= > >=";
    let mut pick =
        |words: &'static str| random.choice(words.split(' ').collect::<Vec<_>>()).unwrap();
    let (literal, operator, prefix) = (pick(literals), pick(operators), pick("- + ~ ! sizeof"));
    let ty = random.choice(INTEGERS).unwrap();
    let kind = if depth == 0 { 0 } else { random.u8(..9) };
    let mut operand = || random_expression(random, depth - 1);
    match kind {
        0 => literal.into(),
        1 => format!("{prefix} ({})", operand()),
        2 => format!("({ty}) {}", operand()),
        3 => format!("({})", operand()),
        4 => format!("{} ? {} : {}", operand(), operand(), operand()),
        5 => format!("- {}", operand()),
        _ => format!("{} {operator} {}", operand(), operand()),
    }
}

#[test]
fn random_constants_have_the_values_and_types_that_cc_gives() {
    let mut random = fastrand::Rng::with_seed(2);
    let expressions: Vec<_> = (0..3000).map(|_| random_expression(&mut random, 3)).collect();
    for model in MODELS {
        confirm(model, "typedef unsigned long long wide; enum { K = -3 };", &expressions);
    }
}

#[test]
fn random_records_have_the_layout_that_cc_gives() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut declarations = String::from("typedef unsigned long long wide; typedef double r0;\n");
    let mut expressions = Vec::new();
    for record in 1..400 {
        let mut members = String::new();
        for member in 0..random.u8(1..6) {
            let ty = random.choice(&INTEGERS[1..]).unwrap();
            members += &match random.u8(..12) {
                0 => format!("{ty} m{member}[{}]; ", random.u8(1..4)),
                1 => format!("r{} m{member}; ", random.u32(..record.min(20))),
                2 => format!(
                    "{} m{member}; ",
                    random.choice(["long double", "void *", "float"]).unwrap()
                ),
                3 => format!("{ty} m{member} __attribute__((aligned(8))); "),
                4 => format!("{ty} : {}; ", random.u8(..8)),
                5..=7 => format!("{ty} m{member} : {}; ", random.u8(1..=8)),
                8 => format!("long long m{member} : {}; ", random.u8(1..=64)),
                _ => format!("{ty} m{member}; "),
            };
        }
        let keyword = if random.u8(..5) == 0 { "union" } else { "struct" };
        let packed = if random.u8(..6) == 0 { "__attribute__((packed))" } else { "" };
        let cap = random.choice(["", "", "", "", "1", "2"]).unwrap();
        declarations += &format!(
            "#pragma pack({cap})\ntypedef {keyword} {{ {members}char z; }} {packed} r{record};\n"
        );
        expressions.extend([
            format!("sizeof(r{record})"),
            format!("_Alignof(r{record})"),
            format!("__builtin_offsetof(r{record}, z)"),
        ]);
    }
    for model in MODELS {
        confirm(model, &declarations, &expressions);
    }
}

#[test]
fn the_built_in_limits_are_those_of_cc() {
    let names = "SIZE_MAX PTRDIFF_MIN INTPTR_MAX UINTPTR_MAX INT8_MIN UINT8_MAX INT16_MIN UINT16_MAX INT32_MIN UINT32_MAX \
        INT64_MIN UINT64_MAX INTMAX_MAX INT_LEAST16_MAX UINT64_C(1) UINT32_C(1) (size_t)-1 (ptrdiff_t)-1 (uint64_t)-1 \
        (intptr_t)-1 (wchar_t)-1 (uint_least8_t)-1 sizeof(\"é\\u20ac\") sizeof(L\"é\") sizeof(u\"𝔹\") 'ab' (enum\te)-1";
    let expressions: Vec<_> = names.split(' ').map(String::from).collect();
    for model in MODELS {
        confirm(model, "#include <stddef.h>\n#include <stdint.h>\nenum e { A };", &expressions);
    }
}

#[test]
fn flags_and_attributes_give_the_types_that_cc_gives() {
    let declarations = "#include <stddef.h>\n#include <stdint.h>
        enum plain { A = 200 };
        enum __attribute__((packed)) small { B = -200 };
        enum moded { C } __attribute__((mode(HI)));
        typedef int wide __attribute__((aligned(16))), other;
        typedef wide again;
        typedef long long __attribute__((aligned(1))) loose;
        typedef struct { char c[3]; } triple __attribute__((aligned(8)));
        struct a { char c; long long l; };
        struct b { char c; const again w; other o; };
        struct c { char c; loose l[2]; wide *p; };
        struct d { char c; triple t; char z; };
        struct e { char c; wide w; } __attribute__((packed));
        struct f { struct a; char z; };";
    let sized = "enum\tplain enum\tsmall enum\tmoded wide other loose triple wchar_t \
        struct\ta struct\tb struct\tc struct\td struct\te struct\tf";
    let others = "(char)200 '\\xff' L'a' sizeof(L\"𝔹\") (wchar_t)-1 WCHAR_MAX WCHAR_MIN \
        (enum\tplain)-1 offsetof(struct\td,z) __alignof__(double) 2147483647+1";
    let measures = |ty| [format!("sizeof({ty})"), format!("_Alignof({ty})")];
    let expressions: Vec<_> =
        sized.split(' ').flat_map(measures).chain(others.split(' ').map(String::from)).collect();
    let flags = "-O0 -funsigned-char -fshort-enums -fshort-wchar -fpack-struct -fpack-struct=8 \
        -malign-double -fms-extensions -fwrapv";
    for model in MODELS {
        for flag in flags.split(' ') {
            confirm(&format!("{model} {flag}"), declarations, &expressions);
        }
    }
}
