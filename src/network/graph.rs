//! A directed multigraph with named nodes.
//!
//! A network never changes once it is built, so what depends on it alone, such as the distances to
//! a node, is computed when first asked for and then shared between runs.

use std::cmp::Ordering;
use std::collections::{HashMap, VecDeque};
use std::sync::OnceLock;

use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeRef, Reversed};

use super::{Amount, Ends, LinkId, NodeId, Nodes};

/// On one link.
pub const MAX_FIBERS: usize = 64;

/// Two sums of the same lengths differ by less than this share of them.
pub const LENGTH_ROUNDING: f64 = 1e-12;

/// What makes a route short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Metric {
    Hops,
    Length,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Link {
    pub source: NodeId,
    pub target: NodeId,
    /// In km.
    pub length: Option<f64>,
    pub capacity: Option<Amount>,
    pub fibers: Option<usize>,
}

impl Link {
    pub fn ends(&self) -> Ends {
        Ends::new(self.source, self.target)
    }
}

/// The size of a route that no other route between its ends beats in both hops and length.
#[derive(Clone, Copy, Debug)]
pub struct Tradeoff {
    pub hops: usize,
    pub km: f64,
}

#[derive(Debug)]
pub struct Network {
    nodes: Nodes,
    links: Vec<Link>,
    graph: DiGraph<(), ()>,
    /// Per node, in link order. Path searches break ties by that order, and run faster on this
    /// than on `graph`.
    outgoing: Vec<Vec<(LinkId, NodeId)>>,
    reverse: Vec<Option<LinkId>>,
    /// By target and source.
    hops_to: Vec<OnceLock<Vec<u32>>>,
    /// By source and target.
    tradeoffs: Vec<OnceLock<Vec<Vec<Tradeoff>>>>,
}

impl Network {
    /// The hop count between nodes that no path joins. Adding a few of them cannot overflow.
    pub const UNREACHABLE: u32 = u32::MAX / 4;

    pub fn new(nodes: Nodes, links: Vec<Link>) -> Self {
        let node_count = nodes.names().len();
        let mut graph = DiGraph::with_capacity(node_count, links.len());
        for _ in 0..node_count {
            graph.add_node(());
        }
        let mut outgoing = vec![Vec::new(); node_count];
        for (id, link) in LinkId::enumerate(&links) {
            graph.add_edge(graph_node(link.source), graph_node(link.target), ());
            outgoing[link.source].push((id, link.target));
        }
        Self {
            reverse: pair_opposite_links(&links),
            nodes,
            links,
            graph,
            outgoing,
            hops_to: vec![OnceLock::new(); node_count],
            tradeoffs: vec![OnceLock::new(); node_count],
        }
    }

    pub fn nodes(&self) -> &Nodes {
        &self.nodes
    }

    pub fn node_count(&self) -> usize {
        self.nodes.names().len()
    }

    pub fn node_ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone + use<> {
        NodeId::first(self.node_count())
    }

