//! What each library function needs of its arguments, and what it gives.
//!
//! A signature has one letter for each argument, and a full stop for `...`. A capital letter also
//! allows null.
//!
//! | Letter | Argument |
//! | --- | --- |
//! | `s`, `a` | A string that is read, or read and changed |
//! | `r`, `w` | Memory that is read, or written, for `n` characters |
//! | `t` | Text that is read for `n` characters or up to a NUL |
//! | `d` | A destination of no stated size |
//! | `c`, `o`, `u` | One object that is read, written, or both |
//! | `f`, `h` | An open stream, or a file descriptor |
//! | `p` | Another pointer |
//! | `n`, `i`, `x` | The size, another integer, or a floating-point number |
//! | `l` | A `va_list` |

/// What a call does, once its arguments are checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// It has a model of its own, which also makes the checks.
    Modelled(Family),
    /// It writes only what its letters say, and `errno`.
    Gives(Gives),
    /// It may run the program's signal handlers, or wait for its threads.
    RunsHandlers,
}

/// The modules that hold the models.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Bytes,
    Characters,
    Environment,
    Heap,
    Input,
    Numbers,
    Numerals,
    Output,
    Printf,
    Scanf,
    Sorting,
    Streams,
    Strings,
    Tokens,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gives {
    Anything,
    /// A number that is at least this.
    AtLeast(i8),
    /// 0, or -1 for a failure. The world outside the program decides which.
    Status,
    /// At most the size, or -1.
    Count,
    /// This argument, or null.
    Argument(usize),
}

#[derive(Clone, Copy)]
pub struct Signature {
    pub letters: &'static str,
    pub is_variadic: bool,
    pub effect: Effect,
}

/// Signatures, each with the names that have it.
type Rows = &'static [(&'static str, &'static str)];

