//! Turns marks into pixels.

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Pixmap, PixmapPaint, Stroke, Transform,
};

use crate::colour::Colour;
use crate::drawing::{Mark, Size, has_round_ends};

#[derive(Clone, Copy, PartialEq)]
pub enum Edges {
    Sharp,
    Smooth,
}

pub fn blank(Size { width, height }: Size) -> Pixmap {
    let mut pixels = Pixmap::new(width, height).expect("a `Size` is small, and not empty");
    pixels.fill(Color::WHITE);
    pixels
}

pub fn draw(pixels: &mut Pixmap, mark: &Mark, edges: Edges) {
    let paint = |&Colour([red, green, blue]): &Colour| {
        let mut paint = Paint { anti_alias: edges == Edges::Smooth, ..Paint::default() };
        paint.set_color_rgba8(red, green, blue, u8::MAX);
        paint
    };
    let in_place = Transform::identity();
    match mark {
        Mark::Stroke { path, colour, width } => {
            let line_cap = if has_round_ends(*width) { LineCap::Round } else { LineCap::Square };
            pixels.stroke_path(path, &paint(colour), &pen(*width as f32, line_cap), in_place, None);
        }
        Mark::Fill { path, colour } => {
            pixels.fill_path(path, &paint(colour), FillRule::Winding, in_place, None);
        }
        Mark::Text { text, font, colour, x, y } => {
            for glyph in font.outlines(text, [*x, *y], [pixels.width(), pixels.height()]) {
                pixels.fill_path(&glyph, &paint(colour), FillRule::Winding, in_place, None);
                if let Some(width) = font.boldness() {
                    let pen = pen(width, LineCap::Round);
                    pixels.stroke_path(&glyph, &paint(colour), &pen, in_place, None);
                }
            }
        }
        Mark::Image { pixels: image, x, y } => {
            pixels.draw_pixmap(*x, *y, image.as_ref(), &PixmapPaint::default(), in_place, None);
        }
    }
}

fn pen(width: f32, line_cap: LineCap) -> Stroke {
    Stroke { width, line_cap, line_join: LineJoin::Round, ..Stroke::default() }
}
