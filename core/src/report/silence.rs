//! Comments that turn off the checks of one line: `// squeeze: ignore bounds`.

use super::wording::kind_named;
use crate::program::{CheckId, CheckKind, Op, Program};
use crate::source::line_around;

pub const SILENCE_MARKER: &str = "squeeze: ignore";

/// Whether a comment on the line of `offset`, or alone on the line above, names this kind.
pub fn is_silenced(text: &str, offset: u32, kind: CheckKind) -> bool {
    let line = line_around(text, offset as usize);
    let before = &text[..line.start];
    let above = before.strip_suffix("\r\n").or(before.strip_suffix(['\n', '\r']));
    let above = above.map(|above| &text[line_around(text, above.len())]);
    comment_naming(&text[line], kind).is_some()
        || above.and_then(|above| comment_naming(above, kind)).is_some_and(str::is_empty)
}

/// If the line has such a comment, the code before it.
fn comment_naming(line: &str, kind: CheckKind) -> Option<&str> {
    let (before, after) = line.split_once(SILENCE_MARKER)?;
    let before = before.trim_end();
    let code = before.strip_suffix("//").or(before.strip_suffix("/*"))?;
    let mut kinds = after.split(',').map_while(|item| {
        let word = item.trim_start().split(|c: char| !c.is_ascii_alphabetic()).next()?;
        kind_named(word)
    });
    kinds.any(|named| named == kind).then_some(code.trim())
}

/// Turns the marked checks into assumptions, as if they were off, and renumbers the others.
pub(super) fn assume(program: &mut Program, silenced: &[bool]) {
    for statement in program.blocks.iter_mut().flat_map(|block| &mut block.statements) {
        let Op::Assert(check, condition) = &mut statement.op else { continue };
        if silenced[check.index()] {
            statement.op = Op::Assume(condition.clone());
        } else {
            *check = CheckId(silenced[..check.index()].iter().filter(|&&off| !off).count() as u32);
        }
    }
    let mut silenced = silenced.iter();
    program.checks.retain(|_| silenced.next() == Some(&false));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_covers_its_own_line_or_else_the_next() {
        let text = "// squeeze: ignore bounds, division\r\nA;\nB; /* squeeze: ignore assert */\nC;\n\
                    puts(\"squeeze: ignore bounds\"); D;\nE; // squeeze: ignore assert as bounds hold";
        let silenced = |at, kind| is_silenced(text, text.find(at).unwrap() as u32, kind);
        assert!(silenced('A', CheckKind::Bounds) && silenced('A', CheckKind::Division));
        assert!(silenced('B', CheckKind::Assert) && silenced('E', CheckKind::Assert));
        assert!(!silenced('A', CheckKind::Assert) && !silenced('C', CheckKind::Assert));
        assert!(['B', 'D', 'E'].into_iter().all(|at| !silenced(at, CheckKind::Bounds)));
    }
}
