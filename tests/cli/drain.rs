//! `defrag --drain` and its check by `verify`: names of links, messages, exit status, large states.

use serde_json::{Value, json};

use crate::support::{Lab, assert_contains};

const DEFRAG: &str = "defrag state.json --out plan.json --force";
const VERIFY: &str = "verify state.json plan.json";

/// `x` can leave link 0 only over c, and only after `y` has made way over d.
fn chain() -> Value {
    let link = |source, target| json!({"source": source, "target": target, "capacity": 10});
    json!({
        "format": 1, "model": "capacity", "nodes": ["a", "b", "c", "d>e"],
        "links": [
            link("a", "b"), link("a", "c"), link("c", "b"),
            {"source": "c", "target": "d>e", "capacity": 6}, link("d>e", "b"),
        ],
        "connections": [
            {"id": "x", "source": "a", "target": "b", "bandwidth": 8, "route": [0]},
            {"id": "y", "source": "c", "target": "b", "bandwidth": 5, "route": [2]},
        ],
    })
}

fn lab_with(state: &Value) -> Lab {
    let lab = Lab::new();
    lab.write("state.json", state.to_string());
    lab
}

#[test]
fn another_connection_makes_way() {
    let lab = lab_with(&chain());
    let outcome = lab.succeed(&format!("{DEFRAG} --drain a>b"));
    assert_contains(&outcome.stdout, "13 -> 26 (adding 100.00%)");
    let steps = json!([
        {"connection": "y", "route": [3, 4], "batch": 0},
        {"connection": "x", "route": [1, 2], "batch": 1},
    ]);
    assert_eq!(lab.json("plan.json")["steps"], steps);
    assert_contains(&lab.succeed(VERIFY).stdout, "empty: link 0 (a>b)");
}

#[test]
fn an_incomplete_drain_names_who_stays_and_fails() {
    let lab = lab_with(&chain());
    for (flags, reason) in [
        ("--drain 0 --pin x", "pinned: x"),
        ("--drain 0 --pin y", "no room can be made: x"),
        ("--drain 0 1", "no other route: x"),
        ("--drain 0 --max-reroutings 0", "allows too few moves"),
        ("--drain 0 --max-reroutings 1", "were searched"),
        (r"--drain 0 c>d\>e", "too little capacity"),
    ] {
        let outcome = lab.call(&format!("{DEFRAG} --quiet {flags}"));
        outcome.expect(1, &[reason, "  proved: 1 must stay in any plan"]);
        assert_eq!(lab.json("plan.json")["staying"][0]["connection"], "x");
        lab.call(VERIFY).expect(1, &["1 connection there: x"]);
    }
}

#[test]
fn a_pair_of_nodes_names_all_parallel_links() {
    let mut state = chain();
    let parallel = state["links"][0].clone();
    state["links"].as_array_mut().unwrap().push(parallel);
    let lab = lab_with(&state);
    lab.succeed(&format!("{DEFRAG} --drain a>b --drain 0"));
    assert_eq!(lab.json("plan.json")["drained_links"], json!([0, 5]));
}

#[test]
fn verify_checks_any_plan_against_the_links() {
    let lab = lab_with(&chain());
    lab.write("plan.json", r#"{"steps": []}"#);
    lab.succeed(&format!("{VERIFY} --drain 1"));
    lab.call(&format!("{VERIFY} --drain 0 c>b"))
        .expect(1, &["x, y"]);
    lab.write(
        "plan.json",
        r#"{"drained_links": [2], "staying": [], "steps": []}"#,
    );
    lab.call(VERIFY).expect(1, &["link 2 (c>b)", "there: y"]);
    lab.write("plan.json", r#"{"drained_links": [9], "steps": []}"#);
    lab.call(VERIFY).expect(1, &["link 9 does not exist"]);
}

#[test]
fn only_the_same_drain_replaces_a_plan() {
    let lab = lab_with(&chain());
    lab.succeed("defrag state.json --out plan.json --drain 0");
    lab.succeed("defrag state.json --out plan.json --drain a>b");
    lab.call("defrag state.json --out plan.json --drain 2")
        .expect(2, &["--force"]);
}

#[test]
fn bad_links_and_flags_are_refused() {
    let lab = lab_with(&chain());
    for (flags, place, fragment) in [
        ("5", "--drain 5", "there are 5 links"),
        ("-1", "--drain -1", "neither a link number"),
        ("a", "--drain a", "quotes"),
        ("a>c>b", "--drain a>c>b", "two nodes"),
        ("a>B", "--drain a>B", "did you mean `b`"),
        ("c>a", "--drain c>a", "link 2 (c>b)"),
        ("0 --optimizer greedy", "--optimizer", "only auto"),
        ("0 --objective blocking", "--objective", "few moves"),
        ("0 --alpha 0", "--alpha", "no such setting"),
        (
            "0 --technique push-pull",
            "--technique",
            "keeps every route",
        ),
    ] {
        let outcome = lab.call(&format!("{DEFRAG} --drain {flags}"));
        outcome.expect(2, &[place, fragment, "remedy"]);
    }
    assert!(!lab.path("plan.json").exists());
}

#[test]
fn large_states_are_drained_and_the_bounds_hold_at_any_effort() {
    for name in ["mesh32-load1.0.json", "germany50-w130.json"] {
        let lab = Lab::new();
        lab.copy_in(name);
        let plan_at = |effort: u32| {
            let flags = format!("--out plan.json --force --drain 0 1 --effort {effort}");
            let outcome = lab.call(&format!("defrag {name} {flags}"));
            let verdict = lab.call(&format!("verify {name} plan.json"));
            assert_eq!(outcome.status, verdict.status);
            assert!(!verdict.stderr.contains("invalid"), "{}", verdict.stderr);
            lab.json("plan.json")
        };
        let quick = plan_at(1);
        let thorough = plan_at(3);
        let staying = thorough["staying"].as_array().unwrap().len() as u64;
        assert!(quick["staying_lower_bound"].as_u64().unwrap() <= staying);
        assert!(staying < thorough["occupants"].as_u64().unwrap());
        assert_eq!(quick, plan_at(1));
    }
}
