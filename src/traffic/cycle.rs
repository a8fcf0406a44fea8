//! Traffic that changes in a repeating cycle of steps, each with its own rate and matrix.
//!
//! The rates are kept as *intensities*, whose mean over the cycle is 1. Their integral from time 0
//! is the *steady time*: how long traffic at the mean rate would take to bring as many requests.
//! Poisson arrivals at the mean rate are drawn in steady time, and each is then moved to the true
//! time with that integral. This inversion is exact, and needs no further random number.

use std::sync::Arc;

use super::matrix::Matrix;
use crate::stats::round_to_digits;

/// Rounding a length to this many digits makes 3 × 0.1 the same as 0.3.
const DIGITS_OF_LENGTH: usize = 15;
/// Two changes that are closer than this share of a step are one, apart from rounding.
const SAME_CHANGE: f64 = 1e-7;

/// Factors on the load that last equally long, and repeat. There is at least one.
pub struct Pattern<'a> {
    pub factors: &'a [f64],
    /// How long each factor lasts.
    pub step: f64,
    /// One for each factor, or none at all if the pattern leaves the pairs as they are.
    pub matrices: &'a [Option<Arc<Matrix>>],
}

impl Pattern<'_> {
    pub fn length(&self) -> f64 {
        round_to_digits(self.factors.len() as f64 * self.step, DIGITS_OF_LENGTH)
    }

    /// How many steps it has in a cycle that is a multiple of its length.
    pub fn steps_in(&self, cycle_length: f64) -> f64 {
        (cycle_length / self.step).round()
    }

    fn position_at(&self, time: f64) -> usize {
        (time / self.step) as usize % self.factors.len()
    }
}

#[derive(Debug)]
struct CycleStep {
    /// These two count from the start of the cycle.
    start: f64,
    steady_start: f64,
    intensity: f64,
    /// `None` keeps the matrix of the traffic.
    matrix: Option<Arc<Matrix>>,
}

#[derive(Debug)]
pub struct Cycle {
    length: f64,
    /// In order of time. The first starts at 0.
    steps: Vec<CycleStep>,
    /// How many steps there are up to the last one that has traffic.
    steps_until_idle: usize,
    mean_factor: f64,
}

/// A moment of a cycle at which requests can arrive.
pub(super) struct CycleMoment<'a> {
    pub time: f64,
    pub matrix: Option<&'a Matrix>,
}

impl Cycle {
    /// The product of `patterns`, whose lengths must all divide `length`. `None` if it is always 0.
    pub fn new(patterns: &[Pattern<'_>], length: f64) -> Option<Self> {
        let starts = times_of_change(patterns, length);
        let ends = starts.iter().skip(1).chain([&length]);
        let mut steps = Vec::new();
        let mut integral = 0.0;
        for (&start, &end) in starts.iter().zip(ends) {
            let mut step = CycleStep {
                start,
                steady_start: integral,
                intensity: 1.0,
                matrix: None,
            };
            for pattern in patterns {
                let position = pattern.position_at(start.midpoint(end));
                step.intensity *= pattern.factors[position];
                if let Some(matrix) = pattern.matrices.get(position) {
                    step.matrix.clone_from(matrix);
                }
            }
            integral += step.intensity * (end - start);
            steps.push(step);
        }
        let last_busy = steps.iter().rposition(|step| step.intensity > 0.0)?;
        let mean_factor = integral / length;
        for step in &mut steps {
            step.intensity /= mean_factor;
            step.steady_start /= mean_factor;
        }
        Some(Self {
            length,
            steps,
            steps_until_idle: last_busy + 1,
            mean_factor,
        })
    }

    pub fn length(&self) -> f64 {
        self.length
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// The time average of the product of the patterns.
    pub fn mean_factor(&self) -> f64 {
        self.mean_factor
    }

    /// The highest rate over the mean rate.
    pub fn peak_intensity(&self) -> f64 {
        let intensities = self.steps.iter().map(|step| step.intensity);
        intensities.fold(0.0, f64::max)
    }

    /// The mean rate between two times, over that of a whole cycle.
    pub fn mean_intensity(&self, start: f64, end: f64) -> f64 {
        let steady_span = self.steady_time(end) - self.steady_time(start);
        // Across steps without traffic, rounding may leave less than nothing.
        steady_span.max(0.0) / (end - start)
    }

    /// How long after `start` as many requests are expected as the mean rate brings in
    /// `steady_span`.
    pub fn true_span(&self, start: f64, steady_span: f64) -> f64 {
        self.moment(self.steady_time(start) + steady_span).time - start
    }

    pub(super) fn steady_time(&self, time: f64) -> f64 {
        let phase = time % self.length;
        let begun = self.steps.partition_point(|step| step.start <= phase);
        let step = &self.steps[begun.saturating_sub(1)];
        (time - phase) + step.steady_start + step.intensity * (phase - step.start)
    }

    /// The inverse of [`Self::steady_time`].
    pub(super) fn moment(&self, steady_time: f64) -> CycleMoment<'_> {
        let phase = steady_time % self.length;
        // A step without traffic has the same steady start as the next, and so is passed over.
        let busy_part = &self.steps[..self.steps_until_idle];
        let begun = busy_part.partition_point(|step| step.steady_start <= phase);
        let step = &busy_part[begun.saturating_sub(1)];
        let end = self.steps.get(begun).map_or(self.length, |next| next.start);
        let within_cycle = step.start + (phase - step.steady_start) / step.intensity;
        CycleMoment {
            time: (steady_time - phase) + within_cycle.min(end),
            matrix: step.matrix.as_deref(),
        }
    }
}

/// When any of the patterns begins a step, in order.
fn times_of_change(patterns: &[Pattern<'_>], length: f64) -> Vec<f64> {
    let mut times = Vec::new();
    let mut shortest_step = length;
    for pattern in patterns {
        let positions = 0..pattern.steps_in(length) as usize;
        times.extend(positions.map(|position| position as f64 * pattern.step));
        shortest_step = shortest_step.min(pattern.step);
    }
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, earlier| *later - *earlier < SAME_CHANGE * shortest_step);
    times
}
