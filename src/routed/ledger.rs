//! The live connections, and the loads they cause.

use std::sync::Arc;

use super::fabric::{Fabric, Spare};
use super::state::{Connection, State};
use crate::network::{Amount, LinkId, NodeId, Route, Usage};
use crate::plan::Step;
use crate::stats::TimeAverages;
use crate::traffic::Request;

#[derive(Clone, Debug, Default)]
struct Slot {
    /// The number of the request that holds the slot, if one does.
    request: Option<u64>,
    ends: (NodeId, NodeId),
    bandwidth: Amount,
    route: Route,
    channel: usize,
}

pub struct Ledger<'a> {
    pub fabric: &'a Arc<Fabric>,
    spare: Spare<'a>,
    /// Slots are reused, with their route buffers, so memory follows the live connections.
    slots: Vec<Slot>,
    vacant: Vec<usize>,
    usage: Usage,
    usable_capacities: Vec<Amount>,
    pool_loads: TimeAverages,
}

impl<'a> Ledger<'a> {
    pub fn new(fabric: &'a Arc<Fabric>) -> Self {
        let links = fabric.capacities.len();
        Self {
            fabric,
            spare: Spare::of_empty(fabric),
            slots: Vec::new(),
            vacant: Vec::new(),
            usage: Usage::default(),
            usable_capacities: (0..links).map(|link| fabric.usable_capacity(link)).collect(),
            pool_loads: TimeAverages::starting_at(0.0, links),
        }
    }

    pub fn spare(&self) -> &Spare<'a> {
        &self.spare
    }

    /// Books request `number` on a route that has room, and returns its slot.
    pub fn insert(&mut self, number: u64, request: &Request, route: &[LinkId], channel: usize) -> usize {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.slots.len() - 1
        });
        let slot = &mut self.slots[index];
        (slot.request, slot.ends, slot.bandwidth, slot.channel) =
            (Some(number), request.ends, request.bandwidth, channel);
        route.clone_into(&mut slot.route);
        self.occupy(index, request.arrival);
        index
    }

    pub fn remove(&mut self, slot: usize, now: f64) {
        self.vacate(slot, now);
        self.slots[slot].request = None;
        self.vacant.push(slot);
    }

    /// Carries out checked steps that refer to the present [`Self::state`].
    pub fn reroute(&mut self, steps: &[Step], now: f64) {
        let slots = self.slots_by_age();
        for step in steps {
            let slot = slots[step.connection];
            self.vacate(slot, now);
            self.slots[slot].route.clone_from(&step.route);
            self.slots[slot].channel = step.channel;
            self.occupy(slot, now);
        }
    }

    /// The connections, oldest first, each named after the number of its request.
    pub fn state(&self) -> State {
        let connections = self.slots_by_age().into_iter().map(|slot| {
            let Slot { request, ends, bandwidth, ref route, channel } = self.slots[slot];
            Connection {
                id: format!("c{}", request.unwrap_or_default()),
                ends,
                bandwidth,
                route: route.clone(),
                channel,
                pinned: false,
            }
        });
        State { fabric: self.fabric.clone(), connections: connections.collect() }
    }

    /// The route and the channel.
    pub fn path_of(&self, slot: usize) -> (&[LinkId], usize) {
        (&self.slots[slot].route, self.slots[slot].channel)
    }

    pub fn usage(&self) -> Usage {
        self.usage
    }

    /// The bandwidth of a state that fills every link.
    pub fn full_bandwidth(&self) -> f64 {
        let total = self.fabric.capacities.iter().copied().sum::<Amount>().to_f64();
        if self.fabric.duplex { total / 2.0 } else { total }
    }

    pub fn restart_averages(&mut self, now: f64) {
        self.pool_loads = TimeAverages::starting_at(now, self.fabric.capacities.len());
    }

    /// Each link's mean load over its capacity.
    pub fn mean_utilizations(&self, now: f64) -> Vec<Option<f64>> {
        let utilization = |(link, capacity): (LinkId, &Amount)| {
            let mean = self.pool_loads.average(self.fabric.pool(link), self.load(link).to_f64(), now)?;
            Some(mean / capacity.to_f64())
        };
        self.fabric.capacities.iter().enumerate().map(utilization).collect()
    }

    pub fn has_load(&self) -> bool {
        (0..self.fabric.capacities.len()).any(|link| self.load(link) != Amount::ZERO)
    }

    fn load(&self, link: LinkId) -> Amount {
        self.usable_capacities[link] - self.spare.on(link)
    }

    /// The slots of the connections, in the order of [`Self::state`].
    pub fn slots_by_age(&self) -> Vec<usize> {
        let live = self.slots.iter().enumerate().filter_map(|(index, slot)| Some((slot.request?, index)));
        let mut slots: Vec<_> = live.collect();
        slots.sort_unstable();
        slots.into_iter().map(|(_, slot)| slot).collect()
    }

    fn occupy(&mut self, slot: usize, now: f64) {
        self.record_loads(slot, now);
        self.spare.reserve(&self.slots[slot].route, self.slots[slot].bandwidth);
        self.usage += self.usage_of(slot);
    }

    fn vacate(&mut self, slot: usize, now: f64) {
        self.record_loads(slot, now);
        self.spare.release(&self.slots[slot].route, self.slots[slot].bandwidth);
        self.usage -= self.usage_of(slot);
    }

    fn record_loads(&mut self, slot: usize, now: f64) {
        for &link in &self.slots[slot].route {
            self.pool_loads.record(self.fabric.pool(link), self.load(link).to_f64(), now);
        }
    }

    fn usage_of(&self, slot: usize) -> Usage {
        let Slot { ends, bandwidth, ref route, .. } = self.slots[slot];
        Usage::of_connection(bandwidth, route.len(), self.fabric.network.distance(ends.0, ends.1))
    }
}
