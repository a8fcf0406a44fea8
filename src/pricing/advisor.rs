//! Follows a run, and decides by the costs: where a request goes, whether it is admitted, and which
//! connections move.

use std::sync::Arc;

use super::bandwidth::BandwidthNetwork;
use super::book::{Lot, Occupant};
use super::lightpaths::LightpathNetwork;
use super::market::Market;
use super::parameters::{
    LINKS_REVIEWED_PER_REQUEST, OnShortage, REVIEWS_PER_TURNOVER, SHARE_OF_RUN_REMEMBERED,
    TURNOVERS_REMEMBERED,
};
use super::priced::{Offer, PricedNetwork, Relocation, Stake, Terms};
use super::relief::relieve;
use super::worth::Worth;
use crate::connections::{ConnectionId, Fabric, Placement, Routing};
use crate::engine::{Advisor, Allocator, Move, Room, Verdict};
use crate::network::{Amount, Ends};
use crate::rerouting::{Budget, Waiting};
use crate::traffic::Request;

/// Another policy's placements cost more than the cheapest, on which the worth of a request rests.
/// So they may cost this many times as much.
const LENIENCY: f64 = 1.4;

/// What the prices decide in a run.
#[derive(Clone, Copy)]
pub struct Aims {
    /// If not, the allocator's policy places the requests.
    pub routes: bool,
    pub refuses: bool,
    pub on_shortage: OnShortage,
    /// It multiplies the price of a move.
    pub move_cost: f64,
}

/// `routing` gives the candidates of the requests.
pub fn advisor(fabric: &Arc<Fabric>, routing: Routing, aims: Aims) -> Box<dyn Advisor> {
    if fabric.model.is_optical() {
        Box::new(PriceAdvisor::<LightpathNetwork>::new(fabric, routing, aims))
    } else {
        Box::new(PriceAdvisor::<BandwidthNetwork>::new(fabric, routing, aims))
    }
}

/// What is known of the request that waits for its decision.
#[derive(Clone, Default)]
struct Case {
    /// If it found no room on arrival: what it would have cost.
    shortage: Option<f64>,
    /// Whether connections have moved since its arrival.
    has_caused_moves: bool,
}

/// The last answer of the search, which holds until the network changes.
#[derive(Clone)]
struct Answer {
    ends: Ends,
    bandwidth: Amount,
    cheapest: Option<Offer>,
}

#[derive(Clone)]
struct PriceAdvisor<N> {
    network: N,
    routing: Routing,
    aims: Aims,
    worth: Worth,
    case: Case,
    answer: Option<Answer>,
    requests: usize,
    /// The requests before the last review.
    reviewed: usize,
}

impl<N: PricedNetwork> PriceAdvisor<N> {
    fn new(fabric: &Arc<Fabric>, routing: Routing, aims: Aims) -> Self {
        Self {
            network: N::new(Market::new(fabric, aims.on_shortage)),
            routing,
            aims,
            worth: Worth::new(aims.move_cost),
            case: Case::default(),
            answer: None,
            requests: 0,
            reviewed: 0,
        }
    }

    fn review_if_due(&mut self) {
        let market = self.network.market();
        let turnover = market.book.count();
        let affordable = market.fabric.capacities.len() / LINKS_REVIEWED_PER_REQUEST;
        let interval = (turnover / REVIEWS_PER_TURNOVER).max(affordable);
        let unreviewed = self.requests - self.reviewed;
        // The first reviews come at doubling intervals.
        if unreviewed < interval.min(self.reviewed) || market.census.is_empty() {
            return;
        }
        let memory = (TURNOVERS_REMEMBERED * turnover as f64)
            .min(SHARE_OF_RUN_REMEMBERED * self.requests as f64);
        let weight = unreviewed as f64 / memory.max(unreviewed as f64);
        self.reviewed = self.requests;
        self.changed_network().review(weight);
        self.network.market_mut().census.fade(1.0 - weight);
        self.worth.review(1.0 - weight);
    }

    fn cheapest(&mut self, request: &Request) -> Option<&Offer> {
        self.answer
            .take_if(|answer| answer.ends != request.ends || answer.bandwidth != request.bandwidth);
        let answer = self.answer.get_or_insert_with(|| {
            let waiting = Waiting::new(request, &self.routing);
            Answer {
                ends: request.ends,
                bandwidth: request.bandwidth,
                cheapest: self.network.cheapest(&waiting, f64::INFINITY),
            }
        });
        answer.cheapest.as_ref()
    }

    fn cost_of(&self, request: &Request, placement: &Placement) -> f64 {
        let fabric = &self.network.market().fabric;
        self.network
            .cost_of(&Lot::new(fabric, request.bandwidth, placement))
    }

