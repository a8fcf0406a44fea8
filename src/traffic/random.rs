//! The sources of random numbers, and a weighted choice among a list.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::weighted::WeightedAliasIndex;
use sha2::{Digest, Sha256};

/// A generator whose output is the same on every platform.
pub type Stream = Xoshiro256PlusPlus;

/// The stream of one random quantity. Nothing else enters its seed, so all sweep points of a
/// replication draw the same numbers.
pub fn stream(seed: u64, replication: u64, quantity: &str) -> Stream {
    let hash = Sha256::new()
        .chain_update(seed.to_le_bytes())
        .chain_update(replication.to_le_bytes())
        .chain_update(quantity)
        .finalize();
    Stream::from_seed(hash.into())
}

/// Each weight over the sum of all, of which some must be positive.
pub(super) fn shares_of(weights: &[f64]) -> Vec<f64> {
    // The sum of very large weights would overflow.
    let largest = weights.iter().copied().fold(0.0, f64::max);
    let scaled = weights.iter().map(|weight| weight / largest);
    let sum: f64 = scaled.clone().sum();
    scaled.map(|weight| weight / sum).collect()
}

/// Draws an index in proportion to its weight, in constant time. `None` unless some weight is
/// positive.
pub(super) fn weighted_index(weights: &[f64]) -> Option<WeightedAliasIndex<f64>> {
    // The alias method refuses very large weights.
    let largest = weights.iter().copied().fold(0.0, f64::max);
    let scaled = weights.iter().map(|weight| weight / largest).collect();
    WeightedAliasIndex::new(scaled).ok()
}
