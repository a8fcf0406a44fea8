//! Routing, admission and moves that aim at blocking, for all three simulated models.
//!
//! One idea serves all three: a placement has a *cost*, which estimates how much it takes from
//! later requests. A request gets its cheapest placement. It may be refused if that costs more than
//! a request is worth, and connections move if that saves more than the moves cost.
//!
//! - [`prices`] gives each link a price from how full it is and has been. On a spectrum,
//!   [`lightpaths`] adds what a block does to the free slots around it.
//! - Costs have no unit of their own. [`worth`] learns which cost equals one blocked request.
//! - The [`market`] holds the prices and the connections. [`bandwidth`] and [`lightpaths`] search
//!   it, each as a [`PricedNetwork`](priced::PricedNetwork).
//! - The [`advisor`] decides with those searches, and [`relief`] plans without a request.
//!
//! Everything is learned from the requests so far, counted in requests and not in time. Nothing
//! here sees the traffic matrix, a holding time or a later arrival, so a trace and its replay get
//! the same decisions.

mod advisor;
mod bandwidth;
mod book;
mod census;
mod lightpaths;
mod market;
mod optimizer;
mod outlook;
mod parameters;
mod priced;
mod prices;
mod relief;
#[cfg(test)]
mod tests;
mod worth;

pub use advisor::{Aims, advisor};
pub use optimizer::LeastBlocking;
pub use parameters::OnShortage;
pub use worth::{DEFAULT_MOVE_COST, MAX_MOVE_COST};
