//! Load profiles and played series, against formulas for their arrivals and their blocking.

use std::fs;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::{Lab, Row, assert_contains, assert_lacks, assert_near, column, mean, numbers};
use crate::theory::erlang_b;

const NEVER_FULL: u32 = 1_000_000;
const SHORT_WARMUP: &str = "warm-up looks too short";

/// Asserts that a Poisson count lies within four standard deviations of its mean.
#[track_caller]
fn assert_is_poisson_count(count: usize, expected: f64) {
    let deviation = (count as f64 - expected).abs();
    assert!(
        deviation <= 4.0 * expected.sqrt(),
        "counted {count}, expected {expected}"
    );
}

/// A triangle with a series of three matrices, whose volumes are 1, 0 and 5.
fn lab_with_series() -> Lab {
    let lab = Lab::new();
    lab.write("net.csv", "source,target\na,b\nb,c\na,c\n");
    lab.write("day/8.csv", "source,target,demand\na,b,1\n");
    lab.write("day/9.csv", "source,target,demand\na,b,0\n");
    lab.write("day/10.csv", "source,target,demand\nb,c,4\nc,a,1\n");
    lab.write(
        "s.toml",
        "network.topology = 'net.csv'\n\
         traffic = { erlangs = 40, matrix = 'day', matrix_step = 2 }\n",
    );
    lab
}

/// The requests from `source` that arrived in the step at `position`, of any cycle.
fn count_in_step(
    requests: &[Row],
    source: &str,
    step: f64,
    steps: usize,
    position: usize,
) -> usize {
    let is_counted = |request: &&Row| {
        let its_position = (request.number("arrival") / step) as usize % steps;
        request.text("source") == source && its_position == position
    };
    requests.iter().filter(is_counted).count()
}

#[test]
fn a_slow_profile_gives_the_weighted_erlang_b() {
    let lab = Lab::with_one_link(10, 8.0);
    let factors = [0.5, 0.0, 1.5, 1.0];
    let blocked = factors.map(|factor| factor * erlang_b(10, 8.0 * factor));
    let exact = mean(&blocked) / mean(&factors);
    let profile = "traffic.profile=[0.5,0,1.5,1] traffic.profile_step=1000 replications=4";
    let optical = "model=wavelength network={topology='net.csv',directed=true,wavelengths=10}";
    let flexible = "model=flexgrid network={topology='net.csv',directed=true,slots=10}";
    for model in ["", optical, flexible] {
        let point = lab.run(&format!("{profile} {model}"), "summary").remove(0);
        assert_near(point.number("blocking"), exact, 0.02);
        assert_eq!(point.number("offered_erlangs"), 6.0);
        assert_eq!(point.number("cycle_length"), 4000.0);
    }
}

#[test]
fn a_fast_profile_gives_erlang_b_of_the_mean_load() {
    let lab = Lab::with_one_link(10, 8.0);
    let settings = "traffic.profile=[0,2] traffic.profile_step=0.001 run.duration=50000";
    let point = lab.run(settings, "summary").remove(0);
    assert_near(point.number("blocking"), erlang_b(10, 8.0), 0.03);
    assert!(lab.rows("out/timeseries.csv").len() <= 100);
}

#[test]
fn arrivals_are_those_of_steady_traffic_at_the_same_cumulative_rate() {
    let lab = Lab::with_one_link(NEVER_FULL, 20.0);
    let run = "output.requests=true run={warmup=0,requests=400}";
    let steady = lab.run(run, "requests");
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..12 {
        let step = rng.random_range(0.05..2.0);
        let mut factors = vec![0.0; rng.random_range(1..7)];
        for _ in 0..3 {
            let position = rng.random_range(0..factors.len());
            factors[position] = rng.random_range(0.1..3.0);
        }
        let factor_of = |step_number: usize| factors[step_number % factors.len()];
        let listed = format!("{factors:?}").replace(' ', "");
        let settings = format!("{run} traffic.profile={listed} traffic.profile_step={step}");
        let changing = lab.run(&settings, "requests");
        assert_eq!(column(&changing, "holding"), column(&steady, "holding"));
        for (request, steady_request) in changing.iter().zip(&steady) {
            let steps = request.number("arrival") / step;
            let ended: f64 = (0..steps as usize).map(factor_of).sum();
            let integral = step * (ended + steps.fract() * factor_of(steps as usize));
            assert_near(integral, steady_request.number("arrival"), 1e-9);
            assert!(factor_of(steps as usize) > 0.0);
        }
    }
}

#[test]
fn a_series_is_played_in_order_with_its_volumes() {
    let lab = lab_with_series();
    let settings = "output.requests=true run={warmup=0,duration=300}";
    let requests = lab.run(settings, "requests");
    // The mean volume is 2, so a unit of demand is 20 Erlang, for a third of the time.
    for (source, demands) in [("a", [1, 0, 0]), ("b", [0, 0, 4]), ("c", [0, 0, 1])] {
        for (position, demand) in demands.into_iter().enumerate() {
            let count = count_in_step(&requests, source, 2.0, 3, position);
            assert_is_poisson_count(count, 2000.0 * f64::from(demand));
        }
    }
    assert_eq!(lab.rows("out/runs.csv")[0].number("offered_erlangs"), 40.0);
}

