//! Proves that particular connections can never move.
//!
//! At first all connections count as fixed. One that has a placement beside the fixed ones is
//! lifted out of the network, as it might get out of everyone's way. When no more can be lifted, no
//! plan moves any of the rest: the first of them to move would need such a placement.

use super::finder::Finder;
use super::task::Task;
use super::trial::Trial;
use super::work::Work;
use crate::connections::Step;
use crate::rerouting::Obstacle;

/// By connection: what keeps it in place in every plan, where that is proved. `steps` are those of
/// any valid plan. If the work runs out, only the obstacles of the empty network are given.
pub fn obstacles(task: &Task<'_>, steps: &[Step], work: &Work) -> Vec<Option<Obstacle>> {
    let mut trial = Trial::new(task);
    let mut finder = Finder::default();
    let connections = task.state.connections.iter();
    let mut obstacles: Vec<Option<Obstacle>> = connections
        .map(|connection| connection.pinned.then_some(Obstacle::Pinned))
        .collect();
    let mut is_lifted = vec![false; obstacles.len()];
    for step in steps {
        if !is_lifted[step.connection] {
            is_lifted[step.connection] = true;
            trial.lift(step.connection);
        }
    }
    for &occupant in &task.occupants {
        if !is_lifted[occupant] && obstacles[occupant].is_none() {
            obstacles[occupant] = obstacle_when_alone(&trial, &mut finder, occupant);
        }
    }

    let mut fixed: Vec<usize> = (0..obstacles.len()).collect();
    fixed.retain(|&index| !is_lifted[index] && obstacles[index].is_none());
    while fixed.iter().any(|&index| task.is_occupant[index]) {
        let mut still_fixed = Vec::new();
        for &index in &fixed {
            if work.is_spent() {
                return obstacles;
            }
            if finder.free(&trial, index, work).is_some() {
                trial.lift(index);
            } else {
                still_fixed.push(index);
            }
        }
        if still_fixed.len() == fixed.len() {
            for index in still_fixed {
                obstacles[index] = Some(Obstacle::NoRoom);
            }
            break;
        }
        fixed = still_fixed;
    }
    obstacles
}

/// Why the occupant could not leave even if all links had room.
fn obstacle_when_alone(trial: &Trial<'_>, finder: &mut Finder, index: usize) -> Option<Obstacle> {
    let ends = trial.task.state.connections[index].ends;
    if trial.task.hops_to(ends.target)[ends.source].is_infinite() {
        return Some(Obstacle::NoRoute);
    }
    let placement = finder.cheapest(trial, index, &Work::unlimited(), |_| Some(0));
    placement.is_none().then_some(Obstacle::OutOfReach)
}
