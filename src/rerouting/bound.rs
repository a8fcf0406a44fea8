//! What a lower bound proves about a plan.

use super::{Budget, Plan, Survey};
use crate::connections::{Connection, State, Step};
use crate::network::Amount;
use crate::solver::Status;

/// By this much, in proportion and outright, a solver may put a bound above the optimum.
const SOLVER_ERROR: f64 = 1e-6;
/// The relative accuracy of the solvers: a plan this close to a bound meets it.
const TOLERANCE: f64 = 1e-8;
/// A gap of up to this share of the smallest possible saving is taken to be below it.
const NEARLY_ALL: f64 = 0.99;

/// The bandwidth if the connections with the most to gain all got shortest paths, capacities aside.
pub fn shortest_path_bound(state: &State, budget: &Budget) -> Amount {
    let savings = state
        .connections
        .iter()
        .map(|connection| budget.potential_saving(state, connection));
    state.bandwidth() - most_within_budget(savings, budget)
}

/// The sum of the largest savings for which the budget has moves.
fn most_within_budget(savings: impl Iterator<Item = Amount>, budget: &Budget) -> Amount {
    let mut savings: Vec<Amount> = savings.filter(|&saving| saving > Amount::ZERO).collect();
    if budget.max_reroutings < savings.len() {
        savings.select_nth_unstable_by(budget.max_reroutings, |a, b| b.cmp(a));
        savings.truncate(budget.max_reroutings);
    }
    savings.into_iter().sum()
}

/// The bandwidth at or below which a plan is proved optimal by `lower_bound`.
///
/// Savings are multiples of the bandwidths' common divisor, so a smaller gap cannot be closed.
pub fn proved_optimal_below(state: &State, lower_bound: Amount) -> Amount {
    let divisor = units_of_saving(state).fold(Amount::ZERO, Amount::common_divisor);
    with_unclosable_gap(lower_bound, divisor)
}

/// For each connection that may move: what its savings are multiples of.
fn units_of_saving(state: &State) -> impl Iterator<Item = Amount> {
    let unit_of = |(_, connection): (usize, &Connection)| match state.fabric.model.grid() {
        Some(_) => Amount::ONE,
        None => connection.bandwidth,
    };
    state.movable().map(unit_of)
}

fn with_unclosable_gap(lower_bound: Amount, divisor: Amount) -> Amount {
    let noise = TOLERANCE * lower_bound.to_f64();
    let unclosable_gap = NEARLY_ALL * divisor.to_f64() - SOLVER_ERROR - noise;
    lower_bound + Amount::rounded(noise.max(unclosable_gap))
}

/// The common divisor lies between nothing and any one unit, so it seldom needs to be computed.
fn is_proved_optimal(state: &State, after: Amount, lower_bound: Amount) -> bool {
    let is_proved_by = |divisor| after <= with_unclosable_gap(lower_bound, divisor);
    if is_proved_by(Amount::ZERO) {
        return true;
    }
    let may_be_proved = units_of_saving(state).next().is_some_and(is_proved_by);
    may_be_proved && after <= proved_optimal_below(state, lower_bound)
}

/// The plan of these steps, which is optimal if it meets the bound.
pub fn bounded_plan(state: &State, steps: Vec<Step>, lower_bound: Amount) -> Plan {
    let after = state.bandwidth_after(&steps);
    plan_ending_at(state, steps, after, lower_bound)
}

/// `after` is the bandwidth after the steps.
fn plan_ending_at(state: &State, steps: Vec<Step>, after: Amount, mut lower_bound: Amount) -> Plan {
    if state.fabric.model.is_optical() {
        // Channels are counted in whole numbers.
        let certain = lower_bound.to_f64() * (1.0 - TOLERANCE) - SOLVER_ERROR;
        lower_bound = Amount::rounded(certain.ceil());
    }
    // A bound above the value of a plan is a fault of ours, which must not pass for a proof.
    let most = after.to_f64() * (1.0 + SOLVER_ERROR) + SOLVER_ERROR;
    assert!(
        lower_bound.to_f64() <= most,
        "the bound {lower_bound} exceeds {after}"
    );
    if is_proved_optimal(state, after, lower_bound) {
        Plan::new(steps, after, Status::Optimal)
    } else {
        Plan::new(steps, lower_bound, Status::Feasible)
    }
}

impl Survey {
    /// As [`shortest_path_bound`].
    pub fn shortest_path_bound(&self, budget: &Budget) -> Amount {
        let saving = if budget.technique.keeps_route() {
            Amount::ZERO
        } else if budget.max_reroutings >= self.state().connections.len() {
            self.potential_saving()
        } else {
            most_within_budget(self.tenants().map(|tenant| tenant.potential_saving), budget)
        };
        let bound = self.bandwidth() - saving;
        debug_assert_eq!(bound, shortest_path_bound(self.state(), budget));
        bound
    }

    /// As [`bounded_plan`], for steps that move a connection once at most.
    pub fn bounded_plan(&self, steps: Vec<Step>, lower_bound: Amount) -> Plan {
        let after = self.bandwidth_after(&steps);
        plan_ending_at(self.state(), steps, after, lower_bound)
    }
}
