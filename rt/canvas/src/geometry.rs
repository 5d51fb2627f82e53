//! The outlines of shapes, in a picture's coordinates, where y grows downward.
//!
//! A program's coordinates reach far beyond what an `f32` can place, so shapes are cut to the
//! window's surroundings here.

use tiny_skia::{Path, PathBuilder, Rect};

pub type Point = [f64; 2];

/// Coordinates up to this are exact, and far enough out for the widest pen on the largest window.
const REACH: f64 = 16_000.0;

/// The step of one unit in the direction of `degrees`, with y upward. It is exact along the axes.
pub fn direction(degrees: f64) -> Point {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { [cosine.round(), sine.round()] } else { [cosine, sine] }
}

/// The part of a line that is within reach.
pub fn line(from: Point, to: Point) -> Option<Path> {
    let (mut first, mut last) = (0.0_f64, 1.0_f64);
    for (start, end) in from.into_iter().zip(to) {
        if start != end {
            let [a, b] = [-REACH, REACH].map(|bound| (bound - start) / (end - start));
            (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
        } else if start.abs() > REACH {
            return None;
        }
    }
    let at = |share: f64| [0, 1].map(|axis| (from[axis] + share * (to[axis] - from[axis])) as f32);
    let ([x0, y0], [x1, y1]) = (first <= last).then(|| (at(first), at(last)))?;
    let mut path = PathBuilder::new();
    path.move_to(x0, y0);
    path.line_to(x1, y1);
    path.finish()
}

pub fn rectangle(one: Point, other: Point) -> Option<Path> {
    let [[x0, y0], [x1, y1]] = [one, other].map(within_reach);
    Rect::from_ltrb(x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)).map(PathBuilder::from_rect)
}

fn within_reach(point: Point) -> [f32; 2] {
    point.map(|it| it.clamp(-REACH, REACH) as f32)
}

/// A part of a circle.
#[derive(Clone, Copy)]
pub struct Arc {
    pub centre: Point,
    pub radius: f64,
    /// In degrees, against the clock.
    pub start: f64,
    pub extent: f64,
}

impl Arc {
    pub fn outline(self) -> Option<Path> {
        self.trace().finish()
    }

    /// The arc, closed through its centre.
    pub fn sector(self) -> Option<Path> {
        let mut path = self.trace();
        if self.extent.abs() < 360.0 {
            let [x, y] = within_reach(self.centre);
            path.line_to(x, y);
        }
        path.close();
        path.finish()
    }

    /// Cubic curves of at most an eighth of a turn. A circle that leaves the reach gets many short
    /// ones, so that pulling its far points in does not bend what the window shows.
    fn trace(self) -> PathBuilder {
        let Self { centre: [x, y], radius, start, .. } = self;
        let extent = self.extent.clamp(-360.0, 360.0);
        let most = if x.abs().max(y.abs()) + 2.0 * radius < REACH { 45.0 } else { 0.25 };
        let pieces = (extent.abs() / most).ceil();
        let handle = 4.0 / 3.0 * (extent / pieces / 4.0).to_radians().tan();
        let at = |degrees: f64, along: f64| {
            let [cosine, sine] = direction(degrees);
            let [dx, dy] = [cosine - along * sine, sine + along * cosine];
            within_reach([x + radius * dx, y - radius * dy])
        };
        let mut path = PathBuilder::new();
        let [x0, y0] = at(start, 0.0);
        path.move_to(x0, y0);
        for piece in 0..pieces as u32 {
            let [from, to] = [piece, piece + 1].map(|it| start + extent * f64::from(it) / pieces);
            let [[x1, y1], [x2, y2], [x3, y3]] = [at(from, handle), at(to, -handle), at(to, 0.0)];
            path.cubic_to(x1, y1, x2, y2, x3, y3);
        }
        path
    }
}
