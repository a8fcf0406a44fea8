//! Plans with few lightpaths, whatever their length.
//!
//! Imagine a network with one link for every node pair, the *mesh*. A lightpath between any two
//! nodes is then a lightpath of one link, so the search that lowers wavelength-links on the real
//! network lowers the count of lightpaths on this one. A second search shortens them, and only then
//! do they get routes and wavelengths, which may fail.

use std::sync::Arc;

use super::lighting::{Lighting, relight};
use super::opaque::OpaquePeriod;
use super::rank::Ranking;
use super::rerouting::Rerouter;
use super::search::{self, CountSearch};
use crate::connections::Fabric;
use crate::network::{Ends, Link, Network};
use crate::solver::Deadline;
use crate::traffic::{connected_pairs, stream};
use crate::virtual_topology::design::{Design, FlowKey};
use crate::virtual_topology::link_flows::{self, LinkFlows};
use crate::virtual_topology::lit::Lit;
use crate::virtual_topology::metric::TopologyMetric;
use crate::virtual_topology::pair_table::PairTable;
use crate::virtual_topology::planner::{TopologyPlanner, TopologyProblem};
use crate::virtual_topology::{bounds, relaxation};

/// The search keeps a flow for each origin, pair and period. More would take too much memory.
const MAX_FLOWS: usize = 20_000_000;
/// Under a time limit: the share of the time for the first search. The second has the rest.
const TIME_FOR_COUNT: f64 = 0.5;

/// `None` if the network is too large.
///
/// Without a `start`, each demand first has lightpaths of its own, and they become as few as the
/// search can make them. From a `start`, only as many go as the limit on lightpaths demands.
pub fn plan(
    problem: TopologyProblem<'_>,
    start: Option<&[Design]>,
    lighting: Lighting,
    deadline: Deadline,
) -> Option<Vec<Option<Design>>> {
    let planner = problem.planner;
    if planner.network().node_count().pow(3) * problem.periods.len() > MAX_FLOWS {
        return None;
    }
    let mesh = full_mesh(planner)?;
    let mut rerouter = Rerouter::new(mesh.network(), stream(0, 0, "meshed"));
    let mut periods = Vec::new();
    let mut floors = Vec::new();
    for (period, demands) in problem.periods.iter().enumerate() {
        periods.push(match start {
            Some(designs) => OpaquePeriod::with_flows(&mesh, flows_on(&mesh, &designs[period])),
            None => {
                let direct = relaxation::start(&mesh, demands, deadline)?;
                OpaquePeriod::fitted(&mesh, direct, &mut rerouter)
            }
        });
        floors.push(bounds::least_lightpaths(planner, demands));
    }

    let group_size = match lighting {
        Lighting::Static => periods.len(),
        Lighting::PerPeriod => 1,
    };
    let group_count = periods.len() / group_size;
    let work_per_search = search::work_per_period(planner, &periods) * group_size as u64 / 2;
    let counting = Ranking::of(&mesh);
    let groups = periods
        .chunks_mut(group_size)
        .zip(floors.chunks(group_size));
    for (index, (group, floors)) in groups.enumerate() {
        let deadline = deadline.share(1.0 / (group_count - index) as f64);
        let mut for_count = CountSearch {
            ranking: &counting,
            periods: group,
            rerouter: &mut rerouter,
            floors,
        };
        for_count.level();
        if start.is_none() {
            for_count.run(work_per_search, lighting, deadline.share(TIME_FOR_COUNT));
        }
        let mut for_length = CountSearch {
            ranking: &ranking_by_length(planner, &mesh, &for_count.periods[0]),
            floors: &[],
            ..for_count
        };
        for_length.run(work_per_search, lighting, deadline);
    }
    Some(light(planner, &mesh, &periods))
}

/// A planner without limits, on a link for each pair that the real network connects.
fn full_mesh(planner: &TopologyPlanner) -> Option<TopologyPlanner> {
    let link = |Ends { source, target }| Link {
        source,
        target,
        ..Link::default()
    };
    let links: Vec<Link> = connected_pairs(planner.network()).map(link).collect();
    let fibers = vec![Fabric::MAX_FIBERS; links.len()];
    let network = Arc::new(Network::new(planner.network().nodes().clone(), links));
    let is_duplex = false;
    let fabric = Fabric::optical(network, Fabric::MAX_CHANNELS, &fibers, is_duplex).ok()?;
    Some(TopologyPlanner {
        fabric: Arc::new(fabric),
        objective: TopologyMetric::WavelengthLinks,
        limits: [f64::INFINITY; TopologyMetric::COUNT],
        ..*planner
    })
}

/// The flows of a real design, each on the link of the mesh that stands for its virtual link.
fn flows_on(mesh: &TopologyPlanner, design: &Design) -> LinkFlows {
    let mut flows = link_flows::no_flows(mesh.network());
    for (&FlowKey { origin, hop }, &flow) in &design.flows {
        for link in mesh.network().parallel_links(hop) {
            flows[origin][link] = mesh.in_lightpaths(flow);
        }
    }
    flows
}

/// Counts the real wavelength-links, as if every lightpath got a shortest route. If lightpaths are
/// the objective they may be no more than in `reached`, and else no more than their limit.
fn ranking_by_length(
    planner: &TopologyPlanner,
    mesh: &TopologyPlanner,
    reached: &OpaquePeriod,
) -> Ranking {
    let real_length = |link: &Link| planner.network().distance(link.source, link.target);
    let max_lightpaths = match planner.objective {
        TopologyMetric::Lightpaths => reached.counts.iter().sum(),
        _ => planner.limit(TopologyMetric::Lightpaths) as usize,
    };
    Ranking {
        lengths: mesh.network().links().iter().map(real_length).collect(),
        max_lightpaths,
        ..Ranking::of(mesh)
    }
}

/// Gives the lightpaths of the mesh routes and wavelengths on the real network, keeping those that
/// last. It gives up at the first period that does not fit.
fn light(
    planner: &TopologyPlanner,
    mesh: &TopologyPlanner,
    periods: &[OpaquePeriod],
) -> Vec<Option<Design>> {
    let mut lit = Lit::dark(planner);
    let mut designs = Vec::new();
    for period in periods {
        let mut needs = PairTable::filled(lit.node_count(), 0);
        for (id, link) in mesh.network().links_with_ids() {
            needs[link.ends()] = period.counts[id];
        }
        let Some(relit) = relight(planner, lit, &needs) else {
            break;
        };
        lit = relit;
        designs.push(period.design(mesh).map(|on_mesh| Design {
            lightpaths: lit.lightpaths(),
            flows: on_mesh.flows,
        }));
    }
    designs.resize(periods.len(), None);
    designs
}
