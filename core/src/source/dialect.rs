//! The flags and targets that change C's types and arithmetic.

use std::collections::BTreeSet;
use std::path::Path;

use super::DataModel;
use super::literal::{self, Encoding};
use super::toolchain::{Compiler, Family, Processor, Toolchain};

/// How the compiler departs from its defaults for x86 Linux.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dialect {
    pub has_unsigned_char: bool,
    pub has_short_enums: bool,
    pub has_short_wchar: bool,
    pub has_unsigned_wchar: bool,
    /// Signed arithmetic wraps.
    pub wraps: bool,
    /// Every struct and union is `packed`.
    pub packs_records: bool,
    /// The cap on alignment where no `#pragma pack` sets one.
    pub packing: Option<u64>,
    /// Types of eight bytes are aligned to eight in ILP32 too.
    pub aligns_doubles: bool,
    /// A struct with a tag or a typedef name can be an anonymous member.
    pub embeds_named_records: bool,
    /// The layouts of `long double` and of unnamed bit-fields may not be those of x86.
    pub has_other_abi: bool,
    /// A global without an initialiser may be given one by another file.
    pub has_common_variables: bool,
    pub has_trigraphs: bool,
    pub has_openmp: bool,
    /// The value of `__STDC_VERSION__` that `-std` asks for; zero if it is not defined.
    pub standard: Option<u32>,
    pub(super) toolchain: Toolchain,
    unsupported_target: Option<String>,
    /// The target is big-endian unless a flag says otherwise, and none has.
    is_big_endian: bool,
    unsupported_flags: BTreeSet<String>,
}

/// Flags that are not modelled, each with one that undoes it, or else with itself.
const UNSUPPORTED_FLAGS: [(&str, &str); 25] = [
    ("-undef", "-undef"),
    ("-I-", "-I-"),
    ("-traditional-cpp", "-traditional-cpp"),
    ("-finstrument-functions", "-fno-instrument-functions"),
    ("-funsigned-bitfields", "-fsigned-bitfields"),
    ("-fno-signed-bitfields", "-fsigned-bitfields"),
    ("-mms-bitfields", "-mno-ms-bitfields"),
    ("-mbig-endian", "-mlittle-endian"),
    ("-EB", "-EL"),
    ("-fsso-struct=big-endian", "-fsso-struct=native"),
    ("-mint8", "-mno-int8"),
    ("-mshort", "-mno-short"),
    ("-mabi=apcs-gnu", "-mabi=aapcs"),
    ("-mabi=ilp32e", "-mabi=ilp32"),
    ("-meb", "-mel"),
    ("-mabi=n32", "-mabi=32"),
    ("-mabi=64", "-mabi=32"),
    ("-mabi=o64", "-mabi=32"),
    ("-mabi=eabi", "-mabi=32"),
    ("-mlong64", "-mlong32"),
    ("-msingle-float", "-mdouble-float"),
    ("-mdouble=64", "-mdouble=32"),
    ("-mlarge", "-msmall"),
    ("-fshort-double", "-fno-short-double"),
    ("-mmemory-model=large", "-mmemory-model=small"),
];

/// The target that a command's compiler is named for, as `arm-none-eabi-gcc` is.
fn target_of_compiler(word: &str) -> Option<&str> {
    let name = Path::new(word).file_name()?.to_str()?.rsplit('\\').next()?.trim_end_matches(".exe");
    if matches!(name, "cl" | "clang-cl") {
        return Some("x86_64-windows");
    }
    let (target, version) =
        ["-gcc", "-clang", "-cc"].iter().find_map(|end| name.split_once(end))?;
    let is_compiler = version.chars().all(|c| c.is_ascii_digit() || "-.".contains(c));
    // Wrappers such as `musl-gcc` name no target.
    (is_compiler && (target.contains('-') || matches!(target, "avr" | "msp430"))).then_some(target)
}

