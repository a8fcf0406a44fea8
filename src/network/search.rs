//! Shortest paths over the links that a caller allows.
//!
//! These searches run once or more for every request. Unlike petgraph's, they allocate nothing,
//! and they state how ties are broken, on which reproducible results depend.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Ends, LinkId, Metric, Network, NodeId, Route};

/// A cost that is not negative, in a form that has a total order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CostKey(u64);

impl CostKey {
    /// The bits of the numbers from 0 up order as those numbers do.
    #[inline]
    pub fn new(cost: f64) -> Self {
        Self(cost.to_bits())
    }

    #[inline]
    pub fn cost(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// A node in Dijkstra's queue. The order of the fields is the order in which nodes are settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    cost: CostKey,
    hops: u32,
    node: NodeId,
}

/// Working memory for path searches, kept between them so that they do not allocate.
#[derive(Clone, Debug, Default)]
pub struct PathSearch {
    /// Counts the searches.
    round: u64,
    /// The last round that reached each node. Its other entries are valid only in that round.
    reached_in: Vec<u64>,
    via: Vec<LinkId>,
    hops: Vec<u32>,
    cost: Vec<f64>,
    /// Of the breadth-first search.
    queue: Vec<NodeId>,
    heap: BinaryHeap<Reverse<Queued>>,
    route: Route,
}

impl PathSearch {
    /// The route of fewest hops, and at most `max_hops`, over `usable` links.
    /// Of equals it is the one whose link numbers come first, read from the source.
    pub fn fewest_hops(
        &mut self,
        network: &Network,
        ends: Ends,
        max_hops: usize,
        usable: impl Fn(LinkId) -> bool,
    ) -> Option<&[LinkId]> {
        let to_go = network.hops_to(ends.target);
        let max_hops = max_hops.min(network.node_count()) as u32;
        let is_near = |node: NodeId, hops: u32| hops + to_go[node] <= max_hops;
        self.breadth_first(network, ends.source, Some(ends.target), is_near, usable);
        self.route_to(network, ends.target)
    }

    /// As [`Self::fewest_hops`] without a limit. Tight limits come first, as they leave few nodes
    /// to visit.
    fn fewest_hops_nearby_first(
        &mut self,
        network: &Network,
        ends: Ends,
        usable: impl Fn(LinkId) -> bool,
    ) -> Option<&[LinkId]> {
        let least = network.distance(ends.source, ends.target);
        for max_hops in [least, least + 1, usize::MAX] {
            if self.fewest_hops(network, ends, max_hops, &usable).is_some() {
                return Some(&self.route);
            }
        }
        None
    }

    /// The shortest route over `usable` links. Ties are broken as by [`Self::fewest_hops`] or by
    /// [`Self::cheapest`].
    #[inline]
    pub fn shortest(
        &mut self,
        network: &Network,
        ends: Ends,
        metric: Metric,
        usable: impl Fn(LinkId) -> bool,
    ) -> Option<&[LinkId]> {
        match metric {
            Metric::Hops => self.fewest_hops_nearby_first(network, ends, usable),
            Metric::Length => self.cheapest(network, ends, |link| {
                usable(link).then(|| network.length(link))
            }),
        }
    }

    /// The fewest hops to each other node that `source` reaches.
    pub fn hops_from(&mut self, network: &Network, source: NodeId) -> impl Iterator<Item = u32> {
        self.breadth_first(network, source, None, |_, _| true, |_| true);
        self.queue[1..].iter().map(|&node| self.hops[node])
    }

    /// Searches until it reaches `goal`. `may_enter` gets a node and the hops to it.
    #[inline(always)]
    fn breadth_first(
        &mut self,
        network: &Network,
        source: NodeId,
        goal: Option<NodeId>,
        may_enter: impl Fn(NodeId, u32) -> bool,
        usable: impl Fn(LinkId) -> bool,
    ) {
        self.start(network, source);
        self.queue.clear();
        self.queue.push(source);
        let mut visited = 0;
        while let Some(&node) = self.queue.get(visited) {
            visited += 1;
            let hops = self.hops[node] + 1;
            for &(link, next) in network.outgoing(node) {
                if !may_enter(next, hops) || self.has_reached(next) || !usable(link) {
                    continue;
                }
                self.reach(next, link, hops);
                if Some(next) == goal {
                    return;
                }
                self.queue.push(next);
            }
        }
    }

    /// The cheapest route, then the one of fewest hops. `cost` is non-negative, or `None` to bar a
    /// link.
    pub fn cheapest(
        &mut self,
        network: &Network,
        ends: Ends,
        cost: impl Fn(LinkId) -> Option<f64>,
    ) -> Option<&[LinkId]> {
        self.grow_tree(network, ends.source, Some(ends.target), cost);
        self.route_to(network, ends.target)
    }

    /// As [`Self::cheapest`], where every link costs at least 1. It first visits only the nodes
    /// through which a route could cost at most 1 more than the fewest hops.
    pub fn cheapest_nearby_first(
        &mut self,
        network: &Network,
        ends: Ends,
        cost: impl Fn(LinkId) -> Option<f64>,
    ) -> Option<&[LinkId]> {
        /// Far above the rounding errors of a sum of costs.
        const MARGIN: f64 = 1e-6;
        let to_go = network.hops_to(ends.target);
        let max_cost = f64::from(to_go[ends.source] + 1);
        let is_near = |node: NodeId, cost: f64| cost + f64::from(to_go[node]) <= max_cost + MARGIN;
        self.dijkstra(network, ends.source, Some(ends.target), is_near, &cost);
        if self.cost_to(ends.target) <= max_cost {
            self.route_to(network, ends.target)
        } else {
            self.cheapest(network, ends, cost)
        }
    }

