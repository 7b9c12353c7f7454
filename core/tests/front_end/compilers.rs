//! Compares the predefined macros and the system's headers with what GCC and Clang make of them.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use squeeze_core::source::{Files, Preprocessed, preprocess};
use squeeze_core::syntax::Parser;

use crate::fixture::{MAIN, notes, options};

struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        std::fs::read(path)
    }
}

/// The commands to compare with: those for x86-64 Linux whose compilers are installed.
fn installed<'c>(commands: &[&'c str]) -> Vec<Vec<&'c str>> {
    let is_usual = cfg!(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"));
    let runs = |words: &Vec<&str>| Command::new(words[0]).arg("--version").output().is_ok();
    let commands = commands.iter().map(|command| command.split(' ').collect());
    commands.filter(|words| is_usual && runs(words)).collect()
}

fn run(command: &[&str], flags: &[&str], input: &str) -> String {
    let mut process = Command::new(command[0]);
    process.args(&command[1..]).args(flags).args(["-w", "-x", "c", "-"]);
    let mut child = process.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{command:?} disagrees, as it says above");
    String::from_utf8(output.stdout).unwrap()
}

/// The macros that the compiler has after this text, but for those with parameters.
fn their_macros(command: &[&str], text: &str) -> BTreeMap<String, String> {
    let listing = run(command, &["-dM", "-E"], text);
    let definitions = listing.lines().filter_map(|line| line["#define ".len()..].split_once(' '));
    let objects = definitions.filter(|(name, _)| !name.contains('('));
    objects.map(|(name, value)| (name.into(), value.into())).collect()
}

fn ours(command: &[&str], text: &str) -> Preprocessed {
    preprocess(MAIN.as_ref(), text, &options(command), &Disk)
}

/// The text of the main file after preprocessing.
fn own_text(output: &Preprocessed) -> String {
    let own = output.tokens[..output.code_end].iter().filter(|token| token.span.file.0 == 0);
    own.map(|token| &**output.symbols.spelling(token.symbol)).collect::<Vec<_>>().join(" ")
}

/// What each of these names expands to after `text`, if it is a macro.
fn our_macros(command: &[&str], text: &str, names: &[&String]) -> BTreeMap<String, String> {
    let probe = |name| format!("#ifdef {name}\n\"{name}\" {name} @\n#endif\n");
    let output = ours(command, &format!("{text}{}", names.iter().map(probe).collect::<String>()));
    let expansions = own_text(&output);
    let pairs = expansions.split('@').filter_map(|each| each.trim_start().split_once(' '));
    pairs.map(|(name, value)| (name.trim_matches('"').into(), value.trim().into())).collect()
}

/// The versions past the first number are not known, and `wchar_t` is always `int` here.
fn is_known_to_differ(name: &str) -> bool {
    name.to_lowercase().contains("version__") && name != "__STDC_VERSION__"
        || ["minor", "patchlevel"].iter().any(|part| name.to_lowercase().contains(part))
        || name.starts_with("__WCHAR_")
}

