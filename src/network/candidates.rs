//! The routes that a node pair may use: listed by the user, or the k shortest.
//!
//! A pair's routes are computed when they are first asked for, and then shared between runs.

use std::sync::{Arc, OnceLock};

use super::yen::Yen;
use super::{Ends, LinkId, Metric, Network, Route};

/// One lazily filled entry per node.
type PerNode<T> = Vec<OnceLock<T>>;

/// Most requests take one of the first few routes, so the others are computed only when those are
/// full.
const FIRST_FEW: usize = 5;

pub enum Candidates {
    /// By source and target; a source without routes may have no entries.
    Listed(Vec<Vec<Vec<Route>>>),
    Shortest(Shortest),
    Sorted(Sorted),
}

impl Candidates {
    /// The `k` shortest simple paths by `metric`; the other metric breaks ties.
    pub fn shortest(network: Arc<Network>, metric: Metric, k: usize) -> Self {
        let has_lengths = network.has_lengths();
        let lengths = network.link_ids().map(|link| {
            if has_lengths {
                network.length(link)
            } else {
                0.0
            }
        });
        let weight_of_hop = match metric {
            // A hop outweighs the length of any route.
            Metric::Hops => lengths.clone().sum::<f64>().ceil() + 1.0,
            Metric::Length => 0.0,
        };
        let weights = lengths.map(|length| weight_of_hop + length).collect();
        Self::Shortest(Shortest {
            by_target: vec![OnceLock::new(); network.node_count()],
            network,
            weights,
            k,
        })
    }

    /// The same routes of every pair, in the order of their ranks.
    pub fn sorted_by(self: Arc<Self>, node_count: usize, rank: Ranking) -> Self {
        Self::Sorted(Sorted {
            unsorted: self,
            rank,
            by_source: vec![OnceLock::new(); node_count],
        })
    }

    /// The most routes that are still to be computed for a pair; 0 if they are listed.
    pub fn computed_per_pair(&self) -> usize {
        match self {
            Self::Listed(_) => 0,
            Self::Shortest(shortest) => shortest.k,
            Self::Sorted(sorted) => sorted.unsorted.computed_per_pair(),
        }
    }

    /// No pair has more routes.
    #[cfg(feature = "python")]
    pub fn most_per_pair(&self) -> usize {
        match self {
            Self::Listed(routes) => routes.iter().flatten().map(Vec::len).max().unwrap_or(0),
            Self::Shortest(shortest) => shortest.k,
            Self::Sorted(sorted) => sorted.unsorted.most_per_pair(),
        }
    }

    #[inline]
    pub fn between(&self, ends: Ends) -> &[Route] {
        match self {
            Self::Listed(routes) => routes[ends.source]
                .get(ends.target.index())
                .map_or(&[], Vec::as_slice),
            Self::Shortest(shortest) => shortest.all(ends),
            Self::Sorted(sorted) => sorted.routes(ends),
        }
    }

    /// The first of a pair's routes on which `look` finds something, and that.
    #[inline(always)]
    pub fn find_map<T>(
        &self,
        ends: Ends,
        mut look: impl FnMut(&[LinkId]) -> Option<T>,
    ) -> Option<(&[LinkId], T)> {
        let (mut routes, mut with_more) = match self {
            Self::Shortest(shortest) => (shortest.first_few(ends), Some(shortest)),
            Self::Listed(_) | Self::Sorted(_) => (self.between(ends), None),
        };
        // One loop for both parts, so that `look` is inlined.
        loop {
            for route in routes {
                if let Some(found) = look(route) {
                    return Some((route, found));
                }
            }
            routes = with_more.take()?.all(ends).get(FIRST_FEW..)?;
        }
    }
}

#[derive(Debug)]
pub struct Shortest {
    network: Arc<Network>,
    weights: Vec<f64>,
    k: usize,
    by_target: PerNode<Towards>,
}

/// What is known of the ways from each node to one target.
#[derive(Clone, Debug)]
struct Towards {
    distances: Vec<f64>,
    first_few: PerNode<Vec<Route>>,
    all: PerNode<Vec<Route>>,
}

impl Shortest {
    #[inline(always)]
    fn first_few(&self, ends: Ends) -> &[Route] {
        let towards = self.towards(ends);
        towards.first_few[ends.source]
            .get_or_init(|| self.search(towards, ends, self.k.min(FIRST_FEW)))
    }

    #[inline(always)]
    fn all(&self, ends: Ends) -> &[Route] {
        if self.k <= FIRST_FEW {
            return self.first_few(ends);
        }
        let towards = self.towards(ends);
        towards.all[ends.source].get_or_init(|| self.search(towards, ends, self.k))
    }

    #[inline(always)]
    fn towards(&self, ends: Ends) -> &Towards {
        self.by_target[ends.target].get_or_init(|| {
            let unknown = vec![OnceLock::new(); self.network.node_count()];
            Towards {
                distances: self.network.costs_to(ends.target, &self.weights),
                first_few: unknown.clone(),
                all: unknown,
            }
        })
    }

    fn search(&self, towards: &Towards, ends: Ends, count: usize) -> Vec<Route> {
        Yen::new(&self.network, &self.weights, &towards.distances, ends)
            .take(count)
            .collect()
    }
}

/// Where a route comes among those of its pair; the lowest is first.
pub struct Rank {
    pub cost: f64,
    pub tie_break: f64,
}

type Ranking = Box<dyn Fn(&[LinkId]) -> Rank + Send + Sync>;

/// Other candidates in another order.
pub struct Sorted {
    unsorted: Arc<Candidates>,
    rank: Ranking,
    by_source: PerNode<PerNode<Vec<Route>>>,
}

impl Sorted {
    fn routes(&self, ends: Ends) -> &[Route] {
        let node_count = self.by_source.len();
        let by_target =
            self.by_source[ends.source].get_or_init(|| vec![OnceLock::new(); node_count]);
        by_target[ends.target].get_or_init(|| {
            let mut routes = self.unsorted.between(ends).to_vec();
            routes.sort_by(|a, b| {
                let [a, b] = [a, b].map(|route| (self.rank)(route));
                a.cost
                    .total_cmp(&b.cost)
                    .then(a.tie_break.total_cmp(&b.tie_break))
            });
            routes
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::network::testing::{all_routes, ends, random_network, seeded};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn k_shortest_agree_with_enumeration(seed: u64, k in 1..40usize, by_hops: bool) {
            let network = Arc::new(random_network(seed, 6, 6));
            let rank = |route: &Route| {
                let length = network.route_length(route) as usize;
                if by_hops { [route.len(), length] } else { [length, route.len()] }
            };
            let all = all_routes(&network, ends(0, 2));
            let mut expected: Vec<_> = all.iter().map(rank).collect();
            expected.sort_unstable();
            expected.truncate(k);

            let metric = if by_hops { Metric::Hops } else { Metric::Length };
            let candidates = Candidates::shortest(network.clone(), metric, k);
            let found = candidates.between(ends(0, 2));
            prop_assert_eq!(found.iter().map(rank).collect::<Vec<_>>(), expected);
            prop_assert!(found.iter().all(|route| all.contains(route)));
            prop_assert_eq!(found.iter().collect::<BTreeSet<_>>().len(), found.len());
        }
    }
}
