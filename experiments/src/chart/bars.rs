//! Horizontal bars, side by side or stacked, each with its value.

use super::{Axis, Canvas, GRID, INK, MARGIN, MUTED, Style, Svg, WIDTH, colour, text_width};
use crate::statistics::{Estimate, Timing};

/// A value with its spread, if any. `into` makes one of a number, a count, an estimate, a time
/// (in milliseconds) or an `Option` of these; `None` shows as not measured.
#[derive(Clone, Copy, Debug)]
pub struct Bar(Option<Estimate>);

impl From<f64> for Bar {
    fn from(value: f64) -> Self {
        Self(Some(Estimate::exact(value)))
    }
}

impl From<u64> for Bar {
    fn from(count: u64) -> Self {
        Self::from(count as f64)
    }
}

impl From<Estimate> for Bar {
    fn from(estimate: Estimate) -> Self {
        Self(Some(estimate))
    }
}

impl From<&Timing> for Bar {
    fn from(timing: &Timing) -> Self {
        let (low, high) = timing.range();
        Self(Some(Estimate { value: timing.median() * 1e3, low: low * 1e3, high: high * 1e3 }))
    }
}

impl<T: Into<Bar>> From<Option<T>> for Bar {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self(None), Into::into)
    }
}

/// A bar chart: rows with a label, and in each a bar for each series.
pub struct Bars {
    title: String,
    axis: Axis,
    series: Vec<String>,
    /// A label, the series of the first bar, and the bars.
    rows: Vec<(String, usize, Vec<Bar>)>,
    is_stacked: bool,
    mark: Option<(f64, String)>,
}

impl Bars {
    /// A chart without rows, for one series without a name.
    pub fn new(title: &str, axis: Axis) -> Self {
        let (series, rows) = (Vec::new(), Vec::new());
        Self { title: title.to_owned(), axis, series, rows, is_stacked: false, mark: None }
    }

    /// Names the series.
    pub fn series(self, names: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { series: names.into_iter().map(|name| name.to_string()).collect(), ..self }
    }

    /// Lays the bars of a row end to end, and gives their sum.
    pub fn stacked(self) -> Self {
        Self { is_stacked: true, ..self }
    }

    /// Draws a dashed line at `value`, such as that of a claim.
    pub fn mark(self, value: f64, label: &str) -> Self {
        Self { mark: Some((value, label.to_owned())), ..self }
    }

    /// Adds a row, with a value for each series.
    pub fn row(&mut self, label: &str, values: impl IntoIterator<Item = impl Into<Bar>>) {
        self.row_from(0, label, values);
    }

    /// Adds a row whose bars start with the series of the number `first`.
    pub fn row_from(
        &mut self,
        first: usize,
        label: &str,
        values: impl IntoIterator<Item = impl Into<Bar>>,
    ) {
        self.rows.push((label.to_owned(), first, values.into_iter().map(Into::into).collect()));
    }

    /// Adds a row with one bar, in the colour of the `series` with that number.
    pub fn row_of(&mut self, series: usize, label: &str, value: impl Into<Bar>) {
        self.row_from(series, label, [value]);
    }

    /// The chart.
    pub fn draw(&self) -> Svg {
        let mut canvas = Canvas::new(&self.title);
        let top =
            canvas.legend(Canvas::TOP, &self.series) + if self.mark.is_some() { 22.0 } else { 0.0 };
        let widest = self.rows.iter().map(|(label, ..)| text_width(label, Style::PLAIN.size));
        let left = MARGIN + 12.0 + widest.fold(0.0, f64::max).min(380.0);
        let right = WIDTH - MARGIN - 56.0;
        let ends = self.rows.iter().flat_map(|(.., bars)| self.spans(bars)).flatten();
        let ends =
            ends.flat_map(|(_, end)| [end.low, end.high]).chain(self.mark.iter().map(|it| it.0));
        let scale = self.axis.fit(ends, left, right);

        let most = self.rows.iter().map(|(.., bars)| bars.len()).fold(1, usize::max);
        let lanes = if self.is_stacked { 1.0 } else { most as f64 };
        let thickness = (330.0 / (lanes * self.rows.len() as f64)).clamp(17.0, 34.0);
        let pitch = lanes * thickness + if lanes > 1.0 { 14.0 } else { 7.0 };
        let bottom = top + pitch * self.rows.len() as f64;
        for &tick in &scale.ticks {
            canvas.line(&[(scale.at(tick), top), (scale.at(tick), bottom)], GRID, 1.0);
            canvas.text(
                (scale.at(tick), bottom + 16.0),
                &self.axis.show(tick),
                Style::CENTRED.minor(),
            );
        }
        canvas.text(((left + right) / 2.0, bottom + 44.0), &self.axis.label, Style::CENTRED);
        if let Some((value, label)) = &self.mark {
            canvas.dashes(&[(scale.at(*value), top - 4.0), (scale.at(*value), bottom)], MUTED);
            canvas.text((scale.at(*value), top - 15.0), label, Style::CENTRED.minor());
        }

        for (index, (label, first, bars)) in self.rows.iter().enumerate() {
            let middle = top + pitch * (index as f64 + 0.5);
            canvas.row_label((left - 12.0, middle), label);
            for (series, span) in self.spans(bars).into_iter().enumerate() {
                let lane = series as f64 + 0.5 - bars.len() as f64 / 2.0;
                let y = if self.is_stacked { middle } else { middle + thickness * lane };
                let Some((start, end)) = span else {
                    canvas.text((scale.at(0.0) + 6.0, y), "not measured", Style::PLAIN.minor());
                    continue;
                };
                let (from, to) = (scale.at(start), scale.at(end.value));
                let size = ((to - from).abs(), thickness - 2.0);
                canvas.rectangle((from.min(to), y - size.1 / 2.0), size, colour(first + series));
                if end.low < end.high {
                    let (low, high) = (scale.at(end.low), scale.at(end.high));
                    canvas.line(&[(low, y - 4.0), (low, y + 4.0), (low, y), (high, y)], INK, 1.4);
                    canvas.line(&[(high, y - 4.0), (high, y + 4.0)], INK, 1.4);
                }
                if !self.is_stacked || series + 1 == bars.len() {
                    let at = (scale.at(end.high).max(from) + 7.0, y);
                    let (value, size) = (self.axis.show(end.value), 15.0);
                    // No line may run through the number.
                    let blank = (text_width(&value, size), size);
                    canvas.rectangle((at.0, y - size / 2.0), blank, "#fff");
                    canvas.text(at, &value, Style { size, ..Style::PLAIN });
                }
            }
        }
        canvas.finish(bottom + 68.0)
    }

    /// Where each bar of a row starts and ends.
    fn spans(&self, bars: &[Bar]) -> Vec<Option<(f64, Estimate)>> {
        let mut sum = 0.0;
        let span = |Bar(bar): &Bar| {
            let Estimate { value, low, high } = (*bar)?;
            let start = if self.is_stacked { sum } else { 0.0 };
            sum += value;
            Some((start, Estimate { value: start + value, low: start + low, high: start + high }))
        };
        bars.iter().map(span).collect()
    }
}
