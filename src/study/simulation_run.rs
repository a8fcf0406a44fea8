//! Turns what a simulation reports into rows and an outcome.

use std::mem;

use super::distances::DistanceCounts;
use super::floor_cache::FloorCache;
use super::record::Outcome;
use super::rows::Rows;
use super::saved_floor::SavedFloor;
use super::sizes::SizeCounts;
use super::snapshots;
use super::tables::{
    DefragRow, FloorRow, LinkRow, NodeRow, OutageRow, RequestRow, SampleRow, TimingRow,
};
use crate::engine::{
    DefragRecord, Log, Measurement, OutageRecord, RepackRecord, RequestRecord, Sample, Schedule,
    run_to_end,
};
use crate::error::Result;
use crate::report::{EVENT_PLAN_FILE, EVENT_STATE_FILE};
use crate::rerouting::files::{plan_text, state_text};
use crate::scenario::SimulationSetup;
use crate::stats::{RunningMean, steps_to_same_phase};

/// About how many values show whether the warm-up was long enough.
const TREND_LENGTH: f64 = 100.0;

/// `progress` takes the share of the run that is done.
pub(super) fn run(
    setup: &SimulationSetup,
    replication: u64,
    floors: &FloorCache,
    rows: &mut Rows<'_>,
    progress: &mut dyn FnMut(f64),
) -> Result<Outcome> {
    let target = setup.find_target_load(replication, progress)?;
    let load_factor = target.map(|found| found.load_factor);
    let mut log = RunLog {
        setup,
        rows,
        defrag_count: 0,
        wants_event: replication == 0,
        event_time: None,
        sizes: SizeCounts::of(setup),
        distances: DistanceCounts::new(&setup.fabric.network),
        trend: Trend::new(&setup.schedule_at(load_factor)),
        progress,
    };
    let mut engine = setup.engine(replication, load_factor);
    run_to_end(&mut engine, &mut log)?;
    let RunLog {
        sizes,
        distances,
        trend,
        event_time,
        ..
    } = log;

    for row in sizes.iter().flat_map(SizeCounts::rows) {
        rows.add(row)?;
    }
    for row in distances.rows() {
        rows.add(row)?;
    }
    for link in setup.fabric.network.link_ids() {
        rows.add(LinkRow::new(&setup.fabric, link, engine.utilization(link)))?;
    }
    let network = &setup.fabric.network;
    for row in network
        .node_ids()
        .filter_map(|node| NodeRow::new(network, node))
    {
        rows.add(row)?;
    }

    let mut outcome = measured_outcome(setup, replication, &engine.measurement());
    outcome.event_time = event_time;
    let load = setup.load_metrics(load_factor, engine.now());
    outcome.metrics.extend(load);
    if let Some(target) = target {
        outcome.metrics.extend(target.metrics());
    }
    if let Some(floor) = floors.floor(setup, load_factor) {
        rows.add(FloorRow::new(&floor, network))?;
        outcome.floor = Some(SavedFloor::of(&floor, network));
    }
    if setup.should_be_stationary() {
        outcome.trend = trend.values;
        outcome.trend_step = trend.time_per_value;
    }
    Ok(outcome)
}

fn measured_outcome(
    setup: &SimulationSetup,
    replication: u64,
    measurement: &Measurement,
) -> Outcome {
    let mut outcome = Outcome::default();
    for metric in setup.measured() {
        let name = metric.name();
        if let Some(value) = measurement.value(metric) {
            outcome.metrics.insert(name.to_owned(), value);
        }
        if replication == 0 {
            let ratios = measurement.ratios(metric);
            outcome.batches.insert(name.to_owned(), ratios);
        }
    }
    for batch in &measurement.batches {
        outcome.offered_bandwidth += batch.offered_bandwidth;
        outcome.largest_bandwidth = outcome.largest_bandwidth.max(batch.largest_bandwidth);
    }
    outcome
}

/// The live connections over time, as the means of equal groups of samples.
struct Trend {
    samples_per_value: usize,
    time_per_value: f64,
    /// Of the group that is not full yet.
    pending: RunningMean,
    values: Vec<f64>,
}

impl Trend {
    fn new(schedule: &Schedule) -> Self {
        let sample_count = schedule.span / schedule.sample_interval;
        let mut samples_per_value = (sample_count / TREND_LENGTH).round().max(1.0) as usize;
        if let Some(cycle) = schedule.cycle {
            // A group has whole cycles or one sample, so that groups can be compared.
            let period = steps_to_same_phase(schedule.sample_interval, cycle, samples_per_value);
            samples_per_value = period.map_or(1, |period| samples_per_value / period * period);
        }
        Self {
            samples_per_value,
            time_per_value: samples_per_value as f64 * schedule.sample_interval,
            pending: RunningMean::default(),
            values: Vec::new(),
        }
    }

