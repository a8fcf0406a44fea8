//! The rows that the simulated models write. `docs/reference/results.md` says what each column
//! means.

use serde::Serialize;

use super::cells::{Joined, Number, Plain, UserText};
use super::row::Row;
use crate::connections::Fabric;
use crate::engine::{DefragRecord, RepackRecord, RequestRecord, Sample};
use crate::network::{Amount, LinkId};
use crate::scenario::{Setup, SimulationSetup};

fn is_simulation(setup: &Setup) -> bool {
    matches!(setup, Setup::Simulation(_))
}

#[derive(Default, Serialize)]
pub struct DefragRow<'a> {
    time: Plain<f64>,
    trigger: &'a str,
    connections: usize,
    bandwidth_before: Plain<Amount>,
    bandwidth_after: Plain<Amount>,
    lower_bound: Option<Plain<Amount>>,
    saving: Number,
    gap: Number,
    reroutings: usize,
    status: &'static str,
    batches: Option<usize>,
    columns: Option<usize>,
    iterations: Option<usize>,
    snapshot: Option<String>,
    components_before: Option<Joined<'a, usize>>,
    components_after: Option<Joined<'a, usize>>,
    rounds: Option<usize>,
    cuts: Option<usize>,
    bandwidth_optimal: Option<usize>,
    km_before: Number,
    km_optimal: Number,
    km_after: Number,
    fragmentation_before: Number,
    fragmentation_after: Number,
    stopped: Option<&'static str>,
}

impl Row for DefragRow<'_> {
    const FILE: &'static str = "defrags.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_simulation(setup)
    }
}

impl<'a> DefragRow<'a> {
    /// `snapshot` is the common start of the names of the defragmentation's files, if it has any.
    pub fn new(
        setup: &SimulationSetup,
        record: &DefragRecord<'a>,
        snapshot: Option<String>,
    ) -> Self {
        let DefragRecord { plan, effect, .. } = *record;
        let details = &plan.details;
        let migration = details.migration.as_ref();
        Self {
            time: Plain(setup.clock().in_file(record.time)),
            trigger: record.trigger,
            connections: record.state.connections.len(),
            bandwidth_before: Plain(effect.before),
            bandwidth_after: Plain(effect.after),
            lower_bound: Some(Plain(plan.lower_bound)),
            saving: Number(effect.saving()),
            gap: Number(effect.gap(plan.lower_bound)),
            reroutings: plan.steps.len(),
            status: plan.status.name(),
            batches: Some(record.batches),
            columns: details.columns,
            iterations: details.iterations,
            snapshot,
            components_before: migration.map(|found| Joined::with_spaces(&found.components_before)),
            components_after: migration.map(|found| Joined::with_spaces(&found.components_after)),
            rounds: migration.map(|found| found.rounds),
            cuts: migration.map(|found| found.cuts),
            bandwidth_optimal: migration.map(|found| found.bandwidth_optimal),
            km_before: Number(migration.and_then(|found| found.km_before)),
            km_optimal: Number(migration.and_then(|found| found.km_optimal)),
            km_after: Number(migration.and_then(|found| found.km_after)),
            fragmentation_before: Number(details.fragmentation_before),
            fragmentation_after: Number(details.fragmentation_after),
            stopped: details.stopped,
        }
    }

    /// There is no plan, and so no bound, no batches and no snapshot.
    pub fn of_repack(setup: &SimulationSetup, record: &RepackRecord) -> Self {
        Self {
            time: Plain(setup.clock().in_file(record.time)),
            trigger: "on-block",
            connections: record.connections,
            bandwidth_before: Plain(record.effect.before),
            bandwidth_after: Plain(record.effect.after),
            saving: Number(record.effect.saving()),
            reroutings: record.moved,
            status: "interrupting",
            ..Self::default()
        }
    }
}

#[derive(Default, Serialize)]
pub struct SampleRow {
    time: Plain<f64>,
    connections: usize,
    bandwidth: Plain<Amount>,
    offered: u64,
    blocked: u64,
    blocking: Number,
    shortest_path_share: Number,
    gos: Number,
    fragmentation: Number,
    mean_connections: Number,
    mean_bandwidth: Number,
    mean_shortest_path_share: Number,
    mean_fragmentation: Number,
    entropy: Number,
    rss: Number,
    mean_entropy: Number,
    mean_rss: Number,
}

impl Row for SampleRow {
    const FILE: &'static str = "timeseries.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_simulation(setup)
    }
}

