//! Routes new lightpaths, assigns their blocks, and keeps which slots are taken.

use std::ops::Range;
use std::sync::Arc;

use super::finder::Finder;
use super::fragmentation::Gauge;
use super::mscl::Mscl;
use super::slots::{Slots, block_at};
use crate::connections::{Fabric, Placement, Policy, Routing};
use crate::engine::{Allocator, Fragmentation};
use crate::network::{Amount, LinkId, Route};
use crate::rerouting::Cell;
use crate::spectrum::{Assignment, channels};
use crate::traffic::{Request, Stream};

/// How a lightpath gets its slots.
#[derive(Clone)]
pub enum SlotRule {
    /// The routing policy picks a route, and the assignment a place on it.
    OnChosenRoute(Assignment),
    /// The lowest place on any candidate; of equals, that on the earlier one.
    LowestOfAll,
    /// The place on any candidate that takes least away from later requests.
    LeastLoss(Mscl),
}

#[derive(Clone)]
pub struct FlexgridAllocator {
    routing: Routing,
    rule: SlotRule,
    slots: Slots,
    /// For the random assignment.
    rng: Stream,
    finder: Finder,
    gauge: Gauge,
    /// The set of slots that are free along the chosen route.
    free: Vec<u64>,
}

impl FlexgridAllocator {
    pub fn new(fabric: &Arc<Fabric>, routing: Routing, rule: SlotRule, rng: Stream) -> Self {
        let slots = Slots::empty(fabric);
        Self {
            routing,
            rule,
            rng,
            finder: Finder::new(fabric),
            gauge: Gauge::new(fabric.channels()),
            free: vec![0; slots.words],
            slots,
        }
    }

    /// The route and the first slot.
    #[inline(always)]
    fn find_lightpath(&mut self, request: &Request) -> Option<(&[LinkId], usize)> {
        let candidates = || self.routing.candidates(request.ends).unwrap_or_default();
        let assignment = match &mut self.rule {
            SlotRule::OnChosenRoute(assignment) => *assignment,
            SlotRule::LowestOfAll => return lowest_of_all(&self.slots, candidates(), request),
            SlotRule::LeastLoss(mscl) => return mscl.choose(&self.slots, candidates(), request),
        };
        let (route, lowest) = find_route(&self.routing, &self.slots, &mut self.finder, request)?;
        if assignment == Assignment::FirstFit {
            return Some((route, lowest.start));
        }
        channels::assign(&mut self.free, self.slots.free_along(route));
        let start = assignment.place(&self.free, lowest.len(), &mut self.rng)?;
        Some((route, start))
    }
}

/// The route and the first slot.
fn lowest_of_all<'a>(
    slots: &Slots,
    routes: &'a [Route],
    request: &Request,
) -> Option<(&'a [LinkId], usize)> {
    let lowest_on = |route: &'a Route| {
        let block = slots.lowest_block(route, request.bandwidth)?;
        Some((route.as_slice(), block.start))
    };
    routes
        .iter()
        .filter_map(lowest_on)
        .min_by_key(|&(_, start)| start)
}

/// The route that the policy chooses, and the lowest block that the request could have on it.
#[inline(always)]
fn find_route<'a>(
    routing: &'a Routing,
    slots: &Slots,
    finder: &'a mut Finder,
    request: &Request,
) -> Option<(&'a [LinkId], Range<usize>)> {
    let Request {
        ends, bandwidth, ..
    } = *request;
    let lowest_block = |route: &[LinkId]| slots.lowest_block(route, bandwidth);
    let route = match routing {
        // The usual setting needs one look at each route.
        Routing::Among(candidates, Policy::First) => {
            return candidates.find_map(ends, lowest_block);
        }
        Routing::Among(candidates, policy) => {
            let room = |route: &[_]| {
                lowest_block(route)?;
                Some(Amount::ONE * slots.room_on(route, policy.room_measure()))
            };
            policy.choose(&slots.fabric.network, candidates, request, room)?
        }
        Routing::Adaptive(metric) => finder.shortest(slots, ends, bandwidth, *metric)?,
    };
    Some((route, lowest_block(route)?))
}

impl Allocator for FlexgridAllocator {
    fn routing(&self) -> &Routing {
        &self.routing
    }

    fn propose(&mut self, request: &Request, placement: &mut Placement) -> bool {
        let Some((route, first_slot)) = self.find_lightpath(request) else {
            return false;
        };
        placement.set(route, first_slot);
        true
    }

    fn assign(&mut self, route: &[LinkId], bandwidth: Amount) -> usize {
        let assignment = match self.rule {
            SlotRule::OnChosenRoute(assignment) => assignment,
            SlotRule::LowestOfAll | SlotRule::LeastLoss(_) => Assignment::FirstFit,
        };
        let lowest = self
            .slots
            .lowest_block(route, bandwidth)
            .expect("the route has room");
        if assignment == Assignment::FirstFit {
            return lowest.start;
        }
        channels::assign(&mut self.free, self.slots.free_along(route));
        let start = assignment.place(&self.free, lowest.len(), &mut self.rng);
        start.unwrap_or(lowest.start)
    }

    fn free_channels(&self) -> &[u64] {
        self.slots.by_pool()
    }

    fn reserve(&mut self, placement: &Placement, footprint: Amount) {
        self.slots
            .take(&placement.route, block_at(placement, footprint));
    }

    fn release(&mut self, placement: &Placement, footprint: Amount) {
        self.slots
            .give_back(&placement.route, block_at(placement, footprint));
    }

    fn load(&self, cell: Cell) -> Amount {
        let is_free = channels::contains(self.slots.free_on(cell.link), cell.channel);
        let is_taken = !is_free && self.slots.fabric.is_in_service(cell.link);
        Amount::ONE * usize::from(is_taken)
    }

    fn restart_on(&mut self, fabric: &Arc<Fabric>) {
        self.slots = Slots::empty(fabric);
    }

    fn is_clear(&self) -> bool {
        self.slots.is_empty()
    }

    fn fragmentation(&self) -> Option<Fragmentation> {
        Some(self.gauge.measure(&self.slots))
    }
}
