//! Axes: their range, their round ticks, and where a value falls.

use crate::report::text;

/// What an axis measures, and how.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    is_logarithmic: bool,
    unit: &'static str,
}

impl Axis {
    /// An axis with even steps, which includes 0.
    pub fn linear(label: &str) -> Self {
        Self { label: label.to_owned(), is_logarithmic: false, unit: "" }
    }

    /// An axis with even factors, for values above 0.
    pub fn logarithmic(label: &str) -> Self {
        Self { is_logarithmic: true, ..Self::linear(&format!("{label} (logarithmic)")) }
    }

    /// Writes `unit`, such as `×` or `%`, after each number.
    pub fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    /// A value as a label.
    pub(super) fn show(&self, value: f64) -> String {
        let (value, prefix) = match value.abs() {
            1e9.. => (value / 1e9, "G"),
            1e6.. => (value / 1e6, "M"),
            _ => (value, ""),
        };
        let digits = text::number(value);
        let is_padded = digits.contains('.') && (value * 1e3).round() % 100.0 == 0.0;
        let digits =
            if is_padded { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits };
        format!("{digits}{prefix}{}", self.unit)
    }

    /// The scale that holds `values` between the coordinates `from` and `to`.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, from: f64, to: f64) -> Scale {
        let values = values.filter(|it| it.is_finite() && (*it > 0.0 || !self.is_logarithmic));
        let range = values.map(|it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = range.unwrap_or((1.0, 1.0));
        let ticks = match self.is_logarithmic {
            true => factors(low, high),
            false => steps(low.min(0.0), high.max(0.0)),
        };
        Scale { is_logarithmic: self.is_logarithmic, ticks, from, to }
    }
}

/// Multiples of a round step, from at most `low` to at least `high`.
fn steps(low: f64, high: f64) -> Vec<f64> {
    let high = if high > low { high } else { low + 1.0 };
    let least = (high - low) / 7.0;
    let power = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].map(|it| it * power).into_iter().find(|&step| step >= least);
    let step = step.unwrap_or(10.0 * power);
    let (first, last) = ((low / step).floor() as i32, (high / step).ceil() as i32);
    (first..=last).map(|index| f64::from(index) * step).collect()
}

/// Round numbers from below `low` to at least `high`, with 2 and 5 if the range is short.
fn factors(low: f64, high: f64) -> Vec<f64> {
    let digits: &[f64] = if high / low > 100.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let powers =
        (low.log10().floor() as i32 - 1..=high.log10().ceil() as i32).map(|it| 10f64.powi(it));
    let all: Vec<f64> = powers.flat_map(|power| digits.iter().map(move |it| it * power)).collect();
    let first = all.iter().rposition(|&tick| tick < low * 0.95).unwrap_or(0);
    let last = all.iter().position(|&tick| tick >= high).unwrap_or(all.len() - 1);
    all[first..=last].to_vec()
}

/// An axis that is laid on the canvas.
pub(super) struct Scale {
    is_logarithmic: bool,
    /// At least two; the first and the last are its ends.
    pub ticks: Vec<f64>,
    from: f64,
    to: f64,
}

impl Scale {
    /// The coordinate of `value`, or of the nearer end if it lies outside.
    pub fn at(&self, value: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        let warp = |it: f64| if self.is_logarithmic { it.ln() } else { it };
        let share = (warp(value.max(low).min(high)) - warp(low)) / (warp(high) - warp(low));
        self.from + share * (self.to - self.from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_hold_the_values() {
        assert_eq!(steps(-3.0, 27.0), [-5.0, 0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]);
        assert_eq!(factors(1.0, 42.0), [0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0]);
    }

    #[test]
    fn a_scale_without_data_still_has_two_ends() {
        for axis in [Axis::linear(""), Axis::logarithmic("")] {
            assert!(axis.fit([0.0, f64::NAN].into_iter(), 0.0, 9.0).at(f64::NAN).is_finite());
        }
    }
}
