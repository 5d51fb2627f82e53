//! A surface to draw on: the base of the charts, and all that a free-form diagram needs.

use std::fmt;

use super::{INK, MARGIN, MUTED, WIDTH, colour};
use crate::report::text::escape;

/// `(x, y)`, from the top left.
pub type Point = (f64, f64);

/// A finished figure.
pub struct Svg(String);

impl fmt::Display for Svg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Which part of a text lies at its point.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    /// Its start.
    Start,
    /// Its middle.
    Middle,
    /// Its end.
    End,
}

/// The look of a text.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// The height of the type.
    pub size: f64,
    /// Its colour.
    pub colour: &'static str,
    /// Which part lies at the point.
    pub anchor: Anchor,
    /// Whether it is bold.
    pub is_bold: bool,
    /// Whether all its characters are equally wide.
    pub is_code: bool,
    /// The degrees that it is turned, against the clock.
    pub angle: f64,
}

impl Style {
    /// Ordinary text, from its point on.
    pub const PLAIN: Self = Self {
        size: 17.0,
        colour: INK,
        anchor: Anchor::Start,
        is_bold: false,
        is_code: false,
        angle: 0.0,
    };
    /// The same around its point.
    pub const CENTRED: Self = Self { anchor: Anchor::Middle, ..Self::PLAIN };
    /// The same up to its point.
    pub const RIGHT: Self = Self { anchor: Anchor::End, ..Self::PLAIN };

    /// The same in bold.
    pub const fn bold(self) -> Self {
        Self { is_bold: true, ..self }
    }

    /// The same smaller and paler.
    pub const fn minor(self) -> Self {
        Self { size: 15.0, colour: MUTED, ..self }
    }
}

/// About how wide `text` is in type of `size`. It errs on the wide side.
pub fn text_width(text: &str, size: f64) -> f64 {
    let width = |character: char| match character {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | ':' | '(' | ')' | '-' => 0.38,
        'm' | 'w' | 'A'..='Z' | '%' => 0.8,
        _ => 0.63,
    };
    text.chars().map(width).sum::<f64>() * size
}

/// A figure that is being drawn. It is [`WIDTH`] wide, and its title ends at [`Self::TOP`].
pub struct Canvas {
    title: String,
    elements: String,
}

impl Canvas {
    /// Where the room below the title starts.
    pub const TOP: f64 = 62.0;

    /// A figure with nothing but its title.
    pub fn new(title: &str) -> Self {
        let mut canvas = Self { title: escape(title), elements: String::new() };
        let size = ((WIDTH - 2.0 * MARGIN) / text_width(title, 1.1)).min(23.0);
        canvas.text((MARGIN, 34.0), title, Style { size, ..Style::PLAIN.bold() });
        canvas
    }

