//! Runs every replication of every sweep point, and writes the result tables.

mod collector;
mod folder;
mod manifest;
mod run_log;
mod summary;
mod tables;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Instant;

use rayon::iter::{ParallelBridge, ParallelIterator};
pub use summary::{PointSummary, Summary};

use crate::error::{Error, Result};
use crate::scenario::{Point, Scenario, Sweep};
use collector::{Collector, FinishedRun};
use folder::Folder;
use manifest::Manifest;
use run_log::RunLog;

/// Where and how to run a [`Study`]. No option changes the results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The folder for the result files.
    pub out: PathBuf,
    /// How many runs to simulate at once; by default, one per core.
    pub jobs: Option<NonZeroUsize>,
    /// Whether to replace other results in that folder.
    pub force: bool,
}

impl RunOptions {
    /// Writes to `out`, uses all cores, and keeps other results safe.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self { out: out.into(), jobs: None, force: false }
    }
}

/// A fully checked [`Scenario`] with its input files read, ready to run.
pub struct Study {
    sweep: Sweep,
}

/// One replication of one sweep point.
#[derive(Clone, Copy)]
struct Run<'a> {
    number: usize,
    point_index: usize,
    point: &'a Point,
    replication: u64,
}

/// Takes the share of one run that was done since the last call.
pub(crate) type Progress<'a> = &'a (dyn Fn(f64) + Sync);

impl Study {
    /// Checks every sweep point and input file of `scenario`.
    pub fn new(scenario: &Scenario) -> Result<Self> {
        Ok(Self { sweep: Sweep::of(scenario)? })
    }

    /// What is allowed but may not be meant.
    pub fn warnings(&self) -> &[String] {
        &self.sweep.warnings
    }

    /// The number of runs: the replications of all sweep points.
    pub fn run_count(&self) -> usize {
        self.sweep.points.iter().map(|point| point.setup.replications as usize).sum()
    }

    /// Simulates every run and writes the result files.
    ///
    /// A failed run gives [`Error::Failed`], after the files of the other runs are written.
    pub fn run(&self, options: &RunOptions) -> Result<Summary> {
        self.run_with_progress(options, &|_| ())
    }

    pub(crate) fn sweep(&self) -> &Sweep {
        &self.sweep
    }

    pub(crate) fn run_with_progress(&self, options: &RunOptions, progress: Progress<'_>) -> Result<Summary> {
        let mut manifest = Manifest::of(&self.sweep, self.run_count())?;
        let folder = Folder::claim(options, &manifest, self.sweep.sources.values())?;
        let mut collector = Collector::create(&folder, &self.sweep)?;
        self.simulate_all(options.jobs, &folder, progress, &mut collector)?;
        let (summary, failures) = collector.finish()?;
        manifest.failed_runs = failures.iter().map(|(run, _)| *run).collect();
        folder.publish(&manifest)?;
        match failures.first() {
            None => Ok(summary),
            Some((run, error)) => Err(Error::Failed(format!(
                "{} of {} runs failed, and {} holds the others; run {run}: {error}",
                failures.len(),
                self.run_count(),
                options.out.display()
            ))),
        }
    }

    /// Starts the runs in order, and hands them to `collector` in order, whichever ends first.
    fn simulate_all(
        &self,
        jobs: Option<NonZeroUsize>,
        folder: &Folder,
        progress: Progress<'_>,
        collector: &mut Collector<'_>,
    ) -> Result<()> {
        let jobs =
            jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(self.run_count());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
        let pool = pool.map_err(|error| Error::Failed(format!("cannot start {jobs} threads: {error}")))?;
        let abandoned = AtomicBool::new(false);
        let (sender, receiver) = mpsc::sync_channel(jobs);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let runs = self.runs().take_while(|_| !abandoned.load(Ordering::Relaxed)).par_bridge();
                pool.install(|| {
                    runs.for_each_with(sender, |sender, run| {
                        if sender.send((run, simulate(run, folder, progress))).is_err() {
                            abandoned.store(true, Ordering::Relaxed);
                        }
                    });
                });
            });
            let (mut early, mut next) = (BTreeMap::new(), 0);
            for (run, outcome) in receiver {
                early.insert(run.number, (run, outcome));
                while let Some((run, outcome)) = early.remove(&next) {
                    collector.add(run, outcome)?;
                    next += 1;
                }
            }
            Ok(())
        })
    }

    fn runs(&self) -> impl Iterator<Item = Run<'_>> + Send {
        let points = self.sweep.points.iter().enumerate();
        let replications =
            points.flat_map(|(index, point)| (0..point.setup.replications).map(move |r| (index, point, r)));
        replications.enumerate().map(|(number, (point_index, point, replication))| Run {
            number,
            point_index,
            point,
            replication,
        })
    }
}

fn simulate(run: Run<'_>, folder: &Folder, progress: Progress<'_>) -> Result<FinishedRun> {
    let started = Instant::now();
    let mut log = RunLog::new(run, folder, progress);
    let simulation = catch_unwind(AssertUnwindSafe(|| run.point.setup.simulate(run.replication, &mut log)));
    let (measurement, utilizations) = simulation.unwrap_or_else(|_| Err(Error::Failed("internal error".to_owned())))?;
    let rows = log.finish(&measurement, &utilizations, started.elapsed())?;
    Ok(FinishedRun { measurement, rows })
}
