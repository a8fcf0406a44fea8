//! The row of `nodes.csv`.

use serde::Serialize;

use super::cells::{Plain, UserText};
use super::row::Row;
use crate::network::{Network, NodeId};
use crate::scenario::Setup;

#[derive(Default, Serialize)]
pub struct NodeRow<'a> {
    node: UserText<'a>,
    x: Plain<f64>,
    y: Plain<f64>,
}

impl Row for NodeRow<'_> {
    const FILE: &'static str = "nodes.csv";

    fn is_written_by(setup: &Setup) -> bool {
        match setup {
            Setup::Simulation(simulation) => simulation.fabric.network.nodes().has_positions(),
            Setup::Planning(_) => false,
        }
    }
}

impl<'a> NodeRow<'a> {
    /// `None` for a node without coordinates.
    pub fn new(network: &'a Network, node: NodeId) -> Option<Self> {
        let position = network.nodes().position(node)?;
        Some(Self {
            node: UserText::node(network, node),
            x: Plain(position.longitude),
            y: Plain(position.latitude),
        })
    }
}
