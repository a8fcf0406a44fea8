//! Counts the requests and the blocked ones by size, for `sizes.csv`.

use std::collections::BTreeMap;

use super::blocked_count::BlockedCount;
use super::size_ladder::SizeLadder;
use super::tables::SizeRow;
use crate::connections::Model;
use crate::network::Amount;
use crate::scenario::SimulationSetup;
use crate::traffic::SizeSpread;

/// Sizes below this are counted in an array, which is faster than a map.
const SMALL_SIZES: usize = 4096;

/// The counts of a run, in the classes that suit its model and its sizes.
pub(super) enum SizeCounts {
    /// On a flexible grid, whose units are slots or Gbit/s.
    Whole(WholeSizes),
    /// Each of a few sizes is a class.
    Listed {
        sizes: Vec<Amount>,
        counts: Vec<BlockedCount>,
    },
    Stepped {
        ladder: SizeLadder,
        counts: Vec<BlockedCount>,
    },
}

impl SizeCounts {
    /// `None` in the wavelength model, where all requests have one size.
    pub fn of(setup: &SimulationSetup) -> Option<Self> {
        match setup.fabric.model {
            Model::Wavelength { .. } => None,
            Model::Flexgrid(_) => Some(Self::Whole(WholeSizes::new())),
            Model::Capacity => Some(Self::for_spread(setup.size_spread())),
        }
    }

    fn for_spread(spread: SizeSpread) -> Self {
        match spread {
            SizeSpread::Listed(sizes) => Self::Listed {
                counts: vec![BlockedCount::default(); sizes.len()],
                sizes,
            },
            SizeSpread::Range { low, high } => Self::Stepped {
                ladder: SizeLadder::over(low, high),
                counts: vec![BlockedCount::default(); SizeLadder::CLASS_COUNT],
            },
        }
    }

    #[inline]
    pub fn count(&mut self, bandwidth: Amount, is_blocked: bool) {
        match self {
            Self::Whole(sizes) => sizes.count(bandwidth, is_blocked),
            Self::Listed { sizes, counts } => {
                // A size can be missing only if a trace has changed, which fails the run.
                if let Ok(class) = sizes.binary_search(&bandwidth) {
                    counts[class].add(is_blocked);
                }
            }
            Self::Stepped { ladder, counts } => counts[ladder.class_of(bandwidth)].add(is_blocked),
        }
    }

    /// One for each class that had a request, the smallest first.
    pub fn rows(&self) -> Vec<SizeRow> {
        match self {
            Self::Whole(sizes) => sizes.rows(),
            Self::Listed { sizes, counts } => rows_of(counts, |class| sizes[class]),
            Self::Stepped { ladder, counts } => rows_of(counts, |class| ladder.end_of(class)),
        }
    }
}

fn rows_of(counts: &[BlockedCount], bandwidth_of: impl Fn(usize) -> Amount) -> Vec<SizeRow> {
    let classes = counts.iter().enumerate();
    classes
        .filter(|(_, count)| count.offered > 0)
        .map(|(class, count)| SizeRow::new(bandwidth_of(class), count.offered, count.blocked))
        .collect()
}

/// The requests whose sizes round up to one whole number.
#[derive(Clone, Copy, Default)]
struct WholeClass {
    first_size: Amount,
    /// Whether a request had another size than the first.
    is_mixed: bool,
    count: BlockedCount,
}

impl WholeClass {
    /// Its only size, or the whole number above several.
    fn bandwidth(&self) -> Amount {
        if self.is_mixed {
            Amount::ONE * self.first_size.ceil()
        } else {
            self.first_size
        }
    }
}

/// The classes by their whole number.
pub(super) struct WholeSizes {
    small: Vec<WholeClass>,
    large: BTreeMap<usize, WholeClass>,
}

impl WholeSizes {
    fn new() -> Self {
        Self {
            small: vec![WholeClass::default(); SMALL_SIZES],
            large: BTreeMap::new(),
        }
    }

    #[inline]
    fn count(&mut self, bandwidth: Amount, is_blocked: bool) {
        let whole = bandwidth.ceil();
        let class = match self.small.get_mut(whole) {
            Some(class) => class,
            None => self.large.entry(whole).or_default(),
        };
        if class.count.offered == 0 {
            class.first_size = bandwidth;
        }
        class.is_mixed |= class.first_size != bandwidth;
        class.count.add(is_blocked);
    }

    fn rows(&self) -> Vec<SizeRow> {
        let classes = self.small.iter().chain(self.large.values());
        classes
            .filter(|class| class.count.offered > 0)
            .map(|class| SizeRow::new(class.bandwidth(), class.count.offered, class.count.blocked))
            .collect()
    }
}
