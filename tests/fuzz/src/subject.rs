//! What the hunt needs of a random program, in any language.

/// A program as a tree.
pub trait Subject: Clone {
    /// Its source and what that must do, or `None` if the evaluator cannot tell.
    fn case(&self) -> Option<Case>;

    /// The program after its simplification of this `number`, or `None` past the last one.
    /// The boldest come first. The result need not be a valid program.
    fn simplified(&self, number: usize) -> Option<Self>;
}

/// A program to run.
#[derive(Clone, Debug)]
pub struct Case {
    pub extension: &'static str,
    pub source: String,
    pub expectation: Expectation,
}

/// What the language's definition says about a run.
#[derive(Clone, Debug, PartialEq)]
pub enum Expectation {
    /// Everything.
    Exact { output: String, ending: Ending },
    /// Processes print these characters in some order and end normally, the same way everywhere.
    Interleaved { output: String },
    /// The run depends on chance or on the last digit of a function, but is the same everywhere.
    Agreement { fails: bool },
    /// A name outlives its variable, so anything may happen but a crash.
    Safety,
}

/// How a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Normal,
    /// With a run-time error, which is reported at this line.
    Error(usize),
    /// With a run-time error. A lazy language leaves open which of several comes first.
    SomeError,
}

/// Counts down the simplifications of a tree to the one that is wanted.
pub struct Countdown(pub usize);

impl Countdown {
    /// Passes over `count` simplifications, or tells which of them is the one.
    pub fn among(&mut self, count: usize) -> Option<usize> {
        if self.0 < count {
            return Some(self.0);
        }
        self.0 -= count;
        None
    }

    /// Passes over one simplification, or tells that it is the one.
    pub fn is_due(&mut self) -> bool {
        self.among(1).is_some()
    }
}
