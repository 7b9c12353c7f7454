//! Names what kept a check from being decided, in a C programmer's words, and says what to try.

use std::time::Duration;

use crate::outcome::Unknown;
use crate::program::{UNTRACKED, float, linked};

const TEST_THE_VALUE: &str =
    "Squeeze takes such a value to be arbitrary. An `if` that tests it before this line can help.";

pub(super) fn out_of_time(limit: Duration, safe_up_to: Option<u32>) -> Unknown {
    Unknown {
        reason: format!("timed out after {} s", (limit.as_secs_f64() * 1e3).round() / 1e3),
        safe_up_to,
        advice: "Allow more time, or add a `loop invariant` for what the check relies on.".into(),
    }
}

/// The check can fail in the model, but only by way of the value that `approximation` describes.
pub(super) fn approximated(approximation: &str, safe_up_to: Option<u32>) -> Unknown {
    let (reason, advice) = match approximation {
        linked::CAUSE => (
            "linked list",
            "The check relies on how the nodes are linked: on a count, a back link, a cycle, or a \
             link that is never null. Squeeze cannot know that, so this is no sign of a bug.",
        ),
        UNTRACKED | "a comparison of unrelated pointers" => (
            "pointer of unclear origin",
            "Squeeze loses track of a pointer that comes from a callback, a union or an integer, \
             and of a link to a node that lies in an array or in another struct. \
             Code that takes it as a parameter can be proved.",
        ),
        float::CAUSE => (
            "floating point",
            "Squeeze knows a floating-point result only within bounds, and a `long double` not at \
             all. Convert to an integer, and test that.",
        ),
        "an object that is accessed as another type" => (
            "pointer cast",
            "Squeeze does not know the bytes of padding, of a pointer or of a `_Bool`. \
             Access the memory by its declared type.",
        ),
        "a call of a function pointer" => (
            "call through a function pointer",
            "The call may change all that it can reach. Keep what you need in local variables.",
        ),
        "a call of `asm`" | "a call of `__asm`" | "a call of `__asm__`" => (
            "inline assembly",
            "It may change all that it can reach. Keep what you need in local variables.",
        ),
        other => return described(other, safe_up_to),
    };
    Unknown { reason: reason.into(), safe_up_to, advice: advice.into() }
}

/// An approximation whose description is short enough, and may hold one of the user's names.
fn described(approximation: &str, safe_up_to: Option<u32>) -> Unknown {
    let advice = if let Some(pointer) = approximation.strip_prefix("the unstated length of `") {
        let pointer = pointer.trim_end_matches('`');
        format!("State its length: `/*@ requires \\valid({pointer} + (0 .. LENGTH - 1)); */`.")
    } else if let Some(callee) = approximation.strip_prefix("a call of ") {
        format!("Declare {callee} with a contract that says what it `assigns` and `ensures`.")
    } else if approximation.contains("contract") {
        "Say more in that contract's `ensures`.".into()
    } else {
        TEST_THE_VALUE.into()
    };
    let without_article =
        ["a ", "an ", "the "].iter().find_map(|article| approximation.strip_prefix(article));
    Unknown { reason: without_article.unwrap_or(approximation).into(), safe_up_to, advice }
}
