//! The options of `squeeze check`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};
use serde::de::{DeserializeOwned, IntoDeserializer};
use squeeze_core::engine::Engine;
use squeeze_core::program::CheckKind;
use squeeze_core::report::wording;
use squeeze_core::source::DataModel;

use super::shard::Shard;
use crate::settings::{DEFAULT_MEMORY_MEGABYTES, Layer, Seconds};

#[derive(Args)]
#[command(
    after_help = "Exit status: 0 all proved or unchecked, 1 something violated, 2 wrong usage \
                        or an unreadable file, 3 nothing violated but something unknown or unsupported."
)]
pub struct Arguments {
    /// C files, or folders to search for .c and .h files
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// Leave out a file that squeeze.toml excludes even if it is named here
    #[arg(long)]
    pub force_exclude: bool,
    /// How to print the verdicts
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// Also write the verdicts to this file, as SARIF
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub sarif: Option<PathBuf>,
    /// Fail only on new violations and lost proofs, as against this file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub baseline: Option<PathBuf>,
    /// Record the verdicts in this file, for --baseline
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["baseline", "entry", "function", "shard"])]
    pub write_baseline: Option<PathBuf>,
    /// Verify only part K of N of the functions
    #[arg(long, value_name = "K/N", conflicts_with = "entry")]
    pub shard: Option<Shard>,
    /// The time limit for each function [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Seconds>,
    /// The kinds of check to make [default: all but overflow]
    #[arg(long, value_name = "KIND,...", value_delimiter = ',')]
    #[arg(value_parser = one_of::<CheckKind>(&wording::KINDS.map(wording::kind_name)))]
    checks: Option<Vec<CheckKind>>,
    /// Report only on this function, with the verdict that it has in a whole run
    #[arg(long, value_name = "NAME", conflicts_with_all = ["entry", "shard"])]
    pub function: Option<String>,
    /// Verify only this function, with all the checks of what it calls
    #[arg(long, value_name = "FUNCTION")]
    pub entry: Option<String>,
    /// `squeezer` leaves out proofs by quantified invariants [default: auto]
    #[arg(long, value_parser = one_of::<Engine>(&["auto", "squeezer"]))]
    engine: Option<Engine>,
    /// The widths of long and of pointers [default: LP64]
    #[arg(long, value_name = "MODEL", value_parser = one_of::<DataModel>(&["LP64", "ILP32"]))]
    data_model: Option<DataModel>,
    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    include_folders: Vec<String>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    macros: Vec<String>,
    /// Neither read nor write the cache on disk
    #[arg(long)]
    pub no_cache: bool,
    /// How many functions to verify at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The memory limit for each function
    #[arg(long, value_name = "MEGABYTES", default_value_t = DEFAULT_MEMORY_MEGABYTES)]
    pub memory: u64,
    /// Exit with 0, not 3, if something is unknown or unsupported
    #[arg(long)]
    pub allow_unknown: bool,
    /// Say nothing of functions that are proved
    #[arg(short, long)]
    pub quiet: bool,
    /// Show each check that is not proved, and not one entry for each function
    #[arg(long)]
    pub each_check: bool,
    /// Print a C function that reproduces each violation under the sanitizers, where one can
    #[arg(long)]
    pub reproducers: bool,
    /// Print the figures of each squeezer search
    #[arg(long)]
    pub stats: bool,
    /// Write each squeezer that is found into its file, as an annotation
    #[arg(long)]
    pub fix: bool,
    /// With --fix, also write what was inferred of each function as its ACSL contract
    #[arg(long, requires = "fix", conflicts_with = "entry")]
    pub contracts: bool,
    /// Write the obligations of each proof into this folder, as SMT-LIB with an index
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub emit_proof: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
}

impl Arguments {
    pub fn jobs(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }

    pub fn layer(&self) -> Layer {
        let includes = self.include_folders.iter().map(|folder| ["-I".into(), folder.clone()]);
        let macros = self.macros.iter().map(|definition| ["-D".into(), definition.clone()]);
        Layer {
            checks: self.checks.clone(),
            timeout: self.timeout,
            engine: self.engine,
            data_model: self.data_model,
            flags: includes.chain(macros).flatten().collect(),
            folder: std::env::current_dir().unwrap_or_default(),
            ..Layer::default()
        }
    }
}

fn seconds(text: &str) -> Result<Seconds, String> {
    text.parse::<f64>().map_err(|_| "expected a number of seconds")?.try_into()
}

/// Reads a name as `squeeze.toml` would.
fn one_of<T>(names: &[&'static str]) -> impl TypedValueParser<Value = T> + use<T>
where
    T: DeserializeOwned + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names.iter().copied()).try_map(
        |name| -> Result<T, serde::de::value::Error> { T::deserialize(name.into_deserializer()) },
    )
}
