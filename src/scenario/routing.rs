//! Builds the routing from `[routing]`, and the candidate paths of the layout model.

use std::sync::Arc;

use super::input_files::FileKey;
use super::inputs::{CandidatesKey, Inputs, ModulationBits, RouteOrigin, SortedCandidatesKey};
use super::keys;
use super::network::ScenarioNetwork;
use super::settings::Settings;
use crate::connections::{Fabric, Grid, Policy, Routing};
use crate::error::Result;
use crate::formats::{Source, limits, routes};
use crate::network::{Candidates, Ends, LinkId, Metric, Network, Rank};
use crate::traffic::Traffic;

pub const POLICY: &str = "routing.policy";
const METRIC: &str = "routing.metric";
const ROUTES: &str = "routing.routes";
pub const ROUTES_PER_PAIR: &str = "routing.k";

const DEFAULT_ROUTES_PER_PAIR: u32 = 5;
/// For one node pair.
const MAX_COMPUTED_ROUTES: usize = 10_000;

pub fn routing(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
    fabric: &Fabric,
    traffic: &Traffic,
) -> Result<Routing> {
    let file = FileKey::plain(ROUTES).source(settings)?;
    let policy = policy(settings, topology)?;
    let considers_all = policy_name(settings) == "auto" && !settings.has(ROUTES_PER_PAIR);
    let key = match (file, &policy) {
        (None, _) if settings.keeps_to_candidates() => key_of_shortest_routes(settings, topology)?,
        (None, _) if considers_all => return Ok(Routing::Adaptive(Metric::Hops)),
        (None, &Policy::Shortest(metric)) => return Ok(Routing::Adaptive(metric)),
        (None, &Policy::WidestShortest(metric)) if !fabric.model.is_optical() => {
            return Ok(Routing::Adaptive(metric));
        }
        (None, _) => key_of_shortest_routes(settings, topology)?,
        (Some(file), _) => key_of_listed_routes(settings, topology, file),
    };
    let mut candidates = candidates(inputs, topology, key.clone())?;
    if let RouteOrigin::File(file) = &key.origin {
        require_routes(traffic.pairs(), &candidates, &topology.network, file)?;
    }
    if let Some(grid) = fabric.model.grid() {
        let order = settings.text("routing.order", "given");
        if order == "spectrum" {
            let key = SortedCandidatesKey {
                unsorted: key,
                modulations: grid.modulations.iter().map(ModulationBits::of).collect(),
            };
            candidates = inputs.sorted_candidates.get_or_build(key, |_| {
                Ok(sorted_by_spectrum(
                    candidates,
                    topology.network.clone(),
                    grid.clone(),
                ))
            })?;
        }
    }
    Ok(Routing::Among(candidates, policy))
}

pub fn policy_name<'a>(settings: &mut Settings<'a>) -> &'a str {
    let default = if settings.has(ROUTES) {
        "k-shortest"
    } else {
        "shortest-available"
    };
    settings.text(POLICY, default)
}

fn policy(settings: &mut Settings<'_>, topology: &ScenarioNetwork) -> Result<Policy> {
    let name = policy_name(settings);
    if settings.extensions().agent(name).is_some() {
        return Ok(Policy::First);
    }
    let added_policies = &settings.extensions().routing_policies;
    if let Some(added) = settings.extension(added_policies, POLICY, name)? {
        return Ok(Policy::Custom(added));
    }
    match name {
        // The last three go through all candidates themselves.
        "k-shortest" | "ff-ksp" | "mscl" | "auto" => Ok(Policy::First),
        "widest-shortest" => metric(settings, topology).map(Policy::WidestShortest),
        "least-loaded" => Ok(Policy::LeastLoaded),
        _ => metric(settings, topology).map(Policy::Shortest),
    }
}

fn metric(settings: &mut Settings<'_>, topology: &ScenarioNetwork) -> Result<Metric> {
    match settings.text(METRIC, "hops") {
        "length" if topology.network.has_lengths() => Ok(Metric::Length),
        "length" => Err(settings.error(
            METRIC,
            format!(
                "routing by length needs the length of every link, which {} lacks",
                topology.place()
            ),
            "give the links lengths or the nodes coordinates, or set routing.metric = \"hops\"",
        )),
        _ => Ok(Metric::Hops),
    }
}

