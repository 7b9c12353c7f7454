//! A trace of the searches on standard error, when `SQUEEZE_LOG` is set.

use std::sync::LazyLock;
use std::time::Instant;

/// When the first line was asked for, if logging is on.
pub(crate) static START: LazyLock<Option<Instant>> =
    LazyLock::new(|| std::env::var_os("SQUEEZE_LOG").map(|_| Instant::now()));

macro_rules! log {
    ($($arguments:tt)*) => {
        if let Some(start) = *$crate::log::START {
            eprintln!("{:8.1} ms  {}", start.elapsed().as_secs_f64() * 1e3, format_args!($($arguments)*));
        }
    };
}

pub(crate) use log;
