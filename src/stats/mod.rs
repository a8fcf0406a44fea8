//! Estimators and their 95% intervals.

mod interval;
mod time_average;

pub use interval::{Estimate, Ratio, limit_when_none_seen};
pub use time_average::TimeAverages;
