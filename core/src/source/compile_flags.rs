//! Finds a file's flags in `compile_commands.json` or `compile_flags.txt`, as clangd does.
//!
//! A command is only read for its flags. The program that it names is never run.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{Files, Options, decode, limits, normalise_path};

/// Where to look in each folder, from the file's own up to the root.
const DATABASES: [&str; 3] =
    ["compile_commands.json", "build/compile_commands.json", "compile_flags.txt"];

/// Remembers the databases that it has read. Make a new one when one of them changes.
#[derive(Default)]
pub struct FlagFinder {
    databases: FxHashMap<PathBuf, Result<Option<Database>, FlagError>>,
}

/// A mistake in a database.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FlagError {
    pub path: PathBuf,
    /// A whole message, which names the file and the key.
    pub message: String,
}

enum Database {
    /// The same flags for every file.
    Fixed(Box<Options>),
    Commands(FxHashMap<PathBuf, Command>),
}

struct Command {
    folder: PathBuf,
    words: Vec<String>,
}

impl FlagFinder {
    /// The flags for the file at this absolute path; the defaults if no database is found.
    pub fn options_for(&mut self, file: &Path, files: &dyn Files) -> Result<Options, FlagError> {
        let file = normalise_path(file);
        match self.nearest(&file, files).map(|path| &self.databases[&path]) {
            None | Some(Ok(None)) => Ok(Options::default()),
            Some(Ok(Some(database))) => Ok(database.options_for(&file, files)),
            Some(Err(error)) => Err(error.clone()),
        }
    }

    /// The `compile_commands.json` that gives this file its flags, if one does.
    pub fn database_for(&mut self, file: &Path, files: &dyn Files) -> Option<PathBuf> {
        let path = self.nearest(&normalise_path(file), files)?;
        matches!(self.databases[&path], Ok(Some(Database::Commands(_)))).then_some(path)
    }

    /// The files that have a command in a database that [`FlagFinder::database_for`] has given.
    pub fn files_in(&self, database: &Path) -> Vec<PathBuf> {
        match self.databases.get(database) {
            Some(Ok(Some(Database::Commands(commands)))) => commands.keys().cloned().collect(),
            _ => Vec::new(),
        }
    }

    /// Reads the first database above the file, sound or not, and gives its path.
    fn nearest(&mut self, file: &Path, files: &dyn Files) -> Option<PathBuf> {
        let folders = file.ancestors().skip(1);
        folders.flat_map(|folder| DATABASES.map(|name| folder.join(name))).find(|path| {
            let entry = self.databases.entry(path.clone());
            !matches!(entry.or_insert_with_key(|path| read(path, files)), Ok(None))
        })
    }
}

impl Database {
    fn options_for(&self, file: &Path, files: &dyn Files) -> Options {
        let commands = match self {
            Database::Fixed(options) => return Options::clone(options),
            Database::Commands(commands) => commands,
        };
        // A header or a new file has no command, and borrows that of the file most like it.
        let likeness = |other: &Path| {
            let shared = other.components().zip(file.components()).take_while(|(a, b)| a == b);
            (other.file_stem() == file.file_stem(), shared.count())
        };
        let nearest = || {
            commands
                .iter()
                .max_by_key(|(other, _)| (likeness(other), *other))
                .map(|(_, command)| command)
        };
        let mut options = Options::default();
        if let Some(command) = commands.get(file).or_else(nearest) {
            options.apply_flags(&command.all_words(files), &command.folder);
        }
        options
    }
}

impl Command {
    /// The words, with those of each response file (`@file`) that can be read in its place.
    fn all_words(&self, files: &dyn Files) -> Vec<String> {
        let response = |word: &str| {
            let bytes = files.read(&normalise_path(&self.folder.join(word.strip_prefix('@')?)));
            let bytes = bytes.ok().filter(|bytes| bytes.len() <= limits::FILE_BYTES)?;
            shell_words::split(&decode(&bytes)).ok()
        };
        let expand = |word: &String| response(word).unwrap_or_else(|| vec![word.clone()]);
        self.words.iter().flat_map(expand).collect()
    }
}

fn read(path: &Path, files: &dyn Files) -> Result<Option<Database>, FlagError> {
    let folder = path.parent().unwrap_or(path);
    let database = match files.read(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(None);
        }
        Err(error) => Err(format!("it cannot be read: {error}")),
        Ok(bytes) if bytes.len() > limits::FILE_BYTES => {
            Err(format!("it is larger than {} MiB", limits::FILE_BYTES >> 20))
        }
        Ok(bytes) if path.ends_with("compile_flags.txt") => {
            Ok(fixed_flags(&decode(&bytes), folder))
        }
        Ok(bytes) => commands(&decode(&bytes), folder),
    };
    let error =
        |cause| FlagError { path: path.into(), message: format!("{}: {cause}", path.display()) };
    database.map(Some).map_err(error)
}

fn fixed_flags(text: &str, folder: &Path) -> Database {
    let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let mut options = Options::default();
    options.apply_flags(&lines.map(String::from).collect::<Vec<_>>(), folder);
    Database::Fixed(Box::new(options))
}

fn commands(text: &str, folder: &Path) -> Result<Database, String> {
    let json: Value =
        serde_json::from_str(text).map_err(|error| format!("it is not JSON: {error}"))?;
    let mut commands = FxHashMap::default();
    for (index, entry) in
        json.as_array().ok_or("it must hold a list of commands")?.iter().enumerate()
    {
        let (file, command) =
            command(entry, folder).map_err(|cause| format!("in entry {}, {cause}", index + 1))?;
        commands.entry(file).or_insert(command);
    }
    Ok(Database::Commands(commands))
}

fn command(entry: &Value, database_folder: &Path) -> Result<(PathBuf, Command), String> {
    let string = |key: &str| match entry.get(key) {
        Some(value) => value.as_str().ok_or(format!("`{key}` must be a string")),
        None => Err(format!("`{key}` is missing")),
    };
    let folder = database_folder.join(string("directory")?);
    let file = normalise_path(&folder.join(string("file")?));
    let words = match (entry.get("arguments"), entry.get("command")) {
        (Some(arguments), _) => serde_json::from_value(arguments.clone())
            .map_err(|_| "`arguments` must be a list of strings")?,
        (None, Some(_)) => shell_words::split(string("command")?)
            .map_err(|_| "`command` has a quotation mark that is never closed")?,
        (None, None) => return Err("`arguments` or `command` is missing".into()),
    };
    Ok((file, Command { folder, words }))
}
