//! The episode in which the agent places each request. The scenario's optimizer works as in a
//! study.

use super::episode::{Choice, Episode};
use super::gauge::Loading;
use super::route_menu::RouteMenu;
use super::run::Run;
use crate::engine::Verdict;
use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Provisioning {
    run: Run,
    menu: RouteMenu,
    /// What the routing policy has said about the waiting request. It is asked only once, as it
    /// may draw a random number.
    proposal: Option<Verdict>,
}

impl Provisioning {
    pub fn start(run: Run, menu: RouteMenu) -> Result<Self> {
        let mut episode = Self {
            run,
            menu,
            proposal: None,
        };
        episode.present_request()?;
        Ok(episode)
    }

    /// Takes the first allowed action until the warm-up is over.
    pub fn skip_warmup(&mut self) -> Result<()> {
        while self.run.is_warming_up()? {
            self.act(self.menu.choice.first_allowed())?;
        }
        Ok(())
    }

    fn present_request(&mut self) -> Result<()> {
        self.proposal = None;
        self.fill_menu();
        if self.run.is_over || !self.run.engine.defragments_on_block() {
            return Ok(());
        }
        let verdict = if self.menu.has_room() {
            Verdict::Fits
        } else {
            Verdict::Blocked
        };
        if self.run.engine.wants_room(verdict) {
            self.make_room()?;
            self.fill_menu();
        }
        Ok(())
    }

    fn make_room(&mut self) -> Result<()> {
        let run = &mut self.run;
        if !run.engine.aims_at_blocking() {
            return run.engine.defragment(Some(&run.request), &mut run.counts);
        }
        // The place that is cleared becomes the proposal.
        let verdict = run.propose();
        let engine = &mut run.engine;
        let verdict =
            engine.make_room(&run.request, verdict, &mut run.placement, &mut run.counts)?;
        self.proposal = Some(verdict);
        Ok(())
    }

    fn fill_menu(&mut self) {
        let loading = Loading::of(self.run.engine.network());
        self.menu.offer(loading, &self.run.request);
    }

    /// Accepted less blocked requests.
    fn balance(&self) -> f64 {
        self.run.counts.all_accepted as f64 - self.run.counts.all_blocked as f64
    }
}

impl Episode for Provisioning {
    fn run(&self) -> &Run {
        &self.run
    }

    fn choice(&self) -> &Choice {
        &self.menu.choice
    }

    fn act(&mut self, action: usize) -> Result<f64> {
        let balance_before = self.balance();
        let run = &mut self.run;
        let allocator = run.engine.allocator_mut();
        let verdict = self
            .menu
            .place(action, &run.request, allocator, &mut run.placement);
        run.decide(verdict)?;
        self.present_request()?;
        Ok(self.balance() - balance_before)
    }

    fn teacher_action(&mut self) -> Result<usize> {
        let verdict = *self.proposal.get_or_insert_with(|| self.run.propose());
        if verdict != Verdict::Fits {
            return Ok(self.menu.choice.last_action());
        }
        let action = self
            .menu
            .action_of(self.run.request.ends, &self.run.placement);
        action.ok_or_else(|| Error::Failed("the teacher's route is no candidate".to_owned()))
    }

    fn mark_routes(&self, marks: &mut [f32]) {
        self.menu.mark_routes(self.run.request.ends, marks);
    }
}
