//! The searches against brute force, and their moves against the checker.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::LeastBlocking;
use super::bandwidth::BandwidthNetwork;
use super::book::Lot;
use super::lightpaths::LightpathNetwork;
use super::optimizer::priced;
use super::priced::{Clearance, PricedNetwork, Stake, Terms};
use crate::connections::{
    Connection, ConnectionId, Fabric, Grid, Modulation, Placement, State, Step,
};
use crate::network::Amount;
use crate::network::testing::{all_routes, amount, ends, random_network};
use crate::rerouting::{Budget, Claim, Loads, Technique, Waiting, checker};
use crate::traffic::{Stream, stream};

const NODES: usize = 6;
const SEEDS: u64 = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Capacity,
    Wavelengths {
        fibers: usize,
    },
    Slots,
    /// Of two words, with widths that depend on the route.
    ModulatedSlots,
}

const OPTICAL: [Kind; 4] = [
    Kind::Wavelengths { fibers: 1 },
    Kind::Wavelengths { fibers: 2 },
    Kind::Slots,
    Kind::ModulatedSlots,
];

/// A crowded state, and a source of further requests.
struct Case {
    kind: Kind,
    state: State,
    rng: Stream,
}

impl Case {
    /// The seed also decides on duplex, and on a pinned connection.
    fn new(kind: Kind, seed: u64) -> Self {
        let mut case = Self {
            kind,
            state: State::empty(Arc::new(fabric(kind, seed))),
            rng: stream(seed, 0, "test"),
        };
        for _ in 0..30 {
            let request = case.request();
            let free = free_placements(&case.state, &request);
            if let Some(placement) = free.choose(&mut case.rng) {
                let id = ConnectionId::numbered(case.state.connections.len());
                let new = Connection::new(id, request.ends, request.bandwidth, placement.clone());
                case.state.connections.push(new);
            }
        }
        case.state.connections[0].pinned = seed.is_multiple_of(3);
        case
    }

    fn request(&mut self) -> Waiting<'static> {
        let source = self.rng.random_range(0..NODES);
        let target = (source + self.rng.random_range(1..NODES)) % NODES;
        let size = match self.kind {
            Kind::Wavelengths { .. } => 1,
            Kind::Capacity | Kind::Slots => self.rng.random_range(1..4),
            Kind::ModulatedSlots => self.rng.random_range(8..30),
        };
        Waiting {
            ends: ends(source, target),
            bandwidth: Amount::ONE * size,
            candidates: None,
        }
    }

    /// Every way to move that the model has.
    fn budgets(&self) -> Vec<Budget> {
        let model = &self.state.fabric.model;
        let with = |technique, self_overlap| Budget {
            technique,
            self_overlap,
            ..Budget::default()
        };
        let two_moves = Budget {
            max_reroutings: 2,
            ..Budget::default()
        };
        let mut budgets = vec![Budget::default(), two_moves];
        if model.is_optical() {
            budgets.push(with(Technique::MakeBeforeBreak, true));
        }
        if model.grid().is_some() {
            budgets.push(with(Technique::PushPull, false));
            budgets.push(with(Technique::HopTuning, false));
            budgets.push(with(Technique::HopTuning, true));
        }
        budgets
    }
}

fn fabric(kind: Kind, seed: u64) -> Fabric {
    let network = Arc::new(random_network(seed, NODES, 3));
    let link_count = network.links().len();
    let duplex = seed % 2 == 1;
    let modulation = |efficiency, reach_km| Modulation {
        name: String::new(),
        efficiency,
        reach_km,
    };
    let fabric = match kind {
        Kind::Capacity => Fabric::new(network, vec![amount(7.0); link_count], duplex),
        Kind::Wavelengths { fibers } => {
            Fabric::optical(network, 4 / fibers, &vec![fibers; link_count], duplex)
        }
        Kind::Slots => Fabric::flexible(network, Grid::new(9, 0, 1.0, Vec::new()), duplex),
        Kind::ModulatedSlots => {
            let total_km: f64 = network.link_ids().map(|link| network.length(link)).sum();
            let two_links = 2.0 * total_km / link_count as f64;
            let modulations = vec![modulation(2.0, Some(two_links)), modulation(1.0, None)];
            Fabric::flexible(network, Grid::new(70, 1, 1.0, modulations), duplex)
        }
    };
    fabric.unwrap()
}

/// On any route, by the checker's account.
fn free_placements(state: &State, request: &Waiting<'_>) -> Vec<Placement> {
    let fabric = &state.fabric;
    let loads = Loads::of(state);
    let mut free = Vec::new();
    for route in all_routes(state.network(), request.ends) {
        for channel in 0..fabric.channels() {
            let placement = Placement {
                route: route.clone(),
                channel,
            };
            if checker::misfit(fabric, request.bandwidth, &placement).is_some() {
                continue;
            }
            let claim = Claim::new(fabric, request.bandwidth, &placement);
            let has_room =
                |cell| checker::require_room(fabric, cell, loads.on(cell), claim.share).is_ok();
            if claim.cells().all(has_room) {
                free.push(placement.clone());
            }
        }
    }
    free
}

