//! Shrinks a program for as long as it keeps its fault.

use anyhow::Result;

use crate::subject::{Case, Subject};

/// The simplest form of `program` that still `fails`, as far as so many `attempts` find.
pub fn shrink<S: Subject>(
    mut program: S,
    mut attempts: usize,
    mut fails: impl FnMut(&Case) -> Result<bool>,
) -> Result<S> {
    let mut source = program.case().map(|case| case.source);
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        let mut number = 0;
        while let Some(simpler) = program.simplified(number).filter(|_| attempts > 0) {
            // A step that leaves the source as it is needs no trial.
            let is_kept = match simpler.case() {
                Some(case) if Some(&case.source) == source.as_ref() => true,
                Some(case) => {
                    attempts -= 1;
                    let still_fails = fails(&case)?;
                    source = if still_fails { Some(case.source) } else { source };
                    still_fails
                }
                None => false,
            };
            if is_kept {
                (program, has_shrunk) = (simpler, true);
            } else {
                number += 1;
            }
        }
    }
    Ok(program)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::functional::{self, Dialect};
    use crate::subject::Expectation;
    use crate::trine;

    /// The shrunk source of the first program whose run must write `word`.
    fn smallest_that_writes<S: Subject>(generate: fn(u64) -> S, word: &str) -> String {
        let writes = |case: &Case| matches!(&case.expectation, Expectation::Exact { output, .. } if output.contains(word));
        let mut programs = (0..).map(generate);
        let program = programs.find(|program| writes(&program.case().unwrap())).unwrap();
        shrink(program, usize::MAX, |case| Ok(writes(case))).unwrap().case().unwrap().source
    }

    #[test]
    fn a_trine_program_shrinks_to_a_few_lines() {
        let source = smallest_that_writes(trine::Program::generate, "List(");
        assert!(source.lines().count() <= 16, "{source}");
    }

    #[test]
    fn a_miniml_program_shrinks_to_one_item() {
        let generate = |seed| functional::Program::generate(Dialect::MiniMl, seed);
        let source = crate::with_large_stack(|| smallest_that_writes(generate, "true"));
        assert!(source.ends_with("true ;;\n") && source.lines().count() == 1, "{source}");
    }
}
