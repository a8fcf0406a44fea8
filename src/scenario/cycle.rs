//! Builds the cycle of traffic that changes, from `traffic.profile` and `traffic.matrix_step`.

use std::sync::Arc;

use super::inputs::{Inputs, PlayedSeries};
use super::matrix::{MATRIX_STEP, played_series};
use super::network::ScenarioNetwork;
use super::settings::Settings;
use crate::error::Result;
use crate::stats::is_whole_cycles;
use crate::traffic::{Cycle, Pattern};

pub const PROFILE: &str = "traffic.profile";
pub const PROFILE_STEP: &str = "traffic.profile_step";

/// A short pattern that repeats within a long one could otherwise fill the memory.
const MAX_STEPS: f64 = 1e6;

struct LoadProfile {
    factors: Vec<f64>,
    step: f64,
}

/// A series with the time that each of its matrices lasts.
pub struct Playback {
    pub series: Arc<PlayedSeries>,
    step: f64,
}

/// `None` unless a series is to be played.
pub fn playback(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
) -> Result<Option<Playback>> {
    let Some(step) = settings.optional_number(MATRIX_STEP) else {
        return Ok(None);
    };
    let series = played_series(settings, inputs, topology)?;
    Ok(Some(Playback { series, step }))
}

/// `None` for traffic that does not change.
pub fn cycle(settings: &mut Settings<'_>, playback: Option<&Playback>) -> Result<Option<Cycle>> {
    let profile = load_profile(settings)?;
    let mut patterns = Vec::new();
    if let Some(profile) = &profile {
        patterns.push(Pattern {
            factors: &profile.factors,
            step: profile.step,
            matrices: &[],
        });
    }
    if let Some(Playback { series, step }) = playback {
        patterns.push(Pattern {
            factors: &series.volumes,
            step: *step,
            matrices: &series.matrices,
        });
    }
    let Some(length) = patterns.iter().map(Pattern::length).reduce(f64::max) else {
        return Ok(None);
    };
    if let [profile, series] = &patterns[..] {
        require_common_cycle(settings, profile, series, length)?;
    }
    match Cycle::new(&patterns, length) {
        Some(cycle) if cycle.mean_factor().is_normal() => Ok(Some(cycle)),
        Some(_) => Err(settings.error(
            PROFILE,
            format!("the factors of {PROFILE} are too large or too small to add up"),
            "bring them into a realistic range",
        )),
        None => Err(settings.error(
            PROFILE,
            format!("{PROFILE} leaves no step with any traffic"),
            "make at least one factor above 0, at a time when the matrix has demands",
        )),
    }
}

fn load_profile(settings: &mut Settings<'_>) -> Result<Option<LoadProfile>> {
    let factors = settings.numbers(PROFILE);
    let step = settings.optional_number(PROFILE_STEP);
    match (factors, step) {
        (None, None) => Ok(None),
        (Some(factors), Some(step)) => Ok(Some(LoadProfile { factors, step })),
        (Some(_), None) => Err(settings.error(
            PROFILE,
            format!("{PROFILE_STEP} is missing"),
            "add the time that each factor lasts, such as profile_step = 10, under [traffic]",
        )),
        (None, Some(_)) => Err(settings.error(
            PROFILE_STEP,
            format!("{PROFILE_STEP} is given, but {PROFILE} is missing"),
            "add the factors, such as profile = [0.5, 1.5], under [traffic], or remove the step",
        )),
    }
}

/// `length` is that of the longer of the two.
fn require_common_cycle(
    settings: &Settings<'_>,
    profile: &Pattern<'_>,
    series: &Pattern<'_>,
    length: f64,
) -> Result<()> {
    let profile_length = profile.length();
    let series_length = series.length();
    let remedy = format!("change {PROFILE_STEP} or {MATRIX_STEP}");
    if !is_whole_cycles(length, profile_length.min(series_length)) {
        let cause = format!(
            "the profile repeats after {profile_length} and the series after {series_length}, \
             but one must be a whole multiple of the other"
        );
        return Err(settings.error(PROFILE_STEP, cause, remedy));
    }
    let steps = profile.steps_in(length).max(series.steps_in(length));
    if steps > MAX_STEPS {
        let cause = format!(
            "the profile and the series make a cycle of {steps:.1e} steps, and the limit is \
             {MAX_STEPS:e}"
        );
        return Err(settings.error(PROFILE_STEP, cause, remedy));
    }
    Ok(())
}
