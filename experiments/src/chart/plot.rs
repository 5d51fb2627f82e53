//! Lines and scattered points on two axes.

use super::{Axis, Canvas, GRID, MARGIN, MUTED, Point, Style, Svg, WIDTH, colour, text_width};

const HEIGHT: f64 = 540.0;

struct Series {
    name: String,
    points: Vec<Point>,
    is_joined: bool,
}

/// A chart of series of `(x, y)`, each in its own colour.
pub struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    labels: Vec<(Point, String)>,
    guides: Vec<[Point; 2]>,
}

impl Plot {
    /// A chart without series.
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        let (series, labels, guides) = (Vec::new(), Vec::new(), Vec::new());
        Self { title: title.to_owned(), x, y, series, labels, guides }
    }

    /// Adds a series whose points are joined.
    pub fn line(&mut self, name: &str, points: impl IntoIterator<Item = Point>) {
        let points = points.into_iter().collect();
        self.series.push(Series { name: name.to_owned(), points, is_joined: true });
    }

    /// Adds a series of loose points.
    pub fn scatter(&mut self, name: &str, points: impl IntoIterator<Item = Point>) {
        let points = points.into_iter().collect();
        self.series.push(Series { name: name.to_owned(), points, is_joined: false });
    }

    /// Writes `text` beside a point, where it covers no other label.
    pub fn label(&mut self, point: Point, text: &str) {
        self.labels.push((point, text.to_owned()));
    }

    /// Draws a dashed line, such as a prediction or a spread.
    pub fn guide(&mut self, from: Point, to: Point) {
        self.guides.push([from, to]);
    }

    /// The chart.
    pub fn draw(&self) -> Svg {
        let mut canvas = Canvas::new(&self.title);
        let names: Vec<String> = self.series.iter().map(|series| series.name.clone()).collect();
        let top = canvas.legend(Canvas::TOP, &names) + 8.0;
        let (left, right, bottom) = (MARGIN + 92.0, WIDTH - MARGIN - 20.0, HEIGHT - 70.0);
        let all =
            || self.series.iter().flat_map(|it| &it.points).chain(self.guides.iter().flatten());
        let x = self.x.fit(all().map(|point| point.0), left, right);
        let y = self.y.fit(all().map(|point| point.1), bottom, top);
        let place = |point: &Point| (x.at(point.0), y.at(point.1));

        for &tick in &x.ticks {
            canvas.line(&[(x.at(tick), top), (x.at(tick), bottom)], GRID, 1.0);
            canvas.text((x.at(tick), bottom + 18.0), &self.x.show(tick), Style::CENTRED.minor());
        }
        for &tick in &y.ticks {
            canvas.line(&[(left, y.at(tick)), (right, y.at(tick))], GRID, 1.0);
            canvas.text((left - 10.0, y.at(tick)), &self.y.show(tick), Style::RIGHT.minor());
        }
        canvas.line(&[(left, top), (left, bottom), (right, bottom)], MUTED, 1.2);
        canvas.text(((left + right) / 2.0, bottom + 46.0), &self.x.label, Style::CENTRED);
        let upright = Style { angle: 90.0, ..Style::CENTRED };
        canvas.text((MARGIN + 6.0, (top + bottom) / 2.0), &self.y.label, upright);

        for guide in &self.guides {
            canvas.dashes(&guide.each_ref().map(place), MUTED);
        }
        // The corners of what labels must keep clear of.
        let mut taken: Vec<[Point; 2]> = Vec::new();
        for (index, series) in self.series.iter().enumerate() {
            let points: Vec<Point> = series.points.iter().map(place).collect();
            if series.is_joined {
                canvas.line(&points, colour(index), 3.0);
            }
            for &(x, y) in &points {
                canvas.dot((x, y), if series.is_joined { 4.5 } else { 7.5 }, colour(index));
                taken.push([(x - 6.0, y - 6.0), (x + 6.0, y + 6.0)]);
            }
        }
        for (point, text) in &self.labels {
            let corners = free_room(place(point), text_width(text, 15.0), &taken);
            canvas.text(
                (corners[0].0, corners[0].1 + 8.0),
                text,
                Style { size: 15.0, ..Style::PLAIN },
            );
            taken.push(corners);
        }
        canvas.finish(HEIGHT)
    }
}

/// The corners of a label of `width` near a point: the first place that is free, if any is.
fn free_room((x, y): Point, width: f64, taken: &[[Point; 2]]) -> [Point; 2] {
    let room = |x: f64, y: f64| [(x, y - 8.0), (x + width, y + 8.0)];
    let is_free = |[from, to]: &[Point; 2]| {
        let overlaps =
            |[a, b]: &[Point; 2]| a.0 < to.0 && from.0 < b.0 && a.1 < to.1 && from.1 < b.1;
        from.0 > MARGIN + 92.0 && to.0 < WIDTH - 4.0 && !taken.iter().any(overlaps)
    };
    let rows = [0.0, -17.0, 17.0, -34.0, 34.0].into_iter();
    let mut places =
        rows.flat_map(|down| [room(x + 12.0, y + down), room(x - 12.0 - width, y + down)]);
    places.find(is_free).unwrap_or(room(x + 12.0, y))
}
