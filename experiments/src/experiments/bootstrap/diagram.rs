//! T-diagrams, in the notation of Earley and Sturgis that Klint uses.

use super::steps::{HOST, Step, Translator};
use crate::chart::{Canvas, MARGIN, Point, Style, Svg, WIDTH, text_width, tint};

/// The size of each of a T's four squares. A step is seven wide, and two lie side by side.
const CELL: Point = (62.0, 40.0);

/// Draws two steps, each under its number and its title.
pub fn draw(title: &str, steps: [&Step; 2]) -> Svg {
    let mut canvas = Canvas::new(title);
    let mut top = Canvas::TOP;
    for (left, step) in [MARGIN, WIDTH - MARGIN - 7.0 * CELL.0].into_iter().zip(steps) {
        let caption = format!("{}. {}", step.number, step.title);
        canvas.text((left, Canvas::TOP + 12.0), &caption, Style { size: 16.0, ..Style::PLAIN });
        top = top.max(draw_step(&mut canvas, (left, Canvas::TOP + 32.0), step) + 14.0);
    }
    let keys = [
        (tint(0), "the compiler, as data"),
        (tint(1), "the translator that runs"),
        (tint(2), "an interpreter"),
        (tint(6), "the machine"),
    ];
    let bottom = canvas.key(top, &keys);
    canvas.finish(bottom)
}

/// The translator stands between its input and its output, on what runs it. Gives where it ends.
fn draw_step(canvas: &mut Canvas, (x, y): Point, step: &Step) -> f64 {
    let at = |column: f64, row: f64| (x + column * CELL.0, y + row * CELL.1);
    draw_t(canvas, at(0.0, 0.0), &step.input, tint(0));
    draw_t(canvas, at(2.0, 1.0), &step.translator, tint(1));
    draw_t(canvas, at(4.0, 0.0), &step.output, tint(0));
    let mut row = 3.0;
    if step.translator.written_in != HOST {
        canvas.polygon(&[at(3.0, 3.0), at(4.0, 3.0), at(4.0, 5.0), at(3.0, 5.0)], tint(2));
        label(canvas, at(3.5, 3.5), &step.translator.written_in);
        label(canvas, at(3.5, 4.5), HOST);
        row = 5.0;
    }
    canvas.polygon(&[at(2.75, row), at(4.25, row), at(3.5, row + 1.3)], tint(6));
    label(canvas, at(3.5, row + 0.3), HOST);
    at(0.0, row + 1.3).1
}

fn draw_t(canvas: &mut Canvas, (x, y): Point, translator: &Translator, fill: &'static str) {
    let at = |(column, row): Point| (x + column * CELL.0, y + row * CELL.1);
    let outline = [(0, 0), (3, 0), (3, 1), (2, 1), (2, 2), (1, 2), (1, 1), (0, 1)];
    canvas.polygon(&outline.map(|(column, row)| at((column.into(), row.into()))), fill);
    label(canvas, at((0.5, 0.5)), &translator.from);
    canvas.arrow(at((1.2, 0.5)), at((1.8, 0.5)));
    label(canvas, at((2.5, 0.5)), &translator.to);
    label(canvas, at((1.5, 1.5)), &translator.written_in);
}

fn label(canvas: &mut Canvas, at: Point, language: &str) {
    let text = language.replacen('-', "-\n", 1);
    let widest = text.lines().map(|line| text_width(line, 1.0)).fold(1.0, f64::max);
    canvas.text(at, &text, Style { size: (CELL.0 / widest).min(15.0), ..Style::CENTRED });
}
