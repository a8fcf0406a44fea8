//! The network as other crates see it: plain copies, with nodes and links by number.
//!
//! A plan in the making and a running simulation both show themselves through these types.

use crate::connections::{self, ConnectionId, Fabric, Placement};
use crate::network::{Amount, LinkId, Route, link_numbers};
use crate::rerouting::{Budget, Cell, Claim, Technique, Waiting};

/// How many routes are shown to a request whose routing policy considers all.
pub(crate) const ROUTES_SHOWN: usize = 5;

/// A request that waits for a placement.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "python",
    pyo3::pyclass(frozen, get_all, module = "defragsim")
)]
#[non_exhaustive]
pub struct Request {
    /// The number of its first node.
    pub source: usize,
    /// The number of its last node.
    pub target: usize,
    /// As requested; 1 in the wavelength model.
    pub bandwidth: f64,
}

impl Request {
    pub(crate) fn of(waiting: &Waiting<'_>) -> Self {
        Self {
            source: waiting.ends.source.index(),
            target: waiting.ends.target.index(),
            bandwidth: waiting.bandwidth.to_f64(),
        }
    }
}

/// A live connection.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "python",
    pyo3::pyclass(frozen, get_all, module = "defragsim")
)]
#[non_exhaustive]
pub struct Connection {
    /// What names it for as long as it lives.
    pub id: ConnectionId,
    /// The number of its first node.
    pub source: usize,
    /// The number of its last node.
    pub target: usize,
    /// As requested; 1 in the wavelength model.
    pub bandwidth: f64,
    /// Its links.
    pub route: Vec<usize>,
    /// Its wavelength or its first slot; 0 in the capacity model.
    pub channel: usize,
    /// How many neighbouring channels it takes: its slots on a flexible grid, and else 1.
    pub width: usize,
}

impl Connection {
    pub(crate) fn of(fabric: &Fabric, connection: &connections::Connection) -> Self {
        Self::placed(fabric, connection, &connection.placement)
    }

    /// After a move to `placement`.
    pub(crate) fn placed(
        fabric: &Fabric,
        connection: &connections::Connection,
        placement: &Placement,
    ) -> Self {
        Self {
            id: connection.id,
            source: connection.ends.source.index(),
            target: connection.ends.target.index(),
            bandwidth: connection.bandwidth.to_f64(),
            route: placement.route(),
            channel: placement.channel,
            width: fabric
                .width(connection.bandwidth, &placement.route)
                .unwrap_or_default(),
        }
    }
}

/// A directed link.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "python",
    pyo3::pyclass(frozen, get_all, module = "defragsim")
)]
#[non_exhaustive]
pub struct Link {
    /// The number of the node that it leaves.
    pub source: usize,
    /// The number of the node that it enters.
    pub target: usize,
    /// If the topology has it.
    pub length_km: Option<f64>,
    /// In units of bandwidth, in wavelengths × fibres, or in slots. It is 0 while the link is out
    /// of service, or in a duplex network its reverse.
    pub capacity: f64,
    /// How much of that is taken.
    pub load: f64,
}

impl Link {
    /// By number.
    pub(crate) fn all(fabric: &Fabric, load_on: impl Fn(Cell) -> Amount) -> Vec<Self> {
        let describe = |id: LinkId| {
            let link = fabric.network.links()[id];
            let cells = (0..fabric.channels()).map(|channel| Cell { link: id, channel });
            Self {
                source: link.source.index(),
                target: link.target.index(),
                length_km: link.length,
                capacity: if fabric.is_in_service(id) {
                    fabric.capacities[id].to_f64()
                } else {
                    0.0
                },
                load: cells.map(&load_on).sum::<Amount>().to_f64(),
            }
        };
        fabric.network.link_ids().map(describe).collect()
    }
}

