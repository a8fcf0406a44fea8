//! Looks for the cuts that block most. Nothing in it is random.
//!
//! A small network has all its cuts tried. In a larger one, a side grows around each node, nearest
//! nodes first: once by the fluid prices, which are high on bottlenecks, and once by hops. From the
//! tightest stage of each growth, single nodes change sides while that makes the cut tighter. The
//! best cuts so far then get a tabu search, which also goes through looser ones.

use std::collections::BTreeMap;

use super::cut::Cut;
use super::demand::Demand;
use super::partition::{Exchanges, Partition};
use crate::network::{CostKey, Network, NodeId, PathSearch};

struct CutSearchParameters {
    /// Up to this many nodes, all cuts are tried. Each further node doubles the time.
    most_nodes_to_enumerate: usize,
    /// So many cuts get a tabu search of so many steps. More of either finds a hidden cut oftener.
    tabu_starts: usize,
    tabu_steps: usize,
    /// A node stays where it was moved for this many steps. Longer leads further from the start.
    tenure: usize,
    /// So many cuts are returned, and as many of single nodes. More can raise the sum of their
    /// losses, but each takes a pass over all node pairs.
    kept: usize,
    /// A smaller rise of the tightness may be only rounding, and could go on in a circle.
    least_gain: f64,
}

const PARAMETERS: CutSearchParameters = CutSearchParameters {
    most_nodes_to_enumerate: 14,
    tabu_starts: 16,
    tabu_steps: 100,
    tenure: 5,
    kept: 32,
    least_gain: 1e-9,
};

/// Cuts that some request must cross, the tightest first.
pub fn tight_cuts(demand: &Demand<'_>, link_prices: &[f64]) -> Vec<Cut> {
    let network = &demand.fabric.network;
    let exchanges = Exchanges::of(demand);
    let mut search = CutSearch::new(network, &exchanges);
    if network.node_count() <= PARAMETERS.most_nodes_to_enumerate {
        search.enumerate();
    } else {
        search.explore(link_prices);
    }
    // The cuts of single nodes share few requests, so their losses add up well.
    let mut of_single_nodes = CutSearch::new(network, &exchanges);
    for node in network.node_ids() {
        of_single_nodes.record(&search.partition_of([node]));
    }
    let mut cuts = search.best(PARAMETERS.kept);
    for cut in of_single_nodes.best(PARAMETERS.kept) {
        if !cuts.contains(&cut) {
            cuts.push(cut);
        }
    }
    cuts
}

struct Flip {
    node: NodeId,
    /// After it.
    tightness: f64,
}

struct CutSearch<'a> {
    network: &'a Network,
    exchanges: &'a Exchanges,
    /// With their tightness.
    found: BTreeMap<Cut, f64>,
}

impl<'a> CutSearch<'a> {
    fn new(network: &'a Network, exchanges: &'a Exchanges) -> Self {
        Self {
            network,
            exchanges,
            found: BTreeMap::new(),
        }
    }

