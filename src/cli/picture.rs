//! Saves what a program draws, and carries out `uncol canvas`.

use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use uncol::{Error, Picture, Result};

use super::arguments::Window;
use super::{interrupt, report};

/// The name of a picture that has no source to lie beside.
pub const NAMELESS: &str = "picture.png";

/// A picture, with the duty to say where it went unless the user has chosen that.
#[derive(Clone)]
pub struct Easel {
    pub picture: Picture,
    /// Whether the user knows the file. It is locked while that is being written.
    is_known: Arc<Mutex<bool>>,
    /// Whether the file is wanted even if nothing is drawn.
    is_asked_for: bool,
}

impl Easel {
    pub fn new(Window { picture, picture_size }: &Window, usual: &Path) -> Result<Self> {
        let path = picture.as_deref().unwrap_or(usual);
        let folder = path.parent().filter(|it| picture.is_some() && !it.as_os_str().is_empty());
        if let Some(folder) = folder.filter(|folder| !folder.is_dir()) {
            let cause = format!("there is no folder `{}` for the picture", folder.display());
            return Err(Error::usage(cause, "make it, or name another file with `--picture`"));
        }
        let is_asked_for = picture.is_some();
        let picture = Picture::new(path, picture_size.unwrap_or_default())?;
        Ok(Self { picture, is_known: Arc::new(is_asked_for.into()), is_asked_for })
    }

    /// Saves the picture if it has changed.
    pub fn save(&self) -> Result<()> {
        let mut is_known = self.is_known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(path) = self.picture.path().filter(|_| self.picture.has_changed()) {
            self.picture.save()?;
            if !std::mem::replace(&mut is_known, true) {
                report::note(&format!("the picture is in {}", path.display()));
            }
        }
        Ok(())
    }

    /// Saves the picture at the end of a run.
    pub fn finish(&self) -> Result<()> {
        if self.is_asked_for && !self.picture.has_changed() {
            self.picture.save()
        } else {
            self.save()
        }
    }

    /// Makes Ctrl-C save the picture before it ends the process, as many drawings never end.
    pub fn save_on_interrupt(&self) {
        let easel = self.clone();
        let watch = move || {
            while !interrupt::IS_WANTED.load(Ordering::Relaxed) {
                std::thread::sleep(Duration::from_millis(20));
            }
            easel.save().unwrap_or_else(|error| report::error(&error));
            interrupt::give_way();
        };
        if std::thread::Builder::new().spawn(watch).is_ok() {
            interrupt::catch();
        }
    }
}

/// Draws for the executable that has started this process, on the standard streams.
pub fn serve(window: &Window) -> Result<()> {
    // Ctrl-C ends the executable, and so the requests.
    interrupt::catch();
    let easel = Easel::new(window, NAMELESS.as_ref())?;
    let mut replies = io::stdout().lock();
    // The greeting tells the executable that this has started.
    if replies.write_all(b"\n").and_then(|()| replies.flush()).is_ok() {
        easel.picture.serve(io::stdin().lock(), replies);
    }
    easel.finish()
}
