//! `auto`: the fewest slot-links first, and then the lowest slots, which leaves large blocks free
//! at the top of every link.
//!
//! The [`search`] starts from the plan of `greedy`, so it never ends with more slot-links. It has
//! the [`builder`] make further plans in random orders, and keeps the best.

mod bound;
mod builder;
mod order;
mod parameters;
mod search;

use super::clearing::Allowance;
use super::draft::SpectrumDraft;
use super::greedy::move_to_vacant;
use super::room::Newcomer;
use crate::connections::State;
use crate::error::Result;
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting};
use crate::solver::{Deadline, Effort};
use builder::{DraftBuilder, Packed};

pub struct Auto {
    pub effort: Effort,
}

impl Optimizer for Auto {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        self.plan_surveyed(&Survey::of(state), budget)
    }

    fn plan_surveyed(&self, survey: &Survey, budget: &Budget) -> Result<Plan> {
        let start = SpectrumDraft::new(survey, budget);
        let deadline = Deadline::after(self.effort.time_limit);
        let best = search::best_draft(&start, self.effort.level, deadline);
        let lower_bound = bound::lower_bound(&best, self.effort.level, deadline);
        Ok(best.into_plan(lower_bound))
    }

    /// Clears a block, at no cost in slot-links if it can. Failing that, it makes the moves of
    /// `greedy`, and then packs the spectrum, until the request fits.
    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        let mut draft = SpectrumDraft::new(survey, budget);
        let mut newcomer = Newcomer::new(survey.state(), waiting);
        if newcomer.clear_a_block(&mut draft, &[Allowance::Nothing, Allowance::Unlimited]) {
            return Ok(newcomer.into_plan(draft));
        }
        move_to_vacant(&mut draft, |draft| newcomer.fits(draft));
        if !newcomer.fits(&draft) {
            DraftBuilder::new(survey.state(), budget)
                .pack(&mut draft, Packed::All, |draft| newcomer.fits(draft));
        }
        Ok(newcomer.into_plan(draft))
    }
}
