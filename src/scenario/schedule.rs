//! Builds the schedule of a run from `[run]` and `[output]`: its warm-up, its end, and how often it
//! is sampled. The defaults follow the time scale of the traffic.

use super::cycle_schedule::{self, rounded_up};
use super::settings::Settings;
use crate::engine::{End, Schedule, TIME_DIGITS};
use crate::error::Result;
use crate::stats::{is_whole_cycles, round_to_digits};
use crate::traffic::{AddDrop, Cycle, Poisson, Trace, Traffic};

const WARMUP: &str = "run.warmup";
const DURATION: &str = "run.duration";
const REQUESTS: &str = "run.requests";
const SAMPLE_INTERVAL: &str = "output.sample_interval";

/// The defaults for Poisson traffic, in mean holding times.
const POISSON_WARMUP: f64 = 5.0;
const POISSON_DURATION: f64 = 10.0;
/// Under a cycle, long-tailed times need to settle after the filling too.
const LONG_TAIL_WARMUP_IN_CYCLES: f64 = 20.0;
/// After this many mean holding times, a network lacks less than 2% of its connections.
const LEAST_FILLING: f64 = 4.0;
/// The default for `add-drop`, in turnovers.
const ADD_DROP_DURATION: f64 = 5.0;

const DEFAULT_SAMPLES: f64 = 100.0;
/// The default interval is rounded to this many significant digits, so that samples fall on round
/// times.
const DIGITS_OF_INTERVAL: usize = 2;

/// Beyond this many requests, the clock no longer resolves the gaps between them.
const MAX_REQUESTS: f64 = 1e13;
const MAX_TIMER_EVENTS: f64 = 1e8;
/// A duration below this share of the warm-up would be lost in the rounding of their sum.
const LEAST_DURATION_SHARE: f64 = 1e-9;
/// A run that ends within this share of a trace's length only misses its end by rounding.
const TRACE_END_TOLERANCE: f64 = 1e-12;

/// When the measurement of a run starts and ends.
struct MeasuredTime {
    warmup: f64,
    end: End,
    /// Its length; an expectation if random traffic ends by count.
    span: f64,
}

/// For a scenario that leaves `[run]` out.
struct RunDefaults {
    warmup: f64,
    duration: f64,
}

impl RunDefaults {
    fn fit_to(&mut self, cycle: &Cycle) {
        let enough_cycles = Schedule::CYCLES_FOR_BATCHES * cycle.length();
        self.warmup = rounded_up(self.warmup, cycle);
        self.duration = rounded_up(self.duration.max(enough_cycles), cycle);
    }
}

pub fn schedule(
    settings: &mut Settings<'_>,
    traffic: &Traffic,
    warnings: &mut Vec<String>,
) -> Result<Schedule> {
    settings.keep_one_of(DURATION, REQUESTS)?;
    let MeasuredTime { warmup, end, span } = match traffic {
        Traffic::Poisson(poisson) => of_poisson(settings, poisson, warnings)?,
        Traffic::Trace(trace) => of_trace(settings, trace, warnings)?,
        Traffic::AddDrop(process) => of_add_drop(settings, process)?,
    };
    Ok(Schedule {
        warmup,
        end,
        span,
        sample_interval: sample_interval(settings, span, traffic.cycle())?,
        samples_the_start: matches!(traffic, Traffic::AddDrop(_)),
        memory: traffic.memory(),
        rate: traffic.rate(),
        cycle: traffic.cycle().map(Cycle::length),
    })
}

/// Refuses an interval so short that the run would never end.
pub fn limit_events(settings: &Settings<'_>, key: &str, events: f64) -> Result<()> {
    if events > MAX_TIMER_EVENTS {
        let cause =
            format!("{key} gives {events:.1e} events a run, and the limit is {MAX_TIMER_EVENTS:e}");
        return Err(settings.error(key, cause, format!("raise {key}, or shorten the run")));
    }
    Ok(())
}

/// Infinite if no time is measured, as when all requests of a trace arrive at once.
fn sample_interval(settings: &mut Settings<'_>, span: f64, cycle: Option<&Cycle>) -> Result<f64> {
    if span > 0.0 {
        let usual = round_to_digits(span / DEFAULT_SAMPLES, DIGITS_OF_INTERVAL);
        let default = cycle.map_or(usual, |cycle| {
            cycle_schedule::sample_interval(cycle, span, usual)
        });
        let interval = settings.number(SAMPLE_INTERVAL, default);
        limit_events(settings, SAMPLE_INTERVAL, span / interval)?;
        Ok(interval)
    } else {
        Ok(f64::INFINITY)
    }
}

/// The end is rounded as the timers are, so that one due at the end still fires.
fn for_duration(settings: &Settings<'_>, warmup: f64, duration: f64) -> Result<MeasuredTime> {
    let end = round_to_digits(warmup + duration, TIME_DIGITS);
    if !end.is_finite() || duration < LEAST_DURATION_SHARE * warmup {
        let cause = format!(
            "the clock cannot measure a run.duration of {duration:e} after a warm-up of {warmup:e}"
        );
        let remedy = "bring run.duration and run.warmup into a realistic range";
        return Err(settings.error(DURATION, cause, remedy));
    }
    Ok(MeasuredTime {
        warmup,
        end: End::Time(end),
        span: duration,
    })
}

