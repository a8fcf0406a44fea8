//! Bandwidth in whole millionths, so that reservations and releases cancel exactly.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

const UNITS_IN_ONE: i64 = 1_000_000;

/// A bandwidth or a capacity, in the user's unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Amount(i64);

impl Amount {
    pub const ZERO: Self = Self(0);
    /// The bandwidth of a lightpath.
    pub const ONE: Self = Self(UNITS_IN_ONE);
    /// The range of a single value, for messages.
    pub const RANGE: &str = "from 0.000001 to 1e12";
    /// The cause and the remedy, for a message about a value that [`Self::new`] has changed.
    pub const CUT: &str =
        "capacities and sizes are kept in whole millionths, so state them in a smaller unit";
    /// A value that loses more than this share of itself can change a result noticeably.
    const NOTICEABLE: f64 = 1e-3;
    /// One that loses more than this share makes the result wrong.
    const RUINOUS: f64 = 0.1;
    const SMALLEST: f64 = 1e-6;
    const LARGEST: f64 = 1e12;

    /// Converts a user's value, or `None` outside [`Self::RANGE`].
    ///
    /// Further decimals are cut off, not rounded, so whatever fits a link exactly still fits.
    pub fn new(value: f64) -> Option<Self> {
        (Self::SMALLEST..=Self::LARGEST).contains(&value).then(|| {
            let nearest = Self::nearest(value);
            let converts_exactly = nearest.0 < 1 << f64::MANTISSA_DIGITS;
            if converts_exactly && nearest.to_f64() > value {
                Self(nearest.0 - 1)
            } else {
                nearest
            }
        })
    }

    pub fn is_noticeable_cut(stated: f64, kept: f64) -> bool {
        stated - kept > Self::NOTICEABLE * stated
    }

    pub fn is_ruinous_cut(stated: f64, kept: f64) -> bool {
        stated - kept > Self::RUINOUS * stated
    }

    /// Whether [`Self::new`] may have changed the value noticeably, where that value is no longer
    /// at hand.
    pub fn is_coarse(self) -> bool {
        self > Self::ZERO && Self::is_noticeable_cut(self.to_f64() + Self::SMALLEST, self.to_f64())
    }

    /// The nearest positive amount, for random samples.
    pub fn nearest(value: f64) -> Self {
        let value = value.clamp(Self::SMALLEST, Self::LARGEST);
        let whole = value as i64;
        let fraction = (value - whole as f64) * UNITS_IN_ONE as f64;
        Self(whole * UNITS_IN_ONE + (fraction + 0.5) as i64)
    }

    pub fn to_f64(self) -> f64 {
        self.0 as f64 / UNITS_IN_ONE as f64
    }

    /// In millionths; for an amount that is not negative.
    pub fn units(self) -> u64 {
        self.0 as u64
    }

    /// `None` if it has a fraction.
    pub fn as_whole(self) -> Option<i64> {
        (self.0 % UNITS_IN_ONE == 0).then_some(self.0 / UNITS_IN_ONE)
    }

    /// The next whole number.
    pub fn ceil(self) -> usize {
        (self.0 as usize).div_ceil(UNITS_IN_ONE as usize)
    }

    /// The nearest amount to a computed value, which may be 0.
    pub fn rounded(value: f64) -> Self {
        Self((value * UNITS_IN_ONE as f64).round() as i64)
    }

    pub fn divided_by(self, parts: usize) -> Self {
        Self(self.0 / parts as i64)
    }

    pub fn saturating_add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    /// The largest amount that divides both.
    pub fn common_divisor(self, other: Self) -> Self {
        if other == Self::ZERO {
            self
        } else {
            other.common_divisor(Self(self.0 % other.0))
        }
    }

    /// The sum, unless it exceeds about 9.2e12.
    pub fn checked_sum(amounts: impl IntoIterator<Item = Self>) -> Option<Self> {
        amounts
            .into_iter()
            .try_fold(0, |sum: i64, amount| sum.checked_add(amount.0))
            .map(Self)
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let whole = self.0.abs() / UNITS_IN_ONE;
        let fraction = self.0.abs() % UNITS_IN_ONE;
        match fraction {
            0 => write!(f, "{sign}{whole}"),
            _ => write!(
                f,
                "{sign}{whole}.{}",
                format!("{fraction:06}").trim_end_matches('0')
            ),
        }
    }
}

impl Add for Amount {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Amount {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl AddAssign for Amount {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl SubAssign for Amount {
    fn sub_assign(&mut self, other: Self) {
        self.0 -= other.0;
    }
}

impl Mul<usize> for Amount {
    type Output = Self;
    fn mul(self, hops: usize) -> Self {
        Self(self.0 * hops as i64)
    }
}

impl Sum for Amount {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::{amount, seeded};
    use proptest::prelude::*;

    #[test]
    fn decimals_add_exactly() {
        assert_eq!(amount(0.1) + amount(0.2), amount(0.3));
        assert_eq!((amount(0.25) - amount(1.5)).to_string(), "-1.25");
    }

    #[test]
    fn three_thirds_fit() {
        assert!(amount(2.0 / 3.0) * 3 <= amount(2.0));
    }

    #[test]
    fn values_out_of_range_are_refused() {
        for value in [0.0, -1.0, 9e-7, 2e12, f64::NAN, f64::INFINITY] {
            assert_eq!(Amount::new(value), None);
        }
    }

    proptest! {
        #![proptest_config(seeded(2000))]
        #[test]
        fn text_reads_back_as_the_same_amount(exponent in -6.0..12.0f64) {
            let sample = Amount::nearest(10f64.powf(exponent));
            prop_assert_eq!(Amount::new(sample.to_string().parse().unwrap()), Some(sample));
        }
    }
}
