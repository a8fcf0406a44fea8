//! The row of `failures.csv`.

use serde::Serialize;

use super::cells::{Plain, UserText};
use super::row::Row;
use crate::engine::OutageRecord;
use crate::network::LinkId;
use crate::scenario::{Setup, SimulationSetup};

#[derive(Default, Serialize)]
pub struct OutageRow<'a> {
    time: Plain<f64>,
    duration: Plain<f64>,
    source: UserText<'a>,
    target: UserText<'a>,
    link: LinkId,
    disrupted: u64,
    restored: u64,
    dropped: u64,
    warmup: bool,
}

impl Row for OutageRow<'_> {
    const FILE: &'static str = "failures.csv";

    fn is_written_by(setup: &Setup) -> bool {
        matches!(setup, Setup::Simulation(simulation) if simulation.has_failures())
    }
}

impl<'a> OutageRow<'a> {
    pub fn new(setup: &'a SimulationSetup, record: &OutageRecord) -> Self {
        let network = &setup.fabric.network;
        let outage = record.outage;
        let ends = network.links()[outage.link].ends();
        Self {
            time: Plain(setup.clock().in_file(outage.start)),
            duration: Plain(outage.duration),
            source: UserText::node(network, ends.source),
            target: UserText::node(network, ends.target),
            link: outage.link,
            disrupted: record.disrupted,
            restored: record.restored,
            dropped: record.dropped(),
            warmup: record.in_warmup,
        }
    }
}
