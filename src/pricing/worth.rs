//! Which cost equals one blocked request, and which one move.
//!
//! The requests that find no room, the *shortages*, tell that. A little more capacity on their
//! routes would have served them, so that capacity is worth about what they have lost: a whole
//! request, or only the moves that made room. Where large or long requests are the ones that find
//! no room, a unit of capacity is then worth little, and few others are refused for its sake.

use super::market::Market;
use super::priced::Stake;

/// It multiplies the price of a move.
pub const DEFAULT_MOVE_COST: f64 = 1.0;
pub const MAX_MOVE_COST: f64 = 1000.0;

/// In blocked requests, at that default. No shortage counts as less.
const LOSS_OF_A_MOVE: f64 = 0.01;

/// The means are over about so many shortages.
const SHORTAGES_REMEMBERED: f64 = 250.0;

/// No request is refused before there have been so many.
const SHORTAGES_BEFORE_REFUSING: f64 = 5.0;

/// Freed capacity is more surely used again the more requests are lost for lack of room. So the
/// parameter `blocked_cost`, which holds at the usual share of those, grows with this power of
/// their share, within these factors. Refusals do not count: too many then correct themselves.
const USUAL_SHARE_LOST: f64 = 0.005;
const POWER_OF_SHARE_LOST: f64 = 0.25;
const LEAST_FACTOR: f64 = 0.3;
const LARGEST_FACTOR: f64 = 1.6;

/// A move that spares a detour pays by sparing later shortages. Where fewer requests than this
/// share meet one, its price rises with the root of how many times fewer they are.
const SHARE_SHORT_FOR_FULL_GAIN: f64 = 0.1;

#[derive(Clone)]
pub struct Worth {
    move_cost: f64,
    /// So far, up to [`SHORTAGES_REMEMBERED`].
    shortages: f64,
    /// Their means: what their links would have charged, and what they lost, in blocked requests.
    mean_cost: f64,
    mean_loss: f64,
    /// Recent requests, those of them that found no room, and those that were lost for that. Older
    /// ones count less.
    offered: f64,
    short: f64,
    lost: f64,
    /// For those shares at the last review.
    load_factor: f64,
    detour_factor: f64,
}

impl Worth {
    pub fn new(move_cost: f64) -> Self {
        Self {
            move_cost,
            shortages: 0.0,
            mean_cost: 0.0,
            mean_loss: 1.0,
            offered: 0.0,
            short: 0.0,
            lost: 0.0,
            load_factor: 1.0,
            detour_factor: 1.0,
        }
    }

    pub fn note_request(&mut self) {
        self.offered += 1.0;
    }

    /// A request that would have had this `cost` found no room. `moves` served it, if any did.
    pub fn note_shortage(&mut self, cost: f64, moves: Option<usize>) {
        let loss_of = |moves: usize| moves as f64 * self.move_cost * LOSS_OF_A_MOVE;
        let loss = moves.map_or(1.0, loss_of).clamp(LOSS_OF_A_MOVE, 1.0);
        self.short += 1.0;
        self.lost += f64::from(u8::from(moves.is_none()));
        self.shortages = SHORTAGES_REMEMBERED.min(self.shortages + 1.0);
        self.mean_cost += (cost - self.mean_cost) / self.shortages;
        self.mean_loss += (loss - self.mean_loss) / self.shortages;
    }

    /// Keeps this share of the counts of requests.
    pub fn review(&mut self, kept: f64) {
        let share_lost = self.lost / self.offered.max(1.0);
        let factor = (share_lost / USUAL_SHARE_LOST).powf(POWER_OF_SHARE_LOST);
        self.load_factor = factor.clamp(LEAST_FACTOR, LARGEST_FACTOR);
        let times_fewer = SHARE_SHORT_FOR_FULL_GAIN * self.offered / self.short.max(1.0);
        self.detour_factor = times_fewer.max(1.0).sqrt();
        self.offered *= kept;
        self.short *= kept;
        self.lost *= kept;
    }

    /// The cost that equals one blocked request.
    pub fn of_request(&self, market: &Market) -> f64 {
        let in_requests = market.prices.parameters().blocked_cost * self.load_factor;
        self.cost_of_shortage(market) / (in_requests * self.mean_loss)
    }

    /// The cost above which a request is better refused.
    pub fn admission_limit(&self, market: &Market) -> f64 {
        if self.shortages < SHORTAGES_BEFORE_REFUSING {
            return f64::INFINITY;
        }
        self.of_request(market)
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
        if self.shortages > 0.0 {
            self.mean_cost
        } else {
            market.guess_blocked_cost()
        }
    }
}
