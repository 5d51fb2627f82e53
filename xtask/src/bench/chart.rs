//! Draws all ratios on one logarithmic scale, as SVG.

use super::report::Comparison;

const WIDTH: f64 = 960.0;
/// Where the scale begins, to the right of the labels.
const LEFT: f64 = 400.0;
const TOP: f64 = 56.0;
const ROW: f64 = 28.0;
/// The scale runs from 2 to the power of the first to 2 to the power of the last.
const OCTAVES: [i32; 2] = [-5, 5];

const PROGRAM: &str = r##"r="4" fill="#2b6cb0" fill-opacity="0.55""##;
const MEAN: &str = r##"stroke="#1a202c" stroke-width="3""##;
const GOAL: &str = r##"stroke="#c53030" stroke-width="2" stroke-dasharray="3 2""##;

pub fn draw(comparisons: &[Comparison]) -> String {
    let bottom = TOP + ROW * comparisons.len() as f64;
    let height = bottom + 32.0;
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        text(16.0, 26.0, "start", "Ours divided by the peer's: further left is better"),
        format!(r#"<circle cx="{}" cy="22" {PROGRAM}/>"#, LEFT + 150.0),
        text(LEFT + 160.0, 26.0, "start", "a program"),
        tick(LEFT + 260.0, 22.0, MEAN),
        text(LEFT + 270.0, 26.0, "start", "geometric mean"),
        tick(LEFT + 410.0, 22.0, GOAL),
        text(LEFT + 420.0, 26.0, "start", "goal"),
    ];
    for octave in OCTAVES[0]..=OCTAVES[1] {
        let x = place(2f64.powi(octave));
        let colour = if octave == 0 { "#718096" } else { "#e2e8f0" };
        parts.push(format!(r#"<path d="M{x:.1} {TOP}V{bottom}" stroke="{colour}"/>"#));
        let label = format!("{}{}", if octave < 0 { "1/" } else { "" }, 1 << octave.abs());
        parts.push(text(x, bottom + 18.0, "middle", &label));
    }
    for (index, comparison) in comparisons.iter().enumerate() {
        let y = TOP + ROW * (index as f64 + 0.5);
        let label = format!("{} / {}", comparison.ours, comparison.peer);
        parts.push(text(LEFT - 12.0, y + 4.0, "end", &label));
        parts.extend(comparison.rows.iter().map(|row| {
            let (x, title) = (place(row.ratio()), format!("{}: {:.2}", row.name, row.ratio()));
            let title = escape(&title);
            format!(r#"<circle cx="{x:.1}" cy="{y}" {PROGRAM}><title>{title}</title></circle>"#)
        }));
        parts.push(tick(place(comparison.geometric_mean()), y, MEAN));
        let goal = comparison.goal.mean.or(comparison.goal.each);
        parts.extend(goal.map(|goal| tick(place(goal), y, GOAL)));
    }
    parts.join("\n") + "\n</svg>\n"
}

/// A ratio beyond the scale stands at its end.
fn place(ratio: f64) -> f64 {
    let [low, high] = OCTAVES.map(f64::from);
    LEFT + (WIDTH - 24.0 - LEFT) * (ratio.log2().clamp(low, high) - low) / (high - low)
}

fn tick(x: f64, y: f64, style: &str) -> String {
    format!(r#"<path d="M{x:.1} {}v20" {style}/>"#, y - 10.0)
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y}" text-anchor="{anchor}">{}</text>"#, escape(words))
}

fn escape(words: &str) -> String {
    words.replace('&', "&amp;").replace('<', "&lt;")
}
