//! The draft of a Python optimizer.
//!
//! Python may keep an object for as long as it likes, so this draft owns a copy of the state. Its
//! moves are repeated on the engine's draft when the optimizer has returned.

use pyo3::prelude::*;
use self_cell::{MutBorrow, self_cell};

use crate::connections::{State, Step};
use crate::network::{Amount, Ends, Route};
use crate::optimizers::custom::Draft;
use crate::rerouting::checker::Replay;
use crate::rerouting::{Budget, Loads, Waiting};
use crate::view::{Connection, Link, Request, RouteOption};

/// What a [`Draft`] borrows.
struct Ground {
    state: State,
    loads: MutBorrow<Loads>,
    budget: Budget,
    waiting: Option<OwnedWaiting>,
}

struct OwnedWaiting {
    ends: Ends,
    bandwidth: Amount,
    candidates: Option<Vec<Route>>,
}

self_cell!(
    struct DraftCell {
        owner: Ground,
        #[covariant]
        dependent: Draft,
    }
);

/// A plan in the making. It accepts only moves that are make-before-break and within the budget.
#[pyclass(name = "Draft", module = "defragsim")]
pub struct OwnedDraft(DraftCell);

impl OwnedDraft {
    /// `draft` has no moves yet.
    pub fn copy_of(draft: &Draft<'_>) -> Self {
        let state = draft.replay.state;
        let ground = Ground {
            state: state.clone(),
            loads: MutBorrow::new(Loads::of(state)),
            budget: *draft.replay.budget,
            waiting: draft.waiting.map(|waiting| OwnedWaiting {
                ends: waiting.ends,
                bandwidth: waiting.bandwidth,
                candidates: waiting.candidates.map(<[Route]>::to_vec),
            }),
        };
        Self(DraftCell::new(ground, |ground| Draft {
            replay: Replay::new(&ground.state, ground.loads.borrow_mut(), &ground.budget),
            waiting: ground.waiting.as_ref().map(|waiting| Waiting {
                ends: waiting.ends,
                bandwidth: waiting.bandwidth,
                candidates: waiting.candidates.as_deref(),
            }),
        }))
    }

    pub fn steps(&self) -> &[Step] {
        &self.draft().replay.steps
    }

    fn draft(&self) -> &Draft<'_> {
        self.0.borrow_dependent()
    }
}

#[pymethods]
impl OwnedDraft {
    /// The connections after the moves so far, oldest first.
    fn connections(&self) -> Vec<Connection> {
        self.draft().connections()
    }

    /// The links after the moves so far, by number.
    fn links(&self) -> Vec<Link> {
        self.draft().links()
    }

    /// The routes of the waiting request, with the room on them after the moves so far.
    fn route_options(&self) -> Vec<RouteOption> {
        self.draft().route_options()
    }

    /// The five routes of fewest hops for a connection, with the room for a move of it.
    fn reroute_options(&self, connection: &Connection) -> Vec<RouteOption> {
        self.draft().reroute_options(connection)
    }

    /// Up to `count` routes for a connection, by rising hops, whether or not they have room.
    fn shortest_routes(&self, connection: &Connection, count: usize) -> Vec<Vec<usize>> {
        self.draft().shortest_routes(connection, count)
    }

    /// Adds a move to the plan. If it is not possible, nothing changes and FailedError says why.
    #[pyo3(signature = (connection, route, channel = 0))]
    fn reroute(
        &mut self,
        connection: &Connection,
        route: Vec<usize>,
        channel: usize,
    ) -> PyResult<()> {
        let add_move =
            |_: &Ground, draft: &mut Draft<'_>| draft.reroute(connection, &route, channel);
        Ok(self.0.with_dependent_mut(add_move)?)
    }

    /// Under the trigger on-block: the request that is blocked unless the plan makes room.
    #[getter]
    fn waiting(&self) -> Option<Request> {
        self.draft().waiting()
    }

    /// The wavelengths or slots of a fibre; 1 in the capacity model.
    #[getter]
    fn channels(&self) -> usize {
        self.draft().channels()
    }

    /// What is left of defrag.max_reroutings.
    #[getter]
    fn moves_left(&self) -> usize {
        self.draft().moves_left()
    }

    /// By number.
    #[getter]
    fn node_names(&self) -> Vec<String> {
        self.0
            .borrow_owner()
            .state
            .network()
            .nodes()
            .names()
            .to_vec()
    }
}
