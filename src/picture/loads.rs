//! How full each link is.

use crate::connections::State;
use crate::network::{Amount, LinkId};

pub struct LinkLoads {
    /// By link: the taken share of its capacity. `None` if it is out of service.
    pub shares: Vec<Option<f64>>,
    /// The taken share of the capacity of all links, if they have any.
    pub overall: Option<f64>,
}

impl LinkLoads {
    pub fn of(state: &State) -> Self {
        let fabric = &state.fabric;
        let mut by_pool = vec![Amount::ZERO; fabric.capacities.len()];
        for connection in &state.connections {
            let route = &connection.placement.route;
            for pool in fabric.pools_of(route) {
                by_pool[pool] += fabric.footprint(connection.bandwidth, route);
            }
        }
        let links = state.network().link_ids();
        let load_on = |link| by_pool[fabric.pool(link)];
        let share = |load: Amount, capacity: Amount| {
            (capacity > Amount::ZERO).then(|| load.to_f64() / capacity.to_f64())
        };
        let share_of = |link: LinkId| share(load_on(link), fabric.capacities[link]);
        Self {
            shares: links.clone().map(share_of).collect(),
            overall: share(
                links.map(load_on).sum(),
                fabric.capacities.iter().copied().sum(),
            ),
        }
    }

    /// The links in service, the fullest first. Equals are in the order of their numbers.
    pub fn busiest(&self) -> Vec<LinkId> {
        let mut links: Vec<LinkId> = LinkId::first(self.shares.len()).collect();
        links.retain(|&link| self.shares[link].is_some());
        let share = |link: LinkId| self.shares[link].unwrap_or_default();
        links.sort_by(|&a, &b| share(b).total_cmp(&share(a)));
        links
    }
}
