//! The versions of Squeeze and of the Z3 that it has loaded.

use std::sync::LazyLock;

use squeeze_core::smt;

const PINNED_Z3: (u32, u32) = (5, 5);

pub fn describe() -> &'static str {
    static TEXT: LazyLock<String> = LazyLock::new(|| {
        let (major, minor, build) = smt::version();
        format!("{} (Z3 {major}.{minor}.{build})", env!("CARGO_PKG_VERSION"))
    });
    &TEXT
}

/// A warning if Z3 is older than the pinned one, unless `cache_folder` records that it was given.
pub fn old_z3_warning(cache_folder: Option<&std::path::Path>) -> Option<String> {
    warning_for(smt::version(), cache_folder)
}

fn warning_for(z3: (u32, u32, u32), cache_folder: Option<&std::path::Path>) -> Option<String> {
    let (major, minor, build) = z3;
    if (major, minor) >= PINNED_Z3 {
        return None;
    }
    if let Some(folder) = cache_folder {
        let record = folder.join(format!("warned-of-z3-{major}.{minor}.{build}"));
        if record.exists() {
            return None;
        }
        // If this fails, the warning is only repeated.
        let _ = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(record, ""));
    }
    let (pinned_major, pinned_minor) = PINNED_Z3;
    Some(format!(
        "Z3 {major}.{minor}.{build} is older than the {pinned_major}.{pinned_minor} that Squeeze is \
         tested with, so proofs will be slower and fewer. `make install` in a checkout of Squeeze, \
         or a release archive, brings the right one."
    ))
}

#[cfg(test)]
mod tests {
    use super::warning_for;

    #[test]
    fn an_old_z3_is_mentioned_once() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(warning_for((5, 5, 0), Some(folder.path())), None);
        assert!(warning_for((4, 8, 12), Some(folder.path())).unwrap().contains("make install"));
        assert_eq!(warning_for((4, 8, 12), Some(folder.path())), None);
    }
}
