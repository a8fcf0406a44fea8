//! Writes a state with only the fields that its model has.

use serde_json::{Value, json};

use super::fields::{ConnectionEntry, LinkEntry, StateFile};
use crate::connections::{Connection, Fabric, Model, State};
use crate::formats::json::{self, Extra, Name};
use crate::network::{LinkId, Network, NodeId};

pub fn state_text(state: &State) -> String {
    let fabric = &state.fabric;
    let network = state.network();
    let nodes = network.node_ids().map(|node| node_name(network, node));
    let links = network.link_ids().map(|link| link_entry(fabric, link));
    let connections = state
        .connections
        .iter()
        .map(|connection| connection_entry(fabric, connection));
    let mut file = StateFile {
        format: Some(json::FORMAT),
        model: Some(fabric.model.name().to_owned()),
        duplex: fabric.duplex,
        nodes: nodes.collect(),
        coordinates: coordinates(network),
        links: links.collect(),
        connections: connections.collect(),
        ..StateFile::default()
    };
    match &fabric.model {
        Model::Capacity => {}
        Model::Wavelength { wavelengths } => file.wavelengths = Some(*wavelengths),
        Model::Flexgrid(grid) => {
            file.slots = Some(grid.slots);
            file.guard_slots = Some(grid.guard_slots);
            // Without modulations, requests are in slots, whose width does not matter.
            if !grid.modulations.is_empty() {
                file.slot_width = Some(grid.slot_width);
                file.modulations.clone_from(&grid.modulations);
            }
        }
    }
    json::to_text(&file)
}

/// Null if no node has any.
fn coordinates(network: &Network) -> Value {
    let mut by_name = Value::Null;
    for node in network.node_ids() {
        if let Some(position) = network.nodes().position(node) {
            by_name[network.name(node)] = json!([position.longitude, position.latitude]);
        }
    }
    by_name
}

fn node_name(network: &Network, node: NodeId) -> Name {
    Name(network.name(node).to_owned())
}

fn link_entry(fabric: &Fabric, id: LinkId) -> LinkEntry {
    let network = &fabric.network;
    let link = &network.links()[id];
    let mut entry = LinkEntry {
        source: node_name(network, link.source),
        target: node_name(network, link.target),
        capacity: None,
        fibers: None,
        length_km: link.length,
        extra: Extra::new(),
    };
    if fabric.model.is_optical() {
        // Each fibre has room for one lightpath on a channel.
        let fibers = fabric.channel_capacity(id).to_f64() as usize;
        entry.fibers = (fibers != 1).then_some(fibers);
    } else {
        entry.capacity = Some(fabric.capacities[id].to_f64());
    }
    entry
}

fn connection_entry(fabric: &Fabric, connection: &Connection) -> ConnectionEntry {
    let model = &fabric.model;
    let channel = connection.placement.channel;
    ConnectionEntry {
        id: Name(connection.name().into_owned()),
        source: node_name(&fabric.network, connection.ends.source),
        target: node_name(&fabric.network, connection.ends.target),
        bandwidth: (!model.is_wavelength()).then_some(connection.bandwidth.to_f64()),
        route: connection.placement.route.clone(),
        wavelength: model.is_wavelength().then_some(channel),
        slot: model.grid().is_some().then_some(channel),
        pinned: connection.pinned,
        extra: Extra::new(),
    }
}
