//! What `inspect` says about a state beyond its network, and about a plan.

use std::collections::HashSet;

use serde::Serialize;
use serde_json::{Value, json};

use super::console::{counted, printable, row};
use super::plan_report::percent;
use crate::connections::{Model, State};
use crate::error::Result;
use crate::formats::{Notes, Source};
use crate::picture::LinkLoads;
use crate::rerouting::files::PlanFile;

/// A JSON file of our own.
pub enum OwnFile {
    State,
    /// With all its fields.
    Plan(Value),
}

impl OwnFile {
    /// `None` for any other file. A pipe is left alone, as it can be read only once.
    pub fn recognise(source: &Source) -> Option<Self> {
        if source.path().is_some_and(|path| !path.is_file()) {
            return None;
        }
        let text = source.text(&mut Notes::default()).ok()?;
        let fields: Value = serde_json::from_str(&text).ok()?;
        let has_list = |name: &str| fields[name].is_array();
        if has_list("nodes") && has_list("links") && has_list("connections") {
            Some(Self::State)
        } else if has_list("steps") && !has_list("nodes") {
            Some(Self::Plan(fields))
        } else {
            None
        }
    }
}

/// The names and the order of the fields are those of the JSON.
#[derive(Serialize)]
pub struct StateFigures {
    model: &'static str,
    channels: Option<usize>,
    duplex: bool,
    connections: usize,
    pinned: usize,
    on_shortest_path: usize,
    bandwidth: f64,
    /// What the bandwidth would be with each connection that may move on its best route.
    least_bandwidth: f64,
    utilization: Option<f64>,
    max_utilization: Option<f64>,
    out_of_service: usize,
    #[serde(skip)]
    text: String,
}

impl StateFigures {
    pub fn of(state: &State) -> Self {
        let fabric = &state.fabric;
        let network = state.network();
        let connections = || state.connections.iter();
        let potential_saving = connections().map(|one| state.potential_saving(one)).sum();
        let shortest = connections().filter(|one| {
            one.placement.hops() == network.distance(one.ends.source, one.ends.target)
        });
        let loads = LinkLoads::of(state);
        let busiest = loads.busiest().first().copied();
        let mut figures = Self {
            model: fabric.model.name(),
            channels: fabric.model.is_optical().then(|| fabric.channels()),
            duplex: fabric.duplex,
            connections: state.connections.len(),
            pinned: connections().filter(|one| one.pinned).count(),
            on_shortest_path: shortest.count(),
            bandwidth: state.bandwidth().to_f64(),
            least_bandwidth: (state.bandwidth() - potential_saving).to_f64(),
            utilization: loads.overall,
            max_utilization: busiest.and_then(|link| loads.shares[link]),
            out_of_service: loads.shares.iter().filter(|share| share.is_none()).count(),
            text: String::new(),
        };
        let busiest = busiest.map(|link| printable(&network.link_text(link)));
        figures.text = figures.describe(&fabric.model, busiest);
        figures
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    fn describe(&self, model: &Model, busiest: Option<String>) -> String {
        let mut kind = self.model.to_owned();
        if let Some(count) = self.channels {
            kind += &format!(", {}", counted(count, model.channel_name()));
        }
        if self.duplex {
            kind += ", duplex";
        }
        let connections = format!(
            "{}; {} on a route of fewest hops, {} pinned",
            self.connections, self.on_shortest_path, self.pinned
        );
        let bandwidth = format!(
            "{} {}; no plan can go below {}",
            self.bandwidth,
            model.bandwidth_unit(),
            self.least_bandwidth
        );
        let mut text = row("model", kind) + &row("connections", connections);
        text += &row("bandwidth", bandwidth);
        if let (Some(mean), Some(most), Some(link)) =
            (self.utilization, self.max_utilization, busiest)
        {
            let load = format!(
                "{} of all capacity, and {} of {link}",
                percent(mean),
                percent(most)
            );
            text += &row("load", load);
        }
        if self.out_of_service > 0 {
            text += &row("down", counted(self.out_of_service, "link"));
        }
        text
    }
}

/// The file's own fields, with counts in place of its steps. Only `verify` checks them.
pub struct PlanFigures(Value);

impl PlanFigures {
    pub fn of(source: &Source, mut fields: Value) -> Result<Self> {
        // This refuses a file of another format, or with malformed steps.
        PlanFile::read(source)?;
        let steps = fields["steps"].take();
        let steps = steps.as_array().map_or(&[][..], Vec::as_slice);
        let distinct = |field: &str| {
            let values = steps.iter().map(|step| &step[field]);
            values
                .filter(|value| !value.is_null())
                .collect::<HashSet<_>>()
                .len()
        };
        fields["kind"] = json!("plan");
        fields["steps"] = json!(steps.len());
        fields["connections"] = json!(distinct("connection"));
        fields["batches"] = json!(distinct("batch"));
        Ok(Self(fields))
    }

    pub fn json(&self) -> String {
        format!("{:#}\n", self.0)
    }

    pub fn text(&self) -> String {
        let fields = &self.0;
        let mut text = row("format", "defragsim plan");
        let moved = counted(
            fields["connections"].as_u64().unwrap_or(0) as usize,
            "connection",
        );
        text += &row("moves", format!("{}, of {moved}", fields["steps"]));
        if fields["batches"] != 0 {
            text += &row("batches", &fields["batches"]);
        }
        if let (Some(before), Some(after)) = (
            fields["bandwidth_before"].as_f64(),
            fields["bandwidth_after"].as_f64(),
        ) {
            text += &row("bandwidth", format!("{before} -> {after}"));
        }
        if let Some(bound) = fields["lower_bound"].as_f64() {
            text += &row("lower bound", bound);
        }
        for name in ["optimizer", "status", "technique", "stopped"] {
            if let Some(value) = fields[name].as_str() {
                text += &row(name, printable(value));
            }
        }
        if let Some(links) = fields["drained_links"].as_array() {
            text += &row("drains", counted(links.len(), "link"));
        }
        text + "These are the file's own figures. `defragsim verify STATE PLAN` checks them.\n"
    }
}
