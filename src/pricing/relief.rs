//! A plan without a waiting request: the moves that lower the cost of all connections by more than
//! their price, the best first.
//!
//! A move changes what the others would gain. So a gain is computed again when its turn comes, and
//! goes back into the queue if it is no longer the best. A connection moves once at most.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::priced::{Offer, PricedNetwork, Relocation, Terms};
use crate::connections::ConnectionId;
use crate::network::CostKey;

/// A pass looks at every connection, and finds the moves that the last pass has made possible.
const MAX_PASSES: usize = 4;

/// A gain of less than this share of the cost of a connection can be rounding.
const ROUNDING: f64 = 1e-9;

/// The order of the fields is the ranking, and the greatest goes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Prospect {
    gain: CostKey,
    id: Reverse<ConnectionId>,
}

impl Prospect {
    fn new(id: ConnectionId, offer: &Offer) -> Self {
        Self {
            gain: CostKey::new(-offer.cost),
            id: Reverse(id),
        }
    }
}

pub fn relieve(network: &mut impl PricedNetwork, terms: Terms<'_>) -> Vec<Relocation> {
    let ids = network.market().book.ids();
    for _ in 0..MAX_PASSES {
        let moves_before = network.market().trials.len();
        pass(network, &ids, terms);
        if network.market().trials.len() == moves_before {
            break;
        }
    }
    network.take_back(0)
}

fn pass(network: &mut impl PricedNetwork, ids: &[ConnectionId], terms: Terms<'_>) {
    let mut queue = BinaryHeap::new();
    for &id in ids {
        if let Some(offer) = paying_move(network, id, terms) {
            queue.push(Prospect::new(id, &offer));
        }
    }
    while let Some(Prospect { id, .. }) = queue.pop() {
        let Reverse(id) = id;
        let Some(offer) = paying_move(network, id, terms) else {
            continue;
        };
        let prospect = Prospect::new(id, &offer);
        if queue.peek().is_some_and(|next| *next > prospect) {
            queue.push(prospect);
        } else {
            network.try_move(id, offer.lot);
        }
    }
}

fn paying_move(
    network: &mut impl PricedNetwork,
    id: ConnectionId,
    terms: Terms<'_>,
) -> Option<Offer> {
    let market = network.market();
    let is_budget_spent = market.trials.len() >= terms.budget.max_reroutings;
    if is_budget_spent || market.book.occupant(id).is_fixed {
        return None;
    }
    let least_gain = terms.move_price.max(ROUNDING * market.guess_blocked_cost());
    network.best_move(id, terms.budget, -least_gain)
}
