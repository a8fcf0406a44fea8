//! Estimators and their 95% intervals.

mod interval;
mod warmup;

pub use interval::{Estimate, MetricRange, Ratio, limit_when_none_seen};
pub use warmup::unfinished_rise;

/// Rounds to significant decimal digits.
pub fn round_to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
