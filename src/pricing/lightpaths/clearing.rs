//! Frees a block for a request by moving the lightpaths in its way.
//!
//! The [`Openings`] on the cheapest routes are tried in order of their estimates. The block is
//! promised to the request, and each blocker moves to its cheapest lot outside it. If that fails
//! for a request that would be lost, a blocker may in turn have a block cleared for it. Every
//! attempt is undone, and the cheapest is returned.

use super::network::LightpathNetwork;
use super::openings::{Attempt, Openings};
use super::spectrum::block_of;
use crate::connections::ConnectionId;
use crate::pricing::book::Lot;
use crate::pricing::priced::{Clearance, Offer, PricedNetwork, Stake, Terms};
use crate::rerouting::{Technique, Waiting};
use crate::spectrum::channels;

/// More of each serves a few more requests, and spends longer on those that stay blocked.
#[derive(Clone, Copy)]
struct Breadth {
    routes: usize,
    attempts: usize,
    blockers: usize,
    /// Whether a block may be cleared for a blocker.
    has_chains: bool,
}

const FOR_A_DETOUR: Breadth = Breadth {
    routes: 3,
    attempts: 4,
    blockers: 2,
    has_chains: false,
};

const FOR_A_LOSS: Breadth = Breadth {
    routes: 6,
    attempts: 12,
    blockers: 4,
    has_chains: false,
};

const AS_LAST_RESORT: Breadth = Breadth {
    routes: 10,
    attempts: 32,
    blockers: 6,
    has_chains: true,
};

const FOR_A_BLOCKER: Breadth = Breadth {
    routes: 3,
    attempts: 6,
    blockers: 3,
    has_chains: false,
};

pub fn cheapest(
    network: &mut LightpathNetwork,
    request: &Waiting<'_>,
    terms: Terms<'_>,
    stake: Stake,
    limit: f64,
) -> Option<Clearance> {
    let clearing = |breadth| Clearing {
        terms,
        breadth,
        max_moves: terms.budget.max_reroutings,
    };
    match stake {
        Stake::Detour => clearing(FOR_A_DETOUR).cheapest(network, request, limit),
        Stake::Loss => clearing(FOR_A_LOSS)
            .cheapest(network, request, limit)
            .or_else(|| clearing(AS_LAST_RESORT).cheapest(network, request, limit)),
    }
}

#[derive(Clone, Copy)]
struct Clearing<'a> {
    terms: Terms<'a>,
    breadth: Breadth,
    /// The most trial moves, with those that were made before.
    max_moves: usize,
}

