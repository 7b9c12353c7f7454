//! Describes each kind of finding, with all the texts that GitHub's code scanning requires.

use serde_json::{Value as Json, json};
use squeeze_core::program::CheckKind;
use squeeze_core::report::Topic;

struct Description {
    title: &'static str,
    meaning: &'static str,
    help: &'static str,
}

const ON_CHECKS: &str = "An error or a warning comes with an input that fails; a warning rests on a \
    guessed length. A note means that the check is neither proved nor violated, and names the cause.";

pub fn rule(topic: Topic) -> Json {
    let Description { title, meaning, help } = describe(topic);
    let (level, help) = match topic {
        Topic::Check(_) => ("error", format!("{help} {ON_CHECKS}")),
        Topic::Vacuous | Topic::Annotation => ("warning", help.into()),
        Topic::Unsupported | Topic::File => ("note", help.into()),
    };
    json!({
        "id": topic.name(),
        "shortDescription": {"text": title},
        "fullDescription": {"text": meaning},
        "help": {"text": help},
        "defaultConfiguration": {"level": level},
        "properties": {"tags": ["correctness"]},
    })
}

fn describe(topic: Topic) -> Description {
    match topic {
        Topic::Check(kind) => describe_check(kind),
        Topic::Unsupported => Description {
            title: "Code that is not verified",
            meaning: "A function or a clause has a syntax error, or uses C or ACSL that Squeeze does not model.",
            help: "The message names the construct. Rewrite it, or move it into a function with a contract.",
        },
        Topic::Vacuous => Description {
            title: "Checks that no run reaches",
            meaning: "Assumptions clash or every run overflows, so a proof would say nothing.",
            help: "Look for preconditions, assumptions or contracts that contradict each other.",
        },
        Topic::Annotation => Description {
            title: "Squeezer annotation that fails",
            meaning: "A `@squeezer` comment does not prove its function.",
            help: "Correct the condition that the message names, or delete the comment: Squeeze then searches for a proof.",
        },
        Topic::File => Description {
            title: "Text that could not be read",
            meaning: "A header is missing, or the file has an error outside its functions.",
            help: "Give Squeeze the compiler's flags, in compile_commands.json or squeeze.toml, or correct the file.",
        },
    }
}

fn describe_check(kind: CheckKind) -> Description {
    match kind {
        CheckKind::Assert => Description {
            title: "Assertion that can fail",
            meaning: "Each assertion must hold for every input that meets the function's preconditions.",
            help: "Correct the code or the assertion, or rule the input out with a precondition.",
        },
        CheckKind::Ensures => Description {
            title: "Postcondition that can fail",
            meaning: "Each `ensures` and `assigns` clause must hold whenever its function returns.",
            help: "Correct the code or the clause, or rule the input out with a `requires`.",
        },
        CheckKind::Invariant => Description {
            title: "Loop invariant that can fail",
            meaning: "Each `loop invariant` must hold before the loop and after every iteration.",
            help: "Correct the loop or the invariant, or delete the invariant: most proofs need none.",
        },
        CheckKind::Requires => Description {
            title: "Call that can break a precondition",
            meaning: "Each call must meet the preconditions of the function that it calls.",
            help: "Test the arguments before the call, or give the caller the same precondition.",
        },
        CheckKind::Bounds => Description {
            title: "Access that can be out of bounds",
            meaning: "Each array or pointer access must lie within a live object, and not go through null.",
            help: "Test the index or the pointer first, or state the real length with `requires \\valid`.",
        },
        CheckKind::Division => Description {
            title: "Division that can be by zero",
            meaning: "The right operand of `/` and `%` must not be zero.",
            help: "Test the divisor first, or rule zero out with a precondition.",
        },
        CheckKind::Overflow => Description {
            title: "Signed arithmetic that can overflow",
            meaning: "Each signed result must fit its type, and each shift count must be in range.",
            help: "Use a wider or an unsigned type, or bound the operands.",
        },
    }
}
