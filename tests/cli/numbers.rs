//! Cases in which a wrong number could come out without a word. Each has its right value from a formula or by hand.

use crate::support::{Lab, column};

#[test]
fn routing_changes_are_bounded_from_the_last_period_that_has_a_design() {
    let lab = Lab::with_copy_of("numbers/changes-bound");
    lab.call("run v.toml --out out").expect(0, &[]);
    for run in lab.rows("out/periods.csv").chunks(3) {
        assert_eq!(run[1].text("objective"), "");
        // From period 0: n0 sends 3 more, n2 sends 5 more, and n1 sends 5 more to one node and 6 less to another.
        assert_eq!(column(&run[2..], "lower_bound"), ["14"]);
    }
}

#[test]
fn exact_carries_demands_of_a_ten_millionth_of_a_lightpath() {
    let lab = Lab::with_copy_of("numbers/tiny-demand");
    lab.call("run a.toml --out out").expect(0, &[]);
    assert!(lab.rows("out/periods.csv").iter().all(|period| period.number("average_hops") >= 1.0));
}
