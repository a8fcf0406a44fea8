//! The engine for other crates: it checks what its owner asks for, and shows the network in
//! plain copies.

use std::fmt;

use crate::connections::{self, ConnectionId, Placement};
use crate::engine::{Engine, RunMetric, Unlogged, Verdict};
use crate::error::{Error, Result};
use crate::network::LinkId;
use crate::rerouting::Waiting;
use crate::traffic;
use crate::view::{Connection, Link, Request, RouteOption};

/// One run of the capacity, wavelength or flexgrid model, which you step from request to request.
/// Get one from [`Study::simulation`](crate::Study::simulation).
///
/// [`next_request`](Self::next_request) lets time pass until a request arrives. That request then
/// waits until you [`accept`](Self::accept) or [`reject`](Self::reject) it. The scenario's routing
/// policy only [proposes](Self::propose). Its trigger and its optimizer work as in a study, except
/// that `on-block` leaves it to you to call [`make_room`](Self::make_room). This loop makes the
/// same decisions as a study:
///
/// ```
/// use defragsim::{Scenario, Study};
///
/// # fn main() -> Result<(), defragsim::Error> {
/// let mut scenario = Scenario::load("capacity-load-curve")?;
/// scenario.set("traffic.load_factor", "0.7")?;
/// scenario.set("defrag.optimizer", "greedy")?;
/// let mut simulation = Study::new(&scenario)?.simulation(0, 0)?;
/// while simulation.next_request()?.is_some() {
///     if simulation.wants_room() {
///         simulation.make_room()?;
///     }
///     if let Some(placement) = simulation.propose() {
///         simulation.accept(&placement)?;
///     } else {
///         simulation.reject()?;
///     }
/// }
/// assert!(simulation.metric("blocking").is_some_and(|blocking| blocking > 0.0));
/// # Ok(())
/// # }
/// ```
///
/// A clone goes on from the same point by itself, and meets the same requests. It serves to try a
/// decision out. The clone of a run with a trace reads that file again, up to the present request.
/// A simulation can be sent to another thread, but not shared between threads.
///
/// A decision that is not possible changes nothing, and [`Error::Failed`] says why. Nothing is
/// written to a file.
#[derive(Clone)]
pub struct Simulation {
    engine: Engine,
    phase: Phase,
    proposal: Option<Proposal>,
}

#[derive(Clone, Copy)]
enum Phase {
    BetweenRequests,
    Waiting(traffic::Request),
    Ended,
    Failed,
}

/// The policy's answer is kept until the network changes, so that asking again draws no further
/// random number.
#[derive(Clone)]
struct Proposal {
    verdict: Verdict,
    /// It means something only if the request fits.
    placement: Placement,
}

impl Proposal {
    fn of(engine: &mut Engine, request: &traffic::Request) -> Self {
        let mut placement = Placement::default();
        let verdict = engine.propose(request, &mut placement);
        Self { verdict, placement }
    }
}

impl Simulation {
    pub(crate) fn new(engine: Engine) -> Self {
        Self {
            engine,
            phase: Phase::BetweenRequests,
            proposal: None,
        }
    }

    /// Lets connections leave and triggers fire until the next request arrives, and returns that.
    /// `None` says that the run has ended. It is an error if the last request still waits. Any
    /// other error, such as one of the optimizer, ends the run.
    pub fn next_request(&mut self) -> Result<Option<Request>, Error> {
        match self.phase {
            Phase::BetweenRequests => {}
            Phase::Waiting(_) => {
                return Err(failed("a request still waits: accept or reject it first"));
            }
            Phase::Ended => return Ok(None),
            Phase::Failed => return Err(failed("the run has failed, and cannot go on")),
        }
        self.proposal = None;
        self.phase = match self.engine.next_request(&mut Unlogged) {
            Ok(Some(request)) => Phase::Waiting(request),
            Ok(None) => Phase::Ended,
            Err(error) => {
                self.phase = Phase::Failed;
                return Err(error);
            }
        };
        Ok(self.waiting())
    }

    /// The request that has arrived, and is not yet accepted or rejected.
    pub fn waiting(&self) -> Option<Request> {
        self.waiting_with_candidates().as_ref().map(Request::of)
    }

    /// The routes of the waiting request, with the room on them; none if no request waits.
    ///
    /// They are the pair's `routing.k` routes or its `routing.routes`, in their order. Under a
    /// policy that considers all routes, they are the five of fewest hops over the links in
    /// service.
    pub fn route_options(&self) -> Vec<RouteOption> {
        let Some(waiting) = self.waiting_with_candidates() else {
            return Vec::new();
        };
        let network = self.engine.network();
        RouteOption::all(network.fabric(), &waiting, |cell| {
            network.allocator().load(cell)
        })
    }

