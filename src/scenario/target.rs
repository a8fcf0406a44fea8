//! The search for the load at which blocking reaches a target.
//!
//! Each *trial* is a whole run at some load factor. All trials draw the same random numbers, so
//! blocking is nearly a smooth, rising function of the load. The search works on the logarithms of
//! both, where that function is close to a line.
//!
//! From the scenario's load it steps towards the target, in growing steps, until two trials
//! *bracket* it: the lower one blocks less than the target, and the higher one does not. Each
//! further trial lies where the line between those two crosses the target (regula falsi), and
//! replaces the one on its side.

use super::settings::Settings;
use crate::engine::{Measurement, RunMetric};
use crate::error::{Error, Result};
use crate::traffic::Traffic;

/// Steps and distances are differences of the logarithm of the load, so 0.01 is about 1%.
struct LoadSearchParameters {
    /// A longer first step reaches a far target sooner, and leaves a wider bracket for a near one.
    first_step: f64,
    /// What each further step is multiplied by, with the same trade.
    step_growth: f64,
    /// Keeps a step from overshooting into loads whose runs take much longer.
    longest_step: f64,
    /// How far from its start the search may go before it gives up.
    reach: f64,
    /// A trial keeps to this part of the bracket, from 0 at its lower end to 1 at its higher. A
    /// narrower part trusts the line less, and makes sure of more progress where it is wrong.
    lowest_position: f64,
    highest_position: f64,
    /// The width of the bracket at which the search ends. A smaller one takes more trials.
    tolerance: f64,
}

const PARAMETERS: LoadSearchParameters = LoadSearchParameters {
    first_step: 0.15,
    step_growth: 1.5,
    // A factor of about 2.
    longest_step: 0.7,
    // A factor of about 1,000.
    reach: 7.0,
    lowest_position: 0.15,
    highest_position: 0.85,
    tolerance: 0.004,
};

/// The progress bar expects this many trials.
const USUAL_TRIALS: f64 = 10.0;
/// It stops here if there are more.
const MOST_PROGRESS: f64 = 0.9;

const DEFAULT_BLOCKING: f64 = 0.01;

/// What `[target]` asks for.
#[derive(Clone, Copy, Debug)]
pub struct BlockingTarget {
    metric: RunMetric,
    /// The value of the metric at which to find the load.
    level: f64,
    /// The scenario's load factor, where the search starts.
    pub load_factor: f64,
    /// The load at factor 1.
    erlangs: f64,
}

/// The load at which blocking reaches the target.
#[derive(Clone, Copy, Debug)]
pub struct TargetLoad {
    pub load_factor: f64,
    erlangs: f64,
}

impl TargetLoad {
    pub const LOAD_FACTOR: &str = "target_load_factor";
    pub const ERLANGS: &str = "target_erlangs";

    /// Its columns in `runs.csv`, with their values.
    pub fn metrics(self) -> [(String, f64); 2] {
        [
            (Self::LOAD_FACTOR.to_owned(), self.load_factor),
            (Self::ERLANGS.to_owned(), self.erlangs),
        ]
    }
}

impl BlockingTarget {
    pub(super) fn read(settings: &mut Settings<'_>, traffic: &Traffic) -> Result<Option<Self>> {
        if !settings.has_table("target") {
            return Ok(None);
        }
        if !matches!(traffic, Traffic::Poisson(_)) {
            return Err(settings.error(
                "target.blocking",
                "[target] varies the load, which needs poisson traffic",
                "remove it",
            ));
        }
        if traffic.cycle().is_some() && settings.has("run.requests") {
            return Err(settings.error(
                "run.requests",
                "under [target], run.requests would measure another part of the traffic's cycle \
                 at each load",
                "give run.duration instead, as a whole number of cycles",
            ));
        }
        let metric = match settings.text("target.metric", "blocking") {
            "bandwidth_blocking" => RunMetric::BandwidthBlocking,
            _ => RunMetric::Blocking,
        };
        Ok(Some(Self {
            metric,
            level: settings.number("target.blocking", DEFAULT_BLOCKING),
            load_factor: settings.number("traffic.load_factor", 1.0),
            erlangs: settings.number("traffic.erlangs", 1.0),
        }))
    }