    /// Writes `text`, whose lines are centred on the point from top to bottom.
    pub fn text(&mut self, (x, y): Point, text: &str, style: Style) {
        let Style { size, colour, angle, .. } = style;
        let mut look = format!("font-size=\"{size:.1}\" fill=\"{colour}\"");
        look += match style.anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor=\"middle\"",
            Anchor::End => " text-anchor=\"end\"",
        };
        if style.is_bold {
            look += " font-weight=\"bold\"";
        }
        if style.is_code {
            look += " font-family=\"Menlo, Consolas, monospace\" xml:space=\"preserve\"";
        }
        if angle != 0.0 {
            look += &format!(" transform=\"rotate({} {x:.1} {y:.1})\"", -angle);
        }
        let middle = (text.lines().count() as f64 - 1.0) / 2.0;
        for (index, line) in text.lines().enumerate() {
            let y = y + size * (0.35 + 1.25 * (index as f64 - middle));
            self.elements +=
                &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {look}>{}</text>\n", escape(line));
        }
    }

    /// Writes the `label` of a row up to the point, without its middle if the margin is too near.
    pub(super) fn row_label(&mut self, at: Point, label: &str) {
        let mut letters: Vec<char> = label.replace('\n', " ").chars().collect();
        let mut shown = String::from_iter(&letters);
        while text_width(&shown, Style::PLAIN.size) > at.0 && letters.len() > 2 {
            letters.remove(letters.len() / 2);
            let (start, end) = letters.split_at(letters.len() / 2);
            shown = start.iter().chain(&['…']).chain(end).collect();
        }
        self.text(at, &shown, Style::RIGHT);
    }

    /// Fills a rectangle, given by its top left corner and its size.
    pub fn rectangle(&mut self, (x, y): Point, (width, height): Point, fill: &'static str) {
        self.elements += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"2\" fill=\"{fill}\"/>\n"
        );
    }

    /// Draws an outlined box with `text` in its middle.
    pub fn labelled_box(
        &mut self,
        (x, y): Point,
        (width, height): Point,
        fill: &'static str,
        text: &str,
    ) {
        self.polygon(&[(x, y), (x + width, y), (x + width, y + height), (x, y + height)], fill);
        let widest = text.lines().map(|line| text_width(line, 1.0)).fold(1.0, f64::max);
        let size = ((width - 10.0) / widest).min(Style::PLAIN.size);
        self.text((x + width / 2.0, y + height / 2.0), text, Style { size, ..Style::CENTRED });
    }

    /// Draws a filled and outlined shape.
    pub fn polygon(&mut self, corners: &[Point], fill: &'static str) {
        let corners = points(corners);
        self.elements += &format!(
            "<polygon points=\"{corners}\" fill=\"{fill}\" stroke=\"{MUTED}\" stroke-width=\"1.2\"/>\n"
        );
    }

    /// Draws a line through `path`.
    pub fn line(&mut self, path: &[Point], colour: &'static str, width: f64) {
        self.stroke(path, colour, &format!("stroke-width=\"{width}\""));
    }

    /// Draws a dashed line through `path`.
    pub fn dashes(&mut self, path: &[Point], colour: &'static str) {
        self.stroke(path, colour, "stroke-width=\"1.6\" stroke-dasharray=\"6 5\"");
    }

    fn stroke(&mut self, path: &[Point], colour: &str, look: &str) {
        let path = points(path);
        self.elements += &format!(
            "<polyline points=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-linejoin=\"round\" {look}/>\n"
        );
    }

    /// Draws an arrow.
    pub fn arrow(&mut self, from: Point, to: Point) {
        let direction = (from.1 - to.1).atan2(from.0 - to.0);
        let barb = |turn: f64| {
            (to.0 + 10.0 * (direction + turn).cos(), to.1 + 10.0 * (direction + turn).sin())
        };
        self.line(&[from, to], MUTED, 1.6);
        self.polygon(&[to, barb(0.38), barb(-0.38)], MUTED);
    }

    /// Draws a dot.
    pub fn dot(&mut self, (x, y): Point, radius: f64, fill: &'static str) {
        self.elements += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{fill}\" stroke=\"#fff\"/>\n"
        );
    }

    /// Names the series in rows from `top` down, and gives where the room below them starts.
    pub fn legend(&mut self, top: f64, names: &[String]) -> f64 {
        let keys: Vec<_> =
            names.iter().enumerate().map(|(series, name)| (colour(series), &**name)).collect();
        self.key(top, &keys)
    }

    /// The same for any colours.
    pub fn key(&mut self, top: f64, keys: &[(&'static str, &str)]) -> f64 {
        let (mut x, mut y) = (MARGIN, top + 10.0);
        for &(fill, name) in keys {
            let width = 22.0 + text_width(name, Style::PLAIN.size);
            if x > MARGIN && x + width > WIDTH - MARGIN {
                (x, y) = (MARGIN, y + 26.0);
            }
            self.rectangle((x, y - 8.0), (16.0, 16.0), fill);
            self.text((x + 22.0, y), name, Style::PLAIN);
            x += width + 20.0;
        }
        if keys.is_empty() { top } else { y + 24.0 }
    }

    /// The figure, which ends at `height`.
    pub fn finish(self, height: f64) -> Svg {
        let Self { title, elements } = self;
        Svg(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height:.0}\" role=\"img\" \
            font-family=\"Helvetica, Arial, sans-serif\">\n<title>{title}</title>\n\
            <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{elements}</svg>\n"
        ))
    }
}

fn points(path: &[Point]) -> String {
    path.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}
