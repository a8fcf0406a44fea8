//! Which steps of a valid plan can run at the same time.
//!
//! A batch is safe if all its new placements fit before any of its old ones is released.

use std::collections::{BTreeMap, HashMap};

use super::{Budget, Cell, Claim, Loads, Transition, TrialLoads};
use crate::connections::{State, Step};
use crate::network::Amount;

/// The batch of each step, counted from 0: the fewest batches of consecutive steps.
pub fn number(state: &State, steps: &[Step], budget: &Budget) -> Vec<usize> {
    number_on(state, &mut Loads::of(state), steps, budget)
}

/// How many batches that makes. `loads` are those of `state`, and are the same afterwards.
pub fn count(state: &State, loads: &mut Loads, steps: &[Step], budget: &Budget) -> usize {
    match steps {
        [] | [_] => steps.len(),
        _ => number_on(state, loads, steps, budget)[steps.len() - 1] + 1,
    }
}

/// As [`number`], with `loads` as for [`count`]. A step joins the batch before it if it can. If
/// not, it fits once that batch has ended, as the plan is valid.
pub fn number_on(state: &State, loads: &mut Loads, steps: &[Step], budget: &Budget) -> Vec<usize> {
    let mut loads = TrialLoads::new(loads);
    // By the index of the connection.
    let mut last_steps = BTreeMap::new();
    let mut running = Vec::with_capacity(steps.len());
    let mut batches = Vec::with_capacity(steps.len());
    let mut batch = 0;
    for (index, step) in steps.iter().enumerate() {
        let connection = &state.connections[step.connection];
        let last_step = last_steps.insert(step.connection, index);
        let old = last_step.map_or(&connection.placement, |last| &steps[last].placement);
        let claim = |placement| Claim::new(&state.fabric, connection.bandwidth, placement);
        let transition = Transition::new(&claim(old), claim(&step.placement), budget);

        let is_still_moving = last_step.is_some_and(|last| batches[last] == batch);
        if is_still_moving || loads.first_too_full(&transition).is_some() {
            for ended in running.drain(..) {
                loads.end(&ended);
            }
            batch += 1;
        }
        loads.start(&transition);
        running.push(transition);
        batches.push(batch);
    }
    batches
}

/// The same moves, each as early as it can safely run, so that they need fewer batches.
pub fn compact(state: &State, steps: Vec<Step>, budget: &Budget) -> Vec<Step> {
    let loads = Loads::of(state);
    let mut timetable = Timetable::new(state, &loads, budget);
    let batches: Vec<usize> = steps.iter().map(|step| timetable.add(step)).collect();
    let mut numbered: Vec<(usize, Step)> = batches.into_iter().zip(steps).collect();
    numbered.sort_by_key(|&(batch, _)| batch);
    numbered.into_iter().map(|(_, step)| step).collect()
}

/// The last move of a connection.
struct Moved<'a> {
    claim: Claim<'a>,
    batch: usize,
}

/// Puts each step into the earliest batch from which on all the cells that it gains have room.
struct Timetable<'a> {
    state: &'a State,
    loads: &'a Loads,
    budget: &'a Budget,
    /// By the index of the connection.
    moved: HashMap<usize, Moved<'a>>,
    /// For each cell that a step touches, and by batch: the spare capacity while all the batch's
    /// placements are up. The last entry holds from then on.
    spare: HashMap<Cell, Vec<Amount>>,
}

impl<'a> Timetable<'a> {
    fn new(state: &'a State, loads: &'a Loads, budget: &'a Budget) -> Self {
        Self {
            state,
            loads,
            budget,
            moved: HashMap::new(),
            spare: HashMap::new(),
        }
    }

    /// Returns the step's batch.
    fn add(&mut self, step: &'a Step) -> usize {
        let connection = &self.state.connections[step.connection];
        let new = Claim::new(&self.state.fabric, connection.bandwidth, &step.placement);
        let mut batch = 0;
        let old = match self.moved.remove(&step.connection) {
            Some(moved) => {
                batch = moved.batch + 1;
                moved.claim
            }
            None => Claim::of(&self.state.fabric, connection),
        };

        let transition = Transition::new(&old, new, self.budget);
        let share = transition.share();
        for cell in transition.taken() {
            batch = batch.max(self.first_batch_with_room(cell, share));
        }
        for cell in transition.taken() {
            self.change_spare(cell, batch, Amount::ZERO - share);
        }
        for cell in transition.given_back() {
            self.change_spare(cell, batch + 1, share);
        }
        let claim = transition.into_new();
        self.moved.insert(step.connection, Moved { claim, batch });
        batch
    }

    /// A cell that no step has touched has room from the start, as the plan is valid.
    fn first_batch_with_room(&self, cell: Cell, needed: Amount) -> usize {
        let by_batch = self.spare.get(&cell).map_or(&[][..], Vec::as_slice);
        let last_without_room = by_batch.iter().rposition(|&spare| spare < needed);
        last_without_room.map_or(0, |batch| batch + 1)
    }

    fn change_spare(&mut self, cell: Cell, from_batch: usize, change: Amount) {
        let initial = || vec![self.state.fabric.channel_capacity(cell.link) - self.loads.on(cell)];
        let by_batch = self.spare.entry(cell).or_insert_with(initial);
        if by_batch.len() <= from_batch {
            by_batch.resize(from_batch + 1, by_batch[by_batch.len() - 1]);
        }
        for spare in &mut by_batch[from_batch..] {
            *spare += change;
        }
    }
}
