//! Gives a name to each sum that a squeezer's text repeats, whatever its upper end.

use crate::system::System;

const START: &str = "\\sum(0, ";

/// A call of `\sum` from zero, in parts.
struct Sum<'a> {
    whole: &'a str,
    last: &'a str,
    lambda: &'a str,
}

/// The outermost ones, in order.
fn sums(code: &str) -> Vec<Sum<'_>> {
    let (mut found, mut rest) = (Vec::new(), code);
    while let Some(start) = rest.find(START) {
        rest = &rest[start..];
        let mut depth = 0;
        let mut top_level = rest.char_indices().filter(|(_, letter)| {
            depth += i32::from(*letter == '(') - i32::from(*letter == ')');
            (*letter, depth) == (',', 1) || (*letter, depth) == (')', 0)
        });
        let (Some((comma, _)), Some((end, _))) = (top_level.nth(1), top_level.next()) else {
            break;
        };
        found.push(Sum {
            whole: &rest[..=end],
            last: &rest[START.len()..comma],
            lambda: rest[comma + 1..end].trim(),
        });
        rest = &rest[end..];
    }
    found
}

pub fn with_shared_sums_named(system: &System, code: &str) -> String {
    let is_free =
        |name: &String| !code.contains(name) && system.slots.iter().all(|slot| slot.name != *name);
    let numbered = |stem: &'static str| (1..).map(move |number| format!("{stem}{number}"));
    let mut names = numbered("sum").filter(is_free);
    let end =
        ["end".to_owned()].into_iter().chain(numbered("end")).find(is_free).unwrap_or_default();
    let (all, mut lines, mut short) = (sums(code), Vec::new(), code.to_owned());
    for (position, Sum { lambda, .. }) in all.iter().enumerate() {
        let is_first = all[..position].iter().all(|other| other.lambda != *lambda);
        let alike: Vec<&Sum> = all.iter().filter(|other| other.lambda == *lambda).collect();
        if let (true, [_, _, ..], Some(name)) = (is_first, &alike[..], names.clone().next()) {
            names.next();
            lines.push(format!("let {name}({end}) = {START}{end} - 1, {lambda});"));
            for Sum { whole, last, .. } in alike {
                let count = last.strip_suffix(" - 1").map_or(format!("{last} + 1"), str::to_owned);
                short = short.replace(whole, &format!("{name}({count})"));
            }
        }
    }
    lines.push(short);
    lines.join("\n")
}
