//! Proves that the open links have too little capacity for all occupants to leave.
//!
//! Give each open pool any price. What the connections take after a plan is then worth no more than
//! the capacity. An occupant that stays pays for its present route, and every other connection at
//! least for its cheapest open one. So only as many occupants can leave as the rest of the worth
//! pays for. A cut is the case of prices 0 and 1. The cuts around single nodes are tried first, and
//! then prices found by subgradient steps. Channels and the order of the moves are ignored.

use std::collections::BTreeSet;

use super::task::Task;
use super::work::Work;
use crate::connections::Connection;
use crate::network::{LinkId, NodeId, PathSearch};
use crate::rerouting::Obstacle;

struct Parameters {
    /// The most subgradient steps. More gives a better bound, slowly.
    steps: usize,
    /// Each step is this share of the one before. Less settles sooner, on worse prices.
    decay: f64,
}

const PARAMETERS: Parameters = Parameters {
    steps: 300,
    decay: 0.985,
};

/// This share of the capacity's worth is far above the rounding errors of the sums.
const MARGIN: f64 = 1e-9;

/// What one set of prices shows.
struct Valuation {
    /// So many occupants stay in every plan.
    staying: usize,
    /// The Lagrangian bound on that number, if leaving earns an occupant 1.
    dual_value: f64,
    /// By pool: how far those cheapest choices overload it.
    overload: Vec<f64>,
}

pub struct Pricing<'a> {
    task: &'a Task<'a>,
    obstacles: &'a [Option<Obstacle>],
    /// By node: the connections that start there.
    by_source: Vec<Vec<usize>>,
    search: PathSearch,
}

impl<'a> Pricing<'a> {
    pub fn new(task: &'a Task<'a>, obstacles: &'a [Option<Obstacle>]) -> Self {
        let mut by_source = vec![Vec::new(); task.state.network().node_count()];
        for (index, connection) in task.state.connections.iter().enumerate() {
            by_source[connection.ends.source].push(index);
        }
        Self {
            task,
            obstacles,
            by_source,
            search: PathSearch::default(),
        }
    }

    /// How many occupants stay in every plan. `staying` are those of the best known one.
    pub fn least_staying(&mut self, staying: &[usize], work: &Work) -> usize {
        let link_count = self.task.state.network().links().len();
        let mut least = 0;
        for cut in self.cuts_around(staying) {
            if least == staying.len() || work.is_spent() {
                return least;
            }
            let mut prices = vec![0.0; link_count];
            for pool in cut {
                prices[pool] = 1.0;
            }
            least = least.max(self.value(&prices, work).staying);
        }

        let mut prices = vec![0.0; link_count];
        let mut boldness = 1.0;
        for _ in 0..PARAMETERS.steps {
            if least == staying.len() || work.is_spent() {
                break;
            }
            let valuation = self.value(&prices, work);
            least = least.max(valuation.staying);
            let distance = staying.len() as f64 - valuation.dual_value;
            if !adjust(&mut prices, valuation.overload, boldness * distance) {
                break;
            }
            boldness *= PARAMETERS.decay;
        }
        least
    }

    /// The pools out of the source and into the target of each occupant that might leave.
    fn cuts_around(&self, staying: &[usize]) -> BTreeSet<Vec<LinkId>> {
        let fabric = self.task.fabric;
        let mut cuts = BTreeSet::new();
        for &index in staying {
            if self.obstacles[index].is_some() {
                continue;
            }
            let ends = self.task.state.connections[index].ends;
            let mut outward = Vec::new();
            let mut inward = Vec::new();
            for (id, link) in fabric.network.links_with_ids() {
                if self.task.is_open(id) && link.source == ends.source {
                    outward.push(fabric.pool(id));
                }
                if self.task.is_open(id) && link.target == ends.target {
                    inward.push(fabric.pool(id));
                }
            }
            cuts.extend([outward, inward]);
        }
        cuts
    }

    /// `prices` are by pool, and 0 for those that are not open.
    fn value(&mut self, prices: &[f64], work: &Work) -> Valuation {
        let task = self.task;
        let fabric = task.fabric;
        let network = task.state.network();
        let mut overload = vec![0.0; prices.len()];
        let mut worth = 0.0;
        for pool in fabric.pools() {
            let capacity = fabric.usable_capacity(pool).to_f64();
            overload[pool] = -capacity;
            worth += prices[pool] * capacity;
        }
        // What is left of the worth if no occupant leaves, and what leaving would cost each.
        let mut funds = worth * (1.0 + MARGIN);
        let mut fares = Vec::new();
        for (source, indexes) in NodeId::enumerate(&self.by_source) {
            let price_of = |link| task.is_open(link).then(|| prices[fabric.pool(link)]);
            self.search.grow_tree(network, source, None, price_of);
            work.spend(2 * prices.len() + 4 * indexes.len());
            for &index in indexes {
                let connection = &task.state.connections[index];
                let present = &connection.placement.route[..];
                let footprint = fabric.footprint(connection.bandwidth, present).to_f64();
                let present_price: f64 = fabric.pools_of(present).map(|pool| prices[pool]).sum();
                let least_footprint = least_footprint(task, connection);
                let cheapest = least_footprint * self.search.cost_to(connection.ends.target);
                let fare = cheapest - footprint * present_price;

                funds -= footprint * present_price;
                let may_move = self.obstacles[index].is_none() && fare.is_finite();
                if may_move && task.is_occupant[index] {
                    fares.push(fare);
                } else if may_move {
                    funds -= fare;
                }
                let moves = may_move && fare < f64::from(task.is_occupant[index]);
                let new_route = self.search.route_to(network, connection.ends.target);
                let new_route = new_route.filter(|_| moves);
                let load = new_route.map_or(footprint, |_| least_footprint);
                for pool in fabric.pools_of(new_route.unwrap_or(present)) {
                    overload[pool] += load;
                }
            }
        }
        for pool in fabric.pools().filter(|&pool| !task.is_open(pool)) {
            overload[pool] = 0.0;
        }
        let gains: f64 = fares.iter().map(|fare| (1.0 - fare).max(0.0)).sum();
        Valuation {
            staying: task.occupants.len() - most_affordable(fares, funds),
            dual_value: task.occupants.len() as f64 - gains - funds,
            overload,
        }
    }
}

/// What the connection takes of a link at the least, on any route.
fn least_footprint(task: &Task<'_>, connection: &Connection) -> f64 {
    let Some(grid) = task.fabric.model.grid() else {
        return connection.bandwidth.to_f64();
    };
    let widths = grid
        .formats(connection.bandwidth)
        .map(|format| format.width);
    widths.min().unwrap_or(0) as f64
}

/// The most fares whose sum is within the funds. A fare may be negative.
fn most_affordable(mut fares: Vec<f64>, mut funds: f64) -> usize {
    fares.sort_by(f64::total_cmp);
    let mut most = 0;
    for (count, fare) in (1..).zip(fares) {
        funds -= fare;
        if funds >= 0.0 {
            most = count;
        }
    }
    most
}

/// Takes Polyak's step, which aims to raise the dual value by `rise`. Returns whether there is one.
fn adjust(prices: &mut [f64], mut overload: Vec<f64>, rise: f64) -> bool {
    for (price, excess) in prices.iter().zip(&mut overload) {
        if *price == 0.0 {
            *excess = excess.max(0.0);
        }
    }
    let square: f64 = overload.iter().map(|excess| excess * excess).sum();
    if square == 0.0 || rise <= 0.0 {
        return false;
    }
    for (price, excess) in prices.iter_mut().zip(overload) {
        *price = (*price + rise * excess / square).max(0.0);
    }
    true
}
