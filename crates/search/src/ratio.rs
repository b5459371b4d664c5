//! Fractional tuning constants, in integers so that every machine rounds them identically.

#[derive(Clone, Copy)]
pub(crate) struct Ratio {
    numerator: u64,
    denominator: u64,
}

impl Ratio {
    pub const fn new(numerator: u64, denominator: u64) -> Ratio {
        Ratio { numerator, denominator }
    }

    /// Returns `amount` times the ratio, rounded down. The multiplication saturates.
    #[inline(always)]
    pub const fn scale(self, amount: u64) -> u64 {
        amount.saturating_mul(self.numerator) / self.denominator
    }
}