#[test]
fn a_profile_multiplies_a_series() {
    let lab = lab_with_series();
    // In the cycle of 6, the profile changes at 3 and the series at 2 and 4.
    let settings = "traffic.profile=[2,0.5] traffic.profile_step=3 output.requests=true \
                    run={warmup=0,duration=300}";
    let requests = lab.run(settings, "requests");
    assert_is_poisson_count(count_in_step(&requests, "a", 2.0, 3, 0), 4000.0);
    assert_is_poisson_count(count_in_step(&requests, "b", 2.0, 3, 2), 4000.0);
    assert_is_poisson_count(requests.len(), 9000.0);
    assert_eq!(lab.rows("out/runs.csv")[0].number("offered_erlangs"), 30.0);
}

#[test]
fn part_of_a_cycle_gives_its_own_load_and_a_warning() {
    let lab = Lab::with_one_link(10, 8.0);
    let profile = "traffic.profile=[1,3] traffic.profile_step=10";
    lab.try_run(&format!("{profile} run={{warmup=5,duration=20}}"))
        .expect(0, &["too few cycles"]);
    assert_eq!(lab.rows("out/summary.csv")[0].text("blocking_ci_low"), "");
    lab.try_run(&format!("{profile} run={{warmup=5,duration=10}}"))
        .expect(0, &["not a whole number", "run.duration = 20"]);
    assert_eq!(lab.rows("out/runs.csv")[0].number("offered_erlangs"), 16.0);
    lab.try_run(&format!("{profile} run={{warmup=10,requests=50}}"))
        .expect(0, &["not a whole number"]);
    assert_eq!(lab.rows("out/runs.csv")[0].number("offered_erlangs"), 24.0);
}

#[test]
fn the_defaults_are_whole_cycles_and_raise_no_warning() {
    let lab = Lab::with_one_link(20, 100.0);
    let settings = "network.directed=false traffic.profile=[0.1,1,3] traffic.profile_step=0.7";
    let outcome = lab.try_run(settings);
    assert_lacks(&outcome.expect(0, &[]).stderr, "warning");
    let scenario = &lab.json("out/manifest.json")["scenario"];
    assert_eq!(scenario["run"]["warmup"], 6.3);
    assert_eq!(scenario["run"]["duration"], 10.5);
    assert_eq!(scenario["output"]["sample_interval"], 0.0875);
    assert_eq!(lab.rows("out/timeseries.csv").len(), 120);
}

#[test]
fn the_interval_of_one_run_holds_only_chance() {
    let lab = Lab::with_one_link(NEVER_FULL, 10.0);
    let seeds: Vec<String> = (1..=40).map(|seed| seed.to_string()).collect();
    let settings = format!(
        "traffic.profile=[0,2] traffic.profile_step=50 run.duration=700 seed=[{}]",
        seeds.join(",")
    );
    let points = lab.run(&settings, "summary");
    let intervals = points.iter().map(|point| point.interval("offered"));
    let covering = intervals.clone().filter(|found| found.contains(7000.0));
    assert!(covering.count() >= 34);
    // Seven batches of a Poisson count. Batches of unlike steps would give ten times as much.
    let half_widths: Vec<f64> = intervals
        .map(|found| (found.high - found.low) / 2.0)
        .collect();
    assert_near(mean(&half_widths), 2.35 * 7000_f64.sqrt(), 0.2);
}

#[test]
fn the_warmup_check_tells_filling_from_the_cycle() {
    let lab = Lab::with_one_link(NEVER_FULL, 100.0);
    for profile in ["[0.1,1,3]", "[3,1,0.1]", "[0,0,1]"] {
        let settings = format!(
            "traffic.profile={profile} traffic.profile_step=4 seed=[1,2,3] replications=3 \
             run.duration=[24,60] output.sample_interval=[0.5,1.6,12]"
        );
        assert_lacks(&lab.try_run(&settings).expect(0, &[]).stderr, SHORT_WARMUP);
    }
    for interval in [0.01, 0.25, 1.0] {
        let settings = format!(
            "traffic.profile=[1,3] traffic.profile_step=0.5 replications=3 \
             run={{warmup=0,duration=10}} output.sample_interval={interval}"
        );
        lab.try_run(&settings).expect(0, &[SHORT_WARMUP]);
    }
}

/// Where nothing is blocked, the mean number of connections is the mean load under any law. A
/// filling at the rate of the first step would leave the network far too empty or too full.
#[test]
fn long_connections_fill_the_network_at_the_mean_load() {
    let lab = Lab::with_one_link(NEVER_FULL, 200.0);
    for profile in ["[0,2]", "[2,0]"] {
        let settings = format!(
            "traffic.profile={profile} traffic.profile_step=25 replications=10 \
             traffic.holding={{distribution='pareto',shape=1.1}} run.duration=100"
        );
        let runs = lab.run(&settings, "runs");
        assert_near(mean(&numbers(&runs, "mean_connections")), 200.0, 0.05);
    }
}

