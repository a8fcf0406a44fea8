//! One or more episodes under the same rules, which are stepped together.
//!
//! The episodes share nothing that changes, so the number of threads has no effect on them.

use std::num::NonZeroUsize;
use std::process;
use std::sync::Arc;
use std::thread::available_parallelism;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::episode::{Episode, Outcome};
use super::rules::Rules;
use crate::error::{Place, Result};

/// Fewer would not repay the waking of a thread.
const LEAST_EPISODES_PER_THREAD: usize = 128;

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

/// The threads that step episodes beside the calling one.
struct Helpers {
    pool: ThreadPool,
    /// A forked process has none of the threads, and would wait for them for ever.
    process: u32,
}

#[derive(Clone)]
pub struct Batch {
    rules: Arc<Rules>,
    pub seats: Vec<Seat>,
    helpers: Option<Arc<Helpers>>,
}

impl Batch {
    /// `jobs` is the most threads to step on; by default, one for each core.
    pub fn start(rules: Arc<Rules>, runs: &[RunSeed], jobs: Option<NonZeroUsize>) -> Result<Self> {
        let seats = runs.iter().map(|&run| Seat::start(&rules, run));
        Ok(Self {
            seats: seats.collect::<Result<_>>()?,
            helpers: helpers(runs.len(), jobs).map(Arc::new),
            rules,
        })
    }

    /// `actions` has one for each seat.
    pub fn step(&mut self, actions: &[usize]) -> Result<()> {
        let step_all = |seats: &mut [Seat], actions: &[usize]| {
            let mut pairs = seats.iter_mut().zip(actions);
            pairs.try_for_each(|(seat, &action)| seat.step(&self.rules, action))
        };
        let helpers = self.helpers.as_ref();
        let Some(helpers) = helpers.filter(|helpers| helpers.process == process::id()) else {
            return step_all(&mut self.seats, actions);
        };

        let thread_count = helpers.pool.current_num_threads() + 1;
        let share = self.seats.len().div_ceil(thread_count);
        let mut outcomes: Vec<Result<()>> = (0..thread_count).map(|_| Ok(())).collect();
        let shares = self.seats.chunks_mut(share).zip(actions.chunks(share));
        let mut shares = shares.zip(&mut outcomes);
        helpers.pool.in_place_scope(|scope| {
            let own_share = shares.next();
            for ((seats, actions), outcome) in shares {
                scope.spawn(|_| *outcome = step_all(seats, actions));
            }
            if let Some(((seats, actions), outcome)) = own_share {
                *outcome = step_all(seats, actions);
            }
        });
        outcomes.into_iter().collect()
    }
}

/// `None` if the calling thread is enough, or if no other can be started.
fn helpers(episode_count: usize, jobs: Option<NonZeroUsize>) -> Option<Helpers> {
    let worthwhile = NonZeroUsize::new(episode_count / LEAST_EPISODES_PER_THREAD)?;
    let allowed = jobs.or_else(|| available_parallelism().ok())?;
    let helper_count = NonZeroUsize::new(worthwhile.min(allowed).get() - 1)?;
    let builder = ThreadPoolBuilder::new().num_threads(helper_count.get());
    Some(Helpers {
        pool: builder.build().ok()?,
        process: process::id(),
    })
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
