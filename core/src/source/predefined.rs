//! The macros that the compiler defines by itself, worked out without running it.
//!
//! Those that are the same for every target are in `headers/compiler/__predefined.h`.

use std::fmt::{Display, Write};

use super::literal::Encoding;
use super::toolchain::{Compiler, Family, Processor, System, Toolchain};
use super::{Dialect, Options, extensions};

/// The starts of the names that a compiler may predefine and that are left out here.
const LEFT_OUT: [&str; 37] = [
    "__ASSOCIATIVE_MATH__",
    "__ATOMIC_HLE_",
    "__BITINT_",
    "__CET__",
    "__CLANG_ATOMIC_",
    "__CONSTANT_CFSTRINGS__",
    "__DEC",
    "__FLOAT128__",
    "__FLT128_",
    "__FLT16_",
    "__FLT32",
    "__FLT64",
    "__FP_FAST_",
    "__FXSR__",
    "__GCC_",
    "__GNUC_EXECUTION_",
    "__GNUC_WIDE_",
    "__GXX_",
    "__HAVE_SPECULATION_",
    "__LAHF_",
    "__MMX_WITH_",
    "__NO_MATH_INLINES",
    "__NO_SIGNED_ZEROS__",
    "__NO_TRAPPING_MATH__",
    "__OBJC_BOOL_",
    "__OPENCL_MEMORY_",
    "__RECIPROCAL_MATH__",
    "__SEG_",
    "__SIZEOF_FLOAT80__",
    "__SSP",
    "__clang_literal_",
    "__clang_wide_",
    "__code_model_",
    "__k8",
    "__pentiumpro",
    "__seg_",
    "__tune_",
];

/// The starts of the names of other compilers, languages and systems, which no header defines.
const FOREIGN: [&str; 23] = [
    "__cplusplus",
    "__OBJC__",
    "__ASSEMBLER__",
    "_WIN32",
    "_WIN64",
    "_MSC_",
    "_M_",
    "__MINGW",
    "__CYGWIN__",
    "__APPLE__",
    "__BORLANDC__",
    "__WATCOMC__",
    "__INTEL_COMPILER",
    "__TINYC__",
    "__EMSCRIPTEN__",
    "__FRAMAC__",
    "__clang__",
    "__STRICT_ANSI__",
    "__OPTIMIZE",
    "__i386",
    "__x86_64",
    "__arm__",
    "__aarch64__",
];

/// Whether a name that is not defined here is surely not defined in the build either.
pub fn is_foreign(name: &str) -> bool {
    FOREIGN.iter().any(|start| name.starts_with(start))
}

/// Whether the compiler may predefine a name that is not defined here.
pub fn may_be_left_out(name: &str, options: &Options) -> bool {
    let toolchain = &options.dialect.toolchain;
    let is_well_known = toolchain.processor(options.data_model).is_x86()
        && matches!(toolchain.system(), System::Gnu | System::Musl)
        && !toolchain.has_unknown_features;
    let is_reserved =
        name.starts_with("__") || name.starts_with("_MIPS") && toolchain.embedded.is_some();
    is_reserved && !is_well_known || LEFT_OUT.iter().any(|start| name.starts_with(start))
}

/// The value of `__STDC_VERSION__`; zero if it is not defined.
pub fn standard(dialect: &Dialect, compiler: Compiler) -> u32 {
    match dialect.standard {
        Some(202311) if !compiler.is_at_least(14, 18) => 202000,
        Some(version) => version,
        None if compiler.is_at_least(15, u32::MAX) => 202311,
        None if compiler.is_at_least(8, 11) => 201710,
        None => 201112,
    }
}

/// Whether `true`, `alignas` and their kin are keywords.
pub fn has_c23_keywords(dialect: &Dialect, compiler: Compiler) -> bool {
    standard(dialect, compiler) > 201710 && compiler.is_at_least(13, 15)
}

/// The `#define`s that come before all else.
pub fn directives(options: &Options, compiler: Compiler) -> String {
    let toolchain = &options.dialect.toolchain;
    let mut macros = Macros {
        text: String::with_capacity(1 << 14),
        dialect: &options.dialect,
        toolchain,
        compiler,
        processor: toolchain.processor(options.data_model),
        pointer_bits: options.dialect.pointer_bits(options.data_model).into(),
        long_bits: options.dialect.long_bits(options.data_model).into(),
    };
    macros.compiler();
    macros.language();
    macros.system();
    macros.processor();
    macros.data_model();
    macros.integers();
    macros.floats();
    macros.text += "#include <__predefined.h>\n";
    macros.flags();
    macros.text
}

