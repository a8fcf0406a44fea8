//! What `inspect` says about a file, as text and as JSON.

use serde::Serialize;

use super::console::row;
use super::state_description::StateFigures;
use crate::error::Place;
use crate::formats::document::{Document, Layer, Topology};
use crate::formats::{Notes, doubts};
use crate::network::{Amount, Shape};
use crate::stats::round_to_digits;

/// What the text says of a quantity that the file does not have.
const NONE: &str = "none";
/// Significant digits in the text, for the least and the greatest value, and for the mean.
const EXTREME_DIGITS: usize = 7;
const MEAN_DIGITS: usize = 4;
/// The total demand is rounded to these, which hides the rounding errors of its sum.
const TOTAL_DIGITS: usize = 13;

/// The names and the order of the fields are those of the JSON.
#[derive(Serialize)]
pub struct Description {
    format: &'static str,
    nodes: usize,
    links: usize,
    #[serde(flatten)]
    topology: Option<TopologyFigures>,
    /// The files with demands. The two figures below are sums over them.
    periods: usize,
    demands: usize,
    total_demand: f64,
    demand_unit: Option<String>,
    demands_both_ways: bool,
    layers: Vec<Layer>,
    /// Only if the file is a state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<StateFigures>,
}

#[derive(Serialize)]
struct TopologyFigures {
    /// As the file lists them, self-loops included.
    edges: usize,
    self_loops: usize,
    parallel_links: usize,
    degree: Option<Spread>,
    components: usize,
    connected_pairs: usize,
    /// In hops.
    diameter: usize,
    diameter_km: Option<f64>,
    length_km: Option<Spread>,
    capacity: Option<Spread>,
    capacity_unit: Option<String>,
}

/// The range of a quantity over the nodes or the links.
#[derive(Serialize)]
struct Spread {
    /// How many nodes or links have a value.
    count: usize,
    min: f64,
    mean: f64,
    max: f64,
}

impl Spread {
    /// `None` if there are no values.
    fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.collect();
        Some(Self {
            count: values.len(),
            min: values.iter().copied().reduce(f64::min)?,
            mean: values.iter().sum::<f64>() / values.len() as f64,
            max: values.iter().copied().reduce(f64::max)?,
        })
    }

    /// `unit` starts with a space, unless it is empty.
    fn text(&self, unit: &str) -> String {
        let min = round_to_digits(self.min, EXTREME_DIGITS);
        let max = round_to_digits(self.max, EXTREME_DIGITS);
        if min == max {
            return format!("{min}{unit}");
        }
        let mean = round_to_digits(self.mean, MEAN_DIGITS);
        format!("{min} to {max}{unit}, mean {mean}")
    }
}

/// The text for a quantity that only some of `link_count` links may have.
fn link_spread_text(spread: Option<&Spread>, unit: &str, link_count: usize) -> String {
    let Some(spread) = spread else {
        return NONE.to_owned();
    };
    let range = spread.text(unit);
    if spread.count < link_count {
        format!("{range}, on {} of {link_count} links", spread.count)
    } else {
        range
    }
}

/// What follows a number.
fn unit_text(unit: Option<&str>) -> String {
    format!(" {}", unit.unwrap_or("(no unit stated)"))
}

impl TopologyFigures {
    fn of(topology: &Topology) -> Self {
        let network = &topology.network;
        let shape = Shape::of(network);
        let degrees = network
            .node_ids()
            .map(|node| network.outgoing(node).len() as f64);
        let lengths = network.links().iter().filter_map(|link| link.length);
        let capacities = network.links().iter().filter_map(|link| link.capacity);
        Self {
            edges: topology.edges,
            self_loops: topology.self_loops,
            parallel_links: shape.parallel_links,
            degree: Spread::of(degrees),
            components: shape.components,
            connected_pairs: shape.connected_pairs,
            diameter: shape.diameter_hops,
            diameter_km: shape.diameter_km,
            length_km: Spread::of(lengths),
            capacity: Spread::of(capacities.map(Amount::to_f64)),
            capacity_unit: topology.capacity_unit.as_ref().map(ToString::to_string),
        }
    }

