//! State files, and what makes one consistent.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::capacity::checker::initial_loads;
use crate::capacity::state::Connection;
use crate::capacity::{Fabric, FabricFault, State};
use crate::error::{Place, Result};
use crate::formats::Source;
use crate::formats::json::{self, Extra, Name};
use crate::network::{Amount, Link, Network, NodeId, Nodes, Route};

const MODEL: &str = "capacity";

#[derive(Serialize, Deserialize)]
struct StateFile {
    format: Option<u64>,
    model: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    duplex: bool,
    nodes: Vec<Name>,
    links: Vec<LinkEntry>,
    connections: Vec<ConnectionEntry>,
    #[serde(flatten, skip_serializing)]
    extra: Extra,
}

#[derive(Serialize, Deserialize)]
struct LinkEntry {
    source: Name,
    target: Name,
    capacity: f64,
    #[serde(flatten, skip_serializing)]
    extra: Extra,
}

#[derive(Serialize, Deserialize)]
struct ConnectionEntry {
    id: Name,
    source: Name,
    target: Name,
    bandwidth: f64,
    route: Route,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pinned: bool,
    #[serde(flatten, skip_serializing)]
    extra: Extra,
}

pub fn state_text(state: &State) -> String {
    let network = state.network();
    let name = |node| Name(network.name(node).to_owned());
    let links = network.links().iter().zip(&state.fabric.capacities).map(|(link, capacity)| LinkEntry {
        source: name(link.source),
        target: name(link.target),
        capacity: capacity.to_f64(),
        extra: Extra::new(),
    });
    let connections = state.connections.iter().map(|connection| ConnectionEntry {
        id: Name(connection.id.clone()),
        source: name(connection.ends.0),
        target: name(connection.ends.1),
        bandwidth: connection.bandwidth.to_f64(),
        route: connection.route.clone(),
        pinned: connection.pinned,
        extra: Extra::new(),
    });
    json::to_text(&StateFile {
        format: Some(json::FORMAT),
        model: Some(MODEL.to_owned()),
        duplex: state.fabric.duplex,
        nodes: (0..network.node_count()).map(name).collect(),
        links: links.collect(),
        connections: connections.collect(),
        extra: Extra::new(),
    })
}

pub fn read_state(source: &Source, warnings: &mut Vec<String>) -> Result<State> {
    #[derive(Deserialize)]
    struct Header {
        model: Option<String>,
    }

    let place = source.place();
    if let Some(model) = json::read::<Header>(source, "state")?.model.filter(|model| model != MODEL) {
        return Err(place.error(format!("the state is of the model `{model}`"), "give a state of the capacity model"));
    }
    let file: StateFile = json::read(source, "state")?;
    let extras = file.links.iter().map(|link| &link.extra).chain(file.connections.iter().map(|entry| &entry.extra));
    let unknown: BTreeSet<&String> = extras.chain([&file.extra]).flat_map(Extra::keys).collect();
    warnings.extend(unknown.into_iter().map(|field| format!("{place}: ignoring the field `{field}`")));

    let fabric = Arc::new(fabric(&file, &place)?);
    let mut ids = HashSet::new();
    if let Some(repeated) = file.connections.iter().find(|entry| !ids.insert(&entry.id)) {
        return Err(
            place.error(format!("the connection id `{}` is repeated", repeated.id), "give each connection its own id")
        );
    }
    let connections =
        file.connections.iter().map(|entry| connection(entry, &fabric.network, &place)).collect::<Result<_>>()?;
    let state = State { fabric, connections };
    for (link, (load, &capacity)) in initial_loads(&state).into_iter().zip(&state.fabric.capacities).enumerate() {
        if load > capacity {
            let cause = format!(
                "{} is overloaded: it carries {load} with a capacity of {capacity}",
                state.network().link_text(link)
            );
            return Err(place.error(cause, "correct the capacity, or the connections on that link"));
        }
    }
    Ok(state)
}

fn fabric(file: &StateFile, place: &Place) -> Result<Fabric> {
    let mut nodes = Nodes::default();
    for (position, name) in file.nodes.iter().enumerate() {
        if nodes.intern(&name.0) != position {
            return Err(place.error(format!("the node `{name}` is repeated"), "list each node once"));
        }
    }
    let (mut links, mut capacities) = (Vec::new(), Vec::new());
    for (id, entry) in file.links.iter().enumerate() {
        let owner = format!("link {id}");
        let (source, target) = ends([&entry.source, &entry.target], &nodes, &owner, place)?;
        links.push(Link { source, target, length: None, capacity: None });
        // A link that is out of service has no capacity.
        capacities.push(if entry.capacity == 0.0 {
            Amount::ZERO
        } else {
            amount(entry.capacity, "capacity", &owner, place)?
        });
    }
    let network = Arc::new(Network::new(nodes, links));
    Fabric::new(network.clone(), capacities, file.duplex).map_err(|fault| match fault {
        FabricFault::NoReverse(link) => place.error(
            format!("the state is duplex, but {} has no reverse", network.link_text(link)),
            "add the reverse link",
        ),
        FabricFault::TooMuchCapacity => place.error(FabricFault::TOO_MUCH, FabricFault::LARGER_UNIT),
    })
}

fn connection(entry: &ConnectionEntry, network: &Network, place: &Place) -> Result<Connection> {
    let owner = format!("connection `{}`", entry.id);
    let ends = ends([&entry.source, &entry.target], network.nodes(), &owner, place)?;
    if let Some(fault) = network.route_fault(ends.0, ends.1, &entry.route) {
        let remedy = "list the positions in `links`, from 0, that lead from its source to its target";
        return Err(place.error(format!("the route of {owner} is broken: {fault}"), remedy));
    }
    let bandwidth = amount(entry.bandwidth, "bandwidth", &owner, place)?;
    Ok(Connection { id: entry.id.0.clone(), ends, bandwidth, route: entry.route.clone(), pinned: entry.pinned })
}

fn ends([source, target]: [&Name; 2], nodes: &Nodes, owner: &str, place: &Place) -> Result<(NodeId, NodeId)> {
    let node = |name: &Name| {
        nodes
            .id(&name.0)
            .ok_or_else(|| place.error(format!("{owner} names the unknown node `{name}`"), "add it to `nodes`"))
    };
    if source == target {
        return Err(place.error(format!("{owner} leads from `{source}` to itself"), "correct its ends"));
    }
    Ok((node(source)?, node(target)?))
}

fn amount(value: f64, field: &str, owner: &str, place: &Place) -> Result<Amount> {
    Amount::new(value).ok_or_else(|| {
        place.error(format!("the {field} of {owner} cannot be {value}"), format!("write a number {}", Amount::RANGE))
    })
}