#[test]
fn the_predefined_macros_are_the_compilers() {
    let commands = installed(&[
        "gcc",
        "gcc -m32 -O2 -std=c99",
        "gcc -mx32 -Os -std=gnu89 -pthread",
        "gcc -march=x86-64-v3 -mno-avx2 -maes -std=c2x -fPIC",
        "gcc -Ofast -ffreestanding -funsigned-char -fsanitize=address -fno-pie",
        "clang",
        "clang -O2 -std=c11 -mavx512vl -fno-pie",
        "clang --target=aarch64-linux-gnu -ffreestanding -fno-pie",
        "clang --target=arm-none-eabi",
        "clang --target=mipsel-linux-gnu -ffreestanding",
        "clang --target=avr -mmcu=atmega328p",
        "clang --target=msp430",
    ]);
    let theirs: Vec<_> = commands.iter().map(|command| their_macros(command, "")).collect();
    let names: Vec<&String> = theirs.iter().flat_map(BTreeMap::keys).collect();
    let mut faults = Vec::new();
    for (command, theirs) in commands.iter().zip(&theirs) {
        let defined = our_macros(command, "", &names);
        let mut claims = String::new();
        for (name, value) in defined.iter().filter(|(name, _)| !is_known_to_differ(name)) {
            let claim = match theirs.get(name) {
                None if name.starts_with("__FLT") || name.contains("DBL_") => continue,
                // Each compiler defines only some of the facts about its types.
                None if name.contains("_WIDTH_") || name.contains("_FMT") => continue,
                None if name.contains("_MIN_") || name.ends_with("_TYPE__") => continue,
                None if name.ends_with("_UNSIGNED__") && !name.contains("__CHAR") => continue,
                None => {
                    faults.push(format!("{command:?} does not define {name}"));
                    continue;
                }
                Some(same) if same == value => continue,
                Some(_) if name.ends_with("_TYPE__") => {
                    format!("__builtin_types_compatible_p({name}, {value})")
                }
                Some(_) => format!("{name} == {value} && sizeof({name}) == sizeof({value})"),
            };
            claims += &format!("int claim{name}[1] = {{ 1 / ({claim}) }};\n");
        }
        run(command, &["-fsyntax-only"], &claims);
        for name in theirs.keys().filter(|name| !defined.contains_key(*name)) {
            if ours(command, &format!("#ifdef {name}\n#endif")).sources.assumptions().is_empty() {
                faults.push(format!("{command:?} defines {name}"));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn an_attribute_or_built_in_is_there_when_the_compiler_says_so() {
    let source = include_str!("../../src/source/features.rs");
    let table = |name: &str| {
        let rows = source.split(name).nth(1).unwrap().split("];").next().unwrap();
        let lists = rows.split('"').skip(1).step_by(2);
        lists.flat_map(str::split_whitespace).filter(|word| *word != "\\")
    };
    let attributes =
        table("const ATTRIBUTES").filter(|name| !matches!(*name, "counted_by" | "access"));
    let attributes = attributes.map(|name| format!("__has_attribute({name})"));
    let built_ins = table("const BUILT_INS").map(|name| format!("__has_builtin(__builtin_{name})"));
    let operators = table("const OPERATORS").map(|name| format!("defined {name}"));
    let tests = attributes.chain(built_ins).chain(operators);
    let text: String = tests.map(|test| format!("#if {test}\n\"{test}\"\n#endif\n")).collect();
    for command in installed(&["gcc", "clang"]) {
        let (ours, theirs) =
            (own_text(&ours(&command, &text)), run(&command, &["-E", "-P"], &text));
        let mut quoted = text.lines().filter(|line| line.starts_with('"'));
        let differing =
            Vec::from_iter(quoted.by_ref().filter(|t| ours.contains(t) != theirs.contains(t)));
        assert_eq!(differing, [""; 0], "{command:?}");
    }
}

const HEADERS: &str = "assert complex ctype errno fenv float inttypes iso646 limits locale math \
    setjmp signal stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib string time wchar \
    wctype arpa/inet dirent dlfcn fcntl netdb netinet/tcp poll pthread pwd regex sys/mman sys/param \
    sys/resource sys/select sys/socket sys/stat sys/time sys/wait syslog termios unistd";

#[test]
fn the_systems_headers_read_cleanly_and_define_what_they_do_for_the_compiler() {
    let text: String = HEADERS.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    let commands =
        ["gcc", "gcc -O2 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64", "gcc -std=c11", "clang -O2"];
    for command in installed(&commands) {
        let unit = Parser::default().parse(MAIN.as_ref(), &text, &options(&command), &Disk);
        assert_eq!(notes(&unit), [""; 0], "{command:?}");
        let theirs = their_macros(&command, &text);
        let public: Vec<&String> = theirs.keys().filter(|name| !name.starts_with('_')).collect();
        let defined = our_macros(&command, &text, &public);
        let lacking = public.iter().filter(|name| !defined.contains_key(**name));
        assert_eq!(Vec::from_iter(lacking.map(|name| name.as_str())), [""; 0], "{command:?}");
    }
}