fn key_of_shortest_routes(
    settings: &mut Settings<'_>,
    topology: &ScenarioNetwork,
) -> Result<CandidatesKey> {
    let metric = metric(settings, topology)?;
    let count = settings.whole(ROUTES_PER_PAIR, DEFAULT_ROUTES_PER_PAIR);
    if count > MAX_COMPUTED_ROUTES as u64 {
        let cause = format!(
            "routing.k is {count}, but at most {MAX_COMPUTED_ROUTES} routes a pair are computed"
        );
        let remedy = "lower it, or use shortest-available, which considers every route";
        return Err(settings.error(ROUTES_PER_PAIR, cause, remedy));
    }
    Ok(CandidatesKey {
        network: topology.key.clone(),
        origin: RouteOrigin::Shortest(metric),
        routes_per_pair: count as usize,
    })
}

/// By default, all routes of the file are candidates.
fn key_of_listed_routes(
    settings: &mut Settings<'_>,
    topology: &ScenarioNetwork,
    file: Source,
) -> CandidatesKey {
    let count = settings.optional_whole(ROUTES_PER_PAIR).unwrap_or(u64::MAX);
    CandidatesKey {
        network: topology.key.clone(),
        origin: RouteOrigin::File(file),
        routes_per_pair: usize::try_from(count).unwrap_or(usize::MAX),
    }
}

fn candidates(
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
    key: CandidatesKey,
) -> Result<Arc<Candidates>> {
    let network = &topology.network;
    let count = key.routes_per_pair;
    inputs
        .candidates
        .get_or_build(key, |key| match &key.origin {
            RouteOrigin::Shortest(metric) => {
                Ok(Candidates::shortest(network.clone(), *metric, count))
            }
            RouteOrigin::File(file) => {
                let columns = &topology.options().columns;
                routes::read(file, network, count, columns, &mut inputs.notes)
            }
        })
}

/// Refuses a `file` of routes that has none for one of the `pairs` with traffic.
fn require_routes(
    pairs: &[Ends],
    candidates: &Candidates,
    network: &Network,
    file: &Source,
) -> Result<()> {
    let Some(pair) = pairs
        .iter()
        .find(|&&pair| candidates.between(pair).is_empty())
    else {
        return Ok(());
    };
    let cause = format!(
        "no route is listed from `{}` to `{}`, which has traffic",
        network.name(pair.source),
        network.name(pair.target)
    );
    let remedy = "add a row for that pair, or take it out of the traffic";
    Err(file.place().error(cause, remedy))
}

/// A route takes spectrum in proportion to its hops over the efficiency that its length allows.
fn sorted_by_spectrum(
    candidates: Arc<Candidates>,
    network: Arc<Network>,
    grid: Grid,
) -> Candidates {
    let node_count = network.node_count();
    let spectrum_then_length = move |route: &[LinkId]| {
        let km = network.route_length(route);
        Rank {
            cost: route.len() as f64 / grid.efficiency_at(km),
            tie_break: km,
        }
    };
    candidates.sorted_by(node_count, Box::new(spectrum_then_length))
}

/// The routes of fewest hops, as many for each of the `pairs` as `key` says, or all.
pub fn computed_routes(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
    key: &'static str,
    default: i64,
    pairs: impl Iterator<Item = Ends>,
) -> Result<Arc<Candidates>> {
    let asked = keys::whole(&settings.value(key, default.into())).unwrap_or(u64::MAX);
    // Asking for more is a fault only if a pair has more, and one further route shows that.
    let routes_per_pair = asked.min(MAX_COMPUTED_ROUTES as u64 + 1) as usize;
    let cache_key = CandidatesKey {
        network: topology.key.clone(),
        origin: RouteOrigin::Shortest(Metric::Hops),
        routes_per_pair,
    };
    let candidates = candidates(inputs, topology, cache_key)?;
    let mut total = 0;
    for ends in pairs {
        let found = candidates.between(ends).len();
        if found > MAX_COMPUTED_ROUTES {
            let cause = format!(
                "{key} asks for more than {MAX_COMPUTED_ROUTES} paths from `{}` to `{}`",
                topology.network.name(ends.source),
                topology.network.name(ends.target)
            );
            return Err(settings.error(key, cause, "set a smaller number, such as 10"));
        }
        total += found;
        limits::ROUTES.check(total, settings.place(key))?;
    }
    Ok(candidates)
}
