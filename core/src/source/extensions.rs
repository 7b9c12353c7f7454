//! The extensions of x86 that `-m` flags turn on, each of which has a macro.

use std::collections::BTreeSet;

/// Each extension or level, with those that it brings along.
const EXTENSIONS: [(&str, &[&str]); 29] = [
    ("mmx", &[]),
    ("sse", &["mmx"]),
    ("sse2", &["sse"]),
    ("sse3", &["sse2"]),
    ("ssse3", &["sse3"]),
    ("sse4.1", &["ssse3"]),
    ("sse4.2", &["sse4.1", "popcnt", "crc32"]),
    ("avx", &["sse4.2", "xsave"]),
    ("avx2", &["avx"]),
    ("avx512f", &["avx2"]),
    ("avx512bw", &["avx512f"]),
    ("avx512cd", &["avx512f"]),
    ("avx512dq", &["avx512f"]),
    ("avx512vl", &["avx512f"]),
    ("fma", &["avx"]),
    ("f16c", &["avx"]),
    ("aes", &["sse2"]),
    ("pclmul", &["sse2"]),
    ("bmi", &[]),
    ("bmi2", &[]),
    ("crc32", &[]),
    ("lzcnt", &[]),
    ("movbe", &[]),
    ("popcnt", &[]),
    ("xsave", &[]),
    ("arch=x86-64", &["sse2"]),
    ("arch=x86-64-v2", &["sse4.2"]),
    ("arch=x86-64-v3", &["avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe"]),
    ("arch=x86-64-v4", &["arch=x86-64-v3", "avx512bw", "avx512cd", "avx512dq", "avx512vl"]),
];

/// `flag` is what follows `-m`.
pub fn is_known(flag: &str) -> bool {
    !with_implied(flag.trim_start_matches("no-")).is_empty()
}

fn with_implied(extension: &str) -> BTreeSet<&'static str> {
    let Some((name, implied)) = EXTENSIONS.iter().find(|(name, _)| *name == extension) else {
        return BTreeSet::new();
    };
    implied.iter().flat_map(|each| with_implied(each)).chain([*name]).collect()
}

/// The macros of the extensions that are on after these flags.
pub fn macros<'f>(flags: impl Iterator<Item = &'f str>) -> Vec<String> {
    let mut enabled = BTreeSet::new();
    for flag in flags {
        match flag.strip_prefix("no-") {
            Some(removed) => enabled.retain(|each: &&str| !with_implied(each).contains(removed)),
            None => enabled.extend(with_implied(flag)),
        }
    }
    let extensions = enabled.into_iter().filter(|name| !name.starts_with("arch="));
    extensions.map(|name| format!("__{}__", name.to_uppercase().replace('.', "_"))).collect()
}
