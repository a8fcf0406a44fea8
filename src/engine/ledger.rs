//! The live connections, and what they add up to over time.
//!
//! A connection is *charged* for its time only when it leaves or moves, so an event costs nothing
//! for the others. The integrals are complete only after [`Ledger::settle`] has charged everyone.

use std::sync::Arc;

use super::integrals::Integrals;
use crate::connections::{Connection, ConnectionId, Fabric, Placement};
use crate::network::{Amount, Ends, LinkId, Usage};
use crate::traffic::Request;

/// The record of one connection.
#[derive(Clone, Debug, Default)]
pub struct Entry {
    /// The number of the request that holds the entry, if one does.
    request: Option<u64>,
    ends: Ends,
    bandwidth: Amount,
    pub placement: Placement,
    /// What it takes of each link.
    pub footprint: Amount,
    is_shortest: bool,
    /// Until when its time has been added to the integrals.
    charged_until: f64,
}

impl Entry {
    /// Updates what follows from the placement.
    #[inline(always)]
    fn note_placement(&mut self, fabric: &Fabric) {
        let distance = fabric.network.distance(self.ends.source, self.ends.target);
        self.footprint = fabric.footprint(self.bandwidth, &self.placement.route);
        self.is_shortest = self.placement.hops() == distance;
    }

    /// What it adds to the integrals in this much time.
    #[inline(always)]
    fn over(&self, time: f64) -> Integrals {
        // A narrow integer converts faster.
        let hops = f64::from(self.placement.hops() as u32);
        Integrals {
            connections: time,
            bandwidth: self.footprint.to_f64() * time * hops,
            hops: time * hops,
            on_shortest_path: time * f64::from(u8::from(self.is_shortest)),
        }
    }
}

/// What a moving connection takes of one link, beside its old placement.
#[derive(Clone)]
pub struct Hold {
    holder: ConnectionId,
    /// Its route is that link.
    pub placement: Placement,
    pub footprint: Amount,
    charged_until: f64,
}

impl Hold {
    pub fn new(holder: ConnectionId, placement: Placement, footprint: Amount, now: f64) -> Self {
        Self {
            holder,
            placement,
            footprint,
            charged_until: now,
        }
    }

    /// The bandwidth that it has yet to be charged for, times its time.
    fn owed(&self, now: f64) -> f64 {
        self.footprint.to_f64() * (now - self.charged_until)
    }
}

#[derive(Clone)]
pub struct Ledger {
    /// With all links in service. Utilization is measured against that.
    pub fabric: Arc<Fabric>,
    /// Entries are reused, with the memory of their routes, so memory follows the live connections.
    entries: Vec<Entry>,
    vacant: Vec<usize>,
    holds: Vec<Hold>,
    /// What has been charged since the last settlement.
    integrals: Integrals,
    /// Of each link's load, since `start`.
    link_integrals: Vec<f64>,
    start: f64,
}

impl Ledger {
    pub fn new(fabric: Arc<Fabric>) -> Self {
        Self {
            link_integrals: vec![0.0; fabric.capacities.len()],
            fabric,
            entries: Vec::new(),
            vacant: Vec::new(),
            holds: Vec::new(),
            integrals: Integrals::default(),
            start: 0.0,
        }
    }

