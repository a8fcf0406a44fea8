//! The warnings about results that may be less sound than they look.
//!
//! A study gets at most one warning of each kind, which names one point and counts the others.

use std::collections::BTreeMap;

use super::outline::{Outline, PointOutline};
use super::samples::PointSamples;
use crate::engine::{RunMetric, TIME_DIGITS};
use crate::scenario::{SimulationSetup, TargetLoad};
use crate::stats::round_to_digits;

/// With fewer blocked requests in a run, the load at a target comes out noticeably high.
const BLOCKED_FOR_A_TARGET: f64 = 100.0;
/// With fewer in all the runs of a point, its 95% interval holds the true blocking clearly less
/// often than that.
const BLOCKED_FOR_AN_INTERVAL: f64 = 200.0;
/// The length that is advised rests on those few requests too, so it has a margin.
const SAFETY_FACTOR: f64 = 2.0;

/// In the order of the warnings.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum DoubtKind {
    Interruptions,
    ShortWarmup,
    MissedPrecision,
    BiasedTarget,
    TooFewBlocked,
}

/// What to say about a point.
struct Doubt {
    kind: DoubtKind,
    text: String,
    /// Among points with the same kind of doubt, the first with the highest is the one to name.
    urgency: f64,
}

impl Doubt {
    fn new(kind: DoubtKind, text: String) -> Self {
        Self {
            kind,
            text,
            urgency: 0.0,
        }
    }
}

/// The points that have one kind of doubt.
struct DoubtedPoints<'a> {
    count: usize,
    /// The one to name, with the text and the urgency of its doubt.
    named: &'a PointOutline,
    text: String,
    urgency: f64,
}

/// The doubts about the points of a study.
#[derive(Default)]
pub(super) struct PointDoubts<'a> {
    by_kind: BTreeMap<DoubtKind, DoubtedPoints<'a>>,
}

impl<'a> PointDoubts<'a> {
    pub fn examine(&mut self, point: &'a PointOutline, samples: &PointSamples<'_>) {
        let doubts = [
            interruptions(samples),
            short_warmup(samples),
            missed_precision(point, samples),
            // Both ask for longer runs, so one is enough.
            biased_target(samples).or_else(|| too_few_blocked(samples)),
        ];
        for doubt in doubts.into_iter().flatten() {
            self.add(point, doubt);
        }
    }

    fn add(&mut self, point: &'a PointOutline, doubt: Doubt) {
        let doubted = self.by_kind.entry(doubt.kind).or_insert(DoubtedPoints {
            count: 0,
            named: point,
            text: String::new(),
            urgency: f64::NEG_INFINITY,
        });
        doubted.count += 1;
        if doubt.urgency > doubted.urgency {
            doubted.named = point;
            doubted.text = doubt.text;
            doubted.urgency = doubt.urgency;
        }
    }

    pub fn into_warnings(self, outline: &Outline) -> Vec<String> {
        let warning = |doubted: DoubtedPoints<'_>| {
            let text = doubted.text;
            if outline.keys.is_empty() {
                return text;
            }
            let points = outline.label_among(doubted.named, doubted.count);
            format!("at {points}, {text}")
        };
        self.by_kind.into_values().map(warning).collect()
    }
}

/// The scenario warns of this too, but only this warning is saved with the results.
fn interruptions(samples: &PointSamples<'_>) -> Option<Doubt> {
    samples.estimate(RunMetric::Interruptions.name())?;
    let text = "the moves of repack may interrupt connections, and are not make-before-break";
    Some(Doubt::new(DoubtKind::Interruptions, text.to_owned()))
}

fn short_warmup(samples: &PointSamples<'_>) -> Option<Doubt> {
    let time = round_to_digits(samples.unfinished_warmup()?, 2);
    let method = match samples.cycle_length() {
        Some(_) => "compared with later cycles,",
        None => "by MSER-5",
    };
    let text = format!(
        "the warm-up looks too short: {method} the network still fills for {time} after it; \
         raise run.warmup"
    );
    Some(Doubt::new(DoubtKind::ShortWarmup, text))
}

fn missed_precision(point: &PointOutline, samples: &PointSamples<'_>) -> Option<Doubt> {
    let precision = point.replications.precision.as_ref()?;
    let most = precision.most;
    let is_missed =
        samples.finished == most && samples.relative_width(precision) > precision.within;
    if !is_missed {
        return None;
    }
    let metric = &precision.metric;
    let percent = round_to_digits(100.0 * precision.within, 6);
    let text = format!(
        "{metric} is not within {percent}% after {most} replications; \
         raise precision.max_replications, or lengthen the runs"
    );
    Some(Doubt::new(DoubtKind::MissedPrecision, text))
}

fn biased_target(samples: &PointSamples<'_>) -> Option<Doubt> {
    // Only a point with a target has this metric.
    samples.estimate(TargetLoad::LOAD_FACTOR)?;
    let blocked = samples.estimate(RunMetric::Blocked.name())?.mean;
    if blocked >= BLOCKED_FOR_A_TARGET {
        return None;
    }
    let text = format!(
        "a run blocks only {blocked:.0} requests at the target, so the load may be biased; \
         lengthen the runs"
    );
    Some(Doubt::new(DoubtKind::BiasedTarget, text))
}

/// How long a run must be to have so many `requests`, if the traffic has a cycle.
fn duration_in_whole_cycles(samples: &PointSamples<'_>, requests: f64) -> Option<f64> {
    let cycles = (requests / samples.requests_per_cycle()?).ceil();
    Some(round_to_digits(
        cycles * samples.cycle_length()?,
        TIME_DIGITS,
    ))
}

/// Blocking comes in bursts, so a few blocked requests say little about its mean, and even less
/// about its spread.
fn too_few_blocked(samples: &PointSamples<'_>) -> Option<Doubt> {
    // Only Poisson traffic has a true blocking to estimate.
    samples.estimate(SimulationSetup::OFFERED_ERLANGS)?;
    let blocked = samples.total(RunMetric::Blocked);
    let offered = samples.total(RunMetric::Offered);
    if blocked >= BLOCKED_FOR_AN_INTERVAL || offered == 0.0 {
        return None;
    }
    let requests_in_all = SAFETY_FACTOR * BLOCKED_FOR_AN_INTERVAL * offered / blocked.max(1.0);
    let requests = round_to_digits(requests_in_all / samples.finished as f64, 2).ceil();
    let seen = match blocked {
        0.0 => "no request was".to_owned(),
        1.0 => "only 1 request was".to_owned(),
        _ => format!("only {blocked} requests were"),
    };
    let verdict = if blocked == 0.0 {
        "or more would be needed"
    } else {
        "would do"
    };
    let setting = match duration_in_whole_cycles(samples, requests) {
        Some(duration) => format!("run.duration = {duration}"),
        None => format!("run.requests = {requests}"),
    };
    Some(Doubt {
        kind: DoubtKind::TooFewBlocked,
        text: format!(
            "{seen} blocked, too few for a 95% interval of the blocking; \
             {setting} {verdict}"
        ),
        urgency: requests,
    })
}
