//! Move to vacant: a lightpath takes the shortest free one, if that is shorter.
//!
//! The lightpaths take turns, longest first. A move may free what an earlier one needed, so the
//! turns go round until none can move. Each move is valid after those before it, so the series can
//! be cut off anywhere.

use std::cmp::Reverse;
use std::collections::VecDeque;

use crate::connections::{Connection, Placement, State, Step};
use crate::network::Amount;
use crate::rerouting::Budget;
use crate::solver::Deadline;
use crate::spectrum::FirstFitSearch;
use crate::wavelength::occupancy::Occupancy;

/// All the moves, or as many as there is time for.
pub fn steps(state: &State, budget: &Budget, deadline: Deadline) -> Vec<Step> {
    let too_long = state
        .movable()
        .filter(|(_, connection)| state.potential_saving(connection) > Amount::ZERO)
        .map(|(index, _)| index)
        .collect();
    let mut mover = Mover::new(Occupancy::of(state));
    VacantMoves::new(state, budget, too_long, &mut mover, deadline).collect()
}

/// The moves one by one, for a caller that may not need them all.
pub struct VacantMoves<'a> {
    state: &'a State,
    pub mover: &'a mut Mover,
    /// The connections that have hops to lose and have not moved, in the order of their turns.
    turns: VecDeque<usize>,
    moves_left: usize,
    self_overlap: bool,
    deadline: Deadline,
}

impl<'a> VacantMoves<'a> {
    /// `too_long` are the connections with a potential saving, oldest first. `mover` has the
    /// occupancy of `state`.
    pub fn new(
        state: &'a State,
        budget: &Budget,
        mut too_long: Vec<usize>,
        mover: &'a mut Mover,
        deadline: Deadline,
    ) -> Self {
        too_long.sort_by_key(|&index| Reverse(state.connections[index].placement.hops()));
        Self {
            state,
            mover,
            turns: too_long.into(),
            moves_left: budget.max_reroutings,
            self_overlap: budget.self_overlap,
            deadline,
        }
    }
}

impl Iterator for VacantMoves<'_> {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        // A turn without a move changes nothing, so one turn each is enough.
        for _ in 0..self.turns.len() {
            if self.moves_left == 0 || self.deadline.has_passed() {
                break;
            }
            let index = self.turns.pop_front()?;
            let connection = &self.state.connections[index];
            let max_hops = connection.placement.hops() - 1;
            let shorter = if self.self_overlap {
                self.mover.move_overlapping(connection, max_hops)
            } else {
                self.mover.move_apart(connection, max_hops)
            };
            if let Some(placement) = shorter {
                self.moves_left -= 1;
                return Some(Step {
                    connection: index,
                    placement,
                });
            }
            self.turns.push_back(index);
        }
        None
    }
}

/// Moves single lightpaths to free ones, and keeps track of what is free.
#[derive(Clone)]
pub struct Mover {
    pub occupancy: Occupancy,
    pub search: FirstFitSearch,
}

impl Mover {
    pub fn new(occupancy: Occupancy) -> Self {
        Self {
            occupancy,
            search: FirstFitSearch::default(),
        }
    }

    /// Gives a connection that has not moved the shortest free lightpath of at most `max_hops`,
    /// first-fit, if there is one.
    pub fn move_apart(&mut self, connection: &Connection, max_hops: usize) -> Option<Placement> {
        let new = self.find(connection, max_hops)?;
        let old = &connection.placement;
        self.occupancy.give_back(&old.route, old.channel);
        self.occupancy.take(&new.route, new.channel);
        Some(new)
    }

    /// Likewise, but what the connection itself holds counts as free.
    fn move_overlapping(&mut self, connection: &Connection, max_hops: usize) -> Option<Placement> {
        let old = &connection.placement;
        self.occupancy.give_back(&old.route, old.channel);
        let new = self.find(connection, max_hops);
        let held = new.as_ref().unwrap_or(old);
        self.occupancy.take(&held.route, held.channel);
        new
    }

    fn find(&mut self, connection: &Connection, max_hops: usize) -> Option<Placement> {
        let Self { occupancy, search } = self;
        let (route, channel) = occupancy.first_shortest(connection.ends, max_hops, search)?;
        Some(Placement {
            route: route.to_vec(),
            channel,
        })
    }
}
