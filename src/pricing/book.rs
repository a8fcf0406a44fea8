//! The connections, and which of them hold each link.

use crate::connections::{ConnectionId, Fabric, Placement};
use crate::network::{Amount, Ends, LinkId};
use crate::rerouting::Waiting;

/// A placement, and what it takes of each of its links.
#[derive(Clone, Debug, Default)]
pub struct Lot {
    pub placement: Placement,
    pub footprint: Amount,
}

impl Lot {
    /// The placement is a valid one for that bandwidth.
    pub fn new(fabric: &Fabric, bandwidth: Amount, placement: &Placement) -> Self {
        Self {
            placement: placement.clone(),
            footprint: fabric.footprint(bandwidth, &placement.route),
        }
    }

    #[inline]
    pub fn route(&self) -> &[LinkId] {
        &self.placement.route
    }
}

#[derive(Clone, Default)]
pub struct Occupant {
    pub ends: Ends,
    pub bandwidth: Amount,
    pub lot: Lot,
    /// The plan in the making may not move it, or not again.
    pub is_fixed: bool,
}

impl Occupant {
    /// As in every plan, a connection that moves may take any route.
    pub fn as_request(&self) -> Waiting<'static> {
        Waiting {
            ends: self.ends,
            bandwidth: self.bandwidth,
            candidates: None,
        }
    }
}

#[derive(Clone)]
pub struct Book {
    /// By the entry of the id.
    occupants: Vec<Occupant>,
    /// By pool, and oldest first: no decision then depends on the order in which others have left.
    holders: Vec<Vec<ConnectionId>>,
    count: usize,
}

impl Book {
    pub fn new(fabric: &Fabric) -> Self {
        Self {
            occupants: Vec::new(),
            holders: vec![Vec::new(); fabric.capacities.len()],
            count: 0,
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn occupant(&self, id: ConnectionId) -> &Occupant {
        &self.occupants[id.entry]
    }

    #[inline]
    pub fn holders(&self, pool: LinkId) -> &[ConnectionId] {
        &self.holders[pool]
    }

    /// Oldest first.
    pub fn ids(&self) -> Vec<ConnectionId> {
        let mut ids = self.holders.concat();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    pub fn set_fixed(&mut self, id: ConnectionId, is_fixed: bool) {
        self.occupants[id.entry].is_fixed = is_fixed;
    }

    pub fn insert(&mut self, fabric: &Fabric, id: ConnectionId, occupant: Occupant) {
        for pool in fabric.pools_of(occupant.lot.route()) {
            let holders = &mut self.holders[pool];
            holders.insert(holders.partition_point(|&holder| holder < id), id);
        }
        if self.occupants.len() <= id.entry {
            self.occupants.resize(id.entry + 1, Occupant::default());
        }
        self.occupants[id.entry] = occupant;
        self.count += 1;
    }

    pub fn remove(&mut self, fabric: &Fabric, id: ConnectionId) -> Occupant {
        let occupant = std::mem::take(&mut self.occupants[id.entry]);
        for pool in fabric.pools_of(occupant.lot.route()) {
            let holders = &mut self.holders[pool];
            holders.remove(holders.partition_point(|&holder| holder < id));
        }
        self.count -= 1;
        occupant
    }
}
