//! WDF_NCG of Jaumard et al. (2019). Algorithm and equation numbers are theirs.
//!
//! It starts from a provisioning of least bandwidth, RWA^OPT ([`optimum`]). That usually cannot be
//! reached without disruption, as some lightpaths wait for each other in a circle. [`circuits`]
//! breaks those that it can at no cost. Each of the [`rounds`] forbids the remaining deadlocks by
//! cuts, and provisions again by solving the model WDF_MBB: [`master`], [`pricing`] and [`repair`].
//!
//! Two steps are ours. [`salvage`] turns a provisioning that still has deadlocks into a plan, and
//! [`budget`] cuts a plan down to a limit on the moves.

mod budget;
mod circuits;
mod detour;
mod master;
mod matching;
mod optimum;
mod parameters;
mod pricing;
mod problem;
mod repair;
mod rounds;
mod safe_cells;
mod salvage;
mod target;

use super::room;
use crate::connections::State;
use crate::error::Result;
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::relaxation::{self, RelaxationPrecision};
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting};
use crate::solver::{Deadline, Effort};
use crate::wavelength::dependency::Owners;
use optimum::OptimumSearch;
use parameters::PARAMETERS;
use rounds::Migrated;
use target::MigrationTarget;

const OPTIMUM_WAS_HURRIED: &str = "the time limit shortened the search for the optimal RWA";

pub struct WdfNcg {
    pub effort: Effort,
}

impl Optimizer for WdfNcg {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        let movable_count = state.movable().count();
        if movable_count == 0 {
            return Ok(bounded_plan(state, Vec::new(), state.bandwidth()));
        }
        let deadline = Deadline::after(self.effort.time_limit);
        let precision = RelaxationPrecision::at_effort(self.effort.level);
        let for_bound = deadline.share(PARAMETERS.time_for_bound);
        let relaxation = relaxation::solve(state, &Budget::default(), &[], precision, for_bound);

        let search = OptimumSearch {
            state,
            relaxation: &relaxation,
            effort: self.effort,
        };
        let for_optimum = deadline.share(PARAMETERS.time_for_optimum);
        let optimum = search.independent(for_optimum);
        let was_hurried = for_optimum.has_passed();

        let owners = Owners::of(state, budget.self_overlap);
        let target = MigrationTarget::new(&owners, optimum);
        let Migrated {
            mut steps,
            mut details,
        } = rounds::migrate(target, &search, deadline);
        if was_hurried && details.stopped.is_none() {
            details.stopped = Some(OPTIMUM_WAS_HURRIED);
        }

        let mut bound = relaxation.bound.max(shortest_path_bound(state, budget));
        if budget.max_reroutings < movable_count {
            steps = budget::best_moves_within(state, &steps, budget);
            let within_budget = relaxation::solve(state, budget, &steps, precision, deadline);
            bound = bound.max(within_budget.bound);
        }
        if let Some(migration) = &mut details.migration {
            migration.km_after = rounds::total_km(state, state.placements_after(&steps));
        }
        Ok(Plan {
            details,
            ..bounded_plan(state, steps, bound)
        })
    }

    /// Makes the usual plan, and cuts it off where the request first fits.
    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        let state = survey.state();
        let all_steps = self.plan(state, budget)?.steps;
        let steps = room::shortest_prefix(state, all_steps, waiting).unwrap_or_default();
        let bound = shortest_path_bound(state, budget);
        Ok(bounded_plan(state, steps, bound))
    }
}
