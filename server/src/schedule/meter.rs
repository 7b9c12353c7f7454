//! Measures how much of a job's time its worker spent on a processor.

use std::time::{Duration, Instant};

/// A worker on an idle machine has nearly all of the time, and one that shares a core has half.
const FAIR_SHARE: f64 = 0.75;

pub(super) struct Meter {
    started: Instant,
    first_reading: Option<Duration>,
    worked: Duration,
}

impl Meter {
    pub fn start() -> Meter {
        Meter { started: Instant::now(), first_reading: None, worked: Duration::ZERO }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Takes a reading of the worker's processor clock.
    pub fn note(&mut self, reading: Duration) {
        self.worked = reading.saturating_sub(*self.first_reading.get_or_insert(reading));
    }

    /// Whether an idle machine would have got little further in the same time.
    pub fn had_its_time(&self) -> bool {
        self.worked >= self.elapsed().mul_f64(FAIR_SHARE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_work_on_this_job_counts() {
        let hour = Duration::from_secs(3600);
        let mut meter =
            Meter { started: Instant::now() - Duration::from_secs(1), ..Meter::start() };
        meter.note(hour);
        meter.note(hour + Duration::from_millis(500));
        assert!(!meter.had_its_time());
        meter.note(2 * hour);
        assert!(meter.had_its_time());
    }
}
