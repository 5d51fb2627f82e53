//! What has been drawn, as a list of marks. It becomes pixels only when someone asks for those.

use std::str::FromStr;

use tiny_skia::{Path, Pixmap};

use crate::colour::Colour;
use crate::font::Font;
use crate::raster::{self, Edges};

/// With more marks than this the drawing becomes one image, so that endless drawing takes bounded
/// memory. An image counts for a mark for each 32 of its pixels, and a text for each character.
const MAX_MARKS: usize = 1 << 20;

/// The width and height of a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub(crate) width: u32,
    pub(crate) height: u32,
}

impl Size {
    /// The most pixels along a side.
    pub const MAX: u32 = 8000;
}

impl Default for Size {
    fn default() -> Self {
        Self { width: 640, height: 640 }
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let side = |digits: &str| digits.parse().ok().filter(|it| (1..=Self::MAX).contains(it));
        let sides = text.split_once(['x', 'X', '×']);
        let size = sides.and_then(|(a, b)| Some(Self { width: side(a)?, height: side(b)? }));
        size.ok_or(format!("write a width and a height from 1 to {}, as in 800x600", Self::MAX))
    }
}

pub enum Mark {
    Stroke {
        path: Path,
        colour: Colour,
        width: u32,
    },
    Fill {
        path: Path,
        colour: Colour,
    },
    /// With the left end of its baseline at `x` and `y`.
    Text {
        text: String,
        font: Font,
        colour: Colour,
        x: i32,
        y: i32,
    },
    /// With its top left corner there.
    Image {
        pixels: Pixmap,
        x: i32,
        y: i32,
    },
}

pub struct Drawing {
    pub size: Size,
    pub marks: Vec<Mark>,
    /// What the marks count for against [`MAX_MARKS`].
    weight: usize,
    /// The pixels of the first so many marks.
    sharp: Option<(Pixmap, usize)>,
}

impl Drawing {
    pub fn new(size: Size) -> Self {
        Self { size, marks: Vec::new(), weight: 0, sharp: None }
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.size);
    }

    pub fn add(&mut self, mark: Mark) {
        if self.weight > MAX_MARKS {
            let pixels = self.sharp().clone();
            self.clear();
            self.marks.push(Mark::Image { pixels, x: 0, y: 0 });
        }
        self.weight += match &mark {
            Mark::Stroke { path, .. } | Mark::Fill { path, .. } => 1 + path.len() / 8,
            Mark::Text { text, .. } => 1 + text.len(),
            Mark::Image { pixels, .. } => 1 + pixels.pixels().len() / 32,
        };
        self.marks.push(mark);
    }

    /// The window as the program sees it: each pixel has just the colour that was drawn there.
    pub fn sharp(&mut self) -> &Pixmap {
        let (pixels, done) = self.sharp.get_or_insert_with(|| (raster::blank(self.size), 0));
        self.marks[*done..].iter().for_each(|mark| raster::draw(pixels, mark, Edges::Sharp));
        *done = self.marks.len();
        pixels
    }

    /// The window as people get to see it.
    pub fn smooth(&self) -> Pixmap {
        let mut pixels = raster::blank(self.size);
        self.marks.iter().for_each(|mark| raster::draw(&mut pixels, mark, Edges::Smooth));
        pixels
    }
}

/// Whether a line of this width has round ends. Square ones keep a thin line's pixels whole.
pub fn has_round_ends(width: u32) -> bool {
    width > 2
}
