//! Moves that take time: cases small enough to follow by hand, and random runs that mix them with
//! failures and departures.

use std::collections::BTreeMap;

use defragsim::{ConnectionId, Scenario, Simulation, Study};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::{Lab, Row, assert_near, column};

const TRIANGLE: [&str; 3] = ["a,b,10,1", "a,c,10,1", "c,b,10,1"];
/// The plan of time 2 moves a connection from then until time 3.
const SLOW: &str = "defrag={optimizer='greedy',period=2,move_time=1}";

/// The second request, of size 6, detours through c and leaves at `end`. The direct link is free
/// again from time 2.
fn after_a_detour(end: f64, later: &[&str]) -> Lab {
    let detour = format!("1,{},a,b,6", end - 1.0);
    Lab::with_trace(&TRIANGLE, &[&["0,2,a,b,10", &detour], later].concat())
}

/// `reroutings`, `skipped_moves` and `lapsed_moves`.
fn moves(lab: &Lab) -> [f64; 3] {
    let run = &lab.rows("out/runs.csv")[0];
    ["reroutings", "skipped_moves", "lapsed_moves"].map(|name| run.number(name))
}

fn routes(requests: &[Row]) -> Vec<&str> {
    column(requests, "route")
}

#[test]
fn a_moving_connection_holds_both_routes() {
    let lab = after_a_detour(99.0, &["2.5,0.1,a,b,5", "3,0.1,a,b,5", "3.5,0.1,a,b,4"]);
    assert_eq!(
        routes(&lab.run(SLOW, "requests"))[2..],
        ["", "a>c>b", "a>b"]
    );
    assert_eq!(moves(&lab), [1.0, 0.0, 0.0]);
    // The first request, the detour, the new route from time 2, and the fourth request.
    let integral = 10.0 * 2.0 + 12.0 * 2.0 + 6.0 * 1.5 + 10.0 * 0.1;
    let mean_bandwidth = lab.rows("out/runs.csv")[0].number("mean_bandwidth");
    assert_near(mean_bandwidth, integral / 3.5, 1e-9);
}

#[test]
fn a_connection_that_leaves_while_it_moves_frees_both_routes() {
    let lab = after_a_detour(2.5, &["2.6,9,a,b,10", "2.7,9,a,b,10", "3.5,1,a,b,1"]);
    assert_eq!(routes(&lab.run(SLOW, "requests"))[2..4], ["a>b", "a>c>b"]);
    assert_eq!(moves(&lab), [0.0, 0.0, 1.0]);
}

#[test]
fn a_failure_of_the_new_route_only_ends_the_move_and_one_of_the_old_cuts() {
    for (link, disrupted) in [("a,b", "0"), ("c,b", "1")] {
        let lab = after_a_detour(99.0, &["3.5,1,a,c,1"]);
        lab.write(
            "down.csv",
            format!("time,duration,source,target\n2.5,9,{link}\n"),
        );
        let runs = lab.run(&format!("{SLOW} failures.trace=down.csv"), "runs");
        assert_eq!(runs[0].text("disrupted"), disrupted);
        assert_eq!(runs[0].text("dropped"), "0");
        assert_eq!(moves(&lab), [0.0, 0.0, 1.0]);
    }
}

/// Two connections have detours. The second can only go home once the first has left its link.
fn with_two_batches(later: &[&str]) -> Lab {
    let links = ["a,b,10,1", "a,c,10,1", "c,b,10,1", "a,d,10,1", "d,c,10,1"];
    let requests = ["0,2,a,b,10", "0.5,99,a,b,6", "1,99,a,c,5"];
    Lab::with_trace(&links, &[&requests, later].concat())
}

#[test]
fn batches_follow_each_other_and_a_move_without_room_is_skipped() {
    let slow = "defrag={optimizer='greedy',period=2,move_time=0.5}";
    let lab = with_two_batches(&["2.9,1,d,c,6", "3,1,d,c,6"]);
    assert_eq!(column(&lab.run(slow, "defrags"), "batches"), ["2"]);
    assert_eq!(routes(&lab.rows("out/requests.csv"))[3..], ["", "d>c"]);
    assert_eq!(moves(&lab), [2.0, 0.0, 0.0]);

    // Two small requests take what the first batch leaves free.
    let lab = with_two_batches(&["2.2,9,a,c,4", "3.5,1,d,c,1"]);
    lab.write(
        "trace.csv",
        lab.read("trace.csv").replace("1,99,a,c,5", "1,99,a,c,7"),
    );
    lab.run(slow, "runs");
    assert_eq!(moves(&lab), [1.0, 1.0, 0.0]);
}

