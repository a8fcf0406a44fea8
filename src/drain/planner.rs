//! Runs the stages of a drain, and words what they have proved.

use std::cmp::Reverse;

use super::bounds::Bounds;
use super::clearing::{Clearing, MAX_DEPTH};
use super::prices::Pricing;
use super::revision::Revision;
use super::task::{Solution, Task};
use super::trial::Trial;
use super::work::Work;
use super::{exhaustive, immovable};
use crate::connections::State;
use crate::network::{CostKey, LinkId};
use crate::rerouting::{Budget, Drainage, Obstacle, Plan, Proof, Stayer, batches};
use crate::solver::{Deadline, Effort, Status};

/// The work of each stage, for each level of effort. More takes longer where there is a doubt.
struct Parameters {
    /// For the chains of each of the first plans.
    clearing: u64,
    /// For each of the two proofs that connections stay.
    proof: u64,
    revision: u64,
    exhaustive: u64,
    /// The share of the remaining time that a stage before the last may take.
    share_of_time: f64,
}

const PARAMETERS: Parameters = Parameters {
    clearing: 2_000_000,
    proof: 600_000,
    revision: 2_000_000,
    exhaustive: 2_000_000,
    share_of_time: 0.5,
};

/// So many occupants stay in every plan.
#[derive(Clone, Copy)]
struct Remainder {
    count: usize,
    proof: Proof,
}

impl Remainder {
    fn raise(&mut self, count: usize, proof: Proof) {
        if count > self.count {
            *self = Self { count, proof };
        }
    }
}

/// What the stages have proved.
struct Findings {
    /// By connection.
    obstacles: Vec<Option<Obstacle>>,
    remainder: Remainder,
    bounds: Bounds,
    is_optimal: bool,
}

/// The best plan found to empty the links. Under `duplex` they include their reverses. The
/// technique of the budget must be make-before-break.
pub fn plan(state: &State, links: &[LinkId], budget: &Budget, effort: Effort) -> Plan {
    let task = Task::new(state, budget, links);
    let deadline = Deadline::after(effort.time_limit);
    let work = |units| {
        let deadline = deadline.share(PARAMETERS.share_of_time);
        Work::new(units * effort.level, deadline)
    };

    let mut clearing = Clearing::new(Trial::new(&task));
    let mut candidates = task.occupants.clone();
    // Large connections are the hardest to place, and a detour costs them the most.
    candidates.sort_by_key(|&index| Reverse(state.connections[index].bandwidth));
    clearing.evacuate(&candidates, 0, &Work::unlimited());
    let first_steps = clearing.trial.solution().steps;
    let obstacles = immovable::obstacles(&task, &first_steps, &work(PARAMETERS.proof));
    candidates.retain(|&index| obstacles[index].is_none());
    clearing.evacuate(&candidates, MAX_DEPTH, &work(PARAMETERS.clearing));
    if candidates.iter().any(|&index| clearing.trial.stays(index)) {
        try_smallest_first(&mut clearing, &candidates, &work(PARAMETERS.clearing));
    }

    let staying = clearing.trial.staying();
    let remainder = quickly_proved(&task, &obstacles, &staying, &work(PARAMETERS.proof));
    let bounds = Bounds::new(&task, &candidates, remainder.count);
    let revision_work = work(PARAMETERS.revision);
    let revision = Revision::new(&mut clearing, &bounds, &candidates, &revision_work);
    let mut best = revision.improve(effort.level);

    let last_work = Work::new(PARAMETERS.exhaustive * effort.level, deadline);
    let is_optimal = bounds.are_met(best.score)
        || exhaustive::settle(&task, &obstacles, remainder.count, &mut best, &last_work);
    let findings = Findings {
        obstacles,
        remainder,
        bounds,
        is_optimal,
    };
    stated_plan(&task, links, best, findings)
}

/// If not all can leave, more fit when the small ones go first. Keeps the better of the two plans.
fn try_smallest_first(clearing: &mut Clearing<'_>, candidates: &[usize], work: &Work) {
    let task = clearing.trial.task;
    let earlier = clearing.trial.solution();
    let least_cost = |index: usize| {
        let connection = &task.state.connections[index];
        let hops = task.hops_to(connection.ends.target)[connection.ends.source];
        CostKey::new(connection.bandwidth.to_f64() * hops)
    };
    let mut order = candidates.to_vec();
    order.sort_by_key(|&index| least_cost(index));
    clearing.trial.rewind(0);
    for &occupant in &order {
        clearing.evacuate(&[occupant], MAX_DEPTH, work);
    }
    clearing.evacuate(&order, MAX_DEPTH, work);
    if earlier.score <= clearing.trial.score() {
        clearing.trial.rewind(0);
        clearing.trial.replay(&earlier.steps);
    }
}

/// The best solution in few batches, with what is proved about it.
fn stated_plan(task: &Task<'_>, links: &[LinkId], best: Solution, findings: Findings) -> Plan {
    let Findings {
        obstacles,
        mut remainder,
        bounds,
        is_optimal,
    } = findings;
    let Solution { steps, score } = best;
    let steps = batches::compact(task.state, steps, task.budget);
    let mut plan = Plan::new(steps, bounds.bandwidth(score), Status::Feasible);
    let mut least_moves = bounds.moves(score);
    // A bound above the value of a plan is a fault of ours, which must not pass for a proof.
    assert!(remainder.count <= score.staying && least_moves <= score.moves);
    assert!(plan.lower_bound <= score.bandwidth);
    if is_optimal {
        remainder.raise(score.staying, Proof::Search);
        least_moves = score.moves;
        plan.lower_bound = score.bandwidth;
        plan.status = Status::Optimal;
    }
    plan.details.drainage = Some(Box::new(Drainage {
        drained_links: links.to_vec(),
        occupants: task.occupants.len(),
        staying: stayers(task, &obstacles, &plan),
        staying_lower_bound: remainder.count,
        staying_proof: (remainder.count > 0).then_some(remainder.proof),
        reroutings_lower_bound: least_moves,
    }));
    plan
}

/// The strongest of the quick proofs. `staying` are the occupants that some plan leaves.
fn quickly_proved(
    task: &Task<'_>,
    obstacles: &[Option<Obstacle>],
    staying: &[usize],
    work: &Work,
) -> Remainder {
    let immovable = staying.iter().filter(|&&index| obstacles[index].is_some());
    let mut remainder = Remainder {
        count: immovable.count(),
        proof: Proof::Obstacles,
    };
    let most_leaving = task.budget.max_reroutings;
    remainder.raise(
        task.occupants.len().saturating_sub(most_leaving),
        Proof::MaxReroutings,
    );
    if remainder.count < staying.len() {
        let count = Pricing::new(task, obstacles).least_staying(staying, work);
        remainder.raise(count, Proof::Capacity);
    }
    remainder
}

fn stayers(task: &Task<'_>, obstacles: &[Option<Obstacle>], plan: &Plan) -> Vec<Stayer> {
    let mut trial = Trial::new(task);
    trial.replay(&plan.steps);
    let stayer = |index: usize| Stayer {
        connection: task.state.connections[index].name().into_owned(),
        obstacle: obstacles[index],
    };
    trial.staying().into_iter().map(stayer).collect()
}
