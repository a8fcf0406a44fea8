//! The spectrum that a lightpath takes, and the two measures by which optimizers compare it.

use std::ops::Range;

use crate::connections::Placement;
use crate::network::Route;

/// A route and a block of slots on it. Unlike a [`Placement`], it knows its width.
#[derive(Clone, Debug)]
pub struct Allocation {
    pub route: Route,
    pub block: Range<usize>,
}

/// The sum over a lightpath's slot-links of their distance from the bottom of the spectrum. It is
/// counted in half slots, to the middle of each slot, so that it is a whole number.
pub fn height_of(hops: usize, block: &Range<usize>) -> usize {
    hops * block.len() * (block.start + block.end)
}

impl Allocation {
    /// In slot-links.
    pub fn cost(&self) -> usize {
        self.route.len() * self.block.len()
    }

    pub fn height(&self) -> usize {
        height_of(self.route.len(), &self.block)
    }

    /// Whether it is cheaper, or as cheap and lower.
    pub fn is_better_than(&self, other: &Self) -> bool {
        let by_cost = self.cost().cmp(&other.cost());
        let by_height = self.height().cmp(&other.height());
        by_cost.then(by_height).is_lt()
    }

    pub fn into_placement(self) -> Placement {
        Placement {
            route: self.route,
            channel: self.block.start,
        }
    }
}
