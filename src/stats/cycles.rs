//! Counting whole cycles in spite of rounding.

/// A length within this share of a whole number of cycles only misses it by rounding.
const TOLERANCE: f64 = 1e-9;

/// How many whole cycles fit into `span`.
pub fn whole_cycles(span: f64, cycle: f64) -> f64 {
    if is_whole_cycles(span, cycle) {
        (span / cycle).round()
    } else {
        (span / cycle).floor()
    }
}

/// The fewest whole cycles that are as long as `span`.
pub fn cycles_covering(span: f64, cycle: f64) -> f64 {
    if is_whole_cycles(span, cycle) {
        (span / cycle).round()
    } else {
        (span / cycle).ceil()
    }
}

pub fn is_whole_cycles(span: f64, cycle: f64) -> bool {
    let count = span / cycle;
    (count - count.round()).abs() <= TOLERANCE * count
}

/// The fewest steps after which the same moment of the cycle comes again, if at `most` so many do.
pub fn steps_to_same_phase(step: f64, cycle: f64, most: usize) -> Option<usize> {
    (1..=most).find(|&count| is_whole_cycles(count as f64 * step, cycle))
}
