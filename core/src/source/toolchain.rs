//! What a command says of the compiler, its target, and the folders in which it finds headers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{DataModel, extensions};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Family {
    #[default]
    Gcc,
    Clang,
}

/// A compiler and its major version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compiler {
    pub family: Family,
    pub version: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Processor {
    I386,
    X86_64,
    Arm,
    Arm64,
    RiscV,
    Mips,
    Xtensa,
    Avr,
    Msp430,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// Linux with glibc.
    Gnu,
    Musl,
    Android,
    Apple,
    /// Bare metal, or a system of whose macros nothing is known.
    Other,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Toolchain {
    pub family: Family,
    /// The major version in a name such as `gcc-13`.
    pub version: Option<u32>,
    /// The folder above that of the compiler, if the command gives its whole path.
    pub prefix: Option<PathBuf>,
    /// `None` for x86 Linux.
    pub target: Option<String>,
    /// The target's processor, if it is one that has a single data model.
    pub embedded: Option<Processor>,
    /// `-mmcu`.
    pub device: Option<String>,
    pub is_x32: bool,
    pub sysroot: Option<PathBuf>,
    /// `-isystem`.
    pub system_folders: Vec<PathBuf>,
    /// `-idirafter`.
    pub last_folders: Vec<PathBuf>,
    pub omits_compiler_headers: bool,
    pub omits_library_headers: bool,
    pub is_freestanding: bool,
    /// An ISO standard is asked for, and not a GNU one.
    pub is_strict: bool,
    /// The macros that flags define, or with `None` leave undefined.
    pub macros: BTreeMap<&'static str, Option<&'static str>>,
    pub sanitizers: BTreeSet<String>,
    /// The `-m` flags that add or remove an extension of x86, in order and without the `-m`.
    pub extensions: Vec<String>,
    /// A flag may give the processor features that are not known here.
    pub has_unknown_features: bool,
    /// A flag lets floating point depart from IEEE 754.
    pub has_loose_floats: bool,
}

/// How the flags start that let a result differ from IEEE 754's, rounded to nearest.
const LOOSE_FLOAT_FLAGS: &str = "-Ofast -ffast-math -ffinite-math-only -funsafe-math -fassociative-math \
    -freciprocal-math -fapprox-func -fno-honor- -ffp-model=fast -ffp-model=aggressive -frounding-math \
    -ffp-eval-method -fsingle-precision-constant -fdenormal-fp-math -mdaz-ftz -mfpmath=387 \
    -mfpmath=both -mfpmath=sse+ -mfpmath=sse, -mno-sse";

impl Compiler {
    /// Whether it is at least this version of GCC, or that of Clang.
    pub fn is_at_least(self, gcc: u32, clang: u32) -> bool {
        self.version >= if self.family == Family::Gcc { gcc } else { clang }
    }
}

impl Processor {
    pub fn is_x86(self) -> bool {
        matches!(self, Processor::I386 | Processor::X86_64)
    }

    /// The one that the first part of a target names, among those with a single data model.
    fn embedded(target: &str) -> Option<Processor> {
        Some(match target.split('-').next()? {
            "mips" | "mipsel" | "mipsisa32r6el" => Processor::Mips,
            "xtensa" => Processor::Xtensa,
            "avr" => Processor::Avr,
            "msp430" => Processor::Msp430,
            _ => return None,
        })
    }

    /// Whether `int` and pointers have 16 bits.
    pub fn is_16_bit(self) -> bool {
        matches!(self, Processor::Avr | Processor::Msp430)
    }
}

/// The family and version of the compiler that a word of a command names, if it names one.
fn compiler_named(word: &str) -> Option<(Family, Option<u32>)> {
    let name = Path::new(word).file_name()?.to_str()?.trim_end_matches(".exe");
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || "-.".contains(c));
    let version = name[stem.len()..].trim_start_matches('-').split('.').next()?.parse().ok();
    match stem.rsplit('-').next()? {
        "clang" => Some((Family::Clang, version)),
        "gcc" => Some((Family::Gcc, version)),
        _ => None,
    }
}

impl Toolchain {
    pub(super) fn choose_compiler(&mut self, word: &str) {
        let Some(compiler) = compiler_named(word) else { return };
        (self.family, self.version) = compiler;
        let path = Path::new(word);
        self.prefix = path.ancestors().nth(2).filter(|_| path.is_absolute()).map(Path::to_owned);
        if path.ends_with("musl-gcc") {
            self.target = Some("x86_64-linux-musl".into());
        }
    }

    pub(super) fn choose_target(&mut self, target: &str) {
        self.target = Some(target.to_owned());
        self.embedded = Processor::embedded(target);
        if matches!(self.system(), System::Apple | System::Android) {
            self.family = Family::Clang;
        }
    }