/// The macro by which a vendor's headers know the chip that `-mmcu` names.
fn device_macro(device: &str) -> Option<String> {
    let capitals = device.to_uppercase();
    let is_word = device.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if device.starts_with("msp430") && device.len() > "msp430x".len() && is_word {
        return Some(format!("__{capitals}__"));
    }
    let series = ["xmega", "mega", "tiny"].into_iter().find(|series| device.contains(series));
    let name = series.map_or(capitals.clone(), |it| capitals.replacen(&it.to_uppercase(), it, 1));
    // A name such as `avr5` is a family of cores, and `avr128da28` is a chip.
    let is_chip = device.starts_with("at")
        || device.starts_with("avr") && series.is_none() && device.len() > 6;
    (is_chip && is_word).then(|| format!("__AVR_{name}__"))
}

/// An integer type, as the macros spell it.
#[derive(Clone, Copy)]
struct Integer {
    name: &'static str,
    bits: u32,
    is_signed: bool,
    /// It is narrower than `int`.
    is_promoted: bool,
}

impl Integer {
    fn unsigned(self) -> Integer {
        Integer { is_signed: false, ..self }
    }

    fn spelling(self) -> String {
        match (self.is_signed, self.name) {
            (false, name) => format!("unsigned {name}"),
            (true, "char") => "signed char".into(),
            (true, name) => name.into(),
        }
    }

    /// The suffix of a literal of the promoted type.
    fn suffix(self) -> String {
        let sign = if self.is_signed || self.is_promoted { "" } else { "U" };
        format!("{sign}{}", "L".repeat(self.name.matches("long").count()))
    }

    /// What `printf` wants before the conversion.
    fn modifier(self) -> &'static str {
        match self.name {
            "char" => "hh",
            "short" => "h",
            "long" => "l",
            "long long" => "ll",
            _ => "",
        }
    }

    fn max(self) -> String {
        let value = u64::MAX >> (64 - self.bits + u32::from(self.is_signed));
        format!("{value}{}", self.suffix())
    }
}

struct Macros<'a> {
    text: String,
    dialect: &'a Dialect,
    toolchain: &'a Toolchain,
    compiler: Compiler,
    processor: Processor,
    pointer_bits: u32,
    long_bits: u32,
}

