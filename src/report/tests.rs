//! What the figures contain.

use tempfile::TempDir;

use super::chart::{AS_IS, Chart, Content, PERCENT};
use super::content;
use super::results::Results;
use crate::{RunOptions, Scenario, Study, Summary};

fn run(example: &str, settings: &[(&str, &str)]) -> (Summary, Content) {
    let mut scenario = Scenario::load(example).unwrap();
    for (key, value) in settings {
        scenario.set(key, value).unwrap();
    }
    let folder = TempDir::new().unwrap();
    let study = Study::new(&scenario).unwrap();
    let summary = study.run(&RunOptions::new(folder.path())).unwrap();
    let results = Results::read(folder.path()).unwrap();
    (summary, content::of(&results).unwrap())
}

fn chart<'a>(content: &'a Content, name: &str) -> Option<&'a Chart> {
    content.charts.iter().find(|chart| chart.name == name)
}

#[test]
fn curves_over_time_have_the_averages_of_the_summary() {
    const SAMPLES: usize = 100;
    // Every sample falls on a defragmentation.
    let settings = [
        ("traffic.load_factor", "1.8"),
        ("defrag.optimizer", "[none,oldest-first]"),
        ("replications", "1"),
    ];
    let (summary, content) = run("flexgrid-load-curve", &settings);
    let assert_agrees = |name: &str, metric: &str, factor: f64, tolerance: f64| {
        let curves = &chart(&content, name).unwrap().series;
        let lengths: Vec<usize> = curves.iter().map(|curve| curve.marks.len()).collect();
        assert_eq!(lengths, [SAMPLES, SAMPLES], "{name}");
        for (curve, point) in curves.iter().zip(summary.points()) {
            let drawn = curve.marks.iter().map(|mark| mark.y).sum::<f64>() / SAMPLES as f64;
            let measured = factor * point.estimate(metric).unwrap().mean;
            assert!(
                (drawn / measured - 1.0).abs() < tolerance,
                "{name}: {drawn} against {measured}"
            );
        }
    };
    assert_agrees("fragmentation", "mean_fragmentation", PERCENT, 0.02);
    assert_agrees("shortest-path-share", "shortest_path_share", PERCENT, 0.002);
    assert_agrees("bandwidth-over-time", "mean_bandwidth", AS_IS, 1e-9);
}

#[test]
fn the_sawtooth_has_both_ends_of_each_event_and_all_samples() {
    let settings = [
        ("traffic.load_factor", "1"),
        ("replications", "1"),
        ("run.duration", "10"),
    ];
    let (_, content) = run("starter", &settings);
    let [none, greedy] = &chart(&content, "bandwidth-over-time").unwrap().series[..] else {
        panic!("two curves")
    };
    assert_eq!(none.marks.len(), 100);
    assert_eq!(greedy.marks.len(), 100 + 2 * 10);
    let neighbours = greedy.marks.windows(2);
    let drops = neighbours.filter(|pair| pair[0].x == pair[1].x && pair[0].y > pair[1].y);
    assert!(drops.count() >= 8);
}

#[test]
fn one_period_has_no_figures_by_period() {
    for (periods, is_drawn) in [("1", false), ("3", true)] {
        let settings = [
            ("demands.periods", periods),
            ("plan.optimizer", "mfd"),
            ("replications", "2"),
        ];
        let (_, content) = run("layout-methods", &settings);
        assert_eq!(chart(&content, "hops-by-period").is_some(), is_drawn);
        assert!(chart(&content, "objective").is_some());
    }
}

#[test]
fn the_axis_in_erlang_has_the_load_that_was_offered() {
    let settings = [
        ("traffic.load_factor", "[1,1.2]"),
        ("replications", "2"),
        ("run.requests", "2000"),
    ];
    let (summary, content) = run("flexgrid-deeprmsa", &settings);
    let curves = &chart(&content, "bandwidth-blocking-erlang").unwrap().series;
    let names: Vec<&str> = curves.iter().map(|curve| &curve.name[..]).collect();
    assert_eq!(names, ["by length", "by hops, in spectrum order"]);
    // Redrawing times above twice the mean leaves this share of an exponential load.
    let kept_share = 1.0 - 2.0 / (2_f64.exp() - 1.0);
    let marks = &curves[0].marks;
    assert!((marks[1].x - 1.2 * 250.0 * kept_share).abs() < 1e-6);
    let measured = summary.points()[1].estimate("bandwidth_blocking").unwrap();
    assert_eq!(marks[1].y, measured.mean);
}

#[test]
fn a_figure_states_the_conditions_without_which_it_would_mislead() {
    let settings = [
        ("traffic.erlangs", "[200,250,300,350]"),
        ("replications", "2"),
        ("run.requests", "2000"),
    ];
    let (_, content) = run("flexgrid-deeprmsa", &settings);
    assert!(
        chart(&content, "blocking")
            .unwrap()
            .x
            .label
            .starts_with("Nominal load")
    );
    assert_eq!(
        chart(&content, "blocking-by-distance").unwrap().footnotes,
        ["Nominal load (Erlang, untruncated): 350"]
    );

    let settings = [
        ("traffic.load_factor", "1"),
        ("target.blocking", "0.05"),
        ("replications", "2"),
        ("run.duration", "10"),
    ];
    let (_, content) = run("starter", &settings);
    let says_own_load = |name| {
        let mut footnotes = chart(&content, name).unwrap().footnotes.iter();
        footnotes.any(|footnote| footnote.contains("its own load"))
    };
    assert!(says_own_load("bandwidth"));
    assert!(!says_own_load("target-load"));
}

#[test]
fn a_key_with_one_value_is_no_axis() {
    let settings = [
        ("traffic.load_factor", "[1]"),
        ("replications", "2"),
        ("run.duration", "5"),
    ];
    let (_, content) = run("starter", &settings);
    assert_eq!(chart(&content, "blocking").unwrap().x.label, "Optimizer");
}
