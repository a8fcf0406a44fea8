//! Reads the nodes, the model and the links of a state file.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use super::fields::{LinkEntry, StateFile};
use super::values::Subject;
use crate::connections::{Fabric, FabricFault, Grid, Model, Modulation};
use crate::error::{Error, Place, Result};
use crate::formats::json::Name;
use crate::formats::{Notes, limits};
use crate::network::{Amount, Ends, Link, LinkId, Network, NodeId, Nodes, Position};

pub fn read_fabric(file: &StateFile, place: &Place, notes: &mut Notes) -> Result<Fabric> {
    limits::NODES.check(file.nodes.len(), place)?;
    limits::LINKS.check(file.links.len(), place)?;
    let mut nodes = read_nodes(&file.nodes, place)?;
    // No number depends on them, and the first release ignored a field of this name.
    if !file.coordinates.is_null() && place_nodes(&file.coordinates, &mut nodes).is_none() {
        let text = "ignoring the field `coordinates`, which must give nodes of the state two \
                    numbers each, as in {\"a\": [8.7, 50.1]}";
        notes.warn(place, text);
    }
    let model = read_model(file, place)?;

    let mut links = Vec::new();
    let mut capacities = Vec::new();
    let mut fibers = Vec::new();
    for (id, entry) in LinkId::enumerate(&file.links) {
        let name = format!("link {id}");
        let subject = Subject { name, place };
        links.push(read_link(entry, &nodes, &model, &subject)?);
        let size = StatedSize {
            capacity: entry.capacity,
            fibers: entry.fibers.or(file.fibers),
        };
        match model {
            Model::Capacity => capacities.push(size.capacity(&subject)?),
            Model::Wavelength { .. } => fibers.push(size.fibers(&subject)?),
            Model::Flexgrid(_) => fibers.push(size.one_fiber_or_none(&subject)?),
        }
    }

    let network = Arc::new(Network::new(nodes, links));
    let fabric = match model {
        Model::Capacity => Fabric::new(network.clone(), capacities, file.duplex),
        Model::Wavelength { wavelengths } => {
            Fabric::optical(network.clone(), wavelengths, &fibers, file.duplex)
        }
        Model::Flexgrid(grid) => Fabric::flexible(network.clone(), grid, file.duplex)
            .map(|fabric| without_dark_links(fabric, &fibers)),
    };
    fabric.map_err(|fault| explain(fault, &network, place))
}

fn read_nodes(names: &[Name], place: &Place) -> Result<Nodes> {
    let mut nodes = Nodes::default();
    for (expected, name) in NodeId::enumerate(names) {
        // A repeated name gets the id that it had before.
        let node = nodes.intern(name.as_str());
        if node != expected {
            return Err(place.error(
                format!("the node `{name}` is repeated"),
                "list each node once",
            ));
        }
    }
    Ok(nodes)
}

/// `None` if the coordinates are malformed. No node is placed then.
fn place_nodes(coordinates: &Value, nodes: &mut Nodes) -> Option<()> {
    let mut positions = Vec::new();
    for (name, pair) in coordinates.as_object()? {
        let [longitude, latitude] = <[f64; 2]>::deserialize(pair).ok()?;
        positions.push((
            nodes.id(name)?,
            Position {
                longitude,
                latitude,
            },
        ));
    }
    for (node, position) in positions {
        nodes.place(node, position);
    }
    Some(())
}

/// The model that the file names or, if it names none, the one whose fields it has.
fn read_model(file: &StateFile, place: &Place) -> Result<Model> {
    let has_wavelengths = file.wavelengths.is_some();
    let has_grid = file.slots.is_some()
        || file.guard_slots.is_some()
        || file.slot_width.is_some()
        || !file.modulations.is_empty();
    match file.model.as_deref() {
        None | Some("capacity") if !has_wavelengths && !has_grid => Ok(Model::Capacity),
        None | Some("wavelength") if !has_grid => {
            let wavelengths = channel_count("wavelengths", file.wavelengths, place)?;
            Ok(Model::Wavelength { wavelengths })
        }
        None | Some("flexgrid") if !has_wavelengths => read_grid(file, place).map(Model::Flexgrid),
        None | Some("capacity" | "wavelength" | "flexgrid") => Err(place.error(
            "only a wavelength state has `wavelengths`, and only a flexgrid state `slots`",
            "remove them, or correct `model`",
        )),
        Some(other) => Err(place.error(
            format!("the state is of the model `{other}`"),
            "give a capacity, wavelength or flexgrid state",
        )),
    }
}

