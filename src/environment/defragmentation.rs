//! The episode in which the agent moves connections. The scenario's policy routes the requests.
//!
//! The agent has a *turn* at the first request after the trigger has fired, before that request is
//! routed. In a turn it makes moves one by one, until it goes on.

use std::collections::VecDeque;

use super::episode::{Choice, Episode};
use super::move_menu::MoveMenu;
use super::run::Run;
use crate::connections::ConnectionId;
use crate::engine::Move;
use crate::error::{Error, Place, Result};

#[derive(Clone, Copy)]
pub struct MoveTerms {
    /// What a move takes off the reward, where a blocked request takes 1.
    pub penalty: f64,
    /// Whether the scenario's optimizer plans in each turn.
    pub has_teacher: bool,
}

/// Why the agent has a turn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Occasion {
    /// The episode starts or ends here, so it needs a choice to show.
    Formality,
    TriggerFired,
    /// Under the trigger `on-block`.
    RequestWantsRoom,
}

#[derive(Clone)]
pub struct Defragmentation {
    run: Run,
    menu: MoveMenu,
    terms: MoveTerms,
    occasion: Occasion,
    /// The connection of each move of this turn.
    moved: Vec<ConnectionId>,
    /// What is left of the teacher's plan.
    plan: VecDeque<Move>,
}

impl Defragmentation {
    /// Routes the requests of the warm-up, and moves nothing. The engine has handed its moves to
    /// its owner.
    pub fn skip_warmup(run: &mut Run) -> Result<()> {
        while run.is_warming_up()? {
            if run.engine.is_owners_turn() {
                run.engine.end_owners_turn();
            }
            let verdict = run.propose();
            run.decide(verdict)?;
        }
        Ok(())
    }

    pub fn start(run: Run, menu: MoveMenu, terms: MoveTerms) -> Result<Self> {
        let mut episode = Self {
            run,
            menu,
            terms,
            occasion: Occasion::Formality,
            moved: Vec::new(),
            plan: VecDeque::new(),
        };
        // Asking the policy may draw a random number, so a copy is asked.
        let verdict = episode.run.clone().propose();
        if episode.run.engine.is_owners_turn() {
            episode.occasion = Occasion::TriggerFired;
        } else if episode.run.engine.wants_room(verdict) {
            episode.occasion = Occasion::RequestWantsRoom;
        }
        episode.ask_teacher()?;
        episode.fill_menu();
        Ok(episode)
    }

    fn make_move(&mut self, row: usize) -> Result<()> {
        let offer = &self.menu.offers[row];
        let id = offer.connection.id;
        let placement = offer.placement.clone();
        let follows_teacher = self.teachers_row() == Some(row);
        let engine = &mut self.run.engine;
        engine.reroute(id, placement).map_err(Error::Failed)?;
        self.run.counts.reroutings += u64::from(engine.is_measuring());
        self.moved.push(id);
        if follows_teacher {
            self.plan.pop_front();
            Ok(())
        } else {
            self.ask_teacher()
        }
    }

    /// Routes requests until the next turn.
    fn go_on(&mut self) -> Result<()> {
        if self.occasion != Occasion::Formality {
            self.run.engine.end_owners_turn();
        }
        self.moved.clear();
        let mut verdict = self.run.propose();
        self.occasion = loop {
            self.run.decide(verdict)?;
            if self.run.is_over {
                break Occasion::Formality;
            }
            if self.run.engine.is_owners_turn() {
                break Occasion::TriggerFired;
            }
            verdict = self.run.propose();
            if self.run.engine.wants_room(verdict) {
                break Occasion::RequestWantsRoom;
            }
        };
        self.ask_teacher()
    }

    fn ask_teacher(&mut self) -> Result<()> {
        self.plan.clear();
        if !self.terms.has_teacher || self.occasion == Occasion::Formality {
            return Ok(());
        }
        let engine = &mut self.run.engine;
        let moves_left = engine.max_reroutings() - self.moved.len();
        let is_for_request = self.occasion == Occasion::RequestWantsRoom;
        let request = is_for_request.then_some(&self.run.request);
        // After a move of the agent's own, the request may have its room.
        if is_for_request && !self.moved.is_empty() {
            let verdict = engine.propose(&self.run.request, &mut self.run.placement);
            if !engine.wants_room(verdict) {
                return Ok(());
            }
        }
        self.plan = engine.suggest_moves(request, moves_left)?.into();
        Ok(())
    }

    fn fill_menu(&mut self) {
        self.menu.offer(&self.run, &self.moved, self.plan.front());
    }

    fn teachers_row(&self) -> Option<usize> {
        let next = self.plan.front()?;
        let mut offers = self.menu.offers.iter();
        offers.position(|offer| offer.connection.id == next.id)
    }
}

impl Episode for Defragmentation {
    fn run(&self) -> &Run {
        &self.run
    }

    fn choice(&self) -> &Choice {
        &self.menu.choice
    }

    fn act(&mut self, action: usize) -> Result<f64> {
        let cost = if action == self.menu.choice.last_action() {
            let blocked_before = self.run.counts.all_blocked;
            self.go_on()?;
            (self.run.counts.all_blocked - blocked_before) as f64
        } else {
            self.make_move(action)?;
            self.terms.penalty
        };
        self.fill_menu();
        // Negating would turn no cost into -0.
        Ok(0.0 - cost)
    }

    fn teacher_action(&mut self) -> Result<usize> {
        if !self.terms.has_teacher {
            let remedy = "make it with an optimizer, as in teacher=\"greedy\"";
            return Err(Place::new("teacher").error("the environment has none", remedy));
        }
        Ok(self
            .teachers_row()
            .unwrap_or(self.menu.choice.last_action()))
    }

    fn mark_routes(&self, marks: &mut [f32]) {
        self.menu.mark_routes(marks);
    }
}
