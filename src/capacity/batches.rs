//! Which steps of a valid plan can run at the same time.
//!
//! A batch is safe if all its new routes fit before any of its old routes is released.

use super::State;
use crate::network::{Amount, LinkId};
use crate::plan::Step;

/// The batch of each step, counted from 0: the fewest batches of consecutive steps.
pub fn number(state: &State, steps: &[Step]) -> Vec<usize> {
    earliest_batches(state, steps, true)
}

pub fn count(state: &State, steps: &[Step]) -> usize {
    if steps.is_empty() { 0 } else { number(state, steps)[steps.len() - 1] + 1 }
}

/// The same moves, each as early as it can safely run, so that they need fewer batches.
pub fn compact(state: &State, steps: Vec<Step>) -> Vec<Step> {
    let mut numbered: Vec<(usize, Step)> = earliest_batches(state, &steps, false).into_iter().zip(steps).collect();
    numbered.sort_by_key(|&(batch, _)| batch);
    numbered.into_iter().map(|(_, step)| step).collect()
}

fn earliest_batches(state: &State, steps: &[Step], keep_order: bool) -> Vec<usize> {
    let (fabric, spare) = (&state.fabric, state.spare());
    // Per pool and batch: the spare capacity while all the batch's routes are up. The last entry holds from then on.
    let mut headroom: Vec<Vec<Amount>> = (0..fabric.capacities.len()).map(|link| vec![spare.on(link)]).collect();
    let mut routes: Vec<&[LinkId]> = state.connections.iter().map(|connection| &connection.route[..]).collect();
    let mut free_from = vec![0; routes.len()];
    let mut batches: Vec<usize> = Vec::new();
    for step in steps {
        let (old, size) = (routes[step.connection], state.connections[step.connection].bandwidth);
        let fits_from =
            |pool: LinkId| headroom[pool].iter().rposition(|&room| room < size).map_or(0, |batch| batch + 1);
        let previous = batches.last().copied().filter(|_| keep_order).unwrap_or(0);
        let batch = fabric
            .pools_beyond(&step.route, old)
            .map(fits_from)
            .fold(previous.max(free_from[step.connection]), usize::max);

        let mut change_from = |pool: LinkId, first: usize, change: Amount| {
            let rooms = &mut headroom[pool];
            rooms.resize(rooms.len().max(first + 1), rooms[rooms.len() - 1]);
            rooms[first..].iter_mut().for_each(|room| *room += change);
        };
        fabric.pools_beyond(&step.route, old).for_each(|pool| change_from(pool, batch, Amount::ZERO - size));
        fabric.pools_beyond(old, &step.route).for_each(|pool| change_from(pool, batch + 1, size));
        (routes[step.connection], free_from[step.connection]) = (&step.route, batch + 1);
        batches.push(batch);
    }
    batches
}
