//! The optimizer `greedy`, which only moves lightpaths to free ones.

use super::room::{self, LastResort};
use super::vacant;
use crate::connections::State;
use crate::error::Result;
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting};
use crate::solver::Deadline;

pub struct MoveToVacant;

impl Optimizer for MoveToVacant {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        let steps = vacant::steps(state, budget, Deadline::NONE);
        let bound = shortest_path_bound(state, budget);
        Ok(bounded_plan(state, steps, bound))
    }

    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        Ok(room::plan(survey, budget, waiting, LastResort::GiveUp))
    }
}