/// A route that a request or a moving connection may take, with the room on it. It may have none.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "python",
    pyo3::pyclass(frozen, get_all, module = "defragsim")
)]
#[non_exhaustive]
pub struct RouteOption {
    /// Its links.
    pub route: Vec<usize>,
    /// `None` unless all its links have lengths.
    pub length_km: Option<f64>,
    /// How many neighbouring channels the request would take: its slots on a flexible grid, and
    /// else 1. `None` if the route is beyond the reach of every modulation.
    pub width: Option<usize>,
    /// The spare capacity of its tightest link, or the number of `free_channels`.
    pub room: f64,
    /// The wavelengths or slots that are free on all its links, in rising order. A link of the
    /// capacity model is the one channel 0.
    pub free_channels: Vec<usize>,
    /// The channels that a [`Placement`] of the request on this route can have, in rising order.
    pub fitting_channels: Vec<usize>,
}

impl RouteOption {
    /// In the order of the routing policy.
    pub(crate) fn all(
        fabric: &Fabric,
        waiting: &Waiting<'_>,
        load_on: impl Fn(Cell) -> Amount,
    ) -> Vec<Self> {
        let routes = waiting.routes(fabric, ROUTES_SHOWN);
        routes
            .iter()
            .map(|route| Self::of(fabric, route, waiting.bandwidth, &load_on))
            .collect()
    }

    /// The routes of a request like this connection, with the room that they have for a move of it.
    /// `candidates` are those of the routing policy, if it has any.
    pub(crate) fn for_move(
        fabric: &Fabric,
        connection: &connections::Connection,
        candidates: Option<&[Route]>,
        rules: &Budget,
        load_on: impl Fn(Cell) -> Amount,
    ) -> Vec<Self> {
        let present_route = std::slice::from_ref(&connection.placement.route);
        let as_request = Waiting {
            ends: connection.ends,
            bandwidth: connection.bandwidth,
            candidates: if rules.technique.keeps_route() {
                Some(present_route)
            } else {
                candidates
            },
        };
        let held = Claim::of(fabric, connection);
        let load_of_others = |cell| {
            if held.shares(cell, rules.allows_overlap()) {
                load_on(cell) - held.share
            } else {
                load_on(cell)
            }
        };
        let mut options = Self::all(fabric, &as_request, load_of_others);
        if rules.technique == Technique::PushPull {
            options[0].keep_slides_from(connection.placement.channel);
        }
        options
    }

    /// Keeps the fitting channels that a block can slide to from `first`, where it fits now.
    fn keep_slides_from(&mut self, first: usize) {
        let stretches = self
            .fitting_channels
            .chunk_by(|&lower, &upper| lower + 1 == upper);
        let mut own_stretch = stretches.filter(|stretch| stretch.contains(&first));
        self.fitting_channels = own_stretch.next().unwrap_or_default().to_vec();
    }

    fn of(
        fabric: &Fabric,
        route: &[LinkId],
        bandwidth: Amount,
        load_on: impl Fn(Cell) -> Amount,
    ) -> Self {
        let channels = fabric.channels();
        let spare_along = |channel| {
            let spare_on = |&link| {
                let capacity = fabric.usable_capacity(link).divided_by(channels);
                capacity - load_on(Cell { link, channel })
            };
            route.iter().map(spare_on).min().unwrap_or_default()
        };
        let spare: Vec<Amount> = (0..channels).map(spare_along).collect();
        let free_channels: Vec<usize> = (0..channels)
            .filter(|&channel| spare[channel] > Amount::ZERO)
            .collect();

        let span = fabric.span(bandwidth, route);
        let mut fitting_channels = Vec::new();
        if let Some(span) = span {
            for (first, block) in spare.windows(span.width).enumerate() {
                if block.iter().all(|&spare| spare >= span.share) {
                    fitting_channels.push(first);
                }
            }
        }
        Self {
            route: link_numbers(route),
            length_km: fabric.network.known_length(route),
            width: span.map(|span| span.width),
            room: if fabric.model.is_optical() {
                free_channels.len() as f64
            } else {
                spare[0].to_f64()
            },
            free_channels,
            fitting_channels,
        }
    }
}
