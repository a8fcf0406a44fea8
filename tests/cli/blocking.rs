//! Routing, admission and moves that aim at blocking.

use crate::support::{Lab, Row, assert_contains, borrowed, column, numbers, rows_where};

/// For each model: a network that blocks a few percent.
const MODELS: [&str; 3] = [
    "network.capacity = 30
     traffic.bandwidth = { distribution = 'uniform', low = 0.5, high = 4.5 }
     traffic.erlangs = 125",
    "model = 'wavelength'
     network.wavelengths = 12
     traffic.erlangs = 124",
    "model = 'flexgrid'
     network.slots = 32
     traffic.bandwidth = { distribution = 'choice', values = [1, 2, 5] }
     traffic.erlangs = 100",
];

const MAKING_ROOM: &str = "defrag={trigger='on-block',objective='blocking'}";

fn on_nsfnet(model: &str) -> Lab {
    let lab = Lab::new();
    let common = "network.topology = 'nsfnet'\nrun = { warmup = 5, requests = 4000 }";
    lab.write("s.toml", format!("{model}\n{common}"));
    lab
}

fn decisions(requests: &[Row]) -> Vec<String> {
    let decision = |row: &Row| format!("{} {}", row.text("links"), row.text("channel"));
    requests.iter().map(decision).collect()
}

#[test]
fn auto_blocks_less_than_the_shortest_route_in_every_model() {
    for model in MODELS {
        let settings = "routing.policy=[shortest-available,auto] replications=4";
        let summary = on_nsfnet(model).run(settings, "summary");
        assert!(summary[1].interval("blocking_diff").high < 0.0, "{model}");
    }
}

#[test]
fn aiming_at_blocking_blocks_less_with_fewer_moves() {
    for model in MODELS {
        let lab = on_nsfnet(model);
        let run = |settings: &str| lab.run(&format!("{settings} run.requests=8000"), "runs");
        let for_bandwidth = &run("defrag.trigger=on-block")[0];
        let for_blocking = &run(&format!("routing.policy=auto {MAKING_ROOM}"))[0];
        for metric in ["blocked", "reroutings"] {
            let value = for_blocking.number(metric);
            assert!(value > 0.0, "{metric} in {model}");
            assert!(value < for_bandwidth.number(metric), "{metric} in {model}");
        }
    }
}

#[test]
fn periodic_plans_block_less_and_keep_their_budget() {
    for model in MODELS {
        let lab = on_nsfnet(model);
        let plans = "defrag={objective='blocking',period=0.1,max_reroutings=5}";
        let settings = format!("{plans} defrag.optimizer=[none,auto] replications=4");
        let summary = lab.run(&settings, "summary");
        assert!(summary[1].interval("blocking_diff").high < 0.0, "{model}");
        let moves = numbers(&lab.rows("out/defrags.csv"), "reroutings");
        assert_eq!(moves.into_iter().fold(0.0, f64::max), 5.0, "{model}");
    }
}

/// The trace has neither the matrix nor the load. Its second half is cut off, and whoever is still
/// there then gets another holding time.
#[test]
fn decisions_depend_on_the_past_alone() {
    for model in MODELS {
        let lab = on_nsfnet(model);
        let policies = "routing={policy='auto',admission='auto'} output.requests=true";
        let policies = format!("{policies} {MAKING_ROOM}");
        let requests = lab.run(&format!("{policies} traffic.load_factor=1.3"), "requests");
        let past = &requests[..requests.len() / 2];
        let now = past[past.len() - 1].number("arrival");

        let mut trace = "arrival,holding,source,target,bandwidth\n".to_owned();
        for row in past {
            let has_left = row.number("arrival") + row.number("holding") <= now;
            let holding = if has_left { row.text("holding") } else { "900" };
            let [arrival, source, target, bandwidth] =
                ["arrival", "source", "target", "bandwidth"].map(|name| row.text(name));
            trace += &format!("{arrival},{holding},{source},{target},{bandwidth}\n");
        }
        lab.write("past.csv", trace);
        let replay = format!("{policies} traffic={{trace='past.csv'}} run={{warmup=0}}");
        assert_eq!(decisions(&lab.run(&replay, "requests")), decisions(past));
    }
}

/// Accepting all is optimal there.
#[test]
fn nothing_is_refused_on_one_link_with_one_size() {
    for erlangs in [3.0, 10.0, 40.0] {
        let settings = "routing.admission=[all,auto] routing.policy=auto run.requests=5000";
        let runs = Lab::with_one_link(8, erlangs).run(settings, "runs");
        assert!(runs[0].number("blocked") > 10.0);
        assert_eq!(runs[0].text("blocked"), runs[1].text("blocked"));
    }
}

