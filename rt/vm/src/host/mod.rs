//! All that a program can reach outside its memory: the standard streams, files, commands and
//! the canvas.

mod interrupts;
mod replacement;
mod standard;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use uncol_ir::Primitive;

pub use self::interrupts::uninterrupted;
use self::replacement::Replacement;
pub use self::replacement::replace_file;
pub use self::standard::{Standard, Streams};

const INPUT: u32 = 0;
pub const OUTPUT: u32 = 1;
const ERRORS: u32 = 2;
const FIRST_OPENED: u32 = 3;

const READ: u32 = 0;
const REPLACE: u32 = 1;
const APPEND: u32 = 2;

/// Takes the frame of a request to draw, and gives that of the reply, if there is one.
pub type Canvas<'a> = &'a dyn Fn(&[u8]) -> Option<Vec<u8>>;

/// The streams of one run. Its methods give what the primitives of their names give.
pub struct Host<'a> {
    standard: Standard<'a>,
    /// The streams from [`FIRST_OPENED`] on.
    opened: Vec<Option<Stream>>,
    canvas: Canvas<'a>,
    is_sandboxed: bool,
}

enum Stream {
    File(File),
    Replacement(Replacement),
    Command(Child),
}

impl<'a> Host<'a> {
    pub fn new<'s: 'a>(streams: Streams<'s>, canvas: Canvas<'a>, is_sandboxed: bool) -> Self {
        Self { standard: Standard::new(streams), opened: Vec::new(), canvas, is_sandboxed }
    }

    pub fn read(&mut self, stream: u32, buffer: &mut [u8]) -> i32 {
        let size = buffer.len().min(i32::MAX as usize);
        let reader: &mut dyn Read = match find(&mut self.opened, stream) {
            _ if stream == INPUT => &mut self.standard.input,
            Some(Stream::File(file)) => file,
            Some(Stream::Command(Child { stdout: Some(pipe), .. })) => pipe,
            _ => return Primitive::FAILED,
        };
        loop {
            match reader.read(&mut buffer[..size]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result_code(result.map(|count| count as i32)),
            }
        }
    }

    pub fn write(&mut self, stream: u32, bytes: &[u8]) -> i32 {
        let writer: &mut dyn Write = match find(&mut self.opened, stream) {
            _ if stream == OUTPUT => &mut self.standard.output,
            _ if stream == ERRORS => &mut self.standard.errors,
            Some(Stream::File(file)) => file,
            Some(Stream::Replacement(replacement)) => replacement,
            _ => return Primitive::FAILED,
        };
        result_code(writer.write_all(bytes).and_then(|()| writer.flush()).map(|()| 0))
    }

    pub fn is_ready(&self) -> bool {
        self.standard.is_ready()
    }

    pub fn open(&mut self, path: &[u8], mode: u32) -> i32 {
        let path = PathBuf::from(os_text(path));
        let stream = match mode {
            _ if self.is_sandboxed => return Primitive::FORBIDDEN,
            _ if path.is_dir() => Err(ErrorKind::IsADirectory.into()),
            READ => File::open(path).map(Stream::File),
            // A device or a pipe must be written to, not replaced.
            REPLACE if path.exists() && !path.is_file() => File::create(path).map(Stream::File),
            REPLACE => Replacement::begin(&path).map(Stream::Replacement),
            APPEND => File::options().append(true).create(true).open(path).map(Stream::File),
            _ => Err(ErrorKind::InvalidInput.into()),
        };
        result_code(stream.map(|stream| self.add(stream)))
    }

    pub fn command(&mut self, text: &[u8]) -> i32 {
        if self.is_sandboxed {
            return Primitive::FORBIDDEN;
        }
        let (shell, option) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
        let mut command = Command::new(shell);
        command.arg(option).arg(os_text(text)).stdout(Stdio::piped());
        if !self.standard.are_inherited {
            command.stdin(Stdio::null());
        }
        result_code(command.spawn().map(|child| self.add(Stream::Command(child))))
    }

    pub fn close(&mut self, stream: u32) -> i32 {
        let index = stream.wrapping_sub(FIRST_OPENED) as usize;
        let result = match self.opened.get_mut(index).and_then(Option::take) {
            Some(Stream::File(_)) => Ok(()),
            Some(Stream::Replacement(replacement)) => replacement.commit(),
            Some(Stream::Command(mut child)) => {
                // A command that is still writing must not wait for a reader.
                drop(child.stdout.take());
                child.wait().map(drop)
            }
            None => Err(ErrorKind::InvalidInput.into()),
        };
        result_code(result.map(|()| 0))
    }

    /// `buffer` starts with `size` bytes of a request, and has `room` for the reply.
    pub fn canvas(&mut self, buffer: &mut [u8], size: usize, room: usize) -> i32 {
        if self.is_sandboxed {
            return Primitive::FORBIDDEN;
        }
        match (self.canvas)(&buffer[..size]) {
            Some(reply) if reply.len() <= room => buffer[..reply.len()].copy_from_slice(&reply),
            _ if room > 0 => return Primitive::FAILED,
            _ => {}
        }
        0
    }

    /// Gives `stream` the lowest free number.
    fn add(&mut self, stream: Stream) -> i32 {
        let index = self.opened.iter().position(Option::is_none).unwrap_or_else(|| {
            self.opened.push(None);
            self.opened.len() - 1
        });
        self.opened[index] = Some(stream);
        (FIRST_OPENED as usize + index) as i32
    }
}

fn find(opened: &mut [Option<Stream>], stream: u32) -> Option<&mut Stream> {
    opened.get_mut(stream.checked_sub(FIRST_OPENED)? as usize)?.as_mut()
}

fn result_code(result: io::Result<i32>) -> i32 {
    result.unwrap_or_else(|error| match error.kind() {
        ErrorKind::BrokenPipe => Primitive::BROKEN_PIPE,
        ErrorKind::NotFound | ErrorKind::NotADirectory => Primitive::NOT_FOUND,
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => Primitive::DENIED,
        ErrorKind::IsADirectory => Primitive::IS_FOLDER,
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Primitive::DISK_FULL,
        _ => Primitive::FAILED,
    })
}

#[cfg(unix)]
fn os_text(bytes: &[u8]) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec())
}

#[cfg(not(unix))]
fn os_text(bytes: &[u8]) -> OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}