#[test]
fn a_trigger_during_a_plan_gets_one_plan_after_it() {
    let lab = after_a_detour(99.0, &["8.5,1,a,c,1"]);
    let defrags = lab.run(
        "defrag={optimizer='greedy',period=2,move_time=4.5}",
        "defrags",
    );
    assert_eq!(column(&defrags, "time"), ["2", "6.5", "8"]);
}

#[test]
fn a_request_waits_for_its_moves_and_others_find_no_help_meanwhile() {
    let on_block = "defrag={optimizer='auto',trigger='on-block',move_time=1}";
    for objective in ["bandwidth", "blocking"] {
        let settings = format!("{on_block} defrag.objective={objective} network.directed=true");
        let later = ["3,2,a,c,10", "3.5,1,c,b,10", "5.9,1,a,c,10", "6,1,a,c,10"];
        let lab = after_a_detour(99.0, &later);
        // The first is served from time 4 to time 6.
        let requests = lab.run(&settings, "requests");
        assert_eq!(column(&requests, "arrival")[2..], ["3", "3.5", "5.9", "6"]);
        assert_eq!(routes(&requests)[2..], ["a>c", "", "", "a>c"]);
        assert_eq!(lab.rows("out/runs.csv")[0].text("blocked"), "2");

        // It is also decided if the run ends first, and blocked if its room has been taken.
        for (later, blocked) in [
            (&["3,2,a,c,10"][..], "0"),
            (&["3,2,a,c,10", "3.5,9,a,c,1"], "1"),
        ] {
            let lab = after_a_detour(99.0, later);
            assert_eq!(lab.run(&settings, "runs")[0].text("blocked"), blocked);
            let accepted = lab.rows("out/requests.csv")[2].text("accepted").to_owned();
            assert_eq!(accepted == "true", blocked == "0");
        }
    }
}

/// For each model: its links, its largest request, and all its ways to defragment.
const MODELS: [(&str, u32, &[&str]); 3] = [
    (
        "network.capacity = 6",
        3,
        &[
            "optimizer = 'greedy', period = 0.3",
            "effort = 1, period = 2, max_moves_per_connection = 2",
            "optimizer = 'defrag-rc', effort = 1, period = 2, max_reroutings = 3",
            "trigger = 'on-block'",
            "optimizer = 'greedy', trigger = 'departures'",
        ],
    ),
    (
        "model = 'wavelength'\nnetwork.wavelengths = 2\nnetwork.fibers = 2",
        1,
        &[
            "optimizer = 'greedy', trigger = 'on-repair', self_overlap = true",
            "effort = 1, period = 2",
            "trigger = 'on-block'",
        ],
    ),
    (
        "model = 'flexgrid'\nnetwork.slots = 9",
        3,
        &[
            "effort = 1, period = 0.5, self_overlap = true",
            "optimizer = 'oldest-first', trigger = 'departures', technique = 'push-pull'",
            "objective = 'blocking', period = 0.3, technique = 'hop-tuning'",
            "trigger = 'on-block'",
        ],
    ),
];
const IN_EVERY_MODEL: [&str; 2] = [
    "objective = 'blocking', period = 0.3",
    "objective = 'blocking', trigger = 'on-block'",
];

/// A random trace on a small network, with its holding times by request.
fn random_run(lab: &Lab, seed: u64, largest: u32, settings: &str) -> (Simulation, Vec<f64>) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let links = "source,target\n0,1\n1,2\n2,3\n3,4\n4,0\n0,2\n1,3\n1,3\n";
    let mut trace = "arrival,holding,source,target,bandwidth\n".to_owned();
    let mut holdings = Vec::new();
    let duplex = seed % 2 == 1;
    let gap = if duplex { 0.06 } else { 0.03 };
    for number in 0..250 {
        let source = rng.random_range(0..5);
        let target = (source + rng.random_range(1..5)) % 5;
        let holding = rng.random_range(0.01..2.0);
        let size = rng.random_range(1..=largest);
        trace += &format!(
            "{},{holding},{source},{target},{size}\n",
            f64::from(number) * gap
        );
        holdings.push(holding);
    }
    // Whatever was there has left by then.
    trace += "99,1,0,1,1\n";
    holdings.push(1.0);
    lab.write("net.csv", links);
    lab.write("trace.csv", trace);
    let policy = ["shortest-available", "auto"][(seed / 2 % 2) as usize];
    lab.write(
        "s.toml",
        format!(
            "seed = {seed}\nnetwork.topology = 'net.csv'\nnetwork.duplex = {duplex}\n\
             traffic.trace = 'trace.csv'\nrouting.policy = '{policy}'\n\
             failures = {{ mean_uptime = 6, mean_downtime = 0.4 }}\n{settings}"
        ),
    );
    let study = Study::new(&Scenario::load(lab.path("s.toml")).unwrap()).unwrap();
    (study.simulation(0, 0).unwrap(), holdings)
}

