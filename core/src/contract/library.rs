//! What the functions of the standard library ask of their arguments.

/// The modelled functions that take pointers, with one letter for each argument:
///
/// | Letter | Argument |
/// | --- | --- |
/// | `s`, `a` | A string that is read, or appended to |
/// | `r`, `w` | Memory that is read, or written, for `n` characters |
/// | `t` | Text that is read for `n` characters or up to a NUL |
/// | `d` | A destination of no stated size |
/// | `p` | Another pointer |
/// | `n`, `i` | The size, or another integer |
const SIGNATURES: &[(&str, &[&str])] = &[
    (
        "s",
        &[
            "strlen", "strdup", "atoi", "atol", "atoll", "atof", "puts", "perror", "printf",
            "scanf", "getenv",
        ],
    ),
    (
        "ss",
        &["strcmp", "strcasecmp", "strcoll", "strspn", "strcspn", "strpbrk", "strstr", "sscanf"],
    ),
    ("si", &["strchr", "strrchr", "strchrnul", "index", "rindex"]),
    ("sp", &["fputs", "strtod"]),
    ("spi", &["strtol", "strtoul", "strtoll", "strtoull"]),
    ("ps", &["fprintf", "fscanf"]),
    ("d", &["gets"]),
    ("ds", &["strcpy", "stpcpy", "sprintf"]),
    ("as", &["strcat"]),
    ("atn", &["strncat"]),
    ("tn", &["strnlen", "strndup"]),
    ("ttn", &["strncmp", "strncasecmp"]),
    ("wtn", &["strncpy", "stpncpy"]),
    ("wsn", &["strlcpy", "strlcat"]),
    ("wns", &["snprintf"]),
    ("wnp", &["fgets"]),
    ("wrn", &["memcpy", "memmove", "mempcpy"]),
    ("rwn", &["bcopy"]),
    ("rrn", &["memcmp", "bcmp"]),
    ("win", &["memset"]),
    ("wn", &["bzero", "explicit_bzero"]),
    ("rin", &["memchr", "memrchr"]),
    ("iwn", &["read"]),
    ("irn", &["write"]),
    ("winp", &["fread"]),
    ("rinp", &["fwrite"]),
    ("wnip", &["qsort"]),
    ("p", &["free", "fgetc", "getc"]),
    ("pi", &["realloc"]),
    ("i", &["malloc", "alloca", "strerror"]),
    ("ii", &["calloc"]),
];

/// The narrow function that a name stands for, and whether it is the wide version of it.
pub fn canonical(name: &str) -> (String, bool) {
    let name = name.strip_prefix("__builtin_").or(name.strip_prefix("__")).unwrap_or(name);
    match (name.strip_prefix("wcs"), name.strip_prefix("wmem"), name.strip_prefix("wcp")) {
        (Some(rest), ..) => (format!("str{rest}"), true),
        (_, Some(rest), _) => (format!("mem{rest}"), true),
        (.., Some(rest)) => (format!("stp{rest}"), true),
        _ => (name.to_owned(), false),
    }
}

/// One letter for each argument of a modelled function, as [`SIGNATURES`] explains them.
pub fn signature(canonical: &str) -> Option<&'static str> {
    SIGNATURES.iter().find(|(_, names)| names.contains(&canonical)).map(|(letters, _)| *letters)
}

/// Whether the function makes or ends an object.
pub fn manages_memory(canonical: &str) -> bool {
    canonical.contains("alloc")
        || canonical.ends_with("dup")
        || matches!(canonical, "free" | "getenv" | "strerror")
}
