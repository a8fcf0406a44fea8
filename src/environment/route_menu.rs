//! The candidate routes of a request, as a menu.

use std::sync::Arc;

use super::episode::{Choice, feature_names};
use super::gauge::{Gauge, Loading};
use crate::connections::{Fabric, Placement, Routing};
use crate::engine::{Allocator, Verdict};
use crate::network::{Candidates, Ends, Network};
use crate::traffic::Request;

const FEATURES: [&str; 10] = [
    "fits",
    "hops",
    "size",
    "free",
    "first_place",
    "first_block",
    "largest_block",
    "blocks",
    "tightest_link",
    "mean_link",
];

/// What an action names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Actions {
    /// `routing.assignment` then picks the channel.
    Route,
    /// The actions of a route follow each other, one for each channel.
    RouteAndPlace,
}

#[derive(Clone)]
pub struct RouteMenu {
    pub choice: Choice,
    pub row_count: usize,
    candidates: Arc<Candidates>,
    actions: Actions,
    actions_per_route: usize,
    gauge: Gauge,
}

impl RouteMenu {
    pub fn new(fabric: &Fabric, routing: &Routing, actions: Actions) -> Self {
        let Routing::Among(candidates, _) = routing else {
            unreachable!("the routing of an agent keeps to candidates")
        };
        // A link of the capacity model has only one place.
        let actions = if fabric.model.is_optical() {
            actions
        } else {
            Actions::Route
        };
        let actions_per_route = match actions {
            Actions::Route => 1,
            Actions::RouteAndPlace => fabric.channels(),
        };
        let row_count = candidates.most_per_pair();
        Self {
            choice: Choice::new(
                row_count * FEATURES.len(),
                row_count * actions_per_route,
                fabric.network.node_count(),
            ),
            row_count,
            candidates: candidates.clone(),
            actions,
            actions_per_route,
            gauge: Gauge::new(fabric),
        }
    }

    pub fn feature_names(&self, network: &Network) -> Vec<String> {
        feature_names("route", self.row_count, &FEATURES, &[], network)
    }

    /// Fills the menu for a request.
    pub fn offer(&mut self, loading: Loading<'_>, request: &Request) {
        self.choice.clear_for(request.ends);
        for (row, route) in self.candidates.between(request.ends).iter().enumerate() {
            let room = self.gauge.measure(loading, route, request.bandwidth);
            let features: [f32; FEATURES.len()] = [
                f32::from(room.first_place.is_some()),
                self.gauge.hops(route),
                room.size,
                room.free,
                self.gauge.channels(room.first_place.unwrap_or(0)),
                room.first_block,
                room.largest_block,
                room.blocks,
                room.tightest_link,
                room.mean_link,
            ];
            self.choice.set_row(row, features);

            let mask = &mut self.choice.mask[row * self.actions_per_route..];
            if self.actions == Actions::Route {
                mask[0] = room.first_place.is_some();
            } else if let Some(width) = room.width {
                for places in self.gauge.fitting_places(width) {
                    mask[places].fill(true);
                }
            }
        }
    }

    pub fn has_room(&self) -> bool {
        self.choice.first_allowed() != self.choice.last_action()
    }

    /// Sets the placement that an allowed action stands for, unless it refuses the request.
    pub fn place(
        &self,
        action: usize,
        request: &Request,
        allocator: &mut dyn Allocator,
        placement: &mut Placement,
    ) -> Verdict {
        if action == self.choice.last_action() {
            return Verdict::Blocked;
        }
        let routes = self.candidates.between(request.ends);
        match self.actions {
            Actions::Route => {
                let route = &routes[action];
                placement.set(route, allocator.assign(route, request.bandwidth));
            }
            Actions::RouteAndPlace => {
                let route = &routes[action / self.actions_per_route];
                placement.set(route, action % self.actions_per_route);
            }
        }
        Verdict::Fits
    }

    /// Undoes [`Self::place`]. `None` if the route is no candidate.
    pub fn action_of(&self, ends: Ends, placement: &Placement) -> Option<usize> {
        let mut routes = self.candidates.between(ends).iter();
        let row = routes.position(|route| *route == placement.route)?;
        Some(match self.actions {
            Actions::Route => row,
            Actions::RouteAndPlace => row * self.actions_per_route + placement.channel,
        })
    }

    /// `marks` has a row of links for each route.
    pub fn mark_routes(&self, ends: Ends, marks: &mut [f32]) {
        let rows = marks.chunks_mut(marks.len() / self.row_count);
        for (route, row) in self.candidates.between(ends).iter().zip(rows) {
            for &link in route {
                row[link] = 1.0;
            }
        }
    }
}
