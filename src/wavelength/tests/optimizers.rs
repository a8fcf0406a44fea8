//! The plans of the optimizers, against the checker and the best of all plans.

use proptest::prelude::*;

use super::brute_force::{EFFORT, checked, optimum};
use super::states::{Equipment, directed_state, empty, filled, free_lightpaths, lightpath};
use crate::connections::State;
use crate::network::Amount;
use crate::network::testing::{ends, random_network, seeded};
use crate::rerouting::{Budget, Optimizer, Survey, Waiting, checker};
use crate::solver::Effort;
use crate::wavelength::optimizers::{Auto, MoveToVacant, WdfNcg};

const AUTO: Auto = Auto { effort: EFFORT };

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    fn auto_reaches_the_optimum(
        seed: u64,
        duplex: bool,
        self_overlap: bool,
        max_reroutings in 0..4usize,
        two_fibers: bool,
    ) {
        let fibers = if two_fibers { 2 } else { 1 };
        let equipment = Equipment { wavelengths: 2 / fibers, fibers, duplex };
        let state = filled(empty(random_network(seed, 5, 2), equipment), seed, 7);
        let budget = Budget { max_reroutings, self_overlap, ..Budget::default() };
        check_auto_is_optimal(&state, &budget);
    }

    #[test]
    fn auto_beats_greedy_and_needs_every_move(
        seed: u64,
        duplex: bool,
        self_overlap: bool,
        fibers in 1..3usize,
    ) {
        let equipment = Equipment { wavelengths: 3, fibers, duplex };
        let state = filled(empty(random_network(seed, 7, 3), equipment), seed, 30);
        let budget = Budget { self_overlap, ..Budget::default() };
        check_auto_is_good_and_lean(&state, &budget);
    }
}

fn check_auto_is_optimal(state: &State, budget: &Budget) {
    let plan = AUTO.plan(state, budget).unwrap();
    let best = optimum(state, budget);
    assert_eq!(checked(state, &plan, budget), best);
    assert!(plan.lower_bound <= best);
}

fn check_auto_is_good_and_lean(state: &State, budget: &Budget) {
    let plan = AUTO.plan(state, budget).unwrap();
    let after = checked(state, &plan, budget);
    let greedy_plan = MoveToVacant.plan(state, budget).unwrap();
    assert!(after <= checked(state, &greedy_plan, budget));
    for dropped in 0..plan.steps.len() {
        let mut fewer = plan.steps.clone();
        fewer.remove(dropped);
        if let Ok(effect) = checker::check(state, &fewer, budget) {
            assert!(effect.after > after);
        }
    }
}

fn default_wdf_ncg() -> WdfNcg {
    WdfNcg {
        effort: Effort::default(),
    }
}

#[test]
fn wdf_ncg_ends_without_deadlock_between_the_optimum_and_the_start() {
    let mut with_cuts = 0;
    let mut optimal = 0;
    for seed in 0..60 {
        let duplex = seed % 4 == 0;
        let equipment = Equipment::one_fiber(2, duplex);
        let state = filled(empty(random_network(seed, 5, 1), equipment), seed, 5);
        let budget = Budget {
            self_overlap: seed % 5 == 0,
            ..Budget::default()
        };
        let plan = default_wdf_ncg().plan(&state, &budget).unwrap();
        let after = checked(&state, &plan, &budget);
        let best = optimum(&state, &budget);
        let migration = plan.details.migration.unwrap();
        let without_order = Amount::ONE * migration.bandwidth_optimal;
        assert!(plan.lower_bound <= best, "seed {seed}");
        assert!(without_order <= best, "seed {seed}");
        assert!(after <= state.bandwidth(), "seed {seed}");
        assert!(plan.details.stopped.is_none(), "seed {seed}");
        assert_eq!(migration.rounds == 0, migration.components_after.is_empty());
        with_cuts += usize::from(migration.cuts > 0);
        optimal += usize::from(after == best);
    }
    assert!(with_cuts >= 10, "{with_cuts} needed cuts");
    assert!(optimal >= 50, "{optimal} were optimal");
}

#[test]
fn wdf_ncg_takes_a_longer_path_where_a_cut_forbids_the_shortest() {
    let links = [(0, 1), (1, 2), (2, 3), (0, 3), (3, 2), (2, 1), (0, 2)];
    let lightpaths = [lightpath(&[0, 1, 2], 0), lightpath(&[3, 4, 5], 0)];
    let state = directed_state(4, &links, 1, &lightpaths);
    let budget = Budget {
        self_overlap: true,
        ..Budget::default()
    };
    let plan = default_wdf_ncg().plan(&state, &budget).unwrap();
    assert_eq!(checked(&state, &plan, &budget), Amount::ONE * 3);
    assert_eq!(optimum(&state, &budget), Amount::ONE * 3);
}

#[test]
fn wdf_ncg_spends_a_budget_on_the_largest_saving() {
    let links = [(0, 1), (1, 2), (2, 3), (0, 2), (0, 3)];
    let lightpaths = [
        lightpath(&[0, 1], 0),
        lightpath(&[0, 1, 2], 1),
        lightpath(&[0, 1], 2),
    ];
    let state = directed_state(4, &links, 3, &lightpaths);
    let budget = Budget {
        max_reroutings: 1,
        ..Budget::default()
    };
    let plan = WdfNcg { effort: EFFORT }.plan(&state, &budget).unwrap();
    assert_eq!(checked(&state, &plan, &budget), Amount::ONE * 5);
    assert_eq!(plan.lower_bound, Amount::ONE * 5);
}

#[test]
fn plans_for_room_are_valid_and_leave_room() {
    let budget = Budget {
        max_reroutings: 3,
        ..Budget::default()
    };
    let waiting = Waiting {
        ends: ends(0, 3),
        bandwidth: Amount::ONE,
        candidates: None,
    };
    let has_room = |state: &State| !free_lightpaths(state, waiting.ends).is_empty();
    let mut cleared = 0;
    for seed in 0..200 {
        let equipment = Equipment {
            wavelengths: 2,
            fibers: if seed % 5 == 0 { 2 } else { 1 },
            duplex: seed % 2 == 0,
        };
        let state = filled(empty(random_network(seed, 6, 2), equipment), seed, 10);
        if has_room(&state) {
            continue;
        }
        let plan = AUTO
            .make_room(&Survey::of(&state), &budget, &waiting)
            .unwrap();
        checked(&state, &plan, &budget);
        let has_moves = !plan.steps.is_empty();
        let after = state.after(&plan.steps);
        assert_eq!(has_moves, has_room(&after), "seed {seed}");
        cleared += usize::from(has_moves);
    }
    assert!(cleared > 20, "only {cleared} cases needed and found room");
}
