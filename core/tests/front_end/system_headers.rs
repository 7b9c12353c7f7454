//! Where headers are found, what is assumed when they are not, and that none is ever stale.

use std::path::PathBuf;

use squeeze_core::lower;
use squeeze_core::syntax::{Parser, Unit};

use crate::fixture::{MAIN, convert, explain, files, notes, options, parse, parse_with};
use crate::preprocessor::expand;

/// Debian for x86-64, with GCC 13, a library for ARM, and a sysroot.
const MACHINE: &[(&str, &str)] = &[
    ("/usr/lib/gcc/x86_64-linux-gnu/13/include/stdbool.h", ""),
    ("/usr/lib/gcc/x86_64-linux-gnu/13/include/omp.h", "compilers"),
    ("/usr/include/x86_64-linux-gnu/bits/wordsize.h", ""),
    ("/usr/include/x86_64-linux-gnu/sys/which.h", "multiarch"),
    ("/usr/include/sys/which.h", "shared"),
    ("/usr/include/omp.h", "shared"),
    ("/usr/include/limits.h", ""),
    ("/usr/include/stdio.h", "host"),
    ("/usr/include/zlib.h", "shared"),
    ("/usr/local/include/zlib.h", "local\n#include_next <zlib.h>"),
    ("/usr/aarch64-linux-gnu/include/limits.h", ""),
    ("/usr/aarch64-linux-gnu/include/stdio.h", "cross"),
    ("/sdk/usr/include/limits.h", ""),
    ("/sdk/usr/include/stdio.h", "sysroot"),
    ("/sdk/extra/stdio.h", "extra"),
    ("/project/late/stdio.h", "late"),
];

#[test]
fn the_headers_are_those_of_the_target() {
    for (command, header, expected) in [
        ("cc", "stdio.h", "host"),
        ("cc", "sys/which.h", "multiarch"),
        ("cc", "omp.h", "compilers"),
        ("cc", "zlib.h", "local shared"),
        ("cc -I/usr/include", "zlib.h", "local shared"),
        ("cc -m32", "stdio.h", "host"),
        ("aarch64-linux-gnu-gcc", "stdio.h", "cross"),
        ("arm-none-eabi-gcc", "stdio.h", ""),
        ("cc --sysroot=/sdk", "stdio.h", "sysroot"),
        ("cc -isysroot /sdk --sysroot /other", "stdio.h", "sysroot"),
        ("cc -I=/extra --sysroot /sdk", "stdio.h", "extra"),
        ("cc -idirafter late", "stdio.h", "host"),
        ("cc -isystem late", "stdio.h", "late"),
        ("cc -nostdinc -idirafter late", "stdio.h", "late"),
    ] {
        let flags: Vec<&str> = command.split(' ').collect();
        assert_eq!(expand(&format!("#include <{header}>"), &flags, MACHINE), expected, "{command}");
    }
}

#[test]
fn no_built_in_header_stands_in_where_the_compiler_would_find_none() {
    for (flag, header) in [("-nostdinc", "stdio.h"), ("-nostdinc", "stddef.h"), ("-O", "time.h")] {
        let unit = parse_with(&format!("#include <{header}>"), &[flag], MACHINE);
        assert!(notes(&unit)[0].contains("was not found"), "{flag} {header}");
    }
}

#[test]
fn the_version_is_the_one_that_is_named_or_installed() {
    let text = "__GNUC__ __clang_major__";
    assert_eq!(expand(text, &["cc"], MACHINE), "13 __clang_major__");
    assert_eq!(expand(text, &["ccache", "/usr/bin/gcc-9"], MACHINE), "9 __clang_major__");
    assert_eq!(expand(text, &["clang-17"], MACHINE), "4 17");
}

#[test]
fn a_function_knows_whose_header_declares_it() {
    let headers = [
        ("/usr/include/x86_64-linux-gnu/bits/wordsize.h", ""),
        ("/usr/include/unistd.h", "extern int pause(void); static int helper(void) { return 1; }"),
        ("/usr/include/event.h", "extern int dispatch(void);"),
    ];
    let text = "#include <unistd.h>\n#include <event.h>\n\
        int pause(void) { return 0; } int dispatch(void) { return 0; } int own(void) { return 0; }";
    let unit = parse_with(text, &[], &headers);
    let listed =
        unit.functions.iter().map(|each| (&*each.name, unit.is_declared_by_system(each.id)));
    assert_eq!(Vec::from_iter(listed), [("pause", true), ("dispatch", true), ("own", false)]);
    let is_standard = |name| {
        unit.sources.files().iter().find(|file| file.path.ends_with(name)).unwrap().is_standard()
    };
    assert!(is_standard("unistd.h") && !is_standard("event.h"));
}

#[test]
fn a_name_that_a_fallback_header_lacks_is_not_a_function() {
    let unit = parse("#include <sys/param.h>\nlong f(long n) { return roundup(n, 8); }");
    assert_eq!(
        explain(&unit, &convert(&unit, "f").unwrap_err()),
        "roundup => `roundup` is not declared; the C library's headers were not found"
    );
}

