//! Tests of the driver, and of the promises that need the whole toolchain.

mod build_systems;
mod compiler_limits;
mod cost;
mod exports;
mod includes;
mod inputs;
mod inspect;
mod inspect_page;
mod layering;
mod laziness;
mod library;
mod limits;
mod long_sources;
mod mishaps;
mod outputs;
mod promises;
mod sandbox;
mod saved_files;
mod statuses;
mod stored;
mod stress;
#[path = "../support/mod.rs"]
mod support;
mod traces;

use support::{Outcome, Scratch};

/// A scratch folder with these files.
fn folder(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    files.iter().for_each(|(name, text)| scratch.write(name, text));
    scratch
}

impl Scratch {
    /// Runs `uncol` with the words of `line`.
    fn command(&self, line: &str) -> Outcome {
        self.uncol(&line.split_whitespace().collect::<Vec<_>>())
    }

    /// Runs a script of the shell, in which `$0` is `uncol`.
    fn shell(&self, script: &str) -> Outcome {
        self.run("sh", &["-c", script, support::UNCOL], b"")
    }

    /// The names in a folder, in order.
    fn names(&self, folder: &str) -> Vec<String> {
        let entries = self.path(folder).read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }
}

impl Outcome {
    /// Asserts success, with this output and no errors.
    #[track_caller]
    fn prints(&self, output: &str) {
        let found = (self.status, &*String::from_utf8_lossy(&self.output), &*self.errors);
        assert_eq!(found, (0, output, ""));
    }

    /// Asserts that the program failed after this output, with this first line of errors.
    #[track_caller]
    fn fails(&self, output: &str, error: &str) {
        let found = (self.status, &self.output[..], self.errors.lines().next());
        assert_eq!(found, (3, output.as_bytes(), Some(error)));
    }

    /// Asserts that the toolchain gave up with `status`, and said all of `words`.
    #[track_caller]
    fn stops(&self, status: i32, words: &[&str]) {
        let Self { errors, output, .. } = self;
        assert_eq!(self.status, status, "{errors}");
        assert!(errors.starts_with("error") && output.is_empty(), "{errors}");
        assert!(words.iter().all(|word| errors.contains(word)), "{words:?} in {errors}");
    }
}

/// Makes a module of tests, one for each target, from a function that takes the target's name.
macro_rules! on_targets {
    ($test:ident: $($target:ident),+) => {
        mod $test {
            $(crate::on_targets!(@one $test $target);)+
        }
    };
    ($test:ident) => {
        crate::on_targets!($test: bytecode, native, rv32_virt);
    };
    (@one $test:ident native) => {
        #[test]
        #[cfg_attr(not(feature = "llvm"), ignore = "needs the feature llvm")]
        fn native() {
            super::$test("native");
        }
    };
    (@one $test:ident $target:ident) => {
        #[test]
        fn $target() {
            super::$test(&stringify!($target).replace('_', "-"));
        }
    };
}
pub(crate) use on_targets;
