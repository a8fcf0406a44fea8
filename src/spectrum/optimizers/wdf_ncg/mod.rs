//! WDF_NCG of Jaumard et al. (2019): Algorithm 3. Algorithm and equation numbers are theirs.

mod circuits;
mod detour;
mod master;
mod pricing;
mod problem;
mod repair;

use std::collections::BTreeSet;

use super::{auto, room};
use crate::error::Result;
use crate::plan::{Budget, Details, Effort, Migration, Optimizer, Plan, Step, Waiting};
use crate::routed::State;
use crate::routed::bound::{bounded_plan, proved_optimal_below, shortest_path_bound};
use crate::routed::relaxation::{self, Precision, Relaxation};
use crate::solver::Deadline;
use crate::spectrum::Lightpath;
use crate::spectrum::dependency::{Dependencies, Owners};
use crate::spectrum::packing::{Chains, Order, Packing, Routes};
use master::Master;
use problem::Problem;

pub struct WdfNcg {
    pub effort: Effort,
}

impl Optimizer<State> for WdfNcg {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        if state.movable().next().is_none() {
            return Ok(bounded_plan(state, Vec::new(), state.bandwidth()));
        }
        let (deadline, precision) = (Deadline::after(self.effort.time_limit), Precision::at_effort(self.effort.level));
        let relaxation = relaxation::solve(state, &Budget::default(), &[], precision, deadline.share(0.1));
        let for_optimum = deadline.share(0.3);
        let mut target = self.minimum_bandwidth(state, &relaxation, for_optimum);
        let mut stopped =
            (for_optimum.used() > 0.8).then_some("the time limit shortened the search for the optimal RWA");
        let owners = Owners::of(state, budget.self_overlap);
        let first_graph = owners.dependencies(&target);
        let sizes = |deadlocks: &[Vec<usize>]| deadlocks.iter().map(Vec::len).collect();
        let km = |routes: &mut dyn Iterator<Item = &Vec<usize>>| {
            state.network().has_lengths().then(|| routes.flatten().map(|&link| state.network().length(link)).sum())
        };
        let mut migration = Migration {
            components_before: sizes(&first_graph.deadlocks()),
            bandwidth_optimal: target.iter().map(|(route, _)| route.len()).sum(),
            km_before: km(&mut state.connections.iter().map(|connection| &connection.route)),
            km_optimal: km(&mut target.iter().map(|(route, _)| route)),
            dot: first_graph.to_dot(state),
            ..Migration::default()
        };
        let mut deadlocks = circuits::break_circuits(state, &owners, &mut target, deadline);
        migration.components_after = sizes(&deadlocks);

        let (mut problem, mut master) = (Problem::new(state), Master::default());
        let mut steps = seamless_part(state, &owners, &target);
        while !deadlocks.is_empty() && (migration.rounds as u64) < 10 + self.effort.level && !deadline.has_passed() {
            migration.rounds += 1;
            for deadlock in &deadlocks {
                problem.add_cut(deadlock.iter().map(|&connection| target[connection].clone()).collect());
            }
            let found = master.solve(&problem, &target, &state.after(&steps), self.effort, deadline.share(0.3));
            let Some(provisioning) = found else {
                let cause = "the last round found nothing better before its column generation was cut short";
                stopped = stopped.or((!master.has_converged).then_some(cause));
                deadlocks.clear();
                break;
            };
            target = problem.assign(&owners, provisioning);
            deadlocks = circuits::break_circuits(state, &owners, &mut target, deadline);
            let new = seamless_part(state, &owners, &target);
            if state.bandwidth_after(&new) < state.bandwidth_after(&steps) {
                steps = new;
            }
        }
        migration.cuts = problem.cuts.len();
        let mut bound = relaxation.bound.max(shortest_path_bound(state, budget));
        if budget.max_reroutings < state.movable().count() {
            steps = richest_first(state, &steps, budget);
            steps.truncate(best_prefix(state, &steps[..steps.len().min(budget.max_reroutings)]));
            bound = bound.max(relaxation::solve(state, budget, &steps, precision, deadline).bound);
        }
        migration.km_after = km(&mut state.after(&steps).connections.iter().map(|connection| &connection.route));
        let details = Details {
            columns: Some(master.column_count()),
            iterations: Some(master.iterations),
            stopped: stopped.or((!deadlocks.is_empty()).then_some("deadlocks remained after the last round")),
            migration: Some(migration),
            ..Details::default()
        };
        Ok(Plan { details, ..bounded_plan(state, steps, bound) })
    }

    fn make_room(&self, state: &State, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        let steps = room::shortest_prefix(state, self.plan(state, budget)?.steps, waiting).unwrap_or_default();
        Ok(bounded_plan(state, steps, shortest_path_bound(state, budget)))
    }
}