fn channel_count(field: &str, stated: Option<usize>, place: &Place) -> Result<usize> {
    match stated {
        Some(count @ 1..=Fabric::MAX_CHANNELS) => Ok(count),
        _ => Err(place.error(
            format!("`{field}` is missing or out of range"),
            format!("write a number from 1 to {}", Fabric::MAX_CHANNELS),
        )),
    }
}

fn read_grid(file: &StateFile, place: &Place) -> Result<Grid> {
    let slots = channel_count("slots", file.slots, place)?;
    let guard_slots = file.guard_slots.unwrap_or(0);
    let slot_width = file.slot_width.unwrap_or(Grid::USUAL_SLOT_WIDTH);
    let modulations = file.modulations.clone();
    if guard_slots >= slots || slot_width <= 0.0 || !modulations.iter().all(Modulation::is_sound) {
        return Err(place.error(
            "the grid is out of range",
            "keep `guard_slots` below `slots`, and `slot_width`, efficiencies and reaches above 0",
        ));
    }
    Ok(Grid::new(slots, guard_slots, slot_width, modulations))
}

fn read_link(
    entry: &LinkEntry,
    nodes: &Nodes,
    model: &Model,
    subject: &Subject<'_>,
) -> Result<Link> {
    let Ends { source, target } = subject.ends(&entry.source, &entry.target, nodes)?;
    match entry.length_km {
        Some(length) if length < 0.0 => Err(subject.place.error(
            format!("the length of {subject} cannot be {length}"),
            "write a number of 0 or more",
        )),
        None if model.needs_lengths() => Err(subject.place.error(
            format!("{subject} has no `length_km`, and a modulation has a reach"),
            "add it",
        )),
        length => Ok(Link {
            source,
            target,
            length,
            ..Link::default()
        }),
    }
}

/// What the file says about how much a link carries. Each model reads it in its own way.
struct StatedSize {
    capacity: Option<f64>,
    /// On the link, or else at the top of the file.
    fibers: Option<usize>,
}

impl StatedSize {
    /// In the capacity model.
    fn capacity(&self, subject: &Subject<'_>) -> Result<Amount> {
        match (self.capacity, self.fibers) {
            // The link is out of service.
            (Some(0.0), None) => Ok(Amount::ZERO),
            (Some(capacity), None) => subject.amount("capacity", capacity),
            _ => Err(subject.unsuited_to_model("needs a `capacity`, and no `fibers`")),
        }
    }

    /// In the wavelength model.
    fn fibers(&self, subject: &Subject<'_>) -> Result<usize> {
        let fibers = self.fibers.unwrap_or(1);
        if self.capacity.is_some() || fibers > Fabric::MAX_FIBERS {
            let limit = Fabric::MAX_FIBERS;
            let rule = format!("takes up to {limit} `fibers`, and no `capacity`");
            return Err(subject.unsuited_to_model(&rule));
        }
        Ok(fibers)
    }

    /// In the flexgrid model. A link without a fibre is out of service.
    fn one_fiber_or_none(&self, subject: &Subject<'_>) -> Result<usize> {
        let fibers = self.fibers.unwrap_or(1);
        if self.capacity.is_some() || fibers > 1 {
            return Err(subject.place.error(
                format!("{subject} of a flexgrid state takes no `capacity` or `fibers`"),
                "remove them; only a link that is out of service has `\"fibers\": 0`",
            ));
        }
        Ok(fibers)
    }
}

fn without_dark_links(mut fabric: Fabric, fibers: &[usize]) -> Fabric {
    for (capacity, &count) in fabric.capacities.iter_mut().zip(fibers) {
        *capacity = *capacity * count;
    }
    fabric
}

fn explain(fault: FabricFault, network: &Network, place: &Place) -> Error {
    match fault {
        FabricFault::NoReverse(link) => {
            let link = network.link_text(link);
            place.error(
                format!("the state is duplex, but {link} has no reverse"),
                "add the reverse link",
            )
        }
        FabricFault::TooMuchCapacity => {
            place.error(FabricFault::TOO_MUCH, FabricFault::LARGER_UNIT)
        }
    }
}
