//! Makes room for a request that would be blocked.
//!
//! There are two ways. [`clear_a_route`] picks a route for the request and moves connections off
//! its full links. [`from_plan`] cuts an ordinary plan short where the request first fits.
//! Neither returns any move unless the request fits in the end.

use std::cmp::Reverse;

use super::trial_state::TrialState;
use super::workspace::CapacityWorkspace;
use crate::capacity::two_way::TwoWaySearch;
use crate::connections::{Spare, State, Step};
use crate::network::{Amount, LinkId, PathSearch, Route};
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::{Budget, Plan, Survey, Tenant, Waiting};

/// How many routes to try for a request that may take any. More admit a few more requests, and
/// make each refusal slower.
const ATTEMPTS: usize = 8;

/// Which moves to longer routes are acceptable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detours {
    /// Only those that other moves of the plan pay for.
    Offset,
    Any,
}

/// The plan of the `steps` that make room, or one without moves if none were found.
pub fn plan_of(survey: &Survey, budget: &Budget, steps: Option<Vec<Step>>) -> Plan {
    let lower_bound = survey.shortest_path_bound(budget);
    survey.bounded_plan(steps.unwrap_or_default(), lower_bound)
}

/// An ordinary plan, cut short where `waiting` first fits; no moves if it never does.
pub fn from_plan(state: &State, budget: &Budget, plan: Plan, waiting: &Waiting<'_>) -> Plan {
    let steps = shortest_prefix(state, plan.steps, waiting).unwrap_or_default();
    bounded_plan(state, steps, shortest_path_bound(state, budget))
}

/// `steps` up to the first after which `waiting` fits, if it ever does.
fn shortest_prefix(
    state: &State,
    mut steps: Vec<Step>,
    waiting: &Waiting<'_>,
) -> Option<Vec<Step>> {
    let mut trial = TrialState::of(state);
    let mut search = PathSearch::default();
    for (position, step) in steps.iter().enumerate() {
        trial.try_step(step);
        if fits(waiting, trial.spare(), &mut search) {
            steps.truncate(position + 1);
            return Some(steps);
        }
    }
    None
}

pub fn fits(waiting: &Waiting<'_>, spare: &Spare, search: &mut PathSearch) -> bool {
    if let Some(candidates) = waiting.candidates {
        let has_room = |route: &Route| spare.bottleneck(route) >= waiting.bandwidth;
        return candidates.iter().any(has_room);
    }
    let has_room = |link| spare.on(link) >= waiting.bandwidth;
    let route = search.fewest_hops(&spare.fabric().network, waiting.ends, usize::MAX, has_room);
    route.is_some()
}

/// The moves that clear a route for a request.
#[derive(Default)]
pub struct Clearances {
    /// The first found that do not raise the bandwidth. The search ends with these.
    pub offset: Option<Vec<Step>>,
    /// The first found that do.
    pub with_detours: Option<Vec<Step>>,
}

/// Moves connections off one route for `waiting`, trying first the routes that lack the least.
pub fn clear_a_route(survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Clearances {
    let workspace = &mut *survey.workspace::<CapacityWorkspace>();
    let mut clearing = Clearing {
        survey,
        budget,
        waiting,
        spare: &workspace.spare,
        two_way: &mut workspace.two_way,
        search: &mut workspace.search,
        found: Clearances::default(),
    };
    match waiting.candidates {
        Some(candidates) => clearing.clear_one_of(candidates),
        None => clearing.clear_any(),
    }
    clearing.found
}

/// The link that is to blame when a route cannot be cleared.
struct Obstacle(LinkId);

/// How good it is to move a connection off a full link. The fields are in order of rank, and the
/// greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct EvictionRank {
    /// Whether the link needs no further move.
    suffices: bool,
    /// It is negative for a detour.
    saving: Amount,
    connection: Reverse<usize>,
}

/// The task of clearing a route for one request.
struct Clearing<'a> {
    survey: &'a Survey,
    budget: &'a Budget,
    waiting: &'a Waiting<'a>,
    /// Before any move.
    spare: &'a Spare,
    two_way: &'a mut TwoWaySearch,
    search: &'a mut PathSearch,
    found: Clearances,
}

/// One hop, and the share of what is `needed` for which the link lacks room. `None` if it would
/// lack room even if it were empty.
fn link_cost(spare: &Spare, needed: Amount, link: LinkId) -> Option<f64> {
    let lacking = needed - spare.on(link);
    if lacking <= Amount::ZERO {
        return Some(1.0);
    }
    let is_wide_enough = spare.fabric().usable_capacity(link) >= needed;
    is_wide_enough.then(|| 1.0 + lacking.to_f64() / needed.to_f64())
}

