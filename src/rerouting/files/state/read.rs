//! Reads a state file, and accepts it only if optimizers can rely on it: every route is sound,
//! every placement exists, and no link is overloaded. The first fault is the error.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use super::fabric::read_fabric;
use super::fields::{ConnectionEntry, StateFile};
use super::values::Subject;
use crate::connections::{Connection, ConnectionId, Fabric, Model, Placement, State};
use crate::error::{Place, Result};
use crate::formats::{Notes, Source, json};
use crate::network::Amount;
use crate::rerouting::checker;

pub fn read_state(source: &Source, notes: &mut Notes) -> Result<State> {
    let place = source.place();
    let file: StateFile = json::read(source, "state", notes)?;
    for field in unknown_fields(&file) {
        notes.warn(&place, format!("ignoring the field `{field}`"));
    }

    let mut state = State::empty(Arc::new(read_fabric(&file, &place, notes)?));
    require_distinct_ids(&file.connections, &place)?;
    for (number, entry) in file.connections.iter().enumerate() {
        let id = ConnectionId::numbered(number);
        let connection = read_connection(id, entry, &state.fabric, &place)?;
        state.connections.push(connection);
    }

    let is_coarse = |connection: &Connection| connection.bandwidth.is_coarse();
    if !state.connections.is_empty() && state.connections.iter().all(is_coarse) {
        let reason = Amount::CUT;
        let warning = format!("bandwidths below 0.001 may be cut noticeably: {reason}");
        notes.warn(&place, warning);
    }
    match checker::overload(&state) {
        Some(cause) => Err(place.error(cause, "correct the link, or the connections on it")),
        None => Ok(state),
    }
}

/// At the top, on a link or on a connection.
fn unknown_fields(file: &StateFile) -> BTreeSet<&String> {
    let of_links = file.links.iter().flat_map(|link| link.extra.keys());
    let of_connections = file.connections.iter().flat_map(|entry| entry.extra.keys());
    let at_the_top = file.extra.keys();
    at_the_top.chain(of_links).chain(of_connections).collect()
}

fn require_distinct_ids(entries: &[ConnectionEntry], place: &Place) -> Result<()> {
    let mut seen = HashSet::new();
    for entry in entries {
        let is_new = seen.insert(&entry.id);
        if !is_new {
            return Err(place.error(
                format!("the connection id `{}` is repeated", entry.id),
                "give each connection its own id",
            ));
        }
    }
    Ok(())
}

fn read_connection(
    id: ConnectionId,
    entry: &ConnectionEntry,
    fabric: &Fabric,
    place: &Place,
) -> Result<Connection> {
    let name = format!("connection `{}`", entry.id);
    let subject = Subject { name, place };
    let ends = subject.ends(&entry.source, &entry.target, fabric.network.nodes())?;
    if let Some(fault) = fabric.network.route_fault(ends, &entry.route) {
        return Err(place.error(
            format!("the route of {subject} is broken: {fault}"),
            "list the positions in `links`, from 0, that lead from its source to its target",
        ));
    }
    let StatedUse { bandwidth, channel } = StatedUse::read(entry, &fabric.model, &subject)?;
    let placement = Placement {
        route: entry.route.clone(),
        channel,
    };
    if let Some(fault) = checker::misfit(fabric, bandwidth, &placement) {
        return Err(place.error(
            format!("{subject} does not fit: {fault}"),
            "correct it, or the grid",
        ));
    }
    Ok(Connection {
        id,
        given_name: Some(entry.id.to_string()),
        ends,
        bandwidth,
        placement,
        pinned: entry.pinned,
    })
}

/// What a connection takes on its route. Each model states it in other fields.
struct StatedUse {
    bandwidth: Amount,
    channel: usize,
}

impl StatedUse {
    fn read(entry: &ConnectionEntry, model: &Model, subject: &Subject<'_>) -> Result<Self> {
        match (model, entry.bandwidth, entry.wavelength, entry.slot) {
            (Model::Capacity, Some(bandwidth), None, None) => Ok(Self {
                bandwidth: subject.amount("bandwidth", bandwidth)?,
                channel: 0,
            }),
            (Model::Wavelength { wavelengths }, None | Some(1.0), Some(wavelength), None)
                if wavelength < *wavelengths =>
            {
                Ok(Self {
                    bandwidth: Amount::ONE,
                    channel: wavelength,
                })
            }
            (Model::Flexgrid(_), Some(bandwidth), None, Some(slot)) => Ok(Self {
                bandwidth: subject.amount("bandwidth", bandwidth)?,
                channel: slot,
            }),
            _ => Err(subject.unsuited_to_model(&Self::rule(model))),
        }
    }

    fn rule(model: &Model) -> String {
        match model {
            Model::Capacity => "needs a `bandwidth`, and no `wavelength` or `slot`".to_owned(),
            Model::Wavelength { wavelengths } => {
                let last = wavelengths - 1;
                format!("needs a `wavelength` from 0 to {last}, and no `bandwidth`")
            }
            Model::Flexgrid(_) => {
                "needs a `bandwidth` and its first `slot`, and no `wavelength`".to_owned()
            }
        }
    }
}
