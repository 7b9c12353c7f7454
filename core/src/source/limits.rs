//! The sizes past which input is refused. `docs/limits.md` states them for users.

/// The size of one file.
pub const FILE_BYTES: usize = 16 << 20;
