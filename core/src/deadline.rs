//! When the work on this thread must stop. Every search and every query heeds it.

use std::cell::Cell;
use std::time::{Duration, Instant};

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

pub fn set(deadline: Instant) {
    DEADLINE.set(Some(deadline));
}

pub fn time_left() -> Duration {
    DEADLINE.get().map_or(Duration::from_secs(3600), |deadline| {
        deadline.saturating_duration_since(Instant::now())
    })
}

pub fn expired() -> bool {
    time_left().is_zero()
}