#[test]
fn what_may_differ_in_the_build_is_an_assumption() {
    for (flag, text, expected) in [
        (
            "-O",
            "#include <limits.h>\n#ifndef IOV_MAX\n#endif\n#if defined _WIN32 || B\n#endif",
            "no header that was not found (`<limits.h>`) defines `B`, `IOV_MAX`",
        ),
        (
            "-O",
            "#if A\n#endif\n#include \"config.h\"\n#ifdef HAVE_X\n#endif",
            "no header that was not found (`\"config.h\"`) defines `HAVE_X`",
        ),
        ("-O", "#if __has_include(<sys/epoll.h>)\n#endif", "the system has no <sys/epoll.h>"),
        ("-march=native", "#ifdef __AVX2__\n#endif", "the compiler does not predefine `__AVX2__`"),
        ("-O", "#ifdef __AVX2__\n#endif", ""),
        ("-O", "#if __GNUC__ > 13\n#endif", "`__GNUC__` is 12"),
        ("gcc-14", "#if __GNUC__ > 13\n#endif", ""),
        ("-O", "#if __has_builtin(__builtin_x)\n#endif", "`__has_builtin(__builtin_x)` is 0"),
        ("-O", "char day[] = __DATE__;", "`__DATE__` is \"Jan  1 1970\""),
        (
            "arm-none-eabi-gcc",
            "#include <stdio.h>",
            "the C library, which was not found, has the types and values of glibc",
        ),
    ] {
        assert_eq!(parse_with(text, &[flag], &[]).sources.assumptions().join("; "), expected);
    }
}

#[test]
fn a_verdict_lists_what_may_differ() {
    let unit = parse("#include \"config.h\"\n#ifndef N\nint f(int i) { return 1 / i; }\n#endif");
    let lowered = lower::lower(&unit, unit.functions[0].id, &lower::Options::default()).unwrap();
    assert!(lowered.assumptions.iter().any(|each| each.ends_with("defines `N`")));
}

/// All of a unit that the text of its headers bears on.
fn describe(unit: &Unit) -> (Vec<(u128, u32)>, Vec<String>, Vec<PathBuf>) {
    let functions = unit.functions.iter().map(|each| (each.fingerprint, each.span.end));
    (functions.collect(), notes(unit), unit.dependencies.clone())
}

#[test]
fn a_parser_never_uses_a_header_that_has_changed() {
    let starts = [
        "#include <size.h>\n",
        "#include <size.h>\r\n",
        "#define BIG\n#include <size.h>\n",
        "#include <size.h>\n#include \"more.h\"\n",
        "#include <size.h> \\\n",
        "#if 1\n#include <size.h>\n",
        "/* open\n#include <size.h>\n",
        "#define ID(x) x\nID(\n#include <size.h>\n",
        "#ifndef AGAIN\n#define AGAIN\n#include \"main.c\"\n#endif\n#include <size.h>\n",
    ];
    let ends =
        ["int f(void) { return N; }", "int f(void) { return N + 1; }", "*/ ) int g() { N; }"];
    let size = "#ifdef BIG\n#define N 9\n#else\n#define N 1\n#endif";
    let disks: [&[(&str, &str)]; 4] = [
        &[("/b/size.h", size)],
        &[("/b/size.h", "#define N 2")],
        &[("/b/size.h", size), ("/a/size.h", "#define N 3")],
        &[("/b/size.h", size), ("/project/more.h", "#undef N\n#define N 4")],
    ];
    let flags: [&[&str]; 2] = [&["-I/a", "-I/b"], &["-I/a", "-I/b", "-DBIG"]];
    let counts = [starts.len(), ends.len(), disks.len(), flags.len()];
    let (mut random, mut choice, mut parser) =
        (fastrand::Rng::with_seed(1), [0; 4], Parser::default());
    for _ in 0..300 {
        let changed = random.usize(..4);
        choice[changed] = random.usize(..counts[changed]);
        let text = format!("{}{}", starts[choice[0]], ends[choice[1]]);
        let (disk, options) = (files(disks[choice[2]]), options(flags[choice[3]]));
        let again = parser.parse(MAIN.as_ref(), &text, &options, &disk);
        let fresh = Parser::default().parse(MAIN.as_ref(), &text, &options, &disk);
        assert_eq!(describe(&again), describe(&fresh), "{text}");
    }
}

#[test]
fn an_undeclared_function_has_its_type_only_where_the_compiler_knows_it() {
    let is_read = |call: &str, standard: &str| {
        convert(
            &parse_with(&format!("long f(void) {{ return (long){call}; }}"), &[standard], &[]),
            "f",
        )
        .is_ok()
    };
    assert!(is_read("strdup(\"a\")", "-std=gnu99"));
    assert!(!is_read("strdup(\"a\")", "-std=c99"));
    assert!(!is_read("exp10(1.0)", "-std=gnu99"));
}
