//! Improves a plan by taking parts of it back and planning them again.
//!
//! A round picks an occupant that stays or has a detour, and lets it move at a random earlier point
//! of the plan. It drops a few other steps, replays the rest as far as they still fit, and finds
//! new moves for the occupants that have lost theirs. The result is kept unless it scores worse.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::bounds::Bounds;
use super::clearing::{Clearing, MAX_DEPTH};
use super::task::Solution;
use super::work::Work;
use crate::connections::Step;

struct Parameters {
    /// The most steps dropped at random in a round. More reaches further, and succeeds less often.
    max_dropped: usize,
    /// The staying occupants that a round tries besides. They may fit where a dropped one was.
    further_stayers: usize,
    /// The share of the rounds that pick any occupant, so that the plan keeps changing.
    share_of_blind_rounds: f64,
    /// For each occupant and level of effort: the rounds without gain that end the search.
    patience: u64,
    /// What taking a step and taking it back counts as.
    work_per_step: usize,
}

const PARAMETERS: Parameters = Parameters {
    max_dropped: 3,
    further_stayers: 2,
    share_of_blind_rounds: 0.3,
    patience: 2,
    work_per_step: 50,
};

/// Any number would do. It is fixed so that a command always gives the same plan.
const SEED: u64 = 1;

pub struct Revision<'a, 'b> {
    clearing: &'b mut Clearing<'a>,
    bounds: &'b Bounds,
    /// The occupants that are not proved to stay.
    candidates: &'b [usize],
    work: &'b Work,
    random: Xoshiro256PlusPlus,
}

impl<'a, 'b> Revision<'a, 'b> {
    pub fn new(
        clearing: &'b mut Clearing<'a>,
        bounds: &'b Bounds,
        candidates: &'b [usize],
        work: &'b Work,
    ) -> Self {
        Self {
            clearing,
            bounds,
            candidates,
            work,
            random: Xoshiro256PlusPlus::seed_from_u64(SEED),
        }
    }

    /// Starts from the steps of the clearing's trial, and leaves that in any state.
    pub fn improve(mut self, effort_level: u64) -> Solution {
        let patience = PARAMETERS.patience * effort_level * self.candidates.len() as u64;
        let mut best = self.clearing.trial.solution();
        let mut idle_rounds = 0;
        while idle_rounds < patience && !self.work.is_spent() && !self.bounds.are_met(best.score) {
            self.revise(&best.steps);
            let score = self.clearing.trial.score();
            idle_rounds += 1;
            if score < best.score {
                idle_rounds = 0;
            }
            if score <= best.score {
                best = self.clearing.trial.solution();
            } else {
                self.clearing.trial.rewind(0);
                self.clearing.trial.replay(&best.steps);
            }
        }
        self.without_needless_steps(best)
    }

    /// One round. The trial has taken `steps`.
    fn revise(&mut self, steps: &[Step]) {
        self.work
            .spend(2 * PARAMETERS.work_per_step * (steps.len() + 1));
        let Some(chosen) = self.choose() else {
            return;
        };
        let candidates = self.candidates.iter();
        let (mut staying, mut to_move): (Vec<usize>, Vec<usize>) =
            candidates.partition(|&&index| self.clearing.trial.stays(index));
        staying.shuffle(&mut self.random);
        staying.truncate(PARAMETERS.further_stayers);
        to_move.extend(staying);
        to_move.shuffle(&mut self.random);

        let mut kept: Vec<&Step> = steps.iter().collect();
        kept.retain(|step| step.connection != chosen);
        for _ in 0..self.random.random_range(0..=PARAMETERS.max_dropped) {
            if !kept.is_empty() {
                kept.remove(self.random.random_range(0..kept.len()));
            }
        }
        let (earlier, later) = kept.split_at(self.random.random_range(0..=kept.len()));
        let depth = self.random.random_range(0..=MAX_DEPTH);

        self.clearing.finder.salt = self.random.random();
        self.clearing.trial.rewind(0);
        self.clearing.trial.replay(earlier.iter().copied());
        self.clearing.evacuate(&[chosen], depth, self.work);
        self.clearing.trial.replay(later.iter().copied());
        self.clearing.evacuate(&to_move, depth, self.work);
    }

    fn choose(&mut self) -> Option<usize> {
        let trial = &self.clearing.trial;
        let could_gain = |&index: &usize| {
            let added = trial.task.added_by(index, &trial.placement_of(index).route);
            trial.stays(index) || self.bounds.least_added_by(index) != Some(added)
        };
        let mut choices: Vec<usize> = self.candidates.iter().copied().filter(could_gain).collect();
        if choices.is_empty() || self.random.random_bool(PARAMETERS.share_of_blind_rounds) {
            choices = self.candidates.to_vec();
        }
        choices.choose(&mut self.random).copied()
    }

    /// Drops the steps that made room which no occupant needs in the end.
    fn without_needless_steps(&mut self, mut best: Solution) -> Solution {
        let trial = &mut self.clearing.trial;
        trial.rewind(0);
        trial.replay(&best.steps);
        for position in (0..best.steps.len()).rev() {
            // The trial and the plan agree on all steps before this one.
            trial.rewind(position);
            if trial.stays(best.steps[position].connection) {
                continue;
            }
            trial.replay(&best.steps[position + 1..]);
            if trial.score() < best.score {
                best = trial.solution();
            }
        }
        best
    }
}
