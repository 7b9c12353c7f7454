//! How a file is to be verified, from the command line, `squeeze.toml` and the editor.

mod exclude;
#[cfg(test)]
mod schema;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use squeeze_core::engine::{self, Engine};
use squeeze_core::lower;
use squeeze_core::program::CheckKind;
use squeeze_core::source::{self, DataModel, Files, FlagFinder};

pub const PROJECT_FILE: &str = "squeeze.toml";
pub const DEFAULT_MEMORY_MEGABYTES: u64 = 2048;
pub const LONGEST_TIMEOUT: Duration = Duration::from_secs(1_000_000);
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// The settings that one source gives.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Layer {
    pub checks: Option<Vec<CheckKind>>,
    pub timeout: Option<Seconds>,
    pub engine: Option<Engine>,
    #[serde(alias = "dataModel")]
    pub data_model: Option<DataModel>,
    pub flags: Vec<String>,
    pub exclude: exclude::Patterns,
    pub verify: Option<Trigger>,
    /// Relative paths among the flags and the patterns start here.
    #[serde(skip)]
    pub folder: PathBuf,
}

impl Layer {
    /// Whether the file at the absolute `path` is to be left alone.
    pub fn excludes(&self, path: &Path) -> bool {
        let relative = path.strip_prefix(&self.folder).ok().filter(|rest| rest.is_relative());
        relative.is_some_and(|file| self.exclude.cover(file))
    }
}

/// When the editor verifies a function that has changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Trigger {
    #[default]
    Change,
    Save,
    /// Only when the user asks.
    Manual,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seconds(pub Duration);

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Seconds, D::Error> {
        // Serde's own message would speak of `f64`.
        let seconds = f64::deserialize(deserializer)
            .map_err(|_| D::Error::custom("expected a number of seconds, without quotes"))?;
        seconds.try_into().map_err(D::Error::custom)
    }
}

impl TryFrom<f64> for Seconds {
    type Error = String;

    fn try_from(seconds: f64) -> Result<Seconds, String> {
        let longest = LONGEST_TIMEOUT.as_secs_f64();
        if seconds > 0.0 && seconds <= longest {
            Ok(Seconds(Duration::from_secs_f64(seconds)))
        } else {
            Err(format!("the time-out must be more than 0 and at most {longest} seconds"))
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub source: source::Options,
    pub lower: lower::Options,
    pub engine: engine::Settings,
    pub trigger: Trigger,
}

impl Settings {
    /// Later layers win. Flags add up, on top of those in `source`.
    pub fn new(source: source::Options, layers: &[&Layer]) -> Settings {
        let mut settings = Settings {
            source,
            lower: lower::Options::default(),
            engine: engine::Settings { timeout: DEFAULT_TIMEOUT, ..Default::default() },
            trigger: Trigger::default(),
        };
        for layer in layers {
            settings.source.apply_flags(&layer.flags, &layer.folder);
            replace(&mut settings.source.data_model, layer.data_model);
            replace(&mut settings.lower.checks, layer.checks.clone());
            replace(&mut settings.engine.timeout, layer.timeout.map(|Seconds(limit)| limit));
            replace(&mut settings.engine.engine, layer.engine);
            replace(&mut settings.trigger, layer.verify);
        }
        settings
    }
}

fn replace<T>(setting: &mut T, value: Option<T>) {
    if let Some(value) = value {
        *setting = value;
    }
}

/// What a project's own files say of the file at the absolute `path`. An error is a whole message.
pub fn of_project(
    path: &Path,
    finder: &mut FlagFinder,
    files: &dyn Files,
) -> Result<(source::Options, Layer), String> {
    let flags = finder.options_for(path, files).map_err(|error| error.message)?;
    Ok((flags, project_layer(path, files)?))
}

/// The nearest `squeeze.toml` above the file at the absolute `path`.
pub fn project_layer(path: &Path, files: &dyn Files) -> Result<Layer, String> {
    for folder in path.ancestors().skip(1) {
        let file = folder.join(PROJECT_FILE);
        let layer = match files.read(&file) {
            Ok(bytes) => parse(&source::decode(&bytes)),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                continue;
            }
            Err(error) => Err(error.to_string()),
        };
        let layer = layer.map_err(|message| format!("{}: {message}", file.display()))?;
        return Ok(Layer { folder: folder.into(), ..layer });
    }
    Ok(Layer::default())
}

fn parse(text: &str) -> Result<Layer, String> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| error.to_string())?;
    // An error that comes from a table, and not from text, names its key.
    table
        .try_into()
        .map_err(|error: toml::de::Error| error.to_string().trim_end().replace('\n', " "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistake_names_its_key() {
        for (text, key) in [
            ("timeout = -1", "timeout"),
            ("timeout = \"2.5\"", "without quotes in `timeout`"),
            ("checks = [\n\"bounds\",\n\"bonds\"]", "checks"),
            ("time-out = 3", "time-out"),
            ("verify = ", "verify"),
            ("exclude = \"vendor\"", "exclude"),
            ("exclude = [\"a[\"]", "exclude"),
            ("exclude = [\"../lib\"]", "out of the project's folder in `exclude`"),
        ] {
            let message = parse(text).unwrap_err();
            assert!(message.contains(key), "{message}");
        }
    }

    #[test]
    fn later_layers_win_only_where_they_speak() {
        let project = parse("timeout = 3\rengine = \"squeezer\"\r").unwrap();
        let flags = parse("timeout = 0.5").unwrap();
        let settings = Settings::new(source::Options::default(), &[&project, &flags]);
        assert_eq!(settings.engine.timeout, Duration::from_millis(500));
        assert_eq!(settings.engine.engine, Engine::Squeezer);
    }
}
