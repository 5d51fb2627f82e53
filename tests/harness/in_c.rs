//! The bytecode interpreter in `rt/c`, built once for all programs.

use std::sync::LazyLock;

use crate::support::{ROOT, Scratch};

/// The path of its command.
pub static UBC_RUN: LazyLock<&str> = LazyLock::new(|| {
    const PATH: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/ubc-run");
    let parts = ["load", "run", "primitives", "posix", "main"];
    let files = parts.map(|part| format!("{ROOT}/rt/c/{part}.c"));
    let mut arguments: Vec<&str> = files.iter().map(String::as_str).collect();
    arguments.extend(["-O1", "-lm", "-o", PATH]);
    let built = Scratch::new().run("gcc", &arguments, b"");
    assert_eq!(built.status, 0, "{}", built.errors);
    PATH
});