    /// The cost above which a request is refused.
    fn admission_limit(&self) -> f64 {
        // Moves that were made for a request must not be in vain.
        if !self.aims.refuses || self.case.has_caused_moves {
            return f64::INFINITY;
        }
        let limit = self.worth.of_request(self.network.market());
        if self.aims.routes {
            limit
        } else {
            LENIENCY * limit
        }
    }

    fn changed_network(&mut self) -> &mut N {
        self.answer = None;
        &mut self.network
    }
}

impl<N: PricedNetwork> Advisor for PriceAdvisor<N> {
    fn note_arrival(&mut self, request: &Request) {
        self.requests += 1;
        self.review_if_due();
        self.case = Case::default();
        if self.cheapest(request).is_none() {
            let waiting = Waiting::new(request, &self.routing);
            self.case.shortage = self.network.cost_with_room(&waiting);
        }
    }

    fn note_decision(&mut self, is_accepted: bool) {
        self.worth
            .note_decision(self.case.shortage.take(), is_accepted);
    }

    fn note_connection(&mut self, id: ConnectionId, request: &Request, placement: &Placement) {
        let market = self.network.market_mut();
        let lot = Lot::new(&market.fabric, request.bandwidth, placement);
        market
            .census
            .add(&market.fabric, lot.route(), lot.footprint);
        let occupant = Occupant {
            ends: request.ends,
            bandwidth: request.bandwidth,
            lot,
            is_fixed: false,
        };
        self.changed_network().insert(id, occupant);
    }

    fn note_departure(&mut self, id: ConnectionId) {
        self.changed_network().remove(id);
    }

    fn note_moves(&mut self, moves: &[Move]) {
        self.case.has_caused_moves |= !moves.is_empty();
        let network = self.changed_network();
        // A repacking has no order in which its connections could move one by one.
        let occupants: Vec<Occupant> = moves.iter().map(|made| network.remove(made.id)).collect();
        for (made, mut occupant) in moves.iter().zip(occupants) {
            occupant.lot = Lot::new(
                &network.market().fabric,
                occupant.bandwidth,
                &made.placement,
            );
            network.insert(made.id, occupant);
        }
    }

    fn note_hold(&mut self, placement: &Placement, footprint: Amount) {
        let placement = placement.clone();
        self.changed_network().hold(&Lot {
            placement,
            footprint,
        });
    }

    fn note_end_of_hold(&mut self, placement: &Placement, footprint: Amount) {
        let placement = placement.clone();
        self.changed_network().end_hold(&Lot {
            placement,
            footprint,
        });
    }

    fn note_capacities(&mut self, fabric: &Arc<Fabric>) {
        self.changed_network().set_capacities(fabric);
    }

    fn propose(
        &mut self,
        request: &Request,
        allocator: &mut dyn Allocator,
        placement: &mut Placement,
    ) -> Verdict {
        if self.aims.routes {
            let Some(offer) = self.cheapest(request) else {
                return Verdict::Blocked;
            };
            placement.set(offer.lot.route(), offer.lot.placement.channel);
        } else if !allocator.propose(request, placement) {
            return Verdict::Blocked;
        }
        let limit = self.admission_limit();
        if limit.is_finite() && self.cost_of(request, placement) > limit {
            Verdict::Refused
        } else {
            Verdict::Fits
        }
    }

    fn make_room(
        &mut self,
        request: &Request,
        proposed: Option<&Placement>,
        budget: &Budget,
    ) -> Option<Room> {
        if self.network.market().book.count() == 0 {
            return None;
        }
        let (stake, limit) = match proposed {
            Some(placement) => (Stake::Detour, self.cost_of(request, placement)),
            None => {
                let alone = self.case.shortage.unwrap_or_default();
                let most = self.worth.most_for_room(self.network.market(), alone);
                (Stake::Loss, most.min(self.admission_limit()))
            }
        };
        // Moves are measured against the best that the request could have without them.
        let cheapest = self.cheapest(request);
        let limit = cheapest.map_or(limit, |offer| offer.cost.min(limit));
        let terms = Terms {
            budget,
            move_price: self.worth.move_price(self.network.market(), stake),
        };
        let waiting = Waiting::new(request, &self.routing);
        let clearance = self.network.clear(&waiting, terms, stake, limit)?;
        Some(Room {
            moves: as_moves(clearance.moves),
            placement: clearance.offer.lot.placement,
        })
    }

    fn relieve(&mut self, budget: &Budget) -> Vec<Move> {
        let terms = Terms {
            budget,
            move_price: self.worth.planned_move_price(self.network.market()),
        };
        as_moves(relieve(&mut self.network, terms))
    }
}

fn as_moves(relocations: Vec<Relocation>) -> Vec<Move> {
    let as_move = |relocation: Relocation| Move {
        id: relocation.id,
        placement: relocation.lot.placement,
    };
    relocations.into_iter().map(as_move).collect()
}
