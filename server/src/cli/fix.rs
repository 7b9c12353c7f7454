//! `--fix`: writes the squeezers that were found, and the inferred contracts, into their file.

use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, fchown};

use squeeze_core::report::FunctionReport;
use squeeze_core::source::{FileId, Files, decode};

use super::checked_file::CheckedFile;
use super::contracts;
use crate::edits;
use crate::files::DiskFiles;

/// Returns how many annotations it wrote.
pub fn insert_annotations(file: &CheckedFile, reports: &[FunctionReport]) -> Result<usize, String> {
    let text = &file.sources.file(FileId::MAIN).text;
    let each = reports.iter().map(|report| edits::insert_squeezer(text, report));
    let mut each: Vec<_> = each.filter(|edits| !edits.is_empty()).collect();
    each.extend(contracts::that_pass_trial(file, reports).into_iter().map(|edit| vec![edit]));
    if !each.is_empty() {
        rewrite(file, text, &edits::apply(text, each.concat()))
            .map_err(|error| format!("cannot fix {}: {error}", file.name()))?;
    }
    Ok(each.len())
}

/// Replaces the file in one step, keeping its encoding, its owner, its permissions and any
/// symbolic link to it.
fn rewrite(file: &CheckedFile, old: &str, new: &str) -> io::Result<()> {
    let path = file.path.canonicalize()?;
    let bytes = DiskFiles.read(&path)?;
    if decode(&bytes) != old {
        return Err(io::Error::other("it changed while it was being verified"));
    }
    // Replacing a file asks only its folder's leave, so the file's own is asked here.
    let metadata = path.metadata()?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    std::fs::OpenOptions::new().write(true).open(&path)?;
    let encoded =
        encode_like(&bytes, old, new).ok_or(io::Error::other("its encoding is damaged"))?;
    let mut replacement = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    replacement.write_all(&encoded)?;
    // Only root can give a file away, but anyone can keep a group that they are in.
    let _ = fchown(&replacement, Some(metadata.uid()), Some(metadata.gid()))
        .or_else(|_| fchown(&replacement, None, Some(metadata.gid())));
    replacement.as_file().set_permissions(metadata.permissions())?;
    replacement.persist(path)?;
    Ok(())
}

type Encoder = fn(&str) -> Option<Vec<u8>>;

/// Encodes `new` in the way that turns `old` into `bytes`.
fn encode_like(bytes: &[u8], old: &str, new: &str) -> Option<Vec<u8>> {
    let encoders: [Encoder; 4] = [
        |text| Some(text.into()),
        |text| text.chars().map(|c| u8::try_from(c).ok()).collect(),
        |text| Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        |text| Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ];
    let mut ways = encoders.into_iter().flat_map(|encode| [(encode, ""), (encode, "\u{feff}")]);
    let (encode, mark) =
        ways.find(|(encode, mark)| encode(&format!("{mark}{old}")).as_deref() == Some(bytes))?;
    encode(&format!("{mark}{new}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_encoding_is_kept() {
        let cases: [(&[u8], &[u8]); 4] = [
            (b"\xc3\xa9", b"\xc3\xa9;"),
            (b"\xef\xbb\xbfa", b"\xef\xbb\xbfa;"),
            (b"\xe9", b"\xe9;"),
            (b"\xff\xfea\0", b"\xff\xfea\0;\0"),
        ];
        for (before, after) in cases {
            let old = decode(before);
            assert_eq!(encode_like(before, &old, &format!("{old};")).as_deref(), Some(after));
        }
    }
}
