//! When to defragment.

use std::collections::VecDeque;
use std::sync::Arc;

/// Decides when to defragment. Register one with
/// [`Scenario::add_trigger`](crate::Scenario::add_trigger).
pub trait TriggerPolicy: Send + Sync {
    /// Asked after every request, the warm-up included.
    fn fires(&self, activity: &Activity) -> bool;
}

/// What has happened since the last defragmentation, or since the run's start. Times count from
/// that start.
#[derive(Clone, Debug)]
#[cfg_attr(
    feature = "python",
    pyo3::pyclass(frozen, get_all, module = "defragsim")
)]
#[non_exhaustive]
pub struct Activity {
    /// When that was.
    pub start: f64,
    /// The arrival of the latest request.
    pub time: f64,
    /// The requests since `start`.
    pub offered: u64,
    /// Those of them that were blocked.
    pub blocked: u64,
    /// The connections that are live now.
    pub connections: usize,
}

impl Activity {
    fn since(start: f64) -> Self {
        Self {
            start,
            time: start,
            offered: 0,
            blocked: 0,
            connections: 0,
        }
    }
}

pub enum Trigger {
    Periodic {
        period: f64,
    },
    /// The accepted share of the last `window` requests fell below 1 − `drop`.
    Gos {
        drop: f64,
        window: u64,
    },
    /// The live connections fell by the share `drop` from their number at the start or the last
    /// defragmentation.
    Decline {
        drop: f64,
    },
    OnBlock,
    /// A link has come back into service.
    OnRepair,
    /// After the decision on each request whose number, from 1, is a multiple of `every`.
    Arrivals {
        every: u64,
    },
    /// Likewise after a connection has left, before any that leaves later.
    Departures {
        every: u64,
    },
    /// With its name.
    Custom(String, Arc<dyn TriggerPolicy>),
}

impl Trigger {
    /// Of a periodic one.
    pub(super) fn period(&self) -> Option<f64> {
        match *self {
            Self::Periodic { period } => Some(period),
            _ => None,
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Periodic { .. } => "periodic",
            Self::Gos { .. } | Self::Decline { .. } => "gos",
            Self::OnBlock => "on-block",
            Self::OnRepair => "on-repair",
            Self::Arrivals { .. } => "arrivals",
            Self::Departures { .. } => "departures",
            Self::Custom(name, _) => name,
        }
    }
}

/// What the triggers that watch the traffic remember of it.
#[derive(Clone)]
pub(super) struct Watch {
    gos: GosWindow,
    activity: Activity,
    /// The connections at the start, or at the last defragmentation.
    reference_count: usize,
    /// The arrivals or the departures since the start, whichever the trigger counts.
    counted: u64,
}

impl Watch {
    pub fn new(connections: usize) -> Self {
        Self {
            gos: GosWindow::default(),
            activity: Activity::since(0.0),
            reference_count: connections,
            counted: 0,
        }
    }

    /// Notes a decision, after which there are so many `connections`.
    #[inline]
    pub fn fires_after_request(
        &mut self,
        trigger: &Trigger,
        now: f64,
        is_accepted: bool,
        connections: usize,
    ) -> bool {
        match trigger {
            &Trigger::Gos { drop, window } => self.gos.fires(is_accepted, drop, window),
            Trigger::Custom(_, policy) => {
                self.activity.time = now;
                self.activity.offered += 1;
                self.activity.blocked += u64::from(!is_accepted);
                self.activity.connections = connections;
                policy.fires(&self.activity)
            }
            &Trigger::Arrivals { every } => self.count_one(every),
            Trigger::Periodic { .. }
            | Trigger::Decline { .. }
            | Trigger::OnBlock
            | Trigger::OnRepair
            | Trigger::Departures { .. } => false,
        }
    }

    /// Notes a departure or a DROP request, which has left so many `connections`.
    pub fn fires_after_departure(&mut self, trigger: &Trigger, connections: usize) -> bool {
        match *trigger {
            Trigger::Departures { every } => self.count_one(every),
            Trigger::Decline { drop } => {
                let lost = self.reference_count.saturating_sub(connections);
                lost as f64 / self.reference_count as f64 >= drop
            }
            _ => false,
        }
    }

    fn count_one(&mut self, every: u64) -> bool {
        self.counted += 1;
        self.counted.is_multiple_of(every)
    }

    pub fn note_defragmentation(&mut self, now: f64, connections: usize) {
        self.reference_count = connections;
        self.activity = Activity::since(now);
    }
}

/// The sliding window of the `gos` trigger.
#[derive(Clone, Debug, Default)]
struct GosWindow {
    /// Requests since the trigger was last armed.
    seen: u64,
    /// The positions of the blocked ones that are still in the window.
    blocked: VecDeque<u64>,
}

impl GosWindow {
    /// Notes a decision, and says whether the trigger fires.
    fn fires(&mut self, is_accepted: bool, drop: f64, window: u64) -> bool {
        self.seen += 1;
        if !is_accepted {
            self.blocked.push_back(self.seen);
        }
        if self
            .blocked
            .front()
            .is_some_and(|&oldest| self.seen - oldest >= window)
        {
            self.blocked.pop_front();
        }
        // A quotient, since 29 / 100 is exactly the number 0.29 while 0.29 × 100 is not 29.
        let fires = self.seen >= window && self.blocked.len() as f64 / window as f64 > drop;
        if fires {
            *self = Self::default();
        }
        fires
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The positions, from 1, at which the trigger fires; `x` is a blocked request.
    fn firings(decisions: &str, drop: f64, window: u64) -> Vec<usize> {
        let mut gos = GosWindow::default();
        (1..)
            .zip(decisions.chars())
            .filter(|&(_, c)| gos.fires(c != 'x', drop, window))
            .map(|(at, _)| at)
            .collect()
    }

    #[test]
    fn it_waits_for_a_fresh_full_window() {
        assert_eq!(firings("xxxxxxxxxx", 0.25, 4), [4, 8]);
    }

    #[test]
    fn the_window_slides() {
        assert_eq!(firings("x...x...x..x", 0.25, 4), [12]);
    }

    #[test]
    fn reaching_the_threshold_is_not_falling_below_it() {
        let decisions = |blocked| "x".repeat(blocked) + &".".repeat(100 - blocked);
        assert_eq!(firings(&decisions(29), 0.29, 100), [0; 0]);
        assert_eq!(firings(&decisions(30), 0.29, 100), [100]);
    }
}
