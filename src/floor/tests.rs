//! The floor against the best policies of tiny networks, and against formulas.

use std::sync::Arc;

use proptest::prelude::*;

use super::demand::Demand;
use super::formulas::erlang_b;
use super::optimum::{TOLERANCE, least_blocking};
use super::{Floor, FloorProblem, fluid};
use crate::connections::{Fabric, Grid, Modulation};
use crate::network::testing::{amount, directed, ends, node, random_network, route, seeded};
use crate::network::{Ends, Network};
use crate::traffic::{Bandwidth, Matrix};

/// All pairs are equally likely, and so are all sizes.
fn problem(fabric: Fabric, pairs: &[Ends], sizes: &[f64], erlangs: f64) -> FloorProblem {
    let amounts = sizes.iter().copied().map(amount).collect();
    let law = Bandwidth::choice(amounts, &vec![1.0; sizes.len()]).unwrap();
    FloorProblem {
        fabric: Arc::new(fabric),
        matrix: Arc::new(Matrix::new(pairs.iter().map(|&pair| (pair, 1.0))).unwrap()),
        sizes: law.classes(1),
        erlangs,
    }
}

fn one_way(network: Network, capacity: f64) -> Fabric {
    let capacities = vec![amount(capacity); network.links().len()];
    Fabric::new(Arc::new(network), capacities, false).unwrap()
}

fn one_link(capacity: f64, sizes: &[f64], erlangs: f64) -> FloorProblem {
    let fabric = one_way(directed(2, &[(0, 1)]), capacity);
    problem(fabric, &[ends(0, 1)], sizes, erlangs)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, relative: f64) {
    let is_near = (found - expected).abs() <= relative * expected;
    assert!(is_near, "found {found}, expected {expected}");
}

/// Returns the floor over the optimum.
#[track_caller]
fn assert_below_optimum(problem: &FloorProblem) -> f64 {
    let floor = Floor::of(problem).blocking;
    let optimum = least_blocking(problem);
    assert!(floor > 0.0);
    assert!(floor <= optimum + TOLERANCE, "{floor} is above {optimum}");
    floor / optimum
}

#[test]
fn on_one_link_with_one_size_the_floor_is_the_optimum() {
    for erlangs in [2.0, 6.0, 40.0] {
        // Seven requests fit.
        let problem = one_link(19.0, &[2.5], erlangs);
        assert_near(assert_below_optimum(&problem), 1.0, 1e-6);
        let cut = Floor::of(&problem).tightest_cut.unwrap();
        assert_near(cut.blocking, erlang_b(7, erlangs), 1e-12);
    }
}

#[test]
fn with_several_sizes_the_pooled_link_blocks_more_than_the_best_policy() {
    let problem = one_link(12.0, &[1.0, 6.0], 16.0);
    let pooled = Floor::of(&problem).tightest_cut.unwrap().blocking;
    let optimum = least_blocking(&problem);
    assert!(pooled > 1.05 * optimum, "{pooled} {optimum}");
    assert!(assert_below_optimum(&problem) > 0.8);
}

#[test]
fn the_pooled_link_follows_the_product_form() {
    // With 1 Erlang of each size on 3 units, the states of 0, 1, 2 and 3 narrow requests have the
    // weights 1, 1, 1/2, 1/6 without a wide request, and 1, 1 with one.
    let total = 4.0 + 2.0 / 3.0;
    let narrow_blocked = (1.0 / 6.0 + 1.0) / total;
    let wide_blocked = (0.5 + 1.0 / 6.0 + 2.0) / total;
    let expected = (narrow_blocked + wide_blocked) / 2.0;
    let pooled = |problem| Floor::of(&problem).tightest_cut.unwrap().blocking;
    assert_near(pooled(one_link(3.0, &[1.0, 2.0], 2.0)), expected, 1e-12);
    // These sizes have no coarse divisor, and the same states.
    assert_near(pooled(one_link(3.3, &[1.000001, 2.0], 2.0)), expected, 1e-3);
    // The weights of this load overflow unless they are scaled.
    let expected = erlang_b(5000, 5100.0);
    assert_near(pooled(one_link(5000.0, &[1.0], 5100.0)), expected, 1e-9);
}

#[test]
fn the_losses_of_separate_bottlenecks_add_up() {
    // A cut holds only two of the three links.
    let fabric = one_way(directed(3, &[(0, 1), (1, 2), (2, 0)]), 3.0);
    let pairs = [ends(0, 1), ends(1, 2), ends(2, 0)];
    let problem = problem(fabric, &pairs, &[1.0], 6.0);
    assert_near(Floor::of(&problem).blocking, erlang_b(3, 2.0), 1e-12);
    assert_near(assert_below_optimum(&problem), 1.0, 1e-6);
}

