//! When a search must end: at an optional wall-clock limit, or on an interruption.

use std::time::{Duration, Instant};

use super::interruption::Interruption;

/// The least time that [`Deadline::with_grace`] allows.
const GRACE: Duration = Duration::from_millis(500);

/// Without a limit, nothing here depends on the clock, so results are reproducible.
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    timer: Option<Timer>,
    heeds_interruption: bool,
}

#[derive(Clone, Copy, Debug)]
struct Timer {
    start: Instant,
    limit: Duration,
}

impl Deadline {
    /// For work that must be done whatever happens.
    pub const NONE: Self = Self {
        timer: None,
        heeds_interruption: false,
    };

    /// The time counts from this call.
    pub fn after(limit: Option<Duration>) -> Self {
        let timer = limit.map(|limit| Timer {
            start: Instant::now(),
            limit,
        });
        Self {
            timer,
            heeds_interruption: true,
        }
    }

    /// A deadline that leaves the rest of the remaining time to later work.
    pub fn share(self, share: f64) -> Self {
        let limit = self.remaining().map(|remaining| remaining.mul_f64(share));
        Self {
            timer: Self::after(limit).timer,
            ..self
        }
    }

    /// For the greedy start of a search. Even the shortest limit leaves it the moment that it
    /// usually needs.
    pub fn with_grace(self) -> Self {
        let timer = self.timer.map(|timer| Timer {
            limit: timer.limit.max(GRACE),
            ..timer
        });
        Self { timer, ..self }
    }

    /// `None` without a limit.
    pub fn remaining(self) -> Option<Duration> {
        if self.heeds_interruption && Interruption::is_raised_on_this_thread() {
            return Some(Duration::ZERO);
        }
        let Timer { start, limit } = self.timer?;
        Some(limit.saturating_sub(start.elapsed()))
    }

    /// Infinite without a limit.
    pub(super) fn remaining_seconds(self) -> f64 {
        self.remaining()
            .map_or(f64::INFINITY, |remaining| remaining.as_secs_f64())
    }

    pub fn has_passed(self) -> bool {
        self.remaining() == Some(Duration::ZERO)
    }

    /// The part of the time that is gone, from 0 to 1.
    pub fn used(self) -> f64 {
        match self.timer {
            Some(Timer { start, limit }) => start.elapsed().div_duration_f64(limit).min(1.0),
            None => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    #[test]
    fn an_interruption_ends_the_deadlines_of_the_threads_that_watch_it() {
        let interruption = Interruption::new();
        let deadline = Deadline::after(None);
        let watcher = thread::spawn(move || {
            interruption.watch();
            assert!(!deadline.has_passed());
            interruption.raise();
            assert!(deadline.has_passed());
            assert!(!Deadline::NONE.has_passed());
        });
        watcher.join().unwrap();
        assert!(!deadline.has_passed());
    }
}
