//! Every optimizer against brute force.

use std::collections::HashSet;
use std::slice;

use proptest::prelude::*;

use super::Objective;
use crate::connections::testing::{random_state, state};
use crate::connections::{State, Step};
use crate::network::testing::{all_routes, amount, seeded};
use crate::network::{Amount, Route};
use crate::optimizers::Method;
use crate::rerouting::relaxation::{self, RelaxationPrecision};
use crate::rerouting::{Budget, Loads, Plan, batches, checker};
use crate::solver::{Column, Deadline, Effort, LpSolver, Program, Status};

const LEAST_BANDWIDTH: Method = Method::Klopfenstein(Objective::TotalSpare);
const MOST_SPARE: Method = Method::Klopfenstein(Objective::SmallestSpare);
const EFFORT: Effort = Effort {
    level: 4,
    time_limit: None,
};

fn budget(max_reroutings: usize, max_moves_per_connection: usize) -> Budget {
    Budget {
        max_reroutings,
        max_moves_per_connection,
        ..Budget::default()
    }
}

/// Small enough for brute force.
fn small_state(seed: u64, duplex: bool, connections: usize) -> State {
    let mut state = random_state(seed, 5, 2, connections, duplex);
    state.connections[0].pinned = seed.is_multiple_of(3);
    state
}

fn larger_state(seed: u64, duplex: bool) -> State {
    random_state(seed, 8, 8, 40, duplex)
}

/// A plan that has passed the checker, and the bandwidth that it reaches.
struct CheckedPlan {
    plan: Plan,
    after: Amount,
}

fn checked(method: Method, state: &State, budget: &Budget) -> CheckedPlan {
    let optimizer = method.optimizer(&state.fabric.model, EFFORT);
    let plan = optimizer.plan(state, budget).unwrap();
    let after = checker::check(state, &plan.steps, budget).unwrap().after;
    let batches = batches::number(state, &plan.steps, budget);
    checker::check_batches(state, &plan.steps, &batches, budget).unwrap();
    CheckedPlan { plan, after }
}

/// Every route of every movable connection.
fn all_steps(state: &State) -> Vec<Step> {
    let mut steps = Vec::new();
    for (index, connection) in state.movable() {
        let routes = all_routes(state.network(), connection.ends);
        steps.extend(routes.into_iter().map(|route| Step::new(index, route)));
    }
    steps
}

/// All that decides how a plan can go on.
#[derive(PartialEq, Eq, Hash)]
struct Situation {
    routes: Vec<Route>,
    /// The connection of each step, in rising order.
    moved: Vec<usize>,
}

impl Situation {
    fn after(state: &State, plan: &[Step]) -> Self {
        let connections = state.after(plan).connections.into_iter();
        let routes = connections.map(|connection| connection.placement.route);
        let mut moved: Vec<usize> = plan.iter().map(|step| step.connection).collect();
        moved.sort_unstable();
        Self {
            routes: routes.collect(),
            moved,
        }
    }
}

/// Every state that some valid plan reaches, by breadth-first search with the checker.
fn reachable(state: &State, budget: &Budget) -> Vec<State> {
    let steps = all_steps(state);
    let mut plans = vec![Vec::new()];
    let mut seen = HashSet::new();
    let mut next = 0;
    while next < plans.len() && plans[next].len() < budget.max_reroutings {
        for step in &steps {
            let plan = [&plans[next][..], slice::from_ref(step)].concat();
            if checker::check(state, &plan, budget).is_err() {
                continue;
            }
            let is_new = seen.insert(Situation::after(state, &plan));
            if is_new {
                plans.push(plan);
            }
        }
        next += 1;
    }
    plans.iter().map(|plan| state.after(plan)).collect()
}

fn optimum(state: &State, budget: &Budget) -> Amount {
    let states = reachable(state, budget);
    states.iter().map(State::bandwidth).min().unwrap()
}

fn link_loads(state: &State) -> Vec<Amount> {
    Loads::of(state).iter().map(|(_, load)| load).collect()
}

