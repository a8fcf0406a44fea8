//! The row of a run's floor and its tightest cut. `docs/reference/results.md` says what each column
//! means.

use serde::Serialize;

use super::cells::Number;
use super::row::Row;
use crate::floor::Floor;
use crate::formats::cell::guard;
use crate::network::{LinkId, Network};
use crate::scenario::Setup;

#[derive(Default, Serialize)]
pub struct FloorRow {
    blocking_floor: Number,
    cut_blocking: Number,
    saturation_erlangs: Number,
    nodes: String,
    links_out: String,
    links_in: String,
    link_ends: String,
}

impl Row for FloorRow {
    const FILE: &'static str = "floor.csv";

    fn is_written_by(setup: &Setup) -> bool {
        matches!(setup, Setup::Simulation(simulation) if simulation.wants_floor)
    }
}

impl FloorRow {
    pub fn new(floor: &Floor, network: &Network) -> Self {
        let blocking_floor = Number::of(floor.blocking);
        let Some(cut) = &floor.tightest_cut else {
            return Self {
                blocking_floor,
                ..Self::default()
            };
        };
        let node_name = |&node| network.name(node).replace('\\', "\\\\");
        let links = cut.links_out.iter().chain(&cut.links_in);
        Self {
            blocking_floor,
            cut_blocking: Number::of(cut.blocking),
            saturation_erlangs: Number::of(cut.saturation_erlangs),
            nodes: name_list(cut.nodes.iter().map(node_name)),
            links_out: number_list(&cut.links_out),
            links_in: number_list(&cut.links_in),
            link_ends: name_list(links.map(|&link| network.route_text(&[link]))),
        }
    }
}

/// As a guarded cell. Each `\` in the names must be doubled already.
fn name_list(names: impl Iterator<Item = String>) -> String {
    let escaped: Vec<String> = names.map(|name| name.replace(';', "\\;")).collect();
    guard(&escaped.join(";")).into_owned()
}

fn number_list(links: &[LinkId]) -> String {
    let numbers: Vec<String> = links.iter().map(LinkId::to_string).collect();
    numbers.join(" ")
}