/// How the costs that the search found compare with the least of all free placements.
fn cost_ratios<N: PricedNetwork>(kind: Kind) -> Vec<f64> {
    let mut ratios = Vec::new();
    for seed in 0..SEEDS {
        let mut case = Case::new(kind, seed);
        let mut network: N = priced(&case.state);
        for _ in 0..6 {
            let of_all = case.request();
            let routes = all_routes(case.state.network(), of_all.ends);
            let among_some = Waiting {
                candidates: Some(&routes[1..]),
                ..of_all
            };
            for request in [of_all, among_some] {
                let mut free = free_placements(&case.state, &request);
                free.retain(|free| request.candidates.is_none() || free.route != routes[0]);
                let found = network.cheapest(&request, f64::INFINITY);
                assert_eq!(found.is_some(), !free.is_empty(), "{kind:?}, seed {seed}");
                let Some(found) = found else { continue };
                assert!(free.contains(&found.lot.placement), "{kind:?}, seed {seed}");
                let lot_at = |placement| Lot::new(&case.state.fabric, request.bandwidth, placement);
                let costs = free.iter().map(|free| network.cost_of(&lot_at(free)));
                let least = costs.fold(f64::INFINITY, f64::min);
                ratios.push(found.cost / least);
            }
        }
    }
    assert!(ratios.len() > 50, "{kind:?}");
    ratios
}

#[test]
fn a_bandwidth_gets_the_cheapest_of_all_routes() {
    for ratio in cost_ratios::<BandwidthNetwork>(Kind::Capacity) {
        assert!((ratio - 1.0).abs() < 1e-12, "{ratio}");
    }
}

#[test]
fn a_lightpath_is_found_if_there_is_one_and_is_mostly_the_cheapest() {
    for kind in OPTICAL {
        let ratios = cost_ratios::<LightpathNetwork>(kind);
        let cheapest = ratios.iter().filter(|ratio| (*ratio - 1.0).abs() < 1e-9);
        assert!(cheapest.count() * 10 >= ratios.len() * 9, "{kind:?}");
    }
}

fn steps_of(clearance: &Clearance) -> Vec<Step> {
    let steps = clearance.moves.iter().map(|relocation| Step {
        connection: relocation.id.entry,
        placement: relocation.lot.placement.clone(),
    });
    steps.collect()
}

/// By brute force.
fn one_move_makes_room(state: &State, request: &Waiting<'_>) -> bool {
    state.movable().any(|(index, connection)| {
        let as_request = Waiting {
            ends: connection.ends,
            bandwidth: connection.bandwidth,
            candidates: None,
        };
        free_placements(state, &as_request)
            .into_iter()
            .any(|placement| {
                let step = Step {
                    connection: index,
                    placement,
                };
                !free_placements(&state.after(&[step]), request).is_empty()
            })
    })
}

/// Checks all clearances, and that the search finds nine in ten of those that take one move.
fn check_clearing<N: PricedNetwork>(kind: Kind) {
    let mut possible = 0;
    let mut found = 0;
    let mut with_several_moves = 0;
    for seed in 0..SEEDS {
        let mut case = Case::new(kind, seed);
        let mut network: N = priced(&case.state);
        for _ in 0..4 {
            let request = case.request();
            let state = &case.state;
            let is_blocked = free_placements(state, &request).is_empty();
            for (position, budget) in case.budgets().iter().enumerate() {
                let terms = Terms {
                    budget,
                    move_price: 0.5,
                };
                let clearance = network.clear(&request, terms, Stake::Loss, f64::INFINITY);
                // Brute force on 70 slots would take too long.
                let is_compared = position == 0 && is_blocked && kind != Kind::ModulatedSlots;
                if is_compared && one_move_makes_room(state, &request) {
                    possible += 1;
                    found += usize::from(clearance.is_some());
                }
                let Some(clearance) = clearance else { continue };
                let steps = steps_of(&clearance);
                let context = format!("{kind:?}, seed {seed}, {budget:?}");
                assert!(checker::check(state, &steps, budget).is_ok(), "{context}");
                let free = free_placements(&state.after(&steps), &request);
                assert!(free.contains(&clearance.offer.lot.placement), "{context}");
                with_several_moves += usize::from(steps.len() > 1);
            }
        }
    }
    assert!(with_several_moves > 0, "{kind:?}");
    assert!(possible > 0 || kind == Kind::ModulatedSlots, "{kind:?}");
    assert!(
        found * 10 >= possible * 9,
        "{kind:?}: {found} of {possible}"
    );
}

#[test]
fn moves_that_clear_a_route_are_valid_and_free_it() {
    check_clearing::<BandwidthNetwork>(Kind::Capacity);
}

#[test]
fn moves_that_clear_a_block_are_valid_and_free_it() {
    for kind in OPTICAL {
        check_clearing::<LightpathNetwork>(kind);
    }
}

#[test]
fn plans_are_valid_and_shorter_when_moves_cost_more() {
    for kind in OPTICAL.into_iter().chain([Kind::Capacity]) {
        let mut moves = [0; 3];
        for seed in 0..SEEDS {
            let case = Case::new(kind, seed);
            for budget in case.budgets() {
                for (count, move_cost) in moves.iter_mut().zip([0.0, 4.0, 1000.0]) {
                    let plan = LeastBlocking { move_cost }.plan(&case.state, &budget);
                    let checked = checker::check(&case.state, &plan.steps, &budget);
                    assert!(checked.is_ok(), "{kind:?}, seed {seed}, {budget:?}");
                    *count += plan.steps.len();
                }
            }
        }
        let [when_free, when_dear, when_prohibitive] = moves;
        assert!(
            when_free > when_dear && when_dear > 0,
            "{kind:?}: {moves:?}"
        );
        assert_eq!(when_prohibitive, 0, "{kind:?}");
    }
}
