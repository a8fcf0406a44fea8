//! Which cost equals one blocked request, and which one move.
//!
//! The requests that find no room, the *shortages*, tell that. A little more capacity on their
//! routes would have served them. So what their links would have charged is worth about one move
//! or a few, and for those that no move could save, about one request. Where large or long requests
//! are the ones that are lost, a unit of capacity is then worth little, and few others are refused
//! for its sake.

use super::market::Market;
use super::priced::Stake;

/// It multiplies the price of a move.
pub const DEFAULT_MOVE_COST: f64 = 1.0;
pub const MAX_MOVE_COST: f64 = 1000.0;

/// Unless requests may be refused, room is made for one at up to this many times the cost of a
/// usual shortage, or of its own. Only moves that have been made very dear come near that.
const MOST_FOR_ROOM: f64 = 25.0;

/// The mean costs are over about so many requests.
const REQUESTS_REMEMBERED: f64 = 250.0;

/// No request is refused before so many have been lost.
const LOSSES_BEFORE_REFUSING: f64 = 5.0;

/// Freed capacity is more surely used again the more requests are lost for lack of room. So the
/// parameter `blocked_cost`, which holds at the usual share of those, grows with this power of
/// their share, within these factors. Refusals do not count: too many then correct themselves.
const USUAL_SHARE_LOST: f64 = 0.005;
const POWER_OF_SHARE_LOST: f64 = 0.25;
const LEAST_FACTOR: f64 = 0.3;
const LARGEST_FACTOR: f64 = 1.6;

/// A move that spares a detour pays by sparing later shortages. Where fewer requests than this
/// share meet one, its price rises with this power of how many times fewer they are.
const SHARE_SHORT_FOR_FULL_GAIN: f64 = 0.1;
const POWER_OF_RARITY: f64 = 0.75;

/// Some of the requests that found no room.
#[derive(Clone, Default)]
struct Shortages {
    /// So far, up to [`REQUESTS_REMEMBERED`].
    seen: f64,
    /// What their links would have charged.
    mean_cost: f64,
    /// Older ones count less.
    recent: f64,
}

impl Shortages {
    fn add(&mut self, cost: f64) {
        self.seen = REQUESTS_REMEMBERED.min(self.seen + 1.0);
        self.mean_cost += (cost - self.mean_cost) / self.seen;
        self.recent += 1.0;
    }
}

#[derive(Clone)]
pub struct Worth {
    move_cost: f64,
    /// Older requests count less.
    recent_requests: f64,
    shortages: Shortages,
    /// Those for which no room was made.
    losses: Shortages,
    /// For their shares at the last review.
    loss_factor: f64,
    detour_factor: f64,
}

impl Worth {
    pub fn new(move_cost: f64) -> Self {
        Self {
            move_cost,
            recent_requests: 0.0,
            shortages: Shortages::default(),
            losses: Shortages::default(),
            loss_factor: 1.0,
            detour_factor: 1.0,
        }
    }

    /// `shortage` is what a request without room would have cost.
    pub fn note_decision(&mut self, shortage: Option<f64>, is_accepted: bool) {
        self.recent_requests += 1.0;
        let Some(cost) = shortage else {
            return;
        };
        self.shortages.add(cost);
        if !is_accepted {
            self.losses.add(cost);
        }
    }

    /// Keeps this share of the counts of requests.
    pub fn review(&mut self, kept: f64) {
        let share_lost = self.losses.recent / self.recent_requests.max(1.0);
        let factor = (share_lost / USUAL_SHARE_LOST).powf(POWER_OF_SHARE_LOST);
        self.loss_factor = factor.clamp(LEAST_FACTOR, LARGEST_FACTOR);
        let for_full_gain = SHARE_SHORT_FOR_FULL_GAIN * self.recent_requests;
        let times_fewer = for_full_gain / self.shortages.recent.max(1.0);
        self.detour_factor = times_fewer.max(1.0).powf(POWER_OF_RARITY);

        self.recent_requests *= kept;
        self.shortages.recent *= kept;
        self.losses.recent *= kept;
    }

    /// The cost that equals one blocked request, and above which a request is better refused.
    pub fn of_request(&self, market: &Market) -> f64 {
        if self.losses.seen < LOSSES_BEFORE_REFUSING {
            return f64::INFINITY;
        }
        self.losses.mean_cost / (market.prices.parameters().blocked_cost * self.loss_factor)
    }

    /// What a request without room may cost with the moves that make it, if it costs `alone`.
    pub fn most_for_room(&self, market: &Market, alone: f64) -> f64 {
        MOST_FOR_ROOM * self.cost_of_shortage(market).max(alone)
    }

    /// What a move for a waiting request must save.
    pub fn move_price(&self, market: &Market, stake: Stake) -> f64 {
        let share = market.prices.parameters().move_price;
        let price = self.move_cost * share * self.cost_of_shortage(market);
        match stake {
            Stake::Detour => self.detour_factor * price,
            Stake::Loss => price,
        }
    }

    /// What a move of a plan must save.
    pub fn planned_move_price(&self, market: &Market) -> f64 {
        let share = market.prices.parameters().planned_move_price;
        self.move_cost * share * self.cost_of_shortage(market)
    }

    fn cost_of_shortage(&self, market: &Market) -> f64 {
        if self.shortages.seen > 0.0 {
            self.shortages.mean_cost
        } else {
            market.guess_blocked_cost()
        }
    }
}