    /// Dijkstra's algorithm from `source`, until it settles `goal` or every node.
    pub fn grow_tree(
        &mut self,
        network: &Network,
        source: NodeId,
        goal: Option<NodeId>,
        link_cost: impl Fn(LinkId) -> Option<f64>,
    ) {
        self.dijkstra(network, source, goal, |_, _| true, link_cost);
    }

    /// `may_enter` gets a node and the cost of a way to it.
    #[inline(always)]
    fn dijkstra(
        &mut self,
        network: &Network,
        source: NodeId,
        goal: Option<NodeId>,
        may_enter: impl Fn(NodeId, f64) -> bool,
        link_cost: impl Fn(LinkId) -> Option<f64>,
    ) {
        self.start(network, source);
        self.heap.clear();
        self.heap.push(Reverse(self.queued(source)));
        while let Some(Reverse(queued)) = self.heap.pop() {
            let node = queued.node;
            let is_outdated = queued != self.queued(node);
            if is_outdated {
                continue;
            }
            if Some(node) == goal {
                return;
            }
            for &(link, next) in network.outgoing(node) {
                let Some(step) = link_cost(link) else {
                    continue;
                };
                let cost = self.cost[node] + step;
                if !may_enter(next, cost) {
                    continue;
                }
                let hops = queued.hops + 1;
                if !self.has_reached(next) || (cost, hops) < (self.cost[next], self.hops[next]) {
                    self.reach(next, link, hops);
                    self.cost[next] = cost;
                    self.heap.push(Reverse(self.queued(next)));
                }
            }
        }
    }

    /// The cost of reaching `node` in the last tree; infinite if it was not reached.
    pub fn cost_to(&self, node: NodeId) -> f64 {
        if self.has_reached(node) {
            self.cost[node]
        } else {
            f64::INFINITY
        }
    }

    /// The route to `target` that the last search found.
    pub fn route_to(&mut self, network: &Network, target: NodeId) -> Option<&[LinkId]> {
        if !self.has_reached(target) {
            return None;
        }
        self.route
            .resize(self.hops[target] as usize, LinkId::default());
        let mut node = target;
        for link in self.route.iter_mut().rev() {
            *link = self.via[node];
            node = network.links()[*link].source;
        }
        Some(&self.route)
    }

    fn start(&mut self, network: &Network, source: NodeId) {
        let nodes = network.node_count();
        if self.reached_in.len() < nodes {
            self.reached_in.resize(nodes, 0);
            self.via.resize(nodes, LinkId::default());
            self.hops.resize(nodes, 0);
            self.cost.resize(nodes, 0.0);
        }
        self.round += 1;
        self.reached_in[source] = self.round;
        self.hops[source] = 0;
        self.cost[source] = 0.0;
    }

    #[inline]
    fn has_reached(&self, node: NodeId) -> bool {
        self.reached_in[node] == self.round
    }

    #[inline]
    fn reach(&mut self, node: NodeId, via: LinkId, hops: u32) {
        self.reached_in[node] = self.round;
        self.via[node] = via;
        self.hops[node] = hops;
    }

    #[inline]
    fn queued(&self, node: NodeId) -> Queued {
        Queued {
            cost: CostKey::new(self.cost[node]),
            hops: self.hops[node],
            node,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::{all_routes, ends, random_network, seeded};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(300))]
        #[test]
        fn searches_agree_with_enumeration(seed: u64, bits: u32, max_hops in 1..7usize) {
            let network = random_network(seed, 6, 5);
            let barred = bits & bits.rotate_left(7);
            let usable = |link: LinkId| barred >> link.index() & 1 == 0;
            let mut routes = all_routes(&network, ends(0, 3));
            routes.retain(|route| route.iter().all(|&link| usable(link)));
            let mut search = PathSearch::default();

            let short_enough = routes.iter().filter(|route| route.len() <= max_hops);
            let first = short_enough.min_by_key(|&route| (route.len(), route));
            let found = search.fewest_hops(&network, ends(0, 3), max_hops, usable);
            prop_assert_eq!(found, first.map(Vec::as_slice));

            let rank = |route: &[LinkId]| (network.route_length(route) as u64, route.len());
            let length = |link| usable(link).then(|| network.length(link));
            let found = search.cheapest(&network, ends(0, 3), length);
            prop_assert!(found.is_none_or(|found| routes.iter().any(|route| route == found)));
            prop_assert_eq!(found.map(rank), routes.iter().map(|route| rank(route)).min());

            let from_1 = |link| length(link).map(|km| 1.0 + (km - 1.0) / 5.0);
            let expected = search.cheapest(&network, ends(0, 3), from_1).map(<[_]>::to_vec);
            let found = search.cheapest_nearby_first(&network, ends(0, 3), from_1);
            prop_assert_eq!(found, expected.as_deref());
        }
    }
}