/// A request over the whole line takes the place of three short ones.
#[test]
fn in_overload_admission_blocks_fewer_by_refusing_long_requests() {
    let lab = Lab::with_one_link(20, 130.0);
    lab.write("net.csv", "source,target\na,b\nb,c\nc,d\n");
    let settings = "routing.admission=[all,auto] routing.policy=auto run.requests=5000";
    let summary = lab.run(&format!("{settings} replications=4"), "summary");
    assert!(summary[1].interval("blocking_diff").high < 0.0);

    let distances = lab.rows("out/distances.csv");
    let blocked = |admission, hops| -> f64 {
        let mut rows = rows_where(&distances, "routing.admission", admission);
        rows.retain(|row| row.text("hops") == hops);
        numbers(rows, "blocked").iter().sum()
    };
    assert!(blocked("auto", "1") < blocked("all", "1"));
    assert!(blocked("auto", "3") > blocked("all", "3"));
}

#[test]
fn auto_heeds_k_and_listed_routes_and_else_takes_any_route() {
    let links = ["a,b,1,1", "a,c,1,1", "c,b,1,1", "a,d,1,2", "d,b,1,2"];
    let requests: Vec<String> = (0..3).map(|time| format!("{time},9,a,b,1")).collect();
    let lab = Lab::with_trace(&links, &borrowed(&requests));
    lab.write("routes.csv", "source,target,route\na,b,a>d>b\n");
    let routes = |settings: &str| {
        let requests = lab.run(&format!("routing.policy=auto {settings}"), "requests");
        column(&requests, "route").join(" ")
    };
    assert_eq!(routes(""), "a>b a>c>b a>d>b");
    assert_eq!(routes("routing.k=2"), "a>b a>c>b ");
    assert_eq!(routes("routing.routes=routes.csv"), "a>d>b  ");
}

#[test]
fn room_is_made_for_a_request_far_larger_than_all_before() {
    let links = ["a,b,10000,1", "a,c,10,1", "c,b,10,1"];
    let lab = Lab::with_trace(&links, &["0,9,a,b,1", "1,9,a,b,10000"]);
    let runs = lab.run(MAKING_ROOM, "runs");
    assert_eq!(runs[0].text("blocked"), "0");
    assert_eq!(runs[0].text("reroutings"), "1");
}

#[test]
fn a_budget_of_no_moves_gives_the_run_without_an_optimizer() {
    let lab = on_nsfnet(MODELS[0]);
    let policies = "routing={policy='auto',admission='auto'} traffic.load_factor=1.5";
    let sweep = "defrag.max_reroutings=0 defrag.optimizer=[none,auto]";
    let runs = lab.run(&format!("{policies} {MAKING_ROOM} {sweep}"), "runs");
    assert_eq!(runs[0].text("blocked"), runs[1].text("blocked"));
    // Nothing is tried for a request that is refused.
    assert!(runs[1].number("defrags") < runs[1].number("blocked"));
}

#[test]
fn a_state_gets_a_verified_plan_for_blocking() {
    let lab = Lab::new();
    for state in ["mesh32-load0.7.json", "sparse55-w42.json"] {
        lab.copy_in(state);
        let moves = |flags: &str| {
            lab.succeed(&format!(
                "defrag {state} --objective blocking --out plan.json --force {flags}"
            ));
            lab.succeed(&format!("verify {state} plan.json"));
            lab.json("plan.json")["steps"].as_array().unwrap().len()
        };
        assert_eq!(moves("--max-reroutings 3"), 3);
        assert!(moves("--move-cost 3") < moves(""));
    }
}

#[test]
fn settings_that_do_not_fit_the_objective_are_named() {
    let lab = on_nsfnet(MODELS[0]);
    lab.copy_in("tiny1.json");
    let defrag = |flags: &str| lab.call(&format!("defrag tiny1.json --out p.json {flags}"));
    defrag("--objective blocking --optimizer greedy").expect(2, &["only auto can aim"]);
    defrag("--move-cost 2").expect(2, &["add --objective blocking"]);
    defrag("--objective blocking --move-cost -1").expect(2, &["from 0 to 1000"]);

    let outcome = lab.try_run("defrag.optimizer=greedy defrag.objective=blocking");
    assert_contains(&outcome.stderr, "defrag.objective has no effect");
}
