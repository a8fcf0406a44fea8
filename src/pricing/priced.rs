//! The searches that each kind of network offers, and the trial moves with which they work.
//!
//! A search takes a `limit`, and finds only what costs less. It leaves the network as it was.

use std::sync::Arc;

use super::book::{Lot, Occupant};
use super::market::{Market, Trial};
use crate::connections::{ConnectionId, Fabric};
use crate::rerouting::{Budget, Waiting};

#[derive(Clone)]
pub struct Offer {
    pub cost: f64,
    pub lot: Lot,
}

pub struct Relocation {
    pub id: ConnectionId,
    pub lot: Lot,
}

/// Moves, in order, and the lot that they free. Its cost includes the moves, and what they change.
pub struct Clearance {
    pub moves: Vec<Relocation>,
    pub offer: Offer,
}

/// On what terms connections may move.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub budget: &'a Budget,
    /// Of one move, in the unit of the costs.
    pub move_price: f64,
}

/// What a request loses if no room is made for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stake {
    /// It takes a dearer placement.
    Detour,
    /// It is blocked, which is worth a longer search.
    Loss,
}

pub trait PricedNetwork: Clone + Send + 'static {
    /// The market has no connection yet.
    fn new(market: Market) -> Self;

    fn market(&self) -> &Market;
    fn market_mut(&mut self) -> &mut Market;

    /// Takes a free lot without booking a connection on it, or gives it back.
    fn hold(&mut self, lot: &Lot);
    fn end_hold(&mut self, lot: &Lot);

    /// As [`Market::review`].
    fn review(&mut self, weight: f64);
    /// A link that goes down or comes back holds nothing.
    fn set_capacities(&mut self, fabric: &Arc<Fabric>);

    /// Of a lot that is free.
    fn cost_of(&self, lot: &Lot) -> f64;

    /// The cheapest free lot for a request.
    fn cheapest(&mut self, request: &Waiting<'_>, limit: f64) -> Option<Offer>;

    /// What the links of its cheapest route would charge a request if they all had room. `None` if
    /// it would not even fit the empty network.
    fn cost_with_room(&mut self, request: &Waiting<'_>) -> Option<f64>;

    /// The best move of a connection. The offer's cost is the change that it brings.
    fn best_move(&mut self, id: ConnectionId, budget: &Budget, limit: f64) -> Option<Offer>;

    /// The cheapest way to free a lot for a request by one move or more.
    fn clear(
        &mut self,
        request: &Waiting<'_>,
        terms: Terms<'_>,
        stake: Stake,
        limit: f64,
    ) -> Option<Clearance>;

    /// The occupant's lot must be free.
    fn insert(&mut self, id: ConnectionId, occupant: Occupant) {
        self.hold(&occupant.lot);
        let market = self.market_mut();
        market.book.insert(&market.fabric, id, occupant);
    }

    fn remove(&mut self, id: ConnectionId) -> Occupant {
        let market = self.market_mut();
        let occupant = market.book.remove(&market.fabric, id);
        self.end_hold(&occupant.lot);
        occupant
    }

    /// Puts a connection on a lot that is free for it, and returns the old one.
    fn relocate(&mut self, id: ConnectionId, lot: Lot) -> Lot {
        let mut occupant = self.remove(id);
        let old = std::mem::replace(&mut occupant.lot, lot);
        self.insert(id, occupant);
        old
    }

    /// Moves a connection until [`Self::take_back`], and fixes it there.
    fn try_move(&mut self, id: ConnectionId, lot: Lot) {
        let old = self.relocate(id, lot);
        let market = self.market_mut();
        market.book.set_fixed(id, true);
        market.trials.push(Trial { id, old });
    }

    /// Undoes all trial moves but the first `kept`, and returns them in order.
    fn take_back(&mut self, kept: usize) -> Vec<Relocation> {
        let trials = self.market_mut().trials.split_off(kept);
        let mut moves = Vec::with_capacity(trials.len());
        for Trial { id, old } in trials.into_iter().rev() {
            let lot = self.relocate(id, old);
            self.market_mut().book.set_fixed(id, false);
            moves.push(Relocation { id, lot });
        }
        moves.reverse();
        moves
    }
}
