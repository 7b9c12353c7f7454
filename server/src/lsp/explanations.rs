//! The pages that diagnostics link to: the sections of the manual, each in a temporary file.
//!
//! They come with the program, so they need no network and describe this very version.

use std::sync::Mutex;

use tempfile::TempDir;
use tower_lsp_server::ls_types::Uri;

use crate::threads::lock;

/// It has a section for each code, headed "## `code`".
const MANUAL: &str = include_str!("../../../docs/diagnostics.md");

static FOLDER: Mutex<Option<TempDir>> = Mutex::new(None);

/// `None` if no file can be written.
pub fn link(code: &str) -> Option<Uri> {
    let mut folder = lock(&FOLDER);
    if folder.is_none() {
        *folder = tempfile::Builder::new().prefix("squeeze-help-").tempdir().ok();
    }
    let path = folder.as_ref()?.path().join(format!("{code}.md"));
    if !path.exists() {
        std::fs::write(&path, page(code)?).ok()?;
    }
    Uri::from_file_path(path)
}

pub fn remove() {
    lock(&FOLDER).take();
}

/// The code's section, and then what the manual says of all codes.
fn page(code: &str) -> Option<String> {
    let mut sections = MANUAL.split("\n## ");
    let common = sections.next()?;
    let own = sections.find(|section| section.starts_with(&format!("`{code}`")))?;
    Some(format!("# {own}\n{common}"))
}

#[cfg(test)]
mod tests {
    use squeeze_core::report::{Topic, wording};

    #[test]
    fn each_code_has_its_page() {
        let others = [Topic::Unsupported, Topic::Vacuous, Topic::Annotation, Topic::File];
        for topic in wording::KINDS.map(Topic::Check).into_iter().chain(others) {
            assert!(super::page(topic.name()).is_some(), "{topic:?}");
        }
    }
}
