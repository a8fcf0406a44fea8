//! The built-in load curve against Duong et al. (2018).

use crate::support::{Lab, assert_near};

/// Connections just before a defragmentation, by load factor.
const TABLE_I: [(&str, f64); 6] =
    [("0.5", 777.2), ("0.6", 894.6), ("0.7", 951.4), ("0.8", 971.1), ("0.9", 993.3), ("1.0", 1015.4)];

#[test]
fn the_load_curve_carries_the_connections_of_table_i() {
    let lab = Lab::new();
    lab.call("run capacity-load-curve --out out --set defrag.optimizer=[none,greedy]").expect(0, &[]);
    let (defrags, points) = (lab.rows("out/defrags.csv"), lab.rows("out/summary.csv"));
    for ((load, published), pair) in TABLE_I.into_iter().zip(points.chunks(2)) {
        let events: Vec<_> = defrags.iter().filter(|event| event.text("traffic.load_factor") == load).collect();
        assert_eq!(events.len() as f64, 10.0 * pair[1].number("replications"));
        assert_near(
            events.iter().map(|event| event.number("connections")).sum::<f64>() / events.len() as f64,
            published,
            0.1,
        );
        assert!(pair[1].interval("mean_bandwidth_diff").1 < 0.0);
        for event in events {
            let [bound, after, before] =
                ["lower_bound", "bandwidth_after", "bandwidth_before"].map(|name| event.number(name));
            assert!(bound <= after && after < before && event.number("reroutings") <= 60.0);
        }
    }
}
