//! `output.floor`: its values against formulas and simulations, and its way into the results.

use crate::support::{Lab, Row, assert_contains, assert_lacks, assert_near, mean, numbers};
use crate::theory::erlang_b;

const SHORT: &str = "output.floor=true replications=2 run.requests=2000";

#[test]
fn on_one_link_the_floor_is_erlang_b() {
    let lab = Lab::with_one_link(10, 8.0);
    let optical = "network.topology = 'net.csv'\ntraffic.erlangs = 8\nnetwork.duplex = true\n";
    let slots = "model=flexgrid network.slots=32 network.guard_slots=1 traffic.bandwidth.value=2";
    let mut points = lab.run(SHORT, "summary");
    lab.write("s.toml", optical);
    for model in [
        "model=wavelength network.wavelengths=5 network.fibers=2",
        slots,
    ] {
        points.extend(lab.run(&format!("{SHORT} {model}"), "summary"));
    }
    for point in points {
        assert_near(point.number("blocking_floor"), erlang_b(10, 8.0), 1e-12);
        assert_near(point.number("cut_blocking"), erlang_b(10, 8.0), 1e-12);
    }
}

#[test]
fn the_floor_is_at_the_true_load_of_truncated_holding_times() {
    let settings = format!("{SHORT} traffic.holding.truncate=2");
    let point = &Lab::with_one_link(10, 8.0).run(&settings, "summary")[0];
    let erlangs = point.number("offered_erlangs");
    assert!(erlangs < 6.0);
    assert_near(point.number("blocking_floor"), erlang_b(10, erlangs), 1e-12);
}

#[test]
fn no_simulation_lies_clearly_below_the_floor() {
    let lab = Lab::new();
    lab.write(
        "net.csv",
        "source,target,length_km\na,b,100\nb,c,700\nc,d,100\nd,a,900\na,c,500\n",
    );
    let weibull = "traffic.bandwidth = { distribution = 'weibull', mean = 40, cv = 0.5 }";
    let modulations = "[{ efficiency = 4, reach_km = 600 }, { efficiency = 2 }]";
    for model in [
        format!("network.capacity = 400\n{weibull}"),
        "model = 'wavelength'\nnetwork.wavelengths = 5\nnetwork.fibers = 2".to_owned(),
        format!(
            "model = 'flexgrid'\nnetwork.slots = 16\nnetwork.modulations = {modulations}\n\
                 {weibull}"
        ),
    ] {
        lab.write("s.toml", format!("network.topology = 'net.csv'\n{model}\n"));
        let points = lab.run(
            "output.floor=true replications=4 run.requests=4000 traffic.erlangs=[90,200] \
             network.duplex=[false,true] \
             traffic.holding.distribution=[exponential,deterministic,lognormal]",
            "summary",
        );
        assert_eq!(points.len(), 12);
        for point in &points {
            let floor = point.number("blocking_floor");
            assert!(floor > 0.0, "{point:?}");
            assert!(floor < point.interval("blocking").high, "{point:?}");
        }
        let is_close =
            |point: &Row| point.number("blocking_floor") > point.number("blocking") / 2.0;
        assert!(points.iter().any(is_close), "{model}");
    }
}

