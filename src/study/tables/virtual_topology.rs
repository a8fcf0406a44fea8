//! The rows that the virtual-topology model writes. `docs/reference/results.md` says what each
//! column means.

use serde::Serialize;

use super::cells::{Joined, Number, Plain, UserText};
use super::period::PeriodResult;
use super::row::Row;
use crate::connections::Placement;
use crate::network::{Ends, LinkId, Network, NodeId};
use crate::scenario::Setup;
use crate::virtual_topology::TopologyMetric;

fn is_virtual_topology(setup: &Setup) -> bool {
    setup.family() == "virtual-topology"
}

#[derive(Default, Serialize)]
pub struct TopologyPeriodRow(pub PeriodResult, pub TopologyFigures);

impl Row for TopologyPeriodRow {
    const FILE: &'static str = "periods.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_virtual_topology(setup)
    }
}

#[derive(Default, Serialize)]
pub struct TopologyFigures {
    wavelength_links: Number,
    max_link_load: Number,
    average_hops: Number,
    lightpath_changes: Number,
    routing_changes: Number,
    lightpaths: Number,
}

impl TopologyFigures {
    pub fn new(value_of: impl Fn(TopologyMetric) -> Option<f64>) -> Self {
        Self {
            wavelength_links: Number(value_of(TopologyMetric::WavelengthLinks)),
            max_link_load: Number(value_of(TopologyMetric::MaxLinkLoad)),
            average_hops: Number(value_of(TopologyMetric::AverageHops)),
            lightpath_changes: Number(value_of(TopologyMetric::LightpathChanges)),
            routing_changes: Number(value_of(TopologyMetric::RoutingChanges)),
            lightpaths: Number(value_of(TopologyMetric::Lightpaths)),
        }
    }
}

#[derive(Default, Serialize)]
pub struct LightpathRow<'a> {
    period: usize,
    source: UserText<'a>,
    target: UserText<'a>,
    route: UserText<'a>,
    channel: usize,
    links: Joined<'a, LinkId>,
}

impl Row for LightpathRow<'_> {
    const FILE: &'static str = "lightpaths.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_virtual_topology(setup)
    }
}

impl<'a> LightpathRow<'a> {
    pub fn new(network: &'a Network, period: usize, lightpath: &'a Placement) -> Self {
        let route = &lightpath.route;
        let first_link = &network.links()[route[0]];
        let last_link = &network.links()[route[route.len() - 1]];
        Self {
            period,
            source: UserText::node(network, first_link.source),
            target: UserText::node(network, last_link.target),
            route: UserText::route(network, route),
            channel: lightpath.channel,
            links: Joined::links(route),
        }
    }
}

#[derive(Default, Serialize)]
pub struct FlowRow<'a> {
    period: usize,
    origin: UserText<'a>,
    source: UserText<'a>,
    target: UserText<'a>,
    flow: Plain<f64>,
}

impl Row for FlowRow<'_> {
    const FILE: &'static str = "flows.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_virtual_topology(setup)
    }
}

impl<'a> FlowRow<'a> {
    pub fn new(
        network: &'a Network,
        period: usize,
        origin: NodeId,
        virtual_link: Ends,
        flow: f64,
    ) -> Self {
        Self {
            period,
            origin: UserText::node(network, origin),
            source: UserText::node(network, virtual_link.source),
            target: UserText::node(network, virtual_link.target),
            flow: Plain(flow),
        }
    }
}
