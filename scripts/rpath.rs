//! The build script of both crates: lets a binary find Z3 with no environment variables set.

pub fn main() {
    println!("cargo:rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    let apple = std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    let origin = if apple { "@loader_path" } else { "$ORIGIN" };
    // An installed binary has Z3 in `lib/squeeze`; one under `target/` has it where it was linked.
    println!("cargo:rustc-link-arg=-Wl,-rpath,{origin}/../lib/squeeze");
    if let Ok(folder) = std::env::var("Z3_LIBRARY_PATH_OVERRIDE") {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
