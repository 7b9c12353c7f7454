//! The editor's settings, for the workspace and for each of its folders.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};
use tower_lsp_server::ls_types::{InitializeParams, Uri};

use crate::schedule;
use crate::settings::{DEFAULT_MEMORY_MEGABYTES, Layer};

pub const SECTION: &str = "squeeze";

/// Those that `squeeze.toml` has too.
const KEYS: [&str; 8] =
    ["checks", "timeout", "engine", "dataModel", "data-model", "flags", "verify", "exclude"];
const SWITCH_KEYS: [&str; 4] = ["enable", "lenses", "inlayHints", "showUnproved"];

/// More workers would take much memory, and an editor seldom has work for them.
const MOST_DEFAULT_JOBS: usize = 3;
const MOST_JOBS: u64 = 64;

#[derive(Clone, Default, PartialEq)]
pub struct Configuration {
    /// From `initializationOptions`.
    pub initial: Section,
    pub general: Section,
    pub folders: Vec<Folder>,
}

#[derive(Clone, PartialEq)]
pub struct Folder {
    pub uri: Uri,
    pub path: PathBuf,
    pub section: Option<Section>,
}

/// The settings that the editor gives for one scope.
#[derive(Clone, Default, PartialEq)]
pub struct Section {
    layer: Layer,
    switches: Switches,
}

#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Switches {
    enable: Option<bool>,
    lenses: Option<bool>,
    inlay_hints: Option<bool>,
    show_unproved: Option<bool>,
}

/// What the user wants to see of a file.
#[derive(Clone, Copy, Default)]
pub struct Shown {
    pub anything: bool,
    pub lenses: bool,
    pub hints: bool,
    /// A diagnostic for each function with checks that are not proved.
    pub unproved: bool,
}

impl Configuration {
    pub fn new(params: &InitializeParams) -> Configuration {
        let mut configuration = Configuration::default();
        #[expect(deprecated, reason = "some clients give only the root")]
        let root = params.root_uri.iter().filter(|_| params.workspace_folders.is_none());
        for uri in params.workspace_folders.iter().flatten().map(|folder| &folder.uri).chain(root) {
            configuration.add_folder(uri);
        }
        configuration
    }

    pub fn add_folder(&mut self, uri: &Uri) {
        if let Some(path) = uri.to_file_path() {
            self.folders.push(Folder { uri: uri.clone(), path: path.into_owned(), section: None });
        }
    }

    /// Where a buffer with no file is taken to be.
    pub fn home(&self) -> PathBuf {
        let first = self.folders.first().map(|folder| folder.path.clone());
        first.or_else(|| std::env::current_dir().ok()).unwrap_or("/".into())
    }

    pub fn layers_for(&self, file: &Path) -> [Layer; 2] {
        let base = self.folder_of(file).map(|folder| &*folder.path).or(file.parent());
        let folder = || base.unwrap_or(file).into();
        self.sections_for(file).map(|section| Layer { folder: folder(), ..section.layer.clone() })
    }

    pub fn shown_for(&self, file: &Path) -> Shown {
        let [initial, later] = self.sections_for(file).map(|section| &section.switches);
        Shown {
            anything: later.enable.or(initial.enable).unwrap_or(true),
            lenses: later.lenses.or(initial.lenses).unwrap_or(true),
            hints: later.inlay_hints.or(initial.inlay_hints).unwrap_or(true),
            unproved: later.show_unproved.or(initial.show_unproved).unwrap_or(false),
        }
    }

    fn sections_for(&self, file: &Path) -> [&Section; 2] {
        let own = self.folder_of(file).and_then(|folder| folder.section.as_ref());
        [&self.initial, own.unwrap_or(&self.general)]
    }

    pub fn folder_of(&self, file: &Path) -> Option<&Folder> {
        let holders = self.folders.iter().filter(|folder| file.starts_with(&folder.path));
        holders.max_by_key(|folder| folder.path.components().count())
    }
}

/// A key with a wrong value is left out, and a message about it is added.
pub fn read_section(section: &Json, mistakes: &mut Vec<String>) -> Section {
    Section {
        layer: read_keys(section, &KEYS, mistakes),
        switches: read_keys(section, &SWITCH_KEYS, mistakes),
    }
}

fn read_keys<T>(section: &Json, keys: &[&str], mistakes: &mut Vec<String>) -> T
where
    T: DeserializeOwned + Default,
{
    let mut good = json!({});
    for &key in keys.iter().filter(|&&key| !section[key].is_null()) {
        let mut with_key = good.clone();
        with_key[key] = section[key].clone();
        match serde_json::from_value::<T>(with_key.clone()) {
            Ok(_) => good = with_key,
            Err(error) => {
                mistakes.push(format!("The setting {SECTION}.{key} is ignored: {error}."))
            }
        }
    }
    serde_json::from_value(good).unwrap_or_default()
}

pub fn scheduler_options(options: &Json) -> schedule::Options {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let number = |key| options[key].as_u64().filter(|&number| number > 0);
    schedule::Options {
        jobs: number("jobs")
            .map_or(cores.min(MOST_DEFAULT_JOBS), |jobs| jobs.min(MOST_JOBS) as usize),
        caller: schedule::Caller::Editor,
        cache_folder: schedule::default_cache_folder().filter(|_| options["cache"] != false),
        memory_megabytes: number("memory").unwrap_or(DEFAULT_MEMORY_MEGABYTES),
    }
}
