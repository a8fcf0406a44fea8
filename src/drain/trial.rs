//! A state on which moves are tried and taken back.
//!
//! The three models are one here: a connection takes a share of some *cells*, each of which is one
//! channel of one pool. A move fits if each new cell has room while the old ones are still held.

use std::ops::Range;

use super::task::{Score, Solution, Task};
use crate::connections::{Placement, Step};
use crate::network::{Amount, LinkId};

#[derive(Clone)]
pub struct Trial<'a> {
    pub task: &'a Task<'a>,
    /// By cell. It is below 0 only while room is being made for a reservation.
    spare: Vec<Amount>,
    /// By cell.
    tenants: Vec<Vec<usize>>,
    /// By connection, as are the next two.
    placements: Vec<Placement>,
    move_counts: Vec<usize>,
    /// What it takes of each of its cells.
    shares: Vec<Amount>,
    /// Whether a new placement can use the cells that the old one holds.
    reuses_cells: bool,
    steps: Vec<Step>,
    /// For each step, the placement that it left.
    origins: Vec<Placement>,
    score: Score,
}

impl<'a> Trial<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let fabric = task.fabric;
        let channels = fabric.channels();
        let mut spare = Vec::new();
        for link in fabric.network.link_ids() {
            let capacity = fabric.usable_capacity(link).divided_by(channels);
            spare.extend(std::iter::repeat_n(capacity, channels));
        }
        let count = task.state.connections.len();
        let mut trial = Self {
            task,
            tenants: vec![Vec::new(); spare.len()],
            spare,
            placements: Vec::new(),
            move_counts: vec![0; count],
            shares: Vec::new(),
            reuses_cells: task.budget.self_overlap || !fabric.model.is_optical(),
            steps: Vec::new(),
            origins: Vec::new(),
            score: Score {
                staying: task.occupants.len(),
                moves: 0,
                bandwidth: task.state.bandwidth(),
            },
        };
        for (index, connection) in task.state.connections.iter().enumerate() {
            let span = fabric.span(connection.bandwidth, &connection.placement.route);
            trial.shares.push(span.unwrap_or_default().share);
            trial.placements.push(connection.placement.clone());
            trial.put_down(index);
        }
        trial
    }

    pub fn score(&self) -> Score {
        self.score
    }

    pub fn solution(&self) -> Solution {
        Solution {
            steps: self.steps.clone(),
            score: self.score,
        }
    }

    pub fn placement_of(&self, connection: usize) -> &Placement {
        &self.placements[connection]
    }

    pub fn share_of(&self, connection: usize) -> Amount {
        self.shares[connection]
    }

    pub fn move_count(&self, connection: usize) -> usize {
        self.move_counts[connection]
    }

    /// Whether it is still on a drained link.
    pub fn stays(&self, connection: usize) -> bool {
        self.task.is_occupant[connection] && self.move_counts[connection] == 0
    }

    pub fn staying(&self) -> Vec<usize> {
        let occupants = self.task.occupants.iter().copied();
        occupants.filter(|&index| self.stays(index)).collect()
    }

    /// Whether the budget has another move for it.
    pub fn may_move(&self, connection: usize) -> bool {
        let budget = self.task.budget;
        !self.task.state.connections[connection].pinned
            && self.move_counts[connection] < budget.max_moves_per_connection
            && self.steps.len() < budget.max_reroutings
    }

    pub fn tenants(&self, cell: usize) -> &[usize] {
        &self.tenants[cell]
    }

    pub fn spare(&self, cell: usize) -> Amount {
        self.spare[cell]
    }

    /// The cells of a block of channels on one link.
    pub fn block(&self, link: LinkId, channel: usize, width: usize) -> Range<usize> {
        let fabric = self.task.fabric;
        let first = fabric.pool(link).index() * fabric.channels() + channel;
        first..first + width
    }

    /// The cells that the connection takes in a placement.
    pub fn cells(&self, connection: usize, placement: &Placement) -> Vec<usize> {
        let width = self.width(connection, placement);
        let links = placement.route.iter();
        links
            .flat_map(|&link| self.block(link, placement.channel, width))
            .collect()
    }

    fn width(&self, connection: usize, placement: &Placement) -> usize {
        let bandwidth = self.task.state.connections[connection].bandwidth;
        let width = self.task.fabric.width(bandwidth, &placement.route);
        width.expect("a placement is within reach")
    }

    /// Whether a move of the connection can use what it holds of the cell.
    fn reuses(&self, connection: usize, cell: usize) -> bool {
        self.reuses_cells && self.tenants[cell].contains(&connection)
    }

    /// What the cell lacks for a move of the connection; 0 if it has room.
    #[inline]
    pub fn shortfall(&self, connection: usize, cell: usize) -> Amount {
        let share = self.shares[connection];
        let spare = self.spare[cell];
        if share <= spare {
            Amount::ZERO
        } else if self.reuses(connection, cell) {
            Amount::ZERO - spare.min(Amount::ZERO)
        } else {
            share - spare
        }
    }

    pub fn has_room(&self, connection: usize, mut cells: Range<usize>) -> bool {
        cells.all(|cell| self.shortfall(connection, cell) == Amount::ZERO)
    }

    /// Whether this can be the next step. Its route must be open and within reach.
    pub fn allows(&self, step: &Step) -> bool {
        let Step {
            connection,
            placement,
        } = step;
        let width = self.width(*connection, placement);
        let has_room =
            |&link| self.has_room(*connection, self.block(link, placement.channel, width));
        self.may_move(*connection)
            && placement.route.iter().all(has_room)
            && *placement != self.placements[*connection]
    }

    /// The step must be [allowed](Self::allows).
    pub fn take(&mut self, step: Step) {
        let connection = step.connection;
        self.score.staying -= usize::from(self.stays(connection));
        self.score.moves += 1;
        self.move_counts[connection] += 1;
        let origin = self.shift(connection, step.placement.clone());
        self.origins.push(origin);
        self.steps.push(step);
    }

    /// Takes back all steps but the first `count`.
    pub fn rewind(&mut self, count: usize) {
        while self.steps.len() > count
            && let Some(step) = self.steps.pop()
            && let Some(origin) = self.origins.pop()
        {
            self.shift(step.connection, origin);
            self.move_counts[step.connection] -= 1;
            self.score.moves -= 1;
            self.score.staying += usize::from(self.stays(step.connection));
        }
    }

    /// Takes those of the steps that are allowed when their turn comes.
    pub fn replay<'s>(&mut self, steps: impl IntoIterator<Item = &'s Step>) {
        for step in steps {
            if self.allows(step) {
                self.take(step.clone());
            }
        }
    }

    /// Returns the placement that the connection had.
    fn shift(&mut self, connection: usize, placement: Placement) -> Placement {
        self.lift(connection);
        self.score.bandwidth += self.task.added_by(connection, &placement.route);
        let origin = std::mem::replace(&mut self.placements[connection], placement);
        self.score.bandwidth -= self.task.added_by(connection, &origin.route);
        self.put_down(connection);
        origin
    }

    /// Frees its cells. A proof does that to a connection that could be anywhere.
    pub fn lift(&mut self, connection: usize) {
        for cell in self.cells(connection, &self.placements[connection]) {
            self.spare[cell] += self.shares[connection];
            self.tenants[cell].retain(|&tenant| tenant != connection);
        }
    }

    /// Undoes [`Self::lift`].
    pub fn put_down(&mut self, connection: usize) {
        for cell in self.cells(connection, &self.placements[connection]) {
            self.spare[cell] -= self.shares[connection];
            self.tenants[cell].push(connection);
        }
    }

    /// Books the cells that a step will need, with or without room, so that no other move takes
    /// them. Returns those cells.
    pub fn reserve(&mut self, step: &Step) -> Vec<usize> {
        let mut cells = self.cells(step.connection, &step.placement);
        cells.retain(|&cell| !self.reuses(step.connection, cell));
        for &cell in &cells {
            self.spare[cell] -= self.shares[step.connection];
        }
        cells
    }

    /// Undoes [`Self::reserve`].
    pub fn cancel(&mut self, step: &Step, reserved: &[usize]) {
        for &cell in reserved {
            self.spare[cell] += self.shares[step.connection];
        }
    }
}
