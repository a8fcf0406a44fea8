//! Frees a block of slots by moving the lightpaths in its way, its *blockers*.
//!
//! The blocks on the given routes are ranked by how easy they look to clear. For each of the
//! easiest, the blockers are moved on a copy of the draft, one by one to their cheapest free
//! lightpath. The first copy on which all of them find one replaces the draft. A failure leaves the
//! draft as it was, but for its count of searches.

use super::allocation::Allocation;
use super::draft::SpectrumDraft;
use super::openings::{Opening, OpeningSearch};
use crate::flexgrid::finder::Finder;
use crate::network::{Amount, Route};

/// How many blocks are tried. More clear a block more often, and make each failure slower.
const ATTEMPTS: usize = 12;

/// What a block is wanted for.
pub struct Clearing<'a> {
    /// The routes on which it may lie.
    pub routes: &'a [Route],
    pub bandwidth: Amount,
    /// The lightpath that will move to it, unless it is for a new request. One move of the budget
    /// is left for that.
    pub mover: Option<usize>,
}

/// How many more slot-links the blockers may take together than they did.
#[derive(Clone, Copy)]
pub enum Allowance {
    Nothing,
    /// Together with the cleared block, fewer than this. The block alone must cost less.
    TotalBelow(usize),
    Unlimited,
}

impl Allowance {
    fn for_clearing(self, wanted: &Allocation) -> usize {
        match self {
            Self::Nothing => 0,
            Self::TotalBelow(limit) => limit - wanted.cost() - 1,
            Self::Unlimited => usize::MAX / 2,
        }
    }
}

impl<'a> Clearing<'a> {
    /// Moves the blockers of one block, and returns that block. It does not move the mover. All
    /// blocks are tried under one of the `allowances` before any is under the next.
    pub fn carry_out(
        &self,
        draft: &mut SpectrumDraft<'_>,
        allowances: &[Allowance],
        finder: &mut Finder,
    ) -> Option<Allocation> {
        let moves_of_mover = usize::from(self.mover.is_some());
        let max_blockers = draft.moves_left().checked_sub(moves_of_mover)?;
        let openings = self.easiest_openings(draft, max_blockers);
        for &allowance in allowances {
            for opening in &openings {
                let wanted = Allocation {
                    route: opening.route.to_vec(),
                    block: opening.block.clone(),
                };
                let blockers = opening.blockers(draft, self.mover);
                let mut trial = draft.clone();
                if move_away(&blockers, &wanted, &mut trial, allowance, finder) {
                    *draft = trial;
                    return Some(wanted);
                }
                draft.searches = trial.searches;
            }
        }
        None
    }

    fn easiest_openings(&self, draft: &SpectrumDraft<'_>, max_blockers: usize) -> Vec<Opening<'a>> {
        let fabric = &draft.state.fabric;
        let mut search = OpeningSearch::new(draft, self.mover, ATTEMPTS, max_blockers);
        for route in self.routes {
            // No lightpath is in the way on a link that is out of service, yet it has no free slot.
            if route.iter().all(|&link| fabric.is_in_service(link))
                && let Some(width) = fabric.width(self.bandwidth, route)
            {
                search.add_route(route, width);
            }
        }
        search.into_easiest()
    }
}

/// Says whether all `blockers` have moved. What one saves, the later ones may spend.
fn move_away(
    blockers: &[usize],
    wanted: &Allocation,
    draft: &mut SpectrumDraft<'_>,
    allowance: Allowance,
    finder: &mut Finder,
) -> bool {
    let mut unspent = allowance.for_clearing(wanted);
    for &blocker in blockers {
        let max_cost = unspent.saturating_add(draft.old_cost(blocker));
        let Some(new) = draft.cheapest_outside(wanted, blocker, max_cost, finder) else {
            return false;
        };
        unspent = max_cost - new.cost();
        draft.move_to(blocker, new);
    }
    true
}
