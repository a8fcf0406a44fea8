//! Does the runs that a store lacks, on all cores.

use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Mutex;
use std::thread::available_parallelism;
use std::time::Instant;

use rayon::iter::{ParallelBridge, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::floor_cache::FloorCache;
use super::options::RunOptions;
use super::outline::Outline;
use super::progress::Progress;
use super::record::Outcome;
use super::rows::Rows;
use super::samples::wanted_replications;
use super::shard::Deal;
use super::store::{RunKey, Store};
use super::tables::TimingRow;
use super::{layout_run, simulation_run, virtual_topology_run};
use crate::error::{Error, Result};
use crate::scenario::{Planner, Setup, Sweep};
use crate::solver::Interruption;

/// A run to be done. The order of the fields is that of the tables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PlannedRun {
    /// The index of the sweep point.
    point: usize,
    replication: u64,
}

impl PlannedRun {
    pub fn key(self, outline: &Outline) -> RunKey<'_> {
        outline.points[self.point].run(self.replication)
    }
}

pub(super) type Failures = BTreeMap<PlannedRun, Error>;

/// The runs of the sweep points that have one identity.
struct SharedRuns {
    /// It runs for all of them.
    first_point: usize,
    /// The most that any of the points so far has wanted.
    replications: u64,
}

pub(super) struct Workers<'a> {
    pub sweep: &'a Sweep,
    pub outline: &'a Outline,
    pub options: &'a RunOptions,
    /// A folder for files that are not final, on the file system of the store.
    pub scratch: &'a Path,
    pub progress: &'a (dyn Fn(Progress) + Sync),
    pub floors: FloorCache,
}

impl Workers<'_> {
    /// Works in rounds, since the precision of finished runs may call for more.
    pub fn complete(&self, store: &mut Store) -> Result<Failures> {
        let limits = self.outline.limits();
        (self.progress)(Progress::Found {
            saved: store.runs().filter(|&run| limits.include(run)).count(),
            damaged: store.damaged,
        });
        let mut failures = Failures::new();
        loop {
            let runs = self.missing_runs(store, &failures)?;
            if runs.is_empty() {
                return Ok(failures);
            }
            (self.progress)(Progress::Planned(runs.len()));
            failures.extend(self.run_all(&runs, store)?);
            for run in runs {
                if !failures.contains_key(&run) {
                    store.mark_finished(run.key(self.outline));
                }
            }
        }
    }

    /// The runs of this shard that are wanted, and have neither finished nor failed.
    fn missing_runs(&self, store: &Store, failures: &Failures) -> Result<Vec<PlannedRun>> {
        let deal = Deal::of(self.outline);
        let is_in_shard = |run: RunKey<'_>| match self.options.shard {
            Some(shard) => deal.shard_of(run, shard.count) == shard,
            None => true,
        };
        let mut runs = Vec::new();
        let mut by_identity: HashMap<&str, SharedRuns> = HashMap::new();
        for (index, point) in self.outline.points.iter().enumerate() {
            let shared = by_identity.entry(&point.identity).or_insert(SharedRuns {
                first_point: index,
                replications: 0,
            });
            let wanted = wanted_replications(self.outline, point, store)?;
            for replication in shared.replications..wanted {
                let key = point.run(replication);
                let run = PlannedRun {
                    point: shared.first_point,
                    replication,
                };
                if is_in_shard(key) && !store.has(key) && !failures.contains_key(&run) {
                    runs.push(run);
                }
            }
            shared.replications = shared.replications.max(wanted);
        }
        // Going replication by replication gives a stopped study whole curves. Starting with the
        // dearest points lets the cores end together.
        let rank = |run: &PlannedRun| self.outline.points[run.point].rank;
        runs.sort_unstable_by(|a, b| {
            let by_replication = a.replication.cmp(&b.replication);
            by_replication.then_with(|| rank(a).cmp(&rank(b)))
        });
        Ok(runs)
    }

    /// An interruption stops the study, and so does a run that cannot be saved. Any other failure
    /// is only that run's.
    fn run_all(&self, runs: &[PlannedRun], store: &Store) -> Result<Failures> {
        let pool = self.thread_pool(runs.len())?;
        let failures = Mutex::new(Failures::new());
        let attempt = |&run: &PlannedRun| {
            let caught = catch_unwind(AssertUnwindSafe(|| self.run_and_save(run, store)));
            Interruption::of_this_thread().check()?;
            let error = match caught {
                Ok(Ok(())) => return Ok(()),
                Ok(Err(error @ Error::Output { .. })) => return Err(error),
                Ok(Err(error)) => error,
                Err(_panic) => Error::Failed("internal error".to_owned()),
            };
            let Ok(mut failures) = failures.lock() else {
                return Err(error);
            };
            failures.insert(run, error);
            Ok(())
        };
        // The bridge hands out the runs in their order.
        pool.install(|| runs.iter().par_bridge().try_for_each(attempt))?;
        Ok(failures.into_inner().unwrap_or_default())
    }

    fn thread_pool(&self, run_count: usize) -> Result<ThreadPool> {
        let wanted = self.options.jobs.or_else(|| available_parallelism().ok());
        let jobs = wanted.map_or(1, NonZeroUsize::get).min(run_count);
        let interruption = Interruption::of_this_thread();
        let pool = ThreadPoolBuilder::new()
            .num_threads(jobs)
            .start_handler(move |_| interruption.watch())
            .build();
        pool.map_err(|error| Error::Failed(format!("cannot start {jobs} threads: {error}")))
    }

    fn run_and_save(&self, run: PlannedRun, store: &Store) -> Result<()> {
        let started = Instant::now();
        let mut rows = Rows::new(self.scratch);
        let mut reported = 0.0;
        let mut progress = |done: f64| {
            let done = done.min(1.0);
            if done > reported {
                (self.progress)(Progress::Advanced(done - reported));
                reported = done;
            }
        };
        let setup = &self.sweep.points[run.point].setup;
        let outcome = run_model(
            setup,
            run.replication,
            &self.floors,
            &mut rows,
            &mut progress,
        );
        // An interruption cuts searches short, so the run must not be saved.
        Interruption::of_this_thread().check()?;
        // A run that failed is over too.
        progress(1.0);
        let mut outcome = outcome?;
        // JSON holds only finite numbers.
        outcome.metrics.retain(|_, value| value.is_finite());
        rows.add(TimingRow::of_run(started.elapsed()))?;
        store.save(run.key(self.outline), outcome, rows.finish()?, self.scratch)
    }
}

/// `progress` takes the share of the run that is done.
fn run_model(
    setup: &Setup,
    replication: u64,
    floors: &FloorCache,
    rows: &mut Rows<'_>,
    progress: &mut dyn FnMut(f64),
) -> Result<Outcome> {
    match setup {
        Setup::Simulation(simulation) => {
            simulation_run::run(simulation, replication, floors, rows, progress)
        }
        Setup::Planning(planning) => match &planning.planner {
            Planner::VirtualTopology(planner) => {
                virtual_topology_run::run(planning, planner, replication, rows)
            }
            Planner::Layout(planner) => {
                layout_run::run(planning, planner, replication, rows, progress)
            }
        },
    }
}
