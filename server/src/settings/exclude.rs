//! The patterns of the setting `exclude`, which are written as in `.gitignore`.

use std::path::Path;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde::Deserialize;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Patterns {
    written: Vec<String>,
    matcher: Option<Gitignore>,
}

impl Patterns {
    /// Whether they cover the file at this relative path, or a folder above it.
    pub fn cover(&self, file: &Path) -> bool {
        let Some(matcher) = &self.matcher else { return false };
        matcher.matched_path_or_any_parents(file, false).is_ignore()
    }
}

impl PartialEq for Patterns {
    fn eq(&self, other: &Patterns) -> bool {
        self.written == other.written
    }
}

impl TryFrom<Vec<String>> for Patterns {
    type Error = String;

    fn try_from(written: Vec<String>) -> Result<Patterns, String> {
        let mut builder = GitignoreBuilder::new(".");
        builder.allow_unclosed_class(false);
        for pattern in &written {
            let (negation, path) = pattern.split_at(usize::from(pattern.starts_with('!')));
            if path.split('/').any(|part| part == "..") {
                return Err(format!("the pattern '{pattern}' leads out of the project's folder"));
            }
            // Git would match nothing with `./vendor`, which can only mean `/vendor`.
            let path = if path.starts_with("./") { &path[1..] } else { path };
            builder
                .add_line(None, &format!("{negation}{path}"))
                .map_err(|error| error.to_string())?;
        }
        let matcher = builder.build().map_err(|error| error.to_string())?;
        Ok(Patterns { written, matcher: Some(matcher) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_read_as_in_gitignore() {
        let written = ["vendor/", "*.pb.c", "./gen", "tests/**/big_*", "!vendor/ours.c"];
        let patterns = Patterns::try_from(written.map(String::from).to_vec()).unwrap();
        for file in ["vendor/z/a.c", "lib/vendor/a.c", "src/a.pb.c", "gen/a.c", "tests/x/big_a.c"] {
            assert!(patterns.cover(Path::new(file)), "{file}");
        }
        for file in ["vendor.c", "vendor/ours.c", "src/gen/a.c", "src/big_a.c"] {
            assert!(!patterns.cover(Path::new(file)), "{file}");
        }
    }
}
