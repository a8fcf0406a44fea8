//! Tries every sequence of moves that could beat the best plan, where the state is small enough.
//!
//! It lists all placements of all connections, and searches depth first. A move that takes no
//! occupant off the drained links is an *aid*. Each round allows more aids than the one before, so
//! short plans are found early. A round that never lacked an aid has seen all plans that matter.
//!
//! A branch ends if it cannot score better, or if the same placements were reached before with no
//! more moves of any connection.

use std::collections::HashMap;

use super::task::{Solution, Task};
use super::trial::Trial;
use super::work::Work;
use crate::connections::{Placement, Step};
use crate::network::{Amount, LinkId, NodeId, Route};
use crate::rerouting::Obstacle;

struct Parameters {
    /// With more placements in all, the search does not start. It could hardly end.
    max_placements: usize,
    /// What remembering one connection of one state counts as. It bounds the memory.
    work_per_record: usize,
    /// What taking a step and taking it back counts as.
    work_per_step: usize,
}

const PARAMETERS: Parameters = Parameters {
    max_placements: 20_000,
    work_per_record: 8,
    work_per_step: 40,
};

/// A connection that might move.
struct Mover {
    connection: usize,
    /// To each of its placements, by rising bandwidth.
    steps: Vec<Step>,
    /// What the first of those adds to the bandwidth.
    least_added: Amount,
}

struct Search<'a> {
    trial: Trial<'a>,
    /// The occupants come first, and each group by rising `least_added`.
    movers: &'a [Mover],
    best: &'a mut Solution,
    least_staying: usize,
    work: &'a Work,
    max_aids: usize,
    has_lacked_aids: bool,
    /// By mover: the index of its last step.
    positions: Vec<Option<u32>>,
    /// For the positions that this round has reached: the move counts of each visit.
    visits: HashMap<Vec<Option<u32>>, Vec<Vec<usize>>>,
}

/// Improves `best` if it can. Returns whether no plan scores better than it does then.
pub fn settle(
    task: &Task<'_>,
    obstacles: &[Option<Obstacle>],
    least_staying: usize,
    best: &mut Solution,
    work: &Work,
) -> bool {
    let Some(movers) = list_movers(task, obstacles, work) else {
        return false;
    };
    let mut search = Search {
        trial: Trial::new(task),
        movers: &movers,
        best,
        least_staying,
        work,
        max_aids: 0,
        has_lacked_aids: true,
        positions: vec![None; movers.len()],
        visits: HashMap::new(),
    };
    while search.has_lacked_aids && !work.is_spent() {
        search.has_lacked_aids = false;
        search.visits.clear();
        search.visit();
        search.max_aids = 2 * search.max_aids + 1;
    }
    !work.is_spent()
}

impl Search<'_> {
    fn visit(&mut self) {
        let score = self.trial.score();
        if score < self.best.score {
            *self.best = self.trial.solution();
        }
        if !self.could_improve() {
            return;
        }
        let leaving = self.trial.task.occupants.len() - score.staying;
        if score.moves - leaving > self.max_aids {
            self.has_lacked_aids = true;
            return;
        }
        if !self.record_visit() {
            return;
        }
        for (index, mover) in self.movers.iter().enumerate() {
            if !self.trial.may_move(mover.connection) {
                continue;
            }
            let position_before = self.positions[index];
            for (position, step) in (0..).zip(&mover.steps) {
                self.work.spend(step.placement.hops());
                if self.work.is_spent() {
                    return;
                }
                if self.trial.allows(step) {
                    self.work.spend(PARAMETERS.work_per_step);
                    self.trial.take(step.clone());
                    self.positions[index] = Some(position);
                    self.visit();
                    self.trial.rewind(score.moves);
                }
            }
            self.positions[index] = position_before;
        }
    }

    /// Whether further moves might give a better score than the best, which is no worse than the
    /// present one.
    fn could_improve(&self) -> bool {
        let present = self.trial.score();
        let best = self.best.score;
        let moves_to_draw = present.staying - best.staying;
        let least_moves = present.moves + moves_to_draw;
        let has_further_move = least_moves < self.trial.task.budget.max_reroutings;
        if best.staying > self.least_staying && has_further_move {
            return true;
        }
        if least_moves != best.moves {
            return least_moves < best.moves;
        }
        let movers = self.movers.iter();
        let staying = movers.filter(|mover| self.trial.stays(mover.connection));
        let cheapest = staying.take(moves_to_draw).map(|mover| mover.least_added);
        present.bandwidth + cheapest.sum() < best.bandwidth
    }

    /// Returns whether this visit can do anything that the earlier ones could not.
    fn record_visit(&mut self) -> bool {
        let count_of = |mover: &Mover| self.trial.move_count(mover.connection);
        let counts: Vec<usize> = self.movers.iter().map(count_of).collect();
        let visits = self.visits.entry(self.positions.clone()).or_default();
        self.work
            .spend(counts.len() * (PARAMETERS.work_per_record + visits.len()));
        let is_no_worse = |earlier: &Vec<usize>| earlier.iter().zip(&counts).all(|(a, b)| a <= b);
        if visits.iter().any(is_no_worse) {
            return false;
        }
        visits.push(counts);
        true
    }
}

