//! Nothing in a result folder is lost.

#[cfg(unix)]
use std::process::Command;

use crate::support::Lab;

#[test]
fn a_users_own_file_is_not_called_a_result() {
    let lab = Lab::with_one_link(5, 5.0);
    lab.write("out/links.csv", "mine");
    lab.call("run s.toml --out out")
        .expect(2, &["may be your own (links.csv)"]);
    assert_eq!(lab.read("out/links.csv"), "mine");
}

#[test]
fn other_results_are_replaced_only_by_force() {
    let lab = Lab::with_one_link(5, 5.0);
    lab.write("out/notes.txt", "mine");
    let run = "run s.toml --out out --set output.requests=true";
    lab.succeed(run);
    let first = lab.read("out/runs.csv");
    lab.succeed(run);

    lab.call(&format!("{run} --set seed=2"))
        .expect(2, &["holds other results", "--force"]);
    lab.write("net.csv", "source,target\na,b\na,b\n");
    lab.call(run).expect(2, &["holds other results"]);
    assert_eq!(lab.read("out/runs.csv"), first);

    lab.succeed("run s.toml --out out --force");
    assert_ne!(lab.read("out/runs.csv"), first);
    assert!(!lab.path("out/requests.csv").exists());
    assert_eq!(lab.read("out/notes.txt"), "mine");
}

#[test]
fn a_strangers_table_is_kept() {
    let lab = Lab::with_one_link(5, 5.0);
    lab.write("out/summary.csv", "mine");
    lab.call("run s.toml --out out").expect(2, &["summary.csv"]);
    lab.call("run s.toml --out out/summary.csv --force")
        .expect(2, &["cannot write results there"]);
    assert_eq!(lab.read("out/summary.csv"), "mine");
}

#[test]
fn an_input_is_never_replaced() {
    let lab = Lab::with_trace(&["a,b,1,1"], &["0,1,a,b,1"]);
    lab.run("", "runs");
    lab.try_run("traffic.trace=out/requests.csv")
        .expect(2, &["would replace the input"]);
}

#[cfg(unix)]
#[test]
fn a_running_study_holds_its_folder_and_an_interrupted_one_keeps_the_old_results() {
    const INTERRUPTED: i32 = 130;
    let lab = Lab::with_one_link(5, 5.0);
    lab.run("", "runs");
    let old = lab.read("out/runs.csv");

    let mut endless =
        lab.start_endless_study("run s.toml --out out --force --quiet --set run.requests=1e10");
    let second = lab.try_run("");
    let ctrl_c = format!("kill -INT {}", endless.id());
    Command::new("sh").args(["-c", &ctrl_c]).status().unwrap();
    assert_eq!(endless.wait().unwrap().code(), Some(INTERRUPTED));
    // This is checked only here, so that a failure leaves no endless study behind.
    second.expect(2, &["another defragsim is writing"]);
    assert_eq!(lab.read("out/runs.csv"), old);

    lab.run("", "runs");
    assert!(!lab.path("out/.defragsim/partial").exists());
}