    /// Where the scenario's routing policy would put the waiting request. `None` if it would block
    /// it, if `routing.admission` would refuse it, or if no request waits. Nothing is reserved.
    /// Once a connection has moved during its wait, a request is no longer refused.
    pub fn propose(&mut self) -> Option<Placement> {
        let proposal = self.proposal()?;
        (proposal.verdict == Verdict::Fits).then(|| proposal.placement.clone())
    }

    /// Sets up the waiting request. Any route between its ends will do, if it has room.
    pub fn accept(&mut self, placement: &Placement) -> Result<ConnectionId, Error> {
        let request = self.require_waiting()?;
        self.engine
            .network()
            .check_placement(&request, placement)
            .map_err(Error::Failed)?;
        self.phase = Phase::BetweenRequests;
        self.engine
            .accept(&request, &mut placement.clone(), &mut Unlogged)
    }

    /// Counts the waiting request as blocked.
    pub fn reject(&mut self) -> Result<(), Error> {
        let request = self.require_waiting()?;
        self.phase = Phase::BetweenRequests;
        self.engine.reject(&request, &mut Unlogged)
    }

    /// Whether a study would now [make room](Self::make_room): under the trigger `on-block`, for a
    /// request that has none. Under the objective `blocking` it does so for every request, since
    /// a move may be better than a detour.
    pub fn wants_room(&mut self) -> bool {
        let verdict = self.proposal().map(|proposal| proposal.verdict);
        verdict.is_some_and(|verdict| self.engine.wants_room(verdict))
    }

    /// Under the trigger `on-block`, lets the scenario's optimizer make room for the waiting
    /// request. Under any other it does nothing. With `repack`, connections may be interrupted.
    ///
    /// With a `defrag.move_time`, the moves only start. If you then [`reject`](Self::reject) the
    /// request, it waits for them, and is decided without you when they have ended.
    pub fn make_room(&mut self) -> Result<(), Error> {
        let request = self.require_waiting()?;
        if !self.engine.defragments_on_block() || self.engine.is_running_a_plan() {
            return Ok(());
        }
        if !self.engine.aims_at_blocking() {
            return self
                .changed_engine()
                .defragment(Some(&request), &mut Unlogged);
        }
        // The place that is cleared becomes the proposal.
        let known = self.proposal.take();
        let mut proposal = known.unwrap_or_else(|| Proposal::of(&mut self.engine, &request));
        let Proposal { verdict, placement } = &mut proposal;
        *verdict = self
            .engine
            .make_room(&request, *verdict, placement, &mut Unlogged)?;
        self.proposal = Some(proposal);
        Ok(())
    }

    /// Lets the scenario's optimizer plan now, whatever its trigger, and carries out the plan.
    /// While a plan is running, the next one is made when it has ended.
    pub fn defragment(&mut self) -> Result<(), Error> {
        if !self.engine.has_optimizer() {
            return Err(failed(
                "no optimizer can plan: set defrag.optimizer, and not to repack",
            ));
        }
        self.changed_engine().defragment(None, &mut Unlogged)
    }

    /// The [routes](Self::route_options) that a request like this connection would have, with the
    /// room that they have for a [move](Self::reroute) of it; none if it has ended.
    pub fn reroute_options(&self, id: ConnectionId) -> Vec<RouteOption> {
        let network = self.engine.network();
        let Some(connection) = network.connection(id) else {
            return Vec::new();
        };
        let allocator = network.allocator();
        let candidates = allocator.routing().candidates(connection.ends);
        let rules = self.engine.rules_of_moves();
        RouteOption::for_move(network.fabric(), &connection, candidates, &rules, |cell| {
            allocator.load(cell)
        })
    }

    /// Moves a connection make-before-break: the new placement must have room while the old one is
    /// still held. After the warm-up it counts in the metric `reroutings`. If the scenario has an
    /// optimizer, its `defrag.technique` and `defrag.self_overlap` also hold for this move.
    /// It takes no time, and is not possible while a plan is running.
    pub fn reroute(&mut self, id: ConnectionId, placement: &Placement) -> Result<(), Error> {
        self.engine
            .reroute(id, placement.clone())
            .map_err(Error::Failed)?;
        self.proposal = None;
        Ok(())
    }

