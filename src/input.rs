//! A file that is given to the toolchain: a source, IR, or an executable.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::error::describe;
use crate::includes::Includes;
use crate::languages::{self, Language};
use crate::{
    Emit, Error, Picture, Program, Result, RunOptions, Streams, Target, output, sandbox, stage,
    targets,
};

/// The size of the largest IR file or executable. Sources have a lower limit.
const MAX_BYTES: usize = 1 << 30;

/// The path and contents of a file. The extension, in any letter case, says what it holds. A
/// script that starts with `#!` and has no known extension is in TRINE, unless that line has
/// `--language`.
#[derive(Clone, Debug)]
pub struct Input {
    path: PathBuf,
    bytes: Vec<u8>,
    /// The language that it is said to be in, whatever its extension.
    language: Option<&'static Language>,
    pub(crate) is_sandboxed: bool,
}

impl Input {
    /// Contents that need not be on disk. Includes are sought beside `path`.
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), bytes: bytes.into(), language: None, is_sandboxed: false }
    }

    /// Says that it is in the language of this name or extension, in any letter case.
    pub fn in_language(self, name: &str) -> Result<Self> {
        Ok(Self { language: Some(languages::named(name)?), ..self })
    }

    /// Says whether the input is kept in the sandbox. Whatever is then compiled from it or run of it
    /// can use no files, commands or C, and it can include only from its own folder, the include
    /// folders and the bundled library.
    #[must_use]
    pub fn sandboxed(self, is_sandboxed: bool) -> Self {
        Self { is_sandboxed, ..self }
    }

    /// Reads a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES as u64) {
            return Err(too_large(path));
        }
        Self::read(path, File::open(path).map_err(|error| unreadable(path, &error))?)
    }

    /// Reads a stream, which messages call `path`.
    pub fn read(path: impl AsRef<Path>, stream: impl Read) -> Result<Self> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        let outcome = stream.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes);
        match outcome.map_err(|error| unreadable(path, &error))? {
            ..=MAX_BYTES => Ok(Self::new(path, bytes)),
            _ => Err(too_large(path)),
        }
    }

    /// Runs the frontend. Includes are sought beside the including file, then in
    /// `include_folders`, then in the bundled library.
    pub fn check(&self, include_folders: &[PathBuf]) -> Result<Program> {
        let language = self.language().ok_or_else(|| self.unknown_extension())?;
        let mut includes = Includes::new(&self.path, include_folders, self.is_sandboxed);
        let name = self.name();
        let (module, exports, warnings) = stage::run("frontend", || {
            uncol_ir::whereabouts::note_source(&name, None);
            language.translate(&name, &self.bytes, &mut includes)
        })?;
        Ok(Program {
            exports,
            files: includes.into_origins(),
            is_sandboxed: self.is_sandboxed,
            ..Program::new(self.path.clone(), module, warnings)
        })
    }

    /// The target that this is an executable for, or `None` if it is in one of the languages.
    /// If a target is `requested`, it must be that one.
    pub fn executable_target(&self, requested: Option<&str>) -> Result<Option<Box<dyn Target>>> {
        if self.language().is_some() {
            return Ok(None);
        }
        let requested = requested.map(targets::named).transpose()?;
        if let Some(target) = requested.as_ref().filter(|target| target.recognises(&self.bytes)) {
            return match target.other_machine(&self.bytes) {
                Some(made_for) => Err(targets::mismatch(&self.name(), &made_for, &**target)),
                None => Ok(requested),
            };
        }
        if let Some(actual) = targets::find(|target| target.recognises(&self.bytes))? {
            let Some(requested) = requested else { return Ok(Some(actual)) };
            let made_for = actual.other_machine(&self.bytes);
            return Err(targets::mismatch(
                &self.name(),
                made_for.as_deref().unwrap_or(actual.name()),
                &*requested,
            ));
        }
        // The target whose extension it has can say best what is wrong with it.
        let by_extension = targets::find(|target| self.has_extension(target.extension()))?;
        by_extension.map(Some).ok_or_else(|| self.unknown_extension())
    }

    /// Runs this executable on `target`, and gives its exit status.
    pub fn run(&self, target: &dyn Target, options: &RunOptions, streams: Streams) -> Result<u8> {
        self.run_drawing(target, options, streams, &Picture::default())
    }

    /// As [`Self::run`], with a `picture` for the program to draw in.
    pub fn run_drawing(
        &self,
        target: &dyn Target,
        options: &RunOptions,
        streams: Streams,
        picture: &Picture,
    ) -> Result<u8> {
        if self.is_sandboxed {
            sandbox::admit_compiled(&self.name(), target)?;
        }
        let options =
            RunOptions { sandbox: options.sandbox || self.is_sandboxed, ..options.clone() };
        let status = target.run_drawing(&self.bytes, &options, streams, picture);
        status.map_err(|error| error.in_file(&self.name()))
    }

    /// Links `objects` for `target`, and replaces the file at `path` with the result.
    pub fn link(objects: &[Self], target: &dyn Target, form: Emit, path: &Path) -> Result<()> {
        let inputs: Vec<PathBuf> = objects.iter().flat_map(|it| it.path.canonicalize()).collect();
        output::save(path, &target.link(objects, form)?, false, &inputs)
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn has_extension(&self, extension: &str) -> bool {
        self.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn language(&self) -> Option<&'static Language> {
        let by_extension = || languages::ALL.iter().find(|it| self.has_extension(it.extension));
        self.language.or_else(by_extension).or_else(|| self.language_of_script())
    }

    fn language_of_script(&self) -> Option<&'static Language> {
        let line = self.bytes.strip_prefix(b"#!")?.split(|&byte| byte == b'\n').next()?;
        let line = String::from_utf8_lossy(line).replace('=', " ");
        let named = line.split_whitespace().skip_while(|&word| word != "--language").nth(1);
        named.map_or(languages::ALL.first(), |name| languages::named(name).ok())
    }

    fn unknown_extension(&self) -> Error {
        let known: Vec<String> = languages::ALL
            .iter()
            .map(|it| format!("`.{}` for {}", it.extension, it.name))
            .collect();
        Error::usage(
            format!("the extension of `{}` names no language that uncol knows", self.name()),
            format!(
                "use {}, or give `--language`; `uncol run` also takes a `.ubc` file or an RV32 image",
                known.join(", ")
            ),
        )
    }
}

fn too_large(path: &Path) -> Error {
    Error::invalid(format!("`{}` is larger than the limit of 1 GiB", path.display()))
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    let advice = match error.kind() {
        ErrorKind::NotFound => "check the spelling, and the folder that you are in",
        ErrorKind::IsADirectory => "name a file in it",
        _ => "check that the file is yours to read",
    };
    Error::usage(format!("cannot read `{}`: {}", path.display(), describe(error)), advice)
}

/// The start of a file, so that a device without an end cannot fill the memory.
pub(crate) fn read_at_most(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
