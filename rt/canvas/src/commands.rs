//! The commands, under the names that `graphics.tri` has for them.
//!
//! One that takes only Ints and gives nothing never fails, so its sender need not wait.

use tiny_skia::{Path, Pixmap};

use crate::Value::{Int, Text};
use crate::colour::Colour;
use crate::drawing::{Mark, Size};
use crate::font::Font;
use crate::geometry::{self, Arc, Point, direction};
use crate::{Canvas, Files, Format, Value, image};

const MAX_WIDTH: i32 = 4000;

pub(crate) struct Pen {
    /// It keeps its fractions, so that a long walk of short steps ends where it should.
    position: Point,
    /// In degrees, from 0 to 359.
    angle: i32,
    colour: Colour,
    width: u32,
    font: Font,
}

impl Default for Pen {
    fn default() -> Self {
        let (colour, font) = Default::default();
        Self { position: [0.0; 2], angle: 0, colour, width: 1, font }
    }
}

impl Pen {
    fn ahead(&self, distance: i32) -> Point {
        let step = direction(self.angle.into());
        let most = f64::from(i32::MAX);
        [0, 1]
            .map(|axis| (self.position[axis] + f64::from(distance) * step[axis]).clamp(-most, most))
    }

    fn pixel(&self) -> [i32; 2] {
        self.position.map(|it| it.round() as i32)
    }
}

fn point(x: i32, y: i32) -> Point {
    [x.into(), y.into()]
}

impl Canvas {
    /// Carries out the command that `values` name and give operands to, and gives its results.
    pub(crate) fn obey(
        &mut self,
        values: &[Value],
        files: &dyn Files,
    ) -> Result<Vec<Value>, String> {
        let [Text(name), operands @ ..] = values else {
            return Err("the first operand of `graphics` must name a command".to_owned());
        };
        let Size { width, height } = self.drawing.size;
        let [x, y] = self.pen.pixel();
        match (name.as_str(), operands) {
            ("clear", []) => self.drawing.clear(),
            ("move", &[Int(distance)]) => self.line_to(self.pen.ahead(distance)),
            ("moveto", &[Int(x), Int(y)]) => self.line_to(point(x, y)),
            ("jump", &[Int(distance)]) => self.pen.position = self.pen.ahead(distance),
            ("jumpto", &[Int(x), Int(y)]) => self.pen.position = point(x, y),
            ("turn", &[Int(by)]) => self.pen.angle = (self.pen.angle + by % 360).rem_euclid(360),
            ("turnto", &[Int(angle)]) => self.pen.angle = angle.rem_euclid(360),
            ("setcolor", [Text(name)]) => self.pen.colour = self.palette.choose(name)?,
            ("setwidth", &[Int(width)]) => self.pen.width = width.clamp(1, MAX_WIDTH) as u32,
            ("fill", &[Int(x0), Int(y0), Int(x1), Int(y1)]) => {
                self.fill_between([x0, y0], [x1, y1])
            }
            ("arc" | "arcfill", &[Int(x), Int(y), Int(radius), Int(start), Int(extent)]) => {
                self.arc(point(x, y), radius, start, extent, name == "arcfill");
            }
            ("print", [Text(text)]) => self.print(text),
            ("setfamily", [Text(name)]) => self.pen.font.set_family(name)?,
            ("setstyle", [Text(name)]) => self.pen.font.set_style(name)?,
            ("setsize", &[Int(size)]) => self.pen.font.set_size(size),
            ("showgif", [Text(file)]) => self.place(read_image(file, files)?, [x, y]),
            ("loadgraphics", [Text(file)]) => {
                let pixels = read_image(file, files)?;
                self.drawing.clear();
                self.place(pixels, [0, 0]);
            }
            ("dumpgraphics", [Text(file)]) => (self.dump(file, files))
                .map_err(|why| format!("cannot write the picture {file:?}: {why}"))?,
            ("show", []) => files.show(self),

            ("position", []) => return Ok(vec![Int(x), Int(y)]),
            ("status", []) => {
                let Pen { angle, colour, width, .. } = self.pen;
                let colour = Text(self.palette.name_of(colour));
                return Ok(vec![Int(x), Int(y), Int(angle), colour, Int(width as i32)]);
            }
            ("readpixel", &[Int(x), Int(y)]) => return Ok(vec![Text(self.colour_at(x, y))]),
            ("windowsize", []) => return Ok(vec![Int(width as i32), Int(height as i32)]),
            ("printlength", [Text(text)]) => return Ok(vec![Int(self.pen.font.length(text))]),
            ("gifsize", [Text(file)]) => {
                let pixels = read_image(file, files)?;
                return Ok(vec![Int(pixels.width() as i32), Int(pixels.height() as i32)]);
            }
            _ => return Err(format!("there is no command {name:?} to draw with such operands")),
        }
        Ok(Vec::new())
    }

