//! Whether a series has left its initial transient, by White's marginal standard error rule on
//! batches of five (MSER-5).
//!
//! The rule discards the start of a series so that the mean of the rest has the least standard
//! error. It also cuts series that are stationary, so a cut counts only after a clear rise.
//!
//! A series that follows a cycle rises and falls in any case. There, each of the first values is
//! compared with those at the same moment of later cycles.

struct RiseTest {
    /// The values in one batch. More smooth the noise, but make the cut coarser.
    batch_length: usize,
    /// A shorter series is not judged. Fewer would check more runs, but less surely.
    least_batches: usize,
    /// How many standard deviations the first batch must lie below what is kept. More give fewer
    /// false warnings, but miss small rises.
    clear_deviations: f64,
    /// The same as a share of the mean, so that a rise too small to matter is let pass.
    clear_share: f64,
}

const TEST: RiseTest = RiseTest {
    batch_length: 5,
    least_batches: 10,
    clear_deviations: 3.5,
    clear_share: 0.01,
};

/// How many values MSER-5 discards, if the series clearly starts too low.
///
/// Each value is a sum of counts that vary at most as a Poisson count does, as the live connections
/// do under Poisson arrivals.
pub fn unfinished_rise(series: &[f64]) -> Option<usize> {
    let batches: Vec<f64> = series.chunks_exact(TEST.batch_length).map(mean).collect();
    let cut = best_cut(&batches)?;
    if cut == 0 || batches.len() < TEST.least_batches {
        return None;
    }
    let kept_mean = mean(&batches[cut..]);
    let poisson_deviation = kept_mean.sqrt();
    let rise = kept_mean - batches[0];
    (rise > clear_rise(kept_mean, poisson_deviation)).then_some(cut * TEST.batch_length)
}

/// How many values at the start of a series lie clearly below those at the same moment of the
/// cycles in its second half, if any do. The moments repeat after `period` values.
pub fn unfinished_rise_in_cycles(series: &[f64], period: usize) -> Option<usize> {
    let half = series.len() / 2;
    let is_clearly_low = |&position: &usize| {
        // The last value may be that of the run's end, which keeps to no moment of the cycle.
        let same_moments = (position..series.len() - 1).step_by(period);
        let later = same_moments.filter(|&other| other >= half);
        let settled: Vec<f64> = later.map(|other| series[other]).collect();
        if settled.is_empty() {
            return false;
        }
        let settled_mean = mean(&settled);
        // That mean may rest on one cycle, so its error counts too.
        let deviation = (settled_mean * (1.0 + 1.0 / settled.len() as f64)).sqrt();
        settled_mean - series[position] > clear_rise(settled_mean, deviation)
    };
    let low_count = (0..half).take_while(is_clearly_low).count();
    (low_count > 0).then_some(low_count)
}

/// The least rise to `level` that is neither chance nor too small to matter.
fn clear_rise(level: f64, deviation: f64) -> f64 {
    f64::max(TEST.clear_deviations * deviation, TEST.clear_share * level)
}

/// The cut within the first half that leaves the mean with the least standard error.
fn best_cut(batches: &[f64]) -> Option<usize> {
    let squared_error = |cut: usize| {
        let kept = &batches[cut..];
        variance(kept) / kept.len() as f64
    };
    let cuts = 0..batches.len().div_ceil(2);
    cuts.min_by(|&a, &b| squared_error(a).total_cmp(&squared_error(b)))
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    let squares = values.iter().map(|value| (value - mean).powi(2));
    squares.sum::<f64>() / values.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rises for `rise_length` values, and then swings around 100 from batch to batch.
    fn series(rise_length: usize) -> Vec<f64> {
        let value_at = |step: usize| {
            if step < rise_length {
                2.0 * step as f64
            } else if (step / TEST.batch_length).is_multiple_of(2) {
                101.0
            } else {
                99.0
            }
        };
        (0..100).map(value_at).collect()
    }

    #[test]
    fn the_cut_falls_where_the_rise_ends() {
        assert_eq!(unfinished_rise(&series(15)), Some(15));
        assert_eq!(unfinished_rise(&series(0)), None);
        assert_eq!(unfinished_rise(&series(15)[..20]), None);
        assert_eq!(unfinished_rise(&[]), None);
    }
}