/// The values that these flags are given, as the next word or after `=`.
fn values_of<'w>(words: &[&'w str], flags: &[&str]) -> impl Iterator<Item = &'w str> {
    words.iter().enumerate().filter_map(|(index, word)| match word.split_once('=') {
        Some((flag, value)) if flag.starts_with("--") && flags.contains(&flag) => Some(value),
        None if flags.contains(word) => words.get(index + 1).copied(),
        _ => None,
    })
}

fn is_apple(target: &str) -> bool {
    target.contains("apple") || target.contains("darwin")
}

impl Dialect {
    /// Applies a command or a list of flags.
    pub(super) fn apply(&mut self, words: &[&str], data_model: &mut DataModel) {
        // A target gives only defaults, wherever it stands.
        let mut programs = words.iter().take_while(|word| !word.starts_with('-'));
        programs.clone().for_each(|program| self.toolchain.choose_compiler(program));
        let Toolchain { family, version, .. } = self.toolchain;
        let is_old = |version| !Compiler { family, version }.is_at_least(10, 11);
        let is_command = programs.clone().next().is_some();
        self.has_common_variables |= is_command && version.is_some_and(is_old);
        if let Some((target, program)) =
            programs.find_map(|program| target_of_compiler(program).zip(Some(program)))
        {
            self.choose_target(target, data_model);
            self.has_short_enums = program.contains("-none-eabi-gcc");
        }
        let target = values_of(words, &["-target", "--target"]).last();
        if let Some(target) = target {
            self.choose_target(target, data_model);
        }
        // Clang heeds `-arch` only for Apple's systems.
        if target.is_none_or(is_apple) {
            self.choose_architectures(values_of(words, &["-arch"]).collect(), data_model);
        }
        words.iter().for_each(|flag| self.apply_flag(flag, data_model));
    }

    /// Each `-arch` adds a processor to one build. One verdict holds for them all only if they
    /// agree on C's types, as Apple's 64-bit ones do.
    fn choose_architectures(&mut self, names: BTreeSet<&str>, data_model: &mut DataModel) {
        // In this order ARM comes first, and less is taken for granted of its layouts.
        let Some(first) = names.first() else { return };
        self.choose_target(&format!("{first}-apple-darwin"), data_model);
        let agree =
            names.iter().all(|name| ["arm64", "arm64e", "x86_64", "x86_64h"].contains(name));
        if names.len() > 1 && !agree {
            self.unsupported_target = Some(Vec::from_iter(names).join(" and "));
        }
    }

    fn choose_target(&mut self, target: &str, data_model: &mut DataModel) {
        let names = |parts: &[&str]| parts.iter().any(|part| target.contains(part));
        let processor = target.split('-').next().unwrap_or_default();
        let is_x86 =
            matches!(processor, "x86_64" | "x86_64h" | "amd64" | "i386" | "i486" | "i586" | "i686");
        let is_arm = ["arm", "thumb", "aarch64"].iter().any(|start| processor.starts_with(start));
        let is_wide = processor.contains("64");
        self.toolchain.choose_target(target);
        let Toolchain { embedded, family, version, .. } = self.toolchain;
        // The byte order of an Xtensa core is the choice of its maker.
        let is_embedded = match embedded {
            Some(Processor::Xtensa) => names(&["esp", "lx106"]) && !names(&["linux"]),
            other => other.is_some(),
        };
        // Apple's 32-bit systems have layouts of their own.
        let is_modelled = (is_x86 || is_arm || processor.starts_with("riscv") || is_embedded)
            && (is_wide || !is_apple(target))
            && !["eb", "be", "_32"].iter().any(|part| processor.contains(part))
            && !names(&["windows", "win32", "mingw", "cygwin", "msys", "uefi", "x32", "ilp32"]);
        self.is_big_endian = processor == "mips";
        self.unsupported_target = (!is_modelled).then(|| target.to_owned());
        *data_model = if is_wide { DataModel::Lp64 } else { DataModel::Ilp32 };
        self.has_unsigned_char = match embedded {
            Some(Processor::Mips | Processor::Avr) => false,
            Some(Processor::Msp430) => family == Family::Gcc || version >= Some(20),
            _ => !is_x86 && !is_apple(target),
        };
        self.has_unsigned_wchar = is_arm && self.has_unsigned_char;
        self.aligns_doubles = !is_x86;
        self.has_other_abi = !is_x86 || names(&["android"]);
    }

