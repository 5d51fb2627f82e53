//! Seeded choices for the generators.

/// A source of choices that its seed fixes.
pub struct Dice(fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A number from `least` to `most`. It is drawn in 32 bits, so that all hosts agree.
    pub fn between(&mut self, least: usize, most: usize) -> usize {
        self.0.u32(least as u32..=most as u32) as usize
    }

    /// Any 64 bits.
    pub fn bits(&mut self) -> u64 {
        self.0.u64(..)
    }

    /// True in `share` cases of a hundred.
    pub fn percent(&mut self, share: usize) -> bool {
        self.between(0, 99) < share
    }

    /// One of `items`, if there are any.
    pub fn any<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        let last = items.len().checked_sub(1)?;
        Some(items[self.between(0, last)].clone())
    }

    /// One of a few fixed `items`.
    pub fn pick<T: Copy, const N: usize>(&mut self, items: [T; N]) -> T {
        items[self.between(0, N - 1)]
    }

    /// One of `items`, each as often as its weight says. Some weight must be above zero.
    pub fn weighted<T: Copy>(&mut self, items: &[(usize, T)]) -> T {
        let mut left = self.between(1, items.iter().map(|(weight, _)| weight).sum());
        let chosen = items.iter().find(|(weight, _)| {
            left = left.saturating_sub(*weight);
            left == 0
        });
        chosen.expect("the number drawn is at most the sum of the weights").1
    }
}
