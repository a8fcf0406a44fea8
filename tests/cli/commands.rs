//! `init`, `check`, the help texts, and what `run` prints.

use crate::support::{Lab, Outcome, assert_contains};

#[test]
fn every_example_is_valid_by_name_and_as_printed() {
    let lab = Lab::new();
    let list = lab.succeed("init --list").stdout;
    assert_contains(&list, "capacity-load-curve");
    for name in list.lines().filter_map(|line| line.split(' ').next()) {
        let by_name = lab.succeed(&format!("check {name}"));
        for message in by_name.stderr.lines() {
            assert!(message.starts_with("note:"), "{name}: {message}");
        }
        lab.write("copy.toml", lab.call(&format!("init {name}")).stdout);
        assert_eq!(lab.call("check copy.toml").stdout, by_name.stdout);
    }
    lab.call("init capacity-load-curv")
        .expect(2, &["did you mean `capacity-load-curve`"]);
    lab.call("run missing.toml")
        .expect(2, &["missing.toml", "no such file"]);
}

#[test]
fn check_shows_defaults_and_counts_runs_without_running() {
    let lab = Lab::with_one_link(5, 5.0);
    let flags = "--set traffic.holding.mean=2 --set seed=[1,2,3] --set replications=4";
    let settings = lab.call(&format!("check s.toml {flags}")).stdout;
    assert_contains(&settings, "warmup = 10.0");
    assert_contains(&settings, "12 runs");
    assert!(!lab.path("out").exists());
}

#[test]
fn run_prints_a_table_and_no_progress_into_a_pipe() {
    let lab = Lab::with_one_link(5, 5.0);
    let study = "network.directed=false replications=3 run.duration=500 traffic.load_factor=[1,2]";
    let Outcome { stdout, stderr, .. } = lab.try_run(study);
    assert!(stdout.starts_with("load_factor"), "{stdout}");
    assert_eq!(stdout.lines().count(), 3, "{stdout}");
    assert!(stderr.starts_with("6 runs in"), "{stderr}");
    assert_eq!(stderr.lines().count(), 1, "{stderr}");

    let quiet =
        lab.succeed("run s.toml --quiet --set network.directed=false --set run.duration=2000");
    assert_eq!(quiet.stdout, "");
    assert_eq!(quiet.stderr, "");
}

#[test]
fn the_manifest_describes_the_study() {
    let lab = Lab::with_one_link(5, 5.0);
    lab.run("", "runs");
    let manifest = lab.json("out/manifest.json");
    assert_eq!(manifest["format"], 1);
    assert_eq!(manifest["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(
        manifest["scenario"]["routing"]["policy"],
        "shortest-available"
    );
    // As `sha256sum net.csv` prints it.
    assert_eq!(
        manifest["inputs"]["net.csv"],
        "4471b5d4b7af9ea2a66a66f9aed387c87a08c59caf107db6fd72f83455094fef"
    );
}

/// The commands that a help text lists, apart from `help`.
fn commands_in(help: &str) -> Vec<&str> {
    let (_, from_list_on) = help.split_once("Commands:\n").unwrap();
    let list = from_list_on.lines().take_while(|line| !line.is_empty());
    let names = list.filter_map(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").collect()
}

/// The long flags that a help text mentions, apart from `--help`.
fn flags_in(help: &str) -> Vec<&str> {
    let words = help.split([' ', '\n']);
    let flags = words.filter(|&word| word.starts_with("--") && word != "--help");
    flags.map(|flag| flag.trim_end_matches(']')).collect()
}

#[test]
fn every_command_has_an_example_completions_and_a_section() {
    let lab = Lab::new();
    let manual = include_str!("../../docs/reference/commands.md");
    let overview = lab.call("--help").stdout;
    let completions = lab.succeed("completions bash").stdout;
    let commands = commands_in(&overview);
    assert_eq!(commands.len(), 11);
    for name in commands {
        let help = lab.call(&format!("{name} --help")).stdout;
        let (_, example) = help.split_once("Example:").unwrap();
        assert_contains(example, &format!("defragsim {name} "));
        assert!(manual.contains(&format!("## {name}\n")), "{name}");
        for flag in flags_in(&help) {
            assert!(completions.contains(flag), "{name} {flag}");
            assert!(manual.contains(flag), "{name} {flag}");
        }
    }
}