impl WdfNcg {
    /// RWA^OPT, which the algorithm takes as its input, found with no regard for the order of the moves.
    fn minimum_bandwidth(&self, state: &State, relaxation: &Relaxation, deadline: Deadline) -> Vec<Lightpath> {
        let mut packing =
            Packing::new(state, Routes::cheapest(state, &relaxation.prices, auto::ROUTES_PER_PAIR), Order::Ignored);
        let mut chains = Chains::new(&mut packing, usize::MAX);
        let goal = proved_optimal_below(state, relaxation.bound).to_f64() as usize;
        chains.anneal(auto::work(state, self.effort), goal, Some(0.0), deadline.share(0.85));
        chains.undo_needless_moves(1, deadline);
        packing.lightpaths().into_iter().flatten().collect()
    }
}

/// The moves towards `target` that wait for no deadlock, in order, as far as they lower the bandwidth.
fn seamless_part(state: &State, owners: &Owners<'_>, target: &[Lightpath]) -> Vec<Step> {
    let moves =
        owners.dependencies(target).order().into_iter().filter(|&index| !owners.is_unchanged(index, &target[index]));
    let step =
        |connection: usize| Step { connection, route: target[connection].0.clone(), channel: target[connection].1 };
    let mut steps: Vec<Step> = moves.map(step).collect();
    steps.truncate(best_prefix(state, &steps));
    steps
}

/// The same moves, each after those that it needs, and by their saving per move together with those.
fn richest_first(state: &State, steps: &[Step], budget: &Budget) -> Vec<Step> {
    let graph = Dependencies::of_plan(state, steps, budget.self_overlap);
    // By connection: the positions of its step and of all that it waits for, which come earlier.
    let mut needed = vec![BTreeSet::new(); state.connections.len()];
    for (position, step) in steps.iter().enumerate() {
        let earlier = graph.0[step.connection].iter().flat_map(|&awaited| needed[awaited].iter().copied());
        needed[step.connection] = earlier.chain([position]).collect();
    }
    let saving =
        |&at: &usize| state.connections[steps[at].connection].route.len() as f64 - steps[at].route.len() as f64;
    let mut chains: Vec<(f64, &BTreeSet<usize>)> = (needed.iter().filter(|chain| !chain.is_empty()))
        .map(|chain| (chain.iter().map(saving).sum::<f64>() / chain.len() as f64, chain))
        .collect();
    chains.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut taken = BTreeSet::new();
    chains
        .into_iter()
        .flat_map(|(_, chain)| chain)
        .filter(|&&at| taken.insert(at))
        .map(|&at| steps[at].clone())
        .collect()
}

/// After how many of `steps` the bandwidth is lowest.
fn best_prefix(state: &State, steps: &[Step]) -> usize {
    let changes = steps.iter().scan(0, |total, step| {
        *total += step.route.len() as i64 - state.connections[step.connection].route.len() as i64;
        Some(*total)
    });
    [0].into_iter().chain(changes).enumerate().min_by_key(|&(_, change)| change).map_or(0, |(count, _)| count)
}