    fn apply_flag(&mut self, flag: &str, data_model: &mut DataModel) {
        self.toolchain.apply_flag(flag);
        let (name, value) = flag.split_once('=').unwrap_or((flag, ""));
        let negated = name.strip_prefix("-fno-").or(name.strip_prefix("-mno-"));
        let is_on = negated.is_none();
        let feature = negated.or(name.strip_prefix("-f")).or(name.strip_prefix("-m"));
        match (feature.unwrap_or(name), value) {
            _ if flag.starts_with('@') => _ = self.unsupported_flags.insert(flag.into()),
            _ if !flag.starts_with('-') => {}
            ("32" | "16", _) | ("abi", "ilp32" | "ilp32f" | "ilp32d") => {
                *data_model = DataModel::Ilp32;
            }
            ("64", _) | ("abi", "lp64" | "lp64f" | "lp64d") => *data_model = DataModel::Lp64,
            ("x32", _) => {
                *data_model = DataModel::Ilp32;
                (self.aligns_doubles, self.has_other_abi) = (true, true);
            }
            ("unsigned-char", _) => self.has_unsigned_char = is_on,
            ("signed-char", _) => self.has_unsigned_char = !is_on,
            ("short-enums", _) => self.has_short_enums = is_on,
            ("short-wchar", _) => self.has_short_wchar = is_on,
            ("wrapv", _) => self.wraps = is_on,
            ("strict-overflow", _) => self.wraps = !is_on,
            ("pack-struct", "") => self.packs_records = is_on,
            ("pack-struct", _) => {
                self.packing = value.parse().ok().filter(|cap: &u64| cap.is_power_of_two());
            }
            ("align-double", _) => self.aligns_doubles = is_on,
            ("ms-extensions" | "plan9-extensions", _) => self.embeds_named_records = is_on,
            ("long-double-64" | "long-double-128" | "128bit-long-double", _) => {
                self.has_other_abi = true;
            }
            ("exec-charset" | "wide-exec-charset", _) => {
                self.unsupported_flags.retain(|earlier| !earlier.starts_with(name));
                let usual = if name.contains("wide") { "UTF-32LE" } else { "UTF-8" };
                if !value.eq_ignore_ascii_case(usual) {
                    self.unsupported_flags.insert(flag.into());
                }
            }
            ("-trigraphs" | "trigraphs", _) => self.has_trigraphs = is_on,
            ("common", _) => self.has_common_variables = is_on,
            ("openmp", _) => self.has_openmp = is_on,
            ("-EL" | "el" | "little-endian", _) => self.is_big_endian = false,
            ("-ansi", _) => self.choose_standard("c89"),
            ("-std" | "--std", _) => self.choose_standard(value),
            _ => {}
        }
        for (unsupported, undoing) in UNSUPPORTED_FLAGS {
            if flag == unsupported {
                self.unsupported_flags.insert(flag.into());
            } else if flag == undoing {
                self.unsupported_flags.remove(unsupported);
            }
        }
    }

    fn choose_standard(&mut self, name: &str) {
        let year = name.trim_start_matches("iso9899:").trim_start_matches(char::is_alphabetic);
        let version = match year {
            "89" | "90" | "1990" => 0,
            "199409" => 199409,
            "99" | "9x" | "1999" => 199901,
            "11" | "1x" | "2011" => 201112,
            "17" | "18" | "2017" | "2018" => 201710,
            "23" | "2x" | "2y" | "2024" => 202311,
            _ => return,
        };
        self.standard = Some(version);
        self.toolchain.is_strict = !name.starts_with("gnu");
        self.has_trigraphs = self.toolchain.is_strict && version < 202311;
    }

