//! Turns a panic into a message, so that a fault in Squeeze costs only the work that met it.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs `work`. The error is the message that its panic carried.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message").to_owned()
    })
}

/// As [`caught`], with the error worded for the user.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    caught(work).map_err(|message| format!("internal error in Squeeze: {message}"))
}
