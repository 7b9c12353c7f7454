//! The editor's settings, for the workspace and for each of its folders.

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};
use tower_lsp_server::ls_types::{InitializeParams, Uri};

use crate::schedule;
use crate::settings::{DEFAULT_MEMORY_MEGABYTES, Layer};

pub const SECTION: &str = "squeeze";

const KEYS: [&str; 7] =
    ["checks", "timeout", "engine", "dataModel", "data-model", "flags", "verify"];

/// More workers would take much memory, and an editor seldom has work for them.
const MOST_DEFAULT_JOBS: usize = 3;
const MOST_JOBS: u64 = 64;

#[derive(Default)]
pub struct Configuration {
    /// From `initializationOptions`.
    pub initial: Layer,
    pub general: Layer,
    pub folders: Vec<Folder>,
}

pub struct Folder {
    pub uri: Uri,
    path: PathBuf,
    pub layer: Option<Layer>,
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
            self.folders.push(Folder { uri: uri.clone(), path: path.into_owned(), layer: None });
        }
    }

    /// Where a buffer with no file is taken to be.
    pub fn home(&self) -> PathBuf {
        let first = self.folders.first().map(|folder| folder.path.clone());
        first.or_else(|| std::env::current_dir().ok()).unwrap_or("/".into())
    }

    pub fn layers_for(&self, file: &Path) -> [Layer; 2] {
        let holders = self.folders.iter().filter(|folder| file.starts_with(&folder.path));
        let folder = holders.max_by_key(|folder| folder.path.components().count());
        let layer = folder.and_then(|folder| folder.layer.as_ref()).unwrap_or(&self.general);
        let base = folder.map(|folder| &*folder.path).or(file.parent()).unwrap_or(file);
        [&self.initial, layer].map(|layer| Layer { folder: base.into(), ..layer.clone() })
    }
}

/// Reads the section. A key with a wrong value is left out, and a message about it is added.
pub fn read_layer(section: &Json, mistakes: &mut Vec<String>) -> Layer {
    let mut good = json!({});
    for key in KEYS.into_iter().filter(|&key| !section[key].is_null()) {
        let mut with_key = good.clone();
        with_key[key] = section[key].clone();
        match serde_json::from_value::<Layer>(with_key.clone()) {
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
