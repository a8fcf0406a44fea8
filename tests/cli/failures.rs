//! Links that fail: against a Markov chain, and in cases small enough to follow by hand.

use crate::support::{Lab, Row, assert_contains, assert_near, column, numbers, rows_where};

const TRIANGLE: [&str; 3] = ["a,b,10,1", "a,c,10,1", "c,b,10,1"];

fn with_outages(links: &[&str], requests: &[&str], outages: &[&str]) -> Lab {
    let lab = Lab::with_trace(links, requests);
    let outages = outages.join("\n");
    lab.write(
        "down.csv",
        format!("time,duration,source,target\n{outages}\n"),
    );
    lab.write(
        "s.toml",
        lab.read("s.toml") + "failures.trace = 'down.csv'\n",
    );
    lab
}

/// `failures`, `disrupted`, `restored` and `dropped`.
fn counts(run: &Row) -> [f64; 4] {
    ["failures", "disrupted", "restored", "dropped"].map(|name| run.number(name))
}

/// One link whose failure ends all its connections. Their mean holding time is 1.
struct FailingLink {
    servers: usize,
    erlangs: f64,
    uptime: f64,
    downtime: f64,
}

impl FailingLink {
    /// The shares of the time with 0, 1, … connections, and last with the link down.
    fn stationary(&self) -> Vec<f64> {
        const STEP: f64 = 0.02;
        let down = self.servers + 1;
        let mut shares = vec![1.0 / (down + 1) as f64; down + 1];
        for _ in 0..20_000 {
            let before = shares.clone();
            let mut flow = |from: usize, to: usize, rate: f64| {
                shares[from] -= before[from] * rate * STEP;
                shares[to] += before[from] * rate * STEP;
            };
            for busy in 0..=self.servers {
                flow(busy, self.servers.min(busy + 1), self.erlangs);
                flow(busy, busy.saturating_sub(1), busy as f64);
                flow(busy, down, 1.0 / self.uptime);
            }
            flow(down, 0, 1.0 / self.downtime);
        }
        shares
    }
}

#[test]
fn a_failing_link_agrees_with_its_markov_chain() {
    const DURATION: f64 = 20_000.0;
    let link = FailingLink {
        servers: 6,
        erlangs: 5.0,
        uptime: 3.0,
        downtime: 0.4,
    };
    let shares = link.stationary();
    let (down, up) = shares.split_last().unwrap();
    let blocking = down + up[link.servers];
    let connections: f64 = (0..)
        .zip(up)
        .map(|(busy, share)| f64::from(busy) * share)
        .sum();
    let expected = [
        ("blocking", blocking),
        ("mean_connections", connections),
        ("dropped", DURATION * connections / link.uptime),
        ("failures", DURATION * (1.0 - down) / link.uptime),
    ];

    for (model, room) in [
        ("capacity", "capacity"),
        ("wavelength", "wavelengths"),
        ("flexgrid", "slots"),
    ] {
        let lab = Lab::with_one_link(6, link.erlangs);
        let summary = lab.run(
            &format!(
                "model={model} network={{topology='net.csv',directed=true,{room}=6}} \
                 failures={{mean_uptime=3,mean_downtime=0.4}} run.duration={DURATION} \
                 replications=10"
            ),
            "summary",
        );
        for (metric, value) in expected {
            assert_near(summary[0].number(metric), value, 0.012);
        }
        assert_eq!(summary[0].number("restored"), 0.0);
    }
}

#[test]
fn a_link_starts_down_as_often_as_it_is_down_in_the_long_run() {
    let lab = Lab::with_one_link(100, 10.0);
    let settings = "failures={mean_uptime=3e9,mean_downtime=1e9} run={warmup=0,duration=2}";
    let summary = lab.run(&format!("{settings} replications=400"), "summary");
    assert!(summary[0].interval("blocking").contains(0.25));
    assert_eq!(summary[0].number("failures"), 0.0);
}