    fn partition_of(&self, nodes: impl IntoIterator<Item = NodeId>) -> Partition<'a> {
        let mut partition = Partition::new(self.exchanges);
        for node in nodes {
            partition.flip(node);
        }
        partition
    }

    fn record(&mut self, partition: &Partition<'_>) {
        let tightness = partition.tightness();
        if tightness.is_finite() {
            let cut = Cut::around(partition.side());
            self.found.entry(cut).or_insert(tightness);
        }
    }

    fn best(&self, count: usize) -> Vec<Cut> {
        let mut ranked: Vec<&Cut> = self.found.keys().collect();
        ranked.sort_by(|a, b| self.found[b].total_cmp(&self.found[a]));
        ranked.into_iter().take(count).cloned().collect()
    }

    /// In the order of the Gray code, each cut is one flip from the last. The last node stays.
    fn enumerate(&mut self) {
        let mut partition = Partition::new(self.exchanges);
        let free_nodes = self.network.node_count().saturating_sub(1);
        for number in 1..1_usize << free_nodes {
            partition.flip(NodeId::new(number.trailing_zeros() as usize));
            self.record(&partition);
        }
    }

    fn explore(&mut self, link_prices: &[f64]) {
        let one_per_hop = vec![1.0; link_prices.len()];
        for centre in self.network.node_ids() {
            self.record(&self.partition_of([centre]));
            for link_costs in [link_prices, &one_per_hop] {
                let start = self.tightest_ball(centre, link_costs);
                self.climb(start);
            }
        }
        for cut in self.best(PARAMETERS.tabu_starts) {
            self.tabu_search(self.partition_of(cut.smaller_side().nodes()));
        }
    }

    /// The tightest of the sides that hold the nodes nearest to `centre`.
    fn tightest_ball(&self, centre: NodeId, link_costs: &[f64]) -> Partition<'a> {
        let mut paths = PathSearch::default();
        paths.grow_tree(self.network, centre, None, |link| Some(link_costs[link]));
        let mut nearest_first: Vec<NodeId> = self.network.node_ids().collect();
        nearest_first.sort_by_key(|&node| CostKey::new(paths.cost_to(node)));

        let mut ball = Partition::new(self.exchanges);
        let mut best_size = 1;
        let mut best_tightness = f64::NEG_INFINITY;
        for (size, &node) in (1..).zip(&nearest_first) {
            ball.flip(node);
            let tightness = ball.tightness();
            if tightness > best_tightness {
                best_tightness = tightness;
                best_size = size;
            }
        }
        self.partition_of(nearest_first.into_iter().take(best_size))
    }

    fn climb(&mut self, mut partition: Partition<'_>) {
        // The limit ends a climb even if rounding should feign gains.
        for _ in 0..2 * self.network.node_count() {
            let wanted = partition.tightness() + PARAMETERS.least_gain;
            match best_flip(&partition, self.network.node_ids()) {
                Some(flip) if flip.tightness > wanted => partition.flip(flip.node),
                _ => break,
            }
        }
        self.record(&partition);
    }

    fn tabu_search(&mut self, mut partition: Partition<'_>) {
        let mut free_from_step = vec![0; self.network.node_count()];
        for step in 0..PARAMETERS.tabu_steps {
            let nodes = self.network.node_ids();
            let free_nodes = nodes.filter(|&node| free_from_step[node] <= step);
            let Some(flip) = best_flip(&partition, free_nodes) else {
                return;
            };
            partition.flip(flip.node);
            free_from_step[flip.node] = step + 1 + PARAMETERS.tenure;
            self.record(&partition);
        }
    }
}

fn best_flip(partition: &Partition<'_>, nodes: impl Iterator<Item = NodeId>) -> Option<Flip> {
    let flips = nodes.map(|node| Flip {
        node,
        tightness: partition.tightness_after_flip(node),
    });
    flips.max_by(|a, b| a.tightness.total_cmp(&b.tightness))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::connections::Fabric;
    use crate::floor::fluid;
    use crate::floor::problem::FloorProblem;
    use crate::network::Amount;
    use crate::network::testing::random_network;
    use crate::traffic::{Bandwidth, Matrix};

    #[test]
    fn the_local_search_finds_the_cut_that_enumeration_finds() {
        for seed in 0..12 {
            let network = Arc::new(random_network(seed, 13, 9));
            let uneven = |link: usize| Amount::ONE * (10 + (link * 7 + seed as usize) % 23);
            let capacities = (0..network.links().len()).map(uneven).collect();
            let fabric = Fabric::new(network.clone(), capacities, seed % 2 == 0).unwrap();
            let problem = FloorProblem {
                fabric: Arc::new(fabric),
                matrix: Arc::new(Matrix::gravity(&network).unwrap()),
                sizes: Bandwidth::Constant(Amount::ONE).classes(1),
                erlangs: 60.0 + 25.0 * seed as f64,
            };
            let demand = Demand::of(&problem);
            let exchanges = Exchanges::of(&demand);
            let mut exhaustive = CutSearch::new(&network, &exchanges);
            exhaustive.enumerate();
            assert_eq!(exhaustive.found.len(), (1 << 12) - 1);
            let mut local = CutSearch::new(&network, &exchanges);
            local.explore(&fluid::relax(&demand).link_prices);
            assert_eq!(local.best(1), exhaustive.best(1), "{seed}");
        }
    }
}
