//! Turns what one run reports into CSV rows.

use std::fmt::{Display, Write};
use std::time::Duration;

use tempfile::SpooledTempFile;

use super::folder::Folder;
use super::tables::{RunTable, number_cell, value_cell};
use super::{Progress, Run};
use crate::engine::{DefragRecord, Log, Measurement, Metric, RequestRecord, Sample};
use crate::error::{Error, Result};
use crate::formats::cell::guard;
use crate::plan::Migration;
use crate::routed::batches;
use crate::routed::files::{plan_text, state_text};

/// The rows of a table go to disk once they outgrow this.
const BYTES_KEPT_IN_MEMORY: usize = 1 << 18;

pub(super) struct RunLog<'a> {
    run: Run<'a>,
    folder: &'a Folder,
    /// The cells that start every row.
    prefix: Vec<String>,
    /// One per [`RunTable`].
    writers: Vec<csv::Writer<SpooledTempFile>>,
    cell: String,
    defrags: usize,
    progress: Progress<'a>,
    done: f64,
}

impl<'a> RunLog<'a> {
    pub fn new(run: Run<'a>, folder: &'a Folder, progress: Progress<'a>) -> Self {
        let mut prefix = vec![run.number.to_string()];
        prefix.extend(run.point.values.iter().map(value_cell));
        prefix.push(run.replication.to_string());
        let writer = |_| csv::Writer::from_writer(SpooledTempFile::new_in(BYTES_KEPT_IN_MEMORY, folder.staging()));
        Self {
            run,
            folder,
            prefix,
            writers: RunTable::ALL.map(writer).into(),
            cell: String::new(),
            defrags: 0,
            progress,
            done: 0.0,
        }
    }

    /// Adds the closing rows, and returns the rows of each [`RunTable`].
    pub fn finish(
        mut self,
        measurement: &Measurement,
        utilizations: &[Option<f64>],
        wall_time: Duration,
    ) -> Result<Vec<SpooledTempFile>> {
        let metrics = Metric::ALL.map(|metric| number_cell(measurement.value(metric)));
        self.row(RunTable::Runs, &metrics.each_ref().map(|cell| cell as &dyn Display))?;
        let fabric = &self.run.point.setup.fabric;
        for (id, link) in fabric.network.links().iter().enumerate() {
            let [source, target] = [link.source, link.target].map(|node| guard(fabric.network.name(node)));
            self.row(
                RunTable::Links,
                &[&id, &source, &target, &fabric.capacities[id], &number_cell(utilizations[id])],
            )?;
        }
        self.row(RunTable::Timings, &[&"run", &"", &wall_time.as_secs_f64()])?;
        self.progress(1.0);
        let rows = self.writers.into_iter().map(csv::Writer::into_inner);
        rows.map(|rows| rows.map_err(|error| Error::output(self.folder.staging(), error.into_error()))).collect()
    }

    fn row(&mut self, table: RunTable, cells: &[&dyn Display]) -> Result<()> {
        debug_assert_eq!(cells.len(), table.columns().len());
        let writer = &mut self.writers[table as usize];
        let prefix = self.prefix.iter().map(|cell| cell as &dyn Display);
        let written = prefix.chain(cells.iter().copied()).try_for_each(|cell| {
            self.cell.clear();
            // Writing to a string cannot fail.
            let _ = write!(self.cell, "{cell}");
            writer.write_field(&self.cell)
        });
        written
            .and_then(|()| writer.write_record(None::<&[u8]>))
            .map_err(|error| Error::output(self.folder.staging(), error))
    }
}

impl Log for RunLog<'_> {
    fn request(&mut self, &RequestRecord { request, path, in_warmup }: &RequestRecord<'_>) -> Result<()> {
        let setup = &self.run.point.setup;
        if !setup.logs_requests {
            return Ok(());
        }
        let (network, links) = (&setup.fabric.network, path.unwrap_or_default().0);
        let [source, target] = [request.ends.0, request.ends.1].map(|node| guard(network.name(node)));
        let link_numbers = links.iter().map(ToString::to_string).collect::<Vec<_>>().join(">");
        let (accepted, nodes, channel) = (
            path.is_some(),
            network.route_text(links),
            number_cell(setup.fabric.wavelengths.and(path).map(|path| path.1 as f64)),
        );
        self.row(
            RunTable::Requests,
            &[
                &request.arrival,
                &number_cell(Some(request.holding)),
                &source,
                &target,
                &request.bandwidth,
                &accepted,
                &guard(&nodes),
                &channel,
                &link_numbers,
                &in_warmup,
            ],
        )
    }

    fn defrag(&mut self, record: &DefragRecord<'_>) -> Result<()> {
        let DefragRecord { time, trigger, plan, effect, wall_time, state, ref provenance } = *record;
        let migration = plan.details.migration.as_ref();
        let mut snapshot = String::new();
        if self.run.point.setup.logs_snapshots {
            let texts = [
                Some(state_text(state)),
                Some(plan_text(state, plan, effect, provenance)),
                migration.map(|m| m.dot.clone()),
            ];
            snapshot = self.folder.stage_snapshot(self.run.number, self.defrags, texts)?;
        }
        self.defrags += 1;
        let [saving, gap] = [effect.saving(), effect.gap(plan.lower_bound)].map(number_cell);
        let [columns, iterations] =
            [plan.details.columns, plan.details.iterations].map(|count| number_cell(count.map(|n| n as f64)));
        let (connections, reroutings, status) = (state.connections.len(), plan.steps.len(), plan.status.name());
        let (trigger, batches) = (trigger.name(), batches::count(state, &plan.steps, provenance.budget));
        let mut cells: Vec<&dyn Display> =
            vec![&time, &trigger, &connections, &effect.before, &effect.after, &plan.lower_bound];
        cells.extend([&saving as &dyn Display, &gap, &reroutings, &status, &batches, &columns, &iterations, &snapshot]);
        let of_migration = migration.map(migration_cells).unwrap_or_default();
        cells.extend(of_migration.iter().map(|cell| cell as &dyn Display));
        self.row(RunTable::Defrags, &cells)?;
        self.row(RunTable::Timings, &[&"optimizer", &time, &wall_time.as_secs_f64()])
    }

    fn sample(&mut self, &Sample { time, usage, offered, blocked }: &Sample) -> Result<()> {
        let share = |part: f64, whole: f64| number_cell((whole > 0.0).then(|| part / whole));
        let blocking = share(blocked as f64, offered as f64);
        let gos = match self.run.point.setup.initial_demands() {
            Some(demands) => share(usage.connections as f64, demands as f64),
            None => share((offered - blocked) as f64, offered as f64),
        };
        let on_shortest_path = share(usage.on_shortest_path as f64, usage.connections as f64);
        self.row(
            RunTable::Timeseries,
            &[&time, &usage.connections, &usage.bandwidth, &offered, &blocked, &blocking, &on_shortest_path, &gos],
        )
    }

    fn progress(&mut self, done: f64) {
        let done = done.min(1.0);
        if done > self.done {
            (self.progress)(done - self.done);
            self.done = done;
        }
    }
}

fn migration_cells(migration: &Migration) -> [String; 8] {
    let sizes = |sizes: &[usize]| sizes.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
    [
        sizes(&migration.components_before),
        sizes(&migration.components_after),
        migration.rounds.to_string(),
        migration.cuts.to_string(),
        migration.bandwidth_optimal.to_string(),
        number_cell(migration.km_before),
        number_cell(migration.km_optimal),
        number_cell(migration.km_after),
    ]
}
