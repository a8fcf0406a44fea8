//! Repeatedly makes the move that saves the most bandwidth. The older connection wins a tie.
//!
//! Searching a route for every connection before each move would be slow. A queue holds an upper
//! limit on each saving instead. A connection is searched only when it comes to the top, and moves
//! if it saves as much as its limit, since no other can then save more. Its limit rises again only
//! when a move opens a link that could shorten its route.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::room::{self, Detours};
use super::workspace::CapacityWorkspace;
use crate::connections::{Connection, Spare, State, Step};
use crate::error::Result;
use crate::network::{Amount, Ends, LinkId, PathSearch};
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting};
use crate::solver::Deadline;

pub struct Greedy;

impl Optimizer for Greedy {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        let steps = steps(state, budget);
        let lower_bound = shortest_path_bound(state, budget);
        Ok(bounded_plan(state, steps, lower_bound))
    }

    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        let steps = steps_for_room(survey, budget, waiting, Detours::Offset);
        Ok(room::plan_of(survey, budget, steps))
    }
}

/// The first of these that makes room: clearing a route without raising the bandwidth; the usual
/// moves, up to the first after which the request fits; and clearing a route with any `detours`.
pub fn steps_for_room(
    survey: &Survey,
    budget: &Budget,
    waiting: &Waiting<'_>,
    detours: Detours,
) -> Option<Vec<Step>> {
    let clearances = room::clear_a_route(survey, budget, waiting);
    let last_resort = clearances.with_detours.filter(|_| detours == Detours::Any);
    clearances
        .offset
        .or_else(|| steps_until_it_fits(survey, budget, waiting))
        .or(last_resort)
}

fn steps_until_it_fits(
    survey: &Survey,
    budget: &Budget,
    waiting: &Waiting<'_>,
) -> Option<Vec<Step>> {
    let state = survey.state();
    let workspace = &mut *survey.workspace::<CapacityWorkspace>();
    let potentials = survey.tenants().map(|tenant| tenant.potential_saving);
    let mut queue = SavingQueue::new(state, potentials.collect());
    let mut spare = workspace.spare.clone();
    let search = &mut workspace.search;
    let mut steps = Vec::new();
    while steps.len() < budget.max_reroutings {
        let step = queue.make_best_move(&mut spare, search, Deadline::NONE)?;
        let moved = &state.connections[step.connection];
        let opens = |&link: &LinkId| has_opened(spare.on(link), moved.bandwidth, waiting.bandwidth);
        // A request that did not fit after the last move needs a link that this one has opened.
        let may_fit = steps.is_empty() || moved.placement.route.iter().any(opens);
        steps.push(step);
        if may_fit && room::fits(waiting, &spare, search) {
            return Some(steps);
        }
    }
    None
}

/// Whether a link has room for what is `needed` only thanks to what was just `freed`.
fn has_opened(spare: Amount, freed: Amount, needed: Amount) -> bool {
    spare >= needed && spare - freed < needed
}

fn steps(state: &State, budget: &Budget) -> Vec<Step> {
    steps_until(state, budget, Deadline::NONE)
}

/// As many greedy moves as there is time and budget for. Each connection moves once at most.
pub fn steps_until(state: &State, budget: &Budget, deadline: Deadline) -> Vec<Step> {
    let connections = state.connections.iter();
    let potentials = connections.map(|connection| state.potential_saving(connection));
    let mut queue = SavingQueue::new(state, potentials.collect());
    let mut spare = state.spare();
    let mut search = PathSearch::default();
    let mut steps = Vec::new();
    while steps.len() < budget.max_reroutings
        && let Some(step) = queue.make_best_move(&mut spare, &mut search, deadline)
    {
        steps.push(step);
    }
    steps
}

/// The most that a connection can save. The fields are in order of rank, and the greatest is first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SavingLimit {
    limit: Amount,
    connection: Reverse<usize>,
}

/// The connections that may still save something, by upper limits on their savings.
struct SavingQueue<'a> {
    state: &'a State,
    /// Per connection: what it would save in the empty network.
    potentials: Vec<Amount>,
    /// Per connection. An entry of the heap with another limit is outdated.
    limits: Vec<Amount>,
    heap: BinaryHeap<SavingLimit>,
    /// The connections that have not moved, and whose limits are below their potentials.
    lowered: Vec<usize>,
}

impl<'a> SavingQueue<'a> {
    fn new(state: &'a State, potentials: Vec<Amount>) -> Self {
        let hopeful = (0..potentials.len()).filter(|&index| potentials[index] > Amount::ZERO);
        let entries = hopeful.map(|index| SavingLimit {
            limit: potentials[index],
            connection: Reverse(index),
        });
        Self {
            state,
            heap: entries.collect(),
            limits: potentials.clone(),
            potentials,
            lowered: Vec::new(),
        }
    }

    /// Makes the move that saves most on `spare`, if there is one and there is time to find it.
    fn make_best_move(
        &mut self,
        spare: &mut Spare,
        search: &mut PathSearch,
        deadline: Deadline,
    ) -> Option<Step> {
        let network = self.state.network();
        while !deadline.has_passed() {
            let top = self.pop()?;
            let Reverse(index) = top.connection;
            let connection = &self.state.connections[index];
            let old = &connection.placement.route;
            let usable = |link| spare.lets_move(old, connection.bandwidth, link);
            let shorter = search.fewest_hops(network, connection.ends, old.len() - 1, usable);
            let Some(route) = shorter else { continue };
            let saving = connection.bandwidth * (old.len() - route.len());
            if saving < top.limit {
                self.raise_limit(index, saving);
                continue;
            }
            spare.shift(old, route, connection.bandwidth);
            self.note_move(index, spare);
            return Some(Step::new(index, route.to_vec()));
        }
        None
    }

