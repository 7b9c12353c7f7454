//! No code action makes a verdict worse: each is taken on each function of some cases.
//!
//! With `EVERY_CASE=1`, those are all of `tests/cases`, which takes several minutes.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde_json::{Value as Json, json};

use crate::client::Client;
use crate::project::{Project, TIMEOUT, items};

/// A function that needs more time than this at first is passed over, which keeps the test short.
const SHORT_TIMEOUT: f64 = 0.2;

/// This one has all the time that it needs, so that a squeezer is found even on a busy machine.
const PATIENT_FILE: &str = "sum_bidi.c";

/// Between them, these offer each kind of action.
const SAMPLE: [&str; 4] = ["paper", "everyday", "modules/statics.c", "language/reproducers.c"];

/// Each gives six times the time.
const RETRIES: usize = 3;

const KINDS: [&str; 7] = [
    "precondition",
    "reproduces",
    "Silence",
    "squeezer",
    "invariants",
    "guessed length",
    "inferred contract",
];

#[test]
fn no_action_makes_a_verdict_worse() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases");
    let root = root.canonicalize().unwrap();
    let parts = if std::env::var_os("EVERY_CASE").is_some() { &[""] } else { &SAMPLE[..] };
    let walks = parts.iter().flat_map(|part| ignore::Walk::new(root.join(part)));
    let paths = walks.map(|entry| entry.unwrap().into_path());
    let is_c = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "c");
    let files = Mutex::new(Vec::from_iter(paths.filter(is_c)));
    let taken = Mutex::new(BTreeMap::new());
    let work = || {
        while let Some(path) = { files.lock().unwrap().pop() } {
            for kind in take_every_action(&path) {
                *taken.lock().unwrap().entry(kind).or_insert(0) += 1;
            }
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(work);
        work();
    });
    let taken = taken.into_inner().unwrap();
    println!("{taken:?}");
    assert_eq!(taken.len(), KINDS.len(), "{taken:?}");
}

/// Returns the kind of each action taken.
fn take_every_action(path: &Path) -> Vec<&'static str> {
    let (project, name) = (Project::new(), path.to_str().unwrap());
    let text = squeeze_core::source::decode(&std::fs::read(path).unwrap());
    let timeout = if path.ends_with(PATIENT_FILE) { TIMEOUT.into() } else { SHORT_TIMEOUT };
    let mut client = Client::with(&project, json!({}), json!({"timeout": timeout}));
    client.open(name, &text);
    client.settle(name);
    let functions = client.functions(name);

    let (mut judged, mut variants) = (Vec::new(), Vec::new());
    for function in items(&functions).filter(|function| !has_timed_out(function)) {
        let actions = client.actions(name, function["range"].clone(), json!({}));
        // The lens names only the chief cause, and this action is there after any time-out.
        if actions.iter().any(|action| action["title"].to_string().contains("Try harder")) {
            continue;
        }
        judged.push(function);
        let mut seen = HashSet::new();
        for action in actions {
            let title = action["title"].as_str().unwrap().to_owned();
            let kind = KINDS.into_iter().find(|kind| title.contains(kind));
            assert_eq!(kind.is_some(), action["edit"].is_object(), "{title}");
            if let Some(kind) = kind.filter(|&kind| seen.insert(kind)) {
                variants.push((kind, title, client.text_after(name, &action)));
            }
        }
    }
    for (_, title, variant) in &variants {
        client.splice(name, 0..client.text(name).len(), variant);
        client.settle(name);
        let after = client.functions(name);
        for before in &judged {
            let now = verdict_given_time(&mut client, name, before, &after);
            assert!(rank(&now) <= rank(before), "{name}: {title}\nturns {before}\ninto {now}");
        }
    }
    variants.iter().map(|(kind, ..)| *kind).collect()
}

/// A busy machine may be to blame, so a function that is now unknown gets more time.
fn verdict_given_time(client: &mut Client, file: &str, before: &Json, all: &Json) -> Json {
    let find = |all: &Json| items(all).find(|each| each["name"] == before["name"]).unwrap().clone();
    let mut now = find(all);
    for _ in 0..RETRIES {
        if rank(&now) <= rank(before) || now["verdict"] != "unknown" {
            break;
        }
        let target = json!({"uri": client.uri(file), "function": before["name"]});
        client.execute(&json!({"command": "squeeze.tryHarder", "arguments": [target]}));
        client.settle(file);
        now = find(&client.functions(file));
    }
    now
}

fn has_timed_out(function: &Json) -> bool {
    function["title"].as_str().unwrap().contains("timed out")
}

fn rank(function: &Json) -> u8 {
    match function["verdict"].as_str().unwrap() {
        "proved" | "unchecked" => 0,
        "unknown" | "unsupported" => 1,
        _ => 2,
    }
}
