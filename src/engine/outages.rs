//! When links go down and come back: at random, or as a file lists it.
//!
//! Nothing here depends on the traffic or on a decision, and the random times have a stream of
//! their own. So all policies of a replication meet the same outages.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rand::RngExt;
use rand_distr::Exp1;

use crate::formats::outages::Outage;
use crate::network::{CostKey, LinkId};
use crate::traffic::Stream;

/// What is the same in all runs of a sweep point.
#[derive(Clone)]
pub struct Failures {
    pub outages: Outages,
    /// Whether a connection that is cut asks for a new route.
    pub restores: bool,
}

impl Failures {
    /// `None` unless they are random.
    pub fn mean_downtime(&self) -> Option<f64> {
        match self.outages {
            Outages::Random { mean_downtime, .. } => Some(mean_downtime),
            Outages::Listed(_) => None,
        }
    }
}

#[derive(Clone)]
pub enum Outages {
    /// Each link is up and down in turn, for exponential times.
    Random {
        /// One of each pair of opposite links, and those without a reverse.
        links: Vec<LinkId>,
        mean_uptime: f64,
        mean_downtime: f64,
        /// If not, a link starts down as often as it is down in the long run. The warm-up then
        /// need not be as long as an outage.
        starts_up: bool,
    },
    /// In order of their starts.
    Listed(Arc<Vec<Outage>>),
}

/// With its time.
#[derive(Clone, Copy)]
pub(super) enum Incident {
    Failure(f64),
    Repair(f64),
}

impl Incident {
    pub fn time(self) -> f64 {
        match self {
            Self::Failure(time) | Self::Repair(time) => time,
        }
    }
}

/// An outage that has yet to start. The fields order them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Coming {
    start: CostKey,
    link: LinkId,
    duration: CostKey,
}

/// The incidents of one run that are still to come.
#[derive(Clone)]
pub struct Incidents {
    pub(super) failures: Failures,
    rng: Stream,
    /// Of random outages: the next one of each link.
    coming: BinaryHeap<Reverse<Coming>>,
    /// Of listed ones: how many have started.
    started: usize,
    repairs: BinaryHeap<Reverse<(CostKey, LinkId)>>,
}

impl Incidents {
    pub fn new(failures: &Failures, rng: Stream) -> Self {
        let mut incidents = Self {
            failures: failures.clone(),
            rng,
            coming: BinaryHeap::new(),
            started: 0,
            repairs: BinaryHeap::new(),
        };
        if let &Outages::Random {
            ref links,
            mean_uptime,
            mean_downtime,
            starts_up,
        } = &failures.outages
        {
            let share_down = mean_downtime / (mean_uptime + mean_downtime);
            for &link in links {
                let is_down = !starts_up && incidents.rng.random_bool(share_down);
                let uptime = if is_down { 0.0 } else { mean_uptime };
                incidents.draw(link, 0.0, uptime, mean_downtime);
            }
        }
        incidents
    }

    /// At equal times, a repair comes first.
    pub(super) fn peek(&self) -> Option<Incident> {
        let repair = self.repairs.peek();
        let repair = repair.map(|&Reverse((time, _))| Incident::Repair(time.cost()));
        let failure = self
            .next_outage()
            .map(|outage| Incident::Failure(outage.start));
        let both = repair.into_iter().chain(failure);
        both.min_by(|a, b| a.time().total_cmp(&b.time()))
    }

    /// Takes out a repair that is due by `now`.
    pub(super) fn take_repair(&mut self, now: f64) -> Option<LinkId> {
        let &Reverse((time, link)) = self.repairs.peek()?;
        if time.cost() > now {
            return None;
        }
        self.repairs.pop();
        Some(link)
    }

    /// Takes out an outage that starts by `now`, and schedules its repair.
    pub(super) fn take_failure(&mut self, now: f64) -> Option<Outage> {
        let outage = self.next_outage().filter(|outage| outage.start <= now)?;
        self.repairs
            .push(Reverse((CostKey::new(outage.end()), outage.link)));
        match self.failures.outages {
            Outages::Listed(_) => self.started += 1,
            Outages::Random {
                mean_uptime,
                mean_downtime,
                ..
            } => {
                self.coming.pop();
                self.draw(outage.link, outage.end(), mean_uptime, mean_downtime);
            }
        }
        Some(outage)
    }

    fn next_outage(&self) -> Option<Outage> {
        if let Outages::Listed(outages) = &self.failures.outages {
            return outages.get(self.started).copied();
        }
        self.coming.peek().map(|Reverse(coming)| Outage {
            start: coming.start.cost(),
            duration: coming.duration.cost(),
            link: coming.link,
            is_inherited: coming.start == CostKey::default(),
        })
    }

    /// The next outage of a link that is up from `time` on.
    fn draw(&mut self, link: LinkId, time: f64, mean_uptime: f64, mean_downtime: f64) {
        let start = CostKey::new(time + self.exponential(mean_uptime));
        let duration = CostKey::new(self.exponential(mean_downtime));
        self.coming.push(Reverse(Coming {
            start,
            link,
            duration,
        }));
    }

    fn exponential(&mut self, mean: f64) -> f64 {
        mean * self.rng.sample::<f64, _>(Exp1)
    }
}
