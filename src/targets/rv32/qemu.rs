//! Boots an image under QEMU, whose standard input and output are the board's UART.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use uncol_bare::{Board, Exit, FAULT_STATUS, Host};
use uncol_rv32::image::Image;

use super::run::{Console, exchange};
use crate::error::describe;
use crate::targets::child::end_with_parent;
use crate::{Error, Result};

pub(super) const PROGRAM: &str = "qemu-system-riscv32";
/// What QEMU gives a machine whose RAM has no fixed size, unless it is told more.
const DEFAULT_RAM: u32 = 128 << 20;

/// A running QEMU, which ends when this is dropped.
struct Emulator(Child);

impl Drop for Emulator {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub(super) fn boot(image: &Image, board: &Board, host: &mut Host<Console>) -> Result<u8> {
    let mut command = command(board)?;
    let scratch = |error| {
        let cause = format!("cannot write a temporary file for QEMU: {}", describe(&error));
        Error::usage(cause, "set `TMPDIR` to a folder that you can write to")
    };
    let (_kernel, path) = kernel_file(image.elf()).map_err(scratch)?;
    let mut log = tempfile::tempfile().map_err(scratch)?;
    command.arg("-kernel").arg(path).stderr(log.try_clone().map_err(scratch)?);
    end_with_parent(&mut command);
    let mut emulator = Emulator(command.spawn().map_err(|error| {
        let advice = "install QEMU (on Debian, the package `qemu-system-misc`), or leave out \
                      `--qemu` to use the built-in simulator";
        Error::usage(format!("cannot start `{PROGRAM}`: {}", describe(&error)), advice)
    })?);

    let lost = |error| Error::internal(format!("lost touch with QEMU: {}", describe(&error)));
    if let Some(status) = relay(&mut emulator.0, host).map_err(lost)? {
        return Ok(status);
    }
    let status = emulator.0.wait().map_err(lost)?;
    let complaint = text_of(&mut log).map_err(lost)?;
    match status.code().and_then(|code| u8::try_from(code).ok()) {
        Some(FAULT_STATUS) => Err(Error::invalid(
            "the processor trapped; without `--qemu` the simulator says where and why",
        )),
        // QEMU says why it fails, and that a signal has ended it.
        Some(code) if complaint.lines().all(|line| line.contains("warning:")) => Ok(code),
        _ => Err(Error::usage(
            format!("`{PROGRAM}` stopped ({status}): {}", complaint.trim_end()),
            "leave out `--qemu` to use the built-in simulator",
        )),
    }
}

fn command(board: &Board) -> Result<Command> {
    let refuse = |lack: &str, advice| {
        Error::usage(format!("QEMU cannot run the board `{}`, which {lack}", board.name), advice)
    };
    let Some(qemu) = &board.qemu else {
        return Err(refuse(
            "names no machine",
            "set `qemu.machine` in its file, or leave out `--qemu`",
        ));
    };
    let mut command = Command::new(PROGRAM);
    command.args(["-M", &qemu.machine, "-bios", "none", "-nodefaults", "-no-reboot"]);
    command.args(["-display", "none", "-chardev", "stdio,id=uart,signal=off"]);
    command.args(["-serial", "chardev:uart"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    if board.memory.ram.size > DEFAULT_RAM {
        command.arg("-m").arg(format!("{}M", board.memory.ram.size.div_ceil(1 << 20)));
    }
    match board.exit {
        Exit::TestDevice { .. } => {}
        Exit::Semihosting {} => _ = command.arg("-semihosting"),
        Exit::Halt {} => {
            return Err(refuse("only halts at the end", "set `exit.kind` to \"semihosting\""));
        }
    }
    Ok(command)
}

/// Serves the UART until QEMU closes it, or until the program must end with the status given.
fn relay(child: &mut Child, host: &mut Host<Console>) -> io::Result<Option<u8>> {
    let (Some(to_board), Some(from_board)) = (&mut child.stdin, &mut child.stdout) else {
        return Ok(None);
    };
    let mut buffer = [0; 4096];
    loop {
        let count = match from_board.read(&mut buffer) {
            Ok(0) => return Ok(None),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            outcome => outcome?,
        };
        match exchange(host, &buffer[..count]) {
            // If QEMU has gone, the next read tells.
            Ok(answer) => _ = to_board.write_all(&answer),
            Err(status) => return Ok(Some(status)),
        }
    }
}

fn text_of(file: &mut File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// A file, and a path that opens it while the file is kept. It has no name, so nothing is left
/// behind even if this process is killed.
#[cfg(target_os = "linux")]
fn kernel_file(bytes: &[u8]) -> io::Result<(File, PathBuf)> {
    use std::os::fd::AsRawFd;

    let mut file = tempfile::tempfile()?;
    file.write_all(bytes)?;
    let path = format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd());
    Ok((file, path.into()))
}

/// A file, and a path that opens it while the file is kept.
#[cfg(not(target_os = "linux"))]
fn kernel_file(bytes: &[u8]) -> io::Result<(tempfile::NamedTempFile, PathBuf)> {
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(bytes)?;
    let path = file.path().to_owned();
    Ok((file, path))
}
