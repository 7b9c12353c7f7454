//! Lines on standard error: those for the user, and those that `SQUEEZE_LOG` asks for.

use std::io::{self, Write};

pub fn is_on() -> bool {
    std::env::var_os("SQUEEZE_LOG").is_some()
}

/// Says `line` only if the log is on.
pub fn note(line: impl FnOnce() -> String) {
    if is_on() {
        say(&format!("squeeze: {}", line()));
    }
}

/// Unlike `eprintln!`, this outlives a standard error that is closed or full.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{}", crate::terminal::lines(line));
}
