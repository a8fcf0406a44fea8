//! How often a sweep point is run, from `replications` and `[precision]`.

use serde::{Deserialize, Serialize};

use super::settings::Settings;
use super::setup::Setup;
use crate::error::{Result, choose_from};
use crate::formats::Notes;

/// The default with `[precision]` or `[target]`, whose intervals need several replications.
const DEFAULT_FOR_INTERVALS: u32 = 5;
/// With fewer replications, the width of an interval is mostly chance.
const LEAST_FOR_PRECISION: u64 = 3;
const DEFAULT_MOST: u64 = 100;
const DEFAULT_WITHIN: f64 = 0.05;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Replications {
    /// How many are run in any case.
    pub least: u64,
    /// Whether nothing in a run is random.
    pub are_alike: bool,
    pub precision: Option<Precision>,
}

/// The rule by which replications are added until an interval is narrow enough.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Precision {
    /// The column of `runs.csv` whose interval is watched.
    pub metric: String,
    /// The half-width to reach, as a share of the mean.
    pub within: f64,
    /// The replications after which to give up.
    pub most: u64,
}

impl Replications {
    pub(super) fn read(
        settings: &mut Settings<'_>,
        setup: &Setup,
        notes: &mut Notes,
    ) -> Result<Self> {
        let wants_precision = settings.has_table("precision");
        let needs_intervals = wants_precision || setup.has_target();
        let default = if needs_intervals {
            DEFAULT_FOR_INTERVALS
        } else {
            1
        };
        let least = settings.whole("replications", default);
        if let Some(doubt) = setup.doubt_about_replications(least) {
            notes.warnings.push(doubt.to_owned());
        }
        let precision = if wants_precision {
            Some(read_precision(settings, setup, least)?)
        } else {
            None
        };
        Ok(Self {
            least,
            are_alike: setup.is_deterministic(),
            precision,
        })
    }

    /// How many there may come to be.
    pub fn most(&self) -> u64 {
        self.precision
            .as_ref()
            .map_or(self.least, |precision| precision.most.max(self.least))
    }
}

fn read_precision(settings: &mut Settings<'_>, setup: &Setup, least: u64) -> Result<Precision> {
    let metric = read_metric(settings, setup)?;
    if setup.is_deterministic() {
        let cause = "[precision] adds replications, but nothing in these runs is random";
        return Err(settings.error("precision.within", cause, "remove it"));
    }
    if least < LEAST_FOR_PRECISION {
        return Err(settings.error(
            "replications",
            format!("[precision] cannot judge an interval from {least} replications"),
            format!("start with {LEAST_FOR_PRECISION} or more, or remove `replications`"),
        ));
    }
    Ok(Precision {
        metric,
        most: read_most(settings, least)?,
        within: settings.number("precision.within", DEFAULT_WITHIN),
    })
}

fn read_metric(settings: &mut Settings<'_>, setup: &Setup) -> Result<String> {
    const KEY: &str = "precision.metric";
    let typed = settings.text(KEY, setup.main_metric());
    let metrics = setup.metrics();
    let names: Vec<&str> = metrics.iter().map(|metric| &metric.name[..]).collect();
    if !names.contains(&typed) {
        let cause = format!("there is no metric `{typed}` with these settings");
        return Err(settings.error(KEY, cause, choose_from(typed, &names)));
    }
    Ok(typed.to_owned())
}

fn read_most(settings: &mut Settings<'_>, least: u64) -> Result<u64> {
    const KEY: &str = "precision.max_replications";
    let default = least.clamp(DEFAULT_MOST, u32::MAX.into()) as u32;
    let most = settings.whole(KEY, default);
    if most < least {
        let cause = format!("{KEY} is {most}, below the {least} replications to start with");
        return Err(settings.error(KEY, cause, "raise it, or lower `replications`"));
    }
    Ok(most)
}
