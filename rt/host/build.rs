//! Compiles the sources under `trine/` to IR.

fn main() -> uncol_embed::Outcome {
    uncol_embed::compile(&["trine"], "host.bin")
}