    pub fn name(&self, node: NodeId) -> &str {
        &self.nodes.names()[node]
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub fn link_ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = LinkId> + ExactSizeIterator + Clone + use<> {
        LinkId::first(self.links.len())
    }

    pub fn links_with_ids(&self) -> impl Iterator<Item = (LinkId, &Link)> {
        LinkId::enumerate(&self.links)
    }

    /// The links that leave `node`, each with its far end.
    pub fn outgoing(&self, node: NodeId) -> &[(LinkId, NodeId)] {
        &self.outgoing[node]
    }

    /// The links that lead from the source straight to the target.
    pub fn parallel_links(&self, ends: Ends) -> impl Iterator<Item = LinkId> {
        let exits = self.outgoing(ends.source).iter();
        exits.filter_map(move |&(link, next)| (next == ends.target).then_some(link))
    }

    /// The n-th link from a to b is the reverse of the n-th from b to a.
    pub fn reverse(&self, link: LinkId) -> Option<LinkId> {
        self.reverse[link]
    }

    /// The lower-numbered of a link and its reverse.
    pub fn first_of_pair(&self, link: LinkId) -> LinkId {
        self.reverse(link).map_or(link, |reverse| reverse.min(link))
    }

    pub fn has_lengths(&self) -> bool {
        self.links.iter().all(|link| link.length.is_some())
    }

    /// The length of a link; 0 in a network without lengths.
    #[inline]
    pub fn length(&self, link: LinkId) -> f64 {
        self.links[link].length.unwrap_or(0.0)
    }

    /// The length of a route; 0 in a network without lengths.
    #[inline]
    pub fn route_length(&self, route: &[LinkId]) -> f64 {
        route.iter().map(|&link| self.length(link)).sum()
    }

    /// Which of two routes is shorter. Lengths that differ only by the rounding of their sums are
    /// equal.
    pub fn compare_routes(&self, metric: Metric, a: &[LinkId], b: &[LinkId]) -> Ordering {
        if metric == Metric::Hops {
            return a.len().cmp(&b.len());
        }
        let [a, b] = [a, b].map(|route| self.route_length(route));
        if (a - b).abs() <= LENGTH_ROUNDING * a {
            Ordering::Equal
        } else {
            a.total_cmp(&b)
        }
    }

    /// The length of a route, if all its links have one.
    pub fn known_length(&self, route: &[LinkId]) -> Option<f64> {
        route.iter().map(|&link| self.links[link].length).sum()
    }

    /// The fewest hops from each node to `target`, in the empty network.
    #[inline]
    pub fn hops_to(&self, target: NodeId) -> &[u32] {
        self.hops_to[target].get_or_init(|| {
            let mut hops = vec![Self::UNREACHABLE; self.node_count()];
            for (node, count) in dijkstra(Reversed(&self.graph), graph_node(target), None, |_| 1) {
                hops[node.index()] = count;
            }
            hops
        })
    }

    /// The least sum of `weights` from each node to `target`; infinite where no path leads there.
    pub fn costs_to(&self, target: NodeId, weights: &[f64]) -> Vec<f64> {
        let reached = dijkstra(Reversed(&self.graph), graph_node(target), None, |edge| {
            weights[edge.id().index()]
        });
        let mut costs = vec![f64::INFINITY; self.node_count()];
        for (node, cost) in reached {
            costs[node.index()] = cost;
        }
        costs
    }

    /// The fewest hops between two nodes, or [`Self::UNREACHABLE`].
    #[inline]
    pub fn distance(&self, source: NodeId, target: NodeId) -> usize {
        self.hops_to(target)[source] as usize
    }

    pub fn connects(&self, source: NodeId, target: NodeId) -> bool {
        self.hops_to(target)[source] != Self::UNREACHABLE
    }

    /// By rising hops, and so by falling length.
    pub fn tradeoffs(&self, ends: Ends) -> &[Tradeoff] {
        &self.tradeoffs[ends.source].get_or_init(|| self.tradeoffs_from(ends.source))[ends.target]
    }

    /// Bellman and Ford: after round n, `lengths` are the least with n hops at most.
    fn tradeoffs_from(&self, source: NodeId) -> Vec<Vec<Tradeoff>> {
        let mut by_target = vec![Vec::new(); self.node_count()];
        let mut lengths = vec![f64::INFINITY; self.node_count()];
        lengths[source] = 0.0;
        for hops in 1..self.node_count() {
            let before = lengths.clone();
            for (id, link) in self.links_with_ids() {
                let via_link = before[link.source] + self.length(id);
                lengths[link.target] = lengths[link.target].min(via_link);
            }
            if lengths == before {
                break;
            }
            for node in self.node_ids().filter(|&node| lengths[node] < before[node]) {
                by_target[node].push(Tradeoff {
                    hops,
                    km: lengths[node],
                });
            }
        }
        by_target
    }
}

fn graph_node(node: NodeId) -> NodeIndex {
    NodeIndex::new(node.index())
}

fn pair_opposite_links(links: &[Link]) -> Vec<Option<LinkId>> {
    let mut reverse = vec![None; links.len()];
    let mut unpaired: HashMap<Ends, VecDeque<LinkId>> = HashMap::new();
    for (id, link) in LinkId::enumerate(links) {
        let opposites = unpaired.get_mut(&link.ends().reversed());
        match opposites.and_then(VecDeque::pop_front) {
            Some(opposite) => {
                reverse[id] = Some(opposite);
                reverse[opposite] = Some(id);
            }
            None => unpaired.entry(link.ends()).or_default().push_back(id),
        }
    }
    reverse
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::{directed, node};

    #[test]
    fn parallel_links_pair_in_order() {
        let network = directed(3, &[(0, 1), (0, 1), (1, 0), (1, 2), (1, 0)]);
        let reverse_of = |link| network.reverse(link).map(LinkId::index);
        let reverses: Vec<_> = network.link_ids().map(reverse_of).collect();
        assert_eq!(reverses, [Some(2), Some(4), Some(0), None, Some(1)]);
    }

    #[test]
    fn distances_follow_link_directions() {
        let network = directed(3, &[(0, 1), (1, 2)]);
        assert_eq!(network.distance(node(0), node(2)), 2);
        assert!(!network.connects(node(2), node(0)));
    }
}
