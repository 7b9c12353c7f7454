//! What the compiler answers to `__has_attribute`, `__has_builtin` and their kin.

use super::toolchain::{Compiler, Family, Toolchain};

/// The version from which a compiler has something that it never has.
const NEVER: u32 = u32::MAX;

/// Names, with the first versions of GCC and of Clang that have them.
type Table = [(u32, u32, &'static str)];

const ATTRIBUTES: &Table = &[
    (
        0,
        0,
        "alias aligned alloc_align alloc_size always_inline artificial assume_aligned cleanup cold \
         common const constructor deprecated destructor flatten format format_arg gnu_inline hot \
         ifunc leaf malloc may_alias mode no_instrument_function no_sanitize_address \
         no_sanitize_thread nocommon noinline nonnull noreturn nothrow packed pure returns_nonnull \
         returns_twice section sentinel target tls_model transparent_union unused used vector_size \
         visibility warn_unused_result weak weakref",
    ),
    (0, 14, "error warning"),
    (0, NEVER, "externally_visible no_sanitize_undefined noclone optimize"),
    (5, NEVER, "designated_init"),
    (6, 14, "target_clones"),
    (7, 0, "fallthrough"),
    (8, 0, "no_sanitize"),
    (8, 21, "nonstring"),
    (8, NEVER, "noipa"),
    (9, NEVER, "copy"),
    (10, NEVER, "access symver"),
    (11, 7, "no_stack_protector"),
    (11, 13, "retain"),
    (12, 0, "unavailable"),
    (15, 13, "musttail"),
    (15, 18, "counted_by"),
    (
        NEVER,
        0,
        "address_space analyzer_noreturn annotate availability diagnose_if enable_if \
         ext_vector_type no_sanitize_memory nodebug noescape optnone overloadable pass_object_size",
    ),
];

const BUILT_INS: &Table = &[
    (
        0,
        0,
        "abort abs add_overflow alloca assume_aligned bswap16 bswap32 bswap64 choose_expr clrsb clz \
         clzl clzll constant_p ctz ctzl ctzll expect fabs ffs ffsl ffsll frame_address huge_val inf \
         inff isfinite isinf isnan memchr memcmp memcpy memmove memset mul_overflow nan nanf \
         object_size offsetof parity parityl parityll popcount popcountl popcountll prefetch \
         return_address sadd_overflow saddl_overflow saddll_overflow smul_overflow smull_overflow \
         smulll_overflow sqrt ssub_overflow ssubl_overflow ssubll_overflow strchr strcmp strcpy \
         strlen strncmp sub_overflow trap types_compatible_p uadd_overflow uaddl_overflow \
         uaddll_overflow umul_overflow umull_overflow umulll_overflow unreachable usub_overflow \
         usubl_overflow usubll_overflow va_copy va_end va_start",
    ),
    (7, NEVER, "add_overflow_p mul_overflow_p sub_overflow_p"),
    (9, 11, "expect_with_probability"),
    (11, NEVER, "bswap128"),
    (12, 9, "dynamic_object_size"),
    (14, 0, "addc addcl addcll subc subcl subcll"),
    (14, 19, "clzg ctzg popcountg"),
    (NEVER, 0, "assume bitreverse8 bitreverse16 bitreverse32 bitreverse64 debugtrap unpredictable"),
    (NEVER, 8, "rotateleft32 rotateleft64 rotateright32 rotateright64"),
];

/// What `__has_extension` knows, and `__has_feature` from C11 on.
const C11_FEATURES: [&str; 6] = [
    "c_alignas",
    "c_alignof",
    "c_atomic",
    "c_generic_selections",
    "c_static_assert",
    "c_thread_local",
];

/// The attributes of C23, each with the value that `__has_c_attribute` gives it.
const STANDARD_ATTRIBUTES: [(&str, u32); 4] = [
    ("deprecated", 201904),
    ("fallthrough", 201904),
    ("maybe_unused", 201904),
    ("nodiscard", 202003),
];

const OPERATORS: &Table = &[
    (0, 0, "__has_include __has_include_next"),
    (5, 0, "__has_attribute"),
    (5, NEVER, "__has_cpp_attribute"),
    (10, 0, "__has_builtin"),
    (11, 0, "__has_c_attribute"),
    (14, 0, "__has_feature __has_extension"),
    (NEVER, 0, "__has_warning __has_declspec_attribute __is_identifier __building_module"),
];

/// What an operator gives.
#[derive(Clone, Copy)]
pub enum Answer {
    Known(u32),
    /// The compiler may give another value.
    Assumed(u32),
}

/// The operators that this compiler has.
pub fn operators(compiler: Compiler) -> impl Iterator<Item = &'static str> {
    let rows = OPERATORS.iter().filter(move |(gcc, clang, _)| compiler.is_at_least(*gcc, *clang));
    rows.flat_map(|(.., names)| names.split_whitespace())
}

fn look_up(table: &Table, name: &str, compiler: Compiler) -> Answer {
    match table.iter().find(|(.., names)| names.split_whitespace().any(|each| each == name)) {
        Some(&(gcc, clang, _)) => Answer::Known(compiler.is_at_least(gcc, clang).into()),
        None => Answer::Assumed(0),
    }
}

/// `standard` is the value of `__STDC_VERSION__`.
pub fn answer(
    operator: &str,
    operand: &str,
    compiler: Compiler,
    toolchain: &Toolchain,
    standard: u32,
) -> Answer {
    let name = operand.trim_matches('_');
    let of_c23 = STANDARD_ATTRIBUTES.iter().find(|(each, _)| *each == name).map(|(_, date)| *date);
    let is_gcc = compiler.family == Family::Gcc;
    match (operator, of_c23) {
        ("__has_attribute", Some(date)) if is_gcc && compiler.version >= 11 => Answer::Known(date),
        ("__has_attribute", _) => match look_up(ATTRIBUTES, name, compiler) {
            // These state lengths, so code that tests for them should write them.
            Answer::Known(0) if matches!(name, "counted_by" | "access") => Answer::Assumed(1),
            answer => answer,
        },
        ("__has_c_attribute", Some(date)) if is_gcc || standard > 201710 => Answer::Known(date),
        ("__has_builtin", _) => match operand.strip_prefix("__builtin_") {
            Some(name) => look_up(BUILT_INS, name, compiler),
            None => Answer::Assumed(0),
        },
        ("__has_feature" | "__has_extension", _) => {
            if let Some(sanitizer) = name.strip_suffix("_sanitizer") {
                let flag = sanitizer.trim_end_matches("_behavior");
                Answer::Known(toolchain.sanitizers.contains(flag).into())
            } else if C11_FEATURES.contains(&name) {
                Answer::Known((operator == "__has_extension" || standard >= 201112).into())
            } else if name.starts_with("cxx_") || name.starts_with("objc_") || name == "modules" {
                Answer::Known(0)
            } else {
                Answer::Assumed(0)
            }
        }
        // A warning changes no meaning, and code asks only in order to silence one.
        ("__has_warning", _) => Answer::Known(1),
        ("__has_declspec_attribute" | "__building_module", _) => Answer::Known(0),
        ("__is_identifier", _) => Answer::Assumed(1),
        _ => Answer::Assumed(0),
    }
}
