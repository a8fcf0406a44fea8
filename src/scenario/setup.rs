//! Everything that the runs of one sweep point need.

use std::sync::Arc;

use super::inputs::Inputs;
use super::settings::Settings;
use super::{defrag, keys, network, schedule, traffic};
use crate::engine::{self, Defrag, Log, Measurement, Schedule};
use crate::error::Result;
use crate::plan::Effort;
use crate::routed::{Fabric, Routing};
use crate::spectrum::Assignment;
use crate::traffic::{Traffic, stream};
use crate::{capacity, spectrum};

/// Fixed, so that every optimizer starts from the same network.
const INITIAL_PROVISIONING: Effort = Effort { level: 2, time_limit: None };

pub struct Setup {
    pub replications: u64,
    /// How many replications differ from each other.
    pub distinct_replications: u64,
    pub fabric: Arc<Fabric>,
    pub logs_requests: bool,
    pub logs_snapshots: bool,
    /// Whether the results depend on the machine's speed.
    pub has_time_limit: bool,
    seed: u64,
    traffic: Traffic,
    routing: Routing,
    /// `None` in the capacity model.
    assignment: Option<Assignment>,
    schedule: Schedule,
    defrag: Option<Defrag>,
}

impl Setup {
    pub(super) fn build(settings: &mut Settings<'_>, inputs: &mut Inputs) -> Result<Self> {
        let model = settings.text("model", "capacity");
        for &(key, _) in keys::OF_ONE_MODEL.iter().filter(|(_, owner)| *owner != model) {
            settings.rule_out(&[key], "model");
        }
        let topology = network::topology(settings, inputs)?;
        let (fabric, assignment) = match model {
            "wavelength" => {
                (network::optical_fabric(settings, inputs, &topology)?, Some(network::assignment(settings)))
            }
            _ => (network::fabric(settings, inputs, &topology)?, None),
        };
        let traffic = traffic::traffic(settings, inputs, &topology, &fabric)?;
        let schedule = schedule::schedule(settings, &traffic, &mut inputs.notes.warnings)?;
        let replications = settings.whole("replications", 1);
        let is_deterministic = matches!(traffic, Traffic::Trace(_)) && assignment != Some(Assignment::Random);
        if replications > 1 && is_deterministic {
            inputs
                .notes
                .warnings
                .push("the replications of a trace are all alike, so their intervals come from batch means".to_owned());
        } else if replications == 1 && !matches!(traffic, Traffic::Trace(_)) && schedule.is_short_for_batches() {
            inputs.notes.warnings.push(
                "the run is short for batch means, so its intervals may be too narrow; use several replications"
                    .to_owned(),
            );
        }
        Ok(Self {
            replications,
            distinct_replications: if is_deterministic { 1 } else { replications },
            logs_requests: settings.flag("output.requests", false),
            logs_snapshots: settings.flag("output.snapshots", false),
            seed: settings.whole("seed", 1),
            routing: network::routing(settings, inputs, &topology, &traffic)?,
            defrag: defrag::defrag(settings, &fabric, &traffic, &schedule)?,
            has_time_limit: settings.resolved.contains_key("defrag.time_limit"),
            fabric,
            assignment,
            traffic,
            schedule,
        })
    }

    /// Runs one replication. Returns the measurement and each link's utilization.
    pub fn simulate(&self, replication: u64, log: &mut impl Log) -> Result<(Measurement, Vec<Option<f64>>)> {
        let (requests, defrag) = (self.traffic.requests(self.seed, replication)?, self.defrag.as_ref());
        let Some(assignment) = self.assignment else {
            return engine::simulate(
                capacity::Live::new(&self.fabric, &self.routing),
                requests,
                &self.schedule,
                defrag,
                log,
            );
        };
        let mut live =
            spectrum::Live::new(&self.fabric, &self.routing, assignment, stream(self.seed, replication, "assignment"));
        if let Traffic::AddDrop(process) = &self.traffic {
            let demands = process.initial_demands(self.seed, replication);
            live.preload(&spectrum::provision(&self.fabric, &demands, INITIAL_PROVISIONING).state);
        }
        engine::simulate(live, requests, &self.schedule, defrag, log)
    }

    /// Under `add-drop`, the lightpaths asked for at the start.
    pub fn initial_demands(&self) -> Option<usize> {
        if let Traffic::AddDrop(process) = &self.traffic { Some(process.demands) } else { None }
    }
}
