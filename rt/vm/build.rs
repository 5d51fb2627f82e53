//! Decides whether the engine gets its thousands of handlers for pairs of idioms.
//!
//! They take half a minute to compile, so a development build does without, unless it is checked.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(pairs)");
    let is_release = std::env::var("PROFILE").is_ok_and(|profile| profile == "release");
    if is_release || cfg!(feature = "checked") {
        println!("cargo::rustc-cfg=pairs");
    }
}
