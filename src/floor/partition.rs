//! A cut that changes one node at a time, with a quick guess of how much it blocks.
//!
//! The guess, its *tightness*, needs only the mean and the variance of the bandwidth. It is the
//! logarithm of a loss, so that it still ranks cuts whose losses are too small for a float. It only
//! guides the search, and no result is computed from it.

use std::f64::consts::{SQRT_2, TAU};
use std::ops::{Add, Sub};

use statrs::function::erf::erfc;

use super::cut::Side;
use super::demand::Demand;
use crate::network::NodeId;

/// A load below this share of all is what rounding has left of additions that were undone.
const ROUNDING_RESIDUE: f64 = 1e-10;
/// From an overload of this many standard deviations on, the loss is just the overload.
const DEEP_OVERLOAD: f64 = 8.0;

/// What goes from some nodes to some others.
#[derive(Clone, Copy, Default)]
struct Crossing {
    capacity: f64,
    /// The moments of the requests that can fit.
    erlangs: f64,
    bandwidth: f64,
    variance: f64,
}

impl Add for Crossing {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            capacity: self.capacity + other.capacity,
            erlangs: self.erlangs + other.erlangs,
            bandwidth: self.bandwidth + other.bandwidth,
            variance: self.variance + other.variance,
        }
    }
}

impl Sub for Crossing {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            capacity: self.capacity - other.capacity,
            erlangs: self.erlangs - other.erlangs,
            bandwidth: self.bandwidth - other.bandwidth,
            variance: self.variance - other.variance,
        }
    }
}

impl Crossing {
    /// By how many standard deviations the capacity lies above the mean bandwidth. A few requests
    /// reach far above their mean more often than the normal law says. So a positive slack is the
    /// one at which that law is as thin as a Poisson law of the same mean and variance.
    fn slack(self) -> f64 {
        let mean_in_deviations = self.bandwidth / self.variance.sqrt();
        let ratio = self.capacity / self.bandwidth;
        if ratio <= 1.0 {
            return mean_in_deviations * (ratio - 1.0);
        }
        let deviance = 2.0 * (ratio * ratio.ln() - ratio + 1.0);
        mean_in_deviations * deviance.max(0.0).sqrt()
    }

    /// −∞ if nothing crosses.
    fn log_loss(self, least_erlangs: f64) -> f64 {
        let has_load = self.erlangs > least_erlangs && self.bandwidth > 0.0 && self.variance > 0.0;
        if !has_load {
            return f64::NEG_INFINITY;
        }
        let deviation = self.variance.sqrt();
        let slack = self.slack();
        let erlangs_per_deviation = deviation * self.erlangs / self.bandwidth;
        if slack < -DEEP_OVERLOAD {
            return (-slack * erlangs_per_deviation).ln();
        }
        // In deviations, the lost bandwidth is the normal density over the share below the slack.
        let share_below = erfc(-slack / SQRT_2) / 2.0;
        (erlangs_per_deviation / (share_below * TAU.sqrt())).ln() - slack * slack / 2.0
    }
}

/// What leaves some nodes for some others, and what comes back.
#[derive(Clone, Copy, Default)]
struct Exchange {
    out: Crossing,
    back: Crossing,
}

impl Exchange {
    /// After a node has joined a side or left it, where joining adds `on_joining`.
    fn changed_by(self, on_joining: Self, joins: bool) -> Self {
        let change = if joins { Crossing::add } else { Crossing::sub };
        Self {
            out: change(self.out, on_joining.out),
            back: change(self.back, on_joining.back),
        }
    }
}

/// The exchange between each two nodes.
pub struct Exchanges {
    /// By the first node and the second.
    between: Vec<Vec<Exchange>>,
    /// By node, with all others.
    totals: Vec<Exchange>,
    least_erlangs: f64,
}

impl Exchanges {
    pub fn of(demand: &Demand<'_>) -> Self {
        let network = &demand.fabric.network;
        let node_count = network.node_count();
        let mut exchanges = Self {
            between: vec![vec![Exchange::default(); node_count]; node_count],
            totals: vec![Exchange::default(); node_count],
            least_erlangs: ROUNDING_RESIDUE * demand.erlangs,
        };
        for (id, link) in network.links_with_ids() {
            let crossing = Crossing {
                capacity: demand.fillable[id].to_f64(),
                ..Crossing::default()
            };
            exchanges.enter(link.source, link.target, crossing);
        }
        for pair in &demand.pairs {
            let moments = demand.profile(pair).moments();
            let crossing = Crossing {
                capacity: 0.0,
                erlangs: pair.erlangs * moments.erlangs,
                bandwidth: pair.erlangs * moments.bandwidth,
                variance: pair.erlangs * moments.variance,
            };
            exchanges.enter(pair.ends.source, pair.ends.target, crossing);
            // Both directions are then alike, which doubles every loss and changes no ranking.
            if demand.fabric.duplex {
                exchanges.enter(pair.ends.target, pair.ends.source, crossing);
            }
        }
        exchanges
    }

    fn enter(&mut self, source: NodeId, target: NodeId, crossing: Crossing) {
        if source == target {
            return;
        }
        for exchange in [&mut self.between[source][target], &mut self.totals[source]] {
            exchange.out = exchange.out + crossing;
        }
        for exchange in [&mut self.between[target][source], &mut self.totals[target]] {
            exchange.back = exchange.back + crossing;
        }
    }

    fn tightness(&self, across: Exchange) -> f64 {
        let out = across.out.log_loss(self.least_erlangs);
        let back = across.back.log_loss(self.least_erlangs);
        let larger = out.max(back);
        if larger.is_infinite() {
            return larger;
        }
        larger + (out.min(back) - larger).exp().ln_1p()
    }
}

#[derive(Clone)]
pub struct Partition<'a> {
    exchanges: &'a Exchanges,
    side: Side,
    /// Of the side with the rest.
    across: Exchange,
    /// By node: of the side with that node.
    with_node: Vec<Exchange>,
}

impl<'a> Partition<'a> {
    /// With no node on its side.
    pub fn new(exchanges: &'a Exchanges) -> Self {
        let node_count = exchanges.totals.len();
        Self {
            exchanges,
            side: Side::empty(node_count),
            across: Exchange::default(),
            with_node: vec![Exchange::default(); node_count],
        }
    }

    pub fn side(&self) -> &Side {
        &self.side
    }

    /// −∞ if no request crosses.
    pub fn tightness(&self) -> f64 {
        self.exchanges.tightness(self.across)
    }

    pub fn tightness_after_flip(&self, node: NodeId) -> f64 {
        self.exchanges.tightness(self.across_after_flip(node))
    }

    /// Moves a node to the other side.
    pub fn flip(&mut self, node: NodeId) {
        self.across = self.across_after_flip(node);
        self.side.flip(node);
        let has_joined = self.side.has(node);
        for (sum, &exchange) in self.with_node.iter_mut().zip(&self.exchanges.between[node]) {
            *sum = sum.changed_by(exchange, has_joined);
        }
    }

    fn across_after_flip(&self, node: NodeId) -> Exchange {
        // When a node joins, its exchange with the rest starts to cross, and that with the side
        // stops crossing.
        let total = self.exchanges.totals[node];
        let with_side = self.with_node[node].out + self.with_node[node].back;
        let on_joining = Exchange {
            out: total.out - with_side,
            back: total.back - with_side,
        };
        let joins = !self.side.has(node);
        self.across.changed_by(on_joining, joins)
    }
}
