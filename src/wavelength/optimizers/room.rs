//! Makes room for a request that would be blocked.
//!
//! The *blockers* of a lightpath are the connections that must leave before the request can have
//! it. Three ways are tried in turn, and the plan is empty unless one of them admits the request:
//!
//! 1. Clear a lightpath, by moving its blockers to free lightpaths that are no longer.
//! 2. Move to vacant until the request fits.
//! 3. Clear a lightpath by moves of any length, if the [`LastResort`] allows that.
//!
//! This runs for every blocked request, so it reads only the connections on the request's routes,
//! unless it comes to the second way.

use super::blockers::{BlockerTable, WantedLightpath};
use super::vacant::{Mover, VacantMoves};
use super::workspace::WavelengthWorkspace;
use crate::connections::{State, Step};
use crate::network::{Amount, LinkId, Route};
use crate::rerouting::{Budget, Plan, Survey, Waiting};
use crate::solver::Deadline;
use crate::spectrum::channels;
use crate::wavelength::occupancy::Occupancy;

/// More of either admits more requests, and spends longer on those that stay blocked.
struct RoomParameters {
    /// How many routes to consider for a request that may take any.
    routes: usize,
    /// How many lightpaths to try to clear.
    attempts: usize,
}

const PARAMETERS: RoomParameters = RoomParameters {
    routes: 8,
    attempts: 32,
};

/// What to do if only longer lightpaths for others would admit the request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LastResort {
    GiveUp,
    TakeDetours,
}

/// Where a blocker may go.
#[derive(Clone, Copy)]
enum NewLength {
    NoLonger,
    Any,
}

pub fn plan(
    survey: &Survey,
    budget: &Budget,
    waiting: &Waiting<'_>,
    last_resort: LastResort,
) -> Plan {
    let workspace = &mut *survey.workspace::<WavelengthWorkspace>();
    let routes = match waiting.candidates {
        Some(candidates) => candidates,
        None => workspace
            .short_routes
            .entry(waiting.ends)
            .or_insert_with(|| {
                let fabric = &survey.state().fabric;
                waiting.routes(fabric, PARAMETERS.routes).into_owned()
            }),
    };
    workspace
        .blockers
        .fill(survey, &workspace.occupancy, routes);
    let mut search = RoomSearch {
        survey,
        budget,
        routes,
        occupancy: &workspace.occupancy,
        blockers: &workspace.blockers,
        mover: &mut workspace.mover,
    };

    let mut steps = search.clear_any(NewLength::NoLonger);
    if steps.is_none() {
        steps = search.vacate_until_it_fits(waiting);
    }
    if steps.is_none() && last_resort == LastResort::TakeDetours {
        steps = search.clear_any(NewLength::Any);
    }
    survey.bounded_plan(
        steps.unwrap_or_default(),
        survey.shortest_path_bound(budget),
    )
}

/// Cuts `steps` off after the first one that lets `waiting` fit, if there is one.
pub fn shortest_prefix(
    state: &State,
    mut steps: Vec<Step>,
    waiting: &Waiting<'_>,
) -> Option<Vec<Step>> {
    let mut mover = Mover::new(Occupancy::of(state));
    for (position, step) in steps.iter().enumerate() {
        let old = &state.connections[step.connection].placement;
        let new = &step.placement;
        mover.occupancy.give_back(&old.route, old.channel);
        mover.occupancy.take(&new.route, new.channel);
        if fits(waiting, &mut mover) {
            steps.truncate(position + 1);
            return Some(steps);
        }
    }
    None
}

/// After the moves of `mover`.
fn fits(waiting: &Waiting<'_>, mover: &mut Mover) -> bool {
    let Mover { occupancy, search } = mover;
    if let Some(routes) = waiting.candidates {
        let has_channel = |route: &Route| channels::first_of(occupancy.free_along(route)).is_some();
        return routes.iter().any(has_channel);
    }
    let lightpath = occupancy.first_shortest(waiting.ends, usize::MAX, search);
    lightpath.is_some()
}

/// The task of making room for one request.
struct RoomSearch<'a> {
    survey: &'a Survey,
    budget: &'a Budget,
    /// On which a lightpath may be cleared.
    routes: &'a [Route],
    /// Before any move.
    occupancy: &'a Occupancy,
    blockers: &'a BlockerTable,
    mover: &'a mut Mover,
}

impl RoomSearch<'_> {
    /// The moves of the first attempt that succeeds.
    fn clear_any(&mut self, length: NewLength) -> Option<Vec<Step>> {
        let attempts = self
            .blockers
            .easiest_first(self.routes, self.budget.max_reroutings);
        for wanted in attempts.take(PARAMETERS.attempts) {
            if let Some(steps) = self.clear(wanted, length) {
                return Some(steps);
            }
        }
        None
    }

    fn clear(&mut self, wanted: WantedLightpath<'_>, length: NewLength) -> Option<Vec<Step>> {
        let WantedLightpath { route, channel } = wanted;
        let state = self.survey.state();
        self.mover.occupancy.copy_from(self.occupancy);
        let mut unreserved = route.to_vec();
        let mut steps = Vec::new();
        for blocker in self.blockers.blockers_of(wanted) {
            // The request takes each link as it comes free, so that no later move does.
            let occupancy = &mut self.mover.occupancy;
            let free: Vec<LinkId> = unreserved
                .extract_if(.., |link| occupancy.is_free(*link, channel))
                .collect();
            occupancy.take(&free, channel);
            let connection = &state.connections[blocker];
            let max_hops = match length {
                NewLength::NoLonger => connection.placement.hops(),
                NewLength::Any => usize::MAX,
            };
            // A blocker must give up the channel that is wanted, so it may not reuse its old one.
            steps.push(Step {
                connection: blocker,
                placement: self.mover.move_apart(connection, max_hops)?,
            });
        }
        Some(steps)
    }

    fn vacate_until_it_fits(&mut self, waiting: &Waiting<'_>) -> Option<Vec<Step>> {
        let tenants = self.survey.tenants();
        let too_long = tenants.filter(|tenant| tenant.potential_saving > Amount::ZERO);
        let too_long = too_long.map(|tenant| tenant.index).collect();
        self.mover.occupancy.copy_from(self.occupancy);
        let state = self.survey.state();
        let mut moves = VacantMoves::new(state, self.budget, too_long, self.mover, Deadline::NONE);
        let mut steps = Vec::new();
        loop {
            steps.push(moves.next()?);
            if fits(waiting, moves.mover) {
                return Some(steps);
            }
        }
    }
}