    /// Whether an argument of GCC's `optimize` pragma or attribute changes what code means.
    pub(crate) fn is_changed_by(argument: &str) -> bool {
        let features = ["wrapv", "strict-overflow", "pack-struct", "short-enums"];
        features.iter().any(|feature| argument.contains(feature))
    }

    /// Whether each operation on a `float` or a `double` rounds to that type. On 32-bit x86 a result
    /// may keep more digits for as long as it stays in a register, and the libraries of small
    /// processors cut corners.
    pub(crate) fn has_strict_floats(&self, data_model: DataModel) -> bool {
        let is_x86 = self.toolchain.target.as_ref().is_none_or(|target| {
            !["arm", "thumb", "aarch64", "riscv"].iter().any(|start| target.starts_with(start))
        });
        let is_known =
            self.toolchain.embedded.is_none() && (data_model == DataModel::Lp64 || !is_x86);
        is_known && !self.toolchain.has_loose_floats
    }

    fn is_gcc_for(&self, processor: Processor) -> bool {
        self.toolchain.embedded == Some(processor) && self.toolchain.family == Family::Gcc
    }

    /// Whether `int` and pointers have 16 bits, and `long` 32, whatever the data model says.
    pub(crate) fn is_16_bit(&self) -> bool {
        self.toolchain.embedded.is_some_and(Processor::is_16_bit)
    }

    pub(crate) fn int_bits(&self) -> u8 {
        if self.is_16_bit() { 16 } else { 32 }
    }

    pub(crate) fn long_bits(&self, data_model: DataModel) -> u8 {
        if self.toolchain.embedded.is_some() { 32 } else { data_model.pointer_bits() }
    }

    pub(crate) fn pointer_bits(&self, data_model: DataModel) -> u8 {
        if self.is_16_bit() { 16 } else { self.long_bits(data_model) }
    }

    /// The width of `wchar_t` where it is signed.
    pub(crate) fn signed_wchar_bits(&self) -> u8 {
        if self.is_gcc_for(Processor::Msp430) { 32 } else { self.int_bits() }
    }

    pub(crate) fn double_bytes(&self) -> u8 {
        if self.toolchain.embedded == Some(Processor::Avr) { 4 } else { 8 }
    }

    /// The most alignment that any type has of itself, on a processor that needs little.
    pub(crate) fn alignment_cap(&self) -> Option<u64> {
        match self.toolchain.embedded? {
            Processor::Avr => Some(1),
            Processor::Msp430 => Some(2),
            _ => None,
        }
    }

    /// The dialect without the macros that flags define, whose effects show in the tokens.
    pub(crate) fn without_macros(&self) -> Dialect {
        let mut dialect = self.clone();
        dialect.toolchain.macros.clear();
        dialect
    }

    /// Why no function can be verified under these flags, if that is so.
    pub fn refusal(&self) -> Option<String> {
        let of_target = |target| {
            format!(
                "the target `{target}` is not supported; \
                 to verify as for x86 Linux, add the flag `--target=x86_64-linux-gnu`"
            )
        };
        let of_flag = |flag: &String| match flag.strip_prefix('@') {
            Some(file) => format!("the flags in `{file}` could not be read"),
            None => format!("the compiler flag `{flag}` is not supported"),
        };
        let target = self.unsupported_target.as_ref().map(of_target);
        let of_order = || self.is_big_endian.then(|| "a big-endian target is not supported".into());
        target.or_else(of_order).or_else(|| self.unsupported_flags.first().map(of_flag))
    }

    /// Whether `-std` asks for ISO C, without GNU's extensions.
    pub(crate) fn is_strict(&self) -> bool {
        self.toolchain.is_strict
    }

    /// The encoding of a literal, where `L` stands for whatever `wchar_t` holds.
    pub(crate) fn encoding(&self, spelling: &str) -> Encoding {
        match literal::encoding(spelling) {
            Encoding::Wide if self.has_short_wchar => Encoding::Utf16,
            Encoding::Wide if self.is_gcc_for(Processor::Xtensa) => Encoding::Utf16,
            Encoding::Wide if self.has_unsigned_wchar => Encoding::Utf32,
            other => other,
        }
    }
}
