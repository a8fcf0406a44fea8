//! Which lightpaths are known to have no lower block on their routes.
//!
//! A lightpath that has been looked at stays *settled* until a lower slot is freed on one of its
//! links. After one departure, `oldest-first` then looks at a few lightpaths rather than at all.

use crate::connections::{ConnectionId, Fabric, Placement};
use crate::network::LinkId;
use crate::rerouting::Survey;

#[derive(Clone)]
pub struct Settled {
    /// By the entry of a lightpath's id. It does not yet heed `lowest_freed`.
    is_settled: Vec<bool>,
    /// By pool: the lowest slot that has been freed since [`Self::catch_up`].
    lowest_freed: Vec<Option<usize>>,
    /// The pools that have one.
    changed_pools: Vec<LinkId>,
}

impl Settled {
    pub fn new(fabric: &Fabric) -> Self {
        Self {
            is_settled: Vec::new(),
            lowest_freed: vec![None; fabric.capacities.len()],
            changed_pools: Vec::new(),
        }
    }

    /// The answer is right only after [`Self::catch_up`].
    pub fn contains(&self, id: ConnectionId) -> bool {
        self.is_settled[id.entry]
    }

    pub fn insert(&mut self, id: ConnectionId) {
        self.is_settled[id.entry] = true;
    }

    /// A lightpath is new, or has moved.
    pub fn note_placed(&mut self, id: ConnectionId) {
        if self.is_settled.len() <= id.entry {
            self.is_settled.resize(id.entry + 1, false);
        }
        self.is_settled[id.entry] = false;
    }

    pub fn note_freed(&mut self, fabric: &Fabric, placement: &Placement) {
        for pool in fabric.pools_of(&placement.route) {
            match &mut self.lowest_freed[pool] {
                Some(lowest) => *lowest = placement.channel.min(*lowest),
                unchanged @ None => {
                    *unchanged = Some(placement.channel);
                    self.changed_pools.push(pool);
                }
            }
        }
    }

    /// Takes out the lightpaths above the slots that have been freed.
    pub fn catch_up(&mut self, survey: &Survey) {
        let connections = &survey.state().connections;
        for pool in self.changed_pools.drain(..) {
            let lowest_freed = self.lowest_freed[pool].take().unwrap_or(usize::MAX);
            for tenant in survey.tenants_of(pool) {
                let id = connections[tenant.index].id;
                self.is_settled[id.entry] &= tenant.channels.start <= lowest_freed;
            }
        }
    }
}
