//! Builds one draft from two kinds of moves.
//!
//! *Saving* moves a lightpath to fewer slot-links, and may clear a block for it where that pays.
//! *Packing* moves a lightpath down the spectrum at no cost in slot-links. A lightpath moves only
//! once, so one that could save is not packed before it has had its turn to do so.

use super::order::NoisyOrder;
use super::parameters::PARAMETERS;
use crate::connections::State;
use crate::flexgrid::finder::Finder;
use crate::flexgrid::optimizers::allocation::Allocation;
use crate::flexgrid::optimizers::clearing::{Allowance, Clearing};
use crate::flexgrid::optimizers::draft::SpectrumDraft;
use crate::network::{Enumeration, Route};
use crate::rerouting::Budget;

/// Which lightpaths are packed.
#[derive(Clone, Copy)]
pub enum Packed {
    All,
    /// Those that have no slot-links to save.
    AlreadyCheapest,
}

impl Packed {
    fn includes(self, potential_saving: f64) -> bool {
        match self {
            Self::All => true,
            Self::AlreadyCheapest => potential_saving == 0.0,
        }
    }
}

/// Which blocks a lightpath may take to save slot-links.
#[derive(Clone, Copy, PartialEq)]
enum Blocks {
    Free,
    FreeOrCleared,
}

/// What a round does differently from its neighbours. Four rounds try all combinations.
struct Recipe {
    /// Packing first opens room for the savings, but only an ample budget can afford it.
    packs_first: bool,
    /// Clearing a block takes moves, which a scarce budget may rather spend on plain savings.
    first_pass: Blocks,
}

impl Recipe {
    fn of_round(round: u64) -> Self {
        Self {
            packs_first: round.is_multiple_of(2),
            first_pass: match round % 4 {
                0 | 1 => Blocks::Free,
                _ => Blocks::FreeOrCleared,
            },
        }
    }
}

/// What the rounds on one state share.
pub struct DraftBuilder {
    finder: Finder,
    order: NoisyOrder,
    /// By lightpath: the slot-links that it would save in the empty network.
    potential_savings: Vec<f64>,
    /// By lightpath: its routes of fewest hops, once they are needed.
    short_routes: Vec<Option<Vec<Route>>>,
}

impl DraftBuilder {
    pub fn new(state: &State, budget: &Budget) -> Self {
        let potential_savings = state
            .connections
            .iter()
            .map(|connection| budget.potential_saving(state, connection).to_f64())
            .collect();
        Self {
            finder: Finder::new(&state.fabric),
            order: NoisyOrder::new(),
            potential_savings,
            short_routes: vec![None; state.connections.len()],
        }
    }

