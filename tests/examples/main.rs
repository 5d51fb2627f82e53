//! The examples that are tools, on good and bad input of many kinds.

mod bootstrap;
mod gpm;
mod het;
#[path = "../support/mod.rs"]
mod support;

use crate::support::{Outcome, ROOT, Scratch, UNCOL};

/// An example, compiled once.
struct Tool(Scratch);

impl Tool {
    fn new(source: &str) -> Self {
        let scratch = Scratch::new();
        let built =
            scratch.uncol(&["build", &format!("{ROOT}/examples/{source}"), "-o", "tool.ubc"]);
        assert_eq!(built.status, 0, "{}", built.errors);
        Self(scratch)
    }

    fn run(&self, input: &str) -> Outcome {
        self.0.run(UNCOL, &["run", "tool.ubc"], input.as_bytes())
    }

    fn output(&self, input: &str) -> String {
        let Outcome { status, output, errors } = self.run(input);
        assert_eq!(status, 0, "{input}\n{errors}");
        String::from_utf8(output).unwrap()
    }

    /// Checks that each input is refused at its last line, with these words.
    fn refuses(&self, cases: &[(&str, &str)]) {
        for (input, words) in cases {
            let Outcome { status, errors, .. } = self.run(input);
            let message = format!("line {} of the input: {words}", input.lines().count());
            let first = errors.lines().next().unwrap_or_default();
            assert!(status == 3 && first.contains(&message), "{input}\n{errors}");
        }
    }
}