impl SampleRow {
    pub fn new(setup: &SimulationSetup, sample: &Sample) -> Self {
        let Sample {
            usage,
            offered,
            blocked,
            averages,
            ..
        } = *sample;
        let connections = usage.connections as f64;
        Self {
            time: Plain(setup.clock().in_file(sample.time)),
            connections: usage.connections,
            bandwidth: Plain(usage.bandwidth),
            offered,
            blocked,
            blocking: Number::share(blocked as f64, offered as f64),
            shortest_path_share: Number::share(usage.on_shortest_path as f64, connections),
            gos: match setup.initial_demands() {
                Some(demands) => Number::share(connections, demands as f64),
                None => Number::share((offered - blocked) as f64, offered as f64),
            },
            fragmentation: Number(sample.fragmentation.map(|seen| seen.outside_largest)),
            mean_connections: Number(averages.connections),
            mean_bandwidth: Number(averages.bandwidth),
            mean_shortest_path_share: Number(averages.shortest_path_share),
            mean_fragmentation: Number(averages.fragmentation.map(|mean| mean.outside_largest)),
            entropy: Number(sample.fragmentation.map(|seen| seen.entropy)),
            rss: Number(sample.fragmentation.map(|seen| seen.rss)),
            mean_entropy: Number(averages.fragmentation.map(|mean| mean.entropy)),
            mean_rss: Number(averages.fragmentation.map(|mean| mean.rss)),
        }
    }
}

#[derive(Default, Serialize)]
pub struct LinkRow<'a> {
    link: LinkId,
    source: UserText<'a>,
    target: UserText<'a>,
    capacity: Plain<Amount>,
    utilization: Number,
    length_km: Number,
}

impl Row for LinkRow<'_> {
    const FILE: &'static str = "links.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_simulation(setup)
    }
}

impl<'a> LinkRow<'a> {
    pub fn new(fabric: &'a Fabric, link: LinkId, utilization: Option<f64>) -> Self {
        let network = &fabric.network;
        let ends = network.links()[link].ends();
        Self {
            link,
            source: UserText::node(network, ends.source),
            target: UserText::node(network, ends.target),
            capacity: Plain(fabric.capacities[link]),
            utilization: Number(utilization),
            length_km: Number(network.links()[link].length),
        }
    }
}

#[derive(Default, Serialize)]
pub struct RequestRow<'a> {
    arrival: Plain<f64>,
    holding: Number,
    source: UserText<'a>,
    target: UserText<'a>,
    bandwidth: Plain<Amount>,
    accepted: bool,
    route: UserText<'a>,
    channel: Option<usize>,
    links: Joined<'a, LinkId>,
    warmup: bool,
    slots: Number,
    clock_start: Plain<f64>,
}

impl Row for RequestRow<'_> {
    const FILE: &'static str = "requests.csv";

    fn is_written_by(setup: &Setup) -> bool {
        matches!(setup, Setup::Simulation(simulation) if simulation.logs_requests)
    }
}

impl<'a> RequestRow<'a> {
    pub fn new(setup: &'a SimulationSetup, record: &RequestRecord<'a>) -> Self {
        let RequestRecord {
            request, placement, ..
        } = *record;
        let fabric = &setup.fabric;
        let network = &fabric.network;
        let route = placement.map_or(&[][..], |placement| &placement.route);
        let lightpath = placement.filter(|_| fabric.model.is_optical());
        let has_block = placement.is_some() && fabric.model.grid().is_some();
        Self {
            arrival: Plain(setup.clock().in_file(request.arrival)),
            holding: Number::of(request.holding),
            source: UserText::node(network, request.ends.source),
            target: UserText::node(network, request.ends.target),
            bandwidth: Plain(request.bandwidth),
            accepted: placement.is_some(),
            route: UserText::route(network, route),
            channel: lightpath.map(|lightpath| lightpath.channel),
            links: Joined::links(route),
            warmup: record.in_warmup,
            slots: Number(has_block.then(|| fabric.footprint(request.bandwidth, route).to_f64())),
            clock_start: Plain(setup.clock().start),
        }
    }
}

#[derive(Default, Serialize)]
pub struct SizeRow {
    bandwidth: Plain<Amount>,
    offered: u64,
    blocked: u64,
    blocking: Number,
}

impl Row for SizeRow {
    const FILE: &'static str = "sizes.csv";

    fn is_written_by(setup: &Setup) -> bool {
        matches!(setup, Setup::Simulation(simulation) if !simulation.fabric.model.is_wavelength())
    }
}

impl SizeRow {
    pub fn new(bandwidth: Amount, offered: u64, blocked: u64) -> Self {
        Self {
            bandwidth: Plain(bandwidth),
            offered,
            blocked,
            blocking: Number::share(blocked as f64, offered as f64),
        }
    }
}

#[derive(Default, Serialize)]
pub struct DistanceRow {
    hops: Option<usize>,
    offered: u64,
    blocked: u64,
    blocking: Number,
}

impl Row for DistanceRow {
    const FILE: &'static str = "distances.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_simulation(setup)
    }
}

impl DistanceRow {
    /// `hops` is `None` for ends that no path joins.
    pub fn new(hops: Option<usize>, offered: u64, blocked: u64) -> Self {
        Self {
            hops,
            offered,
            blocked,
            blocking: Number::share(blocked as f64, offered as f64),
        }
    }
}
