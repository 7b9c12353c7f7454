//! The built-in standard and POSIX headers, which serve both data models.

/// The header that is read before every file.
pub const PRELUDE: &str = "__prelude.h";

macro_rules! headers {
    ($($name:literal)*) => {
        pub fn built_in(name: &str) -> Option<&'static str> {
            match name {
                $($name => Some(include_str!($name)),)*
                _ => None,
            }
        }
    };
}

headers! {
    "__prelude.h" "alloca.h" "arpa/inet.h" "assert.h" "ctype.h" "endian.h" "errno.h" "fcntl.h"
    "float.h" "inttypes.h" "iso646.h" "limits.h" "locale.h" "malloc.h" "math.h" "memory.h"
    "setjmp.h" "signal.h" "stdalign.h" "stdarg.h" "stdbool.h" "stddef.h" "stdint.h" "stdio.h"
    "stdlib.h" "stdnoreturn.h" "string.h" "strings.h" "sys/param.h" "sys/time.h" "sys/types.h"
    "time.h" "uchar.h" "unistd.h" "wchar.h" "wctype.h"
}