#[test]
fn the_oldest_is_restored_first_and_stays_away_until_it_is_moved() {
    let requests = [
        "0,99,a,b,4",
        "1,99,a,b,5",
        "2,99,a,c,3",
        "6,99,a,b,1",
        "9,99,a,b,1",
    ];
    let lab = with_outages(&TRIANGLE, &requests, &["5,2,b,a"]);
    let runs = lab.run("", "runs");
    assert_eq!(counts(&runs[0]), [1.0, 2.0, 1.0, 1.0]);
    assert_eq!(runs[0].text("blocked"), "0");
    let routes = column(&lab.rows("out/requests.csv"), "route").join(" ");
    assert_eq!(routes, "a>b a>b a>c a>c>b a>b");
    // The first request and the fourth have two hops each, and the second is lost.
    let bandwidth_at_end = || {
        lab.rows("out/timeseries.csv")
            .pop()
            .unwrap()
            .number("bandwidth")
    };
    assert_eq!(bandwidth_at_end(), 8.0 + 3.0 + 2.0 + 1.0);

    let defrags = lab.run("defrag={optimizer='greedy',trigger='on-repair'}", "defrags");
    assert_eq!(column(&defrags, "time"), ["7"]);
    assert_eq!(column(&defrags, "trigger"), ["on-repair"]);
    assert_eq!(bandwidth_at_end(), 4.0 + 3.0 + 1.0 + 1.0);

    let runs = lab.run("failures.restore=false", "runs");
    assert_eq!(counts(&runs[0]), [1.0, 2.0, 0.0, 2.0]);
}

#[test]
fn a_restored_connection_leaves_when_it_would_have() {
    let requests = ["0,5,a,b,10", "4.5,1,a,c,10", "5,1,a,c,10"];
    let lab = with_outages(&TRIANGLE, &requests, &["1,99,a,b"]);
    assert_eq!(
        column(&lab.run("", "requests"), "accepted"),
        ["true", "false", "true"]
    );
}

#[test]
fn a_link_is_down_while_any_outage_lasts_and_parallel_links_fail_together() {
    let times = [0, 1, 3, 5, 6];
    let requests = times.map(|time| format!("{time},0.5,b,a,1"));
    let requests = requests.each_ref().map(String::as_str);
    let lab = with_outages(&["a,b,1,1", "a,b,1,1"], &requests, &["2,4,a,b", "1,2,a,b"]);
    let accepted = |settings| column(&lab.run(settings, "requests"), "accepted").join(" ");
    assert_eq!(accepted(""), "true false false false true");
    assert_eq!(lab.rows("out/runs.csv")[0].text("failures"), "4");

    lab.write("one.csv", "time,duration,source,target,link\n1,9,a,b,1\n");
    assert_eq!(
        accepted("failures.trace=one.csv"),
        "true true true true true"
    );
    assert_eq!(
        column(&lab.rows("out/requests.csv"), "links"),
        ["1", "3", "3", "3", "3"]
    );
}

#[test]
fn nobody_is_restored_onto_a_link_that_fails_at_the_same_time() {
    let requests = ["0,9,a,b,1", "6,1,a,b,1"];
    let parallel = with_outages(&["a,b,1,1"; 3], &requests, &["5,9,a,b"]);
    assert_eq!(counts(&parallel.run("", "runs")[0]), [3.0, 1.0, 0.0, 1.0]);
    let node = with_outages(&TRIANGLE, &requests, &["5,9,c,b", "5,9,a,b"]);
    assert_eq!(counts(&node.run("", "runs")[0]), [2.0, 1.0, 0.0, 1.0]);
    assert_eq!(
        column(&node.rows("out/failures.csv"), "dropped"),
        ["0", "1"]
    );
}