    /// Ends a connection before its holding time is over. No trigger counts that as a departure.
    pub fn release(&mut self, id: ConnectionId) -> Result<(), Error> {
        let Some(connection) = self.engine.network().connection(id) else {
            return Err(Error::Failed(id.has_ended()));
        };
        self.changed_engine().end_early(connection.id);
        Ok(())
    }

    /// Takes a directed link out of service, so that no route or plan uses it. The connections on
    /// it end, and are returned; they do not count as blocked. In a duplex network every connection
    /// needs both directions, so the reverse link is of no use either.
    ///
    /// Nothing sets them up again. The metric `utilization` stays a share of all capacity that is
    /// installed.
    pub fn take_out_of_service(&mut self, link: usize) -> Result<Vec<Connection>, Error> {
        let link = self.require_link(link)?;
        let cut = self.changed_engine().take_out_of_service(link);
        Ok(self.views(&cut))
    }

    /// Gives a link its capacity back, unless it is also down by the scenario's `[failures]`.
    pub fn return_to_service(&mut self, link: usize) -> Result<(), Error> {
        let link = self.require_link(link)?;
        self.changed_engine().return_to_service(link);
        Ok(())
    }

    /// The simulated time since the run's start, the warm-up included.
    pub fn time(&self) -> f64 {
        self.engine.now()
    }

    /// Whether the warm-up is over and the run is not, so that what happens counts in the metrics.
    /// Even without a warm-up, that starts with the first call of [`Self::next_request`].
    pub fn is_measuring(&self) -> bool {
        self.engine.is_measuring() && !matches!(self.phase, Phase::Failed)
    }

    /// A measured column of `runs.csv` over the run so far, such as `blocking`, `mean_hops` or
    /// `reroutings`. `None` for another name, and for a mean over nothing.
    pub fn metric(&self, name: &str) -> Option<f64> {
        self.engine.measurement().value(RunMetric::named(name)?)
    }

    /// The live connections, oldest first.
    pub fn connections(&self) -> Vec<Connection> {
        self.views(&self.engine.network().connections())
    }

    /// `None` if the connection has ended.
    pub fn connection(&self, id: ConnectionId) -> Option<Connection> {
        let network = self.engine.network();
        Some(Connection::of(network.fabric(), &network.connection(id)?))
    }

    /// By number, as in `links.csv`.
    pub fn links(&self) -> Vec<Link> {
        let network = self.engine.network();
        Link::all(network.fabric(), |cell| network.allocator().load(cell))
    }

    /// By number.
    pub fn node_names(&self) -> &[String] {
        self.engine.network().fabric().network.nodes().names()
    }

    /// The wavelengths or slots of a fibre; 1 in the capacity model.
    pub fn channels(&self) -> usize {
        self.engine.network().fabric().channels()
    }

    /// `None` if no request waits.
    fn proposal(&mut self) -> Option<&Proposal> {
        let Phase::Waiting(request) = self.phase else {
            return None;
        };
        let ask = || Proposal::of(&mut self.engine, &request);
        Some(self.proposal.get_or_insert_with(ask))
    }

    fn views(&self, connections: &[connections::Connection]) -> Vec<Connection> {
        let view = |connection| Connection::of(self.engine.network().fabric(), connection);
        connections.iter().map(view).collect()
    }

    fn waiting_with_candidates(&self) -> Option<Waiting<'_>> {
        let Phase::Waiting(request) = &self.phase else {
            return None;
        };
        Some(Waiting::new(
            request,
            self.engine.network().allocator().routing(),
        ))
    }

    /// For a change of the network, which outdates the proposal.
    fn changed_engine(&mut self) -> &mut Engine {
        self.proposal = None;
        &mut self.engine
    }

    fn require_waiting(&self) -> Result<traffic::Request> {
        match self.phase {
            Phase::Waiting(request) => Ok(request),
            Phase::BetweenRequests => Err(failed("no request waits: call next_request first")),
            Phase::Ended | Phase::Failed => Err(failed("no request waits: the run has ended")),
        }
    }

    fn require_link(&self, number: usize) -> Result<LinkId> {
        let link = LinkId::new(number);
        match self.engine.network().fabric().network.link_fault(link) {
            Some(fault) => Err(Error::Failed(fault)),
            None => Ok(link),
        }
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("time", &self.time())
            .field("waiting", &self.waiting())
            .finish_non_exhaustive()
    }
}

fn failed(message: &str) -> Error {
    Error::Failed(message.to_owned())
}
