//! How requests spread over node pairs.

use rand::Rng;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::random::{shares_of, weighted_index};
use crate::network::{Ends, Network};

/// Node pairs, each with the relative frequency of its requests.
#[derive(Debug)]
pub struct Matrix {
    pairs: Vec<Ends>,
    /// Of the requests, for each pair.
    shares: Vec<f64>,
    /// Draws a position in `pairs`.
    index: WeightedAliasIndex<f64>,
}

impl Matrix {
    /// `None` unless some weight is positive.
    pub fn new(weights: impl IntoIterator<Item = (Ends, f64)>) -> Option<Self> {
        let (pairs, weights): (Vec<_>, Vec<_>) = weights.into_iter().unzip();
        Some(Self {
            pairs,
            index: weighted_index(&weights)?,
            shares: shares_of(&weights),
        })
    }

    /// Weights all connected pairs alike.
    pub fn uniform(network: &Network) -> Option<Self> {
        Self::new(connected_pairs(network).map(|pair| (pair, 1.0)))
    }

    /// Weights a pair by the links that leave its source times the links that enter its target.
    pub fn gravity(network: &Network) -> Option<Self> {
        let mut entering = vec![0; network.node_count()];
        for link in network.links() {
            entering[link.target] += 1;
        }
        let weight = |Ends { source, target }: Ends| {
            (network.outgoing(source).len() * entering[target]) as f64
        };
        Self::new(connected_pairs(network).map(|pair| (pair, weight(pair))))
    }

    pub fn pairs(&self) -> &[Ends] {
        &self.pairs
    }

    /// Each pair with its share of the requests.
    pub fn shares(&self) -> impl Iterator<Item = (Ends, f64)> {
        self.pairs.iter().copied().zip(self.shares.iter().copied())
    }

    #[inline]
    pub fn sample(&self, rng: &mut impl Rng) -> Ends {
        self.pairs[self.index.sample(rng)]
    }
}

/// The ordered pairs of different nodes that some path joins, by source and then by target.
pub fn connected_pairs(network: &Network) -> impl Iterator<Item = Ends> {
    let pairs_from = |source| {
        network
            .node_ids()
            .map(move |target| Ends::new(source, target))
    };
    network
        .node_ids()
        .flat_map(pairs_from)
        .filter(|&Ends { source, target }| source != target && network.connects(source, target))
}
