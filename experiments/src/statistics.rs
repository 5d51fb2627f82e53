//! Times with their spread, and means of ratios.

use std::time::Duration;

/// The processor's time in several runs of one command.
#[derive(Clone, Debug, PartialEq)]
pub struct Timing {
    /// In seconds, in rising order, and at least one.
    samples: Vec<f64>,
}

impl Timing {
    /// Sums up `samples`, unless there are none.
    pub fn of(samples: &[Duration]) -> Option<Self> {
        // The kernel counts in microseconds; a time of nothing would spoil every ratio.
        let mut samples: Vec<f64> = samples.iter().map(|it| it.as_secs_f64().max(1e-6)).collect();
        samples.sort_by(f64::total_cmp);
        (!samples.is_empty()).then_some(Self { samples })
    }

    /// The seconds of each run, in rising order.
    pub fn samples(&self) -> &[f64] {
        &self.samples
    }

    /// The middle time in seconds.
    pub fn median(&self) -> f64 {
        let count = self.samples.len();
        (self.samples[(count - 1) / 2] + self.samples[count / 2]) / 2.0
    }

    /// The least and the greatest time in seconds.
    pub fn range(&self) -> (f64, f64) {
        (self.samples[0], self.samples[self.samples.len() - 1])
    }

    /// How many times as long this takes as `base`.
    pub fn over(&self, base: &Self) -> Estimate {
        self.seconds().over(base.seconds())
    }

    /// The median in seconds, between the least and the greatest time.
    pub fn seconds(&self) -> Estimate {
        let (low, high) = self.range();
        Estimate { value: self.median(), low, high }
    }
}

/// A figure that is derived from times, with the extremes that their spread allows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// What the medians give.
    pub value: f64,
    /// The least that any of the runs give.
    pub low: f64,
    /// The most that any of the runs give.
    pub high: f64,
}

impl Estimate {
    /// A figure without a spread.
    pub fn exact(value: f64) -> Self {
        Self { value, low: value, high: value }
    }

    /// This figure multiplied by `factor`.
    pub fn times(self, factor: Self) -> Self {
        Self {
            value: self.value * factor.value,
            low: self.low * factor.low,
            high: self.high * factor.high,
        }
    }

    /// This figure divided by `base`.
    pub fn over(self, base: Self) -> Self {
        Self {
            value: self.value / base.value,
            low: self.low / base.high,
            high: self.high / base.low,
        }
    }

    /// The geometric mean of the values, and of each extreme.
    pub fn mean(all: &[Self]) -> Self {
        let of = |part: fn(&Self) -> f64| geometric_mean(all.iter().map(part));
        Self { value: of(|it| it.value), low: of(|it| it.low), high: of(|it| it.high) }
    }
}

/// The mean that suits ratios. That of none is 1.
pub fn geometric_mean(ratios: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = ratios.into_iter().fold((0.0, 0), |(sum, n), it| (sum + it.ln(), n + 1));
    (sum / f64::from(count.max(1))).exp()
}

/// `part` over `whole`, or 0 if that is nothing.
pub fn ratio(part: u64, whole: u64) -> f64 {
    if whole == 0 { 0.0 } else { part as f64 / whole as f64 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_of_times_carries_their_spread() {
        let timing = |seconds: &[u64]| {
            Timing::of(&seconds.iter().map(|&it| Duration::from_secs(it)).collect::<Vec<_>>())
        };
        let ratio = timing(&[12, 8, 20]).unwrap().over(&timing(&[4, 2]).unwrap());
        assert_eq!(ratio, Estimate { value: 4.0, low: 2.0, high: 10.0 });
        assert_eq!(timing(&[]), None);
        assert!((geometric_mean([2.0, 8.0]) - 4.0).abs() < 1e-12);
    }
}
