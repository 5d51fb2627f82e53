//! Tests of the bare-metal targets: boards, the UART, and agreement with the standard tools.

mod compressed;
mod debugger;
mod files;
mod linking;
mod overflow;
mod size;
#[path = "../support/mod.rs"]
mod support;
mod tools;
mod uart;

use support::{Outcome, ROOT, Scratch};

const BOARDS: [&str; 2] = ["rv32-virt", "rv32-hifive1"];
const GCC: &str = "riscv64-unknown-elf-gcc -march=rv32im -mabi=ilp32 -ffreestanding -Wall -Werror";

impl Scratch {
    /// A scratch folder with the files at these paths from the project's root.
    fn with(paths: &[&str]) -> Self {
        let scratch = Self::new();
        for path in paths.iter().map(|path| std::path::Path::new(ROOT).join(path)) {
            scratch.write(path.file_name().unwrap(), std::fs::read(&path).unwrap());
        }
        scratch
    }

    /// Runs the words of `line`, which may start with `uncol`, on `input`.
    fn feed(&self, line: &str, input: &[u8]) -> Outcome {
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[0] {
            "uncol" if input.is_empty() => self.uncol(&words[1..]),
            "uncol" => self.run(support::UNCOL, &words[1..], input),
            tool => self.run(tool, &words[1..], input),
        }
    }

    /// The output of a command that must succeed without a word on its standard error.
    #[track_caller]
    fn ok(&self, line: &str) -> String {
        let Outcome { status, output, errors } = self.feed(line, b"");
        assert_eq!((status, &*errors), (0, ""), "{line}");
        String::from_utf8_lossy(&output).into_owned()
    }

    /// Asserts that a command ends with `status`, and that its error has all of `words`.
    #[track_caller]
    fn refuses(&self, line: &str, status: i32, words: &[&str]) {
        let Outcome { status: found, errors, .. } = self.feed(line, b"");
        assert_eq!(found, status, "{line}: {errors}");
        assert!(words.iter().all(|word| errors.contains(word)), "{words:?} in {errors}");
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Asserts that `image` prints `expected`, in the simulator and under QEMU.
    #[track_caller]
    fn boots(&self, image: &str, expected: &str) {
        assert_eq!(self.ok(&format!("uncol run {image}")), expected);
        assert_eq!(self.ok(&format!("uncol run {image} --qemu")), expected);
    }
}
