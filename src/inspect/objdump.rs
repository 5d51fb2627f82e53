//! Has LLVM disassemble the code of machines that we have no decoder for.

use std::io::Write;
use std::process::Command;

use crate::error::describe;
use crate::targets::find_program;

/// What `llvm-objdump` prints for the ELF `file`, or else why there is no disassembly.
pub(super) fn disassemble(file: &[u8]) -> Result<String, String> {
    let program = find_program(&["llvm-objdump-19", "llvm-objdump"]).ok_or(
        "this machine's code is disassembled by `llvm-objdump`, which is missing (on Debian: `apt-get install llvm-19`)",
    )?;
    let run = || {
        let mut copy = tempfile::NamedTempFile::new()?;
        copy.write_all(file)?;
        Command::new(&program)
            .args(["--disassemble", "--disassemble-zeroes", "--no-show-raw-insn"])
            .arg(copy.path())
            .output()
    };
    let done = run()
        .map_err(|error| format!("cannot use `{}`: {}", program.display(), describe(&error)))?;
    if done.status.success() {
        Ok(String::from_utf8_lossy(&done.stdout).into_owned())
    } else {
        Err(format!("`{}` cannot disassemble this file", program.display()))
    }
}
