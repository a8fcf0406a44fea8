//! Builds the failures of links from `[failures]`: random ones, or those of a file.

use std::sync::Arc;

use super::input_files::FileKey;
use super::network::ScenarioNetwork;
use super::schedule::limit_events;
use super::settings::Settings;
use crate::engine::{Failures, Outages, Schedule, TIME_DIGITS};
use crate::error::Result;
use crate::formats::outages::{self, Outage};
use crate::formats::{Notes, Source};
use crate::network::{LinkId, Network};
use crate::stats::round_to_digits;
use crate::traffic::TraceClock;

const UPTIME: &str = "failures.mean_uptime";
const DOWNTIME: &str = "failures.mean_downtime";
const TRACE: &str = "failures.trace";
const RESTORE: &str = "failures.restore";
const TRACE_RUN: &str = "failures.trace_run";

/// `None` if links do not fail. `clock` is that of the traffic.
pub fn failures(
    settings: &mut Settings<'_>,
    topology: &ScenarioNetwork,
    schedule: &Schedule,
    clock: TraceClock,
    notes: &mut Notes,
) -> Result<Option<Failures>> {
    settings.keep_one_of(TRACE, UPTIME)?;
    settings.keep_one_of(TRACE, DOWNTIME)?;
    let outages = if let Some(source) = FileKey::plain(TRACE).source(settings)? {
        let run = settings.optional_whole(TRACE_RUN);
        let columns = &topology.options().columns;
        let listed = outages::read(&source, &topology.network, run, clock.unit, columns, notes)?;
        let lacking_run = run.filter(|_| listed.is_empty());
        let in_run = in_time_of_run(listed, clock);
        if let Some(run) = lacking_run {
            let text = format!("it has no failure of run {run}; check {TRACE_RUN}");
            notes.warn(&source.place(), text);
        } else {
            warn_if_none_is_met(&in_run, schedule, &source, notes);
        }
        Outages::Listed(Arc::new(in_run))
    } else if settings.has(UPTIME) || settings.has(DOWNTIME) {
        random(settings, &topology.network, schedule)?
    } else if let Some(key) = [RESTORE, TRACE_RUN]
        .into_iter()
        .find(|key| settings.has(key))
    {
        let remedy = format!("add {UPTIME} and {DOWNTIME}, or {TRACE}");
        return Err(settings.error(key, format!("{key} alone gives no failures"), remedy));
    } else {
        return Ok(None);
    };
    Ok(Some(Failures {
        outages,
        restores: settings.flag(RESTORE, true),
    }))
}

fn random(settings: &mut Settings<'_>, network: &Network, schedule: &Schedule) -> Result<Outages> {
    let uptime = settings.optional_number(UPTIME);
    let downtime = settings.optional_number(DOWNTIME);
    let (Some(mean_uptime), Some(mean_downtime)) = (uptime, downtime) else {
        let [given, missing] = if uptime.is_some() {
            [UPTIME, DOWNTIME]
        } else {
            [DOWNTIME, UPTIME]
        };
        let cause = format!("{given} needs {missing} too");
        let remedy = "give both, such as mean_uptime = 1000 and mean_downtime = 2";
        return Err(settings.error(given, cause, remedy));
    };
    let is_first = |&link: &LinkId| network.first_of_pair(link) == link;
    let links: Vec<LinkId> = network.link_ids().filter(is_first).collect();
    let cycles = (schedule.warmup + schedule.span) / (mean_uptime + mean_downtime);
    limit_events(settings, UPTIME, cycles * links.len() as f64)?;
    Ok(Outages::Random {
        links,
        mean_uptime,
        mean_downtime,
        // A network that starts full was provisioned with all its links.
        starts_up: schedule.samples_the_start,
    })
}

/// In order of their starts. Of one that starts before the traffic, only the rest counts.
fn in_time_of_run(mut outages: Vec<Outage>, clock: TraceClock) -> Vec<Outage> {
    for outage in &mut outages {
        outage.start = clock.since_start(outage.start);
        if outage.start < 0.0 {
            outage.duration = round_to_digits(outage.end(), TIME_DIGITS);
            outage.start = 0.0;
            outage.is_inherited = true;
        }
    }
    outages.retain(|outage| outage.duration > 0.0);
    outages.sort_by(|a, b| a.start.total_cmp(&b.start));
    outages
}

/// The file may have its times in another unit, or from another origin.
fn warn_if_none_is_met(outages: &[Outage], schedule: &Schedule, file: &Source, notes: &mut Notes) {
    let end = schedule.warmup + schedule.span;
    if outages.first().is_none_or(|first| first.start > end) {
        let text = "none of its failures falls into the run; check their times";
        notes.warn(&file.place(), text);
    }
}
