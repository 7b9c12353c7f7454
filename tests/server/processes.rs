//! Finds and signals the workers of a process that a test started.

use std::process::Command;
use std::time::{Duration, Instant};

/// The longest that a test waits for anything.
pub const PATIENCE: Duration = Duration::from_secs(120);

#[track_caller]
pub fn wait_for<T>(what: &str, mut condition: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = condition() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "timed out waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

struct Worker {
    id: u32,
    parent: u32,
}

fn all_workers() -> Vec<Worker> {
    let listing =
        Command::new("ps").args(["-A", "-ww", "-o", "pid=,ppid=,args="]).output().unwrap();
    let listing = String::from_utf8_lossy(&listing.stdout);
    let ids = |line: &str| {
        let mut numbers = line.split_whitespace().map(str::parse);
        Some(Worker { id: numbers.next()?.ok()?, parent: numbers.next()?.ok()? })
    };
    listing.lines().filter(|line| line.contains("squeeze worker")).filter_map(ids).collect()
}

/// Waits until there is at least one.
pub fn workers_of(parent: u32) -> Vec<u32> {
    wait_for("a worker", || {
        let workers = all_workers().into_iter().filter(|worker| worker.parent == parent);
        Some(workers.map(|worker| worker.id).collect::<Vec<_>>())
            .filter(|workers| !workers.is_empty())
    })
}

#[track_caller]
pub fn wait_until_gone(workers: &[u32]) {
    wait_for("the workers to end", || {
        all_workers().iter().all(|worker| !workers.contains(&worker.id)).then_some(())
    });
}

pub fn signal(name: &str, id: u32) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -{name} {id}")]).status().unwrap().success()
    );
}