    /// `simulate` takes a load factor, and must always draw the same random numbers. `progress` is
    /// told the share of the search that seems to be done.
    pub fn search(
        &self,
        mut simulate: impl FnMut(f64) -> Result<Measurement>,
        progress: &mut dyn FnMut(f64),
    ) -> Result<TargetLoad> {
        let mut search = LoadSearch {
            target: self,
            simulate: &mut simulate,
            progress,
            trial_count: 0,
        };
        let mut bracket = search.bracket()?;
        while bracket.width() > PARAMETERS.tolerance {
            let position = bracket
                .crossing()
                .clamp(PARAMETERS.lowest_position, PARAMETERS.highest_position);
            let trial = search.try_load(bracket.log_load_at(position))?;
            bracket.narrow(trial);
        }
        let load_factor = bracket.log_load_at(bracket.crossing()).exp();
        Ok(TargetLoad {
            load_factor,
            erlangs: load_factor * self.erlangs,
        })
    }
}

#[derive(Clone, Copy)]
struct LoadTrial {
    /// The logarithm of the load factor.
    log_load: f64,
    /// The logarithm of the blocking over the target; −∞ if nothing was blocked.
    log_excess: f64,
}

impl LoadTrial {
    fn is_below_target(self) -> bool {
        self.log_excess < 0.0
    }
}

/// Two trials, of which only the one at the lower load is below the target.
struct Bracket {
    low: LoadTrial,
    high: LoadTrial,
}

impl Bracket {
    fn width(&self) -> f64 {
        self.high.log_load - self.low.log_load
    }

    /// `position` goes from 0 at the lower end to 1 at the higher.
    fn log_load_at(&self, position: f64) -> f64 {
        self.low.log_load + position * self.width()
    }

    /// The position at which the line between the ends crosses the target. Without blocking at the
    /// lower end there is no such line, and it is halfway.
    fn crossing(&self) -> f64 {
        if self.low.log_excess.is_finite() {
            self.low.log_excess / (self.low.log_excess - self.high.log_excess)
        } else {
            0.5
        }
    }

    fn narrow(&mut self, trial: LoadTrial) {
        if trial.is_below_target() {
            self.low = trial;
        } else {
            self.high = trial;
        }
    }
}

struct LoadSearch<'a> {
    target: &'a BlockingTarget,
    simulate: &'a mut dyn FnMut(f64) -> Result<Measurement>,
    progress: &'a mut dyn FnMut(f64),
    trial_count: u32,
}

impl LoadSearch<'_> {
    fn try_load(&mut self, log_load: f64) -> Result<LoadTrial> {
        let BlockingTarget { metric, level, .. } = *self.target;
        let load_factor = log_load.exp();
        let measurement = (self.simulate)(load_factor)?;
        let blocked_at_target = measurement.value(RunMetric::Offered).unwrap_or(0.0) * level;
        if blocked_at_target < 1.0 {
            return Err(Error::Failed(format!(
                "at load factor {load_factor:.3} a run has too few requests to show a blocking of \
                 {level}; lengthen the runs, or check that every request can fit, and that \
                 links which fail do not block more than that at any load"
            )));
        }
        self.trial_count += 1;
        (self.progress)((f64::from(self.trial_count) / USUAL_TRIALS).min(MOST_PROGRESS));
        let blocking = measurement.value(metric).unwrap_or(0.0);
        Ok(LoadTrial {
            log_load,
            log_excess: (blocking / level).ln(),
        })
    }

    /// Steps from the scenario's load towards the target, until a step crosses it.
    fn bracket(&mut self) -> Result<Bracket> {
        let start = self.target.load_factor.ln();
        let mut last = self.try_load(start)?;
        let starts_below = last.is_below_target();
        let direction = if starts_below { 1.0 } else { -1.0 };
        let mut step = PARAMETERS.first_step;
        loop {
            let log_load = last.log_load + direction * step;
            if (log_load - start).abs() > PARAMETERS.reach {
                return Err(self.out_of_reach(last));
            }
            let next = self.try_load(log_load)?;
            if starts_below && !next.is_below_target() {
                return Ok(Bracket {
                    low: last,
                    high: next,
                });
            }
            if !starts_below && next.is_below_target() {
                return Ok(Bracket {
                    low: next,
                    high: last,
                });
            }
            last = next;
            step = (PARAMETERS.step_growth * step).min(PARAMETERS.longest_step);
        }
    }

    fn out_of_reach(&self, farthest: LoadTrial) -> Error {
        Error::Failed(format!(
            "blocking does not cross {} from load factor {} to {:.3e}; start nearer, or check \
             that every request can fit",
            self.target.level,
            self.target.load_factor,
            farthest.log_load.exp()
        ))
    }
}
