//! After any sequence of edits, the editor's diagnostics are those of the command line.
//!
//! `SQUEEZE_SEEDS=200` runs more sequences than the usual few.

use std::ops::Range;

use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::client::Client;
use crate::programs::*;
use crate::project::{Project, items, strings};

const SEEDS: u64 = 6;
const ROUNDS: usize = 4;
const EDITS_IN_A_ROUND: usize = 8;

const CALLS: &str = "\
#define STEP 1
//@ requires k >= 0;
int halve(int k);
static int at(const int *cells, int k) { return cells[k + STEP]; }
int pair(void) { int two[2] = {1, 2}; /* é */ return at(two, 1) + halve(2); }
";

const TRIVIA: [&str; 8] = [
    " ",
    "\n",
    "\r\n",
    "\t",
    "/* é😀 */",
    "// 日本語\n",
    "/* ß\r\n*/",
    " // squeeze: ignore bounds\n",
];
const NOISE: [&str; 10] = ["é", "😀", "{", "}", ";", "(", "/*", "\"", "x", "1"];
const SWAPS: [(&str, &str); 7] = [
    ("i < n", "i <= n"),
    ("n - 1", "n % 2"),
    ("STEP 1", "STEP 0"),
    ("k >= 0", "k >= 3"),
    ("two, 1", "two, 0"),
    ("a[i] =", "a[i / n] ="),
    (" // squeeze: ignore bounds", " // squeeze: heed bounds"),
];

#[test]
fn the_final_diagnostics_equal_those_of_the_command_line() {
    let seeds = std::env::var("SQUEEZE_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    let mut compared = 0;
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let project = Project::new();
        let encoding = if seed % 2 == 0 { "utf-16" } else { "utf-8" };
        let mut client = Client::with(
            &project,
            json!({"general": {"positionEncodings": [encoding]}}),
            json!({"showUnproved": true}),
        );
        client.open("a.c", &[LAST, CALLS, CLEAR].concat());
        for round in 0..ROUNDS {
            for _ in 0..EDITS_IN_A_ROUND {
                edit(&mut client, &mut random, seed);
            }
            let verdicts = client.settle("a.c");
            project.write("a.c", client.text("a.c"));
            let report = project.report("--no-cache a.c");
            assert_eq!(verdicts, strings(&report["functions"], "/verdict"), "seed {seed}");
            // The editor sums up the checks that are unknown, and the JSON lists each.
            let is_decided = |diagnostic: &Json| diagnostic[1] != 3;
            let mut expected = of_command_line(&client, &report);
            expected.retain(is_decided);
            let fields = ["range", "severity", "code", "message"];
            let diagnostics = client.diagnostics("a.c");
            let found = items(&diagnostics).map(|each| json!(fields.map(|field| &each[field])));
            let found: Vec<_> = found.filter(is_decided).collect();
            assert_eq!(found, expected, "seed {seed}, round {round}:\n{}", client.text("a.c"));
            compared += found.len();
        }
    }
    assert!(compared as u64 > seeds);
}

fn edit(client: &mut Client, random: &mut Rng, seed: u64) {
    let text = client.text("a.c").to_owned();
    // The protocol has no position between the two characters of a CRLF.
    let is_place = |&at: &usize| text.is_char_boundary(at) && !text[..at].ends_with('\r');
    let places: Vec<_> = (0..=text.len()).filter(is_place).collect();
    let place = random.usize(..places.len());
    let at = places[place];
    let some = |part: &str, random: &mut Rng| -> Option<Range<usize>> {
        let start =
            random.choice(text.match_indices(part).map(|(start, _)| start).collect::<Vec<_>>())?;
        Some(start..start + part.len())
    };
    let change = match random.u8(..10) {
        0..=3 => some(" ", random)
            .map(|space| (space.start..space.start, TRIVIA[random.usize(..TRIVIA.len())].into())),
        4..=6 => {
            let (a, b) = SWAPS[random.usize(..SWAPS.len())];
            some(a, random)
                .map(|range| (range, b.into()))
                .or_else(|| Some((some(b, random)?, a.into())))
        }
        7 => {
            let end = if random.bool() { 0 } else { text.len() };
            Some((end..end, LAST.replace("last", &format!("copy{seed}_{}", client.version("a.c")))))
        }
        8 => Some((at..at, NOISE[random.usize(..NOISE.len())].into())),
        _ => Some((at..places[(place + random.usize(..12)).min(places.len() - 1)], String::new())),
    };
    let Some((range, new)) = change else { return };
    client.splice("a.c", range.clone(), &new);
    // Some edits are analysed alone, some together, and some are taken back.
    if random.bool() {
        client.verdicts("a.c");
    }
    if random.u8(..4) == 0 {
        client.splice("a.c", range.start..range.start + new.len(), &text[range]);
    }
}

fn of_command_line(client: &Client, report: &Json) -> Vec<Json> {
    let text = client.text("a.c");
    let offset = |line: &Json, column: &Json| {
        let lines = text.split_inclusive('\n').take(line.as_u64().unwrap() as usize - 1);
        let start: usize = lines.map(str::len).sum();
        let before = text[start..].chars().take(column.as_u64().unwrap() as usize - 1);
        start + before.map(char::len_utf8).sum::<usize>()
    };
    let owners = [report].into_iter().chain(items(&report["functions"]));
    let convert = |each: &Json| {
        let bytes =
            offset(&each["line"], &each["column"])..offset(&each["end_line"], &each["end_column"]);
        let severities = ["error", "warning", "information", "hint"];
        let severity = severities.iter().position(|name| each["severity"] == *name).unwrap() + 1;
        json!([client.range("a.c", bytes), severity, each["code"], each["message"]])
    };
    owners.flat_map(|owner| items(&owner["diagnostics"])).map(convert).collect()
}