#[test]
fn a_target_finds_the_load_of_the_weighted_erlang_b() {
    let lab = Lab::with_one_link(10, 4.0);
    let settings = "traffic.profile=[0.5,1] traffic.profile_step=1000 target.blocking=0.05";
    let run = lab.run(settings, "runs").remove(0);
    let peak = run.number("target_erlangs");
    let blocking = (0.5 * erlang_b(10, 0.5 * peak) + erlang_b(10, peak)) / 1.5;
    assert_near(blocking, 0.05, 0.1);
    assert_near(run.number("offered_erlangs"), 0.75 * peak, 1e-9);
}

#[test]
fn warnings_suit_a_cycle() {
    let lab = Lab::with_one_link(20, 4.0);
    let settings = "traffic.profile=[0.5,1] traffic.profile_step=5 output.floor=true";
    let outcome = lab
        .try_run(settings)
        .expect(0, &["traffic that does not change", "run.duration = "]);
    assert_lacks(&outcome.stderr, "run.requests");
    assert_eq!(lab.rows("out/summary.csv")[0].text("blocking_floor"), "");
}

#[test]
fn policies_meet_the_same_traffic_and_a_replay_decides_alike() {
    let lab = lab_with_series();
    let common = "network.capacity=20 output.requests=true run={warmup=6,duration=30}";
    let still = lab.run(common, "requests");
    let moving = format!("{common} defrag={{optimizer='greedy',trigger='on-block'}}");
    let original = lab.run(&moving, "requests");
    for name in ["arrival", "holding", "source", "target"] {
        assert_eq!(column(&still, name), column(&original, name));
    }
    assert!(column(&original, "accepted").contains(&"false"));
    lab.write("recorded.csv", lab.read("out/requests.csv"));
    let replay = format!("{moving} traffic.process=trace traffic.trace=recorded.csv");
    let replayed = lab.run(&replay, "requests");
    for name in ["arrival", "accepted", "route", "warmup"] {
        assert_eq!(column(&replayed, name), column(&original, name));
    }
}

#[test]
fn shards_and_resuming_give_the_same_files_and_figures() {
    let lab = lab_with_series();
    let study = "run s.toml --set network.capacity=20 --set replications=2 \
                 --set traffic.profile=[[1,2],[3,1]] --set traffic.profile_step=6";
    lab.succeed(&format!("{study} --out whole"));
    assert_contains(&lab.read("whole/figures/load-over-cycle.svg"), "Erlang");
    assert_contains(&lab.read("whole/report.html"), "Blocking over the cycle");
    for shard in 1..=2 {
        lab.succeed(&format!("{study} --shard {shard}/2 --out s{shard}"));
    }
    lab.succeed("merge s1 s2 --out joined");
    lab.assert_same_results("whole", "joined");
    fs::remove_file(&lab.saved_runs("whole")[0]).unwrap();
    lab.succeed(&format!("{study} --out whole"));
    lab.assert_same_results("whole", "joined");
    lab.call(&format!("{study} --out whole --set traffic.matrix_step=4"))
        .expect(2, &["matrix_step"]);
}

#[test]
fn bad_values_name_the_place_and_the_remedy() {
    let lab = lab_with_series();
    let step = "traffic.profile_step=1";
    for (settings, fragment) in [
        (format!("{step} traffic.profile=[]"), "write a list"),
        (format!("{step} traffic.profile=[1,-1]"), "0 or more"),
        (format!("{step} traffic.profile=[1,nan]"), "finite"),
        (format!("{step} traffic.profile=[0,0]"), "above 0"),
        (format!("{step} traffic.profile=[0,0,1,1,0,0]"), "above 0"),
        (format!("{step} traffic.profile=[1e308]"), "realistic"),
        (format!("{step} traffic.profile=[1,2,3,4]"), "multiple"),
        (step.to_owned(), "traffic.profile is missing"),
        ("traffic.profile=[1]".into(), "profile_step is missing"),
        ("traffic.profile=[1] traffic.profile_step=0".into(), "write"),
        (
            "traffic.profile=[1] traffic.profile_step=1e-9".into(),
            "limit",
        ),
        ("traffic.matrix_step=-1".into(), "write a number"),
        (
            "traffic.matrix_step=1 traffic.matrix=uniform".into(),
            "single matrix",
        ),
        (
            "traffic.matrix_step=1 traffic.matrix=day/8.csv".into(),
            "single matrix",
        ),
        (
            "target.blocking=0.1 run.requests=900".into(),
            "run.duration",
        ),
        (
            "model=wavelength traffic.process=add-drop traffic.profile=[1]".into(),
            "does not apply",
        ),
    ] {
        lab.try_run(&settings).expect(2, &["--set", fragment]);
    }
}
