//! When defragmentation happens, and what it changes.

use crate::support::{Lab, borrowed, column};

const TRIANGLE: [&str; 3] = ["a,b,10,1", "a,c,10,1", "c,b,10,1"];

/// The second request detours through c, and the direct link is free again from time 2.
fn after_a_detour(later: &[&str]) -> Lab {
    Lab::with_trace(&TRIANGLE, &[&["0,2,a,b,10", "1,99,a,b,6"], later].concat())
}

#[test]
fn periodic_fires_after_departures_and_before_arrivals() {
    let lab = after_a_detour(&["2,1,a,c,10"]);
    let defrags = lab.run("defrag.optimizer=greedy defrag.period=2", "defrags");
    assert_eq!(defrags.len(), 1);
    for (name, expected) in [
        ("time", "2"),
        ("trigger", "periodic"),
        ("connections", "1"),
        ("bandwidth_before", "12"),
        ("bandwidth_after", "6"),
        ("lower_bound", "6"),
        ("saving", "0.5"),
        ("gap", "0"),
        ("reroutings", "1"),
        ("status", "optimal"),
    ] {
        assert_eq!(defrags[0].text(name), expected, "{name}");
    }
    assert_eq!(lab.rows("out/requests.csv")[2].text("route"), "a>c");

    let without_defrag = lab.run("defrag.optimizer=none", "requests");
    assert_eq!(without_defrag[2].text("route"), "a>b>c");
    assert!(lab.rows("out/defrags.csv").is_empty());
}

#[test]
fn periodic_events_are_logged_after_the_warm_up_and_up_to_the_end() {
    let lab = Lab::with_one_link(5, 5.0);
    let times = |overrides: &str| {
        let defrags = lab.run(&format!("defrag.optimizer=greedy {overrides}"), "defrags");
        column(&defrags, "time").join(" ")
    };
    assert_eq!(times(""), "6 7 8 9 10 11 12 13 14 15");
    assert_eq!(
        times("defrag.period=0.1 run.warmup=0.3 run.duration=0.4"),
        "0.4 0.5 0.6 0.7"
    );
}

#[test]
fn triggers_are_armed_during_the_warm_up() {
    let lab = after_a_detour(&["3.5,1,a,c,10"]);
    let settings = "defrag.optimizer=greedy defrag.period=2 run.warmup=3";
    assert_eq!(lab.run(settings, "requests")[2].text("route"), "a>c");
    assert!(lab.rows("out/defrags.csv").is_empty());
}

#[test]
fn gos_fires_on_a_bad_window_and_then_waits_for_a_fresh_one() {
    let too_large: Vec<String> = (3..12).map(|time| format!("{time},1,a,b,11")).collect();
    let lab = after_a_detour(&borrowed(&too_large));
    let defrags = lab.run(
        "defrag={optimizer='greedy',trigger='gos',window=4,gos_drop=0.5}",
        "defrags",
    );
    assert_eq!(column(&defrags, "time"), ["5", "9"]);
    assert_eq!(column(&defrags, "reroutings"), ["1", "0"]);
}

#[test]
fn on_block_makes_room_and_retries() {
    let links = [&TRIANGLE[..], &["c,d,10,1"]].concat();
    // The third request needs the link a-c, which the detour holds; the fourth can never fit.
    let lab = Lab::with_trace(
        &links,
        &["0,2,a,b,10", "1,99,a,b,6", "3,9,a,d,8", "4,9,a,d,8"],
    );
    lab.write(
        "routes.csv",
        "source,target,route\na,b,a>b\na,b,a>c>b\na,d,a>c>d\n",
    );
    for routing in ["network.directed=true", "routing.routes=routes.csv"] {
        assert_eq!(lab.run(routing, "runs")[0].text("blocked"), "2");
        let defrags = lab.run(
            &format!("{routing} defrag.optimizer=greedy defrag.trigger=on-block"),
            "defrags",
        );
        assert_eq!(column(&defrags, "time"), ["3", "4"]);
        assert_eq!(column(&defrags, "reroutings"), ["1", "0"]);
        let requests = lab.rows("out/requests.csv");
        assert_eq!(column(&requests, "route")[2..], ["a>c>d", ""]);
        let run = &lab.rows("out/runs.csv")[0];
        assert_eq!(run.number("offered"), 4.0);
        assert_eq!(run.number("blocked"), 1.0);
    }
}

#[test]
fn greedy_spends_its_budget_on_the_largest_saving() {
    let lab = Lab::with_trace(
        &TRIANGLE,
        &[
            "0,2,a,b,10",
            "1,99,a,b,2",
            "1,99,a,b,5",
            "1,99,a,b,3",
            "3,1,b,a,1",
        ],
    );
    let defrags = lab.run(
        "defrag.optimizer=greedy defrag.period=3 defrag.max_reroutings=[0,1,2,unlimited]",
        "defrags",
    );
    assert_eq!(
        column(&defrags, "bandwidth_after"),
        ["20", "15", "12", "10"]
    );
}

#[test]
fn single_events_can_be_left_out_without_changing_a_result() {
    let lab = Lab::with_starter();
    for optimizer in ["auto", "repack"] {
        let settings = format!("defrag={{optimizer='{optimizer}',trigger='on-block'}}");
        let settings = format!("{settings} replications=1 run={{requests=500}}");
        assert!(!lab.run(&settings, "defrags").is_empty());
        let with_events = lab.read("out/runs.csv");

        let settings = format!("{settings} output.defrags=false");
        assert!(lab.run(&settings, "defrags").is_empty());
        assert_eq!(lab.read("out/runs.csv"), with_events);
        assert!(!column(&lab.rows("out/timings.csv"), "kind").contains(&"optimizer"));
    }
}
