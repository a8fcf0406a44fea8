//! What an environment needs of the engine: its owner may choose channels by the scenario's rule,
//! and may move connections in the optimizer's stead.
//!
//! After such a handover the trigger still fires, but only gives the owner a *turn*. The optimizer
//! can still be asked what it would do.

use super::{Allocator, Engine, Means, Move, Verdict};
use crate::connections::Placement;
use crate::error::Result;
use crate::rerouting::{Budget, Waiting};
use crate::traffic::Request;

impl Engine {
    /// For [`Allocator::assign`]. Nothing may be reserved or released through it.
    pub fn allocator_mut(&mut self) -> &mut dyn Allocator {
        &mut *self.network.allocator
    }

    pub fn has_slow_moves(&self) -> bool {
        self.move_time() > 0.0
    }

    /// The most moves in one turn.
    pub fn max_reroutings(&self) -> usize {
        self.budget().max_reroutings
    }

    /// From now on, the optimizer moves nothing.
    pub fn hand_moves_to_owner(&mut self) {
        self.is_owners_turn = Some(false);
    }

    /// Whether the trigger has fired since the owner's last turn.
    pub fn is_owners_turn(&self) -> bool {
        self.is_owners_turn == Some(true)
    }

    /// The turn counts as a defragmentation, also for the triggers.
    pub fn end_owners_turn(&mut self) {
        self.is_owners_turn = Some(false);
        self.meter.count_defrag(None);
        let connections = self.network.ledger.connection_count();
        self.watch.note_defragmentation(self.now, connections);
    }

    /// What the optimizer would do with at most `max_reroutings` moves: for a request that wants
    /// room, or else for the whole network.
    pub fn suggest_moves(
        &mut self,
        request: Option<&Request>,
        max_reroutings: usize,
    ) -> Result<Vec<Move>> {
        let Some(defrag) = self.defrag.clone() else {
            return Ok(Vec::new());
        };
        let budget = Budget {
            max_reroutings,
            ..defrag.budget
        };
        match (&defrag.means, request) {
            (Means::Plans(optimizer), _) => {
                let (snapshot, allocator) = self.network.snapshot();
                let waiting = request.map(|request| Waiting::new(request, allocator.routing()));
                let plan = snapshot.plan_by(&**optimizer, &budget, waiting)?;
                Ok(plan
                    .steps
                    .iter()
                    .map(|step| snapshot.as_move(step))
                    .collect())
            }
            (Means::Advice, Some(request)) => {
                let mut placement = Placement::default();
                let verdict = self.propose(request, &mut placement);
                let proposed = (verdict == Verdict::Fits).then_some(&placement);
                let room = self.advisor().make_room(request, proposed, &budget);
                Ok(room.map(|room| room.moves).unwrap_or_default())
            }
            (Means::Advice, None) => Ok(self.advisor().relieve(&budget)),
            (Means::Repack, _) => Ok(Vec::new()),
        }
    }
}
