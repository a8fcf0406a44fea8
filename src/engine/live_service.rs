//! How the live network loses links and gets them back.

use std::sync::Arc;

use super::{LiveNetwork, Verdict};
use crate::connections::{Connection, ConnectionId, Placement};
use crate::network::LinkId;
use crate::traffic::Request;

impl LiveNetwork {
    /// A link that is withdrawn must not carry a connection.
    pub(super) fn set_withdrawn(&mut self, link: LinkId, is_withdrawn: bool) {
        self.service.set_withdrawn(link, is_withdrawn);
        self.update_capacities(&[]);
    }

    /// Takes links and their reverses down, and returns the connections on them, oldest first.
    /// Those hold nothing any more, and each must be [restored](Self::restore) or
    /// [abandoned](Self::abandon) before anything else happens.
    pub(super) fn fail(&mut self, links: &[LinkId], now: f64) -> Vec<Connection> {
        let failed: Vec<LinkId> = links
            .iter()
            .flat_map(|&link| self.both_directions(link))
            .collect();
        for &link in &failed {
            self.service.start_outage(link);
        }
        let is_cut = |&id: &ConnectionId| {
            let mut route = self.ledger.entry(id).placement.route.iter();
            route.any(|&link| !self.service.is_up(link))
        };
        let mut ids: Vec<ConnectionId> = self.ledger.ids().filter(is_cut).collect();
        ids.sort_unstable();
        for &id in &ids {
            self.release_holds(id, now);
            if let Some(advisor) = &mut self.advisor {
                advisor.note_departure(id);
            }
        }
        for link in failed {
            self.break_off_moves_onto(link, now);
        }
        self.update_capacities(&ids);
        ids.into_iter()
            .map(|id| self.ledger.connection(id))
            .collect()
    }

    /// Says whether the routing policy has found a new place for a connection that was cut. It
    /// keeps its id, its age and its time of departure, and is never refused.
    pub(super) fn restore(&mut self, connection: &Connection, now: f64) -> bool {
        let request = Request {
            arrival: now,
            // No policy reads it.
            holding: f64::INFINITY,
            ends: connection.ends,
            bandwidth: connection.bandwidth,
        };
        let mut placement = Placement::default();
        if self.propose(&request, &mut placement) == Verdict::Blocked {
            return false;
        }
        self.ledger.reroute(connection.id, &placement, now);
        let footprint = self.ledger.entry(connection.id).footprint;
        self.allocator.reserve(&placement, footprint);
        if let Some(advisor) = &mut self.advisor {
            advisor.note_connection(connection.id, &request, &placement);
        }
        true
    }

    /// Ends a connection that was cut.
    pub(super) fn abandon(&mut self, id: ConnectionId, now: f64) {
        self.ledger.remove(id, now);
    }

    /// Ends one outage of a link and its reverse, and says whether either is then up.
    pub(super) fn repair(&mut self, link: LinkId) -> bool {
        let mut is_up = false;
        for link in self.both_directions(link) {
            self.service.end_outage(link);
            is_up |= self.service.is_up(link);
        }
        if is_up {
            self.update_capacities(&[]);
        }
        is_up
    }

    fn both_directions(&self, link: LinkId) -> impl Iterator<Item = LinkId> + use<> {
        std::iter::once(link).chain(self.fabric.network.reverse(link))
    }

    /// Books everything anew on the links in service, but for the connections that are `cut`, which
    /// are in rising order.
    fn update_capacities(&mut self, cut: &[ConnectionId]) {
        self.fabric = Arc::new(self.service.applied_to(&self.ledger.fabric));
        self.allocator.restart_on(&self.fabric);
        for id in self.ledger.ids() {
            if cut.binary_search(&id).is_err() {
                let entry = self.ledger.entry(id);
                self.allocator.reserve(&entry.placement, entry.footprint);
            }
        }
        for hold in self.ledger.holds() {
            self.allocator.reserve(&hold.placement, hold.footprint);
        }
        if let Some(advisor) = &mut self.advisor {
            advisor.note_capacities(&self.fabric);
        }
        self.snapshot = None;
    }
}
