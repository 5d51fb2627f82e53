//! Seeded numbers that favour the hard cases.

/// A xorshift generator.
pub struct Samples(u64);

impl Samples {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x2545_F491_4F6C_DD1D) | 1)
    }

    pub fn bits(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        (self.bits() >> 8) % bound
    }

    /// Random bits, or long runs of ones and zeros, which make carries and ties.
    pub fn pattern(&mut self) -> u64 {
        match self.below(5) {
            0 => self.bits() << self.below(64),
            1 => self.bits() >> self.below(64),
            2 => (1u64 << self.below(64)).wrapping_sub(1 << self.below(64)),
            _ => self.bits(),
        }
    }

    /// A double of either sign with a biased exponent in `low..=high`.
    pub fn scaled(&mut self, low: u64, high: u64) -> f64 {
        let exponent = low + self.below(high - low + 1);
        f64::from_bits(self.bits() & 1 << 63 | exponent << 52 | self.pattern() & ((1 << 52) - 1))
    }

    /// Any finite double: often subnormal, huge or of an everyday size.
    pub fn real(&mut self) -> f64 {
        match self.below(8) {
            0 => self.scaled(0, 2),
            1 => self.scaled(2044, 2046),
            2 => self.below(1_000_000) as f64 / 10f64.powi(self.below(8) as i32),
            3 | 4 => self.scaled(1023 - 60, 1023 + 60),
            _ => self.scaled(0, 2046),
        }
    }
}
