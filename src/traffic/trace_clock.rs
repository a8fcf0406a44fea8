//! Converts between the times of a trace and those of a run.
//!
//! A trace may start at noon, or in Unix time. A run counts its time from the trace's start, so
//! that shifting a trace changes no result.

use crate::formats::TimeUnit;
use crate::stats::round_to_digits;

/// The significant digits of a time that survive reading it.
const DIGITS: usize = 15;

#[derive(Clone, Copy, Debug, Default)]
pub struct TraceClock {
    /// The time of the file at which a run has the time 0.
    pub start: f64,
    /// If the file states one.
    pub unit: Option<TimeUnit>,
}

impl TraceClock {
    /// The time of a run for a `time` of the file. The difference is rounded to the digits that
    /// `time` has, so that equal times stay equal at any shift.
    pub fn since_start(self, time: f64) -> f64 {
        if self.start == 0.0 {
            return time;
        }
        let whole_digits = if time >= 1.0 {
            (time as u64).ilog10() as i32 + 1
        } else {
            0
        };
        let decimals = DIGITS as i32 - whole_digits;
        let ticks_per_unit = 10f64.powi(decimals).max(1.0);
        ((time - self.start) * ticks_per_unit).round() / ticks_per_unit
    }

    /// The time of the file for a time of a run.
    pub fn in_file(self, since_start: f64) -> f64 {
        if self.start == 0.0 {
            since_start
        } else {
            round_to_digits(self.start + since_start, DIGITS)
        }
    }
}