impl Clearing<'_> {
    fn clear_one_of(&mut self, candidates: &[Route]) {
        let cost_of = |&link: &LinkId| link_cost(self.spare, self.waiting.bandwidth, link);
        let mut routes: Vec<(&Route, f64)> = candidates
            .iter()
            .filter_map(|route| Some((route, route.iter().map(cost_of).sum::<Option<f64>>()?)))
            .collect();
        routes.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        for (route, _) in routes {
            if self.clear(route).is_ok() {
                return;
            }
        }
    }

    /// Each route that fails bars its obstacle to the later ones.
    fn clear_any(&mut self) {
        let network = self.survey.state().network();
        let ends = self.waiting.ends;
        let cost_of = |link| link_cost(self.spare, self.waiting.bandwidth, link);
        let mut costs: Vec<Option<f64>> = network.link_ids().map(cost_of).collect();
        for _ in 0..ATTEMPTS {
            let cost = |link: LinkId| costs[link];
            let Some(route) = self.search.cheapest_nearby_first(network, ends, cost) else {
                return;
            };
            let route = route.to_vec();
            match self.clear(&route) {
                Ok(()) => return,
                Err(Obstacle(link)) => costs[link] = None,
            }
        }
    }

    /// Notes the moves that clear `route`. It fails if there are none, or if they raise the
    /// bandwidth.
    fn clear(&mut self, route: &[LinkId]) -> Result<(), Obstacle> {
        let mut steps = Vec::new();
        let evicted = self.evict(route, &mut steps);
        self.two_way.note(route, self.spare);
        for step in &steps {
            let old = &self.survey.state().connections[step.connection].placement;
            self.two_way.note(&old.route, self.spare);
            self.two_way.note(&step.placement.route, self.spare);
        }
        evicted?;

        if self.survey.bandwidth_after(&steps) > self.survey.bandwidth() {
            self.found.with_detours.get_or_insert(steps);
            let links = route.iter().copied();
            let tightest = links.min_by_key(|&link| self.spare.on(link));
            return Err(Obstacle(tightest.unwrap_or_default()));
        }
        self.found.offset = Some(steps);
        Ok(())
    }

    /// Moves connections off `route` until the request fits on it. It tells `two_way` of the
    /// request and of the `steps`.
    fn evict(&mut self, route: &[LinkId], steps: &mut Vec<Step>) -> Result<(), Obstacle> {
        let mut spare = self.spare.clone();
        // Reserving first keeps the moved connections off the route, and leaves what a link lacks
        // as negative spare capacity.
        spare.reserve(route, self.waiting.bandwidth);
        self.two_way.note(route, &spare);
        for &link in route {
            while spare.on(link) < Amount::ZERO {
                if steps.len() >= self.budget.max_reroutings {
                    return Err(Obstacle(link));
                }
                let step = self
                    .best_eviction(link, &spare, steps)
                    .ok_or(Obstacle(link))?;
                let moved = &self.survey.state().connections[step.connection];
                let old = &moved.placement.route;
                spare.shift(old, &step.placement.route, moved.bandwidth);
                self.two_way.note(old, &spare);
                self.two_way.note(&step.placement.route, &spare);
                steps.push(step);
            }
        }
        Ok(())
    }

    /// The best move off the link `full` by a connection that is not among those of `made`.
    ///
    /// The most promising are searched first, and each only for routes that could beat the best so
    /// far. Most then need a small search, or none.
    fn best_eviction(&mut self, full: LinkId, spare: &Spare, made: &[Step]) -> Option<Step> {
        let state = self.survey.state();
        let mut best_rank: Option<EvictionRank> = None;
        let mut best_route = Route::new();
        for ceiling in self.ceilings(full, spare, made) {
            if best_rank.is_some_and(|best| best > ceiling) {
                break;
            }
            let Reverse(index) = ceiling.connection;
            let connection = &state.connections[index];
            let old = &connection.placement.route;
            let size = connection.bandwidth;
            let max_hops = best_rank.map_or(usize::MAX, |best| {
                let max_cost = size * old.len() - best.saving;
                (max_cost.units() / size.units()) as usize
            });
            let route = self.two_way.way_round(spare, connection, full, max_hops);
            let Some(route) = route else { continue };
            let rank = EvictionRank {
                saving: size * old.len() - size * route.len(),
                ..ceiling
            };
            if best_rank.is_none_or(|best| rank > best) {
                best_rank = Some(rank);
                route.clone_into(&mut best_route);
            }
        }
        let Reverse(connection) = best_rank?.connection;
        Some(Step::new(connection, best_route))
    }

    /// The ranks that those who may leave the link `full` would have with a shortest route, best
    /// first.
    fn ceilings(&self, full: LinkId, spare: &Spare, made: &[Step]) -> Vec<EvictionRank> {
        let connections = &self.survey.state().connections;
        let may_move = |tenant: &&Tenant| {
            !tenant.pinned && made.iter().all(|step| step.connection != tenant.index)
        };
        let ceiling_of = |tenant: &Tenant| EvictionRank {
            suffices: spare.on(full) + connections[tenant.index].bandwidth >= Amount::ZERO,
            saving: tenant.potential_saving,
            connection: Reverse(tenant.index),
        };
        let movable = self.survey.tenants_of(full).filter(may_move);
        let mut ceilings: Vec<EvictionRank> = movable.map(ceiling_of).collect();
        ceilings.sort_unstable_by(|a, b| b.cmp(a));
        ceilings
    }
}
