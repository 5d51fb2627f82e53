//! Runs an executable, under an emulator if it is for another machine.

use std::fs::File;
use std::io::{self, Write};
use std::net::Shutdown;
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::thread;

use uncol_llvm::Triple;

use super::{SEED, find_program, mentions};
use crate::error::describe;
use crate::targets::child::end_with_parent;
use crate::{Error, Picture, Result, RunOptions, Streams};

/// The environment variable that an executable which draws reads.
const CANVAS: &str = "UNCOL_CANVAS";

/// Runs `executable` to its end, and gives its status.
pub(super) fn run(
    executable: &[u8],
    triple: &Triple,
    options: &RunOptions,
    streams: Streams<'_>,
    picture: &Picture,
) -> Result<u8> {
    let failure = |error| {
        let cause = format!("cannot start the program: {}", describe(&error));
        Error::usage(cause, "make an executable with `uncol build`, and start that")
    };
    let file = in_memory(executable).map_err(failure)?;
    let process = std::fs::canonicalize("/proc/self").map_err(failure)?;
    let path = process.join(format!("fd/{}", file.as_raw_fd()));
    let mut command = if triple.is_host() {
        Command::new(path)
    } else {
        let mut emulator = Command::new(find_program(&[triple.emulator]).ok_or_else(|| {
            let cause = format!("running on {} needs `{}`", triple.name, triple.emulator);
            Error::usage(cause, "install it (on Debian: `apt-get install qemu-user`)")
        })?);
        emulator.arg(path);
        emulator
    };
    match options.seed {
        Some(seed) => command.env(SEED, seed.to_string()),
        None => command.env_remove(SEED),
    };
    for (name, size) in [("UNCOL_HEAP", options.heap), ("UNCOL_STACK", options.stack)] {
        command.env(name, size.map(|bytes| bytes.to_string()).unwrap_or_default());
    }
    end_with_parent(&mut command);
    let exit = match mentions(executable, CANVAS) {
        true => run_drawing(&mut command, streams, picture),
        false => streams.run(&mut command),
    };
    status(exit.map_err(failure)?)
}

/// Runs `command` with one end of a socket, and serves its requests to draw at the other.
#[allow(unsafe_code)]
fn run_drawing(
    command: &mut Command,
    streams: Streams,
    picture: &Picture,
) -> io::Result<ExitStatus> {
    let (ours, theirs) = UnixStream::pair()?;
    let descriptor = theirs.as_raw_fd();
    command.env(CANVAS, descriptor.to_string());
    // SAFETY: between fork and exec, the closure makes one system call that takes no pointer.
    unsafe {
        command.pre_exec(move || {
            libc::fcntl(descriptor, libc::F_SETFD, 0);
            Ok(())
        });
    }
    thread::scope(|scope| {
        thread::Builder::new().spawn_scoped(scope, || picture.serve(&ours, &ours))?;
        let exit = streams.run(command);
        // What has been sent is still served. A command that the program started may hold its end.
        theirs.shutdown(Shutdown::Both).and(exit)
    })
}

/// A file in no folder, so that an interrupt leaves nothing behind.
#[allow(unsafe_code)]
fn in_memory(bytes: &[u8]) -> io::Result<File> {
    // SAFETY: the name ends in a zero byte.
    let descriptor = unsafe { libc::memfd_create(c"program".as_ptr(), libc::MFD_CLOEXEC) };
    if descriptor < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is open, and nothing else owns it.
    let mut file = unsafe { File::from_raw_fd(descriptor) };
    file.write_all(bytes)?;
    Ok(file)
}

fn status(exit: ExitStatus) -> Result<u8> {
    match exit.signal() {
        None => Ok(exit.code().unwrap_or_default() as u8),
        Some(libc::SIGSEGV | libc::SIGBUS | libc::SIGILL | libc::SIGFPE | libc::SIGTRAP) => {
            Err(Error::internal(format!("the compiled program crashed ({exit})")))
        }
        // Someone stopped it, which a shell reports like this.
        Some(signal) => Ok(128 + signal as u8),
    }
}
