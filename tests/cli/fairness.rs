//! Blocking by distance and by size: `distances.csv` and `sizes.csv`.

use std::collections::BTreeMap;

use crate::support::{Lab, Row, assert_contains, column, numbers, rows_where};

/// On a line of nodes that are named by their positions.
fn line_lab(settings: &str) -> Lab {
    let lab = Lab::new();
    lab.write("net.csv", "source,target\n0,1\n1,2\n2,3\n");
    let scenario = format!(
        "network.topology = 'net.csv'\n\
         traffic.erlangs = 20\n\
         run.requests = 3000\n\
         replications = 1\n\
         output.requests = true\n\
         {settings}\n"
    );
    lab.write("s.toml", scenario);
    lab
}

/// Counts the measured rows of `requests.csv` in the classes of another table, and compares.
#[track_caller]
fn assert_counts(lab: &Lab, table: &[Row], class_of: impl Fn(&Row) -> usize) {
    let requests = lab.rows("out/requests.csv");
    let mut offered = vec![0.0; table.len()];
    let mut blocked = vec![0.0; table.len()];
    for request in rows_where(&requests, "warmup", "false") {
        offered[class_of(request)] += 1.0;
        blocked[class_of(request)] += f64::from(request.text("accepted") == "false");
    }
    assert!(blocked.iter().sum::<f64>() > 0.0);
    assert_eq!(numbers(table, "offered"), offered);
    assert_eq!(numbers(table, "blocked"), blocked);
    for row in table {
        let share = row.number("blocked") / row.number("offered");
        assert_eq!(row.number("blocking"), share);
    }
}

#[test]
fn distances_count_the_requests_in_every_model() {
    for settings in [
        "network.capacity = 5",
        "model = 'wavelength'\nnetwork.wavelengths = 5\nnetwork.duplex = true",
        "model = 'flexgrid'\nnetwork.slots = 5",
    ] {
        let lab = line_lab(settings);
        let distances = lab.run("", "distances");
        assert_eq!(column(&distances, "hops"), ["1", "2", "3"]);
        assert_counts(&lab, &distances, |request| {
            (request.number("source") - request.number("target")).abs() as usize - 1
        });
        assert_contains(&lab.read("out/report.html"), "blocking-by-distance.svg");
    }
}

#[test]
fn continuous_sizes_get_a_few_round_classes_in_any_unit() {
    for mean in [0.001, 10.0, 2.5e9] {
        let capacity = 5.0 * mean;
        let lab = line_lab(&format!(
            "network.capacity = {capacity}\n\
             traffic.bandwidth = {{ distribution = 'weibull', mean = {mean}, cv = 1.5 }}"
        ));
        let sizes = lab.run("", "sizes");
        assert!((8..48).contains(&sizes.len()), "{}", sizes.len());
        let ends = numbers(&sizes, "bandwidth");
        assert_counts(&lab, &sizes, |request| {
            ends.partition_point(|&end| end < request.number("bandwidth"))
        });
        assert_contains(&lab.read("out/report.html"), "capacity units)");
    }
}

#[test]
fn the_classes_of_sizes_agree_between_runs() {
    let lab = line_lab(
        "network.capacity = 500\n\
         traffic.bandwidth = { distribution = 'uniform', low = 100, high = 130 }",
    );
    let sizes = lab.run("replications=3", "sizes");
    let mut runs_by_end = BTreeMap::new();
    for end in numbers(&sizes, "bandwidth") {
        *runs_by_end.entry(end as u32).or_insert(0) += 1;
    }
    let expected = (102..=130).step_by(2).map(|end| (end, 3));
    assert_eq!(runs_by_end, expected.collect());
}

#[test]
fn a_few_sizes_keep_their_own_rows() {
    let requests = ["0,9,a,b,0.25", "1,9,a,b,0.5", "2,9,a,b,0.5", "3,9,a,b,0.25"];
    let lab = Lab::with_trace(&["a,b,1,1"], &requests);
    let sizes = lab.run("", "sizes");
    assert_eq!(column(&sizes, "bandwidth"), ["0.25", "0.5"]);
    assert_eq!(column(&sizes, "blocking"), ["0", "0.5"]);
}
