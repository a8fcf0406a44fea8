//! When a run starts measuring, samples, and ends.

use std::ops::Range;

use crate::stats::{cycles_covering, round_to_digits, whole_cycles};

const MIN_BATCHES: f64 = 2.0;
const MAX_BATCHES: f64 = 30.0;
/// Batches much longer than the network's memory are nearly independent.
const MEMORIES_PER_BATCH: f64 = 10.0;
const OBSERVATIONS_PER_SAMPLE: f64 = 8.0;
/// Rounding to this many digits makes 3 × 0.1 the same time as 0.3.
pub const TIME_DIGITS: usize = 15;
/// The multiples of the golden ratio spread evenly over the unit interval, and keep step with no
/// period.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Time(f64),
    /// After this many measured requests.
    Requests(u64),
}

#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub warmup: f64,
    pub end: End,
    /// The measured time; its expectation if the run ends by count.
    pub span: f64,
    pub sample_interval: f64,
    /// For a network that starts full.
    pub samples_the_start: bool,
    /// How long the network remembers its state.
    pub memory: f64,
    /// About how many requests arrive in a unit of time.
    pub rate: f64,
    /// The time after which traffic that changes repeats.
    pub cycle: Option<f64>,
}

/// How the measured time is cut. The last batch goes on until the end of the run.
struct Batching {
    count: u64,
    length: f64,
}

impl Schedule {
    /// With fewer measured cycles, the interval of a single run says little.
    pub const CYCLES_FOR_BATCHES: f64 = 5.0;

    /// Batches of unlike parts of a cycle would differ by more than chance, so each has whole
    /// cycles. Less than two cycles are one batch, which gives no interval.
    fn batching(&self) -> Batching {
        let independent_length = MEMORIES_PER_BATCH * self.memory;
        let Some(cycle) = self.cycle else {
            let count = (self.span / independent_length).clamp(MIN_BATCHES, MAX_BATCHES) as u64;
            return Batching {
                count,
                length: self.span / count as f64,
            };
        };
        let cycles = whole_cycles(self.span, cycle);
        let wanted = cycles_covering(independent_length, cycle).max((cycles / MAX_BATCHES).ceil());
        let cycles_per_batch = wanted.min((cycles / MIN_BATCHES).floor()).max(1.0);
        Batching {
            count: (cycles / cycles_per_batch).max(1.0) as u64,
            length: cycles_per_batch * cycle,
        }
    }

    pub fn has_few_cycles(&self) -> bool {
        self.cycle
            .is_some_and(|cycle| whole_cycles(self.span, cycle) < Self::CYCLES_FOR_BATCHES)
    }

    /// Whether even two batches are too short to trust their interval.
    pub fn is_short_for_batches(&self) -> bool {
        self.span < MEMORIES_PER_BATCH * self.memory
    }
}

/// Scheduled events, in the order in which they happen at equal times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Timer {
    Defragment,
    StartMeasuring,
    EndBatch,
    /// Looks at the fragmentation, for its average between two samples.
    Observe,
    Sample,
}

/// A timer with the time at which it goes off. The fields order them.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Alarm {
    pub time: f64,
    pub timer: Timer,
}

/// A timer that goes off at `origin` + index × `step`.
#[derive(Clone, Debug)]
struct Series {
    origin: f64,
    step: f64,
    indexes: Range<u64>,
    next: Alarm,
}

impl Series {
    fn new(timer: Timer, origin: f64, step: f64, indexes: Range<u64>) -> Self {
        let mut series = Self {
            origin,
            step,
            indexes,
            next: Alarm {
                time: origin,
                timer,
            },
        };
        series.advance();
        series
    }

    fn advance(&mut self) {
        self.next.time = match self.indexes.next() {
            None => f64::INFINITY,
            // Anywhere within its step, or all might follow a periodic defragmentation.
            Some(index) if self.next.timer == Timer::Observe => {
                let offset = ((index + 1) as f64 * GOLDEN_RATIO).fract();
                self.origin + (index as f64 + offset) * self.step
            }
            Some(0) => self.origin,
            Some(index) => round_to_digits(self.origin + index as f64 * self.step, TIME_DIGITS),
        };
    }
}

/// The timers of one run.
#[derive(Clone, Debug)]
pub(super) struct Timers {
    /// The earliest first. It is never empty.
    series: Vec<Series>,
}

impl Timers {
    /// `period` is that of a periodic defragmentation.
    pub fn new(schedule: &Schedule, period: Option<f64>, has_fragmentation: bool) -> Self {
        let Schedule {
            warmup,
            span,
            sample_interval,
            ..
        } = *schedule;
        let mut series = vec![Series::new(Timer::StartMeasuring, warmup, 0.0, 0..1)];
        if let Some(period) = period {
            series.push(Series::new(Timer::Defragment, 0.0, period, 1..u64::MAX));
        }
        if span > 0.0 {
            let batches = schedule.batching();
            series.push(Series::new(
                Timer::EndBatch,
                warmup,
                batches.length,
                1..batches.count,
            ));
            series.push(Series::new(
                Timer::Sample,
                warmup,
                sample_interval,
                1..u64::MAX,
            ));
            if has_fragmentation {
                let step = sample_interval / OBSERVATIONS_PER_SAMPLE;
                series.push(Series::new(Timer::Observe, warmup, step, 0..u64::MAX));
            }
        }
        let mut timers = Self { series };
        timers.sort();
        timers
    }

    #[inline]
    pub fn next_time(&self) -> f64 {
        self.series[0].next.time
    }

    /// Takes the next alarm if it precedes an arrival at `time`. Only a sample follows the arrivals
    /// of its own time.
    pub fn pop_before_arrival(&mut self, time: f64) -> Option<Alarm> {
        let next = self.series[0].next;
        if next
            >= (Alarm {
                time,
                timer: Timer::Sample,
            })
        {
            return None;
        }
        self.series[0].advance();
        self.sort();
        Some(next)
    }

    fn sort(&mut self) {
        self.series.sort_by(|a, b| {
            let by_time = a.next.time.total_cmp(&b.next.time);
            by_time.then(a.next.timer.cmp(&b.next.timer))
        });
    }
}
