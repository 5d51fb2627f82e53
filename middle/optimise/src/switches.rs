//! The passes that can be left out one at a time, to measure what each buys.

use uncol_ir::Module;

/// The name of each such pass, and what it does. [`Module::skipped_pass`] takes a name.
pub const PASSES: &[(&str, &str)] = &[
    ("inline", "replaces calls by the callee's code"),
    ("tail_loops", "makes loops of a function's tail calls of itself"),
    ("memory", "removes loads and stores whose outcome is known"),
    ("split", "turns objects that stay in their function into values"),
    ("thread", "leads jumps past tests of constants"),
    ("ranges", "removes checks and tests that the ranges of values settle"),
    ("contents", "finds the range of all that a field or a type of list ever holds"),
    ("entry_checks", "moves a recursive function's first checks to its callers"),
    ("globals", "drops globals that are only read or only written"),
    ("parameters", "drops parameters that are unused or constant"),
    ("version", "gives a loop a copy without the checks that a test before it settles"),
    ("unroll", "inlines a small recursive function into itself"),
    ("base_case", "runs a recursive function's base case without a call"),
    ("rotate", "moves a loop's test to its bottom"),
    ("hoist", "moves invariant work out of loops"),
    ("peel", "copies the first turn of a loop"),
    ("finite", "merges the checks that doubles are finite"),
];

/// The passes that suit a unit of a prompt. They neither count on seeing all code, nor move a check
/// past a store, which the next unit could tell.
const FOR_UNITS: &[&str] =
    &["inline", "tail_loops", "split", "thread", "ranges", "parameters", "rotate"];

/// Whether `pass`, which has a row in [`PASSES`], is to work on `module`.
pub(crate) fn runs(module: &Module, pass: &str) -> bool {
    debug_assert!(PASSES.iter().any(|&(name, _)| name == pass), "`{pass}` is not in PASSES");
    module.skipped_pass.as_deref() != Some(pass)
        && (module.unit.is_none() || FOR_UNITS.contains(&pass))
}

#[cfg(test)]
mod tests {
    /// Those that every level needs, and the folder of `rotate`, `hoist` and `peel`.
    const WITHOUT_SWITCH: &[&str] = &["no_return", "prune", "loops"];

    #[test]
    fn every_pass_has_a_switch() {
        let lists = [include_str!("passes/mod.rs"), include_str!("passes/loops/mod.rs")];
        let lines = lists.into_iter().flat_map(str::lines);
        let modules = lines.filter_map(|line| {
            line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';')
        });
        let modules: Vec<&str> = modules.filter(|name| !WITHOUT_SWITCH.contains(name)).collect();
        assert!(modules.contains(&"peel"));
        for module in modules {
            let is_listed = super::PASSES.iter().any(|&(name, _)| name == module);
            assert!(is_listed, "give `{module}` a row in PASSES, and guard it with `runs`");
        }
    }
}