fn of_poisson(
    settings: &mut Settings<'_>,
    poisson: &Poisson,
    warnings: &mut Vec<String>,
) -> Result<MeasuredTime> {
    let holding = &poisson.holding;
    let holding_times = |count: f64| round_to_digits(count * holding.mean(), TIME_DIGITS);
    let mut defaults = RunDefaults {
        warmup: holding_times(POISSON_WARMUP),
        duration: holding_times(POISSON_DURATION),
    };
    let measured = if let Some(cycle) = &poisson.cycle {
        if holding.has_long_tail() {
            defaults.warmup = holding_times(LONG_TAIL_WARMUP_IN_CYCLES);
        }
        defaults.fit_to(cycle);
        of_cycle(settings, poisson.rate, cycle, &defaults, warnings)?
    } else {
        of_random(settings, poisson.rate, &defaults)?
    };
    let least_filling = holding_times(LEAST_FILLING) * holding.kept_share();
    let least_warmup = least_filling / poisson.filling_share();
    if holding.has_long_tail() && measured.warmup < least_warmup {
        warnings.push(format!(
            "{}: the network is not full after so short a warm-up, and with long-tailed holding \
             times it stays too empty for the whole run; raise run.warmup to {}",
            settings.place(WARMUP),
            defaults.warmup
        ));
    }
    Ok(measured)
}

/// For requests that follow a cycle, at the mean `rate`.
fn of_cycle(
    settings: &mut Settings<'_>,
    rate: f64,
    cycle: &Cycle,
    defaults: &RunDefaults,
    warnings: &mut Vec<String>,
) -> Result<MeasuredTime> {
    let mut measured = of_random(settings, rate, defaults)?;
    let ends_by_count = matches!(measured.end, End::Requests(_));
    if ends_by_count {
        measured.span = cycle.true_span(measured.warmup, measured.span);
    }
    // The clock must resolve the gaps of the busiest step.
    let peak_rate = rate * cycle.peak_intensity();
    limit_requests(settings, (measured.warmup + measured.span) * peak_rate)?;
    if ends_by_count || !is_whole_cycles(measured.span, cycle.length()) {
        let key = if ends_by_count { REQUESTS } else { DURATION };
        warnings.push(format!(
            "{}: with this {key} the measured time is not a whole number of the traffic's cycles \
             of {}, so some steps count more than others; use run.duration = {}",
            settings.place(key),
            cycle.length(),
            rounded_up(measured.span, cycle)
        ));
    }
    Ok(measured)
}

/// The network starts full, and so needs no warm-up.
fn of_add_drop(settings: &mut Settings<'_>, process: &AddDrop) -> Result<MeasuredTime> {
    let defaults = RunDefaults {
        warmup: 0.0,
        duration: ADD_DROP_DURATION * process.turnover().round(),
    };
    of_random(settings, process.add_probability, &defaults)
}

/// For requests that are drawn at `rate`, without end.
fn of_random(
    settings: &mut Settings<'_>,
    rate: f64,
    defaults: &RunDefaults,
) -> Result<MeasuredTime> {
    let warmup = settings.number(WARMUP, defaults.warmup);
    let measured = match settings.optional_whole(REQUESTS) {
        Some(count) => MeasuredTime {
            warmup,
            end: End::Requests(count),
            span: count as f64 / rate,
        },
        None => {
            let duration = settings.number(DURATION, defaults.duration);
            for_duration(settings, warmup, duration)?
        }
    };
    limit_requests(settings, (warmup + measured.span) * rate)?;
    Ok(measured)
}

fn limit_requests(settings: &Settings<'_>, requests: f64) -> Result<()> {
    if requests > MAX_REQUESTS {
        return Err(settings.error(
            "traffic.erlangs",
            format!("a run would have {requests:.1e} requests, and the limit is {MAX_REQUESTS:e}"),
            "lower traffic.erlangs, run.warmup, run.duration or run.requests",
        ));
    }
    Ok(())
}

fn of_trace(
    settings: &mut Settings<'_>,
    trace: &Trace,
    warnings: &mut Vec<String>,
) -> Result<MeasuredTime> {
    let warmup = warmup_of_trace(settings, trace, warnings)?;
    let measured = if let Some(duration) = settings.optional_number(DURATION) {
        for_duration(settings, warmup, duration)?
    } else if let Some(count) = settings.optional_whole(REQUESTS) {
        MeasuredTime {
            warmup,
            end: End::Requests(count),
            span: trace.last_arrival_of(warmup, count)? - warmup,
        }
    } else {
        MeasuredTime {
            warmup,
            end: End::Time(trace.last_arrival),
            span: trace.last_arrival - warmup,
        }
    };
    let end_time = warmup + measured.span;
    if end_time < trace.last_arrival * (1.0 - TRACE_END_TOLERANCE) {
        warnings.push(format!(
            "the run ends at time {}, before the trace does; without run.duration and \
             run.requests it is replayed whole",
            trace.clock.in_file(end_time)
        ));
    }
    Ok(measured)
}

/// A warm-up counts from the trace's start. One that is too long for that may be meant as a time
/// of the file, such as a Unix time.
fn warmup_of_trace(
    settings: &mut Settings<'_>,
    trace: &Trace,
    warnings: &mut Vec<String>,
) -> Result<f64> {
    let stated = settings.number(WARMUP, 0.0);
    let last_arrival = trace.last_arrival;
    if stated <= last_arrival {
        return Ok(stated);
    }
    let since_start = trace.clock.since_start(stated);
    if !(0.0..=last_arrival).contains(&since_start) {
        let cause = format!(
            "run.warmup is {stated}, but the trace's last request arrives {last_arrival} after \
             its start"
        );
        return Err(settings.error(WARMUP, cause, "shorten the warm-up"));
    }
    warnings.push(format!(
        "{}: run.warmup is longer than the trace, and is taken as the time at which it ends; \
         write {since_start} to count from the trace's start",
        settings.place(WARMUP)
    ));
    Ok(since_start)
}
