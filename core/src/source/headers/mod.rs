//! The built-in headers, which serve every data model.

macro_rules! headers {
    ($folder:literal: $wanted:expr, $($name:literal)*) => {
        match $wanted {
            $($name => Some(include_str!(concat!($folder, "/", $name))),)*
            _ => None,
        }
    };
}

/// A header that comes with the compiler. These are whole, and are always the ones that are read.
pub fn of_compiler(name: &str) -> Option<&'static str> {
    headers! { "compiler": name,
        "__predefined.h" "__prelude.h" "__stdint.h" "float.h" "gnu/stubs-32.h" "gnu/stubs-x32.h"
        "iso646.h" "limits.h" "stdalign.h" "stdarg.h" "stdatomic.h" "stdbool.h" "stddef.h"
        "stdint.h" "stdnoreturn.h"
    }
}

/// The commonest declarations of a header of the C library, for when that is not found.
pub fn fallback(name: &str) -> Option<&'static str> {
    headers! { "library": name,
        "alloca.h" "arpa/inet.h" "assert.h" "ctype.h" "endian.h" "errno.h" "fcntl.h" "inttypes.h"
        "limits.h" "locale.h" "malloc.h" "math.h" "memory.h" "setjmp.h" "signal.h" "stdio.h"
        "stdlib.h" "string.h" "strings.h" "sys/param.h" "sys/time.h" "sys/types.h" "time.h"
        "uchar.h" "unistd.h" "wchar.h" "wctype.h"
    }
}

/// What is read after the C library's header of this name, to undo macros that would hide a
/// function or a variable from its model.
pub fn amendment(name: &str) -> Option<&'static str> {
    headers! { "amendments": name, "assert.h" "ctype.h" "errno.h" "features.h" }
}

/// The headers of C and POSIX, but for those whose functions exist to run the program's code.
const STANDARD: &str = "alloca.h assert.h byteswap.h complex.h ctype.h dirent.h endian.h err.h \
    error.h errno.h fcntl.h features.h fenv.h fnmatch.h getopt.h grp.h iconv.h ifaddrs.h inttypes.h \
    langinfo.h libgen.h limits.h locale.h malloc.h math.h memory.h netdb.h poll.h pwd.h regex.h \
    setjmp.h signal.h stdint.h stdio.h stdlib.h string.h strings.h syslog.h termios.h time.h \
    uchar.h unistd.h utime.h wchar.h wctype.h sys/file.h sys/ioctl.h sys/mman.h sys/param.h \
    sys/poll.h sys/random.h sys/resource.h sys/select.h sys/sendfile.h sys/socket.h sys/stat.h \
    sys/statvfs.h sys/syslog.h sys/time.h sys/times.h sys/types.h sys/uio.h sys/utsname.h \
    sys/wait.h";

/// Whether a header of this name, in a folder of the C library, is the library's own.
pub fn is_standard(name: &str) -> bool {
    ["bits/", "arpa/", "netinet/"].iter().any(|folder| name.starts_with(folder))
        || STANDARD.split(' ').any(|each| each == name)
}
