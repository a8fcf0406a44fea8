//! The fluid relaxation: only the mean traffic has to fit, and it may split over any routes.
//!
//! Its dual puts a price on each unit of each pool. A request *costs* its width times the price of
//! its cheapest route, but at most 1, which is the cost of blocking it. The cost of all offered
//! requests, less the worth of all capacity, is a loss that no policy can avoid.
//!
//! That holds for any prices, so no solver's tolerance enters. Good ones are found by
//! multiplicative weights: each round sends the requests that cost less than 1 along their cheapest
//! routes, raises the prices of the pools that then overflow, and lowers the others.

use super::demand::{Demand, PairLoad};
use crate::network::{Amount, LinkId, PathSearch};

struct PricingParameters {
    /// The rounds times the node pairs and the links that each visits. More gives better prices.
    work: usize,
    least_rounds: usize,
    most_rounds: usize,
    /// How much a price's logarithm changes for an overflow of one capacity, in the first round and
    /// in the last. Long steps get far, and short ones settle.
    first_step: f64,
    last_step: f64,
    /// In capacities. A larger overflow counts as this, so that no price leaps.
    largest_overflow: f64,
    /// This share of the rounds, at the end, is averaged. The mean swings less than each round.
    averaged_share: f64,
    /// The mean prices are also tried times these, as their common level settles slowest.
    levels: [f64; 7],
}

const PARAMETERS: PricingParameters = PricingParameters {
    work: 6_000_000,
    least_rounds: 120,
    most_rounds: 1000,
    first_step: 0.5,
    last_step: 0.01,
    largest_overflow: 3.0,
    averaged_share: 0.25,
    levels: [0.5, 0.8, 0.9, 1.0, 1.1, 1.25, 2.0],
};

/// The loss is a difference of two long sums. This share of them covers their rounding.
const ROUNDING_MARGIN: f64 = 1e-10;

pub struct FluidBound {
    /// In Erlang.
    pub loss: f64,
    /// By link. Even where all traffic fits, the links that are hardest to relieve are the dearest.
    pub link_prices: Vec<f64>,
}

pub fn relax(demand: &Demand<'_>) -> FluidBound {
    let fabric = demand.fabric;
    let network = &fabric.network;
    let work_per_round = demand.pairs.len() + network.node_count() * network.links().len();
    let rounds = (PARAMETERS.work / work_per_round.max(1))
        .clamp(PARAMETERS.least_rounds, PARAMETERS.most_rounds);
    let averaged_rounds = (PARAMETERS.averaged_share * rounds as f64) as usize;
    let decay = (PARAMETERS.last_step / PARAMETERS.first_step).powf(1.0 / rounds as f64);

    let mut bidders = Bidders::new(demand);
    let mut prices = vec![starting_price(demand); network.links().len()];
    let mut mean_prices = vec![0.0; prices.len()];
    let mut step = PARAMETERS.first_step;
    let mut loss: f64 = 0.0;
    for rounds_left in (0..rounds).rev() {
        loss = loss.max(bidders.proved_loss(&prices));
        for pool in bidders.open_pools() {
            let overflow = bidders.flows[pool] / demand.fillable[pool].to_f64() - 1.0;
            prices[pool] *= (step * overflow.min(PARAMETERS.largest_overflow)).exp();
            if rounds_left < averaged_rounds {
                mean_prices[pool] += prices[pool] / averaged_rounds as f64;
            }
        }
        step *= decay;
    }
    for level in PARAMETERS.levels {
        let scaled: Vec<f64> = mean_prices.iter().map(|price| level * price).collect();
        loss = loss.max(bidders.proved_loss(&scaled));
    }
    let price_of = |link| mean_prices[fabric.pool(link)];
    FluidBound {
        loss,
        link_prices: network.link_ids().map(price_of).collect(),
    }
}

/// At this price on every pool, the mean request costs 1.
fn starting_price(demand: &Demand<'_>) -> f64 {
    let network = &demand.fabric.network;
    let bandwidth_of = |pair: &PairLoad| {
        let hops = network.distance(pair.ends.source, pair.ends.target);
        pair.erlangs * demand.profile(pair).moments().bandwidth * hops as f64
    };
    let bandwidth: f64 = demand.pairs.iter().map(bandwidth_of).sum();
    if bandwidth > 0.0 {
        demand.erlangs / bandwidth
    } else {
        0.0
    }
}

/// Lets the requests answer to prices. Prices and flows are by pool.
struct Bidders<'a> {
    demand: &'a Demand<'a>,
    search: PathSearch,
    /// At the last prices.
    flows: Vec<f64>,
}

impl<'a> Bidders<'a> {
    fn new(demand: &'a Demand<'a>) -> Self {
        Self {
            demand,
            search: PathSearch::default(),
            flows: vec![0.0; demand.fillable.len()],
        }
    }

    /// Those that can carry any request.
    fn open_pools(&self) -> impl Iterator<Item = LinkId> + use<'a> {
        let demand = self.demand;
        let pools = demand.fabric.pools();
        pools.filter(move |&pool| demand.fillable[pool] > Amount::ZERO)
    }

    /// It is negative if the prices prove nothing. Also sets the flows.
    fn proved_loss(&mut self, prices: &[f64]) -> f64 {
        let demand = self.demand;
        let fabric = demand.fabric;
        let price_of = |link: LinkId| {
            let is_open = demand.fillable[link] > Amount::ZERO;
            is_open.then(|| prices[fabric.pool(link)])
        };
        self.flows.fill(0.0);
        let mut cost = 0.0;
        for pairs in demand.pairs.chunk_by(|a, b| a.ends.source == b.ends.source) {
            let source = pairs[0].ends.source;
            self.search
                .grow_tree(&fabric.network, source, None, price_of);
            for pair in pairs {
                cost += self.send(pair);
            }
        }
        let worth_of = |pool: LinkId| prices[pool] * demand.fillable[pool].to_f64();
        let worth: f64 = self.open_pools().map(worth_of).sum();
        cost * (1.0 - ROUNDING_MARGIN) - worth
    }

    /// Adds the flow of a pair whose source is that of the last tree, and returns its cost.
    fn send(&mut self, pair: &PairLoad) -> f64 {
        let fabric = self.demand.fabric;
        let route_price = self.search.cost_to(pair.ends.target);
        // Without a route all its requests are hopeless, and are counted as such.
        let Some(route) = self.search.route_to(&fabric.network, pair.ends.target) else {
            return 0.0;
        };
        let profile = self.demand.profile(pair);
        let sent = profile.moments_below(route_price.recip());
        for pool in fabric.pools_of(route) {
            self.flows[pool] += pair.erlangs * sent.bandwidth;
        }
        let refused_share = profile.moments().erlangs - sent.erlangs;
        pair.erlangs * (route_price * sent.bandwidth + refused_share)
    }
}
