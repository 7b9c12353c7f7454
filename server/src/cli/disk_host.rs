//! The files on the disk, each under the settings that the command gives it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use squeeze_core::source::{self, Files, FlagFinder};
use squeeze_core::syntax::{Parser, Unit};

use super::arguments::Arguments;
use super::walk;
use crate::files::{self, DiskFiles};
use crate::project::{Host, Scope};
use crate::settings::{self, Layer, Settings};

pub struct DiskHost {
    arguments: Arc<Arguments>,
    layer: Layer,
    finder: FlagFinder,
    /// The files that the command checks, in whichever shard.
    selected: HashSet<PathBuf>,
}

impl DiskHost {
    pub fn new(arguments: Arc<Arguments>, selected: &[Result<PathBuf, String>]) -> DiskHost {
        let selected = selected.iter().flatten().map(|path| files::absolute(path)).collect();
        DiskHost { layer: arguments.layer(), arguments, finder: FlagFinder::default(), selected }
    }

    pub fn settings_for(&mut self, absolute: &Path) -> Result<Settings, String> {
        let (flags, project) = settings::of_project(absolute, &mut self.finder, &DiskFiles)?;
        let mut settings = Settings::new(flags, &[&project, &self.layer]);
        settings.lower.entry.clone_from(&self.arguments.entry);
        settings.engine.keep_obligations = self.arguments.emit_proof.is_some();
        Ok(settings)
    }

    pub fn scope_of(&mut self, absolute: &Path) -> Scope {
        self.finder.database_for(absolute, &DiskFiles).map_or(Scope::CommandLine, Scope::Database)
    }
}

impl Host for DiskHost {
    fn files_in(&mut self, scope: &Scope) -> Option<Vec<PathBuf>> {
        Some(match scope {
            Scope::Database(path) => self.finder.files_in(path),
            _ => self.selected.iter().cloned().collect(),
        })
    }

    fn read(&mut self, path: &Path) -> Option<Vec<u8>> {
        DiskFiles.read(path).ok()
    }

    fn parse(&mut self, path: &Path) -> Option<Unit> {
        if !self.selected.contains(path) && walk::is_excluded(path) {
            return None;
        }
        let settings = self.settings_for(path).ok()?;
        let text = source::decode(&self.read(path)?);
        Some(Parser::default().parse(path, &text, &settings.source, &DiskFiles))
    }
}