#[test]
fn the_run_names_the_cut_and_says_when_only_capacity_will_help() {
    let lab = Lab::new();
    lab.write(
        "net.csv",
        "source,target,capacity\na,b,99\nb,c,99\nc,=<d>;,4\n=<d>;,e,99\n",
    );
    lab.write(
        "s.toml",
        "network.topology = 'net.csv'\ntraffic.erlangs = 12\n",
    );
    let said = lab.try_run(SHORT).expect(0, &[]).stdout;
    assert_contains(
        &said,
        "separates =<d>;, e from the rest, with 1 link each way",
    );
    assert_contains(&said, "explains most of the blocking");
    let row = &lab.rows("out/floor.csv")[0];
    assert_eq!(row.text("nodes"), "'=<d>\\;;e");
    assert_eq!(row.text("link_ends"), "'=<d\\>\\;>c;c>=<d\\>\\;");
    assert_eq!([row.text("links_out"), row.text("links_in")], ["5", "4"]);
    // Six of the twenty pairs cross each way.
    assert_near(row.number("saturation_erlangs"), 4.0 / 0.3, 1e-12);
    assert_near(row.number("cut_blocking"), 0.6 * erlang_b(4, 3.6), 1e-12);
    let page = lab.read("out/report.html");
    assert_contains(&page, "separates =&lt;d&gt;;, e from");
    assert_contains(&page, "explains most of the blocking");
    assert_contains(&lab.read("out/figures/blocking.svg"), "floor");

    // Here a fixed route leaves a wide detour unused.
    lab.write("net.csv", "source,target,capacity\na,b,1\nb,c,99\nc,a,99\n");
    let settings = format!("{SHORT} routing.policy=k-shortest routing.k=1");
    let said = lab.try_run(&settings).expect(0, &[]).stdout;
    assert_contains(&said, "The tightest cut");
    assert_lacks(&said, "explains most");
}

#[test]
fn with_a_target_each_run_has_the_floor_of_its_load() {
    let lab = Lab::with_one_link(10, 8.0);
    let runs = lab.run(&format!("{SHORT} target.blocking=0.1"), "runs");
    let floors = numbers(&lab.rows("out/floor.csv"), "blocking_floor");
    assert_ne!(floors[0], floors[1]);
    for (run, &floor) in runs.iter().zip(&floors) {
        assert_near(floor, erlang_b(10, run.number("target_erlangs")), 1e-9);
    }
    let point = &lab.rows("out/summary.csv")[0];
    assert_near(point.number("blocking_floor"), mean(&floors), 1e-12);
}

#[test]
fn points_share_a_floor_only_if_their_networks_and_traffic_agree() {
    let sweep = "network.capacity=[6,12] traffic.bandwidth.value=[1,2] traffic.erlangs=[3,5]";
    for point in Lab::with_one_link(10, 8.0).run(&format!("{SHORT} {sweep}"), "summary") {
        let servers = point.number("network.capacity") / point.number("traffic.bandwidth.value");
        let expected = erlang_b(servers as u32, point.number("traffic.erlangs"));
        assert_near(point.number("blocking_floor"), expected, 1e-12);
    }
}

#[test]
fn the_floor_survives_shards_and_resuming_and_has_no_differences() {
    let lab = Lab::with_one_link(10, 8.0);
    let study = "run s.toml --set output.floor=true --set run.requests=2000 --set replications=3 \
                 --set routing.policy=[shortest-available,k-shortest]";
    let whole = lab.succeed(&format!("{study} --out whole"));
    for shard in 1..=2 {
        lab.succeed(&format!("{study} --shard {shard}/2 --out part{shard}"));
    }
    let merged = lab.succeed("merge part1 part2 --out merged");
    assert_eq!(merged.stdout, whole.stdout);
    let resumed = lab.call(&format!("{study} --out whole"));
    assert_eq!(resumed.expect(0, &["reused"]).stdout, whole.stdout);
    lab.assert_same_results("whole", "merged");
    let summary = lab.read("merged/summary.csv");
    assert_contains(&summary, "blocking_diff");
    assert_contains(&summary, ",blocking_floor,cut_blocking\n");
    assert_lacks(&summary, "blocking_floor_");
}

#[test]
fn a_trace_has_no_floor_and_nothing_has_one_by_default() {
    let lab = Lab::with_trace(&["a,b,1,1"], &["0,1,a,b,1"]);
    lab.try_run("output.floor=true")
        .expect(0, &["needs poisson traffic"]);
    assert_eq!(lab.rows("out/summary.csv")[0].text("blocking_floor"), "");
    lab.run("", "summary");
    assert_lacks(&lab.read("out/summary.csv"), "floor");
    assert!(!lab.path("out/floor.csv").exists());
}
