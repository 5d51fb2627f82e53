//! A canvas, driven by frames as a program drives it.

use std::cell::RefCell;

use uncol_canvas::Value::{Int, Text};
use uncol_canvas::{Canvas, Files, Format, Value, reply_of, request};

/// One file, under any name.
#[derive(Default)]
struct OneFile(RefCell<Vec<u8>>);

impl Files for OneFile {
    fn read(&self, _: &str) -> Result<Vec<u8>, String> {
        Ok(self.0.borrow().clone())
    }

    fn write(&self, _: &str, contents: &[u8]) -> Result<(), String> {
        *self.0.borrow_mut() = contents.to_vec();
        Ok(())
    }
}

struct Window(Canvas, OneFile);

impl Window {
    fn new() -> Self {
        Self(Canvas::new("9x7".parse().unwrap()), OneFile::default())
    }

    fn ask(&mut self, line: &str, wanted: &str) -> Result<Vec<Value>, String> {
        let value = |word: &str| word.parse().map_or(Text(word.to_owned()), Int);
        let values: Vec<Value> = line.split(' ').map(value).collect();
        reply_of(&self.0.serve(&request(&values, wanted), &self.1).unwrap())
    }

    fn draw(&mut self, lines: &str) -> &mut Self {
        lines.split(", ").for_each(|line| assert_eq!(self.ask(line, ""), Ok(vec![]), "{line}"));
        self
    }

    /// The rows from the top, with a dot for white and else the colour's first letter.
    fn rows(&mut self) -> String {
        let mut letter = |x, y| match &self.ask(&format!("readpixel {x} {y}"), "T").unwrap()[..] {
            [Text(name)] if name != "white" => name.chars().next().unwrap(),
            _ => '.',
        };
        let rows = (0..7).rev().map(|y| (0..9).map(|x| letter(x, y)).collect::<String>());
        rows.collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn lines_and_rectangles_cover_just_their_pixels() {
    let mut window = Window::new();
    window.draw("jumpto 1 1, move 3, turn 90, move 2, setcolor red, fill 8 6 7 4");
    window.draw("jumpto 0 6, setcolor green, moveto 2 4, jumpto 6 0, moveto 6 0");
    let rows = "g......rr .g.....rr ..g....rr ....b.... ....b.... .bbbb.... ......g..";
    assert_eq!(window.rows(), rows);
}

#[test]
fn arcs_turn_against_the_clock() {
    let rows = "....bb... ....bbb.. ....bbbb. ....bbbb. ......... ......... .........";
    assert_eq!(Window::new().draw("arcfill 4 3 3 -5 100").rows(), rows);
}

#[test]
fn a_dump_loads_as_it_was() {
    let mut window = Window::new();
    let before = window.draw("setcolor orange, moveto 8 5, dumpgraphics a").rows();
    assert_eq!(window.draw("clear, fill 0 6 1 6, loadgraphics a").rows(), before);
}

#[test]
fn a_gif_stands_on_the_pen_and_may_be_transparent() {
    let mut window = Window::new();
    let mut file = Vec::new();
    let frame = gif::Frame::from_indexed_pixels(2, 2, [0, 1, 2, 0], Some(2));
    let palette = [255, 0, 0, 0, 0, 255, 0, 0, 0, 0, 0, 0];
    gif::Encoder::new(&mut file, 2, 2, &palette).unwrap().write_frame(&frame).unwrap();
    window.1.write("", &file).unwrap();
    assert_eq!(window.ask("gifsize a", "II"), Ok(vec![Int(2), Int(2)]));
    assert!(window.draw("jumpto 1 0, showgif a").rows().ends_with(".rb...... ..r......"));

    for length in 0..file.len() - 4 {
        window.1.write("", &file[..length]).unwrap();
        assert!(window.ask("showgif a", "").unwrap_err().starts_with("cannot read the picture"));
    }
}

#[test]
fn text_stays_text_in_svg() {
    let svg = Window::new().draw("print </text>&\u{7}ø").0.picture(Format::Svg).unwrap();
    assert!(String::from_utf8(svg).unwrap().contains(">&lt;/text&gt;&amp; ø</text>"));
}

#[test]
fn a_wrong_request_says_what_is_wrong() {
    for (line, wanted, words) in [
        ("setcolor purpel", "", "did you mean \"purple\"?"),
        ("setcolor #+12345", "", "no colour"),
        ("setfamily arial", "", "one of courier, times"),
        ("move 1 2", "", "no command \"move\""),
        ("position", "IT", "needs the variables [Int, Int]"),
    ] {
        assert!(Window::new().ask(line, wanted).unwrap_err().contains(words), "{line}");
    }
}

#[test]
fn no_numbers_and_no_bytes_break_it() {
    let commands = [
        ("move", 1),
        ("moveto", 2),
        ("jumpto", 2),
        ("turn", 1),
        ("setwidth", 1),
        ("setsize", 1),
        ("fill", 4),
        ("arc", 5),
        ("arcfill", 5),
        ("print Wg", 0),
        ("setstyle bold", 0),
        ("dumpgraphics a, showgif a", 0),
    ];
    let numbers = [i32::MIN, -40_000, -361, -1, 0, 1, 2, 5, 90, 360, 7999, 16_001, i32::MAX];
    let mut dice = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let mut window = Window::new();
        for _ in 0..12 {
            let (name, count) = dice.choice(commands).unwrap();
            let operands = (0..count).map(|_| format!(" {}", dice.choice(numbers).unwrap()));
            window.draw(&format!("{name}{}", operands.collect::<String>()));
        }
        let noise: Vec<u8> =
            (0..dice.usize(..12)).map(|_| dice.choice(*b"\0\x01itI").unwrap()).collect();
        assert!(window.0.serve(&noise, &window.1).is_none_or(|it| reply_of(&it).is_err()));
        assert!(window.0.picture(Format::Png).unwrap().starts_with(b"\x89PNG"));
    }
}
