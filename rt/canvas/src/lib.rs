//! The window that programs draw in. `docs/graphics.md` describes it.
//!
//! A program on any target sends the same requests (`wire`), so it gets the same picture. A
//! [`Canvas`] carries them out (`commands`) by adding marks to a `drawing`, of which `raster` and
//! `svg` make pictures. It reaches files only through [`Files`].

mod colour;
mod commands;
mod drawing;
mod font;
mod geometry;
mod image;
mod raster;
mod svg;
mod wire;

use std::io;

use crate::colour::Palette;
use crate::commands::Pen;
use crate::drawing::Drawing;
pub use crate::drawing::Size;
pub use crate::image::is_own_png;
pub use crate::wire::{Value, read_frame, reply_of, request};

/// A form in which a picture is saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Pixels, with smooth edges.
    Png,
    /// Shapes and text.
    Svg,
}

impl Format {
    /// The format that a file's extension names, in any letter case.
    pub fn named(extension: &str) -> Option<Self> {
        let all = [("png", Self::Png), ("svg", Self::Svg)];
        all.into_iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)).map(|it| it.1)
    }
}

/// The files that a program names. An error says why, in words.
pub trait Files {
    /// The contents of a file.
    fn read(&self, name: &str) -> Result<Vec<u8>, String>;

    /// Replaces a file, all at once or not at all.
    fn write(&self, name: &str, contents: &[u8]) -> Result<(), String>;

    /// Lets the user see the picture so far, as the program is about to ask for a click in it.
    fn show(&self, _canvas: &Canvas) {}
}

/// A window, and the pen in it.
pub struct Canvas {
    drawing: Drawing,
    pen: Pen,
    palette: Palette,
}

impl Canvas {
    /// A white window.
    pub fn new(size: Size) -> Self {
        Self { drawing: Drawing::new(size), pen: Pen::default(), palette: Palette::default() }
    }

    /// Carries out the request in `frame`, and gives the frame of the reply if it asks for one.
    pub fn serve(&mut self, frame: &[u8], files: &dyn Files) -> Option<Vec<u8>> {
        let Some(request) = wire::Request::decode(frame) else {
            return Some(wire::reply(Err("the request to draw is damaged".to_owned())));
        };
        let outcome = self.obey(&request.values, files).and_then(|results| request.fit(results));
        request.awaits_reply.then(|| wire::reply(outcome))
    }

    /// The contents of a file with the picture.
    pub fn picture(&self, format: Format) -> io::Result<Vec<u8>> {
        match format {
            Format::Png => image::to_png(&self.drawing.smooth()),
            Format::Svg => svg::write(&self.drawing).map(String::into_bytes),
        }
    }
}
