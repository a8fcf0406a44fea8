//! SNDlib's XML format, for networks and for the matrices of a series.

use super::draft::GraphDraft;
use super::items::{Edge, Node, StatedDemand};
use super::lengths::NOT_GEOGRAPHIC;
use super::tree::Element;
use super::values;
use crate::error::{Place, Result};
use crate::formats::format::Format;
use crate::formats::{Unit, names};
use crate::network::Position;

/// The elements and attributes that are read.
const USED: [&str; 20] = [
    "version",
    "meta",
    "unit",
    "networkStructure",
    "nodes",
    "coordinatesType",
    "node",
    "id",
    "coordinates",
    "x",
    "y",
    "links",
    "link",
    "source",
    "target",
    "preInstalledModule",
    "capacity",
    "demands",
    "demand",
    "demandValue",
];

/// Tells a `<network>` of SNDlib from one of Net2Plan.
pub fn is_sndlib(root: &Element) -> bool {
    root.child("networkStructure").is_some() || root.child("demands").is_some()
}

/// SNDlib keeps directions in a separate model file. Its directed instances list each link both
/// ways, and its undirected demands form a triangular matrix.
pub fn draft(format: Format, file: &Place) -> GraphDraft {
    let mut draft = GraphDraft::new(format, file);
    draft.triangular_is_undirected = true;
    draft
}

pub fn read(root: &Element) -> Result<GraphDraft> {
    let mut draft = draft(Format::SndlibXml, &root.place);
    draft.unused.add_tree(root, &USED);
    let unit = root.child("meta").and_then(|meta| meta.get("unit"));
    draft.set_common_unit(unit.and_then(Unit::named));
    let parts = |name| {
        root.all("networkStructure")
            .flat_map(move |structure| structure.all(name))
    };
    for nodes in parts("nodes") {
        add_nodes(nodes, &mut draft)?;
    }
    for link in parts("links").flat_map(|links| links.all("link")) {
        draft.add_edge(edge(link)?)?;
    }
    // The matrices of a series may leave out the nodes.
    let lists_nodes = !draft.nodes.is_empty();
    for demand in root
        .all("demands")
        .flat_map(|demands| demands.all("demand"))
    {
        let place = demand.place.clone();
        let ends = demand.ends("source", "target")?;
        if !lists_nodes {
            draft.mention_both(&ends, &place)?;
        }
        let value = values::non_negative(demand.require("demandValue")?, "demandValue", &place)?;
        draft.demands.push(StatedDemand { ends, value, place });
    }
    Ok(draft)
}

fn add_nodes(nodes: &Element, draft: &mut GraphDraft) -> Result<()> {
    let kind = nodes.get("coordinatesType");
    draft.says_geographic = kind == Some("geographical");
    let are_pixels = kind == Some("pixel");
    if are_pixels {
        draft.notes.assume(&draft.file, NOT_GEOGRAPHIC);
    }
    for element in nodes.all("node") {
        let mut node = Node::new(names::tidy(element.require("id")?), element.place.clone());
        if !are_pixels && let Some(coordinates) = element.child("coordinates") {
            node.position = Some(position(coordinates)?);
        }
        draft.add_node(node)?;
    }
    Ok(())
}

fn position(coordinates: &Element) -> Result<Position> {
    let coordinate = |axis| values::number(coordinates.require(axis)?, axis, &coordinates.place);
    Ok(Position {
        longitude: coordinate("x")?,
        latitude: coordinate("y")?,
    })
}

fn edge(link: &Element) -> Result<Edge> {
    let module = link.child("preInstalledModule");
    let capacity = match module.and_then(|module| module.get("capacity")) {
        Some(installed) => values::parse_capacity(installed, "capacity", &link.place)?,
        None => None,
    };
    let mut edge = Edge::new(link.ends("source", "target")?, None, link.place.clone());
    edge.capacity = capacity;
    Ok(edge)
}
