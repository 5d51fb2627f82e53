//! Charts and diagrams as SVG. Each has its own title, legend and colours, and the width and the
//! type size of a slide, so that it can leave the report.

mod axis;
mod bars;
mod canvas;
mod matrix;
mod plot;

pub use self::axis::Axis;
pub use self::bars::{Bar, Bars};
pub use self::canvas::{Anchor, Canvas, Point, Style, Svg, text_width};
pub use self::matrix::{Matrix, Tone};
pub use self::plot::Plot;

/// The width of every figure.
pub const WIDTH: f64 = 960.0;
/// The room that is left free at its sides.
pub const MARGIN: f64 = 28.0;
/// The colour of text.
pub const INK: &str = "#1c2430";
/// The colour of what matters less.
pub const MUTED: &str = "#5b6675";
const GRID: &str = "#dde2e9";

/// The colour of a series, from Okabe and Ito's palette, which suits the colour-blind.
pub fn colour(series: usize) -> &'static str {
    ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#6b7480", "#b8a500"]
        [series % 8]
}

/// A pale form of the same, to write on.
pub fn tint(series: usize) -> &'static str {
    ["#d6e9f5", "#fcefd0", "#d3f0e6", "#fae0cf", "#f6e4ee", "#e2f2fb", "#e9ebee", "#f7f3cc"]
        [series % 8]
}
