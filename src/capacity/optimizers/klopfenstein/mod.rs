//! Klopfenstein's compact model, as Duong et al. (2018) state it in (4)-(9). Equation numbers are
//! theirs.
//!
//! One integer program holds the route of every connection after every step. It is exact, but its
//! size is connections × links × steps, so it suits only small states.

mod compact;
mod horizon;
mod objective;
mod solve;

use super::limits::INTEGER_SOLVE_STOPPED;
use super::sequence::without_useless_moves;
use super::trial_state::TrialState;
use super::{greedy, room};
use crate::connections::State;
use crate::error::Result;
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::relaxation::{self, RelaxationPrecision};
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting};
use crate::solver::{Deadline, Effort, Status};
use horizon::StepHorizon;
use solve::CompactSolver;

pub use objective::Objective;

pub struct Klopfenstein {
    pub effort: Effort,
    pub objective: Objective,
}

impl Optimizer for Klopfenstein {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        let deadline = Deadline::after(self.effort.time_limit);
        let horizon = StepHorizon::of(state, budget)?;
        let greedy_steps = greedy::steps_until(state, budget, deadline.with_grace());
        let mut steps = match self.objective {
            Objective::TotalSpare => greedy_steps.clone(),
            Objective::SmallestSpare => Vec::new(),
        };
        let solver = CompactSolver {
            state,
            max_moves_per_connection: budget.max_moves_per_connection,
            objective: self.objective,
            effort: self.effort,
            deadline,
        };
        let proof = solver.improve(&mut steps, horizon.steps);
        let steps = without_useless_moves(state, steps, |trial| self.objective.cost(trial));

        let relaxed_bound = || {
            if horizon.steps == 0 {
                return shortest_path_bound(state, budget);
            }
            let precision = RelaxationPrecision::at_effort(self.effort.level);
            relaxation::solve(state, budget, &greedy_steps, precision, deadline).bound
        };
        let is_optimal = proof.is_optimal && horizon.covers_budget;
        let after = state.bandwidth_after(&steps);
        let lower_bound = match self.objective {
            Objective::TotalSpare if is_optimal => after,
            Objective::TotalSpare if horizon.covers_budget => {
                relaxed_bound().max(proof.bound.min(after))
            }
            _ => relaxed_bound(),
        };
        let mut plan = bounded_plan(state, steps, lower_bound);
        if self.objective == Objective::SmallestSpare {
            report_smallest_spare(state, &mut plan);
            // The status refers to that objective, and not to the bandwidth.
            plan.status = if is_optimal {
                Status::Optimal
            } else {
                Status::Feasible
            };
        }
        if plan.status != Status::Optimal {
            plan.details.stopped = Some(if proof.is_optimal {
                "only one step per connection was modelled"
            } else {
                INTEGER_SOLVE_STOPPED
            });
        }
        Ok(plan)
    }

    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        let state = survey.state();
        let plan = self.plan(state, budget)?;
        Ok(room::from_plan(state, budget, plan, waiting))
    }
}

fn report_smallest_spare(state: &State, plan: &mut Plan) {
    let after = TrialState::through(state, &plan.steps);
    plan.details.min_spare = after.map(|trial| trial.smallest_spare().to_f64());
}
