//! What any plan must cost in moves and bandwidth, if enough occupants are to leave.
//!
//! Each occupant that leaves takes a move, and adds at least what its best open route does. If
//! there is no move to spare, the other connections keep their places, and that route must have
//! room beside them.

use super::finder::Finder;
use super::task::{Score, Task};
use super::trial::Trial;
use super::work::Work;
use crate::network::Amount;

pub struct Bounds {
    /// So many occupants stay in every plan.
    pub staying: usize,
    occupant_count: usize,
    bandwidth_before: Amount,
    /// What each occupant that can leave adds at the least, in rising order.
    added: Vec<Amount>,
    /// The same if only occupants move.
    added_unaided: Vec<Amount>,
    /// Those amounts by connection.
    added_unaided_by: Vec<Option<Amount>>,
    /// The least that a move of each other connection adds, which is 0 or less.
    added_by_others: Vec<Amount>,
}

impl Bounds {
    /// `candidates` are the occupants that are not proved to stay.
    pub fn new(task: &Task<'_>, candidates: &[usize], staying: usize) -> Self {
        let state = task.state;
        let work = Work::unlimited();
        let mut finder = Finder::default();
        let mut trial = Trial::new(task);
        for &candidate in candidates {
            trial.lift(candidate);
        }
        let mut added = Vec::new();
        let mut added_unaided_by = vec![None; state.connections.len()];
        for &candidate in candidates {
            // It holds its old placement during its move.
            trial.put_down(candidate);
            let anywhere = finder.cheapest(&trial, candidate, &work, |_| Some(0));
            let unaided = finder.free(&trial, candidate, &work);
            trial.lift(candidate);
            added.extend(anywhere.map(|best| task.added_by(candidate, &best.route)));
            added_unaided_by[candidate] = unaided.map(|best| task.added_by(candidate, &best.route));
        }
        let mut added_unaided: Vec<Amount> = added_unaided_by.iter().flatten().copied().collect();
        added.sort();
        added_unaided.sort();
        let others = state
            .movable()
            .filter(|&(index, _)| !task.is_occupant[index]);
        let added_by_others = others.map(|(_, other)| Amount::ZERO - state.potential_saving(other));
        Self {
            staying,
            occupant_count: task.occupants.len(),
            bandwidth_before: state.bandwidth(),
            added,
            added_unaided,
            added_unaided_by,
            added_by_others: added_by_others.collect(),
        }
    }

    /// If only occupants move; `None` if this one cannot leave then.
    pub fn least_added_by(&self, occupant: usize) -> Option<Amount> {
        self.added_unaided_by[occupant]
    }

    /// Of the plans in which no more occupants stay than in one with this score.
    pub fn moves(&self, score: Score) -> usize {
        let leaving = self.occupant_count - score.staying;
        let needs_aid = leaving > self.added_unaided.len();
        leaving + usize::from(needs_aid)
    }

    /// Of those plans, if they have no more moves either.
    pub fn bandwidth(&self, score: Score) -> Amount {
        let leaving = self.occupant_count - score.staying;
        let spare_moves = score.moves - leaving;
        if spare_moves == 0 {
            return self.bandwidth_before + self.added_unaided[..leaving].iter().copied().sum();
        }
        let (needed, further) = self.added.split_at(leaving);
        let mut optional = [further, &self.added_by_others].concat();
        optional.retain(|&added| added < Amount::ZERO);
        optional.sort();
        optional.truncate(spare_moves);
        self.bandwidth_before + needed.iter().copied().chain(optional).sum()
    }

    /// Whether a plan with this score is proved the best in all three aims.
    pub fn are_met(&self, score: Score) -> bool {
        score.staying == self.staying
            && score.moves == self.moves(score)
            && score.bandwidth == self.bandwidth(score)
    }
}
