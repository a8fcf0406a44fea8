//! Optimizers that lower the bandwidth of a state by make-before-break moves.

mod greedy;
mod room;

pub use greedy::Greedy;

use super::State;
use crate::network::Amount;
use crate::plan::{Budget, Plan, Status, Step};

/// The bandwidth if the connections with the most to gain all got shortest paths, capacities aside.
fn shortest_path_bound(state: &State, budget: &Budget) -> Amount {
    let mut savings: Vec<Amount> = state.connections.iter().map(|c| state.potential_saving(c)).collect();
    savings.sort_unstable_by(|a, b| b.cmp(a));
    state.bandwidth() - savings.into_iter().take(budget.max_reroutings).sum()
}

/// A plan that is optimal exactly if it meets its bound.
fn bounded_plan(state: &State, steps: Vec<Step>, lower_bound: Amount) -> Plan {
    let status = if state.bandwidth_after(&steps) == lower_bound { Status::Optimal } else { Status::Feasible };
    Plan::new(steps, lower_bound, status)
}
