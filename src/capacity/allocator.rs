//! Routes new connections, and keeps the spare capacity of the links.

use std::sync::Arc;

use super::headroom::{Found, Headroom};
use super::two_way::TwoWaySearch;
use crate::connections::{Fabric, Placement, Routing, Spare};
use crate::engine::Allocator;
use crate::network::{Amount, Ends, LinkId, Metric, PathSearch};
use crate::rerouting::Cell;
use crate::traffic::Request;

/// Which of all the shortest routes with room to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TieBreak {
    /// The one that the path search finds.
    First,
    /// The one whose tightest link has the most spare capacity.
    Widest,
}

#[derive(Clone)]
pub struct CapacityAllocator {
    routing: Routing,
    tie_break: TieBreak,
    spare: Spare,
    search: PathSearch,
    /// If the routes of fewest hops are wanted, one of these two is a faster way to them.
    headroom: Option<Headroom>,
    two_way: Option<TwoWaySearch>,
}

impl CapacityAllocator {
    pub fn new(fabric: &Arc<Fabric>, routing: Routing, tie_break: TieBreak) -> Self {
        let spare = Spare::of_empty(fabric);
        let is_by_hops = matches!(routing, Routing::Adaptive(Metric::Hops));
        let headroom = is_by_hops.then(|| Headroom::new(&spare)).flatten();
        let is_large = is_by_hops && headroom.is_none();
        let two_way = is_large.then(|| TwoWaySearch::new(&spare));
        Self {
            routing,
            tie_break,
            spare,
            search: PathSearch::default(),
            headroom,
            two_way,
        }
    }

    #[inline(always)]
    fn find_route(&mut self, request: &Request) -> Option<&[LinkId]> {
        let Request {
            ends, bandwidth, ..
        } = *request;
        let spare = &self.spare;
        let network = &spare.fabric().network;
        let has_room = |link| spare.on(link) >= bandwidth;
        match &self.routing {
            Routing::Adaptive(Metric::Hops) => {
                if let Some(search) = &mut self.two_way {
                    return search.fewest_hops(network, ends, bandwidth);
                }
                let quick_answer = match &mut self.headroom {
                    Some(headroom) => headroom.fewest_hops(spare, ends, bandwidth),
                    None => Found::Unsure,
                };
                match quick_answer {
                    Found::Route(route) => Some(route),
                    Found::Blocked => None,
                    Found::Unsure => self.search.shortest(network, ends, Metric::Hops, has_room),
                }
            }
            Routing::Adaptive(Metric::Length) => {
                self.search
                    .shortest(network, ends, Metric::Length, has_room)
            }
            Routing::Among(candidates, policy) => {
                let room =
                    |route: &[_]| Some(spare.bottleneck(route)).filter(|&room| room >= bandwidth);
                policy.choose(network, candidates, request, room)
            }
        }
    }

    /// Bars all links that are no wider than the route's tightest, for as long as that leaves a
    /// route that is as short.
    fn widen(&mut self, ends: Ends, metric: Metric, placement: &mut Placement) {
        let network = &self.spare.fabric().network;
        loop {
            let width = self.spare.bottleneck(&placement.route);
            let is_wider = |link| self.spare.on(link) > width;
            match self.search.shortest(network, ends, metric, is_wider) {
                Some(wider)
                    if network
                        .compare_routes(metric, wider, &placement.route)
                        .is_le() =>
                {
                    placement.set(wider, 0)
                }
                _ => return,
            }
        }
    }

    #[inline(always)]
    fn note_change(&mut self, route: &[LinkId]) {
        if let Some(headroom) = &mut self.headroom {
            headroom.note(route, &self.spare);
        } else if let Some(search) = &mut self.two_way {
            search.note(route, &self.spare);
        }
    }
}

impl Allocator for CapacityAllocator {
    fn routing(&self) -> &Routing {
        &self.routing
    }

    fn propose(&mut self, request: &Request, placement: &mut Placement) -> bool {
        let Some(route) = self.find_route(request) else {
            return false;
        };
        placement.set(route, 0);
        if self.tie_break == TieBreak::Widest
            && let Routing::Adaptive(metric) = self.routing
        {
            self.widen(request.ends, metric, placement);
        }
        true
    }

    fn assign(&mut self, _: &[LinkId], _: Amount) -> usize {
        0
    }

    fn free_channels(&self) -> &[u64] {
        &[]
    }

    fn reserve(&mut self, placement: &Placement, bandwidth: Amount) {
        self.spare.reserve(&placement.route, bandwidth);
        self.note_change(&placement.route);
    }

    fn release(&mut self, placement: &Placement, bandwidth: Amount) {
        self.spare.release(&placement.route, bandwidth);
        self.note_change(&placement.route);
    }

    fn load(&self, cell: Cell) -> Amount {
        self.spare.fabric().usable_capacity(cell.link) - self.spare.on(cell.link)
    }

    fn restart_on(&mut self, fabric: &Arc<Fabric>) {
        *self = Self::new(fabric, self.routing.clone(), self.tie_break);
    }

    fn is_clear(&self) -> bool {
        let fabric = self.spare.fabric();
        fabric
            .pools()
            .all(|pool| self.spare.on(pool) == fabric.usable_capacity(pool))
    }
}
