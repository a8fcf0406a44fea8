//! The floor of a run as it is saved, with names in place of numbers.
//!
//! It is computed and not measured. So it is kept apart from the metrics, and gets neither an
//! interval nor a paired difference.

use serde::{Deserialize, Serialize};

use crate::floor::{Floor, TightestCut};
use crate::network::{LinkId, Network};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SavedFloor {
    pub blocking: f64,
    pub cut: Option<NamedCut>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct NamedCut {
    pub blocking: f64,
    /// Its smaller side.
    pub nodes: Vec<String>,
    /// As `a>b`.
    pub links_out: Vec<String>,
    pub links_in: Vec<String>,
    /// Whether each link in is the reverse of a link out, and the other way round.
    pub is_two_way: bool,
}

impl SavedFloor {
    pub fn of(floor: &Floor, network: &Network) -> Self {
        let cut = floor.tightest_cut.as_ref();
        Self {
            blocking: floor.blocking,
            cut: cut.map(|cut| NamedCut::of(cut, network)),
        }
    }
}

impl NamedCut {
    fn of(cut: &TightestCut, network: &Network) -> Self {
        let names_of = |links: &[LinkId]| {
            let links = links.iter();
            links.map(|&link| network.route_text(&[link])).collect()
        };
        let nodes = cut.nodes.iter();
        let mut links = cut.links_out.iter().chain(&cut.links_in);
        Self {
            blocking: cut.blocking,
            nodes: nodes.map(|&node| network.name(node).to_owned()).collect(),
            links_out: names_of(&cut.links_out),
            links_in: names_of(&cut.links_in),
            is_two_way: links.all(|&link| network.reverse(link).is_some()),
        }
    }

    pub fn has_links_of(&self, other: &Self) -> bool {
        self.links_out == other.links_out && self.links_in == other.links_in
    }
}
