//! Names files and reads them from the disk, refusing those that might never end.

use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use squeeze_core::source::{Files, limits, normalise_path};

pub struct DiskFiles;

impl Files for DiskFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        read_regular(path, limits::FILE_BYTES as u64 + 1)
    }

    fn resolve(&self, path: &Path) -> PathBuf {
        let mut resolved = PathBuf::new();
        for component in path.components() {
            if component == Component::ParentDir && resolved.is_symlink() {
                resolved = resolved.canonicalize().unwrap_or(resolved);
            }
            resolved = normalise_path(&resolved.join(component));
        }
        resolved
    }
}

/// Reads at most `limit` bytes.
pub fn read_regular(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    // Even opening a pipe can block, so its kind is asked first.
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    // The kernel's endless files pass for regular ones, but say that they are empty.
    let length = metadata.len().min(limit);
    let mut bytes = Vec::with_capacity(length as usize);
    std::fs::File::open(path)?.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The path from the root, with no `.` or `..`. Symbolic links stay as they are.
pub fn absolute(path: &Path) -> PathBuf {
    normalise_path(&std::path::absolute(path).unwrap_or_default())
}

pub fn cannot_write(path: &Path, cause: &dyn std::fmt::Display) -> io::Error {
    io::Error::other(format!("cannot write {}: {cause}", path.display()))
}