    /// Makes three passes of saving, those with most to gain first, and packs with the moves left.
    pub fn build<'a>(&mut self, mut draft: SpectrumDraft<'a>, round: u64) -> SpectrumDraft<'a> {
        let recipe = Recipe::of_round(round);
        self.order.start_round(round);
        if recipe.packs_first && has_ample_budget(&draft) {
            self.pack(&mut draft, Packed::AlreadyCheapest, |_| false);
        }
        let savers = self.order.by_falling_key(&draft, |lightpath| {
            let saving = self.potential_savings[lightpath];
            (saving > 0.0).then_some(saving)
        });
        for blocks in [recipe.first_pass, Blocks::Free, Blocks::FreeOrCleared] {
            for &lightpath in &savers {
                self.save(&mut draft, lightpath, blocks);
            }
        }
        self.pack(&mut draft, Packed::All, |_| false);
        draft
    }

    /// Moves a lightpath to fewer slot-links, if it may move and a block is found.
    fn save(&mut self, draft: &mut SpectrumDraft<'_>, lightpath: usize, blocks: Blocks) {
        if !draft.may_move(lightpath) {
            return;
        }
        let old_cost = draft.old_cost(lightpath);
        let mut best = draft.cheapest(lightpath, old_cost - 1, &mut self.finder);
        let cost_to_beat = best.as_ref().map_or(old_cost, Allocation::cost);
        let could_save_more =
            ((old_cost - cost_to_beat) as f64) < self.potential_savings[lightpath];
        if blocks == Blocks::FreeOrCleared
            && could_save_more
            && let Some(cleared) = self.clear_a_block(draft, lightpath, cost_to_beat)
        {
            best = Some(cleared);
        }
        if let Some(best) = best {
            draft.move_to(lightpath, best);
        }
    }

    /// Clears a block for a lightpath, if that costs less than `cost_to_beat` together with the
    /// detours of its blockers.
    fn clear_a_block(
        &mut self,
        draft: &mut SpectrumDraft<'_>,
        lightpath: usize,
        cost_to_beat: usize,
    ) -> Option<Allocation> {
        let state = draft.state;
        let connection = &state.connections[lightpath];
        let short_routes = self.short_routes[lightpath].get_or_insert_with(|| {
            Enumeration::fewest_hops(state.network(), connection.ends, PARAMETERS.routes_to_clear)
        });
        let is_cheaper = |route: &&Route| {
            let width = state.fabric.width(connection.bandwidth, route);
            width.is_some_and(|width| width * route.len() < cost_to_beat)
        };
        let cheaper_routes: Vec<Route> = short_routes.iter().filter(is_cheaper).cloned().collect();
        let clearing = Clearing {
            routes: &cheaper_routes,
            bandwidth: connection.bandwidth,
            mover: Some(lightpath),
        };
        let allowance = Allowance::TotalBelow(cost_to_beat);
        clearing.carry_out(draft, &[allowance], &mut self.finder)
    }

    /// Packs in passes while any lightpath moves, and asks `is_done` after each move.
    pub fn pack(
        &mut self,
        draft: &mut SpectrumDraft<'_>,
        packed: Packed,
        mut is_done: impl FnMut(&SpectrumDraft<'_>) -> bool,
    ) {
        loop {
            let moves_before = draft.steps().len();
            let order = if has_ample_budget(draft) {
                self.lowest_first(draft, packed)
            } else {
                self.largest_drops(draft, packed)
            };
            for lightpath in order {
                if let Some(better) = self.better_allocation(draft, lightpath) {
                    draft.move_to(lightpath, better);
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

    /// From the bottom of the spectrum up, as each lightpath leaves room for the next.
    fn lowest_first(&mut self, draft: &SpectrumDraft<'_>, packed: Packed) -> Vec<usize> {
        let state = draft.state;
        let top = state.fabric.channels();
        self.order.by_falling_key(draft, |lightpath| {
            let below_top = top - state.connections[lightpath].placement.channel;
            let is_packed = packed.includes(self.potential_savings[lightpath]);
            is_packed.then_some(below_top as f64)
        })
    }

    /// The lightpaths whose height would drop most, for a part of the moves that are left.
    fn largest_drops(&mut self, draft: &mut SpectrumDraft<'_>, packed: Packed) -> Vec<usize> {
        let mut drops = vec![None; draft.state.connections.len()];
        for (lightpath, drop) in drops.iter_mut().enumerate() {
            if let Some(better) = self.better_allocation(draft, lightpath)
                && packed.includes(self.potential_savings[lightpath])
            {
                let old = draft.old_allocation(lightpath);
                *drop = Some(old.height() as f64 - better.height() as f64);
            }
        }
        let mut order = self
            .order
            .by_falling_key(draft, |lightpath| drops[lightpath]);
        order.truncate(draft.moves_left().div_ceil(PARAMETERS.scarce_moves_divisor));
        order
    }

    /// Where packing would move a lightpath. One at the bottom of the spectrum stays there.
    fn better_allocation(
        &mut self,
        draft: &mut SpectrumDraft<'_>,
        lightpath: usize,
    ) -> Option<Allocation> {
        if !draft.may_move(lightpath) {
            return None;
        }
        let old = draft.old_allocation(lightpath);
        if old.block.start == 0 {
            return None;
        }
        let new = draft.cheapest(lightpath, old.cost(), &mut self.finder)?;
        new.is_better_than(&old).then_some(new)
    }
}

fn has_ample_budget(draft: &SpectrumDraft<'_>) -> bool {
    draft.moves_left() >= draft.state.connections.len() / PARAMETERS.lightpaths_per_ample_move
}
