//! Compiles the sources under `trine/` to IR.

fn main() -> uncol_embed::Outcome {
    uncol_embed::compile_with_archive(&["trine"], "runtime.ir", "runtime.archive")
}