#[test]
fn a_network_that_starts_full_starts_with_all_its_links() {
    let lab = Lab::new();
    lab.write(
        "s.toml",
        "model = 'wavelength'
         network = { topology = 'nsfnet', wavelengths = 2 }
         traffic.process = 'add-drop'
         failures = { mean_uptime = 200, mean_downtime = 200 }",
    );
    let outages = lab.run("", "failures");
    assert!(outages.iter().all(|outage| outage.number("time") > 0.0));
    let dropped: f64 = numbers(&outages, "dropped").iter().sum();
    assert!(dropped > 0.0);
    assert_eq!(lab.rows("out/runs.csv")[0].number("dropped"), dropped);
}

#[test]
fn a_request_that_waits_is_counted_once_in_every_table() {
    let lab = Lab::new();
    lab.write("s.toml", BUSY);
    let runs = lab.run("defrag.move_time=0.2 output.sample_interval=0.01", "runs");
    let mut requests = lab.rows("out/requests.csv");
    requests.retain(|request| request.text("warmup") == "false");
    let blocked = rows_where(&requests, "accepted", "false").len();
    for (name, count) in [("offered", requests.len()), ("blocked", blocked)] {
        assert_eq!(runs[0].number(name), count as f64);
        for table in ["out/timeseries.csv", "out/distances.csv"] {
            assert_eq!(
                numbers(&lab.rows(table), name).iter().sum::<f64>(),
                count as f64
            );
        }
    }
}

#[test]
fn outages_are_on_the_clock_of_the_traffic() {
    let requests = ["1000,1,a,b,1", "1003,1,a,b,1", "1006,1,a,b,1"];
    let lab = with_outages(&["a,b,1,1"], &requests, &["990,11,a,b", "1005,2,a,b"]);
    assert_eq!(
        column(&lab.run("", "requests"), "accepted"),
        ["false", "true", "false"]
    );
    assert_eq!(
        column(&lab.rows("out/failures.csv"), "time"),
        ["1000", "1005"]
    );
}

const BUSY: &str = "network = { topology = 'nsfnet', capacity = 12 }
    traffic.erlangs = 110
    failures = { mean_uptime = 15, mean_downtime = 0.5 }
    defrag = { trigger = 'on-block', move_time = 0.01 }
    output.requests = true
    run = { warmup = 2, duration = 10 }";

#[test]
fn all_policies_meet_the_same_failures_and_the_same_requests() {
    let lab = Lab::new();
    lab.write("s.toml", BUSY);
    let outages = |settings| {
        let rows = lab.run(settings, "failures");
        ["time", "duration", "link"].map(|name| column(&rows, name).join(" "))
    };
    let usual = outages("");
    assert!(usual[0].len() > 100);
    assert_eq!(outages("routing.policy=auto defrag.optimizer=none"), usual);
    assert_eq!(outages("traffic.load_factor=0.5"), usual);
    assert_ne!(outages("seed=2"), usual);

    let arrivals = |settings| column(&lab.run(settings, "requests"), "arrival").join(" ");
    assert_eq!(arrivals(""), arrivals("failures.mean_uptime=2"));
}

#[test]
fn a_run_is_replayed_from_its_requests_and_its_failures() {
    let lab = Lab::new();
    lab.write("s.toml", BUSY);
    let from_the_start = "run.warmup=0 seed=3";
    let mut original = lab.run(&format!("{from_the_start} replications=2"), "requests");
    original.retain(|row| row.text("run") == "1");
    let of_run = counts(&lab.rows("out/runs.csv")[1]);
    assert!(of_run.iter().all(|&count| count > 0.0));
    lab.write("requests.csv", lab.read("out/requests.csv"));
    lab.write("failures.csv", lab.read("out/failures.csv"));

    let traffic = "traffic={trace='requests.csv',trace_run=1}";
    let replay = format!("{from_the_start} {traffic} failures={{trace='failures.csv'");
    lab.try_run(&format!("{replay}}}"))
        .expect(2, &["several runs", "failures.trace_run = 0"]);
    let replayed = lab.run(&format!("{replay},trace_run=1}}"), "requests");
    assert_eq!(column(&replayed, "links"), column(&original, "links"));
    assert_eq!(counts(&lab.rows("out/runs.csv")[0]), of_run);
}

