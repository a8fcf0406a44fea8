//! Moves occupants off the drained links, and other connections out of their way.
//!
//! A connection that has no free placement takes the one that costs least with a toll for each
//! connection in the way. That placement is reserved, and those connections are moved in the same
//! manner, one level deeper. If one of them cannot move, the chain is taken back, and the next try
//! avoids that connection. The trial thus only ever keeps valid steps.

use std::cmp::Reverse;

use super::finder::{Finder, Hop};
use super::trial::Trial;
use super::work::Work;
use crate::connections::Step;
use crate::network::Amount;

struct Parameters {
    /// The hops that are worth one more move. More gives fewer moves and longer routes.
    toll_per_move: usize,
    /// The same for an occupant in the way, which has to move anyhow.
    toll_per_occupant: usize,
    /// The placements tried for an occupant. More finds rarer chains, and fails more slowly.
    tries: usize,
    /// The same for a connection in the way. It multiplies the work at each level.
    nested_tries: usize,
}

const PARAMETERS: Parameters = Parameters {
    toll_per_move: 16,
    toll_per_occupant: 2,
    tries: 12,
    nested_tries: 2,
};

/// The most levels of connections that make way for each other.
pub const MAX_DEPTH: usize = 3;

/// The least is asked to make way. The order of the fields is the ranking.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Reluctance {
    moves_needed: u64,
    is_bystander: bool,
    /// A small connection finds another place most easily.
    share: Amount,
    /// A long route has the most bandwidth to give back.
    hops: Reverse<usize>,
    connection: usize,
}

pub struct Clearing<'a> {
    pub trial: Trial<'a>,
    pub finder: Finder,
    /// By connection: it has failed to make way in this pass.
    has_failed: Vec<bool>,
    /// The connections that wait for room.
    chain: Vec<usize>,
}

impl<'a> Clearing<'a> {
    pub fn new(trial: Trial<'a>) -> Self {
        Self {
            has_failed: vec![false; trial.task.state.connections.len()],
            trial,
            finder: Finder::default(),
            chain: Vec::new(),
        }
    }

    /// Moves what it can of these occupants, in their order, by chains of up to `depth` levels.
    /// Short chains come first.
    pub fn evacuate(&mut self, occupants: &[usize], depth: usize, work: &Work) {
        for level in 0..=depth {
            // A move frees room, which may let an earlier occupant go.
            while self.pass(occupants, level, work) {}
        }
    }

    /// Returns whether any has left.
    fn pass(&mut self, occupants: &[usize], depth: usize, work: &Work) -> bool {
        let staying_before = self.trial.score().staying;
        self.has_failed.fill(false);
        for &occupant in occupants {
            if self.trial.stays(occupant) && !work.is_spent() {
                self.relocate(occupant, depth, work);
            }
        }
        self.trial.score().staying < staying_before
    }

    /// Moves the connection, or changes nothing. Returns whether it has moved.
    fn relocate(&mut self, connection: usize, depth: usize, work: &Work) -> bool {
        if !self.trial.may_move(connection) {
            return false;
        }
        if let Some(placement) = self.finder.free(&self.trial, connection, work) {
            self.trial.take(Step {
                connection,
                placement,
            });
            return true;
        }
        if depth == 0 {
            return false;
        }
        let tries = if self.chain.is_empty() {
            PARAMETERS.tries
        } else {
            PARAMETERS.nested_tries
        };
        self.chain.push(connection);
        let mut has_moved = false;
        for _ in 0..tries {
            let Some(step) = self.least_obstructed(connection, work) else {
                break;
            };
            has_moved = self.force(step, depth, work);
            if has_moved || work.is_spent() {
                break;
            }
        }
        self.chain.pop();
        has_moved
    }

    fn least_obstructed(&mut self, connection: usize, work: &Work) -> Option<Step> {
        let mut finder = std::mem::take(&mut self.finder);
        let toll = |hop| self.toll(connection, hop, work);
        let placement = finder.cheapest(&self.trial, connection, work, toll);
        self.finder = finder;
        Some(Step {
            connection,
            placement: placement?,
        })
    }

    /// An estimate of the moves that would clear the hop, in hops.
    fn toll(&self, connection: usize, hop: Hop, work: &Work) -> Option<usize> {
        let mut toll = 0;
        let mut last_in_the_way = None;
        for cell in hop.cells {
            let shortfall = self.trial.shortfall(connection, cell);
            if shortfall == Amount::ZERO {
                continue;
            }
            work.spend(2 * self.trial.tenants(cell).len());
            let tenant = self.readiest_tenant(cell, shortfall)?;
            let route = &self.trial.placement_of(tenant.connection).route;
            let was_met = last_in_the_way == Some(tenant.connection)
                || hop.previous.is_some_and(|link| route.contains(&link));
            last_in_the_way = Some(tenant.connection);
            let toll_per_move = if tenant.is_bystander {
                PARAMETERS.toll_per_move
            } else {
                PARAMETERS.toll_per_occupant
            };
            let most_moves = self.trial.tenants(cell).len() as u64;
            let moves = tenant.moves_needed.min(most_moves) as usize;
            toll += toll_per_move * (moves - usize::from(was_met));
        }
        Some(toll)
    }

    /// The connection to move first out of a cell that lacks `shortfall`.
    fn readiest_tenant(&self, cell: usize, shortfall: Amount) -> Option<Reluctance> {
        let trial = &self.trial;
        let can_make_way = |&tenant: &usize| {
            !self.has_failed[tenant] && trial.may_move(tenant) && !self.chain.contains(&tenant)
        };
        let reluctance = |connection| {
            let share = trial.share_of(connection);
            Reluctance {
                moves_needed: shortfall.units().div_ceil(share.units()),
                is_bystander: !trial.stays(connection),
                share,
                hops: Reverse(trial.placement_of(connection).hops()),
                connection,
            }
        };
        let tenants = trial.tenants(cell).iter().copied();
        tenants.filter(can_make_way).map(reluctance).min()
    }

    /// Makes room for the step and takes it, or changes nothing. Returns whether it was taken.
    fn force(&mut self, step: Step, depth: usize, work: &Work) -> bool {
        let moves_before = self.trial.score().moves;
        let reserved = self.trial.reserve(&step);
        let cells = self.trial.cells(step.connection, &step.placement);
        self.relieve(&cells, depth, work);
        self.trial.cancel(&step, &reserved);
        let is_allowed = self.trial.allows(&step);
        if is_allowed {
            self.trial.take(step);
        } else {
            self.trial.rewind(moves_before);
        }
        is_allowed
    }

    /// Moves connections out of the overbooked cells, and gives up at one that stays so.
    fn relieve(&mut self, cells: &[usize], depth: usize, work: &Work) {
        for &cell in cells {
            while self.trial.spare(cell) < Amount::ZERO {
                let shortfall = Amount::ZERO - self.trial.spare(cell);
                let tenant = self.readiest_tenant(cell, shortfall);
                let Some(tenant) = tenant.filter(|_| !work.is_spent()) else {
                    return;
                };
                if !self.relocate(tenant.connection, depth - 1, work) {
                    self.has_failed[tenant.connection] = true;
                }
            }
        }
    }
}