/// The relaxation over all simple paths, on directed links, without column generation.
fn full_relaxation(state: &State, budget: &Budget) -> f64 {
    let mut model = Program::default();
    let loads = link_loads(state);
    // The row of a link has the link's number.
    for (&capacity, &load) in state.fabric.capacities.iter().zip(&loads) {
        model.add_limit((capacity - load).to_f64());
    }
    let budget_row = model.add_limit(budget.max_reroutings as f64);
    let mut connection_rows = Vec::new();
    for _ in &state.connections {
        connection_rows.push(model.add_limit(1.0));
    }
    for step in all_steps(state) {
        let after = state.after(slice::from_ref(&step));
        let mut entries = Vec::new();
        for (row, (new, &old)) in link_loads(&after).into_iter().zip(&loads).enumerate() {
            if new != old {
                entries.push((row, (new - old).to_f64()));
            }
        }
        entries.push((budget_row, 1.0));
        entries.push((connection_rows[step.connection], 1.0));
        let cost = (after.bandwidth() - state.bandwidth()).to_f64();
        model.add_column(Column::continuous(cost, 1.0, entries));
    }
    let solution = LpSolver::default().solve(&model, Deadline::NONE).unwrap();
    state.bandwidth().to_f64() + solution.objective
}

fn assert_auto_is_optimal(state: &State, budget: &Budget) {
    let CheckedPlan { plan, after } = checked(Method::Auto, state, budget);
    assert_eq!(after, optimum(state, budget));
    assert!(plan.lower_bound <= after);
}

fn assert_auto_matches_greedy_and_needs_every_move(state: &State, budget: &Budget) {
    let CheckedPlan { plan, after } = checked(Method::Auto, state, budget);
    assert!(after <= checked(Method::Greedy, state, budget).after);
    for dropped in 0..plan.steps.len() {
        let mut fewer = plan.steps.clone();
        fewer.remove(dropped);
        if let Ok(effect) = checker::check(state, &fewer, budget) {
            assert!(effect.after > after);
        }
    }
}

fn assert_batches_are_safe_and_longest(state: &State) {
    let budget = Budget::default();
    let steps = checked(Method::Greedy, state, &budget).plan.steps;
    let numbers = batches::number(state, &steps, &budget);
    let firsts_of_batches = (1..steps.len()).filter(|&index| numbers[index] > numbers[index - 1]);
    for first in firsts_of_batches {
        let joined = [&numbers[..first], &[numbers[first - 1]]].concat();
        assert!(checker::check_batches(state, &steps[..=first], &joined, &budget).is_err());
    }

    let compact = batches::compact(state, steps.clone(), &budget);
    assert!(checker::check(state, &compact, &budget).is_ok());
    let mut loads = Loads::of(state);
    let mut batch_count = |steps: &[Step]| batches::count(state, &mut loads, steps, &budget);
    assert!(batch_count(&compact) <= batch_count(&steps));
    assert_eq!(loads, Loads::of(state));
}

fn assert_relaxations_are_exact(state: &State, budget: &Budget) {
    let expected = full_relaxation(state, budget);
    let precision = RelaxationPrecision::at_effort(1);
    let time_free = relaxation::solve(state, budget, &[], precision, Deadline::NONE);
    let CheckedPlan { plan, after } = checked(Method::DefragRc, state, budget);
    for found in [time_free.bound.to_f64(), plan.details.lp_value.unwrap()] {
        let error = (found / expected - 1.0).abs();
        assert!(error < 1e-5, "{found} for {expected}");
    }

    let best = optimum(state, budget);
    assert!(plan.lower_bound <= best);
    assert!(after <= checked(Method::Greedy, state, budget).after);
    assert!(plan.status == Status::Feasible || after == best);
    let epsilon = after.to_f64() / expected - 1.0;
    assert!((plan.details.epsilon.unwrap() - epsilon).abs() < 1e-4);
}

fn assert_klopfenstein_proves_least_bandwidth(state: &State, budget: &Budget) {
    let CheckedPlan { plan, after } = checked(LEAST_BANDWIDTH, state, budget);
    assert_eq!(after, optimum(state, budget));
    assert_eq!(plan.lower_bound, after);
    assert_eq!(plan.status, Status::Optimal);
}