    fn text(&self, node_count: usize, link_count: usize, shows_capacities: bool) -> String {
        let links = format!(
            "{link_count} directed ({} parallel), from {} in the file",
            self.parallel_links, self.edges
        );
        let degree = match &self.degree {
            Some(spread) => spread.text(""),
            None => NONE.to_owned(),
        };
        let pair_count = node_count * (node_count - 1);
        let components = format!(
            "{}; paths join {} of {pair_count} node pairs",
            self.components, self.connected_pairs
        );
        let diameter = match self.diameter_km {
            Some(km) => format!("{} hops, {km:.0} km", self.diameter),
            None => format!("{} hops", self.diameter),
        };
        let lengths = link_spread_text(self.length_km.as_ref(), " km", link_count);
        let capacity_unit = unit_text(self.capacity_unit.as_deref());
        let capacities = link_spread_text(self.capacity.as_ref(), &capacity_unit, link_count);
        let mut rows = vec![
            row("links", links),
            row("degree", degree),
            row("components", components),
            row("diameter", diameter),
            row("lengths", lengths),
        ];
        if shows_capacities {
            rows.push(row("capacities", capacities));
        }
        rows.concat()
    }
}

impl Description {
    /// Of one file, or of the first in a series.
    pub fn of(document: &Document) -> Self {
        let topology = document.topology.as_ref();
        let list = document.demands.as_ref();
        let node_count = match (topology, list) {
            (Some(topology), _) => topology.network.node_count(),
            (None, Some(list)) => list.nodes.names().len(),
            (None, None) => 0,
        };
        let demand_unit = list.and_then(|list| list.unit.as_ref());
        let mut description = Self {
            format: document.format.name(),
            nodes: node_count,
            links: topology.map_or(0, |topology| topology.network.links().len()),
            topology: topology.map(TopologyFigures::of),
            periods: 0,
            demands: 0,
            total_demand: 0.0,
            demand_unit: demand_unit.map(ToString::to_string),
            demands_both_ways: list.is_some_and(|list| list.undirected),
            layers: document.layers.clone(),
            state: None,
        };
        description.add_period(document);
        description
    }

    /// Adds the demands of the next file in a series.
    pub fn add_period(&mut self, document: &Document) {
        if let Some(list) = &document.demands {
            self.periods += 1;
            self.demands += list.entries.len();
            self.total_demand = round_to_digits(self.total_demand + list.total, TOTAL_DIGITS);
        }
    }

    pub fn warn_if_disconnected(&self, file: &Place, notes: &mut Notes) {
        if let Some(topology) = &self.topology {
            doubts::warn_if_disconnected(self.nodes, topology.connected_pairs, file, notes);
        }
    }

    pub fn json(&self, notes: &Notes) -> String {
        let mut all = serde_json::json!(self);
        all["assumptions"] = notes.assumptions.clone().into();
        all["warnings"] = notes.warnings.clone().into();
        format!("{all:#}\n")
    }

    /// The warnings are not part of it, as they go to standard error.
    pub fn text(&self, notes: &Notes) -> String {
        let mut text = match &self.state {
            Some(state) => row("format", "defragsim state") + state.text(),
            None => row("format", self.format),
        };
        text += &row("nodes", self.nodes);
        if let Some(topology) = &self.topology {
            // The links of an optical state have channels instead.
            let shows_capacities = self.state.is_none() || topology.capacity.is_some();
            text += &topology.text(self.nodes, self.links, shows_capacities);
        }
        if self.state.is_none() {
            text += &row("demands", self.demands_text());
        }
        if self.periods > 1 {
            text += &row("periods", self.periods);
        }
        if self.layers.len() > 1 {
            for layer in &self.layers {
                let size = format!("{} links, {} demands", layer.links, layer.demands);
                text += &row("layer", format!("{}: {size}", layer.name));
            }
        }
        for assumption in &notes.assumptions {
            text += &row("assumed", assumption);
        }
        text
    }

    fn demands_text(&self) -> String {
        if self.periods == 0 {
            return NONE.to_owned();
        }
        let unit = unit_text(self.demand_unit.as_deref());
        format!("{}, in total {}{unit}", self.demands, self.total_demand)
    }
}
