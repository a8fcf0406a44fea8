//! Everything that the runs of one sweep point need.

use std::sync::Arc;

use super::inputs::Inputs;
use super::settings::Settings;
use super::{defrag, network, schedule, traffic};
use crate::capacity::{Fabric, Live, Routing, State};
use crate::engine::{self, Defrag, Log, Measurement, Schedule};
use crate::error::Result;
use crate::traffic::Traffic;

pub struct Setup {
    pub replications: u64,
    pub fabric: Arc<Fabric>,
    pub logs_requests: bool,
    pub logs_snapshots: bool,
    /// Whether the results depend on the machine's speed.
    pub has_time_limit: bool,
    seed: u64,
    traffic: Traffic,
    routing: Routing,
    schedule: Schedule,
    defrag: Option<Defrag<State>>,
}

impl Setup {
    pub(super) fn build(settings: &mut Settings<'_>, inputs: &mut Inputs) -> Result<Self> {
        settings.text("model", "capacity");
        let topology = network::topology(settings, inputs)?;
        let traffic = traffic::traffic(settings, inputs, &topology)?;
        let schedule = schedule::schedule(settings, &traffic, &mut inputs.warnings)?;
        let replications = settings.whole("replications", 1);
        if replications > 1 && matches!(traffic, Traffic::Trace(_)) {
            inputs
                .warnings
                .push("the replications of a trace are all alike, so their intervals come from batch means".to_owned());
        } else if replications == 1 && matches!(traffic, Traffic::Poisson(_)) && schedule.is_short_for_batches() {
            inputs.warnings.push(
                "the run is short for batch means, so its intervals may be too narrow; use several replications"
                    .to_owned(),
            );
        }
        Ok(Self {
            replications,
            fabric: network::fabric(settings, inputs, &topology)?,
            logs_requests: settings.flag("output.requests", false),
            logs_snapshots: settings.flag("output.snapshots", false),
            seed: settings.whole("seed", 1),
            routing: network::routing(settings, inputs, &topology, &traffic)?,
            defrag: defrag::defrag(settings, &traffic, &schedule)?,
            has_time_limit: settings.resolved.contains_key("defrag.time_limit"),
            traffic,
            schedule,
        })
    }

    /// How many replications differ from each other.
    pub fn distinct_replications(&self) -> u64 {
        if matches!(self.traffic, Traffic::Trace(_)) { 1 } else { self.replications }
    }

    /// Runs one replication. Returns the measurement and each link's utilization.
    pub fn simulate(&self, replication: u64, log: &mut impl Log) -> Result<(Measurement, Vec<Option<f64>>)> {
        let requests = self.traffic.requests(self.seed, replication)?;
        engine::simulate(Live::new(&self.fabric, &self.routing), requests, &self.schedule, self.defrag.as_ref(), log)
    }
}
