//! Builds the network and its routing from `[network]` and `[routing]`.

use std::sync::Arc;

use super::inputs::{Inputs, NetworkKey, RoutesKey};
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::formats::document::{self, Options};
use crate::formats::{Notes, Source, Unit, built_in, limits, routes};
use crate::network::{Amount, Candidates, Metric, Network, NodeId};
use crate::routed::{Fabric, FabricFault, Policy, Routing};
use crate::spectrum::Assignment;
use crate::traffic::Traffic;

const DEFAULT_CAPACITY: &str = "network.default_capacity";
const MAX_COMPUTED_ROUTES: u64 = 10_000;

pub struct Topology {
    pub key: NetworkKey,
    pub network: Arc<Network>,
    pub has_demands: bool,
    pub capacity_unit: Option<Unit>,
}

impl Topology {
    pub fn warn_if_disconnected(&self, served: usize, notes: &mut Notes) {
        let all = self.network.node_count() * (self.network.node_count() - 1);
        if served < all {
            notes.warn(
                &self.key.0.place(),
                format!("paths join only {served} of {all} node pairs; all traffic goes to those"),
            );
        }
    }
}

pub fn topology(settings: &mut Settings<'_>, inputs: &mut Inputs) -> Result<Topology> {
    let source = settings.source("network.topology", built_in::TOPOLOGIES, &[])?.ok_or_else(|| {
        settings.error(
            "network.topology",
            "network.topology is missing",
            "add topology = \"nsfnet\", or a file's path, under [network]",
        )
    })?;
    let mut options = Options {
        directed: settings.optional_flag("network.directed"),
        layer: settings.optional_text("network.layer"),
    };
    if matches!(source, Source::BuiltIn { .. }) && options.directed.replace(false) == Some(true) {
        inputs.notes.warn(
            settings.place("network.directed"),
            "network.directed has no effect: the links of a built-in network go both ways",
        );
    }
    let key = (source, options);
    let file =
        inputs.networks.get_or_build(key.clone(), || document::read_topology(&key.0, &key.1, &mut inputs.notes))?;
    Ok(Topology {
        key,
        network: file.0.network.clone(),
        has_demands: file.1.is_some(),
        capacity_unit: file.0.capacity_unit.clone(),
    })
}

/// The capacity of every link, and that of the links without one. `usual` is for a file that has none at all.
pub fn stated_capacities(
    settings: &mut Settings<'_>,
    notes: &mut Notes,
    topology: &Topology,
    usual: f64,
) -> [Option<Amount>; 2] {
    let has_source =
        topology.network.links().iter().any(|link| link.capacity.is_some()) || settings.has(DEFAULT_CAPACITY);
    if !has_source && !settings.has("network.capacity") {
        let text = format!("there are no capacities, so each link gets {usual}; set network.capacity");
        notes.warn(&topology.key.0.place(), text);
    }
    let capacity = match has_source {
        true => settings.optional_number("network.capacity"),
        false => Some(settings.number("network.capacity", usual)),
    };
    let default = if capacity.is_none() { settings.optional_number(DEFAULT_CAPACITY) } else { None };
    [capacity, default].map(|value| value.and_then(Amount::new))
}

pub fn capacities(topology: &Topology, [capacity, default]: [Option<Amount>; 2]) -> Result<Vec<Amount>> {
    let network = &topology.network;
    let missing = |link| {
        let remedy = format!("set {DEFAULT_CAPACITY} for such links, or network.capacity for all");
        topology.key.0.place().error(format!("{} has no capacity", network.link_text(link)), remedy)
    };
    let links = network.links().iter().enumerate();
    links.map(|(id, link)| capacity.or(link.capacity).or(default).ok_or_else(|| missing(id))).collect()
}

pub fn fabric(settings: &mut Settings<'_>, inputs: &mut Inputs, topology: &Topology) -> Result<Arc<Fabric>> {
    let stated = stated_capacities(settings, &mut inputs.notes, topology, 100.0);
    let (network, duplex) = (&topology.network, settings.flag("network.duplex", false));
    inputs.fabrics.get_or_build((topology.key.clone(), stated, duplex), || {
        Fabric::new(network.clone(), capacities(topology, stated)?, duplex)
            .map_err(|fault| fabric_error(settings, network, fault))
    })
}

pub fn optical_fabric(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &Topology,
    duplex: bool,
) -> Result<Arc<Fabric>> {
    let (network, wavelengths) = (&topology.network, settings.whole("network.wavelengths", 80));
    let fibers = match network.links().iter().any(|link| link.fibers.is_some()) {
        true => settings.optional_whole("network.fibers"),
        false => Some(settings.whole("network.fibers", 1)),
    };
    inputs.optical_fabrics.get_or_build((topology.key.clone(), wavelengths, fibers, duplex), || {
        let fibers = Fabric::fibers_of(network, fibers.map(|count| count as usize));
        Fabric::optical(network.clone(), wavelengths as usize, &fibers, duplex)
            .map_err(|fault| fabric_error(settings, network, fault))
    })
}

