//! Files as people save them, and names as people choose them.

use std::collections::HashSet;

use serde_json::json;

use crate::support::{Lab, assert_near, column};

#[test]
fn encodings_and_line_ends_do_not_change_the_result() {
    let lab = Lab::with_trace(&["Köln,b,1,1"], &["0,1,Köln,b,1"]);
    let clean = lab.read("net.csv");
    let with_byte_order_mark = format!("\u{feff}{clean}");
    let utf16: Vec<u8> = with_byte_order_mark
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let with_carriage_returns = clean.replace('\n', "\r");
    let untidy = "\n Target ,SOURCE,Capacity,\n,,,\n\"b\", Köln ,1.0,";
    for variant in [
        utf16,
        with_byte_order_mark.into(),
        with_carriage_returns.into(),
        untidy.into(),
    ] {
        lab.write("net.csv", variant);
        assert_eq!(lab.run("", "requests")[0].text("route"), "Köln>b");
        assert_eq!(column(&lab.rows("out/links.csv"), "capacity"), ["1", "1"]);
    }
}

#[test]
fn names_stay_text_and_replay() {
    let lab = Lab::with_trace(
        &["=1+1,\"x, \"\"y\"\"\",1,1"],
        &["0,1,=1+1,\"x, \"\"y\"\"\",1"],
    );
    // A quote keeps a spreadsheet from reading a name as a formula. The second round replays the
    // log of the first.
    for _ in 0..2 {
        let request = &lab.run("", "requests")[0];
        assert_eq!(
            ["source", "target", "route"].map(|name| request.text(name)),
            ["'=1+1", "x, \"y\"", "'=1+1>x, \"y\""]
        );
        assert_eq!(lab.rows("out/links.csv")[0].text("source"), "'=1+1");
        lab.write("trace.csv", lab.read("out/requests.csv"));
    }
}

#[test]
fn awkward_names_survive_every_file() {
    let lab = Lab::new();
    let names = ["#1", "a>b\\", "@x; \"y\", z", "-5"];
    let links: Vec<_> = names
        .windows(2)
        .map(|pair| json!({"source": pair[0], "target": pair[1]}))
        .collect();
    lab.write(
        "net.json",
        json!({"nodes": names, "links": links}).to_string(),
    );
    lab.succeed("inspect net.json --csv net.csv");
    lab.write(
        "s.toml",
        "network = { topology = 'net.csv', capacity = 100 }\n\
         traffic.erlangs = 30\n\
         output.requests = true",
    );
    let first = lab.run("", "requests");
    assert!(column(&first, "route").contains(&"#1>a\\>b\\\\>@x; \"y\", z>-5"));
    lab.write("old.csv", lab.read("out/requests.csv"));
    let replay = lab.run(
        "traffic={trace='old.csv'} routing.routes=old.csv network.topology=net.json",
        "requests",
    );
    assert_eq!(column(&replay, "route"), column(&first, "route"));
}

#[test]
fn a_series_gives_its_mean_and_missing_capacities_come_from_the_scenario() {
    let lab = Lab::new();
    lab.write("net.csv", "source,target,capacity\na,b,500\nb,c,\n");
    lab.write("day/1.csv", "source,target,demand\na,b,3\n");
    lab.write("day/2.csv", "source,target,demand\nb,c,1\n");
    lab.write(
        "s.toml",
        "network = { topology = 'net.csv', default_capacity = 250 }\n\
         traffic.erlangs = 100\n\
         run.duration = 300",
    );
    for series in ["day", "day/*.csv"] {
        let links = lab.run(&format!("traffic.matrix={series}"), "links");
        assert_eq!(column(&links, "capacity"), ["500", "500", "250", "250"]);
        for (link, expected) in links.iter().zip([75.0, 0.0, 25.0, 0.0]) {
            let load = link.number("utilization") * link.number("capacity");
            assert_near(load, expected, 0.06);
        }
        let manifest = lab.json("out/manifest.json");
        assert_eq!(manifest["inputs"].as_object().unwrap().len(), 3);
    }
    let links = lab.run("traffic.matrix=day traffic.both_ways=true", "links");
    assert!(links[1].number("utilization") > 0.0);
    lab.try_run("traffic.matrix=topology")
        .expect(2, &["has no demands"]);
}