const TABLE: &[(Effect, Rows)] = {
    use Effect::{Gives as Give, Modelled, RunsHandlers};
    &[
        (
            Modelled(Family::Strings),
            &[
                ("s", "strlen"),
                ("ss", "strcmp strcasecmp strcoll strspn strcspn strpbrk strstr strcasestr"),
                ("si", "strchr strrchr strchrnul"),
                ("ds", "strcpy stpcpy"),
                ("as", "strcat"),
                ("atn", "strncat"),
                ("tn", "strnlen"),
                ("ttn", "strncmp strncasecmp"),
                ("wtn", "strncpy stpncpy"),
                ("wsn", "strlcpy strlcat"),
                ("rrn", "memcmp bcmp"),
                ("rin", "memchr memrchr"),
                ("wrin", "memccpy"),
                ("rnpi", "memmem"),
            ],
        ),
        (
            Modelled(Family::Bytes),
            &[
                ("wrn", "memcpy memmove mempcpy"),
                ("rwn", "bcopy"),
                ("win", "memset"),
                ("wn", "bzero"),
            ],
        ),
        (Modelled(Family::Tokens), &[("As", "strtok"), ("Asu", "strtok_r"), ("us", "strsep")]),
        (
            Modelled(Family::Heap),
            &[
                ("s", "strdup"),
                ("tn", "strndup"),
                ("p", "free"),
                ("pi", "realloc"),
                ("pii", "reallocarray"),
                ("i", "malloc alloca"),
                ("ii", "calloc aligned_alloc memalign"),
            ],
        ),
        (
            Modelled(Family::Characters),
            &[
                ("i", "isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint"),
                ("i", "ispunct isspace isupper isxdigit toascii tolower toupper towlower towupper"),
            ],
        ),
        (
            Modelled(Family::Numbers),
            &[
                ("", "rand"),
                (
                    "i",
                    "srand abs labs llabs imaxabs htons htonl ntohs ntohl bswap16 bswap32 bswap64",
                ),
                ("i", "ffs ffsl ffsll clz clzl clzll ctz ctzl ctzll popcount popcountl popcountll"),
                ("ii", "div ldiv lldiv imaxdiv"),
            ],
        ),
        (
            Modelled(Family::Numerals),
            &[
                ("s", "atoi atol atoll atof"),
                ("sO", "strtod strtof strtold"),
                ("sOi", "strtol strtoul strtoll strtoull strtoimax strtoumax"),
            ],
        ),
        (Modelled(Family::Environment), &[("s", "getenv"), ("i", "strerror strsignal")]),
        (
            Modelled(Family::Sorting),
            &[("wnip", "qsort"), ("wnipp", "qsort_r"), ("prnip", "bsearch")],
        ),
        (
            Modelled(Family::Streams),
            &[("ss", "fopen popen"), ("hs", "fdopen"), ("", "tmpfile"), ("f", "fclose pclose")],
        ),
        (
            Modelled(Family::Input),
            &[
                ("", "getchar"),
                ("f", "fgetc"),
                ("d", "gets"),
                ("wnf", "fgets"),
                ("uuf", "getline"),
                ("uuif", "getdelim"),
                ("winf", "fread"),
                ("hwn", "read"),
                ("hwni", "pread recv"),
                ("hwnipU", "recvfrom"),
            ],
        ),
        (
            Modelled(Family::Output),
            &[
                ("i", "putchar"),
                ("if", "fputc ungetc"),
                ("s", "puts"),
                ("sf", "fputs"),
                ("rinf", "fwrite"),
                ("hrn", "write"),
                ("hrni", "pwrite send"),
            ],
        ),
        (
            Modelled(Family::Printf),
            &[
                ("s.", "printf"),
                ("fs.", "fprintf"),
                ("hs.", "dprintf"),
                ("is.", "syslog"),
                ("ds.", "sprintf"),
                ("wns.", "snprintf"),
                ("sl", "vprintf"),
                ("fsl", "vfprintf"),
                ("dsl", "vsprintf"),
                ("wnsl", "vsnprintf"),
            ],
        ),
        (Modelled(Family::Scanf), &[("s.", "scanf"), ("fs.", "fscanf"), ("ss.", "sscanf")]),
        (
            Give(Gives::Status),
            &[
                ("h", "close fsync fdatasync fchdir"),
                ("hi", "listen shutdown ftruncate fchmod"),
                ("ho", "fstat"),
                ("hrn", "bind connect"),
                ("hiirn", "setsockopt"),
                ("s", "remove unlink rmdir chdir chroot"),
                ("si", "access mkdir chmod truncate mkfifo"),
                ("sii", "chown"),
                ("so", "stat lstat"),
                ("ss", "rename link symlink"),
                ("F", "fflush"),
                ("fii", "fseek fseeko"),
                ("fo", "fgetpos"),
                ("fc", "fsetpos"),
                ("cO", "nanosleep"),
            ],
        ),
        (
            Give(Gives::AtLeast(-1)),
            &[
                ("si.", "open creat"),
                ("isi.", "openat"),
                ("h", "dup"),
                ("hh", "dup2"),
                ("hii", "lseek"),
                ("iii", "socket"),
                ("hpU", "accept"),
                ("f", "ftell ftello fileno"),
                ("", "clock"),
                ("S", "system"),
                ("ssi", "setenv"),
                ("s", "unsetenv putenv"),
                ("a", "mkstemp"),
                ("fWin", "setvbuf"),
                ("iOi", "waitpid"),
                ("O", "wait"),
                ("hpu", "getsockname getpeername"),
                ("isp", "inet_pton"),
                ("io", "clock_gettime"),
                ("iO", "clock_getres"),
                ("Op", "gettimeofday"),
                ("wn", "gethostname"),
            ],
        ),
        (
            Give(Gives::AtLeast(0)),
            &[("", "getpid getppid getpagesize lrand48"), ("h", "isatty"), ("i", "sleep alarm")],
        ),
        (
            Give(Gives::Count),
            &[
                ("swn", "readlink"),
                ("wnsc", "strftime"),
                ("wni", "getrandom"),
                ("hrnipi", "sendto"),
            ],
        ),
        (Give(Gives::Argument(0)), &[("Wn", "getcwd"), ("a", "mkdtemp")]),
        (Give(Gives::Argument(1)), &[("co", "gmtime_r localtime_r"), ("sD", "realpath")]),
        (Give(Gives::Argument(2)), &[("Ssf", "freopen")]),
        (
            Give(Gives::Anything),
            &[
                ("", "getuid geteuid getgid getegid drand48 clearenv"),
                ("i", "usleep sysconf umask srand48"),
                ("O", "time"),
                ("c", "gmtime localtime ctime asctime"),
                ("u", "mktime timegm"),
                ("S", "perror"),
                ("s", "opendir inet_addr getpwnam getgrnam gethostbyname"),
                ("iS", "setlocale"),
                ("f", "feof ferror clearerr rewind flockfile funlockfile"),
                ("Wsn", "strxfrm mbstowcs"),
                ("fP", "setbuf"),
                ("iwn", "strerror_r"),
                ("ssu", "strptime"),
                ("xo", "frexp frexpf frexpl modf modff modfl"),
            ],
        ),
        (RunsHandlers, &[("", "pause"), ("i", "raise"), ("ii", "kill"), ("iO", "pthread_join")]),
    ]
};

/// The signature of the function with this canonical name.
pub fn signature(canonical: &str) -> Option<Signature> {
    TABLE.iter().find_map(|&(effect, rows)| {
        let (letters, _) =
            rows.iter().find(|(_, names)| names.split(' ').any(|name| name == canonical))?;
        let is_variadic = letters.ends_with('.');
        Some(Signature { letters: letters.trim_end_matches('.'), is_variadic, effect })
    })
}

impl Signature {
    /// Whether the pointer that the function gives, if any, leads into its first argument.
    pub fn points_into_first(self) -> bool {
        matches!(self.effect, Effect::Modelled(Family::Strings | Family::Bytes | Family::Input))
            || self.effect == Effect::Modelled(Family::Tokens) && self.letters.starts_with('A')
    }

    /// Whether the function may write to the program's memory.
    pub fn may_write(self) -> bool {
        let writes = |letter: char| "wdapou".contains(letter.to_ascii_lowercase());
        self.is_variadic || self.letters.contains(writes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contract::library::canonical;

    #[test]
    fn each_name_is_canonical_and_listed_once() {
        let rows = TABLE.iter().flat_map(|(_, rows)| rows.iter());
        let mut seen = std::collections::BTreeSet::new();
        for name in rows.flat_map(|(_, names)| names.split(' ')) {
            assert_eq!(canonical(name), (name.to_owned(), false));
            assert!(seen.insert(name), "`{name}` is listed twice");
        }
    }
}
