//! Poisson arrivals, with common random numbers.

use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use sha2::{Digest, Sha256};

use super::{Bandwidth, Holding, Matrix, Request};

/// A generator whose output is the same on every platform.
pub type Stream = Xoshiro256PlusPlus;

/// The stream of one random quantity. Nothing else enters its seed, so all sweep points of a
/// replication draw the same numbers.
pub fn stream(seed: u64, replication: u64, quantity: &str) -> Stream {
    let hash = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(replication.to_le_bytes());
    Stream::from_seed(hash.chain_update(quantity).finalize().into())
}

#[derive(Clone, Debug)]
pub struct Poisson {
    /// Requests per unit of time, in the whole network.
    pub rate: f64,
    pub matrix: Arc<Matrix>,
    pub holding: Holding,
    pub bandwidth: Bandwidth,
}

impl Poisson {
    pub(super) fn arrivals(&self, seed: u64, replication: u64) -> Arrivals<'_> {
        let [gaps, pairs, holdings, bandwidths] =
            ["arrival", "pair", "holding", "bandwidth"].map(|quantity| stream(seed, replication, quantity));
        Arrivals { traffic: self, clock: 0.0, gaps, pairs, holdings, bandwidths }
    }
}

pub struct Arrivals<'a> {
    traffic: &'a Poisson,
    clock: f64,
    gaps: Stream,
    pairs: Stream,
    holdings: Stream,
    bandwidths: Stream,
}

impl Arrivals<'_> {
    /// Draws a request in full, whether or not it will be admitted.
    pub(super) fn draw(&mut self) -> Request {
        self.clock += self.gaps.sample::<f64, _>(Exp1) / self.traffic.rate;
        Request {
            arrival: self.clock,
            holding: self.traffic.holding.sample(&mut self.holdings),
            ends: self.traffic.matrix.sample(&mut self.pairs),
            bandwidth: self.traffic.bandwidth.sample(&mut self.bandwidths),
        }
    }
}
