//! Moves that take time, in the live network.
//!
//! While a connection moves, it stays booked on its old placement. What the move takes beyond that
//! is reserved link by link, as its *holds*. When the move ends, the holds are released and the
//! connection changes its placement in one step, which the checker replays like any other.

use super::ledger::Hold;
use super::{LiveNetwork, Move};
use crate::connections::{ConnectionId, Placement};
use crate::network::{Amount, LinkId};
use crate::rerouting::{Budget, Claim, Transition, checker};

impl LiveNetwork {
    /// Starts the move of a live connection that is not moving, if it has room.
    pub(super) fn start_move(&mut self, planned: Move, budget: &Budget, now: f64) -> bool {
        let Some(holds) = self.holds_for(&planned, budget, now) else {
            return false;
        };
        for hold in holds {
            self.allocator.reserve(&hold.placement, hold.footprint);
            if let Some(advisor) = &mut self.advisor {
                advisor.note_hold(&hold.placement, hold.footprint);
            }
            self.ledger.add_hold(hold);
        }
        self.moving.push(planned);
        true
    }

    /// `None` if a link lacks room.
    fn holds_for(&self, planned: &Move, budget: &Budget, now: f64) -> Option<Vec<Hold>> {
        let fabric = &self.fabric;
        let connection = self.ledger.connection(planned.id);
        let new = Claim::new(fabric, connection.bandwidth, &planned.placement);
        let transition = Transition::new(&Claim::of(fabric, &connection), new, budget);
        let share = transition.share();
        let has_room =
            |cell| checker::require_room(fabric, cell, self.allocator.load(cell), share).is_ok();
        if !transition.taken().all(has_room) {
            return None;
        }
        // Under duplex, a reservation on one link is also one on its reverse.
        let strips = transition.taken_strips();
        let of_pools = strips.filter(|(link, _)| fabric.pool(*link) == *link);
        let holds = of_pools.map(|(link, channels)| {
            let placement = Placement {
                route: vec![link],
                channel: channels.start,
            };
            let footprint: Amount = share * channels.len();
            Hold::new(planned.id, placement, footprint, now)
        });
        Some(holds.collect())
    }

    /// Ends all moves that are under way, and returns how many there were. An error is a fault of
    /// the bookkeeping.
    pub(super) fn end_moves(&mut self, budget: &Budget, now: f64) -> Result<usize, String> {
        let moves = std::mem::take(&mut self.moving);
        for hold in self.ledger.take_holds(|_| true, now) {
            self.release_hold(&hold);
        }
        let count = moves.len();
        for Move { id, placement } in moves {
            self.reroute(id, placement, budget, now)?;
        }
        Ok(count)
    }

    /// Gives up the move of a connection, if it is moving.
    #[inline(never)]
    pub(super) fn release_holds(&mut self, id: ConnectionId, now: f64) {
        self.moving.retain(|under_way| under_way.id != id);
        for hold in self.ledger.take_holds(|holder| holder == id, now) {
            self.release_hold(&hold);
        }
    }

    /// Gives up the moves whose new routes hold a link. Their connections stay where they are.
    pub(super) fn break_off_moves_onto(&mut self, link: LinkId, now: f64) {
        let is_hit = |under_way: &&Move| self.fabric.holds(&under_way.placement.route, link);
        let hit: Vec<ConnectionId> = self
            .moving
            .iter()
            .filter(is_hit)
            .map(|hit| hit.id)
            .collect();
        for id in hit {
            self.release_holds(id, now);
        }
    }

    fn release_hold(&mut self, hold: &Hold) {
        self.allocator.release(&hold.placement, hold.footprint);
        if let Some(advisor) = &mut self.advisor {
            advisor.note_end_of_hold(&hold.placement, hold.footprint);
        }
    }
}
