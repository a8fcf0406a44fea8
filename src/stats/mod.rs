//! Estimators and their 95% intervals.

mod cycles;
mod interval;
mod mean;
mod range;
mod ratio;
mod rounding;
mod warmup;

pub use cycles::{cycles_covering, is_whole_cycles, steps_to_same_phase, whole_cycles};
pub use interval::{Estimate, limit_when_none_seen};
pub use mean::RunningMean;
pub use range::MetricRange;
pub use ratio::{BatchedValue, Ratio};
pub use rounding::round_to_digits;
pub use warmup::{unfinished_rise, unfinished_rise_in_cycles};
