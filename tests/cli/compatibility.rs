//! What users stored in format 1 still opens. The files in `tests/data/format1` and
//! `tests/data/version0.5` never change.

use crate::support::{Lab, assert_contains, column};

const MODELS: [&str; 5] = [
    "capacity",
    "wavelength",
    "flexgrid",
    "layout",
    "virtual-topology",
];

/// The others are planning models.
const SIMULATED_MODELS: [&str; 3] = ["capacity", "wavelength", "flexgrid"];

/// A lab with a scenario `MODEL.toml` and its result folder `MODEL` for each model.
fn stored() -> Lab {
    Lab::with_copy_of("format1")
}

fn titles(table: &str) -> Vec<&str> {
    let header = table.lines().next().unwrap();
    header.split(',').collect()
}

#[test]
fn scenarios_give_the_same_traffic_and_every_file_and_column() {
    let lab = stored();
    for model in MODELS {
        lab.succeed(&format!("run {model}.toml --out new/{model}"));
        let mut old_tables = lab.results(model);
        old_tables.retain(|file, _| file.ends_with(".csv"));
        for (file, old_table) in &old_tables {
            let new_table = lab.read(&format!("new/{model}/{file}"));
            let new_titles = titles(&new_table);
            for title in titles(old_table) {
                assert!(new_titles.contains(&title), "{model}/{file}: {title}");
            }
        }

        let (table, traffic) = if SIMULATED_MODELS.contains(&model) {
            ("runs", "offered")
        } else {
            ("periods", "demand")
        };
        let old = lab.rows(&format!("{model}/{table}.csv"));
        let new = lab.rows(&format!("new/{model}/{table}.csv"));
        assert_eq!(column(&old, traffic), column(&new, traffic));
    }
}

#[test]
fn states_and_plans_verify_and_can_be_planned_again() {
    let lab = stored();
    for model in SIMULATED_MODELS {
        for event in lab.rows(&format!("{model}/defrags.csv")) {
            let stem = format!("{model}/{}", event.text("snapshot"));
            lab.succeed(&format!("verify {stem}-state.json {stem}-plan.json"));

            let defrag = format!("defrag {stem}-state.json --out plan.json --force --quiet");
            assert_eq!(lab.call(&defrag).stderr, "");
            let plan = lab.json("plan.json");
            assert_eq!(plan["bandwidth_before"], event.number("bandwidth_before"));
        }
    }
}

#[test]
fn result_folders_merge_and_draw() {
    let lab = stored();
    for model in MODELS {
        lab.succeed(&format!("merge {model} --out merged/{model}"));
        assert_eq!(
            lab.read(&format!("merged/{model}/runs.csv")),
            lab.read(&format!("{model}/runs.csv"))
        );
        lab.succeed(&format!("report {model}"));
        assert_contains(&lab.read(&format!("{model}/report.html")), "<svg");
    }
}

#[test]
fn requests_replay() {
    let lab = stored();
    lab.succeed(
        "run capacity.toml --out new --set traffic={trace='capacity/requests.csv',trace_run=0} \
         --set replications=1 --set defrag.optimizer=none",
    );
    let old = lab.rows("capacity/requests.csv");
    let new = lab.rows("new/requests.csv");
    assert!(new.len() > 20);
    assert_eq!(column(&old[..new.len()], "route"), column(&new, "route"));
}

#[test]
fn folders_with_failures_a_floor_and_an_event_merge_and_draw() {
    let lab = Lab::with_copy_of("version0.5");
    for study in ["failures", "floor"] {
        lab.succeed(&format!("merge {study} --out merged/{study}"));
        let merged = lab.results(&format!("merged/{study}"));
        for (file, text) in lab.results(study) {
            let is_result = file.ends_with(".csv") || file.starts_with("event-");
            assert!(
                !is_result || merged.get(&file) == Some(&text),
                "{study}/{file}"
            );
        }
        lab.succeed(&format!("report {study}"));
        assert_contains(&lab.read(&format!("{study}/figures/event.svg")), "<svg");
        lab.succeed(&format!("run {study}.toml --out new/{study}"));
    }
}

#[test]
fn failures_replay() {
    let lab = Lab::with_copy_of("version0.5");
    lab.succeed("run failures.toml --out new --set failures={trace='failures/failures.csv'}");
    let old = lab.rows("failures/failures.csv");
    let new = lab.rows("new/failures.csv");
    assert_eq!(old.len(), 4);
    for title in ["time", "duration", "link"] {
        assert_eq!(column(&old, title), column(&new, title));
    }
}

#[test]
fn a_drain_of_a_state_with_coordinates_verifies_and_shows() {
    let lab = Lab::with_copy_of("version0.5");
    let files = "failures/event-state.json drain-plan.json";
    assert_contains(&lab.succeed(&format!("verify {files}")).stdout, "7 steps");
    lab.succeed(&format!("show {files} --out drain.html"));
    assert_contains(&lab.read("drain.html"), "<svg");
}
