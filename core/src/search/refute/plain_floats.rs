//! The floating-point inputs that are easy to read, whose keys are far from small.

use crate::logic::Term;
use crate::program::float::Format;
use crate::program::{InputSite, Op, Program};

const PLAINEST: [f64; 10] = [0.0, 1.0, -1.0, 2.0, 0.5, 3.0, 10.0, 100.0, 1000.0, f64::NAN];
const MOST_DIGITS: usize = 6;

/// The format of what an input statement draws, if that is floating.
pub(super) fn format_at(program: &Program, site: InputSite) -> Option<Format> {
    match program.inputs().find(|(each, _)| *each == site)?.1 {
        Op::Input(var, _) => Format::of(program.vars[var.index()].ty),
        Op::InputArray(array, _) => Format::of(program.arrays[array.index()].element),
        _ => None,
    }
}

/// The keys that are plainer than this one, plainest first.
pub(super) fn plainer(format: Format, key: i128) -> Vec<i128> {
    let value = format.value(key);
    let rounded = (0..MOST_DIGITS).filter_map(|digits| format!("{value:.digits$e}").parse().ok());
    let keys = PLAINEST.into_iter().chain(rounded).map(|value| format.key(value));
    keys.take_while(|&plain| plain != key).collect()
}

/// Ever wider conditions on a key.
pub(super) fn tiers(format: Format, key: Term) -> [Term; 3] {
    let is_among = |values: &[f64]| Term::any(values.iter().map(|&it| key.equals(format.key(it))));
    let (small, large) = (format.key(1e-3), format.key(1e6));
    let is_moderate = key.is_in(small, large) | key.is_in(-large, -small);
    [is_among(&PLAINEST[..2]), is_among(&PLAINEST), is_among(&PLAINEST) | is_moderate]
}
