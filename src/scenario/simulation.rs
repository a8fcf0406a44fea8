//! Everything that the runs of one sweep point need, in a model where connections come and go.
//!
//! Some methods take a `load_factor`. It is one that the search for a target tries or has found,
//! and replaces the scenario's; `None` keeps the scenario's.

use std::sync::Arc;

use super::allocation::AllocatorSetup;
use super::cost::RunCost;
use super::inputs::Inputs;
use super::network::{self, ScenarioNetwork};
use super::settings::Settings;
use super::target::{BlockingTarget, TargetLoad};
use super::{defrag, failures, flexible_grid, floor, routing, schedule, traffic};
use crate::connections::{Connection, Fabric};
use crate::engine::{
    Defrag, End, Engine, Failures, Incidents, LiveNetwork, Means, RunMetric, Schedule, Unlogged,
    run_to_end,
};
use crate::error::Result;
use crate::floor::FloorProblem;
use crate::solver::Effort;
use crate::stats::{MetricRange, round_to_digits};
use crate::traffic::{Poisson, Requests, SizeSpread, TraceClock, Traffic, stream};
use crate::wavelength::provision;

/// Fixed, so that every optimizer starts from the same network.
const INITIAL_PROVISIONING: Effort = Effort {
    level: 2,
    time_limit: None,
};

/// The offered load is a product of rates and means. Rounding it to this many significant digits
/// hides their rounding errors, so that it reads as the user wrote it.
const DIGITS_OF_LOAD: usize = 14;
/// A mean over the steps of a cycle has more of those errors.
const DIGITS_OF_LOAD_IN_CYCLES: usize = 12;

pub struct SimulationSetup {
    pub fabric: Arc<Fabric>,
    pub logs_requests: bool,
    pub logs_defrags: bool,
    pub logs_snapshots: bool,
    pub wants_floor: bool,
    pub seed: u64,
    traffic: Traffic,
    allocation: AllocatorSetup,
    schedule: Schedule,
    defrag: Option<Arc<Defrag>>,
    failures: Option<Failures>,
    target: Option<BlockingTarget>,
}

impl SimulationSetup {
    pub const OFFERED_ERLANGS: &str = "offered_erlangs";
    pub const CYCLE_LENGTH: &str = "cycle_length";

    pub(super) fn build(
        model: &str,
        settings: &mut Settings<'_>,
        inputs: &mut Inputs,
    ) -> Result<Self> {
        let topology = network::topology(settings, inputs)?;
        let fabric = fabric_of_model(model, settings, inputs, &topology)?;
        let traffic = traffic::traffic(settings, inputs, &topology, &fabric)?;
        flexible_grid::warn_of_hopeless_requests(settings, &traffic, &fabric, &mut inputs.notes);
        let mut schedule = schedule::schedule(settings, &traffic, &mut inputs.notes.warnings)?;
        let clock = clock_of(&traffic);
        let failures =
            failures::failures(settings, &topology, &schedule, clock, &mut inputs.notes)?;
        // Batches must also be long against an outage.
        let mean_downtime = failures.as_ref().and_then(Failures::mean_downtime);
        schedule.memory = schedule.memory.max(mean_downtime.unwrap_or(0.0));
        let routing = routing::routing(settings, inputs, &topology, &fabric, &traffic)?;
        let defrag = defrag::defrag(settings, &fabric, &traffic, &schedule, &mut inputs.notes)?;
        Ok(Self {
            logs_requests: settings.flag("output.requests", false),
            logs_defrags: settings.flag("output.defrags", true),
            logs_snapshots: settings.flag("output.snapshots", false),
            wants_floor: floor::is_wanted(settings, &traffic, failures.as_ref(), &mut inputs.notes),
            seed: settings.whole("seed", 1),
            allocation: AllocatorSetup::read(
                settings,
                &fabric.model,
                routing,
                &traffic,
                defrag.as_ref(),
                &mut inputs.notes,
            )?,
            defrag: defrag.map(Arc::new),
            target: BlockingTarget::read(settings, &traffic)?,
            failures,
            fabric,
            traffic,
            schedule,
        })
    }

    fn replays_a_trace(&self) -> bool {
        matches!(self.traffic, Traffic::Trace(_))
    }

    pub fn has_failures(&self) -> bool {
        self.failures.is_some()
    }

    fn has_random_failures(&self) -> bool {
        self.failures
            .as_ref()
            .and_then(Failures::mean_downtime)
            .is_some()
    }

    /// Whether nothing in a run is random.
    pub fn is_deterministic(&self) -> bool {
        self.replays_a_trace() && !self.allocation.is_random() && !self.has_random_failures()
    }

