//! `oldest-first`: in order of age, each lightpath takes the lowest free block on its route, if
//! that is lower. No route changes, so it packs the spectrum and saves no slot-links.

use super::draft::SpectrumDraft;
use super::room::Newcomer;
use super::workspace::FlexgridWorkspace;
use crate::connections::State;
use crate::error::Result;
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting};

pub struct OldestFirst;

impl Optimizer for OldestFirst {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan> {
        self.plan_surveyed(&Survey::of(state), budget)
    }

    fn plan_surveyed(&self, survey: &Survey, budget: &Budget) -> Result<Plan> {
        let mut draft = SpectrumDraft::new(survey, budget);
        retune(&mut draft, |_| false);
        Ok(draft.into_plan(survey.shortest_path_bound(budget)))
    }

    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan> {
        let mut draft = SpectrumDraft::new(survey, budget);
        let mut newcomer = Newcomer::new(survey.state(), waiting);
        retune(&mut draft, |draft| newcomer.fits(draft));
        Ok(newcomer.into_plan(draft))
    }
}

/// Goes through the lightpaths once, and asks `is_done` after each move.
fn retune(draft: &mut SpectrumDraft<'_>, mut is_done: impl FnMut(&SpectrumDraft<'_>) -> bool) {
    let survey = draft.survey;
    let state = draft.state;
    let settled = &mut survey.workspace::<FlexgridWorkspace>().settled;
    settled.catch_up(survey);
    for (lightpath, connection) in state.connections.iter().enumerate() {
        if settled.contains(connection.id) || !draft.may_move(lightpath) {
            continue;
        }
        let Some(lower) = draft.lower_on_same_route(lightpath) else {
            settled.insert(connection.id);
            continue;
        };
        draft.move_to(lightpath, lower);
        if is_done(draft) {
            break;
        }
        settled.note_freed(&state.fabric, &connection.placement);
        settled.catch_up(survey);
    }
    // The new blocks are free again if the plan is not carried out.
    for step in draft.steps() {
        settled.note_freed(&state.fabric, &step.placement);
    }
}