    pub fn system(&self) -> System {
        let Some(target) = &self.target else { return System::Gnu };
        let systems = [
            ("apple", System::Apple),
            ("darwin", System::Apple),
            ("android", System::Android),
            ("musl", System::Musl),
            ("linux", System::Gnu),
        ];
        let named = systems.iter().find(|(name, _)| target.contains(name));
        named.map_or(System::Other, |(_, system)| *system)
    }

    pub fn processor(&self, data_model: DataModel) -> Processor {
        let target = self.target.as_deref().unwrap_or_default();
        let is_arm = ["arm", "thumb", "aarch64"].iter().any(|start| target.starts_with(start));
        match data_model {
            _ if let Some(processor) = self.embedded => processor,
            _ if target.starts_with("riscv") => Processor::RiscV,
            DataModel::Lp64 if is_arm => Processor::Arm64,
            DataModel::Ilp32 if is_arm => Processor::Arm,
            DataModel::Ilp32 if !self.is_x32 => Processor::I386,
            _ => Processor::X86_64,
        }
    }

    pub(super) fn apply_flag(&mut self, flag: &str) {
        let (name, value) = flag.split_once('=').unwrap_or((flag, ""));
        self.has_loose_floats |= LOOSE_FLOAT_FLAGS.split(' ').any(|start| flag.starts_with(start));
        match name {
            "-nostdinc" | "--no-standard-includes" => {
                (self.omits_compiler_headers, self.omits_library_headers) = (true, true);
            }
            "-nostdlibinc" => self.omits_library_headers = true,
            "-nobuiltininc" => self.omits_compiler_headers = true,
            "-ffreestanding" | "-fno-hosted" => self.is_freestanding = true,
            "-fhosted" | "-fno-freestanding" => self.is_freestanding = false,
            "-m32" | "-m64" | "-mx32" => self.is_x32 = name == "-mx32",
            "-mmcu" => self.device = Some(value.to_owned()),
            "-fsanitize" => self.sanitizers.extend(value.split(',').map(String::from)),
            "-fno-sanitize" => self
                .sanitizers
                .retain(|each| value != "all" && !value.split(',').any(|removed| removed == each)),
            "-pthread" | "-fopenmp" => self.set(&["_REENTRANT"], Some("1")),
            "-ffast-math" | "-fno-fast-math" => self.choose_fast_math(name == "-ffast-math"),
            "-ffinite-math-only" => self.set(&["__FINITE_MATH_ONLY__"], Some("1")),
            "-fno-math-errno" => self.set(&["__NO_MATH_ERRNO__"], Some("1")),
            "-fgnu89-inline" => {
                self.set(&["__GNUC_GNU_INLINE__"], Some("1"));
                self.set(&["__GNUC_STDC_INLINE__"], None);
            }
            "-fpic" => self.choose_position_independence(Some("1"), None),
            "-fPIC" => self.choose_position_independence(Some("2"), None),
            "-fpie" => self.choose_position_independence(Some("1"), Some("1")),
            "-fPIE" => self.choose_position_independence(Some("2"), Some("2")),
            "-fno-pic" | "-fno-PIC" | "-fno-pie" | "-fno-PIE" => {
                self.choose_position_independence(None, None);
            }
            _ if name.starts_with("-O") => self.choose_optimisation(&name[2..]),
            _ if name.starts_with("-m") => self.choose_features(&flag[2..]),
            _ => {}
        }
    }

    fn set(&mut self, names: &[&'static str], value: Option<&'static str>) {
        self.macros.extend(names.iter().map(|name| (*name, value)));
    }

    fn choose_optimisation(&mut self, level: &str) {
        self.set(&["__OPTIMIZE__"], (level != "0").then_some("1"));
        self.set(&["__NO_INLINE__"], (level == "0").then_some("1"));
        self.set(&["__OPTIMIZE_SIZE__"], matches!(level, "s" | "z").then_some("1"));
        if level == "fast" {
            self.choose_fast_math(true);
        }
    }

    fn choose_fast_math(&mut self, is_on: bool) {
        self.set(&["__FAST_MATH__", "__NO_MATH_ERRNO__"], is_on.then_some("1"));
        self.set(&["__FINITE_MATH_ONLY__"], Some(if is_on { "1" } else { "0" }));
        self.set(&["__GCC_IEC_559", "__GCC_IEC_559_COMPLEX"], Some(if is_on { "0" } else { "2" }));
    }

    fn choose_position_independence(
        &mut self,
        of_code: Option<&'static str>,
        of_executable: Option<&'static str>,
    ) {
        self.set(&["__PIC__", "__pic__"], of_code);
        self.set(&["__PIE__", "__pie__"], of_executable);
    }

    fn choose_features(&mut self, feature: &str) {
        let is_harmless = ["tune=", "no-omit-leaf", "omit-leaf", "no-red-zone", "arch=i686"]
            .iter()
            .any(|start| feature.starts_with(start));
        if extensions::is_known(feature) {
            self.extensions.push(feature.to_owned());
        } else if !is_harmless {
            self.has_unknown_features = true;
        }
    }
}
