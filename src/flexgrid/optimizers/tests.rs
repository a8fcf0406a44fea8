//! Route searches and optimizers against brute force.

use std::sync::Arc;

use proptest::prelude::*;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Auto, Greedy, OldestFirst};
use crate::connections::{
    Connection, ConnectionId, Fabric, Grid, Modulation, Placement, State, Step,
};
use crate::flexgrid::finder::Finder;
use crate::flexgrid::fragmentation::Gauge;
use crate::flexgrid::slots::Slots;
use crate::network::testing::{all_routes, amount, directed, ends, random_network, route, seeded};
use crate::network::{Amount, Ends, LinkId, Metric, Network};
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Technique, Waiting, batches, checker};
use crate::solver::Effort;
use crate::traffic::stream;

const AUTO: Auto = Auto {
    effort: Effort {
        level: 8,
        time_limit: None,
    },
};
const OPTIMIZERS: [&dyn Optimizer; 3] = [&OldestFirst, &Greedy, &AUTO];

fn with_lightpath(state: &State, ends: Ends, bandwidth: Amount, placement: Placement) -> State {
    let id = ConnectionId::numbered(state.connections.len());
    let connection = Connection::new(id, ends, bandwidth, placement);
    let mut state = state.clone();
    state.connections.push(connection);
    state
}

/// Those that would fit in the empty network.
fn all_placements(state: &State, ends: Ends, bandwidth: Amount) -> Vec<Placement> {
    let mut placements = Vec::new();
    for route in all_routes(state.network(), ends) {
        for channel in 0..state.fabric.channels() {
            placements.push(Placement {
                route: route.clone(),
                channel,
            });
        }
    }
    placements.retain(|placement| checker::misfit(&state.fabric, bandwidth, placement).is_none());
    placements
}

fn free_placements(state: &State, ends: Ends, bandwidth: Amount) -> Vec<Placement> {
    let mut placements = all_placements(state, ends, bandwidth);
    placements.retain(|placement| {
        let extended = with_lightpath(state, ends, bandwidth, placement.clone());
        checker::overload(&extended).is_none()
    });
    placements
}

/// A narrow one that reaches about two links far, and a wide one that reaches everywhere.
fn two_modulations(network: &Network) -> Vec<Modulation> {
    let modulation = |efficiency, reach_km| Modulation {
        name: String::new(),
        efficiency,
        reach_km,
    };
    let reach_km = network.route_length(&route(&[0, 2]));
    vec![modulation(2.0, Some(reach_km)), modulation(1.0, None)]
}

/// The size of a random state.
struct Instance {
    nodes: usize,
    slots: usize,
    /// Those that find no free block are left out.
    requests: usize,
    modulated: bool,
}

impl Instance {
    /// The seed also decides on duplex, a guard slot and a pinned connection.
    fn random_state(&self, seed: u64) -> State {
        let network = Arc::new(random_network(seed, self.nodes, 2));
        let modulations = if self.modulated {
            two_modulations(&network)
        } else {
            Vec::new()
        };
        let guard_slots = (seed >> 8 & 1) as usize;
        let duplex = seed >> 9 & 1 == 1;
        let grid = Grid::new(self.slots, guard_slots, 1.0, modulations);
        let fabric = Fabric::flexible(network, grid, duplex).unwrap();

        let mut state = State::empty(Arc::new(fabric));
        let mut rng = stream(seed, 0, "test");
        for _ in 0..self.requests {
            let source = rng.random_range(0..self.nodes);
            let bandwidth = Amount::ONE * rng.random_range(1..4);
            let target = (source + rng.random_range(1..self.nodes)) % self.nodes;
            let ends = ends(source, target);
            if let Some(placement) = free_placements(&state, ends, bandwidth).choose(&mut rng) {
                state = with_lightpath(&state, ends, bandwidth, placement.clone());
            }
        }
        state.connections[0].pinned = seed.is_multiple_of(3);
        state
    }
}