fn fabric_error(settings: &Settings<'_>, network: &Network, fault: FabricFault) -> Error {
    match fault {
        FabricFault::NoReverse(link) => settings.error(
            "network.duplex",
            format!("network.duplex needs a reverse for every link, and {} has none", network.link_text(link)),
            "add the reverse link, or set network.directed = false",
        ),
        FabricFault::TooMuchCapacity => {
            settings.error("network.capacity", FabricFault::TOO_MUCH, FabricFault::LARGER_UNIT)
        }
    }
}

pub fn routing(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &Topology,
    traffic: &Traffic,
) -> Result<Routing> {
    let network = &topology.network;
    let file = settings.source("routing.routes", &[], &[])?;
    let policy = match settings.text("routing.policy", if file.is_some() { "k-shortest" } else { "shortest-available" })
    {
        "k-shortest" => Policy::First,
        "least-loaded" => Policy::LeastLoaded,
        _ => Policy::Shortest(metric(settings, topology)?),
    };
    let (routes, k) = match (file, policy) {
        (None, Policy::Shortest(metric)) => return Ok(Routing::Adaptive(metric)),
        (None, _) => (RoutesKey::Shortest(metric(settings, topology)?), settings.whole("routing.k", 5)),
        (Some(file), _) => (RoutesKey::File(file), settings.optional_whole("routing.k").unwrap_or(u64::MAX)),
    };
    if matches!(routes, RoutesKey::Shortest(_)) && k > MAX_COMPUTED_ROUTES {
        let cause = format!("routing.k is {k}, but at most {MAX_COMPUTED_ROUTES} routes a pair are computed");
        return Err(settings.error(
            "routing.k",
            cause,
            "lower it, or use shortest-available, which considers every route",
        ));
    }
    let k = usize::try_from(k).unwrap_or(usize::MAX);
    let candidates = inputs.candidates.get_or_build((topology.key.clone(), routes.clone(), k), || match &routes {
        RoutesKey::Shortest(metric) => Ok(Candidates::shortest(network.clone(), *metric, k)),
        RoutesKey::File(file) => routes::read(file, network, k, &mut inputs.notes),
    })?;
    if let RoutesKey::File(file) = routes
        && let Some(&(source, target)) =
            traffic.pairs().iter().find(|pair| candidates.between(pair.0, pair.1).is_empty())
    {
        let cause = format!(
            "no route is listed from `{}` to `{}`, which has traffic",
            network.name(source),
            network.name(target)
        );
        return Err(file.place().error(cause, "add a row for that pair, or take it out of the traffic"));
    }
    Ok(Routing::Among(candidates, policy))
}

/// The routes of fewest hops, as many for each of the `pairs` as `key` says, or all.
pub fn computed_routes(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &Topology,
    key: &'static str,
    default: i64,
    pairs: impl Iterator<Item = (NodeId, NodeId)>,
) -> Result<Arc<Candidates>> {
    let (most, count) = (MAX_COMPUTED_ROUTES as usize, super::keys::whole(&settings.value(key, default.into())));
    let k = count.map_or(most + 1, |count| count.min(MAX_COMPUTED_ROUTES + 1) as usize);
    let candidates =
        inputs.candidates.get_or_build((topology.key.clone(), RoutesKey::Shortest(Metric::Hops), k), || {
            Ok(Candidates::shortest(topology.network.clone(), Metric::Hops, k))
        })?;
    let mut total = 0;
    for (source, target) in pairs {
        let found = candidates.between(source, target).len();
        if found > most {
            let (from, to) = (topology.network.name(source), topology.network.name(target));
            let cause = format!("{key} asks for more than {most} paths from `{from}` to `{to}`");
            return Err(settings.error(key, cause, "set a smaller number, such as 10"));
        }
        total += found;
        limits::ROUTES.check(total, settings.place(key))?;
    }
    Ok(candidates)
}

pub fn assignment(settings: &mut Settings<'_>) -> Assignment {
    match settings.text("routing.assignment", "first-fit") {
        "random" => Assignment::Random,
        "most-used" => Assignment::MostUsed,
        _ => Assignment::FirstFit,
    }
}

fn metric(settings: &mut Settings<'_>, topology: &Topology) -> Result<Metric> {
    match settings.text("routing.metric", "hops") {
        "length" if topology.network.has_lengths() => Ok(Metric::Length),
        "length" => Err(settings.error(
            "routing.metric",
            format!("routing by length needs the length of every link, which {} lacks", topology.key.0.place()),
            "give the links lengths or the nodes coordinates, or set routing.metric = \"hops\"",
        )),
        _ => Ok(Metric::Hops),
    }
}
