//! Confidence intervals and paired differences.

use crate::support::{Lab, Row, assert_near};
use crate::theory::erlang_b;

/// The share of 600 independent studies whose interval holds the Erlang B value.
fn coverage(overrides: &str) -> f64 {
    let seeds: Vec<String> = (1..=600).map(|seed| seed.to_string()).collect();
    let sparse = "output.sample_interval=1e9";
    let points =
        Lab::with_one_link(20, 18.0).run(&format!("{overrides} {sparse} seed=[{}]", seeds.join(",")), "summary");
    let covers = |point: &&Row| {
        let (low, high) = point.interval("blocking");
        (low..=high).contains(&erlang_b(20, 18.0))
    };
    let share = points.iter().filter(covers).count() as f64 / points.len() as f64;
    println!("coverage with {overrides}: {share}");
    share
}

#[test]
fn intervals_across_replications_cover_95_percent() {
    assert_near(coverage("replications=5 run.duration=100"), 0.95, 0.025);
}

#[test]
fn batch_means_intervals_cover_95_percent() {
    assert_near(coverage("run.duration=500"), 0.95, 0.025);
    assert_near(coverage("run.requests=2000"), 0.95, 0.025);
}

#[test]
fn no_blocking_gives_an_upper_limit() {
    let lab = Lab::with_one_link(1000, 5.0);
    for replications in [1, 4] {
        let outcome =
            lab.try_run(&format!("run.requests=1000 replications={replications} defrag.optimizer=[none,greedy]"));
        assert!(outcome.stdout.contains("< 0."), "{}", outcome.stdout);
        let point = &lab.rows("out/summary.csv")[1];
        let (low, high) = point.interval("blocking");
        assert_eq!((point.number("blocking"), low), (0.0, 0.0));
        assert_near((1.0 - high).powi(1000 * replications), 0.025, 1e-9);
        assert_near(point.interval("bandwidth_blocking").1, high, 1e-9);
        assert_eq!(point.interval("blocking_diff"), (-high, high));
    }
}

#[test]
fn summaries_and_paired_differences_follow_from_the_runs() {
    let lab = Lab::new();
    lab.write("s.toml", lab.call("init").stdout);
    let points = lab.run("replications=5 run.duration=20", "summary");
    let runs: Vec<f64> = lab.rows("out/runs.csv").iter().map(|run| run.number("blocking")).collect();
    let assert_student = |point: &Row, metric: &str, samples: Vec<f64>| {
        let mean = samples.iter().sum::<f64>() / 5.0;
        let error = (samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / 4.0 / 5.0).sqrt();
        assert_near(point.number(metric), mean, 1e-9);
        assert_near(point.interval(metric).1 - mean, 2.776445 * error, 1e-6);
    };
    let (none, greedy) = (&runs[20..25], &runs[25..30]);
    assert_student(&points[5], "blocking", greedy.to_vec());
    assert_student(&points[5], "blocking_diff", greedy.iter().zip(none).map(|(a, b)| a - b).collect());
    assert_eq!(points[4].text("blocking_diff"), "");

    let single = lab.run("replications=1 run.duration=300 traffic.load_factor=1", "summary");
    let change = single[1].number("mean_hops") - single[0].number("mean_hops");
    let (low, high) = single[1].interval("mean_hops_diff");
    assert!(low < change && change < high && high < 0.0, "{low} {change} {high}");
}

#[test]
fn repeating_a_trace_adds_no_confidence() {
    let requests: Vec<String> = (0..200).map(|i| format!("{i},{},a,b,1", 0.5 + f64::from(i * i % 7) / 2.0)).collect();
    let lab = Lab::with_trace(&["a,b,1,1"], &requests.iter().map(String::as_str).collect::<Vec<_>>());
    let points = lab.run("replications=[1,3]", "summary");
    let (low, high) = points[0].interval("blocking");
    assert!(low < high);
    assert_eq!((points[1].interval("blocking"), points[1].text("replications")), ((low, high), "3"));
}

#[test]
fn what_is_not_defined_is_an_empty_cell() {
    let lab = Lab::with_one_link(1, 1e-9);
    let run = &lab.run("defrag.optimizer=greedy", "runs")[0];
    assert_eq!(["offered", "blocking", "mean_hops", "mean_saving"].map(|name| run.text(name)), ["0", "", "", ""]);
    for table in ["summary", "defrags", "timeseries", "links"] {
        let text = lab.read(&format!("out/{table}.csv"));
        assert!(text.lines().count() > 1 && !text.contains("NaN") && !text.contains("inf"), "{text}");
    }
}
