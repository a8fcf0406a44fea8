//! Agreement with Flex Net Sim 0.8.2, on data that the project may not hold.

use crate::support::{Lab, column};

pub fn shared(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../shared/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn peers_network() -> Lab {
    let lab = Lab::new();
    for name in ["nsfnet22.csv", "routes.csv", "wavelength-trace.csv", "wavelength-decisions.csv"] {
        lab.write(name, shared(&format!("peer/{name}")));
    }
    lab.write(
        "s.toml",
        "model='wavelength'\nnetwork={topology='nsfnet22.csv',wavelengths=40}\nrouting.routes='routes.csv'",
    );
    lab
}

#[test]
#[ignore = "reads ../shared"]
fn replaying_its_trace_gives_all_its_decisions() {
    let lab = peers_network();
    let (ours, theirs) = (
        lab.run("traffic.trace=wavelength-trace.csv output.requests=true", "requests"),
        lab.rows("wavelength-decisions.csv"),
    );
    assert!(column(&theirs, "accepted").contains(&"false"));
    for name in ["accepted", "route", "channel"] {
        assert_eq!(column(&ours, name), column(&theirs, name));
    }
}

#[test]
#[ignore = "reads ../shared"]
fn long_runs_block_as_its_do() {
    let lab = peers_network();
    for (settings, percents) in [
        ("traffic.erlangs=[400,500,600]", [1.17, 3.98, 9.06]),
        ("traffic.erlangs=[200,250,300] network.duplex=true", [1.33, 4.35, 9.56]),
    ] {
        for (point, theirs) in
            lab.run(&format!("{settings} replications=4 run={{warmup=0,requests=1e6}}"), "summary").iter().zip(percents)
        {
            let ours = 100.0 * point.number("blocking");
            println!("{} Erlang: {ours:.2}% for {theirs}%", point.text("traffic.erlangs"));
            assert!((ours - theirs).abs() < 0.15);
        }
    }
}