/// Adds up the connections on each link. What a link reports beyond that is held by moves.
fn assert_links_are_sound(simulation: &Simulation, context: &str) -> bool {
    let links = simulation.links();
    let mut loads = vec![0.0; links.len()];
    let mut channels = BTreeMap::new();
    for connection in simulation.connections() {
        let is_optical = simulation.channels() > 1;
        for &link in &connection.route {
            loads[link] += connection.bandwidth;
            for offset in (0..connection.width).filter(|_| is_optical) {
                *channels
                    .entry((link, connection.channel + offset))
                    .or_insert(0.0) += 1.0;
            }
        }
    }
    for (&(link, _), &lightpaths) in &channels {
        let fibers = links[link].capacity / simulation.channels() as f64;
        assert!(lightpaths <= fibers, "{context}");
    }
    for (link, load) in links.iter().zip(&loads) {
        assert!(
            *load <= link.load && link.load <= link.capacity,
            "{context}"
        );
    }
    let reported: f64 = links.iter().map(|link| link.load).sum();
    reported > loads.iter().sum()
}

#[test]
fn failures_moves_and_departures_overload_no_link_and_interrupt_nobody() {
    let lab = Lab::new();
    let mut totals = BTreeMap::new();
    for (model, largest, defrags) in MODELS {
        for defrag in defrags.iter().chain(&IN_EVERY_MODEL) {
            for seed in 0..4 {
                let settings = format!("{model}\ndefrag = {{ {defrag}, move_time = 0.08 }}");
                let context = format!("{settings}\nseed {seed}");
                let (mut simulation, holdings) = random_run(&lab, seed, largest, &settings);
                let mut departures: BTreeMap<ConnectionId, f64> = BTreeMap::new();
                let mut dropped = 0.0;
                for holding in holdings {
                    simulation.next_request().unwrap().unwrap();
                    let is_moving = assert_links_are_sound(&simulation, &context);
                    *totals.entry("moving").or_insert(0.0) += f64::from(is_moving && seed == 0);

                    // Only a failure may end a connection before its time.
                    departures.retain(|_, &mut end| end > simulation.time());
                    let before = departures.len();
                    departures.retain(|&id, _| simulation.connection(id).is_some());
                    let dropped_now = simulation.metric("dropped").unwrap();
                    assert!(
                        (before - departures.len()) as f64 <= dropped_now - dropped,
                        "{context}"
                    );
                    dropped = dropped_now;

                    if simulation.time() == 99.0 {
                        assert!(simulation.connections().is_empty(), "{context}");
                        let is_idle = |link: &defragsim::Link| link.load == 0.0;
                        assert!(simulation.links().iter().all(is_idle), "{context}");
                    }
                    if simulation.wants_room() {
                        simulation.make_room().unwrap();
                    }
                    match simulation.propose() {
                        Some(placement) => {
                            let id = simulation.accept(&placement).unwrap();
                            departures.insert(id, simulation.time() + holding);
                        }
                        None => simulation.reject().unwrap(),
                    }
                }
                assert!(simulation.next_request().unwrap().is_none(), "{context}");
                for name in [
                    "reroutings",
                    "skipped_moves",
                    "lapsed_moves",
                    "restored",
                    "dropped",
                ] {
                    *totals.entry(name).or_insert(0.0) += simulation.metric(name).unwrap();
                }
            }
        }
    }
    assert!(totals.values().all(|&total| total > 10.0), "{totals:?}");
}

#[test]
fn very_quick_moves_give_the_decisions_of_instant_ones() {
    for defrag in [
        "optimizer='greedy'",
        "optimizer='greedy',trigger='on-block'",
        "objective='blocking',trigger='on-block'",
    ] {
        let lab = Lab::with_starter();
        let settings = format!(
            "traffic.load_factor=1 replications=1 run.duration=10 defrag={{{defrag}}} \
             output.requests=true"
        );
        let instant = lab.run(&settings, "requests");
        let quick = lab.run(&format!("{settings} defrag.move_time=1e-10"), "requests");
        assert!(moves(&lab)[0] > 10.0);
        assert_eq!(column(&quick, "links"), column(&instant, "links"));
    }
}
