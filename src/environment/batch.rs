//! One or more episodes under the same rules, which are stepped together.
//!
//! The episodes share nothing that changes, so the number of threads has no effect on them.

use std::num::NonZeroUsize;
use std::sync::Arc;

use super::crew::Crew;
use super::episode::{Episode, Outcome};
use super::rules::Rules;
use crate::error::{Place, Result};

/// Which run of a study an episode replays.
#[derive(Clone, Copy)]
pub struct RunSeed {
    pub seed: u64,
    pub replication: u64,
}

impl RunSeed {
    /// The next replication of the same seed.
    pub fn next(self) -> Self {
        Self {
            replication: self.replication.wrapping_add(1),
            ..self
        }
    }
}

/// One place of a batch. When its episode has ended, the next one follows.
#[derive(Clone)]
pub struct Seat {
    pub episode: Box<dyn Episode>,
    pub run: RunSeed,
    /// Of the last step.
    pub outcome: Outcome,
}

impl Seat {
    fn start(rules: &Rules, run: RunSeed) -> Result<Self> {
        Ok(Self {
            episode: rules.start(run.seed, run.replication)?,
            run,
            outcome: Outcome::default(),
        })
    }

    /// An episode that has ended ignores its action, and makes way for the next one.
    fn step(&mut self, rules: &Rules, action: usize) -> Result<()> {
        if self.episode.run().is_over {
            *self = Self::start(rules, self.run.next())?;
        } else {
            self.outcome = self.episode.step(action)?;
        }
        Ok(())
    }
}

#[derive(Clone)]
pub struct Batch {
    rules: Arc<Rules>,
    pub seats: Vec<Seat>,
    crew: Arc<Crew>,
}

impl Batch {
    /// `jobs` is the most threads to step on; by default, one for each core.
    pub fn start(rules: Arc<Rules>, runs: &[RunSeed], jobs: Option<NonZeroUsize>) -> Result<Self> {
        let crew = Crew::for_items(runs.len(), jobs);
        let mut seats = vec![None; runs.len()];
        crew.work_on(&mut seats, |index, seat| {
            *seat = Some(Seat::start(&rules, runs[index])?);
            Ok(())
        })?;
        Ok(Self {
            rules,
            seats: seats.into_iter().flatten().collect(),
            crew: Arc::new(crew),
        })
    }

    /// `actions` has one for each seat.
    pub fn step(&mut self, actions: &[usize]) -> Result<()> {
        let step = |index: usize, seat: &mut Seat| seat.step(&self.rules, actions[index]);
        self.crew.work_on(&mut self.seats, step)
    }
}

/// Refuses a number that is not among the `count` actions of the action space.
pub fn checked_action(number: i64, count: usize) -> Result<usize> {
    let action = usize::try_from(number)
        .ok()
        .filter(|&action| action < count);
    action.ok_or_else(|| {
        let cause = format!("there is no action {number}");
        Place::new("action").error(cause, format!("give one from 0 to {}", count - 1))
    })
}
