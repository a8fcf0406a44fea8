//! A state, with the steps of a plan that have passed the checker.

use crate::connections::{State, Step};
use crate::error::{Error, Result};
use crate::formats::{Notes, Source};
use crate::network::LinkId;
use crate::rerouting::Budget;
use crate::rerouting::files::{PlanFile, read_state};

pub struct Story {
    pub state: State,
    /// `None` without a plan.
    pub steps: Option<Vec<Step>>,
    /// The links that the plan is to empty.
    pub drained: Vec<LinkId>,
}

impl Story {
    /// The plan is held to the rules that it states itself. An invalid one cannot be drawn.
    pub fn read(state: &Source, plan: Option<&Source>, notes: &mut Notes) -> Result<Self> {
        let mut story = Self {
            state: read_state(state, notes)?,
            steps: None,
            drained: Vec::new(),
        };
        let Some(source) = plan else {
            return Ok(story);
        };
        let plan = PlanFile::read(source)?;
        let budget = Budget {
            self_overlap: plan.self_overlap == Some(true),
            ..plan.budget()
        };
        plan.verify(&story.state, &budget)
            .map_err(|fault| Error::Failed(format!("{} is invalid: {fault}", source.place())))?;
        story.steps = Some(plan.steps(&story.state));
        let network = story.state.network();
        let mut drained = plan.drained_links.unwrap_or_default();
        drained.retain(|&link| network.link_fault(link).is_none());
        story.drained = drained;
        Ok(story)
    }

    pub fn steps(&self) -> &[Step] {
        self.steps.as_deref().unwrap_or_default()
    }

    /// By connection: whether the plan moves it.
    pub fn movers(&self) -> Vec<bool> {
        let mut is_moved = vec![false; self.state.connections.len()];
        for step in self.steps() {
            is_moved[step.connection] = true;
        }
        is_moved
    }
}