impl Clearing<'_> {
    fn cheapest(
        self,
        network: &mut LightpathNetwork,
        request: &Waiting<'_>,
        mut limit: f64,
    ) -> Option<Clearance> {
        let LightpathNetwork {
            market,
            spectrum,
            finder,
            ..
        } = network;
        let move_price = self.terms.move_price;
        let moves_left = self.max_moves - market.trials.len();
        let mut openings = Openings::new(move_price, moves_left.min(self.breadth.blockers));
        for lot in finder.cheapest_routes(market, request, self.breadth.routes, limit - move_price)
        {
            openings.add_route(market, spectrum, lot);
        }

        let mut best = None;
        for _ in 0..self.breadth.attempts {
            let Some(attempt) = openings.next(limit) else {
                break;
            };
            if let Some(clearance) = self.attempt(network, attempt, &mut openings, limit) {
                limit = clearance.offer.cost;
                best = Some(clearance);
            }
        }
        best
    }

    fn attempt(
        self,
        network: &mut LightpathNetwork,
        attempt: Attempt,
        openings: &mut Openings,
        limit: f64,
    ) -> Option<Clearance> {
        let Attempt { lot, blockers } = &attempt;
        let earlier_trials = network.market.trials.len();
        let of_links = network.market.cost_of_links(lot);
        network.market.reserve(lot);
        network.spectrum.toggle_promise(&network.market.fabric, lot);
        // A chain must not move one of them, as it is about to be moved here.
        for &id in blockers {
            network.market.book.set_fixed(id, true);
        }

        let of_moves = self.move_blockers(network, &attempt, openings, limit - of_links);

        network.spectrum.toggle_promise(&network.market.fabric, lot);
        network.market.release(lot);
        let cost = of_moves.map(|of_moves| of_links + of_moves + network.damage_of(lot));
        let moves = network.take_back(earlier_trials);
        for &id in blockers {
            network.market.book.set_fixed(id, false);
        }
        let offer = Offer {
            cost: cost.filter(|&cost| cost < limit)?,
            lot: attempt.lot,
        };
        Some(Clearance { moves, offer })
    }

    /// Returns what the moves cost.
    fn move_blockers(
        self,
        network: &mut LightpathNetwork,
        attempt: &Attempt,
        openings: &mut Openings,
        limit: f64,
    ) -> Option<f64> {
        let move_price = self.terms.move_price;
        let mut cost = move_price * attempt.blockers.len() as f64;
        for (position, &id) in attempt.blockers.iter().enumerate() {
            if !still_blocks(network, id, &attempt.lot) {
                cost -= move_price;
                continue;
            }
            let pending = attempt.blockers.len() - position;
            let change = self.move_blocker(network, id, pending, limit - cost);
            openings.learn(id, change.unwrap_or(f64::INFINITY));
            cost += change?;
        }
        Some(cost)
    }

    /// Returns the change of cost, with the moves of a chain. `pending` blockers, this one among
    /// them, each still need a move of the budget.
    fn move_blocker(
        self,
        network: &mut LightpathNetwork,
        id: ConnectionId,
        pending: usize,
        limit: f64,
    ) -> Option<f64> {
        let occupant = network.market.book.occupant(id).clone();
        let budget = self.terms.budget;
        let (change, lot) = network.in_place_of(&occupant.lot, |network, old_cost| {
            let limit = limit + old_cost;
            let mut request = occupant.as_request();
            let mut offer = network.cheapest_from(&occupant.lot, &request, budget, limit);
            if offer.is_none() && self.may_chain() {
                if budget.technique.keeps_route() {
                    request.candidates = Some(std::slice::from_ref(&occupant.lot.placement.route));
                }
                offer = self.chain(network, &request, pending, limit);
            }
            offer.map(|offer| (offer.cost - old_cost, offer.lot))
        })?;
        network.try_move(id, lot);
        Some(change)
    }

    /// A cleared block need not be one that a lightpath can slide to.
    fn may_chain(self) -> bool {
        self.breadth.has_chains && self.terms.budget.technique != Technique::PushPull
    }

    /// Clears a block for a blocker, and makes the moves.
    fn chain(
        self,
        network: &mut LightpathNetwork,
        blocker: &Waiting<'_>,
        pending: usize,
        limit: f64,
    ) -> Option<Offer> {
        let clearing = Self {
            breadth: FOR_A_BLOCKER,
            max_moves: self.max_moves - pending,
            ..self
        };
        let clearance = clearing.cheapest(network, blocker, limit)?;
        for relocation in clearance.moves {
            network.try_move(relocation.id, relocation.lot);
        }
        Some(clearance.offer)
    }
}

/// With several fibres, an earlier blocker may have freed the wavelength on this one's links too.
fn still_blocks(network: &LightpathNetwork, id: ConnectionId, wanted: &Lot) -> bool {
    let fabric = &network.market.fabric;
    let held = &network.market.book.occupant(id).lot;
    let slot = block_of(held).start;
    let is_taken = |pool| !channels::contains(network.spectrum.free_on(pool), slot);
    let mut pools = fabric.pools_of(wanted.route());
    pools.any(|pool| is_taken(pool) && fabric.holds(held.route(), pool))
}
