//! What the fuzz targets share. A target fails by a panic, a hang or a span that is out of place.

use std::collections::HashMap;
use std::path::PathBuf;

use squeeze_core::lower;
use squeeze_core::source::{FileId, Options, Span};
use squeeze_core::syntax::{Parser, Unit};

/// Runs `work` on the smallest stack that the core asks for.
pub fn on_large_stack(work: impl FnOnce() + Send) {
    let thread = std::thread::Builder::new().stack_size(64 << 20);
    std::thread::scope(|scope| drop(thread.spawn_scoped(scope, work).expect("a thread starts")));
}

/// Parses a text, which can include itself as `self.h`.
pub fn parse(text: &str) -> Unit {
    let files = HashMap::from([(PathBuf::from("/self.h"), text.as_bytes().to_vec())]);
    let unit = Parser::default().parse("/main.c".as_ref(), text, &Options::default(), &files);
    let notes = unit.notes.iter().map(|note| note.span);
    for span in notes.chain(unit.functions.iter().flat_map(|each| [each.span, each.name_span])) {
        assert_eq!(span.file, FileId::MAIN);
        check_span(&unit, span);
    }
    unit
}

pub fn lower_all(text: &str) {
    let unit = parse(text);
    for function in &unit.functions {
        match lower::lower(&unit, function.id, &lower::Options::default()) {
            Ok(lowered) => lowered.sites.iter().for_each(|&span| check_span(&unit, span)),
            Err(error) => check_span(&unit, error.span),
        }
    }
}

fn check_span(unit: &Unit, span: Span) {
    let text = &unit.sources.file(span.file).text;
    assert!(text.get(span.start as usize..span.end as usize).is_some(), "{span:?}");
}

/// Mostly swaps words and signs within the text, since changed bytes seldom get past the parser.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = fastrand::Rng::with_seed(seed.into());
    if size == 0 || random.u8(..4) == 0 {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_\\".contains(byte);
    let mut pieces: Vec<&[u8]> = data[..size].chunk_by(|a, b| is_word(a) && is_word(b)).collect();
    let (to, from) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
    let run = from..pieces.len().min(from + random.usize(1..8));
    match random.u8(..5) {
        0 => drop(pieces.drain(run)),
        1 => drop(pieces.splice(to..to, pieces[run].to_vec())),
        _ => {
            let word_from =
                |start: usize| (start..pieces.len()).find(|&at| is_word(&pieces[at][0]));
            let (to, from) = (word_from(to).unwrap_or(to), word_from(from).unwrap_or(from));
            pieces[to] = pieces[from];
        }
    }
    let mutant = pieces.concat();
    let size = mutant.len().min(max_size);
    data[..size].copy_from_slice(&mutant[..size]);
    size
}
