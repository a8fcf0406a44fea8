//! Searches all routes for a free block.
//!
//! For one width, the slots at which a block can start on a link play the part of its free
//! wavelengths, so the search for a lightpath of the wavelength model applies. Each modulation has
//! its own width, and they are tried from the narrowest on. Where the route of fewest hops is
//! beyond a modulation's reach, that of least length is tried. A route between those two may be
//! missed.

use std::sync::Arc;

use super::slots::Slots;
use crate::connections::{Fabric, Format};
use crate::network::{Amount, Ends, LinkId, Metric, Route};
use crate::spectrum::{Channels, FirstFitSearch, LightpathSearch, channels};

/// Where a block of one width can start on each link.
#[derive(Clone)]
struct Starts {
    fabric: Arc<Fabric>,
    words: usize,
    /// `None` until the sets are computed for the present slots.
    width: Option<usize>,
    sets: Vec<u64>,
}

impl Starts {
    fn update(&mut self, slots: &Slots, width: usize) {
        if self.width == Some(width) {
            return;
        }
        self.width = Some(width);
        for (link, starts) in LinkId::enumerate(self.sets.chunks_mut(self.words)) {
            channels::starts_of(slots.free_on(link), width, starts);
        }
    }
}

impl Channels for Starts {
    fn fabric(&self) -> &Fabric {
        &self.fabric
    }

    fn open_on(&self, link: LinkId) -> &[u64] {
        &self.sets[link.index() * self.words..][..self.words]
    }
}

#[derive(Clone, Copy)]
enum Goal {
    /// The shortest route under the most efficient modulation that has one.
    Shortest(Metric),
    /// The route that takes the fewest slot-links, and at most so many.
    Cheapest { max_cost: usize },
}

/// Working memory for these searches.
#[derive(Clone)]
pub struct Finder {
    starts: Starts,
    by_hops: FirstFitSearch,
    by_length: LightpathSearch,
    best: Route,
}

impl Finder {
    pub fn new(fabric: &Arc<Fabric>) -> Self {
        let words = channels::words_for(fabric.channels());
        Self {
            starts: Starts {
                fabric: fabric.clone(),
                words,
                width: None,
                sets: vec![0; words * fabric.capacities.len()],
            },
            by_hops: FirstFitSearch::default(),
            by_length: LightpathSearch::default(),
            best: Route::new(),
        }
    }

    /// The shortest route with room under the most efficient modulation that has one.
    pub fn shortest(
        &mut self,
        slots: &Slots,
        ends: Ends,
        bandwidth: Amount,
        metric: Metric,
    ) -> Option<&[LinkId]> {
        self.find(slots, ends, bandwidth, Goal::Shortest(metric))
    }

    /// The route with room that takes the fewest slot-links, and at most `max_cost`.
    pub fn cheapest(
        &mut self,
        slots: &Slots,
        ends: Ends,
        bandwidth: Amount,
        max_cost: usize,
    ) -> Option<&[LinkId]> {
        self.find(slots, ends, bandwidth, Goal::Cheapest { max_cost })
    }

    fn find(
        &mut self,
        slots: &Slots,
        ends: Ends,
        bandwidth: Amount,
        mut goal: Goal,
    ) -> Option<&[LinkId]> {
        let network = &slots.fabric.network;
        let tradeoffs = network.tradeoffs(ends);
        let least_hops = tradeoffs.first()?.hops;
        self.starts.width = None;
        let mut is_found = false;
        for format in slots.fabric.model.grid()?.formats(bandwidth) {
            let (metric, max_hops) = match goal {
                Goal::Shortest(metric) => (metric, usize::MAX),
                Goal::Cheapest { max_cost } => (Metric::Hops, max_cost / format.width),
            };
            if max_hops < least_hops {
                break;
            }
            let fits_empty_network = tradeoffs
                .iter()
                .any(|route| route.hops <= max_hops && format.reaches(route.km));
            if !fits_empty_network || !self.find_in_format(slots, ends, format, metric, max_hops) {
                continue;
            }
            is_found = true;
            match &mut goal {
                Goal::Shortest(_) => break,
                Goal::Cheapest { max_cost } => *max_cost = format.width * self.best.len() - 1,
            }
        }
        is_found.then_some(&self.best)
    }

    /// Says whether it has found a new best route.
    fn find_in_format(
        &mut self,
        slots: &Slots,
        ends: Ends,
        format: Format<'_>,
        metric: Metric,
        max_hops: usize,
    ) -> bool {
        let fabric = &*slots.fabric;
        for metric in [metric, Metric::Length] {
            let found = match metric {
                // This search looks at few links, so it computes their starts as it goes.
                Metric::Hops => self.by_hops.shortest(fabric, ends, max_hops, |link, word| {
                    channels::word_of_starts(slots.free_on(link), format.width, word)
                }),
                Metric::Length => {
                    self.starts.update(slots, format.width);
                    self.by_length
                        .shortest(&self.starts, ends, metric, max_hops, channels::first)
                }
            };
            let Some((route, _)) = found else {
                return false;
            };
            if route.len() <= max_hops && format.reaches(fabric.network.route_length(route)) {
                route.clone_into(&mut self.best);
                return true;
            }
        }
        false
    }
}