#[test]
fn prices_prove_what_no_cut_shows() {
    // Each request takes two of the three links, so 150 fit. A cut would let 200 pass.
    let fabric = one_way(directed(3, &[(0, 1), (1, 2), (2, 0)]), 100.0);
    let pairs = [ends(0, 2), ends(1, 0), ends(2, 1)];
    let problem = problem(fabric, &pairs, &[1.0], 300.0);
    let blocking = Floor::of(&problem).blocking;
    assert!((0.499..=0.5).contains(&blocking), "{blocking}");
}

#[test]
fn the_fluid_refuses_the_widest_requests_first() {
    // All 50 narrow ones fit, and 10 of the 50 wide ones.
    let problem = one_link(100.0, &[1.0, 5.0], 100.0);
    let loss = fluid::relax(&Demand::of(&problem)).loss;
    assert!((39.9..=40.0).contains(&loss), "{loss}");
}

#[test]
fn requests_that_never_fit_are_all_lost() {
    // Two links of 4 carry no request of 5, although their sum would.
    let fabric = one_way(directed(2, &[(0, 1), (0, 1)]), 4.0);
    let some = problem(fabric.clone(), &[ends(0, 1)], &[4.0, 5.0], 2.0);
    let expected = 0.5 + 0.5 * erlang_b(2, 1.0);
    assert_near(Floor::of(&some).blocking, expected, 1e-12);
    let all = Floor::of(&problem(fabric, &[ends(0, 1), ends(1, 0)], &[5.0], 2.0));
    assert_eq!(all.blocking, 1.0);
    assert!(all.tightest_cut.is_none());
}

#[test]
fn the_tightest_cut_is_named_by_its_smaller_side() {
    let links = [(0, 1), (1, 0), (0, 1), (1, 0), (1, 2), (2, 1)];
    let pairs = [ends(0, 2), ends(2, 0)];
    let problem = problem(one_way(directed(3, &links), 5.0), &pairs, &[1.0], 8.0);
    let cut = Floor::of(&problem).tightest_cut.unwrap();
    assert_eq!(cut.nodes, [node(2)]);
    assert_eq!(cut.links_out, route(&[5]));
    assert_eq!(cut.links_in, route(&[4]));
    assert_near(cut.saturation_erlangs, 10.0, 1e-12);
    assert_near(cut.blocking, erlang_b(5, 4.0), 1e-12);
}

/// A triangle whose sides are 1 to 5 km long.
fn triangle(seed: u64) -> Arc<Network> {
    Arc::new(random_network(seed, 3, 0))
}

fn triangle_pairs() -> impl Strategy<Value = Vec<Ends>> {
    let all = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)];
    prop::sample::subsequence(all.map(|(from, to)| ends(from, to)).to_vec(), 1..=3)
}

/// From a nearly empty network to a swamped one.
fn loads() -> impl Strategy<Value = f64> {
    (-1.0..4.0).prop_map(f64::exp)
}

/// Sizes of 1 and 2 take 1 and 1 slots up to 2 km, and 1 and 2 up to 6 km, without guard slots.
fn tiny_grid(guard_slots: usize) -> Grid {
    let modulation = |efficiency, reach_km| Modulation {
        name: String::new(),
        efficiency,
        reach_km: Some(reach_km),
    };
    let modulations = vec![modulation(2.0, 2.0), modulation(1.0, 6.0)];
    Grid::new(2 + 2 * guard_slots, guard_slots, 1.0, modulations)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn no_policy_on_one_link_beats_the_floor(
        capacity in 4.0..12.0,
        sizes in prop::collection::vec(0.9..6.0, 1..=3),
        erlangs in loads(),
    ) {
        assert_below_optimum(&one_link(capacity, &sizes, erlangs));
    }

    #[test]
    fn no_policy_on_a_triangle_beats_the_floor(
        capacities in prop::collection::vec(1.0..3.5, 6),
        duplex: bool,
        pairs in triangle_pairs(),
        erlangs in loads(),
    ) {
        let capacities = capacities.into_iter().map(amount).collect();
        let fabric = Fabric::new(triangle(0), capacities, duplex).unwrap();
        assert_below_optimum(&problem(fabric, &pairs, &[1.0, 1.5], erlangs));
    }

    #[test]
    fn no_policy_on_wavelengths_beats_the_floor(
        fibers in prop::collection::vec(1..=2_usize, 6),
        duplex: bool,
        pairs in triangle_pairs(),
        erlangs in loads(),
    ) {
        let fabric = Fabric::optical(triangle(0), 2, &fibers, duplex).unwrap();
        assert_below_optimum(&problem(fabric, &pairs, &[1.0], erlangs));
    }

    #[test]
    fn no_policy_on_a_tiny_grid_beats_the_floor(
        seed: u64,
        guard_slots in 0..=1_usize,
        duplex: bool,
        pairs in triangle_pairs(),
        erlangs in loads(),
    ) {
        let fabric = Fabric::flexible(triangle(seed), tiny_grid(guard_slots), duplex).unwrap();
        assert_below_optimum(&problem(fabric, &pairs, &[1.0, 2.0], erlangs));
    }
}
