//! The many spellings of one library function: GCC's, glibc's and the wide ones.

use std::ops::Range;

const PREFIXES: [&str; 5] = ["__builtin_", "__isoc99_", "__isoc23_", "_IO_", "__"];
const SUFFIXES: [&str; 3] = ["_chk", "_alias", "_unlocked"];
const SYNONYMS: [(&str, &str); 9] = [
    ("index", "strchr"),
    ("rindex", "strrchr"),
    ("getc", "fgetc"),
    ("putc", "fputc"),
    ("secure_getenv", "getenv"),
    ("srandom", "srand"),
    ("random", "rand"),
    ("wcstok", "wcstok_r"),
    ("explicit_bzero", "bzero"),
];

/// The narrow function that a name stands for, and whether it is the wide version of it.
pub fn canonical(spelling: &str) -> (String, bool) {
    let mut name = spelling;
    for prefix in PREFIXES {
        name = name.strip_prefix(prefix).unwrap_or(name);
    }
    for suffix in SUFFIXES {
        name = name.strip_suffix(suffix).unwrap_or(name);
    }
    if !name.starts_with("bswap") {
        // The functions for large files, such as `fopen64`.
        name = name.strip_suffix("64").unwrap_or(name);
    }
    name = SYNONYMS.iter().find(|(synonym, _)| *synonym == name).map_or(name, |(_, main)| main);
    for (wide, narrow) in [("wcs", "str"), ("wmem", "mem"), ("wcp", "stp")] {
        if let Some(rest) = name.strip_prefix(wide) {
            return (format!("{narrow}{rest}"), true);
        }
    }
    (name.to_owned(), false)
}

/// Which of a call's `count` arguments `_FORTIFY_SOURCE` has added. They only let glibc end a run
/// that fails one of our checks.
pub fn fortifying_arguments(spelling: &str, count: usize) -> Range<usize> {
    if !spelling.ends_with("_chk") {
        return 0..0;
    }
    match canonical(spelling).0.as_str() {
        "printf" | "vprintf" => 0..1,
        "fprintf" | "vfprintf" | "dprintf" | "syslog" | "fgets" | "fread" => 1..2,
        "sprintf" | "vsprintf" => 1..3,
        "snprintf" | "vsnprintf" => 2..4,
        "recv" | "recvfrom" => 3..4,
        _ => count.saturating_sub(1)..count,
    }
}