impl Macros<'_> {
    fn define(&mut self, name: impl Display, value: impl Display) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "#define {name} {value}");
    }

    /// Defines each of these words as 1.
    fn set(&mut self, names: &str) {
        names.split_whitespace().for_each(|name| self.define(name, 1));
    }

    fn is_clang(&self) -> bool {
        self.compiler.family == Family::Clang
    }

    fn compiler(&mut self) {
        let version = self.compiler.version;
        if self.is_clang() {
            self.set("__clang__ __llvm__ __LITTLE_ENDIAN__ __GNUC_PATCHLEVEL__");
            self.define("__clang_major__", version);
            self.define("__clang_minor__", 0);
            self.define("__clang_patchlevel__", 0);
            self.define("__clang_version__", format_args!("\"{version}.0.0\""));
            self.define("__VERSION__", format_args!("\"Clang {version}.0.0\""));
        } else {
            self.define("__GNUC_PATCHLEVEL__", 0);
            self.define("__VERSION__", format_args!("\"{version}.2.0\""));
            self.define("__FLOAT_WORD_ORDER__", "__ORDER_LITTLE_ENDIAN__");
        }
        self.define("__GNUC__", if self.is_clang() { 4 } else { version });
        self.define("__GNUC_MINOR__", 2);
    }

    fn language(&mut self) {
        let standard = standard(self.dialect, self.compiler);
        if standard != 0 {
            self.define("__STDC_VERSION__", format_args!("{standard}L"));
        }
        self.set(if standard < 199901 { "__GNUC_GNU_INLINE__" } else { "__GNUC_STDC_INLINE__" });
        let is_gnu99 = standard >= 199901 && !self.toolchain.is_strict;
        if standard >= 201112 || is_gnu99 || self.is_clang() {
            self.set("__STDC_UTF_16__ __STDC_UTF_32__");
        }
        self.define("__STDC_HOSTED__", u8::from(!self.toolchain.is_freestanding));
        if self.toolchain.is_strict {
            self.set("__STRICT_ANSI__");
        }
        if self.dialect.has_openmp {
            self.define("_OPENMP", if self.is_clang() { 201811 } else { 201511 });
        }
        if has_c23_keywords(self.dialect, self.compiler) {
            self.define("alignas", "_Alignas");
            self.define("alignof", "_Alignof");
            self.define("thread_local", "_Thread_local");
        }
    }

    /// Defines `__name` and `__name__`, and the bare name where ISO C does not forbid it.
    fn set_in_all_forms(&mut self, name: &str) {
        self.set(&format!("__{name} __{name}__"));
        if !self.toolchain.is_strict {
            self.set(name);
        }
    }

    fn system(&mut self) {
        let system = self.toolchain.system();
        let is_apple = system == System::Apple;
        self.set(if is_apple { "__APPLE__ __MACH__" } else { "__ELF__" });
        self.define("__USER_LABEL_PREFIX__", if is_apple { "_" } else { "" });
        let level = if self.processor == Processor::Mips { 1 } else { 2 };
        if system != System::Other {
            ["__PIC__", "__pic__"].iter().for_each(|name| self.define(name, level));
        }
        match system {
            System::Gnu | System::Musl => self.set("__gnu_linux__"),
            System::Android => self.set("__ANDROID__"),
            System::Apple | System::Other => return,
        }
        ["__PIE__", "__pie__"].iter().for_each(|name| self.define(name, level));
        self.set_in_all_forms("linux");
        self.set_in_all_forms("unix");
    }

    fn processor(&mut self) {
        let target = self.toolchain.target.as_deref().unwrap_or_default();
        let mut alignment = 16;
        match self.processor {
            Processor::I386 | Processor::X86_64 => return self.x86(),
            Processor::Arm => {
                self.set("__arm__ __ARMEL__ __ARM_EABI__ __ARM_32BIT_STATE");
                self.set(if target.ends_with("hf") { "__ARM_PCS_VFP" } else { "__ARM_PCS" });
                alignment = 8;
            }
            Processor::Arm64 => {
                self.set("__aarch64__ __AARCH64EL__ __ARM_64BIT_STATE __ARM_NEON");
                self.define("__ARM_ARCH", 8);
                if self.toolchain.system() == System::Apple {
                    self.set("__arm64 __arm64__");
                    alignment = 8;
                }
            }
            Processor::Mips => {
                self.set("_mips __mips__ __MIPSEL __MIPSEL__ _MIPSEL _ABIO32");
                self.define("_MIPS_SIM", "_ABIO32");
                ["INT", "LONG", "PTR"]
                    .iter()
                    .for_each(|it| self.define(format!("_MIPS_SZ{it}"), 32));
                if !self.toolchain.is_strict {
                    self.set("mips MIPSEL");
                }
                alignment = 8;
            }
            Processor::Xtensa => self.set("__xtensa__ __XTENSA__ __XTENSA_EL__"),
            Processor::Avr => {
                self.set_in_all_forms("AVR");
                alignment = 1;
            }
            Processor::Msp430 => {
                self.set(if self.is_clang() { "__MSP430__ MSP430" } else { "__MSP430__" });
                alignment = 2;
            }
            Processor::RiscV => {
                self.set("__riscv");
                self.define("__riscv_xlen", self.pointer_bits);
                if self.toolchain.system() != System::Other {
                    self.set("__riscv_float_abi_double");
                    self.define("__riscv_flen", 64);
                }
            }
        }
        if let Some(name) = self.toolchain.device.as_deref().and_then(device_macro) {
            self.set(&name);
        }
        self.define("__BIGGEST_ALIGNMENT__", alignment);
        self.define("__FLT_EVAL_METHOD__", 0);
    }

    fn x86(&mut self) {
        let is_wide = self.processor == Processor::X86_64;
        if is_wide {
            self.set("__x86_64 __x86_64__ __amd64 __amd64__");
        } else {
            self.set_in_all_forms("i386");
            self.set("__i686 __i686__");
        }
        let flags = self.toolchain.extensions.iter().map(String::as_str);
        let mut names = extensions::macros(is_wide.then_some("sse2").into_iter().chain(flags));
        // Only Clang has AVX-512 bring these along.
        if self.is_clang() && names.iter().any(|name| name == "__AVX512F__") {
            names.extend(["__FMA__".into(), "__F16C__".into()]);
        }
        let has = |name: &str| names.iter().any(|each| each == name);
        names.iter().for_each(|name| self.define(name, 1));
        let has_sse_math = has("__SSE2__") && (is_wide || self.is_clang());
        if has_sse_math {
            self.set("__SSE_MATH__ __SSE2_MATH__");
        }
        self.define("__FLT_EVAL_METHOD__", if has_sse_math { 0 } else { 2 });
        let doublings = u8::from(has("__AVX__")) + u8::from(has("__AVX512F__"));
        self.define("__BIGGEST_ALIGNMENT__", if self.is_clang() { 16 } else { 16 << doublings });
        self.define("__SIZEOF_FLOAT128__", 16);
    }

    fn data_model(&mut self) {
        match self.pointer_bits {
            64 => self.set("__LP64__ _LP64"),
            32 => self.set("__ILP32__ _ILP32"),
            _ => {}
        }
        if self.pointer_bits == 64 || self.processor == Processor::X86_64 {
            self.define("__SIZEOF_INT128__", 16);
        }
        for name in ["POINTER", "SIZE_T", "PTRDIFF_T"] {
            self.define(format_args!("__SIZEOF_{name}__"), self.pointer_bits / 8);
        }
        self.define("__SIZEOF_LONG__", self.long_bits / 8);
        self.define("__SIZEOF_INT__", self.dialect.int_bits() / 8);
        self.define("__SIZEOF_WINT_T__", self.dialect.int_bits() / 8);
        if self.is_clang() {
            self.define("__POINTER_WIDTH__", self.pointer_bits);
        }
        if self.dialect.has_unsigned_char {
            self.set("__CHAR_UNSIGNED__");
        }
    }

    fn integers(&mut self) {
        let int_bits = u32::from(self.dialect.int_bits());
        let signed =
            |name, bits| Integer { name, bits, is_signed: true, is_promoted: bits < int_bits };
        let (char, short, int) = (signed("char", 8), signed("short", 16), signed("int", int_bits));
        let (long, long_long) = (signed("long", self.long_bits), signed("long long", 64));
        let is_clang = self.is_clang();
        let has_short_int16 = int_bits > 16 || is_clang && self.processor == Processor::Msp430;
        let int16 = if has_short_int16 { short } else { int };
        let int32 = if int_bits == 32 { int } else { long };
        let (word, widest) = if long.bits == 64 { (long, long) } else { (int, long_long) };
        let int64 = if self.toolchain.system() == System::Apple { long_long } else { widest };

        let basic = [("SCHAR", char), ("SHRT", short), ("INT", int), ("LONG", long)];
        for (name, ty) in basic.into_iter().chain([("LONG_LONG", long_long)]) {
            self.define(format_args!("__{name}_MAX__"), ty.max());
            self.define(format_args!("__{name}_WIDTH__"), ty.bits);
        }
        for exact in [char, int16, int32, int64] {
            let bits = exact.bits;
            let is_bare =
                self.toolchain.system() == System::Other && self.processor != Processor::Avr;
            let fast = match bits {
                8 | 16 | 32 if is_bare && !is_clang && bits <= int_bits => int,
                16 | 32 if !is_clang && bits <= word.bits => word,
                _ => exact,
            };
            self.literal_maker(&format!("INT{bits}"), exact);
            self.literal_maker(&format!("UINT{bits}"), exact.unsigned());
            self.integer_pair(&format!("INT{bits}"), exact);
            self.integer_pair(&format!("INT_LEAST{bits}"), exact);
            self.integer_pair(&format!("INT_FAST{bits}"), fast);
        }
        self.literal_maker("INTMAX", widest);
        self.literal_maker("UINTMAX", widest.unsigned());
        self.integer_pair("INTMAX", widest);
        let is_long = is_clang && self.processor == Processor::Mips;
        self.integer_pair("INTPTR", if is_long { long } else { word });
        self.integer("PTRDIFF", word);
        self.integer("SIZE", word.unsigned());
        let wide = match self.dialect.encoding("L''") {
            Encoding::Utf16 => short.unsigned(),
            Encoding::Utf32 => int32.unsigned(),
            _ if self.dialect.signed_wchar_bits() == 32 => int32,
            _ => int,
        };
        self.define("__CHAR16_TYPE__", int16.unsigned().spelling());
        // Clang's is too narrow on this processor.
        let char32 = if is_clang && self.processor == Processor::Msp430 { int } else { int32 };
        self.define("__CHAR32_TYPE__", char32.unsigned().spelling());
        self.define("__SIZEOF_WCHAR_T__", wide.bits / 8);
        let is_linux = !matches!(self.toolchain.system(), System::Apple | System::Other);
        let wide_int = if self.is_clang() && !is_linux { int } else { int.unsigned() };
        let atomic = match self.processor {
            Processor::Avr => char,
            Processor::Msp430 if is_clang => long,
            _ => int,
        };
        for (name, ty) in [("WCHAR", wide), ("WINT", wide_int), ("SIG_ATOMIC", atomic)] {
            self.integer(name, ty);
            let least = if ty.is_signed {
                format!("(-{} - 1)", ty.max())
            } else {
                format!("0{}", ty.suffix())
            };
            self.define(format_args!("__{name}_MIN__"), least);
            if self.is_clang() && !ty.is_signed {
                self.define(format_args!("__{name}_UNSIGNED__"), 1);
            }
        }
    }

    fn integer_pair(&mut self, name: &str, ty: Integer) {
        self.integer(name, ty);
        self.integer(&format!("U{name}"), ty.unsigned());
    }

    fn integer(&mut self, name: &str, ty: Integer) {
        self.define(format_args!("__{name}_TYPE__"), ty.spelling());
        self.define(format_args!("__{name}_MAX__"), ty.max());
        self.define(format_args!("__{name}_WIDTH__"), ty.bits);
        if self.is_clang() {
            for letter in if ty.is_signed { "di" } else { "ouxX" }.chars() {
                let format = format_args!("\"{}{letter}\"", ty.modifier());
                self.define(format_args!("__{name}_FMT{letter}__"), format);
            }
        }
    }

    fn literal_maker(&mut self, name: &str, ty: Integer) {
        let suffix = ty.suffix();
        let paste = if suffix.is_empty() { "" } else { " ## " };
        self.define(format_args!("__{name}_C(c)"), format_args!("c{paste}{suffix}"));
        if self.is_clang() {
            self.define(format_args!("__{name}_C_SUFFIX__"), suffix);
        }
    }

    fn floats(&mut self) {
        let is_apple = self.toolchain.system() == System::Apple;
        let (bytes, digits) = match self.processor {
            Processor::I386 => (12, 64),
            Processor::X86_64 => (16, 64),
            Processor::Avr => (4, 24),
            Processor::Arm | Processor::Mips | Processor::Xtensa | Processor::Msp430 => (8, 53),
            Processor::Arm64 if is_apple => (8, 53),
            Processor::Arm64 | Processor::RiscV => (16, 113),
        };
        self.define("__SIZEOF_LONG_DOUBLE__", bytes);
        self.float("FLT", "F", 24, 128);
        let exponent = |digits| match digits {
            24 => 128,
            53 => 1024,
            _ => 16384,
        };
        self.define("__SIZEOF_DOUBLE__", self.dialect.double_bytes());
        self.float("DBL", "", digits.min(53), exponent(digits.min(53)));
        self.float("LDBL", "L", digits, exponent(digits));
    }

    /// A binary type with this many digits, whose values are less than 2 to `exponent`.
    fn float(&mut self, name: &str, suffix: &str, digits: i32, exponent: i32) {
        let decimal = |power: i32| (f64::from(power) * std::f64::consts::LOG10_2) as i32;
        let least = 2 - exponent;
        let all_ones = (1u128 << digits) - 1;
        let largest = format!("0x{all_ones:x}p{}{suffix}", exponent - digits);
        let values = [
            ("MANT_DIG", digits.to_string()),
            ("DIG", decimal(digits - 1).to_string()),
            ("DECIMAL_DIG", (decimal(digits) + 2).to_string()),
            ("MAX_EXP", exponent.to_string()),
            ("MIN_EXP", format!("({})", least + 1)),
            ("MAX_10_EXP", decimal(exponent).to_string()),
            ("MIN_10_EXP", format!("({})", decimal(least))),
            ("MAX", largest.clone()),
            ("NORM_MAX", largest),
            ("MIN", format!("0x1p{least}{suffix}")),
            ("DENORM_MIN", format!("0x1p{}{suffix}", least + 1 - digits)),
            ("EPSILON", format!("0x1p{}{suffix}", 1 - digits)),
            ("IS_IEC_60559", "2".into()),
        ];
        for (property, value) in values {
            self.define(format_args!("__{name}_{property}__"), value);
        }
        for property in ["DENORM", "INFINITY", "QUIET_NAN"] {
            self.define(format_args!("__{name}_HAS_{property}__"), 1);
        }
    }

    fn flags(&mut self) {
        for (name, value) in &self.toolchain.macros {
            match value {
                Some(value) => self.define(name, value),
                None => self.text += &format!("#undef {name}\n"),
            }
        }
        for sanitizer in ["address", "thread"] {
            if self.toolchain.sanitizers.contains(sanitizer) && !self.is_clang() {
                self.define(format_args!("__SANITIZE_{}__", sanitizer.to_uppercase()), 1);
            }
        }
    }
}