    /// Gives the times of a run in those of its trace.
    pub fn clock(&self) -> TraceClock {
        clock_of(&self.traffic)
    }

    pub fn size_spread(&self) -> SizeSpread {
        self.traffic.size_spread()
    }

    /// Whether a drift in the measured time means that the warm-up was too short.
    pub fn should_be_stationary(&self) -> bool {
        // The connections that a failure cuts would look like a drift.
        matches!(self.traffic, Traffic::Poisson(_)) && !self.has_failures()
    }

    pub fn has_target(&self) -> bool {
        self.target.is_some()
    }

    pub(super) fn doubt_about_replications(&self, count: u64) -> Option<&'static str> {
        if count > 1 && self.is_deterministic() {
            return Some(
                "the replications of a trace are all alike, so their intervals come from batch \
                 means",
            );
        }
        let is_one_random_run = count == 1 && !self.replays_a_trace();
        if is_one_random_run && self.schedule.has_few_cycles() {
            return Some(
                "the run has too few cycles of its traffic for batch means, so its intervals are \
                 wide or missing; use several replications, or a run.duration of 5 cycles or more",
            );
        }
        if is_one_random_run && self.schedule.is_short_for_batches() {
            return Some(
                "the run is short for batch means, so its intervals may be too narrow; use \
                 several replications",
            );
        }
        None
    }

    /// What the engine measures in this model.
    pub fn measured(&self) -> impl Iterator<Item = RunMetric> {
        let has_grid = self.fabric.model.grid().is_some();
        let of_grid = RunMetric::OF_GRID.into_iter().filter(move |_| has_grid);
        let repacks = self
            .defrag
            .as_ref()
            .is_some_and(|defrag| matches!(defrag.means, Means::Repack));
        let of_repack = repacks.then_some(RunMetric::Interruptions);
        let is_slow = self
            .defrag
            .as_ref()
            .is_some_and(|defrag| defrag.move_time > 0.0);
        let of_slow_moves = is_slow.then_some(RunMetric::OF_SLOW_MOVES);
        let of_failures = self.has_failures().then_some(RunMetric::OF_FAILURES);
        RunMetric::ALL
            .into_iter()
            .chain(of_grid)
            .chain(of_repack)
            .chain(of_slow_moves.into_iter().flatten())
            .chain(of_failures.into_iter().flatten())
    }

    /// The columns of `runs.csv`.
    pub fn metrics(&self) -> Vec<MetricRange> {
        let mut metrics: Vec<MetricRange> = self
            .measured()
            .map(|metric| MetricRange::new(metric.name(), metric.range()))
            .collect();
        if self.offered_erlangs(None).is_some() {
            metrics.push(MetricRange::non_negative(Self::OFFERED_ERLANGS));
        }
        if self.schedule.cycle.is_some() {
            metrics.push(MetricRange::non_negative(Self::CYCLE_LENGTH));
        }
        if self.has_target() {
            metrics.push(MetricRange::non_negative(TargetLoad::LOAD_FACTOR));
            metrics.push(MetricRange::non_negative(TargetLoad::ERLANGS));
        }
        metrics
    }

    pub(super) fn main_metric(&self) -> &'static str {
        if self.has_target() {
            TargetLoad::LOAD_FACTOR
        } else {
            RunMetric::Blocking.name()
        }
    }

    pub(super) fn cost(&self) -> RunCost {
        let optimizer: &str = self.defrag.as_ref().map_or("none", |defrag| &defrag.name);
        let optimizer_tier = match optimizer {
            "none" => 0,
            "oldest-first" => 1,
            "greedy" => 2,
            "auto" => 3,
            _ => 4,
        };
        let requests = self.schedule.rate * (self.schedule.warmup + self.schedule.span);
        RunCost {
            optimizer_tier,
            optimizer: optimizer.to_owned(),
            size: requests as u64,
        }
    }

    /// `None` unless the scenario has a target.
    pub fn find_target_load(
        &self,
        replication: u64,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Option<TargetLoad>> {
        let Some(target) = &self.target else {
            return Ok(None);
        };
        let simulate = |load_factor| {
            let mut engine = self.engine(replication, Some(load_factor));
            run_to_end(&mut engine, &mut Unlogged)?;
            Ok(engine.measurement())
        };
        target.search(simulate, progress).map(Some)
    }

    /// By how much `load_factor` multiplies the scenario's arrival rate.
    fn speed_up(&self, load_factor: Option<f64>) -> f64 {
        match (load_factor, &self.target) {
            (Some(load_factor), Some(target)) => load_factor / target.load_factor,
            _ => 1.0,
        }
    }

    /// The true load of Poisson traffic, as the mean over any cycle.
    fn offered_erlangs(&self, load_factor: Option<f64>) -> Option<f64> {
        let Traffic::Poisson(poisson) = &self.traffic else {
            return None;
        };
        let erlangs = poisson.erlangs() * self.speed_up(load_factor);
        Some(round_to_digits(erlangs, DIGITS_OF_LOAD))
    }

    /// The columns that describe the load of a run that ended at time `end`, with their values.
    pub fn load_metrics(&self, load_factor: Option<f64>, end: f64) -> Vec<(String, f64)> {
        let Some(mut erlangs) = self.offered_erlangs(load_factor) else {
            return Vec::new();
        };
        let mut metrics = Vec::new();
        if let Some(cycle) = self.traffic.cycle() {
            erlangs *= cycle.mean_intensity(self.schedule.warmup, end);
            erlangs = round_to_digits(erlangs, DIGITS_OF_LOAD_IN_CYCLES);
            metrics.push((Self::CYCLE_LENGTH.to_owned(), cycle.length()));
        }
        metrics.push((Self::OFFERED_ERLANGS.to_owned(), erlangs));
        metrics
    }

    /// `None` unless a floor is wanted, and the traffic has one.
    pub fn floor_problem(&self, load_factor: Option<f64>) -> Option<FloorProblem> {
        let poisson = floor::proved_traffic(&self.traffic, self.failures.as_ref()).ok()?;
        if !self.wants_floor {
            return None;
        }
        let erlangs = self.offered_erlangs(load_factor)?;
        Some(FloorProblem::new(&self.fabric, poisson, erlangs))
    }

    pub fn schedule_at(&self, load_factor: Option<f64>) -> Schedule {
        let speed_up = self.speed_up(load_factor);
        let mut schedule = self.schedule;
        schedule.rate *= speed_up;
        // A fixed number of requests is over sooner if they come faster.
        if matches!(schedule.end, End::Requests(_)) {
            schedule.span /= speed_up;
        }
        schedule
    }

    /// One replication at its start.
    pub fn engine(&self, replication: u64, load_factor: Option<f64>) -> Engine {
        self.engine_with_seed(self.seed, replication, load_factor)
    }

    /// The same, as if the scenario had another seed.
    pub fn engine_with_seed(
        &self,
        seed: u64,
        replication: u64,
        load_factor: Option<f64>,
    ) -> Engine {
        // Runs on other threads would contend for the reference count of a shared fabric.
        let fabric = Arc::new(Fabric::clone(&self.fabric));
        let allocator = self
            .allocation
            .allocator(&fabric, stream(seed, replication, "assignment"));
        let advisor = self.allocation.advisor(&fabric);
        let engine = Engine::new(
            LiveNetwork::new(fabric, allocator, advisor),
            self.initial_connections(seed, replication),
            self.requests(seed, replication, load_factor),
            self.schedule_at(load_factor),
            self.defrag.clone(),
        );
        match &self.failures {
            Some(failures) => {
                let rng = stream(seed, replication, "failure");
                engine.with_incidents(Incidents::new(failures, rng))
            }
            None => engine,
        }
    }

    fn requests(&self, seed: u64, replication: u64, load_factor: Option<f64>) -> Requests {
        let warmup = self.schedule.warmup;
        let Traffic::Poisson(poisson) = &self.traffic else {
            return self.traffic.requests(seed, replication, warmup);
        };
        let scaled = Traffic::Poisson(Poisson {
            rate: poisson.rate * self.speed_up(load_factor),
            ..poisson.clone()
        });
        scaled.requests(seed, replication, warmup)
    }

    /// Only under `add-drop` does a network start full.
    fn initial_connections(&self, seed: u64, replication: u64) -> Vec<Connection> {
        let Traffic::AddDrop(process) = &self.traffic else {
            return Vec::new();
        };
        let demands = process.initial_demands(seed, replication);
        let provisioning = provision(&self.fabric, &demands, INITIAL_PROVISIONING);
        provisioning.state.connections
    }

    /// Under `add-drop`, the lightpaths asked for at the start.
    pub fn initial_demands(&self) -> Option<usize> {
        match &self.traffic {
            Traffic::AddDrop(process) => Some(process.demands),
            _ => None,
        }
    }
}

fn clock_of(traffic: &Traffic) -> TraceClock {
    match traffic {
        Traffic::Trace(trace) => trace.clock,
        _ => TraceClock::default(),
    }
}

fn fabric_of_model(
    model: &str,
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
) -> Result<Arc<Fabric>> {
    match model {
        "wavelength" => {
            let duplex = network::is_duplex(settings);
            network::optical_fabric(settings, inputs, topology, duplex)
        }
        "flexgrid" => flexible_grid::fabric(settings, &mut inputs.notes, topology),
        _ => network::capacity_fabric(settings, inputs, topology),
    }
}
