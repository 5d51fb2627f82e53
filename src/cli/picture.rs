//! Saves what a program draws, and carries out `uncol canvas`.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{env, io};

use uncol::{Error, Picture, Result};

use super::arguments::Window;
use super::{interrupt, print, report};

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
        let folder = picture.as_deref().and_then(Path::parent);
        if let Some(folder) = folder.filter(|it| !it.as_os_str().is_empty() && !it.is_dir()) {
            let cause = format!("there is no folder `{}` for the picture", folder.display());
            return Err(Error::usage(cause, "make it, or name another file"));
        }
        let (is_asked_for, size) = (picture.is_some(), picture_size.unwrap_or_default());
        let picture = match picture {
            Some(path) => Picture::new(path, size)?,
            None => Picture::near(usual, size)?,
        };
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
            report::note("nothing was drawn, so the picture is blank");
            self.picture.save()
        } else {
            self.save()
        }
    }

    /// Saves the picture before a signal ends the process, as many drawings never end.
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
            interrupt::catch_all();
        }
    }
}

/// Draws for the executable that has started this process, on the standard streams.
pub fn serve() -> Result<u8> {
    // A signal ends the executable, and so the requests.
    interrupt::catch_all();
    let easel = inherited_window().and_then(|window| Easel::new(&window, NAMELESS.as_ref()));
    let easel = easel.inspect_err(report::error);
    // The greeting tells the executable that this has started, and whether it can draw.
    print(if easel.is_ok() { b"\n" } else { b"!" })?;
    match easel {
        Ok(easel) => {
            easel.picture.serve(io::stdin().lock(), io::stdout().lock());
            easel.finish().map(|()| 0)
        }
        Err(error) => Ok(error.status()),
    }
}

/// An executable takes no flags, so its user chooses in the environment.
fn inherited_window() -> Result<Window> {
    let given = |name| env::var_os(name).filter(|value| !value.is_empty());
    let size = given("UNCOL_PICTURE_SIZE").map(|it| it.to_string_lossy().parse()).transpose();
    let picture_size =
        size.map_err(|advice| Error::usage("UNCOL_PICTURE_SIZE is no size", advice))?;
    Ok(Window { picture: given("UNCOL_PICTURE").map(Into::into), picture_size })
}
