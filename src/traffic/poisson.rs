//! Poisson arrivals, with common random numbers.
//!
//! With a long-tailed holding time, an empty network would need thousands of holding times to fill.
//! But the number of live connections depends on the law only through its mean. So the network is
//! filled with exponential times of that mean, and whoever is still there when the *filling* ends
//! gets the time left that it would have in the stationary state. That is exact for a single link
//! or fixed routes, and close for other routing.
//!
//! Under a [`Cycle`], the very long connections stem from all of its steps. So the filling has the
//! mean rate and the mean matrix, and takes at most half of the warm-up. In the other half, the
//! short connections come to follow the cycle.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::Exp1;

use super::bandwidth::Bandwidth;
use super::cycle::Cycle;
use super::holding::Holding;
use super::matrix::Matrix;
use super::random::{Stream, stream};
use crate::formats::trace::Request;
use crate::network::{Amount, Ends};

/// Requests are drawn this many at a time, as the processor then overlaps their arithmetic.
const BLOCK_SIZE: usize = 64;

/// In mean holding times. A longer warm-up goes on with the true law.
const LONGEST_FILLING: f64 = 20.0;
/// The share of the warm-up that the filling may take under a cycle.
const FILLING_SHARE_IN_CYCLES: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct Poisson {
    /// Requests per unit of time, in the whole network. Under a cycle, the mean over that.
    pub rate: f64,
    pub matrix: Arc<Matrix>,
    pub holding: Holding,
    pub bandwidth: Bandwidth,
    pub cycle: Option<Arc<Cycle>>,
}

impl Poisson {
    /// The load that is really offered, after any truncation of the holding times.
    pub fn erlangs(&self) -> f64 {
        self.rate * self.holding.mean() * self.holding.kept_share()
    }

    /// The share of the warm-up that the filling may take.
    pub fn filling_share(&self) -> f64 {
        if self.cycle.is_some() {
            FILLING_SHARE_IN_CYCLES
        } else {
            1.0
        }
    }

    pub(super) fn arrivals(&self, seed: u64, replication: u64, warmup: f64) -> PoissonArrivals {
        let filling_end = if self.holding.has_long_tail() {
            (self.filling_share() * warmup).min(LONGEST_FILLING * self.holding.mean())
        } else {
            0.0
        };
        let draws = Draws {
            filling: InitialFilling {
                end: filling_end,
                times: stream(seed, replication, "filling"),
            },
            clock: 0.0,
            last_in_cycle: filling_end,
            gaps: stream(seed, replication, "arrival"),
            pairs: stream(seed, replication, "pair"),
            holdings: stream(seed, replication, "holding"),
            bandwidths: stream(seed, replication, "bandwidth"),
        };
        PoissonArrivals {
            traffic: self.clone(),
            draws,
            block: Vec::new(),
            taken: 0,
        }
    }
}

/// The first part of the warm-up, in which holding times are exponential.
#[derive(Clone)]
struct InitialFilling {
    end: f64,
    times: Stream,
}

impl InitialFilling {
    /// The holding time of a request that arrives before the filling ends.
    fn holding_time(&mut self, arrival: f64, holding: &Holding) -> f64 {
        let true_mean = holding.mean() * holding.kept_share();
        let exponential = true_mean * self.times.sample::<f64, _>(Exp1);
        // This is drawn for everyone, so that a request gets the same numbers at every load.
        let remaining = holding.sample_remaining(&mut self.times);
        let until_end = self.end - arrival;
        if exponential < until_end {
            exponential
        } else {
            until_end + remaining
        }
    }
}

/// The requests of one run.
#[derive(Clone)]
pub struct PoissonArrivals {
    traffic: Poisson,
    draws: Draws,
    /// The requests that were drawn last.
    block: Vec<Request>,
    /// How many of those have been handed out.
    taken: usize,
}

impl PoissonArrivals {
    /// Draws a request in full, whether or not it will be admitted.
    #[inline]
    pub(super) fn draw(&mut self) -> Request {
        if self.taken == self.block.len() {
            self.draws.next_block(&self.traffic, &mut self.block);
            self.taken = 0;
        }
        let request = self.block[self.taken];
        self.taken += 1;
        request
    }
}

/// What changes as requests are drawn. Kept apart from the traffic, it lets the compiler read the
/// laws once for a whole block.
#[derive(Clone)]
struct Draws {
    filling: InitialFilling,
    /// The arrival of the last request that was drawn. Under a cycle, it is that at the mean rate.
    clock: f64,
    /// The true arrival of the last request that followed a cycle.
    last_in_cycle: f64,
    gaps: Stream,
    pairs: Stream,
    holdings: Stream,
    bandwidths: Stream,
}

impl Draws {
    /// Draws one quantity for the whole block, then the next. As each has its stream, the size of
    /// a block changes no request.
    #[inline(never)]
    fn next_block(&mut self, traffic: &Poisson, block: &mut Vec<Request>) {
        let blank = Request {
            arrival: 0.0,
            holding: 0.0,
            ends: Ends::default(),
            bandwidth: Amount::ZERO,
        };
        block.resize(BLOCK_SIZE, blank);
        for request in block.iter_mut() {
            self.clock += self.gaps.sample::<f64, _>(Exp1) / traffic.rate;
            request.arrival = self.clock;
        }
        for request in block.iter_mut() {
            request.holding = traffic.holding.sample(&mut self.holdings);
        }
        // The filling replaces times that were drawn, so later requests do not depend on its end.
        for request in block.iter_mut() {
            if request.arrival >= self.filling.end {
                break;
            }
            request.holding = self.filling.holding_time(request.arrival, &traffic.holding);
        }
        if let Some(cycle) = &traffic.cycle {
            self.follow_cycle(cycle, &traffic.matrix, block);
        } else {
            for request in block.iter_mut() {
                request.ends = traffic.matrix.sample(&mut self.pairs);
            }
        }
        for request in block.iter_mut() {
            request.bandwidth = traffic.bandwidth.sample(&mut self.bandwidths);
        }
    }

    /// Moves the arrivals after the filling to their true times, and draws the ends of all.
    #[inline(never)]
    fn follow_cycle(&mut self, cycle: &Cycle, mean_matrix: &Matrix, block: &mut [Request]) {
        let filling_end = self.filling.end;
        let steady_start = cycle.steady_time(filling_end);
        for request in block {
            let mut matrix = mean_matrix;
            if request.arrival >= filling_end {
                let moment = cycle.moment(steady_start + (request.arrival - filling_end));
                // Rounding must not let a request overtake the one before it.
                self.last_in_cycle = self.last_in_cycle.max(moment.time);
                request.arrival = self.last_in_cycle;
                matrix = moment.matrix.unwrap_or(mean_matrix);
            }
            request.ends = matrix.sample(&mut self.pairs);
        }
    }
}
