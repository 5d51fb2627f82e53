//! Random TRINE programs.

mod evaluate;
mod generate;
mod print;
mod repair;
mod simplify;
mod tree;

pub use self::tree::Program;
use crate::dice::Dice;
use crate::subject::{Case, Subject};

impl Program {
    /// The well-typed, terminating program of this seed.
    pub fn generate(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        loop {
            let draft = generate::program(&mut dice);
            if let Some(program) = repair::repair(draft, &mut dice) {
                return program;
            }
        }
    }
}

impl Subject for Program {
    fn case(&self) -> Option<Case> {
        let mut program = self.clone();
        let source = print::print_and_number(&mut program);
        let expectation = evaluate::run(&program).expectation()?;
        Some(Case { extension: "tri", source, expectation })
    }

    fn simplified(&self, number: usize) -> Option<Self> {
        simplify::simplified(self, number)
    }
}
