//! The route of fewest hops with room, in a network of any size.
//!
//! It is the route of [`PathSearch::fewest_hops`](crate::network::PathSearch::fewest_hops): of
//! equals, the one whose link numbers come first. There are two ways to it.
//!
//! 1. Under a light load, some route that is shortest in the empty network has room. A depth-first
//!    search, led by the distances there, finds it after a few nodes. It is tried if the last
//!    request had such a route, or if the ends are far apart.
//! 2. Otherwise layers of nodes grow from both ends, always the smaller one, until they meet. They
//!    stay far smaller than those from one end alone. A blocked request is mostly cut off near one
//!    of its ends, and that side soon has no more nodes.
//!
//! The owner must report every change of the spare capacity with [`TwoWaySearch::note`].

use std::hint::select_unpredictable;
use std::ops::Range;

use super::ports::{Port, Ports, TOP_LEVEL};
use crate::connections::{Connection, Fabric, Spare};
use crate::network::{Amount, Ends, LinkId, Network, NodeId, Route};

/// The hops to a node that a side has not reached.
const UNREACHED: u32 = u32::MAX;

/// From this many hops on, the layers grow so large that the depth-first search is always worth a
/// try. Less wastes time in a full, dense network, and more in a flat one such as a grid.
const FAR_APART: u32 = 5;

/// What a request needs of a link.
#[derive(Clone, Copy)]
struct Need<'a> {
    bandwidth: Amount,
    level: u8,
    /// By link.
    spare: &'a [Amount],
}

impl Need<'_> {
    #[inline]
    fn is_met_at(self, port: Port) -> bool {
        self.spare[port.link()] >= self.bandwidth
    }
}

/// How a side has come to a node.
#[derive(Clone, Copy, Default)]
struct Visit {
    port: Port,
    /// The position of the visit before it.
    parent: usize,
}

/// A breadth-first search from one end.
#[derive(Clone)]
struct Side {
    ports: Ports,
    /// By node: its hops from this end.
    hops: Vec<u32>,
    /// Layer after layer, with room for one more than there are nodes.
    visits: Vec<Visit>,
    /// Where the last layer is in `visits`.
    layer: Range<usize>,
    depth: u32,
}

impl Side {
    fn new(network: &Network, orient: impl Fn(Ends) -> Ends) -> Self {
        Self {
            ports: Ports::new(network, orient),
            hops: vec![UNREACHED; network.node_count()],
            visits: vec![Visit::default(); network.node_count() + 1],
            layer: 0..0,
            depth: 0,
        }
    }

    fn start_at(&mut self, node: NodeId) {
        let hops = &mut self.hops[..];
        for visit in &self.visits[..self.layer.end] {
            hops[visit.port.far_end()] = UNREACHED;
        }
        hops[node] = 0;
        self.visits[0].port = Port::into_start(node);
        self.layer = 0..1;
        self.depth = 0;
    }

    /// Adds a layer, and says whether the `other` side has reached any node of it.
    #[inline(always)]
    fn grow(&mut self, need: Need<'_>, other: &Self) -> bool {
        self.depth += 1;
        let depth = self.depth;
        let visits = &mut self.visits[..];
        let hops = &mut self.hops[..];
        let other_hops = &other.hops[..hops.len()];
        let mut end = self.layer.end;
        let mut has_met = false;
        for parent in self.layer.clone() {
            for port in self
                .ports
                .reaching(visits[parent].port.far_end(), need.level)
            {
                // Every visit is written, and only a new one is counted. That needs no branch.
                let node = port.far_end();
                let is_new = need.is_met_at(port) & (hops[node] == UNREACHED);
                visits[end] = Visit { port, parent };
                end += usize::from(is_new);
                hops[node] = select_unpredictable(is_new, depth, hops[node]);
                has_met |= is_new & (other_hops[node] != UNREACHED);
            }
        }
        self.layer = self.layer.end..end;
        has_met
    }
}

/// A depth-first search among the routes that are shortest in the empty network.
struct Descent<'a> {
    exits: &'a Ports,
    need: Need<'a>,
    /// By node: the fewest hops to the target in the empty network.
    to_go: &'a [u32],
    /// The number of this search. A node that has it in `failed_in` leads nowhere.
    round: u64,
    failed_in: &'a mut [u64],
    /// It gets the links from the target backwards.
    route: &'a mut Route,
}

impl Descent<'_> {
    /// Says whether a route with room leads from `node` to the target, with no hop to spare.
    fn leads_on(&mut self, node: NodeId) -> bool {
        let hops_left = self.to_go[node];
        if hops_left == 0 {
            return true;
        }
        if self.failed_in[node] == self.round {
            return false;
        }
        for port in self.exits.reaching(node, self.need.level) {
            let is_nearer = self.to_go[port.far_end()] < hops_left;
            if is_nearer && self.need.is_met_at(port) && self.leads_on(port.far_end()) {
                self.route.push(port.link());
                return true;
            }
        }
        self.failed_in[node] = self.round;
        false
    }
}

