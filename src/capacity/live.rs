//! The running network: its connections, and the loads they cause.

use std::sync::Arc;

use super::fabric::{Fabric, Spare};
use super::routing::Routing;
use super::state::{Connection, State};
use crate::network::{Amount, LinkId, NodeId, PathSearch, Route, Usage};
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
}

pub struct Live<'a> {
    fabric: &'a Arc<Fabric>,
    routing: &'a Routing,
    spare: Spare<'a>,
    /// Slots are reused, with their route buffers, so memory follows the live connections.
    slots: Vec<Slot>,
    vacant: Vec<usize>,
    search: PathSearch,
    usage: Usage,
    usable_capacities: Vec<Amount>,
    pool_loads: TimeAverages,
}

impl<'a> Live<'a> {
    pub fn new(fabric: &'a Arc<Fabric>, routing: &'a Routing) -> Self {
        let links = fabric.capacities.len();
        Self {
            fabric,
            routing,
            spare: Spare::of_empty(fabric),
            slots: Vec::new(),
            vacant: Vec::new(),
            search: PathSearch::default(),
            usage: Usage::default(),
            usable_capacities: (0..links).map(|link| fabric.usable_capacity(link)).collect(),
            pool_loads: TimeAverages::starting_at(0.0, links),
        }
    }

    pub fn routing(&self) -> &'a Routing {
        self.routing
    }

    /// Routes a request and returns its slot, or `None` if it is blocked.
    pub fn connect(&mut self, number: u64, request: &Request) -> Option<usize> {
        let Request { ends, bandwidth, .. } = *request;
        let route = self.routing.choose(&self.fabric.network, &self.spare, &mut self.search, ends, bandwidth)?;
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.slots.len() - 1
        });
        let slot = &mut self.slots[index];
        (slot.request, slot.ends, slot.bandwidth) = (Some(number), ends, bandwidth);
        route.clone_into(&mut slot.route);
        self.occupy(index, request.arrival);
        Some(index)
    }

    pub fn disconnect(&mut self, slot: usize, now: f64) {
        self.vacate(slot, now);
        self.slots[slot].request = None;
        self.vacant.push(slot);
    }

    /// Carries out checked steps that refer to the present [`Self::state`].
    pub fn reroute(&mut self, steps: &[Step], now: f64) {
        let slots = self.slots_by_age();
        for step in steps {
            let (_, slot) = slots[step.connection];
            self.vacate(slot, now);
            self.slots[slot].route.clone_from(&step.route);
            self.occupy(slot, now);
        }
    }

    /// The connections, oldest first, each named after the number of its request.
    pub fn state(&self) -> State {
        let connections = self.slots_by_age().into_iter().map(|(number, slot)| {
            let Slot { ends, bandwidth, ref route, .. } = self.slots[slot];
            Connection { id: format!("c{number}"), ends, bandwidth, route: route.clone(), pinned: false }
        });
        State { fabric: self.fabric.clone(), connections: connections.collect() }
    }

    pub fn route_of(&self, slot: usize) -> &[LinkId] {
        &self.slots[slot].route
    }

    pub fn in_use(&self) -> Usage {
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

    fn slots_by_age(&self) -> Vec<(u64, usize)> {
        let live = self.slots.iter().enumerate().filter_map(|(index, slot)| Some((slot.request?, index)));
        let mut slots: Vec<_> = live.collect();
        slots.sort_unstable();
        slots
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