#[test]
fn shards_and_a_grown_study_give_the_same_bytes() {
    let lab = Lab::new();
    lab.write("s.toml", BUSY);
    let study = "run s.toml --set replications=4";
    lab.succeed(&format!("{study} --out whole"));
    for shard in 1..=2 {
        lab.succeed(&format!("{study} --shard {shard}/2 --out s{shard}"));
    }
    lab.succeed("merge s1 s2 --out joined");
    lab.assert_same_results("whole", "joined");
    lab.succeed("run s.toml --set replications=2 --out grown");
    lab.succeed(&format!("{study} --out grown"));
    lab.assert_same_results("whole", "grown");
}

#[test]
fn a_snapshot_with_a_link_down_can_be_verified_in_every_model() {
    for model in [
        "model=capacity",
        "model=wavelength",
        "model=flexgrid network.slots=20",
    ] {
        let lab = with_outages(&TRIANGLE, &["0,9,a,b,1", "3,1,a,b,1"], &["1,9,a,b"]);
        lab.run(
            &format!("{model} defrag.period=2 output.snapshots=true"),
            "defrags",
        );
        let stem = "out/snapshots/run0-defrag0";
        lab.succeed(&format!("verify {stem}-state.json {stem}-plan.json"));
        // The direct link would be shorter.
        lab.succeed(&format!("defrag {stem}-state.json --out plan.json"));
        assert_eq!(lab.json("plan.json")["steps"].as_array().unwrap().len(), 0);
    }
}

#[test]
fn bad_failures_are_refused_with_their_place() {
    let line = ["a,b,1,1", "b,c,1,1"];
    for (row, fault) in [
        ("1,1,a,c", "no link joins `a` and `c`"),
        ("1,1,a,x", "`x`"),
        ("1,0,a,b", "duration"),
        ("-1,1,a,b", "time"),
    ] {
        let lab = with_outages(&line, &["0,9,a,b,1", "3,1,a,b,1"], &["1,1,a,b", row]);
        lab.try_run("")
            .expect(2, &["down.csv, line 3", fault, "remedy"]);
    }
    let lab = Lab::with_one_link(5, 5.0);
    for (settings, fault) in [
        ("failures.mean_uptime=5", "needs failures.mean_downtime too"),
        (
            "failures={mean_uptime=0,mean_downtime=1}",
            "failures.mean_uptime",
        ),
        (
            "failures={mean_uptime=1e-9,mean_downtime=1e-9}",
            "events a run",
        ),
        (
            "failures={mean_uptime=1,trace='net.csv'}",
            "exclude each other",
        ),
        ("failures.restore=false", "gives no failures"),
        ("defrag.trigger=on-repair", "no link fails"),
        ("defrag.move_time=-1", "defrag.move_time"),
    ] {
        lab.try_run(settings).expect(2, &[fault, "remedy"]);
    }
}

#[test]
fn there_is_no_floor_where_links_fail() {
    let lab = Lab::with_one_link(5, 5.0);
    let outcome = lab.try_run("failures={mean_uptime=5,mean_downtime=1} output.floor=true");
    assert_contains(&outcome.stderr, "stay empty where links fail");
    assert_eq!(lab.rows("out/summary.csv")[0].text("blocking_floor"), "");
}

#[test]
fn listed_times_are_converted_to_the_unit_of_the_trace() {
    let lab = Lab::with_trace(&["a,b,1,1"], &[]);
    lab.write(
        "trace.csv",
        "arrival (s),holding (s),source,target,bandwidth\n\
         2.5,1,a,b,1\n119,0.5,a,b,1\n121,1,a,b,1\n179,1,a,b,1\n181,1,a,b,1\n",
    );
    lab.write(
        "down.csv",
        "time (min),duration (min),source,target\n2,1,a,b\n",
    );
    let requests = lab.run("failures.trace=down.csv", "requests");
    let accepted = column(&requests, "accepted");
    assert_eq!(accepted, ["true", "true", "false", "false", "true"]);
}