#[test]
fn paths_start_at_the_scenario() {
    let lab = Lab::with_one_link(5, 5.0);
    lab.write("study/s.toml", lab.read("s.toml"));
    lab.write("study/net.csv", "source,target\nx,y\n");
    lab.succeed("run study/s.toml");
    assert_eq!(lab.rows("out/s/links.csv")[0].text("source"), "x");
}

#[test]
fn doubtful_topologies_run_with_a_warning() {
    let lab = Lab::with_one_link(5, 5.0);
    lab.write(
        "net.csv",
        "source,target,owner\na,b,1\nb,a,1\nc,d,1\nd,c,1\nd,d,1\n",
    );
    let warnings = [
        "ignoring `owner`",
        "line 6: dropping",
        "both directions",
        "only 4 of 12",
        "each link gets 100",
    ];
    lab.try_run("network={topology='net.csv'}")
        .expect(0, &warnings);
    assert_eq!(lab.rows("out/runs.csv")[0].text("blocked"), "0");
    lab.write("net.csv", "source,target\nNew York,b\nb,newyork\n");
    lab.try_run("")
        .expect(0, &["`New York` and `newyork` are different nodes"]);
}

#[test]
fn built_in_networks_have_their_published_sizes() {
    let lab = Lab::new();
    lab.write("s.toml", "traffic.erlangs = 1");
    let sizes = [
        ("nsfnet", 14, 42),
        ("cost239", 11, 52),
        ("usnet", 24, 86),
        ("germany50", 50, 176),
        ("conus60", 60, 158),
        ("jpn48", 48, 164),
        ("cost239-deeprmsa", 11, 52),
        ("cost239-ptrnet", 11, 52),
        ("usnet-gcn", 24, 86),
        ("usnet-ptrnet", 24, 86),
        ("germany50-deepdefrag", 50, 176),
        ("net1", 4, 8),
        ("net2", 4, 10),
        ("mesh32", 32, 250),
        ("mesh32-balanced", 32, 250),
        ("sparse55", 55, 144),
        ("mesh9", 9, 24),
        ("core9", 9, 24),
    ];
    for (name, node_count, link_count) in sizes {
        let links = lab.run(&format!("network.topology={name}"), "links");
        let nodes: HashSet<&str> = column(&links, "source").into_iter().collect();
        assert_eq!(nodes.len(), node_count, "{name}");
        assert_eq!(links.len(), link_count, "{name}");
    }
    let runs = lab.run(
        "network.topology=mesh32 traffic.erlangs=100 traffic.matrix=[gravity,mesh32-matrix]",
        "runs",
    );
    assert_eq!(
        runs[0].text("mean_bandwidth"),
        runs[1].text("mean_bandwidth")
    );
}

#[test]
fn demands_that_all_go_one_way_get_a_note() {
    let lab = Lab::with_one_link(5, 5.0);
    lab.write("net.csv", "source,target\na,b\nb,a\nb,c\n");
    let is_noted = |rows: &str, flags: &str| {
        lab.write("m.csv", format!("source,target,demand\n{rows}"));
        let said = lab.call(&format!("check s.toml --set traffic.matrix=m.csv {flags}"));
        said.expect(0, &[]).stderr.contains("one way only")
    };
    assert!(is_noted("a,b,1\na,c,2\n", ""));
    assert!(!is_noted("a,b,1\nb,a,2\n", ""));
    assert!(!is_noted("a,b,1\na,c,2\n", "--set traffic.both_ways=false"));
}