    /// Books request `number`. It takes the placement, and leaves the memory of an old one.
    #[inline(always)]
    pub fn insert(
        &mut self,
        number: u64,
        request: &Request,
        placement: &mut Placement,
    ) -> ConnectionId {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.entries.push(Entry::default());
            self.entries.len() - 1
        });
        let entry = &mut self.entries[index];
        entry.request = Some(number);
        entry.ends = request.ends;
        entry.bandwidth = request.bandwidth;
        entry.charged_until = request.arrival;
        std::mem::swap(&mut entry.placement, placement);
        entry.note_placement(&self.fabric);
        ConnectionId {
            request: number,
            entry: index,
        }
    }

    /// Ends a live connection.
    #[inline(always)]
    pub fn remove(&mut self, id: ConnectionId, now: f64) {
        self.charge(id.entry, now);
        self.entries[id.entry].request = None;
        self.vacant.push(id.entry);
    }

    /// Moves a live connection.
    pub fn reroute(&mut self, id: ConnectionId, placement: &Placement, now: f64) {
        self.charge(id.entry, now);
        let entry = &mut self.entries[id.entry];
        entry.placement.set(&placement.route, placement.channel);
        entry.note_placement(&self.fabric);
    }

    pub fn holds(&self) -> &[Hold] {
        &self.holds
    }

    pub fn add_hold(&mut self, hold: Hold) {
        self.holds.push(hold);
    }

    /// Ends the holds of the connections that `are_ending` them.
    pub fn take_holds(&mut self, are_ending: impl Fn(ConnectionId) -> bool, now: f64) -> Vec<Hold> {
        let ending = self.holds.extract_if(.., |hold| are_ending(hold.holder));
        let mut ended: Vec<Hold> = ending.collect();
        self.charge_holds(&mut ended, now);
        ended
    }

    /// This ledger's id of a live connection, for an id that may stem from a clone.
    pub fn find(&self, id: ConnectionId) -> Option<ConnectionId> {
        if self.is_live(id) {
            return Some(id);
        }
        self.ids().find(|&live| live == id)
    }

    /// For an id that this ledger has given out.
    #[inline]
    pub fn is_live(&self, id: ConnectionId) -> bool {
        self.entries
            .get(id.entry)
            .is_some_and(|entry| entry.request == Some(id.request))
    }

    /// Of a live connection.
    #[inline]
    pub fn entry(&self, id: ConnectionId) -> &Entry {
        debug_assert!(self.is_live(id));
        &self.entries[id.entry]
    }

    /// A copy of a live connection.
    pub fn connection(&self, id: ConnectionId) -> Connection {
        let entry = self.entry(id);
        Connection::new(id, entry.ends, entry.bandwidth, entry.placement.clone())
    }

    pub fn connection_count(&self) -> usize {
        self.entries.len() - self.vacant.len()
    }

    /// Of the live connections, in no particular order.
    pub fn ids(&self) -> impl Iterator<Item = ConnectionId> {
        let id_of = |(index, entry): (usize, &Entry)| {
            Some(ConnectionId {
                request: entry.request?,
                entry: index,
            })
        };
        self.entries.iter().enumerate().filter_map(id_of)
    }

    /// Of the live connections, in no particular order.
    pub fn live_entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.request.is_some())
    }

    pub fn usage(&self) -> Usage {
        let mut usage = Usage::default();
        for entry in self.live_entries() {
            usage.connections += 1;
            usage.bandwidth += entry.footprint * entry.placement.hops();
            usage.on_shortest_path += usize::from(entry.is_shortest);
        }
        usage.bandwidth += self.holds.iter().map(|hold| hold.footprint).sum();
        usage
    }

    /// The bandwidth of a state that fills every link.
    pub fn full_bandwidth(&self) -> f64 {
        let total = self
            .fabric
            .capacities
            .iter()
            .copied()
            .sum::<Amount>()
            .to_f64();
        if self.fabric.duplex {
            total / 2.0
        } else {
            total
        }
    }

    /// The integrals since the last call.
    pub fn settle(&mut self, now: f64) -> Integrals {
        for index in 0..self.entries.len() {
            if self.entries[index].request.is_some() {
                self.charge(index, now);
            }
        }
        let mut holds = std::mem::take(&mut self.holds);
        self.charge_holds(&mut holds, now);
        self.holds = holds;
        std::mem::take(&mut self.integrals)
    }

    /// What [`Self::settle`] would return, without charging anyone.
    pub fn unsettled(&self, now: f64) -> Integrals {
        let owed = self
            .live_entries()
            .map(|entry| entry.over(now - entry.charged_until));
        let mut total = owed.fold(self.integrals, |total, owed| total + owed);
        for hold in &self.holds {
            total.bandwidth += hold.owed(now);
        }
        total
    }

    pub fn restart_averages(&mut self, now: f64) {
        self.settle(now);
        self.link_integrals.fill(0.0);
        self.start = now;
    }

    /// A link's mean load over its capacity, when all is settled. `None` without time or capacity.
    pub fn mean_utilization(&self, link: LinkId, now: f64) -> Option<f64> {
        let capacity = self.fabric.capacities[link];
        if now <= self.start || capacity == Amount::ZERO {
            return None;
        }
        let partner = self.fabric.partner(link);
        let of_partner = partner.map_or(0.0, |partner| self.link_integrals[partner]);
        let mean_load = (self.link_integrals[link] + of_partner) / (now - self.start);
        Some((mean_load / capacity.to_f64()).min(1.0))
    }

    fn charge_holds(&mut self, holds: &mut [Hold], now: f64) {
        for hold in holds {
            self.integrals.bandwidth += hold.owed(now);
            self.link_integrals[hold.placement.route[0]] += hold.owed(now);
            hold.charged_until = now;
        }
    }

    #[inline(always)]
    fn charge(&mut self, index: usize, now: f64) {
        let entry = &mut self.entries[index];
        let time = now - entry.charged_until;
        entry.charged_until = now;
        self.integrals = self.integrals + entry.over(time);
        let load = entry.footprint.to_f64() * time;
        let link_integrals = &mut self.link_integrals[..];
        for &link in &entry.placement.route {
            link_integrals[link] += load;
        }
    }
}