    /// The place in the picture of the lower left corner of the pixel at `point`.
    fn corner(&self, [x, y]: Point) -> Point {
        [x.round(), f64::from(self.drawing.size.height) - y.round()]
    }

    /// Where a line of this width passes through `point`, so as to cover whole pixels.
    fn centre(&self, point: Point, width: u32) -> Point {
        let ([x, y], offset) = (self.corner(point), f64::from(width % 2) / 2.0);
        [x + offset, y - offset]
    }

    fn stroke(&mut self, path: Option<Path>) {
        let Pen { colour, width, .. } = self.pen;
        path.into_iter().for_each(|path| self.drawing.add(Mark::Stroke { path, colour, width }));
    }

    fn fill(&mut self, path: Option<Path>) {
        let colour = self.pen.colour;
        path.into_iter().for_each(|path| self.drawing.add(Mark::Fill { path, colour }));
    }

    fn line_to(&mut self, goal: Point) {
        let start = std::mem::replace(&mut self.pen.position, goal);
        let [from, to] = [start, goal].map(|end| self.centre(end, self.pen.width));
        self.stroke(geometry::line(from, to));
    }

    /// Both corners are part of the rectangle.
    fn fill_between(&mut self, [x0, y0]: [i32; 2], [x1, y1]: [i32; 2]) {
        let low = self.corner(point(x0.min(x1), y0.min(y1)));
        let high = self.corner(point(x0.max(x1), y0.max(y1)).map(|it| it + 1.0));
        self.fill(geometry::rectangle(low, high));
    }

    fn arc(&mut self, centre: Point, radius: i32, start: i32, extent: i32, is_filled: bool) {
        let centre = self.centre(centre, if is_filled { 1 } else { self.pen.width });
        // A filled arc reaches to the outside of the pixels that a thin one passes through.
        let radius = f64::from(radius).abs() + if is_filled { 0.5 } else { 0.0 };
        let arc = Arc { centre, radius, start: (start % 360).into(), extent: extent.into() };
        if is_filled { self.fill(arc.sector()) } else { self.stroke(arc.outline()) }
    }

    fn print(&mut self, text: &str) {
        let Pen { font, colour, position, .. } = self.pen;
        let [x, y] = self.corner(position).map(|it| it as i32);
        self.drawing.add(Mark::Text { text: text.to_owned(), font, colour, x, y });
    }

    /// Puts the lower left corner of an image at `x` and `y`.
    fn place(&mut self, pixels: Pixmap, [x, y]: [i32; 2]) {
        if x.unsigned_abs().max(y.unsigned_abs()) <= Size::MAX {
            let y = self.drawing.size.height as i32 - y - pixels.height() as i32;
            self.drawing.add(Mark::Image { pixels, x, y });
        }
    }

    /// All around the window is white.
    fn colour_at(&mut self, x: i32, y: i32) -> String {
        let Size { width, height } = self.drawing.size;
        let within = |at: i32, side: u32| u32::try_from(at).ok().filter(|&at| at < side);
        let place = within(x, width).zip(within(y, height));
        let pixel = place.and_then(|(x, y)| self.drawing.sharp().pixel(x, height - 1 - y));
        let colour = pixel.map_or([u8::MAX; 3], |it| [it.red(), it.green(), it.blue()]);
        self.palette.name_of(Colour(colour))
    }

    /// A PNG gets the sharp pixels, so that loading it gives back what `readpixel` saw.
    fn dump(&mut self, file: &str, files: &dyn Files) -> Result<(), String> {
        let contents = match file.rsplit_once('.').and_then(|(_, it)| Format::named(it)) {
            Some(Format::Svg) => self.picture(Format::Svg),
            _ => image::to_png(self.drawing.sharp()),
        };
        files.write(file, &contents.map_err(|error| error.to_string())?)
    }
}

fn read_image(file: &str, files: &dyn Files) -> Result<Pixmap, String> {
    let pixels = files.read(file).and_then(|contents| image::decode(&contents));
    pixels.map_err(|why| format!("cannot read the picture {file:?}: {why}"))
}
