//! What a block does to the free slots around it, beyond taking its own.
//!
//! Damage is counted in slots, link by link, and charged at the link's price. It has three parts:
//!
//! - *Continuity.* A slot that is also free on the next link could have carried a longer lightpath.
//!   Each neighbouring link counts by the share of the link's lightpaths that go on there. So a
//!   block prefers slots that are already taken all around its route.
//! - *Waste.* A block splits a free stretch, and its rests may be too narrow for most requests.
//! - *Height.* Low slots are slightly cheaper, so that distant links agree on what to keep free.

use std::ops::Range;

use super::spectrum::Spectrum;
use crate::network::LinkId;
use crate::pricing::market::Market;
use crate::spectrum::channels;

/// Fitted together with the [parameters of the prices](crate::pricing::parameters).
struct DamageParameters {
    /// For a slot that is free on a link to which all lightpaths go on.
    continuity: f64,
    /// For a free slot in a stretch that is too narrow for every lightpath.
    waste: f64,
    /// For any free stretch, times the mean width less one: its last slots are hard to fill.
    waste_per_stretch: f64,
    /// For a slot at the top of the spectrum.
    height: f64,
    /// Damage is charged at this share of the mean price more, so that idle links stay tidy too.
    shared_price: f64,
}

const PARAMETERS: DamageParameters = DamageParameters {
    continuity: 0.85,
    waste: 0.9,
    waste_per_stretch: 0.25,
    height: 0.1,
    shared_price: 0.3,
};

#[derive(Clone, Copy)]
struct Neighbor {
    pool: LinkId,
    weight: f64,
}

/// It follows from the census, and changes only at a review.
#[derive(Clone)]
pub struct Damage {
    /// By pool.
    neighbors: Vec<Vec<Neighbor>>,
    /// By the length of a free stretch.
    waste: Vec<f64>,
    /// Whether some lightpaths need neighbouring slots.
    has_wide_blocks: bool,
}

impl Damage {
    pub fn new(market: &Market) -> Self {
        Self {
            neighbors: vec![Vec::new(); market.fabric.capacities.len()],
            waste: vec![0.0; market.fabric.channels() + 1],
            has_wide_blocks: false,
        }
    }

    pub fn review(&mut self, market: &Market) {
        let census = &market.census;
        for (pool, neighbors) in LinkId::enumerate(&mut self.neighbors) {
            neighbors.clear();
            neighbors.extend(census.transit_shares(pool).map(|(pool, share)| Neighbor {
                pool,
                weight: PARAMETERS.continuity * share,
            }));
        }
        let excess_width = census.mean_footprint() - 1.0;
        self.has_wide_blocks = excess_width > 0.0;
        for (length, share_wider) in census.shares_wider().enumerate().skip(1) {
            self.waste[length] = PARAMETERS.waste_per_stretch * excess_width
                + PARAMETERS.waste * length as f64 * share_wider;
        }
    }

    pub fn has_wide_blocks(&self) -> bool {
        self.has_wide_blocks
    }

    /// Of a block that is free along a route.
    #[inline]
    pub fn cost(
        &self,
        market: &Market,
        spectrum: &Spectrum,
        route: &[LinkId],
        block: Range<usize>,
    ) -> f64 {
        let middle = (block.start + block.end) as f64 / 2.0;
        let height = PARAMETERS.height * block.len() as f64 * middle / spectrum.slots as f64;
        let shared_price = PARAMETERS.shared_price * market.prices.mean_price();
        let mut cost = 0.0;
        for pool in market.fabric.pools_of(route) {
            // A wavelength that is free on other fibres too is not lost.
            let fibers = f64::from(spectrum.spare_fibers(pool, block.start));
            let continuity = self.continuity(spectrum, pool, &block) / fibers;
            let slots = height + continuity + self.waste(spectrum.free_on(pool), &block);
            cost += slots * (market.prices.price(pool) + shared_price);
        }
        cost
    }

    #[inline]
    fn continuity(&self, spectrum: &Spectrum, pool: LinkId, block: &Range<usize>) -> f64 {
        let mut slots = 0.0;
        for (word, mask) in channels::masks(block.clone()) {
            for neighbor in &self.neighbors[pool] {
                let free = spectrum.free_on(neighbor.pool)[word] & mask;
                slots += neighbor.weight * f64::from(free.count_ones());
            }
        }
        slots
    }

    /// It is negative for a block that fills a narrow stretch.
    #[inline]
    fn waste(&self, free: &[u64], block: &Range<usize>) -> f64 {
        if !self.has_wide_blocks {
            return 0.0;
        }
        let stretch = channels::stretch_around(free, block.start);
        let below = block.start - stretch.start;
        let above = stretch.end - block.end;
        self.waste[below] + self.waste[above] - self.waste[stretch.len()]
    }
}
