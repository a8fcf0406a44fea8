//! The blocks that a request could have once the lightpaths in their way, their *blockers*, have
//! moved, and an estimate of what each would cost.
//!
//! The estimate starts from the route's prices and a move for each blocker. Each move that is then
//! tried corrects the estimates of all openings that its lightpath blocks.

use std::ops::Range;

use super::spectrum::{Spectrum, block_of};
use crate::connections::ConnectionId;
use crate::pricing::book::Lot;
use crate::pricing::market::Market;
use crate::spectrum::channels;

/// A large lightpath is hard to place again. Until that is tried, it is taken to cost this share of
/// its slot-links at the mean price.
const BULK_CHARGE: f64 = 0.1;

/// A lightpath on a route that may move.
struct Blocker {
    id: ConnectionId,
    block: Range<usize>,
    /// What its move is thought to cost, without the price of a move.
    estimate: f64,
}

impl Blocker {
    fn blocks(&self, block: &Range<usize>) -> bool {
        self.block.start < block.end && block.start < self.block.end
    }
}

struct ObstructedRoute {
    /// At slot 0.
    lot: Lot,
    obstacles: Vec<Blocker>,
}

struct BlockedStart {
    route: usize,
    block: Range<usize>,
    estimate: f64,
}

/// An opening that is to be tried.
pub struct Attempt {
    pub lot: Lot,
    pub blockers: usize,
}

pub struct Openings {
    routes: Vec<ObstructedRoute>,
    openings: Vec<BlockedStart>,
    move_price: f64,
    max_blockers: usize,
}

/// The blockers of the block that starts at a slot, or how they differ from those one slot lower.
#[derive(Clone, Copy, Default)]
struct Burden {
    blockers: isize,
    estimate: f64,
}

impl Openings {
    pub fn new(move_price: f64, max_blockers: usize) -> Self {
        Self {
            routes: Vec::new(),
            openings: Vec::new(),
            move_price,
            max_blockers,
        }
    }

    /// Adds the openings on the route of `lot`, for blocks of its width.
    pub fn add_route(&mut self, market: &Market, spectrum: &Spectrum, lot: Lot) {
        let width = block_of(&lot).len();
        let (obstacles, obtainable) = obstacles_on(market, spectrum, &lot);
        let last_start = spectrum.slots - width;

        // Only a block that touches an obstacle or an edge of the spectrum is worth a look.
        let mut is_touching = vec![false; spectrum.slots + 1];
        is_touching[0] = true;
        is_touching[last_start] = true;
        let mut changes = vec![Burden::default(); spectrum.slots + 1];
        for obstacle in &obstacles {
            let Range { start, end } = obstacle.block;
            is_touching[end] = true;
            is_touching[start.saturating_sub(width)] = true;
            let first_blocked = (start + 1).saturating_sub(width);
            changes[first_blocked].blockers += 1;
            changes[first_blocked].estimate += obstacle.estimate;
            changes[end].blockers -= 1;
            changes[end].estimate -= obstacle.estimate;
        }

        let mut obtainable_starts = vec![0; spectrum.words];
        channels::starts_of(&obtainable, width, &mut obtainable_starts);
        let of_links = market.cost_of_links(&lot);
        let mut burden = Burden::default();
        for start in 0..=last_start {
            burden.blockers += changes[start].blockers;
            burden.estimate += changes[start].estimate;
            let is_clearable = (1..=self.max_blockers as isize).contains(&burden.blockers);
            if is_touching[start] && is_clearable && channels::contains(&obtainable_starts, start) {
                self.openings.push(BlockedStart {
                    route: self.routes.len(),
                    block: start..start + width,
                    estimate: of_links + burden.estimate + burden.blockers as f64 * self.move_price,
                });
            }
        }
        self.routes.push(ObstructedRoute { lot, obstacles });
    }

    /// Takes out the opening with the lowest estimate, if that is below `limit`.
    pub fn next(&mut self, limit: f64) -> Option<Attempt> {
        let estimates = self.openings.iter().map(|opening| opening.estimate);
        let (position, estimate) = estimates
            .enumerate()
            .min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        if estimate >= limit {
            return None;
        }
        let opening = self.openings.swap_remove(position);
        let route = &self.routes[opening.route];
        let mut lot = route.lot.clone();
        lot.placement.channel = opening.block.start;
        let obstacles = route.obstacles.iter();
        let blockers = obstacles.filter(|obstacle| obstacle.blocks(&opening.block));
        Some(Attempt {
            lot,
            blockers: blockers.count(),
        })
    }

    /// Notes what the move of a lightpath has cost; infinite if none was found.
    pub fn learn(&mut self, id: ConnectionId, cost: f64) {
        for (index, route) in self.routes.iter_mut().enumerate() {
            let mut obstacles = route.obstacles.iter_mut();
            let Some(obstacle) = obstacles.find(|obstacle| obstacle.id == id) else {
                continue;
            };
            for opening in &mut self.openings {
                if opening.route == index && obstacle.blocks(&opening.block) {
                    opening.estimate += cost - obstacle.estimate;
                }
            }
            // The openings of one that cannot move are never tried, so its estimate stays finite.
            if cost.is_finite() {
                obstacle.estimate = cost;
            }
        }
    }
}

/// The lightpaths that may leave the route of `lot`, and the slots that would then be open on it.
fn obstacles_on(market: &Market, spectrum: &Spectrum, lot: &Lot) -> (Vec<Blocker>, Vec<u64>) {
    let mut obstacles: Vec<Blocker> = Vec::new();
    let mut obtainable = vec![u64::MAX; spectrum.words];
    let mut on_link = vec![0; spectrum.words];
    for pool in market.fabric.pools_of(lot.route()) {
        on_link.copy_from_slice(spectrum.free_on(pool));
        for &id in market.book.holders(pool) {
            let occupant = market.book.occupant(id);
            let block = block_of(&occupant.lot);
            // With several fibres, it is enough that one has the wavelength free.
            if occupant.is_fixed || channels::contains(&on_link, block.start) {
                continue;
            }
            for (word, mask) in channels::masks(block.clone()) {
                on_link[word] |= mask;
            }
            if obstacles.iter().all(|obstacle| obstacle.id != id) {
                let slot_links = (block.len() * occupant.lot.route().len()) as f64;
                obstacles.push(Blocker {
                    id,
                    block,
                    estimate: BULK_CHARGE * slot_links * market.prices.mean_price(),
                });
            }
        }
        for (word, promised) in spectrum.promised_on(pool).iter().enumerate() {
            obtainable[word] &= on_link[word] & !promised;
        }
    }
    (obstacles, obtainable)
}