fn assert_klopfenstein_proves_most_spare(state: &State, budget: &Budget) {
    let capacity = amount(10.0);
    let least_spare = |state: &State| capacity - link_loads(state).into_iter().max().unwrap();
    let states = reachable(state, budget);
    let best = states.iter().map(least_spare).max().unwrap();
    let CheckedPlan { plan, after } = checked(MOST_SPARE, state, budget);
    assert_eq!(least_spare(&state.after(&plan.steps)), best);
    assert_eq!(plan.status, Status::Optimal);
    assert_eq!(plan.details.min_spare, Some(best.to_f64()));
    assert!(plan.lower_bound <= after);
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    fn auto_reaches_the_optimum_and_its_bound_never_exceeds_it(
        seed: u64,
        duplex: bool,
        steps in 0..5usize,
        moves in 1..3usize,
    ) {
        assert_auto_is_optimal(&small_state(seed, duplex, 8), &budget(steps, moves));
    }

    #[test]
    fn auto_is_never_worse_than_greedy_and_needs_every_move(
        seed: u64,
        duplex: bool,
        steps in 1..30usize,
        moves in 1..4usize,
    ) {
        let state = larger_state(seed, duplex);
        assert_auto_matches_greedy_and_needs_every_move(&state, &budget(steps, moves));
    }

    #[test]
    fn batches_are_safe_and_cannot_be_longer(seed: u64, duplex: bool) {
        assert_batches_are_safe_and_longest(&larger_state(seed, duplex));
    }
}

proptest! {
    #![proptest_config(seeded(25))]
    #[test]
    fn both_relaxations_have_the_value_of_the_full_linear_program(
        seed: u64,
        duplex: bool,
        steps in 1..5usize,
    ) {
        assert_relaxations_are_exact(&small_state(seed, duplex, 8), &budget(steps, 1));
    }

    #[test]
    fn klopfenstein_matches_brute_force_on_both_objectives(
        seed: u64,
        duplex: bool,
        steps in 1..4usize,
        moves_once: bool,
    ) {
        let state = small_state(seed, duplex, 4);
        let budget = budget(steps, if moves_once { 1 } else { usize::MAX });
        assert_klopfenstein_proves_least_bandwidth(&state, &budget);
        assert_klopfenstein_proves_most_spare(&state, &budget);
    }
}

#[test]
fn bandwidth_may_have_to_rise_before_it_falls() {
    // The large connection detours through node 2, since the small one is on the direct link.
    let links = [(0, 1), (0, 2), (2, 1), (0, 3), (3, 1)];
    let state = state(&links, 10.0, false, &[(9.0, &[1, 2]), (2.0, &[0])]);
    let greedy = checked(Method::Greedy, &state, &Budget::default());
    assert_eq!(greedy.after, amount(20.0));
    for method in [LEAST_BANDWIDTH, Method::Auto] {
        let CheckedPlan { plan, after } = checked(method, &state, &budget(2, 1));
        let after_first = state.bandwidth_after(&plan.steps[..1]);
        assert_eq!(after_first, amount(22.0), "{method:?}");
        assert_eq!(after, amount(13.0), "{method:?}");
    }
}

#[test]
fn a_second_move_breaks_a_deadlock() {
    // Each connection holds the link that the other wants. Nodes 4 to 6 offer a long way round, on
    // which one can wait.
    let wanted = [(0, 1), (2, 3)];
    let crossing = [(0, 2), (3, 1), (2, 0), (1, 3)];
    let way_round = [(0, 4), (4, 5), (5, 6), (6, 1)];
    let links = [&wanted[..], &crossing, &way_round].concat();
    let connections: [(f64, &[usize]); 2] = [(10.0, &[2, 1, 3]), (10.0, &[4, 0, 5])];
    let state = state(&links, 10.0, false, &connections);
    assert_eq!(optimum(&state, &budget(3, 1)), amount(50.0));
    for method in [LEAST_BANDWIDTH, Method::Auto] {
        let once = checked(method, &state, &budget(3, 1));
        assert_eq!(once.after, amount(50.0), "{method:?}");
        let twice = checked(method, &state, &budget(3, 2));
        assert_eq!(twice.after, amount(20.0), "{method:?}");
        assert_eq!(twice.plan.steps.len(), 3, "{method:?}");
    }
}

#[test]
fn a_state_with_nothing_to_move_gets_an_empty_optimal_plan() {
    let mut pinned = state(&[(0, 1), (0, 2), (2, 1)], 10.0, false, &[(9.0, &[1, 2])]);
    pinned.connections[0].pinned = true;
    let empty = state(&[(0, 1)], 10.0, false, &[]);
    let methods = [
        Method::Greedy,
        Method::Auto,
        Method::DefragRc,
        LEAST_BANDWIDTH,
    ];
    for state in [pinned, empty] {
        for method in methods {
            let CheckedPlan { plan, after } = checked(method, &state, &Budget::default());
            assert!(plan.steps.is_empty(), "{method:?}");
            assert_eq!(plan.lower_bound, after, "{method:?}");
            assert_eq!(plan.status, Status::Optimal, "{method:?}");
        }
    }
}
