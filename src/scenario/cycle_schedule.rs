//! Fits the schedule of a run to the cycle of traffic that changes.
//!
//! Only whole cycles weigh all steps rightly, so the default warm-up and duration are whole cycles.
//! The default samples fall on the same moments of every cycle.

use crate::engine::TIME_DIGITS;
use crate::stats::{cycles_covering, round_to_digits};
use crate::traffic::Cycle;

/// So many samples show the course of a cycle, also if it has only a few steps.
const LEAST_SAMPLES_PER_CYCLE: usize = 24;
/// A run of many cycles gets fewer samples in each, so that its table stays small.
const MOST_DEFAULT_SAMPLES: f64 = 10_000.0;
/// An interval that so many digits give but for the last bits is taken in that short form.
const DIGITS_OF_ROUND_INTERVAL: usize = 12;
const LAST_BITS: f64 = 2.0 * f64::EPSILON;

/// The shortest time of whole cycles that is at least `time`.
pub fn rounded_up(time: f64, cycle: &Cycle) -> f64 {
    let cycles = cycles_covering(time, cycle.length());
    round_to_digits(cycles * cycle.length(), TIME_DIGITS)
}

/// The default for a measured time of `span`. `usual` is the default without a cycle.
pub fn sample_interval(cycle: &Cycle, span: f64, usual: f64) -> f64 {
    let cycles = span / cycle.length();
    if cycles < 1.0 {
        return usual;
    }
    let finest = LEAST_SAMPLES_PER_CYCLE.next_multiple_of(cycle.step_count());
    let affordable = finest.min((MOST_DEFAULT_SAMPLES / cycles) as usize);
    let mut counts = (1..=affordable).rev();
    let Some(samples_per_cycle) = counts.find(|&count| finest.is_multiple_of(count)) else {
        return rounded_up(usual, cycle);
    };
    let exact = cycle.length() / samples_per_cycle as f64;
    let round = round_to_digits(exact, DIGITS_OF_ROUND_INTERVAL);
    if (round - exact).abs() <= LAST_BITS * exact {
        round
    } else {
        exact
    }
}
