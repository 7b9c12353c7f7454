//! Positions in the files that the user wrote.

/// One file of a translation unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

impl FileId {
    /// The file being verified, as opposed to one that it includes.
    pub const MAIN: FileId = FileId(0);
}

/// A range of bytes in a file's decoded UTF-8 text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}
