//! The constants of the prices.
//!
//! All are pure numbers. Sizes enter through a link's *swing*: the standard deviation that its load
//! would have if its capacity were offered to it, and nothing were blocked. That is the root of its
//! capacity times the size of a connection.
//!
//! The prices were fitted by an evolution strategy on random networks of 12 to 36 nodes, at about
//! 1.5% blocking. `docs/background/blocking.md` says how the other values were chosen.

use crate::connections::Model;

/// A link's price is its base price plus a part that rises as it fills.
#[derive(Clone, Copy)]
pub struct PriceParameters {
    /// In swings: the spare capacity at which a link counts as 1/e of a full one in its *pressure*,
    /// which is the mean of that count over the past. The pressure is the unit of all prices.
    pub pressure_range: f64,
    /// What being full now adds to the price. More spreads the load, and lengthens routes.
    pub full_price: f64,
    /// In swings: the spare capacity at which 1/e of that is left.
    pub full_range: f64,
    /// The share of the network's mean price that every link charges. More shortens routes.
    pub shared_price: f64,
    /// The charge for leaving a rest that is too small for a request, in half connections.
    pub rest_charge: f64,
    /// In blocked requests: what the links would charge a request that is lost for lack of room.
    /// More refuses more requests.
    pub blocked_cost: f64,
    /// What a move for a waiting request must save, as a share of the cost of a request that finds
    /// no room. Less makes more moves that only spare a detour.
    pub move_price: f64,
    /// The same for a move of a plan. It is lower, as nothing else then makes room.
    pub planned_move_price: f64,
}

const OF_BANDWIDTH: PriceParameters = PriceParameters {
    pressure_range: 0.42,
    full_price: 0.23,
    full_range: 0.9,
    shared_price: 0.3,
    rest_charge: 0.17,
    blocked_cost: 0.43,
    move_price: 0.17,
    planned_move_price: 0.05,
};

const OF_LIGHTPATHS: PriceParameters = PriceParameters {
    pressure_range: 0.75,
    full_price: 0.12,
    full_range: 0.9,
    shared_price: 0.33,
    rest_charge: 0.0,
    blocked_cost: 0.17,
    move_price: 0.5,
    planned_move_price: 0.08,
};

/// Where moves make room, a full link is less of a threat, and a wasted rest is more of one.
const OF_BANDWIDTH_WITH_ROOM_MADE: PriceParameters = PriceParameters {
    full_price: 0.08,
    rest_charge: 0.5,
    blocked_cost: 0.36,
    ..OF_BANDWIDTH
};

const OF_LIGHTPATHS_WITH_ROOM_MADE: PriceParameters = PriceParameters {
    pressure_range: 0.5,
    full_price: 0.08,
    blocked_cost: 0.14,
    ..OF_LIGHTPATHS
};

/// Whether a request without room can count on moves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnShortage {
    Block,
    MakeRoom,
}

impl PriceParameters {
    pub fn of(model: &Model, on_shortage: OnShortage) -> Self {
        match (model, on_shortage) {
            (Model::Capacity, OnShortage::Block) => OF_BANDWIDTH,
            (Model::Capacity, OnShortage::MakeRoom) => OF_BANDWIDTH_WITH_ROOM_MADE,
            (_, OnShortage::Block) => OF_LIGHTPATHS,
            (_, OnShortage::MakeRoom) => OF_LIGHTPATHS_WITH_ROOM_MADE,
        }
    }
}

/// The price of an idle link. It keeps a lightly loaded network on its shortest routes.
pub const LEAST_PRICE: f64 = 1e-3;

/// A *turnover* is as many requests as there are connections: about one mean holding time. The
/// averages reach back over this many. More gives steadier prices, which follow a change later.
pub const TURNOVERS_REMEMBERED: f64 = 20.0;

/// Early in a run they reach back over this share of it, so that the empty start is soon forgotten.
pub const SHARE_OF_RUN_REMEMBERED: f64 = 0.25;

/// How often in a turnover the averages and the base prices are brought up to date.
pub const REVIEWS_PER_TURNOVER: usize = 8;

/// A review looks at every link, so a request pays for no more links than this.
pub const LINKS_REVIEWED_PER_REQUEST: usize = 16;
