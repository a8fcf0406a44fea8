//! Runs every replication of every sweep point, saves each, and assembles the result tables.
//!
//! A study goes through these steps:
//!
//! 1. Its `outline` lists the sweep points and the tables.
//! 2. It claims the result `folder`, whose `store` may hold finished runs already.
//! 3. The `workers` do the missing runs. Each fills the row types of `tables`, and is saved as one
//!    `record`, without its number or its swept values.
//! 4. The `assembly` writes the tables and the `summary` from the saved runs alone.
//!
//! So the files cannot depend on threads or interruptions, and `merge` needs only the last step.

mod assembly;
mod blocked_count;
mod distances;
mod doubts;
mod findings;
mod floor_cache;
mod folder;
mod fresh;
mod layout_run;
mod manifest;
mod merge;
mod options;
mod outline;
mod periods;
mod progress;
mod record;
mod rows;
mod samples;
mod saved_floor;
mod shard;
mod simulation_run;
mod size_ladder;
mod sizes;
mod snapshots;
mod store;
mod summary;
mod table_files;
mod tables;
mod virtual_topology_run;
mod workers;

pub(crate) use assembly::redraw;
#[cfg(feature = "python")]
pub(crate) use fresh::note_library_file;
pub(crate) use merge::{IfIncomplete, merge};
pub use options::RunOptions;
pub(crate) use progress::{Progress, RunTally};
pub(crate) use shard::Shard;
pub(crate) use summary::{BLOCKING_FLOOR, CUT_BLOCKING};
pub use summary::{PointSummary, Summary};

use crate::error::{Error, Place, Result};
use crate::scenario::{Scenario, Setup, Sweep};
use crate::simulation::Simulation;
use floor_cache::FloorCache;
use folder::ResultFolder;
use outline::Outline;
use workers::Workers;

/// A fully checked [`Scenario`] with its input files read, ready to run.
pub struct Study {
    sweep: Sweep,
    /// Its saved runs may stem from other code.
    has_extensions: bool,
}

impl Study {
    /// Checks every sweep point and input file of `scenario`.
    pub fn new(scenario: &Scenario) -> Result<Self> {
        Ok(Self {
            sweep: Sweep::of(scenario)?,
            has_extensions: scenario.has_extensions(),
        })
    }

    /// What is allowed but may not be meant.
    pub fn warnings(&self) -> &[String] {
        &self.sweep.warnings
    }

    /// The number of runs: the replications of all sweep points, before any that `[precision]`
    /// adds.
    pub fn run_count(&self) -> usize {
        let points = self.sweep.points.iter();
        points.map(|point| point.replications.least as usize).sum()
    }

    /// Simulates the runs that the folder lacks, and writes the result files.
    ///
    /// A failed run gives [`Error::Failed`], after the files of the other runs are written.
    pub fn run(&self, options: &RunOptions) -> Result<Summary> {
        self.run_with_progress(options, &|_| ())
    }

    /// One of the study's runs at its start, for you to step. It meets the same requests as in
    /// [`Self::run`]. With a `[target]`, it has the load that the search finds.
    ///
    /// Sweep points are numbered from 0 as in [`Summary::points`], and so are replications. Any
    /// replication will do, even beyond the scenario's number.
    pub fn simulation(&self, point: usize, replication: u64) -> Result<Simulation> {
        let place = Place::new("Study::simulation");
        let points = &self.sweep.points;
        let Some(point) = points.get(point) else {
            let cause = format!("there is no sweep point {point}");
            return Err(place.error(cause, format!("give one from 0 to {}", points.len() - 1)));
        };
        let Setup::Simulation(setup) = &point.setup else {
            let model = point.setup.family();
            return Err(place.error(
                format!("the {model} model has no requests to step through"),
                "use Study::run, or the capacity, wavelength or flexgrid model",
            ));
        };
        let target = setup.find_target_load(replication, &mut |_| ())?;
        let load_factor = target.map(|found| found.load_factor);
        Ok(Simulation::new(setup.engine(replication, load_factor)))
    }

    pub(crate) fn sweep(&self) -> &Sweep {
        &self.sweep
    }

    pub(crate) fn run_with_progress(
        &self,
        options: &RunOptions,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Summary> {
        let options = &RunOptions {
            fresh: options.fresh || self.has_extensions,
            has_extensions: self.has_extensions,
            ..options.clone()
        };
        let outline = Outline::of(&self.sweep, self.run_count());
        let inputs = self.sweep.sources.values().map(|input| &input.source);
        folder::refuse_to_replace_inputs(&options.out, inputs)?;
        let (folder, mut store) = ResultFolder::claim(options, &outline)?;
        let workers = Workers {
            sweep: &self.sweep,
            outline: &outline,
            options,
            scratch: folder.staging(),
            progress,
            floors: FloorCache::default(),
        };
        let failures = workers.complete(&mut store)?;
        let assembled = assembly::publish(&folder, &outline, &mut store, options, &failures)?;
        if let Some(first_run) = assembled.failed_runs.first()
            && let Some(error) = failures.values().next()
        {
            let failed = assembled.failed_runs.len();
            let all = self.run_count().max(failed);
            let out = options.out.display();
            return Err(Error::Failed(format!(
                "{failed} of {all} runs failed, and {out} holds the others; \
                 run {first_run}: {error}"
            )));
        }
        folder::repetition(&options.out).end()?;
        Ok(assembled.summary)
    }
}