    fn add(&mut self, connections: usize) {
        self.pending.add(connections as f64);
        if self.pending.count() == self.samples_per_value {
            let full_group = mem::take(&mut self.pending);
            self.values.push(full_group.value());
        }
    }
}

struct RunLog<'a, 'r> {
    setup: &'a SimulationSetup,
    rows: &'a mut Rows<'r>,
    defrag_count: usize,
    /// Whether the next defragmentation with a move is to be kept for the report.
    wants_event: bool,
    /// When the one that was kept took place.
    event_time: Option<f64>,
    sizes: Option<SizeCounts>,
    distances: DistanceCounts,
    trend: Trend,
    progress: &'a mut dyn FnMut(f64),
}

impl RunLog<'_, '_> {
    /// Most runs write no requests, so this stays out of the event loop's code.
    #[inline(never)]
    fn write_request(&mut self, record: &RequestRecord<'_>) -> Result<()> {
        self.rows.add(RequestRow::new(self.setup, record))
    }

    /// Returns the common start of the files' names.
    fn write_snapshot(&mut self, record: &DefragRecord<'_>) -> Result<String> {
        let stem = snapshots::stem(self.defrag_count);
        let name = |ending| format!("{stem}{ending}");
        self.write_state_and_plan(
            record,
            name(snapshots::STATE_ENDING),
            name(snapshots::PLAN_ENDING),
        )?;
        if let Some(migration) = &record.plan.details.migration {
            self.rows
                .add_file(name(snapshots::DEPENDENCIES_ENDING), &migration.dot)?;
        }
        Ok(stem)
    }

    fn write_event(&mut self, record: &DefragRecord<'_>) -> Result<()> {
        self.wants_event = false;
        self.event_time = Some(self.setup.clock().in_file(record.time));
        self.write_state_and_plan(
            record,
            EVENT_STATE_FILE.to_owned(),
            EVENT_PLAN_FILE.to_owned(),
        )
    }

    fn write_state_and_plan(
        &mut self,
        record: &DefragRecord<'_>,
        state_name: String,
        plan_name: String,
    ) -> Result<()> {
        self.rows.add_file(state_name, &state_text(record.state))?;
        let plan = plan_text(record.state, record.plan, record.effect, &record.provenance);
        self.rows.add_file(plan_name, &plan)
    }
}

impl Log for RunLog<'_, '_> {
    #[inline(always)]
    fn request(&mut self, record: &RequestRecord<'_>) -> Result<()> {
        if !record.in_warmup {
            let is_blocked = record.placement.is_none();
            self.distances.count(record.request.ends, is_blocked);
            if let Some(sizes) = &mut self.sizes {
                sizes.count(record.request.bandwidth, is_blocked);
            }
        }
        if self.setup.logs_requests {
            self.write_request(record)
        } else {
            Ok(())
        }
    }

    fn wants_defrags(&self) -> bool {
        self.setup.logs_defrags || self.setup.logs_snapshots || self.wants_event
    }

    fn defrag(&mut self, record: &DefragRecord<'_>) -> Result<()> {
        if self.wants_event && !record.plan.steps.is_empty() {
            self.write_event(record)?;
        }
        let snapshot = if self.setup.logs_snapshots {
            Some(self.write_snapshot(record)?)
        } else {
            None
        };
        self.defrag_count += 1;
        if !self.setup.logs_defrags {
            return Ok(());
        }
        self.rows
            .add(DefragRow::new(self.setup, record, snapshot))?;
        let time = self.setup.clock().in_file(record.time);
        self.rows
            .add(TimingRow::of_optimizer(Some(time), record.wall_time))
    }

    fn repack(&mut self, record: &RepackRecord) -> Result<()> {
        if !self.setup.logs_defrags {
            return Ok(());
        }
        self.rows.add(DefragRow::of_repack(self.setup, record))?;
        let time = self.setup.clock().in_file(record.time);
        self.rows
            .add(TimingRow::of_optimizer(Some(time), record.wall_time))
    }

    fn outage(&mut self, record: &OutageRecord) -> Result<()> {
        self.rows.add(OutageRow::new(self.setup, record))
    }

    fn wants_samples(&self) -> bool {
        true
    }

    fn sample(&mut self, sample: &Sample) -> Result<()> {
        self.trend.add(sample.usage.connections);
        self.rows.add(SampleRow::new(self.setup, sample))
    }

    fn progress(&mut self, done: f64) {
        (self.progress)(done);
    }
}
