//! DEFRAG_RC of Duong et al. (2018), solved by their column generation. Equation numbers are
//! theirs.
//!
//! The model has a *time stamp* for each move that the budget allows, and a column for each
//! rerouting at each time stamp. As in their Figure 1, the linear relaxation of the `master` and
//! the `pricing` problems take turns until no rerouting would help (`generation`). The last master
//! is then solved in integers. It starts with greedy's moves, which only a better plan replaces.

mod generation;
mod master;
mod paths;
mod pricing;

use super::limits::{self, INTEGER_SOLVE_STOPPED};
use super::sequence::without_useless_moves;
use super::trial_state::TrialState;
use super::{greedy, room};
use crate::connections::{State, Step};
use crate::error::Result;
use crate::network::Amount;
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::relaxation::{self, RelaxationPrecision};
use crate::rerouting::{Budget, Details, Optimizer, Plan, Survey, Waiting};
use crate::solver::{self, Deadline, Effort};
use master::Master;

const MAX_LOAD_VARIABLES: usize = if solver::HAS_HIGHS { 300_000 } else { 40_000 };
/// The shares of the remaining time for column generation, and for another bound if that stops
/// early. The integer solve gets what they leave.
const TIME_FOR_GENERATION: f64 = 0.7;
const TIME_FOR_OTHER_BOUND: f64 = 0.5;

const GENERATION_STOPPED: &str = "column generation stopped early, so the bound is that of `auto`";

pub struct DefragRc {
    pub effort: Effort,
}

impl Optimizer for DefragRc {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        let deadline = Deadline::after(self.effort.time_limit);
        let horizon = budget.max_reroutings.min(state.movable().count());
        check_size(state, horizon)?;
        let mut steps = greedy::steps_until(state, budget, deadline.with_grace());
        if horizon == 0 {
            let lower_bound = shortest_path_bound(state, budget);
            return Ok(bounded_plan(state, steps, lower_bound));
        }

        let mut master = Master::new(state, horizon, &steps);
        let time = deadline.share(TIME_FOR_GENERATION);
        let generation = generation::run(state, &mut master, self.effort.level, time);
        let mut stopped = None;
        let lower_bound = match generation.lp_value {
            Some(lp_value) => lp_value,
            None => {
                stopped = Some(GENERATION_STOPPED);
                let precision = RelaxationPrecision::at_effort(self.effort.level);
                let time = deadline.share(TIME_FOR_OTHER_BOUND);
                relaxation::solve(state, budget, &steps, precision, time).bound
            }
        };
        let is_solved = self.improve_in_integers(state, &master, &mut steps, deadline);
        if !is_solved {
            stopped = stopped.or(Some(INTEGER_SOLVE_STOPPED));
        }

        let after = state.bandwidth_after(&steps).to_f64();
        let lp_value = generation.lp_value.map(Amount::to_f64);
        let mut plan = bounded_plan(state, steps, lower_bound);
        plan.details = Details {
            columns: Some(master.rerouting_count()),
            iterations: Some(generation.iterations),
            lp_value,
            // (25)
            epsilon: lp_value.map(|lp_value| ((after - lp_value) / lp_value).max(0.0)),
            stopped,
            ..Details::default()
        };
        Ok(plan)
    }

    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        let state = survey.state();
        let plan = self.plan(state, budget)?;
        Ok(room::from_plan(state, budget, plan, waiting))
    }
}

impl DefragRc {
    /// Solves `master` in integers, and replaces `steps`, the plan that it was made with, if the
    /// solution is better. Says whether the solution is the master's optimum.
    fn improve_in_integers(
        &self,
        state: &State,
        master: &Master<'_>,
        steps: &mut Vec<Step>,
        deadline: Deadline,
    ) -> bool {
        let model = master.model();
        let start = master.values_of_first(steps.len());
        let node_limit = limits::node_limit(self.effort, model);
        let Some(solution) = solver::solve_integer(model, Some(&start), node_limit, deadline)
        else {
            return false;
        };
        let found = master.steps_of(&solution.values);
        // Within its tolerance, a solver may overload a link.
        if TrialState::through(state, &found).is_none() {
            return false;
        }
        if state.bandwidth_after(&found) < state.bandwidth_after(steps) {
            *steps = without_useless_moves(state, found, |trial| trial.bandwidth());
        }
        solution.is_optimal
    }
}

fn check_size(state: &State, horizon: usize) -> Result<()> {
    let pools = state.fabric.pools().count();
    let variables = horizon * pools;
    if variables > MAX_LOAD_VARIABLES {
        let size = format!("{pools} links and {horizon} steps make {variables} load variables");
        return Err(limits::too_large("defrag-rc", &size, MAX_LOAD_VARIABLES));
    }
    Ok(())
}
