//! Optimizers from other crates.

use std::sync::Arc;

use crate::connections::{Placement, State, Step};
use crate::error::{Error, Result};
use crate::network::{Enumeration, link_numbers};
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::checker::Replay;
use crate::rerouting::{self, Budget, Loads, Plan, Survey, Waiting};
use crate::view::{Connection, Link, Request, RouteOption};

/// Plans a defragmentation. Register one with
/// [`Scenario::add_optimizer`](crate::Scenario::add_optimizer).
///
/// Runs share it across threads. For results that can be reproduced, the plan must depend on the
/// draft alone.
pub trait Optimizer: Send + Sync {
    /// Makes its moves on `draft`. Under `on-block` they are all carried out, and the
    /// [waiting request](Draft::waiting) is then tried again.
    fn plan(&self, draft: &mut Draft<'_>);
}

/// A plan in the making, which leaves the live network as it is. It accepts only moves that are
/// make-before-break and within the scenario's budget, so it is always valid.
///
/// Links are directed, and numbered as in `links.csv`. A route is a list of them.
pub struct Draft<'a> {
    pub(crate) replay: Replay<'a>,
    pub(crate) waiting: Option<Waiting<'a>>,
}

impl Draft<'_> {
    /// The connections after the moves so far, oldest first.
    pub fn connections(&self) -> Vec<Connection> {
        let connections = self.replay.state.connections.iter().enumerate();
        connections
            .map(|(index, connection)| {
                Connection::placed(
                    &self.replay.state.fabric,
                    connection,
                    self.replay.placement_of(index),
                )
            })
            .collect()
    }

    /// The links after the moves so far, by number.
    pub fn links(&self) -> Vec<Link> {
        Link::all(&self.replay.state.fabric, |cell| self.replay.load_on(cell))
    }

    /// The request that will be blocked unless the plan makes room for it. There is one under the
    /// trigger `on-block`, and none in a plan that is due for another reason.
    pub fn waiting(&self) -> Option<Request> {
        self.waiting.as_ref().map(Request::of)
    }

    /// The routes of the waiting request, with the room on them after the moves so far. They are
    /// those of [`Simulation::route_options`](crate::Simulation::route_options).
    pub fn route_options(&self) -> Vec<RouteOption> {
        let Some(waiting) = &self.waiting else {
            return Vec::new();
        };
        RouteOption::all(&self.replay.state.fabric, waiting, |cell| {
            self.replay.load_on(cell)
        })
    }

    /// The wavelengths or slots of a fibre; 1 in the capacity model.
    pub fn channels(&self) -> usize {
        self.replay.state.fabric.channels()
    }

    /// What is left of `defrag.max_reroutings`.
    pub fn moves_left(&self) -> usize {
        self.replay.budget.max_reroutings - self.replay.steps.len()
    }

    /// Up to `count` routes between the ends of a connection, by rising hops, whether or not they
    /// have room.
    pub fn shortest_routes(&self, connection: &Connection, count: usize) -> Vec<Vec<usize>> {
        let state = self.replay.state;
        let Some(index) = state.index_of(connection.id) else {
            return Vec::new();
        };
        let routes =
            Enumeration::fewest_hops(state.network(), state.connections[index].ends, count);
        routes.iter().map(|route| link_numbers(route)).collect()
    }

    /// The five routes of fewest hops between the ends of a connection, with the room that they
    /// have for a [move](Self::reroute) of it. Under a `defrag.technique` that keeps the route,
    /// there is only that one.
    pub fn reroute_options(&self, connection: &Connection) -> Vec<RouteOption> {
        let state = self.replay.state;
        let Some(index) = state.index_of(connection.id) else {
            return Vec::new();
        };
        let mut moving = state.connections[index].clone();
        moving.placement.clone_from(self.replay.placement_of(index));
        let load_on = |cell| self.replay.load_on(cell);
        RouteOption::for_move(&state.fabric, &moving, None, self.replay.budget, load_on)
    }

    /// Adds a move to the plan. If it is not possible, nothing changes and [`Error::Failed`] says
    /// why.
    pub fn reroute(
        &mut self,
        connection: &Connection,
        route: &[usize],
        channel: usize,
    ) -> Result<(), Error> {
        let index = self.replay.state.index_of(connection.id);
        let step = Step {
            connection: index.ok_or_else(|| Error::Failed(connection.id.has_ended()))?,
            placement: Placement::new(route, channel),
        };
        self.replay
            .take(&step)
            .map_err(|violation| Error::Failed(violation.fault))
    }
}

/// Such an optimizer as the engine calls one.
pub(crate) struct Custom(pub Arc<dyn Optimizer>);

impl Custom {
    fn plan_for(&self, state: &State, budget: &Budget, waiting: Option<Waiting<'_>>) -> Plan {
        let mut loads = Loads::of(state);
        let mut draft = Draft {
            replay: Replay::new(state, &mut loads, budget),
            waiting,
        };
        self.0.plan(&mut draft);
        // Second moves cannot save more than first ones to a shortest path.
        bounded_plan(
            state,
            draft.replay.steps,
            shortest_path_bound(state, budget),
        )
    }
}

impl rerouting::Optimizer for Custom {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        Ok(self.plan_for(state, budget, None))
    }

    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        Ok(self.plan_for(survey.state(), budget, Some(*waiting)))
    }
}
