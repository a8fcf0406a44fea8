//! Frees a block for a request by moving the lightpaths in its way.
//!
//! The [`Openings`] on the cheapest routes are tried in order of their estimates. The block is
//! promised to the request, and each blocker moves to its cheapest lot outside it. Where several
//! fibres carry the wavelength, the lightpath with the cheapest move leaves. If all that fails for
//! a request that would be lost, a blocker may in turn have a block cleared for it, which makes a
//! *chain*. Every attempt is undone, and the cheapest is returned.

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
    let clearing = |breadth| BlockClearing {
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
struct BlockClearing<'a> {
    terms: Terms<'a>,
    breadth: Breadth,
    /// The most trial moves, with those that were made before.
    max_moves: usize,
}

impl BlockClearing<'_> {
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
        let lot = &attempt.lot;
        let earlier_trials = network.market.trials.len();
        let of_links = network.market.cost_of_links(lot);
        network.market.reserve(lot);
        network.spectrum.toggle_promise(&network.market.fabric, lot);

        let of_moves = self.move_blockers(network, &attempt, openings, limit - of_links);

        network.spectrum.toggle_promise(&network.market.fabric, lot);
        network.market.release(lot);
        let cost = of_moves.map(|of_moves| of_links + of_moves + network.damage_of(lot));
        let moves = network.take_back(earlier_trials);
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
        let mut cost = 0.0;
        // The later blockers need their share of the limit and of the budget.
        let mut later = attempt.blockers;
        while let Some(holders) = next_holders(network, &attempt.lot) {
            later = later.saturating_sub(1);
            let max_moves = self.max_moves.checked_sub(later + 1)?;
            if network.market.trials.len() > max_moves {
                return None;
            }
            cost += move_price;
            let limit = limit - cost - later as f64 * move_price;
            let eviction = self.best_eviction(network, &holders, limit).or_else(|| {
                let clearing = Self { max_moves, ..self };
                clearing.chain(network, *holders.first()?, limit)
            });
            let change = eviction.as_ref().map(|(_, offer)| offer.cost);
            for &id in &holders {
                openings.learn(id, change.unwrap_or(f64::INFINITY));
            }
            let (id, offer) = eviction?;
            cost += offer.cost;
            network.try_move(id, offer.lot);
        }
        Some(cost)
    }

    /// The cheapest move of one of the `holders`.
    fn best_eviction(
        self,
        network: &mut LightpathNetwork,
        holders: &[ConnectionId],
        mut limit: f64,
    ) -> Option<(ConnectionId, Offer)> {
        let mut best = None;
        for &id in holders {
            if let Some(offer) = network.best_move(id, self.terms.budget, limit) {
                limit = offer.cost;
                best = Some((id, offer));
            }
        }
        best
    }

    /// Clears a block for a blocker and makes those moves, but not its own. The offer's cost is
    /// the change that all of them bring.
    fn chain(
        self,
        network: &mut LightpathNetwork,
        id: ConnectionId,
        limit: f64,
    ) -> Option<(ConnectionId, Offer)> {
        let technique = self.terms.budget.technique;
        // A cleared block need not be one that a lightpath can slide to.
        if !self.breadth.has_chains || technique == Technique::PushPull {
            return None;
        }
        let occupant = network.market.book.occupant(id).clone();
        let mut request = occupant.as_request();
        if technique.keeps_route() {
            request.candidates = Some(std::slice::from_ref(&occupant.lot.placement.route));
        }
        let clearing = Self {
            breadth: FOR_A_BLOCKER,
            ..self
        };
        network.market.book.set_fixed(id, true);
        let (old_cost, clearance) = network.in_place_of(&occupant.lot, |network, old_cost| {
            (
                old_cost,
                clearing.cheapest(network, &request, limit + old_cost),
            )
        });
        network.market.book.set_fixed(id, false);
        let Clearance { moves, mut offer } = clearance?;
        for relocation in moves {
            network.try_move(relocation.id, relocation.lot);
        }
        offer.cost -= old_cost;
        Some((id, offer))
    }
}

/// The lightpaths that may move and hold the first slot that `wanted` lacks: one for each fibre at
/// most. `None` if it lacks no slot.
fn next_holders(network: &LightpathNetwork, wanted: &Lot) -> Option<Vec<ConnectionId>> {
    let market = &network.market;
    market.fabric.pools_of(wanted.route()).find_map(|pool| {
        let free = network.spectrum.free_on(pool);
        let slot = block_of(wanted).find(|&slot| !channels::contains(free, slot))?;
        let may_free_it = |id: &ConnectionId| {
            let occupant = market.book.occupant(*id);
            !occupant.is_fixed && block_of(&occupant.lot).contains(&slot)
        };
        let holders = market.book.holders(pool).iter().copied();
        Some(holders.filter(may_free_it).collect())
    })
}
