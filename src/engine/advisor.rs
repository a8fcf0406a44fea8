//! What the engine needs from a policy that learns from the run.

use std::sync::Arc;

use dyn_clone::DynClone;

use super::Allocator;
use crate::connections::{ConnectionId, Fabric, Placement};
use crate::network::Amount;
use crate::rerouting::Budget;
use crate::traffic::Request;

/// What the routing and admission policies say about a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Fits,
    /// It has room, but is not worth what it would take from later requests.
    Refused,
    Blocked,
}

#[derive(Clone, Debug)]
pub struct Move {
    pub id: ConnectionId,
    pub placement: Placement,
}

/// Moves, in order, after which a request can have a placement.
pub struct Room {
    pub moves: Vec<Move>,
    pub placement: Placement,
}

/// Follows all that happens in a run, and advises on routes, admission and moves.
///
/// It learns only from what it is told of arrivals, decisions and connections. Asking it for advice
/// teaches it nothing, so a run does not depend on how often its owner asks.
pub trait Advisor: DynClone + Send {
    /// Each request is noted when it arrives, and again when it is decided.
    fn note_arrival(&mut self, request: &Request);
    fn note_decision(&mut self, is_accepted: bool);

    fn note_connection(&mut self, id: ConnectionId, request: &Request, placement: &Placement);
    fn note_departure(&mut self, id: ConnectionId);
    /// Each connection is among them once at most.
    fn note_moves(&mut self, moves: &[Move]);

    /// A connection that is moving takes this beside its old placement, or gives it back. The
    /// advisor is asked for no moves meanwhile.
    fn note_hold(&mut self, placement: &Placement, footprint: Amount);
    fn note_end_of_hold(&mut self, placement: &Placement, footprint: Amount);

    /// The same links have other capacities from now on, which have room for all that is held.
    fn note_capacities(&mut self, fabric: &Arc<Fabric>);

    /// Stands in for [`Allocator::propose`], which it may ask in turn.
    fn propose(
        &mut self,
        request: &Request,
        allocator: &mut dyn Allocator,
        placement: &mut Placement,
    ) -> Verdict;

    /// Moves that give a request a better placement than `proposed`, if any are worth making.
    fn make_room(
        &mut self,
        request: &Request,
        proposed: Option<&Placement>,
        budget: &Budget,
    ) -> Option<Room>;

    /// The moves that are worth making for later requests.
    fn relieve(&mut self, budget: &Budget) -> Vec<Move>;
}

dyn_clone::clone_trait_object!(Advisor);
