//! Which links are out of service, and why.

use crate::connections::Fabric;
use crate::network::{Amount, LinkId};

#[derive(Clone, Copy, Default)]
struct Status {
    /// By the owner of the engine.
    is_withdrawn: bool,
    /// Listed outages may overlap.
    outages: usize,
}

/// By link.
#[derive(Clone)]
pub(super) struct Service(Vec<Status>);

impl Service {
    pub fn full(fabric: &Fabric) -> Self {
        Self(vec![Status::default(); fabric.capacities.len()])
    }

    pub fn set_withdrawn(&mut self, link: LinkId, is_withdrawn: bool) {
        self.0[link].is_withdrawn = is_withdrawn;
    }

    pub fn start_outage(&mut self, link: LinkId) {
        self.0[link].outages += 1;
    }

    pub fn end_outage(&mut self, link: LinkId) {
        self.0[link].outages -= 1;
    }

    pub fn is_up(&self, link: LinkId) -> bool {
        let status = self.0[link];
        !status.is_withdrawn && status.outages == 0
    }

    /// The fabric that is `installed`, without the capacity of the links that are down.
    pub fn applied_to(&self, installed: &Fabric) -> Fabric {
        let mut fabric = installed.clone();
        for (link, capacity) in LinkId::enumerate(&mut fabric.capacities) {
            if !self.is_up(link) {
                *capacity = Amount::ZERO;
            }
        }
        fabric
    }
}
