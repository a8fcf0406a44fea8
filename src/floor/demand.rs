//! What the requests of each node pair need at least, whatever route they get.
//!
//! This is where the three models become one. Continuity and contiguity in the spectrum are
//! dropped, so that a link is only a capacity and a request only a width. That can only make more
//! fit.

use std::collections::{BinaryHeap, HashMap};

use super::problem::FloorProblem;
use super::profile::{Profile, WidthClass, common_divisor, merged};
use crate::connections::Fabric;
use crate::network::{Amount, Ends, NodeId};

pub struct PairLoad {
    pub ends: Ends,
    pub erlangs: f64,
    /// A position in the profiles of the demand.
    profile: usize,
}

pub struct Demand<'a> {
    pub fabric: &'a Fabric,
    /// Of all requests.
    pub erlangs: f64,
    /// Those with any load, in order of their ends.
    pub pairs: Vec<PairLoad>,
    /// By link: as much of the capacity of its pool as the least widths can add up to.
    pub fillable: Vec<Amount>,
    profiles: Vec<Profile>,
}

/// All that makes the profiles of two pairs differ.
#[derive(PartialEq, Eq, Hash)]
struct ProfileKey {
    /// Of the best modulation on the shortest route, as bits, since floats cannot be hashed.
    efficiency: Option<u64>,
    widest_route: Amount,
}

impl<'a> Demand<'a> {
    pub fn of(problem: &'a FloorProblem) -> Self {
        let fabric = &*problem.fabric;
        let grid = fabric.model.grid();
        let sources = fabric.network.node_ids();
        let widest_routes: Vec<_> = sources.map(|node| widest_routes(fabric, node)).collect();

        let mut pairs = Vec::new();
        let mut profiles = Vec::new();
        let mut positions = HashMap::new();
        for (ends, share) in problem.matrix.shares().filter(|&(_, share)| share > 0.0) {
            let km = least_km(fabric, ends);
            let widest_route = widest_routes[ends.source][ends.target];
            let key = ProfileKey {
                efficiency: grid.map(|grid| grid.efficiency_at(km).to_bits()),
                widest_route,
            };
            let profile = *positions.entry(key).or_insert(profiles.len());
            if profile == profiles.len() {
                let width_of = |size| match grid {
                    Some(grid) => grid.width_at(size, km).map(|slots| Amount::ONE * slots),
                    None => Some(size),
                };
                profiles.push(Profile::new(&problem.sizes, width_of, widest_route));
            }
            pairs.push(PairLoad {
                ends,
                erlangs: share * problem.erlangs,
                profile,
            });
        }
        pairs.sort_by_key(|pair| pair.ends);
        Self {
            fabric,
            erlangs: problem.erlangs,
            pairs,
            fillable: fillable_capacities(fabric, &profiles),
            profiles,
        }
    }

    pub fn profile(&self, pair: &PairLoad) -> &Profile {
        &self.profiles[pair.profile]
    }

    /// The load of the requests that do not even fit the empty network. No other bound counts them.
    pub fn hopeless_erlangs(&self) -> f64 {
        let hopeless = |pair: &PairLoad| pair.erlangs * self.profile(pair).hopeless_share;
        self.pairs.iter().map(hopeless).sum()
    }

    /// The load of some pairs by width, where `classes_of` says which widths of a profile count.
    pub fn classes<'p>(
        &self,
        pairs: impl Iterator<Item = &'p PairLoad>,
        classes_of: fn(&Profile) -> &[WidthClass],
    ) -> Vec<WidthClass> {
        let mut erlangs_by_profile = vec![0.0; self.profiles.len()];
        for pair in pairs {
            erlangs_by_profile[pair.profile] += pair.erlangs;
        }
        let mut classes = Vec::new();
        for (profile, erlangs) in self.profiles.iter().zip(erlangs_by_profile) {
            classes.extend(classes_of(profile).iter().map(|class| WidthClass {
                width: class.width,
                erlangs: class.erlangs * erlangs,
            }));
        }
        merged(classes)
    }
}

/// The length of the shortest route, where widths depend on it.
fn least_km(fabric: &Fabric, ends: Ends) -> f64 {
    if !fabric.model.needs_lengths() {
        return 0.0;
    }
    let shortest = fabric.network.tradeoffs(ends).last();
    shortest.map_or(0.0, |route| route.km)
}

/// For each target, the most capacity that all links of a route from `source` have; 0 without a
/// route. The shared searches add costs up, and so cannot find this.
fn widest_routes(fabric: &Fabric, source: NodeId) -> Vec<Amount> {
    let network = &fabric.network;
    let mut widest = vec![Amount::ZERO; network.node_count()];
    widest[source] = fabric.capacities.iter().copied().max().unwrap_or_default();
    let mut queue = BinaryHeap::from([(widest[source], source)]);
    while let Some((capacity, node)) = queue.pop() {
        for &(link, next) in network.outgoing(node) {
            let via_link = capacity.min(fabric.usable_capacity(link));
            if via_link > widest[next] {
                widest[next] = via_link;
                queue.push((via_link, next));
            }
        }
    }
    widest
}

/// A sum of widths is a multiple of their common divisor, so the rest of a capacity stays empty.
fn fillable_capacities(fabric: &Fabric, profiles: &[Profile]) -> Vec<Amount> {
    let divisor = common_divisor(profiles.iter().flat_map(|profile| &profile.least));
    let fillable = |link| {
        let multiples = fabric
            .usable_capacity(link)
            .units()
            .checked_div(divisor.units());
        divisor * multiples.unwrap_or(0) as usize
    };
    fabric.network.link_ids().map(fillable).collect()
}