/// The slot-links after a plan. It must pass the checker, leave no state on the way overloaded, and
/// state the true fragmentation.
fn checked(state: &State, plan: &Plan, budget: &Budget) -> Amount {
    let batches = batches::number(state, &plan.steps, budget);
    checker::check_batches(state, &plan.steps, &batches, budget).unwrap();
    for done in 0..=plan.steps.len() {
        assert_eq!(checker::overload(&state.after(&plan.steps[..done])), None);
    }
    let gauge = Gauge::new(state.fabric.channels());
    let fragmentation = |state: &State| Some(gauge.measure(&Slots::of(state)).outside_largest);
    let after = state.after(&plan.steps);
    assert_eq!(plan.details.fragmentation_before, fragmentation(state));
    assert_eq!(plan.details.fragmentation_after, fragmentation(&after));
    checker::check(state, &plan.steps, budget).unwrap().after
}

/// The fewest slot-links of any valid plan that starts with `steps`.
fn optimum(state: &State, steps: &[Step], budget: &Budget) -> Option<Amount> {
    let mut least = checker::check(state, steps, budget).ok()?.after;
    if steps.len() >= budget.max_reroutings {
        return Some(least);
    }
    for (index, connection) in state.movable() {
        for placement in all_placements(state, connection.ends, connection.bandwidth) {
            let mut longer = steps.to_vec();
            longer.push(Step {
                connection: index,
                placement,
            });
            if let Some(reached) = optimum(state, &longer, budget) {
                least = least.min(reached);
            }
        }
    }
    Some(least)
}

fn check_the_finder(seed: u64, width: usize, modulated: bool) {
    let instance = Instance {
        nodes: 5,
        slots: 8,
        requests: 10,
        modulated,
    };
    let state = instance.random_state(seed);
    let ends = ends(0, 3);
    let bandwidth = Amount::ONE * width;
    let slots = Slots::of(&state);
    let mut finder = Finder::new(&state.fabric);

    let free = free_placements(&state, ends, bandwidth);
    let free_routes = || free.iter().map(|placement| &placement.route[..]);
    let is_free = |route: &[LinkId]| free_routes().any(|free_route| free_route == route);
    let width_on = |route: &[LinkId]| state.fabric.footprint(bandwidth, route).ceil();
    // The lengths are whole numbers.
    let km = |route: &[LinkId]| state.network().route_length(route) as usize;
    let hops = <[LinkId]>::len;

    let found = finder.shortest(&slots, ends, bandwidth, Metric::Length);
    assert!(found.is_none_or(is_free));
    assert_eq!(found.map(km), free_routes().map(km).min());

    let found = finder.shortest(&slots, ends, bandwidth, Metric::Hops);
    assert!(found.is_none_or(is_free));
    assert_eq!(found.is_some(), !free.is_empty());
    assert_eq!(found.map(width_on), free_routes().map(width_on).min());
    if !modulated {
        assert_eq!(found.map(hops), free_routes().map(hops).min());
    }
}

fn check_plans_and_bounds(seed: u64, modulated: bool, self_overlap: bool) {
    let instance = Instance {
        nodes: 4,
        slots: 5,
        requests: 5,
        modulated,
    };
    let state = instance.random_state(seed);
    let budget = Budget {
        max_reroutings: 2,
        self_overlap,
        ..Budget::default()
    };
    let least = optimum(&state, &[], &budget).unwrap();
    let [oldest_first, greedy, auto] = OPTIMIZERS.map(|optimizer| {
        let plan = optimizer.plan(&state, &budget).unwrap();
        assert!(plan.lower_bound <= least);
        checked(&state, &plan, &budget)
    });
    assert!(least <= auto);
    assert!(auto <= greedy);
    assert!(greedy <= oldest_first);
    assert_eq!(oldest_first, state.bandwidth());
}

