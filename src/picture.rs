//! What a running program draws, and the file that it goes to.

use std::io::{self, IsTerminal, Read, Write};
use std::iter;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use uncol_canvas::{Canvas, Files, Format, Size};

use crate::error::describe;
use crate::input::read_at_most;
use crate::{Error, Result, output};

/// The largest image that a program may show.
const MAX_IMAGE_BYTES: usize = 256 << 20;

/// A window for programs to draw in. Its clones are the same window.
#[derive(Clone, Default)]
pub struct Picture {
    /// Without one, the drawing is seen only by the program.
    file: Option<(PathBuf, Format)>,
    size: Size,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// Made at the first request, as most programs make none.
    canvas: Option<Canvas>,
    has_changed: bool,
}

impl Picture {
    /// A white window that will be saved at `path`, which ends in `.png` or `.svg`.
    pub fn new(path: impl Into<PathBuf>, size: Size) -> Result<Self> {
        let path = path.into();
        let Some(format) = path.extension().and_then(|it| Format::named(it.to_str()?)) else {
            let cause = format!("the extension of `{}` names no kind of picture", path.display());
            return Err(Error::usage(cause, "use `.png` or `.svg`"));
        };
        Ok(Self { file: Some((path, format)), size, state: Arc::default() })
    }

    /// A white window that will be saved at `path`, unless that would replace anything but an
    /// earlier drawing. Then it gets a name beside it, as `tree.1.png` for `tree.png`.
    pub fn near(path: &Path, size: Size) -> Result<Self> {
        let is_drawing = |path: &Path| {
            path.is_file() && read_at_most(path, 1024).is_ok_and(|it| uncol_canvas::is_own_png(&it))
        };
        let others = (1..).map(|number| path.with_extension(format!("{number}.png")));
        let free =
            iter::once(path.to_owned()).chain(others).find(|it| !it.exists() || is_drawing(it));
        Self::new(free.unwrap_or_default(), size)
    }

    /// Where it is saved.
    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|(path, _)| path.as_path())
    }

    /// Whether a program has used it since it was last saved.
    pub fn has_changed(&self) -> bool {
        self.state().has_changed
    }

    /// Replaces its file, all at once or not at all.
    pub fn save(&self) -> Result<()> {
        let mut state = self.state();
        state.has_changed = false;
        self.write_out(state.canvas.get_or_insert_with(|| Canvas::new(self.size)))
    }

    /// Serves the requests of a native program, until it hangs up.
    pub fn serve(&self, requests: impl Read, mut replies: impl Write) {
        let mut requests = io::BufReader::new(requests);
        while let Ok(frame) = uncol_canvas::read_frame(&mut requests) {
            // A program that has gone may have left more requests.
            let _ = self.answer(&frame).map(|reply| replies.write_all(&reply).and(replies.flush()));
        }
    }

    pub(crate) fn answer(&self, frame: &[u8]) -> Option<Vec<u8>> {
        let mut state = self.state();
        state.has_changed = true;
        state.canvas.get_or_insert_with(|| Canvas::new(self.size)).serve(frame, self)
    }

    fn write_out(&self, canvas: &Canvas) -> Result<()> {
        let Some((path, format)) = &self.file else { return Ok(()) };
        output::save(path, &canvas.picture(*format).map_err(Error::internal)?, false, &[])
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Files for Picture {
    fn read(&self, name: &str) -> std::result::Result<Vec<u8>, String> {
        read_at_most(name.as_ref(), MAX_IMAGE_BYTES).map_err(|error| describe(&error))
    }

    fn write(&self, name: &str, contents: &[u8]) -> std::result::Result<(), String> {
        output::replace(name.as_ref(), contents, false).map_err(|error| describe(&error))
    }

    /// A script needs no picture to click in. A failure here is reported when the run ends.
    fn show(&self, canvas: &Canvas) {
        if let Some(path) = self.path().filter(|_| io::stderr().is_terminal())
            && self.write_out(canvas).is_ok()
        {
            let _ = writeln!(io::stderr(), "The picture so far is in {}", path.display());
        }
    }
}
