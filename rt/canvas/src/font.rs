//! Text, in the DejaVu fonts. They are built in, so a picture does not depend on the machine's.

use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

const FAMILIES: [(&str, Family); 5] = [
    ("courier", Family::Mono),
    ("times", Family::Serif),
    ("helvetica", Family::Sans),
    ("schoolbook", Family::Serif),
    ("symbol", Family::Greek),
];

const STYLES: [(&str, (bool, bool)); 4] = [
    ("normal", (false, false)),
    ("bold", (true, false)),
    ("italic", (false, true)),
    ("bold-italic", (true, true)),
];

/// What the font Symbol has in the places of A to Z, and of a to z.
const GREEK: &str = "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖαβχδεφγηιϕκλμνοπθρστυϖωξψζ";

const MAX_SIZE: i32 = 1000;
const SLANT: f32 = 0.2;

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Mono,
    Serif,
    Sans,
    Greek,
}

#[derive(Clone, Copy)]
pub struct Font {
    family: Family,
    is_bold: bool,
    is_italic: bool,
    size: i32,
}

impl Default for Font {
    fn default() -> Self {
        Self { family: Family::Sans, is_bold: false, is_italic: false, size: 12 }
    }
}

fn choose<T: Copy>(what: &str, table: &[(&str, T)], name: &str) -> Result<T, String> {
    let found = table.iter().find(|(known, _)| name.eq_ignore_ascii_case(known));
    found.map(|it| it.1).ok_or_else(|| {
        let known = Vec::from_iter(table.iter().map(|it| it.0)).join(", ");
        format!("there is no font {what} {name:?}; choose one of {known}")
    })
}

impl Font {
    pub fn set_family(&mut self, name: &str) -> Result<(), String> {
        choose("family", &FAMILIES, name).map(|family| self.family = family)
    }

    pub fn set_style(&mut self, name: &str) -> Result<(), String> {
        choose("style", &STYLES, name).map(|style| (self.is_bold, self.is_italic) = style)
    }

    pub fn set_size(&mut self, size: i32) {
        self.size = size.clamp(1, MAX_SIZE);
    }

    /// The characters that stand for `text`.
    pub fn letters(self, text: &str) -> impl Iterator<Item = char> {
        text.chars().map(move |letter| {
            let latin = ('A'..='Z').chain('a'..='z');
            let mut pairs = latin.zip(GREEK.chars()).take_while(|_| self.family == Family::Greek);
            match pairs.find(|pair| pair.0 == letter) {
                Some((_, greek)) => greek,
                None if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => ' ',
                None => letter,
            }
        })
    }

    /// The width of `text` in pixels.
    pub fn length(self, text: &str) -> i32 {
        let Some(face) = self.face() else { return 0 };
        self.glyphs(&face, text).last().map_or(0, |(.., end)| end.round() as i32)
    }

    /// The width of the line around each glyph, which makes it bold.
    pub fn boldness(self) -> Option<f32> {
        self.is_bold.then(|| self.size as f32 / 22.0)
    }

    /// The glyphs of `text` that may show in a window of `size`, when it starts at `x` and `y`.
    pub fn outlines(self, text: &str, [x, y]: [i32; 2], size: [u32; 2]) -> Vec<Path> {
        let Some(face) = self.face() else { return Vec::new() };
        let scale = self.size as f32 / f32::from(face.units_per_em());
        let slant = if self.is_italic { SLANT * scale } else { 0.0 };
        let margin = 3.0 * self.size as f32;
        let is_near = |at: f32, side: u32| -margin < at && at < side as f32 + margin;
        let outline = |(glyph, start, _): (GlyphId, f32, f32)| {
            let (x, y, mut outline) = (x as f32 + start, y as f32, Outline::default());
            (is_near(x, size[0]) && is_near(y, size[1])).then_some(())?;
            face.outline_glyph(glyph, &mut outline)?;
            outline.0.finish()?.transform(Transform::from_row(scale, 0.0, slant, -scale, x, y))
        };
        self.glyphs(&face, text).filter_map(outline).collect()
    }

    /// The attributes that ask for it in SVG.
    pub fn attributes(self) -> String {
        let family = match self.family {
            Family::Mono => "DejaVu Sans Mono, monospace",
            Family::Sans => "DejaVu Sans, sans-serif",
            Family::Serif | Family::Greek => "DejaVu Serif, serif",
        };
        let bold = if self.is_bold { r#" font-weight="bold""# } else { "" };
        let italic = if self.is_italic { r#" font-style="italic""# } else { "" };
        format!(r#"font-family="{family}" font-size="{}"{bold}{italic}"#, self.size)
    }

    fn face(self) -> Option<Face<'static>> {
        let file = match self.family {
            Family::Mono => dejavu::sans_mono::regular(),
            Family::Sans => dejavu::sans::regular(),
            Family::Serif | Family::Greek => dejavu::serif::regular(),
        };
        Face::parse(file, 0).ok()
    }

    /// Each glyph, with the distances at which it starts and ends.
    fn glyphs(self, face: &Face, text: &str) -> impl Iterator<Item = (GlyphId, f32, f32)> {
        let scale = self.size as f32 / f32::from(face.units_per_em());
        self.letters(text).scan(0.0, move |end, letter| {
            let (glyph, start) = (face.glyph_index(letter).unwrap_or_default(), *end);
            let advance = f32::from(face.glyph_hor_advance(glyph).unwrap_or_default());
            *end += advance * scale + self.boldness().unwrap_or_default();
            Some((glyph, start, *end))
        })
    }
}

#[derive(Default)]
struct Outline(PathBuilder);

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