fn check_room(seed: u64, modulated: bool, budget: &Budget) {
    let instance = Instance {
        nodes: 5,
        slots: 8,
        requests: 16,
        modulated,
    };
    let state = instance.random_state(seed);
    let waiting = Waiting {
        ends: ends(0, 2),
        bandwidth: amount(3.0),
        candidates: None,
    };
    for optimizer in OPTIMIZERS {
        checked(&state, &optimizer.plan(&state, budget).unwrap(), budget);
        let plan = optimizer
            .make_room(&Survey::of(&state), budget, &waiting)
            .unwrap();
        checked(&state, &plan, budget);
        if !plan.steps.is_empty() {
            let after = state.after(&plan.steps);
            assert!(!free_placements(&after, waiting.ends, waiting.bandwidth).is_empty());
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    fn the_finder_agrees_with_enumeration(seed: u64, width in 1..5usize, modulated: bool) {
        check_the_finder(seed, width, modulated);
    }

    #[test]
    fn plans_are_valid_and_bounds_hold(seed: u64, modulated: bool, self_overlap: bool) {
        check_plans_and_bounds(seed, modulated, self_overlap);
    }

    #[test]
    fn room_is_made_or_nothing_moves(
        seed: u64,
        modulated: bool,
        self_overlap: bool,
        max_reroutings in 0..9usize,
    ) {
        let budget = Budget { max_reroutings, self_overlap, ..Budget::default() };
        check_room(seed, modulated, &budget);
    }
}

/// Lightpaths leave one by one, and `oldest-first` plans after each. What it remembers must not
/// show, whether or not its plans are carried out.
fn check_a_series_of_plans(seed: u64, budget: &Budget) {
    let instance = Instance {
        nodes: 4,
        slots: 14,
        requests: 16,
        modulated: false,
    };
    let mut survey = Survey::of(&instance.random_state(seed));
    let mut rng = stream(seed, 1, "test");
    while let Some(leaver) = survey.state().connections.choose(&mut rng) {
        survey.remove(&[leaver.id]);
        let plan = OldestFirst.plan_surveyed(&survey, budget).unwrap();
        let from_nothing = OldestFirst.plan(survey.state(), budget).unwrap();
        assert_eq!(plan.steps, from_nothing.steps);
        checked(survey.state(), &plan, budget);
        if rng.random_bool(0.7) {
            for step in &plan.steps {
                survey.apply(step);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    fn a_kept_survey_gives_the_same_plans(
        seed: u64,
        self_overlap: bool,
        technique in prop::sample::select(Technique::NAMES),
        max_reroutings in 1..9usize,
    ) {
        let technique = Technique::named(technique).unwrap();
        let budget = Budget { max_reroutings, self_overlap, technique, ..Budget::default() };
        check_a_series_of_plans(seed, &budget);
    }
}

/// A triangle of 3 slots whose direct link from node 0 to node 2 is out of service. One lightpath
/// takes the middle slot of the way round.
fn detour_round_a_failed_link() -> State {
    let network = Arc::new(directed(3, &[(0, 2), (0, 1), (1, 2)]));
    let grid = Grid::new(3, 0, 1.0, Vec::new());
    let mut fabric = Fabric::flexible(network, grid, false).unwrap();
    fabric.capacities[LinkId::new(0)] = Amount::ZERO;
    let detour = Placement {
        route: route(&[1, 2]),
        channel: 1,
    };
    let empty = State::empty(Arc::new(fabric));
    with_lightpath(&empty, ends(0, 2), Amount::ONE, detour)
}

#[test]
fn no_lightpath_moves_to_a_link_that_is_out_of_service() {
    let state = detour_round_a_failed_link();
    let budget = Budget::default();
    for optimizer in OPTIMIZERS {
        let plan = optimizer.plan(&state, &budget).unwrap();
        assert_eq!(checked(&state, &plan, &budget), state.bandwidth());
    }
}

#[test]
fn room_is_made_on_links_that_are_in_service() {
    let state = detour_round_a_failed_link();
    let budget = Budget::default();
    let waiting = Waiting {
        ends: ends(0, 2),
        bandwidth: amount(2.0),
        candidates: None,
    };
    for optimizer in OPTIMIZERS {
        let plan = optimizer
            .make_room(&Survey::of(&state), &budget, &waiting)
            .unwrap();
        checked(&state, &plan, &budget);
        let after = state.after(&plan.steps);
        assert!(!free_placements(&after, waiting.ends, waiting.bandwidth).is_empty());
    }
}
