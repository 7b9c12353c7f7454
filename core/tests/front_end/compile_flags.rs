//! Finding and reading `compile_commands.json` and `compile_flags.txt`.

use squeeze_core::source::{FlagFinder, Options};

use crate::fixture::{files, options};

fn find(file: &str, databases: &[(&str, &str)]) -> Result<Options, String> {
    FlagFinder::default()
        .options_for(file.as_ref(), &files(databases))
        .map_err(|error| error.message)
}

const COMMANDS: &str = r#"[
    {"directory": "/project/build", "file": "../src/a.c", "command": "cc -I../inc '-DNAME=\"a b\"' -c ../src/a.c"},
    {"directory": "/project", "file": "lib/b.c", "arguments": ["cc", "-D", "B", "-m32"]}
]"#;

#[test]
fn a_file_gets_its_own_command_or_that_of_the_most_similar_file() {
    let databases = [("/project/build/compile_commands.json", COMMANDS)];
    let (a, b) = (options(&["-Iinc", "-DNAME=\"a b\""]), options(&["-DB", "-m32"]));
    for (file, expected) in [("src/a.c", &a), ("lib/b.c", &b), ("inc/a.h", &a), ("lib/new.c", &b)] {
        assert_eq!(find(&format!("/project/{file}"), &databases).as_ref(), Ok(expected), "{file}");
    }
}

#[test]
fn the_nearest_database_wins() {
    let databases = [
        ("/compile_commands.json", COMMANDS),
        ("/project/compile_flags.txt", "\u{FEFF}-I\r\nmy inc\r\n\r\n-DX \r\n"),
    ];
    assert_eq!(find("/project/src/a.c", &databases), Ok(options(&["-Imy inc", "-DX"])));
    assert_eq!(find("/project/src/a.c", &[]), Ok(Options::default()));
}

#[test]
fn a_mistake_names_the_file_and_the_key() {
    for (text, expected) in [
        ("[{", "it is not JSON: EOF while parsing an object at line 1 column 2"),
        ("{}", "it must hold a list of commands"),
        (r#"[{"file": "a.c"}]"#, "in entry 1, `directory` is missing"),
        (r#"[{"directory": "/", "file": 1}]"#, "in entry 1, `file` must be a string"),
        (
            r#"[{"directory": "/", "file": "a.c"}]"#,
            "in entry 1, `arguments` or `command` is missing",
        ),
        (
            r#"[{"directory": "/", "file": "a.c", "arguments": "cc"}]"#,
            "in entry 1, `arguments` must be a list of strings",
        ),
    ] {
        let found = find("/a.c", &[("/compile_commands.json", text)]);
        assert_eq!(found, Err(format!("/compile_commands.json: {expected}")));
    }
}
