//! `greedy`, or move to vacant: those with most to gain first take a free lightpath of fewer
//! slot-links. Each move frees slots for others, so it goes round again while any moves.

use std::cmp::Reverse;

use super::clearing::Allowance;
use super::draft::SpectrumDraft;
use super::room::Newcomer;
use crate::connections::State;
use crate::error::Result;
use crate::flexgrid::finder::Finder;
use crate::network::Amount;
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting};

pub struct Greedy;

impl Optimizer for Greedy {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        self.plan_surveyed(&Survey::of(state), budget)
    }

    fn plan_surveyed(&self, survey: &Survey, budget: &Budget) -> Result<Plan> {
        let mut draft = SpectrumDraft::new(survey, budget);
        move_to_vacant(&mut draft, |_| false);
        Ok(draft.into_plan(survey.shortest_path_bound(budget)))
    }

    /// Clears a block at no cost in slot-links, or else makes its usual moves.
    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        let mut draft = SpectrumDraft::new(survey, budget);
        let mut newcomer = Newcomer::new(survey.state(), waiting);
        if !newcomer.clear_a_block(&mut draft, &[Allowance::Nothing]) {
            move_to_vacant(&mut draft, |draft| newcomer.fits(draft));
        }
        Ok(newcomer.into_plan(draft))
    }
}

/// Makes the moves of `greedy`, and asks `is_done` after each.
pub fn move_to_vacant(
    draft: &mut SpectrumDraft<'_>,
    mut is_done: impl FnMut(&SpectrumDraft<'_>) -> bool,
) {
    let mut finder = Finder::new(&draft.state.fabric);
    let order = by_falling_saving(draft.survey);
    loop {
        let moves_before = draft.steps().len();
        for &lightpath in &order {
            if !draft.may_move(lightpath) {
                continue;
            }
            let old_cost = draft.old_cost(lightpath);
            if let Some(cheaper) = draft.cheapest(lightpath, old_cost - 1, &mut finder) {
                draft.move_to(lightpath, cheaper);
                if is_done(draft) {
                    return;
                }
            }
        }
        if draft.steps().len() == moves_before {
            return;
        }
    }
}

/// The lightpaths that could save slot-links. Among equals, the older comes first.
fn by_falling_saving(survey: &Survey) -> Vec<usize> {
    let mut savings: Vec<(usize, Amount)> = survey
        .tenants()
        .map(|tenant| (tenant.index, tenant.potential_saving))
        .filter(|&(_, saving)| saving > Amount::ZERO)
        .collect();
    savings.sort_by_key(|&(_, saving)| Reverse(saving));
    savings
        .into_iter()
        .map(|(lightpath, _)| lightpath)
        .collect()
}
