//! Lists the simple paths of a node pair in order of cost, by best-first search with exact
//! distances to go.
//!
//! Where all links cost at least a hop, that is far quicker than [Yen's algorithm](super::yen). It
//! may give up early, so it serves the optimizers, which only need some good routes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::{Ends, LinkId, Network, NodeId, Route};

/// Dead ends can make the search exponential, so it gives up after this many prefixes per route.
const PREFIXES_PER_ROUTE: usize = 200;
/// Estimates are rounded to this many parts of a unit, so that rounding errors break no tie.
const ESTIMATE_RESOLUTION: f64 = 1e6;

pub struct Enumeration<'a> {
    network: &'a Network,
    weights: &'a [f64],
    to_target: BTreeMap<NodeId, Vec<f64>>,
}

/// A path, as its last link and the index of the path before it. The first is the empty path.
#[derive(Default)]
struct Prefix {
    parent: usize,
    link: LinkId,
    node: NodeId,
    cost: f64,
}

/// The lowest estimate is taken first. Of equals it is the newest prefix, which heads straight for
/// the target.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    estimate: Reverse<u64>,
    prefix: usize,
}

impl<'a> Enumeration<'a> {
    pub fn new(network: &'a Network, weights: &'a [f64]) -> Self {
        Self {
            network,
            weights,
            to_target: BTreeMap::new(),
        }
    }

    /// Up to `count` routes of one pair, by rising hops.
    pub fn fewest_hops(network: &Network, ends: Ends, count: usize) -> Vec<Route> {
        let hops = vec![1.0; network.links().len()];
        let to_go = |&hops: &u32| match hops {
            Network::UNREACHABLE => f64::INFINITY,
            _ => f64::from(hops),
        };
        let mut enumeration = Enumeration::new(network, &hops);
        // The network has these distances already.
        let distances = network.hops_to(ends.target).iter().map(to_go).collect();
        enumeration.to_target.insert(ends.target, distances);
        enumeration.cheapest(ends, count)
    }

    /// Up to `count` routes, by rising cost.
    pub fn cheapest(&mut self, ends: Ends, count: usize) -> Vec<Route> {
        let network = self.network;
        let to_go = self
            .to_target
            .entry(ends.target)
            .or_insert_with(|| network.costs_to(ends.target, self.weights));
        let mut prefixes = vec![Prefix {
            node: ends.source,
            ..Prefix::default()
        }];
        let mut open = BinaryHeap::from([Open::default()]);
        let mut routes = Vec::new();
        let mut backwards = Route::new();
        while routes.len() < count
            && let Some(Open { prefix, .. }) = open.pop()
        {
            backwards.clear();
            let lineage = std::iter::successors(Some(prefix), |&at| Some(prefixes[at].parent));
            backwards.extend(lineage.take_while(|&at| at > 0).map(|at| prefixes[at].link));
            let Prefix { node, cost, .. } = prefixes[prefix];
            if node == ends.target {
                routes.push(backwards.iter().rev().copied().collect());
                continue;
            }
            if prefixes.len() >= PREFIXES_PER_ROUTE.saturating_mul(count) {
                continue;
            }
            let has_left = |node| {
                backwards
                    .iter()
                    .any(|&link| network.links()[link].source == node)
            };
            for &(link, next) in network.outgoing(node) {
                if !to_go[next].is_finite() || has_left(next) {
                    continue;
                }
                let cost = cost + self.weights[link];
                let estimate = ((cost + to_go[next]) * ESTIMATE_RESOLUTION).round() as u64;
                open.push(Open {
                    estimate: Reverse(estimate),
                    prefix: prefixes.len(),
                });
                prefixes.push(Prefix {
                    parent: prefix,
                    link,
                    node: next,
                    cost,
                });
            }
        }
        routes
    }
}
