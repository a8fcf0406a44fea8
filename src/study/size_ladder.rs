//! Classes of round width for request sizes that are too many to list.
//!
//! A class holds the sizes above the end of the class before it, up to and with its own end. The
//! classes follow from the range of the sizes alone, so all runs of a sweep point share them.

use crate::network::Amount;

/// The range spans at most this many steps.
const MOST_STEPS_IN_RANGE: u64 = 20;
/// So many classes are one step wide. Each later one ends twice as far from the start as the one
/// before, so that a long tail takes few rows.
const EVEN_CLASSES: u64 = 40;
/// A step is one of these times a power of ten.
const ROUND_NUMBERS: [u64; 3] = [1, 2, 5];

/// Its amounts are in the millionths of [`Amount::units`].
pub(super) struct SizeLadder {
    start: u64,
    step: u64,
}

impl SizeLadder {
    /// No size needs more.
    pub const CLASS_COUNT: usize = EVEN_CLASSES as usize + u64::BITS as usize;

    pub fn over(low: Amount, high: Amount) -> Self {
        let step = round_number_from((high - low).units().div_ceil(MOST_STEPS_IN_RANGE));
        Self {
            start: low.units() / step * step,
            step,
        }
    }

    #[inline]
    pub fn class_of(&self, size: Amount) -> usize {
        let steps_below = size.units().saturating_sub(self.start + 1) / self.step;
        if steps_below < EVEN_CLASSES {
            return steps_below as usize;
        }
        let doublings = (steps_below / EVEN_CLASSES).ilog2();
        EVEN_CLASSES as usize + doublings as usize
    }

    /// The largest size of a class that some size belongs to.
    pub fn end_of(&self, class: usize) -> Amount {
        let steps = match (class as u64).checked_sub(EVEN_CLASSES) {
            None => class as u64 + 1,
            Some(doublings) => EVEN_CLASSES << (doublings + 1),
        };
        // No amount is rounded to less than one unit.
        let one_unit = Amount::nearest(0.0);
        one_unit * (self.start + steps * self.step) as usize
    }
}

/// The smallest round number that is at least `least`.
fn round_number_from(least: u64) -> u64 {
    let mut power = 1;
    loop {
        let numbers = ROUND_NUMBERS.map(|number| number * power);
        if let Some(number) = numbers.into_iter().find(|&number| number >= least) {
            return number;
        }
        power *= 10;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::network::testing::{amount, seeded};

    #[test]
    fn a_size_at_the_end_of_a_class_belongs_to_it() {
        let ladder = SizeLadder::over(amount(100.0), amount(130.0));
        let end = |size| ladder.end_of(ladder.class_of(amount(size))).to_f64();
        let ends = [100.0, 102.0, 102.000001, 180.0, 180.5, 261.0].map(end);
        assert_eq!(ends, [102.0, 102.0, 104.0, 180.0, 260.0, 420.0]);
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn a_size_lies_between_the_ends_of_two_classes(
            powers in prop::array::uniform3(-6.0..12.0f64),
        ) {
            let [low, a, b] = powers.map(|power| Amount::nearest(10f64.powf(power)));
            let ladder = SizeLadder::over(low.min(a), low.max(a));
            let size = b.max(low.min(a));
            let class = ladder.class_of(size);
            prop_assert!(class < SizeLadder::CLASS_COUNT);
            prop_assert!(size <= ladder.end_of(class));
            prop_assert!(class == 0 || size > ladder.end_of(class - 1));
        }
    }
}
