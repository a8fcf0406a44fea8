//! Finds the single moves that are worth offering to an agent.
//!
//! A connection can move to the lowest place on any of its routes. Such a move is offered if it
//! *makes room* for a waiting request that has none, or if it *improves* the connection: it takes
//! less bandwidth then, or as much on a lower channel.

use std::slice;

use super::gauge::{Gauge, Loading};
use crate::connections::{Connection, Fabric, Placement, Routing};
use crate::engine::{Allocator, LiveNetwork};
use crate::network::{Amount, Candidates, LinkId};
use crate::rerouting::{Budget, Technique};
use crate::traffic::Request;

/// The fields are in the order of their weight. Less is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    bandwidth: Amount,
    channel: usize,
}

/// It tries moves on a copy of the allocator, and takes each back.
pub struct MoveSearch<'a> {
    fabric: &'a Fabric,
    copy: Box<dyn Allocator>,
    candidates: &'a Candidates,
    rules: Budget,
    gauge: Gauge,
}

impl<'a> MoveSearch<'a> {
    pub fn new(
        network: &'a LiveNetwork,
        candidates: &'a Candidates,
        rules: Budget,
        gauge: Gauge,
    ) -> Self {
        Self {
            fabric: network.fabric(),
            copy: dyn_clone::clone_box(network.allocator()),
            candidates,
            rules,
            gauge,
        }
    }

    /// Whether any route that the routing policy considers has room.
    pub fn fits(&mut self, request: &Request) -> bool {
        if matches!(self.copy.routing(), Routing::Adaptive(_)) {
            return self.copy.propose(request, &mut Placement::default());
        }
        let mut routes = self.candidates.between(request.ends).iter();
        routes.any(|route| self.first_place(route, request.bandwidth).is_some())
    }

    pub fn improvement(&mut self, connection: &Connection) -> Option<Placement> {
        let present = self.rank(connection, &connection.placement);
        let better = self.destinations(connection, |rank| rank < present);
        better.into_iter().next()
    }

    /// The best place for a connection at which the request fits.
    pub fn making_room(&mut self, connection: &Connection, request: &Request) -> Option<Placement> {
        // Most connections are not in the way, which one look shows.
        self.release(connection, &connection.placement);
        let is_in_the_way = self.fits(request);
        self.reserve(connection, &connection.placement);
        if !is_in_the_way {
            return None;
        }
        let mut destinations = self.destinations(connection, |_| true).into_iter();
        destinations.find(|placement| self.fits_after(connection, placement, request))
    }

    pub fn fits_after(&mut self, moving: &Connection, to: &Placement, request: &Request) -> bool {
        self.release(moving, &moving.placement);
        self.reserve(moving, to);
        let fits = self.fits(request);
        self.release(moving, to);
        self.reserve(moving, &moving.placement);
        fits
    }

    /// Those of the places to which a connection can move that are wanted, the best first.
    fn destinations(
        &mut self,
        connection: &Connection,
        is_wanted: impl Fn(Rank) -> bool,
    ) -> Vec<Placement> {
        let present = &connection.placement;
        let routes = if self.rules.technique.keeps_route() {
            slice::from_ref(&present.route)
        } else {
            self.candidates.between(connection.ends)
        };
        let may_reuse_own_room = self.rules.allows_overlap() || !self.fabric.model.is_optical();
        if may_reuse_own_room {
            self.release(connection, present);
        }
        let mut destinations = Vec::new();
        for route in routes {
            let bandwidth = self.fabric.cost(connection.bandwidth, route);
            let is_wanted_at = |channel| is_wanted(Rank { bandwidth, channel });
            if is_wanted_at(0)
                && let Some(channel) = self.lowest_reachable(connection, route)
                && is_wanted_at(channel)
            {
                let route = route.clone();
                destinations.push(Placement { route, channel });
            }
        }
        if may_reuse_own_room {
            self.reserve(connection, present);
        }
        destinations.retain(|placement| placement != present);
        destinations.sort_by_key(|placement| self.rank(connection, placement));
        destinations
    }

    fn lowest_reachable(&mut self, connection: &Connection, route: &[LinkId]) -> Option<usize> {
        let lowest = self.first_place(route, connection.bandwidth)?;
        if self.rules.technique != Technique::PushPull {
            return Some(lowest);
        }
        // The block slides, and so cannot pass another.
        let mut free_blocks = self.gauge.fitting_places(1);
        let own_block = free_blocks.find(|block| block.contains(&connection.placement.channel))?;
        Some(own_block.start)
    }

    fn first_place(&mut self, route: &[LinkId], bandwidth: Amount) -> Option<usize> {
        let loading = Loading {
            fabric: self.fabric,
            allocator: &*self.copy,
        };
        self.gauge.first_place(loading, route, bandwidth)
    }

    fn rank(&self, connection: &Connection, placement: &Placement) -> Rank {
        Rank {
            bandwidth: self.fabric.cost(connection.bandwidth, &placement.route),
            channel: placement.channel,
        }
    }

    fn reserve(&mut self, connection: &Connection, placement: &Placement) {
        let footprint = self
            .fabric
            .footprint(connection.bandwidth, &placement.route);
        self.copy.reserve(placement, footprint);
    }

    fn release(&mut self, connection: &Connection, placement: &Placement) {
        let footprint = self
            .fabric
            .footprint(connection.bandwidth, &placement.route);
        self.copy.release(placement, footprint);
    }
}
