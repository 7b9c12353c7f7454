//! What the name of a variable suggests about its purpose.

const CAPACITIES: &[&str] =
    &["capacity", "cap", "allocated", "alloc", "max", "maxlen", "limit", "room", "space"];
const SIZES: &[&str] = &["size", "siz", "sz"];
const COUNTS: &[&str] = &[
    "length",
    "len",
    "count",
    "cnt",
    "num",
    "number",
    "nr",
    "n",
    "nmemb",
    "nel",
    "nelem",
    "nelems",
    "nitems",
    "nbytes",
    "bytes",
    "used",
    "argc",
    "avail",
    "remaining",
];
const POSITIONS: &[&str] = &[
    "i", "j", "idx", "index", "pos", "position", "off", "offset", "start", "begin", "from", "to",
    "lo", "low", "hi", "high", "left", "right", "first", "last", "mid", "end", "head", "tail",
    "top", "key", "val", "value", "target", "x", "y", "row", "col", "bit", "bits", "nbits",
    "stride", "step",
];
const ENDS: &[&str] =
    &["end", "last", "limit", "lim", "stop", "e", "z", "eof", "ep", "pe", "pend", "endp"];
const CONTENTS: &[&str] = &[
    "data", "contents", "buf", "buffer", "items", "elems", "elements", "ptr", "bytes", "values",
    "arr", "array", "entries", "base",
];
const QUESTIONS: &[&str] = &[
    "no", "is", "has", "have", "can", "may", "should", "must", "dont", "was", "own", "owns",
    "auto", "enable", "disable", "allow",
];

const FORWARD: &[&str] = &[
    "next", "nxt", "link", "flink", "forward", "succ", "left", "right", "l", "r", "lchild",
    "rchild", "child", "children", "kids", "sibling",
];
const BACKWARD: &[&str] =
    &["tail", "last", "rear", "back", "end", "cur", "curr", "current", "cursor"];
const EARLIER: &[&str] = &["prev", "previous", "prv", "pred", "prior", "parent", "up"];
const FRONTS: &[&str] = &["head", "first", "front", "root", "top"];

/// The words of a name in lower case: `srcLen2` gives `src`, `len` and `2`.
pub fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut last = '_';
    for c in name.chars() {
        let starts = last == '_'
            || c.is_uppercase() && !last.is_uppercase()
            || c.is_ascii_digit() != last.is_ascii_digit();
        match words.last_mut() {
            _ if c == '_' => {}
            Some(word) if !starts => word.extend(c.to_lowercase()),
            _ => words.push(c.to_lowercase().collect()),
        }
        last = c;
    }
    words
}

/// What is left of the name without one of the given words, if it has one. `buflen` gives `buf`.
fn without(name: &str, wanted: &[&str]) -> Option<String> {
    let words = words(name);
    if let Some(index) = words.iter().rposition(|word| wanted.contains(&word.as_str())) {
        return Some([&words[..index], &words[index + 1..]].concat().concat());
    }
    let whole = words.concat();
    wanted
        .iter()
        .filter(|word| word.len() > 1)
        .find_map(|word| whole.strip_suffix(word))
        .map(str::to_owned)
}

/// Whether it names an answer of yes or no, as `noalloc` and `has_limit` do.
pub fn is_flag(name: &str) -> bool {
    let stems = [CAPACITIES, SIZES, COUNTS].into_iter().filter_map(|kind| without(name, kind));
    let first = words(name).into_iter().take(1);
    // `no_items` and `no_of_items` are numbers.
    stems.chain(first.filter(|word| word != "no")).any(|word| QUESTIONS.contains(&word.as_str()))
}

pub fn is_capacity(name: &str) -> bool {
    without(name, CAPACITIES).is_some()
}

pub fn is_size(name: &str) -> bool {
    without(name, SIZES).is_some()
}

/// Whether it names the extent of a buffer, which a bare `n` or `count` need not.
pub fn is_extent(name: &str) -> bool {
    (is_size(name) || without(name, &["length", "len", "nbytes", "bytes"]).is_some())
        && !is_capacity(name)
        && !name.starts_with("max")
}

fn is_count(name: &str) -> bool {
    without(name, COUNTS).is_some()
        || name.len() > 4
            && (name.starts_with("num") || name.starts_with('n') && name.ends_with('s'))
}

pub fn is_length(name: &str) -> bool {
    (is_capacity(name) || is_size(name) || is_count(name)) && !is_position(name)
}

pub fn is_position(name: &str) -> bool {
    words(name)
        .iter()
        .rfind(|word| word.parse::<u64>().is_err())
        .is_some_and(|word| POSITIONS.contains(&word.as_str()))
}

pub fn is_end(name: &str) -> bool {
    words(name).iter().any(|word| ENDS.contains(&word.as_str())) || name.ends_with("end")
}

fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

/// Whether it names a link that leads away from the head of a list, or from the root of a tree.
pub fn is_forward(name: &str) -> bool {
    has_word(name, FORWARD) && !is_backward(name) && !has_word(name, EARLIER)
}

pub fn is_next(name: &str) -> bool {
    has_word(name, &["next", "nxt"])
}

/// Whether it names a pointer to a later node of a list whose head is kept elsewhere.
pub fn is_backward(name: &str) -> bool {
    has_word(name, BACKWARD)
}

pub fn is_front(name: &str) -> bool {
    has_word(name, FRONTS)
}

/// Whether it may name how many nodes there are.
pub fn is_tally(name: &str) -> bool {
    is_length(name) && !is_capacity(name)
        || has_word(name, &["depth", "height", "total", "entries"])
}

/// Whether a field is named as the main contents of its struct.
pub fn is_contents(name: &str) -> bool {
    CONTENTS.contains(&words(name).concat().as_str())
}

/// Whether the integer is named after the pointer: `src_len`, `nitems`, `na`, or `n2` for `s2`.
pub fn is_named_after(integer: &str, pointer: &str) -> bool {
    let (joined, parts) = (words(integer).concat(), words(pointer));
    let whole = parts.concat();
    let by_word = [CAPACITIES, SIZES, COUNTS].map(|wanted| without(integer, wanted));
    let by_letters =
        [joined.strip_prefix("num"), joined.strip_prefix('n'), joined.strip_suffix('n')];
    let stems = by_word.iter().map(Option::as_deref).chain(by_letters).flatten();
    stems.filter(|stem| !stem.is_empty()).any(|stem| {
        let is_plural = stem.len() > 1 && stem.trim_end_matches('s') == whole.trim_end_matches('s');
        stem == whole || is_plural || parts.iter().any(|part| part == stem)
    })
}