/// `None` if there are too many placements.
fn list_movers(task: &Task<'_>, obstacles: &[Option<Obstacle>], work: &Work) -> Option<Vec<Mover>> {
    let mut movers = Vec::new();
    let mut room = PARAMETERS.max_placements;
    for (connection, obstacle) in obstacles.iter().enumerate() {
        if obstacle.is_some() {
            continue;
        }
        let source = task.state.connections[connection].ends.source;
        let mut listing = Listing {
            task,
            connection,
            work,
            room,
            route: Route::new(),
            steps: Vec::new(),
        };
        listing.continue_from(source)?;
        let mut steps = listing.steps;
        room -= steps.len();
        let added = |step: &Step| task.added_by(connection, &step.placement.route);
        steps.sort_by_key(added);
        if let Some(least_added) = steps.first().map(added) {
            movers.push(Mover {
                connection,
                steps,
                least_added,
            });
        }
    }
    movers.sort_by_key(|mover| mover.least_added);
    movers.sort_by_key(|mover| !task.is_occupant[mover.connection]);
    Some(movers)
}

/// Lists all placements of one connection. The shared enumeration of routes may give up unnoticed,
/// which a proof cannot allow.
struct Listing<'a> {
    task: &'a Task<'a>,
    connection: usize,
    work: &'a Work,
    /// The most steps that may be listed.
    room: usize,
    route: Route,
    steps: Vec<Step>,
}

impl Listing<'_> {
    /// `None` if the room or the work has run out.
    fn continue_from(&mut self, node: NodeId) -> Option<()> {
        let network = self.task.state.network();
        if node == self.task.state.connections[self.connection].ends.target {
            return self.add_channels();
        }
        for &(link, next) in network.outgoing(node) {
            self.work.spend(1 + self.route.len());
            if self.work.is_spent() {
                return None;
            }
            self.route.push(link);
            let mut passed = self.route.iter().map(|&link| network.links()[link].source);
            if self.could_use(link) && !passed.any(|earlier| earlier == next) {
                self.continue_from(next)?;
            }
            self.route.pop();
        }
        Some(())
    }

    fn could_use(&self, link: LinkId) -> bool {
        let fabric = self.task.fabric;
        let bandwidth = self.task.state.connections[self.connection].bandwidth;
        let is_large_enough =
            fabric.model.is_optical() || bandwidth <= fabric.usable_capacity(link);
        self.task.is_open(link) && is_large_enough
    }

    fn add_channels(&mut self) -> Option<()> {
        let fabric = self.task.fabric;
        let bandwidth = self.task.state.connections[self.connection].bandwidth;
        let width = fabric.width(bandwidth, &self.route);
        let channel_count = width.map_or(0, |width| (fabric.channels() + 1).saturating_sub(width));
        for channel in 0..channel_count {
            let route = self.route.clone();
            self.steps.push(Step {
                connection: self.connection,
                placement: Placement { route, channel },
            });
        }
        (self.steps.len() <= self.room).then_some(())
    }
}
