//! Writes a drawing as SVG.

use std::io;

use base64::prelude::{BASE64_STANDARD, Engine};
use tiny_skia::{Path, PathSegment};

use crate::drawing::{Drawing, Mark, Size, has_round_ends};
use crate::image;

pub fn write(drawing: &Drawing) -> io::Result<String> {
    let Size { width, height } = drawing.size;
    let size = format!(r#"width="{width}" height="{height}""#);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}">"#
    );
    svg += &format!("\n<rect {size} fill=\"white\"/>\n");
    // Strokes of one pen make one element, which is a fifth of the size.
    let is_alike = |a: &Mark, b: &Mark| match (a, b) {
        (Mark::Stroke { colour, width, .. }, Mark::Stroke { colour: c, width: w, .. }) => {
            (colour, width) == (c, w)
        }
        _ => false,
    };
    for marks in drawing.marks.chunk_by(is_alike).flat_map(|run| run.chunks(1000)) {
        svg += &element(marks)?;
        svg.push('\n');
    }
    Ok(svg + "</svg>\n")
}

fn element(marks: &[Mark]) -> io::Result<String> {
    let mut outline = String::new();
    for mark in marks {
        if let Mark::Stroke { path, .. } | Mark::Fill { path, .. } = mark {
            append(&mut outline, path);
        }
    }
    Ok(match &marks[0] {
        Mark::Stroke { colour, width, .. } => format!(
            r#"<path fill="none" stroke="{colour}" stroke-width="{width}" stroke-linecap="{}" d="{outline}"/>"#,
            if has_round_ends(*width) { "round" } else { "square" }
        ),
        Mark::Fill { colour, .. } => format!(r#"<path fill="{colour}" d="{outline}"/>"#),
        Mark::Text { text, font, colour, x, y } => format!(
            r#"<text x="{x}" y="{y}" fill="{colour}" {} textLength="{}" xml:space="preserve">{}</text>"#,
            font.attributes(),
            font.length(text),
            escaped(font.letters(text))
        ),
        Mark::Image { pixels, x, y } => format!(
            r#"<image x="{x}" y="{y}" width="{}" height="{}" href="data:image/png;base64,{}"/>"#,
            pixels.width(),
            pixels.height(),
            BASE64_STANDARD.encode(image::to_png(pixels)?)
        ),
    })
}

fn append(outline: &mut String, path: &Path) {
    for segment in path.segments() {
        let (letter, points) = match segment {
            PathSegment::MoveTo(to) => ('M', vec![to]),
            PathSegment::LineTo(to) => ('L', vec![to]),
            PathSegment::QuadTo(via, to) => ('Q', vec![via, to]),
            PathSegment::CubicTo(first, second, to) => ('C', vec![first, second, to]),
            PathSegment::Close => ('Z', Vec::new()),
        };
        let numbers = points.iter().flat_map(|point| [point.x, point.y]);
        let short = numbers.map(|number| ((number * 100.0).round() / 100.0).to_string());
        outline.push(letter);
        outline.push_str(&Vec::from_iter(short).join(" "));
    }
}

fn escaped(letters: impl Iterator<Item = char>) -> String {
    String::from_iter(letters).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
