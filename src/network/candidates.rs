//! The routes that a node pair may use: listed by the user, or the k shortest.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

use super::{LinkId, Metric, Network, NodeId, PathSearch, Route};

/// One lazily filled entry per node.
type PerNode<T> = Vec<OnceLock<T>>;

#[derive(Debug)]
pub enum Candidates {
    Listed(HashMap<(NodeId, NodeId), Vec<Route>>),
    /// Computed when first asked for, and shared between runs.
    Shortest {
        network: Arc<Network>,
        weights: Vec<f64>,
        k: usize,
        by_source: PerNode<PerNode<Vec<Route>>>,
    },
}

impl Candidates {
    /// The `k` shortest simple paths by `metric`; the other metric breaks ties.
    pub fn shortest(network: Arc<Network>, metric: Metric, k: usize) -> Self {
        let known = network.has_lengths();
        let lengths = (0..network.links().len()).map(|link| if known { network.length(link) } else { 0.0 });
        // A hop outweighs the length of any route.
        let hop = match metric {
            Metric::Hops => lengths.clone().sum::<f64>().ceil() + 1.0,
            Metric::Length => 0.0,
        };
        let weights = lengths.map(|length| hop + length).collect();
        let by_source = vec![OnceLock::new(); network.node_count()];
        Self::Shortest { network, weights, k, by_source }
    }

    pub fn between(&self, source: NodeId, target: NodeId) -> &[Route] {
        match self {
            Self::Listed(routes) => routes.get(&(source, target)).map_or(&[], Vec::as_slice),
            Self::Shortest { network, weights, k, by_source } => {
                let by_target = by_source[source].get_or_init(|| vec![OnceLock::new(); network.node_count()]);
                by_target[target].get_or_init(|| k_shortest(network, weights, (source, target), *k))
            }
        }
    }
}

/// Yen's algorithm. As Lawler observed, a route needs to branch only from where it left its parent.
fn k_shortest(network: &Network, weights: &[f64], (source, target): (NodeId, NodeId), k: usize) -> Vec<Route> {
    let mut search = PathSearch::default();
    let entry = |route: Route, branch: usize| {
        (route.iter().map(|&link| weights[link]).sum::<f64>().to_bits(), route.len(), route, branch)
    };
    let mut waiting = BTreeSet::new();
    waiting
        .extend(search.cheapest(network, (source, target), |link| Some(weights[link])).map(|r| entry(r.to_vec(), 0)));
    let mut found: Vec<Route> = Vec::new();
    while let Some((_, _, route, branch)) = waiting.pop_first() {
        if found.contains(&route) {
            continue;
        }
        found.push(route.clone());
        if found.len() == k {
            break;
        }
        let mut on_root = vec![false; network.node_count()];
        for (position, &link) in route.iter().enumerate() {
            let spur = network.links()[link].source;
            on_root[spur] = true;
            if position < branch {
                continue;
            }
            let root = &route[..position];
            let taken: Vec<LinkId> = found.iter().filter(|r| r.starts_with(root)).map(|r| r[position]).collect();
            let open = |link: LinkId| !on_root[network.links()[link].target] && !taken.contains(&link);
            if let Some(rest) = search.cheapest(network, (spur, target), |link| open(link).then(|| weights[link])) {
                waiting.insert(entry([root, rest].concat(), position));
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::{all_routes, random_network, seeded};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn k_shortest_agree_with_enumeration(seed: u64, k in 1..40usize, by_hops: bool) {
            let network = Arc::new(random_network(seed, 6, 6));
            let rank = |route: &Route| {
                let (hops, length) = (route.len(), route.iter().map(|&l| network.length(l) as usize).sum());
                if by_hops { (hops, length) } else { (length, hops) }
            };
            let all = all_routes(&network, 0, 2);
            let mut expected: Vec<_> = all.iter().map(rank).collect();
            expected.sort_unstable();
            expected.truncate(k);

            let metric = if by_hops { Metric::Hops } else { Metric::Length };
            let candidates = Candidates::shortest(network.clone(), metric, k);
            let found = candidates.between(0, 2);
            prop_assert_eq!(found.iter().map(rank).collect::<Vec<_>>(), expected);
            prop_assert!(found.iter().all(|route| all.contains(route)));
            prop_assert_eq!(found.iter().collect::<BTreeSet<_>>().len(), found.len());
        }
    }
}
