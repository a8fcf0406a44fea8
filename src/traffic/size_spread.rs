//! Which sizes the requests of a sweep point can have, as far as that is known before a run.

use crate::network::Amount;

/// More different sizes than this are described by their range.
const MOST_LISTED: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub enum SizeSpread {
    /// All of them, in rising order.
    Listed(Vec<Amount>),
    /// None is below `low`, and few or none are above `high`.
    Range { low: Amount, high: Amount },
}

impl Default for SizeSpread {
    fn default() -> Self {
        Self::Listed(Vec::new())
    }
}

impl SizeSpread {
    pub(super) fn of(sizes: &[Amount]) -> Self {
        let mut spread = Self::default();
        for &size in sizes {
            spread.include(size);
        }
        spread
    }

    pub(super) fn include(&mut self, size: Amount) {
        match self {
            Self::Listed(sizes) => {
                if let Err(position) = sizes.binary_search(&size) {
                    sizes.insert(position, size);
                }
                if sizes.len() > MOST_LISTED {
                    *self = Self::Range {
                        low: sizes[0],
                        high: sizes[MOST_LISTED],
                    };
                }
            }
            Self::Range { low, high } => {
                *low = size.min(*low);
                *high = size.max(*high);
            }
        }
    }
}