/// The searches from both ends.
#[derive(Clone)]
struct Sides {
    forward: Side,
    backward: Side,
}

impl Sides {
    /// Says whether they meet on a route of at most `max_hops`.
    fn meet(&mut self, ends: Ends, need: Need<'_>, max_hops: usize) -> bool {
        self.forward.start_at(ends.source);
        self.backward.start_at(ends.target);
        for _ in 0..max_hops {
            let (smaller, larger) = if self.forward.layer.len() <= self.backward.layer.len() {
                (&mut self.forward, &self.backward)
            } else {
                (&mut self.backward, &self.forward)
            };
            if smaller.layer.is_empty() {
                break;
            }
            if smaller.grow(need, larger) {
                return true;
            }
        }
        false
    }

    /// Writes the route, once they have met. A forward layer is in the order of the routes to its
    /// nodes. So the route goes through its first node that both sides have reached, and from
    /// there always by the first link that leads nearer.
    fn join(&self, need: Need<'_>, route: &mut Route) {
        let Self { forward, backward } = self;
        let layer = &forward.visits[forward.layer.clone()];
        let is_common = |visit: &&Visit| backward.hops[visit.port.far_end()] != UNREACHED;
        let meeting = layer.iter().find(is_common).expect("the sides have met");

        let mut visit = meeting;
        for _ in 0..forward.depth {
            route.push(visit.port.link());
            visit = &forward.visits[visit.parent];
        }
        route.reverse();

        let mut node = meeting.port.far_end();
        for to_go in (0..backward.depth).rev() {
            let leads_nearer =
                |&port: &Port| backward.hops[port.far_end()] == to_go && need.is_met_at(port);
            let port = forward.ports.reaching(node, need.level).find(leads_nearer);
            let port = port.expect("the backward side came this way");
            route.push(port.link());
            node = port.far_end();
        }
    }
}

#[derive(Clone)]
pub struct TwoWaySearch {
    /// By link, and never below 0.
    spare: Vec<Amount>,
    /// A level is an amount without this many of its lowest bits.
    shift: u32,
    sides: Sides,
    /// Whether the last route was as short as in the empty network. It only picks the quicker way.
    was_shortest: bool,
    /// Counts the depth-first searches.
    round: u64,
    /// By node: the last of them that found no way on from it.
    failed_in: Vec<u64>,
    route: Route,
}

impl TwoWaySearch {
    pub fn new(spare: &Spare) -> Self {
        let network = &spare.fabric().network;
        let mut search = Self {
            spare: vec![Amount::ZERO; network.links().len()],
            shift: 0,
            sides: Sides {
                forward: Side::new(network, |ends| ends),
                backward: Side::new(network, Ends::reversed),
            },
            was_shortest: true,
            round: 0,
            failed_in: vec![0; network.node_count()],
            route: Route::new(),
        };
        for link in network.link_ids() {
            search.set_spare(link, spare.on(link));
        }
        search
    }

    /// As it was last noted.
    pub fn spare_on(&self, link: LinkId) -> Amount {
        self.spare[link]
    }

    /// Takes note of the spare capacity along a route.
    #[inline]
    pub fn note(&mut self, route: &[LinkId], spare: &Spare) {
        for &link in route {
            self.set_spare_of_pool(spare.fabric(), link, spare.on(link));
        }
    }

    #[inline(always)]
    fn set_spare_of_pool(&mut self, fabric: &Fabric, link: LinkId, spare: Amount) {
        self.set_spare(link, spare);
        if let Some(reverse) = fabric.partner(link) {
            self.set_spare(reverse, spare);
        }
    }

    #[inline(always)]
    fn set_spare(&mut self, link: LinkId, spare: Amount) {
        let spare = spare.max(Amount::ZERO);
        let level = (spare.units() >> self.shift).min(TOP_LEVEL.into()) as u8;
        self.spare[link] = spare;
        self.sides.forward.ports.set_level(link, level);
        self.sides.backward.ports.set_level(link, level);
    }

    /// Over the links that have room for `bandwidth`.
    pub fn fewest_hops(
        &mut self,
        network: &Network,
        ends: Ends,
        bandwidth: Amount,
    ) -> Option<&[LinkId]> {
        let is_found = self.find(network, ends, bandwidth, usize::MAX);
        is_found.then_some(&self.route)
    }

    /// The route of at most `max_hops` to which a connection can move in order to leave `barred`,
    /// which is in one of its pools. It needs no room on its other links. `max_hops` is at least
    /// the distance of its ends.
    pub fn way_round(
        &mut self,
        spare: &Spare,
        connection: &Connection,
        barred: LinkId,
        max_hops: usize,
    ) -> Option<&[LinkId]> {
        let fabric = spare.fabric();
        let old = &connection.placement.route;
        for &link in old {
            self.set_spare_of_pool(fabric, link, connection.bandwidth);
        }
        self.set_spare_of_pool(fabric, barred, Amount::ZERO);
        let is_found = self.find(
            &fabric.network,
            connection.ends,
            connection.bandwidth,
            max_hops,
        );
        self.note(old, spare);
        is_found.then_some(&self.route)
    }