    /// Takes out the connection of the highest limit, and leaves it with a limit of 0.
    fn pop(&mut self) -> Option<SavingLimit> {
        loop {
            let top = self.heap.pop()?;
            let Reverse(index) = top.connection;
            if top.limit == self.limits[index] {
                if top.limit == self.potentials[index] {
                    self.lowered.push(index);
                }
                self.limits[index] = Amount::ZERO;
                return Some(top);
            }
        }
    }

    /// Does nothing if the connection's limit is already as high.
    fn raise_limit(&mut self, connection: usize, limit: Amount) {
        if limit > self.limits[connection] {
            self.limits[connection] = limit;
            self.heap.push(SavingLimit {
                limit,
                connection: Reverse(connection),
            });
        }
    }

    /// Raises the limits of the connections that could use a link that `moved` has just left.
    fn note_move(&mut self, moved: usize, spare: &Spare) {
        let state = self.state;
        let freed = state.connections[moved].bandwidth;
        let old_route = &state.connections[moved].placement.route;
        self.lowered.retain(|&other| other != moved);
        for position in 0..self.lowered.len() {
            let other = self.lowered[position];
            let connection = &state.connections[other];
            for &link in old_route {
                if has_opened(spare.on(link), freed, connection.bandwidth) {
                    self.raise_limit(other, most_saving_via(state, connection, link));
                }
            }
        }
        self.lowered
            .retain(|&other| self.limits[other] < self.potentials[other]);
    }
}

/// The most that `connection` can save on a route through the pool of `link`.
fn most_saving_via(state: &State, connection: &Connection, link: LinkId) -> Amount {
    let network = state.network();
    let Ends { source, target } = connection.ends;
    let hops_via = |from, to| network.distance(source, from) + 1 + network.distance(to, target);
    let link = &network.links()[link];
    let mut hops = hops_via(link.source, link.target);
    if state.fabric.duplex {
        hops = hops.min(hops_via(link.target, link.source));
    }
    connection.bandwidth * connection.placement.hops().saturating_sub(hops)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::connections::testing::random_state;
    use crate::network::testing::{all_routes, amount, ends, seeded};
    use crate::rerouting::checker::check;
    use proptest::prelude::*;

    /// The best that one more step can reach, by trying every route of every connection on the
    /// checker.
    fn best_next_bandwidth(state: &State, done: &[Step]) -> Amount {
        let mut best = state.bandwidth_after(done);
        for (index, connection) in state.connections.iter().enumerate() {
            for route in all_routes(state.network(), connection.ends) {
                let plan = [done, &[Step::new(index, route)]].concat();
                if let Ok(effect) = check(state, &plan, &Budget::default()) {
                    best = best.min(effect.after);
                }
            }
        }
        best
    }

    #[test]
    fn plans_for_room_are_valid_and_leave_room() {
        let budget = Budget {
            max_reroutings: 3,
            ..Budget::default()
        };
        let mut cleared = 0;
        for seed in 0..400 {
            let state = random_state(seed, 6, 4, 12, seed % 2 == 0);
            let mut routes = all_routes(state.network(), ends(0, 3));
            let has_candidates = seed % 3 == 0;
            if has_candidates {
                routes.truncate(2);
            }
            let waiting = Waiting {
                ends: ends(0, 3),
                bandwidth: amount(7.0),
                candidates: has_candidates.then_some(&routes),
            };
            let survey = Survey::of(&state);
            let Some(steps) = steps_for_room(&survey, &budget, &waiting, Detours::Offset) else {
                continue;
            };
            let effect = check(&state, &steps, &budget).unwrap();
            assert!(effect.after <= effect.before);
            let spare = state.after(&steps).spare();
            let fits = routes
                .iter()
                .any(|route| spare.bottleneck(route) >= waiting.bandwidth);
            assert!(fits, "seed {seed}");
            cleared += usize::from(!steps.is_empty());
        }
        assert!(cleared > 30, "only {cleared} cases needed and found room");
    }

    proptest! {
        #![proptest_config(seeded(150))]
        #[test]
        fn every_step_is_the_largest_saving_left(seed: u64, duplex: bool) {
            let state = random_state(seed, 7, 5, 14, duplex);
            let steps = steps(&state, &Budget::default());
            prop_assert!(check(&state, &steps, &Budget::default()).is_ok());
            for done in 0..=steps.len() {
                let with_next = &steps[..steps.len().min(done + 1)];
                let best = best_next_bandwidth(&state, &steps[..done]);
                prop_assert_eq!(state.bandwidth_after(with_next), best);
            }
        }

        #[test]
        fn a_budget_cuts_the_same_sequence_short(seed: u64, max_reroutings in 0..4usize) {
            let state = random_state(seed, 7, 5, 14, false);
            let mut expected = steps(&state, &Budget::default());
            expected.truncate(max_reroutings);
            let budget = Budget { max_reroutings, ..Budget::default() };
            let plan = Greedy.plan(&state, &budget).unwrap();
            prop_assert!(plan.lower_bound <= state.bandwidth_after(&expected));
            prop_assert_eq!(plan.steps, expected);
        }
    }
}
