//! `show`, and what `inspect` and `verify` say of states and plans. The page's script is tested in
//! a browser, in `tests/python/test_page.py`.

use serde_json::json;

use crate::report::parse;
use crate::support::{Lab, Row, assert_contains, assert_lacks, assert_near};

/// A lightpath of three slots takes the detour over `via`, and the plan straightens it.
fn with_detour(via: &str) -> Lab {
    let lab = Lab::new();
    let link = |source, target| json!({"source": source, "target": target});
    let state = json!({
        "slots": 10,
        "nodes": ["a", via, "b"],
        "coordinates": {"a": [0, 0], via: [400, 300], "b": [800, 0]},
        "links": [link("a", via), link(via, "b"), link("a", "b")],
        "connections": [
            {"id": "c1", "source": "a", "target": "b", "bandwidth": 3, "route": [0, 1], "slot": 4},
            {"id": "c2", "source": "a", "target": "b", "bandwidth": 2, "route": [2], "slot": 8},
        ],
    });
    let plan = json!({"steps": [
        {"connection": "c1", "route": [2], "slot": 0},
        {"connection": "c2", "route": [2], "slot": 3},
    ]});
    lab.write("state.json", state.to_string());
    lab.write("plan.json", plan.to_string());
    lab
}

/// The value of an attribute in each element that has it.
fn values_of(svg: &str, attribute: &str) -> Vec<f64> {
    let start = format!(" {attribute}=\"");
    let value = |rest: &str| rest.split('"').next().unwrap().parse().unwrap();
    svg.split(&start).skip(1).map(value).collect()
}

#[test]
fn verify_lists_the_moves_in_words() {
    let said = with_detour("x")
        .call("verify state.json plan.json --moves")
        .stdout;
    assert_eq!(
        said,
        "1. c1 moves from a → x → b (slots 4–6) to a → b (slots 0–2); bandwidth 5\n\
         2. c2 stays on a → b, and moves from slots 8–9 to slots 3–4; bandwidth 5\n\
         valid: 2 steps, bandwidth 8 -> 5 (saving 37.50%)\n"
    );
}

#[test]
fn inspect_describes_a_state_and_a_plan() {
    let lab = with_detour("x");
    let said = lab.call("inspect state.json").stdout;
    assert_contains(&said, "flexgrid, 10 slots");
    assert_contains(&said, "8 slot-links; no plan can go below 5");
    assert_contains(&said, "26.67% of all capacity, and 30.00% of link 0 (a>x)");
    assert_lacks(&said, "not used");
    assert_contains(&lab.call("inspect plan.json").stdout, "2, of 2 connections");

    // Its network can still be exported, even if the state has a fault.
    lab.write(
        "state.json",
        lab.read("state.json").replace("[0,1]", "[1,0]"),
    );
    lab.call("inspect state.json --csv links.csv")
        .expect(0, &["no valid state"]);
    assert_eq!(lab.rows("links.csv").len(), 3);
}

#[test]
fn the_picture_has_the_loads_before_and_after_at_the_coordinates() {
    let lab = with_detour("x");
    lab.succeed("show state.json plan.json --out picture.svg");
    let svg = lab.read("picture.svg");
    let text = parse(&svg).text;
    let (before, after) = text.split_once("After 2 moves").unwrap();
    for expected in ["8 slot-links", "a → x: 30% full", "a → b: 20% full"] {
        assert_contains(before, expected);
    }
    for expected in [
        "5 slot-links in use, 38% less",
        "a → x: 0% full",
        "a → b: 50% full",
    ] {
        assert_contains(after, expected);
    }
    let xs = values_of(&svg, "cx");
    let ys = values_of(&svg, "cy");
    assert_near((ys[0] - ys[1]) / (xs[2] - xs[0]), 300.0 / 800.0, 1e-3);
    assert_near(xs[1] - xs[0], xs[2] - xs[1], 0.02);
}

#[test]
fn names_stay_text() {
    let name = "</script><b>&\"@@\u{7}";
    let lab = with_detour(name);
    lab.succeed("show state.json plan.json --out picture.svg");
    assert_contains(
        &parse(&lab.read("picture.svg")).text,
        &name.replace('\u{7}', " "),
    );
    assert_eq!(lab.call("show state.json plan.json").stdout, "plan.html\n");
    let page = lab.read("plan.html");
    assert_eq!(page.matches("</script>").count(), 2);
    for foreign in ["<b>", "src=", "href=", "innerHTML"] {
        assert_lacks(&page, foreign);
    }
}

#[test]
fn nothing_is_drawn_of_an_invalid_plan_and_nothing_is_lost() {
    let lab = with_detour("x");
    lab.write("mine.svg", "mine");
    lab.call("show state.json --out mine.svg")
        .expect(2, &["--force"]);
    lab.call("show state.json --out state.png")
        .expect(2, &[".svg"]);
    lab.call("show state.json --topology nsfnet")
        .expect(2, &["coordinates"]);
    lab.write(
        "plan.json",
        r#"{"steps": [{"connection": "c1", "route": [2], "slot": 7}]}"#,
    );
    lab.call("show state.json plan.json")
        .expect(1, &["step 1", "in use"]);
    assert_eq!(lab.read("mine.svg"), "mine");
    assert!(!lab.path("plan.html").exists());
}

#[test]
fn a_study_keeps_one_event_with_the_coordinates_of_its_topology() {
    let lab = Lab::with_starter();
    let nodes = (0..6).map(|id| json!({"id": id, "pos": [1000 * (id % 3), 1000 * (id / 3)]}));
    let ends = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)];
    let links = ends.map(|(source, target)| json!({"source": source, "target": target}));
    let grid = json!({"nodes": nodes.collect::<Vec<_>>(), "links": links});
    lab.write("grid.json", grid.to_string());
    let settings = "network.topology=grid.json traffic.erlangs=80 replications=2 run.duration=5";
    let events = lab.run(settings, "defrags");

    let event = &lab.json("out/manifest.json")["event"];
    let is_of_its_run = |row: &&Row| event["run"] == row.number("run");
    let first_with_a_move = events
        .iter()
        .filter(is_of_its_run)
        .find(|row| row.number("reroutings") > 0.0)
        .unwrap();
    assert_eq!(event["time"], first_with_a_move.number("time"));
    let plan = lab.json("out/event-plan.json");
    assert_eq!(
        plan["bandwidth_after"],
        first_with_a_move.number("bandwidth_after")
    );
    assert_eq!(
        lab.json("out/event-state.json")["coordinates"]["5"],
        json!([2000.0, 1000.0])
    );

    lab.succeed("show out/event-state.json out/event-plan.json --out event.svg");
    assert_eq!(lab.read("event.svg"), lab.read("out/figures/event.svg"));
    let heights = values_of(&lab.read("out/figures/busiest-links.svg"), "cy");
    assert_eq!(heights, [[heights[0]; 3], [heights[3]; 3]].concat());

    // A study without moves leaves no event of the one before.
    lab.succeed("run s.toml --set defrag.optimizer=none --set replications=1 --out out --force");
    assert!(!lab.path("out/event-plan.json").exists());
    assert!(!lab.path("out/figures/event.svg").exists());
}

#[test]
fn a_result_folder_is_answered_with_the_files_to_show() {
    let lab = Lab::new();
    lab.write("out/summary.csv", "");
    lab.call("show out")
        .expect(2, &["is a folder", "event-state.json"]);
}