    /// Says whether it has set the route.
    fn find(&mut self, network: &Network, ends: Ends, bandwidth: Amount, max_hops: usize) -> bool {
        let need = Need {
            bandwidth,
            level: self.level_of_request(bandwidth),
            spare: &self.spare,
        };
        let to_go = network.hops_to(ends.target);
        self.route.clear();
        if self.was_shortest || to_go[ends.source] >= FAR_APART {
            self.round += 1;
            let mut descent = Descent {
                exits: &self.sides.forward.ports,
                need,
                to_go,
                round: self.round,
                failed_in: &mut self.failed_in,
                route: &mut self.route,
            };
            if descent.leads_on(ends.source) {
                self.route.reverse();
                return true;
            }
        }
        let is_found = self.sides.meet(ends, need, max_hops);
        if is_found {
            self.sides.join(need, &mut self.route);
        }
        self.was_shortest = is_found && self.route.len() == to_go[ends.source] as usize;
        is_found
    }

    /// The levels become coarser until they reach up to the largest request so far.
    fn level_of_request(&mut self, bandwidth: Amount) -> u8 {
        while bandwidth.units() >> self.shift > TOP_LEVEL.into() {
            self.shift += 1;
            for link in LinkId::first(self.spare.len()) {
                self.set_spare(link, self.spare[link]);
            }
        }
        (bandwidth.units() >> self.shift) as u8
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::connections::testing::random_state;
    use crate::network::PathSearch;
    use crate::network::testing::{amount, ends, random_network, seeded};
    use crate::traffic::stream;

    /// Fills a network until it blocks, while some connections leave again.
    fn check_against_the_plain_search(seed: u64, nodes: usize, chords: usize, duplex: bool) {
        let network = Arc::new(random_network(seed, nodes, chords));
        let capacities = vec![amount(6.0); network.links().len()];
        let fabric = Arc::new(Fabric::new(network.clone(), capacities, duplex).unwrap());
        let mut spare = Spare::of_empty(&fabric);
        let mut search = TwoWaySearch::new(&spare);
        let mut plain = PathSearch::default();
        let mut rng = stream(seed, 0, "test");
        let mut live: Vec<(Route, Amount)> = Vec::new();
        let mut blocked = 0;
        for _ in 0..10 * (nodes + chords) {
            let source = rng.random_range(0..nodes);
            let ends = ends(source, (source + rng.random_range(1..nodes)) % nodes);
            let bandwidth = Amount::ONE * rng.random_range(1..5);
            let has_room = |link| spare.on(link) >= bandwidth;
            let expected = plain.fewest_hops(&network, ends, usize::MAX, has_room);
            assert_eq!(search.fewest_hops(&network, ends, bandwidth), expected);
            let Some(route) = expected else {
                blocked += 1;
                if blocked % 3 == 0 {
                    let (route, bandwidth) = live.swap_remove(rng.random_range(0..live.len()));
                    spare.release(&route, bandwidth);
                    search.note(&route, &spare);
                }
                continue;
            };
            spare.reserve(route, bandwidth);
            search.note(route, &spare);
            live.push((route.to_vec(), bandwidth));
        }
        assert!(blocked > 0);
    }

    fn check_moves(seed: u64, duplex: bool, extra_hops: usize) {
        let state = random_state(seed, 8, 6, 20, duplex);
        let spare = state.spare();
        let mut search = TwoWaySearch::new(&spare);
        let mut plain = PathSearch::default();
        for connection in &state.connections {
            let Ends { source, target } = connection.ends;
            let max_hops = state.network().distance(source, target) + extra_hops;
            let old = &connection.placement.route;
            let barred = old[old.len() / 2];
            let usable = |link| {
                !state.fabric.holds(&[barred], link)
                    && spare.lets_move(old, connection.bandwidth, link)
            };
            let expected = plain.fewest_hops(state.network(), connection.ends, max_hops, usable);
            assert_eq!(
                search.way_round(&spare, connection, barred, max_hops),
                expected
            );
        }
    }

    proptest! {
        #![proptest_config(seeded(40))]
        #[test]
        fn it_answers_as_the_plain_search(
            seed: u64,
            nodes in 5..90usize,
            chords in 0..120usize,
            duplex: bool,
        ) {
            check_against_the_plain_search(seed, nodes, chords, duplex);
            // Here the nodes have more links than are compared at once.
            check_against_the_plain_search(seed, 5, chords / 2, duplex);
        }

        #[test]
        fn it_moves_connections_as_the_plain_search(seed: u64, duplex: bool, extra in 0..4usize) {
            check_moves(seed, duplex, extra);
        }
    }
}
